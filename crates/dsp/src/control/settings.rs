//! Everything a player can set, as plain values. Each range and default is written here and nowhere else.

use super::choices::{
    ArpChord, ArpOrder, ArpRate, ArpRestart, EchoSync, Engine, Follow, Input, Interval, Key, Mode,
    PlayedScale, Scale,
};
use super::field::{Field, Value};

/// A level at or below this is silence.
pub const LEVEL_OFF_DB: f32 = -48.0;
/// A piano's lowest and highest note. As the low and the high end of the range, they are no limit.
pub const NO_LIMITS: [u8; 2] = [21, 108];
/// A filter at this corner is off.
pub const FILTER_OFF_HZ: f32 = 20_000.0;

/// Makes [`Settings`], its default, its clamp and [`FIELDS`] from lines of `name: type = default, range;`.
/// A number with no range does not compile. A list or a switch takes none.
macro_rules! settings {
    ($($(#[$about:meta])+ $name:ident: $type:ty = $default:expr $(, $range:expr)?;)+) => {
        /// The controls. Start from [`Settings::default`], which passes the input through.
        ///
        /// A number out of its range is taken as the nearest end of the range, and NaN as the default.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Settings {$(
            $(#[$about])+
            ///
            $(#[doc = concat!("Range: `", stringify!($range), "`.")])?
            #[doc = concat!("Default: `", stringify!($default), "`.")]
            pub $name: $type,
        )+}

        impl Default for Settings {
            fn default() -> Self {
                Self { $($name: $default),+ }
            }
        }

        impl Settings {
            /// The same settings with every number in its range.
            #[must_use]
            pub fn clamped(mut self) -> Self {
                $(self.$name.clamp_to(const { FIELDS.$name.values }, &$default);)+
                self
            }
        }

        /// The type of [`FIELDS`].
        pub struct Fields {
            $($(#[$about])+ pub $name: Field<Settings>),+
        }

        /// Each field of [`Settings`], under its own name.
        pub const FIELDS: Fields = Fields {$(
            $name: Field::<Settings>::new::<$type>(
                stringify!($name),
                &[$($range)?],
                |settings, index| Value::get(&settings.$name, index),
                |settings, index, number| Value::set(&mut settings.$name, index, number),
            ),
        )+};

        impl Fields {
            /// Every field, and of an array every element.
            pub fn all(&self) -> impl Iterator<Item = Field<Settings>> + use<> {
                [$(self.$name),+].into_iter().flat_map(Field::elements)
            }
        }
    };
}

settings! {
    /// Which voices sound.
    mode: Mode = Mode::Shift;
    /// Transposes every voice.
    semitones: f32 = 0.0, -24.0..=24.0;
    /// Detunes every voice.
    fine_cents: f32 = 0.0, -100.0..=100.0;
    /// The share of `semitones` applied.
    pedal_percent: f32 = 100.0, 0.0..=100.0;
    /// How long a change of interval takes.
    glide_ms: f32 = 10.0, 0.0..=2000.0;
    /// From the delayed input at 0 to the voices alone at 100.
    mix_percent: f32 = 100.0, 0.0..=100.0;
    /// Gain after the mix.
    output_db: f32 = 0.0, -24.0..=12.0;
    /// Crossfades to the untouched input, with the same latency.
    bypass: bool = false;
    /// Which side of a stereo input carries the guitar.
    input: Input = Input::Stereo;
    /// How far the added voices are panned apart.
    spread_percent: f32 = 0.0, 0.0..=100.0;
    /// The played note in modes that add voices to it. Any level is silent at [`LEVEL_OFF_DB`].
    root_db: f32 = 0.0, LEVEL_OFF_DB..=6.0;
    /// The octaver's voices one and two octaves down.
    sub_db: [f32; 2] = [0.0, LEVEL_OFF_DB], LEVEL_OFF_DB..=6.0;
    /// The octaver's voices one and two octaves up.
    up_db: [f32; 2] = [LEVEL_OFF_DB; 2], LEVEL_OFF_DB..=6.0;
    /// The added voices: the third and the fifth in Major and Minor, and all three in Harmony.
    voice_db: [f32; 3] = [-3.0; 3], LEVEL_OFF_DB..=6.0;
    /// From a dark, flatwound bass at 0 to a bright, picked one at 100.
    bass_tone_percent: f32 = 50.0, 0.0..=100.0;
    /// The notes of the arpeggio.
    arp_chord: ArpChord = ArpChord::Major;
    /// The order in which the arpeggio plays them.
    arp_order: ArpOrder = ArpOrder::Up;
    /// The length of an arpeggio step.
    arp_rate: ArpRate = ArpRate::Eighth;
    /// The share of each step that sounds.
    arp_gate_percent: f32 = 100.0, 5.0..=100.0;
    /// The tempo of the arpeggio and the echoes when the [`Transport`](crate::Transport) has none.
    tempo_bpm: f32 = 120.0, 30.0..=300.0;
    /// Where the arpeggio's pattern begins.
    arp_restart: ArpRestart = ArpRestart::Grid;
    /// The length of the custom pattern.
    arp_steps: u8 = 8, 1.0..=16.0;
    /// The custom pattern's intervals.
    step_semitones: [f32; 16] =
        [0.0, 12.0, 7.0, 12.0, 0.0, 12.0, 10.0, 7.0, 0.0, 12.0, 7.0, 12.0, 0.0, 12.0, 10.0, 7.0],
        -24.0..=24.0;
    /// The custom pattern's levels.
    step_db: [f32; 16] = [0.0; 16], LEVEL_OFF_DB..=6.0;
    /// In Bass, only a chord's lowest note sounds.
    lowest_note: bool = false;
    /// How voices are made.
    engine: Engine = Engine::Vocoder;
    /// How far the spectral envelope stays put while the pitch moves.
    formants_percent: f32 = 0.0, 0.0..=100.0;
    /// Moves the spectral envelope.
    formant_semitones: f32 = 0.0, -12.0..=12.0;
    /// The envelope's cepstral order, counted at 48 kHz whatever the sample rate.
    formant_detail: f32 = 140.0, 16.0..=240.0;
    /// The first note of the scale, as played.
    key: Key = Key::C;
    /// The notes to keep to.
    scale: Scale = Scale::Major;
    /// Which semitones above the key belong to [`Scale::Custom`].
    custom_scale: [bool; 12] =
        [true, false, true, false, true, true, false, true, false, true, false, true];
    /// The harmony's voices.
    voices: [Interval; 3] = [Interval::ThirdUp, Interval::Off, Interval::Off];
    /// The time constant of Tune's correction.
    tune_speed_ms: f32 = 80.0, 0.0..=400.0;
    /// The share of Tune's correction applied.
    tune_amount_percent: f32 = 100.0, 0.0..=100.0;
    /// The pitch of the A above middle C.
    reference_hz: f32 = 440.0, 415.0..=466.0;
    /// How far past the midpoint to another note the pitch must go to count as that note.
    hysteresis_cents: f32 = 30.0, 0.0..=50.0;
    /// Semitones at full MIDI pitch bend.
    bend_range: f32 = 2.0, 0.0..=24.0;
    /// Whether Harmony, Tune and MIDI treat each note of a chord by itself. Only the vocoder can.
    follow: Follow = Follow::Notes;
    /// Tune moves each degree of this scale to the same degree of `scale`.
    played_scale: PlayedScale = PlayedScale::Off;
    /// Notes below this MIDI note sound as they are played. The lowest value is no limit. Vocoder only.
    range_low: u8 = NO_LIMITS[0], NO_LIMITS[0] as f32..=NO_LIMITS[1] as f32;
    /// Notes above this one sound as they are played. The highest value is no limit.
    range_high: u8 = NO_LIMITS[1], NO_LIMITS[0] as f32..=NO_LIMITS[1] as f32;
    /// While this is on, the pedal travels from `pedal_percent` to 100.
    footswitch: bool = false;
    /// How long it takes to get there.
    rise_ms: f32 = 200.0, 0.0..=4000.0;
    /// How long it takes to return.
    fall_ms: f32 = 200.0, 0.0..=4000.0;
    /// How long each new note takes to fade in.
    swell_ms: f32 = 0.0, 0.0..=3000.0;
    /// Holds the sound of the moment at which it is turned on, or else the next note.
    freeze: bool = false;
    /// The level of that pad.
    freeze_db: f32 = 0.0, LEVEL_OFF_DB..=6.0;
    /// Doubles each voice, this much sharp and this much flat.
    detune_cents: f32 = 0.0, 0.0..=30.0;
    /// The corner of a low-pass on the added voices. At its highest it is off.
    filter_hz: f32 = FILTER_OFF_HZ, 100.0..=FILTER_OFF_HZ;
    /// The peak at that corner.
    resonance_percent: f32 = 0.0, 0.0..=100.0;
    /// How far picking opens the filter, or below zero closes it. The most is four octaves.
    filter_envelope_percent: f32 = 0.0, -100.0..=100.0;
    /// The level of the first repeat.
    echo_db: f32 = LEVEL_OFF_DB, LEVEL_OFF_DB..=6.0;
    /// The time between repeats.
    echo_time_ms: f32 = 400.0, 20.0..=2000.0;
    /// The same as a note value.
    echo_sync: EchoSync = EchoSync::Off;
    /// The share of each repeat's amplitude that is in the next.
    echo_feedback_percent: f32 = 40.0, 0.0..=95.0;
    /// The interval from each repeat to the next.
    echo_semitones: f32 = 0.0, -12.0..=12.0;
}

impl Settings {
    /// Semitones from an A of 440 Hz to the Reference pitch.
    pub(crate) fn reference_semitones(&self) -> f32 {
        12.0 * (self.reference_hz / 440.0).log2()
    }
}

/// The amplitude factor of a level.
pub(crate) fn gain(level_db: f32) -> f32 {
    if level_db <= LEVEL_OFF_DB { 0.0 } else { 10f32.powf(level_db / 20.0) }
}
