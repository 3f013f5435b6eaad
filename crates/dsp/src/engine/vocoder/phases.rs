//! What a voice carries from frame to frame: the angle by which each partial is ahead of the input,
//! and each bin's rotation on its way to that angle.

use rustfft::num_complex::Complex32;

use crate::analysis::{Bins, Partials};
use crate::math::simd::{self, Simd};
use crate::timing::Timing;

/// How long a voice back at unity takes to turn its partials into line with the input. Quicker
/// bends the low partials further while it lasts; slower is heard as being out of tune.
const SETTLE_MS: f32 = 50.0;
/// A change of ratio in one hop that is a leap rather than a bend.
const LEAP: f32 = 0.01;
/// A resampled tone keeps its energy as it is, and a resampled click when it is scaled by the
/// ratio's square root. An attack is some of each.
const ATTACK_GAIN_POWER: f32 = 0.35;
/// Any softer, and it would sink below its own note.
const LEAST_ATTACK_GAIN: f32 = 0.81;

/// Room for one voice's work on the partials, which all voices share.
pub(super) struct Workspace {
    /// Each partial's gain. Fill it before a voice advances.
    pub gains: Vec<f32>,
    rotations: Vec<Complex32>,
    /// With one more at each end, so that every partial has two neighbours.
    turns: Vec<f32>,
}

impl Workspace {
    pub fn new(bins: usize) -> Self {
        Self { gains: vec![0.0; bins], rotations: vec![Complex32::ZERO; bins], turns: vec![0.0; bins + 2] }
    }
}

pub(super) struct Phases {
    /// For each bin, its partial's rotation and gain, and its own.
    pub targets: Vec<Complex32>,
    pub rotations: Vec<Complex32>,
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
            ratio: 1.0,
            settle_hops: timing.hops(SETTLE_MS),
            unsettled_hops: 0,
        }
    }

    pub fn settle(&mut self) {
        self.unsettled_hops = 0;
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

    /// Turns each partial by exactly its change of frequency over the hop.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        partials: &Partials,
        bins: &Bins,
        ratio: f32,
        work: &mut Workspace,
    ) {
        let is_fresh = self.is_settled();
        if is_fresh {
            self.ratio = ratio;
            work.rotations.fill(Complex32::ZERO);
        } else {
            self.inherit(simd, partials, bins, &mut work.rotations);
        }
        // With the mean ratio, this frame and the last agree in phase half way between their centres.
        let shift = (std::mem::replace(&mut self.ratio, ratio) + ratio) / 2.0 - 1.0;
        let keep = if ratio == 1.0 { 1.0 - 1.0 / self.unsettled_hops.max(1) as f32 } else { 1.0 };
        self.unsettled_hops =
            if ratio == 1.0 { self.unsettled_hops.saturating_sub(1) } else { self.settle_hops };
        // The turns of one cycle a hop since the attack, at which instant its partials are in line with the input.
        let since_attack = (ratio - 1.0) * partials.attack.unwrap_or(0.0);

        let (turns, cycles) = (&mut work.turns[1..], partials.cycles());
        for ((turns, &inherited), cycles) in turns.iter_mut().zip(&work.rotations).zip(cycles) {
            *turns = simd::wrap(simd::angle_in_turns(inherited) + shift * cycles) * keep;
        }
        for picked in &partials.picked {
            turns[picked.partial] = simd::wrap(since_attack * cycles[picked.partial]);
        }
        pull_together(partials, work);
        for (target, &owner) in self.targets.iter_mut().zip(&bins.owners) {
            *target = work.rotations[owner as usize];
        }
        if is_fresh || ratio == 1.0 {
            self.rotations.copy_from_slice(&self.targets);
        } else {
            self.follow(bins, shift);
        }

        // With every bin turned by its own frequency, the attack is the input read at another speed.
        let attack_gain = ratio.powf(ATTACK_GAIN_POWER).max(LEAST_ATTACK_GAIN);
        for picked in &partials.picked {
            let gain = work.gains[picked.partial] * attack_gain;
            for bin in picked.bins.clone() {
                self.rotations[bin] = simd::rotation(simd::wrap(since_attack * bins.centres[bin])) * gain;
            }
        }
    }

    /// A partial goes on from its peak's last angle, or in the low band from the mean of its bins', by their power.
    #[inline(always)]
    fn inherit<S: Simd>(&self, simd: S, partials: &Partials, bins: &Bins, inherited: &mut [Complex32]) {
        for (inherited, &peak) in inherited.iter_mut().zip(partials.peaks()) {
            *inherited = self.targets[peak as usize];
        }
        let weighted = self.targets[bins.low.clone()].iter().zip(&bins.powers[bins.low.clone()]);
        simd::sum_runs(
            simd,
            &bins.owners[bins.low.clone()],
            weighted.map(|(target, power)| target * power),
            inherited,
        );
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
    let [down, up] = partials.pulls();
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
