//! An exported master bus, and what a player would hear in each of its two channels.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fretshift_files::Reader;
use fretshift_testkit::measure::{Spectrum, centre_of_energy, cents, difference_db, level_db};

use super::guitar::{self, NOTE_START_S};
use super::time::samples;
use crate::wav::SAMPLE_RATE;

const SIDES: [&str; 2] = ["left", "right"];

pub struct Bounce {
    /// Each is scaled so that a track with no plugin would give the guitar as it was recorded.
    channels: [Vec<f32>; 2],
}

impl Bounce {
    /// The gains are those that the track itself gives each channel.
    pub fn read(path: &Path, length: usize, gains: [f32; 2]) -> Result<Self> {
        let (mut reader, mut audio, mut block) = (Reader::open(path)?, Vec::new(), Vec::new());
        loop {
            reader.read(&mut block)?;
            if block.is_empty() {
                break;
            }
            audio.append(&mut block);
        }
        ensure!(reader.format().channels == 2, "the bounce is not stereo");
        ensure!(audio.len() == 2 * length, "the bounce has {} samples for {length}", audio.len() / 2);
        let channel = |side: usize| audio.chunks(2).map(|frame| frame[side] as f32 / gains[side]).collect();
        Ok(Self { channels: [0, 1].map(channel) })
    }

    fn check(&self, check: impl Fn(usize, &[f32]) -> Result<()>) -> Result<()> {
        let mut channels = self.channels.iter().enumerate();
        channels.try_for_each(|(side, audio)| {
            check(side, audio).with_context(|| format!("on the {}", SIDES[side]))
        })
    }

    /// Over these seconds the guitar's note is shifted by this much, and has this gain.
    pub fn has_note(&self, seconds: Range<f64>, semitones: f64, gain_db: f64) -> Result<()> {
        let span = samples(seconds.start)..samples(seconds.end);
        let wanted_hz = guitar::HERTZ * (semitones / 12.0).exp2();
        self.check(|_, audio| {
            let gain = level_db(&audio[span.clone()]) - guitar::NOTE_DB;
            ensure!((gain - gain_db).abs() < 1.0, "at {seconds:?} s the gain is {gain:.1} dB for {gain_db}");
            let hertz = Spectrum::of(&audio[span.clone()], SAMPLE_RATE.into()).strongest();
            let is_in_tune = cents(hertz, wanted_hz).abs() < 1.0;
            ensure!(is_in_tune, "at {seconds:?} s the pitch is {hertz:.1} Hz for {wanted_hz:.1}");
            Ok(())
        })
    }

    /// The blip is where it was recorded, to within this many samples.
    pub fn is_aligned_with(&self, guitar: &[f32], tolerance: f64) -> Result<()> {
        let blip = |audio: &[f32]| centre_of_energy(&audio[..samples(guitar::BLIP_END_S)]);
        self.check(|_, audio| {
            let late = blip(audio) - blip(guitar);
            ensure!(late.abs() <= tolerance, "the audio is {late:.1} samples late");
            Ok(())
        })
    }

    /// The note is the recorded one up to this sample, and then it is not. Allows for a fade's gentle start.
    pub fn first_changes_at(&self, sample: usize, guitar: &[f32]) -> Result<()> {
        self.check(|_, audio| {
            let mut note = samples(NOTE_START_S + 0.1)..audio.len();
            let change =
                note.find(|&n| (audio[n] - guitar[n]).abs() > 1e-4).context("the note never changes")?;
            ensure!(change.abs_diff(sample) <= 4, "the note first changes at sample {change} for {sample}");
            Ok(())
        })
    }

    fn sounds_like(&self, first: &Self) -> Result<()> {
        self.check(|side, audio| {
            let difference = difference_db(audio, &first.channels[side]);
            ensure!(difference < -60.0, "the second bounce differs from the first by {difference:.1} dB");
            Ok(())
        })
    }
}

/// Both bounces pass the check, and they sound the same.
pub fn check_both(bounces: &[Bounce; 2], check: impl Fn(&Bounce) -> Result<()>) -> Result<()> {
    check(&bounces[0]).context("in the first bounce")?;
    check(&bounces[1]).context("in the second bounce")?;
    bounces[1].sounds_like(&bounces[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The guitar, with a fault on the right alone.
    fn with_fault(fault: impl Fn(&mut Vec<f32>)) -> Bounce {
        let mut right = guitar::take(1.5);
        fault(&mut right);
        Bounce { channels: [guitar::take(1.5), right] }
    }

    #[test]
    fn a_wrong_pitch_or_a_silent_side_fails() {
        assert!(with_fault(|_| ()).has_note(0.6..1.0, 0.0, 0.0).is_ok());
        assert!(with_fault(|_| ()).has_note(0.6..1.0, 0.02, 0.0).is_err());
        assert!(with_fault(|audio| audio.fill(0.0)).has_note(0.6..1.0, 0.0, 0.0).is_err());
    }

    #[test]
    fn late_audio_fails() {
        let guitar = guitar::take(1.5);
        assert!(with_fault(|_| ()).is_aligned_with(&guitar, 0.5).is_ok());
        assert!(with_fault(|audio| audio.insert(0, 0.0)).is_aligned_with(&guitar, 0.5).is_err());
    }

    #[test]
    fn a_change_at_another_sample_fails() {
        let (guitar, at) = (guitar::take(1.5), samples(1.0));
        let mut muted = guitar.clone();
        muted[at..].fill(0.0);
        let bounce = Bounce { channels: [muted.clone(), muted] };
        assert!(bounce.first_changes_at(at, &guitar).is_ok());
        assert!(bounce.first_changes_at(at - 10, &guitar).is_err());
        assert!(bounce.first_changes_at(at + 10, &guitar).is_err());
        assert!(with_fault(|_| ()).first_changes_at(at, &guitar).is_err());
    }

    #[test]
    fn a_short_dropout_is_not_the_same_sound() {
        let dropout = with_fault(|audio| audio[samples(1.0)..][..16].fill(0.0));
        assert!(with_fault(|_| ()).sounds_like(&with_fault(|_| ())).is_ok());
        assert!(dropout.sounds_like(&with_fault(|_| ())).is_err());
    }
}
