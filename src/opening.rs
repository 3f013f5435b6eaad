//! A session's loading, and the moments after it, in which a host restores what it remembers of the plugin.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use crate::params::SharedValue;
use fretshift_patch::control::Control;
use fretshift_patch::preset::is_held;

/// A session is opening until this much sound has been played.
const OPENING_S: f32 = 0.5;
/// If no blocks come, it is opening for this long by the clock.
const OPENING_MS: u64 = 2_000;

pub struct Opening {
    is_loading: AtomicBool,
    is_in_block: AtomicBool,
    loads: AtomicU32,
    /// What is left of [`OPENING_S`].
    remaining_s: SharedValue,
    loaded_at_ms: AtomicU64,
    /// Whether the session was saved with a current song.
    has_song: AtomicBool,
    released: ReleasedByLoad,
}

/// For each switch that a foot holds down, whether it was saved on and the last load turned it off.
#[derive(Default)]
struct ReleasedByLoad {
    footswitch: AtomicBool,
    freeze: AtomicBool,
}

/// While this lives, no load is under way, and none begins.
pub struct InBlock<'a>(&'a Opening);

impl Drop for InBlock<'_> {
    fn drop(&mut self) {
        self.0.is_in_block.store(false, SeqCst);
    }
}

impl Opening {
    pub fn new() -> Self {
        Self {
            is_loading: false.into(),
            is_in_block: false.into(),
            loads: 0.into(),
            remaining_s: SharedValue::new(None),
            loaded_at_ms: 0.into(),
            has_song: false.into(),
            released: ReleasedByLoad::default(),
        }
    }

    /// Keeps loads out until the block ends, without waiting. Returns None if a load is already under way, and the
    /// block must then change no parameter.
    pub fn enter_block(&self) -> Option<InBlock<'_>> {
        self.is_in_block.store(true, SeqCst);
        Some(InBlock(self)).filter(|_| !self.is_loading.load(SeqCst))
    }

    /// Runs `load` between two blocks, so that no block plays half of the new state or writes over it.
    pub fn load(&self, now_ms: u64, load: impl FnOnce()) {
        self.is_loading.store(true, SeqCst);
        crate::wait::wait_for(|| (!self.is_in_block.load(SeqCst)).then_some(()));
        crate::panics::guarded((), load);
        self.remaining_s.set(Some(OPENING_S));
        self.loaded_at_ms.store(now_ms, Relaxed);
        self.loads.fetch_add(1, Relaxed);
        self.is_loading.store(false, SeqCst);
    }

    /// How many times state has been loaded.
    pub fn loads(&self) -> u32 {
        self.loads.load(Relaxed)
    }

    pub fn advance(&self, seconds: f64) {
        let remaining_s = self.remaining_s.get().map(|remaining_s| remaining_s - seconds as f32);
        self.remaining_s.set(remaining_s.filter(|&remaining_s| remaining_s > 0.0));
    }

    /// Whether the session is still opening, for an event in a block. Only the sound played counts, and not the clock,
    /// since a host may queue events long before its first block.
    pub fn is_under_way(&self) -> bool {
        self.remaining_s.get().is_some()
    }

    /// The same for a call between blocks, where [`OPENING_MS`] by the clock also ends the opening.
    pub fn is_under_way_at(&self, now_ms: u64) -> bool {
        self.is_under_way() && now_ms < self.loaded_at_ms.load(Relaxed) + OPENING_MS
    }

    pub fn note_song(&self, song: Option<usize>) {
        self.has_song.store(song.is_some(), Relaxed);
    }

    /// Whether the host may only be restoring this program, which must then not replace the saved sound. If no song was
    /// ever picked, the host remembers the first. Otherwise it may remember any earlier pick, since not every host
    /// follows the plugin's own changes. But while the transport plays, any song but the current one is a real pick.
    pub fn may_restore(&self, program: usize, song: Option<usize>, is_playing: bool) -> bool {
        program == song.unwrap_or(0) || (self.has_song.load(Relaxed) && !is_playing)
    }

    fn released_flag(&self, control: &Control) -> Option<&AtomicBool> {
        let ReleasedByLoad { footswitch, freeze } = &self.released;
        is_held(control).then(|| if control.id == "freeze" { freeze } else { footswitch })
    }

    pub fn note_released(&self, control: &Control, is_released: bool) {
        self.released_flag(control).inspect(|flag| flag.store(is_released, Relaxed));
    }

    /// Whether this is Freeze or Footswitch, and the load turned it off. The host may still remember it as on.
    pub fn has_released(&self, control: &Control) -> bool {
        self.released_flag(control).is_some_and(|flag| flag.load(Relaxed))
    }
}
