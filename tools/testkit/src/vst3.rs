//! The objects that every VST3 host hands to a plugin: a stream for its state, and lists of parameter changes.
//!
//! # Safety
//!
//! Only the plugin calls the `unsafe` methods here. VST3 has it pass pointers that are valid for the call, and
//! Fretshift passes no null one to any of them.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::io::{Cursor, Read, Write};
use std::ptr::null_mut;

use vst3::Steinberg::Vst::{
    IParamValueQueue, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait, ParamID, ParamValue,
};
use vst3::Steinberg::{IBStream, IBStreamTrait, int32, int64, kNotImplemented, kResultOk, tresult};
use vst3::{Class, ComWrapper, Interface};

/// The most that one read or write of a [`Stream`] moves.
const MOST_BYTES: int32 = 999;

/// One of an object's interfaces, to pass to a plugin. The pointer is valid for as long as the object is held.
///
/// # Panics
/// If the object does not have this interface.
#[must_use]
pub fn pointer<C: Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref().expect("the object has the interface").as_ptr()
}

/// Saved state. It cannot seek, and moves only a few bytes at a time, as a host's may.
pub struct Stream(RefCell<Cursor<Vec<u8>>>);

impl Stream {
    #[must_use]
    pub fn of(bytes: &[u8]) -> ComWrapper<Self> {
        ComWrapper::new(Self(RefCell::new(Cursor::new(bytes.to_vec()))))
    }

    /// Returns all of its bytes, and leaves it empty.
    pub fn take(&self) -> Vec<u8> {
        self.0.take().into_inner()
    }
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: int32, count_out: *mut int32) -> tresult {
        // SAFETY: the plugin's `buffer` has `length` bytes that may be written, and the slice is no longer.
        let buffer =
            unsafe { std::slice::from_raw_parts_mut(buffer.cast(), length.min(MOST_BYTES) as usize) };
        let count = self.0.borrow_mut().read(buffer).expect("memory can be read");
        // SAFETY: `count_out` is the plugin's out-pointer for the count.
        unsafe { count_out.write(count as int32) };
        kResultOk
    }

    unsafe fn write(&self, buffer: *mut c_void, length: int32, count_out: *mut int32) -> tresult {
        // SAFETY: the plugin's `buffer` holds `length` bytes, and the slice is no longer.
        let buffer = unsafe { std::slice::from_raw_parts(buffer.cast(), length.min(MOST_BYTES) as usize) };
        let count = self.0.borrow_mut().write(buffer).expect("memory can be written");
        // SAFETY: as in `read`, the plugin always asks for the count.
        unsafe { count_out.write(count as int32) };
        kResultOk
    }

    unsafe fn seek(&self, _: int64, _: int32, _: *mut int64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut int64) -> tresult {
        kNotImplemented
    }
}

/// A parameter's new value, at a sample of a block.
#[derive(Clone, Copy, Default)]
pub struct Point {
    pub id: ParamID,
    pub sample: int32,
    pub value: ParamValue,
}

/// One parameter's queue, which always has one point.
struct Queue(Cell<Point>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0.get().id
    }

    unsafe fn getPointCount(&self) -> int32 {
        1
    }

    unsafe fn getPoint(&self, _: int32, sample_out: *mut int32, value_out: *mut ParamValue) -> tresult {
        let Point { sample, value, .. } = self.0.get();
        // SAFETY: both are the plugin's out-pointers, which VST3 passes as references and so are never null.
        unsafe { (*sample_out, *value_out) = (sample, value) };
        kResultOk
    }

    unsafe fn addPoint(&self, sample: int32, value: ParamValue, _: *mut int32) -> tresult {
        self.0.update(|point| Point { sample, value, ..point });
        kResultOk
    }
}

/// A block's parameter changes, on their way into the plugin or out of it.
pub struct Changes {
    queues: Vec<Option<ComWrapper<Queue>>>,
    used: Cell<usize>,
}

impl Changes {
    /// Changes for the plugin to read. For a point that is None, it is given a null queue.
    pub fn of(points: impl IntoIterator<Item = Option<Point>>) -> ComWrapper<Self> {
        let queues: Vec<_> =
            points.into_iter().map(|point| Some(ComWrapper::new(Queue(point?.into())))).collect();
        ComWrapper::new(Self { used: queues.len().into(), queues })
    }

    /// An empty list, which takes this many points from the plugin without allocating, and refuses the rest.
    #[must_use]
    pub fn with_capacity(capacity: usize) -> ComWrapper<Self> {
        let changes = Self::of(vec![Some(Point::default()); capacity]);
        changes.used.set(0);
        changes
    }

    pub fn points(&self) -> Vec<Point> {
        self.queues[..self.used.get()].iter().flatten().map(|queue| queue.0.get()).collect()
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
        self.queues[index as usize].as_ref().map_or(null_mut(), pointer)
    }

    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        let Some(Some(queue)) = self.queues.get(self.used.get()) else { return null_mut() };
        // SAFETY: VST3 passes `id` as a reference to the plugin's own number.
        queue.0.set(Point { id: unsafe { *id }, ..Point::default() });
        self.used.update(|used| used + 1);
        pointer(queue)
    }
}
