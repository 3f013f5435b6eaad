//! What the host has yet to be told. Any thread may raise a notice or queue an edit, and each plugin format passes them
//! on from the thread that its standard requires.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use try_lock::TryLock;

use fretshift_patch::control::{CONTROLS, Control};
use fretshift_patch::lock;

/// The queue's capacity, which is enough for several changes of preset in a host that is slow to take them.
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

struct QueuedEdit {
    control: &'static Control,
    edit: Edit,
}

pub struct Notices {
    /// A bit for each [`Notice`].
    raised: AtomicU8,
    /// The editor's end of the queue, and the host's, which may be on the audio thread.
    editor: Mutex<HeapProd<QueuedEdit>>,
    host: TryLock<HeapCons<QueuedEdit>>,
    /// For each control, whether a gesture on it has been queued and has not ended.
    is_grabbed: Vec<AtomicBool>,
    is_edited: AtomicBool,
}

impl Notices {
    pub(crate) fn new() -> Self {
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

    /// Whether any notice or edit is waiting. This takes a lock, so the audio thread must not call it.
    pub fn are_waiting(&self) -> bool {
        self.raised.load(Relaxed) != 0 || !lock(&self.editor).is_empty()
    }

    /// Queues an edit for the host. If the queue is full, the host is asked to read every value instead. One entry is
    /// kept free for each control, so that a gesture which has begun can always end.
    pub(crate) fn queue(&self, control: &'static Control, edit: Edit) {
        let (mut queue, is_grabbed) = (lock(&self.editor), &self.is_grabbed[control.index()]);
        self.is_edited.fetch_or(matches!(edit, Edit::Set(_)), Relaxed);
        let has_capacity = queue.vacant_len() > CONTROLS.len();
        let is_queued = match edit {
            Edit::Begin => has_capacity && !is_grabbed.swap(true, Relaxed),
            Edit::Set(_) => has_capacity && is_grabbed.load(Relaxed),
            Edit::End => is_grabbed.swap(false, Relaxed),
        };
        if !is_queued || queue.try_push(QueuedEdit { control, edit }).is_err() {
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
            while let Some(QueuedEdit { control, edit }) = queue.try_pop() {
                tell_host(control, edit);
            }
        }
    }
}
