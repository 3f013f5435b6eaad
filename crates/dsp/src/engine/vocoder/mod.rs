//! The phase vocoder's synthesis, by peak shifting: J. Laroche and M. Dolson, "New phase-vocoder
//! techniques for pitch-shifting, harmonizing and other exotic effects", WASPAA 1999.
//!
//! With frequencies in cycles a hop and angles in turns, a voice of ratio `r` does this to bin `k`
//! of frame `m`, whose own frequency is `c(k)` and whose partial `p` has the frequency `f(p)`:
//!
//! ```text
//! angle(p, m) = angle(p, m - 1) + (r - 1) f(p)               phase propagation
//! Y(c(k) + (r - 1) f(p)) += X(k) gain(p) exp(2 pi i angle(p, m))
//! ```
//!
//! All a partial's bins turn alike, which is the identity phase locking of the same authors'
//! "Improved phase vocoder time-scale modification of audio", 1999. All voices bound for a channel
//! share one inverse FFT, of which only the two hops around the centre are played.
//!
//! That alone lets a note's harmonics drift out of line. [`tape`] starts each note in line, and
//! [`alignment`] keeps it so.

mod alignment;
mod crossfade;
mod lowest_note;
mod make_up;
mod phases;
mod tape;

use rustfft::num_complex::Complex32;

use super::renderer::{RenderRequest, Renderer};
use crate::analysis::{Analysis, Frame, Needs};
use crate::input::Source;
use crate::math::fft::Inverse;
use crate::math::simd::{self, Destinations, Level, Scattered, dispatch};
use crate::timing::Timing;
use crate::voice::{MAX_VOICES, Voice, Voices};
use crossfade::{Crossfade, Curve};
use lowest_note::LowestNote;
use make_up::MakeUp;
use phases::{Phases, Workspace};

/// Leakage cancels itself in the input, and no longer once it is moved. It is held back in full
/// from this many octaves of shift on.
const LEAKY_OCTAVES: f32 = 1.0 / 6.0;
/// An attack has no steady frequencies, so it looks like leakage. More than this share of the depth blunts picks.
const DEPTH_ON_TAPE: f32 = 0.15;

pub(super) struct Vocoder {
    level: Level,
    hop: usize,
    hop_rate: f32,
    lowest_note: LowestNote,
    phases: [Phases; MAX_VOICES],
    make_ups: [MakeUp; MAX_VOICES],
    work: Workspace,
    /// One voice's bins, turned, and where they go.
    turned: Vec<Complex32>,
    places: Vec<f32>,
    destinations: Destinations,
    spectra: [Scattered; 2],
    inverse: Inverse,
    crossfade: Crossfade,
    /// Each voice's gains in the last frame.
    gains: [[f32; 2]; MAX_VOICES],
    /// Which voices this hop makes from the frame. The others are silent, or the input itself.
    shifted: [bool; MAX_VOICES],
}

impl Vocoder {
    pub fn new(timing: Timing, frame: &Frame) -> Self {
        let inverse = Inverse::new(frame.size());
        let capacity = frame.bins().centres.len();
        Self {
            level: simd::level(),
            hop: timing.hop,
            phases: std::array::from_fn(|_| Phases::new(timing, capacity)),
            make_ups: [MakeUp::new(timing); MAX_VOICES],
            work: Workspace::new(timing, capacity),
            places: vec![0.0; capacity],
            turned: vec![Complex32::ZERO; capacity],
            destinations: Destinations::new(capacity, inverse.bins.len()),
            spectra: [(); 2].map(|()| Scattered::new(inverse.bins.len())),
            crossfade: Crossfade::new(timing.hop),
            gains: Default::default(),
            hop_rate: timing.hop_rate() as f32,
            shifted: [false; MAX_VOICES],
            lowest_note: LowestNote::new(timing, capacity),
            inverse,
        }
    }

    fn add_voice(
        &mut self,
        analysis: &Analysis,
        place: usize,
        voice: &Voice,
        is_alone: bool,
        channels: usize,
    ) {
        if self.phases[place].is_settled() {
            self.make_ups[place].reset();
        }
        let (shift, bins_per_cycle) = (voice.ratio - 1.0, self.inverse.frame.len() as f32 / self.hop as f32);
        dispatch!(self.level, simd => {
            let (frame, bins) = (analysis.frame(), analysis.frame().bins());
            self.phases[place].advance_tape(frame, voice.ratio, is_alone);
            self.weigh_partials(analysis, voice, self.phases[place].tape.is_running());
            let phases = &mut self.phases[place];
            phases.advance(simd, frame, voice.ratio, &mut self.work);
            let make_up = self.make_ups[place].gain(simd, phases, bins, phases.tape.is_running());
            let gains = voice.gains.map(|gain| gain * make_up);

            for ((place, centre), cycles) in self.places.iter_mut().zip(&bins.centres).zip(&bins.cycles) {
                *place = centre + shift * cycles;
            }
            for band in phases.tape.bins(frame) {
                for (place, centre) in self.places[band.clone()].iter_mut().zip(&bins.centres[band]) {
                    *place = centre * voice.ratio;
                }
            }
            self.destinations.aim(self.places.iter().map(|cycles| cycles * bins_per_cycle));
            for (channel, spectrum) in self.spectra[..channels].iter_mut().enumerate() {
                simd::multiply::<_, false>(simd, [bins.values(channel), &phases.rotations], gains[channel], &mut self.turned);
                spectrum.add(simd, &self.turned, &self.destinations);
            }

            for (channel, spectrum) in self.spectra[..channels].iter_mut().enumerate() {
                let corrections = phases.tape.corrections(frame, &self.work.gains);
                let (turned, places) = (&mut self.turned[..corrections.len()], &mut self.places[..corrections.len()]);
                for ((turned, place), (partial, factor)) in turned.iter_mut().zip(&mut *places).zip(corrections) {
                    (*turned, *place) = (partial.amplitudes[channel] * factor * gains[channel], partial.cycles * voice.ratio);
                }
                self.destinations.aim(places.iter().map(|cycles| cycles * bins_per_cycle));
                spectrum.add(simd, turned, &self.destinations);
            }
        });
    }

