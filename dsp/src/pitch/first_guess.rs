//! The pitch of a note's first few periods. A body's thump drowns the string in the bass then, and
//! fret buzz in the treble, so three bands each get one vote, and the votes add up over time.

use super::MEMORY;
use super::periods::{self, Autocorrelation, LONGEST, Period};
use crate::biquad::{Biquad, Shape};
use crate::history::History;

const EDGES_HZ: [(f64, f64); 3] = [(30.0, 400.0), (400.0, 1000.0), (1000.0, 5000.0)];
/// The time constant over which votes add up.
const VOTING_S: f64 = 0.006;

pub(super) struct FirstGuess {
    filters: [[Biquad; 2]; 3],
    bands: [History; 3],
    autocorrelation: Autocorrelation,
    /// For each lag that has had a vote: the mean so far, and the weight behind it.
    votes: Vec<f32>,
    weights: [f32; LONGEST + 1],
    memory: f32,
}

impl FirstGuess {
    pub fn new(rate: f64, hop: usize) -> Self {
        let filter = |shape: Shape, hertz: f64| {
            let mut filter = Biquad::default();
            filter.tune(shape, hertz, rate);
            filter
        };
        Self {
            filters: EDGES_HZ.map(|(low, high)| [filter(Shape::HighPass, low), filter(Shape::LowPass, high)]),
            bands: [(); 3].map(|()| History::new(MEMORY)),
            autocorrelation: Autocorrelation::new(),
            votes: Vec::with_capacity(LONGEST + 1),
            weights: [0.0; LONGEST + 1],
            memory: (-(hop as f64) / rate / VOTING_S).exp() as f32,
        }
    }

    pub fn reset(&mut self) {
        self.filters.as_flattened_mut().iter_mut().for_each(Biquad::reset);
        self.start_over();
    }

    /// Forgets the votes, for a new sound.
    pub fn start_over(&mut self) {
        self.votes.clear();
        self.weights.fill(0.0);
    }

    pub fn push(&mut self, hop: &[f32]) {
        for (filters, band) in self.filters.iter_mut().zip(&mut self.bands) {
            for &sample in hop {
                band.push(&[filters.iter_mut().fold(sample, |sample, filter| filter.filter(sample))]);
            }
            filters.iter_mut().for_each(Biquad::flush);
        }
    }

    /// Votes on the newest `age` samples.
    pub fn guess(&mut self, age: usize) -> Option<Period> {
        self.weights.iter_mut().for_each(|weight| *weight *= self.memory);
        for band in &self.bands {
            let clarities = self.autocorrelation.measure(band.latest(age), |lag| lag.max(32));
            self.votes.resize(clarities.len().max(self.votes.len()), 0.0);
            for ((vote, weight), clarity) in self.votes.iter_mut().zip(&mut self.weights).zip(clarities) {
                *weight += 1.0;
                *vote += (clarity - *vote) / *weight;
            }
        }
        periods::fundamental(periods::peaks(&self.votes), |_| 0.0)
    }
}
