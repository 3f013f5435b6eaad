//! The VST3, in stereo with the same sound on both sides.
//!
//! The bindings make every call to a plugin `unsafe`. Each here is made on a counted reference, into a library that is
//! never unloaded, so it has only its own arguments to answer for.

mod view_frame;

use std::path::Path;
use std::ptr::null_mut;

use anyhow::{Context, Result, ensure};
use fretshift_testkit::vst3::{Changes, Point, Stream, pointer};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use crate::checks::{Plugin, RATE};
use crate::frame::Frame;
use view_frame::ViewFrame;

const BLOCK: usize = 128;

pub struct Vst3 {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    /// For the next block.
    changes: Vec<Point>,
    editor: Option<Editor>,
}

struct Editor {
    view: ComPtr<IPlugView>,
    /// Held for as long as the view may call it.
    _frame: ComWrapper<ViewFrame>,
}

fn check(call: &str, result: tresult) -> Result<()> {
    ensure!(result == kResultOk, "{call} gave {result}");
    Ok(())
}

/// The library stays loaded, as in a DAW.
fn factory(bundle: &Path) -> Result<ComPtr<IPluginFactory>> {
    let path = bundle.join("Contents").join("x86_64-win").join(bundle.file_name().unwrap_or_default());
    // SAFETY: the bundle is this project's own, and these are the signatures that VST3 gives the two functions. The
    // library is leaked, and `from_raw` takes over the factory's counted reference.
    unsafe {
        let library = Box::leak(Box::new(libloading::Library::new(path)?));
        ensure!(library.get::<extern "system" fn() -> bool>(b"InitDll")?(), "InitDll failed");
        let factory = library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?();
        ComPtr::from_raw(factory).context("the bundle has no factory")
    }
}

