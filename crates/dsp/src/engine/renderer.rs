//! What an engine is asked for, and what it must do.

use crate::Engine;
use crate::analysis::{Analysis, Needs};
use crate::input::Source;
use crate::parts::{Part, Tuning};
use crate::pitch::Pitch;
use crate::voice::Voices;

/// What is to be played at the end of this hop.
#[derive(Clone, Copy)]
pub(crate) struct RenderRequest<'a> {
    pub engine: Engine,
    pub voices: Voices,
    /// The same voices parted by note, for an engine that can play them so.
    pub parts: &'a [Part],
    /// For the parts that are tuned.
    pub tuning: Option<&'a Tuning>,
    /// Whether all of a chord but its lowest note is left out, and that note's place once it is known.
    pub lowest_note_only: bool,
    pub lowest_note: Option<usize>,
    /// Formant Shift alone, for an engine whose formants never follow the pitch.
    pub formant_semitones: f32,
    pub pitch: Pitch,
    /// While Swell is on, the frame is no longer the input. An engine that does not play the frame goes
    /// from the first of these gains to the second instead.
    pub swell: Option<[f32; 2]>,
}

impl RenderRequest<'_> {
    /// These voices, with no part yet, and nothing more.
    pub fn plain(voices: Voices) -> Self {
        Self {
            engine: Engine::Vocoder,
            voices,
            parts: &[],
            tuning: None,
            lowest_note_only: false,
            lowest_note: None,
            formant_semitones: 0.0,
            pitch: Pitch::default(),
            swell: None,
        }
    }
}

pub(super) trait Renderer: Send {
    /// The next hop starts from silence.
    fn reset(&mut self);

    /// Forgets what it keeps through a [`Self::reset`], which also comes in the middle of playing.
    fn forget(&mut self) {}

    /// Whether it plays the tracked pitch.
    fn needs_pitch(&self) -> bool {
        false
    }

    /// Whether it played from the last hop's frame.
    fn needs_frame(&self) -> bool {
        false
    }

    /// Comes before each [`Self::render`], and says what that will read of the analysis.
    fn prepare(&mut self, _: &Source, _: &RenderRequest) -> Needs {
        Needs::default()
    }

    /// Adds a hop to the outputs, moving from the last request's voices to this one's. If it can, it adds the first
    /// voice by itself to `root` too, which has no channels unless that is wanted. Both start silent.
    fn render(
        &mut self,
        source: &Source,
        analysis: &Analysis,
        request: &RenderRequest,
        outputs: &mut [Vec<f32>],
        root: &mut [Vec<f32>],
    );
}
