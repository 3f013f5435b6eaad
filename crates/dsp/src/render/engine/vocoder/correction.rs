//! Bringing a chord into tune: each partial is moved by a ratio of its own, toward its note's harmonic in tune.

use crate::arrange::PitchTargets;
use crate::math::simd;
use crate::render::analysis::{Analysis, Owner};
use crate::timing::Timing;

/// No partial is moved further than this share, a little over a tritone, however wrong its note is.
const WIDEST: f32 = 0.45;

pub(super) struct ExactPartial {
    pub partial: usize,
    /// Its target, in cycles a hop.
    pub cycles: f32,
}

pub(super) struct Correction {
    timing: Timing,
    /// Each bin's ratio less 1: as it is, lagging behind, and as it is wanted in this hop.
    lagged: Vec<f32>,
    wanted: Vec<f32>,
    /// Cycles a hop by which each partial, and each bin, is to move.
    pub partials: Vec<f32>,
    pub bins: Vec<f32>,
    /// The partials that are to lie at an exact frequency, and the time constant with which they get there.
    pub exact: Vec<ExactPartial>,
    pub speed_ms: f32,
    is_reset: bool,
}

impl Correction {
    pub fn new(timing: Timing, bins: usize) -> Self {
        let zeros = || vec![0.0; bins];
        Self {
            timing,
            lagged: zeros(),
            wanted: zeros(),
            partials: zeros(),
            bins: zeros(),
            exact: Vec::with_capacity(bins),
            speed_ms: 0.0,
            is_reset: true,
        }
    }

    pub fn reset(&mut self) {
        if !std::mem::replace(&mut self.is_reset, true) {
            self.lagged.fill(0.0);
        }
    }

    #[inline(always)]
    pub fn follow(&mut self, analysis: &Analysis, pitch_targets: &PitchTargets) {
        self.is_reset = false;
        let (partials, bins) = (analysis.frame().partials(), analysis.frame().bins());
        let targets =
            pitch_targets.notes_hz.map(|hertz| hertz.map(|hertz| hertz / self.timing.hop_rate() as f32));
        // The nudge keeps the lag out of the denormals.
        let toward =
            |from: f32, to: f32| pitch_targets.amount * (to / from - 1.0).clamp(-WIDEST, WIDEST) + 1e-12;
        let mut of_notes = analysis.shares().fundamentals;
        of_notes
            .iter_mut()
            .zip(targets)
            .for_each(|(note, target)| *note = toward(*note, target.unwrap_or(*note)));
        self.exact.clear();
        self.speed_ms = pitch_targets.speed_ms;
        let owners = analysis.shares().owners().zip(partials.cycles());
        for (partial, (wanted, (Owner { note, multiple }, &cycles))) in
            self.partials.iter_mut().zip(owners).enumerate()
        {
            *wanted = of_notes[note];
            if let Some((multiple, target)) = multiple.zip(targets[note]) {
                *wanted = toward(cycles, multiple * target);
                self.exact.extend(
                    (pitch_targets.amount == 1.0)
                        .then_some(ExactPartial { partial, cycles: multiple * target }),
                );
            }
        }
        simd::gather(&self.partials, &bins.owners, &mut self.wanted);
        // As for single notes, the lag is on the correction: what moves faster than it is left alone.
        let kept = (-self.timing.hop_ms() / pitch_targets.speed_ms.max(0.2)).exp();
        self.lagged
            .iter_mut()
            .zip(&self.wanted)
            .for_each(|(lagged, wanted)| *lagged = wanted + kept * (*lagged - wanted));
        simd::gather(&self.lagged, partials.peaks(), &mut self.partials);
        self.partials.iter_mut().zip(partials.cycles()).for_each(|(moved, cycles)| *moved *= cycles);
        simd::gather(&self.partials, &bins.owners, &mut self.bins);
    }
}
