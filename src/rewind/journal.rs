//! What the foot has changed during playback, in order of position in the song. It never allocates once it is made.

use fretshift_patch::control::CONTROLS;

/// A treadle that never rests fills this in about two minutes. From then on, close entries are merged.
const CAPACITY: usize = 1 << 14;
/// The first gap, in quarter notes, within which entries are merged. It doubles whenever that frees too little.
const FIRST_SPACING: f64 = 0.02;

/// Something that the foot can change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    /// By its index in [`CONTROLS`].
    Control(u16),
    /// The current song of the set list.
    Song,
    Tuner,
    /// The last value of a MIDI controller.
    Controller(u8),
}

impl Subject {
    fn index(self) -> usize {
        match self {
            Self::Controller(number) => number.into(),
            Self::Song => 128,
            Self::Tuner => 129,
            Self::Control(index) => 130 + usize::from(index),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub beat: f64,
    pub subject: Subject,
    /// The value that it had until then. No song, and a controller that was never heard, are -1.
    pub before: f32,
}

/// One subject's first change, and the beat of its last.
#[derive(Clone, Copy)]
struct Span {
    first: Change,
    last_beat: f64,
}

impl Span {
    /// A subject's span once it has this change too.
    fn with(span: Option<Self>, change: Change) -> Self {
        Self { first: span.map_or(change, |span| span.first), last_beat: change.beat }
    }
}

pub struct Journal {
    changes: Vec<Change>,
    /// By [`Subject::index`].
    spans: Vec<Option<Span>>,
    spacing: f64,
    /// Whether any subject's first change may differ from when this was last cleared.
    pub has_new_firsts: bool,
}

impl Journal {
    pub fn new() -> Self {
        let spans = vec![None; Subject::Control(CONTROLS.len() as u16).index()];
        Self { changes: Vec::with_capacity(CAPACITY), spans, spacing: FIRST_SPACING, has_new_firsts: false }
    }

    /// Starts over with these changes, in any order.
    pub fn start_with(&mut self, changes: impl Iterator<Item = Change>) {
        self.changes.clear();
        self.changes.extend(changes.take(CAPACITY));
        self.changes.sort_unstable_by(|one, other| one.beat.total_cmp(&other.beat));
        self.spacing = FIRST_SPACING;
        self.retain(|_, _| true);
    }

    pub fn record(&mut self, mut change: Change) {
        change.beat = self.changes.last().map_or(change.beat, |last| last.beat.max(change.beat));
        if self.changes.len() == CAPACITY {
            self.thin_out();
        }
        let span = &mut self.spans[change.subject.index()];
        if span.is_none_or(|span| span.last_beat < change.beat) {
            self.has_new_firsts |= span.is_none();
            *span = Some(Span::with(*span, change));
            self.changes.push(change);
        }
    }

    /// Drops each change that closely follows another of its subject. Only a rewind to between the two can tell.
    fn thin_out(&mut self) {
        loop {
            let spacing = self.spacing;
            self.retain(|change, span| span.is_none_or(|span| change.beat - span.last_beat >= spacing));
            if self.changes.len() <= CAPACITY * 3 / 4 {
                return;
            }
            self.spacing *= 2.0;
        }
    }

    /// `keep` is given each change with the span of those of its subject that have been kept so far.
    fn retain(&mut self, keep: impl Fn(&Change, Option<Span>) -> bool) {
        self.spans.fill(None);
        self.changes.retain(|change| {
            let span = &mut self.spans[change.subject.index()];
            let is_kept = keep(change, *span);
            if is_kept {
                *span = Some(Span::with(*span, *change));
            }
            is_kept
        });
        self.has_new_firsts = true;
    }

    /// Drops every change of these subjects, so that no rewind moves them.
    pub fn forget(&mut self, is_forgotten: impl Fn(Subject) -> bool) {
        if self.spans.iter().flatten().any(|span| is_forgotten(span.first.subject)) {
            self.retain(|change, _| !is_forgotten(change.subject));
        }
    }

    /// Removes the changes from this beat on, and calls `undo` with each, the latest first.
    pub fn undo_from(&mut self, beat: f64, undo: impl FnMut(Change)) {
        let kept = self.changes.partition_point(|change| change.beat < beat);
        self.changes.drain(kept..).rev().for_each(undo);
        self.spacing = if kept == 0 { FIRST_SPACING } else { self.spacing };
        self.retain(|_, _| true);
    }

    /// A subject's first change from this beat on.
    pub fn next(&self, subject: Subject, beat: f64) -> Option<Change> {
        let from = self.changes.partition_point(|change| change.beat < beat);
        self.changes[from..].iter().copied().find(|change| change.subject == subject)
    }

    pub fn first(&self, subject: Subject) -> Option<Change> {
        self.spans[subject.index()].map(|span| span.first)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_hour_of_a_treadle_leaves_a_switch_and_the_treadles_rests_exact() {
        let (treadle, switch) = (Subject::Control(3), Subject::Control(7));
        let mut journal = Journal::new();
        // In each bar of four beats the treadle moves for one, and comes to rest at the bar's number.
        for bar in 0..1800_u16 {
            let start = 4.0 * f64::from(bar);
            journal.record(Change { beat: start, subject: switch, before: (bar % 2).into() });
            for step in 0..100_u8 {
                let before = if step == 0 { bar.into() } else { -0.5 };
                journal.record(Change { beat: start + f64::from(step) / 100.0, subject: treadle, before });
            }
        }
        assert_eq!(journal.changes.capacity(), CAPACITY);
        for bar in [1799_u16, 900, 7, 0] {
            let mut values = [f32::NAN; 2];
            journal.undo_from(4.0 * f64::from(bar) - 1.0, |change| {
                values[usize::from(change.subject == switch)] = change.before;
            });
            assert_eq!(values, [bar, bar % 2].map(f32::from));
        }
    }
}
