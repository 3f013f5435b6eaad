//! An attack, played as tape: the input read at the voice's speed, which keeps its waveform exactly.
//!
//! A new note's partials cannot be told apart yet, and each cycle that one slipped would turn it for
//! good. So from the onset `t0` on, the voice reads the input at `t + lead`, with `lead = (r - 1)(t - t0)`:
//!
//! ```text
//! Y(r c(k)) += X(k) exp(2 pi i c(k) lead)
//! ```
//!
//! The partials then go on from the angles that this leaves them with. A partial `S` that was ringing
//! before must not leap to the tape's angle, so `survival S (its own rotation - the tape's)` is added.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use crate::math::simd::{self, Kernels};
use crate::render::analysis::{Frame, MOST_RINGING, Onset, PerBand, RingingPartial};
use crate::timing::Timing;

/// The tape runs this long at most in the low band and in the high one, whose frame parts partials sooner.
const LONGEST_MS: PerBand<f32> = PerBand { low: 48.0, high: 32.0 };
/// It runs until this age at least, so that the pick's click is on it at any interval.
const SHORTEST_MS: f32 = 1.5;
/// The bins fade to it over this time, which every response has between hearing an onset and playing it.
const RISE_MS: f32 = 2.0;
/// A slowed tape ends this far behind the playing. Further keeps more of the attack, and delays the tone.
const MOST_BEHIND_MS: f32 = 7.0;
/// A quickened one ends where it would run out of input, or this far ahead. The prediction knows too little of a
/// new note to be played.
const MOST_AHEAD_MS: f32 = 6.0;
/// After a soft onset the tape may start this far off, to where it goes on best from the ringing partials.
const SPLICE_REACH_MS: f32 = 1.5;
const SPLICE_STEPS: i8 = 16;
/// The correlation that the furthest start gives up. Less moves notes off their time for little gain.
const SPLICE_COST: f32 = 0.2;
/// Once the frame has a ringing partial again, it draws it back to its own angle with this time constant.
const RECOVERY_S: f64 = 0.0075;
/// The window's fall away from its centre is made up for down to this gain.
const LEAST_WINDOW: f32 = 0.7;
/// The ringing partials are added until the bins have this little of the tape left.
const LEAST_SHARE: f32 = 0.02;

pub(super) struct Tape {
    hop_ms: f32,
    most_ahead_ms: f32,
    recovery: f32,
    /// Hops by which the tape is ahead of the frame's centre.
    lead_hops: f32,
    /// Whether it runs in the low band and in the high one.
    running: PerBand<bool>,
    /// How much of the low band's rotations is the tape's.
    share: f32,
    /// Each ringing partial's own rotation, with its gain.
    ringing: Vec<Complex32>,
}

impl Tape {
    pub fn new(timing: Timing) -> Self {
        let heard_ms = (timing.lookahead / timing.hop - 1) as f32 * timing.hop_ms();
        Self {
            hop_ms: timing.hop_ms(),
            most_ahead_ms: heard_ms.min(MOST_AHEAD_MS),
            recovery: 1.0 - timing.kept_in_a_hop(RECOVERY_S),
            lead_hops: 0.0,
            running: PerBand { low: false, high: false },
            share: 0.0,
            ringing: Vec::with_capacity(MOST_RINGING),
        }
    }

    pub fn stop(&mut self) {
        (self.running, self.share) = (PerBand { low: false, high: false }, 0.0);
        self.ringing.clear();
    }

    pub fn is_running(&self) -> bool {
        self.running.low || self.running.high
    }

    /// The bins that are played as tape, for each band.
    pub fn bins(&self, frame: &Frame) -> PerBand<Range<usize>> {
        let (low, count) = (&frame.bins().low, frame.bins().centres.len());
        PerBand {
            low: if self.running.low { low.clone() } else { 0..0 },
            high: if self.running.high { low.end..count } else { 0..0 },
        }
    }

