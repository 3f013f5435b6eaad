//! Presets and controls, played through the processor with no host.

mod no_effect;
mod presets;
mod typed_presets;
