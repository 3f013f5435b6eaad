//! As much of a VST3 host as the tests need: mono, at the tests' rate.
//!
//! The bindings make every call to a plugin `unsafe`. A [`Vst3Host`] holds a counted reference to each interface that
//! it calls, and the library that they are in, so each call has only its own arguments to answer for.

use std::cell::{Cell, RefCell};
use std::ptr::null_mut;

use fretshift_testkit::host::Song;
use fretshift_testkit::vst3::{Changes, Point, Stream, pointer};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use crate::RATE;
use crate::vst3_objects::*;

pub const PROGRAM_CHANGE: i16 = 130;

pub fn factory_of(library: &libloading::Library) -> *mut IPluginFactory {
    // SAFETY: this is the signature that VST3 gives `GetPluginFactory`, and it is called while `library` is borrowed.
    unsafe { library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory") }.unwrap()()
}

/// # Safety
/// `factory` is a counted reference from `GetPluginFactory`, which this takes over, and its library outlives the plugin.
pub unsafe fn create(factory: *mut IPluginFactory) -> ComPtr<IComponent> {
    // SAFETY: the caller vouches for `factory`. A `PClassInfo` may be zeroed, both out-pointers are to locals, and
    // `instance` is then null or a counted reference to the interface that was asked for.
    unsafe {
        let factory = ComPtr::from_raw(factory).unwrap();
        let (mut class, mut instance): (PClassInfo, _) = (std::mem::zeroed(), null_mut());
        assert_eq!(factory.getClassInfo(0, &raw mut class), kResultOk);
        factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &raw mut instance);
        ComPtr::from_raw(instance.cast()).unwrap()
    }
}

pub fn context(song: &Song) -> ProcessContext {
    use ProcessContext_::StatesAndFlags_::*;
    // SAFETY: a `ProcessContext` is only numbers, so all zeros is valid.
    let mut context: ProcessContext = unsafe { std::mem::zeroed() };
    let flags = [
        (true, kTempoValid | kProjectTimeMusicValid),
        (song.playing, kPlaying),
        (song.loop_beats.is_some(), kCycleActive | kCycleValid),
    ];
    context.state = flags.iter().filter(|(is_so, _)| *is_so).fold(0, |state, (_, flag)| state | flag) as _;
    (context.tempo, context.projectTimeMusic) = (song.bpm, song.beat);
    (context.cycleStartMusic, context.cycleEndMusic) = song.loop_beats.unwrap_or_default();
    context
}

fn text_of(units: &[TChar]) -> String {
    String::from_utf16_lossy(units).trim_end_matches('\0').to_owned()
}

pub struct Vst3Host {
    pub component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    pub notices: ComWrapper<Notices>,
    pub song: Cell<Option<Song>>,
    /// Parameters for the next block, and those that the last one gave back.
    changes: RefCell<Vec<Point>>,
    told: RefCell<Vec<Point>>,
    /// Last, so that it is unloaded last.
    _library: libloading::Library,
}

impl Vst3Host {
    pub fn load() -> Self {
        Self::load_as("Fretshift's tests")
    }

    /// Loads the plugin and starts it, in a host of this name. The CLAP's file is the VST3's library too.
    pub fn load_as(name: &'static str) -> Self {
        // SAFETY: the library is this project's own, and `host` unloads it after its references to the plugin. The
        // application lives through `initialize`, the plugin counts its own reference to the notices, and the
        // arrangements are locals.
        unsafe {
            let library = libloading::Library::new(fretshift_testkit::built_clap()).unwrap();
            let component = create(factory_of(&library));
            let host = Self {
                processor: component.cast().unwrap(),
                controller: component.cast().unwrap(),
                component,
                notices: ComWrapper::new(Notices::default()),
                song: None.into(),
                changes: RefCell::default(),
                told: RefCell::default(),
                _library: library,
            };
            assert_eq!(host.component.initialize(pointer(&ComWrapper::new(Application(name)))), kResultOk);
            host.controller.setComponentHandler(pointer(&host.notices));
            let [mut input, mut output] = [SpeakerArr::kMono; 2];
            assert_eq!(host.processor.setBusArrangements(&raw mut input, 1, &raw mut output, 1), kResultOk);
            host.restart_at(RATE);
            host
        }
    }

