//! The app's state outside the audio thread, with a window or without.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use fretshift_dsp::Resampler;
use fretshift_files::Clip;
use fretshift_patch::control::Patch;
use fretshift_patch::meter::{InAndOut, MeterTap};
use ringbuf::traits::{Consumer, Producer};

use super::audio_processor::Fault;
use super::controls::Controls;
use super::driver::{self, BackgroundCall, Connection};
use super::saved_files::{Restored, SavedFiles};
use super::setup::Setup;
use crate::messages::say;

pub const RECORDING_S: f32 = 8.0;
/// A device that has not opened or called for this long is gone, whatever its driver says.
const DEVICE_TIMEOUT: Duration = Duration::from_secs(2);

/// What is played through the shifter.
pub enum SoundSource {
    Input,
    Riff,
    File(Clip),
    Recording(Clip),
}

/// How the audio is running.
#[derive(Clone, Copy)]
pub struct Readout {
    pub sample_rate: u32,
    pub buffer_frames: u32,
    pub round_trip_ms: f32,
    pub load_percent: f32,
    pub dropouts: u64,
}

/// The audio thread's counters at an earlier moment.
#[derive(Clone, Copy)]
struct Snapshot {
    time: Instant,
    callbacks: InAndOut<u64>,
    busy_ns: u64,
}

impl Snapshot {
    fn first() -> Self {
        Self { time: Instant::now(), callbacks: InAndOut::default(), busy_ns: 0 }
    }
}

pub struct Session {
    pub setup: Setup,
    pub controls: Arc<Controls>,
    source: SoundSource,
    pub files: SavedFiles,
    /// Those of the preset that it started with.
    pub warnings: Vec<String>,
    /// Warnings of flags that a JACK server overrules, to be said if one turns out to be running.
    pub overruled_by_jack: Vec<String>,
    /// The running driver, or why there is none.
    connection: Result<Connection, String>,
    /// A driver that was asked to open, and has not answered.
    opening: Option<BackgroundCall<Connection>>,
    /// Whether the audio thread has yet to hear of the source.
    is_source_unsent: bool,
    /// Loops that the audio thread may still hold.
    loops_in_use: Vec<Arc<[f32]>>,
    recording: Option<Vec<f32>>,
    snapshot: Snapshot,
    load_percent: f32,
}

impl Session {
    /// The session as it was last saved, not yet connected.
    pub fn restore(folder: Option<PathBuf>) -> Self {
        let (files, Restored { setup, controls, warnings }) = SavedFiles::open(folder.as_deref());
        Self {
            setup,
            controls,
            source: SoundSource::Input,
            files,
            warnings,
            overruled_by_jack: Vec::new(),
            connection: Err("not connected yet".to_owned()),
            opening: None,
            is_source_unsent: false,
            loops_in_use: Vec::new(),
            recording: None,
            snapshot: Snapshot::first(),
            load_percent: 0.0,
        }
    }

    /// It does not hold the window up for another's save, but leaves its own to the next call.
    pub fn save(&mut self) {
        self.files.save(&self.setup, &self.controls, Duration::from_millis(10));
    }

    /// Saves for the last time, and closes the devices.
    pub fn close(&mut self) {
        self.files.close(&self.setup, &self.controls).iter().for_each(|problem| say(problem));
        self.disconnect(String::new());
    }

    /// Opens the devices of the set-up. If they are slow to answer, [`Self::poll`] takes them up when they do.
    pub fn connect(&mut self) {
        self.disconnect(driver::NO_ANSWER.to_owned());
        self.opening = Some(driver::connect(self.setup.clone(), self.controls.clone()));
        self.await_driver(DEVICE_TIMEOUT);
    }

    fn await_driver(&mut self, timeout: Duration) {
        if let Some(answer) = self.opening.as_ref().and_then(|opening| opening.answer(timeout)) {
            (self.opening, self.connection) = (None, answer.map_err(|error| format!("{error:#}")));
            (self.is_source_unsent, self.snapshot) = (true, Snapshot::first());
            if self.connection().is_ok_and(|connection| connection.is_jack) {
                self.overruled_by_jack.drain(..).for_each(|warning| say(&warning));
            }
        }
    }

    pub fn is_opening(&self) -> bool {
        self.opening.is_some()
    }

    /// The meters of a new connection, once.
    pub fn take_meters(&mut self) -> Option<MeterTap> {
        self.connection.as_mut().ok()?.handle.tap.take()
    }

    pub fn disconnect(&mut self, reason: String) {
        self.recording = None;
        driver::close(std::mem::replace(&mut self.connection, Err(reason)).ok(), self.opening.take());
    }

    pub fn connection(&self) -> Result<&Connection, &str> {
        self.connection.as_ref().map_err(String::as_str)
    }

    /// Why there is no sound, or what is missing from it.
    pub fn trouble(&self) -> Option<String> {
        self.connection().map_or_else(|reason| Some(reason.to_owned()), |_| self.missing().into_iter().next())
    }

    /// What is missing from the sound that plays.
    pub fn missing(&self) -> Vec<String> {
        let Ok(Connection { warnings, handle, .. }) = self.connection() else { return Vec::new() };
        warnings.iter().chain(&*handle.shared.midi_trouble()).cloned().collect()
    }

    pub fn patch(&self) -> Patch {
        self.controls.patch()
    }

    pub fn set_patch(&mut self, patch: Patch) {
        self.controls.change(self.patch(), patch);
    }

    pub fn source(&self) -> &SoundSource {
        &self.source
    }

