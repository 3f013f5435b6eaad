//! The rude host's calls to the VST3.
//!
//! They break VST3's rules of order and range, but each is made on a counted reference, and each pointer is null or
//! leads to what it is said to.

use std::ptr::{null, null_mut};
use std::sync::Mutex;

use fastrand::Rng;
use fretshift_testkit::vst3::{Changes, Point, Stream, pointer};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper};

use super::blocks::{Block, Message};
use super::{LIBRARY, Plain, Plugin, index, or_null, parameter_id, rate, state, wild, zeroed};
use crate::vst3_host::{context, create, factory_of};
use crate::vst3_objects::*;

#[derive(Default)]
struct Setup {
    rate: Option<f64>,
    is_active: bool,
}

pub struct Vst3 {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    /// They may outlive the plugin.
    views: Mutex<Vec<ComPtr<IPlugView>>>,
    setup: Mutex<Setup>,
}

macro_rules! plain {
    ($($structure:ty),*) => {$(
        // SAFETY: these structures of VST3's hold only numbers, text and raw pointers.
        unsafe impl Plain for $structure {}
    )*};
}

plain! {
    BusInfo, Event, ParameterInfo, ProcessData, ProgramListInfo, RoutingInfo, UnitInfo
}

impl Vst3 {
    fn set_up(&self, rate: f64, most: i32) {
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: most,
            sampleRate: rate,
        };
        // SAFETY: the only pointer is to the local `setup`.
        if unsafe { self.processor.setupProcessing(&raw mut setup) } == kResultOk {
            self.setup.lock().unwrap().rate = Some(rate);
        }
    }

    fn set_active(&self, is_on: bool) {
        self.setup.lock().unwrap().is_active =
            // SAFETY: the call takes only a flag.
            unsafe { self.component.setActive(is_on.into()) } == kResultOk && is_on;
    }

    /// Everything but attaching it to a window.
    fn call_view(&self, random: &mut Rng) {
        let mut views = self.views.lock().unwrap();
        let Some(view) = random.choice(&*views).cloned().filter(|_| random.u8(..5) > 0) else {
            // SAFETY: the plugin does not read the name, and returns null or a counted reference, which `from_raw`
            // takes over.
            return views.extend(unsafe { ComPtr::from_raw(self.controller.createView(null())) });
        };
        let mut area =
            ViewRect { left: index(random), top: index(random), right: index(random), bottom: index(random) };
        // SAFETY: `view` is a counted reference. Each pointer is null, a static C string or the local `area`.
        _ = unsafe {
            match random.u8(..9) {
                0 => view.attached(
                    null_mut(),
                    *random.choice(&[null(), kPlatformTypeX11EmbedWindowID, kPlatformTypeHWND]).unwrap(),
                ),
                1 => view.removed(),
                2 => view.getSize(or_null(&mut area, random)),
                3 => view.onSize(or_null(&mut area, random)),
                4 => view.checkSizeConstraint(or_null(&mut area, random)),
                5 => view.setFrame(null_mut()),
                6 => view.onKeyDown(random.u16(..), random.i16(-2..30), random.i16(..)),
                7 => view
                    .cast::<IPlugViewContentScaleSupport>()
                    .unwrap()
                    .setContentScaleFactor(wild(random) as f32),
                _ => return drop(views.pop()),
            }
        };
    }

    fn ask(&self, random: &mut Rng) -> tresult {
        let (units, mapping) =
            (self.controller.cast::<IUnitInfo>().unwrap(), self.controller.cast::<IMidiMapping>().unwrap());
        let (id, [one, two, three]) = (parameter_id(random), [(); 3].map(|()| index(random)));
        let mut text: Vec<u16> = random
            .choice(["+3", "", "octave up", "NaN", "1e99 %", "F♯"])
            .unwrap()
            .encode_utf16()
            .chain([0xD800, 0].into_iter().skip(random.usize(..2)))
            .collect();
        // SAFETY: each out-pointer is null, or is to a temporary of the right type that lasts for the call. `text` ends
        // with a zero.
        unsafe {
            match random.u8(..15) {
                0 => self.component.getBusInfo(one, two, three, or_null(&mut zeroed(), random)),
                1 => self
                    .component
                    .getRoutingInfo(or_null(&mut zeroed(), random), or_null(&mut zeroed(), random)),
                2 => self.component.activateBus(one, two, three, random.u8(..2)),
                3 => self.processor.getBusArrangement(one, two, or_null(&mut 0, random)),
                4 => (self.processor.getLatencySamples() ^ self.processor.getTailSamples()) as tresult,
                5 => self.controller.getParameterInfo(one, or_null(&mut zeroed(), random)),
                6 => self.controller.getParamStringByValue(id, wild(random), or_null(&mut [0; 128], random)),
                7 => self.controller.getParamValueByString(
                    id,
                    if random.bool() { text.as_mut_ptr() } else { null_mut() },
                    or_null(&mut 0.0, random),
                ),
                8 => {
                    assert!((0.0..=1.0).contains(&self.controller.getParamNormalized(id)));
                    self.controller.normalizedParamToPlain(id, wild(random)) as tresult
                }
                9 => self.controller.plainParamToNormalized(id, 100.0 * wild(random)) as tresult,
                10 => mapping.getMidiControllerAssignment(
                    one,
                    two as i16,
                    random.i16(-2..135),
                    or_null(&mut 0, random),
                ),
                11 => units.getUnitInfo(one, or_null(&mut zeroed(), random)),
                12 => units.getUnitByBus(one, 0, two, three, or_null(&mut 0, random)),
                13 => units.getProgramName(one, two, or_null(&mut [0; 128], random)),
                _ => units.getProgramListInfo(one, or_null(&mut zeroed(), random)),
            }
        }
    }
}

