//! The real `fretshift` program, under JACK, under PipeWire and on ALSA devices with no sound card.

#![cfg(target_os = "linux")]

mod alsa;
mod audio_bar;
mod card;
mod command_line;
mod shared_files;
#[path = "../../../editor/tests/stand_in/mod.rs"]
mod stand_in;
mod under_jack;
mod under_pipewire;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use fretshift_testkit::screen::{Running, wait_until};
use tempfile::TempDir;

/// A user's folders, with no display and only the ALSA devices that a test gives them.
struct Home(TempDir);

impl Home {
    fn new() -> Self {
        let home = Self(tempfile::tempdir().unwrap());
        home.write("alsa.conf", "");
        home
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut app = Command::new(env!("CARGO_BIN_EXE_fretshift"));
        app.args(arguments);
        self.at_home(app)
    }

    fn at_home(&self, mut app: Command) -> Command {
        app.current_dir(self.0.path()).env_remove("DISPLAY");
        app.env("FRETSHIFT_CONFIG_DIR", self.0.path()).env("ALSA_CONFIG_PATH", self.path("alsa.conf"));
        if !fretshift_testkit::isolate::is_isolated() {
            app.env(fretshift_testkit::jack::SERVER_VARIABLE, "fretshift-test-none");
        }
        app
    }

    fn start(&self, mut command: Command) -> Running {
        Running(command.stderr(fs::File::create(self.path("log")).unwrap()).spawn().unwrap())
    }

    /// Waits until the app has said this so many times.
    #[track_caller]
    fn hear(&self, words: &str, times: usize) {
        let heard = wait_until(words, || self.read("log").matches(words).count() >= times);
        heard.unwrap_or_else(|error| panic!("{error}:\n{}", self.read("log")));
    }
}
