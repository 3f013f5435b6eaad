//! Detune: each voice twice, sharp and flat. The flat ones have engines of their own, and are mixed in here.
//!
//! The two start each note in phase and then drift, so their sum would be 3 dB too loud at a pick and would
//! then beat down to nothing. So the gain is the one that gives the sum the power of one of them.

use crate::analysis::{Analysis, Needs};
use crate::engine::{Engines, RenderRequest};
use crate::input::Source;
use crate::math::ramp::Ramp;
use crate::parts::{PARTS, Part, PartBank};
use crate::timing::Timing;
use crate::voice::{VoiceBank, Voices};
use crate::{Settings, rules};

/// The pair parts and joins over this time.
const FADE_MS: f32 = 40.0;
/// The gain follows the powers as they are averaged over this time. Less flattens the beating, which is the sound of it.
const MEMORY_S: f64 = 0.08;
/// The gain of each. Two that are unrelated need 0.71, and more than this would lift the noise in a null.
const MOST_GAIN: f32 = 1.0;
/// Turning the beats down loses a little loudness. That is made up over this time, by this factor at most.
const MAKE_UP_S: f64 = 0.6;
const MOST_MAKE_UP: f32 = 1.25;
/// Over this short time the sum is too loud by this factor at most, as it would be when a null ends suddenly.
const OVERSHOOT_S: f64 = 0.006;
const MOST_OVERSHOOT: f32 = 1.3;

/// Finds the gain for the sum.
struct Balance {
    /// The shares that outlast a hop, for those three times.
    kept: [f32; 3],
    /// The squares of the sharp and the flat, and their product: over the usual time, and over the short one.
    powers: [[f32; 3]; 2],
    /// The sum's power as it should be, and as it is without the make-up.
    results: [f32; 2],
}

impl Balance {
    fn new(timing: Timing) -> Self {
        let kept = [MEMORY_S, OVERSHOOT_S, MAKE_UP_S].map(|seconds| timing.kept_in_a_hop(seconds));
        Self { kept, powers: Default::default(), results: [0.0; 2] }
    }

    /// Takes a hop's powers, and how much of the flat is added. What came before a pick says nothing of it.
    fn gain(&mut self, hop: [f32; 3], amount: f32, is_pick: bool) -> f32 {
        let wanted_and_summed = |[sharp, flat, product]: [f32; 3]| {
            let apart = sharp + amount * amount * flat;
            [apart / (1.0 + amount * amount), (apart + 2.0 * amount * product).max(1e-3 * apart)]
        };
        for (powers, kept) in self.powers.iter_mut().zip(self.kept) {
            *powers = [0, 1, 2].map(|which| if is_pick { 0.0 } else { kept * powers[which] } + hop[which]);
        }
        let [usual, short] =
            self.powers.map(wanted_and_summed).map(|[wanted, summed]| (wanted / summed).sqrt());
        let (gain, [wanted, summed]) = (usual.min(MOST_GAIN), wanted_and_summed(hop));
        self.results =
            [self.kept[2] * self.results[0] + wanted, self.kept[2] * self.results[1] + gain * gain * summed];
        let make_up = (self.results[0] / self.results[1]).sqrt().clamp(1.0, MOST_MAKE_UP);
        (gain * (1.0 + amount * (make_up - 1.0))).min(MOST_OVERSHOOT * short)
    }
}

pub(crate) struct Detune {
    timing: Timing,
    cents: Ramp,
    /// How much of the flat voices is heard, in the last hop and now.
    amount: Ramp,
    last_amount: f32,
    is_on: bool,
    engines: Engines,
    voices: Voices,
    parts: [Part; PARTS],
    /// The flat voices' hop, and their root's.
    rendered: [[Vec<f32>; 2]; 2],
    balance: Balance,
    gain: f32,
}

