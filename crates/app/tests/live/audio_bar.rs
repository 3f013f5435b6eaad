//! Where the widgets of the app's own bar and of its Audio setup are, in a window of the default size.
//!
//! These are drawn by the program and not by a library, so a test cannot lay them out and find them by name as it does
//! the editor's.

use egui::{Pos2, pos2};

pub const HEIGHT: f32 = 66.0;
pub const MONITOR: Pos2 = pos2(60.0, 670.0);
pub const RIFF: Pos2 = pos2(255.0, 670.0);
pub const AUDIO_SETUP: Pos2 = pos2(930.0, 670.0);
/// The Buffer list in Audio setup as that is under PipeWire, and a line of that list once it is open.
pub const BUFFER_LIST: Pos2 = pos2(550.0, 347.0);
pub const BUFFER_OF_256_FRAMES: Pos2 = pos2(550.0, 506.0);
