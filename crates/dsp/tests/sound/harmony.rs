//! In-key harmony.

use fretshift_dsp::{Interval, Key, LEVEL_OFF_DB, Scale};

use crate::*;

fn harmony(key: Key, scale: Scale, interval: Interval) -> Settings {
    settings!(mode: Mode::Harmony, root_db: LEVEL_OFF_DB, key: key, scale: scale, voices: [interval, Interval::Off, Interval::Off])
}

/// Checks the semitones that the voice lies from each note.
#[track_caller]
fn assert_intervals(settings: &Settings, played: &[f64], wanted: &[f64]) {
    let output = mono(settings, &melody(played, 0.2));
    for ((note, wanted), index) in played.iter().zip(wanted).zip(0..) {
        let start = 0.2 * f64::from(index);
        assert_near(note_heard(&output, start + 0.05, start + 0.17, note + wanted) - note, *wanted, 0.1);
    }
}

/// The voice's interval after each hop, while it sounds.
fn intervals_by_hop(settings: &Settings, input: &[f32]) -> Vec<Option<f32>> {
    let mut shifter = shifter(Layout::Mono, settings);
    let hop = |samples: &[f32]| {
        through(&mut shifter, samples);
        shifter.status().voices[1]
    };
    input.chunks(128).map(hop).collect()
}

#[test]
fn intervals_stay_in_the_scale() {
    let c_major = [60.0, 62.0, 64.0, 65.0, 67.0, 69.0, 71.0];
    assert_intervals(
        &harmony(Key::C, Scale::Major, Interval::ThirdUp),
        &c_major,
        &[4.0, 3.0, 3.0, 4.0, 4.0, 3.0, 3.0],
    );
    assert_intervals(
        &harmony(Key::A, Scale::Minor, Interval::FifthUp),
        &c_major,
        &[7.0, 7.0, 7.0, 7.0, 7.0, 7.0, 6.0],
    );
    assert_intervals(
        &harmony(Key::D, Scale::Dorian, Interval::SixthDown),
        &c_major,
        &[-8.0, -9.0, -9.0, -8.0, -8.0, -9.0, -9.0],
    );
    assert_intervals(&harmony(Key::A, Scale::HarmonicMinor, Interval::SecondUp), &[65.0, 68.0], &[3.0, 1.0]);
    assert_intervals(
        &harmony(Key::E, Scale::MinorPentatonic, Interval::ThirdUp),
        &[52.0, 55.0, 57.0],
        &[3.0, 4.0, 5.0],
    );
    assert_intervals(
        &harmony(Key::E, Scale::MinorPentatonic, Interval::OctaveDown),
        &[64.0, 67.0],
        &[-12.0, -12.0],
    );
}

#[test]
fn each_named_scale_has_its_own_notes() {
    let steps = [
        "2212221", "2122122", "2122212", "1222122", "2221221", "2212212", "1221222", "2122131", "2122221",
        "22323", "32232",
    ];
    for (&scale, steps) in Scale::ALL.iter().zip(steps) {
        let steps: Vec<f64> = steps.bytes().map(|step| f64::from(step - b'0')).collect();
        let notes: Vec<f64> =
            steps.iter().scan(66.0, |note, step| Some(std::mem::replace(note, *note + step))).collect();
        assert_intervals(&harmony(Key::FSharp, scale, Interval::SecondUp), &notes, &steps);
    }
}

#[test]
fn a_note_outside_the_scale_takes_the_interval_of_the_one_below() {
    assert_intervals(
        &harmony(Key::C, Scale::Major, Interval::ThirdUp),
        &[61.0, 63.08, 66.0, 68.08, 70.0],
        &[4.0, 3.0, 4.0, 4.0, 3.0],
    );
}

#[test]
fn three_voices_and_the_root_sound_at_their_levels() {
    let voices = [Interval::ThirdUp, Interval::FifthUp, Interval::FourthDown];
    let settings =
        settings!(mode: Mode::Harmony, voices: voices, voice_db: [-2.0, -4.0, -6.0], semitones: -2.0);
    let heard = spectrum(&mono(&settings, &sine(440.0, 0.8)), 0.3, 0.8);
    for (semitones, level) in [(-2.0, 0.0), (1.0, -2.0), (5.0, -4.0), (-7.0, -6.0)] {
        assert_near(heard.partial_db(440.0 * ratio(semitones)), level - 9.03, 0.2);
    }
}

#[test]
fn a_picked_note_never_gets_the_last_notes_third() {
    let notes = [48.0, 50.0, 53.0, 52.0, 43.0, 57.0, 72.0, 71.0];
    let hops = intervals_by_hop(&harmony(Key::C, Scale::Major, Interval::ThirdUp), &melody(&notes, 0.2));
    // The voice is rendered two hops behind the input.
    for (hops, wanted) in hops[2..].chunks(75).zip([4.0, 3.0].into_iter().cycle()) {
        let wrong = hops.iter().flatten().filter(|&&interval| (interval - wanted).abs() > 0.5).count();
        let silent = hops.iter().filter(|hop| hop.is_none()).count();
        assert!(wrong <= 1 && silent <= 11, "{wrong} wrong and {silent} silent hops");
    }
}

#[test]
fn a_slurred_note_gets_its_own_third_within_20_ms() {
    let hops = intervals_by_hop(
        &harmony(Key::C, Scale::Major, Interval::ThirdUp),
        &sung(0.6, |time| if time < 0.32 { 60.0 } else { 62.0 }),
    );
    let wrong = hops[122..].iter().flatten().filter(|&&interval| interval > 3.5).count();
    assert!(wrong * 128 < at(0.02), "{wrong} hops");
    assert_eq!(hops.last().unwrap().map(f32::round), Some(3.0));
}

#[test]
fn bends_and_vibrato_carry_into_the_voice() {
    let settings = harmony(Key::C, Scale::Major, Interval::ThirdUp);
    let output = mono(&settings, &sung(1.5, |time| 60.0 + 0.7 * (std::f64::consts::TAU * 5.0 * time).sin()));
    assert_near(note_heard(&output, 0.835, 0.865, 64.0), 64.7, 0.1);
    assert_near(note_heard(&output, 0.935, 0.965, 64.0), 63.3, 0.1);

    // A bend up to the next note of the scale ends on that note's third.
    let output = mono(&settings, &sung(1.2, |time| 60.0 + (4.0 * (time - 0.3)).clamp(0.0, 2.0)));
    assert_near(note_heard(&output, 0.405, 0.445, 64.0), 64.5, 0.1);
    assert_near(note_heard(&output, 0.9, 1.1, 65.0), 65.0, 0.03);
}

#[test]
fn a_note_held_half_way_between_two_gets_one_interval() {
    // E's third is minor and F's is major.
    let wavering = sung(2.0, |time| 64.5 + 0.15 * (std::f64::consts::TAU * 3.0 * time).sin());
    let hops = intervals_by_hop(&harmony(Key::C, Scale::Major, Interval::ThirdUp), &wavering);
    assert!(hops[20].is_some() && hops[20..].iter().all(|hop| *hop == hops[20]));
}
