//! A panic must never reach a host, where it would end the process and the player's unsaved work.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fretshift_dsp::Response;

/// In a build for tests, the player panics on an input sample of this value.
#[cfg(any(test, feature = "test-fault"))]
pub const FATAL_SAMPLE: f32 = 0.123_456;

/// Does the work. If it panics, returns the panic's message.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    // What a panic leaves half done is at worst a wrong sound, since no `unsafe` block relies on that state.
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message").to_owned()
    })
}

/// Answers a host's call. If that panics, the host gets `failure`.
pub fn guarded<T>(failure: T, work: impl FnOnce() -> T) -> T {
    catch(work).unwrap_or(failure)
}

/// Stands in for the shifter after a panic. It delays the guitar as the shifter did, so the latency that the
/// host knows is still the real one.
#[derive(Default)]
pub(crate) struct DryDelay {
    frames: Vec<[f32; 2]>,
    next: usize,
}

impl DryDelay {
    /// Empties it, and gives it the capacity for the longest latency at this rate.
    pub fn prepare(&mut self, sample_rate: f64) {
        self.frames.clear();
        self.frames.resize(fretshift_dsp::latency(sample_rate, Response::Studio).unwrap_or(0) + 1, [0.0; 2]);
        self.next = 0;
    }

    pub fn process(&mut self, channels: &mut [&mut [f32]], latency: usize) {
        let (start, length) = (self.next, self.frames.len());
        for (side, channel) in channels.iter_mut().enumerate().take(2).filter(|_| latency < length) {
            self.next = start;
            for sample in channel.iter_mut() {
                self.frames[self.next][side] = *sample;
                *sample = self.frames[(self.next + length - latency) % length][side];
                self.next = (self.next + 1) % length;
            }
        }
    }
}
