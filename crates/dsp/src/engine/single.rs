//! A vocoder for one part alone, beside the engine: for the notes outside the range, and for the echo's loop.

use super::renderer::{RenderRequest, Renderer};
use super::vocoder::Vocoder;
use crate::analysis::{Analysis, Needs};
use crate::input::Source;
use crate::parts::Part;
use crate::timing::Timing;

pub(crate) struct SingleVocoder {
    vocoder: Vocoder,
    part: Option<Part>,
}

impl SingleVocoder {
    pub fn new(timing: Timing, analysis: &Analysis) -> Self {
        Self { vocoder: Vocoder::new(timing, analysis.frame(), 1), part: None }
    }

    pub fn reset(&mut self) {
        if self.part.take().is_some() {
            self.vocoder.reset();
        }
    }

    pub fn needs_frame(&self) -> bool {
        self.vocoder.needs_frame()
    }

    /// Gives what this hop will read of the analysis.
    pub fn prepare(&mut self, source: &Source, request: &RenderRequest, part: Option<Part>) -> Needs {
        if part.is_none() {
            self.reset();
            return Needs::default();
        }
        self.part = part;
        self.vocoder.prepare(source, &alone(request, &self.part))
    }

    /// Adds the hop that was prepared.
    pub fn render(
        &mut self,
        source: &Source,
        analysis: &Analysis,
        request: &RenderRequest,
        outputs: &mut [Vec<f32>],
    ) {
        if self.part.is_some() {
            self.vocoder.render(source, analysis, &alone(request, &self.part), outputs, &mut []);
        }
    }
}

fn alone<'a>(request: &RenderRequest<'a>, part: &'a Option<Part>) -> RenderRequest<'a> {
    RenderRequest { parts: part.as_slice(), tuning: None, lowest_note_only: false, ..*request }
}
