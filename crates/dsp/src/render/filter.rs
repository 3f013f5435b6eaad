//! A resonant low-pass on the added voices, which picking opens or closes. The root passes by it.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use crate::control::settings::FILTER_OFF_HZ;
use crate::control::{Settings, rules};
use crate::input::InputHistory;
use crate::math::history;
use crate::math::ramp::Ramp;
use crate::math::svf::StateVariableFilter;
use crate::timing::Timing;

/// Its controls move over this time, which joins the steps of a MIDI pedal.
const SMOOTHING_MS: f32 = 30.0;
/// Q at full Resonance: a wah's is 4 to 8.
const MOST_Q: f32 = 10.0;
/// The gain falls by this power of Q. At 0.5 noise would keep its level, and notes under the peak would be thin.
const RESONANCE_TRIM: f32 = 0.25;
/// How far a full pick moves the corner at full Filter Envelope, and how low that can take it.
const ENVELOPE_OCTAVES: f32 = 4.0;
const LOWEST_HZ: f32 = 80.0;
/// Time constants of the envelope, and of the peak that it is measured against, so that the interface's gain does not matter.
const ATTACK_S: f64 = 0.004;
const RELEASE_S: f64 = 0.1;
const REFERENCE_S: f64 = 4.0;
/// 40 dB below full scale. Anything quieter is no full pick.
const LEAST_REFERENCE: f32 = 0.01;
/// The input's peak is taken over this span, which holds a period of the low E.
const PEAK_SPAN_MS: f32 = 13.0;
/// Time constants for the ringing to fall from the loudest to where the filter is flushed.
const RING_OUT: f64 = 32.0;

fn is_on(settings: &Settings) -> bool {
    settings.filter_hz < FILTER_OFF_HZ
}

fn q(resonance: f32) -> f32 {
    FRAC_1_SQRT_2 * (MOST_Q / FRAC_1_SQRT_2).powf(resonance)
}

/// How long it can ring on.
pub(crate) fn tail_s(settings: &Settings) -> f64 {
    let lowest_hz =
        settings.filter_hz * (ENVELOPE_OCTAVES * settings.filter_envelope_percent.min(0.0) / 100.0).exp2();
    let time_constant_s = q(settings.resonance_percent / 100.0) / (PI * lowest_hz.max(LOWEST_HZ));
    if is_on(settings) { RING_OUT * f64::from(time_constant_s) } else { 0.0 }
}

pub(crate) struct Filter {
    timing: Timing,
    /// How much is filtered, how much of the root passes by, the corner in octaves, Resonance and Filter Envelope.
    ramps: [Ramp; 5],
    /// The shares of the envelope's lag that outlast a hop as it rises and falls, and of the reference.
    kept: [f32; 3],
    envelope: f32,
    reference: f32,
    /// At the end of the last hop: the first two ramps, the warped corner, the damping and the gain. None while it is off.
    last: Option<[f32; 5]>,
    filters: [StateVariableFilter; 2],
}

impl Filter {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            ramps: Default::default(),
            kept: [ATTACK_S, RELEASE_S, REFERENCE_S].map(|seconds| timing.kept_in_a_hop(seconds)),
            envelope: 0.0,
            reference: LEAST_REFERENCE,
            last: None,
            filters: Default::default(),
        }
    }

    pub fn start(&mut self, settings: &Settings) {
        self.aim(settings, 0);
        self.last = None;
    }

    fn aim(&mut self, settings: &Settings, samples: usize) {
        let targets = [
            is_on(settings).into(),
            rules::has_root(settings).into(),
            settings.filter_hz.log2(),
            settings.resonance_percent / 100.0,
            settings.filter_envelope_percent / 100.0,
        ];
        self.ramps.iter_mut().zip(targets).for_each(|(ramp, target)| ramp.aim(target, samples));
    }

    /// Starts a hop. Gives whether it needs the root by itself.
    pub fn begin_hop(&mut self, settings: &Settings) -> bool {
        if self.ramps[0].is_at(0.0) {
            self.last = None;
            if !is_on(settings) {
                return false;
            }
            self.aim(settings, 0);
            self.ramps[0] = Ramp::at(0.0);
        }
        self.aim(settings, self.timing.samples(SMOOTHING_MS));
        !self.ramps[1].is_at(0.0)
    }

    /// `root` is the part of `channels` that is the played note, or empty if that was not asked for.
    pub fn process(&mut self, input: &InputHistory, root: &[Vec<f32>], channels: &mut [Vec<f32>]) {
        if self.ramps[0].is_at(0.0) {
            return;
        }
        let from = self.last.unwrap_or_else(|| {
            (self.envelope, self.reference, self.filters) = (0.0, LEAST_REFERENCE, Default::default());
            self.tuning()
        });
        self.follow_picking(input);
        self.ramps.iter_mut().for_each(|ramp| _ = ramp.advance(self.timing.hop));
        let (to, per_sample) = (*self.last.insert(self.tuning()), 1.0 / self.timing.hop as f32);
        for (side, (channel, filter)) in channels.iter_mut().zip(&mut self.filters).enumerate() {
            for (n, sample) in channel.iter_mut().enumerate() {
                let along = (n + 1) as f32 * per_sample;
                let [amount, root_share, corner, damping, gain] =
                    std::array::from_fn(|which| from[which] + along * (to[which] - from[which]));
                let added = *sample - root.get(side).map_or(0.0, |root| root_share * root[n]);
                filter.tune_resonant(corner, damping);
                *sample = (*sample - amount * added) + amount * gain * filter.filter(added);
            }
            filter.flush();
        }
    }

    fn follow_picking(&mut self, input: &InputHistory) {
        let span = self.timing.samples(PEAK_SPAN_MS);
        let peak = history::peak(input.full(), span, 0);
        self.reference = (self.reference * self.kept[2]).max(peak).max(LEAST_REFERENCE);
        // The square makes more of a string's slow decay.
        let wanted = (peak / self.reference + 1e-6).powi(2);
        self.envelope = wanted + (self.envelope - wanted) * self.kept[usize::from(wanted < self.envelope)];
    }

    fn tuning(&self) -> [f32; 5] {
        let [amount, root_share, octaves, resonance, depth] = self.ramps.map(|ramp| ramp.value());
        let hertz = (octaves + ENVELOPE_OCTAVES * depth * self.envelope).exp2().max(LOWEST_HZ);
        let (corner, q) = ((PI * (hertz / self.timing.sample_rate as f32).min(0.45)).tan(), q(resonance));
        [amount, root_share, corner, 1.0 / q, (FRAC_1_SQRT_2 / q).powf(RESONANCE_TRIM)]
    }
}
