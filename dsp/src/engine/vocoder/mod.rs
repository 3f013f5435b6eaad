//! The phase vocoder's synthesis: every voice moves and turns the same partials, and all voices
//! bound for a channel share one inverse FFT.

mod lowest_note;

use fearless_simd::{Level, dispatch};

use super::{Renderer, Score};
use crate::analysis::{Analysis, Partials, hann_rise};
use crate::envelope::Envelope;
use crate::simd::{self, GrainMoves, SplitSpectrum};
use crate::source::Source;
use crate::timing::Timing;
use crate::transform::Inverse;
use crate::voice::{MAX_VOICES, Voice};
use lowest_note::LowestNote;

/// How long a voice back at unity takes to turn its partials into line with the input. Quicker
/// bends the low partials further while it lasts; slower is heard as being out of tune.
const SETTLE_MS: f32 = 50.0;

/// A change of ratio in one hop that is a leap rather than a bend.
const LEAP: f32 = 0.01;

/// What a voice carries from frame to frame.
struct Phases {
    /// For each partial, the turns by which it is ahead of the input.
    turns: Vec<f32>,
    ratio: f32,
    /// Hops at unity until the voice is the input itself. At zero, `turns` count as zero.
    unsettled_hops: usize,
}

pub(super) struct Vocoder {
    level: Level,
    hop: usize,
    settle_hops: usize,
    hop_rate: f32,
    analysis: Analysis,
    envelope: Envelope,
    lowest_note: LowestNote,
    phases: [Phases; MAX_VOICES],
    /// The turns that a voice's partials inherit from the frame before.
    inherited: Vec<f32>,
    moves: GrainMoves,
    spectra: [SplitSpectrum; 2],
    inverse: Inverse,
    /// Crossfades from one frame's centre to the next. In the straight one, their small errors of
    /// frequency cancel. The rounded one has no corners to tick while a voice leaps.
    straight_fade: Vec<f32>,
    rounded_fade: Vec<f32>,
    is_leaping: bool,
    /// For each output, the last frame's hop after its centre, and its gain for the input itself.
    overlap: [Vec<f32>; 2],
    direct_gains: [f32; 2],
}

impl Vocoder {
    pub fn new(timing: Timing) -> Self {
        let analysis = Analysis::new(timing);
        let inverse = Inverse::new(analysis.size());
        let capacity = analysis.capacity();
        Self {
            level: Level::new(),
            hop: timing.hop,
            settle_hops: timing.hops(SETTLE_MS),
            phases: std::array::from_fn(|_| Phases {
                turns: vec![0.0; capacity],
                ratio: 1.0,
                unsettled_hops: 0,
            }),
            inherited: vec![0.0; capacity],
            moves: GrainMoves::new(capacity),
            spectra: [(); 2].map(|()| SplitSpectrum::new(inverse.bins.len())),
            straight_fade: (0..timing.hop).map(|n| n as f32 / timing.hop as f32).collect(),
            rounded_fade: (0..timing.hop).map(|n| hann_rise(n as f64 / timing.hop as f64)).collect(),
            is_leaping: false,
            overlap: [(); 2].map(|()| vec![0.0; timing.hop]),
            direct_gains: [0.0; 2],
            hop_rate: timing.hop_rate() as f32,
            envelope: Envelope::new(),
            lowest_note: LowestNote::new(timing, capacity),
            inverse,
            analysis,
        }
    }

    fn add_voice(&mut self, place: usize, voice: &Voice, channels: usize) {
        let partials = self.analysis.partials();
        let phases = &mut self.phases[place];
        self.is_leaping |= (voice.ratio - phases.ratio).abs() > LEAP && phases.unsettled_hops > 0;
        phases.advance(partials, voice.ratio, &mut self.inherited, self.settle_hops);
        let bins_per_cycle = self.inverse.frame.len() as f32 / self.hop as f32;
        dispatch!(self.level, simd => {
            self.moves.plan(simd, &phases.turns, &partials.cycles, (voice.ratio - 1.0) * bins_per_cycle);
            self.moves.scale(self.lowest_note.gains().iter().copied());
            if voice.formant_ratio != voice.ratio {
                let gains = self.envelope.gains(voice.ratio / voice.formant_ratio);
                self.moves.scale(partials.cycles.iter().map(|cycles| gains.at(cycles * self.hop_rate)));
            }
            for (channel, spectrum) in self.spectra[..channels].iter_mut().enumerate() {
                simd::add_grains(simd, partials.grains(channel), &self.moves, voice.gains[channel], spectrum);
            }
        });
    }

