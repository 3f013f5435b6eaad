//! The spectral envelope by the true-envelope method, and the gains that keep or move it.
//!
//! Cepstral smoothing alone runs through the middle of a log spectrum `A`, far below its peaks. The true
//! envelope (Roebel and Rodet, 2005) smooths again and again, with the valleys filled by the last result:
//!
//! ```text
//! V[0] = smooth(A)        V[i] = smooth(max(A, V[i-1])) = V[i-1] + smooth(max(A - V[i-1], 0))
//! ```
//!
//! `smooth` keeps the cepstrum's terms below the order.

use rustfft::num_complex::Complex32;

use crate::math::fft::Forward;
use crate::math::simd::look_up;

/// The envelope has this many steps up to [`TOP_HZ`] at every sample rate, and is level above. A step of
/// 47 Hz is finer than any formant, and keeps each round to two small FFTs.
const STEPS: usize = 256;
pub(crate) const TOP_HZ: f32 = 12_000.0;
const STEP_HZ: f32 = TOP_HZ / STEPS as f32;
/// Formant Detail is a cepstral order at 48 kHz. The steps amount to a rate of twice [`TOP_HZ`].
const ORDER_PER_DETAIL: f32 = 2.0 * TOP_HZ / 48_000.0;
/// Smoothing stops when no peak is further above the envelope than this, or after this many rounds.
/// A closer fit takes more rounds, and the limit bounds the cost of a hop.
const TOLERANCE_DB: f32 = 1.0;
const MAX_ROUNDS: usize = 20;
/// The quietest band of this many steps is taken for hiss, and so is whatever lies this far below
/// the strongest partial. Hiss is not followed, and never boosted. A band of 1.5 kHz is wider than
/// the gap between a guitar's harmonics, so no valley passes for hiss; the range is that of 16-bit audio.
const HISS_BAND_STEPS: usize = 32;
const RANGE_DB: f32 = 96.0;
/// How far hiss itself rises above its quietest band.
const HISS_RIPPLE_DB: f32 = 2.0;
/// The lowest peak within this of the strongest is the fundamental. More would find a weaker one, and
/// take hum or rumble for it.
const FUNDAMENTAL_DB: f32 = 25.0;
/// The order stays below this share of the fundamental's period, or the envelope would trace the harmonics.
/// Their ripple lies at a whole period in the cepstrum. A lower share is safer, and blurs close formants.
const PERIOD_SHARE: f32 = 0.7;
/// However high the note, the envelope keeps enough terms for a tilt and one broad hump.
const MIN_ORDER: f32 = 4.0;
/// Smoothing spreads the excess's narrow peaks thin, by the ratio of its energy before and after. Each update
/// is scaled by this share of that ratio, which saves rounds: all of it overshoots.
const STEP_SHARE: f32 = 0.5;
/// One lone peak makes that ratio huge. An overshoot is never taken back, so the ratio is limited.
const MAX_ENERGY_RATIO: f32 = 12.0;
/// The most that a partial is raised, and the most that the whole is. More would fill deeper valleys, with
/// more of the noise that lies in them.
const MAX_BOOST_DB: f32 = 40.0;
/// Nor is a partial raised by more than this many dB for each that the envelope stands above the hiss.
const BOOST_PER_HEADROOM: f32 = 2.0;
/// After the loudness is made up, no gain exceeds `1 + headroom_db^2 / HISS_KNEE_DB2`: 1 in the hiss, 10 at
/// 8.5 dB above its ripple and 100 at 28 dB. A sharper knee keeps weak formants better, and lets hiss flicker.
const HISS_KNEE_DB2: f32 = 8.0;
/// Keeps the logarithm of silence finite.
const LEAST_POWER: f32 = 1e-30;

type Curve = [f32; STEPS + 1];

pub(crate) struct Envelope {
    fft: Forward,
    bins: Vec<Complex32>,
    power: Curve,
    /// In dB above the hiss.
    levels_db: Curve,
}

/// Amplitude gains by input frequency.
pub(crate) struct FormantGains(Curve);

impl FormantGains {
    pub fn at(&self, hertz: f32) -> f32 {
        look_up(&self.0, hertz / STEP_HZ)
    }
}

impl Envelope {
    pub fn new() -> Self {
        let fft = Forward::new(2 * STEPS);
        Self { bins: fft.spectrum(), fft, power: [0.0; STEPS + 1], levels_db: [0.0; STEPS + 1] }
    }

