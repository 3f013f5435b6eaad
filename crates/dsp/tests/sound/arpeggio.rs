//! The arpeggio's notes and their timing.

use fretshift_dsp::{ArpChord, ArpOrder, ArpRate, ArpRestart, Key, Mode};
use fretshift_testkit::measure::{cents, click_db};

use crate::*;

/// The intervals of the first eighths at 240 bpm.
fn steps(chord: ArpChord, order: ArpOrder, count: usize) -> Vec<i32> {
    let settings = settings!(mode: Mode::Arpeggio, arp_chord: chord, arp_order: order, tempo_bpm: 240.0);
    let output = mono(&settings, &sine(440.0, 0.125 * count as f64));
    let interval =
        |step: &[f32]| (cents(spectrum(step, 0.04, 0.12).strongest(), 440.0) / 100.0).round() as i32;
    output.chunks_exact(at(0.125)).map(interval).collect()
}

#[test]
fn each_chord_has_its_notes_in_each_order() {
    assert_eq!(steps(ArpChord::Major, ArpOrder::Up, 5), [0, 4, 7, 12, 0]);
    assert_eq!(steps(ArpChord::Minor, ArpOrder::Down, 5), [12, 7, 3, 0, 12]);
    assert_eq!(steps(ArpChord::Seventh, ArpOrder::UpDown, 8), [0, 4, 7, 10, 7, 4, 0, 4]);
    assert_eq!(steps(ArpChord::Power, ArpOrder::Up, 4), [0, 7, 12, 0]);
    assert_eq!(steps(ArpChord::Octaves, ArpOrder::UpDown, 4), [0, 12, 0, 12]);
}

#[test]
fn in_key_plays_the_scales_triad_on_the_played_note() {
    // The test tone is an A, and in C major its triad is minor.
    assert_eq!(steps(ArpChord::InKey, ArpOrder::Up, 5), [0, 3, 7, 12, 0]);
    let diminished = settings!(mode: Mode::Arpeggio, arp_chord: ArpChord::InKey, key: Key::ASharp);
    assert_near(note_heard(&mono(&diminished, &sine(440.0, 0.8)), 0.55, 0.7, 75.0), 75.0, 0.02);
}

#[test]
fn a_custom_pattern_has_its_own_length_intervals_and_rests() {
    let mut settings =
        settings!(mode: Mode::Arpeggio, arp_chord: ArpChord::Custom, arp_steps: 16, tempo_bpm: 300.0);
    settings.step_semitones = std::array::from_fn(|step| step as f32 - 5.0);
    (settings.step_db[3], settings.step_db[4]) = (fretshift_dsp::LEVEL_OFF_DB, -6.0);
    for length in [16, 5] {
        settings.arp_steps = length;
        let output = mono(&settings, &sine(440.0, 1.9));
        for (step, start) in (0..18_u8).map(|step| (step % length, f64::from(step) * 0.1)) {
            let level = measure::level_db(&output[at(start + 0.035)..at(start + 0.1)]) + 9.0;
            if step == 3 {
                assert!(level < -100.0);
            } else {
                assert_near(
                    note_heard(&output, start + 0.06, start + 0.097, 64.0 + f64::from(step)),
                    64.0 + f64::from(step),
                    0.1,
                );
                assert_near(level, if step == 4 { -6.0 } else { 0.0 }, 0.5);
            }
        }
    }
}

#[test]
fn each_pick_starts_the_pattern_over_and_a_strum_is_one_pick() {
    let plucks = [strum(&[57], 0.37, 0.4), strum(&[57, 69, 76], 0.81, 0.6)].concat();
    let output =
        mono(&settings!(mode: Mode::Arpeggio, arp_restart: ArpRestart::Pick), &play(&plucks, 1.5, RATE, 1));
    for (pick, step, note) in [(0.37, 0.0, 57.0), (0.37, 1.0, 61.0), (0.81, 0.0, 57.0), (0.81, 1.0, 61.0)] {
        let start = pick + 0.25 * step;
        assert_near(note_heard(&output, start + 0.012, start + 0.1, note), note, 0.3);
    }
    assert_near(note_heard(&output, 1.0, 1.055, 57.0), 57.0, 0.3);
}

#[test]
fn random_order_plays_the_whole_chord_and_repeats_on_every_render() {
    let first = steps(ArpChord::Major, ArpOrder::Random, 24);
    assert_eq!(first, steps(ArpChord::Major, ArpOrder::Random, 24));
    assert_eq!(first.iter().copied().collect::<std::collections::BTreeSet<_>>(), [0, 4, 7, 12].into());
    assert_ne!(first[..20], first[4..]);
}

#[test]
fn the_gate_opens_on_the_grid_at_every_rate() {
    let beats =
        [1.5, 1.0, 0.75, 2.0 / 3.0, 0.5, 0.375, 1.0 / 3.0, 0.25, 0.1875, 1.0 / 6.0, 0.125, 1.0 / 12.0];
    for (&rate, beats) in ArpRate::ALL.iter().zip(beats) {
        let step_s = beats * 60.0 / 133.0;
        let settings =
            settings!(mode: Mode::Arpeggio, arp_rate: rate, arp_gate_percent: 40.0, tempo_bpm: 133.0);
        let output = mono(&settings, &sine(330.0, 0.3 + 4.0 * step_s));
        let first = (0.2 / step_s).ceil();
        for step in [first, first + 1.0, first + 2.0] {
            let around = &output[LATENCY..][at((step - 0.3) * step_s)..at((step + 0.7) * step_s)];
            assert_near(1000.0 * measure::centre_of_energy(around) / RATE, 500.0 * step_s, 1.0);
            let open_s = 10f64.powf(measure::level_db(around) / 10.0) / 0.125 * step_s;
            // Two straight edges of 6 ms lose 2 ms of energy.
            assert_near(1000.0 * open_s, 400.0 * step_s - 2.0, 2.0);
        }
    }
}

#[test]
fn the_gate_does_not_click_even_while_it_is_automated() {
    let mut random = fastrand::Rng::with_seed(2);
    let output = automated(&sine(110.0, 2.0), 3001, |_| {
        let rate = *random.choice(ArpRate::ALL).unwrap();
        settings!(mode: Mode::Arpeggio, arp_rate: rate, arp_gate_percent: random.u8(5..=100).into())
    });
    assert!(click_db(&output[at(0.2)..]) < -45.0, "{:.1} dB", click_db(&output[at(0.2)..]));
}
