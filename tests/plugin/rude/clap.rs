//! The rude host's calls to the CLAP. The host has no extensions, and no functions of its own.
//!
//! # Safety
//!
//! The calls break CLAP's rules of order and range, but each pointer is null or leads to what it is said to. Only the
//! plugin calls the `unsafe extern "C"` functions here, with the stream or list that names them and while that lasts.

use std::cell::RefCell;
use std::ffi::{CStr, c_void};
use std::io::{Cursor, Read};
use std::ptr::{from_ref, null, null_mut};
use std::sync::Mutex;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::events::*;
use clap_sys::ext::{
    audio_ports::*, audio_ports_config::*, gui::*, latency::*, note_ports::*, params::*, state::*, tail::*,
};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, clap_process};
use clap_sys::stream::{clap_istream, clap_ostream};
use fastrand::Rng;
use fretshift_testkit::host::Song;

use super::blocks::{Block, Message};
use super::{LIBRARY, Plain, Plugin, index, or_null, parameter_id, rate, state, wild, zeroed};

pub struct Clap {
    plugin: &'static clap_plugin,
    rate: Mutex<Option<f64>>,
}

// SAFETY: a `clap_host` is a version, raw pointers and optional functions, so all zeros is valid.
static HOST: clap_host = unsafe { std::mem::zeroed() };

macro_rules! plain {
    ($($structure:ty),*) => {$(
        // SAFETY: CLAP's structures hold only numbers, flags, text, raw pointers and optional functions.
        unsafe impl Plain for $structure {}
    )*};
}

plain! {
    clap_audio_buffer, clap_audio_port_info, clap_audio_ports_config, clap_event_header, clap_event_midi,
    clap_event_note, clap_event_param_mod, clap_event_param_value, clap_event_transport, clap_input_events,
    clap_istream, clap_note_port_info, clap_ostream, clap_output_events, clap_param_info, clap_window
}

/// Calls a function of the plugin, or of one of its extensions.
macro_rules! call {
    ($clap:ident.$function:ident($($argument:expr),*)) => {
        // SAFETY: the plugin lives until `drop`. Each use of the macro passes pointers that are null, or are to values
        // that last to the end of its statement.
        unsafe { $clap.plugin.$function.unwrap()($clap.plugin $(, $argument)*) }
    };
    ($clap:ident, $table:ty, $id:ident, $function:ident($($argument:expr),*)) => {
        // SAFETY: the same holds here, and the function is from the plugin's own table.
        unsafe { $clap.extension::<$table>($id).$function.unwrap()($clap.plugin $(, $argument)*) }
    };
}

unsafe extern "C" fn read(stream: *const clap_istream, buffer: *mut c_void, length: u64) -> i64 {
    // SAFETY: `load_bytes` made this stream, with its cursor as `ctx`, and holds both for the call.
    let bytes = unsafe { &*(*stream).ctx.cast::<RefCell<Cursor<Vec<u8>>>>() };
    // SAFETY: the plugin's `buffer` has `length` bytes that may be written, and the slice is no longer.
    let buffer = unsafe { std::slice::from_raw_parts_mut(buffer.cast(), length.min(5) as usize) };
    bytes.borrow_mut().read(buffer).unwrap() as i64
}

unsafe extern "C" fn write(stream: *const clap_ostream, buffer: *const c_void, length: u64) -> i64 {
    // SAFETY: this stream's `ctx` is null or a vector that nothing else uses until `save` returns.
    let Some(bytes) = (unsafe { (*stream).ctx.cast::<Vec<u8>>().as_mut() }) else { return -1 };
    // SAFETY: the plugin's `buffer` holds `length` bytes, and the slice is no longer.
    bytes.extend(unsafe { std::slice::from_raw_parts(buffer.cast::<u8>(), length.min(999) as usize) });
    length.min(999) as i64
}

/// Each event's bytes, with none to spare. An empty one is a null pointer.
type Events = Vec<Vec<u8>>;

unsafe extern "C" fn event_count(list: *const clap_input_events) -> u32 {
    // SAFETY: `lists` made this list with the events as `ctx`, and they outlive the call that it is passed to.
    unsafe { &*(*list).ctx.cast::<Events>() }.len() as u32
}

unsafe extern "C" fn event_at(list: *const clap_input_events, index: u32) -> *const clap_event_header {
    // SAFETY: as in `event_count`, `ctx` leads to the events.
    let bytes = &unsafe { &*(*list).ctx.cast::<Events>() }[index as usize];
    if bytes.is_empty() { null() } else { bytes.as_ptr().cast() }
}

