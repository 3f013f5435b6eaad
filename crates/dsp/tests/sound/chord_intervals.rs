//! An interval for each note of a chord.

use fretshift_dsp::{Interval, Key, LEVEL_OFF_DB, PlayedScale, Scale};
use fretshift_riff::hertz;
use fretshift_testkit::measure::{difference_db, level_db};

use crate::*;

const OPEN_D: [u8; 4] = [50, 57, 62, 66];

fn to_minor() -> Settings {
    settings!(mode: Mode::Tune, follow: Follow::Chords, key: Key::D, played_scale: PlayedScale::Major, scale: Scale::Minor)
}

/// Asserts that each string's fundamental has moved by its own interval at about its own level, and has left nothing.
#[track_caller]
fn assert_moved(input: &[f32], output: &[f32], moves: &[(u8, i8)]) {
    let [played, heard] = [input, &output[LATENCY..]].map(|audio| spectrum(audio, 0.2, 0.9));
    for &(note, interval) in moves {
        let [from, to] = [0, interval].map(|step| hertz(f64::from(note) + f64::from(step)));
        let (kept, left) = (
            heard.partial_db(to) - played.partial_db(from),
            heard.band_db(from - 2.0, from + 2.0) - played.partial_db(from),
        );
        let is_filled = moves.iter().any(|&(other, step)| i16::from(other) + i16::from(step) == note.into());
        assert!(
            kept.abs() < 3.0 && (is_filled || left < -15.0),
            "{note}: {kept:.1} dB moved, {left:.1} dB left"
        );
    }
}

#[test]
fn a_major_chord_is_heard_as_minor_at_every_response() {
    let (input, _) = chord(&OPEN_D, 1.0);
    for &response in Response::ALL {
        let mut shifter = Shifter::new(RATE, Layout::Mono, response).unwrap();
        shifter.set(&to_minor());
        assert_moved(&input, &through(&mut shifter, &input), &[(50, 0), (57, 0), (62, 0), (66, -1)]);
    }
}

#[test]
fn the_major_third_neither_blurts_out_at_the_pick_nor_comes_back() {
    for seed in 0..4 {
        let input = play(&strum(&OPEN_D, 0.2, 2.0), 2.2, RATE, seed);
        let output = mono(&to_minor(), &input);
        for start in (0..18).map(|step| 0.14 + 0.1 * f64::from(step)) {
            let heard = spectrum(&output, start, start + 0.25);
            let [major, minor] = [66.0, 65.0].map(|note| heard.band_db(hertz(note) - 4.0, hertz(note) + 4.0));
            assert!(major < minor - 10.0, "seed {seed}: {:.1} dB at {start:.2} s", major - minor);
        }
    }
}

#[test]
fn harmony_gives_each_note_its_own_third() {
    let (input, _) = chord(&[48, 52, 55], 1.0);
    let thirds =
        settings!(mode: Mode::Harmony, follow: Follow::Chords, root_db: LEVEL_OFF_DB, voice_db: [0.0; 3]);
    assert_moved(&input, &mono(&thirds, &input), &[(48, 4), (52, 3), (55, 4)]);
    let mut below = thirds;
    below.voices = [Interval::Off, Interval::Off, Interval::ThirdDown];
    assert_moved(&input, &mono(&below, &input), &[(48, -3), (52, -4), (55, -3)]);
}

#[test]
fn midi_moves_each_note_to_the_nearest_key_in_any_octave() {
    let (input, _) = chord(&[48, 52, 55], 1.0);
    let mut shifter = Shifter::new(RATE, Layout::Mono, Response::Live).unwrap();
    shifter.set(&settings!(mode: Mode::Midi, follow: Follow::Chords));
    assert!(level_db(&through(&mut shifter, &input)) < -150.0);
    shifter.reset();
    [72, 77, 80].into_iter().for_each(|key| shifter.midi(&[0x90, key, 127]));
    assert_moved(&input, &through(&mut shifter, &input), &[(48, 0), (52, 1), (55, 1)]);
}

