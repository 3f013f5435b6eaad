//! Blocks for either format, proper or rude, and what must be true of them once they are played.

use std::ffi::c_void;
use std::ptr::null_mut;

use fastrand::Rng;
use fretshift_testkit::host::Song;

use super::{index, parameter_id, wild};

/// It follows each buffer's samples, and must still be there afterwards.
const GUARD: f64 = 1234.5;

pub enum Message {
    /// How far up its lane a parameter is set.
    Value(u32, f64),
    Modulation(u32, f64),
    NoModulation,
    Midi([u8; 3]),
    Note {
        is_on: bool,
        channel: i16,
        key: i16,
        velocity: f64,
    },
    Transport(Song),
    /// An event that is null, cut short, or of an unknown kind, by its number.
    Broken(u8),
}

enum Buffer {
    Single(Vec<f32>),
    Double(Vec<f64>),
}

impl Buffer {
    fn new(samples: impl Iterator<Item = f64>, is_double: bool) -> Self {
        let samples = samples.chain([GUARD]);
        if is_double {
            Self::Double(samples.collect())
        } else {
            Self::Single(samples.map(|sample| sample as f32).collect())
        }
    }

    fn samples(&self) -> Vec<f64> {
        match self {
            Self::Single(samples) => samples.iter().map(|&sample| sample.into()).collect(),
            Self::Double(samples) => samples.clone(),
        }
    }
}

pub struct Bus {
    /// How many buses and channels the host claims.
    pub buses: i32,
    pub channels: i32,
    pub is_null: bool,
    has_null_list: bool,
    /// Which of the block's buffers each channel is. None is a null pointer.
    buffers: Vec<Option<usize>>,
    pointers: Vec<*mut c_void>,
}

impl Bus {
    fn proper(buffers: std::ops::Range<usize>) -> Self {
        let (channels, buffers) = (buffers.len() as i32, buffers.map(Some).collect());
        Self { buses: 1, channels, is_null: false, has_null_list: false, buffers, pointers: Vec::new() }
    }

    fn rude(first_buffer: usize, random: &mut Rng) -> Self {
        let channels: i32 = *random.choice(&[-1, 0, 1, 1, 1, 2, 2, 2, 3, 6]).unwrap();
        let buffer = |channel: usize| match random.u8(..12) {
            0 => None,
            // In place, or crossed with another channel.
            1..4 => Some(random.usize(..2)),
            _ => Some(first_buffer + channel),
        };
        let buffers = (0..channels.max(0) as usize).map(buffer).collect();
        let [is_null, has_null_list] = [(); 2].map(|()| random.u8(..15) == 0);
        let buses = *random.choice(&[-1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2]).unwrap();
        Self { buses, channels, is_null, has_null_list, buffers, pointers: Vec::new() }
    }

    pub fn list(&mut self) -> *mut *mut c_void {
        if self.has_null_list { null_mut() } else { self.pointers.as_mut_ptr() }
    }
}

pub struct Block {
    pub frames: i32,
    pub is_double: bool,
    pub input: Bus,
    pub output: Bus,
    /// Each message, after the sample at which it is timed.
    pub messages: Vec<(i32, Message)>,
    pub song: Option<Song>,
    /// Whether there is a list for the events that come in, and one for those that go out.
    pub has_input_list: bool,
    pub has_output_list: bool,
    buffers: Vec<WatchedBuffer>,
}

struct WatchedBuffer {
    buffer: Buffer,
    /// The samples that it held before the plugin had it.
    first: Vec<f64>,
}

fn song(random: &mut Rng) -> Song {
    let mut beat = || 4.0 * wild(random);
    let (bpm, beat, ends) = (60.0 * beat(), beat(), (beat(), beat()));
    Song { bpm, beat, playing: random.u8(..4) > 0, loop_beats: random.bool().then_some(ends) }
}

fn message(random: &mut Rng) -> Message {
    match random.u8(..12) {
        0..4 => Message::Value(parameter_id(random), wild(random)),
        4 => Message::Modulation(parameter_id(random), wild(random)),
        5 => Message::Midi([random.u8(..), random.u8(..), random.u8(..)]),
        6..9 => Message::Midi([
            *random.choice(&[0xB0, 0xB0, 0xC0, 0xE0]).unwrap(),
            random.u8(..12),
            random.u8(..128),
        ]),
        9 => {
            let (channel, key) = (index(random) as i16, index(random) as i16);
            Message::Note { is_on: random.bool(), channel, key, velocity: wild(random) }
        }
        10 => Message::Transport(song(random)),
        _ => Message::Broken(random.u8(..)),
    }
}

