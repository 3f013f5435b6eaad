//! Plays a patch. The plugin, the app and the file commands all reach the shifter through here.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use fretshift_dsp::{Choice, Layout, Response, SampleRateError, Shifter, Transport};

use crate::control::{Control, Patch};
use crate::foot::{FootLink, Receiver};
use crate::meter::{MeterFeed, Reading};

/// How long the tuner takes to mute the output.
const MUTE_S: f64 = 0.015;

/// The layout for these numbers of channels. Any past the second are left out.
#[must_use]
pub fn layout_of(inputs: usize, outputs: usize) -> Layout {
    match (inputs, outputs) {
        (1, 1) => Layout::Mono,
        (1, _) => Layout::MonoToStereo,
        _ => Layout::Stereo,
    }
}

/// Only its constructors allocate.
pub struct PatchProcessor {
    /// One for each response that can be chosen, so that changing it allocates nothing.
    shifters: Vec<(Response, Shifter)>,
    current: usize,
    sample_rate: f64,
    layout: Layout,
    /// What plays, and that without the changes by MIDI that [`Self::take_moves`] has yet to give.
    patch: Patch,
    reported: Patch,
    receiver: Receiver,
    /// Samples since it was made.
    played: u64,
    has_host_tempo: bool,
    /// 0 while the tuner mutes.
    gain: f32,
}

impl PatchProcessor {
    pub fn new(sample_rate: f64, layout: Layout, patch: &Patch) -> Result<Self, SampleRateError> {
        Self::with_responses(Response::ALL, sample_rate, layout, patch)
    }

    /// Keeps this patch's response whatever is set later, and so builds only one shifter.
    pub fn with_fixed_response(
        sample_rate: f64,
        layout: Layout,
        patch: &Patch,
    ) -> Result<Self, SampleRateError> {
        Self::with_responses(&[patch.response], sample_rate, layout, patch)
    }

    fn with_responses(
        responses: &[Response],
        sample_rate: f64,
        layout: Layout,
        patch: &Patch,
    ) -> Result<Self, SampleRateError> {
        let shifters =
            responses.iter().map(|&response| Ok((response, Shifter::new(sample_rate, layout, response)?)));
        let mut processor = Self {
            shifters: shifters.collect::<Result<_, _>>()?,
            current: 0,
            sample_rate,
            layout,
            patch: *patch,
            reported: *patch,
            receiver: Receiver::new(&Arc::default()),
            played: 0,
            has_host_tempo: false,
            gain: 1.0,
        };
        processor.play_patch();
        Ok(processor)
    }

    /// Without this, CC 11 moves Pedal and nothing else is mapped.
    #[must_use]
    pub fn with_foot_control(self, link: &Arc<FootLink>) -> Self {
        Self { receiver: Receiver::new(link), gain: f32::from(!link.is_tuning()), ..self }
    }

    fn shifter(&mut self) -> &mut Shifter {
        &mut self.shifters[self.current].1
    }

    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    /// The response that plays, which for a fixed one may not be the patch's.
    pub fn response(&self) -> Response {
        self.shifters[self.current].0
    }

    pub fn latency_samples(&self) -> usize {
        self.shifters[self.current].1.latency()
    }

    pub fn tail_samples(&self) -> usize {
        self.shifters[self.current].1.tail()
    }

    /// A new response starts from silence, at its own latency, with the held notes and the controllers.
    pub fn set(&mut self, patch: &Patch) {
        (self.patch, self.reported) = (*patch, *patch);
        self.play_patch();
    }

    fn play_patch(&mut self) {
        let patch = self.patch;
        self.shifter().set(&patch.settings);
        let wanted = self.shifters.iter().position(|(response, _)| *response == patch.response);
        let wanted = wanted.unwrap_or(self.current);
        if let Ok([(_, old), (_, new)]) = self.shifters.get_disjoint_mut([self.current, wanted]) {
            new.set(&patch.settings);
            new.reset();
            new.copy_midi(old);
            self.current = wanted;
        }
    }

    /// Takes over the held notes and the controllers of the processor that this one replaces.
    pub(crate) fn copy_midi(&mut self, old: &Self) {
        self.shifter().copy_midi(&old.shifters[old.current].1);
    }

    /// Every MIDI message comes through here, whether from a host, a port or a file.
    pub fn midi(&mut self, message: &[u8]) {
        let before = self.patch;
        if self.receiver.receive(message, self.played as f64 / self.sample_rate, &mut self.patch) {
            self.shifter().midi(message);
        }
        if self.patch != before {
            self.play_patch();
        }
    }

    /// A program that a host has picked from its own list. As it opens a session it may send the current one
    /// again, which must not replace a sound that was edited since.
    pub(crate) fn host_program(&mut self, program: u8) {
        let link = self.receiver.link();
        if !link.is_just_loaded.load(Relaxed) || link.place().unwrap_or(0) != usize::from(program) {
            let status = 0xC0 | self.receiver.channel().unwrap_or(0);
            self.midi(&[status, program]);
        }
    }

    /// Gives each control that MIDI has moved since the last call, so that its knob can follow.
    pub fn take_moves(&mut self, mut follow: impl FnMut(&'static Control, f32)) {
        if self.patch != self.reported {
            let before = std::mem::replace(&mut self.reported, self.patch);
            before.changes_to(self.patch).for_each(|(control, value)| follow(control, value));
        }
    }

    pub fn follow(&mut self, transport: &Transport) {
        self.has_host_tempo = transport.tempo_bpm.is_some();
        self.shifter().follow(transport);
    }

    pub fn reset(&mut self) {
        self.shifter().reset();
    }

    pub(crate) fn reset_keeping_midi(&mut self) {
        self.shifter().reset_keeping_midi();
    }

    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.shifter().process(channels);
        self.played += channels.first().map_or(0, |channel| channel.len() as u64);
        self.mute_for_tuner(channels);
    }

    fn mute_for_tuner(&mut self, channels: &mut [&mut [f32]]) {
        let (from, is_tuning) = (self.gain, self.receiver.link().is_tuning());
        if from == 1.0 && !is_tuning {
            return;
        }
        let step = (if is_tuning { -1.0 } else { 1.0 } / (MUTE_S * self.sample_rate)) as f32;
        for channel in channels {
            self.gain = from;
            for sample in channel.iter_mut() {
                self.gain = (self.gain + step).clamp(0.0, 1.0);
                *sample *= self.gain;
            }
        }
    }

    /// As [`Self::process`], and feeds the editor's meters.
    pub fn process_metered(&mut self, channels: &mut [&mut [f32]], meters: &mut MeterFeed) {
        meters.take_input(channels);
        self.process(channels);
        meters.take_output(channels, || self.reading());
    }

    /// How things stand, with no peaks.
    pub fn reading(&self) -> Reading {
        Reading {
            peaks: [0.0; 2],
            sample_rate: self.sample_rate,
            layout: self.layout,
            has_host_tempo: self.has_host_tempo,
            latency_samples: self.latency_samples(),
            status: self.shifters[self.current].1.status(),
        }
    }
}
