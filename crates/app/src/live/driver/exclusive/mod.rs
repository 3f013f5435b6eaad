//! WASAPI's exclusive mode: past the system's mixer, at the device's own buffer, on a thread for each side.

mod encoding;
mod endpoint;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use wasapi::WasapiError;

use super::callbacks::{Capture, Playback, Side};
use super::exclusive_pacing::Lateness;
use super::priority;
use crate::live::setup::Setup;
use endpoint::{Endpoint, code};

const CRASHED: &str = "the audio driver has crashed";

/// What a stream's thread does until the flag is set.
type Job = Box<dyn FnOnce(&Endpoint, &AtomicBool) + Send>;

/// A device that is this program's until this is dropped.
pub struct Stream {
    pub sample_rate: u32,
    pub buffer_frames: u32,
    // Dropped before the thread is waited for, which ends one that never got its job.
    job: Sender<Job>,
    _thread: Thread,
}

struct Thread {
    is_closing: Arc<AtomicBool>,
    handle: Option<JoinHandle<()>>,
}

impl Drop for Thread {
    /// Waits, since the device cannot be opened again before the thread has let go of it.
    fn drop(&mut self) {
        self.is_closing.store(true, Relaxed);
        drop(self.handle.take().map(JoinHandle::join));
    }
}

impl Stream {
    /// Takes the device that has this WASAPI id. An error is a reason that can follow "because".
    pub fn open(side: Side, id: &str, is_usb: bool, setup: &Setup) -> Result<Self> {
        let ((answer, answers), (job, jobs)) = (channel(), channel());
        let (id, setup, is_closing) = (id.to_owned(), setup.clone(), Arc::new(AtomicBool::new(false)));
        let flag = is_closing.clone();
        let handle =
            std::thread::Builder::new().name(format!("exclusive {}", side.word())).spawn(move || {
                let has_com = wasapi::initialize_mta().is_ok();
                serve(Endpoint::open(side, &id, is_usb, &setup), &answer, &jobs, &flag);
                if has_com {
                    wasapi::deinitialize();
                }
            })?;
        let thread = Thread { is_closing, handle: Some(handle) };
        let (sample_rate, buffer_frames) = answers.recv().ok().context(CRASHED)??;
        Ok(Self { sample_rate, buffer_frames, job, _thread: thread })
    }

    pub fn capture(self, mut capture: Capture) -> Result<Self> {
        self.start(Box::new(move |endpoint, is_closing| {
            if record(endpoint, &mut capture, is_closing).is_err() {
                capture.shared.report(Side::Input.fault());
            }
        }))
    }

    pub fn play(self, mut playback: Playback) -> Result<Self> {
        self.start(Box::new(move |endpoint, is_closing| {
            if play(endpoint, &mut playback, is_closing).is_err() {
                playback.processor.shared.report(Side::Output.fault());
            }
        }))
    }

    fn start(self, job: Job) -> Result<Self> {
        self.job.send(job).ok().context(CRASHED)?;
        Ok(self)
    }
}

/// Sends the rate and the buffer size to the thread that is opening the device, and then runs the stream.
fn serve(
    opened: Result<Endpoint>,
    answer: &Sender<Result<(u32, u32)>>,
    jobs: &Receiver<Job>,
    is_closing: &AtomicBool,
) {
    let endpoint = match opened {
        Ok(endpoint) => endpoint,
        Err(error) => return drop(answer.send(Err(error))),
    };
    drop(answer.send(Ok((endpoint.sample_rate, endpoint.buffer_frames))));
    if let Ok(job) = jobs.recv() {
        priority::raise();
        job(&endpoint, is_closing);
        drop(endpoint.client.stop_stream());
    }
}

/// Scratch space for so many frames, as samples and as the device's bytes.
fn buffers(endpoint: &Endpoint, frames: u32) -> (Vec<f32>, Vec<u8>) {
    let samples = frames as usize * endpoint.channels;
    (vec![0.0; samples], vec![0; samples * endpoint.encoding.bytes])
}

fn record(endpoint: &Endpoint, capture: &mut Capture, is_closing: &AtomicBool) -> Result<(), WasapiError> {
    let Endpoint { client, encoding, channels, .. } = endpoint;
    let device = client.get_audiocaptureclient()?;
    let (mut samples, mut bytes) = buffers(endpoint, client.get_buffer_size()?);
    let mut lateness = Lateness::default();
    client.start_stream()?;
    while !is_closing.load(Relaxed) {
        if !endpoint.wait() {
            continue;
        }
        let read = device.read_from_device(&mut bytes);
        let Some((frames, packet)) = lateness.judge(read, code, Instant::now())? else { continue };
        let samples = &mut samples[..frames as usize * channels];
        if packet.flags.silent {
            samples.fill(0.0);
        } else {
            encoding.decode(&bytes, samples);
        }
        if frames > 0 {
            capture.take(samples, *channels, Instant::now());
        }
    }
    Ok(())
}

/// Keeps one buffer ready behind the one that is being played.
fn play(endpoint: &Endpoint, playback: &mut Playback, is_closing: &AtomicBool) -> Result<(), WasapiError> {
    let Endpoint { client, encoding, channels, buffer_frames: frames, .. } = endpoint;
    let device = client.get_audiorenderclient()?;
    let (mut samples, mut bytes) = buffers(endpoint, *frames);
    let both_buffers = Duration::from_secs(2 * u64::from(*frames)) / endpoint.sample_rate;
    device.write_to_device(*frames as usize, &bytes, None)?;
    client.start_stream()?;
    let (mut written, mut lateness, mut is_held_over) = (None::<Instant>, Lateness::default(), false);
    while !is_closing.load(Relaxed) {
        if !endpoint.wait() || endpoint.event.is_none() && client.get_current_padding()? > *frames {
            continue;
        }
        if !is_held_over {
            playback.fill(&mut samples, *channels, Instant::now());
            encoding.encode(&samples, &mut bytes);
        }
        let outcome = device.write_to_device(*frames as usize, &bytes, None);
        let is_refused = lateness.judge(outcome, code, Instant::now())?.is_none();
        // The next poll is a moment away. The next signal is a whole buffer away, and then a new one is due.
        is_held_over = is_refused && endpoint.event.is_none();
        if is_held_over {
            continue;
        }
        // The device tells nobody that it has run dry.
        let has_run_dry = written.replace(Instant::now()).is_some_and(|last| last.elapsed() > both_buffers);
        if is_refused || has_run_dry {
            playback.processor.shared.dropouts.fetch_add(1, Relaxed);
        }
    }
    Ok(())
}
