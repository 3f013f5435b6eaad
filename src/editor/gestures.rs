//! Edits as gestures: whatever the player does in one go is one undo step in the host.

use egui::Ui;

use crate::control::{Control, Patch};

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
}

/// Turns one frame's edits into gestures on the parameter store.
pub(super) struct Gestures<'a> {
    store: &'a dyn ParameterStore,
    gesture: &'a mut Option<Gesture>,
    pub patch: Patch,
}

impl<'a> Gestures<'a> {
    pub fn new(store: &'a dyn ParameterStore, gesture: &'a mut Option<Gesture>) -> Self {
        Self { store, gesture, patch: store.patch() }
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
        if after != before {
            self.store.set(control, after);
            control.set(&mut self.patch, after);
        }
        *self.gesture = Some(Gesture { control, value: control.clamp(value), until_s });
    }

    pub fn release(&mut self) {
        if let Some(gesture) = self.gesture.take() {
            self.store.end(gesture.control);
        }
    }

    pub fn finish_frame(&mut self, ui: &Ui) {
        let is_over =
            |gesture: &Gesture| ui.input(|input| input.time >= gesture.until_s && !input.pointer.any_down());
        if self.gesture.as_ref().is_some_and(is_over) {
            self.release();
        }
    }
}
