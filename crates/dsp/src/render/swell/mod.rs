//! Swell: each new note fades in, while those that were ringing go on.
//!
//! It works on the frame's spectrum before that is cut into partials, so all voices share it. What each bin held
//! before the latest onset, `S`, goes on at the gain `g` that it had. What is above that is the new note,
//! whose gain `e` rises from zero:
//!
//! ```text
//! Y = e X + (g - e) Z min(1, S / |Z|)
//! ```
//!
//! `Z` is the spectrum `X`, except just after the onset. Then the new note is smeared over all bins, so `Z` is
//! a stand-in, which goes on from the last frame before it.

mod stand_in;

use rustfft::num_complex::Complex32;

use crate::control::Settings;
use crate::input::InputHistory;
use crate::math::ramp::{FADE_MS, Sweep};
use crate::math::simd::{self, Kernels};
use crate::render::analysis::Spectra;
use crate::timing::Timing;
use stand_in::{Snapshot, StandIn};

/// The old spectrum is from at least this long before the onset was heard, since a soft one is heard late.
const SNAPSHOT_MS: f32 = 2.6;
/// A ringing partial may grow by this factor and still count as old. Its bins waver by about that.
const TOLERANCE: f32 = 1.15;
/// An engine that does not play the frame is turned down as a whole, in this time.
const DUCK_MS: f32 = 2.6;
/// Keeps quotients finite, and products out of the denormals.
const TINY: f32 = 1e-16;

pub(crate) struct Swell {
    kernels: Kernels,
    timing: Timing,
    swell_ms: f32,
    /// Two recent frames, so that one is always from before an onset that is heard late.
    older: Snapshot,
    newer: Snapshot,
    /// How far the newest note's swell has come. It is below 0 until the onset is played, and done from 1 on.
    progress: f32,
    /// For each bin: `S`, and how far the swell of that had come at the onset.
    old_sizes: Vec<f32>,
    old_progress: Vec<f32>,
    /// How far all of those swells have moved on since the onset.
    old_advance: f32,
    stand_in: StandIn,
    was_silent: bool,
    /// The gain of the whole sound, in the last hop and in this one.
    whole_gain: Sweep,
    /// Scratch for each bin's power, and then its gain.
    gains: Vec<f32>,
}

/// A square rises as a volume pedal with an audio taper does.
#[inline(always)]
fn gain_at(progress: f32) -> f32 {
    progress.clamp(0.0, 1.0).powi(2)
}

impl Swell {
    /// Makes a swell for frames of this many bins, over both bands.
    pub fn new(timing: Timing, bins: usize) -> Self {
        Self {
            kernels: simd::kernels(),
            timing,
            swell_ms: 0.0,
            older: Snapshot::new(bins),
            newer: Snapshot::new(bins),
            progress: 1.0,
            old_sizes: vec![0.0; bins],
            old_progress: vec![1.0; bins],
            old_advance: 0.0,
            stand_in: StandIn::new(timing, bins),
            was_silent: true,
            whole_gain: Sweep { from: 1.0, to: 1.0 },
            gains: vec![0.0; bins],
        }
    }

    pub fn start(&mut self) {
        (self.swell_ms, self.progress) = (0.0, 1.0);
        self.stand_in.stop();
        (self.was_silent, self.whole_gain) = (true, Sweep { from: 1.0, to: 1.0 });
    }

    /// Starts a hop. While Swell is on and there is sound, the frame must then go through [`Self::shape`].
    pub fn begin_hop(&mut self, settings: &Settings, input: &InputHistory) {
        let was_on = self.is_on();
        self.swell_ms = settings.swell_ms;
        if input.is_silent() {
            (self.progress, self.was_silent) = (1.0, true);
            self.stand_in.stop();
        } else if !self.is_on() {
            self.was_silent = false;
        } else if self.was_silent || !was_on {
            self.older.clear();
            self.newer.clear();
        }
        self.whole_gain = Sweep { from: self.whole_gain.to, to: 1.0 };
    }

    /// A swell that is under way when Swell is turned off comes to a quick end.
    pub fn is_on(&self) -> bool {
        self.swell_ms > 0.0 || self.progress < 1.0
    }

