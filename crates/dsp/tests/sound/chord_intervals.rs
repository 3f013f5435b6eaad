//! An interval for each note of a chord.

use fretshift_dsp::{Interval, Key, LEVEL_OFF_DB, PlayedScale, Scale};
use fretshift_riff::hertz;
use fretshift_testkit::measure::{difference_db, level_db};

use crate::*;

const OPEN_D: [u8; 4] = [50, 57, 62, 66];

fn to_minor() -> Settings {
    settings!(mode: Mode::Tune, follow: Follow::Chords, key: Key::D, played_scale: PlayedScale::Major, scale: Scale::Minor)
}

/// The spectra of a chord as it was played and as it is heard, once its strings have settled.
fn played_and_heard(input: &[f32], output: &[f32]) -> [Spectrum; 2] {
    [input, &output[LATENCY..]].map(|audio| spectrum(audio, 0.2, 0.9))
}

/// The level at the pitch of a MIDI note.
fn note_db(spectrum: &Spectrum, note: u8) -> f64 {
    spectrum.partial_db(hertz(note.into()))
}

/// Asserts that each string's fundamental has moved by its own interval at about its own level, and has left nothing.
#[track_caller]
fn assert_moved(input: &[f32], output: &[f32], moves: &[(u8, i8)]) {
    let [played, heard] = played_and_heard(input, output);
    for &(note, interval) in moves {
        let [kept, left] = [note.strict_add_signed(interval), note]
            .map(|pitch| note_db(&heard, pitch) - note_db(&played, note));
        let is_filled = moves.iter().any(|&(other, step)| other.strict_add_signed(step) == note);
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

/// How far the major third is under the minor one, in a quarter second at the pick and in one every 0.1 s after it.
fn major_under_minor_db(seed: u64) -> [f64; 18] {
    let output = mono(&to_minor(), &play(&strum(&OPEN_D, 0.2, 2.0), 2.2, RATE, seed));
    std::array::from_fn(|step| {
        let start = 0.14 + 0.1 * step as f64;
        let heard = spectrum(&output, start, start + 0.25);
        let [major, minor] = [66.0, 65.0].map(|note| heard.band_db(hertz(note) - 4.0, hertz(note) + 4.0));
        minor - major
    })
}

/// The seeds of the strums whose major third is too loud at the pick, and its dB under the minor one there.
const BLURTING_STRUMS: [(u64, f64); 2] = [(1, 11.56), (2, 10.76)];

#[test]
fn the_major_third_neither_blurts_out_at_the_pick_nor_comes_back() {
    for seed in 0..4 {
        let is_known_fault = BLURTING_STRUMS.iter().any(|&(blurting, _)| blurting == seed);
        let margins = major_under_minor_db(seed);
        assert!(
            margins[usize::from(is_known_fault)..].iter().all(|&margin| margin > 12.0),
            "seed {seed}: {margins:.1?} dB"
        );
    }
}

/// When a major chord is made minor, some strums let the major third sound for a moment at the pick.
#[test]
fn known_fault_the_major_third_blurts_out_at_some_picks() {
    for (seed, today) in BLURTING_STRUMS {
        KnownFault { what: "dB under the minor third", wanted: Wanted::AtLeast(12.0), today, tolerance: 0.3 }
            .check(major_under_minor_db(seed)[0]);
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
fn harmony_gives_each_note_its_own_sixth_below() {
    let (input, _) = chord(&[48, 52, 55], 1.0);
    let mut sixths =
        settings!(mode: Mode::Harmony, follow: Follow::Chords, root_db: LEVEL_OFF_DB, voice_db: [0.0; 3]);
    sixths.voices = [Interval::Off, Interval::Off, Interval::SixthDown];
    let [played, heard] = played_and_heard(&input, &mono(&sixths, &input));
    for (from, to) in [(48, 40), (52, 43), (55, 47)] {
        assert_near(note_db(&heard, to), note_db(&played, from), 3.0);
    }
    // The new B2 is only 7 Hz below the old C3, so the band stops short on that side.
    let left = heard.band_db(hertz(48.0) - 2.0, hertz(48.0) + 5.7) - note_db(&played, 48);
    assert!(left < -15.0, "{left:.1} dB left");
    // The second harmonics of the new E2 and G2 lie on the old E3 and G3. A leftover at -15 dB would move
    // them by up to 1 dB.
    for (harmonic_before, harmonic_after) in [(60, 52), (64, 55)] {
        assert_near(note_db(&heard, harmonic_after), note_db(&played, harmonic_before), 0.5);
    }
}

#[test]
fn midi_moves_each_note_to_the_nearest_key_in_any_octave() {
    let (input, _) = chord(&[48, 52, 55], 1.0);
    let mut shifter = Shifter::new(RATE, Layout::Mono, Response::Live).unwrap();
    shifter.set(&settings!(mode: Mode::Midi, follow: Follow::Chords));
    assert!(level_db(&through(&mut shifter, &input)) < -150.0);
    let mut holding = |keys: [u8; 3], input: &[f32]| {
        shifter.reset();
        keys.into_iter().for_each(|key| shifter.midi(&[0x90, key, 127]));
        through(&mut shifter, input)
    };
    assert_moved(&input, &holding([72, 77, 80], &input), &[(48, 0), (52, 1), (55, 1)]);
    assert_moved(&input, &holding([72, 76, 81], &input), &[(48, 0), (52, 0), (55, 2)]);

    // A G is as near to F as to A, so it takes the lower.
    let (fifth, _) = chord(&[48, 55], 1.0);
    assert_moved(&fifth, &holding([72, 77, 81], &fifth), &[(48, 0), (55, -2)]);
    // In the triad the E goes to F too. The level of the two together depends on their phases.
    let [played, heard] = played_and_heard(&input, &holding([72, 77, 81], &input));
    assert_near(note_db(&heard, 48), note_db(&played, 48), 3.0);
    assert!(note_db(&heard, 53) > note_db(&played, 52) - 15.0);
    for (string, silent) in [(52, 52), (55, 55), (55, 57)] {
        let left = note_db(&heard, silent) - note_db(&played, string);
        assert!(left < -15.0, "{left:.1} dB at {silent}");
    }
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
fn a_range_parts_notes_whose_harmonics_meet() {
    let (input, plucks) = chord(&[45, 62, 66], 1.0);
    let middle = mono(&settings!(semitones: -2.0, range_low: 62, range_high: 62), &input);
    assert_moved(&input, &middle, &[(45, 0), (62, -2), (66, 0)]);
    let low = mono(&settings!(semitones: -2.0, range_high: 55), &input);
    assert_moved(&input, &low, &[(45, -2), (66, 0)]);
    // The third harmonic of the new G2 lies on the D4 and partly cancels it, as it does on a retuned guitar.
    let retuned = [Pluck { note: 43.0, ..plucks[0] }, plucks[1], plucks[2]];
    let [wanted, heard] = played_and_heard(&play(&retuned, 1.0, RATE, 1), &low);
    assert_near(note_db(&heard, 62), note_db(&wanted, 62), 3.0);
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
