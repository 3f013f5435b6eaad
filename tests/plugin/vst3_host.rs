//! As much of a VST3 host as the tests need: mono, at the tests' rate.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::null_mut;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper, Interface};

use crate::RATE;

// SAFETY, for this file: every call follows VST3's rules, with pointers that outlive it.

/// What the plugin has told the host.
#[derive(Default)]
pub struct Notices {
    pub latency_changed: Cell<bool>,
    /// Each beginning and end of an edit, as a bracket. The editor's thread writes them.
    pub edits: std::sync::Mutex<String>,
}

impl Class for Notices {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for Notices {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.edits.lock().unwrap().push('(');
        kResultOk
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.edits.lock().unwrap().push(')');
        kResultOk
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.latency_changed.update(|changed| changed || flags & RestartFlags_::kLatencyChanged != 0);
        kResultOk
    }
}

/// Saved state, to be read once.
struct Stream(RefCell<std::io::Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: int32, read: *mut int32) -> tresult {
        let mut bytes = vec![0; length as usize];
        let count = std::io::Read::read(&mut *self.0.borrow_mut(), &mut bytes).unwrap();
        unsafe {
            buffer.cast::<u8>().copy_from(bytes.as_ptr(), count);
            *read = count as int32;
        }
        kResultOk
    }

    unsafe fn write(&self, _: *mut c_void, _: int32, _: *mut int32) -> tresult {
        kNotImplemented
    }

    unsafe fn seek(&self, offset: int64, origin: int32, position: *mut int64) -> tresult {
        let mut cursor = self.0.borrow_mut();
        let origins = [0, cursor.position(), cursor.get_ref().len() as u64];
        cursor.set_position(origins[origin as usize].saturating_add_signed(offset));
        drop(cursor);
        unsafe { self.tell(position) }
    }

    unsafe fn tell(&self, position: *mut int64) -> tresult {
        if !position.is_null() {
            unsafe { *position = self.0.borrow().position() as int64 };
        }
        kResultOk
    }
}

/// One key going down.
struct KeyDown(i16);

impl Class for KeyDown {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for KeyDown {
    unsafe fn getEventCount(&self) -> int32 {
        1
    }

    unsafe fn getEvent(&self, _: int32, place: *mut Event) -> tresult {
        let mut event: Event = unsafe { std::mem::zeroed() };
        event.r#type = Event_::EventTypes_::kNoteOnEvent as u16;
        event.__field0.noteOn =
            NoteOnEvent { channel: 0, pitch: self.0, tuning: 0.0, velocity: 1.0, length: 0, noteId: -1 };
        unsafe { place.write(event) };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

/// One parameter's one point, on its way in or out.
#[derive(Default)]
struct Point(Cell<(ParamID, ParamValue)>);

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
        unsafe { (*sample, *value) = (0, self.0.get().1) };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, value: ParamValue, _: *mut int32) -> tresult {
        self.0.update(|(id, _)| (id, value));
        kResultOk
    }
}

#[derive(Default)]
struct Changes(RefCell<Vec<ComWrapper<Point>>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.borrow().len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        self.0.borrow()[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        self.0.borrow_mut().push(ComWrapper::new(Point(Cell::new((unsafe { *id }, 0.0)))));
        unsafe { self.getParameterData(self.getParameterCount() - 1) }
    }
}

pub struct Vst3Host {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    pub notices: ComWrapper<Notices>,
    /// Parameters for the next block, and those that the last one gave back.
    changes: [ComWrapper<Changes>; 2],
    /// Last, so that it is unloaded last.
    _library: libloading::Library,
}

impl Vst3Host {
    /// Loads the plugin and starts it. The CLAP's file is the VST3's library too.
    pub fn load() -> Self {
        unsafe {
            let library = libloading::Library::new(fretshift_rig::built_clap()).unwrap();
            let factory = library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(factory.unwrap()()).unwrap();
            let (mut class, mut instance): (PClassInfo, _) = (std::mem::zeroed(), null_mut());
            assert_eq!(factory.getClassInfo(0, &raw mut class), kResultOk);
            factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &raw mut instance);
            let component = ComPtr::<IComponent>::from_raw(instance.cast()).unwrap();
            let host = Self {
                processor: component.cast().unwrap(),
                controller: component.cast().unwrap(),
                component,
                notices: ComWrapper::new(Notices::default()),
                changes: [(); 2].map(|()| ComWrapper::new(Changes::default())),
                _library: library,
            };
            assert_eq!(host.component.initialize(null_mut()), kResultOk);
            host.controller.setComponentHandler(host.notices.as_com_ref().unwrap().as_ptr());
            let [mut input, mut output] = [SpeakerArr::kMono; 2];
            assert_eq!(host.processor.setBusArrangements(&raw mut input, 1, &raw mut output, 1), kResultOk);
            let mut setup = ProcessSetup {
                processMode: 0,
                symbolicSampleSize: 0,
                maxSamplesPerBlock: 1 << 16,
                sampleRate: RATE,
            };
            assert_eq!(host.processor.setupProcessing(&raw mut setup), kResultOk);
            host.restart();
            host.notices.latency_changed.set(false);
            host
        }
    }

