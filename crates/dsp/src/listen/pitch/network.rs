//! The classifier: a small neural network that gives each candidate a probability. `cargo xtask train`
//! trains its weights.
//!
//! All candidates share the weights, and see one another through max pooling. For candidate `i`:
//!
//! ```text
//! hidden_1[i]           = relu(INPUT_LAYER(features[i]))
//! hidden_2[i]           = relu(HIDDEN_LAYER(hidden_1[i]) + POOLED_LAYER(max over j of hidden_1[j]))
//! (logit[i], offset[i]) = OUTPUT_LAYER(hidden_2[i])
//! probability[i]        = exp(logit[i]) / (1 + sum over j of exp(logit[j]))
//! ```

use super::candidates::{CANDIDATES, Candidate, FEATURES};
use crate::math::simd::{self, Kernels};

/// The size of the first hidden layer.
pub const HIDDEN_1: usize = 96;
/// The size of the second.
pub const HIDDEN_2: usize = 32;
/// A logit counts as no further below the highest than this, which keeps probabilities out of the denormals.
const LOWEST_LOGIT: f32 = -30.0;

/// Where a layer is among the weights: a row of `OUT` for each input, then a row of biases.
#[derive(Clone, Copy)]
pub struct Layer<const IN: usize, const OUT: usize> {
    start: usize,
}

/// From the features to the first hidden layer.
pub const INPUT_LAYER: Layer<FEATURES, HIDDEN_1> = Layer { start: 0 };
/// From a candidate's first hidden layer to its second.
pub const HIDDEN_LAYER: Layer<HIDDEN_1, HIDDEN_2> = Layer { start: INPUT_LAYER.range().end };
/// From the pooled first hidden layers to every candidate's second.
pub const POOLED_LAYER: Layer<HIDDEN_1, HIDDEN_2> = Layer { start: HIDDEN_LAYER.range().end };
/// From the second hidden layer to the logit and the offset.
pub const OUTPUT_LAYER: Layer<HIDDEN_2, 2> = Layer { start: POOLED_LAYER.range().end };
/// How many weights there are.
pub const WEIGHTS: usize = OUTPUT_LAYER.range().end;
/// The trained weights, as little-endian floats.
const TRAINED: &[u8; 4 * WEIGHTS] = include_bytes!("network.weights");

impl<const IN: usize, const OUT: usize> Layer<IN, OUT> {
    /// The indices of its weights.
    #[must_use]
    pub const fn range(self) -> std::ops::Range<usize> {
        self.start..self.start + (IN + 1) * OUT
    }

    #[inline(always)]
    fn apply(self, kernels: Kernels, weights: &[f32], inputs: &[f32; IN]) -> [f32; OUT] {
        kernels.dense_layer(weights[self.range()].as_chunks().0, inputs)
    }
}

/// What the network makes of one candidate.
#[derive(Clone, Copy)]
pub struct Prediction {
    /// That it is the one note being played. What the candidates leave of 1 goes to a chord or noise.
    pub probability: f32,
    /// From it to the note that was meant: a string starts sharp, and more so if it hits the frets.
    pub offset_semitones: f32,
    /// The first hidden layer.
    pub hidden_1: [f32; HIDDEN_1],
    /// The second.
    pub hidden_2: [f32; HIDDEN_2],
}

/// The network, and its scratch.
pub struct Network {
    kernels: Kernels,
    /// In the order of the layers.
    pub weights: Vec<f32>,
    predictions: Vec<Prediction>,
}

impl Network {
    /// With the weights that `cargo xtask train` left.
    #[must_use]
    pub fn trained() -> Self {
        Self::new(TRAINED.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect())
    }

    /// With [`WEIGHTS`] weights.
    #[must_use]
    pub fn new(weights: Vec<f32>) -> Self {
        Self { kernels: simd::kernels(), weights, predictions: Vec::with_capacity(CANDIDATES) }
    }

    /// Returns a prediction for each candidate.
    pub fn classify(&mut self, candidates: &[Candidate]) -> &[Prediction] {
        self.predictions.clear();
        self.kernels.vectorise(
            #[inline(always)]
            || self.forward(self.kernels, candidates),
        );
        // A softmax, in which the class "no note" has a logit of 0.
        let highest =
            self.predictions.iter().fold(0.0_f32, |highest, prediction| highest.max(prediction.probability));
        for prediction in &mut self.predictions {
            prediction.probability = (prediction.probability - highest).max(LOWEST_LOGIT).exp();
        }
        let total = self.predictions.iter().map(|prediction| prediction.probability).sum::<f32>()
            + (-highest).max(LOWEST_LOGIT).exp();
        self.predictions.iter_mut().for_each(|prediction| prediction.probability /= total);
        &self.predictions
    }

    /// Leaves each logit where its probability will be.
    #[inline(always)]
    fn forward(&mut self, kernels: Kernels, candidates: &[Candidate]) {
        let mut pooled = [0.0_f32; HIDDEN_1];
        for candidate in candidates {
            let mut hidden_1 = INPUT_LAYER.apply(kernels, &self.weights, &candidate.features);
            for (activation, pooled) in hidden_1.iter_mut().zip(&mut pooled) {
                *activation = activation.max(0.0);
                *pooled = pooled.max(*activation);
            }
            self.predictions.push(Prediction {
                probability: 0.0,
                offset_semitones: 0.0,
                hidden_1,
                hidden_2: [0.0; HIDDEN_2],
            });
        }
        let context = POOLED_LAYER.apply(kernels, &self.weights, &pooled);
        for prediction in &mut self.predictions {
            prediction.hidden_2 = HIDDEN_LAYER.apply(kernels, &self.weights, &prediction.hidden_1);
            for (own, context) in prediction.hidden_2.iter_mut().zip(context) {
                *own = (*own + context).max(0.0);
            }
            [prediction.probability, prediction.offset_semitones] =
                OUTPUT_LAYER.apply(kernels, &self.weights, &prediction.hidden_2);
        }
    }
}
