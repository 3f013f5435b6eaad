//! The VST3's life, its buses and its saved state.

use std::sync::atomic::Ordering::Relaxed;

use fretshift_dsp::{Choice, Response};
use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::instance::Instance;
use super::{answer, write_wide, yes_or_no};
use crate::{describe, read_stream, write_stream};
use fretshift::panics::guarded;
use fretshift::{CHANNELS, LARGEST_STATE_BYTES};

const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
const EVENTS: MediaType = MediaTypes_::kEvent as MediaType;
const INPUT: BusDirection = BusDirections_::kInput as BusDirection;
const OUTPUT: BusDirection = BusDirections_::kOutput as BusDirection;

struct BusDescription {
    name: &'static str,
    channels: u32,
}

impl Instance {
    /// None if the plugin has no such bus.
    fn bus(&self, media: MediaType, direction: BusDirection, index: int32) -> Option<BusDescription> {
        match (media, direction, index) {
            (AUDIO, INPUT, 0) => {
                Some(BusDescription { name: "Input", channels: self.plugin.channels().inputs })
            }
            (AUDIO, OUTPUT, 0) => {
                Some(BusDescription { name: "Output", channels: self.plugin.channels().outputs })
            }
            (EVENTS, INPUT, 0) => Some(BusDescription { name: "Note Input", channels: 16 }),
            _ => None,
        }
    }

    /// A host may just read a new latency without restarting, so every Response has to be ready.
    fn activate(&self) -> bool {
        self.host.note_latency_known();
        self.plugin.activate(Response::ALL)
    }

    /// VST3 forbids a new set-up while the plugin is active. A host that gives one anyway gets what it asked for.
    fn follow_setup(&self) -> bool {
        !self.is_active.load(Relaxed) || self.activate()
    }
}

impl IPluginBaseTrait for Instance {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: `context` is null or the host's application object, which it holds for this call. It is not kept.
        if let Some(context) = unsafe { ComRef::from_raw(context) } {
            self.host.identify(context);
        }
        guarded((), || self.programs().prepare());
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.host.set_handler(None);
        kResultOk
    }
}

impl IComponentTrait for Instance {
    unsafe fn getControllerClassId(&self, _: *mut TUID) -> tresult {
        kNoInterface
    }

    unsafe fn setIoMode(&self, _: IoMode) -> tresult {
        kResultOk
    }

    unsafe fn getBusCount(&self, media: MediaType, direction: BusDirection) -> int32 {
        self.bus(media, direction, 0).is_some().into()
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        let Some(BusDescription { name, channels }) = self.bus(media, direction, index) else {
            return kInvalidArgument;
        };
        let fill = |info: &mut BusInfo| {
            (info.mediaType, info.direction, info.channelCount) = (media, direction, channels as int32);
            (info.busType, info.flags) =
                (BusTypes_::kMain as BusType, BusInfo_::BusFlags_::kDefaultActive as uint32);
            write_wide(name, &mut info.name);
        };
        // SAFETY: `info` is the host's out-pointer to a `BusInfo`, which is only numbers and text.
        answer(unsafe { describe(info, fill) })
    }

    unsafe fn getRoutingInfo(&self, input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult {
        // SAFETY: `input` is null or a `RoutingInfo` that the host has filled in, and it is copied at once.
        let input = unsafe { input.as_ref() }
            .copied()
            .filter(|input| (input.mediaType, input.busIndex) == (AUDIO, 0));
        // SAFETY: `output` is the host's out-pointer to three numbers. `input` is a copy by now, so the two may be the
        // same.
        yes_or_no(input.is_some_and(|input| unsafe { describe(output, |output| *output = input) }))
    }

    /// Whether a bus is on makes no difference here: each block is checked for what it has.
    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        _: TBool,
    ) -> tresult {
        answer(self.bus(media, direction, index).is_some())
    }

