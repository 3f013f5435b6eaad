//! What happens to each note of a chord: with Follow at Chords, and with a range.

use super::{harmony, midi, tune};
use crate::arrange::note::Notes;
use crate::arrange::parts::{Move, PitchTargets, Routing};
use crate::control::rules::{follows_chords, has_range};
use crate::control::scale::NoteSet;
use crate::control::settings::NO_LIMITS;
use crate::control::{ControlState, Mode, Settings};
use crate::listen::{CLAIMANTS, ChordFollower, HEARD};
use crate::math::notes::hertz;

/// Returns what each voice does with each note, or none while all notes are treated alike. `notes` are the mode's.
pub(crate) fn routing(controls: &ControlState, follower: &ChordFollower, notes: &Notes) -> Option<Routing> {
    let settings = &controls.settings;
    if !follows_chords(settings) && !has_range(settings) {
        return None;
    }
    let frets = follower.notes.map(|note| note.map(|note| note.fret));
    let in_range = frets.map(|fret| fret.filter(|&fret| is_in_range(fret, settings)));
    let scale = NoteSet::of(settings);
    let step = |voice: usize, fret: i32| match settings.mode {
        _ if !follows_chords(settings) => Move::NONE,
        Mode::Harmony => harmony::move_of(settings, scale, voice, fret),
        Mode::Tune => Move { semitones: tune::chord_step(controls, fret), gain: 1.0 },
        _ => midi::move_of(controls, fret),
    };
    // An index with no note is treated as the unclaimed partials are, so that a voice which treats all notes
    // alike stays whole.
    let filled = |index: usize| if frets[index].is_some() { in_range[index] } else { in_range[HEARD] };
    let moves_of = |voice: usize| -> [Move; CLAIMANTS] {
        // Most indices have no note, so their move is worked out once.
        let of = |index: usize| filled(index).map_or(Move::SILENT, |fret| step(voice, fret));
        let unclaimed = of(HEARD);
        std::array::from_fn(|index| if frets[index].is_some() { of(index) } else { unclaimed })
    };
    let pitch_targets = |voice: usize, amount: f32, speed_ms: f32, target: &dyn Fn(i32) -> f32| {
        (follows_chords(settings) && amount > 0.0).then(|| {
            let mut notes_hz =
                in_range.map(|fret| fret.map(|fret| hertz(target(fret) + settings.reference_semitones())));
            notes_hz[HEARD] = None;
            PitchTargets { voice, notes_hz, amount, speed_ms }
        })
    };
    Some(Routing {
        moves: std::array::from_fn(|voice| (notes[voice].gain > 0.0).then(|| moves_of(voice))),
        outside_range: has_range(settings)
            .then(|| std::array::from_fn(|index| f32::from(filled(index).is_none()))),
        pitch_targets: match settings.mode {
            Mode::Tune => {
                let (amount, speed_ms) = (settings.tune_amount_percent / 100.0, settings.tune_speed_ms);
                pitch_targets(tune::CHORD_VOICE, amount, speed_ms, &|fret| tune::chord_target(controls, fret))
            }
            Mode::Midi => pitch_targets(midi::CHORD_VOICE, 1.0, midi::CHORD_PULL_MS, &|fret| fret as f32),
            _ => None,
        },
        is_young: follower.notes.map(|note| note.is_none_or(|note| note.is_young())),
    })
}

fn is_in_range(fret: i32, settings: &Settings) -> bool {
    let [low, high] = [settings.range_low, settings.range_high];
    (low == NO_LIMITS[0] || fret >= low.into()) && (high == NO_LIMITS[1] || fret <= high.into())
}
