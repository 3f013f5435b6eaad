//! The entry type: FIFOs that turn blocks of any size into hops, at a fixed latency.

use crate::chain::Chain;
use crate::control::ControlState;
use crate::input::selector::{InputSelector, tame};
use crate::math::ramp::FADE_MS;
use crate::timing::Timing;
use crate::voice::MAX_VOICES;
use crate::{Response, SampleRateError, Settings, Transport};

/// Input and output channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// One channel in, one out.
    Mono,
    /// The first channel in, two out.
    MonoToStereo,
    /// Two in and two out, linked so that the image stays put.
    Stereo,
}

impl Layout {
    pub(crate) fn inputs(self) -> usize {
        if self == Self::Stereo { 2 } else { 1 }
    }

    pub(crate) fn outputs(self) -> usize {
        if self == Self::Mono { 1 } else { 2 }
    }
}

/// What is sounding, for a display.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// Each sounding voice, in semitones from the played note.
    pub voices: [Option<f32>; MAX_VOICES],
    /// Which note of the arpeggio's chord or pattern is playing, from 0.
    pub arp_step: Option<usize>,
    /// While notes go their own ways: those that are played and those that sound, with a bit for each MIDI note.
    #[doc(hidden)]
    pub chord: Option<[u128; 2]>,
    /// How far Footswitch has taken Pedal toward 100 %, from 0 to 1.
    #[doc(hidden)]
    pub footswitch_travel: f32,
    /// Whether Freeze has a pad sounding.
    #[doc(hidden)]
    pub is_frozen: bool,
}

/// A streaming pitch shifter. Only [`Shifter::new`] allocates.
///
/// ```
/// use fretshift_dsp::{Layout, Response, Settings, Shifter};
///
/// let mut shifter = Shifter::new(48_000.0, Layout::Mono, Response::Live)?;
/// let mut settings = Settings::default();
/// settings.semitones = -2.0;
/// shifter.set(&settings);
///
/// let mut block = [0.0; 64];
/// shifter.process(&mut [&mut block]);
/// assert_eq!(shifter.latency(), 384);
/// # Ok::<(), fretshift_dsp::SampleRateError>(())
/// ```
pub struct Shifter {
    timing: Timing,
    layout: Layout,
    chain: Chain,
    selector: InputSelector,
    /// The input FIFO, one hop long: as it came, and with the guitar's side picked.
    raw: [Vec<f32>; 2],
    selected: [Vec<f32>; 2],
    /// The output FIFO. It empties as the input FIFO fills.
    output: [Vec<f32>; 2],
    /// Input samples taken since the last reset.
    now: i64,
    /// What holds for the next input sample, and what held for the last one.
    next: ControlState,
    last: ControlState,
    /// A transport that the clock has not seen yet.
    transport: Option<Transport>,
    /// The last transport without its position, which holds for one block only.
    free_running: Transport,
}

impl Shifter {
    /// Makes a shifter with the default settings.
    ///
    /// # Errors
    /// If the sample rate is not between 8 and 384 kHz.
    pub fn new(sample_rate: f64, layout: Layout, response: Response) -> Result<Self, SampleRateError> {
        let timing = Timing::new(sample_rate, response)?;
        let fifo = || [vec![0.0; timing.hop], vec![0.0; timing.hop]];
        Ok(Self {
            timing,
            layout,
            chain: Chain::new(timing, layout),
            selector: InputSelector::default(),
            raw: fifo(),
            selected: fifo(),
            output: fifo(),
            now: 0,
            next: ControlState::default(),
            last: ControlState::default(),
            transport: None,
            free_running: Transport::default(),
        })
    }

    /// Samples by which the output follows the input, whatever the settings.
    #[must_use]
    pub fn latency(&self) -> usize {
        self.timing.latency()
    }

    /// Samples after the input falls silent within which the output does too, with the latest settings and tempo.
    /// It is `usize::MAX` while Freeze is on.
    #[must_use]
    pub fn tail(&self) -> usize {
        crate::texture::tail(
            &self.next.settings,
            self.timing.sample_rate,
            self.transport.unwrap_or(self.free_running).tempo_bpm,
        )
    }

