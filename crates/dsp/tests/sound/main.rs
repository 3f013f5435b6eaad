//! What a player hears from the shifter.

mod arpeggio;
mod changes;
mod chord_finder;
mod chord_intervals;
mod detuned;
mod doubling;
mod drums;
mod echo;
mod engines;
mod expression;
mod filter;
mod footswitch;
mod formants;
mod freeze;
mod harmony;
mod midi;
mod modes;
mod noise_floor;
mod punch;
mod purity;
mod range;
mod reset;
mod robustness;
mod stereo;
mod stretch;
mod swell;
mod timing;
mod tracker;
mod tune;

use fretshift_dsp::{Choice, Engine, Follow, Layout, Mode, Response, Settings, Shifter};
use fretshift_riff::{Pluck, play, strum};
use fretshift_testkit::allocations::CountingAllocator;
use fretshift_testkit::known_fault::{KnownFault, Wanted};
use fretshift_testkit::measure::{self, Spectrum};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

const RATE: f64 = 48_000.0;
const LATENCY: usize = 384;
const OPEN_E: [u8; 6] = [40, 47, 52, 56, 59, 64];

/// The default settings with some fields changed.
#[macro_export]
macro_rules! settings {
    ($($field:ident: $value:expr),* $(,)?) => {{
        let mut settings = fretshift_dsp::Settings::default();
        $(settings.$field = $value;)*
        settings
    }};
}

/// Each mode, each engine and each texture but Freeze, which never ends, a tone down.
fn every_sound() -> Vec<Settings> {
    let modes = Mode::ALL.iter().map(|&mode| settings!(mode: mode, semitones: -2.0));
    let others = [
        settings!(engine: Engine::Splice, semitones: -2.0),
        settings!(engine: Engine::Synth, semitones: -2.0),
        settings!(formants_percent: 100.0, semitones: -2.0),
        settings!(mode: Mode::Bass, lowest_note: true),
        settings!(mode: Mode::Harmony, follow: Follow::Chords, semitones: -2.0),
        settings!(mode: Mode::Tune, follow: Follow::Chords, semitones: -2.0),
        settings!(range_high: 55, semitones: -2.0),
        settings!(swell_ms: 100.0, semitones: -2.0),
        settings!(detune_cents: 12.0, semitones: -2.0),
        settings!(mode: Mode::Octaver, filter_hz: 500.0, resonance_percent: 40.0, filter_envelope_percent: 30.0, semitones: -2.0),
        settings!(echo_db: -12.0, echo_time_ms: 60.0, echo_semitones: -1.0, semitones: -2.0),
    ];
    modes.chain(others).collect()
}

fn ratio(semitones: f32) -> f64 {
    (f64::from(semitones) / 12.0).exp2()
}

fn at(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

fn sine(hertz: f64, seconds: f64) -> Vec<f32> {
    measure::sine(hertz, seconds, RATE)
}

/// A strum after 50 ms of silence, and its strings.
fn chord(notes: &[u8], seconds: f64) -> (Vec<f32>, Vec<Pluck>) {
    let plucks = strum(notes, 0.05, seconds);
    (play(&plucks, seconds, RATE, 1), plucks)
}

/// A held tone with eight harmonics, whose MIDI note at each second is given.
fn sung(seconds: f64, note_at: impl Fn(f64) -> f64) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |n: usize| {
        phase += std::f64::consts::TAU * fretshift_riff::hertz(note_at(n as f64 / RATE)) / RATE;
        (1..=8)
            .map(f64::from)
            .map(|harmonic| 0.25 * (harmonic * phase + harmonic * harmonic).sin() / harmonic)
            .sum::<f64>() as f32
    };
    (0..at(seconds)).map(sample).collect()
}

/// Single notes of this length, one after another.
fn melody(notes: &[f64], each_s: f64) -> Vec<f32> {
    let plucks: Vec<Pluck> = notes
        .iter()
        .zip(0..)
        .map(|(&note, n)| Pluck { note, start_s: f64::from(n) * each_s, length_s: each_s })
        .collect();
    play(&plucks, each_s * notes.len() as f64, RATE, 1)
}

fn noise(seconds: f64, level: f32) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(9);
    (0..at(seconds)).map(|_| level * (2.0 * random.f32() - 1.0)).collect()
}

/// The MIDI note of the strongest partial within a fourth of `near`, in raw output.
fn note_heard(output: &[f32], from_s: f64, to_s: f64, near: f64) -> f64 {
    let [low, high] = [near - 5.0, near + 5.0].map(fretshift_riff::hertz);
    69.0 + measure::cents(spectrum(&output[LATENCY..], from_s, to_s).strongest_between(low, high), 440.0)
        / 100.0
}

fn spectrum(audio: &[f32], from_s: f64, to_s: f64) -> Spectrum {
    Spectrum::of(&audio[at(from_s)..at(to_s)], RATE)
}

/// Holds the G below middle C, for MIDI mode. Tune would take that for its target, so it does not there.
fn shifter(layout: Layout, settings: &Settings) -> Shifter {
    let mut shifter = Shifter::new(RATE, layout, Response::Live).unwrap();
    shifter.set(settings);
    if settings.mode == Mode::Midi {
        shifter.midi(&[0x90, 55, 127]);
    }
    shifter
}

fn through(shifter: &mut Shifter, input: &[f32]) -> Vec<f32> {
    let mut audio = input.to_vec();
    shifter.process(&mut [&mut audio]);
    audio
}

fn mono(settings: &Settings, input: &[f32]) -> Vec<f32> {
    through(&mut shifter(Layout::Mono, settings), input)
}

fn two_channels(layout: Layout, settings: &Settings, left: &[f32], right: &[f32]) -> [Vec<f32>; 2] {
    let (mut left, mut right) = (left.to_vec(), right.to_vec());
    shifter(layout, settings).process(&mut [&mut left, &mut right]);
    [left, right]
}

/// Plays mono input with the settings that `settings_at` returns for each block's first sample.
fn automated(input: &[f32], block: usize, mut settings_at: impl FnMut(usize) -> Settings) -> Vec<f32> {
    let mut shifter = shifter(Layout::Mono, &Settings::default());
    let mut audio = input.to_vec();
    for (index, samples) in audio.chunks_mut(block).enumerate() {
        let settings = settings_at(index * block);
        shifter.set(&settings);
        shifter.midi(&[if settings.mode == Mode::Midi { 0x90 } else { 0x80 }, 55, 127]);
        shifter.process(&mut [samples]);
    }
    audio
}

#[track_caller]
fn assert_pitch(hertz: f64, wanted_hz: f64, tolerance_cents: f64) {
    let error = measure::cents(hertz, wanted_hz);
    assert!(error.abs() <= tolerance_cents, "{hertz:.2} Hz is {error:.2} cents from {wanted_hz:.2} Hz");
}

#[track_caller]
fn assert_near(value: f64, wanted: f64, tolerance: f64) {
    assert!((value - wanted).abs() <= tolerance, "{value:.2} is not within {tolerance} of {wanted:.2}");
}
