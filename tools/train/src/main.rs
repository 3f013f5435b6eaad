//! Trains the pitch tracker's network, or the note finder's. They learn from synthesised playing alone.

mod chords;
mod optimiser;
mod parallel;
mod rng;
mod sound;
mod tracker;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use fretshift_save::{Existing, Unfinished};

fn main() -> Result<()> {
    let (train, path): (fn() -> Vec<f32>, _) = match &std::env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [path] => (tracker::train, PathBuf::from(path)),
        [flag, path] if flag == "--chords" => (chords::train, PathBuf::from(path)),
        _ => bail!("usage: fretshift-train [--chords] WEIGHTS"),
    };
    let unwritten = || format!("cannot write {}", path.display());
    let unfinished = Unfinished::beside(&path).with_context(unwritten)?;
    let bytes: Vec<u8> = train().iter().flat_map(|weight| weight.to_le_bytes()).collect();
    unfinished.file().write_all(&bytes).with_context(unwritten)?;
    unfinished.finish(Existing::Replace).with_context(unwritten)
}
