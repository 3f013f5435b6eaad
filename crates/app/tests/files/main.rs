//! The file commands of the real `fretshift` program.

mod clashes;
mod faults;
mod midi_files;
mod recordings;
mod render;
mod stretch_and_pitch;
mod typing;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use fretshift_testkit::measure::{Spectrum, cents, sine};
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

const RATE: f64 = 48_000.0;

/// A user's folder.
struct Folder(tempfile::TempDir);

fn spec(sample_rate: u32, channels: u16, bits: u16) -> WavSpec {
    WavSpec { channels, sample_rate, bits_per_sample: bits, sample_format: SampleFormat::Int }
}

impl Folder {
    /// With a second of the A below middle C in `a.wav`.
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("a.wav", &[&sine(220.0, 1.0, RATE)]);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn names(&self) -> Vec<String> {
        let names =
            fs::read_dir(self.0.path()).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<String> = names.collect();
        names.sort();
        names
    }

    /// As floats at 48 kHz.
    fn write(&self, name: &str, channels: &[&[f32]]) {
        let spec = WavSpec { sample_format: SampleFormat::Float, ..spec(48_000, channels.len() as u16, 32) };
        let frames = (0..channels[0].len()).flat_map(|n| channels.iter().map(move |channel| channel[n]));
        self.write_as(name, spec, frames);
    }

    fn write_as<S: hound::Sample>(&self, name: &str, spec: WavSpec, samples: impl IntoIterator<Item = S>) {
        let mut wav = WavWriter::create(self.path(name), spec).unwrap();
        samples.into_iter().for_each(|sample| wav.write_sample(sample).unwrap());
        wav.finalize().unwrap();
    }

    fn read_as<S: hound::Sample>(&self, name: &str) -> (WavSpec, Vec<S>) {
        let wav = WavReader::open(self.path(name)).unwrap();
        (wav.spec(), wav.into_samples().map(Result::unwrap).collect())
    }

    fn read(&self, name: &str) -> Vec<Vec<f32>> {
        let (spec, samples) = self.read_as::<f32>(name);
        let channels = usize::from(spec.channels);
        (0..channels)
            .map(|channel| samples.iter().copied().skip(channel).step_by(channels).collect())
            .collect()
    }

    /// The program with these words. A `~` stands for a space within one.
    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fretshift"));
        command.args(words.split(' ').map(|word| word.replace('~', " "))).current_dir(self.0.path());
        command.env("FRETSHIFT_CONFIG_DIR", self.0.path());
        command
    }

    /// It must succeed with no warning. Returns what it printed.
    #[track_caller]
    fn run(&self, words: &str) -> Vec<u8> {
        let Output { status, stdout, stderr } = self.command(words).output().unwrap();
        assert!(status.success() && stderr.is_empty(), "{words}: {}", String::from_utf8_lossy(&stderr));
        stdout
    }
}

/// The one line that a command must say, and whether it must succeed.
#[track_caller]
fn assert_says(command: &mut Command, succeeds: bool, words: &str) {
    let output = command.output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(said.contains(words) && said.lines().count() == 1, "{command:?}: {said}");
    assert_eq!(output.status.success(), succeeds, "{said}");
}

#[track_caller]
fn assert_pitch(audio: &[f32], sample_rate: f64, wanted_hz: f64) {
    let hertz = Spectrum::of(audio, sample_rate).strongest();
    assert!(cents(hertz, wanted_hz).abs() < 3.0, "{hertz:.2} Hz for {wanted_hz:.2} Hz");
}
