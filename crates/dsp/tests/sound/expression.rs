//! Bends, slides, vibrato and mutes.

use fretshift_testkit::measure::level_db;

use crate::*;

/// The pitch of the fundamental at a moment, from its phase 10 ms either side, as cents from `note_at`.
fn miss_cents(audio: &[f32], seconds: f64, note_at: &dyn Fn(f64) -> f64) -> f64 {
    const APART_S: f64 = 0.01;
    let reach = at(2.0 / fretshift_riff::hertz(note_at(seconds)));
    let start = at(seconds - APART_S) - reach;
    let mut phase = 0.0;
    let mut unwind = |n: usize| {
        phase += std::f64::consts::TAU * fretshift_riff::hertz(note_at(n as f64 / RATE)) / RATE;
        num_complex::Complex64::cis(-phase) * f64::from(audio[n])
    };
    let unwound: Vec<_> = (start..at(seconds + APART_S) + reach).map(&mut unwind).collect();
    let weight = |n: usize| (std::f64::consts::FRAC_PI_2 * n as f64 / reach as f64).sin().powi(2);
    let [early, late] = [0, unwound.len() - 2 * reach]
        .map(|from| (0..2 * reach).map(|n| unwound[from + n] * weight(n)).sum::<num_complex::Complex64>());
    let miss_hz = (late * early.conj()).arg() / std::f64::consts::TAU / (2.0 * APART_S);
    1200.0 * (1.0 + miss_hz / fretshift_riff::hertz(note_at(seconds))).log2()
}

#[test]
fn bends_slides_and_vibrato_are_followed_within_3_cents() {
    let ease = |along: f64| (std::f64::consts::FRAC_PI_2 * along.clamp(0.0, 1.0)).sin().powi(2);
    let gestures: [(&str, &dyn Fn(f64) -> f64); 3] = [
        ("bend", &|time| 2.0 * ease((time - 0.4) / 0.2)),
        ("slide", &|time| 5.0 * ease((time - 0.4) / 0.3)),
        ("vibrato", &|time| 0.4 * (std::f64::consts::TAU * 6.0 * time).sin()),
    ];
    for (name, gesture) in gestures {
        for (note, semitones) in [(50.0, -2.0), (57.0, 7.0), (64.0, -12.0), (71.0, 12.0)] {
            let output = mono(&settings!(semitones: semitones), &sung(1.1, |time| note + gesture(time)));
            let wanted = |time: f64| note + gesture(time) + f64::from(semitones);
            let misses =
                (60..180).map(|step| miss_cents(&output[LATENCY..], f64::from(step) * 0.005, &wanted).abs());
            let worst = misses.fold(0.0, f64::max);
            assert!(worst < 3.0, "a {name} from {note} at {semitones}: {worst:.1} cents");
        }
    }
}

#[test]
fn a_palm_mute_is_48_db_down_within_20_ms() {
    for notes in [&[40][..], &[45, 52, 57], &OPEN_E, &[69]] {
        let mut input = chord(notes, 0.8).0;
        for (n, sample) in input[at(0.6)..].iter_mut().enumerate() {
            *sample *= (-(n as f32) / at(0.002) as f32).exp();
        }
        for semitones in [-24.0, -12.0, -2.0, 7.0, 12.0, 24.0] {
            let output = mono(&settings!(semitones: semitones), &input).split_off(LATENCY);
            let drop = level_db(&output[at(0.5)..at(0.6)]) - level_db(&output[at(0.62)..at(0.63)]);
            assert!(drop > 48.0, "{notes:?} at {semitones}: {drop:.1} dB");
        }
    }
}
