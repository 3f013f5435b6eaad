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

mod crossfade;
mod lowest_note;
mod make_up;
mod phases;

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
            work: Workspace::new(capacity),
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

    fn add_voice(&mut self, analysis: &Analysis, place: usize, voice: &Voice, channels: usize) {
        if self.phases[place].is_settled() {
            self.make_ups[place].reset();
        }
        let (shift, bins_per_cycle) = (voice.ratio - 1.0, self.inverse.frame.len() as f32 / self.hop as f32);
        dispatch!(self.level, simd => {
            self.weigh_partials(analysis, voice);
            let (partials, bins, phases) = (analysis.frame().partials(), analysis.frame().bins(), &mut self.phases[place]);
            phases.advance(simd, partials, bins, voice.ratio, &mut self.work);
            let make_up = self.make_ups[place].gain(simd, phases, bins, partials.attack.is_some());
            let places = bins.centres.iter().zip(&bins.cycles).map(|(centre, cycles)| centre + shift * cycles);
            self.destinations.aim(places.map(|cycles| cycles * bins_per_cycle));
            for (channel, spectrum) in self.spectra[..channels].iter_mut().enumerate() {
                let (gain, values) = (voice.gains[channel] * make_up, bins.values(channel));
                for ((turned, value), rotation) in self.turned.iter_mut().zip(values).zip(&phases.rotations) {
                    *turned = value * rotation * gain;
                }
                spectrum.add(simd, &self.turned, &self.destinations);
            }
        });
    }

    /// Gives each partial its gain in this voice.
    #[inline(always)]
    fn weigh_partials(&mut self, analysis: &Analysis, voice: &Voice) {
        let (partials, gains) = (analysis.frame().partials(), &mut self.work.gains);
        let depth = (voice.ratio.log2().abs() / LEAKY_OCTAVES).min(1.0);
        gains
            .iter_mut()
            .zip(partials.leakage())
            .for_each(|(gain, stray)| *gain = 1.0 / (1.0 + depth * stray));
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
            self.lowest_note.follow(analysis.frame().partials(), request.lowest_note_only);
            self.spectra[..channels].iter_mut().for_each(Scattered::clear);
            for (place, voice) in voices.iter().enumerate().filter(|(place, _)| shifted[*place]) {
                self.add_voice(analysis, place, voice, channels);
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
