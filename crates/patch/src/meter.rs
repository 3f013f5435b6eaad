//! Sound and status on their way from the audio thread to the editor's pictures.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use fretshift_dsp::{Layout, Status};
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::lock::lock;

/// Samples in one reading.
const READING_SAMPLES: usize = 256;
/// A few of the editor's frames at 192 kHz.
const WAITING_SAMPLES: usize = 1 << 15;

/// Something that there is one of for the sound that comes in, and one for the sound that goes out.
#[derive(Clone, Copy, Debug, Default)]
pub struct InAndOut<T> {
    pub input: T,
    pub output: T,
}

/// How the audio thread stood at the end of a block.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// The largest samples since the last reading.
    pub peaks: InAndOut<f32>,
    pub sample_rate: f64,
    pub layout: Layout,
    pub has_host_tempo: bool,
    pub latency_samples: usize,
    pub status: Status,
}

#[derive(Default)]
struct Shared {
    watched: AtomicBool,
    /// Why the input passes through unshifted, if it does.
    refusal: Mutex<Option<String>>,
}

/// The audio thread's end. It does nothing while no editor is open.
pub struct MeterFeed {
    shared: Arc<Shared>,
    readings: HeapProd<Reading>,
    /// Each sound is sent as the mean of its sounding channels.
    sounds: InAndOut<HeapProd<f32>>,
    /// The peaks and the samples since the last reading.
    peaks: InAndOut<f32>,
    samples: usize,
}

/// The editor's end.
pub struct MeterTap {
    shared: Arc<Shared>,
    readings: HeapCons<Reading>,
    sounds: InAndOut<HeapCons<f32>>,
}

#[must_use]
pub fn meters() -> (MeterFeed, MeterTap) {
    let readings = HeapRb::new(WAITING_SAMPLES / READING_SAMPLES).split();
    let [input, output] = [(); 2].map(|()| HeapRb::new(WAITING_SAMPLES).split());
    let shared = Arc::new(Shared::default());
    let feed = MeterFeed {
        shared: shared.clone(),
        readings: readings.0,
        sounds: InAndOut { input: input.0, output: output.0 },
        peaks: InAndOut::default(),
        samples: 0,
    };
    (feed, MeterTap { shared, readings: readings.1, sounds: InAndOut { input: input.1, output: output.1 } })
}

impl MeterFeed {
    /// This takes a lock, so it is for activation, and for after a panic.
    pub fn report_refusal(&self, reason: Option<String>) {
        *lock(&self.shared.refusal) = reason;
    }

    pub fn take_input(&mut self, channels: &[&mut [f32]]) {
        if self.shared.watched.load(Ordering::Relaxed) {
            measure(channels, &mut self.peaks.input, &mut self.sounds.input);
        }
    }

    /// Takes the same block as it goes out.
    pub fn take_output(&mut self, channels: &[&mut [f32]], reading: impl FnOnce() -> Reading) {
        if !self.shared.watched.load(Ordering::Relaxed) {
            return;
        }
        self.samples += measure(channels, &mut self.peaks.output, &mut self.sounds.output);
        if self.samples >= READING_SAMPLES
            && self.readings.try_push(Reading { peaks: self.peaks, ..reading() }).is_ok()
        {
            (self.peaks, self.samples) = Default::default();
        }
    }
}

/// Raises the peak to the block's, and sends its sound. Returns the block's length.
fn measure(channels: &[&mut [f32]], peak: &mut f32, sound: &mut HeapProd<f32>) -> usize {
    let length = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
    let samples = channels.iter().flat_map(|channel| channel.iter());
    *peak = samples.fold(*peak, |peak, sample| peak.max(sample.abs()));
    // Each channel's share goes by its level, so that a guitar on one side is as loud as one on both.
    let sounding =
        channels.iter().filter(|channel| channel.iter().any(|&sample| sample != 0.0)).count().max(1);
    sound.push_iter(
        (0..length).map(|n| channels.iter().map(|channel| channel[n]).sum::<f32>() / sounding as f32),
    );
    length
}

impl MeterTap {
    /// Why the shifter is not running, if it is not.
    #[must_use]
    pub fn refusal(&self) -> Option<String> {
        lock(&self.shared.refusal).clone()
    }

    pub fn watch(&mut self, watched: bool) {
        self.readings.clear();
        self.sounds.input.clear();
        self.sounds.output.clear();
        self.shared.watched.store(watched, Ordering::Relaxed);
    }

    pub fn readings(&mut self) -> impl Iterator<Item = Reading> {
        self.readings.pop_iter()
    }

    /// The input and the output since the last call.
    pub fn sounds(&mut self) -> InAndOut<Vec<f32>> {
        let take = |sound: &mut HeapCons<f32>| {
            sound.pop_iter().map(|sample| if sample.abs() < 1e3 { sample } else { 0.0 }).collect()
        };
        InAndOut { input: take(&mut self.sounds.input), output: take(&mut self.sounds.output) }
    }
}
