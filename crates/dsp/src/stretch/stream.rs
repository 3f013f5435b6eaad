//! Stretching block by block. A change of pitch is a change of length that the resampler takes back.

use super::options::{self, Stretch, StretchError};
use super::time::TimeStretcher;
use crate::math::resampler::Resampler;

/// Long input is taken this many samples at a time, which bounds the working memory.
const BLOCK_SAMPLES: usize = 8192;

/// Stretches a recording of any length, block by block. It allocates, so it is not for an audio thread.
///
/// The output lines up with the input, its length is the input's times the factor, rounded, and it
/// does not depend on the blocks' sizes.
///
/// ```
/// use fretshift_dsp::{Stretch, Stretcher};
///
/// let mut stretcher = Stretcher::new(48_000.0, 1, &Stretch::new(1.5, -2.0))?;
/// let mut output = vec![Vec::new()];
/// for _ in 0..10 {
///     stretcher.process(&[[0.0; 480]], &mut output);
/// }
/// stretcher.finish(&mut output);
/// assert_eq!(output[0].len(), 7200);
/// # Ok::<(), fretshift_dsp::StretchError>(())
/// ```
pub struct Stretcher {
    factor: f64,
    /// One for all channels, or one for each.
    groups: Vec<TimeStretcher>,
    stretched: Vec<Vec<f32>>,
    resampler: Option<Resampler>,
    taken: usize,
    given: usize,
}

impl Stretcher {
    /// # Errors
    /// If a value is out of its range, the sample rate is not between 1 and 384 kHz, or there are
    /// not 1 to 64 channels.
    pub fn new(sample_rate: f64, channels: usize, stretch: &Stretch) -> Result<Self, StretchError> {
        let grid = stretch.grid(sample_rate)?;
        options::require("the number of channels", channels as f64, 1.0..=64.0)?;
        let together = if stretch.linked { channels } else { 1 };
        let group = |_: usize| TimeStretcher::new(sample_rate, together, stretch, grid);
        Ok(Self {
            factor: stretch.factor,
            groups: (0..channels / together).map(group).collect(),
            stretched: vec![Vec::new(); channels],
            resampler: (stretch.semitones != 0.0)
                .then(|| Resampler::new(1.0 / stretch.pitch_ratio(), channels)),
            taken: 0,
            given: 0,
        })
    }

    /// Takes each channel's next samples, and adds what is ready to that channel of `output`.
    /// Samples that are NaN, infinite or above +60 dBFS are taken as silence.
    ///
    /// # Panics
    /// Unless both have the stretcher's number of channels, and the input's are of one length.
    pub fn process(&mut self, input: &[impl AsRef<[f32]>], output: &mut [Vec<f32>]) {
        assert_eq!([input.len(), output.len()], [self.stretched.len(); 2], "the numbers of channels differ");
        let (length, together) = (input[0].as_ref().len(), input.len() / self.groups.len());
        assert!(input.iter().all(|channel| channel.as_ref().len() == length), "the channels' lengths differ");
        self.taken += length;
        for start in (0..length).step_by(BLOCK_SAMPLES) {
            let block: Vec<&[f32]> = input
                .iter()
                .map(|channel| &channel.as_ref()[start..length.min(start + BLOCK_SAMPLES)])
                .collect();
            let channels = block.chunks(together).zip(self.stretched.chunks_mut(together));
            self.groups
                .iter_mut()
                .zip(channels)
                .for_each(|(group, (input, output))| group.process(input, output));
            self.pass_on(output, false);
        }
    }

    /// Adds the rest of the output.
    ///
    /// # Panics
    /// Unless `output` has the stretcher's number of channels.
    pub fn finish(mut self, output: &mut [Vec<f32>]) {
        assert_eq!(output.len(), self.stretched.len(), "the numbers of channels differ");
        let together = output.len() / self.groups.len();
        let channels = self.stretched.chunks_mut(together);
        self.groups.iter_mut().zip(channels).for_each(|(group, stretched)| group.finish(stretched));
        self.pass_on(output, true);
        let length = (self.taken as f64 * self.factor).round() as usize;
        output.iter_mut().for_each(|channel| channel.resize(channel.len() + length - self.given, 0.0));
    }

    fn pass_on(&mut self, output: &mut [Vec<f32>], is_last: bool) {
        let before = output[0].len();
        if let Some(resampler) = &mut self.resampler {
            resampler.process(&self.stretched, output);
        } else {
            output.iter_mut().zip(&self.stretched).for_each(|(output, stretched)| output.extend(stretched));
        }
        if let Some(resampler) = self.resampler.take_if(|_| is_last) {
            resampler.finish(output);
        }
        self.stretched.iter_mut().for_each(Vec::clear);
        self.given += output[0].len() - before;
    }
}
