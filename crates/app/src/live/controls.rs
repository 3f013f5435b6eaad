//! The app's controls, which the window and MIDI both move. Each is an atomic of its own, so that neither
//! undoes what the other has just done.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use fretshift_patch::control::{CONTROLS, Control, Patch};
use fretshift_patch::foot::FootLink;

pub struct Controls {
    /// The bits of each value, in the order of [`CONTROLS`].
    values: Vec<AtomicU32>,
    /// Goes up with each change that the audio thread has to read.
    version: AtomicU32,
    pub foot: Arc<FootLink>,
}

impl Controls {
    pub fn new(patch: &Patch) -> Arc<Self> {
        let values = CONTROLS.iter().map(|control| control.get(patch).to_bits().into()).collect();
        Arc::new(Self { values, version: 0.into(), foot: Arc::default() })
    }

    pub fn patch(&self) -> Patch {
        let mut patch = Patch::default();
        for (control, value) in CONTROLS.iter().zip(&self.values) {
            control.set(&mut patch, f32::from_bits(value.load(Ordering::Relaxed)));
        }
        patch
    }

    /// Stores a value without telling the audio thread, which is right for one that MIDI has set on that thread.
    pub fn store(&self, control: &Control, value: f32) {
        self.values[control.index()].store(value.to_bits(), Ordering::Relaxed);
    }

    /// Makes the changes from one patch to the other, all at once.
    pub fn change(&self, before: Patch, after: Patch) {
        if before != after {
            before.changes_to(after).for_each(|(control, value)| self.store(control, value));
            self.version.fetch_add(1, Ordering::Release);
        }
    }

    /// The patch, if it has been changed since the version that was last seen.
    pub fn changed_patch(&self, seen: &mut Option<u32>) -> Option<Patch> {
        let version = Some(self.version.load(Ordering::Acquire));
        (std::mem::replace(seen, version) != version).then(|| self.patch())
    }
}
