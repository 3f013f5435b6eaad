//! The list of programs that a host shows, and the units through which it may send Program Change.

use std::sync::LazyLock;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::host::PROGRAM_LIST;
use super::instance::Instance;
use super::midi::AT_REST;
use super::{answer, write_wide};
use crate::describe;
use fretshift::events::Event;
use fretshift::panics::guarded;
use fretshift_patch::control::Patch;
use fretshift_patch::foot::{FootLink, SetList};

struct FactoryPreset {
    name: String,
    sound: Patch,
}

static FACTORY: LazyLock<Vec<FactoryPreset>> = LazyLock::new(|| {
    let presets = fretshift_patch::preset::factory();
    presets.iter().map(|preset| FactoryPreset { name: preset.name.clone(), sound: preset.sound() }).collect()
});

#[derive(Clone, Copy, PartialEq)]
pub enum Programs {
    SetList,
    /// For Ardour, whose preset menu is this list. It reads the names only once, so a set list would show stale. It
    /// also turns every MIDI Program Change into a pick of the first row, so that row does nothing.
    FactoryPresets,
}

impl Programs {
    /// Builds the list now, since that allocates and the audio thread must find it ready.
    pub fn prepare(self) {
        self.last();
    }

    /// The index of the last program.
    pub fn last(self) -> usize {
        if self == Self::SetList { SetList::MOST_SLOTS - 1 } else { FACTORY.len() }
    }

    pub fn value_of(self, program: usize) -> ParamValue {
        program.min(self.last()) as f64 / self.last() as f64
    }

    pub fn at(self, value: ParamValue) -> usize {
        self.last().min((value * self.last() as f64).round() as usize)
    }

    /// The program that a host picks with this value.
    pub fn picked(self, value: ParamValue) -> Option<usize> {
        (value.is_finite() && (self != Self::SetList || value != AT_REST)).then(|| self.at(value))
    }

    pub fn event(self, program: usize) -> Option<Event> {
        match self {
            Self::SetList => Some(Event::Program(program as u8)),
            Self::FactoryPresets => Some(Event::Preset(&FACTORY.get(program.checked_sub(1)?)?.sound)),
        }
    }

    pub fn name(self, program: usize, foot: &FootLink) -> String {
        if self == Self::FactoryPresets {
            return program
                .checked_sub(1)
                .and_then(|index| FACTORY.get(index))
                .map_or("(no change)", |preset| &preset.name)
                .to_owned();
        }
        format!("{} {}", program + 1, foot.song_name(program).as_deref().unwrap_or("(empty)"))
    }

    /// The units besides the root. A host that asks which unit a MIDI channel belongs to sends that channel's Program
    /// Change to the unit's own parameter, so the channel is not lost.
    pub fn channel_units(self) -> int32 {
        if self == Self::SetList { 16 } else { 0 }
    }
}

impl Instance {
    pub fn programs(&self) -> Programs {
        if self.host.is_ardour() { Programs::FactoryPresets } else { Programs::SetList }
    }

    /// The current program, as the host is shown it.
    pub fn program(&self) -> usize {
        self.plugin.session.song().filter(|_| self.programs() == Programs::SetList).unwrap_or(0)
    }
}

impl IUnitInfoTrait for Instance {
    unsafe fn getUnitCount(&self) -> int32 {
        1 + self.programs().channel_units()
    }

    /// A unit's id is its index: 0 for the root, and then the MIDI channels from 1.
    unsafe fn getUnitInfo(&self, index: int32, info: *mut UnitInfo) -> tresult {
        let fill = |info: &mut UnitInfo| {
            let (name, parent) = if index == kRootUnitId {
                ("Root".to_owned(), kNoParentUnitId)
            } else {
                (format!("MIDI Ch. {index}"), kRootUnitId)
            };
            (info.id, info.parentUnitId, info.programListId) = (index, parent, PROGRAM_LIST);
            write_wide(&name, &mut info.name);
        };
        // SAFETY: `info` is the host's out-pointer to a `UnitInfo`, which is only ids and text.
        answer((0..=self.programs().channel_units()).contains(&index) && unsafe { describe(info, fill) })
    }

    unsafe fn getUnitByBus(
        &self,
        media: MediaType,
        _: BusDirection,
        _: int32,
        channel: int32,
        unit: *mut UnitID,
    ) -> tresult {
        let has_unit = media == MediaTypes_::kEvent as MediaType
            && (0..self.programs().channel_units()).contains(&channel);
        // SAFETY: `unit` is the host's out-pointer for the unit's id.
        answer(unsafe { describe(unit, |unit| *unit = if has_unit { channel + 1 } else { kRootUnitId }) })
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        1
    }

    unsafe fn getProgramListInfo(&self, index: int32, info: *mut ProgramListInfo) -> tresult {
        let fill = |info: &mut ProgramListInfo| {
            (info.id, info.programCount) = (PROGRAM_LIST, self.programs().last() as int32 + 1);
            write_wide(
                if self.programs() == Programs::SetList { "Set list" } else { "Factory presets" },
                &mut info.name,
            );
        };
        // SAFETY: `info` is the host's out-pointer to a `ProgramListInfo`, which is an id, a count and text.
        answer(index == 0 && unsafe { describe(info, fill) })
    }

    unsafe fn getProgramName(&self, list: ProgramListID, index: int32, name: *mut String128) -> tresult {
        let is_listed = list == PROGRAM_LIST && (0..=self.programs().last() as int32).contains(&index);
        let fill = |name: &mut String128| {
            write_wide(&self.programs().name(index as usize, &self.plugin.session.foot), name)
        };
        // SAFETY: `name` is the host's buffer, which VST3 makes 128 units long, as its type says.
        guarded(kInternalError, || answer(is_listed && unsafe { describe(name, fill) }))
    }

    unsafe fn getProgramInfo(
        &self,
        _: ProgramListID,
        _: int32,
        _: Vst::CString,
        _: *mut String128,
    ) -> tresult {
        kResultFalse
    }

    unsafe fn hasProgramPitchNames(&self, _: ProgramListID, _: int32) -> tresult {
        kResultFalse
    }

    unsafe fn getProgramPitchName(&self, _: ProgramListID, _: int32, _: int16, _: *mut String128) -> tresult {
        kResultFalse
    }

    unsafe fn getSelectedUnit(&self) -> UnitID {
        kRootUnitId
    }

    unsafe fn selectUnit(&self, _: UnitID) -> tresult {
        kResultFalse
    }

    unsafe fn setUnitProgramData(&self, _: int32, _: int32, _: *mut IBStream) -> tresult {
        kResultFalse
    }
}
