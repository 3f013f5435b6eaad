//! What the arrange stage hands to the later ones.

use super::parts::{Part, PitchTargets};
use super::voice::Voices;
use crate::math::ramp::Sweep;

/// Some voices, both whole and parted by note, since only the vocoder can play parts.
#[derive(Clone, Copy)]
pub(crate) struct PartedVoices<'a> {
    pub whole: &'a Voices,
    pub parts: &'a [Part],
}

/// Detune's flat copy of each voice.
#[derive(Clone, Copy)]
pub(crate) struct FlatVoices<'a> {
    pub voices: PartedVoices<'a>,
    /// How much of them is heard, from 0 to 1.
    pub amount: Sweep,
}

/// All that is to sound at the end of a hop.
pub(crate) struct Arrangement<'a> {
    /// The mode's voices. While Detune is on, these are the sharp ones.
    pub voices: PartedVoices<'a>,
    pub flat_voices: Option<FlatVoices<'a>>,
    /// What is played of the player's own guitar beside the voices, which is the notes outside Range.
    pub guitar: Option<Part>,
    /// Where the notes of the parts that are tuned are pulled to.
    pub pitch_targets: Option<&'a PitchTargets>,
    /// The shift that all voices share, which bends a frozen pad too.
    pub transposition_semitones: f32,
}
