//! Automation on one kind of track, before and after the session is saved.

use anyhow::Result;

use crate::daw::ardour::Ardour;
use crate::daw::bounce::check_both;
use crate::daw::guitar;
use crate::daw::session::{Kind, Session, Step};
use crate::daw::time::{CHANGES_LATE_BY, samples};

pub fn automate(ardour: &Ardour, kind: Kind) -> Result<()> {
    let mut session = Session::new(kind, guitar::take(3.0));
    // A level changes at its own sample, which a pitch does not.
    session.automation = vec![
        Step { parameter: "Output", seconds: 1.0, from: 0.0, to: -6.0 },
        Step { parameter: "Semitones", seconds: 1.5, from: 0.0, to: 12.0 },
        Step { parameter: "Pedal", seconds: 2.25, from: 100.0, to: 50.0 },
    ];
    check_both(&session.export_and_reopen(ardour)?, |bounce| {
        bounce.has_note(0.6..1.0, 0.0, 0.0)?;
        bounce.has_note(1.05..1.5, 0.0, -6.0)?;
        bounce.has_note(1.55..2.25, 12.0, -6.0)?;
        bounce.has_note(2.3..2.95, 6.0, -6.0)?;
        bounce.is_aligned_with(&session.guitar, 0.5)?;
        bounce.first_changes_at(samples(1.0) + CHANGES_LATE_BY, &session.guitar)
    })
}
