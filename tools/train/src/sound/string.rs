//! A stiff string, as a sum of modes, that slaps against the frets when it is picked hard.

use std::f32::consts::{PI, TAU};

use super::contour::{Contour, STEP_S, STEP_SAMPLES};
use super::filters::high_pass;
use super::units::{RATE_HZ, hertz};
use crate::rng::Rng;

const LANES: usize = 8;
const MOST_MODES: usize = 128;
const TOP_HZ: f32 = 6500.0;
const FRETS: usize = 3;

/// What stays the same from note to note on one instrument.
#[derive(Clone, Copy)]
pub struct Instrument {
    /// Whether the force on the bridge is heard, and not the velocity over a pickup.
    pub is_acoustic: bool,
    stiffness: f32,
    /// Partials at 1 kHz lose this much each second, in nepers.
    treble_loss: f32,
    /// Where the pickup and the pick are, as shares of the open string.
    pickup: f32,
    pick: f32,
}

impl Instrument {
    pub fn any(is_acoustic: bool, rng: &mut Rng) -> Self {
        Self {
            is_acoustic,
            stiffness: rng.log_uniform(3e-6, 3e-4),
            treble_loss: rng.log_uniform(0.7, 25.0),
            pickup: rng.uniform(0.05, 0.26),
            pick: rng.uniform(0.07, 0.28),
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

/// Plays a contour, from the moment that the pick lets go.
pub fn play(instrument: Instrument, contour: &Contour, rng: &mut Rng) -> Vec<f32> {
    let first = contour.notes[0];
    let count = ((TOP_HZ / hertz(first)) as usize).clamp(3, MOST_MODES);
    let modes = |value: &mut dyn FnMut(f32) -> f32| -> Modes {
        (1..=count.next_multiple_of(LANES)).map(|n| if n <= count { value(n as f32) } else { 0.0 }).collect()
    };
    // Fretting shortens the string, which moves the pick and the pickup along it and makes it stiffer.
    let shortening = (rng.uniform((first - 64.0).max(0.0), (first - 30.0).clamp(1.0, 24.0)) / 12.0).exp2();
    let stiffness = instrument.stiffness * shortening.powi(2).min(5.0) * rng.log_uniform(0.6, 1.6);
    let inharmonic_ratio = |n: f32| n * ((1.0 + stiffness * n * n) / (1.0 + stiffness * 4.0)).sqrt();
    // The bridge, the body and the pickup's magnet pull partials out of tune, the lowest most.
    let pull = rng.log_uniform(0.002, 0.025);
    let ratios = modes(&mut |n| inharmonic_ratio(n) + pull * (0.25 + 0.1 * n) * rng.signed());
    let shape = |plucked_at: f32| modes(&mut |n| (PI * n * plucked_at).sin());
    let pick = shape((instrument.pick * shortening * rng.log_uniform(0.7, 1.4)).min(0.6));
    let (pickup, unevenness) = ((instrument.pickup * shortening).min(0.7), rng.uniform(0.0, 7.0));
    // Low strings' fundamentals are often weak.
    let thinness = if first < 48.0 && rng.bernoulli(0.4) { rng.uniform(1.0, 3.5) } else { 0.0 };
    let heard = modes(&mut |n| {
        rng.gain(-unevenness, unevenness) / (1.0 + (thinness / n).powi(2))
            * if instrument.is_acoustic { n } else { (PI * n * pickup).sin() }
    });
    let is_muted = rng.bernoulli(0.12);
    let (loss, treble_loss) = if is_muted {
        (rng.log_uniform(5.0, 30.0), rng.log_uniform(20.0, 150.0))
    } else {
        (rng.log_uniform(0.5, 5.0), instrument.treble_loss)
    };
    let losses = modes(&mut |n| {
        (loss + treble_loss * (n * hertz(first) / 1000.0).powf(1.3)) * rng.log_uniform(0.5, 2.0)
    });

    let springs = |note: f32| -> Modes {
        let step = TAU * hertz(note) / RATE_HZ;
        ratios.iter().map(|ratio| (2.0 * (0.5 * (step * ratio).clamp(step, 2.5)).sin()).powi(2)).collect()
    };
    // The pick holds the string one unit aside.
    let mut spring = springs(first);
    let mut position: Modes = pick.iter().zip(&spring).map(|(pick, spring)| pick / spring).collect();
    let force = 1.0 / dot(&position, &pick);
    position.iter_mut().for_each(|position| *position *= force);
    let mut velocity = vec![0.0; position.len()];
    let release = rng.log_uniform(0.000_08, if first < 45.0 { 0.005 } else { 0.0018 }) * RATE_HZ;

    let action = if rng.bernoulli(if instrument.is_acoustic { 0.3 } else { 0.65 }) {
        rng.log_uniform(0.17, 1.2)
    } else {
        100.0
    };
    let frets = [(); FRETS].map(|()| {
        let plucked_at = 1.0 - rng.log_uniform(0.05, 0.65);
        let shape = shape(plucked_at);
        // The string swings as far as the mirror image of the shape that it was plucked into.
        let swing = dot(&position, &modes(&mut |n| (PI * n * (1.0 - plucked_at)).sin()));
        (action * swing.abs() * rng.log_uniform(0.8, 1.5), 1.0 / dot(&shape, &shape), shape)
    });
    let hardness = rng.log_uniform(0.02, 1.0);

    // A picked string is under more tension, and starts sharp.
    let (sharp, fall_s) = (
        rng.log_uniform(0.03, 0.6) * if instrument.is_acoustic { 0.6 } else { 1.0 },
        rng.log_uniform(0.015, 0.15),
    );
    let mut audio = Vec::with_capacity(contour.notes.len() * STEP_SAMPLES);
    let (mut kept, mut tuned, mut damped) = (Modes::new(), first, f32::NAN);
    let resting = if instrument.is_acoustic { dot(&position, &heard) } else { 0.0 };
    for (step, (&note, &damping)) in contour.notes.iter().zip(&contour.damping).enumerate() {
        let note = note + sharp * (-(step as f32) * STEP_S / fall_s).exp();
        if (note - tuned).abs() > 0.002 {
            (spring, tuned) = (springs(note), note);
        }
        if damping != damped {
            kept = losses.iter().map(|loss| (-2.0 * (loss + damping).min(1000.0) / RATE_HZ).exp()).collect();
            damped = damping;
        }
        if contour.slurs.contains(&step) {
            let (finger, strength) = (shape(rng.uniform(0.7, 0.95)), rng.gain(-26.0, -6.0) * force);
            for ((position, finger), spring) in position.iter_mut().zip(finger).zip(&spring) {
                *position += strength * finger / spring;
            }
        }
        for _ in 0..STEP_SAMPLES {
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
            audio.push(if instrument.is_acoustic {
                dot(&position, &heard) - resting
            } else {
                dot(&velocity, &heard)
            });
        }
    }
    high_pass(&audio, if instrument.is_acoustic { 25.0 } else { 5.0 })
}
