//! What an amp brings out: the peak of each pick, and the shape of the waveform.

use fretshift_dsp::Mode;
use fretshift_testkit::measure::{decibels, level_db, peak};

use crate::*;

/// Sixteenths, each damped just before the next, after 100 ms of silence.
fn sixteenths(notes: impl Iterator<Item = f64>, bpm: f64) -> Vec<Pluck> {
    let pluck =
        |(note, n)| Pluck { note, start_s: 0.1 + 15.0 / bpm * f64::from(n), length_s: 15.0 / bpm + 0.005 };
    notes.zip(0..).map(pluck).collect()
}

/// What a guitar tuned by this interval would play.
fn twin(plucks: &[Pluck], semitones: f32, seconds: f64) -> Vec<f32> {
    let retuned = |pluck: &Pluck| Pluck { note: pluck.note + f64::from(semitones), ..*pluck };
    play(&plucks.iter().map(retuned).collect::<Vec<_>>(), seconds, RATE, 1)
}

/// The output at Live, with the latency taken out.
fn in_time(settings: &Settings, input: &[f32]) -> Vec<f32> {
    in_time_at(Response::Live, settings, input)
}

fn in_time_at(response: Response, settings: &Settings, input: &[f32]) -> Vec<f32> {
    let mut shifter = Shifter::new(RATE, Layout::Mono, response).unwrap();
    shifter.set(settings);
    through(&mut shifter, input).split_off(shifter.latency())
}

/// The picks whose first `seconds` peak over 3 dB lower than they should.
fn blunted(output: &[f32], wanted: &[f32], plucks: &[Pluck], seconds: f64) -> usize {
    let attack = |audio: &[f32], pluck: &Pluck| peak(&audio[at(pluck.start_s)..][..at(seconds)]);
    plucks.iter().filter(|pluck| attack(output, pluck) < 0.708 * attack(wanted, pluck)).count()
}

/// The power of a piece over what is left when the best-fitting piece of `wanted` is taken from it.
fn shape_db(piece: &[f32], wanted: &[f32]) -> f64 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let fit = |other: &[f32]| dot(piece, other) / (dot(other, other) * dot(piece, piece)).sqrt();
    -decibels(f64::from(1.0 - wanted.windows(piece.len()).map(fit).fold(0.0, f32::max).powi(2)))
}

/// How many of 20 damped sixteenths on one note, at 200 BPM, are blunted in their first 10 ms.
fn blunted_sixteenths(response: Response, note: f64, semitones: f32) -> usize {
    let plucks = sixteenths([note; 20].into_iter(), 200.0);
    let output = in_time_at(response, &settings!(semitones: semitones), &twin(&plucks, 0.0, 1.7));
    blunted(&output, &twin(&plucks, semitones, 1.7), &plucks, 0.01)
}

#[test]
fn damped_sixteenths_at_200_bpm_keep_their_picks() {
    for note in [40.0, 47.0, 59.0] {
        for semitones in [-5.0, -2.0, 3.0] {
            let count = blunted_sixteenths(Response::Live, note, semitones);
            assert!(count <= 2, "{count} of 20 picks of {note} at {semitones}");
        }
    }
    let count = blunted_sixteenths(Response::Fast, 59.0, -2.0);
    assert!(count <= 2, "{count} of 20 picks at Fast");
}

/// At Fast, a quick palm-muted riff on the low strings chugs unevenly, because some of its picks are dull.
#[test]
fn known_fault_fast_blunts_damped_sixteenths_on_low_notes() {
    for (what, note, today) in
        [("blunted picks of 20 on E2", 40.0, 7.0), ("blunted picks of 20 on B2", 47.0, 4.0)]
    {
        KnownFault { what, wanted: Wanted::AtMost(2.0), today, tolerance: 1.0 }.check(blunted_sixteenths(
            Response::Fast,
            note,
            -2.0,
        ) as f64);
    }
}

#[test]
fn a_scrape_before_the_pick_does_not_delay_it() {
    for scrape_ms in [4.0, 6.0, 8.0, 15.0] {
        let mut input = play(&[Pluck { note: 55.0, start_s: 0.1, length_s: 0.1 }], 0.2, RATE, 1);
        let scrape = noise(scrape_ms / 1000.0, 0.004);
        input[at(0.1) - scrape.len()..at(0.1)].copy_from_slice(&scrape);
        let arrival = |audio: &[f32]| audio.iter().position(|sample| sample.abs() > 0.05).unwrap() as f64;
        let output = in_time(&settings!(semitones: -12.0), &input);
        assert_near((arrival(&output) - arrival(&input)) * 1000.0 / RATE, 0.0, 1.5);
    }
}

/// How many of a riff's 20 picks Octaver or Bass blunts: in their first 10 ms, and in their first 20 ms.
fn blunted_an_octave_below(mode: Mode) -> [usize; 2] {
    let plucks = sixteenths([52.0, 52.0, 55.0, 52.0, 57.0].into_iter().cycle().take(20), 120.0);
    let (input, below) = (twin(&plucks, 0.0, 2.7), twin(&plucks, -12.0, 2.7));
    let wanted = if mode == Mode::Bass {
        // Bass has a tone of its own, so it is held to the same voicing of a guitar tuned an octave down.
        in_time(&settings!(mode: mode, semitones: 12.0), &below)
    } else {
        input.iter().zip(&below).map(|(root, sub)| root + sub).collect()
    };
    let output = in_time(&settings!(mode: mode), &input);
    [0.01, 0.02].map(|seconds| blunted(&output, &wanted, &plucks, seconds))
}

