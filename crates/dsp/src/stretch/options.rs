//! What to do to a recording, and the limits of that.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

use crate::control::Settings;
use crate::control::choices::{Choice, choice};
use crate::math::fft::fast_size;

/// Long enough to part a chord's partials. Longer is purer on held chords, and blurs a melody.
const VOCODER_WINDOW_S: f64 = 0.128;
/// Hops in a window. More follow the input more closely, and each costs three FFTs.
const VOCODER_HOPS: usize = 16;
/// Over three periods of the low E.
const WSOLA_WINDOW_S: f64 = 0.04;

choice! {
    /// How time is stretched.
    Method { Vocoder = "vocoder", OverlapAdd = "overlap-add" }
}

choice! {
    /// The shape of an analysis window. Each is periodic; `Sine` is the square root of `Hann`.
    WindowShape {
        Hann = "hann",
        Sine = "sine",
        Hamming = "hamming",
        Blackman = "blackman",
        Rectangular = "rectangular",
    }
}

impl WindowShape {
    pub(super) fn weights(self, length: usize) -> Vec<f32> {
        let weight = |along: f64| match self {
            Self::Hann => 0.5 - 0.5 * (TAU * along).cos(),
            Self::Sine => (PI * along).sin(),
            Self::Hamming => 0.54 - 0.46 * (TAU * along).cos(),
            Self::Blackman => 0.42 - 0.5 * (TAU * along).cos() + 0.08 * (2.0 * TAU * along).cos(),
            Self::Rectangular => 1.0,
        };
        (0..length).map(|n| weight(n as f64 / length as f64) as f32).collect()
    }
}

/// A change of length and pitch. Start from [`Stretch::new`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stretch {
    /// Output length over input length, 0.25 to 4.
    pub factor: f64,
    /// The change of pitch, -24 to 24.
    pub semitones: f64,
    /// A phase vocoder, which keeps chords clean, or overlap-add (WSOLA), which keeps the waveform.
    pub method: Method,
    /// Samples in a frame, 16 to 262144. By default about 128 ms, or 40 ms for overlap-add.
    pub window: Option<usize>,
    /// Samples that a frame shares with the next, from half the window up. By default fifteen
    /// sixteenths of it, or half for overlap-add.
    pub overlap: Option<usize>,
    /// The vocoder's analysis window.
    pub window_shape: WindowShape,
    /// Whether the vocoder turns all the bins of a partial as one: identity phase locking.
    pub phase_lock: bool,
    /// Whether attacks pass unstretched, and so stay sharp: transient preservation.
    pub sharp_attacks: bool,
    /// Whether all channels are changed alike, which keeps the image.
    pub linked: bool,
    /// Whether the vocoder keeps the spectral envelope in place while the pitch moves.
    pub formants: bool,
    /// That envelope's cepstral order, counted at 48 kHz whatever the sample rate, 16 to 240.
    pub cepstral_order: u16,
}

/// Why a [`Stretch`] cannot be done. Its text names the value and the limits.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct StretchError(pub(super) String);

/// A frame's length and the distance from one to the next, in samples.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub window: usize,
    pub hop: usize,
}

pub(super) fn require(what: &str, value: f64, limits: RangeInclusive<f64>) -> Result<(), StretchError> {
    let (low, high) = (limits.start(), limits.end());
    let fault = || StretchError(format!("{what} must be from {low} to {high}, not {value}"));
    limits.contains(&value).then_some(()).ok_or_else(fault)
}

impl Stretch {
    /// This change, with the defaults: the vocoder, locked, linked and with sharp attacks.
    #[must_use]
    pub fn new(factor: f64, semitones: f64) -> Self {
        Self {
            factor,
            semitones,
            method: Method::Vocoder,
            window: None,
            overlap: None,
            window_shape: WindowShape::Hann,
            phase_lock: true,
            sharp_attacks: true,
            linked: true,
            formants: false,
            cepstral_order: Settings::default().formant_detail as u16,
        }
    }

    pub(super) fn pitch_ratio(&self) -> f64 {
        (self.semitones / 12.0).exp2()
    }

    /// Checks every value, and returns the grid.
    pub(super) fn grid(&self, sample_rate: f64) -> Result<Grid, StretchError> {
        require("the sample rate", sample_rate, 1_000.0..=384_000.0)?;
        require("the factor", self.factor, 0.25..=4.0)?;
        require("the semitones", self.semitones, -24.0..=24.0)?;
        require("the cepstral order", self.cepstral_order.into(), 16.0..=240.0)?;
        let (usual_window, hops) = match self.method {
            Method::Vocoder => (fast_size((VOCODER_WINDOW_S * sample_rate) as usize), VOCODER_HOPS),
            Method::OverlapAdd if self.formants => {
                return Err(StretchError("only the vocoder can keep formants".to_owned()));
            }
            Method::OverlapAdd => (2 * (WSOLA_WINDOW_S / 2.0 * sample_rate) as usize, 2),
        };
        let window = self.window.unwrap_or(usual_window);
        require("the window", window as f64, 16.0..=262_144.0)?;
        let overlap = self.overlap.unwrap_or(window - window / hops);
        let limits = window.div_ceil(2) as f64..=(window - 1) as f64;
        require(&format!("the overlap of a window of {window}"), overlap as f64, limits)?;
        Ok(Grid { window, hop: window - overlap })
    }
}
