//! Building, bundling and packaging, for `cargo xtask` and for the trials that it starts.

pub mod app;
pub mod arm;
pub mod cross;
pub mod folders;
mod licences;
pub mod macos;
pub mod package;
pub mod process;
pub mod python;
pub mod release;
pub mod system;
#[cfg(test)]
mod tests;
