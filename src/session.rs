//! What the host's threads, the audio thread and the editor share of one plugin. The audio thread takes none of its locks.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use crate::notices::{Edit, Notice, Notices};
use crate::opening::Opening;
use crate::params::{Params, SharedValue};
use crate::rewind::Origins;
use crate::state::{State, Unknown};
use fretshift_editor::{DEFAULT_SIZE, MAX_SIZE, MIN_SIZE};
use fretshift_patch::control::{CONTROLS, Control};
use fretshift_patch::document::config_folder;
use fretshift_patch::foot::{FootLink, Pick};
use fretshift_patch::lock;
use fretshift_patch::preset::{Library, is_of_the_sound, with_sound};

/// The blocks have stopped when none has come for this long, and for twice the last one's length.
const PAUSE_MS: u64 = 250;
/// A host's display follows a parameter that has moved within this time.
const ECHO_MS: u64 = 1_000;

/// The editor's width and height in points.
pub(crate) struct WindowSize([AtomicU32; 2]);

impl WindowSize {
    pub fn get(&self) -> [u32; 2] {
        self.0.each_ref().map(|side| side.load(Relaxed))
    }

    pub fn set(&self, size: [u32; 2]) {
        for (axis, side) in self.0.iter().enumerate() {
            side.store(size[axis].clamp(MIN_SIZE[axis], MAX_SIZE[axis]), Relaxed);
        }
    }
}

pub struct Session {
    pub params: Params,
    pub foot: Arc<FootLink>,
    pub notices: Arc<Notices>,
    pub(crate) window_size: WindowSize,
    pub(crate) opening: Opening,
    pub(crate) origins: Origins,
    unknown: Mutex<Unknown>,
    /// The start of the session's clock.
    made: Instant,
    /// When the blocks will count as stopped, if no other comes.
    paused_at_ms: AtomicU64,
    is_playing: AtomicBool,
    /// When a block last changed the song.
    song_moved_at_ms: AtomicU64,
    /// A song that the host has picked between blocks. It waits as the values of [`Params::defer`] do.
    deferred_song: SharedValue,
}

impl Session {
    pub(crate) fn new() -> Self {
        let (foot, notices) = (Arc::new(FootLink::default()), Arc::new(Notices::new()));
        let raised = notices.clone();
        foot.on_edit(move |has_new_set_list| {
            raised.raise(Notice::Unsaved);
            if has_new_set_list {
                raised.raise(Notice::ProgramNames);
            }
        });
        Self {
            params: Params::new(),
            foot,
            notices,
            window_size: WindowSize(DEFAULT_SIZE.map(AtomicU32::new)),
            opening: Opening::new(),
            origins: Origins::new(),
            unknown: Mutex::default(),
            made: Instant::now(),
            paused_at_ms: 0.into(),
            is_playing: false.into(),
            song_moved_at_ms: 0.into(),
            deferred_song: SharedValue::new(None),
        }
    }

    /// The session's clock. It starts at [`ECHO_MS`], so that a time of 0 always counts as long ago.
    pub(crate) fn now_ms(&self) -> u64 {
        self.made.elapsed().as_millis() as u64 + ECHO_MS
    }

    /// The current song's index in the set list, as it is shown and saved.
    pub fn song(&self) -> Option<usize> {
        self.deferred_song.get().map(|song| song as usize).or(self.foot.song_index())
    }

    pub fn save(&self) -> Vec<u8> {
        let state = State {
            patch: self.params.patch(),
            window_size: Some(self.window_size.get()),
            foot_control: self.foot.text_at(self.song()),
            rewind: self.origins.text(),
            unknown: lock(&self.unknown).clone(),
        };
        state.bytes()
    }

    /// Returns whether the bytes are saved state. If they are not, nothing changes.
    pub fn load(&self, bytes: &[u8]) -> bool {
        let Some(state) = State::parse(bytes) else { return false };
        // This lock also keeps two loads apart.
        let (mut unknown, set_list) = (lock(&self.unknown), self.foot.get().set_list);
        self.opening.load(self.now_ms(), || {
            let library = Library::new(config_folder().as_deref());
            self.foot.restore(&state.foot_control.unwrap_or_default(), &library);
            let foot = self.foot.get();
            for control in CONTROLS {
                // A session never opens droning, or shifted by a switch that no foot is on.
                let value = control.get(&state.patch);
                let is_released = value == 1.0 && (control.id == "freeze" || foot.is_held_down(control));
                self.opening.note_released(control, is_released);
                self.params.set(control, if is_released { 0.0 } else { value });
            }
            self.opening.note_song(self.foot.song_index());
            self.deferred_song.set(None);
            self.origins.load(&state.rewind.unwrap_or_default());
        });
        *unknown = state.unknown;
        self.window_size.set(state.window_size.unwrap_or(DEFAULT_SIZE));
        if self.foot.get().set_list != set_list {
            self.notices.raise(Notice::ProgramNames);
        }
        true
    }