    /// Starts at an onset. `rotations` has each bin's in the last frame, if the voice had one.
    /// A voice among others must not be spliced, or it would add to them differently at each pick.
    #[inline(always)]
    pub fn start(&mut self, frame: &Frame, rotations: Option<&[Complex32]>, shift: f32, may_splice: bool) {
        let partials = frame.ringing();
        self.stop();
        let onward = |partial: &RingingPartial| simd::rotation(simd::wrap(shift * partial.cycles));
        if let Some(rotations) = rotations {
            self.ringing.extend(partials.iter().map(|partial| rotations[partial.bin] * onward(partial)));
        }
        (self.lead_hops, self.running, self.share) = (
            shift * frame.attack().age_hops(),
            PerBand { low: true, high: true },
            (self.hop_ms / RISE_MS).min(1.0),
        );
        if may_splice && frame.attack().onset == Onset::Soft {
            self.lead_hops += self.best_splice(partials);
        }
    }

    /// The change of lead at which the tape correlates best with the ringing partials as they now sound.
    #[inline(always)]
    fn best_splice(&self, partials: &[RingingPartial]) -> f32 {
        let (mut cycles, mut weighted, mut total) =
            ([0.0; MOST_RINGING], [Complex32::ZERO; MOST_RINGING], f32::MIN_POSITIVE);
        for (n, (partial, rotation)) in partials.iter().zip(&self.ringing).enumerate() {
            let power = partial.power();
            (cycles[n], weighted[n]) = (partial.cycles, rotation * power);
            total += power;
        }
        let mut best = (f32::MIN, 0.0);
        for along in (-SPLICE_STEPS..=SPLICE_STEPS).map(|step| f32::from(step) / f32::from(SPLICE_STEPS)) {
            let change = along * SPLICE_REACH_MS / self.hop_ms;
            let correlation = simd::sum_of::<MOST_RINGING>(
                #[inline(always)]
                |n| (weighted[n] * simd::rotation(simd::wrap(-(self.lead_hops + change) * cycles[n]))).re,
            );
            let score = correlation / total - SPLICE_COST * along * along;
            best = if score > best.0 { (score, change) } else { best };
        }
        best.1
    }

    /// Moves on by a hop, in which the ratio was `shift` over 1.
    #[inline(always)]
    pub fn advance(&mut self, frame: &Frame, shift: f32) {
        if self.is_running() || self.share > 0.0 {
            self.lead_hops += shift;
        }
        let (age_ms, lead_ms) = (frame.attack().age_ms(), self.lead_hops * self.hop_ms);
        for (running, longest_ms) in
            [(&mut self.running.low, LONGEST_MS.low), (&mut self.running.high, LONGEST_MS.high)]
        {
            *running &= age_ms < SHORTEST_MS
                || (age_ms < longest_ms && (-MOST_BEHIND_MS..self.most_ahead_ms).contains(&lead_ms));
        }
        if self.running.low {
            self.share = (self.share + self.hop_ms / RISE_MS).min(1.0);
        } else {
            self.share = if self.share > LEAST_SHARE { self.share * (1.0 - frame.bins().share) } else { 0.0 };
        }
        self.ringing.truncate(frame.ringing().len());
        self.turn_ringing(frame, |partial| shift * partial.cycles);
    }

    /// Turns each ringing partial on by so many turns.
    #[inline(always)]
    pub fn turn_ringing(&mut self, frame: &Frame, turns: impl Fn(&RingingPartial) -> f32) {
        for (rotation, partial) in self.ringing.iter_mut().zip(frame.ringing()) {
            *rotation *= simd::rotation(simd::wrap(turns(partial)));
        }
    }