    pub fn set_source(&mut self, source: SoundSource) {
        (self.source, self.is_source_unsent, self.recording) = (source, true, None);
    }

    pub fn is_monitoring(&self) -> bool {
        self.connection().is_ok_and(|connection| self.setup.monitored.as_ref() == Some(&connection.input))
    }

    pub fn set_monitoring(&mut self, is_on: bool) {
        self.setup.monitored =
            self.connection().ok().filter(|_| is_on).map(|connection| connection.input.clone());
    }

    pub fn start_recording(&mut self) {
        self.set_source(SoundSource::Input);
        if let Ok(connection) = &mut self.connection {
            connection.handle.recording.clear();
            self.recording = Some(Vec::new());
        }
    }

    pub fn recorded_s(&self) -> Option<f32> {
        Some(self.recording.as_ref()?.len() as f32 / self.connection().ok()?.handle.sample_rate as f32)
    }

    /// Loops what has been recorded.
    pub fn stop_recording(&mut self) {
        if let (Some(samples), Ok(connection)) = (self.recording.take(), &self.connection) {
            self.set_source(SoundSource::Recording(Clip {
                warnings: Vec::new(),
                name: "the recording".to_owned(),
                sample_rate: connection.handle.sample_rate,
                samples,
            }));
        }
    }

    pub fn readout(&self) -> Option<Readout> {
        let handle = &self.connection().ok()?.handle;
        let frames = handle.shared.device_frames.load(Relaxed) + handle.shared.shifter_frames.load(Relaxed);
        Some(Readout {
            sample_rate: handle.sample_rate,
            buffer_frames: handle.shared.buffer_frames.load(Relaxed),
            round_trip_ms: 1000.0 * frames as f32 / handle.sample_rate as f32,
            load_percent: self.load_percent,
            dropouts: handle.shared.dropouts.load(Relaxed),
        })
    }

    /// Passes changes to the audio thread, and checks on it. Call several times a second.
    pub fn poll(&mut self) {
        self.await_driver(Duration::ZERO);
        let is_monitoring = self.is_monitoring();
        self.loops_in_use.retain(|looped| Arc::strong_count(looped) > 1);
        let Ok(Connection { handle, .. }) = &mut self.connection else { return };
        handle.shared.is_monitoring.store(is_monitoring, Relaxed);
        handle.shared.is_recording.store(self.recording.is_some(), Relaxed);
        if self.is_source_unsent {
            let looped = looped(&self.source, handle.sample_rate);
            self.loops_in_use.extend(looped.clone());
            self.is_source_unsent = handle.loops.try_push(looped).is_err();
        }
        if let Some(recording) = &mut self.recording {
            recording.extend(handle.recording.pop_iter());
        }
        if self.recorded_s().is_some_and(|seconds| seconds >= RECORDING_S) {
            self.stop_recording();
        }
        if let Some(fault) = self.find_fault() {
            self.disconnect(describe(fault).to_owned());
        }
    }

    fn find_fault(&mut self) -> Option<Fault> {
        let connection = self.connection.as_ref().ok()?;
        let shared = &connection.handle.shared;
        if shared.fault().is_some() || self.snapshot.time.elapsed() < DEVICE_TIMEOUT {
            return shared.fault();
        }
        let snapshot = Snapshot {
            time: Instant::now(),
            callbacks: InAndOut {
                input: shared.callbacks.input.load(Relaxed),
                output: shared.callbacks.output.load(Relaxed),
            },
            busy_ns: shared.busy_ns.load(Relaxed),
        };
        let last = std::mem::replace(&mut self.snapshot, snapshot);
        self.load_percent =
            (snapshot.busy_ns - last.busy_ns) as f32 / 1e7 / (snapshot.time - last.time).as_secs_f32();
        match [
            snapshot.callbacks.input == last.callbacks.input,
            snapshot.callbacks.output == last.callbacks.output,
        ] {
            [_, true] => Some(if connection.is_jack { Fault::Server } else { Fault::Output }),
            [true, _] if connection.input != driver::NO_INPUT => Some(Fault::Input),
            _ => None,
        }
    }
}

fn describe(fault: Fault) -> &'static str {
    match fault {
        Fault::Input => "the input device has stopped; is it unplugged?",
        Fault::Output => "the output device has stopped; is it unplugged?",
        Fault::Server => "the JACK server has stopped",
        Fault::ServerRate => "the JACK server has changed its sample rate",
    }
}

/// The source as a loop at this rate, with its ends faded so that the join does not click.
fn looped(source: &SoundSource, sample_rate: u32) -> Option<Arc<[f32]>> {
    let mut samples = match source {
        SoundSource::Input => return None,
        SoundSource::Riff => fretshift_riff::riff(sample_rate.into()),
        SoundSource::File(clip) | SoundSource::Recording(clip) if clip.sample_rate == sample_rate => {
            clip.samples.clone()
        }
        SoundSource::File(clip) | SoundSource::Recording(clip) => {
            let mut resampler = Resampler::new(f64::from(sample_rate) / f64::from(clip.sample_rate), 1);
            let mut samples = Vec::new();
            resampler.process(&[&clip.samples], std::slice::from_mut(&mut samples));
            resampler.finish(std::slice::from_mut(&mut samples));
            samples
        }
    };
    let (length, fade) = (samples.len(), sample_rate as usize / 500);
    for n in 0..fade.min(length / 2) {
        for end in [n, length - 1 - n] {
            samples[end] *= n as f32 / fade as f32;
        }
    }
    Some(samples.into())
}
