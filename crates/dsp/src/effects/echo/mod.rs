//! Echo, with a pitch shifter in its loop, so that each repeat is shifted again.
//!
//! The shifter is a vocoder of its own. It reads the delay line early by its lookahead, so it makes no repeat late.

mod line;
mod shifter;
mod time;

use crate::control::settings::gain;
use crate::control::{LEVEL_OFF_DB, Response, Settings};
use crate::math::ramp::Ramp;
use crate::math::simd;
use crate::math::svf::{Shape, StateVariableFilter};
use crate::timing::Timing;
use line::Line;
use shifter::LoopShifter;
use time::{LONGEST_S, delay_s};

/// Its controls move over this time, and a new Echo Time is crossfaded to, so that the pitch does not slur.
const FADE_MS: f32 = 40.0;
/// What is fed back is at most this many times the input's peak, which is taken to fade as the repeats should.
/// So repeats that pile up, or a shifter that adds a little at each pass, cannot run away.
const HEADROOM: f32 = 2.5;
const RELEASE_S: f64 = 0.1;
/// The repeats end 80 dB down.
const END: f32 = 1e-4;
/// Input under this is silence, as it is for the input stage.
const SILENCE: f32 = 1e-7;
/// A smaller sample is written to the line as zero, which keeps denormals out of the loop.
const LEAST_WRITTEN: f32 = 1e-12;
/// Falling stairs end in rumble and rising ones in a whistle, so the feedback loses both.
const BAND_HZ: [(Shape, f64); 2] = [(Shape::HighPass, 15.0), (Shape::LowPass, 9000.0)];

/// The share of a repeat that is left in the next, but never so little that its logarithm is not finite.
fn kept(feedback: f32) -> f32 {
    feedback.max(END)
}

/// How long the repeats go on: the first, and those that it takes to fall to the end.
pub(crate) fn tail_s(settings: &Settings, bpm: f64) -> f64 {
    let repeats = 1.0 + END.log(kept(settings.echo_feedback_percent / 100.0));
    if settings.echo_db > LEVEL_OFF_DB { delay_s(settings, bpm) * f64::from(repeats) } else { 0.0 }
}

pub(crate) struct Echo {
    /// The grid of the shifter in the loop, whose hop may be longer than the chain's.
    timing: Timing,
    lines: Vec<Line>,
    shifter: LoopShifter,
    /// The delay in samples, the one that is being faded from, and that one's share.
    delay_samples: usize,
    old_delay_samples: usize,
    old_share: Ramp,
    /// A hop of the line at each of those delays.
    tap: [Vec<f32>; 2],
    old_tap: [Vec<f32>; 2],
    /// A hop of the repeats as they are heard and as they are fed back, and how many samples of it have been played.
    repeats: [Vec<f32>; 2],
    returns: [Vec<f32>; 2],
    used: usize,
    filters: [[StateVariableFilter; 2]; 2],
    level: Ramp,
    send: Ramp,
    semitones: Ramp,
    feedback: Ramp,
    /// The feedback, less whatever [`HEADROOM`] has taken off it.
    loop_gain: f32,
    input_peak: f32,
    /// The share of the latest input that should be left in the loop. At 0 the echo sleeps, and costs nothing.
    remaining: f32,
}

impl Echo {
    pub fn new(timing: Timing, channels: usize) -> Self {
        // The cleanest response, whose vocoder delay still fits in the shortest Echo Time.
        let timing = timing.with_response(Response::Studio);
        let hop = || [(); 2].map(|()| vec![0.0; timing.hop]);
        let length = (LONGEST_S * timing.sample_rate) as usize + timing.hop;
        let filter = |(shape, hertz)| {
            let mut filter = StateVariableFilter::default();
            filter.tune(shape, hertz, timing.sample_rate);
            filter
        };
        Self {
            timing,
            lines: (0..channels).map(|_| Line::new(length)).collect(),
            shifter: LoopShifter::new(timing, channels),
            delay_samples: 0,
            old_delay_samples: 0,
            old_share: Ramp::default(),
            tap: hop(),
            old_tap: hop(),
            repeats: hop(),
            returns: hop(),
            used: 0,
            filters: [BAND_HZ.map(filter); 2],
            level: Ramp::default(),
            send: Ramp::default(),
            semitones: Ramp::default(),
            feedback: Ramp::default(),
            loop_gain: 0.0,
            input_peak: 0.0,
            remaining: 0.0,
        }
    }

    pub fn start(&mut self, settings: &Settings) {
        let level = gain(settings.echo_db);
        (self.level, self.send, self.remaining) = (Ramp::at(level), Ramp::at(f32::from(level > 0.0)), 0.0);
        self.shifter.forget();
    }

