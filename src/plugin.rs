//! One instance of the plugin: what a host may ask of it, and the function that all its blocks go through.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64};

use fretshift_dsp::{Layout, Response, SAMPLE_RATES};
use try_lock::TryLock;

use fretshift_patch::control::{Control, Patch};
use fretshift_patch::meter::{MeterTap, meters};
use fretshift_patch::processor::layout_of;

use crate::block::Block;
use crate::events::{Event, EventQueue, Reader};
use crate::panics;
use crate::player::Player;
use crate::rewind::HostTransport;
use crate::session::Session;
use crate::wait::wait_for;

/// A choice of channels that a host is offered.
pub struct Channels {
    pub name: &'static str,
    pub inputs: u32,
    pub outputs: u32,
}

impl Channels {
    fn layout(&self) -> Layout {
        layout_of(self.inputs as usize, self.outputs as usize)
    }
}

/// The first is the default. A CLAP host stores its choice by position.
pub const CHANNELS: [Channels; 3] = [
    Channels { name: "Stereo", inputs: 2, outputs: 2 },
    Channels { name: "Mono", inputs: 1, outputs: 1 },
    Channels { name: "Mono to stereo", inputs: 1, outputs: 2 },
];

/// What only one thread at a time may use, which is the audio thread except during an activation.
struct AudioState {
    player: Player,
    queue: EventQueue,
}

pub struct Plugin {
    pub session: Arc<Session>,
    /// The audio thread never waits for this. If another call has it, the block passes through.
    audio: TryLock<AudioState>,
    /// Found once, since both formats ask for the Response in every block.
    response_control: &'static Control,
    /// What the next activation will use: an index into [`CHANNELS`], and the bits of the sample rate.
    channels: AtomicU8,
    sample_rate: AtomicU64,
    /// The bits of the tempo that the host last gave, or 0.
    host_bpm: AtomicU64,
    is_reset_due: AtomicBool,
}

impl Plugin {
    /// Also returns the editor's end of the meters.
    pub fn new() -> (Self, MeterTap) {
        let (session, (feed, tap)) = (Arc::new(Session::new()), meters());
        let audio = AudioState { player: Player::new(session.clone(), feed), queue: EventQueue::new() };
        let plugin = Self {
            audio: TryLock::new(audio),
            response_control: Control::of("response"),
            session,
            channels: 0.into(),
            sample_rate: 0.into(),
            host_bpm: 0.into(),
            is_reset_due: false.into(),
        };
        (plugin, tap)
    }

    pub fn channels(&self) -> &'static Channels {
        &CHANNELS[usize::from(self.channels.load(Relaxed))]
    }

    /// Chooses an entry of [`CHANNELS`] for the next activation. Returns whether there is one at this index.
    pub fn choose_channels(&self, index: usize) -> bool {
        CHANNELS.get(index).inspect(|_| self.channels.store(index as u8, Relaxed)).is_some()
    }

    /// This is 0 until the host has given one.
    pub fn sample_rate(&self) -> f64 {
        f64::from_bits(self.sample_rate.load(Relaxed))
    }

    /// Returns false unless the rate is positive and finite. At one that the shifter refuses, the input passes through.
    pub fn set_sample_rate(&self, sample_rate: f64) -> bool {
        let is_a_rate = sample_rate.is_finite() && sample_rate > 0.0;
        if is_a_rate {
            self.sample_rate.store(sample_rate.to_bits(), Relaxed);
        }
        is_a_rate
    }

    pub fn response(&self) -> Response {
        let (mut patch, control) = (Patch::default(), self.response_control);
        control.set(&mut patch, self.session.params.get(control));
        patch.response
    }

    /// The latency in samples at this response. Input that passes through has none.
    pub fn latency(&self, response: Response) -> u32 {
        fretshift_dsp::latency(self.sample_rate(), response).map_or(0, |samples| samples as u32)
    }

    /// The samples for which the sound rings on. Both plugin formats take the largest number for "without end".
    pub fn tail(&self) -> u32 {
        let bpm = Some(self.host_bpm.load(Relaxed)).filter(|&bits| bits != 0).map(f64::from_bits);
        let (settings, sample_rate) = (self.session.params.patch().settings, self.sample_rate());
        let is_shifting = (*SAMPLE_RATES.start() as f64..=*SAMPLE_RATES.end() as f64).contains(&sample_rate);
        let samples = if is_shifting { fretshift_dsp::tail(&settings, sample_rate, bpm) } else { 0 };
        samples.try_into().unwrap_or(u32::MAX)
    }

    /// Prepares to play at any of these responses. Returns whether that succeeded.
    pub fn activate(&self, responses: &[Response]) -> bool {
        let Some(mut audio) = wait_for(|| self.audio.try_lock()).filter(|_| self.sample_rate() > 0.0) else {
            return false;
        };
        panics::catch(|| audio.player.activate(responses, self.sample_rate(), self.channels().layout()))
            .is_ok()
    }

    /// Forgets all sound before the next block.
    pub fn reset(&self) {
        self.is_reset_due.store(true, Relaxed);
    }

    /// Plays a block of either format. Returns the tail in samples, or None if the player was busy or panicked in it.
    pub fn play(&self, block: &Block, transport: HostTransport, events: Reader) -> Option<u32> {
        let Some(mut guard) = self.audio.try_lock() else {
            block.play(&mut (0..block.frames()), self.channels().layout(), |_| ());
            return None;
        };
        let AudioState { player, queue } = &mut *guard;
        let in_block = self.session.opening.enter_block();
        let played = panics::catch(|| {
            player.begin_block(in_block.is_none());
            if self.is_reset_due.swap(false, Relaxed) {
                player.reset();
            }
            // A block with no sound in it often has no transport, or a stale one.
            if block.frames() > 0 {
                self.host_bpm.store(transport.tempo_bpm.map_or(0, f64::to_bits), Relaxed);
                player.take(Event::Transport(transport));
            }
            queue.play(block.frames(), events, |frame, events| player.play_until(block, frame, events));
            player.end_block(block);
            player.tail_samples().try_into().unwrap_or(u32::MAX)
        });
        played.inspect_err(|message| player.give_up(block, message)).ok()
    }
}
