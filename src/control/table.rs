//! The declaration of every control. Ids, ranges, order and lists never change once released.

use fretshift_dsp::Mode::{Arpeggio, Bass, Harmony, Major, Midi, Minor, Octaver, Tune};
use fretshift_dsp::{
    ArpChord, ArpOrder, ArpRate, ArpRestart, Choice, Engine, Input, Interval, Key, LEVEL_OFF_DB, Mode,
    Response, Scale,
};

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

impl Value for u8 {
    fn to_number(self) -> f32 {
        self.into()
    }

    fn from_number(number: f32) -> Self {
        number.round() as Self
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

choices_are_positions!(
    Mode, Input, Response, ArpChord, ArpOrder, ArpRate, ArpRestart, Engine, Key, Scale, Interval
);

const fn number(unit: Unit, min: f32, max: f32, step: f32) -> Kind {
    Kind::Number { unit, min, max, step }
}

const IN_KEY: [Mode; 3] = [Arpeggio, Harmony, Tune];
const SEMITONES: Kind = number(Unit::Semitones, -24.0, 24.0, 1.0);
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
    "semitones", "Semitones", settings.semitones, SEMITONES, [],
        "Transposes every voice of every mode.";
    "fine", "Fine", settings.fine_cents, number(Unit::Cents, -100.0, 100.0, 0.1), [],
        "Detunes every voice of every mode.";
    "pedal", "Pedal", settings.pedal_percent, number(Unit::Percent, 0.0, 100.0, 0.01), [],
        "The share of Semitones applied, as with a whammy treadle. MIDI CC 11 moves it too.";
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
    "root_level", "Root Level", settings.root_db, LEVEL, [Octaver, Major, Minor, Harmony],
        "The level of the played note.";
    "sub_1", "Sub 1", settings.sub_db[0], LEVEL, [Octaver], "One octave down.";
    "sub_2", "Sub 2", settings.sub_db[1], LEVEL, [Octaver], "Two octaves down.";
    "up_1", "Up 1", settings.up_db[0], LEVEL, [Octaver], "One octave up.";
    "up_2", "Up 2", settings.up_db[1], LEVEL, [Octaver], "Two octaves up.";
    "bass_tone", "Bass Tone", settings.bass_tone_percent, PERCENT, [Bass],
        "From dark flatwounds to bright, picked roundwounds.";
    "voice_1_level", "Voice 1 Level", settings.voice_db[0], LEVEL, [Major, Minor, Harmony],
        "The first added voice: the third in Major and Minor.";
    "voice_2_level", "Voice 2 Level", settings.voice_db[1], LEVEL, [Major, Minor, Harmony],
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
    "arp_restart", "Arp Restart", settings.arp_restart, Kind::Choice(ArpRestart::NAMES), [Arpeggio],
        "Grid follows the host's beat. Pick starts the pattern at each attack.";
    "arp_steps", "Arp Steps", settings.arp_steps, number(Unit::Count, 1.0, 16.0, 1.0), [Arpeggio],
        "The length of the Custom pattern.";
    "lowest_note", "Lowest Note", settings.lowest_note, Kind::Switch, [Bass],
        "Plays only the lowest note of a chord. Always uses the Vocoder engine.";
    "engine", "Engine", settings.engine, Kind::Choice(Engine::NAMES), [],
        "Vocoder for clean chords, Splice for the classic pedal and the least CPU, Synth for a robot.";
    "formants", "Formants", settings.formants_percent, PERCENT, [],
        "How far the tone's resonances stay put while the pitch moves. Vocoder only: Synth always keeps them.";
    "formant_shift", "Formant Shift", settings.formant_semitones, number(Unit::Semitones, -12.0, 12.0, 0.1), [],
        "Moves the resonances without the pitch. Vocoder and Synth.";
    "formant_detail", "Formant Detail", settings.formant_detail, number(Unit::Count, 16.0, 240.0, 1.0), [],
        "How finely the resonances are traced: the cepstral order, counted at 48 kHz.";
    "key", "Key", settings.key, Kind::Choice(Key::NAMES), IN_KEY,
        "The key that you finger, before Semitones.";
    "scale", "Scale", settings.scale, Kind::Choice(Scale::NAMES), IN_KEY,
        "The notes to keep to.";
    "voice_1", "Voice 1", settings.voices[0], Kind::Choice(Interval::NAMES), [Harmony], "An interval within the scale.";
    "voice_2", "Voice 2", settings.voices[1], Kind::Choice(Interval::NAMES), [Harmony], "An interval within the scale.";
    "voice_3", "Voice 3", settings.voices[2], Kind::Choice(Interval::NAMES), [Harmony], "An interval within the scale.";
    "voice_3_level", "Voice 3 Level", settings.voice_db[2], LEVEL, [Harmony], "The third added voice.";
    "tune_speed", "Tune Speed", settings.tune_speed_ms, number(Unit::Milliseconds, 0.0, 400.0, 0.1), [Tune],
        "How long a correction takes. 0 ms is the hard effect; the default lets vibrato through.";
    "tune_amount", "Tune Amount", settings.tune_amount_percent, PERCENT, [Tune],
        "The share of the way to the right note.";
    "reference", "Reference", settings.reference_hz, number(Unit::Hertz, 415.0, 466.0, 0.1), [],
        "The pitch of A, for the scale, MIDI notes and the tuner.";
    "hysteresis", "Hysteresis", settings.hysteresis_cents, number(Unit::Cents, 0.0, 50.0, 0.1), [],
        "How far past half way the pitch must go to count as the next note.";
    "bend_range", "Bend Range", settings.bend_range, number(Unit::Semitones, 0.0, 24.0, 1.0), [Tune, Midi],
        "The reach of the MIDI pitch wheel.";
    "degree_1", "Degree 1", settings.custom_scale[0], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "degree_b2", "Degree b2", settings.custom_scale[1], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "degree_2", "Degree 2", settings.custom_scale[2], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "degree_b3", "Degree b3", settings.custom_scale[3], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "degree_3", "Degree 3", settings.custom_scale[4], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "degree_4", "Degree 4", settings.custom_scale[5], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "degree_b5", "Degree b5", settings.custom_scale[6], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "degree_5", "Degree 5", settings.custom_scale[7], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "degree_b6", "Degree b6", settings.custom_scale[8], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "degree_6", "Degree 6", settings.custom_scale[9], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "degree_b7", "Degree b7", settings.custom_scale[10], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "degree_7", "Degree 7", settings.custom_scale[11], Kind::Switch, IN_KEY, "A note of the Custom scale, counted from Key.";
    "step_1", "Step 1", settings.step_semitones[0], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_2", "Step 2", settings.step_semitones[1], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_3", "Step 3", settings.step_semitones[2], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_4", "Step 4", settings.step_semitones[3], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_5", "Step 5", settings.step_semitones[4], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_6", "Step 6", settings.step_semitones[5], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_7", "Step 7", settings.step_semitones[6], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_8", "Step 8", settings.step_semitones[7], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_9", "Step 9", settings.step_semitones[8], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_10", "Step 10", settings.step_semitones[9], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_11", "Step 11", settings.step_semitones[10], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_12", "Step 12", settings.step_semitones[11], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_13", "Step 13", settings.step_semitones[12], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_14", "Step 14", settings.step_semitones[13], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_15", "Step 15", settings.step_semitones[14], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_16", "Step 16", settings.step_semitones[15], SEMITONES, [Arpeggio], "A step of the Custom pattern.";
    "step_1_level", "Step 1 Level", settings.step_db[0], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_2_level", "Step 2 Level", settings.step_db[1], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_3_level", "Step 3 Level", settings.step_db[2], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_4_level", "Step 4 Level", settings.step_db[3], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_5_level", "Step 5 Level", settings.step_db[4], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_6_level", "Step 6 Level", settings.step_db[5], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_7_level", "Step 7 Level", settings.step_db[6], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_8_level", "Step 8 Level", settings.step_db[7], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_9_level", "Step 9 Level", settings.step_db[8], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_10_level", "Step 10 Level", settings.step_db[9], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_11_level", "Step 11 Level", settings.step_db[10], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_12_level", "Step 12 Level", settings.step_db[11], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_13_level", "Step 13 Level", settings.step_db[12], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_14_level", "Step 14 Level", settings.step_db[13], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_15_level", "Step 15 Level", settings.step_db[14], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
    "step_16_level", "Step 16 Level", settings.step_db[15], LEVEL, [Arpeggio], "That step's level. Off is a rest.";
};