    /// Estimates the envelope of a power spectrum. Returns the dB by which a peak still stands above it.
    pub fn estimate(&mut self, power: &[f32], bin_hz: f32, detail: f32) -> f32 {
        let (spectrum_db, fundamental) = self.take_spectrum(power, bin_hz);
        let order = (detail * ORDER_PER_DETAIL)
            .min(PERIOD_SHARE * (2 * STEPS) as f32 / fundamental as f32)
            .max(MIN_ORDER) as usize;
        let mut cepstrum = self.cosine_transform(&spectrum_db);
        cepstrum[order..].fill(0.0);
        let mut excess_db = 0.0;
        for round in 1..=MAX_ROUNDS {
            self.levels_db = self.cosine_transform(&cepstrum).map(|level| level / (2 * STEPS) as f32);
            let excess: Curve =
                std::array::from_fn(|step| (spectrum_db[step] - self.levels_db[step]).max(0.0));
            excess_db =
                excess.iter().fold(0.0_f32, |most, &excess| if excess > most { excess } else { most });
            if excess_db <= TOLERANCE_DB || round == MAX_ROUNDS {
                break;
            }
            // The running maximum is the envelope plus this excess, so only the excess needs smoothing.
            let update = self.cosine_transform(&excess);
            // Every term but the first stands for two of the mirrored cepstrum.
            let energy =
                |terms: &[f32]| terms.iter().map(|term| term * term).sum::<f32>() - 0.5 * terms[0] * terms[0];
            let stride = (energy(&update) / energy(&update[..order])).min(MAX_ENERGY_RATIO) * STEP_SHARE;
            cepstrum.iter_mut().zip(&update[..order]).for_each(|(term, update)| *term += stride * update);
        }
        excess_db
    }

    /// Each step's highest bin, in dB above the hiss, and the fundamental's step.
    fn take_spectrum(&mut self, power: &[f32], bin_hz: f32) -> (Curve, usize) {
        let edge = |step: usize| {
            (((step as f32 - 0.5) * STEP_HZ / bin_hz).ceil().max(0.0) as usize).min(power.len() - 1)
        };
        self.power = std::array::from_fn(|step| {
            power[edge(step)..edge(step + 1).max(edge(step) + 1)].iter().copied().fold(LEAST_POWER, f32::max)
        });
        let bands =
            self.power[1..].chunks(HISS_BAND_STEPS).map(|band| band.iter().copied().fold(0.0, f32::max));
        let strongest = bands.clone().fold(0.0, f32::max);
        let hiss = bands.fold(f32::MAX, f32::min).max(strongest * 10f32.powf(-RANGE_DB / 10.0));
        let above_hiss = |power: f32| 10.0 * (power.max(hiss) / hiss).log10();
        let mut levels_db = self.power.map(above_hiss);
        let least_db = above_hiss(strongest) - FUNDAMENTAL_DB;
        // Nothing is known below the fundamental. A level envelope there lets a lowered note keep its own.
        let is_fundamental =
            |&step: &usize| levels_db[step] > least_db && levels_db[step] >= levels_db[step + 1];
        let fundamental = (1..STEPS).find(is_fundamental).unwrap_or(1);
        let level = levels_db[fundamental];
        levels_db[..fundamental].fill(level);
        (levels_db, fundamental)
    }

    /// The transform of a curve mirrored about its end. Done twice, it multiplies by twice [`STEPS`].
    fn cosine_transform(&mut self, curve: &Curve) -> Curve {
        let (rising, falling) = self.fft.frame.split_at_mut(STEPS + 1);
        rising.copy_from_slice(curve);
        falling.iter_mut().zip(curve[..STEPS].iter().rev()).for_each(|(slot, value)| *slot = *value);
        self.fft.run(&mut self.bins);
        std::array::from_fn(|step| self.bins[step].re)
    }

    /// Returns the gains that give each partial the envelope's level at `warp` times its frequency, and that keep
    /// the whole as loud as it was.
    pub fn gains(&self, warp: f32) -> FormantGains {
        let gain = |step: usize| {
            let own_db = self.levels_db[step].max(0.0);
            let change_db = (look_up(&self.levels_db, step as f32 * warp).max(0.0) - own_db)
                .min((BOOST_PER_HEADROOM * own_db).min(MAX_BOOST_DB));
            (change_db * (std::f32::consts::LOG2_10 / 20.0)).exp2()
        };
        let gains: Curve = std::array::from_fn(gain);
        let after: f32 = gains.iter().zip(&self.power).map(|(gain, power)| gain * gain * power).sum();
        let trim = (self.power.iter().sum::<f32>() / after).sqrt().min(10f32.powf(MAX_BOOST_DB / 20.0));
        let most =
            |step: usize| 1.0 + (self.levels_db[step] - HISS_RIPPLE_DB).max(0.0).powi(2) / HISS_KNEE_DB2;
        FormantGains(std::array::from_fn(|step| (gains[step] * trim).min(most(step))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_envelope_rests_on_the_harmonics_within_its_bounded_rounds() {
        for spacing in [4, 7, 12, 20] {
            let level_db = |bin: usize| -(bin as f32) / 16.0 + 10.0 * (bin as f32 / 25.0).sin();
            let power: Vec<f32> = (0..1024)
                .map(|bin| if bin % spacing == 0 { 10f32.powf(level_db(bin) / 10.0) } else { 1e-9 })
                .collect();
            let mut envelope = Envelope::new();
            assert!(envelope.estimate(&power, STEP_HZ / 2.0, 140.0) <= TOLERANCE_DB);
            let drop_db = envelope.levels_db[20] - envelope.levels_db[60];
            assert!(
                (drop_db - (level_db(40) - level_db(120))).abs() < 3.0,
                "{drop_db} dB with harmonics {spacing} bins apart"
            );
        }
    }
}
