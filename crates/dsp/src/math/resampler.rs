//! Band-limited resampling of a stream, with the filter's delay taken out.

use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{
    Async, FixedAsync, Resampler as _, SincInterpolationParameters, SincInterpolationType, WindowFunction,
};

/// At the lower of the two rates. It keeps 20 kHz of 44.1 kHz, and aliases 100 dB down.
const TAPS: usize = 192;
const PHASES: f64 = 512.0;
const WINDOW: WindowFunction = WindowFunction::BlackmanHarris;
const CHUNK: usize = 1024;

/// Changes the number of samples by a fixed ratio. It allocates.
pub struct Resampler {
    filter: Async<f32>,
    ratio: f64,
    /// Input short of a chunk, and a chunk's output.
    waiting: Vec<Vec<f32>>,
    made: Vec<Vec<f32>>,
    /// Output samples of delay still to drop.
    delay: usize,
    taken: usize,
    given: usize,
}

impl Resampler {
    /// `ratio` is output samples over input samples.
    ///
    /// # Panics
    /// Unless the ratio and the number of channels are above zero.
    #[must_use]
    pub fn new(ratio: f64, channels: usize) -> Self {
        let narrowing = ratio.min(1.0);
        let taps = ((TAPS as f64 / narrowing) as usize).next_multiple_of(8);
        let sinc = SincInterpolationParameters {
            sinc_len: taps,
            f_cutoff: Some(rubato::calculate_cutoff(TAPS, WINDOW)),
            oversampling_factor: (PHASES * narrowing).ceil() as usize,
            interpolation: SincInterpolationType::Linear,
            window: WINDOW,
        };
        let filter = Async::new_sinc(ratio, 1.0, &sinc, CHUNK, channels, FixedAsync::Input)
            .expect("a ratio above zero");
        Self {
            ratio,
            waiting: vec![Vec::new(); channels],
            made: vec![vec![0.0; filter.output_frames_max()]; channels],
            delay: (taps as f64 / 2.0 * ratio - 1.0).round() as usize,
            taken: 0,
            given: 0,
            filter,
        }
    }

    /// Takes each channel's next samples, and adds what is ready to `output`.
    pub fn process(&mut self, input: &[impl AsRef<[f32]>], output: &mut [Vec<f32>]) {
        let length = input.first().map_or(0, |channel| channel.as_ref().len());
        self.taken += length;
        let mut done = 0;
        while done < length {
            let count = (length - done).min(CHUNK - self.waiting[0].len());
            for (waiting, channel) in self.waiting.iter_mut().zip(input) {
                waiting.extend(&channel.as_ref()[done..done + count]);
            }
            done += count;
            if self.waiting[0].len() == CHUNK {
                self.run_chunk(usize::MAX, output);
            }
        }
    }

    /// Adds the rest of the output.
    pub fn finish(mut self, output: &mut [Vec<f32>]) {
        let length = (self.taken as f64 * self.ratio).round() as usize;
        while self.given < length {
            self.waiting.iter_mut().for_each(|waiting| waiting.resize(CHUNK, 0.0));
            self.run_chunk(length - self.given, output);
        }
    }

    fn run_chunk(&mut self, most: usize, output: &mut [Vec<f32>]) {
        const SIZED: &str = "the buffers are sized by the filter";
        let (channels, capacity) = (self.made.len(), self.made[0].len());
        let waiting = SequentialSliceOfVecs::new(&self.waiting, channels, CHUNK).expect(SIZED);
        let mut made = SequentialSliceOfVecs::new_mut(&mut self.made, channels, capacity).expect(SIZED);
        let (_, count) = self.filter.process_into_buffer(&waiting, &mut made, None).expect(SIZED);
        let dropped = self.delay.min(count);
        let count = (count - dropped).min(most);
        output.iter_mut().zip(&self.made).for_each(|(output, made)| output.extend(&made[dropped..][..count]));
        self.waiting.iter_mut().for_each(Vec::clear);
        self.delay -= dropped;
        self.given += count;
    }
}
