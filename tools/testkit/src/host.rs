//! A CLAP host that drives the plugin by the names and texts a player sees.

use std::cell::Cell;
use std::ffi::CString;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl, PluginLatency};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamInfoBuffer,
    ParamInfoFlags, ParamRescanFlags, PluginParams,
};
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_extensions::tail::{HostTail, HostTailImpl, PluginTail, TailLength};
use clack_extensions::timer::{HostTimer, HostTimerImpl, PluginTimer, TimerId};
use clack_host::events::event_types::{MidiEvent, ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

const NAME: &str = "Fretshift test kit";

#[derive(Default)]
pub struct Requests {
    restart: AtomicBool,
    callback: AtomicBool,
    tail_changed: AtomicBool,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restart.store(true, Ordering::Relaxed);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.callback.store(true, Ordering::Relaxed);
    }
}

impl HostParamsImplShared for Requests {
    fn request_flush(&self) {}
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

#[derive(Default)]
pub struct Notices {
    values_changed: Cell<bool>,
    latency_changed: Cell<bool>,
    is_unsaved: Cell<bool>,
    has_timer: Cell<bool>,
}

impl MainThreadHandler<'_> for Notices {}

impl HostParamsImplMainThread for Notices {
    fn rescan(&self, flags: ParamRescanFlags) {
        self.values_changed.set(flags.contains(ParamRescanFlags::VALUES));
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostLatencyImpl for Notices {
    fn changed(&self) {
        self.latency_changed.set(true);
    }
}

impl HostStateImpl for Notices {
    fn mark_dirty(&self) {
        self.is_unsaved.set(true);
    }
}

impl HostTimerImpl for Notices {
    fn register_timer(&self, _period_ms: u32) -> Result<TimerId, HostError> {
        self.has_timer.set(true);
        Ok(TimerId(0))
    }

    fn unregister_timer(&self, _: TimerId) -> Result<(), HostError> {
        self.has_timer.set(false);
        Ok(())
    }
}

pub struct AudioThread<'a>(&'a Requests);

impl<'a> AudioProcessorHandler<'a> for AudioThread<'a> {}

impl HostTailImpl for AudioThread<'_> {
    fn changed(&mut self) {
        self.0.tail_changed.store(true, Ordering::Relaxed);
    }
}

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = Notices;
    type AudioProcessor<'a> = AudioThread<'a>;

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder
            .register::<HostParams>()
            .register::<HostLatency>()
            .register::<HostGui>()
            .register::<HostState>()
            .register::<HostTail>()
            .register::<HostTimer>();
    }
}

/// A parameter as the host lists it.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub id: ClapId,
    pub name: String,
    pub maximum: f64,
    pub default: f64,
    pub automatable: bool,
    pub is_bypass: bool,
}

/// The host's transport.
#[derive(Clone, Copy, Debug)]
pub struct Song {
    pub bpm: f64,
    pub beat: f64,
    pub playing: bool,
    pub loop_beats: Option<(f64, f64)>,
}

impl Song {
    /// Playing from the top.
    #[must_use]
    pub fn at(bpm: f64) -> Self {
        Self { bpm, beat: 0.0, playing: true, loop_beats: None }
    }

    fn event(&self) -> TransportEvent {
        let mut flags = TransportFlags::HAS_TEMPO | TransportFlags::HAS_BEATS_TIMELINE;
        flags.set(TransportFlags::IS_PLAYING, self.playing);
        flags.set(TransportFlags::IS_LOOP_ACTIVE, self.loop_beats.is_some());
        let (loop_start, loop_end) = self.loop_beats.unwrap_or_default();
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags,
            song_pos_beats: BeatTime::from_float(self.beat),
            song_pos_seconds: SecondsTime::from_int(0),
            tempo: self.bpm,
            tempo_inc: 0.0,
            loop_start_beats: BeatTime::from_float(loop_start),
            loop_end_beats: BeatTime::from_float(loop_end),
            loop_start_seconds: SecondsTime::from_int(0),
            loop_end_seconds: SecondsTime::from_int(0),
            bar_start: BeatTime::from_int(0),
            bar_number: 0,
            time_signature_numerator: 4,
            time_signature_denominator: 4,
        }
    }

    /// Moves on by this much, round the loop if there is one.
    pub fn advance(&mut self, seconds: f64) {
        if self.playing {
            self.beat += seconds * self.bpm / 60.0;
        }
        if let Some((start, end)) = self.loop_beats.filter(|(_, end)| self.beat >= *end) {
            self.beat -= end - start;
        }
    }
}