    /// Returns, once, the warning for the editor to show if the loaded state came from a newer release.
    pub(crate) fn take_warning(&self) -> Option<String> {
        lock(&self.unknown).warning.take()
    }

    /// Applies an edit from the editor at once, whether or not blocks are coming, and queues it for the host.
    pub(crate) fn edit(&self, control: &Control, edit: Edit) {
        if let Edit::Set(value) = edit {
            self.set_value(control, value);
            self.params.note_move(control, self.now_ms());
        }
        self.notices.queue(&CONTROLS[control.index()], edit);
    }

    fn set_value(&self, control: &Control, value: f32) {
        if value != self.params.get(control) {
            self.origins.forget(control);
        }
        self.params.set(control, value);
    }

    /// As a block starts, applies the deferred values and song if the blocks had stopped, and otherwise drops them.
    pub(crate) fn begin_block(&self, now_ms: u64) {
        let had_stopped = now_ms >= self.paused_at_ms.load(Relaxed);
        self.params.settle_deferred(had_stopped);
        if let Some(song) = self.deferred_song.get().filter(|_| had_stopped) {
            self.foot.set_song_index(Some(song as usize));
            self.foot.note_new_sound();
        }
        self.deferred_song.set(None);
    }

    pub(crate) fn end_block(&self, now_ms: u64, seconds: f64, is_playing: bool, has_new_song: bool) {
        self.opening.advance(seconds);
        self.paused_at_ms.store(now_ms + PAUSE_MS + (2_000.0 * seconds.min(60.0)) as u64, Relaxed);
        self.is_playing.store(is_playing, Relaxed);
        if has_new_song {
            self.song_moved_at_ms.store(now_ms, Relaxed);
        }
    }

    /// The host has said that no blocks will come.
    pub fn pause(&self) {
        self.paused_at_ms.store(0, Relaxed);
    }

    /// Whether a value that is set between blocks may be only for display. A VST3 host sets a parameter twice: at its
    /// own sample in a block, and at about that time for display. The second is played only if no block comes.
    fn may_be_for_display(&self, moved_at_ms: u64, now_ms: u64) -> bool {
        now_ms < self.paused_at_ms.load(Relaxed)
            && (self.is_playing.load(Relaxed) || now_ms < moved_at_ms + ECHO_MS)
    }

    /// Takes a value that the host sets outside a block. Some hosts do that on the audio thread.
    pub fn set_between_blocks(&self, control: &Control, value: f32) {
        let now_ms = self.now_ms();
        if self.notices.is_grabbed(control)
            || (self.opening.is_under_way_at(now_ms) && self.opening.has_released(control))
        {
            return;
        }
        if self.may_be_for_display(self.params.moved_at_ms(control), now_ms) {
            self.params.defer(control, value);
        } else {
            self.set_value(control, value);
        }
    }

    /// Takes a song that the host picks outside a block. This takes a lock, so the audio thread must not call it.
    pub fn pick_between_blocks(&self, song: usize) {
        let (now_ms, current) = (self.now_ms(), self.song());
        let is_restored =
            self.opening.is_under_way_at(now_ms) && self.opening.may_restore(song, current, false);
        let Some(&sound) =
            self.foot.get().set_list.sound(song).filter(|_| !is_restored && current != Some(song))
        else {
            return;
        };
        let before = self.params.patch();
        let after = with_sound(&before, &sound);
        if self.may_be_for_display(self.song_moved_at_ms.load(Relaxed), now_ms) {
            before.changes_to(after).for_each(|(control, value)| self.params.defer(control, value));
            self.deferred_song.set(Some(song as f32));
            return;
        }
        CONTROLS
            .iter()
            .filter(|control| is_of_the_sound(control))
            .for_each(|control| self.origins.forget(control));
        self.origins.forget_song();
        before.changes_to(after).for_each(|(control, value)| self.params.set_and_announce(control, value));
        self.foot.set_song_index(Some(song));
        self.foot.note_new_sound();
        self.foot.report(Pick { song_index: song, before, after });
        self.notices.raise(Notice::Values);
    }
}