impl Block {
    fn new(frames: i32, is_double: bool, mut buses: [Bus; 2], buffers: Vec<Buffer>) -> Self {
        let mut buffers: Vec<_> =
            buffers.into_iter().map(|buffer| WatchedBuffer { first: buffer.samples(), buffer }).collect();
        let pointers: Vec<*mut c_void> = buffers
            .iter_mut()
            .map(|watched| match &mut watched.buffer {
                Buffer::Single(samples) => samples.as_mut_ptr().cast(),
                Buffer::Double(samples) => samples.as_mut_ptr().cast(),
            })
            .collect();
        for bus in &mut buses {
            bus.pointers =
                bus.buffers.iter().map(|buffer| buffer.map_or(null_mut(), |index| pointers[index])).collect();
        }
        let [input, output] = buses;
        Self {
            frames,
            is_double,
            input,
            output,
            messages: Vec::new(),
            song: None,
            has_input_list: true,
            has_output_list: true,
            buffers,
        }
    }

    pub fn proper(inputs: usize, outputs: usize, input: &[f32], messages: Vec<Message>) -> Self {
        let buffer = |index: usize| {
            Buffer::new(
                input.iter().map(|&sample| if index < inputs { sample.into() } else { f64::NAN }),
                false,
            )
        };
        let buses = [Bus::proper(0..inputs), Bus::proper(inputs..inputs + outputs)];
        let block = Self::new(input.len() as i32, false, buses, (0..inputs + outputs).map(buffer).collect());
        Self { messages: messages.into_iter().map(|message| (0, message)).collect(), ..block }
    }

    pub fn rude(random: &mut Rng) -> Self {
        let frames: i32 = *random.choice(&[-1, 0, 0, 1, 2, 31, 64, 128, 512, 513, 1_500]).unwrap();
        let (is_double, is_noise) = (random.u8(..12) == 0, random.u8(..6) == 0);
        let mut buffer = |index: usize| {
            let sample = |frame: i32| match index {
                6.. => f64::NAN,
                _ if is_noise => wild(random),
                _ => 0.5 * (0.07 * f64::from(frame)).sin(),
            };
            Buffer::new((0..frames).map(sample), is_double)
        };
        let buffers = (0..12).map(&mut buffer).collect();
        let block = Self::new(frames, is_double, [Bus::rude(0, random), Bus::rude(6, random)], buffers);
        let count = if random.u8(..100) == 0 { 2_500 } else { random.usize(..12) };
        let timed =
            |_| (if random.bool() { random.i32(0..=frames.max(0)) } else { index(random) }, message(random));
        Self {
            messages: (0..count).map(timed).collect(),
            song: random.bool().then(|| song(random)),
            has_input_list: random.u8(..10) > 0,
            has_output_list: random.u8(..10) > 0,
            ..block
        }
    }

    /// Every output that the host has given is filled with finite samples, and nothing else has been touched.
    pub fn check(&self) {
        let output = &self.output;
        let is_given = output.buses > 0 && !output.is_null && !output.has_null_list;
        for (index, WatchedBuffer { buffer, first }) in self.buffers.iter().enumerate() {
            let samples = buffer.samples();
            assert_eq!(samples.last(), Some(&GUARD), "buffer {index} was overrun");
            if is_given && output.buffers.contains(&Some(index)) {
                assert!(samples.iter().all(|sample| sample.is_finite()), "buffer {index} is not finite");
            } else {
                let is_same = samples.iter().zip(first).all(|(now, first)| now.total_cmp(first).is_eq());
                assert!(is_same, "buffer {index} was written to");
            }
        }
    }

    pub fn outputs(&self) -> Vec<Vec<f32>> {
        let samples = |index: &usize| {
            self.buffers[*index].buffer.samples()[..self.frames as usize]
                .iter()
                .map(|&sample| sample as f32)
                .collect()
        };
        self.output.buffers.iter().flatten().map(samples).collect()
    }
}
