//! Which controls make up a preset's sound, and which it leaves to the rig and to the player's feet.

use crate::control::{Control, Patch};

/// These belong to the set-up, not to a sound. A preset is saved without them, and leaves them alone unless it names them.
const SETUP_CONTROLS: [&str; 3] = ["bypass", "input", "response"];
/// These are played, and not set. A preset is saved without them, and lets them go.
const HELD_CONTROLS: [&str; 2] = ["footswitch", "freeze"];

/// Whether this control is held while playing, so that a preset turns it off.
pub fn is_held(control: &Control) -> bool {
    HELD_CONTROLS.contains(&control.id)
}

/// Whether a preset is saved with this control.
pub fn is_of_the_sound(control: &Control) -> bool {
    !SETUP_CONTROLS.contains(&control.id) && !is_held(control)
}

/// The first patch's set-up with the second's sound, and nothing held. It does not allocate.
pub fn with_sound(patch: &Patch, sound: &Patch) -> Patch {
    let mut both = *sound;
    for (ids, source) in [(&SETUP_CONTROLS[..], patch), (&HELD_CONTROLS, &Patch::default())] {
        ids.iter().map(|id| Control::of(id)).for_each(|control| control.set(&mut both, control.get(source)));
    }
    both
}
