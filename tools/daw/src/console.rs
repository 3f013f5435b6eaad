//! Starting a program as a double click does, and seeing whether it keeps the console that it gets.

use std::os::windows::process::CommandExt;
use std::process::Command;

use anyhow::Result;
use windows_sys::Win32::System::Console::{AttachConsole, FreeConsole};

const CREATE_NEW_CONSOLE: u32 = 0x10;

/// At each line on standard input, prints whether the program has a console. At their end, ends the program.
pub fn watch(program: &str, words: &[&str]) -> Result<()> {
    let mut child = Command::new(program).args(words).creation_flags(CREATE_NEW_CONSOLE).spawn()?;
    for _ in std::io::stdin().lines().map_while(Result::ok) {
        // SAFETY: these take no pointers, and this process's own streams are pipes.
        let has_console = unsafe {
            FreeConsole();
            AttachConsole(child.id()) != 0
        };
        match child.try_wait()? {
            Some(status) => println!("ended with {status}"),
            None => println!("{}", if has_console { "console" } else { "no console" }),
        }
    }
    child.kill()?;
    Ok(child.wait().map(drop)?)
}
