//! The robot: pulses at the target pitch, or noise, through a filter that has the input's resonances.

mod input;
mod lpc;
mod pulses;

use std::ops::Range;

use super::buses::Buses;
use super::request::{Material, RenderRequest};
use super::unshifted::UnshiftedGains;
use super::voice_engine::VoiceEngine;

use crate::arrange::MAX_VOICES;
use crate::input::InputHistory;
use crate::listen::{Pitch, measuring_grid};
use crate::math::history::History;
use crate::math::notes::hertz;
use crate::math::sinc::{self, Window};
use crate::math::{noise, simd};
use crate::timing::Timing;
use input::AudibleInput;
use lpc::{Lattice, Lpc, Rotations};
use pulses::Pulses;

/// The synth runs at this many times the low band's rate, 24 kHz, whatever the sample rate.
const OVERSAMPLING: usize = 4;
const MAX_HOP: usize = OVERSAMPLING * Timing::MAX_LOW_HOP;
/// The highest harmonic, as a share of the lower of the two rates.
const BANDWIDTH: f64 = 0.4;
/// Below this range a sound is all noise, and above it all pulses. Chords lie
/// above, and play at the last note that was sure.
const VOICING_CONFIDENCE: Range<f32> = 0.3..0.55;
const VOICING_MS: f32 = 8.0;
/// The least time over which the input's level is taken.
const LEVEL_MS: f32 = 10.0;

/// The interpolator for one output sample: the rendered sample at which its taps start, and the taps.
struct Phase {
    start: usize,
    taps: [f32; simd::LANES],
}

pub(super) struct Synth {
    timing: Timing,
    rate: f64,
    top: f32,
    audible: AudibleInput,
    lpc: Lpc,
    /// The input's RMS. It and the filter are measured every `stride` hops, and next in `hops_to_go`.
    level: f32,
    stride: usize,
    hops_to_go: usize,
    pulses: [Pulses; MAX_VOICES],
    noise_gains: [f32; 2],
    /// Samples made since the last reset.
    noise_count: u64,
    voicing: f32,
    rotations: Rotations,
    lattices: [Lattice; 2],
    rendered: [History; 2],
    /// One for each output sample of a hop.
    interpolator: Vec<Phase>,
}

impl Synth {
    pub fn new(timing: Timing) -> Self {
        let (rate, hop) = (OVERSAMPLING as f64 * timing.low_rate(), OVERSAMPLING * timing.low_hop);
        let (grid, stride) = measuring_grid(timing);
        let lpc = Lpc::new(grid, rate);
        let phase = |output: usize| {
            let position = (output * hop) as f64 / timing.hop as f64;
            Phase { start: position as usize, taps: sinc::taps(position.fract(), Window::Hann) }
        };
        Self {
            timing,
            rate,
            top: (BANDWIDTH * rate.min(timing.sample_rate) / rate) as f32,
            rotations: lpc.rotations,
            audible: AudibleInput::new(timing),
            lpc,
            level: 0.0,
            stride,
            hops_to_go: 0,
            pulses: Default::default(),
            noise_gains: [0.0; 2],
            noise_count: 0,
            voicing: 0.0,
            lattices: Default::default(),
            rendered: [(); 2].map(|()| History::new(hop + simd::LANES)),
            interpolator: (0..timing.hop).map(phase).collect(),
        }
    }

    /// The input's RMS, over whole periods so that it does not ripple.
    fn level(&self, input: &InputHistory, pitch: &Pitch) -> f32 {
        let least = self.timing.samples(LEVEL_MS).max(2 * self.timing.lookahead) as f32;
        let period = self.timing.sample_rate as f32 / hertz(pitch.instant_note);
        let length = if pitch.is_voiced { (least / period).ceil() * period } else { 1.5 * least } as usize;
        self.audible.level(input, length)
    }

    /// Moves the share of pulses in the excitation towards what the input calls for.
    fn follow_voicing(&mut self, pitch: &Pitch) {
        let wanted = if pitch.is_pending || pitch.note.is_none() {
            0.0
        } else {
            (pitch.confidence - VOICING_CONFIDENCE.start)
                / (VOICING_CONFIDENCE.end - VOICING_CONFIDENCE.start)
        };
        let step = if self.noise_count == 0 { 1.0 } else { 1.0 / self.timing.hops(VOICING_MS) as f32 };
        self.voicing = wanted.clamp(0.0, 1.0).clamp(self.voicing - step, self.voicing + step);
    }

