//! A sound card for Wine, which plays through ALSA. Its input comes from a file, its output goes to one, and
//! a private JACK server is its clock.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use fretshift_testkit::measure::sine;
use fretshift_testkit::screen::Running;

use super::wine::{Wine, wait_until};

pub const RATE: f64 = 48_000.0;
pub const GUITAR_HZ: f64 = 440.0;
const SERVER: (&str, &str) = ("JACK_DEFAULT_SERVER", "fretshift-wine");

pub struct Card {
    _clock: Running,
    played: PathBuf,
    configuration: PathBuf,
}

impl Card {
    /// It is stereo, with the guitar on the second input and 1 kHz on the first. It takes any format or,
    /// like many interfaces, only whole numbers at its own rate.
    pub fn plug_in(wine: &Wine, takes_any_format: bool) -> Result<Self> {
        let [input, played, configuration] =
            ["input.raw", "played.raw", "card.conf"].map(|name| wine.path(name));
        let frames = sine(1000.0, 1.0, RATE).into_iter().zip(sine(GUITAR_HZ, 1.0, RATE));
        let second: Vec<u8> = frames.flat_map(<[f32; 2]>::from).flat_map(f32::to_le_bytes).collect();
        fs::write(&input, second.repeat(120))?;
        fs::write(&played, "")?;
        let device = |ports: &str, files: String| {
            let clock = format!("type jack; {ports}_ports {{ 0 system:{ports}_1; 1 system:{ports}_2 }}");
            let floats = format!("type file; {files}; slave.pcm {{ {clock} }}");
            if takes_any_format {
                format!("type plug; slave.pcm {{ {floats} }}")
            } else {
                format!("type lfloat; slave {{ format FLOAT_LE; pcm {{ {floats} }} }}")
            }
        };
        let capture = device("capture", format!("file \"/dev/null\"; infile {input:?}"));
        let playback = device("playback", format!("file {played:?}"));
        fs::write(
            &configuration,
            format!(
                "pcm.default {{ type asym; capture.pcm {{ {capture} }}; playback.pcm {{ {playback} }} }}"
            ),
        )?;

        let mut jackd = Command::new("jackd");
        jackd.args("--no-realtime --sync -d dummy -r 48000 -p 128".split(' ')).envs([SERVER]);
        let clock =
            Running(jackd.stdout(Stdio::null()).stderr(Stdio::null()).spawn().context("cannot start jackd")?);
        wait_until("the JACK server runs", || {
            Ok(Command::new("jack_lsp")
                .envs([SERVER])
                .env("JACK_NO_START_SERVER", "1")
                .output()?
                .status
                .success())
        })?;
        Ok(Self { _clock: clock, played, configuration })
    }

    /// Lets a program under Wine find it.
    pub fn connect(&self, command: &mut Command) {
        command.env("ALSA_CONFIG_PATH", &self.configuration).envs([SERVER]);
    }

    /// The left output's first seconds, once they have been played.
    pub fn listen(&self, seconds: usize) -> Result<Vec<f32>> {
        let frames = seconds * RATE as usize;
        wait_until("the card has played", || Ok(self.played.metadata()?.len() >= 8 * frames as u64))?;
        Ok(fs::read(&self.played)?
            .as_chunks()
            .0
            .iter()
            .step_by(2)
            .take(frames)
            .copied()
            .map(f32::from_le_bytes)
            .collect())
    }
}
