//! The pitch shifter in the loop: a renderer with one plain voice.

use crate::arrange::{Part, PartedVoices, Voice, Voices};
use crate::input::InputHistory;
use crate::render::{AnalysisOptions, Buses, Job, LayerKind, Limiter, RenderRequest, Renderer};
use crate::timing::Timing;

pub(super) struct LoopShifter {
    input: InputHistory,
    renderer: Renderer<1>,
    limiter: Limiter,
}

impl LoopShifter {
    pub fn new(timing: Timing, channels: usize) -> Self {
        Self {
            input: InputHistory::new(timing, channels),
            renderer: Renderer::new(timing, [LayerKind::OneVocoderPart]),
            limiter: Limiter::new(timing),
        }
    }

    /// The next hop starts from silence.
    pub fn reset(&mut self) {
        self.input.reset();
        self.renderer.stop();
        self.limiter.reset();
    }

    /// Forgets what it keeps through a [`Self::reset`], which also comes in the middle of playing.
    pub fn forget(&mut self) {
        self.renderer.start();
    }

    /// Takes a hop, and writes the one that ends a lookahead earlier.
    pub fn shift(&mut self, hop: &[Vec<f32>; 2], semitones: f32, outputs: &mut [Vec<f32>]) {
        let mut voices = Voices::default();
        voices[0] = Voice::new(semitones, semitones, [1.0; 2]);
        let parts = [Part { voice: voices[0], ..Part::default() }];
        let request = RenderRequest::plain(PartedVoices { whole: &voices, parts: &parts });
        let job = Job { request, buses: Buses::without_root(outputs) };
        self.input.push(hop);
        self.renderer.render(&self.input, AnalysisOptions::plain(), [Some(job)]);
        self.limiter.limit(&self.input, &voices, outputs);
    }
}
