//! Detune.

use fretshift_testkit::measure::level_db;

use crate::*;

#[test]
fn each_voice_is_doubled_by_the_stated_cents_and_spread_pans_the_pair_apart() {
    for (engine, semitones, cents) in [
        (Engine::Vocoder, 0.0, 5.0),
        (Engine::Vocoder, -7.0, 30.0),
        (Engine::Splice, 3.0, 12.0),
        (Engine::Synth, 0.0, 20.0),
    ] {
        let (mut settings, input) =
            (settings!(engine: engine, semitones: semitones, detune_cents: cents), sine(660.0, 3.0));
        let (centre, together) = (660.0 * ratio(semitones), spectrum(&mono(&settings, &input), 0.5, 3.0));
        settings.spread_percent = 100.0;
        let sides = two_channels(Layout::MonoToStereo, &settings, &input, &input)
            .map(|side| spectrum(&side, 0.5, 3.0));
        for (side, sign) in sides.iter().zip([-1.0, 1.0]) {
            let (wanted, other) =
                (centre * ratio(sign * cents / 100.0), centre * ratio(-sign * cents / 100.0));
            assert_pitch(
                together.strongest_between(
                    wanted.min(centre) - f64::from(sign < 0.0),
                    wanted.max(centre) + f64::from(sign > 0.0),
                ),
                wanted,
                0.5,
            );
            assert_pitch(side.strongest(), wanted, 0.5);
            assert!(side.partial_db(other) < side.partial_db(wanted) - 30.0, "{engine:?}");
        }
    }
}

#[test]
fn the_level_stays_within_1_db_in_every_mode_at_any_amount() {
    let riff = &fretshift_riff::riff(RATE)[at(1.0)..at(5.0)];
    for (mut settings, cents) in every_sound()
        .into_iter()
        .filter(|settings| settings.detune_cents == 0.0)
        .zip([0.5, 4.0, 10.0, 30.0].into_iter().cycle())
    {
        let plain = level_db(&mono(&settings, riff));
        settings.detune_cents = cents;
        let change = level_db(&mono(&settings, riff)) - plain;
        assert!(change.abs() < 1.0, "{change:.2} dB with {settings:?}");
    }
}

#[test]
fn summed_to_mono_no_partial_is_notched_out() {
    let tone = sung(6.0, |_| 50.0);
    let [left, right] = two_channels(
        Layout::MonoToStereo,
        &settings!(detune_cents: 8.0, spread_percent: 100.0),
        &tone,
        &tone,
    );
    let sum: Vec<f32> = left.iter().zip(right).map(|(left, right)| (left + right) / 2.0).collect();
    let (before, after) = (spectrum(&tone, 0.5, 6.0), spectrum(&sum, 0.5, 6.0));
    for hertz in (1..=8).map(|harmonic| f64::from(harmonic) * fretshift_riff::hertz(50.0)) {
        // Two sides that differ lose 3 dB in mono, at every frequency alike.
        assert_near(
            after.band_db(hertz - 30.0, hertz + 30.0) - before.band_db(hertz - 30.0, hertz + 30.0),
            -3.0,
            0.7,
        );
    }
}

#[test]
fn a_chords_notes_are_doubled_at_their_own_intervals() {
    let settings = settings!(mode: Mode::Harmony, follow: Follow::Chords, root_db: -48.0, detune_cents: 25.0, spread_percent: 100.0);
    let input = chord(&[50, 55], 2.0).0;
    let [left, _] =
        two_channels(Layout::MonoToStereo, &settings, &input, &input).map(|side| spectrum(&side, 0.5, 1.9));
    for (note, cents) in [53.0, 59.0].into_iter().flat_map(|note| [(note, -0.25), (note, 0.25)]) {
        let wanted = fretshift_riff::hertz(note + cents);
        assert_pitch(left.strongest_between(0.99 * wanted, 1.01 * wanted), wanted, 3.0);
    }
}
