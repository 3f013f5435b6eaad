//! Stretching a mix: drums over a held chord, and the ends of a recording.

use std::f64::consts::TAU;

use fretshift_dsp::{Method, Stretch, stretch};
use fretshift_testkit::measure::{level_db, level_range_db};

use crate::*;

const HITS_S: [f64; 3] = [0.3, 0.553, 0.81];

fn stretched(input: &[f32], factor: f64, semitones: f64, method: Method) -> Vec<f32> {
    let mut options = Stretch::new(factor, semitones);
    options.method = method;
    stretch(&[input], RATE, &options).unwrap().remove(0)
}

/// A power chord with this drum over it.
fn mix(drum: &[f32]) -> Vec<f32> {
    let mut audio = vec![0.0; at(1.1)];
    for note in [52.0, 59.0, 64.0] {
        audio.iter_mut().zip(sung(1.1, |_| note)).for_each(|(sum, sample)| *sum += 0.3 * sample);
    }
    for start in HITS_S {
        audio[at(start)..].iter_mut().zip(drum).for_each(|(sum, sample)| *sum += sample);
    }
    audio
}

fn decaying(audio: &[f32], decay_s: f64) -> Vec<f32> {
    audio.iter().enumerate().map(|(n, sample)| sample * (-(n as f64) / RATE / decay_s).exp() as f32).collect()
}

/// The third difference, which leaves what is above the chord.
fn treble(audio: &[f32]) -> Vec<f32> {
    audio.windows(4).map(|x| (x[0] - x[3]) + 3.0 * (x[2] - x[1])).collect()
}

/// Two running means over a period of the chord's root, which leave what is below it.
fn bass(audio: &[f32]) -> Vec<f32> {
    const HALF: usize = 146;
    let mean = |audio: &[f32]| {
        let sample = |n: usize| n.checked_sub(HALF).and_then(|n| audio.get(n)).copied().unwrap_or(0.0);
        let step = |sum: &mut f32, n: usize| {
            *sum += sample(n + 2 * HALF) - sample(n);
            Some(*sum / (2 * HALF) as f32)
        };
        (0..audio.len()).scan(audio[..HALF].iter().sum(), step).collect::<Vec<_>>()
    };
    mean(&mean(audio))
}

fn level(audio: &[f32], from_s: f64, to_s: f64) -> f64 {
    level_db(&audio[at(from_s)..at(to_s)])
}

/// Checks, in one band, that each hit comes on time at its level, with nothing before it and no second one after.
#[track_caller]
fn assert_played_once(drum: &[f32], band: fn(&[f32]) -> Vec<f32>, slack_s: f64) {
    let input = mix(drum);
    let dry = band(&input);
    for &method in Method::ALL {
        for factor in [0.7, 1.4, 3.0] {
            let output = band(&stretched(&input, factor, 0.0, method));
            for hit in HITS_S {
                let (start, wanted) = (hit * factor, level(&dry, hit, hit + 0.025));
                let early = level(&output, start - 0.04, start - slack_s) - wanted;
                let on_time = level(&output, start, start + 0.025) - wanted;
                let late = level_range_db(&output[at(start + 0.04)..at(start + 0.15)], at(0.02)).1 - wanted;
                assert!(
                    early < -20.0 && on_time.abs() < 2.0 && late < -9.0,
                    "{early:.1}, {on_time:.1} and {late:.1} dB at {hit} s, by {factor} with {method:?}"
                );
            }
        }
    }
}

#[test]
fn a_hi_hat_over_a_chord_is_played_once_and_on_time() {
    assert_played_once(&decaying(&noise(0.2, 0.02), 0.02), treble, 0.003);
}

#[test]
fn a_kick_under_a_chord_is_played_once_and_on_time() {
    let thump: Vec<f32> = (0..at(0.2)).map(|n| 0.15 * (TAU * 55.0 * n as f64 / RATE).sin() as f32).collect();
    assert_played_once(&decaying(&thump, 0.025), bass, 0.01);
}

#[test]
fn the_chord_keeps_its_level_through_the_hits() {
    let input = mix(&decaying(&noise(0.2, 0.02), 0.02));
    for &method in Method::ALL {
        let output = stretched(&input, 2.0, 0.0, method);
        let (quietest, loudest) = level_range_db(&output[at(0.2)..at(2.0)], at(0.05));
        assert!(loudest - quietest < 1.5, "{quietest:.1} to {loudest:.1} dB with {method:?}");
    }
}

#[test]
fn a_held_tone_sounds_from_the_first_sample_to_the_last() {
    for &method in Method::ALL {
        for (factor, semitones) in [(0.3, 0.0), (0.8, 5.0), (1.0, -7.0), (2.0, 0.0), (4.0, 12.0)] {
            let output = stretched(&sine(400.0, 0.5), factor, semitones, method);
            let (quietest, _) = level_range_db(&output, at(0.01));
            let last = level_db(&output[output.len() - at(0.01)..]);
            assert!(
                quietest.min(last) > -12.0,
                "{quietest:.1} and {last:.1} dB at {factor}, {semitones}, {method:?}"
            );
        }
    }
}
