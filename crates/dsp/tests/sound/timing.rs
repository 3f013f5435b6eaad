//! Latency, sample rates and block sizes.

use fretshift_dsp::{Choice, Mode};
use fretshift_testkit::measure::{centre_of_energy, difference_db, peak};

use crate::*;

#[test]
fn no_shift_is_the_input_delayed() {
    let (input, _) = chord(&OPEN_E, 0.3);
    for &response in Response::ALL {
        let mut shifter = Shifter::new(RATE, Layout::Mono, response).unwrap();
        let output = through(&mut shifter, &input);
        assert_eq!(output[shifter.latency()..], input[..input.len() - shifter.latency()]);
    }
}

#[test]
fn after_a_shift_and_back_the_output_is_the_input_again() {
    let (input, _) = chord(&OPEN_E, 1.0);
    for away in [
        settings!(semitones: 7.0),
        settings!(fine_cents: -3.0),
        settings!(mode: Mode::Bass),
        settings!(mode: Mode::Major),
    ] {
        let output =
            automated(&input, 64, |sample| if sample < at(0.5) { away } else { Settings::default() });
        assert!(difference_db(&output[at(0.6) + LATENCY..], &input[at(0.6)..]) < -100.0);
    }
}

#[test]
fn a_click_comes_out_at_the_reported_latency_wet_and_dry() {
    for &response in Response::ALL {
        for semitones in -24..=24 {
            let sample = at(0.05) + 5 * (semitones + 24) as usize;
            let mut input = vec![0.0; at(0.15)];
            input[sample] = 1.0;
            let mut shifter = Shifter::new(RATE, Layout::Mono, response).unwrap();
            shifter.set(&settings!(semitones: semitones as f32, mix_percent: 50.0));
            let mut wet = through(&mut shifter, &input);
            let due = sample + shifter.latency();
            wet[due] -= 0.5;
            let wet_peak = peak(&wet);
            assert!(wet_peak > 0.03, "{response:?} at {semitones} has no wet click");
            let loudest = wet.iter().position(|sample| sample.abs() == wet_peak).unwrap();
            assert!(loudest.abs_diff(due) <= at(0.0005), "{response:?} at {semitones}: {loudest}, not {due}");
        }
    }
}

#[test]
fn a_pick_attack_stays_sharp() {
    for note in [40, 52, 64] {
        let (input, _) = chord(&[note], 0.3);
        let input_peak = peak(&input);
        let first_over = |audio: &[f32], share: f32| {
            audio.iter().position(|sample| sample.abs() > share * input_peak).unwrap()
        };
        for semitones in [-12.0, -2.0, 7.0, 12.0] {
            let output = mono(&settings!(semitones: semitones), &input);
            for share in [0.25, 0.5] {
                let late_ms =
                    (first_over(&output, share) as f64 - (first_over(&input, share) + LATENCY) as f64) / RATE
                        * 1000.0;
                assert!(
                    late_ms.abs() < 3.0,
                    "note {note} at {semitones} reaches {share} of its peak {late_ms:.1} ms late"
                );
            }
        }
    }
}

const RATES: [f64; 11] = [
    8_000.0, 11_025.0, 12_345.6, 16_000.0, 22_050.0, 32_000.0, 44_100.0, 88_200.0, 96_000.0, 192_000.0,
    384_000.0,
];

/// A tone that swells and fades, before and after it is shifted a fourth down.
struct Burst {
    input: Vec<f32>,
    output: Vec<f32>,
    reported_ms: f64,
    /// How far the delay of its centre is from the reported latency.
    error_ms: f64,
}

impl Burst {
    fn shifted(rate: f64, response: Response) -> Self {
        let mut input = measure::sine(440.0, 0.4, rate);
        let length = input.len() as f32;
        input
            .iter_mut()
            .zip(0..)
            .for_each(|(sample, n)| *sample *= (n as f32 / length * std::f32::consts::PI).sin());
        input.resize(input.len() * 5 / 4, 0.0);
        let mut shifter = Shifter::new(rate, Layout::Mono, response).unwrap();
        shifter.set(&settings!(semitones: -5.0));
        let output = through(&mut shifter, &input);
        let reported_ms = shifter.latency() as f64 * 1000.0 / rate;
        let delay_ms = (centre_of_energy(&output) - centre_of_energy(&input)) * 1000.0 / rate;
        Self { input, output, reported_ms, error_ms: (delay_ms - reported_ms).abs() }
    }
}

