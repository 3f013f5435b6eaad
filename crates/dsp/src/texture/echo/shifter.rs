//! The pitch shifter in the loop: one plain voice, with an analysis of its own.

use crate::analysis::Analysis;
use crate::chord::HEARD;
use crate::engine::{RenderRequest, SingleVocoder};
use crate::input::Source;
use crate::output::Limiter;
use crate::parts::Part;
use crate::timing::Timing;
use crate::voice::{Voice, Voices};

pub(super) struct LoopShifter {
    source: Source,
    analysis: Analysis,
    vocoder: SingleVocoder,
    limiter: Limiter,
}

impl LoopShifter {
    pub fn new(timing: Timing, channels: usize) -> Self {
        let analysis = Analysis::new(timing);
        Self {
            source: Source::new(timing, channels),
            vocoder: SingleVocoder::new(timing, &analysis),
            analysis,
            limiter: Limiter::new(timing),
        }
    }

    pub fn reset(&mut self) {
        self.source.reset();
        self.vocoder.reset();
        self.limiter.reset();
    }

    /// Forgets what it keeps through a [`Self::reset`], which also comes in the middle of playing.
    pub fn forget(&mut self) {
        self.analysis.start();
    }

    /// Takes a hop, and writes the one that ends a lookahead earlier.
    pub fn shift(&mut self, input: &[Vec<f32>; 2], semitones: f32, outputs: &mut [Vec<f32>]) {
        let ratio = (semitones / 12.0).exp2();
        let mut voices = Voices::default();
        voices[0] = Voice { ratio, formant_ratio: ratio, gains: [1.0; 2] };
        let (request, part) = (RenderRequest::plain(voices), Part { voice: voices[0], ..Part::default() });
        self.source.push(input);
        self.analysis.begin_hop(&self.source, self.vocoder.needs_frame(), None);
        let needs = self.vocoder.prepare(&self.source, &request, Some(part));
        self.analysis.complete(&self.source, needs, &[None; HEARD], 0.0);
        outputs.iter_mut().for_each(|output| output.fill(0.0));
        self.vocoder.render(&self.source, &self.analysis, &request, outputs);
        self.limiter.limit(&self.source, &voices, outputs);
    }
}
