//! The input as the synth measures it: without DC or rumble, which nobody hears, but which would be
//! played as noise of their level.

use crate::input::InputHistory;
use crate::math::history::History;
use crate::math::svf::{Shape, StateVariableFilter};
use crate::timing::Timing;

/// It takes 0.6 dB from the lowest note.
const RUMBLE_HZ: f64 = 17.0;
/// The longest time that is measured: a period of the lowest note, or 1.5 times two lookaheads.
const MEMORY_MS: f32 = 50.0;

pub(super) struct AudibleInput {
    hop: usize,
    memory: usize,
    filters: [StateVariableFilter; 2],
    /// What each channel began at. Taking that off keeps the filters from ringing at the start.
    offsets: [f32; 2],
    filtered: Vec<f32>,
    histories: [History; 2],
    /// How many channels are up to date.
    channels: usize,
}

impl AudibleInput {
    pub fn new(timing: Timing) -> Self {
        let (mut filter, memory) = (StateVariableFilter::default(), timing.samples(MEMORY_MS));
        filter.tune(Shape::HighPass, RUMBLE_HZ, timing.sample_rate);
        Self {
            hop: timing.hop,
            memory,
            filters: [filter; 2],
            offsets: [0.0; 2],
            filtered: Vec::with_capacity(memory),
            histories: [(); 2].map(|()| History::new(memory)),
            channels: 0,
        }
    }

    pub fn reset(&mut self) {
        self.channels = 0;
    }

    /// Takes the newest hop, and the whole memory of a channel that was not being heard.
    pub fn listen(&mut self, input: &InputHistory) {
        for (channel, full) in input.full().iter().enumerate() {
            let (filter, offset) = (&mut self.filters[channel], &mut self.offsets[channel]);
            let samples = full.latest(if channel < self.channels { self.hop } else { self.memory });
            if channel >= self.channels {
                filter.reset();
                *offset = samples.iter().sum::<f32>() / samples.len() as f32;
            }
            self.filtered.clear();
            self.filtered.extend(samples.iter().map(|sample| filter.filter(sample - *offset)));
            self.histories[channel].push(&self.filtered);
            filter.flush();
        }
        self.channels = input.channels();
    }

    pub fn channels(&self) -> &[History] {
        &self.histories[..self.channels]
    }

    /// The RMS of the newest samples. The filter rings on after a mute or a step of DC, and the input's own
    /// swing about its mean does not, so the lesser counts.
    pub fn level(&self, input: &InputHistory, length: usize) -> f32 {
        let length = length.min(self.memory);
        let power = |channels: &[History]| {
            channels.iter().map(|channel| variance(channel.latest(length))).sum::<f32>()
        };
        (power(self.channels()).min(power(input.full())) / self.channels as f32).sqrt()
    }
}

fn variance(samples: &[f32]) -> f32 {
    let mean = mean(samples, |sample| sample);
    self::mean(samples, |sample| (sample - mean).powi(2))
}

/// Summed in eight parts, which the compiler can vectorise.
fn mean(samples: &[f32], of: impl Fn(f32) -> f32) -> f32 {
    let (mut sums, (chunks, rest)) = ([0.0; 8], samples.as_chunks::<8>());
    for chunk in chunks {
        sums.iter_mut().zip(chunk).for_each(|(sum, &sample)| *sum += of(sample));
    }
    sums.into_iter().chain(rest.iter().map(|&sample| of(sample))).sum::<f32>() / samples.len() as f32
}
