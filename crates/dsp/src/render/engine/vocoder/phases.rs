//! What a voice carries from frame to frame: the angle by which each partial is ahead of the input,
//! and each bin's rotation on its way to that angle.

use rustfft::num_complex::Complex32;

use super::alignment::Alignment;
use super::correction::Correction;
use super::phase_lock::PhaseLock;
use super::tape::{Tape, TapeWorkspace};
use crate::math::simd::{self, Kernels};
use crate::render::analysis::{Bins, Frame, Partials};
use crate::timing::Timing;

/// How long a voice back at unity takes to turn its partials into line with the input. Quicker
/// bends the low partials further while it lasts; slower is heard as being out of tune.
const SETTLE_MS: f32 = 50.0;
/// A change of ratio in one hop that is a leap rather than a bend.
const LEAP: f32 = 0.01;

/// How a voice moves the partials: all by one ratio, after each by its own correction.
#[derive(Clone, Copy)]
pub(super) struct Motion<'a> {
    pub ratio: f32,
    pub correction: Option<&'a Correction>,
}

impl Motion<'_> {
    fn is_none(self) -> bool {
        self.ratio == 1.0 && self.correction.is_none()
    }
}

/// Scratch for one voice's work on the partials, which all voices share.
pub(super) struct Workspace {
    /// Each partial's gain. Fill it before a voice advances.
    pub gains: Vec<f32>,
    rotations: Vec<Complex32>,
    /// Each partial's angle, with one more at each end, so that every partial has two neighbours.
    turns: Vec<f32>,
    tape: TapeWorkspace,
    alignment: Alignment,
}

impl Workspace {
    pub fn new(timing: Timing, bins: usize) -> Self {
        Self {
            gains: vec![0.0; bins],
            rotations: vec![Complex32::ZERO; bins],
            turns: vec![0.0; bins + 2],
            tape: TapeWorkspace::new(bins),
            alignment: Alignment::new(timing),
        }
    }
}

pub(super) struct Phases {
    /// For each bin, its partial's rotation and gain, and its own.
    pub targets: Vec<Complex32>,
    pub rotations: Vec<Complex32>,
    pub tape: Tape,
    lock: PhaseLock,
    ratio: f32,
    settle_hops: usize,
    /// Hops at unity until the voice is the input itself. At zero, all angles count as zero.
    unsettled_hops: usize,
}

impl Phases {
    pub fn new(timing: Timing, bins: usize) -> Self {
        Self {
            targets: vec![Complex32::ONE; bins],
            rotations: vec![Complex32::ONE; bins],
            tape: Tape::new(timing),
            lock: PhaseLock::new(timing),
            ratio: 1.0,
            settle_hops: timing.hops(SETTLE_MS),
            unsettled_hops: 0,
        }
    }

    pub fn settle(&mut self) {
        self.unsettled_hops = 0;
        self.tape.stop();
    }

    /// Forgets the phases that tuned partials were held to.
    pub fn unlock(&mut self) {
        self.lock.reset();
    }

    pub fn is_settled(&self) -> bool {
        self.unsettled_hops == 0
    }

    /// From 1 for a shifted voice down to 0 as it settles.
    pub fn unsettled_share(&self) -> f32 {
        self.unsettled_hops as f32 / self.settle_hops as f32
    }

    pub fn would_leap(&self, ratio: f32) -> bool {
        !self.is_settled() && (ratio - self.ratio).abs() > LEAP
    }

    /// Starts, runs or stops the tape. It comes before [`Self::advance`].
    #[inline(always)]
    pub fn advance_tape(&mut self, frame: &Frame, motion: Motion, is_alone: bool) {
        let (ratio, rotations) = (motion.ratio, (!self.is_settled()).then_some(&self.targets[..]));
        if motion.is_none() {
            self.tape.stop();
        } else if frame.is_onset() {
            self.tape.start(frame, rotations, ratio - 1.0, is_alone);
        } else {
            self.tape.advance(frame, (self.ratio + ratio) / 2.0 - 1.0);
        }
        if let Some(correction) = motion.correction {
            self.tape.turn_ringing(frame, |partial| ratio * correction.bins[partial.bin]);
        }
    }

