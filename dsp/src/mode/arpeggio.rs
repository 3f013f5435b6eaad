//! Arpeggio: one voice stepping through a chord. The step follows from the beat alone, so loops,
//! jumps and repeated renders all land on the same notes.

use super::Moment;
use crate::noise::scramble;
use crate::voice::Note;
use crate::{ArpChord, ArpOrder, ArpRate, Settings};

/// How long the gate takes to open or close: crisp, but no click.
const GATE_EDGE_MS: f64 = 6.0;

pub(super) fn note(settings: &Settings, moment: &Moment) -> Note {
    let step_beats = beats(settings.arp_rate);
    let position = moment.beat / step_beats;
    let step = position.floor() as i64;
    let intervals = intervals(settings.arp_chord);
    let place = place(settings.arp_order, step, intervals.len() as i64);
    let edge = GATE_EDGE_MS * moment.beats_per_ms / step_beats;
    Note {
        envelope: gate(position - position.floor(), f64::from(settings.arp_gate_percent) / 100.0, edge),
        pan: 2.0 * place as f32 / (intervals.len() - 1) as f32 - 1.0,
        ..Note::new(intervals[place], 0.0)
    }
}

fn intervals(chord: ArpChord) -> &'static [f32] {
    match chord {
        ArpChord::Major => &[0.0, 4.0, 7.0, 12.0],
        ArpChord::Minor => &[0.0, 3.0, 7.0, 12.0],
        ArpChord::Seventh => &[0.0, 4.0, 7.0, 10.0],
        ArpChord::Power => &[0.0, 7.0, 12.0],
        ArpChord::Octaves => &[0.0, 12.0],
    }
}

/// Quarter notes in one step.
fn beats(rate: ArpRate) -> f64 {
    const DOTTED: f64 = 1.5;
    const TRIPLET: f64 = 2.0 / 3.0;
    match rate {
        ArpRate::DottedQuarter => DOTTED,
        ArpRate::Quarter => 1.0,
        ArpRate::QuarterTriplet => TRIPLET,
        ArpRate::DottedEighth => DOTTED / 2.0,
        ArpRate::Eighth => 1.0 / 2.0,
        ArpRate::EighthTriplet => TRIPLET / 2.0,
        ArpRate::DottedSixteenth => DOTTED / 4.0,
        ArpRate::Sixteenth => 1.0 / 4.0,
        ArpRate::SixteenthTriplet => TRIPLET / 4.0,
        ArpRate::DottedThirtySecond => DOTTED / 8.0,
        ArpRate::ThirtySecond => 1.0 / 8.0,
        ArpRate::ThirtySecondTriplet => TRIPLET / 8.0,
    }
}

/// Which of `count` notes sounds at this step.
fn place(order: ArpOrder, step: i64, count: i64) -> usize {
    let place = match order {
        ArpOrder::Up => step.rem_euclid(count),
        ArpOrder::Down => count - 1 - step.rem_euclid(count),
        ArpOrder::UpDown => {
            let round_trip = (2 * count - 2).max(1);
            let along = step.rem_euclid(round_trip);
            along.min(round_trip - along)
        }
        ArpOrder::Random => (scramble(step as u64) % count as u64) as i64,
    };
    place as usize
}

/// The gate's gain. All three arguments are shares of a step, and each edge is half way at its mark.
fn gate(along: f64, open: f64, edge: f64) -> f32 {
    let rise = |since: f64| (since / edge + 0.5).clamp(0.0, 1.0);
    let pulse = |along: f64| rise(along) - rise(along - open);
    if open >= 1.0 { 1.0 } else { (pulse(along + 1.0) + pulse(along) + pulse(along - 1.0)) as f32 }
}
