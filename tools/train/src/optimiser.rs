//! Stochastic gradient descent by AdamW: Adam (Kingma and Ba, 2015) with decoupled weight decay
//! (Loshchilov and Hutter, 2019).

use std::f32::consts::PI;

/// Each step removes this share of a weight, times the learning rate. More fits the synthesised sounds less
/// closely, and leans less on their quirks.
const WEIGHT_DECAY: f32 = 0.02;
/// Adam's betas: how much of the mean gradient and of the mean squared gradient outlasts a step.
const BETAS: (f32, f32) = (0.9, 0.995);
/// Keeps the step finite for a weight with no gradient.
const EPSILON: f32 = 1e-6;

pub struct AdamW {
    pub weights: Vec<f32>,
    moments: Vec<(f32, f32)>,
    step: u32,
    steps: u32,
    peak_rate: f32,
}

impl AdamW {
    /// The learning rate rises to its peak over the first tenth of the steps, and falls on a cosine to 0.
    pub fn new(weights: Vec<f32>, steps: u32, peak_rate: f32) -> Self {
        Self { moments: vec![(0.0, 0.0); weights.len()], weights, step: 0, steps, peak_rate }
    }

    /// Takes the gradients of both halves of a batch.
    pub fn step(&mut self, [gradients, more_gradients]: [Vec<f32>; 2]) {
        self.step += 1;
        let done = self.step as f32 / self.steps as f32;
        let rate = self.peak_rate * (10.0 * done).min(0.5 + 0.5 * (PI * done).cos());
        let bias_correction = (1.0 - BETAS.0.powf(self.step as f32), 1.0 - BETAS.1.powf(self.step as f32));
        for ((weight, (mean, square)), (gradient, more)) in
            self.weights.iter_mut().zip(&mut self.moments).zip(gradients.iter().zip(more_gradients))
        {
            // The offset keeps the moments of an idle weight out of the denormals.
            let gradient = gradient + more + 1e-12;
            *mean += (1.0 - BETAS.0) * (gradient - *mean);
            *square += (1.0 - BETAS.1) * (gradient * gradient - *square);
            *weight -= rate
                * (*mean / bias_correction.0 / ((*square / bias_correction.1).sqrt() + EPSILON)
                    + WEIGHT_DECAY * *weight);
        }
    }
}
