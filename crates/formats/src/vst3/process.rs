//! A VST3 block: its buffers, its transport and its events on their way in, and the plugin's own changes on their way out.

use std::sync::atomic::Ordering::Relaxed;

use vst3::ComRef;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::*;
use vst3::Steinberg::Vst::{
    AudioBusBuffers, Event_::EventTypes_, IEventList, IEventListTrait, IParamValueQueueTrait,
    IParameterChanges, IParameterChangesTrait, ParamID, ParamValue, ProcessContext, ProcessData,
    SymbolicSampleSizes_,
};
use vst3::Steinberg::{int32, kResultOk, uint32};

use super::controller::Parameter;
use super::instance::Instance;
use super::midi::Carrier;
use super::programs::Programs;
use fretshift::HostTransport;
use fretshift::block::{Block, Bus};
use fretshift::events::{Event, MOST_EVENTS};
use fretshift::params::{from_lane, host_id, to_lane};

impl Instance {
    /// # Safety
    /// Each of the block's pointers is null, or leads to as much as the block says.
    pub unsafe fn play(&self, data: &ProcessData) {
        let is_double = data.symbolicSampleSize == SymbolicSampleSizes_::kSample64 as int32;
        // SAFETY: the caller vouches for the buses, the context and the three lists in `data`, and nothing made from
        // them outlives this call. `outputs` is written only after its count and a null check.
        let (block, context, changes, notes, output) = unsafe {
            if data.numOutputs > 0 && !data.outputs.is_null() {
                (*data.outputs).silenceFlags = 0;
            }
            let [input, output] = [(data.inputs, data.numInputs), (data.outputs, data.numOutputs)]
                .map(|(buses, count)| main_bus(buses, count, is_double));
            (
                Block::new(input, output, data.numSamples.into()),
                data.processContext.as_ref(),
                ComRef::from_raw(data.inputParameterChanges),
                ComRef::from_raw(data.inputEvents),
                ComRef::from_raw(data.outputParameterChanges),
            )
        };
        let transport =
            context.map(|context| transport(context, self.plugin.sample_rate())).unwrap_or_default();
        self.plugin.play(&block, transport, &|take| {
            changes.inspect(|&changes| self.read_changes(changes, take));
            notes.inspect(|&notes| read_notes(notes, take));
        });
        if let Some(output) = output {
            let send = |id, value| send(output, block.frames().saturating_sub(1) as int32, id, value);
            self.plugin
                .session
                .params
                .announce(|control, value| send(host_id(control), to_lane(control, value)));
            let program = self.program();
            if self.programs() == Programs::SetList && self.told_program.swap(program, Relaxed) != program {
                send(Carrier::HOSTS_PROGRAM.id(), self.programs().value_of(program));
            }
        }
        self.host.tell_ardour_in_block();
    }

    fn read_changes(&self, changes: ComRef<IParameterChanges>, take: &mut dyn FnMut(i64, Event)) {
        let mut unread = MOST_EVENTS as int32;
        // SAFETY: the host holds `changes` for the block, and with it each queue that it returns, which `from_raw`
        // checks for null. `getPoint` writes into two locals.
        unsafe {
            for index in 0..changes.getParameterCount().min(MOST_EVENTS as int32) {
                let Some(points) = ComRef::from_raw(changes.getParameterData(index)) else { continue };
                let Some(parameter) = self.parameter(points.getParameterId()) else { continue };
                let count = points.getPointCount().clamp(0, unread);
                unread -= count;
                for point in 0..count {
                    let (mut frame, mut value) = (0, 0.0);
                    if points.getPoint(point, &raw mut frame, &raw mut value) == kResultOk {
                        self.event(parameter, value).inspect(|&event| take(frame.into(), event));
                    }
                }
            }
        }
    }

    fn event(&self, parameter: Parameter, value: ParamValue) -> Option<Event> {
        match parameter {
            // The host hands the editor's edits back a little later, when the knob may have moved on.
            Parameter::Control(control) if self.plugin.session.notices.is_grabbed(control) => None,
            Parameter::Control(control) => Some(Event::Value(control, from_lane(control, value)?)),
            Parameter::Midi(carrier) => carrier.event(value),
            Parameter::Program => {
                let program = self.programs().picked(value)?;
                self.told_program.store(program, Relaxed);
                self.programs().event(program)
            }
        }
    }
}

/// # Safety
/// The pointer is null, or leads to this many buses.
unsafe fn main_bus(buses: *const AudioBusBuffers, count: int32, is_double: bool) -> Bus {
    if buses.is_null() || count <= 0 {
        return Bus::MISSING;
    }
    let (channels, count) =
        // SAFETY: `buses` is not null and `count` is positive, so the caller vouches for the first. Both members of the
        // union are a pointer to the list of channels, so either may be read.
        unsafe { ((*buses).__field0.channelBuffers32.cast(), (*buses).numChannels.into()) };
    Bus { channels, count, is_double }
}

fn transport(context: &ProcessContext, sample_rate: f64) -> HostTransport {
    let has = |flag| context.state & flag as uint32 != 0;
    HostTransport {
        is_playing: has(kPlaying),
        tempo_bpm: has(kTempoValid).then_some(context.tempo),
        beat: has(kProjectTimeMusicValid).then_some(context.projectTimeMusic),
        seconds: Some(context.projectTimeSamples as f64 / sample_rate),
        is_looping: has(kCycleActive),
        loop_beats: (has(kCycleActive) && has(kCycleValid))
            .then_some((context.cycleStartMusic, context.cycleEndMusic)),
    }
}

fn read_notes(notes: ComRef<IEventList>, take: &mut dyn FnMut(i64, Event)) {
    const NOTE_ON: u16 = EventTypes_::kNoteOnEvent as u16;
    const NOTE_OFF: u16 = EventTypes_::kNoteOffEvent as u16;
    // SAFETY: the host holds `notes` for the block, and `getEvent` writes into a local, for which all zeros is valid.
    // Only the member of the union that the event's type names is read, and it is only numbers.
    unsafe {
        for index in 0..notes.getEventCount().min(MOST_EVENTS as int32) {
            let mut note: vst3::Steinberg::Vst::Event = std::mem::zeroed();
            let is_read = notes.getEvent(index, &raw mut note) == kResultOk;
            let event = match note.r#type {
                NOTE_ON if is_read => {
                    let on = note.__field0.noteOn;
                    Event::note_on(on.channel, on.pitch, on.velocity.into())
                }
                NOTE_OFF if is_read => {
                    let off = note.__field0.noteOff;
                    Some(Event::note_off(off.channel, off.pitch))
                }
                _ => None,
            };
            event.inspect(|&event| take(note.sampleOffset.into(), event));
        }
    }
}

fn send(changes: ComRef<IParameterChanges>, frame: int32, id: ParamID, value: ParamValue) {
    let mut index = 0;
    // SAFETY: the host holds `changes` for the block, and with it the queue that it returns, which `from_raw` checks
    // for null. `id` and `index` are locals.
    unsafe {
        let points = ComRef::from_raw(changes.addParameterData(&raw const id, &raw mut index));
        points.map(|points| points.addPoint(frame, value, &raw mut index));
    }
}
