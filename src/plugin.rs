//! The plugin as a host sees it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use fretshift_dsp::Response;
use nice_plug::prelude::*;

use crate::meter::{MeterFeed, MeterTap, meters};
use crate::params::HostParams;
use crate::processor::{PatchProcessor, layout_of};
use crate::window::Window;

/// Hosts expect a plugin to start at any of these rates, even one that it cannot work at.
const HOST_SAMPLE_RATES: std::ops::RangeInclusive<f32> = 1_000.0..=768_000.0;
/// A restart within so much sound of a change of Response is the host's answer to the new latency.
const RESTART_S: f64 = 1.0;

pub struct Fretshift {
    params: Arc<HostParams>,
    /// Absent at a sample rate that the shifter refuses. The input then passes through.
    processor: Option<PatchProcessor>,
    meters: MeterFeed,
    /// Kept until the host asks for the editor.
    tap: Option<MeterTap>,
    /// What is left of [`RESTART_S`]. Such a restart keeps held notes and controllers; any other ends them.
    restart_due_s: f64,
    /// The response that the host was last told of, or asked to restart for.
    announced: Option<Response>,
    /// Room for the events of one sample.
    events: Vec<NoteEvent<()>>,
}

impl Default for Fretshift {
    fn default() -> Self {
        let (meters, tap) = meters();
        Self {
            params: HostParams::lent_or_new(),
            processor: None,
            meters,
            tap: Some(tap),
            restart_due_s: 0.0,
            announced: None,
            events: Vec::with_capacity(Self::INPUT_EVENT_CAPACITY),
        }
    }
}

const fn audio_layout(name: &'static str, inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Fretshift {
    const NAME: &'static str = "Fretshift";
    const VENDOR: &'static str = "Fretshift";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[audio_layout("Stereo", 2, 2), audio_layout("Mono", 1, 1), audio_layout("Mono to stereo", 1, 2)];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    /// Room for a host that sends all 2,080 controller parameters of the VST3 in one block.
    const INPUT_EVENT_CAPACITY: usize = 4096;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Window::new(self.params.clone(), self.tap.take()?)
    }

    fn filter_state(state: &mut PluginState) {
        crate::state::repair(state);
    }

    fn activate(
        &mut self,
        audio: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let [inputs, outputs] = [audio.main_input_channels, audio.main_output_channels]
            .map(|count| count.map_or(0, |count| count.get() as usize));
        let patch = self.params.patch();
        // CLAP allows a new latency only through a restart, so until then the old response plays on. A
        // VST3 host may just read the new figure without restarting, so there it has to be true at once.
        let make = if context.plugin_api() == PluginApi::Clap {
            PatchProcessor::with_fixed_response
        } else {
            PatchProcessor::new
        };
        let mut processor = make(config.sample_rate.into(), layout_of(inputs, outputs), &patch)
            .map(|processor| processor.with_foot_control(&self.params.foot));
        self.announced = Some(patch.response);
        if let (Ok(new), Some(old), true) = (&mut processor, &self.processor, self.restart_due_s > 0.0) {
            new.copy_midi(old);
        }
        self.meters.report_refusal(processor.as_ref().err().copied());
        self.processor = processor.inspect_err(|error| nice_error!("Fretshift cannot shift: {error}")).ok();
        context.set_latency_samples(
            self.processor.as_ref().map_or(0, |processor| processor.latency_samples() as u32),
        );
        HOST_SAMPLE_RATES.contains(&config.sample_rate)
    }

    fn deactivate(&mut self) {
        if self
            .processor
            .as_ref()
            .is_some_and(|processor| processor.response() != self.params.patch().response)
        {
            self.restart_due_s = RESTART_S;
        }
    }

    fn reset(&mut self) {
        match &mut self.processor {
            Some(processor) if self.restart_due_s > 0.0 => processor.reset_keeping_midi(),
            Some(processor) => processor.reset(),
            None => (),
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(processor) = &mut self.processor else { return ProcessStatus::Tail(0) };
        self.restart_due_s -= buffer.samples() as f64 / f64::from(context.transport().sample_rate);
        if let Some(patch) = self.params.changed_patch() {
            processor.set(&patch);
        }
        let (length, mut done, mut next) = (buffer.samples(), 0, context.next_event());
        processor.follow(&beat_position(context.transport()));
        loop {
            let until = next.as_ref().map_or(length, |event| (event.timing() as usize).clamp(done, length));
            let mut channels = buffer.as_slice().iter_mut().map(|channel| &mut channel[done..until]);
            let count = channels.len().min(2);
            let mut slices: [&mut [f32]; 2] = std::array::from_fn(|_| channels.next().unwrap_or_default());
            processor.process_metered(&mut slices[..count], &mut self.meters);
            let Some(sample) = next.as_ref().map(NoteEvent::timing) else { break };
            self.events.clear();
            while let Some(event) =
                next.take_if(|event| event.timing() == sample && self.events.len() < self.events.capacity())
            {
                self.events.push(event);
                next = context.next_event();
            }
            crate::midi::send(&self.events, context.plugin_api(), processor);
            done = until;
        }
        processor.take_moves(|control, value| self.params.follow_midi(control, value));
        self.params.foot.is_just_loaded.store(false, Relaxed);

        let response = processor.patch().response;
        if self.announced.replace(response) != Some(response) {
            self.restart_due_s = RESTART_S;
            match context.plugin_api() {
                PluginApi::Clap => context.request_restart(),
                _ => context.set_latency_samples(processor.latency_samples() as u32),
            }
        }
        let tail = processor.tail_samples().try_into().unwrap_or(u32::MAX);
        self.params.set_host_tempo(context.transport().tempo);
        self.params.played_tail.store(tail, Relaxed);
        ProcessStatus::Tail(tail)
    }
}

fn beat_position(host: &Transport) -> fretshift_dsp::Transport {
    let mut transport = fretshift_dsp::Transport::default();
    transport.tempo_bpm = host.tempo;
    transport.beat = host.pos_beats().filter(|_| host.playing);
    transport.loop_beats = host.loop_range_beats();
    transport
}

impl ClapPlugin for Fretshift {
    const CLAP_ID: &'static str = "org.fretshift.fretshift";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("A polyphonic guitar pitch shifter for live playing");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::PitchShifter, ClapFeature::Mono, ClapFeature::Stereo];
}

impl Vst3Plugin for Fretshift {
    const VST3_CLASS_ID: [u8; 16] = *b"FretshiftShifter";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift];
}

#[cfg(test)]
mod tests {
    use fretshift_rig::released::{Additions, assert_kept};

    use super::*;

    #[test]
    fn a_session_saved_with_a_release_finds_the_plugin() {
        let lines = [
            format!("name {}", Fretshift::NAME),
            format!("vendor {}", Fretshift::VENDOR),
            format!("CLAP id {}", Fretshift::CLAP_ID),
            format!("VST3 class id {}", Fretshift::VST3_CLASS_ID.escape_ascii()),
        ];
        assert_kept("plugin.txt", &lines, Additions::AtTheEnd);
    }
}
