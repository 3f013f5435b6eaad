//! Tune and Harmony on a guitar that is flat or sharp.

use std::f64::consts::TAU;

use fretshift_dsp::Scale;

use crate::*;

/// Notes of C major a fret and a tone apart, and the third above each.
const NOTES: [f64; 7] = [59.0, 60.0, 59.0, 60.0, 62.0, 64.0, 65.0];
const THIRDS: [f64; 7] = [3.0, 4.0, 3.0, 4.0, 3.0, 3.0, 4.0];
const OFFSETS: [f64; 4] = [-0.42, -0.25, 0.25, 0.42];

/// The shifted voice's interval after each hop that lies from 0.1 to 0.24 s into each note.
fn intervals(settings: &Settings, input: &[f32], each_s: f64) -> Vec<Vec<f64>> {
    let (mut shifter, voice) = (shifter(Layout::Mono, settings), usize::from(settings.mode == Mode::Harmony));
    let note = |samples: &[f32]| {
        through(&mut shifter, &samples[..at(0.1)]);
        let hop = |hop: &[f32]| {
            through(&mut shifter, hop);
            shifter.status().voices[voice].map_or(f64::NAN, f64::from)
        };
        let heard = samples[at(0.1)..at(0.24)].chunks(128).map(hop).collect();
        through(&mut shifter, &samples[at(0.24)..]);
        heard
    };
    input.chunks(at(each_s)).map(note).collect()
}

/// Checks that Harmony gives each note its own third, and that Tune takes it to its own fret.
#[track_caller]
fn assert_right_notes(input: &[f32], each_s: f64, offset: f64, from: usize) {
    let harmony = intervals(&settings!(mode: Mode::Harmony), input, each_s);
    let tune =
        intervals(&settings!(mode: Mode::Tune, tune_speed_ms: 0.0, scale: Scale::Chromatic), input, each_s);
    for (index, third) in THIRDS.iter().enumerate().skip(from) {
        for (heard, wanted) in [(&harmony[index], *third), (&tune[index], -offset)] {
            let is_right = heard.iter().all(|interval| (interval - wanted).abs() < 0.3);
            assert!(is_right, "note {index}, {offset} off, wants {wanted}: {heard:.2?}");
        }
    }
}

#[test]
fn each_picked_note_is_itself_with_or_without_a_rest_before_it() {
    for (offset, each_s) in OFFSETS.into_iter().flat_map(|offset| [(offset, 0.25), (offset, 0.6)]) {
        let pluck = |(note, n): (&f64, u8)| Pluck {
            note: note + offset,
            start_s: f64::from(n) * each_s,
            length_s: 0.25,
        };
        let plucks: Vec<Pluck> = NOTES.iter().zip(0..).map(pluck).collect();
        assert_right_notes(&play(&plucks, 7.0 * each_s, RATE, 1), each_s, offset, 0);
    }
}

#[test]
fn each_slurred_note_is_itself() {
    for offset in OFFSETS {
        assert_right_notes(&sung(1.75, |time| NOTES[(time / 0.25) as usize] + offset), 0.25, offset, 0);
    }
}

#[test]
fn a_note_slurred_under_vibrato_gets_its_own_third() {
    let notes = [64.0, 65.0, 64.0];
    for offset in [-0.35, 0.35] {
        let input = sung(1.2, |time| notes[(time / 0.4) as usize] + offset + 0.12 * (TAU * 6.0 * time).sin());
        for (heard, third) in
            intervals(&settings!(mode: Mode::Harmony), &input, 0.4).iter().zip([3.0, 4.0, 3.0]).skip(1)
        {
            assert!(heard.iter().all(|interval| (interval - third).abs() < 0.05), "{offset}: {heard:.1?}");
        }
    }
}

#[test]
fn a_hard_pick_that_takes_a_sharp_guitar_past_half_way_is_not_the_next_fret() {
    let note =
        |note: f64| [sung(0.5, |time| note + 0.35 + 0.3 * (-time / 0.1).exp()), vec![0.0; at(0.1)]].concat();
    let input = NOTES.map(note).concat();
    // The first note shows how the guitar is tuned, and is put right as it settles.
    assert_right_notes(&input, 0.6, 0.35, 1);
    assert_near(
        note_heard(&mono(&settings!(mode: Mode::Tune, tune_speed_ms: 0.0), &input), 0.3, 0.45, 59.0),
        59.0,
        0.05,
    );
}

#[test]
fn a_note_outside_the_scale_takes_the_interval_of_the_one_below_however_the_guitar_is_tuned() {
    for offset in OFFSETS {
        let heard =
            intervals(&settings!(mode: Mode::Harmony), &melody(&[61.0 + offset, 63.0 + offset], 0.25), 0.25);
        assert_near(heard[0][40], 4.0, 0.01);
        assert_near(heard[1][40], 3.0, 0.01);
    }
}

#[test]
fn vibrato_across_the_midpoint_keeps_the_notes_third() {
    for (centre, third) in [(64.3, 3.0), (64.7, 4.0)] {
        let input = sung(1.0, |time| centre + 0.3 * (TAU * 5.5 * time).sin());
        let heard = intervals(&settings!(mode: Mode::Harmony), &input, 0.25);
        assert!(heard[1..].iter().flatten().all(|interval| (interval - third).abs() < 0.01), "{heard:.1?}");
    }
}
