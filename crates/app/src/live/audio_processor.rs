//! What every driver's audio thread runs: the source, the shifter and the monitor switch.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use anyhow::Result;
use fretshift_dsp::Layout;
use fretshift_patch::meter::{InAndOut, MeterFeed, MeterTap, meters};
use fretshift_patch::processor::PatchProcessor;
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::controls::Controls;

/// How long monitoring takes to come on or go off.
const FADE_S: f32 = 0.02;

/// Why a running driver has stopped.
#[derive(Clone, Copy)]
pub enum Fault {
    Input = 1,
    Output,
    Server,
    ServerRate,
}

/// Shared by the audio thread and the session.
#[derive(Default)]
pub struct SharedState {
    pub is_monitoring: AtomicBool,
    pub is_recording: AtomicBool,
    /// The count of callbacks so far.
    pub callbacks: InAndOut<AtomicU64>,
    /// Whether the thread is still to ask for real-time scheduling.
    pub wants_priority: InAndOut<AtomicBool>,
    pub dropouts: AtomicU64,
    /// Frames in a callback, and the delay that the devices add.
    pub buffer_frames: AtomicU32,
    pub device_frames: AtomicU32,
    pub shifter_frames: AtomicU32,
    /// Nanoseconds spent in callbacks.
    pub busy_ns: AtomicU64,
    fault: AtomicU8,
    midi_trouble: Mutex<Option<String>>,
}

impl SharedState {
    /// Why the chosen MIDI input is not heard. Not for the audio thread.
    pub fn midi_trouble(&self) -> MutexGuard<'_, Option<String>> {
        self.midi_trouble.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn report(&self, fault: Fault) {
        self.fault.store(fault as u8, Relaxed);
    }

    pub fn fault(&self) -> Option<Fault> {
        [Fault::Input, Fault::Output, Fault::Server, Fault::ServerRate]
            .into_iter()
            .find(|&fault| fault as u8 == self.fault.load(Relaxed))
    }
}

/// The session's end of the queues to and from an [`AudioProcessor`].
pub struct ProcessorHandle {
    pub sample_rate: u32,
    pub shared: Arc<SharedState>,
    /// None is the live input. The session keeps a handle on each loop, so that none is freed on the audio thread.
    pub loops: HeapProd<Option<Arc<[f32]>>>,
    pub recording: HeapCons<f32>,
    pub tap: Option<MeterTap>,
}

pub struct AudioProcessor {
    pub shared: Arc<SharedState>,
    controls: Arc<Controls>,
    /// The version of the controls that plays.
    version: Option<u32>,
    loops: HeapCons<Option<Arc<[f32]>>>,
    recording: HeapProd<f32>,
    meters: MeterFeed,
    patch_processor: PatchProcessor,
    looped: Option<Arc<[f32]>>,
    position: usize,
    gain: f32,
    fade_step: f32,
}

pub fn audio_processor(
    sample_rate: u32,
    controls: &Arc<Controls>,
) -> Result<(AudioProcessor, ProcessorHandle)> {
    let (loops, recording) = (HeapRb::new(4).split(), HeapRb::new(4 * sample_rate as usize).split());
    let (shared, (meters, tap)) = (Arc::new(SharedState::default()), meters());
    let processor = AudioProcessor {
        shared: shared.clone(),
        controls: controls.clone(),
        version: None,
        loops: loops.1,
        recording: recording.0,
        meters,
        patch_processor: PatchProcessor::new(sample_rate.into(), Layout::MonoToStereo, &controls.patch())?
            .with_foot_control(&controls.foot),
        looped: None,
        position: 0,
        gain: 0.0,
        fade_step: 1.0 / (FADE_S * sample_rate as f32),
    };
    Ok((
        processor,
        ProcessorHandle { sample_rate, shared, loops: loops.0, recording: recording.1, tap: Some(tap) },
    ))
}

impl AudioProcessor {
    pub fn midi(&mut self, message: &[u8]) {
        self.follow_controls();
        self.patch_processor.midi(message);
        self.patch_processor.take_moves(|control, value| self.controls.store(control, value));
    }

    fn follow_controls(&mut self) {
        if let Some(patch) = self.controls.changed_patch(&mut self.version) {
            self.patch_processor.set(&patch);
        }
    }

