//! Plays a patch. The plugin, the app and the file commands all reach the shifter through here.

use std::sync::Arc;

use fretshift_dsp::{Choice, Layout, Response, SampleRateError, Shifter, Transport};

use crate::control::{Control, Patch};
use crate::foot::{FootLink, Receiver};
use crate::meter::{InAndOut, MeterFeed, Reading};
use crate::shifters::Shifters;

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
    shifters: Shifters,
    /// The patch that is playing.
    patch: Patch,
    /// The patch as the caller knows it, without the changes by MIDI that [`Self::take_moves`] has yet to report.
    reported: Patch,
    receiver: Receiver,
    /// Samples since it was made.
    played: u64,
    has_host_tempo: bool,
    /// The output's gain, which fades to 0 while the tuner mutes. After a reset it is None, so that it starts with no fade.
    gain: Option<f32>,
}

impl PatchProcessor {
    pub fn new(sample_rate: f64, layout: Layout, patch: &Patch) -> Result<Self, SampleRateError> {
        Ok(Self::with_shifters(Shifters::new(Response::ALL, sample_rate, layout)?, patch))
    }

    /// Keeps this patch's response whatever is set later, and so builds only one shifter.
    pub fn with_fixed_response(
        sample_rate: f64,
        layout: Layout,
        patch: &Patch,
    ) -> Result<Self, SampleRateError> {
        Ok(Self::with_shifters(Shifters::new(&[patch.response], sample_rate, layout)?, patch))
    }

    pub fn with_shifters(mut shifters: Shifters, patch: &Patch) -> Self {
        shifters.set(patch);
        Self {
            shifters,
            patch: *patch,
            reported: *patch,
            receiver: Receiver::new(&Arc::default()),
            played: 0,
            has_host_tempo: false,
            gain: None,
        }
    }

    /// Without this, CC 11 moves Pedal and nothing else is mapped.
    #[must_use]
    pub fn with_foot_control(self, link: &Arc<FootLink>) -> Self {
        Self { receiver: Receiver::new(link), ..self }
    }

    pub fn shifters(&self) -> &Shifters {
        &self.shifters
    }

    /// Goes on with other shifters, which take over the held notes and the controllers. Returns the old ones.
    pub fn replace_shifters(&mut self, mut shifters: Shifters) -> Shifters {
        shifters.set(&self.patch);
        if let (Some(new), Some(old)) = (shifters.current_mut(), self.shifters.current()) {
            new.copy_midi(old);
        }
        std::mem::replace(&mut self.shifters, shifters)
    }

    fn with_shifter(&mut self, work: impl FnOnce(&mut Shifter)) {
        self.shifters.current_mut().map(work);
    }

    pub fn receiver(&mut self) -> &mut Receiver {
        &mut self.receiver
    }

    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    pub fn latency_samples(&self) -> usize {
        self.shifters.current().map_or(0, Shifter::latency)
    }

    pub fn tail_samples(&self) -> usize {
        self.shifters.current().map_or(0, Shifter::tail)
    }

    /// A new response starts from silence, at its own latency, with the held notes and the controllers.
    pub fn set(&mut self, patch: &Patch) {
        self.reported = *patch;
        self.move_to(patch);
    }

    /// As [`Self::set`], but [`Self::take_moves`] will report the changes, as if MIDI had made them.
    pub fn move_to(&mut self, patch: &Patch) {
        self.patch = *patch;
        self.shifters.set(patch);
    }

    /// Every MIDI message comes through here, whether from a host, a port or a file.
    pub fn midi(&mut self, message: &[u8]) {
        let mut patch = self.patch;
        if self.receiver.receive(message, self.played as f64 / self.shifters.sample_rate, &mut patch) {
            self.with_shifter(|shifter| shifter.midi(message));
        }
        if patch != self.patch {
            self.move_to(&patch);
        }
    }

    /// Calls `follow` with each control that MIDI has moved since the last call, so that its knob can follow.
    pub fn take_moves(&mut self, mut follow: impl FnMut(&'static Control, f32)) {
        if self.patch != self.reported {
            let before = std::mem::replace(&mut self.reported, self.patch);
            before.changes_to(self.patch).for_each(|(control, value)| follow(control, value));
        }
    }

    pub fn follow(&mut self, transport: &Transport) {
        self.has_host_tempo = transport.tempo_bpm.is_some();
        self.with_shifter(|shifter| shifter.follow(transport));
    }

    pub fn reset(&mut self) {
        self.gain = None;
        self.with_shifter(Shifter::reset);
    }

    pub fn reset_keeping_midi(&mut self) {
        self.gain = None;
        self.with_shifter(Shifter::reset_keeping_midi);
    }

    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.with_shifter(|shifter| shifter.process(channels));
        self.played += channels.first().map_or(0, |channel| channel.len() as u64);
        self.mute_for_tuner(channels);
    }

    fn mute_for_tuner(&mut self, channels: &mut [&mut [f32]]) {
        let is_tuning = self.receiver.link().is_tuning();
        let gain = self.gain.get_or_insert(f32::from(!is_tuning));
        let from = *gain;
        if from == 1.0 && !is_tuning {
            return;
        }
        let step = (if is_tuning { -1.0 } else { 1.0 } / (MUTE_S * self.shifters.sample_rate)) as f32;
        for channel in channels {
            *gain = from;
            for sample in channel.iter_mut() {
                *gain = (*gain + step).clamp(0.0, 1.0);
                *sample *= *gain;
            }
        }
    }

    /// As [`Self::process`], and feeds the editor's meters.
    pub fn process_metered(&mut self, channels: &mut [&mut [f32]], meters: &mut MeterFeed) {
        meters.take_input(channels);
        self.process(channels);
        meters.take_output(channels, || self.reading());
    }

    /// The reading for the editor's meters, without its peaks.
    pub fn reading(&self) -> Reading {
        Reading {
            peaks: InAndOut::default(),
            sample_rate: self.shifters.sample_rate,
            layout: self.shifters.layout,
            has_host_tempo: self.has_host_tempo,
            latency_samples: self.latency_samples(),
            status: self.shifters.current().map(Shifter::status).unwrap_or_default(),
        }
    }
}