    /// Each voice is scaled by what the filter will do to its harmonics, so that it comes out as loud as the input.
    fn excite(&mut self, request: &RenderRequest, level: f32, excitation: &mut [[f32; 2]]) {
        let step = 1.0 / excitation.len() as f32;
        let blend = |from: [f32; 2], to: [f32; 2], along: f32| {
            [0, 1].map(|side| from[side] + along * (to[side] - from[side]))
        };
        let mut noise_power = [0.0; 2];
        for (pulses, voice) in self.pulses.iter_mut().zip(request.voices.whole) {
            (0..2).for_each(|side| noise_power[side] += voice.gains[side].powi(2));
            let is_sounding = !voice.is_silent() && self.voicing > 0.0;
            if !is_sounding && pulses.gains == [0.0; 2] {
                continue;
            }
            let frequency = (hertz(request.pitch.instant_note) * voice.ratio / self.rate as f32)
                .clamp(8.0 / self.rate as f32, self.top / 2.0);
            let harmonics = (1..(self.top / frequency) as u16)
                .map(|harmonic| self.lpc.gain(f32::from(harmonic) * frequency));
            let amplitude = level * (2.0 * self.voicing / (harmonics.sum::<f32>() + 1e-6)).sqrt();
            let (last, gains) = (*pulses, voice.gains.map(|gain| gain * amplitude));
            let from = if last.gains == [0.0; 2] { frequency } else { last.frequency };
            for (frame, n) in excitation.iter_mut().zip(1_u8..) {
                let along = f32::from(n) * step;
                let (sample, gains) = (
                    pulses.next(from + along * (frequency - from), self.top),
                    blend(last.gains, gains, along),
                );
                (0..2).for_each(|side| frame[side] += sample * gains[side]);
            }
            (pulses.frequency, pulses.gains) = (frequency, gains);
        }
        // Even noise between -1 and 1 has a power of a third.
        let gains = noise_power.map(|power| level * (3.0 * power * (1.0 - self.voicing)).sqrt());
        for (frame, n) in excitation.iter_mut().zip(1_u8..) {
            let (sample, gains) =
                (noise::white(self.noise_count), blend(self.noise_gains, gains, f32::from(n) * step));
            // The nudge keeps the filter out of the denormals.
            (0..2).for_each(|side| frame[side] += sample * (gains[side] + 1e-15));
            self.noise_count += 1;
        }
        self.noise_gains = gains;
    }
}

impl VoiceEngine for Synth {
    fn reset(&mut self) {
        (self.pulses, self.noise_gains, self.noise_count, self.voicing, self.lattices) = Default::default();
        self.rendered.iter_mut().for_each(History::reset);
        self.audible.reset();
        self.lpc.reset();
        self.hops_to_go = 0;
    }

    fn needs_pitch(&self) -> bool {
        true
    }

    /// Its root is as synthetic as the other voices, so it leaves the root bus silent.
    fn render(
        &mut self,
        material: Material,
        request: &RenderRequest,
        buses: Buses,
    ) -> Option<UnshiftedGains> {
        let (input, outputs) = (material.input, buses.all);
        if input.is_silent() {
            self.reset();
            return None;
        }
        self.audible.listen(input);
        if self.hops_to_go == 0 {
            self.lpc.fit(self.audible.channels(), (request.formant_semitones / 12.0).exp2());
            (self.level, self.hops_to_go) = (self.level(input, &request.pitch), self.stride);
        }
        self.hops_to_go -= 1;
        if self.noise_count == 0 {
            self.rotations = self.lpc.rotations;
        }
        self.follow_voicing(&request.pitch);
        let hop = OVERSAMPLING * self.timing.low_hop;
        let mut excitation = [[0.0; 2]; MAX_HOP];
        self.excite(request, self.level, &mut excitation[..hop]);

        let mut filtered = [[0.0; MAX_HOP]; 2];
        for (n, frame) in excitation[..hop].iter().enumerate() {
            self.rotations.approach(&self.lpc.rotations, 1.0 / (hop - n) as f32);
            for side in 0..outputs.len() {
                filtered[side][n] = self.lattices[side].filter(&self.rotations, frame[side]);
            }
        }
        for ((output, rendered), filtered) in outputs.iter_mut().zip(&mut self.rendered).zip(&filtered) {
            rendered.push(&filtered[..hop]);
            let samples = rendered.latest(hop + simd::LANES - 1);
            for (sample, Phase { start, taps }) in output.iter_mut().zip(&self.interpolator) {
                *sample += taps.iter().zip(&samples[*start..]).map(|(tap, sample)| tap * sample).sum::<f32>();
            }
        }
        None
    }
}
