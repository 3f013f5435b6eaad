//! What either method makes of one frame.

use super::tape::Tape;
use super::timeline::FramePosition;

/// What is played of one frame: the samples around its centre.
pub(super) struct Grain {
    pub channels: Vec<Vec<f32>>,
    /// The window that they still carry.
    pub window: Vec<f32>,
}

pub(super) trait GrainMaker: Send {
    /// Makes the grain that follows the last one, a hop later, from this position on the tape.
    fn make(&mut self, tape: &Tape, position: &FramePosition, grain: &mut Grain);
}
