//! Everything a player can set, as plain values.

use crate::{ArpChord, ArpOrder, ArpRate, ArpRestart, Engine, Input, Interval, Key, Mode, Scale};

/// A level at or below this is silence.
pub const LEVEL_OFF_DB: f32 = -48.0;

/// The controls. Start from [`Settings::default`], which passes the input through.
///
/// A number out of its range is taken as the nearest end of the range, and NaN as the default.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Which voices sound.
    pub mode: Mode,
    /// Transposes every voice, -24 to 24.
    pub semitones: f32,
    /// Detunes every voice, -100 to 100.
    pub fine_cents: f32,
    /// The share of `semitones` applied, 0 to 100.
    pub pedal_percent: f32,
    /// How long a change of interval takes, 0 to 2000.
    pub glide_ms: f32,
    /// From the delayed input at 0 to the voices alone at 100.
    pub mix_percent: f32,
    /// Gain after the mix, -24 to 12.
    pub output_db: f32,
    /// Crossfades to the untouched input, with the same latency.
    pub bypass: bool,
    /// Which side of a stereo input carries the guitar.
    pub input: Input,
    /// How far the added voices are panned apart, 0 to 100.
    pub spread_percent: f32,
    /// The played note in modes that add voices to it. Levels run from [`LEVEL_OFF_DB`] to 6.
    pub root_db: f32,
    /// The octaver's voices one and two octaves down.
    pub sub_db: [f32; 2],
    /// The octaver's voices one and two octaves up.
    pub up_db: [f32; 2],
    /// The added voices: the third and the fifth in Major and Minor, and all three in Harmony.
    pub voice_db: [f32; 3],
    /// From a dark, flatwound bass at 0 to a bright, picked one at 100.
    pub bass_tone_percent: f32,
    /// The notes of the arpeggio.
    pub arp_chord: ArpChord,
    /// The order in which the arpeggio plays them.
    pub arp_order: ArpOrder,
    /// The length of an arpeggio step.
    pub arp_rate: ArpRate,
    /// The share of each step that sounds, 5 to 100.
    pub arp_gate_percent: f32,
    /// The arpeggio's tempo when the [`Transport`](crate::Transport) has none, 30 to 300.
    pub tempo_bpm: f32,
    /// Where the arpeggio's pattern begins.
    pub arp_restart: ArpRestart,
    /// The length of the custom pattern, 1 to 16.
    pub arp_steps: u8,
    /// The custom pattern's intervals, -24 to 24.
    pub step_semitones: [f32; 16],
    /// The custom pattern's levels.
    pub step_db: [f32; 16],
    /// In Bass, only a chord's lowest note sounds.
    pub lowest_note: bool,
    /// How voices are made.
    pub engine: Engine,
    /// How far the spectral envelope stays put while the pitch moves, 0 to 100.
    pub formants_percent: f32,
    /// Moves the spectral envelope, -12 to 12.
    pub formant_semitones: f32,
    /// The envelope's cepstral order, counted at 48 kHz whatever the sample rate, 16 to 240.
    pub formant_detail: f32,
    /// The first note of the scale, as played.
    pub key: Key,
    /// The notes to keep to.
    pub scale: Scale,
    /// Which semitones above the key belong to [`Scale::Custom`].
    pub custom_scale: [bool; 12],
    /// The harmony's voices.
    pub voices: [Interval; 3],
    /// The time constant of Tune's correction, 0 to 400.
    pub tune_speed_ms: f32,
    /// The share of Tune's correction applied, 0 to 100.
    pub tune_amount_percent: f32,
    /// The pitch of the A above middle C, 415 to 466.
    pub reference_hz: f32,
    /// How far past the midpoint to another note the pitch must go to count as that note, 0 to 50.
    pub hysteresis_cents: f32,
    /// Semitones at full MIDI pitch bend, 0 to 24.
    pub bend_range: f32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            mode: Mode::Shift,
            semitones: 0.0,
            fine_cents: 0.0,
            pedal_percent: 100.0,
            glide_ms: 10.0,
            mix_percent: 100.0,
            output_db: 0.0,
            bypass: false,
            input: Input::Stereo,
            spread_percent: 0.0,
            root_db: 0.0,
            sub_db: [0.0, LEVEL_OFF_DB],
            up_db: [LEVEL_OFF_DB; 2],
            voice_db: [-3.0; 3],
            bass_tone_percent: 50.0,
            arp_chord: ArpChord::Major,
            arp_order: ArpOrder::Up,
            arp_rate: ArpRate::Eighth,
            arp_gate_percent: 100.0,
            tempo_bpm: 120.0,
            arp_restart: ArpRestart::Grid,
            arp_steps: 8,
            step_semitones: std::array::from_fn(|step| {
                [0.0, 12.0, 7.0, 12.0, 0.0, 12.0, 10.0, 7.0][step % 8]
            }),
            step_db: [0.0; 16],
            lowest_note: false,
            engine: Engine::Vocoder,
            formants_percent: 0.0,
            formant_semitones: 0.0,
            formant_detail: 140.0,
            key: Key::C,
            scale: Scale::Major,
            custom_scale: std::array::from_fn(|step| [0, 2, 4, 5, 7, 9, 11].contains(&step)),
            voices: [Interval::ThirdUp, Interval::Off, Interval::Off],
            tune_speed_ms: 80.0,
            tune_amount_percent: 100.0,
            reference_hz: 440.0,
            hysteresis_cents: 30.0,
            bend_range: 2.0,
        }
    }
}

impl Settings {
    /// The same settings with every number in its range.
    #[must_use]
    pub fn clamped(mut self) -> Self {
        let default = Self::default();
        macro_rules! limit {
            ($($field:ident $([$index:expr])?),+ => $low:expr, $high:expr) => {$(
                let value = &mut self.$field$([$index])?;
                *value = if value.is_nan() { default.$field$([$index])? } else { value.clamp($low, $high) };
            )+};
        }
        limit!(semitones => -24.0, 24.0);
        limit!(fine_cents => -100.0, 100.0);
        limit!(pedal_percent, mix_percent, spread_percent, bass_tone_percent => 0.0, 100.0);
        limit!(glide_ms => 0.0, 2000.0);
        limit!(output_db => -24.0, 12.0);
        limit!(root_db, sub_db[0], sub_db[1], up_db[0], up_db[1] => LEVEL_OFF_DB, 6.0);
        limit!(voice_db[0], voice_db[1], voice_db[2] => LEVEL_OFF_DB, 6.0);
        limit!(arp_gate_percent => 5.0, 100.0);
        limit!(tempo_bpm => 30.0, 300.0);
        self.arp_steps = self.arp_steps.clamp(1, 16);
        for step in 0..16 {
            limit!(step_semitones[step] => -24.0, 24.0);
            limit!(step_db[step] => LEVEL_OFF_DB, 6.0);
        }
        limit!(formants_percent, tune_amount_percent => 0.0, 100.0);
        limit!(formant_semitones => -12.0, 12.0);
        limit!(formant_detail => 16.0, 240.0);
        limit!(tune_speed_ms => 0.0, 400.0);
        limit!(reference_hz => 415.0, 466.0);
        limit!(hysteresis_cents => 0.0, 50.0);
        limit!(bend_range => 0.0, 24.0);
        self
    }
}

/// The amplitude factor of a level.
pub(crate) fn gain(level_db: f32) -> f32 {
    if level_db <= LEVEL_OFF_DB { 0.0 } else { 10f32.powf(level_db / 20.0) }
}
