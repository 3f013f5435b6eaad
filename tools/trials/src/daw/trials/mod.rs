//! The list of trials.

mod foot;
mod preset;
mod tracks;

use anyhow::Result;

use super::ardour::Ardour;
use super::session::Kind;

type Trial = fn(&Ardour) -> Result<()>;

pub const ALL: &[(&str, Trial)] = &[
    ("A default mono track", |ardour| tracks::automate(ardour, Kind::DEFAULT)),
    ("Mono to stereo", |ardour| tracks::automate(ardour, Kind { is_strict: false, ..Kind::DEFAULT })),
    ("Mono with one output", |ardour| tracks::automate(ardour, Kind { outputs: 1, ..Kind::DEFAULT })),
    ("A stereo track", |ardour| tracks::automate(ardour, Kind::STEREO)),
    ("A stereo bus", |ardour| tracks::automate(ardour, Kind { is_bus: true, ..Kind::STEREO })),
    ("A mono track fed with MIDI", foot::timing),
    ("A preset with another latency", preset::another_latency),
    ("A recorded footswitch, twice", foot::footswitch),
    ("A recorded footswitch, reopened", foot::footswitch_reopened),
    ("A recorded treadle, twice", foot::treadle),
];