impl Plugin for Vst3 {
    fn create(is_linked: bool) -> Self {
        let factory = if is_linked { fretshift_formats::GetPluginFactory() } else { factory_of(&LIBRARY) };
        // SAFETY: `factory` is a new reference from `GetPluginFactory`, in code that is never unloaded.
        let component = unsafe { create(factory) };
        let (processor, controller) = (component.cast().unwrap(), component.cast().unwrap());
        Self { component, processor, controller, views: Mutex::default(), setup: Mutex::default() }
    }

    fn call(&self, random: &mut Rng) {
        // SAFETY: each pointer is null, or is to an object or an array that is held for the call. An array has the two
        // arrangements that the largest count says, and the plugin counts its own reference to the notices.
        unsafe {
            match random.u8(..20) {
                0 => {
                    let host = ComWrapper::new(Application(random.choice(["Ardour", "Another"]).unwrap()));
                    self.component.initialize(if random.bool() { pointer(&host) } else { null_mut() });
                }
                1 => _ = self.component.terminate(),
                2 => self.set_up(rate(random), index(random)),
                3 | 4 => self.set_active(random.u8(..4) > 0),
                5 => _ = self.processor.setProcessing(random.u8(..2)),
                6 | 7 => {
                    let speakers = [
                        SpeakerArr::kEmpty,
                        SpeakerArr::kMono,
                        SpeakerArr::kMono,
                        SpeakerArr::kStereo,
                        SpeakerArr::kStereo,
                        SpeakerArr::k51,
                    ];
                    let [mut inputs, mut outputs] = [(); 2].map(|()| [*random.choice(&speakers).unwrap(); 2]);
                    let [ins, outs] = [(); 2].map(|()| *random.choice(&[1, 1, 1, 1, 1, 0, 2, -1]).unwrap());
                    self.processor.setBusArrangements(
                        or_null(&mut inputs, random).cast(),
                        ins,
                        or_null(&mut outputs, random).cast(),
                        outs,
                    );
                }
                8 | 9 => _ = self.load(&state(random)),
                10 => {
                    let stream = Stream::of(&[]);
                    assert_eq!(self.component.getState(pointer(&stream)), kResultOk);
                    assert!(self.load(&stream.take()), "it refuses its own state");
                }
                11 => {
                    self.component.setState(null_mut());
                    self.component.getState(null_mut());
                    self.processor.setupProcessing(null_mut());
                    self.processor.process(null_mut());
                }
                12 => {
                    let notices = ComWrapper::new(Notices::default());
                    self.controller.setComponentHandler(if random.u8(..4) > 0 {
                        pointer(&notices)
                    } else {
                        null_mut()
                    });
                }
                13 => _ = self.controller.setParamNormalized(parameter_id(random), wild(random)),
                // The host's own list of programs.
                14 => _ = self.controller.setParamNormalized((1 << 31) - 8, wild(random) / 127.0),
                15 | 16 => self.call_view(random),
                _ => _ = self.ask(random),
            }
        }
    }

