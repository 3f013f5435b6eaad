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

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StateVariableFilter {
    feedback: [f32; 3],
    /// How much of the input, the band-pass and the low-pass make the output.
    blend: [f32; 3],
    memory: [f32; 2],
}

impl StateVariableFilter {
    /// Retunes the filter and keeps its memory. A corner too high for the sample rate is lowered.
    pub fn tune(&mut self, shape: Shape, hertz: f64, sample_rate: f64) {
        let warped = (PI * (hertz / sample_rate).min(0.45)).tan();
        let damping = 1.0 / FRAC_1_SQRT_2;
        let root = |gain_db: f64| 10f64.powf(gain_db / 40.0);
        let (corner, damping, blend) = match shape {
            Shape::LowPass => (warped, damping, [0.0, 0.0, 1.0]),
            Shape::HighPass => (warped, damping, [1.0, -damping, -1.0]),
            Shape::LowShelf { gain_db } => {
                let a = root(gain_db);
                (warped / a.sqrt(), damping, [1.0, damping * (a - 1.0), a * a - 1.0])
            }
            Shape::HighShelf { gain_db } => {
                let a = root(gain_db);
                (warped * a.sqrt(), damping, [a * a, damping * (1.0 - a) * a, 1.0 - a * a])
            }
            Shape::Bell { gain_db } => {
                let a = root(gain_db);
                (warped, 1.0 / a, [1.0, a - 1.0 / a, 0.0])
            }
        };
        let first = 1.0 / (1.0 + corner * (corner + damping));
        self.feedback = [first, corner * first, corner * corner * first].map(|value| value as f32);
        self.blend = blend.map(|value| value as f32);
    }

    /// Makes it a low-pass, quickly enough for every sample. `corner` is `tan(pi f / rate)`, and `damping` is 1 / Q.
    #[inline]
    pub fn tune_resonant(&mut self, corner: f32, damping: f32) {
        let first = 1.0 / (1.0 + corner * (corner + damping));
        (self.feedback, self.blend) = ([first, corner * first, corner * corner * first], [0.0, 0.0, 1.0]);
    }

    pub fn reset(&mut self) {
        self.memory = [0.0; 2];
    }

    #[inline]
    pub fn filter(&mut self, input: f32) -> f32 {
        let ([a, b, c], [band_memory, low_memory]) = (self.feedback, self.memory);
        let drive = input - low_memory;
        let band = a * band_memory + b * drive;
        let low = low_memory + b * band_memory + c * drive;
        self.memory = [2.0 * band - band_memory, 2.0 * low - low_memory];
        self.blend[0] * input + self.blend[1] * band + self.blend[2] * low
    }

    /// Call once a hop. Under DC, one memory dies away while the other stays.
    pub fn flush(&mut self) {
        self.memory.iter_mut().filter(|memory| memory.abs() < FLOOR).for_each(|memory| *memory = 0.0);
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
            assert!(!filter.memory.iter().any(|memory| memory.is_subnormal()), "{hertz} Hz, {input}");
        }
    }
}