    /// Fades from the last frame to this one, whose centre is its first sample.
    fn crossfade(&mut self, channel: usize, input: &[f32], direct_gain: f32, output: &mut [f32]) {
        let (old_gain, overlap) = (self.direct_gains[channel], &mut self.overlap[channel]);
        let new = &self.inverse.frame[self.inverse.frame.len() - self.hop..];
        let fade = if self.is_leaping { &self.rounded_fade } else { &self.straight_fade };
        let frames = overlap.iter().zip(new);
        for (((output, fade), input), (old, new)) in output.iter_mut().zip(fade).zip(input).zip(frames) {
            *output += old + fade * (new - old) + input * (old_gain + fade * (direct_gain - old_gain));
        }
        overlap.copy_from_slice(&self.inverse.frame[..self.hop]);
        self.direct_gains[channel] = direct_gain;
    }
}

impl Renderer for Vocoder {
    fn reset(&mut self) {
        self.analysis.rest();
        self.lowest_note.rest();
        self.phases.iter_mut().for_each(|phases| phases.unsettled_hops = 0);
        self.overlap.iter_mut().for_each(|overlap| overlap.fill(0.0));
        self.direct_gains = [0.0; 2];
    }

    fn render(&mut self, source: &Source, score: &Score, outputs: &mut [Vec<f32>]) {
        let (voices, lowest_note) = (&score.voices, super::wants_lowest_note(score.settings));
        let is_masked = lowest_note || !self.lowest_note.gains().is_empty();
        let mut direct_gains = [0.0; 2];
        let mut shifted = [false; MAX_VOICES];
        self.is_leaping = false;
        for ((voice, phases), shifted) in voices.iter().zip(&mut self.phases).zip(&mut shifted) {
            if voice.is_silent() || source.is_silent() {
                phases.unsettled_hops = 0;
            }
            if (voice.ratio, voice.formant_ratio) == (1.0, 1.0) && !is_masked && phases.unsettled_hops == 0 {
                direct_gains = [0, 1].map(|side| direct_gains[side] + voice.gains[side]);
            } else {
                *shifted = !voice.is_silent() && !source.is_silent();
            }
        }

        let centred =
            voices.iter().zip(shifted).all(|(voice, shifted)| !shifted || voice.gains[0] == voice.gains[1]);
        let channels = match shifted.contains(&true) {
            false => 0,
            true if centred => source.channels(),
            true => outputs.len(),
        };
        if channels == 0 {
            self.analysis.rest();
            self.lowest_note.rest();
            self.inverse.frame.fill(0.0);
        } else {
            self.analysis.analyse(source);
            self.lowest_note.follow(self.analysis.partials(), lowest_note);
            if voices
                .iter()
                .zip(shifted)
                .any(|(voice, shifted)| shifted && voice.formant_ratio != voice.ratio)
            {
                let (power, bin_hz) = self.analysis.power();
                self.envelope.estimate(power, bin_hz, score.settings.formant_detail);
            }
            self.spectra[..channels].iter_mut().for_each(SplitSpectrum::clear);
            for (place, voice) in voices.iter().enumerate().filter(|(place, _)| shifted[*place]) {
                self.add_voice(place, voice, channels);
            }
        }

        for (channel, output) in outputs.iter_mut().enumerate() {
            if channel < channels {
                self.spectra[channel].fold_into(&mut self.inverse.bins);
                self.inverse.run();
            }
            self.crossfade(channel, source.played(channel), direct_gains[channel], output);
        }
    }
}

impl Phases {
    /// Turns each partial by exactly its change of frequency over the hop.
    fn advance(&mut self, partials: &Partials, ratio: f32, inherited: &mut Vec<f32>, settle_hops: usize) {
        let count = partials.cycles.len();
        if self.unsettled_hops == 0 {
            self.ratio = ratio;
            inherited[..count].fill(0.0);
        } else {
            for (turns, &parent) in inherited.iter_mut().zip(&partials.parents) {
                *turns = self.turns[parent];
            }
        }
        // With the mean ratio, this frame and the last agree in phase half way between their centres.
        let stretch = (self.ratio + ratio) / 2.0 - 1.0;
        let mut keep = 1.0;
        if ratio == 1.0 {
            keep -= 1.0 / self.unsettled_hops.max(1) as f32;
            self.unsettled_hops = self.unsettled_hops.saturating_sub(1);
        } else {
            self.unsettled_hops = settle_hops;
        }
        for (turns, cycles) in inherited.iter_mut().zip(&partials.cycles) {
            *turns = simd::wrap(*turns + stretch * cycles) * keep;
        }
        // A pick's partials are in line with the input at the instant of the attack, which keeps it sharp.
        for &partial in &partials.picked {
            inherited[partial] =
                simd::wrap((ratio - 1.0) * partials.cycles[partial] * partials.attack.unwrap_or(0.0));
        }
        std::mem::swap(&mut self.turns, inherited);
        self.ratio = ratio;
    }
}
