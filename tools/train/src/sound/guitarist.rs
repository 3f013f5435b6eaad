//! Picked notes, slurs, strums and mishaps, on one guitar or bass.

use super::colour::{self, add, set_level};
use super::line::{HIGHEST, LOWEST, Line, Way};
use super::samples;
use super::string::{self, Build};
use super::take::{LENGTH_S, Part, Take};
use crate::dice::Dice;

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
struct Stroke {
    build: Build,
    at_s: f32,
    level: f32,
    is_in_a_chord: bool,
}

pub fn play(take: &mut Take, build: Build, dice: &mut Dice) {
    let lowest = if build.is_acoustic { 38.0 } else { LOWEST };
    let (centre, chords) = (dice.between(lowest, HIGHEST - 3.0), dice.pick(&[0.0, 0.0, 0.2, 0.7]));
    let mut at_s = dice.between(0.03, 0.1);
    while at_s < LENGTH_S - 0.08 {
        let (gap_s, level) = (dice.scaled(0.09, 0.6), dice.gain(-12.0, 0.0));
        // It rings on under the next note, gives way to it, or is stopped early.
        let length_s = match dice.below(10) {
            0 => gap_s + dice.scaled(0.01, 0.5),
            1..=5 => gap_s - dice.scaled(0.003, 0.05),
            _ => gap_s * dice.between(0.4, 0.9),
        };
        let stroke = Stroke { build, at_s, level, is_in_a_chord: false };
        if dice.chance(0.12) {
            take.add_noise(at_s, &colour::mishap(dice), level);
        } else if dice.chance(chords) {
            strum(take, stroke, length_s, dice);
        } else {
            let mut line =
                Line::plain((centre + dice.between(-9.0, 9.0)).clamp(lowest, HIGHEST), length_s, dice);
            if dice.chance(0.15) {
                line.add_vibrato(dice);
            }
            if dice.chance(0.35) {
                line.wander(&[Way::Slur, Way::Slur, Way::Glide], dice);
            }
            pluck(take, stroke, line, dice);
            if dice.chance(0.3) {
                // An open string that rings along.
                let open = ring(build, &Line::plain(dice.between(lowest, 65.0), gap_s, dice), dice);
                take.add_noise(at_s, &open, level * dice.gain(-35.0, -9.0));
            }
        }
        take.mark_change(at_s);
        at_s += gap_s;
    }
}

fn strum(take: &mut Take, stroke: Stroke, length_s: f32, dice: &mut Dice) {
    let mut intervals = dice.pick(&CHORDS).to_vec();
    if dice.chance(0.3) {
        intervals = vec![0];
        for string in 0..=dice.below(4) {
            intervals.push(intervals[string] + 2 + dice.below(6) as u8);
        }
    }
    if dice.chance(0.3) {
        intervals.reverse();
    }
    let (root, apart_s) = (dice.between(36.0, 60.0), dice.scaled(0.000_5, 0.012));
    for (string, interval) in intervals.into_iter().enumerate() {
        let (note, late_s) = (root + f32::from(interval) + 0.06 * dice.signed(), string as f32 * apart_s);
        let line = Line::plain(note, (length_s - late_s).max(0.03), dice);
        let level = stroke.level * dice.gain(-10.0, -2.0);
        pluck(take, Stroke { at_s: stroke.at_s + late_s, level, is_in_a_chord: true, ..stroke }, line, dice);
    }
}

/// One string, with all that comes with picking it.
fn pluck(take: &mut Take, Stroke { build, at_s, level, is_in_a_chord }: Stroke, line: Line, dice: &mut Dice) {
    let mut audio = ring(build, &line, dice);
    if dice.chance(0.4) {
        // The string also swings the other way, not quite in tune.
        let (mut across, detuning) = (line.clone(), 0.05 * dice.signed());
        across.notes.iter_mut().for_each(|note| *note += detuning);
        add(&mut audio, &ring(build, &across, dice), dice.gain(-20.0, -3.0));
    }
    if !is_in_a_chord && dice.chance(0.25) {
        // The pick also catches a neighbouring string, which a finger is deadening.
        let mut dead = Line::plain((line.notes[0] + dice.between(-19.0, 7.0)).clamp(LOWEST, 70.0), 0.3, dice);
        dead.damping.fill(dice.scaled(25.0, 200.0));
        let late = samples(dice.between(0.0, 0.008));
        add(&mut audio[late..], &ring(build, &dead, dice), dice.gain(-14.0, 2.0));
    }
    if !build.is_acoustic && dice.chance(0.25) {
        colour::rattle(&mut audio, dice);
    }
    let click = colour::burst(0.000_3, dice.scaled(0.001, 0.012), dice);
    add(&mut audio, &click, dice.gain(-22.0, 9.0));
    if dice.chance(0.6) {
        let thump = colour::knock(50.0, dice.scaled(200.0, 3000.0), dice);
        add(&mut audio, &thump, dice.gain(-22.0, 6.0));
    }
    if dice.chance(0.5) {
        let lead_s = dice.scaled(0.002, 0.03);
        let scrape = colour::burst(lead_s, 0.001, dice);
        take.add_noise(at_s - lead_s, &scrape, level * dice.gain(-30.0, -6.0));
    }
    audio.iter_mut().for_each(|sample| *sample *= level);
    take.add_part(Part { start: samples(at_s), audio, line, is_in_a_chord });
}

/// The string alone, at a level of 1.
fn ring(build: Build, line: &Line, dice: &mut Dice) -> Vec<f32> {
    let mut audio = string::play(build, line, dice);
    set_level(&mut audio, 1.0);
    audio
}
