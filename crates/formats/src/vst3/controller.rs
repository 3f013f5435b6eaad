//! The VST3's parameters: the controls, and after them the hidden ones that carry MIDI.

use std::sync::atomic::Ordering::Relaxed;

use vst3::ComRef;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::instance::Instance;
use super::midi::{AT_REST, Carrier};
use super::programs::Programs;
use super::view::View;
use super::{answer, write_wide, yes_or_no};
use crate::describe;
use fretshift::panics::guarded;
use fretshift::params::{from_lane, host_id, is_automatable, steps, to_lane};
use fretshift_patch::control::{CONTROLS, Control};

#[derive(Clone, Copy)]
pub enum Parameter {
    Control(&'static Control),
    /// The host's own choice from the list of programs.
    Program,
    Midi(Carrier),
}

impl Instance {
    pub fn parameter(&self, id: ParamID) -> Option<Parameter> {
        match Carrier::with_id(id) {
            Some(Carrier::HOSTS_PROGRAM) => Some(Parameter::Program),
            Some(carrier) => Some(Parameter::Midi(carrier)),
            None => self.plugin.session.params.control(id).map(Parameter::Control),
        }
    }

    fn describe_carrier(&self, carrier: Carrier, info: &mut ParameterInfo) {
        let has_unit = carrier.is_program() && self.programs().channel_units() > 0;
        (info.id, info.flags) = (carrier.id(), kIsReadOnly | kIsHidden);
        if has_unit || carrier == Carrier::HOSTS_PROGRAM {
            (info.flags, info.stepCount) = (kIsProgramChange | kIsList, self.programs().last() as int32);
            info.unitId = if has_unit { UnitID::from(carrier.channel) + 1 } else { kRootUnitId };
        }
        write_wide(&carrier.name(), &mut info.title);
    }

    fn text(&self, id: ParamID, value: ParamValue) -> Option<String> {
        match self.parameter(id)? {
            Parameter::Control(control) => Some(control.text(from_lane(control, value)?)),
            Parameter::Midi(carrier) if !carrier.is_program() => None,
            _ => Some(self.programs().name(self.programs().at(value), &self.plugin.session.foot)),
        }
    }

    fn set_between_blocks(&self, parameter: Parameter, value: ParamValue) {
        match parameter {
            Parameter::Control(control) => {
                from_lane(control, value)
                    .inspect(|&value| self.plugin.session.set_between_blocks(control, value));
                // This may be the audio thread, so nothing that takes a lock comes before the thread is known.
                if self.host.has_new_latency() && self.host.is_ui_thread() {
                    self.host.tell_in_reply();
                }
            }
            // A pick on any thread but the UI's is ignored, since a block is then on its way with the same pick.
            Parameter::Program if self.programs() == Programs::SetList && self.host.is_ui_thread() => {
                if let Some(song) = self.programs().picked(value) {
                    self.told_program.store(song, Relaxed);
                    self.plugin.session.pick_between_blocks(song);
                    self.host.tell_in_reply();
                }
            }
            // A MIDI message counts only when it comes in a block.
            Parameter::Program | Parameter::Midi(_) => (),
        }
    }
}

fn describe_control(control: &Control, info: &mut ParameterInfo) {
    (info.id, info.stepCount) = (host_id(control), steps(control).unwrap_or(0) as int32);
    info.defaultNormalizedValue = to_lane(control, control.default());
    info.flags = if is_automatable(control) { kCanAutomate } else { 0 }
        | if control.id == "bypass" { kIsBypass } else { 0 };
    write_wide(control.name, &mut info.title);
}

impl IEditControllerTrait for Instance {
    // The component saves and loads all of the state, so the controller has none of its own.

    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> int32 {
        CONTROLS.len() as int32 + Carrier::COUNT as int32
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        let Ok(index) = u32::try_from(index) else { return kInvalidArgument };
        let (control, carrier) = (
            CONTROLS.get(index as usize),
            index.checked_sub(CONTROLS.len() as u32).and_then(Carrier::listed),
        );
        let fill = |info: &mut ParameterInfo| {
            control.inspect(|control| describe_control(control, info));
            carrier.inspect(|&carrier| self.describe_carrier(carrier, info));
            info.shortTitle = info.title;
        };
        // SAFETY: `info` is the host's out-pointer to a `ParameterInfo`, which is only numbers and text.
        answer((control.is_some() || carrier.is_some()) && unsafe { describe(info, fill) })
    }

    unsafe fn getParamStringByValue(
        &self,
        id: ParamID,
        value: ParamValue,
        text_out: *mut String128,
    ) -> tresult {
        let text = guarded(None, || self.text(id, value));
        // SAFETY: `text_out` is the host's buffer, which VST3 makes 128 units long, as its type says.
        answer(text.is_some_and(|text| unsafe { describe(text_out, |out| write_wide(&text, out)) }))
    }

    unsafe fn getParamValueByString(
        &self,
        id: ParamID,
        text: *mut TChar,
        value_out: *mut ParamValue,
    ) -> tresult {
        let (Some(Parameter::Control(control)), false) = (self.parameter(id), text.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: `text` was checked for null above, and VST3 ends it with a zero. `take_while` stops at that zero, so
        // no unit past it is read.
        let unit_at = |index| unsafe { text.add(index).read() };
        let units: Vec<TChar> = (0..128).map(unit_at).take_while(|&unit| unit != 0).collect();
        let value = guarded(None, || control.parse(String::from_utf16_lossy(&units).trim()));
        yes_or_no(
            // SAFETY: `value_out` is the host's out-pointer for the parsed value.
            value.is_some_and(|value| unsafe { describe(value_out, |out| *out = to_lane(control, value)) }),
        )
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, value: ParamValue) -> ParamValue {
        match self.parameter(id) {
            Some(Parameter::Control(control)) => {
                from_lane(control, value).unwrap_or(control.default()).into()
            }
            Some(Parameter::Program) => self.programs().at(value) as f64,
            _ => value,
        }
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        match self.parameter(id) {
            Some(Parameter::Control(control)) => to_lane(control, value as f32),
            Some(Parameter::Program) => self.programs().value_of(value as usize),
            _ => value,
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        match self.parameter(id) {
            Some(Parameter::Control(control)) => to_lane(control, self.plugin.session.params.get(control)),
            Some(Parameter::Program) => self.programs().value_of(self.program()),
            _ => AT_REST,
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        let parameter = self.parameter(id).filter(|_| value.is_finite());
        parameter.inspect(|&parameter| guarded((), || self.set_between_blocks(parameter, value)));
        answer(parameter.is_some())
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: `handler` is null or an object that the host holds for this call. `to_com_ptr` counts a reference of
        // the plugin's own before it is kept.
        self.host.set_handler(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _: FIDString) -> *mut IPlugView {
        let view =
            fretshift::window::can_open().then(|| View::create(self.window.clone(), self.host.clone()));
        view.flatten().map_or(std::ptr::null_mut(), |view| view.into_raw())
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
        let carrier = Carrier::for_controller(channel, controller).filter(|_| bus == 0);
        // SAFETY: `id` is the host's out-pointer for the parameter's id.
        yes_or_no(carrier.is_some_and(|carrier| unsafe { describe(id, |id| *id = carrier.id()) }))
    }
}
