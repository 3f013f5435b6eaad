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
mod correction;
mod crossfade;
mod lowest_note;
mod make_up;
mod mask;
mod phase_lock;
mod phases;
mod tape;

use rustfft::num_complex::Complex32;

use super::buses::Buses;
use super::curves::Curve;
use super::request::{Material, RenderRequest};
use super::unshifted::UnshiftedGains;
use super::voice_engine::VoiceEngine;
use crate::arrange::{PARTS, Part, ROOT_VOICE, Voice};
use crate::math::fft::Inverse;
use crate::math::simd::{self, Destinations, Kernels, Scattered};
use crate::render::analysis::{Analysis, Frame, Needs};
use crate::timing::Timing;
use correction::Correction;
use crossfade::Crossfade;
use lowest_note::LowestNote;
use make_up::MakeUp;
use mask::{Mask, MaskScratch};
use phases::{Motion, Phases, Workspace};

/// Leakage cancels itself in the input, and no longer once it is moved. It is held back in full
/// from this many octaves of shift on.
const LEAKY_OCTAVES: f32 = 1.0 / 6.0;
/// An attack has no steady frequencies, so it looks like leakage. More than this share of the depth blunts picks.
const DEPTH_ON_TAPE: f32 = 0.15;

/// One of the two [`Buses`].
#[derive(Clone, Copy)]
enum Bus {
    All,
    Root,
}

/// What is kept of one part from frame to frame.
struct PartTrack {
    phases: Phases,
    make_up: MakeUp,
    mask: Mask,
    /// Its gains in the last frame.
    gains: [f32; 2],
    /// Whether this hop makes it from the frame. Otherwise it is silent, or the input itself.
    is_shifted: bool,
    /// Whether it sounded in the last hop.
    was_heard: bool,
}

impl PartTrack {
    fn reset(&mut self) {
        self.phases.settle();
        self.mask.reset();
        (self.gains, self.is_shifted, self.was_heard) = Default::default();
    }
}

pub(super) struct Vocoder {
    kernels: Kernels,
    hop: usize,
    hop_rate: f32,
    lowest_note: LowestNote,
    correction: Correction,
    tracks: Vec<PartTrack>,
    work: Workspace,
    mask_scratch: MaskScratch,
    /// One part's bins, turned, and the frequencies that they go to, in cycles a hop.
    turned: Vec<Complex32>,
    moved_cycles: Vec<f32>,
    destinations: Destinations,
    spectra: [Scattered; 2],
    inverse: Inverse,
    /// For the bus of all voices, and for that of the root by itself.
    crossfade: Crossfade,
    root_crossfade: Crossfade,
}

impl Vocoder {
    /// Makes a vocoder for at most this many parts.
    pub fn new(timing: Timing, frame: &Frame, parts: usize) -> Self {
        let inverse = Inverse::new(frame.size());
        let capacity = frame.bins().centres.len();
        let track = |_| PartTrack {
            phases: Phases::new(timing, capacity),
            make_up: MakeUp::new(timing),
            mask: Mask::new(timing, capacity),
            gains: [0.0; 2],
            is_shifted: false,
            was_heard: false,
        };
        Self {
            kernels: simd::kernels(),
            hop: timing.hop,
            tracks: (0..parts).map(track).collect(),
            work: Workspace::new(timing, capacity),
            mask_scratch: MaskScratch::new(capacity),
            moved_cycles: vec![0.0; capacity],
            turned: vec![Complex32::ZERO; capacity],
            destinations: Destinations::new(capacity, inverse.bins.len()),
            spectra: [(); 2].map(|()| Scattered::new(inverse.bins.len())),
            crossfade: Crossfade::new(timing.hop),
            root_crossfade: Crossfade::new(timing.hop),
            hop_rate: timing.hop_rate() as f32,
            lowest_note: LowestNote::new(timing, capacity),
            correction: Correction::new(timing, capacity),
            inverse,
        }
    }

