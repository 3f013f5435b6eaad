//! Bad input, long runs and the audio thread's rules.

use fretshift_dsp::{FIELDS, Mode, Transport, Values};
use fretshift_testkit::allocations::heap_use;
use fretshift_testkit::measure::{level_db, peak};

use crate::*;

/// Every control at random, so a new one is covered as soon as it is declared.
pub fn any_settings(random: &mut fastrand::Rng) -> Settings {
    let mut settings = Settings::default();
    for field in FIELDS.all() {
        let number = match field.values {
            Values::List(names) => random.usize(..names.len()) as f32,
            Values::Switch => random.bool().into(),
            // Defaults and ends often take paths of their own. One in twenty is far out, or no number at all.
            Values::Range(min, max) => match random.usize(..60) {
                wild @ ..3 => [f32::NAN, f32::INFINITY, -1e30][wild],
                3..18 => field.get(&settings),
                18..24 => min,
                24..30 => max,
                _ => min + (max - min) * random.f32(),
            },
        };
        field.set(&mut settings, number);
    }
    // Mostly the voices are heard, reach whole intervals soon, and have a scale with wide gaps.
    if random.usize(..5) > 0 {
        settings.bypass = false;
        settings.glide_ms /= 20.0;
        settings.semitones = settings.semitones.round();
        settings.custom_scale = settings.custom_scale.map(|is_in| is_in && random.usize(..3) == 0);
    }
    settings
}

fn any_transport(random: &mut fastrand::Rng) -> Transport {
    let mut number = |size: f64| {
        [f64::NAN, f64::INFINITY, -1e300, 0.0].get(random.usize(..20)).copied().unwrap_or(size * random.f64())
    };
    let mut transport = Transport::default();
    (transport.tempo_bpm, transport.beat) = (Some(number(300.0)), Some(number(8.0)));
    transport.loop_beats = Some((number(4.0), number(8.0)));
    transport
}

#[test]
fn nothing_allocates_or_runs_away_whatever_is_played_and_set() {
    let mut random = fastrand::Rng::with_seed(11);
    for (rate, layout, response) in [
        (8_000.0, Layout::Stereo, Response::Studio),
        (44_100.0, Layout::MonoToStereo, Response::Fast),
        (48_000.0, Layout::Stereo, Response::Live),
        (192_000.0, Layout::Mono, Response::Live),
    ] {
        let mut shifter = Shifter::new(rate, layout, response).unwrap();
        let mut left = fretshift_riff::riff(rate)[..(4.0 * rate) as usize].to_vec();
        let mut right: Vec<f32> =
            (0..left.len()).map(|n| if n / 9000 % 2 == 0 { random.f32() - 0.5 } else { 0.0 }).collect();
        let used = heap_use(|| {
            let mut start = 0;
            while start < left.len() {
                let (count, size) = *random.choice(&[(800, 1), (1, 64), (1, 2000), (1, 5000)]).unwrap();
                for _ in 0..count {
                    let end = left.len().min(start + size);
                    shifter.set(&any_settings(&mut random));
                    shifter.follow(&any_transport(&mut random));
                    shifter.midi(&[random.u8(0x80..), random.u8(..), random.u8(..130)]);
                    shifter.process(&mut [&mut left[start..end], &mut right[start..end]]);
                    start = end;
                }
                if random.usize(..30) == 0 {
                    shifter.reset();
                }
            }
        });
        assert_eq!(used.calls, 0, "at {rate} Hz");
        assert!(
            peak(&left).max(peak(&right)) < 10.0
                && left.iter().chain(&right).all(|sample| sample.is_finite())
        );
    }
}

#[test]
fn one_bad_sample_is_forgotten_within_a_third_of_a_second() {
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30, f32::MAX, 999.0] {
        for settings in [settings!(semitones: -12.0), settings!(mode: Mode::Bass), settings!(bypass: true)] {
            let mut input = sine(440.0, 1.0);
            input[at(0.3)] = bad;
            let output = mono(&settings, &input);
            assert!(output.iter().all(|sample| sample.is_finite()));
            let purity = spectrum(&output, 0.6, 1.0).purity_db([if settings.bypass { 440.0 } else { 220.0 }]);
            assert!(purity > 55.0, "{bad}: {purity:.1} dB");
        }
    }
}

