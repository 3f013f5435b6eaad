//! Every instruction set that this processor has agrees with the portable code.

use std::cell::Cell;

use fearless_simd::{Level, dispatch};
use fretshift_riff::{hertz, play, strum};
use fretshift_testkit::measure::{Spectrum, difference_db, sine};

use super::{Burg, extrapolate};
use crate::{Choice, Engine, Layout, Response, Settings, Shifter};

const RATE: f64 = 48_000.0;

thread_local! {
    /// Stands in for the processor's own.
    pub(super) static LEVEL: Cell<Option<Level>> = const { Cell::new(None) };
}

/// The portable result, and that of each instruction set.
fn on_every_level<T>(work: impl Fn() -> T) -> (T, Vec<T>) {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let between = [best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
    #[cfg(target_arch = "aarch64")]
    assert!(best.as_neon().is_some());
    #[cfg(not(target_arch = "x86_64"))]
    let between = [None];
    let levels = [Level::baseline(), best].into_iter().chain(between.into_iter().flatten());
    let on = |level: Level| {
        LEVEL.set(Some(level));
        work()
    };
    (on(Level::fallback()), levels.map(on).collect())
}

fn shift(engine: Engine, mut audio: Vec<f32>) -> Vec<f32> {
    let mut shifter = Shifter::new(RATE, Layout::Mono, Response::Live).unwrap();
    shifter.set(&Settings { semitones: -3.0, engine, ..Settings::default() });
    shifter.process(&mut [&mut audio]);
    audio
}

#[test]
fn the_predictor_continues_a_chord_alike() {
    let chord = play(&strum(&[57, 61, 64], 0.0, 1.0), 0.2, 6000.0, 1).split_off(400);
    let (portable, others) = on_every_level(|| {
        let (mut burg, mut samples) = (Burg::new(&[1.0; 640], 256), chord.clone());
        dispatch!(super::level(), simd => {
            burg.fit(simd, [&chord[..640]].into_iter());
            extrapolate(simd, burg.polynomial(), &mut samples, 640);
        });
        samples.split_off(640)
    });
    assert!(difference_db(&portable, &chord[640..]) < -15.0);
    // Each set rounds in its own way through 256 stages. NEON, the only set on ARM, is the furthest off, at -55 dB.
    let most_db = if cfg!(target_arch = "aarch64") { -50.0 } else { -60.0 };
    for other in others {
        let difference = difference_db(&other, &portable);
        assert!(difference < most_db, "{difference:.1} dB");
    }
}

#[test]
fn a_tone_comes_out_alike_from_every_engine() {
    for &engine in Engine::ALL {
        let (portable, others) = on_every_level(|| shift(engine, sine(196.0, 0.5, RATE)));
        for other in others {
            let difference = difference_db(&other, &portable);
            assert!(difference < -40.0, "{engine:?}: {difference:.1} dB");
        }
    }
}

/// Rounding can move a valley, after which phases go their own way. What is heard stays the same.
#[test]
fn a_chords_strings_come_out_at_the_same_levels() {
    let notes = [40, 47, 52, 56, 59, 64];
    let (portable, others) = on_every_level(|| {
        let output = shift(Engine::Vocoder, play(&strum(&notes, 0.0, 1.2), 1.2, RATE, 1));
        let heard = Spectrum::of(&output[12_000..50_000], RATE);
        notes.map(|note| heard.partial_db(hertz(f64::from(note) - 3.0)))
    });
    for (level, wanted) in others.iter().flatten().zip(portable.iter().cycle()) {
        assert!((level - wanted).abs() < 0.1, "{level:.2} dB for {wanted:.2} dB");
    }
}
