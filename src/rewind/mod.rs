//! Undoing what the foot changed, when a DAW plays again from an earlier position.
//!
//! A toggle or Next preset builds on the value that it finds. Without this, a track of recorded foot MIDI would start
//! each pass from where the last one ended.

mod journal;
mod origins;
mod timeline;

use fretshift_patch::control::{CONTROLS, Control};
use fretshift_patch::foot::MidiSource;
use fretshift_patch::preset::is_of_the_sound;
use fretshift_patch::processor::PatchProcessor;
use journal::{Change, Journal, Subject};
pub use origins::Origins;
pub use timeline::HostTransport;
use timeline::{Step, Timeline};

/// The last Program Change is kept as the value of this controller, which no mapping can have.
const PROGRAM: u8 = 127;

/// What the foot can change that is not in the patch. The editor can change it too.
#[derive(Clone, Copy, Default, PartialEq)]
struct FootState {
    song: Option<usize>,
    is_tuning: bool,
    sounds_chosen: u32,
}

impl FootState {
    fn of(processor: &mut PatchProcessor) -> Self {
        let link = processor.receiver().link();
        Self { song: link.song_index(), is_tuning: link.is_tuning(), sounds_chosen: link.sounds_chosen() }
    }

    /// Each subject that differs in `other`, with its value in `self`.
    fn changes_to(self, other: Self) -> impl Iterator<Item = (Subject, f32)> {
        let song = (Subject::Song, self.song.map_or(-1.0, |song| song as f32));
        let tuner = (Subject::Tuner, self.is_tuning.into());
        (self.song != other.song)
            .then_some(song)
            .into_iter()
            .chain((self.is_tuning != other.is_tuning).then_some(tuner))
    }
}

fn subject(control: &Control) -> Subject {
    Subject::Control(control.index() as u16)
}

pub struct Rewind {
    timeline: Timeline,
    journal: Journal,
    /// If the state differs from this, something other than the foot during playback has changed it.
    last_seen: FootState,
    /// A bit for each controller that the last pass heard at the very position where this pass has started. Its next
    /// message is a recorded press, and not the host's chase.
    due_controllers: u128,
}

impl Rewind {
    pub fn new() -> Self {
        Self {
            timeline: Timeline::new(),
            journal: Journal::new(),
            last_seen: FootState::default(),
            due_controllers: 0,
        }
    }

    /// Starts over with a session that has just been loaded.
    pub fn load(&mut self, origins: &Origins, processor: &mut PatchProcessor) {
        self.journal.start_with(origins.changes());
        (self.timeline, self.last_seen) = (Timeline::new(), FootState::of(processor));
        processor.receiver().controllers().fill(None);
        processor.receiver().start_over();
    }

    /// Copies each subject's first change to where the thread that saves can read it.
    pub fn publish(&mut self, origins: &Origins) {
        if std::mem::take(&mut self.journal.has_new_firsts) {
            origins.set(|subject| self.journal.first(subject));
        }
    }

    pub fn note_reset(&mut self) {
        self.timeline.note_reset();
    }

    pub fn advance(&mut self, seconds: f64) {
        self.timeline.advance(seconds);
    }

    pub fn is_playing(&self) -> bool {
        self.timeline.is_playing()
    }

    /// Keeps a rewind from moving a control that the mouse or the host has set.
    pub fn forget(&mut self, control: &Control) {
        self.journal.forget(|other| other == subject(control));
    }

    /// The same for the song, the tuner and a whole sound, if they have changed since they were last seen.
    pub fn forget_outside_changes(&mut self, processor: &mut PatchProcessor) {
        let (before, now) = (self.last_seen, FootState::of(processor));
        self.last_seen = now;
        before.changes_to(now).for_each(|(changed, _)| self.journal.forget(|subject| subject == changed));
        if before.sounds_chosen != now.sounds_chosen {
            self.journal.forget(|subject| match subject {
                Subject::Control(index) => is_of_the_sound(&CONTROLS[usize::from(index)]),
                _ => subject == Subject::Song || subject == Subject::Controller(PROGRAM),
            });
            processor.receiver().controllers()[usize::from(PROGRAM)] = None;
        }
        if !processor.receiver().control().undoes_on_rewind {
            self.journal.forget(|_| true);
        }
    }

