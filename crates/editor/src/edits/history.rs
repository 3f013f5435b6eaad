//! Undo and redo, for each side of A/B. A step holds only the controls that it changed, so undoing it leaves
//! automation and pedals alone.

use std::mem::swap;

use fretshift_patch::control::{Control, Patch};
use fretshift_patch::preset::is_held;

const MOST_STEPS: usize = 500;

/// A control, with its value before and after an edit.
#[derive(Clone, Copy)]
pub struct Change {
    pub control: &'static Control,
    pub before: f32,
    pub after: f32,
}

pub fn changes(before: Patch, after: Patch) -> Vec<Change> {
    before
        .changes_to(after)
        .map(|(control, after)| Change { control, before: control.get(&before), after })
        .collect()
}

/// Which way to go through a [`History`].
#[derive(Clone, Copy)]
pub enum Direction {
    Undo,
    Redo,
}

/// What one click on Undo takes back.
#[derive(Clone)]
pub struct Step {
    changes: Vec<Change>,
    /// The names of the presets that the sound came from, before the step and after it.
    preset_before: Option<String>,
    preset_after: Option<String>,
}

impl Step {
    pub fn name(&self) -> String {
        match (&self.changes[..], &self.preset_after) {
            (_, Some(preset)) if self.changes_preset() => format!("the change to {preset}"),
            ([change], _) => format!("the change of {}", change.control.name),
            (changes, _) => format!("the change of {} controls", changes.len()),
        }
    }

    fn changes_preset(&self) -> bool {
        self.preset_before != self.preset_after
    }

    fn reversed(mut self) -> Self {
        self.changes.iter_mut().for_each(|change| swap(&mut change.before, &mut change.after));
        swap(&mut self.preset_before, &mut self.preset_after);
        self
    }
}

#[derive(Default)]
pub struct History {
    /// The name of the preset that the sound came from. Hosts do not save it, so in a new session the preset bar finds
    /// it again by the controls' values.
    pub preset: Option<String>,
    /// The steps that can be undone, with the latest last.
    done: Vec<Step>,
    /// The steps that can be redone, with the next one last.
    undone: Vec<Step>,
}

impl History {
    /// Records changes that have been made as one step. `preset` is the preset that the sound now comes from.
    pub fn record(&mut self, mut changes: Vec<Change>, preset: Option<String>) {
        let preset_before = std::mem::replace(&mut self.preset, preset.clone());
        changes.retain(|change| change.before != change.after && !is_held(change.control));
        if !changes.is_empty() {
            self.done.push(Step { changes, preset_before, preset_after: preset });
            self.done.drain(..self.done.len().saturating_sub(MOST_STEPS));
            self.undone.clear();
        }
    }

    /// Whether the latest step edited the sound, as opposed to loading another preset.
    pub fn ends_with_an_edit(&self) -> bool {
        self.done.last().is_some_and(|step| !step.changes_preset())
    }

    pub fn next(&self, direction: Direction) -> Option<&Step> {
        match direction {
            Direction::Undo => self.done.last(),
            Direction::Redo => self.undone.last(),
        }
    }

    /// Goes one step back or forward, and returns the changes that the caller must make for that.
    pub fn take(&mut self, direction: Direction) -> Vec<Change> {
        let (from, to) = match direction {
            Direction::Undo => (&mut self.done, &mut self.undone),
            Direction::Redo => (&mut self.undone, &mut self.done),
        };
        let Some(step) = from.pop() else { return Vec::new() };
        to.push(step.clone());
        let step = match direction {
            Direction::Undo => step.reversed(),
            Direction::Redo => step,
        };
        self.preset = step.preset_after;
        step.changes
    }
}

/// The two sides of A/B. The current side's sound is in the parameters, and so is not kept here.
#[derive(Default)]
pub struct Sides {
    pub current: History,
    pub is_on_b: bool,
    other: History,
    /// None until the other side is first used.
    other_sound: Option<Patch>,
}

impl Sides {
    /// Changes sides: keeps `sound` for the side that is left, and returns the other's. A new side begins as a copy.
    pub fn swap(&mut self, sound: Patch) -> Patch {
        if self.other_sound.is_none() {
            self.copy(sound);
        }
        swap(&mut self.current, &mut self.other);
        self.is_on_b = !self.is_on_b;
        self.other_sound.replace(sound).unwrap_or(sound)
    }

    /// Puts the current side's sound on the other, where that can be undone.
    pub fn copy(&mut self, sound: Patch) {
        let old = self.other_sound.replace(sound).unwrap_or(sound);
        self.other.record(changes(old, sound), self.current.preset.clone());
    }
}