    /// Gives each partial its gain in this voice.
    #[inline(always)]
    fn weigh_partials(&mut self, analysis: &Analysis, voice: &Voice, is_tape: bool) {
        let (partials, gains) = (analysis.frame().partials(), &mut self.work.gains);
        let depth =
            (voice.ratio.log2().abs() / LEAKY_OCTAVES).min(1.0) * if is_tape { DEPTH_ON_TAPE } else { 1.0 };
        gains
            .iter_mut()
            .zip(partials.leakage())
            .for_each(|(gain, leakage)| *gain = 1.0 / (1.0 + depth * leakage));
        gains.iter_mut().zip(self.lowest_note.gains()).for_each(|(gain, kept)| *gain *= kept);
        if voice.formant_ratio != voice.ratio {
            let formants = analysis.envelope().gains(voice.ratio / voice.formant_ratio);
            for (gain, cycles) in gains.iter_mut().zip(partials.cycles()) {
                *gain *= formants.at(cycles * self.hop_rate);
            }
        }
    }

    /// The crossfade that suits the way from the last frame's voices to these.
    fn curve(&mut self, voices: &Voices) -> Curve {
        let gains = voices.map(|voice| voice.gains);
        let is_fading = std::mem::replace(&mut self.gains, gains) != gains;
        let mut sounding = voices.iter().zip(&self.phases).filter(|(voice, _)| !voice.is_silent());
        match (sounding.any(|(voice, phases)| phases.would_leap(voice.ratio)), is_fading) {
            (true, _) => Curve::Rounded,
            (false, true) => Curve::Even,
            (false, false) => Curve::Early,
        }
    }
}

impl Renderer for Vocoder {
    fn reset(&mut self) {
        self.lowest_note.reset();
        self.phases.iter_mut().for_each(Phases::settle);
        self.crossfade.reset();
        (self.gains, self.shifted) = Default::default();
    }

    fn needs_frame(&self) -> bool {
        self.shifted.contains(&true)
    }

    fn prepare(&mut self, source: &Source, request: &RenderRequest) -> Needs {
        let is_masked = request.lowest_note_only || !self.lowest_note.gains().is_empty();
        let mut envelope = false;
        for ((voice, phases), shifted) in request.voices.iter().zip(&self.phases).zip(&mut self.shifted) {
            let is_the_input = voice.is_unshifted() && !is_masked && phases.is_settled();
            *shifted = !voice.is_silent() && !source.is_silent() && !is_the_input;
            envelope |= *shifted && voice.formant_ratio != voice.ratio;
        }
        Needs { frame: self.needs_frame(), envelope }
    }

    fn render(
        &mut self,
        source: &Source,
        analysis: &Analysis,
        request: &RenderRequest,
        outputs: &mut [Vec<f32>],
    ) {
        let (voices, shifted) = (&request.voices, self.shifted);
        let is_masked = request.lowest_note_only || !self.lowest_note.gains().is_empty();
        let mut direct_gains = [0.0; 2];
        let curve = self.curve(voices);
        for ((voice, phases), shifted) in voices.iter().zip(&mut self.phases).zip(shifted) {
            if !shifted {
                phases.settle();
                if voice.is_unshifted() && !is_masked {
                    direct_gains = [0, 1].map(|side| direct_gains[side] + voice.gains[side]);
                }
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
            self.lowest_note.reset();
            self.inverse.frame.fill(0.0);
        } else {
            self.lowest_note.follow(analysis.frame(), request.lowest_note_only);
            self.spectra[..channels].iter_mut().for_each(Scattered::clear);
            let is_alone = voices.iter().filter(|voice| !voice.is_silent()).count() == 1;
            for (place, voice) in voices.iter().enumerate().filter(|(place, _)| shifted[*place]) {
                self.add_voice(analysis, place, voice, is_alone, channels);
            }
        }

        for (channel, output) in outputs.iter_mut().enumerate() {
            if channel < channels {
                self.spectra[channel].fold_into(&mut self.inverse.bins);
                self.inverse.run();
            }
            let direct = (source.played(channel), direct_gains[channel]);
            self.crossfade.add(channel, curve, &self.inverse.frame, direct, output);
        }
    }
}
