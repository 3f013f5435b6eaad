//! Scores the pitch tracker on folders of recorded single notes, one note to a file.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fretshift_dsp::{PitchReading, PitchTracker};
use fretshift_files::{Clip, name_of};

/// The onset is the first sample above this share of the note's peak.
const ONSET_SHARE: f32 = 0.1;
/// The note must lie within this time, lead-in included.
const SEARCHED_S: f64 = 3.0;
/// In seconds from the onset: what is heard before it, where the true pitch is measured, and the sustain.
const LEAD_IN_S: f64 = 0.1;
const MEASURED_S: [f64; 2] = [0.15, 0.45];
const SUSTAIN_S: [f64; 2] = [0.15, 0.6];
/// The range that the tracker is meant for, and a little more.
const PITCHES_HZ: [f64; 2] = [26.0, 2800.0];
/// YIN's threshold: a period is the first lag whose normalised difference dips below this.
const YIN_THRESHOLD: f64 = 0.1;

/// One note, from [`LEAD_IN_S`] before its onset to the end of its sustain.
struct Note {
    audio: Vec<f32>,
    rate: f64,
}

struct Scores {
    /// From the onset until the reading is within 50 cents for good.
    settled_ms: f64,
    is_in_time: bool,
    /// For how long after the onset the reading was over a semitone off.
    wrong_ms: f64,
    /// The share of the sustain that was voiced and within 50 cents.
    right_share: f64,
    /// The median and the mean reading's error. They differ for a string whose pitch wanders.
    cents: [f64; 2],
}

impl Note {
    fn read(path: &Path) -> Result<Self> {
        let Clip { sample_rate, samples, .. } = Clip::read(path)?;
        let rate = f64::from(sample_rate);
        let mut audio = vec![0.0; (LEAD_IN_S * rate) as usize];
        let lead_in = audio.len();
        audio.extend(samples.into_iter().take((SEARCHED_S * rate) as usize - lead_in));
        let peak = audio.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        let onset = audio.iter().position(|sample| sample.abs() > ONSET_SHARE * peak);
        let end = |onset: usize| onset + (SUSTAIN_S[1] * rate) as usize;
        let audio = onset.and_then(|onset| audio.get(onset - lead_in..end(onset)));
        Ok(Self {
            audio: audio.with_context(|| format!("{} is silent or too short", name_of(path)))?.to_vec(),
            rate,
        })
    }

    /// By YIN, over the whole of [`MEASURED_S`] at once.
    fn hertz(&self) -> Option<f64> {
        let [start, end] = MEASURED_S.map(|seconds| ((LEAD_IN_S + seconds) * self.rate) as usize);
        let [longest, shortest] = PITCHES_HZ.map(|hertz| (self.rate / hertz) as usize);
        let window = &self.audio[start..end - longest];
        let difference = |lag: usize| -> f64 {
            window.iter().zip(&self.audio[start + lag..]).map(|(a, b)| f64::from(a - b).powi(2)).sum()
        };
        let differences: Vec<f64> = (0..=longest).map(difference).collect();
        let mut sum = 0.0;
        let dip = (1..longest).find(|&lag| {
            sum += differences[lag];
            lag >= shortest && differences[lag] * (lag as f64) < YIN_THRESHOLD * sum
        })?;
        let lag =
            (dip..longest.min(dip * 5 / 4 + 1)).min_by(|&a, &b| differences[a].total_cmp(&differences[b]))?;
        let [before, at, after] = [lag - 1, lag, lag + 1].map(|lag| differences[lag]);
        (at <= after).then(|| self.rate / (lag as f64 + 0.5 * (before - after) / (before - 2.0 * at + after)))
    }

