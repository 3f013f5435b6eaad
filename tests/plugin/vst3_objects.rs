//! The objects that a VST3 host hands to a plugin.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::io::{Cursor, Read, Write};
use std::sync::Mutex;
use std::thread::ThreadId;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper, Interface};

// SAFETY, for this file: the plugin passes pointers that are valid for each call.

pub fn pointer<C: Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref().unwrap().as_ptr()
}

pub struct Application(pub &'static str);

impl Class for Application {
    type Interfaces = (IHostApplication,);
}

impl IHostApplicationTrait for Application {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        unsafe { &mut *name }
            .iter_mut()
            .zip(self.0.encode_utf16().chain([0]))
            .for_each(|(place, unit)| *place = unit);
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

/// Saved state. It cannot seek, and moves only a few bytes at a time, as a host's may.
pub struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl Stream {
    pub fn of(bytes: &[u8]) -> ComWrapper<Self> {
        ComWrapper::new(Self(RefCell::new(Cursor::new(bytes.to_vec()))))
    }
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: int32, count: *mut int32) -> tresult {
        let buffer = unsafe { std::slice::from_raw_parts_mut(buffer.cast(), length.min(999) as usize) };
        unsafe { *count = self.0.borrow_mut().read(buffer).unwrap() as int32 };
        kResultOk
    }

    unsafe fn write(&self, buffer: *mut c_void, length: int32, count: *mut int32) -> tresult {
        let buffer = unsafe { std::slice::from_raw_parts(buffer.cast(), length.min(999) as usize) };
        unsafe { *count = self.0.borrow_mut().write(buffer).unwrap() as int32 };
        kResultOk
    }

    unsafe fn seek(&self, _: int64, _: int32, _: *mut int64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut int64) -> tresult {
        kNotImplemented
    }
}

/// A block's events. One that is None cannot be read.
pub struct Events(pub Vec<Option<Event>>);

pub fn note(sample: int32, is_on: bool, channel: i16, pitch: i16, velocity: f32) -> Event {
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

    unsafe fn getEvent(&self, index: int32, place: *mut Event) -> tresult {
        self.0[index as usize].map_or(kResultFalse, |event| {
            unsafe { place.write(event) };
            kResultOk
        })
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

/// One parameter's one point: its id, its sample and its value.
#[derive(Default)]
pub struct Point(Cell<(ParamID, int32, ParamValue)>);

impl Class for Point {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Point {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0.get().0
    }

    unsafe fn getPointCount(&self) -> int32 {
        1
    }

    unsafe fn getPoint(&self, _: int32, sample: *mut int32, value: *mut ParamValue) -> tresult {
        unsafe { (_, *sample, *value) = self.0.get() };
        kResultOk
    }

    unsafe fn addPoint(&self, sample: int32, value: ParamValue, _: *mut int32) -> tresult {
        self.0.update(|(id, ..)| (id, sample, value));
        kResultOk
    }
}

/// A block's parameter changes, on their way in or out. One that is None is a null pointer.
pub struct Changes {
    points: Vec<Option<ComWrapper<Point>>>,
    used: Cell<usize>,
}

impl Changes {
    pub fn of(points: impl IntoIterator<Item = Option<(ParamID, int32, ParamValue)>>) -> ComWrapper<Self> {
        let points: Vec<_> =
            points.into_iter().map(|point| Some(ComWrapper::new(Point(point?.into())))).collect();
        ComWrapper::new(Self { used: points.len().into(), points })
    }

    /// Takes this many points from the plugin without allocating, and refuses the rest.
    pub fn with_room(room: usize) -> ComWrapper<Self> {
        let changes = Self::of(vec![Some((0, 0, 0.0)); room]);
        changes.used.set(0);
        changes
    }

    pub fn values(&self) -> Vec<(ParamID, ParamValue)> {
        self.points[..self.used.get()]
            .iter()
            .flatten()
            .map(|point| point.0.get())
            .map(|(id, _, value)| (id, value))
            .collect()
    }
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.used.get() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.points[index as usize].as_ref().map_or(std::ptr::null_mut(), pointer)
    }

    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        let Some(Some(point)) = self.points.get(self.used.get()) else { return std::ptr::null_mut() };
        point.0.set((unsafe { *id }, 0, 0.0));
        self.used.update(|used| used + 1);
        pointer(point)
    }
}
