//! A CLAP block: its buffers, its transport and its events on their way in, and the plugin's own changes on their way out.

use std::sync::atomic::Ordering::Relaxed;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status};

use super::instance::{Instance, with};
use super::numbers::{from_host, maximum, to_host};
use fretshift::HostTransport;
use fretshift::block::{Block, Bus};
use fretshift::events::{Event, MOST_EVENTS};
use fretshift::notices::Edit;
use fretshift::params::{Params, host_id};
use fretshift_patch::control::Control;

pub unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    data: *const clap_process,
) -> clap_process_status {
    // SAFETY: `data` is null or the host's description of the block, which stays as it is until this call returns.
    let Some(data) = (unsafe { data.as_ref() }) else { return CLAP_PROCESS_ERROR };
    // SAFETY: CLAP has each pointer in `data` be null or lead to as many buffers, channels and frames as `data` says,
    // until this call returns, and `block` is dropped before then. The output's mask is written after a null check,
    // while no reference to that buffer is held.
    let play = |instance: &Instance| unsafe {
        let (input, output) = (
            main_bus(data.audio_inputs, data.audio_inputs_count),
            main_bus(data.audio_outputs, data.audio_outputs_count),
        );
        if data.audio_outputs_count > 0 && !data.audio_outputs.is_null() {
            (*data.audio_outputs).constant_mask = 0;
        }
        let block = Block::new(input, output, data.frames_count.into());
        let transport = data.transport.as_ref().map(transport).unwrap_or_default();
        let tail = play(instance, &block, transport, data.in_events.as_ref(), data.out_events.as_ref());
        if tail.is_some_and(|tail| instance.tail.swap(tail, Relaxed) != tail) {
            instance.host.tail_changed();
        }
    };
    // SAFETY: the host may not destroy `plugin` while it processes a block.
    unsafe { with(plugin, play) }.map_or(CLAP_PROCESS_ERROR, |()| CLAP_PROCESS_CONTINUE)
}

pub unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: `plugin` is alive, and `input` and `output` are null or the host's lists, which last for this call.
    unsafe {
        with(plugin, |instance| {
            play(instance, &Block::EMPTY, HostTransport::default(), input.as_ref(), output.as_ref())
        })
    };
}

/// Plays a block and sends the plugin's own changes back. The lists are those that the host passed to the current call.
/// Returns the tail, if the block was played.
fn play(
    instance: &Instance,
    block: &Block,
    transport: HostTransport,
    input: Option<&clap_input_events>,
    output: Option<&clap_output_events>,
) -> Option<u32> {
    let session = &instance.plugin.session;
    let tail = instance
        .plugin
        .play(block, transport, &|take| _ = input.and_then(|list| read(list, &session.params, take)));
    if let Some(list) = output {
        session.notices.take_edits(|control, edit| send(list, 0, control, edit, CLAP_EVENT_IS_LIVE));
        // The host has the MIDI that made these changes, and is not to record both.
        let last = block.frames().saturating_sub(1) as u32;
        session
            .params
            .announce(|control, value| send(list, last, control, Edit::Set(value), CLAP_EVENT_DONT_RECORD));
    }
    instance.follow_response();
    tail
}

/// # Safety
/// The pointer is null, or leads to this many buffers.
unsafe fn main_bus(buffers: *const clap_audio_buffer, count: u32) -> Bus {
    if buffers.is_null() || count == 0 {
        return Bus::MISSING;
    }
    // SAFETY: `buffers` is not null and `count` is not 0, so the caller vouches for the first.
    let buffer = unsafe { &*buffers };
    let is_double = buffer.data32.is_null();
    let channels = if is_double { buffer.data64.cast() } else { buffer.data32.cast() };
    Bus { channels, count: buffer.channel_count.into(), is_double }
}

fn transport(host: &clap_event_transport) -> HostTransport {
    let has = |flag: u32| host.flags & flag != 0;
    let beats = |time: i64| time as f64 / CLAP_BEATTIME_FACTOR as f64;
    let seconds = |time: i64| time as f64 / CLAP_SECTIME_FACTOR as f64;
    let (has_beats, has_seconds) =
        (has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE), has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE));
    let tempo_bpm = has(CLAP_TRANSPORT_HAS_TEMPO).then_some(host.tempo);
    let loop_by_seconds = tempo_bpm.filter(|_| has_seconds).map(|bpm| {
        [host.loop_start_seconds, host.loop_end_seconds].map(|time| seconds(time) / 60.0 * bpm).into()
    });
    let loop_beats =
        has_beats.then(|| (beats(host.loop_start_beats), beats(host.loop_end_beats))).or(loop_by_seconds);
    HostTransport {
        is_playing: has(CLAP_TRANSPORT_IS_PLAYING),
        tempo_bpm,
        beat: has_beats.then(|| beats(host.song_pos_beats)),
        seconds: has_seconds.then(|| seconds(host.song_pos_seconds)),
        is_looping: has(CLAP_TRANSPORT_IS_LOOP_ACTIVE),
        loop_beats: loop_beats.filter(|_| has(CLAP_TRANSPORT_IS_LOOP_ACTIVE)),
    }
}