    /// Writes the tape's rotation for each bin on it, and gives their partials the angles that it has there.
    /// Off the tape, a ringing partial that the new note had hidden gets its own angle back.
    #[inline(always)]
    pub fn steer(&self, kernels: Kernels, frame: &Frame, turns: &mut [f32], scratch: &mut TapeWorkspace) {
        let (partials, bins) = (frame.partials(), frame.bins());
        for band in self.bins(frame).both() {
            for (rotation, centre) in scratch.rotations[band.clone()].iter_mut().zip(&bins.centres[band]) {
                *rotation = simd::rotation(simd::wrap(self.lead_hops * centre));
            }
        }
        if self.running.high {
            for (turns, cycles) in turns.iter_mut().zip(partials.cycles()).skip(partials.low().end) {
                *turns = simd::wrap(self.lead_hops * cycles);
            }
        }
        let ringing = self.ringing.iter().zip(frame.ringing());
        if !self.running.low {
            for (rotation, partial) in ringing.filter(|(_, partial)| partial.sameness > 0.0) {
                let turns = &mut turns[partial.owner];
                *turns +=
                    self.recovery * partial.sameness * simd::wrap(simd::angle_in_turns(*rotation) - *turns);
            }
            return;
        }
        // A partial's angle is that from its amplitude in the input to its amplitude in the voice.
        scratch.overlaps[partials.low()].fill(Complex32::ZERO);
        for channel in 0..2 {
            if channel < bins.channels() {
                let taped =
                    bins.values(channel)[bins.low.clone()].iter().zip(&scratch.rotations[bins.low.clone()]);
                scratch.played[bins.low.clone()]
                    .iter_mut()
                    .zip(taped)
                    .for_each(|(played, (value, rotation))| *played = value * rotation);
                partials.sum_low(kernels, &scratch.played, &mut scratch.amplitudes);
            }
            for partial in partials.low() {
                scratch.overlaps[partial] +=
                    scratch.amplitudes[partial] * bins.amplitudes(partial)[channel].conj();
            }
        }
        for (rotation, partial) in ringing {
            let own = rotation / (rotation.norm_sqr().sqrt() + 1e-9);
            scratch.overlaps[partial.owner] += (own - self.rotation_at(partial)) * partial.overlap;
        }
        for (turns, &overlap) in turns[partials.low()].iter_mut().zip(&scratch.overlaps[partials.low()]) {
            *turns = simd::angle_in_turns(overlap);
        }
    }

    /// Puts the rotations from [`Self::steer`], with their partials' gains, over the bins' own.
    #[inline(always)]
    pub fn play(&self, frame: &Frame, gains: &[f32], scratch: &TapeWorkspace, rotations: &mut [Complex32]) {
        let share = if self.running.low { self.share } else { 1.0 };
        for (band, window) in self.bins(frame).both().into_iter().zip(frame.windows_at(self.lead_hops).both())
        {
            let (taped, make_up) = (
                scratch.rotations[band.clone()].iter().zip(&frame.bins().owners[band.clone()]),
                1.0 / window.max(LEAST_WINDOW),
            );
            for (rotation, (taped, &owner)) in rotations[band].iter_mut().zip(taped) {
                *rotation += (taped * (gains[owner as usize] * make_up) - *rotation) * share;
            }
        }
    }

    /// Each ringing partial, and the factor with which it is to be added to the tape.
    #[inline(always)]
    pub fn corrections<'a>(
        &'a self,
        frame: &'a Frame,
        gains: &'a [f32],
    ) -> impl ExactSizeIterator<Item = (&'a RingingPartial, Complex32)> {
        let ringing =
            frame.ringing().iter().zip(&self.ringing).take(if self.share > 0.0 { MOST_RINGING } else { 0 });
        ringing.map(|(partial, rotation)| {
            (
                partial,
                (rotation - self.rotation_at(partial) * gains[partial.owner])
                    * (partial.survival * self.share),
            )
        })
    }

    #[inline(always)]
    fn rotation_at(&self, partial: &RingingPartial) -> Complex32 {
        simd::rotation(simd::wrap(self.lead_hops * partial.cycles))
    }
}

/// Scratch for the tape's work, which all voices share.
pub(super) struct TapeWorkspace {
    /// For each bin: its rotation, and its value on the tape.
    rotations: Vec<Complex32>,
    played: Vec<Complex32>,
    /// For each partial: its amplitude on the tape, and that times the conjugate of the input's.
    amplitudes: Vec<Complex32>,
    overlaps: Vec<Complex32>,
}

impl TapeWorkspace {
    pub fn new(bins: usize) -> Self {
        let zeros = || vec![Complex32::ZERO; bins];
        Self { rotations: zeros(), played: zeros(), amplitudes: zeros(), overlaps: zeros() }
    }
}
