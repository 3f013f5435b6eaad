//! What a VST3 host hands to a plugin. In each method, the standard vouches for the plugin's pointers.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::ptr::null_mut;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef, ComWrapper, Interface};

use crate::frame::Frame;

/// It is valid for as long as the object is held.
pub fn pointer<I: Interface>(object: &ComWrapper<impl Class>) -> *mut I {
    object.as_com_ref::<I>().map_or(null_mut(), |object| object.as_ptr())
}

/// Gives an answer through a pointer that may be null.
unsafe fn answer<T>(place: *mut T, value: std::io::Result<T>) -> tresult {
    let Ok(value) = value else { return kResultFalse };
    if !place.is_null() {
        unsafe { place.write(value) };
    }
    kResultOk
}

/// Saved state.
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
    unsafe fn read(&self, buffer: *mut c_void, length: i32, done: *mut i32) -> tresult {
        let bytes = unsafe { std::slice::from_raw_parts_mut(buffer.cast(), length as usize) };
        unsafe { answer(done, self.0.borrow_mut().read(bytes).map(|count| count as i32)) }
    }

    unsafe fn write(&self, buffer: *mut c_void, length: i32, done: *mut i32) -> tresult {
        let bytes = unsafe { std::slice::from_raw_parts(buffer.cast(), length as usize) };
        unsafe { answer(done, self.0.borrow_mut().write(bytes).map(|count| count as i32)) }
    }

    unsafe fn seek(&self, offset: i64, from: i32, reached: *mut i64) -> tresult {
        let to = match from {
            0 => SeekFrom::Start(offset as u64),
            1 => SeekFrom::Current(offset),
            _ => SeekFrom::End(offset),
        };
        unsafe { answer(reached, self.0.borrow_mut().seek(to).map(|position| position as i64)) }
    }

    unsafe fn tell(&self, position: *mut i64) -> tresult {
        unsafe { answer(position, Ok(self.0.borrow().position() as i64)) }
    }
}

/// One parameter's new value, at the start of a block.
pub struct Change {
    pub id: ParamID,
    pub value: ParamValue,
}

impl Class for Change {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Change {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id
    }

    unsafe fn getPointCount(&self) -> i32 {
        1
    }

    unsafe fn getPoint(&self, _: i32, sample: *mut i32, value: *mut ParamValue) -> tresult {
        unsafe { answer(sample, Ok(0)) | answer(value, Ok(self.value)) }
    }

    unsafe fn addPoint(&self, _: i32, _: ParamValue, _: *mut i32) -> tresult {
        kNotImplemented
    }
}

pub struct Changes(pub Vec<ComWrapper<Change>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.0.get(index as usize).map_or(null_mut(), pointer)
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut i32) -> *mut IParamValueQueue {
        null_mut()
    }
}

/// Grants an editor the size that it asks for.
pub struct ViewFrame(pub Frame);

pub fn size(area: ViewRect) -> [i32; 2] {
    [area.right - area.left, area.bottom - area.top]
}

impl Class for ViewFrame {
    type Interfaces = (IPlugFrame,);
}

impl IPlugFrameTrait for ViewFrame {
    unsafe fn resizeView(&self, view: *mut IPlugView, area: *mut ViewRect) -> tresult {
        unsafe {
            self.0.resize(size(*area));
            ComRef::from_raw(view).map_or(kInvalidArgument, |view| view.onSize(area))
        }
    }
}
