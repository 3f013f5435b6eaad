//! ALSA, CoreAudio, WASAPI or ASIO, through cpal. Input and output are two streams with a bridge between.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize,
    SupportedStreamConfigRange,
};
use fretshift::control::Patch;
use ringbuf::traits::{Consumer, Split};
use ringbuf::{HeapCons, HeapRb};

use super::connection::{Connection, Device, Inventory, NO_INPUT};
use super::midi;
use crate::live::audio_processor::{AudioProcessor, Fault, SharedState, audio_processor};
use crate::live::bridge::{Inlet, Outlet, WAITING_BUFFERS, bridge};
use crate::live::setup::Setup;

const USUAL_RATES: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
/// The best first.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

/// Calls a function that is generic over the sample type.
macro_rules! in_format {
    ($format:expr, $function:ident $arguments:tt) => {
        match $format {
            SampleFormat::F32 => $function::<f32> $arguments,
            SampleFormat::I32 => $function::<i32> $arguments,
            SampleFormat::I24 => $function::<cpal::I24> $arguments,
            _ => $function::<i16> $arguments,
        }
    };
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Input,
    Output,
}

impl Side {
    fn word(self) -> &'static str {
        if self == Self::Input { "input" } else { "output" }
    }

    fn ranges(self, device: &cpal::Device) -> Result<Vec<SupportedStreamConfigRange>> {
        let mut ranges: Vec<_> = if self == Self::Input {
            device.supported_input_configs()?.collect()
        } else {
            device.supported_output_configs()?.collect()
        };
        ranges.retain(|range| FORMATS.contains(&range.sample_format()));
        Ok(ranges)
    }

    /// Call it at the start of each callback.
    fn count_callback(self, shared: &SharedState) {
        shared.callbacks[self as usize].fetch_add(1, Relaxed);
        if shared.wants_priority[self as usize].swap(false, Relaxed) {
            raise_priority();
        }
    }

    /// Starting needs a lock that the stream's thread takes too, so that thread gets its priority afterwards.
    fn start(self, stream: cpal::Stream, shared: &SharedState) -> Result<cpal::Stream> {
        stream.play()?;
        shared.wants_priority[self as usize].store(true, Relaxed);
        Ok(stream)
    }

    /// The device with this id or name, or the default.
    fn device(self, host: &cpal::Host, wanted: Option<&str>) -> Result<cpal::Device> {
        let Some(wanted) = wanted else {
            let device =
                if self == Self::Input { host.default_input_device() } else { host.default_output_device() };
            return device.with_context(|| format!("there is no {} device", self.word()));
        };
        let is_wanted = |device: &cpal::Device| {
            device.id().is_ok_and(|id| id.to_string() == wanted) || name(device) == wanted
        };
        let is_on_this_side = |device: &cpal::Device| {
            if self == Self::Input { device.supports_input() } else { device.supports_output() }
        };
        host.devices()?
            .filter(is_wanted)
            .find(is_on_this_side)
            .with_context(|| format!("the {} device {wanted} is not connected", self.word()))
    }
}

fn host() -> cpal::Host {
    #[cfg(all(windows, feature = "asio"))]
    if let Some(asio) =
        cpal::host_from_id(cpal::HostId::Asio).ok().filter(|asio| asio.default_output_device().is_some())
    {
        return asio;
    }
    cpal::default_host()
}

fn name(device: &cpal::Device) -> String {
    device.description().map_or("unnamed".to_owned(), |description| description.name().to_owned())
}

pub fn silence_logging() {
    #[cfg(target_os = "linux")]
    {
        use std::ffi::{c_char, c_int};
        type Handler = extern "C" fn(*const c_char, c_int, *const c_char, c_int, *const c_char);
        unsafe extern "C" {
            fn snd_lib_error_set_handler(handler: Handler) -> c_int;
        }
        extern "C" fn ignore(_: *const c_char, _: c_int, _: *const c_char, _: c_int, _: *const c_char) {}
        // SAFETY: ALSA passes further, variadic arguments, which a callee on Linux is free not to read.
        unsafe { snd_lib_error_set_handler(ignore) };
    }
}

/// Asks for real-time scheduling, which a user in the audio group is granted. Other systems' audio threads have it already.
fn raise_priority() {
    #[cfg(target_os = "linux")]
    // SAFETY: all zeros is a valid `sched_param`, and the call changes only this thread's scheduling.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = 70;
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &raw const parameters);
    }
}

