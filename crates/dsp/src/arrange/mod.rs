//! The arrange stage: music theory, with no audio and no FFTs. It decides which voices sound, and at what intervals.
//!
//! ```text
//! mode (notes) -> glides, fades and transposition (voices) -> Detune's pairs -> a part for each interval
//! ```

mod arrangement;
mod doubler;
mod mode;
mod note;
mod parts;
mod transposition;
mod voice;

pub(crate) use arrangement::{Arrangement, PartedVoices};
pub(crate) use note::{MAX_VOICES, ROOT_VOICE};
pub(crate) use parts::{PARTS, Part, PitchTargets, Weights};
pub(crate) use voice::{Voice, Voices};

use crate::control::{ControlState, HopControls, Mode, Settings, rules};
use crate::listen::Heard;
use crate::math::ramp::Sweep;
use crate::timing::Timing;
use arrangement::FlatVoices;
use doubler::Doubler;
use mode::Moment;
use note::Notes;
use parts::PartBank;
use voice::VoiceBank;

pub(crate) struct Arranger {
    timing: Timing,
    moment: Moment,
    /// What the mode last asked for.
    notes: Notes,
    bank: VoiceBank,
    doubler: Doubler,
    parts: PartBank,
    /// This hop's voices and Detune's flat ones, which an [`Arrangement`] borrows.
    voices: Voices,
    flat_voices: Voices,
    flat_parts: [Part; PARTS],
}

impl Arranger {
    pub fn new(timing: Timing, outputs: usize) -> Self {
        Self {
            timing,
            moment: Moment { sample: 0, sample_rate: timing.sample_rate },
            notes: Notes::default(),
            bank: VoiceBank::new(timing, outputs),
            doubler: Doubler::new(timing),
            parts: PartBank::new(timing),
            voices: Voices::default(),
            flat_voices: Voices::default(),
            flat_parts: Default::default(),
        }
    }

    /// Starts with these controls, with no glide or fade.
    pub fn start(&mut self, controls: &ControlState, heard: &Heard) {
        self.moment.sample = 0;
        self.bank.start(&mode::notes(controls, heard.note, &self.moment), controls);
        self.doubler.start(&controls.settings);
        self.parts = PartBank::new(self.timing);
    }

    /// Whether the notes of chords must be tracked: for these settings, or for parts that are still fading out.
    pub fn needs_chords(&self, settings: &Settings) -> bool {
        rules::needs_chords(settings) || self.is_parting()
    }

    /// Decides what sounds in this hop. Unless the voices are audible, all are silent, and so cost nothing to render.
    pub fn arrange(&mut self, heard: &Heard, controls: &HopControls, is_audible: bool) -> Arrangement<'_> {
        self.run_mode(heard, controls);
        let doubled = self.doubler.double(&controls.at_end.settings, &self.bank);
        self.voices = match &doubled {
            _ if !is_audible => Voices::default(),
            Some(doubled) => doubled.sharp,
            None => self.bank.now(),
        };
        self.parts.follow(&self.voices, mode::routing(controls.at_end, heard.chord, &self.notes).as_ref());
        if let Some(doubled) = &doubled {
            self.part_flat_voices(&doubled.flat);
        }
        self.arrangement(doubled.map(|doubled| doubled.amount), is_audible)
    }

    /// Asks the mode for its notes, and runs their glides and fades through the hop, each change from its own sample.
    fn run_mode(&mut self, heard: &Heard, controls: &HopControls) {
        self.moment.sample = controls.samples.end.max(0);
        for (span, controls) in controls.spans() {
            self.notes = mode::notes(controls, heard.note, &self.moment);
            self.bank.aim(&self.notes, controls);
            self.bank.advance(span.len());
        }
    }

    /// Parts the flat voices as the sharp ones are parted, and silences those whose sharp one is silent.
    fn part_flat_voices(&mut self, flat: &Voices) {
        for ((voice, &flat), sharp) in self.flat_voices.iter_mut().zip(flat).zip(&self.voices) {
            *voice = if sharp.is_silent() { Voice { gains: [0.0; 2], ..flat } } else { flat };
        }
        self.flat_parts = self.parts.of_other_voices(&self.flat_voices);
    }

    fn arrangement(&self, flat_amount: Option<Sweep>, is_audible: bool) -> Arrangement<'_> {
        let parts = self.parts.parts();
        let flat = PartedVoices { whole: &self.flat_voices, parts: &self.flat_parts[..parts.len()] };
        Arrangement {
            voices: PartedVoices { whole: &self.voices, parts },
            flat_voices: flat_amount.map(|amount| FlatVoices { voices: flat, amount }),
            guitar: self.parts.outside_range(self.bank.guitar()).filter(|_| is_audible),
            pitch_targets: self.parts.pitch_targets(),
            transposition_semitones: self.bank.transposition().semitones(),
        }
    }

    /// The mode's voices as they are now, without Detune.
    pub fn undoubled_voices(&self) -> Voices {
        self.bank.now()
    }

    /// Whether the notes of a chord are treated differently from one another.
    pub fn is_parting(&self) -> bool {
        self.parts.is_parting()
    }

    /// The MIDI notes at which the chord's note with this index, played at this pitch, now sounds.
    pub fn pitches_of(&self, index: usize, pitch: f32) -> impl Iterator<Item = f32> {
        self.parts.pitches_of(index, pitch, self.bank.guitar())
    }

    /// How far Footswitch has taken Pedal toward 100 %, from 0 to 1.
    pub fn footswitch_travel(&self) -> f32 {
        self.bank.transposition().travel()
    }

    /// Which note of the arpeggio's chord or pattern is playing, if that is the mode.
    pub fn arpeggio_index(&self, controls: &ControlState, heard: &Heard) -> Option<usize> {
        (controls.settings.mode == Mode::Arpeggio)
            .then(|| mode::arpeggio_index(controls, heard.note, &self.moment))
    }
}
