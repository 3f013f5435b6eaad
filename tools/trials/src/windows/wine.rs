//! A new Windows, made of Wine and a private screen.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{BufRead, BufReader, Lines, Write};
use std::path::PathBuf;
use std::process::{ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use fretshift_testkit::screen::{Running, Screen};
use tempfile::TempDir;
use xtask::process::run;
use xtask::system;

/// Rust takes random numbers from a library that Wine 8 lacks. This one stays in the trial's Windows.
const RANDOM_NUMBERS: &str = "
unsigned char SystemFunction036(void *bytes, unsigned long count);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) { return SystemFunction036(bytes, count); }
";

pub struct Wine {
    screen: Screen,
    home: TempDir,
}

impl Wine {
    pub fn start() -> Result<Self> {
        let wine = Self { screen: Screen::start()?, home: tempfile::tempdir()? };
        fs::create_dir(wine.path("prefix"))?;
        fs::write(wine.path("alsa.conf"), "")?;
        wine.start_server()?;
        run(wine.command("wineboot").arg("--init").current_dir(wine.home.path()).stderr(Stdio::null()))?;
        fs::create_dir_all(wine.folder())?;
        let library = wine.drive().join("windows/system32/bcryptprimitives.dll");
        if !library.exists() {
            fs::write(wine.path("random.c"), RANDOM_NUMBERS)?;
            run(Command::new("x86_64-w64-mingw32-gcc")
                .arg(wine.path("random.c"))
                .args(["-shared", "-ladvapi32", "-o"])
                .arg(library))?;
        }
        wine.set(r"HKCU\Software\Wine\Drivers", "Audio", "REG_SZ", "alsa")?;
        // A crash must end the program, and not wait for a click.
        wine.set(r"HKCU\Software\Wine\WineDbg", "ShowCrashDialog", "REG_DWORD", "0")?;
        Ok(wine)
    }

    /// The server opens every file. Root's gives up its right to ignore permissions, so that a folder can be closed to it.
    fn start_server(&self) -> Result<()> {
        let mut server = Command::new(if system::is_root() { "setpriv" } else { "env" });
        server.args(system::is_root().then_some("--bounding-set=-dac_override"));
        run(server.args(["wineserver", "--persistent"]).envs(self.variables()))
    }

    /// Ends the programs of this Windows, and of no other.
    fn stop_server(&self) {
        for option in ["--kill", "--wait"] {
            drop(Command::new("wineserver").arg(option).envs(self.variables()).status());
        }
    }

    fn set(&self, key: &str, name: &str, kind: &str, value: &str) -> Result<()> {
        run(self
            .command("reg")
            .args(["add", key, "/f", "/v", name, "/t", kind, "/d", value])
            .stdout(Stdio::null()))
    }

    /// Sets the display's scale, for programs that start afterwards.
    pub fn set_scale(&self, percent: u32) -> Result<()> {
        // Without this, Wine chooses for each program how it scales.
        self.set(r"HKCU\Control Panel\Desktop", "DpiScalingVer", "REG_DWORD", "4096")?;
        self.set(r"HKCU\Control Panel\Desktop", "LogPixels", "REG_DWORD", &(96 * percent / 100).to_string())
    }

    /// A file of the trial's own, outside Windows.
    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    /// `C:\`
    pub fn drive(&self) -> PathBuf {
        self.path("prefix").join("drive_c")
    }

    /// Where the player works. Its name has a space and an accent, as many have.
    pub fn folder(&self) -> PathBuf {
        self.drive().join("Música nueva")
    }

    /// Where a path on `C:` is, seen from outside.
    pub fn outside(&self, path: &str) -> PathBuf {
        self.drive().join(path.trim_start_matches(r"C:\").replace('\\', "/"))
    }

    pub fn display(&self) -> &str {
        &self.screen.display
    }

    pub fn variables(&self) -> Vec<(&'static str, OsString)> {
        vec![
            ("WINEPREFIX", self.path("prefix").into()),
            ("WINEDEBUG", "-all".into()),
            // No offers to download .NET or a browser, and no entries in the real desktop's menus.
            ("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=".into()),
            ("LC_ALL", "C.UTF-8".into()),
            ("DISPLAY", self.display().into()),
            ("ALSA_CONFIG_PATH", self.path("alsa.conf").into()),
        ]
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut wine = Command::new("wine");
        wine.arg(program).envs(self.variables()).env("HOME", self.home.path()).current_dir(self.folder());
        wine.env_remove("RUST_BACKTRACE").stdin(Stdio::null());
        wine
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        self.stop_server();
    }
}

/// A program that is told to go on by a line, and answers in lines.
pub struct Conversation {
    program: Running,
    answers: Lines<BufReader<ChildStdout>>,
}

impl Conversation {
    pub fn start(mut command: Command) -> Result<Self> {
        let mut program = Running(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?);
        let answers = BufReader::new(program.0.stdout.take().context("it has no output")?).lines();
        Ok(Self { program, answers })
    }

    pub fn prompt(&mut self) -> Result<()> {
        Ok(self.program.0.stdin.as_mut().context("it has no input")?.write_all(b"\n")?)
    }

    pub fn answer(&mut self) -> Result<String> {
        Ok(self.answers.next().context("the host has stopped")??)
    }

    /// Closes its input, and waits for it to succeed.
    pub fn finish(mut self) -> Result<()> {
        ensure!(self.program.0.wait()?.success(), "the host has failed");
        Ok(())
    }
}

/// Asks until the answer is yes. The limit only ends a trial that has hung, and Wine draws slowly.
pub fn wait_until(what: &str, mut is_so: impl FnMut() -> Result<bool>) -> Result<()> {
    let start = Instant::now();
    while !is_so()? {
        ensure!(start.elapsed() < Duration::from_secs(90), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(500));
    }
    Ok(())
}
