//! What the pictures show, worked out on the editor's thread from the metered sound.

use std::collections::VecDeque;

use fretshift_dsp::{ChordTracker, ForwardFft, Layout, PitchTracker, Settings, Status};
use fretshift_patch::control::Situation;
use fretshift_patch::meter::{InAndOut, MeterTap};

const FRAME_S: f64 = 0.17;
const TUNER_TOP_HZ: f64 = 400.0;
/// The pictures go dark when a host has sent no sound for this long.
const STALE_S: f64 = 0.5;
pub const FLOOR_DB: f32 = -96.0;
const FALL_DB_PER_S: f32 = 90.0;

/// What a level meter shows.
#[derive(Default)]
pub struct Level {
    /// The largest recent sample, up to 1.
    pub peak: f32,
    /// Whether a sample has reached full scale since the meter was last clicked.
    pub has_clipped: bool,
}

impl Level {
    fn add_peak(&mut self, peak: f32) {
        self.peak = self.peak.max(peak.min(1.0));
        self.has_clipped |= peak >= 1.0;
    }
}

struct Analyser {
    sample_rate: f64,
    tracker: PitchTracker,
    chord_tracker: ChordTracker,
    /// The latest output of each of the two one-pole stages in the tuner's low-pass.
    low_pass: [f32; 2],
    fft: ForwardFft,
    window: Vec<f32>,
    recent: InAndOut<VecDeque<f32>>,
}

impl Analyser {
    fn new(sample_rate: f64) -> Option<Self> {
        let tracker = PitchTracker::new(sample_rate).ok()?;
        let size = ((FRAME_S * sample_rate) as usize).next_power_of_two();
        // A Hann window, scaled so that a sine at full scale reads 0 dB.
        let window = (0..size)
            .map(|n| 4.0 / size as f32 * (std::f32::consts::PI * n as f32 / size as f32).sin().powi(2))
            .collect();
        Some(Self {
            sample_rate,
            tracker,
            chord_tracker: ChordTracker::new(sample_rate).ok()?,
            low_pass: [0.0; 2],
            fft: ForwardFft::new(size),
            window,
            recent: InAndOut { input: vec![0.0; size].into(), output: vec![0.0; size].into() },
        })
    }

    /// A string's upper partials are sharp, and would pull the tuner's needle with them.
    fn low_passed(&mut self, sound: &[f32]) -> Vec<f32> {
        let share = 1.0 - (-std::f64::consts::TAU * TUNER_TOP_HZ / self.sample_rate).exp() as f32;
        let filter = |&sample: &f32| {
            self.low_pass.iter_mut().fold(sample, |input, memory| {
                *memory += share * (input - *memory);
                *memory
            })
        };
        sound.iter().map(filter).collect()
    }

    /// Takes new sound, and returns the spectra of the latest frames.
    fn spectra_db(&mut self, new: &InAndOut<Vec<f32>>) -> InAndOut<Vec<f32>> {
        let Self { fft, window, recent, .. } = self;
        let mut levels_db = |recent: &mut VecDeque<f32>, new: &[f32]| {
            recent.extend(new);
            recent.drain(..new.len());
            for ((windowed, sample), weight) in fft.frame.iter_mut().zip(&*recent).zip(&*window) {
                *windowed = sample * weight;
            }
            let mut bins = fft.spectrum();
            fft.run(&mut bins);
            bins.iter().map(|bin| (10.0 * bin.norm_sqr().log10()).max(FLOOR_DB)).collect()
        };
        InAndOut {
            input: levels_db(&mut recent.input, &new.input),
            output: levels_db(&mut recent.output, &new.output),
        }
    }
}

pub struct Scope {
    pub tap: MeterTap,
    analyser: Option<Analyser>,
    last_reading_s: f64,
    pub levels: InAndOut<Level>,
    pub spectra_db: InAndOut<Vec<f32>>,
    pub bin_hz: f32,
    pub latency_ms: Option<f64>,
    pub status: Status,
    pub situation: Situation,
    /// The pitch of a single note, steadied for the tuner.
    pub tuner_hz: Option<f32>,
    /// The pitches that the note finder hears.
    chord_hz: Vec<f32>,
}

