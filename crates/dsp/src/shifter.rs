//! The entry type, and all that works sample by sample. Two paths lead from its input to its output:
//!
//! ```text
//! input -+-> FIFO -> chain, hop by hop -> FIFO -+-> output
//!        +-> dry and bypass, sample by sample --+
//! ```
//!
//! The first takes the vocoder's delay. The second is delayed by the latency that is reported.

use std::ops::Range;

use crate::chain::Chain;
use crate::control::{ControlFifo, ControlState, Response, Settings, Transport};
use crate::input::selector::{InputSelector, tame};
use crate::layout::Layout;
use crate::math::delay::Delay;
use crate::math::ramp::FADE_MS;
use crate::mixer::DirectSignals;
use crate::status::Status;
use crate::timing::{SampleRateError, Timing};

/// The latency of a shifter that has not been made yet, in samples.
pub fn latency(sample_rate: f64, response: Response) -> Result<usize, SampleRateError> {
    Timing::new(sample_rate, response).map(reported_latency)
}

/// The latency that a host is told, in samples. It lines the dry guitar and Bypass up with the voices.
fn reported_latency(timing: Timing) -> usize {
    timing.vocoder_delay()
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
    /// The output FIFO, which holds the chain's last hop. It empties as the input FIFO fills.
    wet: [Vec<f32>; 2],
    /// The raw input and the selected one, each delayed by the reported latency.
    bypass: [Delay; 2],
    dry: [Delay; 2],
    control_fifo: ControlFifo,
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
        let delays = || [(); 2].map(|()| Delay::new(reported_latency(timing), timing.hop));
        Ok(Self {
            timing,
            layout,
            chain: Chain::new(timing, layout),
            selector: InputSelector::default(),
            raw: fifo(),
            selected: fifo(),
            wet: fifo(),
            bypass: delays(),
            dry: delays(),
            control_fifo: ControlFifo::new(timing.vocoder_delay()),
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
        reported_latency(self.timing)
    }

    /// Samples after the input falls silent within which the output does too, with the latest settings and tempo.
    /// It is `usize::MAX` while Freeze is on.
    #[must_use]
    pub fn tail(&self) -> usize {
        crate::tail::tail(
            &self.next.settings,
            self.timing.sample_rate,
            self.transport.unwrap_or(self.free_running).tempo_bpm,
        )
    }

    /// Forgets all audio, a frozen pad too, and all MIDI, and starts the beat over. Settings stay, and take hold
    /// without a glide.
    pub fn reset(&mut self) {
        self.wet.iter_mut().for_each(|fifo| fifo.fill(0.0));
        self.bypass.iter_mut().chain(&mut self.dry).for_each(Delay::reset);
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
        self.chain.status(self.control_fifo.current())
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
            self.take_input(channels, block.clone(), fifo.clone());
            self.write_output(channels, block, fifo.clone());
            done += count;
            self.now += count as i64;
            if fifo.end == self.timing.hop {
                self.run_hop();
            }
        }
    }

    /// Copies a span of the block to a span of the input FIFO, and into the dry and bypass delays.
    fn take_input(&mut self, channels: &[&mut [f32]], block: Range<usize>, fifo: Range<usize>) {
        for ((channel, raw), bypass) in
            channels.iter().zip(&mut self.raw).zip(&mut self.bypass).take(self.layout.inputs())
        {
            let raw = &mut raw[fifo.clone()];
            raw.iter_mut().zip(&channel[block.clone()]).for_each(|(raw, &sample)| *raw = tame(sample));
            bypass.push(raw);
        }
        if self.layout == Layout::Stereo {
            let raw = self.raw.each_ref().map(|raw| &raw[fifo.clone()]);
            for (channel, (selected, dry)) in self.selected.iter_mut().zip(&mut self.dry).enumerate() {
                self.selector.select(channel, raw, &mut selected[fifo.clone()]);
                dry.push(&selected[fifo.clone()]);
            }
        }
    }

    /// Writes a span of the block, in which the two paths meet.
    fn write_output(&self, channels: &mut [&mut [f32]], block: Range<usize>, fifo: Range<usize>) {
        // A mono input has no side to pick, so its dry guitar is the raw input.
        let is_stereo = self.layout == Layout::Stereo;
        for (index, (channel, wet)) in channels.iter_mut().zip(&self.wet).enumerate() {
            let bypass = self.bypass[if is_stereo { index } else { 0 }].delayed(block.len());
            let dry = if is_stereo { self.dry[index].delayed(block.len()) } else { bypass };
            let direct = DirectSignals { dry, bypass };
            self.chain.mixer().join(fifo.clone(), &wet[fifo.clone()], direct, &mut channel[block.clone()]);
        }
    }

    /// Runs the chain on the full input FIFO, which refills the output FIFO.
    fn run_hop(&mut self) {
        let input = if self.layout == Layout::Stereo { &self.selected } else { &self.raw };
        let wet = &mut self.wet[..self.layout.outputs()];
        let start = self.now - self.timing.vocoder_delay() as i64;
        let played = start..start + self.timing.hop as i64;
        self.control_fifo.with_hop(played, |controls| self.chain.run_hop(input, controls, wet));
    }

    /// Passes on whatever has changed since the last sample.
    fn send_controls(&mut self) {
        let ControlState { settings, clock, .. } = &mut self.next;
        let transport = self.transport.take().unwrap_or(self.free_running);
        self.free_running = Transport { tempo_bpm: transport.tempo_bpm, ..Transport::default() };
        clock.follow(&transport, settings.tempo_bpm, self.now, self.timing.sample_rate);
        if self.now == 0 {
            self.selector.aim(settings.input, 0);
            self.control_fifo.start(self.next);
            self.chain.start(&self.next);
        } else if self.next != self.last {
            self.selector.aim(self.next.settings.input, self.timing.samples(FADE_MS));
            self.control_fifo.push(self.now, self.next);
        }
        self.last = self.next;
    }
}
