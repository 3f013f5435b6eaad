//! Every control as a parameter. Its range, list and default are those of its field in [`Settings`].
//! Ids, order, ranges and lists never change once released, so a new row goes last.

use fretshift_dsp::Mode::{Arpeggio, Bass, Harmony, Major, Midi, Minor, Octaver, Tune};
use fretshift_dsp::{Choice, FIELDS, Field, Mode, Response, Settings, Values};

use super::definition::Storage;
use super::{Control, Kind, Patch, Unit};
use crate::document::key_of;

impl Patch {
    /// The controls that differ in another patch, with their values there.
    pub fn changes_to(self, other: Self) -> impl Iterator<Item = (&'static Control, f32)> {
        let values = CONTROLS.iter().map(move |control| (control, control.get(&other)));
        values.filter(move |(control, value)| control.get(&self) != *value)
    }

    /// The nearest patch that a host can hold.
    #[must_use]
    pub fn snapped(self) -> Self {
        let mut patch = self.in_whole_semitones();
        for control in CONTROLS {
            let value = control.snap(control.get(&patch));
            control.set(&mut patch, value);
        }
        patch
    }
}

impl Control {
    /// Its index in [`CONTROLS`].
    #[must_use]
    pub fn index(&self) -> usize {
        CONTROLS.element_offset(self).unwrap_or_default()
    }

    /// The control with this id or name, as [`key_of`] spells it.
    #[must_use]
    pub fn named(key: &str) -> Option<&'static Self> {
        CONTROLS.iter().find(|control| control.id == key || key_of(control.name) == key)
    }

    /// The control with this id.
    ///
    /// # Panics
    /// If there is none: this is for ids written in the source.
    #[must_use]
    pub fn of(id: &str) -> &'static Self {
        CONTROLS
            .iter()
            .find(|control| control.id == id)
            .unwrap_or_else(|| panic!("no control has the id {id}"))
    }
}

// These run while the table is compiled, so a row that mistakes its field's type stops the build.

const fn list(field: Field<Settings>) -> (Storage, Kind) {
    let Values::List(names) = field.values else { panic!("the field is not a list") };
    (Storage::Setting(field), Kind::Choice(names))
}

const fn switch(field: Field<Settings>) -> (Storage, Kind) {
    assert!(matches!(field.values, Values::Switch), "the field is not a switch");
    (Storage::Setting(field), Kind::Switch)
}

const fn number(field: Field<Settings>, unit: Unit, step: f32) -> (Storage, Kind) {
    let Values::Range(min, max) = field.values else { panic!("the field is not a number") };
    (Storage::Setting(field), Kind::Number { unit, min, max, step })
}

const fn semitones(field: Field<Settings>) -> (Storage, Kind) {
    number(field, Unit::Semitones, 1.0)
}

const fn percent(field: Field<Settings>) -> (Storage, Kind) {
    number(field, Unit::Percent, 0.1)
}

const fn level(field: Field<Settings>) -> (Storage, Kind) {
    number(field, Unit::Level, 0.1)
}

const RESPONSE: (Storage, Kind) = (Storage::Response, Kind::Choice(Response::NAMES));
const IN_KEY: [Mode; 3] = [Arpeggio, Harmony, Tune];
const DEGREE: &str = "A note of the Custom scale, counted from Key.";
const STEP: &str = "A step of the Custom pattern.";
const STEP_LEVEL: &str = "That step's level. Off is a rest.";

macro_rules! controls {
    ($($id:literal, $name:literal, $value:expr, $modes:expr, $help:expr;)+) => {
        &[$(Control { id: $id, name: $name, storage: $value.0, kind: $value.1, modes: &$modes, help: $help }),+]
    };
}