/// The list is full whenever the event's kind is odd.
unsafe extern "C" fn push(_: *const clap_output_events, event: *const clap_event_header) -> bool {
    // SAFETY: the plugin pushes an aligned event of its own, which starts with a header.
    unsafe { (*event).type_.is_multiple_of(2) }
}

fn event<T: Plain>(time: i32, type_: u16, fill: impl FnOnce(&mut T)) -> Vec<u8> {
    let mut bytes = vec![0; size_of::<T>()];
    let (mut event, size) = (zeroed(), size_of::<T>() as u32);
    fill(&mut event);
    // SAFETY: `bytes` is as large as a `T`, and every `T` that this is used with starts with a header. Both writes are
    // unaligned.
    unsafe {
        bytes.as_mut_ptr().cast::<T>().write_unaligned(event);
        let header = clap_event_header { size, time: time as u32, space_id: 0, type_, flags: 0 };
        bytes.as_mut_ptr().cast::<clap_event_header>().write_unaligned(header);
    }
    bytes
}

fn transport(song: &Song) -> clap_event_transport {
    let time = |beat: f64| (beat * f64::from(1_u32 << 31)) as i64;
    let (start, end) = song.loop_beats.unwrap_or_default();
    let timeline =
        if song.beat < 1.0 { CLAP_TRANSPORT_HAS_SECONDS_TIMELINE } else { CLAP_TRANSPORT_HAS_BEATS_TIMELINE };
    clap_event_transport {
        flags: CLAP_TRANSPORT_HAS_TEMPO
            | timeline
            | if song.playing { CLAP_TRANSPORT_IS_PLAYING } else { 0 }
            | song.loop_beats.map_or(0, |_| CLAP_TRANSPORT_IS_LOOP_ACTIVE),
        tempo: song.bpm,
        song_pos_beats: time(song.beat),
        song_pos_seconds: time(song.beat),
        loop_start_beats: time(start),
        loop_end_beats: time(end),
        ..zeroed()
    }
}

impl Clap {
    fn extension<T>(&self, id: &CStr) -> &T {
        let table = call!(self.get_extension(id.as_ptr()));
        // SAFETY: each caller pairs the id with the type that CLAP gives its table, and the plugin's tables are static.
        unsafe { table.cast::<T>().as_ref() }.unwrap()
    }

    fn activate(&self, rate: f64, least: u32, most: u32) {
        if call!(self.activate(rate, least, most)) {
            *self.rate.lock().unwrap() = Some(rate);
        }
    }

    fn deactivate(&self) {
        call!(self.deactivate());
        *self.rate.lock().unwrap() = None;
    }

    fn load_bytes(&self, bytes: Vec<u8>) -> bool {
        let bytes = RefCell::new(Cursor::new(bytes));
        let stream = clap_istream { ctx: from_ref(&bytes).cast_mut().cast(), read: Some(read) };
        call!(self, clap_plugin_state, CLAP_EXT_STATE, load(&raw const stream))
    }

    fn events(&self, messages: &[(i32, Message)]) -> Events {
        let modulation = |time, id, amount| {
            event(time, CLAP_EVENT_PARAM_MOD, |event: &mut clap_event_param_mod| {
                (event.param_id, event.amount) = (id, amount)
            })
        };
        let mut events = Vec::new();
        for &(time, ref message) in messages {
            events.push(match *message {
                Message::Value(id, value) => {
                    event(time, CLAP_EVENT_PARAM_VALUE, |event: &mut clap_event_param_value| {
                        (event.param_id, event.value) = (id, value * if time % 2 == 0 { 1.0 } else { 9.0 });
                    })
                }
                Message::Modulation(id, amount) => modulation(time, id, amount),
                Message::NoModulation => {
                    let mut info: clap_param_info = zeroed();
                    for index in 0..call!(self, clap_plugin_params, CLAP_EXT_PARAMS, count()) {
                        call!(self, clap_plugin_params, CLAP_EXT_PARAMS, get_info(index, &raw mut info));
                        events.push(modulation(time, info.id, 0.0));
                    }
                    continue;
                }
                Message::Midi(data) => {
                    event(time, CLAP_EVENT_MIDI, |event: &mut clap_event_midi| event.data = data)
                }
                Message::Note { is_on, channel, key, velocity } => event(
                    time,
                    if is_on { CLAP_EVENT_NOTE_ON } else { CLAP_EVENT_NOTE_OFF },
                    |note: &mut clap_event_note| {
                        (note.channel, note.key, note.velocity) = (channel, key, velocity);
                    },
                ),
                Message::Transport(ref song) => {
                    event(time, CLAP_EVENT_TRANSPORT, |event| *event = transport(song))
                }
                Message::Broken(..60) => Vec::new(),
                Message::Broken(kind) => event::<clap_event_header>(time, (kind % 16).into(), |_| ()),
            });
        }
        events
    }

