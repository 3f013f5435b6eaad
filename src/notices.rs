//! What the host is yet to be told. Any thread may leave something here, and each plugin format passes it on from
//! the thread that its rules name.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use try_lock::TryLock;

use fretshift_patch::control::{CONTROLS, Control};
use fretshift_patch::lock;

/// Room for several changes of preset, in a host that is slow to take them.
const WAITING_EDITS: usize = 2048;

#[derive(Clone, Copy)]
pub enum Notice {
    /// Something other than a parameter has changed, so the session needs saving.
    Unsaved = 1,
    /// The set list's names have changed.
    ProgramNames = 2,
    /// The host should read every parameter again.
    Values = 4,
}

/// A step of a gesture in the editor.
#[derive(Clone, Copy)]
pub enum Edit {
    Begin,
    Set(f32),
    End,
}

pub struct Notices {
    raised: AtomicU8,
    /// The editor's end of the queue, and the host's, which may be on the audio thread.
    editor: Mutex<HeapProd<(&'static Control, Edit)>>,
    host: TryLock<HeapCons<(&'static Control, Edit)>>,
    /// For each control, whether a gesture on it has been queued and has not ended.
    is_grabbed: Vec<AtomicBool>,
    is_edited: AtomicBool,
}

impl Notices {
    pub fn new() -> Self {
        let (editor, host) = HeapRb::new(WAITING_EDITS).split();
        Self {
            raised: 0.into(),
            editor: editor.into(),
            host: TryLock::new(host),
            is_grabbed: CONTROLS.iter().map(|_| false.into()).collect(),
            is_edited: false.into(),
        }
    }

    pub fn raise(&self, notice: Notice) {
        self.raised.fetch_or(notice as u8, Relaxed);
    }

    /// Returns whether the notice has been raised since the last call.
    pub fn take(&self, notice: Notice) -> bool {
        self.raised.fetch_and(!(notice as u8), Relaxed) & notice as u8 != 0
    }

    /// Not for the audio thread.
    pub fn are_waiting(&self) -> bool {
        self.raised.load(Relaxed) != 0 || !lock(&self.editor).is_empty()
    }

    /// If the queue is full, the host is asked to read every value instead. A gesture that has begun always ends.
    pub fn queue(&self, control: &'static Control, edit: Edit) {
        let (mut queue, is_grabbed) = (lock(&self.editor), &self.is_grabbed[control.index()]);
        self.is_edited.fetch_or(matches!(edit, Edit::Set(_)), Relaxed);
        let has_room = queue.vacant_len() > CONTROLS.len();
        let is_queued = match edit {
            Edit::Begin => has_room && !is_grabbed.swap(true, Relaxed),
            Edit::Set(_) => has_room && is_grabbed.load(Relaxed),
            Edit::End => is_grabbed.swap(false, Relaxed),
        };
        if !is_queued || queue.try_push((control, edit)).is_err() {
            self.raise(Notice::Values);
        }
    }

    /// Returns whether the editor has set a value since the last call.
    pub fn take_edited(&self) -> bool {
        self.is_edited.swap(false, Relaxed)
    }

    pub fn is_grabbed(&self, control: &Control) -> bool {
        self.is_grabbed[control.index()].load(Relaxed)
    }

    /// Hands over the waiting edits, unless another call is doing so.
    pub fn take_edits(&self, mut tell_host: impl FnMut(&'static Control, Edit)) {
        if let Some(mut queue) = self.host.try_lock() {
            while let Some((control, edit)) = queue.try_pop() {
                tell_host(control, edit);
            }
        }
    }
}
