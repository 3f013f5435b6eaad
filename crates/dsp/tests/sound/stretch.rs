//! Stretching and shifting recordings.

use fretshift_dsp::{Complex32, Method, Stretch, Stretcher, WindowShape, stretch, stretch_frames};
use fretshift_testkit::measure::{centre_of_energy, click_db, difference_db, level_db, level_range_db, peak};
use proptest::prelude::*;

use crate::formants::{AH, formants_heard, vowel};
use crate::*;

macro_rules! options {
    ($factor:expr, $semitones:expr $(, $field:ident: $value:expr)*) => {{
        #[allow(unused_mut)]
        let mut options = Stretch::new($factor, $semitones);
        $(options.$field = $value;)*
        options
    }};
}

fn stretched(input: &[f32], options: &Stretch) -> Vec<f32> {
    stretch(&[input], RATE, options).unwrap().remove(0)
}

fn middle(audio: &[f32]) -> &[f32] {
    &audio[audio.len() / 4..audio.len() * 3 / 4]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: prop::test_runner::RngSeed::Fixed(5), ..Default::default() })]

    #[test]
    fn a_note_lands_on_its_pitch_at_its_level_and_length(
        hertz in 80.0..2000.0, octaves in -2.0..2.0_f64, semitones in -24.0..24.0, method in prop::sample::select(Method::ALL),
    ) {
        let input = sine(hertz, 0.8 / octaves.exp2().min(1.0));
        let output = stretched(&input, &options!(octaves.exp2(), semitones, method: method));
        assert_eq!(output.len(), (input.len() as f64 * octaves.exp2()).round() as usize);
        let tolerance_cents = if method == Method::Vocoder { 0.1 } else { 3.0 };
        assert_pitch(Spectrum::of(middle(&output), RATE).strongest(), hertz * ratio(semitones as f32), tolerance_cents);
        assert_near(level_db(middle(&output)), level_db(&input), 0.3);
    }

    #[test]
    fn any_length_rate_and_window_gives_the_exact_length_whatever_the_blocks(
        length in 0..6000_usize, block in 1..3000_usize, rate in 1000.0..20_000.0, window in prop::option::of(16..700_usize),
        octaves in -2.0..2.0_f64, semitones in -24.0..24.0, method in prop::sample::select(Method::ALL),
        shape in prop::sample::select(WindowShape::ALL), is_half: bool,
    ) {
        let overlap = window.filter(|_| is_half).map(|window| window.div_ceil(2));
        let options = options!(octaves.exp2(), semitones, method: method, window: window, overlap: overlap, window_shape: shape);
        let input: Vec<f32> = noise(0.2, 0.5).iter().zip(0..length).map(|(sample, n)| sample / (1 + n % 900) as f32).collect();
        let whole = stretch(&[&input], rate, &options).unwrap();
        assert_eq!(whole[0].len(), (length as f64 * options.factor).round() as usize);
        assert!(whole[0].iter().all(|sample| sample.abs() < 1.5));

        let (mut stretcher, mut in_blocks) = (Stretcher::new(rate, 1, &options).unwrap(), vec![Vec::new()]);
        input.chunks(block).for_each(|block| stretcher.process(&[block], &mut in_blocks));
        stretcher.finish(&mut in_blocks);
        assert!(in_blocks == whole);
    }
}

#[test]
fn no_change_gives_the_input() {
    let input = melody(&[52.0, 59.0, 64.0], 0.2);
    for &method in Method::ALL {
        assert!(
            difference_db(&stretched(&input, &options!(1.0, 0.0, method: method)), &input) < -60.0,
            "{method:?}"
        );
    }
}

#[test]
fn a_chord_stays_clean_at_half_and_double_speed_unless_the_window_is_short() {
    let (input, plucks) = chord(&OPEN_E, 2.4);
    for factor in [0.5, 2.0] {
        let purity = |options: Stretch| {
            let output = stretched(&input, &options);
            spectrum(&output, 0.3 * factor, 0.3 * factor + 0.8)
                .purity_db(plucks.iter().flat_map(Pluck::partials))
        };
        let locked = purity(options!(factor, 0.0));
        assert!(locked > 26.0, "{locked:.1} dB at {factor}");
        assert!(purity(options!(factor, 0.0, window: Some(1024), overlap: Some(768))) < locked - 6.0);
    }
}

#[test]
fn phase_locking_keeps_the_level_of_a_slide() {
    let input = sung(1.5, |time| 52.0 + 8.0 * time);
    let loss_db = |phase_lock| {
        level_db(&input) - level_db(middle(&stretched(&input, &options!(2.0, 0.0, phase_lock: phase_lock))))
    };
    assert!(loss_db(true).abs() < 0.1 && loss_db(false) > 0.5, "{} and {} dB", loss_db(true), loss_db(false));
}

#[test]
fn an_attack_is_played_once_sharp_and_on_time() {
    let mut input = vec![0.0; at(1.0)];
    input[at(0.5)..at(0.501)].copy_from_slice(&sine(2000.0, 0.001));
    for &method in Method::ALL {
        for (factor, semitones) in
            [(0.25, 0.0), (0.5, -5.0), (1.0, 7.0), (2.0, 0.0), (4.0, -12.0), (4.0, 24.0)]
        {
            let output = stretched(&input, &options!(factor, semitones, method: method));
            let (start, length) = (at(0.5 * factor), at(0.001 / ratio(semitones as f32)));
            assert_near(centre_of_energy(&output), (start + length / 2) as f64, 12.0);
            assert_near(peak(&output).into(), 0.5, 0.06);
            let elsewhere =
                peak(&output[..start - at(0.002)]).max(peak(&output[start + length + at(0.002)..]));
            assert!(elsewhere < 0.005, "{elsewhere} at {factor}, {semitones}, {method:?}");
        }
    }
    assert!(peak(&stretched(&input, &options!(2.0, 0.0, sharp_attacks: false))) < 0.4);
}