    /// Forgets all audio, a frozen pad too, and all MIDI, and starts the beat over. Settings stay, and take hold without a glide.
    pub fn reset(&mut self) {
        self.output.iter_mut().for_each(|fifo| fifo.fill(0.0));
        self.now = 0;
        self.next = ControlState { settings: self.next.settings, ..ControlState::default() };
        self.transport = None;
        self.free_running = Transport::default();
    }

    /// As [`Self::reset`], but held notes, the wheel and the pedals stay.
    #[doc(hidden)]
    pub fn reset_keeping_midi(&mut self) {
        let midi = self.next.midi;
        self.reset();
        self.next.midi = midi;
    }

    /// Takes over another shifter's held notes, wheel and pedals.
    #[doc(hidden)]
    pub fn copy_midi(&mut self, other: &Self) {
        self.next.midi = other.next.midi;
    }

    /// Changes the settings from the next input sample on.
    pub fn set(&mut self, settings: &Settings) {
        let settings = settings.clamped();
        if settings.pedal_percent != self.next.settings.pedal_percent {
            self.next.midi.pedal_percent = None;
        }
        self.next.settings = settings;
    }

    /// Takes one MIDI message, from the next input sample on: notes, pitch bend, sustain, all notes
    /// off, and controller 11, which moves Pedal until the settings move it again.
    pub fn midi(&mut self, message: &[u8]) {
        self.next.midi.receive(message);
    }

    /// What is sounding.
    #[must_use]
    pub fn status(&self) -> Status {
        self.chain.status()
    }

    /// Locks the beat to a host from the next input sample on. It runs on by itself between calls.
    pub fn follow(&mut self, transport: &Transport) {
        self.transport = Some(*transport);
    }

    /// Replaces a block of input with output. The result does not depend on the blocks' sizes.
    ///
    /// Give one slice for each output of the [`Layout`], all of one length. With fewer, the
    /// block is left as it is; further channels, and samples past the shortest, are too.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        let Some(channels) = channels.get_mut(..self.layout.outputs()) else { return };
        let length = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        if length > 0 {
            self.send_controls();
        }
        let mut done = 0;
        while done < length {
            let filled = self.now as usize % self.timing.hop;
            let count = (length - done).min(self.timing.hop - filled);
            let (block, fifo) = (done..done + count, filled..filled + count);
            for (channel, raw) in channels.iter().zip(&mut self.raw).take(self.layout.inputs()) {
                for (raw, &sample) in raw[fifo.clone()].iter_mut().zip(&channel[block.clone()]) {
                    *raw = tame(sample);
                }
            }
            if self.layout == Layout::Stereo {
                let raw = self.raw.each_ref().map(|raw| &raw[fifo.clone()]);
                for (channel, selected) in self.selected.iter_mut().enumerate() {
                    self.selector.select(channel, raw, &mut selected[fifo.clone()]);
                }
            }
            for (channel, output) in channels.iter_mut().zip(&self.output) {
                channel[block.clone()].copy_from_slice(&output[fifo.clone()]);
            }
            done += count;
            self.now += count as i64;
            if fifo.end == self.timing.hop {
                let selected = if self.layout == Layout::Stereo { &self.selected } else { &self.raw };
                self.chain.run_hop(self.now, &self.raw, selected, &mut self.output);
            }
        }
    }

    /// Passes on whatever has changed since the last sample.
    fn send_controls(&mut self) {
        let ControlState { settings, clock, .. } = &mut self.next;
        let transport = self.transport.take().unwrap_or(self.free_running);
        self.free_running = Transport { tempo_bpm: transport.tempo_bpm, ..Transport::default() };
        clock.follow(&transport, settings.tempo_bpm, self.now, self.timing.sample_rate);
        if self.now == 0 {
            self.selector.aim(settings.input, 0);
            self.chain.start(self.next);
        } else if self.next != self.last {
            self.selector.aim(self.next.settings.input, self.timing.samples(FADE_MS));
            self.chain.schedule(self.now, self.next);
        }
        self.last = self.next;
    }
}