enum Change {
    Value(ClapId, f64),
    Midi([u8; 3]),
}

struct TimedChange {
    sample: usize,
    change: Change,
}

/// One loaded plugin. Its output is raw: latency is not compensated.
pub struct Host {
    // Declared before the instance, so that it is dropped first.
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    pub instance: PluginInstance<Handlers>,
    pub parameters: Vec<Parameter>,
    params: PluginParams,
    sample_rate: f64,
    channels: (usize, usize),
    /// Samples in each block. It may exceed the 512 that are announced to the plugin.
    pub block: usize,
    pub song: Option<Song>,
    /// Events for the next [`Self::play`], by sample.
    changes: Vec<TimedChange>,
    /// What the plugin has sent: its editor's gestures, and the values that MIDI has moved.
    pub sent: EventBuffer,
}

impl Host {
    /// Loads the plugin and starts it in mono at 48 kHz.
    pub fn load(bundle: &Path) -> Result<Self> {
        Self::load_as(bundle, NAME)
    }

    /// The same in a host of this name.
    pub fn load_as(bundle: &Path, name: &str) -> Result<Self> {
        // SAFETY: loading a library runs its code. Callers pass only this project's own bundle, whose `clap_entry`
        // follows CLAP.
        let entry = unsafe { PluginEntry::load(bundle) };
        let entry = entry.with_context(|| format!("cannot load {}", bundle.display()))?;
        // The library stays loaded, as in a DAW: other threads may still hold its thread-local data.
        std::mem::forget(entry.clone());
        Self::named(&entry, name)
    }

    pub fn with_entry(entry: &PluginEntry) -> Result<Self> {
        Self::named(entry, NAME)
    }

