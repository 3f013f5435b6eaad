//! After a reset, a shifter plays as a new one does, sample for sample.

use fretshift_dsp::{FIELDS, Status, Transport};
use fretshift_testkit::measure::peak;

use crate::robustness::any_settings;
use crate::*;

/// A sound with some controls at random: mostly a few, so that it is still heard, and sometimes all.
fn varied(sound: &Settings, random: &mut fastrand::Rng) -> Settings {
    let (wild, share, mut settings) = (any_settings(random), random.f32().powi(3), *sound);
    for field in FIELDS.all().filter(|_| random.f32() < share) {
        field.set(&mut settings, field.get(&wild));
    }
    settings
}

/// Plays a piece of `guitar` that starts within a note, and moves controls meanwhile.
/// The seed decides everything. Returns both channels, and what a display would have shown.
fn perform(
    shifter: &mut Shifter,
    sound: &Settings,
    guitar: &[f32],
    rate: f64,
    seed: u64,
) -> ([Vec<f32>; 2], Vec<Status>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let length = (rate * (0.05 + 0.6 * random.f64())) as usize;
    let level = *random.choice(&[1.0, 1.0, 0.1, 0.003]).unwrap();
    let mut piece = || -> Vec<f32> {
        let mut starts = std::iter::repeat_with(|| random.usize(..guitar.len() - length));
        let start = starts.find(|&start| peak(&guitar[start..start + 8]) > 0.01).unwrap();
        guitar[start..start + length].iter().map(|sample| level * sample).collect()
    };
    let (mut left, other) = (piece(), piece());
    let mut right = if random.bool() { other } else { left.clone() };
    let (mut shown, mut start) = (Vec::new(), 0);
    while start < length {
        if start == 0 || random.usize(..4) == 0 {
            shifter.set(&varied(sound, &mut random));
            shifter.midi(&[0x90, random.u8(40..70), 100]);
            shifter.midi(&[*random.choice(&[0x80, 0xB0, 0xE0]).unwrap(), 11, random.u8(..128)]);
        }
        if random.usize(..8) == 0 {
            let mut transport = Transport::default();
            (transport.tempo_bpm, transport.beat) =
                (Some(60.0 + 120.0 * random.f64()), Some(8.0 * random.f64()));
            shifter.follow(&transport);
        }
        let end = length.min(start + random.usize(1..rate as usize / 8));
        shifter.process(&mut [&mut left[start..end], &mut right[start..end]]);
        shown.push(shifter.status());
        start = end;
    }
    ([left, right], shown)
}

/// `FRETSHIFT_FUZZ_ROUNDS` makes it longer.
#[test]
fn a_reset_in_the_middle_of_playing_leaves_nothing_behind() {
    let mut random = fastrand::Rng::with_seed(3);
    let sounds = [every_sound(), vec![settings!(freeze: true)]].concat();
    for (rate, layout, response) in [
        (48_000.0, Layout::Mono, Response::Live),
        (44_100.0, Layout::Stereo, Response::Fast),
        (16_000.0, Layout::MonoToStereo, Response::Studio),
    ] {
        let (guitar, new) = (fretshift_riff::riff(rate), || Shifter::new(rate, layout, response).unwrap());
        let mut used = new();
        for sound in sounds.iter().flat_map(|sound| vec![sound; fretshift_testkit::fuzz::rounds(3)]) {
            let seed = random.u64(..);
            used.reset();
            let [again, first] =
                [&mut used, &mut new()].map(|shifter| perform(shifter, sound, &guitar, rate, seed));
            let mut pairs = again.0.iter().flatten().zip(first.0.iter().flatten());
            let index = pairs.position(|(again, first)| again != first);
            assert_eq!(index, None, "the first sample that differs, at {rate} Hz with seed {seed}");
            assert_eq!(again.1, first.1, "at {rate} Hz with seed {seed}");
        }
    }
}

#[test]
fn a_swell_after_a_reset_has_none_of_the_last_chord() {
    let settings = settings!(swell_ms: 200.0, semitones: -2.0);
    let (mut used, note) = (shifter(Layout::Mono, &settings), sine(330.0, 0.3));
    through(&mut used, &chord(&OPEN_E, 0.5).0[..at(0.3)]);
    used.reset();
    assert!(through(&mut used, &note) == mono(&settings, &note));
}

#[test]
fn a_reset_leaves_nothing_behind() {
    let (input, _) = chord(&OPEN_E, 0.4);
    let mut random = fastrand::Rng::with_seed(3);
    let mut used = shifter(Layout::Mono, &Settings::default());
    for _ in 0..40 {
        let settings = any_settings(&mut random);
        used.set(&settings);
        used.reset();
        if settings.mode == Mode::Midi {
            used.midi(&[0x90, 55, 127]);
        }
        assert!(through(&mut used, &input[77..]) == mono(&settings, &input[77..]), "{settings:?}");
    }
}
