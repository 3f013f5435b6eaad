//! The renderer: one analysis of an input, and the layers of voices that are played from it.
//!
//! The analysis is most of the cost, so each hop works out only what its layers turn out to need:
//!
//! 1. The frame is analysed if a layer goes on from the last one, or if Swell is to shape it.
//! 2. Each layer prepares, and says what it will read.
//! 3. The analysis is completed with whatever of that is missing.
//! 4. Each layer renders.

use super::analysis::{Analysis, Needs};
use super::engine::{Buses, Layer, LayerKind, Material, RenderRequest};
use super::swell::Swell;
use crate::input::InputHistory;
use crate::listen::{HEARD, HeardNotes};
use crate::math::ramp::Sweep;
use crate::timing::Timing;

/// What the analysis takes besides the input.
pub(crate) struct AnalysisOptions<'a> {
    pub swell: Option<&'a mut Swell>,
    /// The notes among which the partials are shared out.
    pub chord_notes: &'a HeardNotes,
    /// The cepstral order of the spectral envelope.
    pub formant_detail: f32,
}

impl AnalysisOptions<'_> {
    /// For voices that play the whole input, and whose formants move with their pitch.
    pub fn plain() -> Self {
        Self { swell: None, chord_notes: &[None; HEARD], formant_detail: 0.0 }
    }
}

/// What one layer plays in a hop, and where it writes that.
pub(crate) struct Job<'a> {
    pub request: RenderRequest<'a>,
    pub buses: Buses<'a>,
}

pub(crate) struct Renderer<const LAYERS: usize> {
    analysis: Analysis,
    layers: [Layer; LAYERS],
}

impl<const LAYERS: usize> Renderer<LAYERS> {
    pub fn new(timing: Timing, kinds: [LayerKind; LAYERS]) -> Self {
        let analysis = Analysis::new(timing);
        Self { layers: kinds.map(|kind| Layer::new(timing, &analysis, kind)), analysis }
    }

    /// Forgets the past, and then plays as a new renderer does.
    pub fn start(&mut self) {
        self.analysis.start();
        self.layers.iter_mut().for_each(Layer::forget);
    }

    /// Every layer starts its next job from silence.
    pub fn stop(&mut self) {
        self.layers.iter_mut().for_each(Layer::stop);
    }

    pub fn layers(&self) -> &[Layer; LAYERS] {
        &self.layers
    }

    /// The number of bins in a frame, over both bands.
    pub fn bins(&self) -> usize {
        self.analysis.frame().bins().centres.len()
    }

    /// Renders the hop that ends a lookahead before the input does. A layer with no job stops, and costs nothing.
    pub fn render(&mut self, input: &InputHistory, options: AnalysisOptions, jobs: [Option<Job>; LAYERS]) {
        let swell_gain = self.analyse(input, options.swell);

        let (material, mut needs) =
            (Material { input, analysis: &self.analysis, swell_gain }, Needs::default());
        for (layer, job) in self.layers.iter_mut().zip(&jobs) {
            match job {
                Some(job) => needs = needs.or(layer.prepare(material, &job.request)),
                None => layer.stop(),
            }
        }
        self.analysis.complete(input, needs, options.chord_notes, options.formant_detail);

        let material = Material { input, analysis: &self.analysis, swell_gain };
        for (layer, job) in self.layers.iter_mut().zip(jobs) {
            if let Some(job) = job {
                layer.render(material, &job.request, job.buses);
            }
        }
    }

    /// Begins the hop's analysis. Returns [`Material::swell_gain`].
    fn analyse(&mut self, input: &InputHistory, mut swell: Option<&mut Swell>) -> Option<Sweep> {
        let needs_frame = self.layers.iter().any(Layer::needs_frame);
        match swell.as_mut().filter(|swell| swell.is_on() && !input.is_silent()) {
            Some(swell) => {
                self.analysis.begin_hop(input, needs_frame, Some(&mut |spectra| swell.shape(input, spectra)))
            }
            None => self.analysis.begin_hop(input, needs_frame, None),
        }
        swell?.whole_gain()
    }
}
