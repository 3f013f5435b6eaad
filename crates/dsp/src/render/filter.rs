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
/// Time constants of the envelope, and of the peak that it is measured against, so that the interface's gain does
/// not matter.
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

/// How long the filter can ring on, in seconds.
pub(crate) fn tail_s(settings: &Settings) -> f64 {
    let lowest_hz =
        settings.filter_hz * (ENVELOPE_OCTAVES * settings.filter_envelope_percent.min(0.0) / 100.0).exp2();
    let time_constant_s = q(settings.resonance_percent / 100.0) / (PI * lowest_hz.max(LOWEST_HZ));
    if is_on(settings) { RING_OUT * f64::from(time_constant_s) } else { 0.0 }
}

/// The filter's controls, each on its way to its setting.
#[derive(Default)]
struct Ramps {
    /// How much of the sound is filtered, and how much of the root passes by.
    amount: Ramp,
    root_share: Ramp,
    /// The corner, in octaves above 1 Hz.
    corner_octaves: Ramp,
    /// Resonance from 0 to 1, and Filter Envelope from -1 to 1.
    resonance: Ramp,
    envelope_depth: Ramp,
}

impl Ramps {
    fn aim(&mut self, settings: &Settings, samples: usize) {
        self.amount.aim(is_on(settings).into(), samples);
        self.root_share.aim(rules::has_root(settings).into(), samples);
        self.corner_octaves.aim(settings.filter_hz.log2(), samples);
        self.resonance.aim(settings.resonance_percent / 100.0, samples);
        self.envelope_depth.aim(settings.filter_envelope_percent / 100.0, samples);
    }

    fn advance(&mut self, samples: usize) {
        let Self { amount, root_share, corner_octaves, resonance, envelope_depth } = self;
        for ramp in [amount, root_share, corner_octaves, resonance, envelope_depth] {
            ramp.advance(samples);
        }
    }
}

/// What the filter works with at one sample.
#[derive(Clone, Copy)]
struct Coefficients {
    amount: f32,
    root_share: f32,
    /// As [`StateVariableFilter::tune_resonant`] takes them.
    corner: f32,
    damping: f32,
    gain: f32,
}

impl Coefficients {
    /// The coefficients that lie this share of the way to `to`.
    fn toward(self, to: Self, along: f32) -> Self {
        let between = |from: f32, to: f32| from + along * (to - from);
        Self {
            amount: between(self.amount, to.amount),
            root_share: between(self.root_share, to.root_share),
            corner: between(self.corner, to.corner),
            damping: between(self.damping, to.damping),
            gain: between(self.gain, to.gain),
        }
    }
}

pub(super) struct Filter {
    timing: Timing,
    ramps: Ramps,
    /// The share of the envelope's lag that outlasts a hop as it rises and as it falls, and that of the reference.
    attack_kept: f32,
    release_kept: f32,
    reference_kept: f32,
    envelope: f32,
    reference: f32,
    /// The coefficients at the end of the last hop, unless the filter was off then.
    last: Option<Coefficients>,
    filters: [StateVariableFilter; 2],
}

impl Filter {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            ramps: Default::default(),
            attack_kept: timing.kept_in_a_hop(ATTACK_S),
            release_kept: timing.kept_in_a_hop(RELEASE_S),
            reference_kept: timing.kept_in_a_hop(REFERENCE_S),
            envelope: 0.0,
            reference: LEAST_REFERENCE,
            last: None,
            filters: Default::default(),
        }
    }

    pub fn start(&mut self, settings: &Settings) {
        self.ramps.aim(settings, 0);
        self.last = None;
    }

    /// Starts a hop. Returns whether it needs the root by itself.
    pub fn begin_hop(&mut self, settings: &Settings) -> bool {
        if self.ramps.amount.is_at(0.0) {
            self.last = None;
            if !is_on(settings) {
                return false;
            }
            self.ramps.aim(settings, 0);
            self.ramps.amount = Ramp::at(0.0);
        }
        self.ramps.aim(settings, self.timing.samples(SMOOTHING_MS));
        !self.ramps.root_share.is_at(0.0)
    }

    /// `root` is the part of `channels` that is the played note, or empty if that was not asked for.
    pub fn process(&mut self, input: &InputHistory, root: &[Vec<f32>], channels: &mut [Vec<f32>]) {
        if self.ramps.amount.is_at(0.0) {
            return;
        }
        let from = self.last.unwrap_or_else(|| {
            (self.envelope, self.reference, self.filters) = (0.0, LEAST_REFERENCE, Default::default());
            self.coefficients()
        });
        self.follow_picking(input);
        self.ramps.advance(self.timing.hop);
        let (to, per_sample) = (*self.last.insert(self.coefficients()), 1.0 / self.timing.hop as f32);
        for (side, (channel, filter)) in channels.iter_mut().zip(&mut self.filters).enumerate() {
            for (n, sample) in channel.iter_mut().enumerate() {
                let along = (n + 1) as f32 * per_sample;
                let Coefficients { amount, root_share, corner, damping, gain } = from.toward(to, along);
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
        self.reference = (self.reference * self.reference_kept).max(peak).max(LEAST_REFERENCE);
        // The square makes more of a string's slow decay.
        let wanted = (peak / self.reference + 1e-6).powi(2);
        let kept = if wanted < self.envelope { self.release_kept } else { self.attack_kept };
        self.envelope = wanted + (self.envelope - wanted) * kept;
    }

    fn coefficients(&self) -> Coefficients {
        let ramps = &self.ramps;
        let (octaves, depth) = (ramps.corner_octaves.value(), ramps.envelope_depth.value());
        let hertz = (octaves + ENVELOPE_OCTAVES * depth * self.envelope).exp2().max(LOWEST_HZ);
        let (corner, q) =
            ((PI * (hertz / self.timing.sample_rate as f32).min(0.45)).tan(), q(ramps.resonance.value()));
        Coefficients {
            amount: ramps.amount.value(),
            root_share: ramps.root_share.value(),
            corner,
            damping: 1.0 / q,
            gain: (FRAC_1_SQRT_2 / q).powf(RESONANCE_TRIM),
        }
    }
}
