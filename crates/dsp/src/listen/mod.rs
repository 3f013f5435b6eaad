//! The listen stage: which note or chord is being played. Each tracker runs only while something needs it.

pub(crate) mod chord;
mod chord_follower;
mod heard;
mod intonation;
mod note_follower;
pub(crate) mod pitch;
mod quantiser;

pub(crate) use chord::{CLAIMANTS, HEARD, HeardNotes};
pub(crate) use chord_follower::ChordFollower;
pub(crate) use heard::Heard;
pub(crate) use note_follower::NoteFollower;
pub(crate) use pitch::{Pitch, measuring_grid};

use crate::control::{ControlState, HopControls, Settings};
use crate::input::InputHistory;
use crate::timing::Timing;
use chord::NoteFinder;
use pitch::Tracker;

/// What the later stages need to have tracked in this hop.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub pitch: bool,
    pub chords: bool,
}

pub(crate) struct Listener {
    timing: Timing,
    tracker: Tracker,
    is_tracking: bool,
    note_follower: NoteFollower,
    finder: NoteFinder,
    chord_follower: ChordFollower,
}

impl Listener {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            tracker: Tracker::new(timing),
            is_tracking: false,
            note_follower: NoteFollower::new(timing),
            finder: NoteFinder::new(timing),
            chord_follower: ChordFollower::new(),
        }
    }

    /// Forgets all that was played.
    pub fn start(&mut self) {
        self.tracker.start();
        self.is_tracking = false;
        self.note_follower = NoteFollower::new(self.timing);
        self.finder.reset();
        self.chord_follower = ChordFollower::new();
    }

    /// Hears the newest hop.
    pub fn listen(&mut self, input: &InputHistory, controls: &HopControls, wanted: Wanted) -> Heard<'_> {
        if input.onset_age() <= self.timing.hop {
            let input_end = controls.samples.end + self.timing.lookahead as i64;
            self.note_follower.take_onset(input_end - input.onset_age() as i64);
        }
        self.track_pitch(input, controls.at_start, wanted.pitch);
        self.find_notes(input, &controls.at_start.settings, wanted.chords);
        self.heard()
    }

    pub fn heard(&self) -> Heard<'_> {
        Heard {
            pitch: self.tracker.pitch(),
            note: &self.note_follower,
            chord_notes: self.finder.notes(),
            chord: &self.chord_follower,
        }
    }

    fn track_pitch(&mut self, input: &InputHistory, controls: &ControlState, is_wanted: bool) {
        if is_wanted {
            self.tracker.listen(input);
            self.note_follower.take_pitch(&self.tracker.pitch(), controls);
        } else if self.is_tracking {
            self.tracker.reset();
            self.note_follower = NoteFollower::new(self.timing);
        }
        self.is_tracking = is_wanted;
    }

    fn find_notes(&mut self, input: &InputHistory, settings: &Settings, is_wanted: bool) {
        if input.is_silent() || !is_wanted {
            if self.finder.reset() {
                self.chord_follower.take_notes(self.finder.notes(), 0.0, settings);
            }
        } else if self.finder.listen(input) {
            self.chord_follower.take_notes(self.finder.notes(), NoteFinder::frame_ms(self.timing), settings);
        }
    }
}
