//! Bad input, long runs and the audio thread's rules.

use fretshift_dsp::{Choice, Mode, Transport};
use fretshift_rig::allocations::heap_use;
use fretshift_rig::measure::{level_db, peak};

use crate::*;

pub fn any_settings(random: &mut fastrand::Rng) -> Settings {
    fn pick<T: Choice>(random: &mut fastrand::Rng) -> T {
        *random.choice(T::ALL).unwrap()
    }
    // One number in twenty is far out of range, or no number at all.
    fn between(random: &mut fastrand::Rng, low: f32, high: f32) -> f32 {
        let wild = [f32::NAN, f32::INFINITY, -1e30].get(random.usize(..60)).copied();
        wild.unwrap_or(low + (high - low) * random.f32())
    }
    settings!(
        mode: pick(random),
        semitones: between(random, -24.0, 24.0).round(),
        fine_cents: between(random, -100.0, 100.0) * f32::from(random.bool()),
        pedal_percent: between(random, 0.0, 200.0),
        glide_ms: between(random, -20.0, 100.0),
        mix_percent: between(random, 0.0, 200.0),
        output_db: between(random, -12.0, 0.0),
        bypass: random.usize(..10) == 0,
        input: pick(random),
        spread_percent: between(random, -50.0, 100.0),
        root_db: between(random, -60.0, 6.0),
        sub_db: [(); 2].map(|()| between(random, -60.0, 6.0)),
        up_db: [(); 2].map(|()| between(random, -60.0, 6.0)),
        voice_db: std::array::from_fn(|_| between(random, -60.0, 6.0)),
        bass_tone_percent: between(random, 0.0, 100.0),
        arp_chord: pick(random),
        arp_order: pick(random),
        arp_rate: pick(random),
        arp_gate_percent: between(random, 5.0, 150.0),
        tempo_bpm: between(random, 30.0, 300.0),
        arp_restart: pick(random),
        arp_steps: random.u8(..20),
        step_semitones: std::array::from_fn(|_| between(random, -24.0, 24.0)),
        step_db: std::array::from_fn(|_| between(random, -60.0, 6.0)),
        lowest_note: random.bool(),
        engine: pick(random),
        formants_percent: between(random, -100.0, 150.0),
        formant_semitones: between(random, -12.0, 12.0) * f32::from(random.bool()),
        formant_detail: between(random, 16.0, 240.0),
        key: pick(random),
        scale: pick(random),
        custom_scale: std::array::from_fn(|_| random.usize(..5) == 0),
        voices: std::array::from_fn(|_| pick(random)),
        tune_speed_ms: between(random, -100.0, 400.0),
        tune_amount_percent: between(random, 0.0, 150.0),
        reference_hz: between(random, 415.0, 466.0),
        hysteresis_cents: between(random, 0.0, 50.0),
        bend_range: between(random, 0.0, 24.0),
    )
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
            peak(&left).max(peak(&right)) < 20.0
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
