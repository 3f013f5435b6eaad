//! The channel layouts that the shifter runs in.

/// Input and output channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// One channel in, one out.
    Mono,
    /// The first channel in, two out.
    MonoToStereo,
    /// Two in and two out, linked so that the image stays put.
    Stereo,
}

impl Layout {
    pub(crate) fn inputs(self) -> usize {
        if self == Self::Stereo { 2 } else { 1 }
    }

    pub(crate) fn outputs(self) -> usize {
        if self == Self::Mono { 1 } else { 2 }
    }
}
