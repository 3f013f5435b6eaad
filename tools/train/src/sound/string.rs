//! A stiff string, as a sum of modes, that slaps against the frets when it is picked hard.

use std::f32::consts::{PI, TAU};

use super::line::{Line, STEP, STEP_S};
use super::{RATE, hertz};
use crate::dice::Dice;

const LANES: usize = 8;
const MOST_MODES: usize = 128;
const TOP_HZ: f32 = 6500.0;
const FRETS: usize = 3;

/// What stays the same from note to note on one instrument.
#[derive(Clone, Copy)]
pub struct Build {
    /// Whether the force on the bridge is heard, and not the velocity over a pickup.
    pub is_acoustic: bool,
    stiffness: f32,
    /// Partials at 1 kHz lose this much each second, in nepers.
    dullness: f32,
    /// Where the pickup and the pick are, as shares of the open string.
    pickup: f32,
    pick: f32,
}

impl Build {
    pub fn any(is_acoustic: bool, dice: &mut Dice) -> Self {
        Self {
            is_acoustic,
            stiffness: dice.scaled(3e-6, 3e-4),
            dullness: dice.scaled(0.7, 25.0),
            pickup: dice.between(0.05, 0.26),
            pick: dice.between(0.07, 0.28),
        }
    }
}

type Modes = Vec<f32>;

fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        (0..LANES).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum()
}

/// Plays a line, from the moment that the pick lets go.
pub fn play(build: Build, line: &Line, dice: &mut Dice) -> Vec<f32> {
    let first = line.notes[0];
    let count = ((TOP_HZ / hertz(first)) as usize).clamp(3, MOST_MODES);
    let modes = |value: &mut dyn FnMut(f32) -> f32| -> Modes {
        (1..=count.next_multiple_of(LANES)).map(|n| if n <= count { value(n as f32) } else { 0.0 }).collect()
    };
    // Fretting shortens the string, which moves the pick and the pickup along it and makes it stiffer.
    let shortening = (dice.between((first - 64.0).max(0.0), (first - 30.0).clamp(1.0, 24.0)) / 12.0).exp2();
    let stiffness = build.stiffness * shortening.powi(2).min(5.0) * dice.scaled(0.6, 1.6);
    let stretch = |n: f32| n * ((1.0 + stiffness * n * n) / (1.0 + stiffness * 4.0)).sqrt();
    // The bridge, the body and the pickup's magnet pull partials out of line, the lowest most.
    let pull = dice.scaled(0.002, 0.025);
    let ratios = modes(&mut |n| stretch(n) + pull * (0.25 + 0.1 * n) * dice.signed());
    let shape = |place: f32| modes(&mut |n| (PI * n * place).sin());
    let pick = shape((build.pick * shortening * dice.scaled(0.7, 1.4)).min(0.6));
    let (pickup, unevenness) = ((build.pickup * shortening).min(0.7), dice.between(0.0, 7.0));
    // Low strings' fundamentals are often weak.
    let thinness = if first < 48.0 && dice.chance(0.4) { dice.between(1.0, 3.5) } else { 0.0 };
    let heard = modes(&mut |n| {
        dice.gain(-unevenness, unevenness) / (1.0 + (thinness / n).powi(2))
            * if build.is_acoustic { n } else { (PI * n * pickup).sin() }
    });
    let is_muted = dice.chance(0.12);
    let (loss, dullness) = if is_muted {
        (dice.scaled(5.0, 30.0), dice.scaled(20.0, 150.0))
    } else {
        (dice.scaled(0.5, 5.0), build.dullness)
    };
    let losses =
        modes(&mut |n| (loss + dullness * (n * hertz(first) / 1000.0).powf(1.3)) * dice.scaled(0.5, 2.0));

    let springs = |note: f32| -> Modes {
        let step = TAU * hertz(note) / RATE;
        ratios.iter().map(|ratio| (2.0 * (0.5 * (step * ratio).clamp(step, 2.5)).sin()).powi(2)).collect()
    };
    // The pick holds the string one unit aside.
    let mut spring = springs(first);
    let mut position: Modes = pick.iter().zip(&spring).map(|(pick, spring)| pick / spring).collect();
    let force = 1.0 / dot(&position, &pick);
    position.iter_mut().for_each(|position| *position *= force);
    let mut velocity = vec![0.0; position.len()];
    let release = dice.scaled(0.000_08, if first < 45.0 { 0.005 } else { 0.0018 }) * RATE;

    let action =
        if dice.chance(if build.is_acoustic { 0.3 } else { 0.65 }) { dice.scaled(0.17, 1.2) } else { 100.0 };
    let frets = [(); FRETS].map(|()| {
        let place = 1.0 - dice.scaled(0.05, 0.65);
        let shape = shape(place);
        // The string swings as far as the mirror image of the shape that it was plucked into.
        let swing = dot(&position, &modes(&mut |n| (PI * n * (1.0 - place)).sin()));
        (action * swing.abs() * dice.scaled(0.8, 1.5), 1.0 / dot(&shape, &shape), shape)
    });
    let hardness = dice.scaled(0.02, 1.0);

    // A picked string is stretched, and starts sharp.
    let (sharp, fall_s) =
        (dice.scaled(0.03, 0.6) * if build.is_acoustic { 0.6 } else { 1.0 }, dice.scaled(0.015, 0.15));
    let mut audio = Vec::with_capacity(line.notes.len() * STEP);
    let (mut kept, mut tuned, mut damped) = (Modes::new(), first, f32::NAN);
    let resting = if build.is_acoustic { dot(&position, &heard) } else { 0.0 };
    for (step, (&note, &damping)) in line.notes.iter().zip(&line.damping).enumerate() {
        let note = note + sharp * (-(step as f32) * STEP_S / fall_s).exp();
        if (note - tuned).abs() > 0.002 {
            (spring, tuned) = (springs(note), note);
        }
        if damping != damped {
            kept = losses.iter().map(|loss| (-2.0 * (loss + damping).min(1000.0) / RATE).exp()).collect();
            damped = damping;
        }
        if line.slurs.contains(&step) {
            let (finger, strength) = (shape(dice.between(0.7, 0.95)), dice.gain(-26.0, -6.0) * force);
            for ((position, finger), spring) in position.iter_mut().zip(finger).zip(&spring) {
                *position += strength * finger / spring;
            }
        }
        for _ in 0..STEP {
            let held = force * (1.0 - (audio.len() as f32 / release).min(1.0).powi(2));
            let modes = position.iter_mut().zip(&mut velocity).zip(&spring).zip(&kept).zip(&pick);
            for ((((position, velocity), spring), kept), pick) in modes {
                *velocity = kept * (*velocity - spring * *position + held * pick + 1e-18);
                *position += *velocity;
            }
            for (gap, give, shape) in frets.iter().filter(|_| action < 100.0) {
                let push = hardness * give * (-gap - dot(&position, shape));
                if push > 0.0 {
                    for ((position, velocity), shape) in position.iter_mut().zip(&mut velocity).zip(shape) {
                        (*position, *velocity) = (*position + push * shape, *velocity + push * shape);
                    }
                }
            }
            audio.push(if build.is_acoustic {
                dot(&position, &heard) - resting
            } else {
                dot(&velocity, &heard)
            });
        }
    }
    super::colour::high_pass(&audio, if build.is_acoustic { 25.0 } else { 5.0 })
}