    /// Adds a part's bins to the spectra. Returns the share of the input itself that is to go with them.
    fn add_part(
        &mut self,
        Material { analysis, swell_gain, .. }: Material,
        index: usize,
        request: &RenderRequest,
        is_alone: bool,
        channels: usize,
    ) -> f32 {
        let (part, voice) = (&request.voices.parts[index], &request.voices.parts[index].voice);
        if self.tracks[index].phases.is_settled() {
            self.tracks[index].make_up.reset();
        }
        let (shift, bins_per_cycle) = (voice.ratio - 1.0, self.inverse.frame.len() as f32 / self.hop as f32);
        self.kernels.vectorise(
            #[inline(always)]
            || {
                let (frame, bins) = (analysis.frame(), analysis.frame().bins());
                let motion =
                    Motion { ratio: voice.ratio, correction: part.is_tuned.then_some(&self.correction) };
                let PartTrack { phases, make_up, mask, was_heard, .. } = &mut self.tracks[index];
                phases.advance_tape(frame, motion, is_alone);
                let (kept, gains) = (self.lowest_note.gains(), &mut self.work.gains);
                weigh_partials(analysis, voice, phases.tape.is_running(), kept, self.hop_rate, gains);
                phases.advance(self.kernels, frame, motion, &mut self.work);
                let make_up = make_up.gain(phases, bins, phases.tape.is_running());
                let gains = voice.gains.map(|gain| gain * make_up);

                // Notes that do not move are played as the input itself, less the bins of those that do. That is exact
                // when all of them move or none does.
                mask.follow(analysis, part.weights.as_ref(), *was_heard, &mut self.mask_scratch);
                let is_unmoved =
                    voice.is_unshifted() && phases.is_settled() && kept.is_empty() && swell_gain.is_none();
                let unshifted_share =
                    if is_unmoved && !mask.gains().is_empty() { mask.mean(bins) } else { 0.0 };

                for ((moved, centre), cycles) in
                    self.moved_cycles.iter_mut().zip(&bins.centres).zip(&bins.cycles)
                {
                    *moved = centre + shift * cycles;
                }
                if let Some(correction) = motion.correction {
                    self.moved_cycles
                        .iter_mut()
                        .zip(&correction.bins)
                        .for_each(|(moved, by)| *moved += voice.ratio * by);
                }
                for band in phases.tape.bins(frame).both() {
                    for (moved, centre) in self.moved_cycles[band.clone()].iter_mut().zip(&bins.centres[band])
                    {
                        *moved = centre * voice.ratio;
                    }
                }
                self.destinations.aim(self.moved_cycles.iter().map(|cycles| cycles * bins_per_cycle));
                for (channel, spectrum) in self.spectra[..channels].iter_mut().enumerate() {
                    self.kernels.multiply::<false>(
                        [bins.values(channel), &phases.rotations],
                        gains[channel],
                        &mut self.turned,
                    );
                    self.turned
                        .iter_mut()
                        .zip(mask.gains())
                        .for_each(|(turned, gain)| *turned *= gain - unshifted_share);
                    self.kernels.scatter(&self.turned, &self.destinations, spectrum);
                }

                for (channel, spectrum) in self.spectra[..channels].iter_mut().enumerate() {
                    let corrections = phases.tape.corrections(frame, &self.work.gains);
                    let (turned, moved_cycles) =
                        (&mut self.turned[..corrections.len()], &mut self.moved_cycles[..corrections.len()]);
                    for ((turned, moved), (partial, factor)) in
                        turned.iter_mut().zip(&mut *moved_cycles).zip(corrections)
                    {
                        let gain = gains[channel] * mask.gains().get(partial.bin).unwrap_or(&1.0);
                        (*turned, *moved) =
                            (partial.amplitudes[channel] * factor * gain, partial.cycles * voice.ratio);
                    }
                    self.destinations.aim(moved_cycles.iter().map(|cycles| cycles * bins_per_cycle));
                    self.kernels.scatter(turned, &self.destinations, spectrum);
                }
                unshifted_share
            },
        )
    }

    /// The crossfade that suits the way from the last frame's parts to these.
    fn curve(&mut self, parts: &[Part]) -> Curve {
        let (mut is_fading, mut would_leap) = (false, false);
        for (Part { voice, .. }, track) in parts.iter().zip(&mut self.tracks) {
            is_fading |= std::mem::replace(&mut track.gains, voice.gains) != voice.gains;
            would_leap |= !voice.is_silent() && track.phases.would_leap(voice.ratio);
        }
        match (would_leap, is_fading) {
            (true, _) => Curve::Rounded,
            (false, true) => Curve::Even,
            (false, false) => Curve::Early,
        }
    }

    /// Adds to a bus the hop that the spectra make so far. Only the first `channels` of them are in use, and an output
    /// beyond those repeats the last frame that was transformed.
    fn synthesise(&mut self, bus: Bus, channels: usize, curve: Curve, outputs: &mut [Vec<f32>]) {
        let crossfade = match bus {
            Bus::All => &mut self.crossfade,
            Bus::Root => &mut self.root_crossfade,
        };
        for (channel, output) in outputs.iter_mut().enumerate() {
            if channel < channels {
                self.spectra[channel].fold_into(&mut self.inverse.bins);
                self.inverse.run();
            }
            crossfade.add(channel, curve, &self.inverse.frame, output);
        }
    }

    fn keeps_one_note(&self, request: &RenderRequest) -> bool {
        request.lowest_note_only || !self.lowest_note.gains().is_empty()
    }
}