#[test]
fn an_octave_below_keeps_its_picks() {
    let counts = blunted_an_octave_below(Mode::Octaver);
    assert!(counts.iter().all(|&count| count <= 2), "Octaver blunts {counts:?} of 20 picks");
    let [_, within_20_ms] = blunted_an_octave_below(Mode::Bass);
    assert!(within_20_ms <= 2, "Bass blunts {within_20_ms} of 20 picks");
}

/// Some of Bass's notes start softly, and reach their peak later than on a guitar that is tuned an octave down.
#[test]
fn known_fault_bass_softens_the_first_10_ms_of_some_picks() {
    let [within_10_ms, _] = blunted_an_octave_below(Mode::Bass);
    KnownFault { what: "blunted picks of 20", wanted: Wanted::AtMost(2.0), today: 6.0, tolerance: 1.0 }
        .check(within_10_ms as f64);
}

#[test]
fn a_lead_line_keeps_its_waveform() {
    let plucks = sixteenths([62.0, 60.0, 57.0, 57.0, 55.0, 52.0, 50.0, 52.0].into_iter(), 125.0);
    for semitones in [-4.0, -2.0, 3.0] {
        let output = in_time(&settings!(semitones: semitones), &twin(&plucks, 0.0, 1.2));
        let wanted = twin(&plucks, semitones, 1.2);
        for age_s in [0.01, 0.07] {
            let shape = |pluck: &Pluck| {
                let start = at(pluck.start_s + age_s);
                shape_db(&output[start..][..at(0.025)], &wanted[start - at(0.006)..][..at(0.037)])
            };
            let mean = plucks.iter().map(shape).sum::<f64>() / plucks.len() as f64;
            assert!(mean > 15.0, "{mean:.1} dB at {semitones}, {age_s} s into the notes");
        }
    }
}

/// The output for each of four picks of the very same note.
fn repeated_note(settings: &Settings) -> [Vec<f32>; 4] {
    let note = play(&[Pluck { note: 45.0, start_s: 0.0, length_s: 0.2 }], 0.2, RATE, 1);
    let starts = [0.1, 0.3013, 0.5041, 0.7077].map(at);
    let mut input = noise(1.0, 1e-4);
    for start in starts {
        input[start..].iter_mut().zip(&note).for_each(|(sample, note)| *sample += note);
    }
    let output = in_time(settings, &input);
    starts.map(|start| output[start..][..at(0.18)].to_vec())
}

fn octaves_down_and_up() -> Settings {
    settings!(mode: Mode::Octaver, up_db: [0.0, fretshift_dsp::LEVEL_OFF_DB])
}

/// With Octaver's octave up added, a repeated note is slightly uneven in loudness although it is picked alike.
#[test]
fn known_fault_an_octave_up_makes_a_repeated_note_uneven() {
    let [first, _, third, fourth] = repeated_note(&octaves_down_and_up()).map(|note| level_db(&note));
    KnownFault { what: "change of level in dB", wanted: Wanted::AtMost(0.5), today: 0.56, tolerance: 0.05 }
        .check((third - first).abs().max((fourth - first).abs()));
}

#[test]
fn the_same_note_played_twice_has_the_same_tone() {
    // The known fault above has the levels of the two repeats that are left out here.
    for (settings, even_repeats) in [
        (settings!(semitones: -2.0), 3),
        (settings!(mode: Mode::Octaver), 3),
        (octaves_down_and_up(), 1),
        (settings!(mode: Mode::Bass), 3),
    ] {
        let [first, others @ ..] = &repeated_note(&settings);
        for other in &others[..even_repeats] {
            assert_near(level_db(other), level_db(first), 0.5);
        }
        for other in others {
            let [first, other] = [first, other].map(|note| Spectrum::of(note, RATE));
            for hertz in (1..=8).map(|harmonic| 55.0 * ratio(settings.semitones) * f64::from(harmonic)) {
                let [first_db, other_db] =
                    [&first, &other].map(|tone| tone.band_db(hertz - 25.0, hertz + 25.0));
                if first_db > first.band_db(0.0, 1000.0) - 15.0 {
                    assert!(
                        (other_db - first_db).abs() < 1.5,
                        "{:?}: {hertz:.0} Hz is at {first_db:.1} dB, then {other_db:.1}",
                        settings.mode
                    );
                }
            }
        }
    }
}

#[test]
fn a_bass_note_leaves_a_ringing_one_alone() {
    for (ringing, bass, semitones) in
        [(62.0, 45.0, 7.0), (62.0, 45.0, -5.0), (60.0, 40.0, -2.0), (67.0, 50.0, 4.0)]
    {
        let plucks = [
            Pluck { note: ringing, start_s: 0.1, length_s: 1.0 },
            Pluck { note: bass, start_s: 0.6, length_s: 0.5 },
        ];
        let output = in_time(&settings!(semitones: semitones), &twin(&plucks, 0.0, 1.1));
        let (alone, hertz) =
            (twin(&plucks[..1], semitones, 1.1), fretshift_riff::hertz(ringing) * ratio(semitones));
        for start_s in (0..30).map(|step| 0.5 + 0.01 * f64::from(step)) {
            let [got, wanted] =
                [&output, &alone].map(|audio| spectrum(audio, start_s, start_s + 0.16).partial_db(hertz));
            assert!(
                got > wanted - 6.0,
                "{ringing} over {bass} at {semitones} is {:.1} dB down at {start_s} s",
                wanted - got
            );
        }
    }
}
