//! A block's events, from either plugin format, with their times clamped to the block and sorted.

use crate::rewind::HostTransport;
use fretshift_patch::control::{Control, Patch};

/// The events that are sorted in one go. A block with more is read again for the rest, so none is lost.
const CAPACITY: usize = 2048;
/// A host that claims more events than this in one block has lost count. The rest are not read.
pub const MOST_EVENTS: usize = 1 << 16;
/// No player sends more controller messages than this at one sample.
const MOST_MESSAGES: usize = 256;
/// While a session opens with its transport stopped, more different controllers than this at one sample mean that the
/// host is restoring them.
const MOST_CONTROLLERS_WHILE_RESTORING: usize = 8;

#[derive(Clone, Copy)]
pub enum Event {
    Transport(HostTransport),
    Value(&'static Control, f32),
    /// An offset along the control's travel, which is heard and not saved.
    Modulation(&'static Control, f32),
    Midi([u8; 3]),
    /// Ends the notes of a channel and a key. None stands for all of them.
    NotesOff {
        channel: Option<u8>,
        key: Option<u8>,
    },
    /// The host has picked the song at this index of the set list, from its list of programs.
    Program(u8),
    /// The host has picked this sound from its list of presets.
    Preset(&'static Patch),
}

/// What tells one pedal, switch or wheel from another: a MIDI status byte and, for a CC, its number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ControllerId {
    status: u8,
    number: u8,
}

impl Event {
    pub fn note_on(channel: i16, key: i16, velocity: f64) -> Option<Self> {
        let velocity = ((velocity * 127.0).round() as u8).clamp(1, 127);
        Some(Self::Midi([0x90 | below(16, channel).unwrap_or(0), below(128, key)?, velocity]))
    }

    pub fn note_off(channel: i16, key: i16) -> Self {
        Self::NotesOff { channel: below(16, channel), key: below(128, key) }
    }

    /// The controller that sent this, if it is a program or any MIDI message but a note.
    pub(crate) fn controller(&self) -> Option<ControllerId> {
        match *self {
            Self::Midi([status @ 0xB0..=0xBF, number, _]) => Some(ControllerId { status, number }),
            Self::Midi([status @ 0xA0..=0xFF, ..]) => Some(ControllerId { status, number: 0 }),
            Self::Program(_) => Some(ControllerId { status: 0, number: 0 }),
            _ => None,
        }
    }

    /// At one sample the transport comes first, then the parameters, and then the rest in the host's order.
    fn rank(&self) -> u8 {
        match self {
            Self::Transport(_) => 0,
            Self::Value(..) | Self::Modulation(..) => 1,
            _ => 2,
        }
    }
}

/// Whether one frame has more controller messages than a player could send. VST3 carries them as parameters, and some
/// hosts restore those with a session, which would put every pedal heel down and press switches.
pub(crate) fn is_flood(events: &[TimedEvent], is_restoring: bool) -> bool {
    let controllers = || events.iter().filter_map(|timed| timed.event.controller());
    let is_new = |&(index, id): &(usize, ControllerId)| !controllers().take(index).any(|other| other == id);
    controllers().count() > MOST_MESSAGES
        || (is_restoring
            && controllers().enumerate().filter(is_new).count() > MOST_CONTROLLERS_WHILE_RESTORING)
}

fn below(limit: u8, number: i16) -> Option<u8> {
    u8::try_from(number).ok().filter(|&number| number < limit)
}

/// Reads a block's events from the host, and hands each over with its frame. It may be called more than once.
pub type Reader<'a> = &'a dyn Fn(&mut dyn FnMut(i64, Event));

/// An event's position in the order of playing: by frame, then by [`Event::rank`], then in the host's order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    frame: u32,
    rank: u8,
    index: u32,
}

pub(crate) struct TimedEvent {
    turn: Turn,
    pub event: Event,
}

pub(crate) struct EventQueue(Vec<TimedEvent>);

impl EventQueue {
    pub fn new() -> Self {
        Self(Vec::with_capacity(CAPACITY))
    }

    /// Hands over the events of each frame in turn. An event that is timed before the block counts as at its start,
    /// and one that is timed past it as at its end.
    pub fn play(&mut self, frames: usize, read: Reader, mut play: impl FnMut(usize, &[TimedEvent])) {
        let mut from = Some(Turn::default());
        while let Some(first) = from {
            from = self.fill(first, frames, read);
            for events in self.0.chunk_by(|one, other| one.turn.frame == other.turn.frame) {
                play(events[0].turn.frame as usize, events);
            }
        }
    }

    /// Fills the queue with the earliest events from this turn on. Returns the turn of the first that did not fit.
    fn fill(&mut self, from: Turn, frames: usize, read: Reader) -> Option<Turn> {
        let (events, mut until, mut index) = (&mut self.0, None, 0);
        events.clear();
        read(&mut |frame, event| {
            let turn = Turn { frame: frame.clamp(0, frames as i64) as u32, rank: event.rank(), index };
            index += 1;
            if turn < from || until.is_some_and(|until| turn >= until) || index as usize > MOST_EVENTS {
                return;
            }
            events.push(TimedEvent { turn, event });
            if events.len() == CAPACITY {
                events.sort_unstable_by_key(|timed| timed.turn);
                // The events of one frame stay together, unless they alone take half of the capacity.
                let middle = events[CAPACITY / 2].turn;
                let frame_start = Turn { frame: middle.frame, ..Turn::default() };
                let cut = if events[0].turn < frame_start { frame_start } else { middle };
                events.retain(|timed| timed.turn < cut);
                until = Some(cut);
            }
        });
        events.sort_unstable_by_key(|timed| timed.turn);
        until
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_events_than_the_queue_holds_are_all_played_in_order_of_time() {
        let mut random = fastrand::Rng::with_seed(1);
        for frames in [0, 1, 3, 500] {
            let sent: Vec<(i64, [u8; 3])> =
                (0..9_000).map(|_| (random.i64(-5..505), [0xB0, random.u8(..), random.u8(..)])).collect();
            let mut played = Vec::new();
            EventQueue::new().play(
                frames,
                &|take| sent.iter().for_each(|&(frame, message)| take(frame, Event::Midi(message))),
                |frame, events| {
                    for TimedEvent { event, .. } in events {
                        let Event::Midi(message) = event else { unreachable!() };
                        played.push((frame as i64, *message));
                    }
                },
            );
            let mut wanted: Vec<_> =
                sent.iter().map(|&(frame, message)| (frame.clamp(0, frames as i64), message)).collect();
            wanted.sort_by_key(|(frame, _)| *frame);
            assert!(played == wanted, "{frames} frames");
        }
    }
}
