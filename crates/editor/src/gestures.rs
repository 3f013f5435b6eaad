//! Edits as gestures: whatever the player does in one go is one undo step, here and in the host.

use egui::Ui;

use super::history::{Change, History, Sides, changes};
use fretshift_patch::control::{Control, Patch};
use fretshift_patch::preset::with_sound;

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

pub(super) struct Gesture {
    control: &'static Control,
    /// Not rounded to the control's step, so that slow movement adds up. A host may also take a
    /// while to report a new value back.
    value: f32,
    /// When the gesture is over, unless the pointer is still down.
    until_s: f64,
    /// What it has done so far.
    changes: Vec<Change>,
}

/// Turns one frame's edits into gestures on the parameter store.
pub(super) struct Gestures<'a> {
    store: &'a dyn ParameterStore,
    gesture: &'a mut Option<Gesture>,
    sides: &'a mut Sides,
    pub patch: Patch,
    /// The real patch, while another stands in for it.
    real: Option<Patch>,
    /// Whether undo or A/B has gone back to an earlier sound.
    pub has_recalled: bool,
}

impl<'a> Gestures<'a> {
    pub fn new(
        store: &'a dyn ParameterStore,
        gesture: &'a mut Option<Gesture>,
        sides: &'a mut Sides,
    ) -> Self {
        Self { store, gesture, sides, patch: store.patch(), real: None, has_recalled: false }
    }

    pub fn value(&self, control: &Control) -> f32 {
        control.snap(self.unrounded(control))
    }

    pub fn unrounded(&self, control: &Control) -> f32 {
        let held = self.gesture.as_ref().filter(|gesture| gesture.control == control);
        held.map_or(control.get(&self.patch), |gesture| gesture.value)
    }

    /// A whole gesture: a click, a reset or a typed value.
    pub fn set(&mut self, control: &'static Control, value: f32) {
        self.release();
        if control.snap(value) != self.value(control) {
            self.drag(control, value);
            self.release();
        }
    }

    /// Part of a gesture that ends when the pointer is let go.
    pub fn drag(&mut self, control: &'static Control, value: f32) {
        self.hold(control, value, 0.0);
    }

    /// Part of a gesture that ends when no more follows.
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
                changes(real, self.patch).into_iter().partition(|(other, _)| *other == control);
            self.make(&others);
            done.extend(others);
            self.store.set(control, after);
            control.set(&mut self.patch, after);
            match done.iter_mut().find(|(other, _)| *other == control) {
                Some((_, [_, last])) => *last = after,
                None => done.push((control, [own.first().map_or(before, |(_, [real, _])| *real), after])),
            }
        }
        *self.gesture = Some(Gesture { control, value: control.clamp(value), until_s, changes: done });
    }

    pub fn release(&mut self) {
        if let Some(gesture) = self.gesture.take() {
            self.store.end(gesture.control);
            self.sides.current.record(gesture.changes, self.sides.current.preset.clone());
        }
    }

    /// Until [`Self::stop_assuming`], the controls read as in this patch, and any edit first makes it the real one.
    pub fn assume(&mut self, patch: Patch) {
        self.real = Some(std::mem::replace(&mut self.patch, patch));
    }

    pub fn stop_assuming(&mut self) {
        self.patch = self.real.take().unwrap_or(self.patch);
    }

    /// Makes changes, and does not record them.
    fn make(&mut self, changes: &[Change]) {
        for &(control, [_, value]) in changes {
            self.store.begin(control);
            self.store.set(control, value);
            self.store.end(control);
            control.set(&mut self.patch, value);
        }
    }

    /// Goes to another patch in one step.
    pub fn load(&mut self, patch: Patch, preset: Option<String>) {
        self.release();
        let changes = changes(self.patch.snapped(), patch.snapped());
        self.make(&changes);
        self.sides.current.record(changes, preset);
    }

    pub fn history(&mut self) -> &mut History {
        &mut self.sides.current
    }

    pub fn undo(&mut self, is_redo: bool) {
        self.release();
        let changes = self.sides.current.take(is_redo);
        self.make(&changes);
        self.has_recalled = true;
    }

    pub fn is_on_b(&self) -> bool {
        self.sides.is_on_b
    }

    pub fn change_sides(&mut self) {
        self.release();
        let other = self.sides.swap(self.sound());
        self.make(&changes(self.patch, with_sound(&self.patch, &other)));
        self.has_recalled = true;
    }

    pub fn copy_to_other_side(&mut self) {
        self.release();
        self.sides.copy(self.sound());
    }

    fn sound(&self) -> Patch {
        with_sound(&Patch::default(), &self.patch)
    }

    pub fn finish_frame(&mut self, ui: &Ui) {
        let is_over =
            |gesture: &Gesture| ui.input(|input| input.time >= gesture.until_s && !input.pointer.any_down());
        if self.gesture.as_ref().is_some_and(is_over) {
            self.release();
        }
    }
}
