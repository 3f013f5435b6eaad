//! Picked notes, slurs, strums and stray noises, on one guitar or bass.

use super::contour::{Contour, HIGHEST_NOTE, LOWEST_NOTE, Transition};
use super::filters::{add, set_level};
use super::stems::{LENGTH_S, Part, Stems};
use super::string::{self, Instrument};
use super::units::samples;
use super::{effects, noise};
use crate::rng::Rng;

/// Semitones above the root.
const CHORDS: [&[u8]; 14] = [
    &[0, 7],
    &[0, 7, 12],
    &[0, 7, 12],
    &[0, 5],
    &[0, 4],
    &[0, 3],
    &[0, 4, 7, 12, 16],
    &[0, 4, 7, 12, 16, 24],
    &[0, 7, 12, 16, 19, 24],
    &[0, 7, 12, 15, 19, 24],
    &[0, 7, 12, 16, 19],
    &[0, 7, 12, 15, 19],
    &[0, 7, 10, 15, 19],
    &[0, 10, 16, 21],
];

/// How one string is picked.
#[derive(Clone, Copy)]
pub struct Stroke {
    pub instrument: Instrument,
    pub at_s: f32,
    pub level: f32,
    pub is_in_a_chord: bool,
}

pub fn play(stems: &mut Stems, instrument: Instrument, rng: &mut Rng) {
    let lowest = if instrument.is_acoustic { 38.0 } else { LOWEST_NOTE };
    let (centre, chords) = (rng.uniform(lowest, HIGHEST_NOTE - 3.0), rng.pick(&[0.0, 0.0, 0.2, 0.7]));
    let mut at_s = rng.uniform(0.03, 0.1);
    while at_s < LENGTH_S - 0.08 {
        let (gap_s, level) = (rng.log_uniform(0.09, 0.6), rng.gain(-12.0, 0.0));
        // It rings on under the next note, gives way to it, or is stopped early.
        let length_s = match rng.below(10) {
            0 => gap_s + rng.log_uniform(0.01, 0.5),
            1..=5 => gap_s - rng.log_uniform(0.003, 0.05),
            _ => gap_s * rng.uniform(0.4, 0.9),
        };
        let stroke = Stroke { instrument, at_s, level, is_in_a_chord: false };
        if rng.bernoulli(0.12) {
            stems.add_noise(at_s, &noise::stray(rng), level);
        } else if rng.bernoulli(chords) {
            strum(stems, stroke, length_s, rng);
        } else {
            let mut contour =
                Contour::plain((centre + rng.uniform(-9.0, 9.0)).clamp(lowest, HIGHEST_NOTE), length_s, rng);
            if rng.bernoulli(0.15) {
                contour.add_vibrato(rng);
            }
            if rng.bernoulli(0.35) {
                contour.wander(&[Transition::Slur, Transition::Slur, Transition::Glide], rng);
            }
            pluck(stems, stroke, contour, rng);
            if rng.bernoulli(0.3) {
                // An open string that rings along.
                let open = ring(instrument, &Contour::plain(rng.uniform(lowest, 65.0), gap_s, rng), rng);
                stems.add_noise(at_s, &open, level * rng.gain(-35.0, -9.0));
            }
        }
        stems.mark_change(at_s);
        at_s += gap_s;
    }
}

fn strum(stems: &mut Stems, stroke: Stroke, length_s: f32, rng: &mut Rng) {
    let mut intervals = rng.pick(&CHORDS).to_vec();
    if rng.bernoulli(0.3) {
        intervals = vec![0];
        for string in 0..=rng.below(4) {
            intervals.push(intervals[string] + 2 + rng.below(6) as u8);
        }
    }
    if rng.bernoulli(0.3) {
        intervals.reverse();
    }
    let (root, apart_s) = (rng.uniform(36.0, 60.0), rng.log_uniform(0.000_5, 0.012));
    for (string, interval) in intervals.into_iter().enumerate() {
        let (note, late_s) = (root + f32::from(interval) + 0.06 * rng.signed(), string as f32 * apart_s);
        let contour = Contour::plain(note, (length_s - late_s).max(0.03), rng);
        let level = stroke.level * rng.gain(-10.0, -2.0);
        pluck(
            stems,
            Stroke { at_s: stroke.at_s + late_s, level, is_in_a_chord: true, ..stroke },
            contour,
            rng,
        );
    }
}

/// One string, with all that comes with picking it.
pub fn pluck(
    stems: &mut Stems,
    Stroke { instrument, at_s, level, is_in_a_chord }: Stroke,
    contour: Contour,
    rng: &mut Rng,
) {
    let mut audio = ring(instrument, &contour, rng);
    if rng.bernoulli(0.4) {
        // The string also swings the other way, not quite in tune.
        let (mut across, detuning) = (contour.clone(), 0.05 * rng.signed());
        across.notes.iter_mut().for_each(|note| *note += detuning);
        add(&mut audio, &ring(instrument, &across, rng), rng.gain(-20.0, -3.0));
    }
    if !is_in_a_chord && rng.bernoulli(0.25) {
        // The pick also catches a neighbouring string, which a finger is deadening.
        let mut dead =
            Contour::plain((contour.notes[0] + rng.uniform(-19.0, 7.0)).clamp(LOWEST_NOTE, 70.0), 0.3, rng);
        dead.damping.fill(rng.log_uniform(25.0, 200.0));
        let late = samples(rng.uniform(0.0, 0.008));
        add(&mut audio[late..], &ring(instrument, &dead, rng), rng.gain(-14.0, 2.0));
    }
    if !instrument.is_acoustic && rng.bernoulli(0.25) {
        effects::rattle(&mut audio, rng);
    }
    let click = noise::burst(0.000_3, rng.log_uniform(0.001, 0.012), rng);
    add(&mut audio, &click, rng.gain(-22.0, 9.0));
    if rng.bernoulli(0.6) {
        let thump = noise::knock(50.0, rng.log_uniform(200.0, 3000.0), rng);
        add(&mut audio, &thump, rng.gain(-22.0, 6.0));
    }
    if rng.bernoulli(0.5) {
        let lead_s = rng.log_uniform(0.002, 0.03);
        let scrape = noise::burst(lead_s, 0.001, rng);
        stems.add_noise(at_s - lead_s, &scrape, level * rng.gain(-30.0, -6.0));
    }
    audio.iter_mut().for_each(|sample| *sample *= level);
    stems.add_part(Part { start: samples(at_s), audio, contour, is_in_a_chord });
}

/// The string alone, at a level of 1.
fn ring(instrument: Instrument, contour: &Contour, rng: &mut Rng) -> Vec<f32> {
    let mut audio = string::play(instrument, contour, rng);
    set_level(&mut audio, 1.0);
    audio
}
