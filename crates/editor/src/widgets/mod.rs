//! The parts that the frame and the pages are built from. A widget draws itself in the rectangle that it is given, and
//! knows nothing of the page that it is on. The public ones are there for the app's own pages and dialogs too.

pub mod area;
pub mod dialog;
pub mod groups;
pub mod help;
pub mod knob;
pub(crate) mod learner;
pub(crate) mod level_meter;
pub(crate) mod midi_light;
pub(crate) mod modes;
mod panel;
pub(crate) mod pedal;
pub(crate) mod pictures;
pub(crate) mod step_grid;
pub mod switches;

pub use panel::Panel;
pub use pictures::screen;
