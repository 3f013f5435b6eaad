//! The notes that are found in chords.

use std::collections::BTreeSet;

use fretshift_dsp::ChordTracker;
use fretshift_riff::hertz;

use crate::*;

/// The time of each hop, and the notes then, to the nearest semitone of a guitar that is so much sharp.
fn found(audio: &[f32], rate: f64, sharp: f64) -> Vec<(f64, BTreeSet<u8>)> {
    let mut found = Vec::new();
    ChordTracker::new(rate).unwrap().listen(audio, |sample, notes| {
        let note = |hertz: f32| (69.0 + measure::cents(hertz.into(), 440.0) / 100.0 - sharp).round() as u8;
        found.push((sample as f64 / rate, notes.iter().map(|heard| note(heard.hertz)).collect()));
    });
    found
}

/// The F-measure over all notes of all hops, in which a late reading is wrong.
fn f_measure(found: &[(f64, BTreeSet<u8>)], plucks: &[Pluck]) -> f64 {
    let (mut hits, mut total) = (0, 0);
    for (time, notes) in found {
        let sounding = plucks.iter().filter(|pluck| (0.0..pluck.length_s).contains(&(time - pluck.start_s)));
        let played: BTreeSet<u8> = sounding.map(|pluck| pluck.note.round() as u8).collect();
        (hits, total) = (hits + notes.intersection(&played).count(), total + notes.len() + played.len());
    }
    2.0 * hits as f64 / total as f64
}

/// E, C, G7, D, a barred Bm and a seven-string's B5.
fn strums() -> Vec<Pluck> {
    let chords: [&[u8]; 6] = [
        &OPEN_E,
        &[48, 52, 55, 60, 64],
        &[43, 47, 50, 55, 59, 65],
        &[50, 57, 62, 66],
        &[47, 54, 59, 62, 66],
        &[35, 42, 47],
    ];
    chords
        .into_iter()
        .zip(0..)
        .flat_map(|(notes, bar)| strum(notes, 0.1 + 0.6 * f64::from(bar), 0.58))
        .collect()
}

#[test]
fn strums_are_followed_at_any_rate_out_of_tune_and_over_hum() {
    for (rate, sharp, mains_hz) in [
        (RATE, 0.0, 0.0),
        (8000.0, 0.0, 0.0),
        (44_100.0, -0.3, 0.0),
        (RATE, 0.3, 0.0),
        (RATE, 0.0, 50.0),
        (RATE, 0.0, 60.0),
    ] {
        let plucks: Vec<Pluck> =
            strums().iter().map(|pluck| Pluck { note: pluck.note + sharp, ..*pluck }).collect();
        let mut audio = play(&plucks, 3.8, rate, 2);
        add_hum(&mut audio, mains_hz);
        let score = f_measure(&found(&audio, rate, sharp), &plucks);
        assert!(score > 0.85, "{score:.2} at {rate} Hz, {sharp} sharp, with hum at {mains_hz} Hz");
    }
}

fn add_hum(audio: &mut [f32], mains_hz: f64) {
    for harmonic in (1..8).map(f64::from) {
        let hum = sine(harmonic * mains_hz, audio.len() as f64 / RATE);
        audio.iter_mut().zip(hum).for_each(|(sample, hum)| *sample += 0.008 * hum / harmonic as f32);
    }
}

#[test]
fn hum_and_hiss_are_no_notes() {
    for mains_hz in [0.0, 50.0, 60.0] {
        let mut audio = noise(2.0, 1e-3);
        add_hum(&mut audio, mains_hz);
        assert!(
            found(&audio, RATE, 0.0).iter().all(|(time, notes)| *time < 0.2 || notes.is_empty()),
            "{mains_hz}"
        );
    }
}

#[test]
fn a_strummed_note_is_found_within_40_ms_at_the_median() {
    let (plucks, mut delays) = (strums(), Vec::new());
    let found = found(&play(&plucks, 3.8, RATE, 3), RATE, 0.0);
    for pluck in &plucks {
        // 15 ms on, a note that is found is no longer the last chord's.
        let first = found
            .iter()
            .find(|(time, notes)| *time > pluck.start_s + 0.015 && notes.contains(&(pluck.note as u8)));
        delays.push(first.map_or(f64::MAX, |(time, _)| time - pluck.start_s));
    }
    delays.sort_by(f64::total_cmp);
    assert!(delays[delays.len() / 2] < 0.04, "{delays:.3?}");
}

#[test]
fn an_arpeggios_notes_ring_on_under_the_next() {
    let pluck = |(&note, order): (&u8, u8)| Pluck {
        note: note.into(),
        start_s: 0.2 * f64::from(order),
        length_s: 1.5 - 0.2 * f64::from(order),
    };
    let plucks: Vec<Pluck> = [45, 52, 57, 60, 64].iter().zip(0..).map(pluck).collect();
    assert!(f_measure(&found(&play(&plucks, 1.5, RATE, 4), RATE, 0.0), &plucks) > 0.9);
}

#[test]
fn a_bent_string_is_followed_over_one_that_stays() {
    let bent = |time: f64| 62.0 + 2.0 * ((time - 0.4) / 0.3).clamp(0.0, 1.0);
    let (low, _) = chord(&[47], 1.0);
    let audio: Vec<f32> = sung(1.0, bent).iter().zip(low).map(|(bent, low)| 0.3 * bent + low).collect();
    ChordTracker::new(RATE).unwrap().listen(&audio, |sample, notes| {
        let time = sample as f64 / RATE;
        let has = |note: f64| {
            notes.iter().any(|heard| measure::cents(heard.hertz.into(), hertz(note)).abs() < 40.0)
        };
        assert!(
            !(0.2..=0.95).contains(&time) || has(47.0) && has(bent(time - 0.02)),
            "{notes:?} at {time:.2} s"
        );
    });
}
