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
mod midi;
#[doc(hidden)]
pub mod names;
mod params;
mod plugin;
#[doc(hidden)]
pub mod preset;
#[doc(hidden)]
pub mod processor;
mod state;
mod window;

use std::sync::{Mutex, MutexGuard, PoisonError};

#[doc(hidden)]
pub use export::clap::clap_entry;

/// Never for the audio thread.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
