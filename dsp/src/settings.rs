//! Everything a player can set, as plain values.

/// A level at or below this is silence.
pub const LEVEL_OFF_DB: f32 = -48.0;

/// A setting picked from a list. Hosts automate a list by position, so its order never changes.
pub trait Choice: Copy + PartialEq + 'static {
    /// Every value, in order.
    const ALL: &'static [Self];
    /// What a player calls each value of [`Self::ALL`].
    const NAMES: &'static [&'static str];
}

macro_rules! choice {
    ($(#[$about:meta])* $type:ident { $($value:ident = $name:literal),+ $(,)? }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = $name] $value),+
        }

        impl Choice for $type {
            const ALL: &'static [Self] = &[$(Self::$value),+];
            const NAMES: &'static [&'static str] = &[$($name),+];
        }
    };
}

choice! {
    /// Which voices sound.
    Mode {
        Shift = "Shift",
        Octaver = "Octaver",
        Bass = "Bass",
        Major = "Major",
        Minor = "Minor",
        Arpeggio = "Arpeggio",
    }
}

choice! {
    /// Which side of a stereo input carries the guitar.
    Input { Stereo = "Stereo", Left = "Left", Right = "Right", Sum = "Sum" }
}

choice! {
    /// The trade between delay and cleanness: 5.3, 8 or 16 ms.
    Response { Fast = "Fast", Live = "Live", Studio = "Studio" }
}

choice! {
    /// The notes of the arpeggio.
    ArpChord {
        Major = "Major",
        Minor = "Minor",
        Seventh = "7th",
        Power = "Power",
        Octaves = "Octaves",
    }
}

choice! {
    /// The order in which the arpeggio plays its notes.
    ArpOrder { Up = "Up", Down = "Down", UpDown = "Up-Down", Random = "Random" }
}

choice! {
    /// The length of an arpeggio step, from the longest to the shortest.
    ArpRate {
        DottedQuarter = "1/4 dotted",
        Quarter = "1/4",
        DottedEighth = "1/8 dotted",
        QuarterTriplet = "1/4 triplet",
        Eighth = "1/8",
        DottedSixteenth = "1/16 dotted",
        EighthTriplet = "1/8 triplet",
        Sixteenth = "1/16",
        DottedThirtySecond = "1/32 dotted",
        SixteenthTriplet = "1/16 triplet",
        ThirtySecond = "1/32",
        ThirtySecondTriplet = "1/32 triplet",
    }
}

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
    /// The added voices: the third and the fifth in Major and Minor.
    pub voice_db: [f32; 2],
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
            voice_db: [-3.0; 2],
            bass_tone_percent: 50.0,
            arp_chord: ArpChord::Major,
            arp_order: ArpOrder::Up,
            arp_rate: ArpRate::Eighth,
            arp_gate_percent: 100.0,
            tempo_bpm: 120.0,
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
        limit!(voice_db[0], voice_db[1] => LEVEL_OFF_DB, 6.0);
        limit!(arp_gate_percent => 5.0, 100.0);
        limit!(tempo_bpm => 30.0, 300.0);
        self
    }

    /// Semitones by which every voice of every mode is moved.
    pub(crate) fn transposition(&self) -> f32 {
        self.semitones * (self.pedal_percent / 100.0) + self.fine_cents / 100.0
    }
}

/// The amplitude factor of a level.
pub(crate) fn gain(level_db: f32) -> f32 {
    if level_db <= LEVEL_OFF_DB { 0.0 } else { 10f32.powf(level_db / 20.0) }
}
