//! The `fretshift` command: the live app.

mod audio_file;
mod live;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};
use fretshift::document::config_folder;
use fretshift::preset::Library;

use live::{Driver, Session, Source};

const EXAMPLES: &str = "\
Examples:
  fretshift                                    open the app
  fretshift devices                            list audio and MIDI devices
  fretshift --headless --preset \"D Standard\"   play with no window, until Ctrl-C
  fretshift --channel 2 --buffer 64            use input 2, at a short buffer";

/// A guitar pitch shifter. With no arguments it opens the live app, as it was last set up.
#[derive(Parser)]
#[command(name = "fretshift", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Play with no window and with monitoring on, until interrupted
    #[arg(long)]
    headless: bool,
    /// Start with this preset
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// The audio system
    #[arg(long)]
    driver: Option<Driver>,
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
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(8_000..=384_000))]
    rate: Option<u32>,
    /// The buffer size, unless JACK sets it
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(16..=8_192))]
    buffer: Option<u32>,
    /// The MIDI input
    #[arg(long, value_name = "PORT")]
    midi_input: Option<String>,
    /// Loop the built-in riff, or an audio file, in place of the input
    #[arg(long = "loop", value_name = "FILE")]
    looped: Option<Option<PathBuf>>,
}

#[derive(Subcommand)]
enum Command {
    /// List audio and MIDI devices
    Devices {
        /// Print nothing, and fail if there is no device to play through
        #[arg(long)]
        check: bool,
    },
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("fretshift: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: Arguments) -> Result<()> {
    live::quieten_drivers();
    if let Some(Command::Devices { check }) = arguments.command {
        return if check { live::check_devices() } else { live::print_devices() };
    }
    if !arguments.headless {
        live::window::require_display()?;
    }
    let mut session = Session::restore(config_folder());
    if let Some(preset) = &arguments.preset {
        session
            .set_patch(Library::new(config_folder().as_deref()).find(preset)?.applied_to(&session.patch()));
    }
    let setup = &mut session.setup;
    setup.driver = arguments.driver.unwrap_or(setup.driver);
    setup.input = arguments.input.or(setup.input.take());
    setup.output = arguments.output.or(setup.output.take());
    setup.channel = arguments.channel.unwrap_or(setup.channel);
    setup.sample_rate = arguments.rate.unwrap_or(setup.sample_rate);
    setup.buffer = arguments.buffer.unwrap_or(setup.buffer);
    setup.midi_input = arguments.midi_input.or(setup.midi_input.take());
    match arguments.looped {
        Some(Some(path)) => session.set_source(Source::File(audio_file::read(&path)?)),
        Some(None) => session.set_source(Source::Riff),
        None => (),
    }
    if arguments.headless { live::headless::play(session) } else { live::window::open(session) }
}
