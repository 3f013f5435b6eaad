//! Seeded fuzzing: valid input, mangled.

use std::path::Path;
use std::sync::{Arc, Mutex};

/// The usual number of rounds, unless `FRETSHIFT_FUZZ_ROUNDS` gives another.
#[must_use]
pub fn rounds(usual: usize) -> usize {
    std::env::var("FRETSHIFT_FUZZ_ROUNDS").map_or(usual, |rounds| rounds.parse().expect("a number of rounds"))
}

/// A few edits, most of them near either end, where the headers are.
#[must_use]
pub fn mangle(valid: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    const EDGES: [&[u8]; 10] = [
        &[0; 4],
        &[0xFF; 4],
        &[0xFF; 8],
        &[0x7F, 0xFF],
        &[0x80],
        &[1],
        b"\"",
        b"\n",
        b"-1e39",
        "♭".as_bytes(),
    ];
    let mut bytes = valid.to_vec();
    for _ in 0..random.usize(1..5) {
        let reach = random.choice([64, 1024, usize::MAX]).unwrap_or(0).min(bytes.len());
        let depth = random.usize(..=reach);
        let at = if random.bool() { depth } else { bytes.len() - depth };
        let (edge, end) = (EDGES[random.usize(..EDGES.len())], bytes.len().min(at + random.usize(1..16)));
        let (until, new) = match random.u8(..6) {
            0 => (end, Vec::new()),
            1 => (at, bytes[at..end].to_vec()),
            2 => (at, edge.to_vec()),
            3 => (bytes.len().min(at + 1), vec![random.u8(..)]),
            _ => (bytes.len().min(at + edge.len()), edge.to_vec()),
        };
        bytes.splice(at..until, new);
    }
    bytes
}

/// Notes this thread's panics, even those that are caught.
pub struct Panics(Arc<Mutex<Vec<String>>>);

impl Panics {
    /// Only those in the source files of this folder, given from the top of the project, count.
    ///
    /// # Panics
    /// If there is no such folder, since then nothing would ever be noted.
    #[must_use]
    pub fn in_files(folder: &'static str) -> Self {
        assert!(crate::project_folder().join(folder).is_dir(), "the project has no folder {folder}");
        let (seen, thread, earlier) =
            (Arc::<Mutex<Vec<_>>>::default(), std::thread::current().id(), std::panic::take_hook());
        let panics = Self(seen.clone());
        std::panic::set_hook(Box::new(move |panic| {
            let is_ours =
                panic.location().is_some_and(|location| Path::new(location.file()).starts_with(folder));
            if is_ours && std::thread::current().id() == thread {
                seen.lock().expect("no one panics with the list").push(panic.to_string());
            }
            earlier(panic);
        }));
        panics
    }

    #[track_caller]
    pub fn assert_none(&self) {
        let seen = self.0.lock().expect("no one panics with the list").clone();
        assert!(seen.is_empty(), "{seen:#?}");
    }
}
