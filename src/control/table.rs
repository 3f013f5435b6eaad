//! The declaration of every control. Ids, ranges, order and lists never change once released.

use fretshift_dsp::Mode::{Arpeggio, Bass, Major, Minor, Octaver};
use fretshift_dsp::{ArpChord, ArpOrder, ArpRate, Choice, Input, LEVEL_OFF_DB, Mode, Response};

use super::{Control, Kind, Unit};

/// A field of a patch, as the number that a host keeps.
trait Value {
    fn to_number(self) -> f32;
    fn from_number(number: f32) -> Self;
}

impl Value for f32 {
    fn to_number(self) -> f32 {
        self
    }

    fn from_number(number: f32) -> Self {
        number
    }
}

impl Value for bool {
    fn to_number(self) -> f32 {
        self.into()
    }

    fn from_number(number: f32) -> Self {
        number >= 0.5
    }
}

macro_rules! choices_are_positions {
    ($($choice:ty),+) => {$(
        impl Value for $choice {
            fn to_number(self) -> f32 {
                self as usize as f32
            }

            fn from_number(number: f32) -> Self {
                Self::ALL[number.round() as usize]
            }
        }
    )+};
}

choices_are_positions!(Mode, Input, Response, ArpChord, ArpOrder, ArpRate);

const fn number(unit: Unit, min: f32, max: f32, step: f32) -> Kind {
    Kind::Number { unit, min, max, step }
}

const PERCENT: Kind = number(Unit::Percent, 0.0, 100.0, 0.1);
const LEVEL: Kind = number(Unit::Level, LEVEL_OFF_DB, 6.0, 0.1);

macro_rules! controls {
    ($($id:literal, $name:literal, $($field:ident).+ $([$index:literal])?, $kind:expr, $modes:expr, $help:literal;)+) => {
        &[$(Control {
            id: $id,
            name: $name,
            help: $help,
            kind: $kind,
            modes: &$modes,
            get: |patch| patch.$($field).+$([$index])?.to_number(),
            set: |patch, number| patch.$($field).+$([$index])? = Value::from_number(number),
        }),+]
    };
}

/// Id, name, field, kind, modes and help.
pub static CONTROLS: &[Control] = controls! {
    "mode", "Mode", settings.mode, Kind::Choice(Mode::NAMES), [],
        "Which voices sound.";
    "semitones", "Semitones", settings.semitones, number(Unit::Semitones, -24.0, 24.0, 1.0), [],
        "Transposes every voice of every mode.";
    "fine", "Fine", settings.fine_cents, number(Unit::Cents, -100.0, 100.0, 0.1), [],
        "Detunes every voice of every mode.";
    "pedal", "Pedal", settings.pedal_percent, number(Unit::Percent, 0.0, 100.0, 0.01), [],
        "The share of Semitones applied, as with a whammy treadle.";
    "glide", "Glide", settings.glide_ms, number(Unit::Milliseconds, 0.0, 2000.0, 0.1), [],
        "How long each change of interval takes.";
    "mix", "Mix", settings.mix_percent, PERCENT, [],
        "From the dry guitar, delayed to match, to the mode's sound alone.";
    "output", "Output", settings.output_db, number(Unit::Decibels, -24.0, 12.0, 0.1), [],
        "The level after the mix.";
    "bypass", "Bypass", settings.bypass, Kind::Switch, [],
        "Crossfades to the untouched input. The latency stays.";
    "input", "Input", settings.input, Kind::Choice(Input::NAMES), [],
        "Which side of a stereo input carries the guitar.";
    "response", "Response", response, Kind::Choice(Response::NAMES), [],
        "A latency of 5.3, 8 or 16 ms. Longer is cleaner. Not automatable.";
    "spread", "Spread", settings.spread_percent, PERCENT, [],
        "Pans the added voices, or the arpeggio's steps, apart.";
    "root_level", "Root Level", settings.root_db, LEVEL, [Octaver, Major, Minor],
        "The level of the played note.";
    "sub_1", "Sub 1", settings.sub_db[0], LEVEL, [Octaver], "One octave down.";
    "sub_2", "Sub 2", settings.sub_db[1], LEVEL, [Octaver], "Two octaves down.";
    "up_1", "Up 1", settings.up_db[0], LEVEL, [Octaver], "One octave up.";
    "up_2", "Up 2", settings.up_db[1], LEVEL, [Octaver], "Two octaves up.";
    "bass_tone", "Bass Tone", settings.bass_tone_percent, PERCENT, [Bass],
        "From dark flatwounds to bright, picked roundwounds.";
    "voice_1_level", "Voice 1 Level", settings.voice_db[0], LEVEL, [Major, Minor],
        "The first added voice: the third in Major and Minor.";
    "voice_2_level", "Voice 2 Level", settings.voice_db[1], LEVEL, [Major, Minor],
        "The second added voice: the fifth in Major and Minor.";
    "arp_chord", "Arp Chord", settings.arp_chord, Kind::Choice(ArpChord::NAMES), [Arpeggio],
        "The notes that the arpeggio steps through.";
    "arp_order", "Arp Order", settings.arp_order, Kind::Choice(ArpOrder::NAMES), [Arpeggio],
        "The order of the notes. Random is the same on every render.";
    "arp_rate", "Arp Rate", settings.arp_rate, Kind::Choice(ArpRate::NAMES), [Arpeggio],
        "The length of a step, on the host's grid.";
    "arp_gate", "Arp Gate", settings.arp_gate_percent, number(Unit::Percent, 5.0, 100.0, 0.1), [Arpeggio],
        "The share of each step that sounds.";
    "tempo", "Tempo", settings.tempo_bpm, number(Unit::Bpm, 30.0, 300.0, 0.1), [Arpeggio],
        "The arpeggio's tempo when the host gives none.";
};
