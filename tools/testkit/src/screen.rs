//! A private X display, with a pointer and a keyboard, for tests that open real windows.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

/// A child process that ends with its owner.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        // A server that is asked to end, before it is killed, removes its lock files and shared memory.
        self.interrupt();
        let start = Instant::now();
        while self.0.try_wait().is_ok_and(|status| status.is_none())
            && start.elapsed() < Duration::from_secs(5)
        {
            std::thread::sleep(Duration::from_millis(10));
        }
        drop(self.0.kill());
        drop(self.0.wait());
    }
}

impl Running {
    /// Asks it to end, if it has not.
    pub fn interrupt(&mut self) {
        if self.0.try_wait().is_ok_and(|status| status.is_none()) {
            drop(Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status());
        }
    }
}

pub struct Screen {
    _server: Running,
    /// The value for `DISPLAY`.
    pub display: String,
}

impl Screen {
    pub fn start() -> Result<Self> {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args(["-displayfd", "1", "-screen", "0", "3200x2000x24", "-nolisten", "tcp", "-noreset"]);
        let server = xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Running(server.context("cannot start Xvfb; `cargo xtask setup` installs it")?);
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().context("Xvfb has no output")?).read_line(&mut number)?;
        ensure!(!number.is_empty(), "Xvfb found no display");
        Ok(Self { _server: server, display: format!(":{}", number.trim()) })
    }

    #[cfg(target_os = "linux")]
    pub fn has_property(&self, window: u32, name: &str) -> Result<bool> {
        use x11rb::protocol::xproto::ConnectionExt;
        let (x, _) = x11rb::connect(Some(&self.display))?;
        let property = x.intern_atom(false, name.as_bytes())?.reply()?.atom;
        Ok(x.list_properties(window)?.reply()?.atoms.contains(&property))
    }
}

/// Runs `xdotool` with these words on a display, and returns what it prints.
pub fn xdotool(display: &str, words: &str) -> Result<String> {
    let output = Command::new("xdotool").args(words.split(' ')).env("DISPLAY", display).output()?;
    ensure!(output.status.success(), "xdotool {words}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// Asks until the answer is yes. The limit only ends a test that has hung.
pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) -> Result<()> {
    let start = Instant::now();
    while !is_so() {
        ensure!(start.elapsed() < Duration::from_secs(20), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
    Ok(())
}
