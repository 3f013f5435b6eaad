//! What the shifter tells a display.

use crate::arrange::{Arranger, MAX_VOICES};
use crate::control::{ControlState, Settings};
use crate::effects::Effects;
use crate::listen::Heard;

/// What is sounding, for a display.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// Each sounding voice, in semitones from the played note.
    pub voices: [Option<f32>; MAX_VOICES],
    /// Which note of the arpeggio's chord or pattern is playing, from 0.
    pub arp_step: Option<usize>,
    /// While a chord's notes are treated separately: the notes that are played, and then those that sound, each
    /// as a bit for every MIDI note.
    #[doc(hidden)]
    pub chord: Option<[u128; 2]>,
    /// How far Footswitch has taken Pedal toward 100 %, from 0 to 1.
    #[doc(hidden)]
    pub footswitch_travel: f32,
    /// Whether Freeze has a pad sounding.
    #[doc(hidden)]
    pub is_frozen: bool,
}

impl Status {
    /// Reads the stages as the last hop left them. `is_audible` is whether the mixer lets the voices through.
    pub(crate) fn of(
        controls: &ControlState,
        heard: &Heard,
        arranger: &Arranger,
        effects: &Effects,
        is_audible: bool,
    ) -> Self {
        let voices = arranger.undoubled_voices();
        Self {
            voices: voices.map(|voice| (is_audible && !voice.is_silent()).then(|| 12.0 * voice.ratio.log2())),
            arp_step: arranger.arpeggio_index(controls, heard),
            chord: (is_audible && arranger.is_parting())
                .then(|| chord_bits(&controls.settings, heard, arranger)),
            footswitch_travel: arranger.footswitch_travel(),
            is_frozen: effects.is_frozen(),
        }
    }
}

/// Returns the value of [`Status::chord`].
fn chord_bits(settings: &Settings, heard: &Heard, arranger: &Arranger) -> [u128; 2] {
    let (mut played, mut sounding, reference_semitones) = (0, 0, settings.reference_semitones());
    let bit = |note: f32| 1_u128.checked_shl((note - reference_semitones).round() as u32).unwrap_or(0);
    for (index, (note, fretted)) in heard.chord_notes.iter().zip(heard.chord.notes).enumerate() {
        if let Some(fretted) = fretted.filter(|_| note.is_some_and(|note| note.is_sure)) {
            let pitch = fretted.fret as f32 + reference_semitones;
            played |= bit(pitch);
            arranger.pitches_of(index, pitch).for_each(|pitch| sounding |= bit(pitch));
        }
    }
    [played, sounding]
}