    /// This hop's gain for an engine that does not play the frame, while Swell is on.
    pub fn whole_gain(&self) -> Option<Sweep> {
        self.is_on().then_some(self.whole_gain)
    }

    pub fn shape(&mut self, input: &InputHistory, mut spectra: Spectra) {
        let (hop_ms, step) = (self.timing.hop_ms(), self.timing.hop_ms() / self.swell_ms.max(FADE_MS));
        let after_silence = std::mem::take(&mut self.was_silent).then_some(-hop_ms);
        let onset_ms = spectra.onset_ms.or(after_silence).filter(|_| self.swell_ms > 0.0);
        self.older.age_hops += 1;
        self.newer.age_hops += 1;
        self.kernels.vectorise(
            #[inline(always)]
            || {
                (self.progress, self.old_advance) =
                    ((self.progress + step).min(1.0), self.old_advance + step);
                if let Some(onset_ms) = onset_ms {
                    self.begin_note(input, step * onset_ms.min(0.0) / hop_ms);
                }
                if self.newer.age_hops as f32 * hop_ms >= SNAPSHOT_MS {
                    std::mem::swap(&mut self.older, &mut self.newer);
                    self.newer.take(&mut spectra);
                }
                if self.progress < 1.0 {
                    self.turn_down(input, &mut spectra);
                } else {
                    self.stand_in.stop();
                }
            },
        );
        self.whole_gain.to = gain_at(self.progress).max(self.whole_gain.from - hop_ms / DUCK_MS);
    }

    /// All that sounded before becomes the old sound, each bin at the gain that it has reached.
    #[inline(always)]
    fn begin_note(&mut self, input: &InputHistory, progress: f32) {
        let (before, new_gain) = (&self.older, gain_at(self.progress));
        let (sizes, [left, right]) = (&mut self.gains, &before.values);
        for (size, (left, right)) in sizes.iter_mut().zip(left.iter().zip(right)) {
            *size = ((left.norm_sqr() + right.norm_sqr()) / 2.0).sqrt() + TINY;
        }
        for ((progress, old_size), size) in self.old_progress.iter_mut().zip(&self.old_sizes).zip(&*sizes) {
            let old_gain = gain_at(*progress + self.old_advance).max(new_gain);
            *progress = (new_gain + (old_gain - new_gain) * (old_size / size).min(1.0)).sqrt();
        }
        // A partial that drifts by a bin is still the same one.
        for (old_size, sizes) in self.old_sizes[1..].iter_mut().zip(sizes.windows(3)) {
            *old_size = TOLERANCE * sizes[0].max(sizes[1]).max(sizes[2]);
        }
        (self.progress, self.old_advance) = (progress, 0.0);
        self.stand_in.begin(input, before);
    }

    #[inline(always)]
    fn turn_down(&mut self, input: &InputHistory, spectra: &mut Spectra) {
        let (channels, new_gain) = (spectra.channels(), gain_at(self.progress));
        let blend = self.stand_in.advance(input, spectra);
        let old = |value: Complex32, held: Complex32| value * blend.real + held * blend.stand_in;

        self.gains.fill(TINY * TINY);
        for channel in 0..channels {
            for (first, band) in spectra.bands(channel) {
                for ((power, value), held) in
                    self.gains[first..].iter_mut().zip(&*band).zip(&self.stand_in.values[channel][first..])
                {
                    *power += old(*value, *held).norm_sqr();
                }
            }
        }
        let per_channel = 1.0 / channels as f32;
        for ((gain, old_size), progress) in self.gains.iter_mut().zip(&self.old_sizes).zip(&self.old_progress)
        {
            let old_share = (old_size / (*gain * per_channel).sqrt()).min(1.0);
            *gain = old_share * (gain_at(progress + self.old_advance) - new_gain).max(0.0);
        }
        for channel in 0..channels {
            for (first, band) in spectra.bands(channel) {
                for ((value, held), gain) in
                    band.iter_mut().zip(&self.stand_in.values[channel][first..]).zip(&self.gains[first..])
                {
                    *value = *value * new_gain + old(*value, *held) * gain + TINY;
                }
            }
        }
    }
}
