//! Stretching time alone: frames from either method, joined by overlap-add.

use super::grain::{Grain, GrainMaker};
use super::options::{Grid, Method, Stretch, WindowShape};
use super::tape::Tape;
use super::timeline::Timeline;
use super::vocoder::Vocoder;
use super::wsola::Wsola;

/// Where the grains' windows add up to less, dividing by them would magnify rounding errors.
const LEAST_WINDOW_SUM: f32 = 1e-3;
/// Output samples played past the end of the input, so that rounding never leaves the length short.
const SPARE_SAMPLES: i64 = 4;

pub(super) struct TimeStretcher {
    tape: Tape,
    timeline: Timeline,
    maker: Box<dyn GrainMaker>,
    /// No frame reads further than this from its even position.
    margin: i64,
    hop: usize,
    grain: Grain,
    fade: Vec<f32>,
    /// The grains so far and their windows, faded and added up, from output sample `start` on.
    sum: Grain,
    start: i64,
}

impl TimeStretcher {
    pub fn new(sample_rate: f64, channels: usize, stretch: &Stretch, Grid { window, hop }: Grid) -> Self {
        let ratio = stretch.factor * stretch.pitch_ratio();
        // Past double speed, the output's hop shrinks so that frames lie no further apart in the input.
        let shrunk = |samples: usize| ((samples as f64 * (2.0 * ratio).min(1.0)) as usize).max(1);
        let hop = shrunk(hop);
        let (reach, maker): (usize, Box<dyn GrainMaker>) = match stretch.method {
            Method::Vocoder => (
                // Only the middle of a frame is played: the less, the closer an onset can be to the next.
                (2 * hop).max(shrunk(window / 8)).min(window / 2),
                Box::new(Vocoder::new(sample_rate, channels, stretch, window, hop)),
            ),
            Method::OverlapAdd => {
                (shrunk(window / 2), Box::new(Wsola::new(sample_rate, channels, window, hop)))
            }
        };
        let timeline = Timeline::new(sample_rate, channels, ratio, hop, reach, stretch.sharp_attacks);
        let grain = || Grain { channels: vec![vec![0.0; 2 * reach]; channels], window: vec![0.0; 2 * reach] };
        Self {
            tape: Tape::new(channels),
            margin: timeline.margin() + 2 * window as i64,
            timeline,
            maker,
            hop,
            grain: grain(),
            fade: WindowShape::Hann.weights(2 * reach),
            sum: grain(),
            start: -2 * reach as i64,
        }
    }

    pub fn process(&mut self, input: &[&[f32]], output: &mut [Vec<f32>]) {
        self.tape.record(input);
        self.timeline.listen(&self.tape);
        while self.timeline.evenly(self.centre()) + self.margin <= self.tape.end() {
            self.add_grain(output);
        }
        self.tape.forget_before(self.timeline.evenly(self.centre() - self.hop as i64) - self.margin);
    }

    /// Plays on to a little past the end of the input.
    pub fn finish(&mut self, output: &mut [Vec<f32>]) {
        self.timeline.end_at(self.tape.end());
        while self.timeline.evenly(self.start - SPARE_SAMPLES) <= self.tape.end() {
            self.add_grain(output);
        }
    }

    /// The output sample at the next grain's centre.
    fn centre(&self) -> i64 {
        self.start + self.fade.len() as i64 / 2
    }

    fn add_grain(&mut self, output: &mut [Vec<f32>]) {
        let position = self.timeline.position(self.centre());
        self.maker.make(&self.tape, &position, &mut self.grain);
        let (sum, grain) = (&mut self.sum, &self.grain);
        for (sum, grain) in
            sum.channels.iter_mut().zip(&grain.channels).chain([(&mut sum.window, &grain.window)])
        {
            sum.iter_mut().zip(grain).zip(&self.fade).for_each(|((sum, sample), fade)| *sum += sample * fade);
        }
        let done = (-self.start).clamp(0, self.hop as i64) as usize..self.hop;
        for (output, channel) in output.iter_mut().zip(&sum.channels) {
            let samples = channel[done.clone()].iter().zip(&sum.window[done.clone()]);
            output.extend(samples.map(|(sample, window)| sample / window.max(LEAST_WINDOW_SUM)));
        }
        for sum in sum.channels.iter_mut().chain([&mut sum.window]) {
            sum[..self.hop].fill(0.0);
            sum.rotate_left(self.hop);
        }
        self.start += self.hop as i64;
    }
}
