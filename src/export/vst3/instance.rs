//! One VST3 plugin: the framework's, with some of its answers replaced.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::IInfoListenerTrait;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};

use super::programs::{self, Programs};
use crate::control::CONTROLS;
use crate::foot::SetList;
use crate::lock;
use crate::params::HostParams;
use crate::plugin::Fretshift;

pub struct Instance {
    framework: Wrapper<Fretshift>,
    params: Arc<HostParams>,
    /// Each parameter's id, by its place.
    ids: Vec<ParamID>,
    programs: Programs,
    /// Its bits. Some hosts ask for the latency and the tail on the audio thread.
    sample_rate: AtomicU64,
    /// The audio thread never takes this lock.
    host: Arc<Mutex<Option<ComPtr<IComponentHandler>>>>,
}

impl Class for Instance {
    type Interfaces = <Wrapper<Fretshift> as Class>::Interfaces;
}

// SAFETY, for this file: the framework gets the host's arguments as they came.

impl Instance {
    pub fn new() -> Self {
        let (params, framework) = HostParams::shared_with(Wrapper::<Fretshift>::new);
        let id = |place: usize| {
            // SAFETY: all zeros is a valid description.
            let mut info: ParameterInfo = unsafe { std::mem::zeroed() };
            unsafe { framework.getParameterInfo(place as int32, &raw mut info) };
            info.id
        };
        let (ids, programs) = ((0..CONTROLS.len()).map(id).collect(), Programs::new(&framework));
        let host = Arc::new(Mutex::new(None::<ComPtr<IComponentHandler>>));
        let known_host = host.clone();
        params.foot.on_edit(move |has_new_set_list| {
            let Some(host) = lock(&known_host).clone() else { return };
            host.cast::<IComponentHandler2>().inspect(|host| _ = unsafe { host.setDirty(1) });
            if has_new_set_list {
                programs::announce_list(&host);
            }
        });
        Self { framework, params, ids, programs, sample_rate: 0.into(), host }
    }

    fn sample_rate(&self) -> f64 {
        f64::from_bits(self.sample_rate.load(Relaxed))
    }

    fn latency(&self) -> u32 {
        crate::export::latency(self.sample_rate(), self.params.patch().response)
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
            self.sample_rate.store(setup.sampleRate.to_bits(), Relaxed);
        }
        unsafe { self.framework.setupProcessing(setup) }
    }

    unsafe fn process(&self, block: *mut ProcessData) -> tresult {
        let result = unsafe { self.framework.process(block) };
        let Some(block) = (unsafe { block.as_ref() }) else { return result };
        self.params.announce(|place| unsafe {
            let (id, mut index) = (self.ids[place], 0);
            let changes = ComRef::from_raw(block.outputParameterChanges);
            let points = changes.and_then(|changes| {
                ComRef::from_raw(changes.addParameterData(&raw const id, &raw mut index))
            });
            if let Some(points) = points {
                points.addPoint(
                    (block.numSamples - 1).max(0),
                    self.framework.getParamNormalized(id),
                    &raw mut index,
                );
            }
        });
        result
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.latency()
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.params.tail(self.sample_rate())
    }

    pass_on! { IAudioProcessorTrait:
        setBusArrangements(inputs: *mut SpeakerArrangement, input_count: int32, outputs: *mut SpeakerArrangement, output_count: int32) -> tresult;
        getBusArrangement(direction: BusDirection, index: int32, speakers: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
        setProcessing(is_on: TBool) -> tresult;
    }
}

impl IComponentTrait for Instance {
    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        let (before, set_list) = (self.latency(), self.params.foot.get().set_list);
        let result = unsafe { IComponentTrait::setState(&self.framework, state) };
        let host = lock(&self.host).clone();
        host.iter().filter(|_| self.params.foot.get().set_list != set_list).for_each(programs::announce_list);
        if let Some(host) = host.filter(|_| self.latency() != before) {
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

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        let result = unsafe { self.framework.getParameterInfo(index, info) };
        if let Some(info) = unsafe { info.as_mut() }.filter(|_| result == kResultOk) {
            self.programs.describe(info);
        }
        result
    }

    unsafe fn getParamStringByValue(&self, id: ParamID, value: ParamValue, text: *mut String128) -> tresult {
        if id == self.programs.hosts_own {
            return unsafe {
                self.getProgramName(programs::LIST_ID, programs::place_of(value) as int32, text)
            };
        }
        unsafe { self.framework.getParamStringByValue(id, value, text) }
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, value: ParamValue) -> ParamValue {
        if id == self.programs.hosts_own {
            return programs::place_of(value) as f64;
        }
        unsafe { self.framework.normalizedParamToPlain(id, value) }
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        if id == self.programs.hosts_own {
            return programs::value_of(value as usize);
        }
        unsafe { self.framework.plainParamToNormalized(id, value) }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        if id == self.programs.hosts_own {
            return programs::value_of(self.params.foot.place().unwrap_or(0));
        }
        unsafe { self.framework.getParamNormalized(id) }
    }

    pass_on! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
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
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        channel: int16,
        controller: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        let Some(carrier) = Programs::carrier(channel, controller) else { return kResultFalse };
        unsafe { self.framework.getMidiControllerAssignment(bus, channel, carrier, id) }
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
    /// The controls are in no groups, so the root is the only unit.
    unsafe fn getUnitCount(&self) -> int32 {
        1
    }

    unsafe fn getUnitInfo(&self, index: int32, info: *mut UnitInfo) -> tresult {
        let Some(info) = unsafe { info.as_mut() }.filter(|_| index == 0) else { return kInvalidArgument };
        programs::describe_root(info);
        kResultOk
    }

    unsafe fn getUnitByBus(
        &self,
        _: MediaType,
        _: BusDirection,
        _: int32,
        _: int32,
        unit: *mut UnitID,
    ) -> tresult {
        let Some(unit) = (unsafe { unit.as_mut() }) else { return kInvalidArgument };
        *unit = kRootUnitId;
        kResultOk
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        1
    }

    unsafe fn getProgramListInfo(&self, index: int32, info: *mut ProgramListInfo) -> tresult {
        let Some(info) = unsafe { info.as_mut() }.filter(|_| index == 0) else { return kInvalidArgument };
        programs::describe_list(info);
        kResultOk
    }

    unsafe fn getProgramName(&self, list: ProgramListID, index: int32, name: *mut String128) -> tresult {
        let is_listed = list == programs::LIST_ID && (0..SetList::MOST_SLOTS as int32).contains(&index);
        let Some(name) = unsafe { name.as_mut() }.filter(|_| is_listed) else { return kInvalidArgument };
        programs::write_name(&self.params.foot, index as usize, name);
        kResultOk
    }

    pass_on! { IUnitInfoTrait:
        getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}

impl IInfoListenerTrait for Instance {
    pass_on! { IInfoListenerTrait:
        setChannelContextInfos(list: *mut IAttributeList) -> tresult;
    }
}
