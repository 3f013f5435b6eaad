//! The `fretshift` command: the live app and the file commands.

mod file;
mod interruption;
mod live;
mod messages;
mod plugins;
mod presets;
mod ratio;
#[cfg(test)]
mod tests;
mod tips;
mod typed;
mod wildcards;
#[cfg(windows)]
mod windows;

use std::io::Write;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use messages::{in_one_line, say};
use typed::Typed;

const EXAMPLES: &str = "\
Examples:
  fretshift                                       open the app
  fretshift --headless --preset \"D Standard\"      play with no window, until Ctrl-C
  fretshift --channel 2 --buffer 64               use input 2, at a short buffer
  fretshift render take.wav low.wav --semitones -2
  fretshift stretch solo.mp3 slow.wav --speed 75%
  fretshift render --help                         a command's own flags and examples";

const COMPLETION_EXAMPLES: &str = "\
Examples:
  fretshift completions bash > ~/.local/share/bash-completion/completions/fretshift
  fretshift completions fish > ~/.config/fish/completions/fretshift.fish";

/// A guitar pitch shifter. With no arguments it opens the live app, as it was last set up.
#[derive(Parser)]
#[command(name = "fretshift", version, after_help = file::with_formats(EXAMPLES), args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    live: live::Flags,
}

#[derive(Subcommand)]
enum Command {
    Render(file::RenderCommand),
    Stretch(file::StretchCommand),
    Pitch(file::PitchCommand),
    /// List the presets, the factory's and then yours
    Presets,
    /// List audio and MIDI devices
    Devices {
        /// Print nothing, and fail if there is no device to play through
        #[arg(long)]
        check: bool,
    },
    /// Copy the plugins that lie beside this program to your plugin folders
    Install {
        /// On Windows, use your own folders, which need no administrator but which some DAWs do not search
        #[arg(long)]
        user: bool,
    },
    /// Remove the plugins from your plugin folders. Presets and settings stay
    Uninstall,
    /// Print a shell's completion script
    #[command(after_help = COMPLETION_EXAMPLES)]
    Completions {
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let words = std::env::args_os().collect();
    // On other systems the shell has already expanded wildcards.
    let words = if cfg!(windows) { wildcards::expand(words, Arguments::command()) } else { Ok(words) };
    let matches = match words {
        Ok(words) => Arguments::command().try_get_matches_from(words),
        Err(error) => return fail(&error),
    };
    match matches.and_then(|matches| Ok(run(Arguments::from_arg_matches(&matches)?, &Typed::of(&matches)))) {
        Ok(Ok(code)) => code,
        Ok(Err(error)) => fail(&error),
        Err(help) if !help.use_stderr() => help.exit(),
        Err(error) => {
            say(&in_one_line(&error, tips::for_error(&error, &Arguments::command(), &tips::arguments())));
            ExitCode::from(2)
        }
    }
}

fn fail(error: &anyhow::Error) -> ExitCode {
    say(&format!("{error:#}"));
    #[cfg(windows)]
    windows::console::show_if_left(&format!("{error:#}"));
    ExitCode::FAILURE
}

fn run(arguments: Arguments, typed: &Typed) -> Result<ExitCode> {
    let Some(command) = arguments.command else {
        return arguments.live.play(typed).map(|()| ExitCode::SUCCESS);
    };
    match command {
        Command::Render(render) => return render.run(typed),
        Command::Stretch(stretch) => return stretch.run(typed),
        Command::Pitch(pitch) => pitch.run(),
        Command::Presets => presets::print(),
        Command::Devices { check: true } => live::check_devices(),
        Command::Devices { check: false } => live::print_devices(),
        Command::Install { user } => plugins::install(user),
        Command::Uninstall => fretshift_install::uninstall_plugins(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "fretshift", &mut script);
            std::io::stdout().write_all(&script).context("cannot write standard output")
        }
    }?;
    Ok(ExitCode::SUCCESS)
}