    fn named(entry: &PluginEntry, name: &str) -> Result<Self> {
        let factory = entry.get_plugin_factory().context("the bundle has no plugin factory")?;
        let id = factory
            .plugin_descriptor(0)
            .and_then(|plugin| plugin.id())
            .context("the bundle has no plugin")?;
        let info = HostInfo::new(name, "Fretshift", "", env!("CARGO_PKG_VERSION"))?;
        let mut instance =
            PluginInstance::new(|()| Requests::default(), |_| Notices::default(), entry, id, &info)?;
        let plugin = instance.plugin_handle();
        let params: PluginParams = plugin.get_extension().context("the plugin has no parameters")?;
        let describe = |index: u32| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&plugin, index, &mut buffer)?;
            Some(Parameter {
                id: info.id,
                name: String::from_utf8_lossy(info.name).into_owned(),
                maximum: info.max_value,
                default: info.default_value,
                automatable: info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE),
                is_bypass: info.flags.contains(ParamInfoFlags::IS_BYPASS),
            })
        };
        let parameters = (0..params.count(&plugin)).filter_map(describe).collect();
        let mut host = Self {
            processor: None,
            instance,
            parameters,
            params,
            sample_rate: 0.0,
            channels: (0, 0),
            block: 64,
            song: None,
            changes: Vec::new(),
            sent: EventBuffer::with_capacity(1024),
        };
        host.restart(48_000.0, (1, 1))?;
        Ok(host)
    }

    /// Stops the plugin and starts it again, with these input and output channel counts.
    pub fn restart(&mut self, sample_rate: f64, channels: (usize, usize)) -> Result<()> {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
        let plugin = self.instance.plugin_handle();
        let layouts: PluginAudioPortsConfig =
            plugin.get_extension().context("the plugin lists no layouts")?;
        let matching = |index: u32| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let layout = layouts.get(&plugin, index, &mut buffer)?;
            let counts =
                (layout.main_input?.channel_count as usize, layout.main_output?.channel_count as usize);
            (counts == channels).then_some(layout.id)
        };
        layouts.select(&plugin, (0..layouts.count(&plugin)).find_map(matching).context("no such layout")?)?;
        let configuration =
            PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count: 512 };
        let processor = self.instance.activate(|requests, _| AudioThread(requests), configuration)?;
        self.processor = Some(processor.start_processing().ok().context("the plugin does not start")?);
        (self.sample_rate, self.channels) = (sample_rate, channels);
        Ok(())
    }

    /// Does what the plugin has asked of the main thread.
    pub fn idle(&mut self) -> Result<()> {
        if self.instance.access_shared_handler(|requests| requests.callback.swap(false, Ordering::Relaxed)) {
            self.instance.call_on_main_thread_callback();
        }
        if self.instance.access_shared_handler(|requests| requests.restart.swap(false, Ordering::Relaxed)) {
            self.restart(self.sample_rate, self.channels)?;
        }
        Ok(())
    }

    /// Fires the plugin's timer. Returns whether it has one.
    pub fn tick(&mut self) -> bool {
        let has_timer = self.instance.access_handler(|notices| notices.has_timer.get());
        let plugin = self.instance.plugin_handle();
        let timer = plugin.get_extension::<PluginTimer>().filter(|_| has_timer);
        timer.map(|timer| timer.on_timer(&plugin, TimerId(0))).is_some()
    }

    pub fn latency(&mut self) -> Result<usize> {
        let plugin = self.instance.plugin_handle();
        Ok(plugin.get_extension::<PluginLatency>().context("the plugin reports no latency")?.get(&plugin)
            as usize)
    }

    /// Whether the plugin has announced a new latency since the last call.
    pub fn was_told_of_latency(&self) -> bool {
        self.instance.access_handler(|notices| notices.latency_changed.take())
    }

    /// Whether the plugin has said that its state needs saving.
    pub fn is_unsaved(&self) -> bool {
        self.instance.access_handler(|notices| notices.is_unsaved.get())
    }

    /// Whether the plugin has announced a new tail since the last call.
    pub fn was_told_of_tail(&self) -> bool {
        self.instance.access_shared_handler(|requests| requests.tail_changed.swap(false, Ordering::Relaxed))
    }

    pub fn is_restart_requested(&self) -> bool {
        self.instance.access_shared_handler(|requests| requests.restart.load(Ordering::Relaxed))
    }

    /// The samples for which the plugin says that it rings on, or `usize::MAX` for ever.
    pub fn tail(&mut self) -> Result<usize> {
        let plugin = self.processor.as_mut().context("the plugin is not running")?.plugin_handle();
        match plugin.get_extension::<PluginTail>().context("the plugin reports no tail")?.get(&plugin) {
            TailLength::Finite(samples) => Ok(samples as usize),
            TailLength::Infinite => Ok(usize::MAX),
        }
    }

    fn id(&self, name: &str) -> Result<ClapId> {
        let parameter = self.parameters.iter().find(|parameter| parameter.name == name);
        Ok(parameter.with_context(|| format!("there is no parameter {name}"))?.id)
    }

    /// What the host shows for a parameter.
    pub fn text(&mut self, name: &str) -> Result<String> {
        let (id, plugin) = (self.id(name)?, self.instance.plugin_handle());
        let value = self.params.get_value(&plugin, id).context("the parameter has no value")?;
        self.text_of(id, value)
    }

    /// What the host would show for this value of a parameter.
    pub fn text_of(&mut self, id: ClapId, value: f64) -> Result<String> {
        let plugin = self.instance.plugin_handle();
        Ok(String::from_utf8(self.params.value_to_text(&plugin, id, value, &mut [0; 256])?.to_vec())?)
    }

    /// Sets parameters, by name and text, at the start of the next [`Self::play`].
    pub fn set(&mut self, values: &[(&str, &str)]) -> Result<()> {
        values.iter().try_for_each(|(name, text)| self.automate(0, name, text))
    }

    /// Sets a parameter at this sample of the next [`Self::play`].
    pub fn automate(&mut self, sample: usize, name: &str, text: &str) -> Result<()> {
        let id = self.id(name)?;
        let value = self.params.text_to_value(&self.instance.plugin_handle(), id, &CString::new(text)?);
        self.automate_value(sample, id, value.with_context(|| format!("{name} does not take {text:?}"))?);
        Ok(())
    }

    pub fn automate_value(&mut self, sample: usize, id: ClapId, value: f64) {
        self.changes.push(TimedChange { sample, change: Change::Value(id, value) });
    }

    /// Sends a MIDI message at this sample of the next [`Self::play`].
    pub fn midi(&mut self, sample: usize, message: [u8; 3]) {
        self.changes.push(TimedChange { sample, change: Change::Midi(message) });
    }

    fn state(&mut self) -> Result<PluginState> {
        self.instance.plugin_handle().get_extension().context("the plugin has no state")
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.state()?.save(&self.instance.plugin_handle(), &mut bytes)?;
        Ok(bytes)
    }

    /// Loads saved state, and returns whether the plugin told the host to show its new values.
    pub fn restore(&mut self, mut bytes: &[u8]) -> Result<bool> {
        self.state()?.load(&self.instance.plugin_handle(), &mut bytes)?;
        self.idle()?;
        Ok(self.instance.access_handler(|notices| notices.values_changed.take()))
    }

    /// Plays one channel in, and returns the first channel out.
    pub fn play_mono(&mut self, input: &[f32]) -> Result<Vec<f32>> {
        Ok(self.play(&[input])?.swap_remove(0))
    }

    pub fn play(&mut self, inputs: &[&[f32]]) -> Result<Vec<Vec<f32>>> {
        self.play_watched(inputs, |process| process())
    }

    /// As [`Self::play`], with each call into the plugin made through `watch`.
    pub fn play_watched(
        &mut self,
        inputs: &[&[f32]],
        mut watch: impl FnMut(&mut dyn FnMut()),
    ) -> Result<Vec<Vec<f32>>> {
        let length = inputs[0].len();
        let mut inputs: Vec<Vec<f32>> = inputs.iter().map(|channel| channel.to_vec()).collect();
        let mut outputs = vec![vec![0.0; length]; self.channels.1];
        let (mut input_ports, mut output_ports) =
            (AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(2, 1));
        self.changes.sort_by_key(|timed| timed.sample);
        let mut changes = self.changes.drain(..).peekable();
        let processor = self.processor.as_mut().context("the plugin is not running")?;
        for start in (0..length).step_by(self.block) {
            let end = length.min(start + self.block);
            let mut events = EventBuffer::new();
            while let Some(TimedChange { sample, change }) = changes.next_if(|timed| timed.sample < end) {
                let time = (sample - start) as u32;
                match change {
                    Change::Value(id, value) => {
                        events.push(&ParamValueEvent::new(time, id, Pckn::match_all(), value))
                    }
                    Change::Midi(message) => events.push(&MidiEvent::new(time, 0, message)),
                }
            }
            let channels = inputs.iter_mut().map(|channel| InputChannel::variable(&mut channel[start..end]));
            let channels = AudioPortBufferType::f32_input_only(channels);
            let input = input_ports.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
            let channels = outputs.iter_mut().map(|channel| &mut channel[start..end]);
            let channels = AudioPortBufferType::f32_output_only(channels);
            let mut output = output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
            let (events, transport) = (events.as_input(), self.song.map(|song| song.event()));
            let mut status = Ok(ProcessStatus::Continue);
            watch(&mut || {
                status = processor.process(
                    &input,
                    &mut output,
                    &events,
                    &mut self.sent.as_output(),
                    None,
                    transport.as_ref(),
                );
            });
            anyhow::ensure!(
                status? == ProcessStatus::Continue,
                "the plugin lets the host cut its tail short"
            );
            if let Some(song) = &mut self.song {
                song.advance((end - start) as f64 / self.sample_rate);
            }
        }
        Ok(outputs)
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }
}
