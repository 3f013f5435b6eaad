//! One VST3 plugin: the framework's, with a latency and a tail that follow Response at once.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fretshift_dsp::{Choice, Response};
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::IInfoListenerTrait;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};

use crate::control::{CONTROLS, Control};
use crate::export::Delay;
use crate::lock;
use crate::plugin::Fretshift;

pub struct Instance {
    framework: Wrapper<Fretshift>,
    response_id: ParamID,
    /// The latency and the tail of each response at the host's rate. Some hosts ask on the audio thread.
    delays: [[AtomicU32; 2]; Response::ALL.len()],
    /// The audio thread never takes this lock.
    host: Mutex<Option<ComPtr<IComponentHandler>>>,
}

impl Class for Instance {
    type Interfaces = <Wrapper<Fretshift> as Class>::Interfaces;
}

// SAFETY, for this file: the framework gets the host's arguments as they came.

impl Instance {
    pub fn new() -> Self {
        let framework = Wrapper::new();
        let index =
            CONTROLS.element_offset(Control::of("response")).expect("controls exist only in the table");
        // SAFETY: all zeros is a valid description.
        let mut response: ParameterInfo = unsafe { std::mem::zeroed() };
        unsafe { framework.getParameterInfo(index as int32, &raw mut response) };
        Self { framework, response_id: response.id, delays: Default::default(), host: Mutex::new(None) }
    }

    fn delay(&self) -> Delay {
        let value = unsafe { self.framework.getParamNormalized(self.response_id) };
        let last = self.delays.len() - 1;
        let [latency, tail] = &self.delays[last.min((value * last as f64).round() as usize)];
        Delay { latency: latency.load(Relaxed), tail: tail.load(Relaxed) }
    }
}

/// Leaves these methods of an interface to the framework.
macro_rules! pass_on {
    ($interface:ident: $($method:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {
        $(unsafe fn $method(&self, $($argument: $type),*) -> $result {
            unsafe { $interface::$method(&self.framework, $($argument),*) }
        })*
    };
}

impl IAudioProcessorTrait for Instance {
    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        if let Some(setup) = unsafe { setup.as_ref() } {
            for ([latency, tail], &response) in self.delays.iter().zip(Response::ALL) {
                let delay = Delay::of(setup.sampleRate, response);
                latency.store(delay.latency, Relaxed);
                tail.store(delay.tail, Relaxed);
            }
        }
        unsafe { self.framework.setupProcessing(setup) }
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.delay().latency
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.delay().tail
    }

    pass_on! { IAudioProcessorTrait:
        setBusArrangements(inputs: *mut SpeakerArrangement, input_count: int32, outputs: *mut SpeakerArrangement, output_count: int32) -> tresult;
        getBusArrangement(direction: BusDirection, index: int32, speakers: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
        setProcessing(is_on: TBool) -> tresult;
        process(data: *mut ProcessData) -> tresult;
    }
}

impl IComponentTrait for Instance {
    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        let before = self.delay().latency;
        let result = unsafe { IComponentTrait::setState(&self.framework, state) };
        let host = lock(&self.host).clone();
        if let Some(host) = host.filter(|_| self.delay().latency != before) {
            unsafe { host.restartComponent(RestartFlags_::kLatencyChanged) };
        }
        result
    }

    pass_on! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
        getBusInfo(media: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: int32, is_on: TBool) -> tresult;
        setActive(is_on: TBool) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }
}

impl IEditControllerTrait for Instance {
    unsafe fn setComponentHandler(&self, host: *mut IComponentHandler) -> tresult {
        *lock(&self.host) = unsafe { ComRef::from_raw(host) }.map(|host| host.to_com_ptr());
        unsafe { self.framework.setComponentHandler(host) }
    }

    pass_on! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParameterInfo(index: int32, info: *mut ParameterInfo) -> tresult;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    }
}

impl IPluginBaseTrait for Instance {
    pass_on! { IPluginBaseTrait:
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    }
}

impl IMidiMappingTrait for Instance {
    pass_on! { IMidiMappingTrait:
        getMidiControllerAssignment(bus: int32, channel: int16, controller: CtrlNumber, id: *mut ParamID) -> tresult;
    }
}

impl INoteExpressionControllerTrait for Instance {
    pass_on! { INoteExpressionControllerTrait:
        getNoteExpressionCount(bus: int32, channel: int16) -> int32;
        getNoteExpressionInfo(bus: int32, channel: int16, index: int32, info: *mut NoteExpressionTypeInfo) -> tresult;
        getNoteExpressionStringByValue(bus: int32, channel: int16, id: NoteExpressionTypeID, value: NoteExpressionValue, text: *mut String128) -> tresult;
        getNoteExpressionValueByString(bus: int32, channel: int16, id: NoteExpressionTypeID, text: *const TChar, value: *mut NoteExpressionValue) -> tresult;
    }
}

impl IProcessContextRequirementsTrait for Instance {
    pass_on! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

impl IUnitInfoTrait for Instance {
    pass_on! { IUnitInfoTrait:
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(media: MediaType, direction: BusDirection, bus: int32, channel: int32, unit: *mut UnitID) -> tresult;
        setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}

impl IInfoListenerTrait for Instance {
    pass_on! { IInfoListenerTrait:
        setChannelContextInfos(list: *mut IAttributeList) -> tresult;
    }
}
