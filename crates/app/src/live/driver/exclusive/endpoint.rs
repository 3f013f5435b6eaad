//! Taking a device for this program alone: agreeing on a format and a buffer, or saying why not.

use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use fretshift_dsp::SAMPLE_RATES;
use wasapi::{
    AudioClient, Device, DeviceEnumerator, Handle, SampleType, StreamMode, WasapiError, WaveFormat,
    calculate_period_100ns,
};
use windows_sys::Win32::Foundation::E_ACCESSDENIED;
use windows_sys::Win32::Media::Audio::{
    AUDCLNT_E_BUFFER_SIZE_ERROR, AUDCLNT_E_BUFFER_SIZE_NOT_ALIGNED, AUDCLNT_E_DEVICE_IN_USE,
    AUDCLNT_E_EXCLUSIVE_MODE_NOT_ALLOWED, AUDCLNT_E_INVALID_DEVICE_PERIOD, AUDCLNT_E_UNSUPPORTED_FORMAT,
};

use super::encoding::Encoding;
use crate::live::driver::callbacks::Side;
use crate::live::driver::exclusive_pacing::Timing;
use crate::live::setup::Setup;

/// A polled device is asked to hold this many buffers. The output fills only two of them.
const POLLED_BUFFERS: i64 = 4;
/// How long a wait for the device may keep the stream from closing.
const LONGEST_WAIT_MS: u32 = 100;
const POLL_EVERY: Duration = Duration::from_micros(500);

/// A device that is ready to start. It stays on the thread that opened it.
pub struct Endpoint {
    pub client: AudioClient,
    /// Set as each buffer is due. A device that has none is polled.
    pub event: Option<Handle>,
    pub encoding: Encoding,
    pub channels: usize,
    pub sample_rate: u32,
    pub buffer_frames: u32,
}

impl Endpoint {
    pub fn open(side: Side, id: &str, is_usb: bool, setup: &Setup) -> Result<Self> {
        Self::negotiate(side, id, is_usb, setup).map_err(|error| {
            match error.downcast_ref().and_then(explain) {
                Some(cause) => anyhow!(cause),
                None => error,
            }
        })
    }

    fn negotiate(side: Side, id: &str, is_usb: bool, setup: &Setup) -> Result<Self> {
        let device = DeviceEnumerator::new()?.get_device(id)?;
        let client = device.get_iaudioclient()?;
        let (format, encoding) = choose_format(side, &device, &client, setup)?;
        let sample_rate = format.get_samplespersec();
        let least_frames =
            (client.get_device_period()?.1 as u64 * u64::from(sample_rate)).div_ceil(10_000_000);
        let frames = setup.buffer_frames.max(least_frames as u32);
        let start = |timing: Timing| -> Result<_, WasapiError> {
            let (client, frames) = initialise(&device, &format, frames, timing == Timing::Polled)?;
            Ok(match timing {
                Timing::Polled => (frames, None, client),
                Timing::Signalled => (client.get_buffer_size()?, Some(client.set_get_eventhandle()?), client),
            })
        };
        let [first, second] = Timing::choices(side, is_usb);
        let (buffer_frames, event, client) = start(first).or_else(|_| start(second))?;
        ensure!(buffer_frames > 0, "its buffer is empty");
        Ok(Self {
            client,
            event,
            encoding,
            channels: format.get_nchannels().into(),
            sample_rate,
            buffer_frames,
        })
    }

    /// Sleeps until the device may have moved on. Returns false if it is known not to have.
    pub fn wait(&self) -> bool {
        match &self.event {
            Some(event) => event.wait_for_event(LONGEST_WAIT_MS).is_ok(),
            None => {
                std::thread::sleep(POLL_EVERY);
                true
            }
        }
    }
}

/// The wanted rate, or else the one that Windows runs the device at; and the fewest channels that will do.
fn choose_format(
    side: Side,
    device: &Device,
    client: &AudioClient,
    setup: &Setup,
) -> Result<(WaveFormat, Encoding)> {
    let own = device.get_device_format().or_else(|_| client.get_mixformat())?;
    let least_channels = if side == Side::Input { setup.channel } else { 1 };
    // Asked for one channel, some drivers mix both down. Many take only the number that they have.
    let channel_counts = [least_channels.max(2), own.get_nchannels(), least_channels];
    for rate in
        [setup.sample_rate, own.get_samplespersec()].into_iter().filter(|rate| SAMPLE_RATES.contains(rate))
    {
        for channels in channel_counts.into_iter().filter(|&channels| channels >= least_channels) {
            for encoding in Encoding::ALL {
                let kind = if encoding.is_float { SampleType::Float } else { SampleType::Int };
                let (bits, rate) = (8 * encoding.bytes, rate as usize);
                let format = WaveFormat::new(bits, encoding.valid_bits, &kind, rate, channels.into(), None);
                if let Ok(format) = client.is_supported_exclusive_with_quirks(&format) {
                    return Ok((format, encoding));
                }
            }
        }
    }
    // Asked about its own format, it tells a ban on exclusive mode from a mismatch.
    client.is_supported(&own, &wasapi::ShareMode::Exclusive)?;
    ensure!(own.get_nchannels() >= least_channels, "it has no channel {least_channels}");
    Err(WasapiError::UnsupportedFormat.into())
}

/// A client with a buffer of about these frames, and how many they are.
fn initialise(
    device: &Device,
    format: &WaveFormat,
    frames: u32,
    is_polled: bool,
) -> Result<(AudioClient, u32), WasapiError> {
    let buffers = if is_polled { POLLED_BUFFERS } else { 1 };
    let attempt = |client: &mut AudioClient, frames: u32| {
        let period_hns = calculate_period_100ns(frames.into(), format.get_samplespersec().into());
        let mode = if is_polled {
            StreamMode::PollingExclusive { period_hns, buffer_duration_hns: buffers * period_hns }
        } else {
            StreamMode::EventsExclusive { period_hns }
        };
        client.initialize_client(format, &device.get_direction(), &mode)
    };
    let mut client = device.get_iaudioclient()?;
    match attempt(&mut client, frames) {
        // The refused client knows the next size that fits, and cannot be used again.
        Err(error) if code(&error) == Some(AUDCLNT_E_BUFFER_SIZE_NOT_ALIGNED) => {
            let aligned = client.get_buffer_size()?.div_ceil(buffers as u32);
            drop(client);
            let mut client = device.get_iaudioclient()?;
            attempt(&mut client, aligned).map(|()| (client, aligned))
        }
        outcome => outcome.map(|()| (client, frames)),
    }
}

pub fn code(error: &WasapiError) -> Option<i32> {
    match error {
        WasapiError::Windows(error) => Some(error.code().0),
        WasapiError::UnsupportedFormat => Some(AUDCLNT_E_UNSUPPORTED_FORMAT),
        _ => None,
    }
}

/// Windows has no words of its own for these.
fn explain(error: &WasapiError) -> Option<&'static str> {
    Some(match code(error)? {
        AUDCLNT_E_EXCLUSIVE_MODE_NOT_ALLOWED => "exclusive control is turned off in its sound properties",
        AUDCLNT_E_DEVICE_IN_USE => "another program is using it",
        AUDCLNT_E_UNSUPPORTED_FORMAT => "it takes none of the usual sample formats",
        AUDCLNT_E_INVALID_DEVICE_PERIOD | AUDCLNT_E_BUFFER_SIZE_ERROR | AUDCLNT_E_BUFFER_SIZE_NOT_ALIGNED => {
            "it does not take this buffer size"
        }
        E_ACCESSDENIED => "the privacy settings keep programs from it",
        _ => return None,
    })
}