pub fn inventory() -> Inventory {
    let host = host();
    let describe = |side: Side, device: &cpal::Device| {
        let ranges = side.ranges(device).ok()?;
        let is_supported = |rate: &u32| {
            ranges.iter().any(|range| (range.min_sample_rate()..=range.max_sample_rate()).contains(rate))
        };
        Some(Device {
            id: device.id().ok()?.to_string(),
            name: name(device),
            channels: ranges.iter().map(SupportedStreamConfigRange::channels).max()?,
            sample_rates: USUAL_RATES.into_iter().filter(is_supported).collect(),
        })
    };
    let [inputs, outputs] = [Side::Input, Side::Output].map(|side| {
        host.devices().into_iter().flatten().filter_map(|device| describe(side, &device)).collect()
    });
    let default_channels = host
        .default_input_device()
        .and_then(|device| describe(Side::Input, &device))
        .map_or(0, |device| device.channels);
    Inventory { inputs, outputs, default_channels, midi_inputs: midi::inputs() }
}

pub fn check_default_output() -> Result<()> {
    configure(Side::Output, &Side::Output.device(&host(), None)?, &Setup::default())
        .map(drop)
        .context("there is no device to play through")
}

/// The nearest that the device comes to the set-up.
fn configure(side: Side, device: &cpal::Device, setup: &Setup) -> Result<(StreamConfig, SampleFormat)> {
    let least_channels = if side == Side::Input { setup.channel } else { 1 };
    let rate = |range: &SupportedStreamConfigRange| {
        setup.sample_rate.clamp(range.min_sample_rate(), range.max_sample_rate())
    };
    let ranges = side.ranges(device)?.into_iter().filter(|range| range.channels() >= least_channels);
    let best = ranges.min_by_key(|range| {
        let format = FORMATS.iter().position(|&format| format == range.sample_format());
        // Asked for one channel, some drivers mix both down.
        (rate(range).abs_diff(setup.sample_rate), range.channels() < 2, range.channels(), format)
    });
    let Some(best) = best else { bail!("it has no {} channel {least_channels}", side.word()) };
    let buffer_size = match *best.buffer_size() {
        SupportedBufferSize::Range { min, max } => BufferSize::Fixed(setup.buffer_frames.max(min).min(max)),
        SupportedBufferSize::Unknown => BufferSize::Default,
    };
    Ok((
        StreamConfig { channels: best.channels(), sample_rate: rate(&best), buffer_size },
        best.sample_format(),
    ))
}

pub fn connect(setup: &Setup, patch: &Patch) -> Result<Connection> {
    let (host, epoch) = (host(), Instant::now());
    let cannot_open = |side: Side, device: &cpal::Device| {
        format!("cannot open the {} device {}", side.word(), name(device))
    };
    let output = Side::Output.device(&host, setup.output.as_deref())?;
    let (output_config, output_format) =
        configure(Side::Output, &output, setup).with_context(|| cannot_open(Side::Output, &output))?;
    let (processor, handle) = audio_processor(output_config.sample_rate, patch)?;

    // Loops still play when there is no input.
    let mut warnings = Vec::new();
    let input = Side::Input.device(&host, setup.input.as_deref()).and_then(|device| {
        let open = || {
            let (config, format) = configure(Side::Input, &device, setup)?;
            let (inlet, outlet) = bridge(config.sample_rate, output_config.sample_rate);
            let stream = in_format!(
                format,
                capture(&device, config, setup.channel, inlet, handle.shared.clone(), epoch)
            )?;
            let stream = Side::Input.start(stream, &handle.shared)?;
            anyhow::Ok((stream, outlet, format!("{}, channel {}", name(&device), setup.channel)))
        };
        open().with_context(|| cannot_open(Side::Input, &device))
    });
    let (input_stream, outlet, input) = match input {
        Ok((stream, outlet, name)) => (Some(stream), Some(outlet), name),
        Err(error) => {
            warnings.push(format!("{error:#}"));
            (None, None, NO_INPUT.to_owned())
        }
    };
    let (messages, midi) = HeapRb::new(1024).split();
    let midi_input =
        setup.midi_input.as_ref().map(|name| midi::listen(name, messages, handle.shared.clone()));
    let playback = Playback { processor, outlet, midi, epoch };
    let output_stream = in_format!(output_format, play(&output, output_config, playback))
        .and_then(|stream| Side::Output.start(stream, &handle.shared))
        .with_context(|| cannot_open(Side::Output, &output))?;
    Ok(Connection {
        handle,
        is_jack: false,
        input,
        warnings,
        _streams: Box::new((input_stream, output_stream, midi_input)),
    })
}

fn on_error(shared: Arc<SharedState>, fault: Fault) -> impl FnMut(cpal::Error) {
    move |error| match error.kind() {
        ErrorKind::Xrun => _ = shared.dropouts.fetch_add(1, Relaxed),
        ErrorKind::RealtimeDenied => (),
        _ => shared.report(fault),
    }
}

