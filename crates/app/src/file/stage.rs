//! The steps that a file's audio goes through, one after another.

use fretshift_dsp::{Resampler, SAMPLE_RATES, Stretcher};
use fretshift_files::Format;

/// Takes one vector for each channel, and adds what is ready to those of the output.
pub trait Stage {
    fn process(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>]);
    /// Adds the rest, once the input has ended.
    fn finish(self: Box<Self>, _output: &mut [Vec<f32>]) {}
}

/// Stages, each with the buffers of its output.
pub struct Stages {
    input: Vec<Vec<f32>>,
    stages: Vec<Box<dyn Stage>>,
    outputs: Vec<Vec<Vec<f32>>>,
}

impl Stages {
    pub fn new(channels: usize) -> Self {
        Self { input: vec![Vec::new(); channels], stages: Vec::new(), outputs: Vec::new() }
    }

    /// Stages that lift a sample rate too low for the shifter and the tracker, and the whole factor by which they do.
    pub fn oversampling(input: &Format) -> (Self, u32) {
        let (mut stages, factor) =
            (Self::new(input.channels), SAMPLE_RATES.start().div_ceil(input.sample_rate));
        if factor > 1 {
            stages.push(Resampler::new(factor.into(), input.channels), input.channels);
        }
        (stages, factor)
    }

    pub fn is_empty(&self) -> bool {
        self.outputs.is_empty()
    }

    /// Adds a stage that gives this many channels.
    pub fn push(&mut self, stage: impl Stage + 'static, channels: usize) {
        self.stages.push(Box::new(stage));
        self.outputs.push(vec![Vec::new(); channels]);
    }

    /// Replaces interleaved input with the output that is ready. An empty block ends the input.
    pub fn run(&mut self, block: &mut Vec<f64>) {
        let channels = self.input.len();
        for (index, channel) in self.input.iter_mut().enumerate() {
            channel.clear();
            channel.extend(block.iter().skip(index).step_by(channels).map(|&sample| sample as f32));
        }
        let (mut audio, stages) = (&self.input, std::mem::take(&mut self.stages));
        for (mut stage, output) in stages.into_iter().zip(&mut self.outputs) {
            output.iter_mut().for_each(Vec::clear);
            stage.process(audio, output);
            if block.is_empty() {
                stage.finish(output)
            } else {
                self.stages.push(stage)
            }
            audio = output;
        }
        block.clear();
        block.extend(
            (0..audio[0].len()).flat_map(|frame| audio.iter().map(move |channel| f64::from(channel[frame]))),
        );
    }
}

impl Stage for Stretcher {
    fn process(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>]) {
        Self::process(self, input, output);
    }

    fn finish(self: Box<Self>, output: &mut [Vec<f32>]) {
        Self::finish(*self, output);
    }
}

impl Stage for Resampler {
    fn process(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>]) {
        Self::process(self, input, output);
    }

    fn finish(self: Box<Self>, output: &mut [Vec<f32>]) {
        Self::finish(*self, output);
    }
}

/// An amplitude factor.
pub struct Gain(pub f32);

impl Stage for Gain {
    fn process(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>]) {
        for (output, input) in output.iter_mut().zip(input) {
            output.extend(input.iter().map(|sample| sample * self.0));
        }
    }
}
