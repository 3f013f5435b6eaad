//! The state-variable filter, with trapezoidal integrators: a biquad that stays quiet while it is retuned.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

/// Keeps a filter's memory out of the denormals, and lets silence end as exact zeros.
const FLOOR: f32 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    LowPass,
    HighPass,
    LowShelf { gain_db: f64 },
    HighShelf { gain_db: f64 },
    Bell { gain_db: f64 },
}

/// How much of the input, the band-pass and the low-pass make the output.
#[derive(Clone, Copy, Debug, Default)]
struct Blend {
    input: f32,
    band: f32,
    low: f32,
}

impl Blend {
    fn new(input: f64, band: f64, low: f64) -> Self {
        Self { input: input as f32, band: band as f32, low: low as f32 }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StateVariableFilter {
    /// The recursion's coefficients: `g^n / (1 + g (g + damping))` for `n` from 0 to 2, where `g` is the warped corner.
    feedback: [f32; 3],
    blend: Blend,
    /// The state of the two integrators.
    band_memory: f32,
    low_memory: f32,
}

impl StateVariableFilter {
    /// Retunes the filter and keeps its memory. A corner too high for the sample rate is lowered.
    pub fn tune(&mut self, shape: Shape, hertz: f64, sample_rate: f64) {
        let warped = (PI * (hertz / sample_rate).min(0.45)).tan();
        let damping = 1.0 / FRAC_1_SQRT_2;
        let root = |gain_db: f64| 10f64.powf(gain_db / 40.0);
        let (corner, damping, blend) = match shape {
            Shape::LowPass => (warped, damping, Blend::new(0.0, 0.0, 1.0)),
            Shape::HighPass => (warped, damping, Blend::new(1.0, -damping, -1.0)),
            Shape::LowShelf { gain_db } => {
                let a = root(gain_db);
                (warped / a.sqrt(), damping, Blend::new(1.0, damping * (a - 1.0), a * a - 1.0))
            }
            Shape::HighShelf { gain_db } => {
                let a = root(gain_db);
                (warped * a.sqrt(), damping, Blend::new(a * a, damping * (1.0 - a) * a, 1.0 - a * a))
            }
            Shape::Bell { gain_db } => {
                let a = root(gain_db);
                (warped, 1.0 / a, Blend::new(1.0, a - 1.0 / a, 0.0))
            }
        };
        let first = 1.0 / (1.0 + corner * (corner + damping));
        self.feedback = [first, corner * first, corner * corner * first].map(|value| value as f32);
        self.blend = blend;
    }

    /// Makes it a low-pass, quickly enough for every sample. `corner` is `tan(pi f / rate)`, and `damping` is 1 / Q.
    #[inline]
    pub fn tune_resonant(&mut self, corner: f32, damping: f32) {
        let first = 1.0 / (1.0 + corner * (corner + damping));
        (self.feedback, self.blend) =
            ([first, corner * first, corner * corner * first], Blend::new(0.0, 0.0, 1.0));
    }

    pub fn reset(&mut self) {
        (self.band_memory, self.low_memory) = (0.0, 0.0);
    }

    #[inline]
    pub fn filter(&mut self, input: f32) -> f32 {
        let Self { feedback: [a, b, c], blend, band_memory, low_memory } = *self;
        let drive = input - low_memory;
        let band = a * band_memory + b * drive;
        let low = low_memory + b * band_memory + c * drive;
        (self.band_memory, self.low_memory) = (2.0 * band - band_memory, 2.0 * low - low_memory);
        blend.input * input + blend.band * band + blend.low * low
    }

    /// Call once a hop. Under DC, one memory dies away while the other stays.
    pub fn flush(&mut self) {
        [&mut self.band_memory, &mut self.low_memory]
            .into_iter()
            .filter(|memory| memory.abs() < FLOOR)
            .for_each(|memory| *memory = 0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_silence_nor_dc_leaves_denormals_in_the_memory() {
        for (hertz, input) in
            [25.0, 130.0, 900.0].into_iter().flat_map(|hertz| [0.0, 0.3, 0.5].map(|dc| (hertz, dc)))
        {
            let mut filter = StateVariableFilter::default();
            filter.tune(Shape::HighPass, hertz, 12_000.0);
            filter.filter(1.0);
            for _ in 0..2000 {
                (0..32).for_each(|_| _ = filter.filter(input));
                filter.flush();
            }
            assert!(
                !filter.band_memory.is_subnormal() && !filter.low_memory.is_subnormal(),
                "{hertz} Hz, {input}"
            );
        }
    }
}