fn read(list: &clap_input_events, params: &Params, take: &mut dyn FnMut(i64, Event)) -> Option<()> {
    let (size, get) = (list.size?, list.get?);
    // SAFETY: `size` is the function of the host's own `list`, which lasts for the host's call.
    for index in 0..unsafe { size(list) }.min(MOST_EVENTS as u32) {
        // SAFETY: `get` is that list's function too, and `index` is below the size that it gave.
        let header = unsafe { get(list, index) };
        // SAFETY: CLAP has `get` return null, or an event that is as large as its header says.
        if let Some((frame, event)) = unsafe { event(header, params) } {
            take(frame.into(), event);
        }
    }
    Some(())
}

/// The event as its own type, if it is as large as one.
///
/// # Safety
/// The pointer leads to as many bytes as the header says, and `T` is plain data.
unsafe fn whole<T>(header: *const clap_event_header) -> Option<T> {
    // SAFETY: the caller vouches for the header, and a `T` is read only if the header says that so many bytes are
    // there. Both reads are unaligned, since a host may pack its events.
    unsafe {
        (header.read_unaligned().size as usize >= size_of::<T>()).then(|| header.cast::<T>().read_unaligned())
    }
}

/// Returns the event's frame and what it means, if it is of a kind that the plugin uses.
///
/// # Safety
/// The pointer is null, or leads to a header and as many bytes as that says.
unsafe fn event(pointer: *const clap_event_header, params: &Params) -> Option<(u32, Event)> {
    // SAFETY: `pointer` has just been checked for null, so the caller vouches for a header there.
    let header = (!pointer.is_null()).then(|| unsafe { pointer.read_unaligned() })?;
    let event = match (header.space_id == CLAP_CORE_EVENT_SPACE_ID).then_some(header.type_)? {
        CLAP_EVENT_PARAM_VALUE => {
            // SAFETY: `pointer` is a whole event, as the caller promised. A value event is numbers and a raw pointer.
            let event: clap_event_param_value = unsafe { whole(pointer) }?;
            let control = params.control(event.param_id)?;
            Event::Value(control, from_host(control, event.value)?)
        }
        CLAP_EVENT_PARAM_MOD => {
            // SAFETY: as for a value event, whose fields a modulation shares. Its cookie is never followed.
            let event: clap_event_param_mod = unsafe { whole(pointer) }?;
            let control = params.control(event.param_id).filter(|_| event.amount.is_finite())?;
            Event::Modulation(control, (event.amount / maximum(control)) as f32)
        }
        CLAP_EVENT_NOTE_ON => {
            // SAFETY: `pointer` is a whole event, and any bytes are valid for a note's numbers.
            let note: clap_event_note = unsafe { whole(pointer) }?;
            Event::note_on(note.channel, note.key, note.velocity)?
        }
        CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
            // SAFETY: as for a note's start, which has the same structure.
            let note: clap_event_note = unsafe { whole(pointer) }?;
            Event::note_off(note.channel, note.key)
        }
        // SAFETY: `pointer` is a whole event, and a MIDI event is only a port and three bytes.
        CLAP_EVENT_MIDI => Event::Midi(unsafe { whole::<clap_event_midi>(pointer) }?.data),
        // SAFETY: `pointer` is a whole event, and a transport is only numbers, with its flags in an integer.
        CLAP_EVENT_TRANSPORT => Event::Transport(transport(&unsafe { whole(pointer) }?)),
        _ => return None,
    };
    Some((header.time, event))
}

fn send(list: &clap_output_events, time: u32, control: &Control, edit: Edit, flags: u32) {
    let header = |type_: u16, size: usize| clap_event_header {
        size: size as u32,
        time,
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_,
        flags,
    };
    // SAFETY: `try_push` is the function of the host's own `list`, and copies the event before it returns. Each event
    // below is a local that starts with a header which gives its true size.
    let push = |event: *const clap_event_header| _ = list.try_push.map(|push| unsafe { push(list, event) });
    let gesture = |type_: u16| {
        let header = header(type_, size_of::<clap_event_param_gesture>());
        push(std::ptr::from_ref(&clap_event_param_gesture { header, param_id: host_id(control) }).cast());
    };
    match edit {
        Edit::Begin => gesture(CLAP_EVENT_PARAM_GESTURE_BEGIN),
        Edit::End => gesture(CLAP_EVENT_PARAM_GESTURE_END),
        Edit::Set(value) => {
            let event = clap_event_param_value {
                header: header(CLAP_EVENT_PARAM_VALUE, size_of::<clap_event_param_value>()),
                param_id: host_id(control),
                cookie: std::ptr::null_mut(),
                note_id: -1,
                port_index: -1,
                channel: -1,
                key: -1,
                value: to_host(control, value),
            };
            push((&raw const event).cast());
        }
    }
}
