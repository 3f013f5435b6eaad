//! A small Windows host, with which `cargo xtask try-windows` tries the installed plugins.
//!
//! ```text
//! fretshift-daw play BUNDLE      check pitch, latency and saved state
//! fretshift-daw edit BUNDLE      open the editor twice; each time print its size, and wait for a line
//! fretshift-daw console WORD...  run a program in a new console, as a double click does
//! ```

#[cfg(windows)]
mod checks;
#[cfg(windows)]
mod clap;
#[cfg(windows)]
mod console;
#[cfg(windows)]
mod frame;
#[cfg(windows)]
mod vst3;

#[cfg(windows)]
fn main() -> anyhow::Result<()> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["play", bundle] if bundle.ends_with(".clap") => checks::play::<clap::Clap>(bundle.as_ref()),
        ["play", bundle] => checks::play::<vst3::Vst3>(bundle.as_ref()),
        ["edit", bundle] if bundle.ends_with(".clap") => checks::edit::<clap::Clap>(bundle.as_ref()),
        ["edit", bundle] => checks::edit::<vst3::Vst3>(bundle.as_ref()),
        ["console", program, ref words @ ..] => console::watch(program, words),
        _ => anyhow::bail!("the commands are play, edit and console"),
    }
}

#[cfg(not(windows))]
fn main() -> Result<(), &'static str> {
    Err("this host is for Windows; `cargo xtask try-windows` runs it under Wine")
}