    fn process(&self, block: &mut Block, watch: &mut dyn FnMut(&mut dyn FnMut())) {
        let (mut points, mut events, mapping) =
            (Vec::new(), Vec::new(), self.controller.cast::<IMidiMapping>().unwrap());
        for (sample, message) in &block.messages {
            match *message {
                Message::Value(id, value) => points.push(Some(Point { id, sample: *sample, value })),
                Message::Midi([status, first, second]) => {
                    let (controller, value, mut id) = match status >> 4 {
                        0xC => (130, first, 0),
                        0xE => (129, second, 0),
                        _ => (first.into(), second, 0),
                    };
                    // SAFETY: `mapping` is a counted reference, and the out-pointer is to the local `id`.
                    unsafe {
                        mapping.getMidiControllerAssignment(0, (status & 15).into(), controller, &raw mut id)
                    };
                    points.push(Some(Point { id, sample: *sample, value: f64::from(value) / 127.0 }));
                }
                Message::Note { is_on, channel, key, velocity } => {
                    events.push(Some(note(*sample, is_on, channel, key, velocity as f32)))
                }
                Message::Broken(..80) => points.push(None),
                Message::Broken(..160) => events.push(None),
                // Among these is system exclusive data with a null pointer.
                Message::Broken(kind) => events.push(Some(Event { r#type: (kind % 10).into(), ..zeroed() })),
                Message::Modulation(..) | Message::NoModulation | Message::Transport(_) => (),
            }
        }
        let (changes, events, told) =
            (Changes::of(points), ComWrapper::new(Events(events)), Changes::with_capacity(3));
        let [mut inputs, mut outputs] = [&mut block.input, &mut block.output].map(|bus| {
            [AudioBusBuffers {
                numChannels: bus.channels,
                silenceFlags: 0,
                __field0: AudioBusBuffers__type0 { channelBuffers32: bus.list().cast() },
            }; 2]
        });
        let mut context = block.song.as_ref().map(context);
        let mut data = ProcessData {
            symbolicSampleSize: block.is_double.into(),
            numSamples: block.frames,
            numInputs: block.input.buses,
            numOutputs: block.output.buses,
            inputs: if block.input.is_null { null_mut() } else { inputs.as_mut_ptr() },
            outputs: if block.output.is_null { null_mut() } else { outputs.as_mut_ptr() },
            inputParameterChanges: if block.has_input_list { pointer(&changes) } else { null_mut() },
            inputEvents: if block.has_input_list { pointer(&events) } else { null_mut() },
            outputParameterChanges: if block.has_output_list { pointer(&told) } else { null_mut() },
            processContext: context.as_mut().map_or(null_mut(), std::ptr::from_mut),
            ..zeroed()
        };
        // The host's objects ask which thread they are on, and the first answer allocates.
        drop(std::thread::current());
        // SAFETY: each of the block's pointers is null or leads to a local. There are two buses each way, which is the
        // most that is claimed, and `Block` has the channels and frames that it says.
        watch(&mut || assert_eq!(unsafe { self.processor.process(&raw mut data) }, kResultOk));
    }

    fn load(&self, json: &[u8]) -> bool {
        // SAFETY: the stream is a temporary that outlives the call.
        unsafe { self.component.setState(pointer(&Stream::of(json))) == kResultOk }
    }

    fn active_rate(&self) -> Option<f64> {
        let setup = self.setup.lock().unwrap();
        setup.rate.filter(|_| setup.is_active)
    }

    fn restart(&self, rate: f64) {
        self.set_active(false);
        self.set_up(rate, 1 << 16);
        self.set_active(true);
        // SAFETY: the call takes only a flag.
        unsafe { self.processor.setProcessing(1) };
    }

    fn channels(&self, is_input: bool) -> usize {
        let (direction, mut speakers) = (if is_input { 0 } else { 1 }, 0);
        // SAFETY: the out-pointer is to the local `speakers`.
        assert_eq!(unsafe { self.processor.getBusArrangement(direction, 0, &raw mut speakers) }, kResultOk);
        speakers.count_ones() as usize
    }

    fn latency(&self) -> usize {
        // SAFETY: the call takes no argument.
        unsafe { self.processor.getLatencySamples() as usize }
    }
}
