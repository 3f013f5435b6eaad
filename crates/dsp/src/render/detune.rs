//! Detune's mix: the flat copy of each voice is added to the sharp one.
//!
//! The two start each note in phase and then drift, so their sum would be 3 dB too loud at a pick and would
//! then beat down to nothing. So the gain is the one that gives the sum the power of one of them.

use super::engine::Buses;
use crate::input::InputHistory;
use crate::math::ramp::Sweep;
use crate::timing::Timing;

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

/// Sums over time of the sharp signal's square, the flat one's, and their product.
#[derive(Clone, Copy, Default)]
struct Powers {
    sharp: f32,
    flat: f32,
    product: f32,
}

/// The power of the mix as it should be, and as it is.
#[derive(Clone, Copy, Default)]
struct MixPower {
    wanted: f32,
    actual: f32,
}

impl Powers {
    fn of(sharp: &[Vec<f32>], flat: &[Vec<f32>]) -> Self {
        let mut powers = Self { sharp: 1e-20, flat: 1e-20, product: 1e-20 };
        for (sharp, flat) in sharp.iter().flatten().zip(flat.iter().flatten()) {
            // The nudge keeps the products out of the denormals.
            let (sharp, flat) = (sharp + 1e-12, flat + 1e-12);
            powers.sharp += sharp * sharp;
            powers.flat += flat * flat;
            powers.product += sharp * flat;
        }
        powers
    }

    /// Keeps a share of these sums, and adds a hop's.
    fn add(&mut self, kept: f32, hop: Self) {
        self.sharp = kept * self.sharp + hop.sharp;
        self.flat = kept * self.flat + hop.flat;
        self.product = kept * self.product + hop.product;
    }

    /// The power of a mix with this `amount` of the flat signal, before any gain.
    fn mixed(self, amount: f32) -> MixPower {
        let apart = self.sharp + amount * amount * self.flat;
        MixPower {
            wanted: apart / (1.0 + amount * amount),
            actual: (apart + 2.0 * amount * self.product).max(1e-3 * apart),
        }
    }
}

impl MixPower {
    /// The gain that gives the mix the power that it should have.
    fn correction(self) -> f32 {
        (self.wanted / self.actual).sqrt()
    }
}

/// Finds the gain for the sum.
struct Balance {
    /// The share of each sum that outlasts a hop.
    usual_kept: f32,
    short_kept: f32,
    make_up_kept: f32,
    /// The powers over [`MEMORY_S`], and over [`OVERSHOOT_S`].
    usual: Powers,
    short: Powers,
    /// The mix over [`MAKE_UP_S`], with its gain but without the make-up.
    result: MixPower,
}

impl Balance {
    fn new(timing: Timing) -> Self {
        Self {
            usual_kept: timing.kept_in_a_hop(MEMORY_S),
            short_kept: timing.kept_in_a_hop(OVERSHOOT_S),
            make_up_kept: timing.kept_in_a_hop(MAKE_UP_S),
            usual: Powers::default(),
            short: Powers::default(),
            result: MixPower::default(),
        }
    }

    /// Takes a hop's powers, and how much of the flat signal is added. Returns the gain for the end of that hop.
    fn gain(&mut self, hop: Powers, amount: f32, is_pick: bool) -> f32 {
        // What came before a pick says nothing of the new note.
        if is_pick {
            (self.usual, self.short) = Default::default();
        }
        self.usual.add(self.usual_kept, hop);
        self.short.add(self.short_kept, hop);
        let (gain, mixed) = (self.usual.mixed(amount).correction().min(MOST_GAIN), hop.mixed(amount));
        self.result = MixPower {
            wanted: self.make_up_kept * self.result.wanted + mixed.wanted,
            actual: self.make_up_kept * self.result.actual + gain * gain * mixed.actual,
        };
        let make_up = self.result.correction().clamp(1.0, MOST_MAKE_UP);
        (gain * (1.0 + amount * (make_up - 1.0))).min(MOST_OVERSHOOT * self.short.mixed(amount).correction())
    }
}

pub(super) struct Detune {
    timing: Timing,
    balance: Balance,
    /// The gain at the end of the last hop, unless Detune was off then.
    last_gain: Option<f32>,
}

impl Detune {
    pub fn new(timing: Timing) -> Self {
        Self { timing, balance: Balance::new(timing), last_gain: None }
    }

    /// The next mix starts afresh.
    pub fn stop(&mut self) {
        self.last_gain = None;
    }

    /// Adds this `amount` of the flat voices to the sharp ones, and of the flat root to the sharp root.
    pub fn mix(&mut self, input: &InputHistory, amount: Sweep, mut flat: Buses, mut sharp: Buses) {
        let from = self.last_gain.unwrap_or_else(|| {
            self.balance = Balance::new(self.timing);
            1.0 / (1.0 + amount.from)
        });
        let is_pick = input.hard_onset_age() <= self.timing.hop;
        let to = self.balance.gain(Powers::of(sharp.all, flat.all), amount.to, is_pick);
        self.last_gain = Some(to);

        let per_sample = 1.0 / self.timing.hop as f32;
        for (sharp, flat) in sharp.channels().zip(flat.channels()) {
            for ((sharp, flat), n) in sharp.iter_mut().zip(&*flat).zip(1_i32..) {
                let along = n as f32 * per_sample;
                *sharp = (*sharp + flat * (amount.from + along * (amount.to - amount.from)))
                    * (from + along * (to - from));
            }
        }
    }
}
