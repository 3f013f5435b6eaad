//! Undo and redo, for each side of A/B. A step holds only the controls that it changed, so undoing it leaves
//! automation and pedals alone.

use fretshift_patch::control::{Control, Patch};
use fretshift_patch::preset::is_held;

const MOST_STEPS: usize = 500;

/// A control, with its value before and after.
pub type Change = (&'static Control, [f32; 2]);

pub fn changes(before: Patch, after: Patch) -> Vec<Change> {
    before.changes_to(after).map(|(control, value)| (control, [control.get(&before), value])).collect()
}

#[derive(Clone)]
pub struct Step {
    pub changes: Vec<Change>,
    /// The preset before and after.
    presets: [Option<String>; 2],
}

impl Step {
    pub fn name(&self) -> String {
        match (&self.changes[..], &self.presets) {
            (_, [before, Some(after)]) if before.as_ref() != Some(after) => format!("the change to {after}"),
            ([(control, _)], _) => format!("the change of {}", control.name),
            (changes, _) => format!("the change of {} controls", changes.len()),
        }
    }

    fn reversed(mut self) -> Self {
        self.changes.iter_mut().for_each(|(_, values)| values.reverse());
        self.presets.reverse();
        self
    }
}

#[derive(Default)]
pub struct History {
    /// The preset that the sound last was. Hosts do not keep it; it is found again by its values.
    pub preset: Option<String>,
    /// What can be undone, and what can be redone.
    steps: [Vec<Step>; 2],
}

impl History {
    /// Takes changes that have been made, which lead to this preset.
    pub fn record(&mut self, mut changes: Vec<Change>, preset: Option<String>) {
        let before = std::mem::replace(&mut self.preset, preset.clone());
        changes.retain(|(control, [before, after])| before != after && !is_held(control));
        if !changes.is_empty() {
            let [done, undone] = &mut self.steps;
            done.push(Step { changes, presets: [before, preset] });
            done.drain(..done.len().saturating_sub(MOST_STEPS));
            undone.clear();
        }
    }

    pub fn ends_with_an_edit(&self) -> bool {
        self.next(false).is_some_and(|Step { presets: [before, after], .. }| before == after)
    }

    pub fn next(&self, is_redo: bool) -> Option<&Step> {
        self.steps[usize::from(is_redo)].last()
    }

    /// Gives the changes that undo or redo a step.
    pub fn take(&mut self, is_redo: bool) -> Vec<Change> {
        let Some(step) = self.steps[usize::from(is_redo)].pop() else { return Vec::new() };
        self.steps[usize::from(!is_redo)].push(step.clone());
        let Step { changes, presets: [_, preset] } = if is_redo { step } else { step.reversed() };
        self.preset = preset;
        changes
    }
}

#[derive(Default)]
pub struct Sides {
    pub current: History,
    pub is_on_b: bool,
    /// The other side's history, and its sound once it has one.
    other: (History, Option<Patch>),
}

impl Sides {
    /// Leaves this sound on the current side, and gives the other's. A side that is new begins as a copy.
    pub fn swap(&mut self, sound: Patch) -> Patch {
        if self.other.1.is_none() {
            self.copy(sound);
        }
        std::mem::swap(&mut self.current, &mut self.other.0);
        self.is_on_b = !self.is_on_b;
        self.other.1.replace(sound).unwrap_or(sound)
    }

    /// Puts the current side's sound on the other, where that can be undone.
    pub fn copy(&mut self, sound: Patch) {
        let (history, old) = &mut self.other;
        history.record(changes(old.replace(sound).unwrap_or(sound), sound), self.current.preset.clone());
    }
}
