//! What runs on the audio thread: the shifter, and the meters' feed.

use fretshift_dsp::{Choice, Layout, Response, SampleRateError, Shifter};

use crate::control::Patch;
use crate::meter::MeterFeed;

pub struct Player {
    /// One for each response, so that changing it allocates nothing.
    shifters: Vec<Shifter>,
    response: Response,
    sample_rate: f64,
}

impl Player {
    pub fn new(sample_rate: f64, layout: Layout, patch: &Patch) -> Result<Self, SampleRateError> {
        let shifters = Response::ALL.iter().map(|&response| Shifter::new(sample_rate, layout, response));
        let mut player =
            Self { shifters: shifters.collect::<Result<_, _>>()?, response: patch.response, sample_rate };
        player.set(patch);
        Ok(player)
    }

    pub fn shifter(&mut self) -> &mut Shifter {
        &mut self.shifters[self.response as usize]
    }

    pub fn response(&self) -> Response {
        self.response
    }

    /// A new response starts from silence, at its own latency.
    pub fn set(&mut self, patch: &Patch) {
        if patch.response != self.response {
            self.response = patch.response;
            self.shifter().reset();
        }
        self.shifter().set(&patch.settings);
    }

    pub fn process(&mut self, channels: &mut [&mut [f32]], meters: &mut MeterFeed) {
        meters.process(&mut self.shifters[self.response as usize], channels, self.sample_rate);
    }
}