    fn ask(&self, random: &mut Rng) -> bool {
        let (id, position, is_input) = (parameter_id(random), index(random) as u32, random.bool());
        let text = *random
            .choice(&[
                c"+3".as_ptr(),
                c"".as_ptr(),
                c"NaN".as_ptr(),
                c"\xFF".as_ptr(),
                CLAP_WINDOW_API_X11.as_ptr(),
                null(),
            ])
            .unwrap();
        let [mut width, mut height] = [(); 2].map(|()| index(random) as u32);
        let mut buffer = vec![0; random.usize(..9)];
        match random.u8(..16) {
            0 => call!(
                self,
                clap_plugin_audio_ports,
                CLAP_EXT_AUDIO_PORTS,
                get(position, is_input, or_null(&mut zeroed(), random))
            ),
            1 => call!(
                self,
                clap_plugin_audio_ports_config,
                CLAP_EXT_AUDIO_PORTS_CONFIG,
                get(position, or_null(&mut zeroed(), random))
            ),
            2 => call!(
                self,
                clap_plugin_note_ports,
                CLAP_EXT_NOTE_PORTS,
                get(position, is_input, or_null(&mut zeroed(), random))
            ),
            3 => call!(
                self,
                clap_plugin_params,
                CLAP_EXT_PARAMS,
                get_info(position, or_null(&mut zeroed(), random))
            ),
            4 => call!(self, clap_plugin_params, CLAP_EXT_PARAMS, get_value(id, or_null(&mut 0.0, random))),
            5 => call!(
                self,
                clap_plugin_params,
                CLAP_EXT_PARAMS,
                value_to_text(id, wild(random), buffer.as_mut_ptr(), buffer.len() as u32)
            ),
            6 => call!(
                self,
                clap_plugin_params,
                CLAP_EXT_PARAMS,
                text_to_value(id, text, or_null(&mut 0.0, random))
            ),
            7 => call!(self, clap_plugin_tail, CLAP_EXT_TAIL, get()) > 0,
            8 => call!(self.get_extension(text)).is_null(),
            // No window is ever made, since a floating one is refused.
            9 => call!(self, clap_plugin_gui, CLAP_EXT_GUI, create(text, true)),
            10 => call!(self, clap_plugin_gui, CLAP_EXT_GUI, set_parent(or_null(&mut zeroed(), random))),
            11 => call!(
                self,
                clap_plugin_gui,
                CLAP_EXT_GUI,
                get_size(or_null(&mut width, random), or_null(&mut height, random))
            ),
            12 => call!(
                self,
                clap_plugin_gui,
                CLAP_EXT_GUI,
                adjust_size(or_null(&mut width, random), or_null(&mut height, random))
            ),
            13 => call!(self, clap_plugin_gui, CLAP_EXT_GUI, set_size(width, height)),
            14 => call!(self, clap_plugin_gui, CLAP_EXT_GUI, set_scale(wild(random))),
            _ => {
                call!(self, clap_plugin_gui, CLAP_EXT_GUI, destroy());
                call!(self, clap_plugin_gui, CLAP_EXT_GUI, show())
            }
        }
    }
}

fn lists(events: &Events) -> (clap_input_events, clap_output_events) {
    let input = clap_input_events {
        ctx: from_ref(events).cast_mut().cast(),
        size: Some(event_count),
        get: Some(event_at),
    };
    (input, clap_output_events { ctx: null_mut(), try_push: Some(push) })
}

impl Plugin for Clap {
    fn create(is_linked: bool) -> Self {
        // SAFETY: `clap_entry` and the factory are statics in code that is never unloaded, and so is `HOST`. The plugin
        // is valid until `drop` destroys it, and the reference to it does not leave `Self`.
        unsafe {
            let entry = match is_linked {
                true => &fretshift_formats::clap_entry,
                false => &**LIBRARY.get::<*const clap_plugin_entry>(b"clap_entry").unwrap(),
            };
            let factory =
                &*entry.get_factory.unwrap()(CLAP_PLUGIN_FACTORY_ID.as_ptr()).cast::<clap_plugin_factory>();
            let plugin =
                factory.create_plugin.unwrap()(factory, &raw const HOST, c"org.fretshift.fretshift".as_ptr());
            Self { plugin: plugin.as_ref().unwrap(), rate: None.into() }
        }
    }

