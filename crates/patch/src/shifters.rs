//! A shifter for each Response that can be chosen, so that changing it allocates nothing.

use fretshift_dsp::{Layout, Response, SampleRateError, Shifter};

use crate::control::Patch;

pub struct Shifters {
    all: Vec<(Response, Shifter)>,
    current: usize,
    pub sample_rate: f64,
    pub layout: Layout,
}

impl Shifters {
    pub fn new(responses: &[Response], sample_rate: f64, layout: Layout) -> Result<Self, SampleRateError> {
        let all =
            responses.iter().map(|&response| Ok((response, Shifter::new(sample_rate, layout, response)?)));
        Ok(Self { all: all.collect::<Result<_, _>>()?, ..Self::none(sample_rate, layout) })
    }

    /// With no shifter, the input passes through.
    pub fn none(sample_rate: f64, layout: Layout) -> Self {
        Self { all: Vec::new(), current: 0, sample_rate, layout }
    }

    /// Whether these are the shifters that [`Self::new`] would make.
    pub fn are(&self, responses: &[Response], sample_rate: f64, layout: Layout) -> bool {
        (self.sample_rate, self.layout) == (sample_rate, layout)
            && self.all.iter().map(|(response, _)| response).eq(responses)
    }

    pub fn response(&self) -> Option<Response> {
        self.all.get(self.current).map(|(response, _)| *response)
    }

    pub fn current(&self) -> Option<&Shifter> {
        self.all.get(self.current).map(|(_, shifter)| shifter)
    }

    pub fn current_mut(&mut self) -> Option<&mut Shifter> {
        self.all.get_mut(self.current).map(|(_, shifter)| shifter)
    }

    /// A new response starts from silence, at its own latency, with the held notes and the controllers.
    pub fn set(&mut self, patch: &Patch) {
        if let Some(shifter) = self.current_mut() {
            shifter.set(&patch.settings);
        }
        let wanted = self.all.iter().position(|(response, _)| *response == patch.response);
        let wanted = wanted.unwrap_or(self.current);
        if let Ok([(_, old), (_, new)]) = self.all.get_disjoint_mut([self.current, wanted]) {
            new.set(&patch.settings);
            new.reset();
            new.copy_midi(old);
            self.current = wanted;
        }
    }
}
