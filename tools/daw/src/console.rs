//! Starting a program as a double click does, and seeing whether it keeps the console that it gets.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::os::windows::io::AsHandle;
use std::os::windows::process::CommandExt;
use std::process::Command;

use anyhow::Result;
use windows_sys::Win32::System::Console::{AttachConsole, FreeConsole};

const CREATE_NEW_CONSOLE: u32 = 0x10;

/// At each line on standard input, prints whether the program has a console. At their end, ends the program.
pub fn watch(program: &str, words: &[&str]) -> Result<()> {
    let mut child = Command::new(program).args(words).creation_flags(CREATE_NEW_CONSOLE).spawn()?;
    // Joining a console replaces the standard streams.
    let prompts = File::from(io::stdin().as_handle().try_clone_to_owned()?);
    let mut answers = File::from(io::stdout().as_handle().try_clone_to_owned()?);
    for _ in BufReader::new(prompts).lines().map_while(Result::ok) {
        // SAFETY: neither call takes a pointer. Both may close the standard streams' handles, but only the copies made
        // above are used from here on.
        let has_console = unsafe {
            FreeConsole();
            AttachConsole(child.id()) != 0
        };
        match child.try_wait()? {
            Some(status) => writeln!(answers, "ended with {status}")?,
            None => writeln!(answers, "{}", if has_console { "console" } else { "no console" })?,
        }
    }
    child.kill()?;
    Ok(child.wait().map(drop)?)
}