/// Id, name, value, modes and help.
pub static CONTROLS: &[Control] = controls! {
    "mode", "Mode", list(FIELDS.mode), [],
        "Which voices sound.";
    "semitones", "Semitones", semitones(FIELDS.semitones), [],
        "Transposes every voice of every mode.";
    "fine", "Fine", number(FIELDS.fine_cents, Unit::Cents, 0.1), [],
        "Detunes every voice of every mode.";
    "pedal", "Pedal", number(FIELDS.pedal_percent, Unit::Percent, 0.01), [],
        "The share of Semitones applied, as with a whammy treadle. MIDI CC 11 moves it too.";
    "glide", "Glide", number(FIELDS.glide_ms, Unit::Milliseconds, 0.1), [],
        "How long each change of interval takes.";
    "mix", "Mix", percent(FIELDS.mix_percent), [],
        "From the dry guitar, delayed to match, to the mode's sound alone.";
    "output", "Output", number(FIELDS.output_db, Unit::Decibels, 0.1), [],
        "The level after the mix.";
    "bypass", "Bypass", switch(FIELDS.bypass), [],
        "Crossfades to the untouched input. The latency stays.";
    "input", "Input", list(FIELDS.input), [],
        "Which side of a stereo input carries the guitar.";
    "response", "Response", RESPONSE, [],
        "A latency of 2.7, 8 or 16 ms. Longer is cleaner. Not automatable.";
    "spread", "Spread", percent(FIELDS.spread_percent), [],
        "Pans the added voices, the arpeggio's steps or Detune's pairs apart.";
    "root_level", "Root Level", level(FIELDS.root_db), [Octaver, Major, Minor, Harmony],
        "The level of the played note.";
    "sub_1", "Sub 1", level(FIELDS.sub_db.at(0)), [Octaver], "One octave down.";
    "sub_2", "Sub 2", level(FIELDS.sub_db.at(1)), [Octaver], "Two octaves down.";
    "up_1", "Up 1", level(FIELDS.up_db.at(0)), [Octaver], "One octave up.";
    "up_2", "Up 2", level(FIELDS.up_db.at(1)), [Octaver], "Two octaves up.";
    "bass_tone", "Bass Tone", percent(FIELDS.bass_tone_percent), [Bass],
        "From dark flatwounds to bright, picked roundwounds.";
    "voice_1_level", "Voice 1 Level", level(FIELDS.voice_db.at(0)), [Major, Minor, Harmony],
        "The first added voice: the third in Major and Minor.";
    "voice_2_level", "Voice 2 Level", level(FIELDS.voice_db.at(1)), [Major, Minor, Harmony],
        "The second added voice: the fifth in Major and Minor.";
    "arp_chord", "Arp Chord", list(FIELDS.arp_chord), [Arpeggio],
        "The notes that the arpeggio steps through.";
    "arp_order", "Arp Order", list(FIELDS.arp_order), [Arpeggio],
        "The order of the notes. Random is the same on every render.";
    "arp_rate", "Arp Rate", list(FIELDS.arp_rate), [Arpeggio],
        "The length of a step, on the host's grid.";
    "arp_gate", "Arp Gate", number(FIELDS.arp_gate_percent, Unit::Percent, 0.1), [Arpeggio],
        "The share of each step that sounds.";
    "tempo", "Tempo", number(FIELDS.tempo_bpm, Unit::Bpm, 0.1), [],
        "The tempo of the arpeggio and of Echo Sync, when the host gives none.";
    "arp_restart", "Arp Restart", list(FIELDS.arp_restart), [Arpeggio],
        "Grid follows the host's beat. Pick starts the pattern at each attack.";
    "arp_steps", "Arp Steps", number(FIELDS.arp_steps, Unit::Count, 1.0), [Arpeggio],
        "The length of the Custom pattern.";
    "lowest_note", "Lowest Note", switch(FIELDS.lowest_note), [Bass],
        "Plays only the lowest note of a chord. Always uses the Vocoder engine.";
    "engine", "Engine", list(FIELDS.engine), [],
        "Vocoder for clean chords, Splice for the classic pedal and the least CPU, Synth for a robot.";
    "formants", "Formants", percent(FIELDS.formants_percent), [],
        "How far the tone's resonances stay put while the pitch moves. Vocoder only: Synth always keeps them.";
    "formant_shift", "Formant Shift", number(FIELDS.formant_semitones, Unit::Semitones, 0.1), [],
        "Moves the resonances without the pitch. Vocoder and Synth.";
    "formant_detail", "Formant Detail", number(FIELDS.formant_detail, Unit::Count, 1.0), [],
        "How finely the resonances are traced: the cepstral order, counted at 48 kHz.";
    "key", "Key", list(FIELDS.key), IN_KEY,
        "The key that you finger, before Semitones.";
    "scale", "Scale", list(FIELDS.scale), IN_KEY,
        "The notes to keep to.";
    "voice_1", "Voice 1", list(FIELDS.voices.at(0)), [Harmony], "An interval within the scale.";
    "voice_2", "Voice 2", list(FIELDS.voices.at(1)), [Harmony], "An interval within the scale.";
    "voice_3", "Voice 3", list(FIELDS.voices.at(2)), [Harmony], "An interval within the scale.";
    "voice_3_level", "Voice 3 Level", level(FIELDS.voice_db.at(2)), [Harmony], "The third added voice.";
    "tune_speed", "Tune Speed", number(FIELDS.tune_speed_ms, Unit::Milliseconds, 0.1), [Tune],
        "How long a correction takes. 0 ms is the hard effect; the default lets vibrato through.";
    "tune_amount", "Tune Amount", percent(FIELDS.tune_amount_percent), [Tune],
        "The share of the way to the right note.";
    "reference", "Reference", number(FIELDS.reference_hz, Unit::Hertz, 0.1), [],
        "The pitch of A, for the scale, MIDI notes and the tuner.";
    "hysteresis", "Hysteresis", number(FIELDS.hysteresis_cents, Unit::Cents, 0.1), [],
        "How far past half way the pitch must go to count as the next note.";
    "bend_range", "Bend Range", number(FIELDS.bend_range, Unit::Semitones, 1.0), [Tune, Midi],
        "The reach of the MIDI pitch wheel.";
    "degree_1", "Degree 1", switch(FIELDS.custom_scale.at(0)), IN_KEY, DEGREE;
    "degree_b2", "Degree b2", switch(FIELDS.custom_scale.at(1)), IN_KEY, DEGREE;
    "degree_2", "Degree 2", switch(FIELDS.custom_scale.at(2)), IN_KEY, DEGREE;
    "degree_b3", "Degree b3", switch(FIELDS.custom_scale.at(3)), IN_KEY, DEGREE;
    "degree_3", "Degree 3", switch(FIELDS.custom_scale.at(4)), IN_KEY, DEGREE;
    "degree_4", "Degree 4", switch(FIELDS.custom_scale.at(5)), IN_KEY, DEGREE;
    "degree_b5", "Degree b5", switch(FIELDS.custom_scale.at(6)), IN_KEY, DEGREE;
    "degree_5", "Degree 5", switch(FIELDS.custom_scale.at(7)), IN_KEY, DEGREE;
    "degree_b6", "Degree b6", switch(FIELDS.custom_scale.at(8)), IN_KEY, DEGREE;
    "degree_6", "Degree 6", switch(FIELDS.custom_scale.at(9)), IN_KEY, DEGREE;
    "degree_b7", "Degree b7", switch(FIELDS.custom_scale.at(10)), IN_KEY, DEGREE;
    "degree_7", "Degree 7", switch(FIELDS.custom_scale.at(11)), IN_KEY, DEGREE;
    "step_1", "Step 1", semitones(FIELDS.step_semitones.at(0)), [Arpeggio], STEP;
    "step_2", "Step 2", semitones(FIELDS.step_semitones.at(1)), [Arpeggio], STEP;
    "step_3", "Step 3", semitones(FIELDS.step_semitones.at(2)), [Arpeggio], STEP;
    "step_4", "Step 4", semitones(FIELDS.step_semitones.at(3)), [Arpeggio], STEP;
    "step_5", "Step 5", semitones(FIELDS.step_semitones.at(4)), [Arpeggio], STEP;
    "step_6", "Step 6", semitones(FIELDS.step_semitones.at(5)), [Arpeggio], STEP;
    "step_7", "Step 7", semitones(FIELDS.step_semitones.at(6)), [Arpeggio], STEP;
    "step_8", "Step 8", semitones(FIELDS.step_semitones.at(7)), [Arpeggio], STEP;
    "step_9", "Step 9", semitones(FIELDS.step_semitones.at(8)), [Arpeggio], STEP;
    "step_10", "Step 10", semitones(FIELDS.step_semitones.at(9)), [Arpeggio], STEP;
    "step_11", "Step 11", semitones(FIELDS.step_semitones.at(10)), [Arpeggio], STEP;
    "step_12", "Step 12", semitones(FIELDS.step_semitones.at(11)), [Arpeggio], STEP;
    "step_13", "Step 13", semitones(FIELDS.step_semitones.at(12)), [Arpeggio], STEP;
    "step_14", "Step 14", semitones(FIELDS.step_semitones.at(13)), [Arpeggio], STEP;
    "step_15", "Step 15", semitones(FIELDS.step_semitones.at(14)), [Arpeggio], STEP;
    "step_16", "Step 16", semitones(FIELDS.step_semitones.at(15)), [Arpeggio], STEP;
    "step_1_level", "Step 1 Level", level(FIELDS.step_db.at(0)), [Arpeggio], STEP_LEVEL;
    "step_2_level", "Step 2 Level", level(FIELDS.step_db.at(1)), [Arpeggio], STEP_LEVEL;
    "step_3_level", "Step 3 Level", level(FIELDS.step_db.at(2)), [Arpeggio], STEP_LEVEL;
    "step_4_level", "Step 4 Level", level(FIELDS.step_db.at(3)), [Arpeggio], STEP_LEVEL;
    "step_5_level", "Step 5 Level", level(FIELDS.step_db.at(4)), [Arpeggio], STEP_LEVEL;
    "step_6_level", "Step 6 Level", level(FIELDS.step_db.at(5)), [Arpeggio], STEP_LEVEL;
    "step_7_level", "Step 7 Level", level(FIELDS.step_db.at(6)), [Arpeggio], STEP_LEVEL;
    "step_8_level", "Step 8 Level", level(FIELDS.step_db.at(7)), [Arpeggio], STEP_LEVEL;
    "step_9_level", "Step 9 Level", level(FIELDS.step_db.at(8)), [Arpeggio], STEP_LEVEL;
    "step_10_level", "Step 10 Level", level(FIELDS.step_db.at(9)), [Arpeggio], STEP_LEVEL;
    "step_11_level", "Step 11 Level", level(FIELDS.step_db.at(10)), [Arpeggio], STEP_LEVEL;
    "step_12_level", "Step 12 Level", level(FIELDS.step_db.at(11)), [Arpeggio], STEP_LEVEL;
    "step_13_level", "Step 13 Level", level(FIELDS.step_db.at(12)), [Arpeggio], STEP_LEVEL;
    "step_14_level", "Step 14 Level", level(FIELDS.step_db.at(13)), [Arpeggio], STEP_LEVEL;
    "step_15_level", "Step 15 Level", level(FIELDS.step_db.at(14)), [Arpeggio], STEP_LEVEL;
    "step_16_level", "Step 16 Level", level(FIELDS.step_db.at(15)), [Arpeggio], STEP_LEVEL;
    "follow", "Follow", list(FIELDS.follow), [Harmony, Tune, Midi],
        "Notes follows one note at a time. Chords gives each note of a chord its own interval. Vocoder only.";
    "played_scale", "Played Scale", list(FIELDS.played_scale), [Tune],
        "The scale that you finger. Each of its degrees moves to the same degree of Scale.";
    "range_low", "Range Low", number(FIELDS.range_low, Unit::Note, 1.0), [],
        "Notes below this one sound as you play them. Vocoder only.";
    "range_high", "Range High", number(FIELDS.range_high, Unit::Note, 1.0), [],
        "Notes above this one sound as you play them. Vocoder only.";
    "footswitch", "Footswitch", switch(FIELDS.footswitch), [],
        "While it is on, Pedal travels to 100 %. Presets leave it off.";
    "rise", "Rise", number(FIELDS.rise_ms, Unit::Milliseconds, 0.1), [],
        "How long Footswitch takes to bring Pedal to 100 %.";
    "fall", "Fall", number(FIELDS.fall_ms, Unit::Milliseconds, 0.1), [],
        "How long Pedal takes to return to its own value when Footswitch is let go.";
    "swell", "Swell", number(FIELDS.swell_ms, Unit::Milliseconds, 0.1), [],
        "Each new note fades in over this time, while those that ring go on.";
    "freeze", "Freeze", switch(FIELDS.freeze), [],
        "Holds the sound of the moment as a pad, or else the next note. Presets and sessions open with it off.";
    "freeze_level", "Freeze Level", level(FIELDS.freeze_db), [],
        "The level of the pad.";
    "detune", "Detune", number(FIELDS.detune_cents, Unit::Cents, 0.1), [],
        "Doubles each voice, this much sharp and this much flat.";
    "filter", "Filter", number(FIELDS.filter_hz, Unit::Cutoff, 5.0), [],
        "The corner of a low-pass on the added voices. The root and the dry guitar pass by it.";
    "resonance", "Resonance", percent(FIELDS.resonance_percent), [],
        "The peak at the filter's corner.";
    "filter_envelope", "Filter Envelope", percent(FIELDS.filter_envelope_percent), [],
        "How far picking opens the filter, or below zero closes it. 100 % is four octaves.";
    "echo", "Echo", level(FIELDS.echo_db), [],
        "The level of the first repeat.";
    "echo_time", "Echo Time", number(FIELDS.echo_time_ms, Unit::Milliseconds, 0.1), [],
        "The time between repeats.";
    "echo_sync", "Echo Sync", list(FIELDS.echo_sync), [],
        "The time between repeats as a note value, on the host's beat.";
    "echo_feedback", "Echo Feedback", percent(FIELDS.echo_feedback_percent), [],
        "How much of each repeat is in the next.";
    "echo_shift", "Echo Shift", semitones(FIELDS.echo_semitones), [],
        "Each repeat is shifted again by this: rising stairs, falling ones, or shimmer at an octave.";
};
