//! A sound from Ardour's preset menu, which no automation puts back when the session opens.

use anyhow::Result;

use crate::daw::ardour::Ardour;
use crate::daw::bounce::check_both;
use crate::daw::guitar;
use crate::daw::session::{Kind, Session};
use crate::daw::time::samples;

/// Response is Studio. Ardour holds a lock while it loads a preset, and takes the same one when it is told
/// of a new latency. So a plugin can hang here, or else be left with the old latency's compensation.
const STATE: &str = r#"{"version":"0.1.0","params":{"response":{"i32":2},"semitones":{"i32":-2}},
    "fields":{"format":"1"}}"#;

pub fn another_latency(ardour: &Ardour) -> Result<()> {
    let session = Session { state: Some(STATE), ..Session::new(Kind::STEREO, guitar::take(1.5)) };
    check_both(&session.export_and_reopen(ardour)?, |bounce| {
        bounce.has_note(0.6..1.45, -2.0, 0.0)?;
        // Shifting moves the blip's centre a little. The wrong latency would move it by 8 ms.
        bounce.is_aligned_with(&session.guitar, samples(0.003) as f64)
    })
}
