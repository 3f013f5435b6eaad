//! Whether the pictures name notes with sharps or with flats.

use fretshift_dsp::Settings;
use fretshift_patch::control::Control;
use fretshift_patch::names::Spelling;

/// The spelling of the key that is fingered, or sharps in a mode that has no key.
pub fn spelling(settings: &Settings) -> Spelling {
    shifted_spelling(settings, 0)
}

/// The spelling of the key that is heard after a shift.
pub fn shifted_spelling(settings: &Settings, semitones: i32) -> Spelling {
    let has_key = Control::of("key").modes.contains(&settings.mode);
    if has_key { Spelling::of_key(settings.key as i32 + semitones, settings.scale) } else { Spelling::Sharps }
}
