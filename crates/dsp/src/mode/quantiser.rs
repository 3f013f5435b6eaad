//! Picks one of the allowed notes for a pitch, and keeps to it.
//!
//! Hysteresis keeps a bend or a vibrato from dithering. It must not keep the last note from a player who has
//! moved on, as it would on a guitar that is out of tune. So a new note is picked afresh, and so is one that
//! has come to rest a whole number of frets from where it began.

/// Half way between two notes, the lower one is picked. The boundary lies this far above the midpoint, so
/// that holds for a guitar that is a little sharp, too. More would allow for worse tuning, and pull down
/// more notes that are truly nearer the upper one.
const DOWNWARD_BIAS_SEMITONES: f32 = 0.15;
/// A pitch this close to the last is the same note, played again or settling. It keeps its target from pick
/// to pick, even on a boundary.
const SAME_NOTE_SEMITONES: f32 = 0.35;
/// A move of more than this in one hop is a slur.
const SLUR_SEMITONES: f32 = 0.5;
/// After a rest this long, no note is the same one.
const REST_MS: f32 = 250.0;
/// The pitch's centre is its mean over about this time, which halves a vibrato.
const CENTRE_MS: f32 = 80.0;
/// The share of the hysteresis that the centre is held to.
const CENTRE_HYSTERESIS: f32 = 1.0 / 3.0;

/// One hop's pitch, as a MIDI number.
#[derive(Clone, Copy)]
pub(super) struct Played {
    pub pitch: f32,
    pub hop_ms: f32,
    /// For how long there was no note, if one has just begun.
    pub gap_ms: Option<f32>,
}

#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub hysteresis_semitones: f32,
    /// Whether a note stands for its fret, however the guitar is tuned, and not for its exact pitch.
    pub by_fret: bool,
}

#[derive(Default)]
pub(super) struct Quantiser {
    note: Option<i32>,
    /// The pitch as the note began, a hop ago, and at its centre.
    first: f32,
    last: f32,
    centre: f32,
    /// The semitone that it last rested on.
    fret: f32,
}

impl Quantiser {
    pub fn note(&self) -> Option<i32> {
        self.note
    }

    pub fn follow(&mut self, played: Played, allowed: impl Iterator<Item = i32> + Clone, rules: Rules) {
        let Played { pitch, hop_ms, gap_ms } = played;
        let step = (pitch - std::mem::replace(&mut self.last, pitch)).abs();
        let is_new =
            step > SLUR_SEMITONES || gap_ms.is_some_and(|gap| gap > REST_MS || step > SAME_NOTE_SEMITONES);
        let held = self.note.filter(|&held| !is_new && allowed.clone().any(|note| note == held));
        if is_new {
            (self.first, self.centre, self.fret) = (pitch, pitch, pitch.round());
        }
        self.centre += (pitch - self.centre) * hop_ms / CENTRE_MS;
        let is_bent = (pitch - self.first).abs() >= 1.5 * rules.hysteresis_semitones;
        let by_fret = rules.by_fret && (is_new || !is_bent);
        let Some(nearest) = nearest(if by_fret { pitch.round() } else { pitch }, allowed) else { return };
        let has_settled = self.settle(rules.hysteresis_semitones) && (by_fret || nearest as f32 == self.fret);
        // The margin is doubled, since a step past the midpoint adds to one distance what it takes from the other.
        let distance = |note: i32| (note as f32 - pitch).abs();
        let stays =
            |&held: &i32| by_fret || distance(held) < distance(nearest) + 2.0 * rules.hysteresis_semitones;
        self.note = held.filter(|held| !has_settled && stays(held)).or(Some(nearest));
    }

    /// Gives whether the pitch has just come to rest on another semitone: after the sharp start of a hard
    /// pick, or after a slide or a bend of whole frets.
    fn settle(&mut self, hysteresis_semitones: f32) -> bool {
        let (fret, moved) = (self.centre.round(), self.centre - self.first);
        let has_settled = fret != self.fret
            && fret == self.last.round()
            && (self.centre - fret).abs() < 0.5 - CENTRE_HYSTERESIS * hysteresis_semitones
            && (moved.abs() < SAME_NOTE_SEMITONES
                || (moved - moved.round()).abs() < 0.5 - hysteresis_semitones);
        if has_settled {
            self.fret = fret;
        }
        has_settled
    }
}

fn nearest(pitch: f32, allowed: impl Iterator<Item = i32> + Clone) -> Option<i32> {
    let distance = |note: i32| (note as f32 - pitch).abs();
    let nearest = allowed.clone().min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
    // Only a note between two others a tone or more apart is biased.
    let lower = allowed.filter(|&note| note < nearest - 1).max();
    lower
        .filter(|&lower| distance(lower) < distance(nearest) + 2.0 * DOWNWARD_BIAS_SEMITONES)
        .or(Some(nearest))
}
