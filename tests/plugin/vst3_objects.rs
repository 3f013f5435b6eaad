//! The objects that the tests' VST3 hosts hand to a plugin, besides those in [`fretshift_testkit::vst3`].
//!
//! # Safety
//!
//! Only the plugin calls the `unsafe` methods here, and VST3 has it pass pointers that are valid for the call.

use std::ffi::c_void;
use std::sync::Mutex;
use std::thread::ThreadId;

use vst3::Class;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

pub struct Application(pub &'static str);

impl Class for Application {
    type Interfaces = (IHostApplication,);
}

impl IHostApplicationTrait for Application {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        // SAFETY: `name` is the plugin's own buffer of 128 units, which it has zeroed and lends for this call.
        unsafe { &mut *name }
            .iter_mut()
            .zip(self.0.encode_utf16().chain([0]))
            .for_each(|(out, unit)| *out = unit);
        kResultOk
    }

    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}

/// What the plugin has told the host.
pub struct Notices {
    /// A letter for each call: brackets and `v` for an edit, `L` for latency, `V` for values, `D` for dirty and `P`
    /// for the programs' names. A `!` follows one that came on another thread than the one which made this.
    log: Mutex<String>,
    thread: ThreadId,
}

impl Default for Notices {
    fn default() -> Self {
        Self { log: String::with_capacity(4096).into(), thread: std::thread::current().id() }
    }
}

impl Notices {
    fn note(&self, letter: char) -> tresult {
        let is_foreign = std::thread::current().id() != self.thread;
        self.log.lock().unwrap().extend([letter].into_iter().chain(is_foreign.then_some('!')));
        kResultOk
    }

    /// The notices so far, for the tests of a real window.
    #[cfg(target_os = "linux")]
    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    pub fn take(&self) -> String {
        self.log.lock().unwrap().drain(..).collect()
    }
}

impl Class for Notices {
    type Interfaces = (IComponentHandler, IComponentHandler2, IUnitHandler);
}

impl IComponentHandlerTrait for Notices {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.note('(')
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        self.note('v')
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.note(')')
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.note(if flags & RestartFlags_::kLatencyChanged != 0 { 'L' } else { 'V' })
    }
}

impl IComponentHandler2Trait for Notices {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.note('D')
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

impl IUnitHandlerTrait for Notices {
    unsafe fn notifyUnitSelection(&self, _: UnitID) -> tresult {
        kNotImplemented
    }

    unsafe fn notifyProgramListChange(&self, _: ProgramListID, _: int32) -> tresult {
        self.note('P')
    }
}

/// A block's events. One that is None cannot be read.
pub struct Events(pub Vec<Option<Event>>);

pub fn note(sample: int32, is_on: bool, channel: i16, pitch: i16, velocity: f32) -> Event {
    // SAFETY: an event is numbers and a union of numbers and raw pointers, so all zeros is valid.
    let mut event: Event = unsafe { std::mem::zeroed() };
    event.sampleOffset = sample;
    if is_on {
        event.r#type = Event_::EventTypes_::kNoteOnEvent as u16;
        event.__field0.noteOn = NoteOnEvent { channel, pitch, tuning: 0.0, velocity, length: 0, noteId: -1 };
    } else {
        event.r#type = Event_::EventTypes_::kNoteOffEvent as u16;
        event.__field0.noteOff = NoteOffEvent { channel, pitch, velocity, noteId: -1, tuning: 0.0 };
    }
    event
}

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getEvent(&self, index: int32, event_out: *mut Event) -> tresult {
        self.0[index as usize].map_or(kResultFalse, |event| {
            // SAFETY: `event_out` is the plugin's out-pointer, which VST3 passes as a reference and so is never null.
            unsafe { event_out.write(event) };
            kResultOk
        })
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}