    fn call(&self, random: &mut Rng) {
        match random.u8(..20) {
            0 => _ = call!(self.init()),
            1..4 => self.activate(rate(random), index(random) as u32, index(random) as u32),
            4 => self.deactivate(),
            5 => _ = call!(self.start_processing()),
            6 => call!(self.stop_processing()),
            7 => call!(self.reset()),
            8 => call!(self.on_main_thread()),
            9 => {
                _ = call!(
                    self,
                    clap_plugin_audio_ports_config,
                    CLAP_EXT_AUDIO_PORTS_CONFIG,
                    select(index(random) as u32)
                )
            }
            10 => _ = self.load(&state(random)),
            11 => _ = self.load_bytes([&i64::from(index(random)).to_le_bytes(), &state(random)[..]].concat()),
            12 => {
                let mut bytes = Vec::<u8>::new();
                let stream = clap_ostream { ctx: or_null(&mut bytes, random).cast(), write: Some(write) };
                let is_saved = call!(self, clap_plugin_state, CLAP_EXT_STATE, save(&raw const stream));
                assert_eq!((is_saved, self.load_bytes(bytes)), (!stream.ctx.is_null(), is_saved));
            }
            13 => {
                call!(self, clap_plugin_state, CLAP_EXT_STATE, save(or_null(&mut zeroed(), random)));
                call!(self, clap_plugin_state, CLAP_EXT_STATE, load(or_null(&mut zeroed(), random)));
                call!(self.process(null()));
            }
            14 | 15 => {
                let events = self.events(&Block::rude(random).messages);
                let (mut input, mut output) =
                    if random.u8(..8) > 0 { lists(&events) } else { (zeroed(), zeroed()) };
                call!(
                    self,
                    clap_plugin_params,
                    CLAP_EXT_PARAMS,
                    flush(or_null(&mut input, random), or_null(&mut output, random))
                );
            }
            _ => _ = self.ask(random),
        }
    }

    fn process(&self, block: &mut Block, watch: &mut dyn FnMut(&mut dyn FnMut())) {
        let (events, transport) = (self.events(&block.messages), block.song.as_ref().map(transport));
        let (input, output) = lists(&events);
        let [inputs, mut outputs] = [&mut block.input, &mut block.output].map(|bus| {
            let (data32, data64) = if block.is_double {
                (null_mut(), bus.list().cast())
            } else {
                (bus.list().cast(), null_mut())
            };
            [clap_audio_buffer { data32, data64, channel_count: bus.channels.max(0) as u32, ..zeroed() }; 2]
        });
        let data = clap_process {
            steady_time: -1,
            frames_count: block.frames.max(0) as u32,
            transport: transport.as_ref().map_or(null(), from_ref),
            audio_inputs: if block.input.is_null { null() } else { inputs.as_ptr() },
            audio_outputs: if block.output.is_null { null_mut() } else { outputs.as_mut_ptr() },
            audio_inputs_count: block.input.buses.max(0) as u32,
            audio_outputs_count: block.output.buses.max(0) as u32,
            in_events: if block.has_input_list { &raw const input } else { null() },
            out_events: if block.has_output_list { &raw const output } else { null() },
        };
        watch(&mut || assert_eq!(call!(self.process(&raw const data)), CLAP_PROCESS_CONTINUE));
    }

    fn load(&self, json: &[u8]) -> bool {
        self.load_bytes([&(json.len() as u64).to_le_bytes(), json].concat())
    }

    fn active_rate(&self) -> Option<f64> {
        *self.rate.lock().unwrap()
    }

    fn restart(&self, rate: f64) {
        self.deactivate();
        self.activate(rate, 1, 1 << 16);
        assert!(call!(self.start_processing()));
    }

    fn channels(&self, is_input: bool) -> usize {
        let mut info: clap_audio_port_info = zeroed();
        assert!(call!(self, clap_plugin_audio_ports, CLAP_EXT_AUDIO_PORTS, get(0, is_input, &raw mut info)));
        info.channel_count as usize
    }

    fn latency(&self) -> usize {
        call!(self, clap_plugin_latency, CLAP_EXT_LATENCY, get()) as usize
    }
}

impl Drop for Clap {
    fn drop(&mut self) {
        call!(self.destroy());
    }
}
