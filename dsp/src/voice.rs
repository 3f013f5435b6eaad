//! From the notes that a mode asks for to the voices that an engine renders: glides, fades and panning.

use std::f32::consts::{FRAC_PI_4, SQRT_2};

use crate::Settings;
use crate::ramp::{FADE_MS, Ramp};
use crate::settings::gain;
use crate::timing::Timing;

pub(crate) const MAX_VOICES: usize = 8;
/// A wide leap made faster than this ticks. It is also longer than a hop, so that an engine, which
/// reads a voice once a hop, still learns at which sample a change began.
const SHORTEST_GLIDE_MS: f32 = 6.0;

/// What a mode asks of one voice. The default is silent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Note {
    /// Semitones from the played note.
    pub interval: f32,
    pub gain: f32,
    /// A further gain that the mode has already made smooth, so that it acts at once.
    pub envelope: f32,
    /// From -1, left, to 1, right, at full Spread.
    pub pan: f32,
}

impl Note {
    pub fn new(interval: f32, level_db: f32) -> Self {
        Self { interval, gain: gain(level_db), envelope: 1.0, pan: 0.0 }
    }

    pub fn panned(self, pan: f32) -> Self {
        Self { pan, ..self }
    }
}

/// A voice keeps its place in the list from hop to hop, and with it its phases.
pub(crate) type Notes = [Note; MAX_VOICES];

/// One voice at the centre of one frame. The default is silent.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Voice {
    /// Output frequency over input frequency.
    pub ratio: f32,
    /// Left and right.
    pub gains: [f32; 2],
}

impl Voice {
    pub fn is_silent(&self) -> bool {
        self.gains == [0.0; 2]
    }
}

pub(crate) type Voices = [Voice; MAX_VOICES];

#[derive(Clone, Copy, Default)]
struct Slot {
    semitones: Ramp,
    gain: Ramp,
    envelope: f32,
    pan: Ramp,
}

pub(crate) struct VoiceBank {
    timing: Timing,
    stereo: bool,
    slots: [Slot; MAX_VOICES],
}

impl VoiceBank {
    pub fn new(timing: Timing, outputs: usize) -> Self {
        Self { timing, stereo: outputs == 2, slots: Default::default() }
    }

    pub fn start(&mut self, notes: &Notes, settings: &Settings) {
        self.aim_over(notes, settings, 0, 0);
    }

    pub fn aim(&mut self, notes: &Notes, settings: &Settings) {
        let glide = self.timing.samples(settings.glide_ms.max(SHORTEST_GLIDE_MS));
        self.aim_over(notes, settings, glide, self.timing.samples(FADE_MS));
    }

    fn aim_over(&mut self, notes: &Notes, settings: &Settings, glide: usize, fade: usize) {
        let spread = if self.stereo { settings.spread_percent / 100.0 } else { 0.0 };
        for (slot, note) in self.slots.iter_mut().zip(notes) {
            // A voice fades in at its new pitch and place, and fades out at its old ones.
            if note.gain > 0.0 {
                let (glide, fade) = if slot.gain.is_at(0.0) { (0, 0) } else { (glide, fade) };
                slot.semitones.aim(note.interval + settings.transposition(), glide);
                slot.pan.aim(note.pan * spread, fade);
                slot.envelope = note.envelope;
            }
            slot.gain.aim(note.gain, fade);
        }
    }

    pub fn advance(&mut self, samples: usize) {
        for slot in &mut self.slots {
            for ramp in [&mut slot.semitones, &mut slot.gain, &mut slot.pan] {
                ramp.advance(samples);
            }
        }
    }

    pub fn now(&self) -> Voices {
        self.slots.map(|slot| Voice {
            ratio: (slot.semitones.value() / 12.0).exp2(),
            gains: pan_gains(slot.pan.value()).map(|side| side * slot.gain.value() * slot.envelope),
        })
    }
}

/// Constant power, and exactly 1 in the middle.
fn pan_gains(pan: f32) -> [f32; 2] {
    if pan == 0.0 {
        return [1.0; 2];
    }
    [1.0 - pan, 1.0 + pan].map(|side| SQRT_2 * (side * FRAC_PI_4).sin())
}
