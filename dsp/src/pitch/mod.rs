//! The pitch of single notes, from a bass's low E to above the 24th fret.

mod first_guess;
mod harmonics;
mod periods;
mod stream;

use fearless_simd::{Level, dispatch};

use crate::analysis::Decimator;
use crate::history::History;
use crate::source::Source;
use crate::timing::Timing;
use crate::{repeat, simd};
use first_guess::FirstGuess;
use harmonics::Harmonics;
use periods::{Autocorrelation, Period};
pub use stream::{PitchReading, PitchTracker};

/// Samples kept, near 12 kHz: four periods of the lowest note.
const MEMORY: usize = 1280;
/// The least that is compared once a note has lasted: 12 ms. More is steadier, and slower to see a slur.
const WINDOW: usize = 144;
/// The clarity down to which a note counts as voiced.
const VOICED_CLARITY: f32 = 0.65;
/// A move of more semitones than this in one hop is another note, not a bend.
const LEAP: f32 = 0.6;
/// What another note must show to be believed: straight after a pick, and at any other time.
/// Less settles sooner and takes more scrapes for notes.
const PICKED: Proof = Proof { clarity: 0.5, ms: 1.3 };
const SLURRED: Proof = Proof { clarity: 0.85, ms: 1.0 };
/// The time over which the steady note is measured, and the semitones by which that may change the rough one.
const STEADY_MS: f32 = 50.0;
const REFINEMENT: f32 = 0.25;
/// A sound with no pitch this long after its attack is a chord or noise.
const PATIENCE_MS: f32 = 70.0;
/// 66 dB below full scale, as power. Quieter sounds are hum and hiss.
const QUIETEST: f32 = 2.5e-7;

/// What the tracker knows. Notes are MIDI numbers with fractions, at A = 440 Hz.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pitch {
    /// The last note that was sure. It holds through chords, noise and silence.
    pub note: Option<f32>,
    /// The same over the shortest time: less steady, but in step with the frame's centre.
    pub instant_note: f32,
    /// How periodic the sound is, from 0 to 1.
    pub confidence: f32,
    /// Whether `note` is sounding now.
    pub is_voiced: bool,
    /// Whether a new sound has begun whose note may yet be found.
    pub is_pending: bool,
}

/// Clarity above this, times the time it lasts, must come to this many milliseconds.
struct Proof {
    clarity: f32,
    ms: f32,
}

/// A note other than the held one, and what it has shown so far.
#[derive(Clone, Copy, Default)]
struct Challenger {
    note: f32,
    evidence_ms: f32,
    samples: usize,
}

pub(crate) struct Tracker {
    level: Level,
    timing: Timing,
    /// The low band at twice its usual rate, so that the top notes' periods span enough samples.
    decimator: Decimator,
    hop: usize,
    samples: History,
    /// Follows the DC offset.
    offset: f32,
    autocorrelation: Autocorrelation,
    first_guess: FirstGuess,
    /// Of `samples`, how many belong to the present sound.
    age: usize,
    /// The held note as the autocorrelation last saw it.
    rough_note: f32,
    challenger: Challenger,
    pitch: Pitch,
}

impl Tracker {
    pub fn new(timing: Timing) -> Self {
        let hop = 2 * timing.low_hop;
        Self {
            level: simd::level(),
            timing,
            decimator: Decimator::new(timing, hop),
            hop,
            samples: History::new(MEMORY),
            offset: 0.0,
            autocorrelation: Autocorrelation::new(),
            first_guess: FirstGuess::new(2.0 * timing.low_rate(), hop),
            age: 0,
            rough_note: 0.0,
            challenger: Challenger::default(),
            pitch: Pitch { is_pending: true, ..Pitch::default() },
        }
    }

    pub fn reset(&mut self) {
        (self.offset, self.pitch) = Default::default();
        self.first_guess.reset();
        self.begin_sound(0);
    }

    pub fn pitch(&self) -> Pitch {
        self.pitch
    }

    /// Hears the newest hop.
    pub fn listen(&mut self, source: &Source) {
        self.take_hop(source);
        (self.pitch.confidence, self.pitch.is_voiced) = (0.0, false);
        let recent = self.samples.latest(self.age.min(periods::LONGEST));
        if recent.iter().map(|sample| sample * sample).sum::<f32>() < QUIETEST * recent.len() as f32 {
            return self.begin_sound(self.age.min(self.hop));
        }
        self.pitch.is_pending &= self.age <= self.hop * self.timing.hops(PATIENCE_MS);
        let period =
            if self.pitch.is_pending { self.first_guess.guess(self.age) } else { self.lasting_period() };
        self.pitch.confidence = period.map_or(0.0, |period| period.clarity.clamp(0.0, 1.0));
        let least = if self.pitch.is_pending { 0.0 } else { VOICED_CLARITY };
        match period.filter(|period| period.clarity >= least) {
            Some(period) => self.consider(source, period),
            None => self.challenger = Challenger::default(),
        }
    }