    /// Takes the host's transport, and undoes what is due. Returns whether the transport has jumped or started.
    pub fn follow(&mut self, transport: &HostTransport, processor: &mut PatchProcessor) -> bool {
        let step = self.timeline.follow(transport);
        if step != Step::Steady {
            self.due_controllers = 0;
        }
        if let Step::Rewound(beat) = step {
            let (mut patch, chase) = (*processor.patch(), self.timeline.chase().unwrap_or_default());
            let receiver = processor.receiver();
            self.journal.undo_from(beat, |Change { beat, subject, before }| match subject {
                Subject::Control(index) => CONTROLS[usize::from(index)].set(&mut patch, before),
                Subject::Song => receiver.link().set_song_index((before >= 0.0).then_some(before as usize)),
                Subject::Tuner => receiver.link().set_tuning(before > 0.5),
                Subject::Controller(number) => {
                    receiver.controllers()[usize::from(number)] = (before >= 0.0).then_some(before as u8);
                    self.due_controllers |= u128::from(chase.contains(&beat)) << number;
                }
            });
            receiver.start_over();
            processor.move_to(&patch);
            self.last_seen = FootState::of(processor);
        }
        step != Step::Steady
    }

    /// Plays a MIDI message, and keeps what is needed to undo it.
    pub fn midi(&mut self, message: &[u8; 3], processor: &mut PatchProcessor) {
        let control = processor.receiver().control();
        let is_mapped = |source: MidiSource| control.mappings.iter().any(|mapping| mapping.source == source);
        let heard =
            MidiSource::of(message).filter(|_| control.hears(message[0])).and_then(|heard| match heard {
                (source @ MidiSource::Controller(number), value) => {
                    is_mapped(source).then_some((number, value))
                }
                (MidiSource::Program(program), _) => Some((PROGRAM, program)),
                (MidiSource::Note(_), _) => None,
            });
        let mut controller = None;
        if let Some((number, value)) = heard {
            let last = processor.receiver().controllers()[usize::from(number)].map_or(-1.0, f32::from);
            if self.is_chased(number, value, last) {
                return;
            }
            if number == PROGRAM {
                processor.receiver().controllers()[usize::from(PROGRAM)] = Some(value);
            }
            controller = Some((Subject::Controller(number), last));
        }
        let (patch, state) = (*processor.patch(), FootState::of(processor));
        processor.midi(message);
        let (new_patch, new_state) = (*processor.patch(), FootState::of(processor));
        let controls = (patch != new_patch).then(|| new_patch.changes_to(patch)).into_iter().flatten();
        let changes = controls.map(|(control, before)| (subject(control), before));
        let changes = changes.chain(state.changes_to(new_state)).chain(controller);
        match self.timeline.message_beat().filter(|_| processor.receiver().control().undoes_on_rewind) {
            Some(beat) => {
                changes.for_each(|(subject, before)| self.journal.record(Change { beat, subject, before }));
                self.last_seen = new_state;
            }
            None => changes.for_each(|(changed, _)| self.journal.forget(|subject| subject == changed)),
        }
    }

    /// Whether this is only the host sending again the value that a controller had at the position that it has jumped
    /// to. That must not count as a press.
    fn is_chased(&mut self, number: u8, value: u8, last: f32) -> bool {
        let Some(chase) = self.timeline.chase() else { return false };
        let is_due = self.due_controllers >> number & 1 == 1;
        self.due_controllers &= !(1 << number);
        // While the transport stands nothing has been undone yet, so the value at this position is in the journal.
        let next = self.journal.next(Subject::Controller(number), chase.start);
        let there = next.filter(|_| !self.timeline.is_playing()).map_or(last, |change| change.before);
        !is_due && there == f32::from(value)
    }
}