impl Detune {
    pub fn new(timing: Timing, analysis: &Analysis) -> Self {
        Self {
            timing,
            cents: Ramp::default(),
            amount: Ramp::default(),
            last_amount: 0.0,
            is_on: false,
            engines: Engines::new(timing, analysis),
            voices: Voices::default(),
            parts: Default::default(),
            rendered: [(); 2].map(|()| [(); 2].map(|()| vec![0.0; timing.hop])),
            balance: Balance::new(timing),
            gain: 1.0,
        }
    }

    pub fn start(&mut self, settings: &Settings) {
        (self.cents, self.amount) =
            (Ramp::at(settings.detune_cents), Ramp::at(f32::from(settings.detune_cents > 0.0)));
        self.is_on = false;
        self.engines.forget();
    }

    /// Starts a hop. Gives the sharp voices, and keeps the flat ones. While it is off, there are only the voices.
    pub fn split(&mut self, settings: &Settings, bank: &VoiceBank) -> Voices {
        let fade = self.timing.samples(FADE_MS);
        self.cents.aim(settings.detune_cents, fade);
        self.amount.aim(f32::from(settings.detune_cents > 0.0), fade);
        let was_on = std::mem::replace(&mut self.is_on, !self.amount.is_at(0.0));
        if !self.is_on {
            return bank.now();
        }
        if !was_on {
            self.engines.start(rules::engine(settings));
            (self.balance, self.gain) = (Balance::new(self.timing), 1.0 / (1.0 + self.amount.value()));
        }
        self.last_amount = self.amount.value();
        let (semitones, amount) =
            (self.cents.advance(self.timing.hop) / 100.0, self.amount.advance(self.timing.hop));
        self.voices = bank.displaced(-semitones, -amount);
        bank.displaced(semitones, amount)
    }

    pub fn needs_frame(&self) -> bool {
        self.is_on && self.engines.need_frame()
    }

    /// Takes the sharp voices' request. Gives what this hop will read of the analysis.
    pub fn prepare(&mut self, source: &Source, request: &RenderRequest, parts: &PartBank) -> Needs {
        if !self.is_on {
            return Needs::default();
        }
        // What silences the sharp voices silences these.
        for (flat, _) in self.voices.iter_mut().zip(request.voices).filter(|(_, sharp)| sharp.is_silent()) {
            flat.gains = [0.0; 2];
        }
        self.parts = parts.of_other_voices(&self.voices);
        self.engines.prepare(
            source,
            &RenderRequest { voices: self.voices, parts: &self.parts[..request.parts.len()], ..*request },
        )
    }

    /// Adds the flat voices to the sharp ones, and their root to its.
    pub fn render(
        &mut self,
        source: &Source,
        analysis: &Analysis,
        request: &RenderRequest,
        outputs: &mut [Vec<f32>],
        root: &mut [Vec<f32>],
    ) {
        if !self.is_on {
            return;
        }
        let request =
            RenderRequest { voices: self.voices, parts: &self.parts[..request.parts.len()], ..*request };
        let [flat, flat_root] = &mut self.rendered;
        self.engines.render(
            source,
            analysis,
            &request,
            &mut flat[..outputs.len()],
            &mut flat_root[..root.len()],
        );

        let mut powers = [1e-20; 3];
        for (sharp, flat) in outputs.iter().flatten().zip(flat.iter().flatten()) {
            let [sharp, flat] = [sharp + 1e-12, flat + 1e-12];
            powers = [powers[0] + sharp * sharp, powers[1] + flat * flat, powers[2] + sharp * flat];
        }
        let amount = self.amount.value();
        let is_pick = source.hard_onset_age() <= self.timing.hop;
        let gain = self.balance.gain(powers, amount, is_pick);

        let (from, per_sample) = (std::mem::replace(&mut self.gain, gain), 1.0 / self.timing.hop as f32);
        for (sharp, flat) in outputs.iter_mut().zip(&*flat).chain(root.iter_mut().zip(&*flat_root)) {
            for ((sharp, flat), n) in sharp.iter_mut().zip(flat).zip(1_i32..) {
                let along = n as f32 * per_sample;
                *sharp = (*sharp + flat * (self.last_amount + along * (amount - self.last_amount)))
                    * (from + along * (gain - from));
            }
        }
    }
}