#[test]
fn pitch_and_delay_are_the_same_at_every_sample_rate() {
    for rate in RATES {
        for (response, latency_ms) in
            [(Response::Fast, 2.67), (Response::Live, 8.0), (Response::Studio, 16.0)]
        {
            let Burst { input, output, reported_ms, error_ms } = Burst::shifted(rate, response);
            assert!((0.93 * latency_ms..=latency_ms).contains(&reported_ms), "{reported_ms} ms at {rate} Hz");
            assert_pitch(Spectrum::of(&output, rate).strongest(), 440.0 * ratio(-5.0), 0.5);
            assert_near(measure::level_db(&output), measure::level_db(&input), 0.2);
            let is_known_fault = response == Response::Fast || rate == 44_100.0;
            assert!(is_known_fault || error_ms <= 0.3, "{error_ms:.2} ms off at {rate} Hz, {response:?}");
        }
    }
}

/// A note that fades in and is shifted down lags the dry guitar by a fraction of a millisecond, because its start
/// is played as a slowed tape. It is too late at Fast at every rate, and at the other responses at 44.1 kHz.
#[test]
fn known_fault_a_note_that_fades_in_comes_late() {
    let wanted = Wanted::AtMost(0.3);
    let at_fast = RATES.map(|rate| Burst::shifted(rate, Response::Fast).error_ms);
    let at_44_1_khz =
        [Response::Live, Response::Studio].map(|response| Burst::shifted(44_100.0, response).error_ms);
    let worst = |errors: &[f64]| errors.iter().copied().max_by(f64::total_cmp).unwrap();
    KnownFault { what: "ms late at Fast", wanted, today: 0.56, tolerance: 0.05 }.check(worst(&at_fast));
    KnownFault { what: "ms late at 44.1 kHz", wanted, today: 0.33, tolerance: 0.03 }
        .check(worst(&at_44_1_khz));
}

#[test]
fn absurd_sample_rates_are_refused_by_name() {
    for rate in [0.0, -48_000.0, 1.0, 7_999.0, 384_001.0, 1e12, f64::INFINITY, f64::NAN] {
        let error = Shifter::new(rate, Layout::Stereo, Response::Live).err().unwrap();
        assert!(error.to_string().contains(&format!("{rate} Hz")));
    }
}

#[test]
fn the_samples_do_not_depend_on_the_block_size() {
    let (input, _) = chord(&OPEN_E, 0.8);
    let other: Vec<f32> = input.iter().rev().copied().collect();
    let mut random = fastrand::Rng::with_seed(7);
    let mut changes: Vec<_> =
        (0..40).map(|_| (random.usize(..input.len()), robustness::any_settings(&mut random))).collect();
    changes.sort_by_key(|(sample, _)| *sample);
    let render = |next_size: &mut dyn FnMut() -> usize| {
        let mut shifter = shifter(Layout::Stereo, &settings!(mode: Mode::Arpeggio, arp_gate_percent: 50.0));
        let (mut left, mut right, mut start) = (input.clone(), other.clone(), 0);
        while start < input.len() {
            for (sample, settings) in changes.iter().filter(|(sample, _)| *sample == start) {
                shifter.set(settings);
                shifter.midi(&[0x80 + *sample as u8 % 2 * 0x10, 50 + *sample as u8 % 5, 100]);
            }
            let next_change = changes.iter().map(|(sample, _)| *sample).find(|&sample| sample > start);
            let end = next_change.unwrap_or(input.len()).min(start + next_size());
            shifter.process(&mut [&mut left[start..end], &mut right[start..end]]);
            start = end;
        }
        [left, right]
    };
    let whole = render(&mut || input.len());
    assert!(peak(&whole[0]) > 0.05);
    for size in [1, 37, 441, 4096] {
        assert!(render(&mut || size) == whole, "blocks of {size}");
    }
    assert!(render(&mut || random.usize(0..700)) == whole, "random blocks");
}