#[test]
fn full_scale_squares_steps_and_noise_stay_bounded() {
    let mut random = fastrand::Rng::with_seed(5);
    let square = |period: usize| {
        (0..at(0.6)).map(|n| if n % period < period / 2 { 1.0 } else { -1.0 }).collect::<Vec<f32>>()
    };
    for input in [
        square(2),
        square(16),
        square(480),
        square(at(0.5)),
        (0..at(0.6)).map(|_| 2.0 * random.f32() - 1.0).collect(),
    ] {
        for semitones in [-24.0, -1.0, 24.0] {
            assert!(peak(&mono(&settings!(semitones: semitones), &input)) < 6.0);
        }
    }
}

#[test]
fn a_fading_tail_ends_in_true_silence_with_no_denormals() {
    let fading: Vec<f32> =
        sine(110.0, 2.5).iter().zip(0..).map(|(sample, n)| sample * (-n as f32 / 1000.0).exp()).collect();
    let cut_off = [sine(110.0, 0.5), vec![0.0; at(2.0)]].concat();
    for settings in every_sound() {
        for input in [&fading, &cut_off] {
            let mut shifter = shifter(Layout::Mono, &settings);
            let output = through(&mut shifter, input);
            assert!(output.iter().all(|sample| !sample.is_subnormal()));
            assert_eq!(peak(&output[at(0.5) + shifter.tail()..]), 0.0, "{settings:?}");
        }
    }
}

/// Denormals are what makes the CPU rise in a fade, and an x86 processor raises a flag when it makes one.
///
/// Its flag for reading one is no use here. Optimised code may work on the unset bits of a `None` before it tests for
/// one, and so raises that flag by chance.
#[cfg(target_arch = "x86_64")]
#[test]
fn a_fading_tail_is_not_worked_on_in_denormals() {
    fn take_denormal_flag() -> bool {
        const FLAG: u32 = 1 << 4;
        let mut status = 0_u32;
        // SAFETY: this reads the status register, and changes nothing in it but a sticky flag.
        unsafe {
            std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut status);
            std::arch::asm!("ldmxcsr [{}]", in(reg) &(status & !FLAG));
        }
        status & FLAG != 0
    }
    std::hint::black_box(std::hint::black_box(1e-30_f32) * 1e-11);
    assert!(take_denormal_flag());

    let (note, _) = chord(&[45], 3.0);
    let fading: Vec<f32> =
        note.iter().zip(0..).map(|(sample, n)| sample * (-n as f32 / 4000.0).exp()).collect();
    for settings in every_sound() {
        let mut shifter = shifter(Layout::Mono, &settings);
        take_denormal_flag();
        let slow = fading
            .clone()
            .chunks_mut(128)
            .map(|hop| shifter.process(&mut [hop]))
            .filter(|()| take_denormal_flag())
            .count();
        assert!(slow < 12, "{slow} hops of 1125 with {settings:?}");
    }
}

#[test]
fn the_last_second_of_an_hour_is_as_clean_as_the_first() {
    // The lowest rate has as many hops in an hour as any other, and the fewest samples.
    let mut shifter = Shifter::new(8_000.0, Layout::Mono, Response::Live).unwrap();
    shifter.set(&settings!(semitones: 7.0));
    let second = measure::sine(441.0, 1.0, 8_000.0);
    let mut seconds = (0..3600).map(|_| through(&mut shifter, &second));
    let (first, last) = (seconds.nth(1).unwrap(), seconds.nth(3597).unwrap());
    let purity = |audio: &[f32]| Spectrum::of(audio, 8_000.0).purity_db([441.0 * ratio(7.0)]);
    assert!(
        purity(&last) > 55.0 && purity(&last) > purity(&first) - 1.0,
        "{} then {}",
        purity(&first),
        purity(&last)
    );
    assert_pitch(Spectrum::of(&last, 8_000.0).strongest(), 441.0 * ratio(7.0), 0.05);
    assert_near(level_db(&last), level_db(&first), 0.01);
}
