//! What is in a session, and having Ardour make it, export it and open it again.

use std::fs;

use anyhow::{Context, Result};
use tempfile::TempDir;

use super::ardour::Ardour;
use super::bounce::Bounce;
use super::midi_file::{self, Message};
use super::time::samples;
use super::vstpreset;
use crate::wav::{self, SAMPLE_RATE};

const LUA: [&str; 3] =
    [include_str!("lua/session.lua"), include_str!("lua/recordings.lua"), include_str!("lua/build.lua")];
/// The sides of a stereo recording differ, so that a swap or a sum shows.
const RECORDED_GAINS: [f32; 2] = [1.0, 0.25];
const PRESET_NAME: &str = "Trial";

/// The track that holds the plugin.
#[derive(Clone, Copy)]
pub struct Kind {
    pub inputs: usize,
    pub outputs: usize,
    /// With Strict I/O, a plugin gets as many outputs as inputs.
    pub is_strict: bool,
    /// A bus holds the plugin, and a track feeds it.
    pub is_bus: bool,
}

impl Kind {
    /// What Ardour adds unless it is told otherwise.
    pub const DEFAULT: Self = Self { inputs: 1, outputs: 2, is_strict: true, is_bus: false };
    pub const STEREO: Self = Self { inputs: 2, ..Self::DEFAULT };

    /// The guitar's gain in each channel of the bounce.
    fn gains(self) -> [f32; 2] {
        match self.inputs {
            // Ardour pans it to two outputs, whatever the track began with, and 3 dB down.
            1 if self.is_strict => [10_f32.powf(-3.0 / 20.0); 2],
            1 => [1.0; 2],
            _ => RECORDED_GAINS,
        }
    }
}

/// Automation that takes a parameter from one value to another in one step.
pub struct Step {
    pub parameter: &'static str,
    pub seconds: f64,
    pub from: f64,
    pub to: f64,
}

pub struct Session {
    pub kind: Kind,
    pub guitar: Vec<f32>,
    /// Saved state, which is picked from Ardour's preset menu.
    pub state: Option<&'static str>,
    pub automation: Vec<Step>,
    /// With any of these, a MIDI track plays them to the plugin.
    pub foot: Vec<Message>,
}

impl Session {
    pub fn new(kind: Kind, guitar: Vec<f32>) -> Self {
        Self { kind, guitar, state: None, automation: Vec::new(), foot: Vec::new() }
    }

    /// Exports twice in a row, in one process.
    pub fn export_twice(&self, ardour: &Ardour) -> Result<[Bounce; 2]> {
        self.export(ardour, &["build() bounce('first') bounce('second') save_and_close()"])
    }

    /// Exports and saves, then opens the session in a new process and exports again.
    pub fn export_and_reopen(&self, ardour: &Ardour) -> Result<[Bounce; 2]> {
        let runs = ["build() bounce('first') save_and_close()", "open() bounce('second') save_and_close()"];
        self.export(ardour, &runs)
    }

    fn export(&self, ardour: &Ardour, runs: &[&str]) -> Result<[Bounce; 2]> {
        let folder = self.write_files(ardour)?;
        for run in runs {
            let script = [&self.plan(), &LUA.join("\n"), *run].join("\n");
            ardour.run_script(&script, folder.path()).with_context(|| format!("in `{run}`"))?;
        }
        let read = |name: &str| Bounce::read(&folder.path().join(name), self.guitar.len(), self.kind.gains());
        Ok([read("first.wav")?, read("second.wav")?])
    }

    fn write_files(&self, ardour: &Ardour) -> Result<TempDir> {
        let folder = tempfile::tempdir_in(ardour.home())?;
        if let Some(state) = self.state {
            ardour
                .write(&format!("{}/{PRESET_NAME}.vstpreset", vstpreset::FOLDER), &vstpreset::bytes(state))?;
        }
        fs::write(folder.path().join("foot.mid"), midi_file::bytes(&self.foot))?;
        wav::write(folder.path().join("guitar.wav"), &self.guitar, &RECORDED_GAINS[..self.kind.inputs])?;
        Ok(folder)
    }

    /// The session as the Lua table that the scripts read.
    fn plan(&self) -> String {
        let Kind { inputs, outputs, is_strict, is_bus } = self.kind;
        let length = self.guitar.len();
        let beats = length as f64 / f64::from(SAMPLE_RATE) * midi_file::BEATS_PER_SECOND;
        let foot_beats = if self.foot.is_empty() { 0.0 } else { beats.ceil() };
        let preset = self.state.map_or("nil".to_owned(), |_| format!("'{PRESET_NAME}'"));
        let step = |&Step { parameter, seconds, from, to }: &Step| {
            format!(
                "{{ parameter = '{parameter}', sample = {}, from = {from}, to = {to} }}",
                samples(seconds)
            )
        };
        let steps = self.automation.iter().map(step).collect::<Vec<String>>().join(", ");
        format!(
            "plan = {{
               sample_rate = {SAMPLE_RATE}, samples = {length}, foot_beats = {foot_beats}, preset = {preset},
               kind = {{ inputs = {inputs}, outputs = {outputs}, is_strict = {is_strict}, is_bus = {is_bus} }},
               steps = {{ {steps} }},
             }}"
        )
    }
}