#[test]
fn a_string_rings_on_through_another_strings_attack() {
    let mut input = sine(110.0, 1.2);
    input[at(0.6)..].iter_mut().zip(sine(3000.0, 0.6)).for_each(|(sum, high)| *sum += 0.5 * high);
    for factor in [0.5, 2.0] {
        let output = stretched(&input, &options!(factor, 0.0));
        // A mean over whole periods of the high string leaves the low one.
        let low: Vec<f32> =
            middle(&output).windows(16).map(|period| period.iter().sum::<f32>() / 16.0).collect();
        let (quietest, loudest) = level_range_db(&low, at(2.0 / 110.0));
        assert!(loudest - quietest < 1.0, "{quietest:.1} to {loudest:.1} dB at {factor}");
    }
}

#[test]
fn joins_do_not_click() {
    for &method in Method::ALL {
        for factor in [0.25, 0.8, 1.3, 4.0] {
            assert!(
                click_db(middle(&stretched(&sine(196.0, 1.0), &options!(factor, 0.0, method: method))))
                    < -80.0
            );
        }
    }
}

#[test]
fn linked_channels_keep_their_image() {
    let left = chord(&OPEN_E, 1.0).0;
    let other = melody(&[61.0], 1.0);
    let [sum, difference] =
        [1.0, -1.0].map(|sign| left.iter().zip(&other).map(|(a, b)| a + sign * b).collect::<Vec<_>>());
    for &method in Method::ALL {
        let image_error = |linked: bool| {
            let options = options!(1.5, -3.0, method: method, linked: linked);
            let output = stretch(&[&left, &sum, &difference], RATE, &options).unwrap();
            let mean: Vec<f32> = output[1].iter().zip(&output[2]).map(|(a, b)| (a + b) / 2.0).collect();
            difference_db(&mean, &output[0])
        };
        assert!(image_error(true) < -80.0 && image_error(false) > -30.0, "{method:?}");
    }
}

#[test]
fn a_partial_shifted_past_the_top_does_not_fold_back_and_one_below_it_is_kept() {
    assert!(level_db(middle(&stretched(&sine(13_000.0, 0.5), &options!(1.0, 12.0)))) < -90.0);
    assert_near(level_db(middle(&stretched(&sine(10_000.0, 0.5), &options!(1.0, 12.0)))), -9.0, 0.2);
}

#[test]
fn formants_stay_put_when_asked() {
    for semitones in [-7.0, 7.0] {
        let output = stretched(&vowel(AH, RATE), &options!(1.5, semitones, formants: true));
        for (heard, wanted) in
            formants_heard(&output[..at(0.8)], RATE, semitones as f32, AH[2]).into_iter().zip(AH)
        {
            assert_near(heard, wanted, 0.05 * wanted);
        }
    }
}

#[test]
fn a_callers_own_frames_give_what_their_sound_would() {
    let (input, size, hop) = (chord(&[52, 59], 0.512).0, 1024, 256);
    let transform = |samples: &[f32]| -> Vec<Complex32> {
        let sine_window = (0..).map(|n| (std::f32::consts::PI * n as f32 / size as f32).sin());
        let frame: Vec<f64> = samples.iter().zip(sine_window).map(|(a, b)| (a * b).into()).collect();
        measure::fft(&frame, size).iter().map(|bin| Complex32::new(bin.re as f32, bin.im as f32)).collect()
    };
    let frames: Vec<_> = input.windows(size).step_by(hop).map(transform).collect();
    let options =
        options!(1.25, 3.0, window: Some(size), overlap: Some(size - hop), window_shape: WindowShape::Sine);
    let (from_frames, from_sound) =
        (stretch_frames(&frames, RATE, &options).unwrap(), stretched(&input, &options));
    assert_eq!(from_frames.len(), from_sound.len());
    assert!(difference_db(middle(&from_frames), middle(&from_sound)) < -40.0);
    assert!(
        stretch_frames(&[&frames[0][1..]], RATE, &options)
            .unwrap_err()
            .to_string()
            .contains("513 or 1024 bins")
    );
}

#[test]
fn a_value_out_of_range_is_named_and_a_bad_sample_does_no_harm() {
    for (options, words) in [
        (options!(4.5, 0.0), "factor must be from 0.25 to 4, not 4.5"),
        (options!(f64::NAN, 0.0), "not NaN"),
        (options!(1.0, 25.0), "semitones"),
        (options!(1.0, 0.0, window: Some(8)), "window"),
        (options!(1.0, 0.0, window: Some(1024), overlap: Some(1024)), "from 512 to 1023"),
        (options!(1.0, 0.0, formants: true, method: Method::OverlapAdd), "formants"),
    ] {
        assert!(stretch(&[[0.0]], RATE, &options).unwrap_err().to_string().contains(words), "{words}");
    }
    assert!(stretch(&[&[0.0][..], &[]], RATE, &options!(1.0, 0.0)).is_err());
    let mut input = sine(220.0, 1.0);
    input[at(0.1)..][..3].copy_from_slice(&[f32::NAN, f32::INFINITY, 1e30]);
    let output = stretched(&input, &options!(2.0, 1.0));
    assert!(peak(&output) < 1.0 && spectrum(&output, 0.8, 1.6).purity_db([220.0 * ratio(1.0)]) > 60.0);
}
