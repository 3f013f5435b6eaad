//! How a control's values lie along a knob's travel and an automation lane.

#[derive(Clone, Copy, Debug)]
pub struct Taper {
    pub(super) min: f32,
    pub(super) max: f32,
    /// 1 is even. Less gives more of the travel to the low values, and more gives it to the high ones.
    pub(super) skew: f32,
}

impl Taper {
    /// How far along the travel a value is, from 0 to 1.
    #[must_use]
    pub fn normalize(self, value: f32) -> f32 {
        ((value.clamp(self.min, self.max) - self.min) / (self.max - self.min)).powf(self.skew)
    }

    /// The value that is this far along the travel.
    #[must_use]
    pub fn unnormalize(self, along: f32) -> f32 {
        along.clamp(0.0, 1.0).powf(self.skew.recip()) * (self.max - self.min) + self.min
    }
}
