//! Starting the live app from the command line.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::Result;
use fretshift_dsp::SAMPLE_RATES;
use fretshift_files::Clip;
use fretshift_patch::document::config_folder;
use fretshift_patch::preset::Library;

use super::driver::BufferOwner;
use super::setup::Wasapi;
use super::{Driver, Session, SoundSource, driver, headless, window};
use crate::messages::say;
use crate::typed::Typed;

#[derive(clap::Args)]
pub struct Flags {
    /// Play with no window and with monitoring on, until interrupted
    #[arg(long)]
    headless: bool,
    /// Start with this preset. `fretshift presets` lists them
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// The audio system
    #[arg(long)]
    driver: Option<Driver>,
    /// On Windows, how the devices are opened
    #[arg(long, value_name = "MODE")]
    wasapi: Option<Wasapi>,
    /// The input device, as `fretshift devices` lists it
    #[arg(long, value_name = "DEVICE")]
    input: Option<String>,
    /// The output device
    #[arg(long, value_name = "DEVICE")]
    output: Option<String>,
    /// The input channel that has the guitar, from 1
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
    channel: Option<u16>,
    /// The sample rate, unless JACK sets it
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(sample_rates()))]
    rate: Option<u32>,
    /// The buffer size, unless a JACK server other than PipeWire sets it
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(16..=8_192))]
    buffer: Option<u32>,
    /// The MIDI input
    #[arg(long, value_name = "PORT")]
    midi_input: Option<String>,
    /// Loop the built-in riff, or an audio file, in place of the input
    #[arg(long = "loop", value_name = "FILE")]
    looped: Option<Option<PathBuf>>,
}

impl Flags {
    pub fn play(self, typed: &Typed) -> Result<()> {
        driver::prepare();
        if !self.headless {
            #[cfg(windows)]
            crate::windows::console::leave_if_alone();
            window::require_display()?;
        }
        let mut session = Session::restore(config_folder());
        if let Some(preset) = &self.preset {
            let preset = Library::new(config_folder().as_deref()).find(preset)?;
            session.set_patch(preset.applied_to(&session.patch()));
            session.controls.foot.follow_preset(&preset.name);
            session.warnings = preset.warnings;
        }
        let setup = &mut session.setup;
        setup.driver = self.driver.unwrap_or(setup.driver);
        setup.wasapi = self.wasapi.unwrap_or(setup.wasapi);
        setup.input = self.input.or(setup.input.take());
        setup.output = self.output.or(setup.output.take());
        setup.channel = self.channel.unwrap_or(setup.channel);
        setup.sample_rate = self.rate.unwrap_or(setup.sample_rate);
        setup.buffer_frames = self.buffer.unwrap_or(setup.buffer_frames);
        setup.midi_input = self.midi_input.or(setup.midi_input.take());
        if self.wasapi.is_some() && !cfg!(windows) {
            say("--wasapi does nothing: only Windows has WASAPI");
        }
        match self.looped {
            Some(Some(path)) => {
                let clip = Clip::read(&path)?;
                clip.warnings.iter().for_each(|warning| crate::messages::say(warning));
                session.set_source(SoundSource::File(clip));
            }
            Some(None) => session.set_source(SoundSource::Riff),
            None => (),
        }
        let mut idle_flags = Vec::new();
        match session.setup.driver {
            Driver::Jack => idle_flags = overruled_by_jack(typed, ""),
            _ => session.overruled_by_jack = overruled_by_jack(typed, ", unless --driver system is given"),
        }
        let files = session.files.messages();
        session.warnings.iter().chain(&files).chain(&idle_flags).for_each(|warning| say(warning));
        if self.headless {
            return headless::play(session);
        }
        session.set_patch(session.patch().in_whole_semitones());
        window::open(session)
    }
}

/// Warnings of the flags that do nothing under JACK.
fn overruled_by_jack(typed: &Typed, remedy: &str) -> Vec<String> {
    let buffer_owner = BufferOwner::under_jack();
    typed.idle_flags(|id| match (id, buffer_owner) {
        ("buffer", BufferOwner::Variable(name)) => Some(format!("{name} decides that")),
        ("input" | "output" | "rate", _) | ("buffer", BufferOwner::JackServer) => {
            Some(format!("the JACK server decides that{remedy}"))
        }
        _ => None,
    })
}

fn sample_rates() -> RangeInclusive<i64> {
    (*SAMPLE_RATES.start()).into()..=(*SAMPLE_RATES.end()).into()
}