/// Writes each partial's gain in a voice.
#[inline(always)]
fn weigh_partials(
    analysis: &Analysis,
    voice: &Voice,
    is_tape: bool,
    kept: &[f32],
    hop_rate: f32,
    gains: &mut [f32],
) {
    let partials = analysis.frame().partials();
    let depth =
        (voice.ratio.log2().abs() / LEAKY_OCTAVES).min(1.0) * if is_tape { DEPTH_ON_TAPE } else { 1.0 };
    gains
        .iter_mut()
        .zip(partials.leakage())
        .for_each(|(gain, leakage)| *gain = 1.0 / (1.0 + depth * leakage));
    gains.iter_mut().zip(kept).for_each(|(gain, kept)| *gain *= kept);
    if voice.formant_ratio != voice.ratio {
        let formants = analysis.envelope().gains(voice.ratio / voice.formant_ratio);
        for (gain, cycles) in gains.iter_mut().zip(partials.cycles()) {
            *gain *= formants.at(cycles * hop_rate);
        }
    }
}

impl VoiceEngine for Vocoder {
    fn reset(&mut self) {
        self.lowest_note.reset();
        self.correction.reset();
        self.crossfade.reset();
        self.root_crossfade.reset();
        self.tracks.iter_mut().for_each(PartTrack::reset);
    }

    fn forget(&mut self) {
        self.tracks.iter_mut().for_each(|track| track.phases.unlock());
    }

    fn needs_frame(&self) -> bool {
        self.tracks.iter().any(|track| track.is_shifted)
    }

    fn includes_swell(&self) -> bool {
        true
    }

    fn prepare(&mut self, material: Material, request: &RenderRequest) -> Needs {
        let (keeps_one_note, mut needs) = (self.keeps_one_note(request), Needs::default());
        for (Part { voice, weights, is_tuned }, track) in request.voices.parts.iter().zip(&mut self.tracks) {
            let is_whole = !keeps_one_note
                && material.swell_gain.is_none()
                && weights.is_none()
                && track.mask.gains().is_empty();
            let is_the_input = voice.is_unshifted() && is_whole && !is_tuned && track.phases.is_settled();
            track.is_shifted = !voice.is_silent() && !material.input.is_silent() && !is_the_input;
            if track.is_shifted {
                let owners = *is_tuned || request.lowest_note_only;
                let shares = owners || weights.is_some();
                needs = needs.or(Needs {
                    frame: true,
                    envelope: voice.formant_ratio != voice.ratio,
                    shares,
                    owners,
                });
            }
        }
        self.tracks[request.voices.parts.len()..]
            .iter_mut()
            .filter(|track| track.is_shifted)
            .for_each(PartTrack::reset);
        needs
    }

    fn render(
        &mut self,
        material: Material,
        request: &RenderRequest,
        buses: Buses,
    ) -> Option<UnshiftedGains> {
        let Material { input, analysis, .. } = material;
        let (parts, keeps_one_note) = (request.voices.parts, self.keeps_one_note(request));
        // For each part, the share of the input itself that goes with it.
        let (curve, mut unshifted_share) = (self.curve(parts), [0.0; PARTS]);
        let (mut shifted, mut is_centred, mut is_tuned) = (0, true, false);
        for ((part, track), unshifted_share) in parts.iter().zip(&mut self.tracks).zip(&mut unshifted_share) {
            if track.is_shifted {
                shifted += 1;
                is_centred &= part.voice.gains[0] == part.voice.gains[1];
                is_tuned |= part.is_tuned;
            } else {
                track.phases.settle();
                track.mask.reset();
                *unshifted_share = f32::from(part.voice.is_unshifted() && !keeps_one_note);
            }
        }

        let channels = match shifted {
            0 => 0,
            _ if is_centred => input.channels(),
            _ => buses.all.len(),
        };
        match request.pitch_targets.filter(|_| is_tuned) {
            Some(pitch_targets) => self.kernels.vectorise(
                #[inline(always)]
                || self.correction.follow(analysis, pitch_targets),
            ),
            None => self.correction.reset(),
        }
        if channels == 0 {
            self.lowest_note.reset();
            self.inverse.frame.fill(0.0);
        } else {
            self.lowest_note.follow(analysis, request);
            self.spectra[..channels].iter_mut().for_each(Scattered::clear);
        }
        let is_alone = parts.iter().filter(|part| !part.voice.is_silent()).count() == 1;
        let mut unshifted = UnshiftedGains { all: [0.0; 2], root: [0.0; 2], curve };
        for (index, (part, mut unshifted_share)) in parts.iter().zip(unshifted_share).enumerate() {
            if self.tracks[index].is_shifted {
                unshifted_share = self.add_part(material, index, request, is_alone, channels);
            }
            unshifted.all = [0, 1].map(|side| unshifted.all[side] + unshifted_share * part.voice.gains[side]);
            if index == ROOT_VOICE && !buses.root.is_empty() {
                let channels = if self.tracks[index].is_shifted { channels } else { 0 };
                self.inverse.frame.fill(0.0);
                self.synthesise(Bus::Root, channels, curve, buses.root);
                unshifted.root = unshifted.all;
            }
        }
        for (part, track) in parts.iter().zip(&mut self.tracks) {
            track.was_heard = !part.voice.is_silent() && !input.is_silent();
        }
        if buses.root.is_empty() {
            self.root_crossfade.reset();
        }
        self.synthesise(Bus::All, channels, curve, buses.all);
        Some(unshifted)
    }
}