#[test]
fn tune_brings_each_string_of_an_open_chord_within_5_cents() {
    let mut random = fastrand::Rng::with_seed(1);
    for notes in [&OPEN_E[..], &[43, 47, 50, 55, 59, 67], &[48, 52, 55, 60, 64], &[45, 52, 57, 60, 64]] {
        let mut plucks = strum(notes, 0.05, 1.6);
        plucks.iter_mut().for_each(|pluck| pluck.note += 0.5 * random.f64() - 0.25);
        let settings = settings!(mode: Mode::Tune, follow: Follow::Chords, scale: Scale::Chromatic);
        let heard = spectrum(&mono(&settings, &play(&plucks, 1.6, RATE, 1)), 0.5, 1.5);
        for wanted in notes.iter().map(|&note| hertz(note.into())) {
            assert_pitch(heard.strongest_between(0.96 * wanted, 1.04 * wanted), wanted, 5.0);
        }
    }
}

#[test]
fn played_scale_moves_degrees_whatever_the_amount_and_between_scales_of_any_size() {
    for (played_scale, scale, note, wanted) in [
        (PlayedScale::Major, Scale::Minor, 64.2, 63.2),
        (PlayedScale::Major, Scale::Minor, 70.0, 70.0),
        (PlayedScale::Major, Scale::Minor, 66.0, 66.0),
        (PlayedScale::MajorPentatonic, Scale::MinorPentatonic, 62.0, 63.0),
        (PlayedScale::MinorPentatonic, Scale::Major, 63.0, 64.0),
        (PlayedScale::MajorPentatonic, Scale::Minor, 69.0, 68.0),
        (PlayedScale::Major, Scale::MajorPentatonic, 71.0, 72.0),
    ] {
        for &follow in Follow::ALL {
            let settings = settings!(mode: Mode::Tune, follow: follow, played_scale: played_scale, scale: scale, tune_amount_percent: 0.0);
            assert_near(
                note_heard(&mono(&settings, &melody(&[note], 0.5)), 0.15, 0.45, wanted),
                wanted,
                0.02,
            );
        }
    }
}

#[test]
fn only_notes_in_the_range_are_shifted() {
    let (input, _) = chord(&[47, 60, 67], 1.0);
    let low = mono(&settings!(semitones: -2.0, range_high: 55), &input);
    assert_moved(&input, &low, &[(47, -2), (60, 0), (67, 0)]);
    let middle = mono(&settings!(semitones: -2.0, range_low: 60, range_high: 60), &input);
    assert_moved(&input, &middle, &[(47, 0), (60, -2), (67, 0)]);
}

#[test]
fn notes_that_are_not_to_move_come_out_as_they_went_in() {
    let (input, _) = chord(&[62, 69], 1.0);
    let mut unmoved = to_minor();
    unmoved.tune_amount_percent = 0.0;
    let others = [Mode::Shift, Mode::Bass, Mode::Octaver, Mode::Arpeggio]
        .map(|mode| settings!(mode: mode, semitones: -2.0, root_db: -6.0, range_high: 55));
    for settings in others.into_iter().chain([unmoved]) {
        let output = mono(&settings, &input);
        let error = difference_db(&output[at(0.15) + LATENCY..at(0.9) + LATENCY], &input[at(0.15)..at(0.9)]);
        assert!(error < -40.0, "{:?}: {error:.1} dB", settings.mode);
    }
}

#[test]
fn single_notes_get_the_same_harmony_from_chords_as_from_notes() {
    let (notes, thirds) = ([48.0, 52.0, 57.0, 65.0, 71.0], [52.0, 55.0, 60.0, 69.0, 74.0]);
    let input = melody(&notes, 0.3);
    let [by_note, by_chord] = [Follow::Notes, Follow::Chords]
        .map(|follow| mono(&settings!(mode: Mode::Harmony, follow: follow, root_db: LEVEL_OFF_DB), &input));
    for (third, start) in thirds.into_iter().zip((0..).map(|index| 0.3 * f64::from(index))) {
        let string = Pluck { note: third, start_s: 0.0, length_s: 0.0 };
        let [wanted, heard] = [&by_note, &by_chord].map(|audio| spectrum(audio, start + 0.06, start + 0.28));
        string
            .partials()
            .take(6)
            .for_each(|hertz| assert_near(heard.partial_db(hertz), wanted.partial_db(hertz), 1.5));
    }
}

#[test]
fn an_engine_that_cannot_part_notes_plays_as_if_it_had_not_been_asked() {
    let input = melody(&[52.0, 64.0], 0.2);
    for engine in [Engine::Splice, Engine::Synth] {
        let asked = settings!(mode: Mode::Harmony, engine: engine, follow: Follow::Chords, range_low: 60);
        assert!(mono(&asked, &input) == mono(&settings!(mode: Mode::Harmony, engine: engine), &input));
    }
}