    fn score(&self, hertz: f64) -> Result<Scores> {
        // Each reading's seconds from the onset, its error in cents, and whether it is voiced.
        let mut readings = Vec::new();
        PitchTracker::new(self.rate)?.listen(&self.audio, |reading: PitchReading| {
            let cents = reading.hertz.map(|heard| 1200.0 * (f64::from(heard) / hertz).log2());
            readings.push((reading.sample as f64 / self.rate - LEAD_IN_S, cents, reading.is_voiced));
        });
        let during =
            |[from, to]: [f64; 2]| readings.iter().filter(move |(time, ..)| (from..to).contains(time));
        let is_right = |cents: Option<f64>| cents.is_some_and(|cents| cents.abs() < 50.0);
        let settled = during([0.0, MEASURED_S[1]]).rev().take_while(|(_, cents, _)| is_right(*cents)).last();
        let settled_s = settled.map_or(f64::INFINITY, |(time, ..)| *time);
        let wrong = during([0.0, SUSTAIN_S[1]])
            .filter(|(_, cents, _)| cents.is_some_and(|cents| cents.abs() > 100.0));
        let right = during(SUSTAIN_S).filter(|(_, cents, is_voiced)| *is_voiced && is_right(*cents));
        let errors: Vec<f64> =
            during(MEASURED_S).map(|(_, cents, _)| cents.unwrap_or(f64::INFINITY)).collect();
        Ok(Scores {
            settled_ms: 1000.0 * settled_s,
            is_in_time: settled_s <= 2.0 / hertz + 0.01,
            wrong_ms: 1000.0 * (readings[1].0 - readings[0].0) * wrong.count() as f64,
            right_share: right.count() as f64 / during(SUSTAIN_S).count() as f64,
            cents: [median(errors.iter().copied()), errors.iter().sum::<f64>() / errors.len() as f64]
                .map(f64::abs),
        })
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// The scores of each file that holds a note. The others are named, with the reason.
fn score_folder(folder: &Path) -> Result<Vec<Scores>> {
    let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.with_context(|| format!("cannot read {}", name_of(folder)))?;
    paths.sort();
    let score = |path: &PathBuf| {
        let note = Note::read(path)?;
        note.score(
            note.hertz().with_context(|| format!("{} has no steady pitch in the range", name_of(path)))?,
        )
    };
    let scores = paths
        .iter()
        .map(score)
        .filter_map(|scores| scores.inspect_err(|error| eprintln!("left out: {error:#}")).ok());
    let scores: Vec<Scores> = scores.collect();
    ensure!(!scores.is_empty(), "there are no notes in {}", name_of(folder));
    Ok(scores)
}

fn row(name: &str, scores: &[Scores]) -> String {
    let count = |is_counted: fn(&Scores) -> bool| scores.iter().filter(|scores| is_counted(scores)).count();
    format!(
        "| {name} | {} | {} | {:.0} | {} | {:.0} | {:.1} | {} | {} |",
        scores.len(),
        count(|scores| scores.is_in_time),
        median(scores.iter().map(|scores| scores.settled_ms)),
        count(|scores| scores.wrong_ms > 0.0),
        median(scores.iter().map(|scores| scores.wrong_ms).filter(|&ms| ms > 0.0)),
        100.0 * scores.iter().map(|scores| scores.right_share).sum::<f64>() / scores.len() as f64,
        count(|scores| scores.cents[0] <= 3.0),
        count(|scores| scores.cents[1] <= 3.0),
    )
}

fn main() -> Result<()> {
    let folders: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    ensure!(!folders.is_empty(), "usage: cargo xtask audition FOLDER...");
    println!(
        "| | Notes | In time | Settled ms | Misread | Misread ms | Right % | Median in tune | Mean in tune |"
    );
    println!("{}|", "| --- ".repeat(9));
    for folder in folders {
        println!("{}", row(&name_of(folder.file_name().map_or(&folder, Path::new)), &score_folder(&folder)?));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use fretshift_riff::{Pluck, hertz, play};

    use super::*;

    fn notes(notes: &[(f64, f64, f64)]) -> Note {
        let pluck = |&(note, start_s, length_s): &(f64, f64, f64)| Pluck {
            note,
            start_s: LEAD_IN_S + start_s,
            length_s,
        };
        Note { audio: play(&notes.iter().map(pluck).collect::<Vec<_>>(), 0.7, 16_000.0, 1), rate: 16_000.0 }
    }

    #[test]
    fn a_clean_note_gets_a_full_score() {
        let note = notes(&[(57.0, 0.0, 0.7)]);
        let measured = note.hertz().unwrap();
        assert!((measured / hertz(57.0) - 1.0).abs() < 0.002, "{measured} Hz");
        let scores = note.score(measured).unwrap();
        assert!(
            scores.is_in_time && scores.wrong_ms == 0.0 && scores.right_share == 1.0 && scores.cents[0] < 1.0
        );
    }

    #[test]
    fn a_note_that_starts_as_another_is_late_and_misread() {
        let note = notes(&[(52.0, 0.0, 0.1), (57.0, 0.1, 0.7)]);
        let scores = note.score(note.hertz().unwrap()).unwrap();
        assert!(
            !scores.is_in_time
                && (100.0..125.0).contains(&scores.settled_ms)
                && (85.0..115.0).contains(&scores.wrong_ms)
        );
    }
}
