//! The part of the journal that a session saves: where the foot first changed each control and the song, and from
//! what. With it, a session that is opened again plays from the top as it did before.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::journal::{Change, Subject};
use crate::params::SharedValue;
use fretshift_patch::control::{CONTROLS, Control};

const SONG: &str = "song";
/// Far more than there are controls. The rest are not read.
const MOST_LINES: usize = 1_000;

struct Origin {
    subject: Subject,
    /// The bits of the beat.
    beat: AtomicU64,
    before: SharedValue,
}

/// The audio thread keeps these up to date, and the thread that saves reads them.
pub struct Origins(Vec<Origin>);

fn control_of(subject: Subject) -> Option<&'static Control> {
    if let Subject::Control(index) = subject { CONTROLS.get(usize::from(index)) } else { None }
}

fn name(subject: Subject) -> &'static str {
    control_of(subject).map_or(SONG, |control| control.id)
}

impl Origins {
    pub fn new() -> Self {
        let subjects = (0..CONTROLS.len() as u16).map(Subject::Control).chain([Subject::Song]);
        Self(
            subjects
                .map(|subject| Origin { subject, beat: 0.into(), before: SharedValue::new(None) })
                .collect(),
        )
    }

    pub(super) fn changes(&self) -> impl Iterator<Item = Change> {
        self.0.iter().filter_map(|Origin { subject, beat, before }| {
            Some(Change {
                subject: *subject,
                beat: f64::from_bits(beat.load(Relaxed)),
                before: before.get()?,
            })
        })
    }

    pub(super) fn set(&self, first: impl Fn(Subject) -> Option<Change>) {
        for origin in &self.0 {
            let change = first(origin.subject);
            origin.beat.store(change.map_or(0.0, |change| change.beat).to_bits(), Relaxed);
            origin.before.set(change.map(|change| change.before));
        }
    }

    /// Drops the origin of a control that something other than the foot has set. It works while no blocks come.
    pub fn forget(&self, control: &Control) {
        self.0[control.index()].before.set(None);
    }

    /// The same for the song.
    pub fn forget_song(&self) {
        self.0[CONTROLS.len()].before.set(None);
    }

    /// A line of `ID BEAT VALUE` for each. None if the foot has changed nothing.
    pub fn text(&self) -> Option<String> {
        let line = |change: Change| format!("{} {} {}\n", name(change.subject), change.beat, change.before);
        Some(self.changes().map(line).collect::<String>()).filter(|text| !text.is_empty())
    }

    /// A line that cannot be read is skipped, which only leaves its control as it was saved.
    pub fn load(&self, text: &str) {
        self.set(|subject| {
            let line = text
                .lines()
                .take(MOST_LINES)
                .find_map(|line| line.strip_prefix(name(subject))?.strip_prefix(' '))?;
            let (beat, before) = line.split_once(' ')?;
            let (beat, before): (f64, f32) = (beat.parse().ok()?, before.parse().ok()?);
            let before =
                control_of(subject).map_or(before.clamp(-1.0, 127.0), |control| control.clamp(before));
            (beat.abs() < 1e9).then_some(Change { beat, subject, before })
        });
    }
}
