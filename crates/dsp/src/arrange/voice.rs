//! From the notes that a mode asks for to the voices that an engine renders: glides, fades and panning.

use std::f32::consts::{FRAC_PI_4, SQRT_2};

use super::note::{MAX_VOICES, Notes};
use super::transposition::Transposition;
use crate::control::{ControlState, Mode};
use crate::math::ramp::{FADE_MS, Ramp};
use crate::timing::Timing;

/// Two octaves of Semitones, two of the octaver and all of Fine. Only MIDI notes can ask for more.
const WIDEST_SEMITONES: f32 = 49.0;
/// A wide leap made faster than this ticks. It is also longer than a hop, so that an engine, which
/// reads a voice once a hop, still learns at which sample a change began.
const SHORTEST_GLIDE_MS: f32 = 6.0;

/// One voice at the centre of one frame. The default is silent.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Voice {
    /// Output frequency over input frequency.
    pub ratio: f32,
    /// The spectral envelope's frequencies in the output over those in the input.
    pub formant_ratio: f32,
    /// Left and right.
    pub gains: [f32; 2],
}

impl Voice {
    /// Makes a voice whose pitch and whose formants are these distances from the input's.
    pub fn new(semitones: f32, formant_semitones: f32, gains: [f32; 2]) -> Self {
        Self { ratio: (semitones / 12.0).exp2(), formant_ratio: (formant_semitones / 12.0).exp2(), gains }
    }

    pub fn is_silent(&self) -> bool {
        self.gains == [0.0; 2]
    }

    pub fn is_unshifted(&self) -> bool {
        (self.ratio, self.formant_ratio) == (1.0, 1.0)
    }
}

pub(crate) type Voices = [Voice; MAX_VOICES];

/// One voice on its way to the note that the mode asks for.
#[derive(Clone, Copy, Default)]
struct GlidingVoice {
    mode: Option<Mode>,
    semitones: Ramp,
    gain: Ramp,
    correction: f32,
    envelope: f32,
    pan: Ramp,
}

pub(crate) struct VoiceBank {
    timing: Timing,
    stereo: bool,
    voices: [GlidingVoice; MAX_VOICES],
    transposition: Transposition,
    spread: Ramp,
    /// The share of its shift that a voice's formants are spared, and their own shift in semitones.
    formants_kept: Ramp,
    formant_semitones: Ramp,
}

impl VoiceBank {
    pub fn new(timing: Timing, outputs: usize) -> Self {
        Self {
            timing,
            stereo: outputs == 2,
            voices: Default::default(),
            transposition: Transposition::default(),
            spread: Ramp::default(),
            formants_kept: Ramp::default(),
            formant_semitones: Ramp::default(),
        }
    }

    pub fn start(&mut self, notes: &Notes, controls: &ControlState) {
        // A silent voice keeps its last pitch and pan, which the next sound must not inherit.
        self.voices = Default::default();
        self.transposition.aim(controls, 0, 0);
        self.aim_over(notes, controls, 0, 0);
    }

    pub fn aim(&mut self, notes: &Notes, controls: &ControlState) {
        let settings = &controls.settings;
        let travel_ms = if settings.footswitch { settings.rise_ms } else { settings.fall_ms };
        let [glide, travel] =
            [settings.glide_ms, travel_ms].map(|ms| self.timing.samples(ms.max(SHORTEST_GLIDE_MS)));
        self.transposition.aim(controls, glide, travel);
        self.aim_over(notes, controls, glide, self.timing.samples(FADE_MS));
    }

    fn aim_over(
        &mut self,
        notes: &Notes,
        controls: &ControlState,
        glide_samples: usize,
        fade_samples: usize,
    ) {
        let settings = &controls.settings;
        self.formants_kept.aim(settings.formants_percent / 100.0, fade_samples);
        self.formant_semitones.aim(settings.formant_semitones, fade_samples);
        let spread = if self.stereo { settings.spread_percent / 100.0 } else { 0.0 };
        self.spread.aim(spread, fade_samples);
        for (voice, note) in self.voices.iter_mut().zip(notes) {
            // A voice fades in at its new pitch and pan, and fades out at its old ones.
            if note.gain > 0.0 {
                let (glide_samples, fade_samples) =
                    if voice.gain.is_at(0.0) { (0, 0) } else { (glide_samples, fade_samples) };
                // A correction that comes or goes with the mode is folded into the glide, so that the pitch does
                // not jump.
                if (voice.mode != Some(settings.mode)) && glide_samples > 0 {
                    voice.semitones = Ramp::at(voice.semitones.value() + voice.correction - note.correction);
                }
                voice.semitones.aim(
                    note.interval + controls.transposition(),
                    if note.leaps { 0 } else { glide_samples },
                );
                voice.pan.aim(note.pan * spread, fade_samples);
                (voice.mode, voice.correction, voice.envelope) =
                    (Some(settings.mode), note.correction, note.envelope);
            }
            voice.gain.aim(note.gain, fade_samples);
        }
    }

    pub fn advance(&mut self, samples: usize) {
        self.transposition.advance(samples);
        self.spread.advance(samples);
        self.formants_kept.advance(samples);
        self.formant_semitones.advance(samples);
        for voice in &mut self.voices {
            for ramp in [&mut voice.semitones, &mut voice.gain, &mut voice.pan] {
                ramp.advance(samples);
            }
        }
    }

    pub fn transposition(&self) -> &Transposition {
        &self.transposition
    }

    pub fn now(&self) -> Voices {
        self.displaced(0.0, 0.0)
    }

    /// The voices, all moved by a further interval, and by a further pan at full Spread.
    pub fn displaced(&self, interval: f32, pan: f32) -> Voices {
        self.voices.map(|voice| {
            let semitones =
                voice.semitones.value() + voice.correction + self.transposition.of_footswitch() + interval;
            let pan = (voice.pan.value() + pan * self.spread.value()).clamp(-1.0, 1.0);
            self.voice_at(
                semitones,
                self.formant_semitones.value(),
                pan_gains(pan).map(|side| side * voice.gain.value() * voice.envelope),
            )
        })
    }

    /// The player's own guitar as a voice, with none of the mode's intervals, Semitones or Formant Shift.
    pub fn guitar(&self) -> Voice {
        self.voice_at(0.0, 0.0, [1.0; 2])
    }

    /// Turns an interval from the fingered note into a voice. Every voice and the player's own guitar are made
    /// here, so an interval that is added here moves them all, and shifts nothing twice.
    fn voice_at(&self, semitones: f32, formant_shift_semitones: f32, gains: [f32; 2]) -> Voice {
        let semitones = semitones.clamp(-WIDEST_SEMITONES, WIDEST_SEMITONES);
        let formant_semitones = semitones * (1.0 - self.formants_kept.value()) + formant_shift_semitones;
        Voice::new(semitones, formant_semitones, gains)
    }
}

/// Constant power, and exactly 1 in the middle.
fn pan_gains(pan: f32) -> [f32; 2] {
    if pan == 0.0 {
        return [1.0; 2];
    }
    [1.0 - pan, 1.0 + pan].map(|side| SQRT_2 * (side * FRAC_PI_4).sin())
}
