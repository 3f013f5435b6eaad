//! The ends of the tracker's range, A0 and E7.

use fretshift_dsp::LEVEL_OFF_DB;
use fretshift_riff::hertz;

use crate::tracker::track;
use crate::*;

#[test]
fn the_lowest_and_highest_notes_are_read_without_a_break() {
    for rate in [44_100.0, 48_000.0] {
        for note in (21..28).chain(89..=100).map(f64::from) {
            let string = play(&[Pluck { note, start_s: 0.05, length_s: 0.6 }], 0.5, rate, 1);
            for audio in [string, measure::sine(hertz(note), 0.5, rate)] {
                for (time, heard, reading) in
                    track(&audio, rate).into_iter().filter(|(time, ..)| *time > 0.25)
                {
                    let is_right = reading.is_voiced && (heard - note).abs() < 0.15;
                    assert!(is_right, "{heard} for {note} at {time} s and {rate} Hz: {reading:?}");
                }
            }
        }
    }
}

#[test]
fn a_line_may_leap_to_either_end_and_back() {
    let notes = [45.0, 21.0, 33.0, 23.0, 76.0, 100.0, 88.0, 95.0, 40.0];
    for (time, heard, _) in track(&melody(&notes, 0.3), RATE) {
        if time % 0.3 > 0.2 {
            assert_near(heard, notes[(time / 0.3) as usize], 0.2);
        }
    }
}

#[test]
fn both_ends_get_their_harmony() {
    let settings = settings!(mode: Mode::Harmony, root_db: LEVEL_OFF_DB, voice_db: [0.0; 3]);
    for (note, third) in [(21, 3.0), (23, 3.0), (96, 4.0), (100, 3.0)] {
        let input = chord(&[note], 0.8).0;
        let mut shifter = shifter(Layout::Mono, &settings);
        let output = through(&mut shifter, &input[..at(0.7)]);
        assert_eq!(shifter.status().voices[1].map(f32::round), Some(third), "{note}");
        assert_near(measure::level_db(&output[at(0.3)..]), measure::level_db(&input[at(0.3)..at(0.7)]), 2.0);
    }
}
