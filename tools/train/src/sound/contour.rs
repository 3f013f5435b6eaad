//! What the fretting hand, or a singer, does with one sound: bends, slides, slurs, vibrato and its end.

use std::f32::consts::TAU;

use super::units::RATE_HZ;
use crate::rng::Rng;

/// Samples from one point of a contour to the next.
pub const STEP_SAMPLES: usize = 32;
pub const STEP_S: f32 = STEP_SAMPLES as f32 / RATE_HZ;
pub const LOWEST_NOTE: f32 = 27.0;
pub const HIGHEST_NOTE: f32 = 91.0;

#[derive(Clone)]
pub struct Contour {
    /// The pitch, as a MIDI note.
    pub notes: Vec<f32>,
    /// What a hand takes from the string, in nepers a second.
    pub damping: Vec<f32>,
    /// The steps at which a finger hammers on or pulls off.
    pub slurs: Vec<usize>,
}

fn steps(seconds: f32) -> usize {
    (seconds / STEP_S) as usize
}

impl Contour {
    /// One note, stopped after `length_s`.
    pub fn plain(note: f32, length_s: f32, rng: &mut Rng) -> Self {
        let stop = rng.log_uniform(40.0, 600.0);
        let mut damping = vec![0.0; steps(length_s)];
        damping.resize(steps(length_s + 7.0 / stop), stop);
        Self { notes: vec![note; damping.len()], damping, slurs: Vec::new() }
    }

    pub fn add_vibrato(&mut self, rng: &mut Rng) {
        let (depth, hertz, phase) =
            (rng.log_uniform(0.05, 1.0), rng.uniform(3.5, 8.0), rng.uniform(0.0, TAU));
        self.add(|time| depth * (TAU * hertz * time + phase).sin() * (time / 0.1).min(1.0));
    }

    /// Moves to other notes, each in one of these ways.
    pub fn wander(&mut self, transitions: &[Transition], rng: &mut Rng) {
        let mut at_s = rng.log_uniform(0.05, 0.3);
        while let Some(&from) = self.notes.get(steps(at_s)) {
            let transition = rng.pick(transitions);
            let (most, length_s) = match transition {
                Transition::Slur => (rng.pick(&[2, 4, 4, 12]), rng.log_uniform(0.001, 0.006)),
                Transition::Glide => (rng.pick(&[2, 2, 7]), rng.log_uniform(0.04, 0.25)),
            };
            let interval = (1 + rng.below(most)) as f32 * rng.pick(&[-1.0, 1.0]);
            let interval = (from + interval).clamp(LOWEST_NOTE, HIGHEST_NOTE) - from;
            self.add(|time| interval * ((time - at_s) / length_s).clamp(0.0, 1.0));
            if transition == Transition::Slur {
                self.slurs.push(steps(at_s + length_s));
                let touch = rng.log_uniform(10.0, 200.0);
                let touched = self.damping.iter_mut().skip(steps(at_s - rng.log_uniform(0.002, 0.015)));
                touched.take(steps(rng.log_uniform(0.004, 0.015))).for_each(|damping| *damping += touch);
            }
            at_s += length_s + rng.log_uniform(0.06, 0.3);
        }
    }

    /// Whether a hand has taken all but a tenth of its amplitude, in the 40 ms up to this step.
    pub fn is_stopped(&self, step: usize) -> bool {
        self.damping[step.saturating_sub(steps(0.04))..=step].iter().sum::<f32>() * STEP_S > 2.3
    }

    fn add(&mut self, semitones: impl Fn(f32) -> f32) {
        self.notes.iter_mut().enumerate().for_each(|(step, note)| *note += semitones(step as f32 * STEP_S));
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Transition {
    Slur,
    Glide,
}
