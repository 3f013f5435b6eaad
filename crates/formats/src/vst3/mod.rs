//! The VST3's entry points. One object is both the processor and the controller.
//!
//! # Safety
//!
//! Every `unsafe fn` of a VST3 interface in this folder is a callback that only the host calls. It may do so in any
//! order and on any thread, but must keep the parts of VST3 that cannot be checked:
//!
//! - It holds a reference to the object that it calls, and to each object that it passes.
//! - Every other pointer is null, or leads to what VST3 says that it does until the call returns.
//! - A parent window lasts until the view is removed from it.

#![allow(clippy::unnecessary_cast, reason = "the type of VST3's constants differs from system to system")]

mod component;
mod controller;
mod host;
mod instance;
mod midi;
mod process;
mod programs;
#[cfg(target_os = "linux")]
mod run_loop;
mod view;

use std::ffi::c_void;

use vst3::Steinberg::Vst::{ComponentFlags_, TChar};
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use super::{describe, write_text};
use fretshift::panics::guarded;
use fretshift::{NAME, VENDOR};
use instance::Instance;

/// The class id, as sessions hold it.
pub const CLASS_NAME: [u8; 16] = *b"FretshiftShifter";
const CATEGORY: &str = "Audio Module Class";
const SUBCATEGORIES: &str = "Fx|Pitch Shift";
const SDK_VERSION: &str = "VST 3.6.14";
const MANY_INSTANCES: int32 = PClassInfo_::ClassCardinality_::kManyInstances as int32;

/// On Windows the first bytes of an id are in another order.
fn class_id() -> TUID {
    let word = |index: usize| u32::from_be_bytes(CLASS_NAME.as_chunks().0[index]);
    vst3::uid(word(0), word(1), word(2), word(3))
}

#[unsafe(no_mangle)]
pub extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    ComWrapper::new(Factory).to_com_ptr().map_or(std::ptr::null_mut(), |factory| factory.into_raw())
}

/// Each system has its own names for what a host calls on loading and unloading.
macro_rules! module {
    ($system:meta, $enter:ident($($library:ty)?), $exit:ident) => {
        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern "system" fn $enter($(_: $library)?) -> bool {
            true
        }

        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern "system" fn $exit() -> bool {
            true
        }
    };
}

module!(all(unix, not(target_os = "macos")), ModuleEntry(*mut c_void), ModuleExit);
module!(target_os = "macos", bundleEntry(*mut c_void), bundleExit);
module!(windows, InitDll(), ExitDll);

/// The answer to a call whose arguments are good, or are not.
fn answer(is_good: bool) -> tresult {
    if is_good { kResultOk } else { kInvalidArgument }
}

/// The answer to a question, or to a request that may be refused.
fn yes_or_no(is_so: bool) -> tresult {
    if is_so { kResultTrue } else { kResultFalse }
}

/// Fills a host's buffer with as many whole characters as fit before the closing zero.
fn write_wide(text: &str, buffer: &mut [TChar]) {
    buffer.fill(0);
    let mut length = 0;
    for letter in text.chars() {
        if length + letter.len_utf16() >= buffer.len() {
            break;
        }
        length += letter.encode_utf16(&mut buffer[length..]).len();
    }
}

struct Factory;

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Fills in either of the two full descriptions of the class. One has wide texts, and the other has not.
macro_rules! describe_class {
    ($info:ident, $write:ident) => {{
        ($info.cid, $info.cardinality) = (class_id(), MANY_INSTANCES);
        $info.classFlags = ComponentFlags_::kSimpleModeSupported as uint32;
        write_text(CATEGORY, &mut $info.category);
        write_text(SUBCATEGORIES, &mut $info.subCategories);
        $write(NAME, &mut $info.name);
        $write(VENDOR, &mut $info.vendor);
        $write(env!("CARGO_PKG_VERSION"), &mut $info.version);
        $write(SDK_VERSION, &mut $info.sdkVersion);
    }};
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        let fill = |info: &mut PFactoryInfo| {
            write_text(VENDOR, &mut info.vendor);
            info.flags = PFactoryInfo_::FactoryFlags_::kUnicode as int32;
        };
        // SAFETY: `info` is the host's out-pointer to a `PFactoryInfo`, which is only text and flags.
        answer(unsafe { describe(info, fill) })
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        let fill = |info: &mut PClassInfo| {
            (info.cid, info.cardinality) = (class_id(), MANY_INSTANCES);
            write_text(CATEGORY, &mut info.category);
            write_text(NAME, &mut info.name);
        };
        // SAFETY: `info` is the host's out-pointer to a `PClassInfo`, which is only an id, a number and text.
        answer(index == 0 && unsafe { describe(info, fill) })
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object_out: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: VST3 passes `class` as the 16 bytes of an id, which need no alignment. `as_ref` checks it for null.
        if unsafe { class.cast::<TUID>().as_ref() } != Some(&class_id())
            || interface.is_null()
            || object_out.is_null()
        {
            return kInvalidArgument;
        }
        guarded(kInternalError, || {
            let instance = ComWrapper::new(Instance::new());
            instance.as_com_ref::<FUnknown>().map_or(kNoInterface, |unknown| {
                let unknown = unknown.as_ptr();
                // SAFETY: `unknown` points into `instance`, which is held for the call. `interface` and `object_out`
                // were checked for null above, and VST3 makes them an id and an out-pointer.
                unsafe { ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), object_out) }
            })
        })
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: `info` is the host's out-pointer to a `PClassInfo2`, whose further fields are also flags and text.
        answer(index == 0 && unsafe { describe(info, |info| describe_class!(info, write_text)) })
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: `info` is the host's out-pointer to a `PClassInfoW`, which is a `PClassInfo2` with wide text.
        answer(index == 0 && unsafe { describe(info, |info| describe_class!(info, write_wide)) })
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