    /// Turns each partial by exactly its change of frequency over the hop.
    #[inline(always)]
    pub fn advance(&mut self, kernels: Kernels, frame: &Frame, motion: Motion, work: &mut Workspace) {
        let (partials, bins, ratio) = (frame.partials(), frame.bins(), motion.ratio);
        let is_fresh = self.is_settled();
        if is_fresh {
            self.ratio = ratio;
            work.rotations.fill(Complex32::ZERO);
        } else {
            self.inherit(kernels, partials, bins, &mut work.rotations);
        }
        // With the mean ratio, this frame and the last agree in phase half way between their centres.
        let shift = (std::mem::replace(&mut self.ratio, ratio) + ratio) / 2.0 - 1.0;
        let keep = if motion.is_none() { 1.0 - 1.0 / self.unsettled_hops.max(1) as f32 } else { 1.0 };
        self.unsettled_hops =
            if motion.is_none() { self.unsettled_hops.saturating_sub(1) } else { self.settle_hops };

        let (turns, cycles) = (&mut work.turns[1..], partials.cycles());
        for ((turns, &inherited), cycles) in turns.iter_mut().zip(&work.rotations).zip(cycles) {
            *turns = simd::wrap(simd::angle_in_turns(inherited) + shift * cycles) * keep;
        }
        if let Some(correction) = motion.correction {
            let moved = &correction.partials[..cycles.len()];
            turns.iter_mut().zip(moved).for_each(|(turns, moved)| *turns += ratio * moved);
        }
        self.tape.steer(kernels, frame, turns, &mut work.tape);
        let is_tape = !self.tape.bins(frame).low.is_empty();
        if let Some(correction) = motion.correction {
            // Alignment would draw a chord's strings back to one tuning.
            self.lock.pull(frame, correction, ratio, is_tape || is_fresh, turns);
        } else if frame.harmonics().strength > 0.0 && ratio != 1.0 && !is_tape {
            work.alignment.pull(frame.harmonics(), turns);
        }
        pull_together(partials, work);
        simd::gather(&work.rotations, &bins.owners, &mut self.targets);
        if is_fresh || motion.is_none() {
            self.rotations.copy_from_slice(&self.targets);
        } else {
            if let Some(correction) = motion.correction {
                for (rotation, moved) in self.rotations.iter_mut().zip(&correction.bins) {
                    *rotation *= simd::rotation(simd::wrap(ratio * moved));
                }
            }
            self.follow(bins, shift);
        }
        self.tape.play(frame, &work.gains, &work.tape, &mut self.rotations);
    }

    /// A partial goes on from its peak's last angle, or in the low band from the mean of its bins', by their power.
    #[inline(always)]
    fn inherit(&mut self, kernels: Kernels, partials: &Partials, bins: &Bins, inherited: &mut [Complex32]) {
        simd::gather(&self.targets, partials.peaks(), inherited);
        // The targets are written anew after this.
        let weighted = &mut self.targets[bins.low.clone()];
        weighted.iter_mut().zip(&bins.powers[bins.low.clone()]).for_each(|(target, power)| *target *= power);
        partials.sum_low(kernels, &self.targets, inherited);
    }

    /// Each bin turns on at its own pace, and fades part of the way to its partial.
    #[inline(always)]
    fn follow(&mut self, bins: &Bins, shift: f32) {
        let share = bins.share;
        for ((rotation, target), cycles) in self.rotations.iter_mut().zip(&self.targets).zip(&bins.cycles) {
            let onward = *rotation * simd::rotation(simd::wrap(shift * cycles));
            *rotation = onward + (target - onward) * share;
        }
    }
}

/// Makes each partial's rotation, from its turns as its neighbours pull them, and its gain.
#[inline(always)]
fn pull_together(partials: &Partials, work: &mut Workspace) {
    let (down, up) = (partials.pulls_down(), partials.pulls_up());
    let around = work.turns.windows(3).zip(down.iter().zip(up));
    for ((rotation, gain), (turns, (down, up))) in work.rotations.iter_mut().zip(&work.gains).zip(around) {
        // Close to a sine: a neighbour in opposite phase does not pull.
        let toward = |neighbour: f32| {
            let apart = simd::wrap(neighbour - turns[1]);
            apart * (1.0 - 2.0 * apart.abs())
        };
        let pulled = turns[1] + (down * toward(turns[0]) + up * toward(turns[2])) / (1.0 + down + up);
        *rotation = simd::rotation(simd::wrap(pulled)) * gain;
    }
}
