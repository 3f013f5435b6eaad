//! The settings that are picked from lists.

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

pub(crate) use choice;

choice! {
    /// Which voices sound.
    Mode {
        Shift = "Shift",
        Octaver = "Octaver",
        Bass = "Bass",
        Major = "Major",
        Minor = "Minor",
        Arpeggio = "Arpeggio",
        Harmony = "Harmony",
        Tune = "Tune",
        Midi = "MIDI",
    }
}

choice! {
    /// Which side of a stereo input carries the guitar.
    Input { Stereo = "Stereo", Left = "Left", Right = "Right", Sum = "Sum" }
}

choice! {
    /// The trade between delay and cleanness: 2.7, 8 or 16 ms.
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
        InKey = "In Key",
        Custom = "Custom",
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

choice! {
    /// Where the arpeggio's pattern begins.
    ArpRestart { Grid = "Grid", Pick = "Pick" }
}

choice! {
    /// How voices are made.
    Engine { Vocoder = "Vocoder", Splice = "Splice", Synth = "Synth" }
}

choice! {
    /// The first note of the scale.
    Key {
        C = "C",
        CSharp = "C#",
        D = "D",
        DSharp = "D#",
        E = "E",
        F = "F",
        FSharp = "F#",
        G = "G",
        GSharp = "G#",
        A = "A",
        ASharp = "A#",
        B = "B",
    }
}

/// Played Scale's list is Scale's, after Off.
macro_rules! scales {
    ($($scale:ident = $name:literal,)+) => {
        choice! {
            /// The notes that Harmony, Tune and the in-key arpeggio keep to.
            Scale { $($scale = $name),+ }
        }

        choice! {
            /// The scale that is fingered, whose degrees Tune moves to those of [`Scale`].
            PlayedScale { Off = "Off", $($scale = $name),+ }
        }

        impl PlayedScale {
            #[doc(hidden)]
            #[must_use]
            pub fn scale(self) -> Option<Scale> {
                match self {
                    Self::Off => None,
                    $(Self::$scale => Some(Scale::$scale),)+
                }
            }
        }
    };
}

scales! {
    Major = "Major",
    Minor = "Minor",
    Dorian = "Dorian",
    Phrygian = "Phrygian",
    Lydian = "Lydian",
    Mixolydian = "Mixolydian",
    Locrian = "Locrian",
    HarmonicMinor = "Harmonic Minor",
    MelodicMinor = "Melodic Minor",
    MajorPentatonic = "Major Pentatonic",
    MinorPentatonic = "Minor Pentatonic",
    Chromatic = "Chromatic",
    Custom = "Custom",
}

choice! {
    /// A harmony voice's distance from the played note, within the scale.
    Interval {
        Off = "Off",
        OctaveDown = "-Oct",
        SeventhDown = "-7th",
        SixthDown = "-6th",
        FifthDown = "-5th",
        FourthDown = "-4th",
        ThirdDown = "-3rd",
        SecondDown = "-2nd",
        SecondUp = "+2nd",
        ThirdUp = "+3rd",
        FourthUp = "+4th",
        FifthUp = "+5th",
        SixthUp = "+6th",
        SeventhUp = "+7th",
        OctaveUp = "+Oct",
    }
}

choice! {
    /// What Harmony, Tune and MIDI listen for: one note at a time, or each note of a chord.
    Follow { Notes = "Notes", Chords = "Chords" }
}

choice! {
    /// The time between echoes as a note value, from the longest to the shortest. Off leaves it to Echo Time.
    EchoSync {
        Off = "Off",
        Whole = "1/1",
        DottedHalf = "1/2 dotted",
        Half = "1/2",
        DottedQuarter = "1/4 dotted",
        HalfTriplet = "1/2 triplet",
        Quarter = "1/4",
        DottedEighth = "1/8 dotted",
        QuarterTriplet = "1/4 triplet",
        Eighth = "1/8",
        DottedSixteenth = "1/16 dotted",
        EighthTriplet = "1/8 triplet",
        Sixteenth = "1/16",
        SixteenthTriplet = "1/16 triplet",
        ThirtySecond = "1/32",
    }
}