    pub fn restart(&self) {
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            assert_eq!(self.component.setActive(1), kResultOk);
            self.processor.setProcessing(1);
        }
    }

    /// Loads state with these parameters, given as JSON.
    pub fn restore(&self, params: &str) {
        self.restore_with_feet(params, "");
    }

    pub fn restore_with_feet(&self, params: &str, foot_control: &str) {
        let json = format!(r#"{{"params":{{{params}}},"fields":{{"foot_control":{foot_control:?}}}}}"#);
        let stream = ComWrapper::new(Stream(RefCell::new(std::io::Cursor::new(json.into_bytes()))));
        assert_eq!(unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) }, kResultOk);
    }

    /// Sets a parameter in the next block.
    pub fn automate(&self, id: ParamID, value: ParamValue) {
        self.changes[0].0.borrow_mut().push(ComWrapper::new(Point(Cell::new((id, value)))));
    }

    /// The parameter that the plugin wants this controller sent to.
    pub fn assignment(&self, channel: i16, controller: i16) -> Option<ParamID> {
        let (mapping, mut id) = (self.controller.cast::<IMidiMapping>().unwrap(), 0);
        (unsafe { mapping.getMidiControllerAssignment(0, channel, controller, &raw mut id) } == kResultOk)
            .then_some(id)
    }

    pub fn parameters(&self) -> Vec<ParameterInfo> {
        let describe = |index| unsafe {
            let mut info = std::mem::zeroed();
            self.controller.getParameterInfo(index, &raw mut info);
            info
        };
        (0..unsafe { self.controller.getParameterCount() }).map(describe).collect()
    }

    pub fn text(&self, id: ParamID, value: ParamValue) -> String {
        let mut text = [0; 128];
        unsafe { self.controller.getParamStringByValue(id, value, &raw mut text) };
        String::from_utf16_lossy(&text).trim_end_matches('\0').to_owned()
    }

    /// The values that the plugin gave back with the last block, as text.
    pub fn told(&self) -> Vec<String> {
        self.changes[1]
            .0
            .borrow()
            .iter()
            .map(|point| point.0.get())
            .map(|(id, value)| self.text(id, value))
            .collect()
    }

    pub fn latency_and_tail(&self) -> [usize; 2] {
        unsafe { [self.processor.getLatencySamples(), self.processor.getTailSamples()].map(|n| n as usize) }
    }

    /// Plays one block, with a key going down at its start if one is given.
    pub fn play(&self, input: &[f32], key: Option<i16>) -> Vec<f32> {
        let (mut audio, key) = (input.to_vec(), key.map(|key| ComWrapper::new(KeyDown(key))));
        let mut channel = audio.as_mut_ptr();
        let mut buses = [AudioBusBuffers {
            numChannels: 1,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: &raw mut channel },
        }; 2];
        let mut block = ProcessData {
            numSamples: input.len() as int32,
            numInputs: 1,
            numOutputs: 1,
            inputs: &raw mut buses[0],
            outputs: &raw mut buses[1],
            inputEvents: key.as_ref().map_or(null_mut(), |key| key.as_com_ref().unwrap().as_ptr()),
            inputParameterChanges: self.changes[0].as_com_ref().unwrap().as_ptr(),
            outputParameterChanges: self.changes[1].as_com_ref().unwrap().as_ptr(),
            ..unsafe { std::mem::zeroed() }
        };
        self.changes[1].0.take();
        assert_eq!(unsafe { self.processor.process(&raw mut block) }, kResultOk);
        self.changes[0].0.take();
        audio
    }
}

impl Drop for Vst3Host {
    fn drop(&mut self) {
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}
