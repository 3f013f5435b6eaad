//! Freeze: the sound of a moment, held as a pad. This file picks the moment, [`capture`] finds its partials,
//! and [`pad`] plays them as steady sinusoids, which have no loop to hear.

mod capture;
mod pad;

use crate::control::Settings;
use crate::control::settings::gain;
use crate::input::InputHistory;
use crate::math::history::{self, History};
use crate::math::ramp::{FADE_MS, Ramp};
use crate::timing::Timing;
use capture::{Capture, LAG_MS, LONGEST_MS};
use pad::Pad;

/// A note's first moments are its click, and are sharp.
const CLICK_MS: f32 = 45.0;
/// After the click, Freeze waits for this much of the note, which parts a low chord's partials. The note itself
/// sounds meanwhile.
const WANTED_MS: f32 = 240.0;
/// If the note is muted or replaced sooner, Freeze takes what there is, provided that is this long.
const LEAST_MS: f32 = 60.0;
/// A note is muted once it has fallen to this share of its peak, over a span that holds a low note's period.
const MUTED: f32 = 0.15;
const PEAK_SPAN_MS: f32 = 20.0;
/// A pick this soon after the press is what the foot meant.
const EARLY_FOOT_MS: f32 = 70.0;
const ATTACK_MS: f32 = 80.0;
const RELEASE_MS: f32 = 200.0;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Off,
    /// Nothing was sounding, so it takes the next note.
    Armed,
    /// It waits until enough of the current note has been heard.
    Waiting,
    Capturing,
    /// The partials are found, and it waits for the last pad to fade out.
    Ready,
    Holding,
}

pub(crate) struct Freeze {
    timing: Timing,
    state: State,
    /// Whether Freeze has been off at any sample since the last hop.
    was_released: bool,
    sound: [History; 2],
    /// Samples since the press, and since the latest onset was played. That is negative until it is.
    pressed_age: usize,
    onset_age: isize,
    /// The sound's peak while it waits.
    peak: f32,
    capture: Capture,
    /// The transposition at the capture, and the samples since.
    captured_semitones: f32,
    captured_age: usize,
    pad: Pad,
    envelope: Ramp,
    level: Ramp,
    gains: Vec<f32>,
}

impl Freeze {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            state: State::Off,
            was_released: false,
            sound: [(); 2]
                .map(|()| History::new(timing.samples(LONGEST_MS + LAG_MS + PEAK_SPAN_MS) + timing.hop)),
            pressed_age: 0,
            onset_age: 0,
            peak: 0.0,
            capture: Capture::new(timing),
            captured_semitones: 0.0,
            captured_age: 0,
            pad: Pad::new(timing),
            envelope: Ramp::default(),
            level: Ramp::default(),
            gains: vec![0.0; timing.hop],
        }
    }

    pub fn start(&mut self) {
        self.sound.iter_mut().for_each(History::reset);
        (self.state, self.was_released, self.onset_age, self.envelope) =
            (State::Off, false, 0, Ramp::default());
    }

    /// Takes each change of the settings, so that no press is too quick to count.
    pub fn notice(&mut self, settings: &Settings) {
        self.was_released |= !settings.freeze;
    }

    pub fn is_holding(&self) -> bool {
        !self.envelope.is_at(0.0)
    }

    /// Adds the pad to a hop. While that is not audible, it is forgotten.
    pub fn process(
        &mut self,
        settings: &Settings,
        input: &InputHistory,
        semitones: f32,
        is_audible: bool,
        channels: &mut [Vec<f32>],
    ) {
        self.sound.iter_mut().zip(&*channels).for_each(|(sound, hop)| sound.push(hop));
        let age = self.onset_age.saturating_add_unsigned(self.timing.hop);
        // A young chord's beats can pass for a soft pick, and would cut the wait short.
        let heard_age = if self.state == State::Waiting { input.hard_onset_age() } else { input.onset_age() };
        let new_age =
            (heard_age <= self.timing.hop).then(|| heard_age as isize - self.timing.lookahead as isize);
        self.onset_age = new_age.unwrap_or(age);
        if !is_audible {
            (self.state, self.envelope) = (State::Off, Ramp::default());
            return;
        }
        if (std::mem::take(&mut self.was_released) || !settings.freeze) && self.state != State::Off {
            self.state = State::Off;
            self.envelope.aim(0.0, self.timing.samples(RELEASE_MS));
        }
        if settings.freeze {
            self.advance(
                age - self.timing.samples(CLICK_MS) as isize,
                new_age.is_some(),
                semitones,
                channels.len(),
            );
        }
        self.level
            .aim(gain(settings.freeze_db), if self.is_holding() { self.timing.samples(FADE_MS) } else { 0 });
        if self.is_holding() {
            // An S-curve, which has no corners to tick.
            self.gains.fill_with(|| {
                let along = self.envelope.advance(1);
                along * along * (3.0 - 2.0 * along) * self.level.advance(1)
            });
            // A pad that has been let go is not bent by the next preset.
            let bend = (self.state == State::Holding).then_some(semitones - self.captured_semitones);
            self.pad.add(bend, &self.gains, channels);
        }
    }

    /// `steady` is the samples of the current note since its click, before any onset that `is_onset` announces.
    fn advance(&mut self, steady: isize, is_onset: bool, semitones: f32, channels: usize) {
        let samples = |ms: f32| self.timing.samples(ms);
        (self.pressed_age, self.captured_age) = (
            self.pressed_age.saturating_add(self.timing.hop),
            self.captured_age.saturating_add(self.timing.hop),
        );
        if self.state == State::Off {
            (self.state, self.pressed_age, self.peak) = (State::Waiting, 0, 0.0);
        }
        if is_onset && (self.state == State::Armed || self.pressed_age < samples(EARLY_FOOT_MS)) {
            (self.state, self.peak) = (State::Waiting, 0.0);
            return self.end_last_pad();
        }
        match self.state {
            State::Waiting => {
                let span = samples(PEAK_SPAN_MS);
                let peak = history::peak(&self.sound[..channels], span, 0);
                self.peak = if steady < 0 { 0.0 } else { self.peak.max(peak) };
                let is_muted = peak < MUTED * self.peak;
                let (skipped, steady) = if is_muted { (span, steady - span as isize) } else { (0, steady) };
                if steady >= samples(if is_onset || is_muted { LEAST_MS } else { WANTED_MS }) as isize {
                    let length = (steady as usize).min(samples(LONGEST_MS + LAG_MS));
                    self.capture.begin(
                        self.sound[..channels].iter().map(|sound| &sound.latest(length + skipped)[..length]),
                    );
                    (self.state, self.captured_semitones, self.captured_age) =
                        (State::Capturing, semitones, skipped);
                }
            }
            State::Capturing => match self.capture.advance() {
                Some([]) => self.state = State::Armed,
                Some(_) => {
                    self.state = State::Ready;
                    self.end_last_pad();
                }
                None => (),
            },
            State::Ready if !self.is_holding() => {
                self.pad.load(
                    self.capture.sinusoids(),
                    self.captured_age - self.timing.hop,
                    semitones - self.captured_semitones,
                );
                self.envelope.aim(1.0, samples(ATTACK_MS));
                self.state = State::Holding;
            }
            _ => (),
        }
    }

    /// Ends the last pad quickly.
    fn end_last_pad(&mut self) {
        if self.is_holding() {
            self.envelope = Ramp::at(self.envelope.value());
            self.envelope.aim(0.0, self.timing.samples(2.0 * FADE_MS));
        }
    }
}
