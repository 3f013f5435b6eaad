//! The app as a client of PipeWire's JACK, which runs at 1,024 frames unless it is asked for another buffer.

use std::process::Stdio;

use fretshift_testkit::screen::{Screen, xdotool};

use crate::audio_bar::{AUDIO_SETUP, BUFFER_LIST, BUFFER_OF_256_FRAMES};
use crate::stand_in::mouse_to;
use crate::*;

/// A server whose socket is in the user's own folder, so that no other is ever reached.
struct Desktop {
    _server: Running,
    home: Home,
}

impl Desktop {
    fn start() -> Self {
        let home = Home::new();
        home.write("server.conf", include_str!("pipewire.conf"));
        let mut server = private(&home, Command::new("pipewire"));
        server.arg("--config").arg(home.path("server.conf")).stderr(Stdio::null());
        let server = Running(server.spawn().expect("`cargo xtask setup` installs pipewire"));
        wait_until("PipeWire runs", || home.path("pipewire-0").exists()).unwrap();
        Self { _server: server, home }
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut app = Command::new("pw-jack");
        app.arg(env!("CARGO_BIN_EXE_fretshift")).args(arguments);
        private(&self.home, self.home.at_home(app))
    }

    /// All that the app says until it plays with this buffer.
    #[track_caller]
    fn play(&self, command: Command, frames: u32) -> String {
        let _app = self.home.start(command);
        self.home.hear(&format!("at 48000 Hz, {frames} frames"), 1);
        self.home.read("log")
    }
}

fn private(home: &Home, mut command: Command) -> Command {
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("PIPEWIRE_")) {
        command.env_remove(name);
    }
    for name in ["PIPEWIRE_RUNTIME_DIR", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "HOME"] {
        command.env(name, home.0.path());
    }
    for name in ["DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"] {
        command.env(name, "disabled:");
    }
    command
}

#[test]
fn it_asks_for_128_frames_or_the_saved_buffer_or_the_flags_and_leaves_a_users_variable_its_say() {
    let desktop = Desktop::start();
    desktop.play(desktop.command(&["--headless"]), 128);
    desktop.home.write("app-setup.txt", "buffer = 512");
    desktop.play(desktop.command(&["--headless"]), 512);
    let with_flag = || desktop.command(&["--headless", "--buffer", "64"]);
    assert!(!desktop.play(with_flag(), 64).contains("does nothing"));
    // These would not be granted if the buffer that the app asked for had outlasted it.
    for (variable, frames) in [("PIPEWIRE_LATENCY", 256), ("PIPEWIRE_QUANTUM", 1024)] {
        let mut command = with_flag();
        command.env(variable, format!("{frames}/48000"));
        assert!(
            desktop.play(command, frames).contains(&format!("--buffer does nothing: {variable} decides"))
        );
    }
}

#[test]
fn a_buffer_that_is_chosen_in_audio_setup_is_granted_at_once() {
    let (desktop, screen) = (Desktop::start(), Screen::start().unwrap());
    // It asks for a long buffer, and tells of the one that all clients get.
    let mut witness = desktop.command(&["--headless"]);
    witness.env("PIPEWIRE_LATENCY", "1024/48000");
    let _witness = desktop.home.start(witness);
    desktop.home.hear("1024 frames", 1);
    let _app = Running(desktop.command(&[]).env("DISPLAY", &screen.display).spawn().unwrap());
    desktop.home.hear("128 frames", 1);
    let act = |words: &str| xdotool(&screen.display, words).unwrap();
    let window = act("search --sync --onlyvisible --name Fretshift");
    let [setup, list, line] = [AUDIO_SETUP, BUFFER_LIST, BUFFER_OF_256_FRAMES].map(mouse_to);
    act(&format!(
        "windowmove {window} 0 0 sleep 1 {setup} sleep 0.5 click 1 sleep 2 {list} sleep 0.5 click 1 sleep 1 {line} sleep 0.5 click 1"
    ));
    desktop.home.hear("256 frames", 1);
}