fn capture<T: SizedSample>(
    device: &cpal::Device,
    config: StreamConfig,
    channel: u16,
    mut inlet: Inlet,
    shared: Arc<SharedState>,
    epoch: Instant,
) -> Result<cpal::Stream>
where
    f32: FromSample<T>,
{
    let errors = on_error(shared.clone(), Fault::Input);
    let take = move |frames: &[T], _: &cpal::InputCallbackInfo| {
        Side::Input.count_callback(&shared);
        let samples = frames.iter().skip(usize::from(channel) - 1).step_by(config.channels.into());
        inlet.write(samples.map(|sample| sample.to_sample()), epoch.elapsed().as_secs_f64());
    };
    Ok(device.build_input_stream(config, take, errors, None)?)
}

struct Playback {
    processor: AudioProcessor,
    outlet: Option<Outlet>,
    midi: HeapCons<[u8; 3]>,
    epoch: Instant,
}

impl Playback {
    /// Fills the first two channels of a callback of any size.
    fn fill<T: SizedSample + FromSample<f32>>(&mut self, samples: &mut [T], channels: usize) {
        const CHUNK: usize = 256;
        let (frames, shared) = (samples.len() / channels, &self.processor.shared);
        Side::Output.count_callback(shared);
        if self
            .outlet
            .as_mut()
            .is_some_and(|outlet| !outlet.prepare(frames, self.epoch.elapsed().as_secs_f64()))
        {
            shared.dropouts.fetch_add(1, Relaxed);
        }
        shared.buffer_frames.store(frames as u32, Relaxed);
        // The bridge's wait, which includes the input's buffer, and the two buffers that the output keeps.
        shared.device_frames.store(((WAITING_BUFFERS + 2.0) * frames as f64) as u32, Relaxed);
        self.midi.pop_iter().for_each(|message| self.processor.midi(&message));
        for chunk in samples.chunks_mut(CHUNK * channels) {
            let mut sides = [[0.0; CHUNK]; 2];
            let [left, right] = sides.each_mut().map(|side| &mut side[..chunk.len() / channels]);
            if let Some(outlet) = &mut self.outlet {
                left.fill_with(|| outlet.next());
            }
            self.processor.process(left, right);
            for (frame, (&left, &right)) in chunk.chunks_mut(channels).zip(left.iter().zip(right.iter())) {
                let sides = if channels == 1 { [(left + right) / 2.0; 2] } else { [left, right] };
                // Just under full scale, which a 24-bit sample cannot hold.
                let sides =
                    sides.map(|sample| sample.min(0.999_999)).into_iter().chain(std::iter::repeat(0.0));
                frame.iter_mut().zip(sides).for_each(|(slot, sample)| *slot = T::from_sample(sample));
            }
        }
    }
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    mut playback: Playback,
) -> Result<cpal::Stream> {
    let errors = on_error(playback.processor.shared.clone(), Fault::Output);
    let fill =
        move |samples: &mut [T], _: &cpal::OutputCallbackInfo| playback.fill(samples, config.channels.into());
    Ok(device.build_output_stream(config, fill, errors, None)?)
}

#[cfg(test)]
mod tests {
    use fretshift_rig::allocations::heap_use;
    use fretshift_rig::measure::{Spectrum, click_db, sine};

    use super::*;

    #[test]
    fn callbacks_of_uneven_sizes_play_the_shifted_input_on_the_first_two_of_six_channels() {
        let mut patch = Patch::default();
        patch.settings.semitones = -12.0;
        let ((processor, handle), (mut inlet, outlet)) =
            (audio_processor(48_000, &patch).unwrap(), bridge(48_000, 48_000));
        handle.shared.is_monitoring.store(true, Relaxed);
        let mut playback = Playback {
            processor,
            outlet: Some(outlet),
            midi: HeapRb::new(1).split().1,
            epoch: Instant::now(),
        };
        let (input, mut output) = (sine(440.0, 2.0, 48_000.0), vec![0_i32; 6 * 96_000]);
        let (mut start, mut sizes) = (0, [1000, 7, 128, 441, 1, 300].into_iter().cycle());
        let used = heap_use(|| {
            while let Some(size) = sizes.next().filter(|size| start + size <= input.len()) {
                inlet.write(
                    input[start..start + size].iter().copied(),
                    playback.epoch.elapsed().as_secs_f64(),
                );
                playback.fill(&mut output[6 * start..6 * (start + size)], 6);
                start += size;
            }
        });
        let channel = |channel: usize| {
            output[6 * 48_000..6 * start]
                .chunks(6)
                .map(|frame| frame[channel] as f32 / 2e9)
                .collect::<Vec<_>>()
        };
        assert_eq!((used.calls, handle.shared.dropouts.load(Relaxed)), (0, 0));
        assert!(
            (Spectrum::of(&channel(0), 48_000.0).strongest() - 220.0).abs() < 0.5
                && click_db(&channel(0)) < -60.0
        );
        assert!(channel(1) == channel(0) && channel(2).iter().all(|&sample| sample == 0.0));
    }
}
