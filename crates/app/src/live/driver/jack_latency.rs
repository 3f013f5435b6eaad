//! Latency under JACK: ours, which recorders make up for, and the devices', which is shown.

use std::ffi::c_void;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use anyhow::{Result, ensure};
use jack::{Client, LatencyType, Port, Unowned, jack_sys};

/// The shifter's latency, between the client's ports.
pub struct PortLatency {
    input: Port<Unowned>,
    midi: Port<Unowned>,
    outputs: [Port<Unowned>; 2],
    frames: AtomicU32,
}

impl PortLatency {
    /// Has an inactive client answer the server's questions about latency.
    ///
    /// # Safety
    /// The result must outlive the client.
    pub unsafe fn register(
        client: &Client,
        [input, midi]: [Port<Unowned>; 2],
        outputs: [Port<Unowned>; 2],
    ) -> Result<Arc<Self>> {
        let latency = Arc::new(Self { input, midi, outputs, frames: 0.into() });
        let address = Arc::as_ptr(&latency).cast_mut().cast();
        // SAFETY: the client is open, and the caller keeps the `Arc` behind this address alive for longer than it.
        let status = unsafe { jack_sys::jack_set_latency_callback(client.raw(), Some(answer), address) };
        ensure!(status == 0, "JACK refused to be told the latency");
        Ok(latency)
    }

    /// Tells the server, if this is a new figure.
    pub fn declare(&self, client: &Client, frames: u32) {
        if self.frames.swap(frames, Relaxed) != frames {
            // SAFETY: the client is open, and this is none of its callbacks.
            unsafe { jack_sys::jack_recompute_total_latencies(client.raw()) };
        }
    }

    /// The frames from the guitar to the input, and from the outputs to the speakers, as they are connected now.
    pub fn device_frames(&self, client: &Client) -> u32 {
        let longest = |ports: &[Port<Unowned>], side: LatencyType| {
            let others = ports.iter().flat_map(Port::get_connections);
            others.filter_map(|name| Some(client.port_by_name(&name)?.get_latency_range(side).1)).max()
        };
        longest(std::slice::from_ref(&self.input), LatencyType::Capture).unwrap_or(0)
            + longest(&self.outputs, LatencyType::Playback).unwrap_or(0)
    }
}

/// Adds our latency to what lies before the input, or to what lies after the outputs.
///
/// # Safety
/// `latency` is the address of a [`PortLatency`] that is alive.
unsafe extern "C" fn answer(side: jack_sys::jack_latency_callback_mode_t, latency: *mut c_void) {
    // SAFETY: `register` gave this address, and its caller keeps it valid.
    let PortLatency { input, midi, outputs, frames } = unsafe { &*latency.cast() };
    let frames = frames.load(Relaxed);
    let pass = |side: LatencyType, (least, most): (u32, u32), ports: [&Port<Unowned>; 2]| {
        let range = (least.saturating_add(frames), most.saturating_add(frames));
        ports.iter().for_each(|port| port.set_latency_range(side, range));
    };
    if side == jack_sys::JackCaptureLatency {
        pass(LatencyType::Capture, input.get_latency_range(LatencyType::Capture), outputs.each_ref());
    } else {
        let [left, right] = outputs.each_ref().map(|port| port.get_latency_range(LatencyType::Playback));
        pass(LatencyType::Playback, (left.0.min(right.0), left.1.max(right.1)), [input, midi]);
    }
}
