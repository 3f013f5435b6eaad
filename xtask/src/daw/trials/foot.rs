//! A MIDI track of recorded foot control that plays to the plugin.

use anyhow::Result;

use super::CHANGES_LATE_BY;
use crate::daw::ardour::Ardour;
use crate::daw::bounce::check_both;
use crate::daw::midi_file::Message;
use crate::daw::session::{Kind, Session};
use crate::daw::{guitar, samples};

const VOLUME_PEDAL: &str = r#"{"version":"0.1.0","params":{},
    "fields":{"format":"1","foot_control":"format = 1\ncc 20 = output, -12 dB, 0 dB, sweep\n"}}"#;
const OCTAVE_UP: &str = r#"{"version":"0.1.0","params":{"semitones":{"i32":12}},
    "fields":{"format":"1","foot_control":"format = 1\ncc 80 = bypass, toggle\n"}}"#;

/// A controller acts in time, and its mapping is saved with the session.
pub fn timing(ardour: &Ardour) -> Result<()> {
    let mut session = Session { state: Some(VOLUME_PEDAL), ..Session::new(Kind::DEFAULT, guitar::take(2.0)) };
    session.foot = vec![Message::cc(1.0, 20, 0), Message::cc(1.5, 20, 127)];
    check_both(&session.export_and_reopen(ardour)?, |bounce| {
        bounce.has_note(1.05..1.5, 0.0, -12.0)?;
        bounce.has_note(1.55..1.95, 0.0, 0.0)?;
        bounce.is_aligned_with(&session.guitar, 0.5)?;
        bounce.first_changes_at(samples(1.0) + CHANGES_LATE_BY, &session.guitar)
    })
}

/// One press of a switch that toggles Bypass.
pub fn footswitch(ardour: &Ardour) -> Result<()> {
    ends_the_octave_each_time(ardour, vec![Message::cc(1.0, 80, 127), Message::cc(1.25, 80, 0)])
}

/// CC 11 goes to the heel, where Pedal must not be when the next export starts.
pub fn treadle(ardour: &Ardour) -> Result<()> {
    ends_the_octave_each_time(ardour, vec![Message::cc(1.0, 11, 64), Message::cc(1.05, 11, 0)])
}

fn ends_the_octave_each_time(ardour: &Ardour, foot: Vec<Message>) -> Result<()> {
    let session = Session { state: Some(OCTAVE_UP), foot, ..Session::new(Kind::STEREO, guitar::take(2.0)) };
    check_both(&session.export_twice(ardour)?, |bounce| {
        bounce.has_note(0.6..1.0, 12.0, 0.0)?;
        bounce.has_note(1.1..1.95, 0.0, 0.0)
    })
}
