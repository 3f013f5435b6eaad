//! Edits as gestures: whatever the player does in one go is one undo step, here and in the host.

use egui::Ui;
use fretshift_patch::control::{Control, Patch};
use fretshift_patch::preset::with_sound;

use super::history::{Change, Direction, History, Sides, changes};

/// Where the editor reads and changes the controls.
pub trait ParameterStore {
    fn patch(&self) -> Patch;
    /// Every run of `set` calls on a control lies between a `begin` and an `end`.
    fn begin(&self, control: &Control);
    fn set(&self, control: &Control, value: f32);
    fn end(&self, control: &Control);
}

/// Wheel clicks or key presses this close together are one gesture.
const LINGER_S: f64 = 0.4;

/// An edit that is still going on, such as a drag.
pub struct Gesture {
    control: &'static Control,
    /// The control's value, which is not rounded to its step so that slow movement adds up. It is also kept here
    /// because a host may take a while to report a new value back.
    value: f32,
    /// When the gesture is over, unless the pointer is still down.
    until_s: f64,
    /// What the gesture has changed so far.
    changes: Vec<Change>,
}

/// Reads and edits the controls during one frame. It tells the parameter store of each edit, and records it for undo.
pub struct Gestures<'a> {
    store: &'a dyn ParameterStore,
    gesture: &'a mut Option<Gesture>,
    sides: &'a mut Sides,
    /// The controls as the frame found them, with the edits that have been made since.
    pub(crate) patch: Patch,
    /// The store's patch, while [`Self::assume`] has put another in `patch`.
    real: Option<Patch>,
    /// Whether undo or A/B has gone back to an earlier sound in this frame.
    pub(crate) has_recalled: bool,
}

impl<'a> Gestures<'a> {
    pub(crate) fn new(
        store: &'a dyn ParameterStore,
        gesture: &'a mut Option<Gesture>,
        sides: &'a mut Sides,
    ) -> Self {
        Self { store, gesture, sides, patch: store.patch(), real: None, has_recalled: false }
    }

    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    pub fn value(&self, control: &Control) -> f32 {
        control.snap(self.unrounded(control))
    }

    pub fn unrounded(&self, control: &Control) -> f32 {
        let held = self.gesture.as_ref().filter(|gesture| gesture.control == control);
        held.map_or(control.get(&self.patch), |gesture| gesture.value)
    }

    /// Sets a control in a gesture of its own, as a click, a reset or a typed value does.
    pub fn set(&mut self, control: &'static Control, value: f32) {
        self.release();
        if control.snap(value) != self.value(control) {
            self.drag(control, value);
            self.release();
        }
    }

    /// Moves a control as part of a gesture that ends when the pointer is let go.
    pub fn drag(&mut self, control: &'static Control, value: f32) {
        self.hold(control, value, 0.0);
    }

    /// Moves a control as part of a gesture that ends when no further nudge follows, as the wheel does.
    pub fn nudge(&mut self, ui: &Ui, control: &'static Control, value: f32) {
        self.hold(control, value, ui.input(|input| input.time) + LINGER_S);
    }

    fn hold(&mut self, control: &'static Control, value: f32, until_s: f64) {
        let (before, after) = (self.value(control), control.snap(value));
        if self.gesture.as_ref().is_none_or(|gesture| gesture.control != control) {
            self.release();
            self.store.begin(control);
        }
        let mut done = self.gesture.take().map_or_else(Vec::new, |gesture| gesture.changes);
        if after != before {
            let real = self.real.take().unwrap_or(self.patch);
            let (own, others): (Vec<_>, Vec<_>) =
                changes(real, self.patch).into_iter().partition(|change| change.control == control);
            self.make(&others);
            done.extend(others);
            self.store.set(control, after);
            control.set(&mut self.patch, after);
            match done.iter_mut().find(|change| change.control == control) {
                Some(change) => change.after = after,
                None => done.push(Change {
                    control,
                    before: own.first().map_or(before, |change| change.before),
                    after,
                }),
            }
        }
        *self.gesture = Some(Gesture { control, value: control.clamp(value), until_s, changes: done });
    }

    /// Ends the gesture that is going on, if there is one, and records it for undo.
    pub(crate) fn release(&mut self) {
        if let Some(gesture) = self.gesture.take() {
            self.store.end(gesture.control);
            self.sides.current.record(gesture.changes, self.sides.current.preset.clone());
        }
    }

    /// Until [`Self::stop_assuming`], the controls read as in this patch, and any edit first makes it the real one.
    pub(crate) fn assume(&mut self, patch: Patch) {
        self.real = Some(std::mem::replace(&mut self.patch, patch));
    }

    pub(crate) fn stop_assuming(&mut self) {
        self.patch = self.real.take().unwrap_or(self.patch);
    }

    /// Makes changes in the store, and does not record them for undo.
    fn make(&mut self, changes: &[Change]) {
        for &Change { control, after: value, .. } in changes {
            self.store.begin(control);
            self.store.set(control, value);
            self.store.end(control);
            control.set(&mut self.patch, value);
        }
    }

    /// Goes to another patch in one step.
    pub(crate) fn load(&mut self, patch: Patch, preset: Option<String>) {
        self.release();
        let changes = changes(self.patch.snapped(), patch.snapped());
        self.make(&changes);
        self.sides.current.record(changes, preset);
    }

    pub(crate) fn history(&mut self) -> &mut History {
        &mut self.sides.current
    }

    /// Undoes or redoes one step.
    pub(crate) fn take_step(&mut self, direction: Direction) {
        self.release();
        let changes = self.sides.current.take(direction);
        self.make(&changes);
        self.has_recalled = true;
    }

    pub(crate) fn is_on_b(&self) -> bool {
        self.sides.is_on_b
    }

    pub(crate) fn change_sides(&mut self) {
        self.release();
        let other = self.sides.swap(self.sound());
        self.make(&changes(self.patch, with_sound(&self.patch, &other)));
        self.has_recalled = true;
    }

    pub(crate) fn copy_to_other_side(&mut self) {
        self.release();
        self.sides.copy(self.sound());
    }

    fn sound(&self) -> Patch {
        with_sound(&Patch::default(), &self.patch)
    }

    /// Ends a gesture whose time is up.
    pub(crate) fn finish_frame(&mut self, ui: &Ui) {
        let is_over =
            |gesture: &Gesture| ui.input(|input| input.time >= gesture.until_s && !input.pointer.any_down());
        if self.gesture.as_ref().is_some_and(is_over) {
            self.release();
        }
    }
}
