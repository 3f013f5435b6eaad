//! Plays a patch. The plugin, the app and the file commands all reach the shifter through here.

use fretshift_dsp::{Choice, Layout, Response, SampleRateError, Shifter, Transport};

use crate::control::Patch;
use crate::meter::MeterFeed;

/// The layout for these numbers of channels. Any past the second are left out.
#[must_use]
pub fn layout_of(inputs: usize, outputs: usize) -> Layout {
    match (inputs, outputs) {
        (1, 1) => Layout::Mono,
        (1, _) => Layout::MonoToStereo,
        _ => Layout::Stereo,
    }
}

/// Only its constructors allocate.
pub struct PatchProcessor {
    /// One for each response that can be chosen, so that changing it allocates nothing.
    shifters: Vec<(Response, Shifter)>,
    current: usize,
    sample_rate: f64,
}

impl PatchProcessor {
    pub fn new(sample_rate: f64, layout: Layout, patch: &Patch) -> Result<Self, SampleRateError> {
        Self::with_responses(Response::ALL, sample_rate, layout, patch)
    }

    /// Keeps this patch's response whatever is set later, and so builds only one shifter.
    pub fn with_fixed_response(
        sample_rate: f64,
        layout: Layout,
        patch: &Patch,
    ) -> Result<Self, SampleRateError> {
        Self::with_responses(&[patch.response], sample_rate, layout, patch)
    }

    fn with_responses(
        responses: &[Response],
        sample_rate: f64,
        layout: Layout,
        patch: &Patch,
    ) -> Result<Self, SampleRateError> {
        let shifters =
            responses.iter().map(|&response| Ok((response, Shifter::new(sample_rate, layout, response)?)));
        let mut processor = Self { shifters: shifters.collect::<Result<_, _>>()?, current: 0, sample_rate };
        processor.set(patch);
        Ok(processor)
    }

    fn shifter(&mut self) -> &mut Shifter {
        &mut self.shifters[self.current].1
    }

    pub fn response(&self) -> Response {
        self.shifters[self.current].0
    }

    pub fn latency_samples(&self) -> usize {
        self.shifters[self.current].1.latency()
    }

    pub fn tail_samples(&self) -> usize {
        self.shifters[self.current].1.tail()
    }

    /// A new response starts from silence, at its own latency, with the held notes and the controllers.
    pub fn set(&mut self, patch: &Patch) {
        self.shifter().set(&patch.settings);
        let wanted = self.shifters.iter().position(|(response, _)| *response == patch.response);
        let wanted = wanted.unwrap_or(self.current);
        if let Ok([(_, old), (_, new)]) = self.shifters.get_disjoint_mut([self.current, wanted]) {
            new.set(&patch.settings);
            new.reset();
            new.copy_midi(old);
            self.current = wanted;
        }
    }

    /// Takes over the held notes and the controllers of the processor that this one replaces.
    pub(crate) fn copy_midi(&mut self, old: &Self) {
        self.shifter().copy_midi(&old.shifters[old.current].1);
    }

    /// Every MIDI message comes through here, whether from a host, a port or a file.
    pub fn midi(&mut self, message: &[u8]) {
        self.shifter().midi(message);
    }

    pub fn follow(&mut self, transport: &Transport) {
        self.shifter().follow(transport);
    }

    pub fn reset(&mut self) {
        self.shifter().reset();
    }

    pub(crate) fn reset_keeping_midi(&mut self) {
        self.shifter().reset_keeping_midi();
    }

    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.shifter().process(channels);
    }

    /// As [`Self::process`], and feeds the editor's meters.
    pub fn process_metered(&mut self, channels: &mut [&mut [f32]], meters: &mut MeterFeed) {
        meters.process(&mut self.shifters[self.current].1, channels, self.sample_rate);
    }
}
