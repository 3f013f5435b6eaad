//! Tells a note that is sinking into noise from one that has given way to another sound.

/// A note is sinking if its power is under this share of its loudest, and its clarity has been under this
/// for about this long.
const FADED_SHARE: f32 = 0.1;
const FADED_CLARITY: f32 = 0.95;
const FADING_MS: f32 = 100.0;

/// One note's greatest power and recent clarity.
pub(super) struct Fading {
    loudest: f32,
    clarity: f32,
    /// The newest power over the greatest.
    pub share: f32,
}

impl Fading {
    pub const NEW_NOTE: Self = Self { loudest: f32::MIN_POSITIVE, clarity: 1.0, share: 1.0 };

    pub fn hear(&mut self, power: f32, clarity: f32, hop_ms: f32) {
        self.loudest = self.loudest.max(power);
        self.share = power / self.loudest;
        self.clarity += (clarity - self.clarity) * hop_ms / FADING_MS;
    }

    pub fn is_sinking(&self, age_ms: f32, is_under_hum: bool) -> bool {
        (self.clarity < FADED_CLARITY || is_under_hum) && self.share < FADED_SHARE && age_ms > FADING_MS
    }
}
