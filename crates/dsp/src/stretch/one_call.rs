//! Shifting and stretching what is already in memory.

use rustfft::num_complex::Complex32;

use super::options::{Grid, Stretch, StretchError};
use super::stream::Stretcher;
use crate::math::fft::Inverse;

/// Changes the pitch of a recording and keeps its length. Give one slice for each channel.
///
/// ```
/// let sine = |hertz: f32| (0..48_000).map(move |n| (std::f32::consts::TAU * hertz * n as f32 / 48_000.0).sin());
/// let a: Vec<f32> = sine(220.0).collect();
///
/// let octave = fretshift_dsp::shift(&[a], 48_000.0, 12.0)?.remove(0);
/// let rises = octave[12_000..36_000].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0);
/// assert_eq!((octave.len(), rises.count()), (48_000, 220));
/// # Ok::<(), fretshift_dsp::StretchError>(())
/// ```
///
/// # Errors
/// As for [`stretch`].
pub fn shift(
    channels: &[impl AsRef<[f32]>],
    sample_rate: f64,
    semitones: f64,
) -> Result<Vec<Vec<f32>>, StretchError> {
    stretch(channels, sample_rate, &Stretch::new(1.0, semitones))
}

/// Changes the length and pitch of a recording. Give one slice for each channel.
///
/// ```
/// use fretshift_dsp::{Method, Stretch, stretch};
///
/// let (left, right) = (vec![0.0; 1000], vec![0.0; 1000]);
/// let mut half_speed = Stretch::new(2.0, 0.0);
/// half_speed.method = Method::OverlapAdd;
/// let slow = stretch(&[left, right], 44_100.0, &half_speed)?;
/// assert_eq!((slow.len(), slow[0].len()), (2, 2000));
/// # Ok::<(), fretshift_dsp::StretchError>(())
/// ```
///
/// # Errors
/// As for [`Stretcher::new`], or if the channels' lengths differ.
pub fn stretch(
    channels: &[impl AsRef<[f32]>],
    sample_rate: f64,
    stretch: &Stretch,
) -> Result<Vec<Vec<f32>>, StretchError> {
    let mut stretcher = Stretcher::new(sample_rate, channels.len(), stretch)?;
    if channels.iter().any(|channel| channel.as_ref().len() != channels[0].as_ref().len()) {
        return Err(StretchError("the channels must be of one length".to_owned()));
    }
    let mut output = vec![Vec::new(); channels.len()];
    stretcher.process(channels, &mut output);
    stretcher.finish(&mut output);
    Ok(output)
}

/// Shifts or stretches one channel that is given as a short-time Fourier transform, and returns its samples.
///
/// `window`, `overlap` and `window_shape` must be those that the frames were taken with. Each frame is
/// an unscaled FFT of the window's length, from 0 Hz up: its first half and one more bin, or all of
/// it. The first frame starts at the first sample. The frames need not be consistent: the sound that
/// fits them best is stretched.
///
/// ```
/// use fretshift_dsp::{Complex32, Stretch, stretch_frames};
///
/// let frames = vec![vec![Complex32::ZERO; 513]; 10];
/// let mut fifth_up = Stretch::new(1.0, 7.0);
/// (fifth_up.window, fifth_up.overlap) = (Some(1024), Some(768));
/// assert_eq!(stretch_frames(&frames, 48_000.0, &fifth_up)?.len(), 1024 + 9 * 256);
/// # Ok::<(), fretshift_dsp::StretchError>(())
/// ```
///
/// # Errors
/// As for [`Stretcher::new`], or if the window or the overlap is not set, or a frame does not fit the window.
pub fn stretch_frames(
    frames: &[impl AsRef<[Complex32]>],
    sample_rate: f64,
    options: &Stretch,
) -> Result<Vec<f32>, StretchError> {
    /// Where the windows' power is less, at the very ends, dividing by it would magnify any edit to the frames.
    const LEAST_WEIGHT: f32 = 1e-2;
    if options.window.and(options.overlap).is_none() {
        return Err(StretchError(
            "set the window and the overlap that the frames were taken with".to_owned(),
        ));
    }
    // The least-squares inverse STFT (Griffin and Lim, 1984): x = sum(window * frame) / sum(window^2).
    let Grid { window: size, hop } = options.grid(sample_rate)?;
    let (window, mut inverse) = (options.window_shape.weights(size), Inverse::new(size));
    let bins = inverse.bins.len();
    let length = frames.len().checked_sub(1).map_or(0, |hops| hops * hop + size);
    let (mut sums, mut powers) = (vec![0.0; length], vec![0.0; length]);
    for (index, frame) in frames.iter().map(AsRef::as_ref).enumerate() {
        if ![bins, size].contains(&frame.len()) {
            let found = frame.len();
            return Err(StretchError(format!("frame {index} must have {bins} or {size} bins, not {found}")));
        }
        inverse.bins.copy_from_slice(&frame[..bins]);
        inverse.run();
        let overlapped = sums[index * hop..].iter_mut().zip(&mut powers[index * hop..]);
        for (((sum, power), sample), weight) in overlapped.zip(&inverse.frame).zip(&window) {
            *sum += sample * weight / size as f32;
            *power += weight * weight;
        }
    }
    let samples: Vec<f32> = sums
        .into_iter()
        .zip(powers)
        .map(|(sum, power): (f32, f32)| sum / f32::max(power, LEAST_WEIGHT))
        .collect();
    Ok(stretch(&[samples], sample_rate, options)?.remove(0))
}
