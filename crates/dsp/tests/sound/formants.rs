//! Keeping and moving the spectral envelope.

use fretshift_testkit::measure::{level_db, peak};

use crate::*;

const PITCH_HZ: f64 = 115.0;
pub const AH: [f64; 3] = [700.0, 1220.0, 2600.0];

/// The amplitude that a throat with these formants gives a harmonic.
fn throat(formants: [f64; 3], hertz: f64) -> f64 {
    let resonance =
        |formant: f64| 1.0 / (1.0 - (hertz / formant).powi(2)).hypot(hertz * 110.0 / formant.powi(2));
    formants.map(resonance).iter().product::<f64>() / (1.0 + hertz / 300.0)
}

pub fn vowel(formants: [f64; 3], rate: f64) -> Vec<f32> {
    let harmonics =
        (1..45).map(f64::from).map(|n| (n * PITCH_HZ, 0.03 * throat(formants, n * PITCH_HZ), n * n));
    let harmonics: Vec<_> = harmonics.collect();
    let sample = |time: f64| {
        harmonics
            .iter()
            .map(|(hertz, level, phase)| level * (std::f64::consts::TAU * hertz * time + phase).sin())
            .sum::<f64>()
    };
    (0..(0.6 * rate) as usize).map(|n| sample(n as f64 / rate) as f32).collect()
}

/// The first two formants of the throat that best explains the harmonics below 2.2 kHz.
pub fn formants_heard(output: &[f32], rate: f64, semitones: f32, third: f64) -> [f64; 2] {
    let heard = Spectrum::of(&output[output.len() / 2..], rate);
    let harmonics =
        (1..).map(|n| f64::from(n) * PITCH_HZ * ratio(semitones)).take_while(|&hertz| hertz < 2200.0);
    let levels: Vec<(f64, f64)> = harmonics.map(|hertz| (hertz, heard.partial_db(hertz))).collect();
    let misfit = |[first, second]: [f64; 2]| {
        let errors =
            levels.iter().map(|&(hertz, level)| level - 20.0 * throat([first, second, third], hertz).log10());
        errors.clone().map(|error| error * error).sum::<f64>()
            - errors.sum::<f64>().powi(2) / levels.len() as f64
    };
    let pairs = (30..120).flat_map(|first| {
        (first + 10..210).map(move |second| [first, second].map(|tens| f64::from(tens) * 10.0))
    });
    pairs.map(|pair| (misfit(pair), pair)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

#[track_caller]
fn assert_formants(settings: &Settings, formants: [f64; 3], rate: f64, moved_by: f32) {
    let mut shifter = Shifter::new(rate, Layout::Mono, Response::Live).unwrap();
    shifter.set(settings);
    let input = vowel(formants, rate);
    let output = through(&mut shifter, &input);
    let wanted = formants.map(|formant| formant * ratio(moved_by));
    for (heard, wanted) in
        formants_heard(&output, rate, settings.semitones, wanted[2]).into_iter().zip(wanted)
    {
        assert_near(heard, wanted, 0.05 * wanted);
    }
    assert_near(level_db(&output[output.len() / 2..]), level_db(&input), 1.5);
}

#[test]
fn a_vowel_shifted_a_fifth_either_way_keeps_its_formants_at_every_sample_rate() {
    for semitones in [-7.0, 7.0] {
        let settings = settings!(semitones: semitones, formants_percent: 100.0);
        for rate in [22_050.0, RATE, 96_000.0] {
            assert_formants(&settings, AH, rate, 0.0);
        }
        assert_formants(&settings, [500.0, 1500.0, 2500.0], RATE, 0.0);
    }
}

#[test]
fn formants_can_follow_the_pitch_wholly_or_half_way_or_move_alone() {
    assert_formants(&settings!(semitones: 6.0), AH, RATE, 6.0);
    assert_formants(&settings!(semitones: 6.0, formants_percent: 50.0), AH, RATE, 3.0);
    assert_formants(&settings!(formant_semitones: 4.0), AH, RATE, 4.0);
    assert_formants(&settings!(formant_semitones: -4.0), AH, RATE, -4.0);
}

#[test]
fn too_little_detail_loses_the_formants() {
    let coarse = settings!(semitones: 7.0, formants_percent: 100.0, formant_detail: 16.0);
    assert!(formants_heard(&mono(&coarse, &vowel(AH, RATE)), RATE, 7.0, AH[2])[0] > 1.2 * AH[0]);
}

#[test]
fn silence_noise_and_hiss_are_never_boosted() {
    for (semitones, formant_semitones) in [(-12.0, 0.0), (7.0, 0.0), (0.0, 12.0), (0.0, -12.0), (-24.0, 12.0)]
    {
        let plain = settings!(semitones: semitones);
        let kept =
            settings!(semitones: semitones, formants_percent: 100.0, formant_semitones: formant_semitones);
        assert_eq!(peak(&mono(&kept, &vec![0.0; at(0.2)])), 0.0);
        for level in [1e-5, 0.3] {
            assert!(level_db(&mono(&kept, &noise(0.5, level))) < level_db(&noise(0.5, level)) + 0.5);
        }
        let hissing: Vec<f32> =
            vowel(AH, RATE).iter().zip(noise(0.6, 1e-3)).map(|(voice, hiss)| voice + hiss).collect();
        let hiss = |settings| {
            spectrum(&mono(settings, &hissing), 0.3, 0.6)
                .band_db(6000.0 * ratio(semitones), 11_000.0 * ratio(semitones))
        };
        assert!(
            hiss(&kept) < hiss(&plain) + 1.0,
            "{semitones}, {formant_semitones}: {} and {}",
            hiss(&kept),
            hiss(&plain)
        );
    }
}
