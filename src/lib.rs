//! Fretshift as a VST3 and CLAP plugin: parameters, state and the editor.
//!
//! The public items here serve this project's own tools and are no stable API. The library to
//! build on is `fretshift-dsp`.

#[doc(hidden)]
pub mod control;
#[doc(hidden)]
pub mod document;
#[doc(hidden)]
pub mod editor;
mod export;
#[doc(hidden)]
pub mod foot;
mod manual;
#[doc(hidden)]
pub mod meter;
#[doc(hidden)]
pub mod names;
mod plugin;
#[doc(hidden)]
pub mod preset;
#[doc(hidden)]
pub mod processor;
mod shifters;
mod window;

use std::sync::{Mutex, MutexGuard, PoisonError};

#[doc(hidden)]
pub use export::{GetPluginFactory, clap_entry};

/// Never for the audio thread.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Tries until another thread has finished a block, and gives up after two seconds. Never for the audio thread.
fn wait_for<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    (0..2_000).find_map(|_| {
        attempt().or_else(|| {
            std::thread::sleep(std::time::Duration::from_millis(1));
            None
        })
    })
}