    unsafe fn setActive(&self, is_on: TBool) -> tresult {
        self.plugin.session.pause();
        let is_active = is_on != 0 && self.activate();
        self.is_active.store(is_active, Relaxed);
        yes_or_no(is_active || is_on == 0)
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: `stream` is null or the host's stream, which it holds until this call returns.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        // Hosts disagree on what a read returns at the end, so only its count is believed.
        let read = |buffer: &mut [u8]| {
            let mut count = 0;
            // SAFETY: the stream writes at most `buffer.len()` bytes into `buffer`, and their count into a local.
            unsafe { stream.read(buffer.as_mut_ptr().cast(), buffer.len() as int32, &raw mut count) };
            count.into()
        };
        guarded(kInternalError, || {
            let bytes = read_stream(LARGEST_STATE_BYTES + 1, read);
            let is_loaded = bytes.len() <= LARGEST_STATE_BYTES && self.plugin.session.load(&bytes);
            if is_loaded {
                self.told_program.store(self.program(), Relaxed);
                self.host.tell_in_reply();
            }
            yes_or_no(is_loaded)
        })
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: as in `setState`, `stream` is null or held by the host for this call.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let write = |bytes: &[u8]| {
            // A host that gives no count has taken it all.
            let (length, mut count) = (bytes.len() as int32, bytes.len() as int32);
            // SAFETY: the stream reads at most `length` bytes of `bytes`. VST3 declares that pointer mutable, but a
            // write never changes the bytes. `count` is a local.
            let result = unsafe { stream.write(bytes.as_ptr().cast_mut().cast(), length, &raw mut count) };
            if result == kResultOk { count.into() } else { 0 }
        };
        guarded(kInternalError, || yes_or_no(write_stream(&self.plugin.session.save(), write)))
    }
}

impl IAudioProcessorTrait for Instance {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        let channels = |speakers: *mut SpeakerArrangement, count: int32| {
            // SAFETY: `speakers` is not null, and the host says that it leads to one arrangement.
            (count == 1 && !speakers.is_null()).then(|| unsafe { speakers.read() }.count_ones())
        };
        let wanted = channels(inputs, input_count).zip(channels(outputs, output_count));
        let index = CHANNELS.iter().position(|channels| Some((channels.inputs, channels.outputs)) == wanted);
        let is_new = wanted != Some((self.plugin.channels().inputs, self.plugin.channels().outputs));
        yes_or_no(
            index.is_some_and(|index| self.plugin.choose_channels(index) && (!is_new || self.follow_setup())),
        )
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        speakers: *mut SpeakerArrangement,
    ) -> tresult {
        let Some(BusDescription { channels, .. }) = self.bus(AUDIO, direction, index) else {
            return kInvalidArgument;
        };
        let arrangement = if channels == 1 { SpeakerArr::kMono } else { SpeakerArr::kStereo };
        // SAFETY: `speakers` is the host's out-pointer to one arrangement, which is an integer.
        answer(unsafe { describe(speakers, |speakers| *speakers = arrangement) })
    }

    unsafe fn canProcessSampleSize(&self, size: int32) -> tresult {
        yes_or_no(size == SymbolicSampleSizes_::kSample32 as int32)
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.host.latency()
    }

    /// The shifters are made on activation, since REAPER chooses its channels after this.
    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: `setup` is null or a `ProcessSetup` that the host has filled in, and it is read only during this
        // call.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        let is_new = setup.sampleRate != self.plugin.sample_rate();
        let is_set = self.plugin.set_sample_rate(setup.sampleRate) && (!is_new || self.follow_setup());
        if is_new {
            self.host.note_latency_known();
        }
        yes_or_no(is_set)
    }

    unsafe fn setProcessing(&self, is_on: TBool) -> tresult {
        if is_on != 0 {
            self.plugin.reset();
        } else {
            self.plugin.session.pause();
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: `data` is null or the host's description of the block, which stays as it is until this call returns.
        let Some(data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        // SAFETY: VST3 has each pointer in `data` be null or lead to as much as `data` says, which is what `play`
        // needs.
        guarded((), || unsafe { self.play(data) });
        kResultOk
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        guarded(0, || self.plugin.tail())
    }
}

impl IProcessContextRequirementsTrait for Instance {
    unsafe fn getProcessContextRequirements(&self) -> uint32 {
        use IProcessContextRequirements_::Flags_::*;
        (kNeedProjectTimeMusic | kNeedCycleMusic | kNeedTempo | kNeedTransportState) as uint32
    }
}
