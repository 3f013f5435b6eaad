//! `fretshift pitch`: the tracker's result, as CSV.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use fretshift_dsp::{ChordNote, ChordTracker, PitchReading, PitchTracker};
use fretshift_files::{Reader, name_of, refuse_clashes};
use fretshift_patch::names::{note_name, note_of};

use super::progress::Progress;
use super::stage::Stages;

const ROWS_A_SECOND: u64 = 100;

const EXAMPLES: &str = "\
Examples:
  fretshift pitch solo.flac > solo.csv
  fretshift pitch solo.flac | cut -d, -f3 | uniq     just the notes
  fretshift pitch strumming.wav --chords             a row for each note of a chord";

/// Print the pitch of single notes, or of chords, every 10 ms, as CSV: time, hertz, note and confidence
#[derive(clap::Args)]
#[command(after_help = super::with_formats(EXAMPLES))]
pub struct PitchCommand {
    /// An audio file, or `-` for standard input. Its channels are mixed
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Find up to six notes at once, and print a row for each, from the lowest up
    #[arg(long)]
    chords: bool,
}

enum Tracker {
    Notes(Box<PitchTracker>),
    Chords(Box<ChordTracker>),
}

impl PitchCommand {
    pub fn run(&self) -> Result<()> {
        super::guard_process()?;
        // A shell's `>>` can lead the rows into the input.
        refuse_clashes(&[(&self.input, Path::new("-"))], &[])?;
        match super::catch_panic(&name_of(&self.input), || self.print()) {
            // Whoever was reading, such as `head`, has seen enough.
            Err(error)
                if error
                    .downcast_ref::<io::Error>()
                    .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
            {
                Ok(())
            }
            result => result,
        }
    }

    fn print(&self) -> Result<()> {
        const UNWRITTEN: &str = "cannot write standard output";
        let mut reader = Reader::open(&self.input)?;
        let format = reader.format();
        let (mut stages, factor) = Stages::oversampling(&format);
        let rate = u64::from(format.sample_rate * factor);
        let mut tracker = if self.chords {
            Tracker::Chords(ChordTracker::new(rate as f64)?.into())
        } else {
            Tracker::Notes(PitchTracker::new(rate as f64)?.into())
        };
        let progress = Progress::new(1);
        // A bar would be drawn among the rows.
        let mut file_progress = (!io::stdout().is_terminal()).then(|| progress.next_file());

        let mut csv = BufWriter::new(io::stdout().lock());
        writeln!(csv, "time,hertz,note,confidence").context(UNWRITTEN)?;
        let (mut block, mut rows, mut has_ended) = (Vec::new(), 0, false);
        while !has_ended {
            reader.read(&mut block)?;
            has_ended = block.is_empty();
            file_progress.iter_mut().for_each(|file| file.reach(reader.progress()));
            stages.run(&mut block);
            let (mono, mut text) = (format.mix_down(&block).collect::<Vec<_>>(), String::new());
            let mut time_due = |sample: u64| {
                (sample * ROWS_A_SECOND / rate > rows).then(|| {
                    rows += 1;
                    rows as f64 / ROWS_A_SECOND as f64
                })
            };
            match &mut tracker {
                Tracker::Notes(tracker) => tracker.listen(&mono, |reading| {
                    text.extend(time_due(reading.sample).map(|time| note_row(time, &reading)))
                }),
                Tracker::Chords(tracker) => tracker.listen(&mono, |sample, notes| {
                    text.extend(time_due(sample).map(|time| chord_rows(time, notes)))
                }),
            }
            csv.write_all(text.as_bytes()).context(UNWRITTEN)?;
        }
        reader.warnings().iter().for_each(|warning| progress.say(warning));
        csv.flush().context(UNWRITTEN)
    }
}

fn note_row(seconds: f64, reading: &PitchReading) -> String {
    row(seconds, reading.hertz.filter(|_| reading.is_voiced), reading.confidence)
}

fn chord_rows(seconds: f64, notes: &[ChordNote]) -> String {
    if notes.is_empty() {
        return row(seconds, None, 0.0);
    }
    notes.iter().map(|note| row(seconds, Some(note.hertz), note.probability)).collect()
}

/// Where no note sounds, the pitch is left empty.
fn row(seconds: f64, hertz: Option<f32>, confidence: f32) -> String {
    let pitch = hertz.map_or(",".to_owned(), |hertz| {
        format!("{hertz:.2},{}", note_name(note_of(hertz, 440.0).round() as i32))
    });
    format!("{seconds:.2},{pitch},{confidence:.2}\n")
}