    pub fn restart(&self) {
        self.restart_at(RATE);
    }

    pub fn restart_at(&self, rate: f64) {
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: 1 << 16,
            sampleRate: rate,
        };
        // SAFETY: the only pointer is to the local `setup`.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            assert_eq!(self.processor.setupProcessing(&raw mut setup), kResultOk);
            assert_eq!(self.component.setActive(1), kResultOk);
            self.processor.setProcessing(1);
        }
    }

    /// Loads state with these parameters, given as JSON.
    pub fn restore(&self, params: &str) {
        self.restore_with_feet(params, "");
    }

    pub fn restore_with_feet(&self, params: &str, foot_control: &str) {
        self.restore_json(&format!(
            r#"{{"params":{{{params}}},"fields":{{"foot_control":{foot_control:?}}}}}"#
        ));
    }

    pub fn restore_json(&self, json: &str) {
        // SAFETY: the stream is a temporary that lasts to the end of the statement, and the plugin does not keep it.
        assert_eq!(unsafe { self.component.setState(pointer(&Stream::of(json.as_bytes()))) }, kResultOk);
    }

    pub fn save(&self) -> String {
        let stream = Stream::of(&[]);
        // SAFETY: `stream` is held until after the call.
        assert_eq!(unsafe { self.component.getState(pointer(&stream)) }, kResultOk);
        String::from_utf8(stream.take()).unwrap()
    }

    /// Sets a parameter at the start of the next block.
    pub fn automate(&self, id: ParamID, value: ParamValue) {
        self.automate_at(0, id, value);
    }

    pub fn automate_at(&self, sample: usize, id: ParamID, value: ParamValue) {
        self.changes.borrow_mut().push(Point { id, sample: sample as int32, value });
    }

    /// Sets a parameter outside any block.
    pub fn set(&self, id: ParamID, value: ParamValue) {
        // SAFETY: the call takes only numbers, and the plugin checks both.
        assert_eq!(unsafe { self.controller.setParamNormalized(id, value) }, kResultOk);
    }

    pub fn get(&self, id: ParamID) -> ParamValue {
        // SAFETY: the call takes only an id, which the plugin checks.
        unsafe { self.controller.getParamNormalized(id) }
    }

    /// The parameter that the plugin wants this controller sent to.
    pub fn assignment(&self, channel: i16, controller: i16) -> Option<ParamID> {
        let (mapping, mut id) = (self.controller.cast::<IMidiMapping>().unwrap(), 0);
        // SAFETY: `mapping` is a counted reference, and the out-pointer is to the local `id`.
        (unsafe { mapping.getMidiControllerAssignment(0, channel, controller, &raw mut id) } == kResultOk)
            .then_some(id)
    }

    /// Sends a controller on the first channel, at this sample of the next block.
    pub fn control_change(&self, sample: usize, controller: i16, value: u8) {
        self.automate_at(sample, self.assignment(0, controller).unwrap(), f64::from(value) / 127.0);
    }

    pub fn parameters(&self) -> Vec<ParameterInfo> {
        // SAFETY: a `ParameterInfo` is numbers and text, so it may be zeroed, and the out-pointer is to that local.
        let describe = |index| unsafe {
            let mut info = std::mem::zeroed();
            assert_eq!(self.controller.getParameterInfo(index, &raw mut info), kResultOk);
            info
        };
        // SAFETY: the call takes no argument.
        (0..unsafe { self.controller.getParameterCount() }).map(describe).collect()
    }

    pub fn id(&self, name: &str) -> ParamID {
        self.parameters().into_iter().find(|info| text_of(&info.title) == name).unwrap().id
    }

    /// The parameter through which a host picks the programs of this unit.
    pub fn program_of(&self, unit: UnitID) -> ParameterInfo {
        let is_program =
            |info: &ParameterInfo| info.flags & ParameterInfo_::ParameterFlags_::kIsProgramChange != 0;
        self.parameters().into_iter().find(|info| is_program(info) && info.unitId == unit).unwrap()
    }

    pub fn program_names(&self) -> Vec<String> {
        // SAFETY: `units` is a counted reference. `list` may be zeroed, and it and each `name` are locals of the types
        // that VST3 asks for.
        unsafe {
            let (units, mut list) =
                (self.controller.cast::<IUnitInfo>().unwrap(), std::mem::zeroed::<ProgramListInfo>());
            assert_eq!(units.getProgramListInfo(0, &raw mut list), kResultOk);
            let name = |index| {
                let mut name = [0; 128];
                assert_eq!(units.getProgramName(list.id, index, &raw mut name), kResultOk);
                text_of(&name)
            };
            (0..list.programCount).map(name).collect()
        }
    }

    pub fn text(&self, id: ParamID, value: ParamValue) -> String {
        let mut text = [0; 128];
        // SAFETY: `text` is a local of the 128 units that the plugin may fill.
        unsafe { self.controller.getParamStringByValue(id, value, &raw mut text) };
        text_of(&text)
    }

    /// What the host shows for a parameter.
    pub fn shown(&self, name: &str) -> String {
        self.text(self.id(name), self.get(self.id(name)))
    }

    /// The values that the plugin gave back with the last block, as text.
    pub fn told(&self) -> Vec<String> {
        self.told.borrow().iter().map(|point| self.text(point.id, point.value)).collect()
    }

    pub fn latency(&self) -> usize {
        // SAFETY: the call takes no argument, and returns a number.
        unsafe { self.processor.getLatencySamples() as usize }
    }

    pub fn tail(&self) -> usize {
        // SAFETY: as in `latency`.
        unsafe { self.processor.getTailSamples() as usize }
    }

    /// Plays one block, with a key going down at its start if one is given.
    pub fn play(&self, input: &[f32], key: Option<i16>) -> Vec<f32> {
        let mut audio = input.to_vec();
        let mut channel = audio.as_mut_ptr();
        let bus = AudioBusBuffers {
            numChannels: 1,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: &raw mut channel },
        };
        // SAFETY: the bus lists one channel, which is `audio`, and the block is as long as that.
        unsafe { self.play_buses(input.len(), &mut [bus], &mut [bus], key) };
        audio
    }

    /// # Safety
    /// Each bus lists as many channels as it counts, and each channel is null or has this many frames.
    pub unsafe fn play_buses(
        &self,
        frames: usize,
        inputs: &mut [AudioBusBuffers],
        outputs: &mut [AudioBusBuffers],
        key: Option<i16>,
    ) {
        let notes =
            ComWrapper::new(Events(key.map(|key| Some(note(0, true, 0, key, 1.0))).into_iter().collect()));
        let (changes, told) =
            (Changes::of(self.changes.take().into_iter().map(Some)), Changes::with_capacity(128));
        let mut context = self.song.get().as_ref().map(context);
        let mut block = ProcessData {
            numSamples: frames as int32,
            numInputs: inputs.len() as int32,
            numOutputs: outputs.len() as int32,
            inputs: inputs.as_mut_ptr(),
            outputs: outputs.as_mut_ptr(),
            inputEvents: pointer(&notes),
            inputParameterChanges: pointer(&changes),
            outputParameterChanges: pointer(&told),
            processContext: context.as_mut().map_or(null_mut(), std::ptr::from_mut),
            // SAFETY: a `ProcessData` is numbers and raw pointers. The zeros that remain mean real time and 32-bit
            // samples.
            ..unsafe { std::mem::zeroed() }
        };
        // SAFETY: the caller vouches for the buses, and the lists and the context are locals that outlive the call.
        assert_eq!(unsafe { self.processor.process(&raw mut block) }, kResultOk);
        self.told.replace(told.points());
        self.song.update(|song| {
            song.map(|mut song| {
                song.advance(frames as f64 / RATE);
                song
            })
        });
    }
}

impl Drop for Vst3Host {
    fn drop(&mut self) {
        // SAFETY: these calls take no pointer, and the library is unloaded only after them.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}
