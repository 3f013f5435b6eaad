//! Filter, Resonance and Filter Envelope.

use fretshift_testkit::measure::{click_db, level_db, peak};

use crate::*;

#[test]
fn it_is_3_db_down_at_its_corner_and_falls_12_db_an_octave_at_any_rate() {
    for rate in [8_000.0, 44_100.0, 192_000.0] {
        let gain_db = |hertz: f64, resonance_percent: f32| {
            let (mut shifter, input) =
                (Shifter::new(rate, Layout::Mono, Response::Live).unwrap(), measure::sine(hertz, 0.4, rate));
            shifter.set(&settings!(filter_hz: 200.0, resonance_percent: resonance_percent));
            level_db(&through(&mut shifter, &input)[input.len() / 2..]) - level_db(&input)
        };
        for (hertz, wanted_db) in [(50.0, 0.0), (200.0, -3.0), (800.0, -24.1)] {
            assert_near(gain_db(hertz, 0.0), wanted_db, 0.6);
        }
        assert_near(gain_db(200.0, 100.0) - gain_db(50.0, 100.0), 19.5, 1.0);
    }
}

#[test]
fn the_root_and_the_dry_guitar_pass_by_it() {
    for (engine, semitones, detune_cents) in [
        (Engine::Vocoder, 0.0, 0.0),
        (Engine::Vocoder, -2.0, 0.0),
        (Engine::Vocoder, 0.0, 10.0),
        (Engine::Splice, 2.0, 0.0),
    ] {
        let mut settings = settings!(mode: Mode::Octaver, engine: engine, semitones: semitones, detune_cents: detune_cents, mix_percent: 80.0);
        let open = spectrum(&mono(&settings, &sine(1600.0, 1.0)), 0.3, 1.0);
        settings.filter_hz = 200.0;
        let closed = spectrum(&mono(&settings, &sine(1600.0, 1.0)), 0.3, 1.0);
        let change = |hertz: f64| {
            closed.band_db(hertz - 30.0, hertz + 30.0) - open.band_db(hertz - 30.0, hertz + 30.0)
        };
        assert_near(change(1600.0), 0.0, 0.1);
        assert_near(change(1600.0 * ratio(semitones)), 0.0, 0.1);
        assert!(change(800.0 * ratio(semitones)) < -20.0);
    }
}

#[test]
fn picking_opens_or_closes_it_whatever_the_inputs_gain() {
    let treble = |gain: f32, filter_hz: f32, depth: f32, from_s: f64| {
        let input: Vec<f32> = chord(&[45], 2.0).0.iter().map(|sample| gain * sample).collect();
        let output =
            mono(&settings!(filter_hz: filter_hz, filter_envelope_percent: depth), &input).split_off(LATENCY);
        let [before, after] =
            [&input, &output].map(|audio| spectrum(audio, from_s, from_s + 0.1).band_db(1000.0, 1500.0));
        after - before
    };
    for gain in [2.0, 0.2] {
        assert!(treble(gain, 200.0, 100.0, 0.05) > -3.0 && treble(gain, 200.0, 100.0, 1.5) < -20.0);
        assert!(treble(gain, 3000.0, -100.0, 0.05) < -20.0 && treble(gain, 3000.0, -100.0, 1.5) > -3.0);
    }
}

#[test]
fn a_pedals_steps_and_turning_it_on_and_off_make_no_zipper() {
    let output = automated(&sine(220.0, 3.0), 480, |sample| {
        let step = (sample / 480 % 100) as f32;
        let filter_hz = if step > 90.0 { 20_000.0 } else { 100.0 * (step / 16.0).exp2() };
        settings!(filter_hz: filter_hz, resonance_percent: (sample / 4800 * 17 % 101) as f32)
    });
    assert!(click_db(&output[at(0.2)..]) < -55.0, "{:.1} dB", click_db(&output[at(0.2)..]));
}

#[test]
fn it_is_stable_at_any_setting_and_rate_and_silent_within_the_tail() {
    let mut random = fastrand::Rng::with_seed(3);
    for rate in [8_000.0, 48_000.0, 384_000.0] {
        let mut shifter = Shifter::new(rate, Layout::Mono, Response::Fast).unwrap();
        for _ in 0..300 {
            let (filter_hz, depth) = (100.0 * 200f32.powf(random.f32()), 200.0 * random.f32() - 100.0);
            shifter.set(
                &settings!(filter_hz: filter_hz, resonance_percent: 100.0, filter_envelope_percent: depth),
            );
            let hiss: Vec<f32> = (0..random.usize(1..300)).map(|_| random.f32() - 0.5).collect();
            assert!(peak(&through(&mut shifter, &hiss)) < 4.0);
        }
        shifter.set(&settings!(filter_hz: 100.0, resonance_percent: 100.0));
        through(&mut shifter, &measure::sine(100.0, 0.3, rate));
        let tail = shifter.tail();
        assert_eq!(peak(&through(&mut shifter, &vec![0.0; tail + 100])[tail..]), 0.0);
    }
}
