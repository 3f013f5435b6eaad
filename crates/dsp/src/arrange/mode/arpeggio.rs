//! Arpeggio: one voice stepping through a chord. On the grid, the step follows from the beat alone,
//! so loops, jumps and repeated renders all land on the same notes.

use crate::arrange::note::Note;
use crate::control::scale::NoteSet;
use crate::control::{ArpChord, ArpOrder, ArpRestart, ControlState, Interval, Settings};
use crate::listen::NoteFollower;
use crate::math::noise::scramble;

/// How long the gate takes to open or close: crisp, but no click.
const GATE_EDGE_S: f64 = 0.006;

/// The time for which the arpeggio is asked: the input sample at the end of the hop that is being played.
pub(crate) struct Moment {
    pub sample: i64,
    pub sample_rate: f64,
}

pub(super) fn note(controls: &ControlState, follower: &NoteFollower, moment: &Moment) -> Note {
    let settings = &controls.settings;
    let (index, position) = (index_at(controls, follower, moment), position(controls, follower, moment));
    let note = match settings.arp_chord {
        ArpChord::Custom => Note::new(settings.step_semitones[index], settings.step_db[index]),
        ArpChord::InKey => in_key(settings, follower, index),
        chord => Note::new(chord.semitones()[index], 0.0),
    };
    let edge = GATE_EDGE_S * moment.sample_rate * controls.clock.beats_per_sample()
        / settings.arp_rate.note_value().beats;
    let gate = gate(position - position.floor(), f64::from(settings.arp_gate_percent) / 100.0, edge);
    let last = (length(settings) - 1) as f32;
    Note { envelope: note.envelope * gate, pan: (2.0 * index as f32 - last) / last.max(1.0), ..note }
}

/// Which note of the chord or the custom pattern sounds.
pub(crate) fn index_at(controls: &ControlState, follower: &NoteFollower, moment: &Moment) -> usize {
    index_in_order(
        controls.settings.arp_order,
        position(controls, follower, moment).floor() as i64,
        length(&controls.settings) as i64,
    )
}

/// Steps since the pattern began.
fn position(
    ControlState { settings, clock, .. }: &ControlState,
    follower: &NoteFollower,
    moment: &Moment,
) -> f64 {
    let beat = match follower.picked_at.filter(|_| settings.arp_restart == ArpRestart::Pick) {
        Some(pick) => (moment.sample - pick).max(0) as f64 * clock.beats_per_sample(),
        None => clock.beat_at(moment.sample),
    };
    beat / settings.arp_rate.note_value().beats
}

fn length(settings: &Settings) -> usize {
    if settings.arp_chord == ArpChord::Custom {
        settings.arp_steps.into()
    } else {
        settings.arp_chord.semitones().len()
    }
}

impl ArpChord {
    /// The chord's intervals. In Key and Custom have none of their own, and return the major chord's.
    #[must_use]
    pub fn semitones(self) -> &'static [f32] {
        match self {
            Self::Major | Self::InKey | Self::Custom => &[0.0, 4.0, 7.0, 12.0],
            Self::Minor => &[0.0, 3.0, 7.0, 12.0],
            Self::Seventh => &[0.0, 4.0, 7.0, 10.0],
            Self::Power => &[0.0, 7.0, 12.0],
            Self::Octaves => &[0.0, 12.0],
        }
    }
}

/// The scale's triad on the played note. Its root and octave need no pitch, and so never wait for one.
fn in_key(settings: &Settings, follower: &NoteFollower, index: usize) -> Note {
    let interval = match index {
        1 => Interval::ThirdUp,
        2 => Interval::FifthUp,
        _ => return Note::new(ArpChord::InKey.semitones()[index], 0.0),
    };
    let semitones = follower.target().and_then(|root| NoteSet::of(settings).semitones(root, interval));
    Note::new(semitones.unwrap_or(0) as f32, 0.0).once_known(follower)
}

/// Which of `count` notes sounds at this step.
fn index_in_order(order: ArpOrder, step: i64, count: i64) -> usize {
    let index = match order {
        ArpOrder::Up => step.rem_euclid(count),
        ArpOrder::Down => count - 1 - step.rem_euclid(count),
        ArpOrder::UpDown => {
            let round_trip = (2 * count - 2).max(1);
            let along = step.rem_euclid(round_trip);
            along.min(round_trip - along)
        }
        ArpOrder::Random => (scramble(step as u64) % count as u64) as i64,
    };
    index as usize
}

/// The gate's gain. All three arguments are shares of a step, and each edge is half way at its mark.
fn gate(along: f64, open: f64, edge: f64) -> f32 {
    let rise = |since: f64| (since / edge + 0.5).clamp(0.0, 1.0);
    let pulse = |along: f64| rise(along) - rise(along - open);
    if open >= 1.0 { 1.0 } else { (pulse(along + 1.0) + pulse(along) + pulse(along - 1.0)) as f32 }
}
