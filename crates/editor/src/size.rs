//! The limits of the window's size.

/// The window's width and height, in points. The editor is drawn for the default, and zoomed to fit.
pub const MIN_SIZE: [u32; 2] = [800, 520];
pub const DEFAULT_SIZE: [u32; 2] = [1000, 650];
pub const MAX_SIZE: [u32; 2] = [2400, 1600];
