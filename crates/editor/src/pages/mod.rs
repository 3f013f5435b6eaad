//! The pages, of which the lower half of the editor shows one at a time, and the tabs that choose among them.

mod display;
mod foot;
mod more_controls;
mod page;
mod tabs;
mod textures;

pub use page::{Page, PageContext};
pub(crate) use tabs::Tabs;
