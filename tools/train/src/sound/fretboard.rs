//! Tunings, and the chords that a hand can hold in them.

use crate::rng::Rng;

/// Open strings as MIDI notes, the usual tuning most often: six strings, drop D, seven, eight, DADGAD and a bass.
const TUNINGS: [(usize, &[i32]); 6] = [
    (18, &[40, 45, 50, 55, 59, 64]),
    (2, &[38, 45, 50, 55, 59, 64]),
    (2, &[35, 40, 45, 50, 55, 59, 64]),
    (1, &[30, 35, 40, 45, 50, 55, 59, 64]),
    (1, &[38, 45, 50, 55, 57, 62]),
    (1, &[28, 33, 38, 43]),
];
/// Semitones above the root, and how often each chord is played.
const CHORDS: [(usize, &[i32]); 14] = [
    (12, &[0, 4, 7]),
    (8, &[0, 3, 7]),
    (5, &[0, 7]),
    (4, &[0, 4, 7, 10]),
    (3, &[0, 3, 7, 10]),
    (3, &[0, 4, 7, 11]),
    (1, &[0, 5, 7]),
    (1, &[0, 2, 7]),
    (1, &[0, 4, 7, 9]),
    (1, &[0, 3, 6, 10]),
    (1, &[0, 3, 6, 9]),
    (1, &[0, 2, 4, 10]),
    (1, &[0, 4, 9, 10]),
    (1, &[0, 2, 3, 7, 10]),
];

#[derive(Clone, Copy)]
pub struct Fretted {
    pub string: usize,
    pub note: i32,
}

pub struct Fretboard {
    pub open: Vec<i32>,
    /// Semitones by which each string is out of tune.
    pub errors: Vec<f32>,
}

fn weighted<T: Copy>(choices: &[(usize, T)], rng: &mut Rng) -> T {
    let all: Vec<T> =
        choices.iter().flat_map(|&(times, choice)| std::iter::repeat_n(choice, times)).collect();
    rng.pick(&all)
}

impl Fretboard {
    pub fn any(rng: &mut Rng) -> Self {
        let (tuning, moved) = (weighted(&TUNINGS, rng), rng.pick(&[0, 0, 0, 0, 0, 0, -1, -2, 1, 2, 3]));
        let moved = moved.max(28 - tuning[0]);
        let (error, scatter) = (rng.pick(&[0.08, 0.15, 0.42]) * rng.signed(), rng.log_uniform(0.03, 0.28));
        Self {
            open: tuning.iter().map(|note| note + moved).collect(),
            errors: tuning.iter().map(|_| error + scatter * rng.signed()).collect(),
        }
    }

    /// A chord within four frets, from the lowest string up.
    pub fn chord(&self, rng: &mut Rng) -> Vec<Fretted> {
        let strings = self.open.len();
        let mut intervals = weighted(&CHORDS, rng).to_vec();
        if rng.bernoulli(0.08) {
            intervals = (0..4).map(|_| rng.below(12) as i32).collect();
        }
        let is_open = rng.bernoulli(0.3);
        let position = if is_open { 0 } else { rng.log_uniform(2.0, 16.0) as i32 - 1 };
        let bass = rng.pick(&[0, 0, 0, 1, 1, 1, 1, 2, 2, 3]).min(strings - 2);
        let lowest = self.open[bass] + position + rng.pick(&[0, 0, 0, 1, 2, 3]);
        let root = lowest - if rng.bernoulli(0.8) && bass < 3 { 0 } else { rng.pick(&intervals) };
        let count =
            if intervals.len() == 2 { rng.pick(&[2, 3, 3]) } else { rng.pick(&[3, 4, 4, 4, 5, 6, 6, 6]) };
        let skips_a_string = count < 5 && intervals.len() > 2 && rng.bernoulli(0.4);

        // Or the network would take every octave for granted.
        let has_no_octaves = rng.bernoulli(0.25);

        let mut chord = vec![Fretted { string: bass, note: lowest }];
        for string in bass + 1 + usize::from(skips_a_string)..strings {
            let frets = (position..position + 4).chain(rng.bernoulli(0.05).then_some(0));
            let mut notes: Vec<i32> = frets.map(|fret| self.open[string] + fret).collect();
            notes.retain(|note| intervals.contains(&(note - root).rem_euclid(12)));
            let is_missing = |note: &i32| chord.iter().all(|held| (held.note - note) % 12 != 0);
            let missing: Vec<i32> = notes.iter().copied().filter(is_missing).collect();
            let notes =
                if !has_no_octaves && (missing.is_empty() || rng.bernoulli(0.3)) { notes } else { missing };
            if !notes.is_empty() && chord.len() < count {
                chord.push(Fretted { string, note: rng.pick(&notes) });
            }
        }
        chord
    }

    /// A note of a lead line, near the last.
    pub fn near(&self, last: i32, rng: &mut Rng) -> Fretted {
        let note = (last + rng.pick(&[-7, -5, -3, -2, -2, -1, 0, 1, 2, 2, 3, 5, 7]))
            .clamp(self.open[0], (self.open[self.open.len() - 1] + 24).min(89));
        Fretted { string: self.open.iter().rposition(|&open| open + 2 <= note).unwrap_or(0), note }
    }
}