impl Scope {
    pub fn new(tap: MeterTap) -> Self {
        Self {
            tap,
            analyser: None,
            last_reading_s: 0.0,
            levels: Default::default(),
            spectra_db: Default::default(),
            bin_hz: 1.0,
            latency_ms: None,
            status: Status::default(),
            // CC 11 moves the Pedal control itself, so there is no expression apart from the patch.
            situation: Situation {
                layout: Layout::Stereo,
                controls_move: true,
                has_bends: true,
                has_expression: false,
                has_host_tempo: false,
            },
            tuner_hz: None,
            chord_hz: Vec::new(),
        }
    }

    /// The notes that the note finder hears, or else the tuner's. The tuner reaches lower and higher, and also hears
    /// sounds that are no guitar's.
    pub fn played_hz(&self) -> &[f32] {
        if self.chord_hz.is_empty() { self.tuner_hz.as_slice() } else { &self.chord_hz }
    }

    /// Where the pedal is, from 0 to 1. With no sound running, Footswitch has come to rest.
    pub fn pedal(&self, settings: &Settings) -> f32 {
        let travel = if self.spectra_db.input.is_empty() {
            settings.footswitch.into()
        } else {
            self.status.footswitch_travel
        };
        egui::lerp(settings.pedal_percent / 100.0..=1.0, travel)
    }

    pub fn update(&mut self, now_s: f64) {
        // Each window's clock starts at 0.
        self.last_reading_s = self.last_reading_s.min(now_s);
        let mut latest = None;
        for reading in self.tap.readings() {
            self.levels.input.add_peak(reading.peaks.input);
            self.levels.output.add_peak(reading.peaks.output);
            latest = Some(reading);
        }
        let Some(reading) = latest else {
            if now_s - self.last_reading_s > STALE_S {
                (self.spectra_db, self.status, self.tuner_hz, self.chord_hz) = Default::default();
            }
            return;
        };
        (self.status, self.latency_ms) =
            (reading.status, Some(reading.latency_samples as f64 * 1000.0 / reading.sample_rate));
        (self.situation.layout, self.situation.has_host_tempo) = (reading.layout, reading.has_host_tempo);
        if self.analyser.as_ref().is_none_or(|analyser| analyser.sample_rate != reading.sample_rate) {
            self.analyser = Analyser::new(reading.sample_rate);
        }
        let Some(analyser) = &mut self.analyser else { return };
        let sounds = self.tap.sounds();
        let low_passed = analyser.low_passed(&sounds.input);
        analyser.tracker.listen(&low_passed, |reading| {
            let steady = |hertz: f32| {
                self.tuner_hz
                    .filter(|old| (hertz / old - 1.0).abs() < 0.015)
                    .map_or(hertz, |old| old + 0.05 * (hertz - old))
            };
            self.tuner_hz = reading.hertz.filter(|_| reading.is_voiced).map(steady);
        });
        analyser
            .chord_tracker
            .listen(&sounds.input, |_, notes| self.chord_hz = notes.iter().map(|note| note.hertz).collect());
        self.bin_hz = (reading.sample_rate / analyser.window.len() as f64) as f32;
        let fall_db = FALL_DB_PER_S * (now_s - std::mem::replace(&mut self.last_reading_s, now_s)) as f32;
        let (shown, new) = (&mut self.spectra_db, analyser.spectra_db(&sounds));
        for (shown, mut levels_db) in [(&mut shown.input, new.input), (&mut shown.output, new.output)] {
            levels_db.iter_mut().zip(shown.iter()).for_each(|(level, old)| *level = level.max(old - fall_db));
            *shown = levels_db;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fretshift_patch::control::Patch;
    use fretshift_patch::processor::PatchProcessor;

    #[test]
    fn silence_is_shown_as_silence_in_a_window_that_is_opened_again() {
        let (mut feed, mut tap) = fretshift_patch::meter::meters();
        tap.watch(true);
        let mut scope = Scope::new(tap);
        let mut processor = PatchProcessor::new(48_000.0, Layout::Mono, &Patch::default()).unwrap();
        for now_s in [60.0, 0.0] {
            processor.process_metered(&mut [&mut [0.0; 512]], &mut feed);
            scope.update(now_s);
        }
        assert_eq!(scope.spectra_db.input.iter().copied().reduce(f32::max), Some(FLOOR_DB));
    }
}
