//! What an engine is asked for, and what it makes that from.

use crate::arrange::{PartedVoices, PitchTargets};
use crate::control::Engine;
use crate::input::InputHistory;
use crate::listen::Pitch;
use crate::math::ramp::Sweep;
use crate::render::analysis::Analysis;

/// What all the voices of a hop are made from.
#[derive(Clone, Copy)]
pub(crate) struct Material<'a> {
    pub input: &'a InputHistory,
    pub analysis: &'a Analysis,
    /// While Swell is on, the analysed frame is no longer the input. An engine that does not play the frame is
    /// turned down as a whole instead, by this gain.
    pub swell_gain: Option<Sweep>,
}

/// What is to be played at the end of this hop.
#[derive(Clone, Copy)]
pub(crate) struct RenderRequest<'a> {
    pub engine: Engine,
    pub voices: PartedVoices<'a>,
    /// Where the notes of the parts that are tuned are pulled to.
    pub pitch_targets: Option<&'a PitchTargets>,
    /// Whether all of a chord but its lowest note is left out, and that note's index once it is known.
    pub lowest_note_only: bool,
    pub lowest_note: Option<usize>,
    /// Formant Shift alone, for an engine whose formants never follow the pitch.
    pub formant_semitones: f32,
    pub pitch: Pitch,
}

impl<'a> RenderRequest<'a> {
    /// Asks the vocoder for these voices, and for nothing that depends on which notes are played.
    pub fn plain(voices: PartedVoices<'a>) -> Self {
        Self {
            engine: Engine::Vocoder,
            voices,
            pitch_targets: None,
            lowest_note_only: false,
            lowest_note: None,
            formant_semitones: 0.0,
            pitch: Pitch::default(),
        }
    }
}
