//! The presets that come with Fretshift.

use super::Preset;

/// All of them, in the order of `assets/factory.presets`.
///
/// # Panics
/// If one of them does not parse, which a test rules out.
#[must_use]
pub fn factory() -> Vec<Preset> {
    let presets = include_str!("../../../../assets/factory.presets").split("\n---");
    presets.map(|text| Preset::parse(text).expect("factory presets are valid")).collect()
}
