//! Levels on their way from the audio thread to the editor.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use fretshift_dsp::SampleRateError;
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// Samples in one reading.
const READING_SAMPLES: usize = 512;

#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    /// Input and output.
    pub peaks: [f32; 2],
    pub latency_ms: f32,
}

#[derive(Default)]
struct Shared {
    watched: AtomicBool,
    /// Set on activation, never by the audio thread.
    refusal: Mutex<Option<SampleRateError>>,
}

/// The audio thread's end. It does nothing while no editor is open.
pub struct MeterFeed {
    shared: Arc<Shared>,
    readings: HeapProd<Reading>,
    reading: Reading,
    samples: usize,
}

/// The editor's end.
pub struct MeterTap {
    shared: Arc<Shared>,
    readings: HeapCons<Reading>,
}

#[must_use]
pub fn meters() -> (MeterFeed, MeterTap) {
    let (producer, consumer) = HeapRb::new(256).split();
    let shared = Arc::new(Shared::default());
    let feed =
        MeterFeed { shared: shared.clone(), readings: producer, reading: Reading::default(), samples: 0 };
    (feed, MeterTap { shared, readings: consumer })
}

impl MeterFeed {
    pub fn report_refusal(&self, error: Option<SampleRateError>) {
        if let Ok(mut refusal) = self.shared.refusal.lock() {
            *refusal = error;
        }
    }

    /// Meters a block before and after `process`.
    pub fn measure(
        &mut self,
        channels: &mut [&mut [f32]],
        latency_ms: f32,
        process: impl FnOnce(&mut [&mut [f32]]),
    ) {
        if !self.shared.watched.load(Ordering::Relaxed) {
            return process(channels);
        }
        let raise = |peak: &mut f32, channels: &[&mut [f32]]| {
            *peak = channels
                .iter()
                .flat_map(|channel| channel.iter())
                .fold(*peak, |peak, sample| peak.max(sample.abs()));
        };
        raise(&mut self.reading.peaks[0], channels);
        process(channels);
        raise(&mut self.reading.peaks[1], channels);
        self.samples += channels.first().map_or(0, |channel| channel.len());
        if self.samples >= READING_SAMPLES
            && self.readings.try_push(Reading { latency_ms, ..self.reading }).is_ok()
        {
            (self.reading, self.samples) = Default::default();
        }
    }
}

impl MeterTap {
    /// Why the shifter is not running, if it is not.
    #[must_use]
    pub fn refusal(&self) -> Option<SampleRateError> {
        *self.shared.refusal.lock().ok()?
    }

    pub fn watch(&mut self, watched: bool) {
        self.readings.clear();
        self.shared.watched.store(watched, Ordering::Relaxed);
    }

    pub fn readings(&mut self) -> impl Iterator<Item = Reading> {
        self.readings.pop_iter()
    }
}
