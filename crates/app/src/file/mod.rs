//! The file commands.
//!
//! ```text
//! batch (which files, on which cores) -> job: reader -> stages -> writer
//! ```

mod batch;
mod control_flags;
mod job;
mod midi_file;
mod pitch;
mod progress;
mod render;
mod stage;
mod stray_word;
mod stretch;
mod stretch_time;
mod tail;

use anyhow::Result;

pub use pitch::PitchCommand;
pub use render::RenderCommand;
pub use stretch::StretchCommand;

/// The end of a help text.
pub fn with_formats(examples: &str) -> String {
    const FORMATS: &str = "\
Formats:
  Reads WAV (also ADPCM), AIFF, CAF, FLAC, MP3, AAC, M4A/MP4/MOV, Ogg (Vorbis, Opus, FLAC) and WebM/Matroska
  Writes WAV and FLAC";
    format!("{FORMATS}\n\n{examples}")
}

/// Sees to it that however the process ends, it leaves no half-written file and says one line at most.
fn guard_process() -> Result<()> {
    /// What a shell reports for a program ended by Ctrl-C.
    const INTERRUPTED: i32 = 130;
    // A panic is caught and reported where it is known which file caused it, so it prints nothing here.
    std::panic::set_hook(Box::new(|_| ()));
    // Past a limit on file size, a write then fails, where otherwise the process would be killed.
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    crate::interruption::listen(|| {
        fretshift_files::discard_unfinished();
        crate::messages::say("interrupted");
        std::process::exit(INTERRUPTED);
    })
}

/// Runs one file's work. A panic there is a fault of ours, but must not stop other files.
fn catch_panic<T>(name: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        anyhow::bail!("an internal error stopped the work on {name}: {}", text.unwrap_or("no cause is known"))
    })
}
