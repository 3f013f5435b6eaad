//! Keeps the tracker from taking hum for a note before the canceller has learnt it, or what is left of it after.
//!
//! A few frets of a detuned guitar have hum's pitch. But they are picked out of something quieter, and fade.

use super::hum::HumCanceller;
use crate::math::notes::hertz;

/// A note that could be hum waits this long, in which the canceller finds out.
const WAIT_MS: f32 = 450.0;
/// Hum is heard as a note at up to this harmonic, within this share of its frequency: 9 cents.
const HEARD_HARMONICS: f32 = 3.0;
const HEARD_SHARE: f32 = 0.005;
/// While it is being learnt, what is left may be any one of this many, or a weak one above this frequency.
const LEFT_HARMONICS: f32 = 16.0;
const LEFT_HZ: f32 = 1000.0;
/// Below this power, 55 dB under full scale, hiss moves a bare fundamental's reading by up to this share.
const FAINT_POWER: f32 = 3e-6;
const FAINT_SHARE: f32 = 0.05;
/// Hum's first periods are measured less well, so the test is wider at the start.
const AT_FIRST: [WiderTest; 2] = [
    WiderTest { until_ms: 40.0, harmonics: HEARD_HARMONICS, share: 0.03 },
    WiderTest { until_ms: 100.0, harmonics: 1.0, share: 0.1 },
];
/// The noise floor is the least power of late. It is known after this time, and rises by 2 dB a second.
const FLOOR_MS: f32 = 40.0;
const FLOOR_RISE_PER_MS: f32 = 4.6e-4;
/// A sound with this many times the floor's power was played, unless it keeps this share of its loudest.
const PLAYED_RATIO: f32 = 4.0;
const STEADY_SHARE: f32 = 0.75;

/// For some time from the start, a note within this share of one of the first harmonics may be hum.
struct WiderTest {
    until_ms: f32,
    harmonics: f32,
    share: f32,
}

#[derive(Default)]
pub(super) struct HumGuard {
    heard_ms: f32,
    /// The power of the sound or of the hum, whichever is more, and its floor.
    power: f32,
    floor: f32,
    /// For how long what could be hum has been heard.
    humming_ms: f32,
    /// Whether the held note could be hum.
    pub is_suspect: bool,
}

impl HumGuard {
    /// Takes each hop's power, or the hum's if that is more.
    pub fn listen(&mut self, power: f32, hop_ms: f32) {
        self.heard_ms += hop_ms;
        let risen = self.floor * (1.0 + FLOOR_RISE_PER_MS * hop_ms);
        (self.power, self.floor) = (power, if self.heard_ms < FLOOR_MS { power } else { power.min(risen) });
    }

    /// Whether to pass over the likeliest note of this hop.
    pub fn refuses(&mut self, hum: &HumCanceller, note: f32, hop_ms: f32) -> bool {
        let is_first = AT_FIRST.iter().any(|&WiderTest { until_ms, harmonics, share }| {
            self.heard_ms < until_ms && hum.resembles(hertz(note), self.power, harmonics, share)
        });
        let is_faint = self.power < FAINT_POWER && hum.resembles(hertz(note), self.power, 1.0, FAINT_SHARE);
        let is_left = hum.power() > 0.0
            && hum.resembles(hertz(note), self.power, LEFT_HARMONICS, HEARD_SHARE)
            || hum.power() >= self.power && hertz(note) > LEFT_HZ;
        let may_be_hum = self.is_at_floor() && (is_first || is_faint || is_left || self.resembles(hum, note));
        self.humming_ms =
            (self.humming_ms + if may_be_hum { hop_ms } else { -hop_ms }).clamp(0.0, 2.0 * WAIT_MS);
        may_be_hum && (self.humming_ms < WAIT_MS || hum.power() > 0.0)
    }

    /// Watches the held note, which has this share of its greatest power. Returns whether it has proved to be hum.
    pub fn exposes(&mut self, hum: &HumCanceller, note: f32, age_ms: f32, share: f32) -> bool {
        let is_steady = age_ms > WAIT_MS && share > STEADY_SHARE;
        self.is_suspect = (self.is_suspect || is_steady || self.is_at_floor()) && self.resembles(hum, note);
        let is_hum = self.is_suspect && hum.power() > 0.5 * self.power;
        if is_hum {
            self.floor = self.power;
        }
        is_hum
    }

    fn is_at_floor(&self) -> bool {
        self.power < PLAYED_RATIO * self.floor
    }

    fn resembles(&self, hum: &HumCanceller, note: f32) -> bool {
        hum.resembles(hertz(note), self.power, HEARD_HARMONICS, HEARD_SHARE)
    }
}
