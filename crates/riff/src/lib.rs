//! A synthesised guitar. Its strings are sums of known partials, so the ideal shift of anything
//! it plays is known too.

use std::f64::consts::{PI, TAU};

/// Equal temperament at A = 440 Hz.
#[must_use]
pub fn hertz(midi_note: f64) -> f64 {
    440.0 * ((midi_note - 69.0) / 12.0).exp2()
}

/// One string, picked once and muted at the end.
#[derive(Clone, Copy, Debug)]
pub struct Pluck {
    /// A MIDI note number; the low E is 40.
    pub note: f64,
    pub start_s: f64,
    pub length_s: f64,
}

impl Pluck {
    /// The frequencies of a slightly stiff string, up to where a pickup gives out.
    pub fn partials(&self) -> impl Iterator<Item = f64> {
        let fundamental = hertz(self.note);
        (1..(5500.0 / fundamental) as u32)
            .map(f64::from)
            .map(move |n| n * fundamental * (1.0 + 3e-5 * n * n).sqrt())
    }

    fn add_to(&self, audio: &mut [f32], sample_rate: f64, random: &mut fastrand::Rng) {
        const PICK_S: f64 = 0.001;
        const MUTE_S: f64 = 0.015;
        // Where the pick and the pickup sit along the string decides which partials are weak.
        let (pick, pickup) = (0.11 + 0.09 * random.f64(), 0.07 + 0.15 * random.f64());
        let mut tone = vec![0.0; (self.length_s * sample_rate) as usize];
        for (n, partial) in
            (1..).map(f64::from).zip(self.partials()).filter(|(_, hz)| *hz < 0.45 * sample_rate)
        {
            let level =
                (PI * n * pick).sin() * (PI * n * pickup).sin() / n / (partial / 3000.0).powi(2).hypot(1.0);
            let decay = (-(0.7 + partial / 700.0) / sample_rate).exp();
            let (sin, cos) = (TAU * partial / sample_rate).sin_cos();
            let (mut real, mut imaginary) = (0.2 * level, 0.0);
            for sample in &mut tone {
                *sample += imaginary;
                (real, imaginary) =
                    (decay * (real * cos - imaginary * sin), decay * (real * sin + imaginary * cos));
            }
        }
        let start = (self.start_s * sample_rate) as usize;
        for (index, (sample, tone)) in audio.iter_mut().skip(start).zip(tone).enumerate() {
            let time = index as f64 / sample_rate;
            *sample += (tone * (time / PICK_S).min((self.length_s - time) / MUTE_S).min(1.0)) as f32;
        }
    }
}

/// A downstroke across these notes.
#[must_use]
pub fn strum(notes: &[u8], start_s: f64, length_s: f64) -> Vec<Pluck> {
    const STRING_TO_STRING_S: f64 = 0.008;
    let pluck = |(string, &note): (usize, &u8)| {
        let late = string as f64 * STRING_TO_STRING_S;
        Pluck { note: note.into(), start_s: start_s + late, length_s: length_s - late }
    };
    notes.iter().enumerate().map(pluck).collect()
}

/// Plays the plucks. The seed varies the picking.
#[must_use]
pub fn play(plucks: &[Pluck], seconds: f64, sample_rate: f64, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut audio = vec![0.0; (seconds * sample_rate) as usize];
    for pluck in plucks {
        pluck.add_to(&mut audio, sample_rate, &mut random);
    }
    audio
}

/// The tempo of [`riff`].
pub const RIFF_BPM: f64 = 120.0;

/// Four bars in E minor that loop: power chords, a lead line and two open chords.
#[must_use]
pub fn riff(sample_rate: f64) -> Vec<f32> {
    const EIGHTH_S: f64 = 30.0 / RIFF_BPM;
    // Notes, and the eighths for which they ring.
    const SCORE: [(&[u8], u8); 16] = [
        (&[40, 47, 52], 2),
        (&[40], 1),
        (&[43, 50, 55], 2),
        (&[40], 1),
        (&[45, 52, 57], 2),
        (&[64], 1),
        (&[62], 1),
        (&[59], 1),
        (&[57], 1),
        (&[55], 1),
        (&[57], 1),
        (&[59], 2),
        (&[48, 52, 55, 60, 64], 4),
        (&[50, 57, 62, 66], 4),
        (&[40, 47, 52, 55, 59, 64], 7),
        (&[], 1),
    ];
    let (mut plucks, mut time) = (Vec::new(), 0.0);
    for (notes, eighths) in SCORE {
        let length = f64::from(eighths) * EIGHTH_S;
        plucks.extend(strum(notes, time, length));
        time += length;
    }
    play(&plucks, time, sample_rate, 0)
}
