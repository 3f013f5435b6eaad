//! A MIDI track of recorded foot control that plays to the plugin.

use anyhow::Result;

use crate::daw::ardour::Ardour;
use crate::daw::bounce::{Bounce, check_both};
use crate::daw::guitar;
use crate::daw::midi_file::Message;
use crate::daw::session::{Kind, Session};
use crate::daw::time::{CHANGES_LATE_BY, samples};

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
    end_the_octave(&octave_up(press()).export_twice(ardour)?)
}

/// The session is saved after the press, and must still play from the start as it did.
pub fn footswitch_reopened(ardour: &Ardour) -> Result<()> {
    end_the_octave(&octave_up(press()).export_and_reopen(ardour)?)
}

/// CC 11 goes to the heel, where Pedal must not be when the next export starts.
pub fn treadle(ardour: &Ardour) -> Result<()> {
    end_the_octave(&octave_up(vec![Message::cc(1.0, 11, 64), Message::cc(1.05, 11, 0)]).export_twice(ardour)?)
}

fn press() -> Vec<Message> {
    vec![Message::cc(1.0, 80, 127), Message::cc(1.25, 80, 0)]
}

fn octave_up(foot: Vec<Message>) -> Session {
    Session { state: Some(OCTAVE_UP), foot, ..Session::new(Kind::STEREO, guitar::take(2.0)) }
}

fn end_the_octave(bounces: &[Bounce; 2]) -> Result<()> {
    check_both(bounces, |bounce| {
        bounce.has_note(0.6..1.0, 12.0, 0.0)?;
        bounce.has_note(1.1..1.95, 0.0, 0.0)
    })
}