    /// Adds the repeats to a hop. While that is not audible, they are forgotten.
    pub fn process(&mut self, settings: &Settings, bpm: f64, is_audible: bool, channels: &mut [Vec<f32>]) {
        let fade = self.timing.samples(FADE_MS);
        self.level.aim(gain(settings.echo_db), fade);
        if !is_audible || self.level.is_at(0.0) {
            (self.level, self.send, self.remaining) = Default::default();
            return;
        }
        self.send.aim(1.0, fade);
        let length = channels[0].len();
        let delay = ((delay_s(settings, bpm) * self.timing.sample_rate).round() as usize)
            .max(self.timing.vocoder_delay());
        let peak = simd::peak(channels.iter().flatten().copied());
        if self.remaining == 0.0 {
            if peak <= SILENCE {
                self.level.advance(length);
                self.send.advance(length);
                return;
            }
            self.wake(settings, delay);
        }
        self.semitones.aim(settings.echo_semitones, fade);
        self.feedback.aim(settings.echo_feedback_percent / 100.0, fade);
        let kept = kept(self.feedback.value());
        let fading = kept.powf(length as f32 / self.delay_samples.max(self.old_delay_samples) as f32);
        self.input_peak = peak.max(self.input_peak * fading).max(SILENCE);
        self.remaining = if peak > SILENCE { 1.0 } else { self.remaining * fading };

        let mut done = 0;
        while done < length {
            if self.used == self.timing.hop {
                self.make_repeats(delay, channels.len());
            }
            let count = (length - done).min(self.timing.hop - self.used);
            self.play(channels, done, count);
            done += count;
        }
        if self.remaining < END * kept {
            self.remaining = 0.0;
        }
    }

    fn wake(&mut self, settings: &Settings, delay: usize) {
        self.shifter.reset();
        self.lines.iter_mut().for_each(Line::clear);
        self.filters.as_flattened_mut().iter_mut().for_each(StateVariableFilter::reset);
        (self.used, self.old_share) = (self.timing.hop, Ramp::at(0.0));
        (self.delay_samples, self.old_delay_samples) = (delay, delay);
        (self.semitones, self.feedback) =
            (Ramp::at(settings.echo_semitones), Ramp::at(settings.echo_feedback_percent / 100.0));
        (self.loop_gain, self.input_peak) = (self.feedback.value(), 0.0);
    }

    fn play(&mut self, channels: &mut [Vec<f32>], start: usize, count: usize) {
        for (side, channel) in channels.iter_mut().enumerate() {
            let (mut level, mut send, line) = (self.level, self.send, &mut self.lines[side]);
            let echoes = self.repeats[side][self.used..].iter().zip(&self.returns[side][self.used..]);
            for (sample, (repeat, returned)) in channel[start..start + count].iter_mut().zip(echoes) {
                let written = *sample * send.advance(1) + returned;
                line.push(if written.abs() > LEAST_WRITTEN { written } else { 0.0 });
                *sample += repeat * level.advance(1);
            }
        }
        self.level.advance(count);
        self.send.advance(count);
        self.used += count;
    }

    /// Works out the shifter's next hop.
    fn make_repeats(&mut self, delay: usize, channels: usize) {
        let Timing { hop, lookahead, .. } = self.timing;
        if self.old_share.is_at(0.0) {
            self.old_delay_samples = std::mem::replace(&mut self.delay_samples, delay);
            if delay != self.old_delay_samples {
                self.old_share = Ramp::at(1.0);
                self.old_share.aim(0.0, self.timing.samples(FADE_MS));
            }
        }
        let (new, old) = (&mut self.tap, &mut self.old_tap);
        for side in 0..channels {
            self.lines[side].read(self.delay_samples - lookahead, &mut new[side]);
            if !self.old_share.is_at(0.0) {
                self.lines[side].read(self.old_delay_samples - lookahead, &mut old[side]);
                let mut share = self.old_share;
                new[side]
                    .iter_mut()
                    .zip(&old[side])
                    .for_each(|(new, old)| *new += share.advance(1) * (old - *new));
            }
        }
        self.old_share.advance(hop);
        self.shifter.shift(new, self.semitones.advance(hop), &mut self.repeats[..channels]);

        let (feedback, from) = (self.feedback.advance(hop), self.loop_gain);
        let most = HEADROOM * self.input_peak
            / (simd::peak(self.repeats[..channels].iter().flatten().copied()) + LEAST_WRITTEN);
        self.loop_gain = (feedback + 1e-3 - (feedback + 1e-3 - from) * self.timing.kept_in_a_hop(RELEASE_S))
            .min(feedback)
            .min(most);
        for ((returns, repeats), filters) in
            self.returns.iter_mut().zip(&self.repeats[..channels]).zip(&mut self.filters)
        {
            for ((returned, &repeat), n) in returns.iter_mut().zip(repeats).zip(1_i32..) {
                let gain = from + (self.loop_gain - from) * n as f32 / hop as f32;
                *returned = gain * filters.iter_mut().fold(repeat, |sample, filter| filter.filter(sample));
            }
            filters.iter_mut().for_each(StateVariableFilter::flush);
        }
        self.used = 0;
    }
}
