//! ALSA, CoreAudio, WASAPI or ASIO, through cpal. Input and output are two streams with a bridge between.
//! On Windows each side is first asked for exclusive mode, which cpal lacks.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize,
    SupportedStreamConfigRange,
};
use ringbuf::HeapRb;
use ringbuf::traits::Split;

use super::callbacks::{Capture, Playback, Side};
use super::connection::{Connection, Device, Inventory, NO_INPUT};
use super::midi;
use crate::live::audio_processor::{SharedState, audio_processor};
use crate::live::bridge::bridge;
use crate::live::controls::Controls;
use crate::live::setup::Setup;
#[cfg(windows)]
use {super::exclusive, crate::live::setup::Wasapi};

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

impl Side {
    fn ranges(self, device: &cpal::Device) -> Result<Vec<SupportedStreamConfigRange>> {
        let mut ranges: Vec<_> = if self == Self::Input {
            device.supported_input_configs()?.collect()
        } else {
            device.supported_output_configs()?.collect()
        };
        ranges.retain(|range| FORMATS.contains(&range.sample_format()));
        Ok(ranges)
    }

    /// Starting needs a lock that the stream's thread takes too, so that thread gets its priority afterwards.
    fn start(self, stream: cpal::Stream, shared: &SharedState) -> Result<cpal::Stream> {
        stream.play()?;
        self.of(&shared.wants_priority).store(true, Relaxed);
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

/// A device that has agreed on a format, and has yet to start.
enum Opened {
    Shared(cpal::Device, StreamConfig, SampleFormat),
    #[cfg(windows)]
    Exclusive(exclusive::Stream),
}

/// Plays until it is dropped.
type Running = Box<dyn Any + Send>;

impl Opened {
    /// If a device is shared against the set-up's wish, `refusals` gets the reason.
    #[cfg_attr(not(windows), expect(unused_variables, clippy::ptr_arg))]
    fn new(side: Side, device: &cpal::Device, setup: &Setup, refusals: &mut Vec<String>) -> Result<Self> {
        #[cfg(windows)]
        let refusal = match device.id() {
            Ok(id) if setup.wasapi == Wasapi::Exclusive && id.host() == cpal::HostId::Wasapi => {
                let is_usb = device
                    .description()
                    .is_ok_and(|about| about.interface_type() == cpal::InterfaceType::Usb);
                match exclusive::Stream::open(side, id.id(), is_usb, setup) {
                    Ok(stream) => return Ok(Self::Exclusive(stream)),
                    Err(error) => Some(error),
                }
            }
            _ => None,
        };
        let (config, format) = configure(side, device, setup)?;
        #[cfg(windows)]
        refusals.extend(refusal.map(|cause| {
            format!("the {} is in shared mode, which adds delay, because {cause}", side.word())
        }));
        Ok(Self::Shared(device.clone(), config, format))
    }

    fn sample_rate(&self) -> u32 {
        match self {
            Self::Shared(_, config, _) => config.sample_rate,
            #[cfg(windows)]
            Self::Exclusive(stream) => stream.sample_rate,
        }
    }

    /// The length of its buffer, if that is known.
    fn buffer_s(&self) -> Option<f64> {
        let frames = match self {
            Self::Shared(_, StreamConfig { buffer_size: BufferSize::Fixed(frames), .. }, _) => *frames,
            Self::Shared(..) => return None,
            #[cfg(windows)]
            Self::Exclusive(stream) => stream.buffer_frames,
        };
        Some(f64::from(frames) / f64::from(self.sample_rate()))
    }

    fn capture(self, capture: Capture) -> Result<Running> {
        let shared = capture.shared.clone();
        Ok(match self {
            Self::Shared(device, config, format) => {
                Box::new(Side::Input.start(in_format!(format, record(&device, config, capture))?, &shared)?)
            }
            #[cfg(windows)]
            Self::Exclusive(stream) => Box::new(stream.capture(capture)?),
        })
    }

    fn play(self, playback: Playback) -> Result<Running> {
        let shared = playback.processor.shared.clone();
        Ok(match self {
            Self::Shared(device, config, format) => {
                Box::new(Side::Output.start(in_format!(format, play(&device, config, playback))?, &shared)?)
            }
            #[cfg(windows)]
            Self::Exclusive(stream) => Box::new(stream.play(playback)?),
        })
    }
}

pub fn connect(setup: &Setup, controls: &Arc<Controls>) -> Result<Connection> {
    let (host, epoch) = (host(), Instant::now());
    let cannot_open = |side: Side, device: &cpal::Device| {
        format!("cannot open the {} device {}", side.word(), name(device))
    };
    let (output, mut refusals) = (Side::Output.device(&host, setup.output.as_deref())?, Vec::new());
    let opened_output = Opened::new(Side::Output, &output, setup, &mut refusals)
        .with_context(|| cannot_open(Side::Output, &output))?;
    let (output_rate, mut input_frames) = (opened_output.sample_rate(), None);
    let (processor, handle) = audio_processor(output_rate, controls)?;

    // Loops still play when there is no input.
    let mut warnings = Vec::new();
    let input = Side::Input.device(&host, setup.input.as_deref()).and_then(|device| {
        let mut open = || {
            let opened = Opened::new(Side::Input, &device, setup, &mut refusals)?;
            let (inlet, outlet) = bridge(opened.sample_rate(), output_rate);
            input_frames = opened.buffer_s().map(|seconds| (seconds * f64::from(output_rate)).round());
            let stream = opened.capture(Capture {
                inlet,
                channel: setup.channel,
                shared: handle.shared.clone(),
                epoch,
            })?;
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
    let output_stream = opened_output
        .play(Playback { processor, outlet, input_frames, midi, epoch })
        .with_context(|| cannot_open(Side::Output, &output))?;
    warnings.append(&mut refusals);
    Ok(Connection {
        handle,
        is_jack: false,
        input,
        warnings,
        _streams: Box::new((input_stream, output_stream, midi_input)),
    })
}

fn on_error(shared: Arc<SharedState>, side: Side) -> impl FnMut(cpal::Error) {
    move |error| match error.kind() {
        ErrorKind::Xrun => _ = shared.dropouts.fetch_add(1, Relaxed),
        // After a change of device, as when headphones are plugged into a Mac, the stream plays on there.
        ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged => (),
        _ => shared.report(side.fault()),
    }
}

fn record<T: SizedSample>(
    device: &cpal::Device,
    config: StreamConfig,
    mut capture: Capture,
) -> Result<cpal::Stream>
where
    f32: FromSample<T>,
{
    let errors = on_error(capture.shared.clone(), Side::Input);
    let take = move |samples: &[T], _: &cpal::InputCallbackInfo| {
        capture.take(samples, config.channels.into(), Instant::now())
    };
    Ok(device.build_input_stream(config, take, errors, None)?)
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    mut playback: Playback,
) -> Result<cpal::Stream> {
    let errors = on_error(playback.processor.shared.clone(), Side::Output);
    let fill = move |samples: &mut [T], _: &cpal::OutputCallbackInfo| {
        playback.fill(samples, config.channels.into(), Instant::now())
    };
    Ok(device.build_output_stream(config, fill, errors, None)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_that_moves_to_another_device_plays_on_and_one_that_loses_its_device_stops() {
        let shared = Arc::new(SharedState::default());
        let mut tell = on_error(shared.clone(), Side::Output);
        tell(ErrorKind::DeviceChanged.into());
        assert!(shared.fault().is_none());
        tell(ErrorKind::DeviceNotAvailable.into());
        assert!(shared.fault().is_some());
    }
}
