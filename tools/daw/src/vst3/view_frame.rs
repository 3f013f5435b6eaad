//! The frame that a VST3's editor asks for a new size.

use vst3::Steinberg::*;
use vst3::{Class, ComRef};

use crate::frame::Frame;

/// Grants an editor the size that it asks for.
pub struct ViewFrame(pub Frame);

pub fn size(area: ViewRect) -> [i32; 2] {
    [area.right - area.left, area.bottom - area.top]
}

impl Class for ViewFrame {
    type Interfaces = (IPlugFrame,);
}

impl IPlugFrameTrait for ViewFrame {
    /// # Safety
    /// Only the plugin may call this, with its own view and a rectangle that lasts for the call.
    unsafe fn resizeView(&self, view: *mut IPlugView, area: *mut ViewRect) -> tresult {
        // SAFETY: VST3 has the plugin pass a valid `area`, and a `view` that is alive during the call.
        unsafe {
            self.0.resize(size(*area));
            ComRef::from_raw(view).map_or(kInvalidArgument, |view| view.onSize(area))
        }
    }
}
