//! The engines are bounded by themselves. These tests listen ahead of the limiter, which would hide a burst.

use fretshift_testkit::measure::{peak, sine};

use super::limiter::IS_LIMITER_OFF;
use crate::{Choice, Engine, Layout, Response, Settings, Shifter};

const RATE: f64 = 48_000.0;

/// The output's peak over the input's.
fn peak_gain(settings: &Settings, response: Response, input: &[f32]) -> f32 {
    let (mut shifter, mut audio) = (Shifter::new(RATE, Layout::Mono, response).unwrap(), input.to_vec());
    shifter.set(settings);
    shifter.process(&mut [&mut audio]);
    assert!(audio.iter().all(|sample| sample.is_finite()));
    peak(&audio) / peak(input)
}

fn noise(length: usize, level: f32) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(5);
    (0..length).map(|_| level * (2.0 * random.f32() - 1.0)).collect()
}

fn sudden_changes() -> Vec<f32> {
    let mut sounds = [137.0, 2156.0, 5627.0, 455.0, 9142.0].map(|hertz| sine(hertz, 0.1, RATE)).to_vec();
    sounds.insert(2, noise(4800, 0.5));
    [sounds.concat(), sounds.into_iter().rev().flatten().collect()].concat()
}

#[test]
fn squares_steps_noise_and_sudden_changes_need_no_limiter() {
    IS_LIMITER_OFF.set(true);
    let square =
        |period: usize| (0..28_800).map(|n| if n % period < period / 2 { 1.0 } else { -1.0 }).collect();
    let inputs: [Vec<f32>; 6] =
        [square(2), square(16), square(480), square(24_000), noise(28_800, 1.0), sudden_changes()];
    for (index, input) in inputs.iter().enumerate() {
        for engine in [Engine::Vocoder, Engine::Splice] {
            for (semitones, &response) in
                [-24.0, -1.0, 24.0, 7.0, -12.0].into_iter().zip(Response::ALL.iter().cycle())
            {
                let gain = peak_gain(&Settings { engine, semitones, ..Settings::default() }, response, input);
                assert!(gain < 4.0, "{engine:?} at {semitones}: {gain} times input {index}");
            }
        }
    }
}

#[test]
fn the_limiter_holds_the_bursts_of_moved_formants_within_14_db() {
    let loudest = || {
        let shifts = [(4.0, -12.0), (24.0, 2.0), (-24.0, 12.0), (17.0, -12.0)];
        let cases = Engine::ALL.iter().flat_map(|&engine| shifts.map(|shifts| (engine, shifts)));
        let settings = cases.map(|(engine, (semitones, formant_semitones))| Settings {
            engine,
            semitones,
            formant_semitones,
            formants_percent: 60.0,
            ..Settings::default()
        });
        settings.map(|settings| peak_gain(&settings, Response::Live, &sudden_changes())).fold(0.0, f32::max)
    };
    let limited = loudest();
    IS_LIMITER_OFF.set(true);
    let unlimited = loudest();
    assert!(limited < 5.01 && unlimited > 6.0, "{limited} times the input, and {unlimited} without it");
}