impl Plugin for Vst3 {
    fn load(bundle: &Path) -> Result<Self> {
        // SAFETY: `PClassInfo` and `ProcessSetup` are numbers and text, so they may be zeroed. Every pointer is to a
        // local or a constant, but for the context, which the plugin lets be null. `made` is then a counted
        // `IComponent`.
        unsafe {
            let (factory, mut class, mut made) =
                (factory(bundle)?, std::mem::zeroed::<PClassInfo>(), null_mut());
            check("getClassInfo", factory.getClassInfo(0, &raw mut class))?;
            check(
                "createInstance",
                factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &raw mut made),
            )?;
            let component = ComPtr::<IComponent>::from_raw(made.cast()).context("there is no component")?;
            check("initialize", component.initialize(null_mut()))?;
            let processor: ComPtr<IAudioProcessor> = component.cast().context("there is no processor")?;
            let controller = component.cast().context("there is no controller")?;
            let [mut input, mut output] = [SpeakerArr::kStereo; 2];
            check("setBusArrangements", processor.setBusArrangements(&raw mut input, 1, &raw mut output, 1))?;
            // The zeros are real time and 32-bit samples.
            let mut setup =
                ProcessSetup { maxSamplesPerBlock: BLOCK as i32, sampleRate: RATE, ..std::mem::zeroed() };
            check("setupProcessing", processor.setupProcessing(&raw mut setup))?;
            check("setActive", component.setActive(1))?;
            check("setProcessing", processor.setProcessing(1))?;
            Ok(Self { component, processor, controller, changes: Vec::new(), editor: None })
        }
    }

    fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let wide = |text: &str| text.encode_utf16().chain([0]).collect::<Vec<_>>();
        // SAFETY: a `ParameterInfo` may be zeroed, and both out-pointers are to locals. The text ends with a zero, and
        // lasts to the end of its statement.
        unsafe {
            let id = (0..self.controller.getParameterCount()).find_map(|index| {
                let mut parameter: ParameterInfo = std::mem::zeroed();
                self.controller.getParameterInfo(index, &raw mut parameter);
                parameter.title.starts_with(&wide(name)).then_some(parameter.id)
            });
            let (id, mut value) = (id.with_context(|| format!("there is no parameter {name}"))?, 0.0);
            check(
                "getParamValueByString",
                self.controller.getParamValueByString(id, wide(text).as_mut_ptr(), &raw mut value),
            )?;
            self.changes.push(Point { id, sample: 0, value });
        }
        Ok(())
    }

    fn play(&mut self, input: &[f32]) -> Result<Vec<f32>> {
        let mut played = Vec::new();
        for block in input.chunks(BLOCK) {
            let changes = Changes::of(self.changes.drain(..).map(Some));
            let mut audio = [block.to_vec(), block.to_vec(), vec![0.0; block.len()], vec![0.0; block.len()]];
            let mut channels = audio.each_mut().map(Vec::as_mut_ptr);
            let channels = channels.as_mut_ptr();
            // SAFETY: `channels` leads to four pointers, two for each bus, and each of those to `block.len()` samples
            // of `audio`. These and `changes` outlive the call, and the zeros in `data` are null pointers and default
            // modes.
            unsafe {
                let [mut inputs, mut outputs] = [0, 2].map(|first| AudioBusBuffers {
                    numChannels: 2,
                    silenceFlags: 0,
                    __field0: AudioBusBuffers__type0 { channelBuffers32: channels.add(first) },
                });
                let mut data = ProcessData {
                    numSamples: block.len() as i32,
                    numInputs: 1,
                    numOutputs: 1,
                    inputs: &raw mut inputs,
                    outputs: &raw mut outputs,
                    inputParameterChanges: pointer(&changes),
                    ..std::mem::zeroed()
                };
                check("process", self.processor.process(&raw mut data))?;
            }
            played.extend(&audio[2]);
        }
        Ok(played)
    }

    fn latency(&mut self) -> Result<usize> {
        // SAFETY: the call takes no argument.
        Ok(unsafe { self.processor.getLatencySamples() } as usize)
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        let stream = Stream::of(&[]);
        // SAFETY: `stream` is held until after the call.
        check("getState", unsafe { self.component.getState(pointer(&stream)) })?;
        Ok(stream.take())
    }

    fn restore(&mut self, state: &[u8]) -> Result<()> {
        // SAFETY: the stream is a temporary that outlives the call, and the plugin does not keep it.
        check("setState", unsafe { self.component.setState(pointer(&Stream::of(state))) })
    }

    fn open_editor(&mut self, frame: Frame) -> Result<()> {
        // SAFETY: `createView` returns null or a counted reference. `view_frame` is kept beside the view, `area` is a
        // local that may be zeroed, and `frame.0` is an `HWND` that is never destroyed.
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(ViewType::kEditor))
                .context("there is no editor")?;
            let (view_frame, mut area) = (ComWrapper::new(ViewFrame(frame)), std::mem::zeroed::<ViewRect>());
            check("setFrame", view.setFrame(pointer(&view_frame)))?;
            // A plugin may refuse, and ask the system itself.
            if let Some(scaled) = view.cast::<IPlugViewContentScaleSupport>() {
                scaled.setContentScaleFactor(frame.scale() as f32);
            }
            check("getSize", view.getSize(&raw mut area))?;
            frame.resize(view_frame::size(area));
            check("attached", view.attached(frame.0, kPlatformTypeHWND))?;
            self.editor = Some(Editor { view, _frame: view_frame });
        }
        Ok(())
    }

    /// Its requests come by the message queue.
    fn idle(&mut self, _: Frame) -> Result<()> {
        Ok(())
    }

    fn close_editor(&mut self) -> Result<()> {
        let Editor { view, _frame } = self.editor.take().context("the editor is not open")?;
        // SAFETY: the call takes no argument, and the parent window is still there.
        check("removed", unsafe { view.removed() })?;
        // SAFETY: VST3 allows a null frame, which makes the view drop its reference to the old one.
        check("setFrame", unsafe { view.setFrame(null_mut()) })
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        // SAFETY: these calls take no pointer, and come in the order that VST3 gives for a running plugin.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}
