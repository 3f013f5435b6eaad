//! Program Change, which VST3 has no event for. A host asks for a parameter to send it to, or else picks from
//! the plugin's list of programs. Here both lead to the set list.

use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use crate::foot::{FootLink, SetList};
use crate::midi::{HOST_PROGRAM_CARRIER, PROGRAM_CARRIER};

pub const LIST_ID: ProgramListID = 1;
const LAST: usize = SetList::MOST_SLOTS - 1;

/// The framework's parameters that carry programs.
pub struct Programs {
    by_channel: [ParamID; 16],
    pub hosts_own: ParamID,
}

fn write(text: &str, place: &mut String128) {
    place.fill(0);
    let room = place.len() - 1;
    place[..room].iter_mut().zip(text.encode_utf16()).for_each(|(slot, unit)| *slot = unit as TChar);
}

impl Programs {
    pub fn new(framework: &impl IMidiMappingTrait) -> Self {
        let id = |[channel, number]: [u8; 2]| {
            let mut id = 0;
            // SAFETY: the pointer is to a local.
            unsafe { framework.getMidiControllerAssignment(0, channel.into(), number.into(), &raw mut id) };
            id
        };
        Self {
            by_channel: std::array::from_fn(|channel| id([channel as u8, PROGRAM_CARRIER])),
            hosts_own: id(HOST_PROGRAM_CARRIER),
        }
    }

    /// The controller to ask the framework for, in place of the host's. Those that carry programs have no parameter.
    pub fn carrier(channel: int16, controller: CtrlNumber) -> Option<CtrlNumber> {
        if controller == ControllerNumbers_::kCtrlProgramChange as CtrlNumber {
            return Some(PROGRAM_CARRIER.into());
        }
        let is_taken = controller == CtrlNumber::from(PROGRAM_CARRIER)
            || [channel, controller] == HOST_PROGRAM_CARRIER.map(int16::from);
        (!is_taken).then_some(controller)
    }

    /// Corrects the framework's description of a carrier.
    pub fn describe(&self, info: &mut ParameterInfo) {
        let name = if info.id == self.hosts_own {
            info.flags =
                ParameterInfo_::ParameterFlags_::kIsProgramChange | ParameterInfo_::ParameterFlags_::kIsList;
            "MIDI Ch. All Program".to_owned()
        } else if let Some(channel) = self.by_channel.iter().position(|&id| id == info.id) {
            format!("MIDI Ch. {} Program", channel + 1)
        } else {
            return;
        };
        info.stepCount = LAST as int32;
        write(&name, &mut info.title);
        write(&name, &mut info.shortTitle);
    }
}

pub fn describe_root(info: &mut UnitInfo) {
    (info.id, info.parentUnitId, info.programListId) = (kRootUnitId, kNoParentUnitId, LIST_ID);
    write("Root", &mut info.name);
}

pub fn describe_list(info: &mut ProgramListInfo) {
    (info.id, info.programCount) = (LIST_ID, SetList::MOST_SLOTS as int32);
    write("Set list", &mut info.name);
}

/// Tells a host that keeps the programs' names to read them again.
pub fn announce_list(host: &ComPtr<IComponentHandler>) {
    const ALL_PROGRAMS: int32 = -1;
    // SAFETY: the host's object is held, and the call takes no pointer.
    host.cast::<IUnitHandler>()
        .inspect(|host| _ = unsafe { host.notifyProgramListChange(LIST_ID, ALL_PROGRAMS) });
}

pub fn write_name(foot: &FootLink, place: usize, name: &mut String128) {
    let slots = foot.get().set_list.0;
    let preset = slots.get(place).filter(|slot| slot.sound.is_some()).map_or("(empty)", |slot| &slot.name);
    write(&format!("{} {preset}", place + 1), name);
}

pub fn value_of(place: usize) -> ParamValue {
    place as f64 / LAST as f64
}

pub fn place_of(value: ParamValue) -> usize {
    LAST.min((value * LAST as f64).round() as usize)
}
