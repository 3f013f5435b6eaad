//! The only file in which a host's audio buffers are checked and touched, for both plugin formats.
//!
//! Hosts pass more or fewer channels than they agreed to, null pointers, and buffers that are both input and
//! output. So the shifter never sees them: it works on a copy that has the channels of the active layout.

use std::ffi::c_void;
use std::ops::Range;
use std::ptr::{NonNull, null};

use fretshift_dsp::Layout;

/// Output channels past this many are left as they are.
const MOST_CHANNELS: i64 = 64;
/// The frames that are copied and played in one go.
const CHUNK_FRAMES: usize = 512;

/// A host's input or output channels, as it gave them.
#[derive(Clone, Copy)]
pub struct Bus {
    pub channels: *const *mut c_void,
    pub count: i64,
    /// Whether the samples have 64 bits. The plugin asks for 32.
    pub is_double: bool,
}

impl Bus {
    pub const MISSING: Self = Self { channels: null(), count: 0, is_double: false };

    fn count(self) -> usize {
        if self.channels.is_null() { 0 } else { self.count.clamp(0, MOST_CHANNELS) as usize }
    }
}

pub struct Block {
    input: Bus,
    output: Bus,
    frames: usize,
}

impl Block {
    /// A block that carries only events.
    pub const EMPTY: Self = Self { input: Bus::MISSING, output: Bus::MISSING, frames: 0 };

    /// # Safety
    /// For as long as the block lives, each bus's list is null or has as many pointers as its count says. Each of those
    /// is null or leads to this many aligned samples of the bus's size, which for an output can be written.
    pub unsafe fn new(input: Bus, output: Bus, frames: i64) -> Self {
        // Some hosts flush their parameters with a length and no output channels. No time passes then.
        let frames = if output.count() == 0 { 0 } else { frames.clamp(0, i32::MAX.into()) as usize };
        Self { input, output, frames }
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Copies these frames of the input a chunk at a time, has `play` process each chunk, and writes it to the output.
    /// `frames.start` advances with each chunk, so if `play` panics, the input from there on is still untouched.
    pub(crate) fn play(
        &self,
        frames: &mut Range<usize>,
        layout: Layout,
        mut play: impl FnMut(&mut [&mut [f32]]),
    ) {
        let mut chunk = [[0.0; CHUNK_FRAMES]; 2];
        let end = frames.end.min(self.frames);
        while frames.start < end {
            let length = CHUNK_FRAMES.min(end - frames.start);
            let [left, right] = chunk.each_mut().map(|channel| &mut channel[..length]);
            if !self.read(0, frames.start, left) {
                left.fill(0.0);
            }
            if layout != Layout::Stereo || !self.read(1, frames.start, right) {
                right.copy_from_slice(left);
            }
            let channels = &mut [left, right][..if layout == Layout::Mono { 1 } else { 2 }];
            play(channels);
            for channel in 0..self.output.count() {
                // A second output that was not agreed gets the sound too. Any further ones are silent.
                let samples =
                    if channel < 2 { &*channels[channel % channels.len()] } else { &SILENCE[..length] };
                self.write(channel, frames.start, samples);
            }
            frames.start += length;
        }
    }

    fn channel(bus: Bus, index: usize) -> Option<NonNull<c_void>> {
        // SAFETY: the bus is one of the two that `new` was promised. Its count is 0 if its list is null, and the index
        // is below that count.
        (index < bus.count()).then(|| unsafe { *bus.channels.add(index) }).and_then(NonNull::new)
    }

    /// Returns whether the host has given this channel.
    fn read(&self, channel: usize, start: usize, samples: &mut [f32]) -> bool {
        let Some(channel) = Self::channel(self.input, channel) else { return false };
        for (sample, frame) in samples.iter_mut().zip(start..) {
            // SAFETY: `channel` is not null, so `new` was promised `self.frames` samples of this size there. The only
            // caller, `play`, keeps `frame` below that.
            let read = unsafe {
                if self.input.is_double {
                    channel.cast::<f64>().add(frame).read() as f32
                } else {
                    channel.cast::<f32>().add(frame).read()
                }
            };
            *sample = if read.is_finite() { read } else { 0.0 };
        }
        true
    }

    fn write(&self, channel: usize, start: usize, samples: &[f32]) {
        let Some(channel) = Self::channel(self.output, channel) else { return };
        for (&sample, frame) in samples.iter().zip(start..) {
            // SAFETY: as in `read`, and an output's samples can be written. No reference into a host's buffer is ever
            // made, so its channels may overlap.
            unsafe {
                if self.output.is_double {
                    channel.cast::<f64>().add(frame).write(sample.into());
                } else {
                    channel.cast::<f32>().add(frame).write(sample);
                }
            }
        }
    }
}

static SILENCE: [f32; CHUNK_FRAMES] = [0.0; CHUNK_FRAMES];