    /// Takes the input in `left`, and leaves the output in both.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let start = Instant::now();
        self.follow_controls();
        // The source changes only in silence.
        if self.gain == 0.0
            && let Some(looped) = self.loops.pop_iter().last()
        {
            (self.looped, self.position) = (looped, 0);
        }
        if self.shared.is_recording.load(Relaxed) {
            self.recording.push_slice(left);
        }
        if let Some(looped) = &self.looped {
            for sample in left.iter_mut() {
                *sample = looped.get(self.position).copied().unwrap_or(0.0);
                self.position = if self.position + 1 < looped.len() { self.position + 1 } else { 0 };
            }
        }
        right.fill(0.0);
        self.meters.take_input(&[left, right]);
        self.patch_processor.process(&mut [left, right]);

        let is_heard = self.loops.first().is_none()
            && (self.looped.is_some() || self.shared.is_monitoring.load(Relaxed));
        for (left, right) in left.iter_mut().zip(right.iter_mut()) {
            self.gain = (self.gain + if is_heard { self.fade_step } else { -self.fade_step }).clamp(0.0, 1.0);
            // A device with whole-number samples may wrap around past full scale.
            [*left, *right] = [*left, *right].map(|sample| (sample * self.gain).clamp(-1.0, 1.0));
        }
        self.meters.take_output(&[left, right], || self.patch_processor.reading());
        self.shared.shifter_frames.store(self.patch_processor.latency_samples() as u32, Relaxed);
        self.shared.busy_ns.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use fretshift_patch::control::Patch;
    use fretshift_testkit::allocations::{CountingAllocator, heap_use};
    use fretshift_testkit::measure::{Spectrum, click_db, peak, sine};

    use super::*;

    #[global_allocator]
    static ALLOCATOR: CountingAllocator = CountingAllocator;

    /// Plays half a second of an A, without allocating.
    fn play(processor: &mut AudioProcessor) -> Vec<f32> {
        let (mut left, mut right) = (sine(440.0, 0.5, 48_000.0), vec![0.0; 24_000]);
        let used = heap_use(|| {
            left.chunks_mut(100)
                .zip(right.chunks_mut(100))
                .for_each(|(left, right)| processor.process(left, right))
        });
        assert_eq!((used.calls, &left), (0, &right));
        left
    }

    #[test]
    fn the_input_is_metered_but_not_heard_until_monitoring_is_on() {
        let (mut processor, mut handle) = audio_processor(48_000, &Controls::new(&Patch::default())).unwrap();
        let mut tap = handle.tap.take().unwrap();
        tap.watch(true);
        assert_eq!(peak(&play(&mut processor)), 0.0);
        let peaks = tap.readings().last().unwrap().peaks;
        assert!(peaks.input > 0.49 && peaks.output == 0.0);

        handle.shared.is_monitoring.store(true, Relaxed);
        let output = play(&mut processor);
        assert!(peak(&output) > 0.49 && click_db(&output) < -55.0);
    }

    #[test]
    fn changing_response_keeps_a_sustained_note_and_the_pedal() {
        let mut patch = Patch::default();
        (patch.settings.mode, patch.settings.semitones) = (fretshift_dsp::Mode::Midi, 12.0);
        let controls = Controls::new(&patch);
        let (mut processor, handle) = audio_processor(48_000, &controls).unwrap();
        handle.shared.is_monitoring.store(true, Relaxed);
        for message in [[0xB0, 64, 127], [0x90, 57, 127], [0x80, 57, 0], [0xB0, 11, 0]] {
            processor.midi(&message);
        }
        controls.change(patch, Patch { response: fretshift_dsp::Response::Studio, ..patch });
        let (mut left, mut right) = (sine(440.0, 0.5, 48_000.0), vec![0.0; 24_000]);
        assert_eq!(heap_use(|| processor.process(&mut left, &mut right)).calls, 0);
        assert!((Spectrum::of(&left[12_000..], 48_000.0).strongest() - 220.0).abs() < 0.1);
    }

    #[test]
    fn a_loop_is_heard_through_the_shifter_and_the_input_can_be_recorded_meanwhile() {
        let (mut processor, mut handle) = audio_processor(48_000, &Controls::new(&Patch::default())).unwrap();
        let (looped, mut patch): (Arc<[f32]>, _) = (sine(200.0, 0.05, 48_000.0).into(), Patch::default());
        patch.settings.semitones = 12.0;
        processor.controls.change(Patch::default(), patch);
        handle.loops.try_push(Some(looped.clone())).unwrap();
        handle.shared.is_recording.store(true, Relaxed);
        assert!((Spectrum::of(&play(&mut processor)[12_000..], 48_000.0).strongest() - 400.0).abs() < 0.1);
        assert_eq!(handle.recording.pop_iter().collect::<Vec<_>>(), sine(440.0, 0.5, 48_000.0));

        handle.loops.try_push(None).unwrap();
        assert_eq!(peak(&play(&mut processor)[1_000..]), 0.0);
    }
}