    fn take_hop(&mut self, source: &Source) {
        /// A high-pass at 20 Hz.
        const OFFSET_RATE: f32 = 0.01;
        let mut hop = [0.0; 2 * Timing::MAX_LOW_HOP];
        let hop = &mut hop[..self.hop];
        source.full().iter().for_each(|channel| self.decimator.add_hop(channel, hop));
        for (sample, n) in hop.iter_mut().zip(0..) {
            // The noise keeps silence out of the denormals.
            *sample = *sample / source.channels() as f32 + 1e-9 * crate::noise::white(n) - self.offset;
            self.offset += OFFSET_RATE * *sample;
        }
        self.samples.push(hop);
        self.first_guess.push(hop);
        self.age = (self.age + self.hop).min(MEMORY);
        // A note's second period can look like an attack beside its first, and must not start it over.
        if source.attack_age() <= self.timing.hop && !(self.pitch.is_pending && self.is_swelling()) {
            self.begin_sound(source.attack_age() * self.hop / self.timing.hop);
        }
    }

    /// Whether the newest hop is within 12 dB of the loudest of the sound so far.
    fn is_swelling(&self) -> bool {
        let peak = |samples: &[f32]| samples.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        let (earlier, newest) = self.samples.latest(self.age).split_at(self.age - self.hop);
        self.age > 3 * self.hop && peak(newest) < 4.0 * peak(earlier)
    }

    fn begin_sound(&mut self, age: usize) {
        (self.age, self.challenger, self.pitch.is_pending) = (age, Challenger::default(), true);
        self.first_guess.start_over();
    }

    /// The shortest clear period, unless the harmonics show that a multiple of it is the true one.
    fn lasting_period(&mut self) -> Option<Period> {
        let held = self.pitch.note.map(|_| Period {
            lag: 2.0 * self.timing.low_rate() as f32 / hertz(self.rough_note),
            clarity: 0.0,
        });
        let samples = self.samples.latest(self.age);
        let peaks = periods::peaks(self.autocorrelation.measure(samples, window));
        let is_held = |peak: Period| held.is_some_and(|held| peak.multiple_of(held) == Some(1));
        let shortest = periods::fundamental(peaks.clone(), |peak| if is_held(peak) { 0.2 } else { 0.05 })?;
        let is_truer = |longer: &Period| match longer.multiple_of(shortest) {
            Some(times @ 2..=3) if 1.0 - longer.clarity < 0.5 * (1.0 - shortest.clarity) => {
                Harmonics::of(samples, longer.lag).outnumber_those_of(times)
            }
            _ => false,
        };
        peaks.clone().find(is_truer).or(Some(shortest))
    }

    /// Follows the held note, or moves to another one once that has proved itself.
    fn consider(&mut self, source: &Source, period: Period) {
        let rough_note = note(2.0 * self.timing.low_rate() as f32 / period.lag);
        let is_held = self.pitch.note.is_some()
            && !self.pitch.is_pending
            && (rough_note - self.rough_note).abs() < LEAP;
        if !is_held && !self.is_proved(period, rough_note) {
            return;
        }
        self.challenger = Challenger::default();
        self.rough_note = rough_note;
        let [note, instant_note] = [self.timing.samples(STEADY_MS), 2 * self.timing.lookahead].map(|span| {
            // Buzz and hiss put ripples on the full-rate peak. They may refine the rough note, but not overrule it.
            self.measure_note(source, period, span).clamp(rough_note - REFINEMENT, rough_note + REFINEMENT)
        });
        let note = if is_held { note } else { rough_note };
        self.pitch =
            Pitch { note: Some(note), instant_note, is_voiced: true, is_pending: false, ..self.pitch };
    }

    /// Adds this hop to the case for another note. The clearer it is, the less time it needs.
    fn is_proved(&mut self, period: Period, note: f32) -> bool {
        let proof = if self.pitch.is_pending { PICKED } else { SLURRED };
        if (note - self.challenger.note).abs() >= LEAP {
            self.challenger = Challenger::default();
        }
        let Challenger { evidence_ms, samples, .. } = self.challenger;
        let evidence_ms = (evidence_ms
            + (period.clarity - proof.clarity) * 1000.0 / self.timing.hop_rate() as f32)
            .max(0.0);
        self.challenger = Challenger { note, evidence_ms, samples: samples + self.hop };
        if evidence_ms < proof.ms
            || Harmonics::of(self.samples.latest(self.age), period.lag).are_a_chord(period.clarity)
        {
            return false;
        }
        // What came before the new note would only blur it.
        self.age = self.age.min(2 * period.lag as usize + self.challenger.samples);
        true
    }

    /// Measures a period closely, over about `span` samples at the full rate. Several short periods
    /// are measured as one, which divides the error.
    fn measure_note(&self, source: &Source, period: Period, span: usize) -> f32 {
        let scale = self.timing.hop as f32 / self.hop as f32;
        let lag = period.lag * scale;
        let span = (span as f32).max(2.0 * lag).min(self.age as f32 * scale);
        let count = (span.min(self.timing.samples(6.0) as f32) / 2.0 / lag).floor().max(1.0);
        let window = ((span - count * lag).max(1.0) as usize).next_multiple_of(simd::LANES);
        let rate = self.timing.sample_rate;
        let lag = dispatch!(self.level, simd => repeat::refine(simd, source.full(), rate, count * lag, window))
            / count;
        note(rate as f32 / lag)
    }
}

/// The samples that are compared to judge a lag.
fn window(lag: usize) -> usize {
    WINDOW.max(lag * 3 / 2)
}

fn note(hertz: f32) -> f32 {
    69.0 + 12.0 * (hertz / 440.0).log2()
}

/// The frequency of a MIDI note at A = 440 Hz.
pub(crate) fn hertz(note: f32) -> f32 {
    440.0 * ((note - 69.0) / 12.0).exp2()
}
