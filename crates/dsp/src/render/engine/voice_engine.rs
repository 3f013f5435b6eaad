//! What every engine must do.

use super::buses::Buses;
use super::request::{Material, RenderRequest};
use super::unshifted::UnshiftedGains;
use crate::render::analysis::Needs;

pub(super) trait VoiceEngine: Send {
    /// The next hop starts from silence.
    fn reset(&mut self);

    /// Forgets what it keeps through a [`Self::reset`], which also comes in the middle of playing.
    fn forget(&mut self) {}

    /// Whether it plays the tracked pitch.
    fn needs_pitch(&self) -> bool {
        false
    }

    /// Whether it played from the last hop's frame, and so goes on from it.
    fn needs_frame(&self) -> bool {
        false
    }

    /// Whether its sound already has Swell in it, because it plays the frame that Swell has shaped.
    fn includes_swell(&self) -> bool {
        false
    }

    /// Comes before each [`Self::render`], and returns what that will read of the analysis, which is not complete yet.
    fn prepare(&mut self, _: Material, _: &RenderRequest) -> Needs {
        Needs::default()
    }

    /// Adds a hop to buses that start silent, moving from the last request's voices to this one's.
    ///
    /// An engine may leave out whatever is the input itself, such as an unshifted root. It then returns the gains at
    /// which the caller is to add the input.
    fn render(&mut self, material: Material, request: &RenderRequest, buses: Buses)
    -> Option<UnshiftedGains>;
}
