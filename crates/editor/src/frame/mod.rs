//! What surrounds the pages: the header with its preset bar, the front panel and the footer.

pub mod footer;
pub mod front_panel;
pub mod header;
pub mod presets;
