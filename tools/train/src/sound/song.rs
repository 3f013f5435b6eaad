//! A few seconds of chords, arpeggios and lead lines on one guitar, as they would be recorded.

use super::contour::{Contour, Transition};
use super::filters::{add, band_pass, low_pass, set_level};
use super::fretboard::{Fretboard, Fretted};
use super::guitarist::{Stroke, pluck};
use super::stems::Stems;
use super::string::Instrument;
use super::units::samples;
use super::{Clip, effects, noise};
use crate::rng::Rng;

/// One string's note, until a hand stops it or the string is picked again.
struct Picked {
    fretted: Fretted,
    start_s: f32,
    end_s: f32,
    level: f32,
    is_lead: bool,
}

struct Player<'a> {
    rng: &'a mut Rng,
    fretboard: Fretboard,
    picked: Vec<Picked>,
    stems: Stems,
    at_s: f32,
}

impl Player<'_> {
    fn pick(&mut self, fretted: Fretted, start_s: f32, end_s: f32, level: f32, is_lead: bool) {
        let touch_s = start_s - self.rng.log_uniform(0.002, 0.03);
        for earlier in self.picked.iter_mut().filter(|earlier| earlier.fretted.string == fretted.string) {
            earlier.end_s = earlier.end_s.min(touch_s);
        }
        self.picked.push(Picked { fretted, start_s, end_s, level, is_lead });
    }

    /// One chord, struck once or several times, by a pick or by fingers.
    fn strum(&mut self, beat_s: f32) {
        let chord = self.fretboard.chord(self.rng);
        let beats: Vec<f32> =
            (0..=self.rng.below(4)).map(|_| beat_s * self.rng.pick(&[1.0, 1.0, 2.0, 3.0])).collect();
        let end_s =
            self.at_s + beats.iter().sum::<f32>() - self.rng.log_uniform(0.005, 0.8 * beat_s.min(0.2));
        let (is_damped, is_fingered) = (self.rng.bernoulli(0.3), self.rng.bernoulli(0.3));
        for (index, length_s) in beats.into_iter().enumerate() {
            let mut strings = chord.clone();
            if index > 0 && self.rng.bernoulli(0.5) {
                let (below, above) =
                    strings.split_at(1 + self.rng.below(strings.len() / 2 + 1).min(strings.len() - 1));
                strings = if self.rng.bernoulli(0.4) { below } else { above }.to_vec();
            }
            if !is_fingered && self.rng.bernoulli(if index % 2 == 1 { 0.6 } else { 0.1 }) {
                strings.reverse();
            }
            let apart_s = self.rng.log_uniform(0.000_7, if is_fingered { 0.005 } else { 0.02 });
            let (level, slope_db) = (self.rng.gain(-8.0, 0.0), self.rng.uniform(-2.0, 1.0));
            let stop_s = if is_damped { self.at_s + length_s * self.rng.uniform(0.35, 0.95) } else { end_s };
            if index > 0 && self.rng.bernoulli(0.08) {
                // A stroke on dead strings.
                self.picked
                    .iter_mut()
                    .for_each(|earlier| earlier.end_s = earlier.end_s.min(self.at_s - 0.02));
                self.stems.add_noise(self.at_s, &noise::stray(self.rng), 2.0 * level);
                strings.clear();
            }
            for (order, fretted) in (0_u8..).map(f32::from).zip(strings) {
                let level = level * self.rng.gain(order * slope_db - 7.0, order * slope_db);
                let start_s = self.at_s + apart_s * (order + 0.3 * self.rng.uniform(0.0, 1.0));
                let stop_s = stop_s + 0.015 * self.rng.signed();
                self.pick(fretted, start_s, stop_s, level, false);
            }
            self.at_s += length_s;
        }
    }

    fn arpeggiate(&mut self, beat_s: f32) {
        let chord = self.fretboard.chord(self.rng);
        let (count, is_rising) = (chord.len() + self.rng.below(3), self.rng.bernoulli(0.5));
        let end_s = self.at_s + (count as f32 + self.rng.uniform(-0.3, 0.5)) * beat_s;
        for index in 0..count {
            let fretted =
                if is_rising || index == 0 { chord[index % chord.len()] } else { self.rng.pick(&chord) };
            let level = self.rng.gain(-12.0, -2.0);
            self.pick(fretted, self.at_s, end_s, level, false);
            self.at_s += beat_s;
        }
    }

    fn play_lead(&mut self, beat_s: f32) {
        let mut last = self.fretboard.open[0] + self.rng.below(44) as i32;
        for _ in 0..2 + self.rng.below(5) {
            let (fretted, gap_s) =
                (self.fretboard.near(last, self.rng), beat_s * self.rng.pick(&[0.5, 1.0, 1.0, 3.0]));
            let (end_s, level) = (self.at_s + gap_s * self.rng.uniform(0.6, 1.05), self.rng.gain(-8.0, 2.0));
            self.pick(fretted, self.at_s, end_s, level, true);
            (last, self.at_s) = (fretted.note, self.at_s + gap_s);
        }
    }
}

impl Clip {
    pub fn of_chords(length_s: f32, rng: &mut Rng) -> Self {
        let is_acoustic = rng.bernoulli(0.45);
        let (instrument, fretboard) = (Instrument::any(is_acoustic, rng), Fretboard::any(rng));
        let (beat_s, at_s) = (rng.log_uniform(0.12, 0.6), rng.log_uniform(0.02, 0.5));
        let mut player = Player { rng, fretboard, picked: Vec::new(), stems: Stems::new(length_s), at_s };
        while player.at_s < length_s {
            match player.rng.below(20) {
                0..13 => player.strum(beat_s),
                13..16 => player.arpeggiate(beat_s.min(0.35)),
                16..19 => player.play_lead(beat_s),
                _ => player.at_s += player.rng.uniform(0.1, 0.8),
            }
        }

        let Player { fretboard, picked, mut stems, .. } = player;
        for Picked { fretted, start_s, end_s, level, is_lead } in picked {
            if start_s > length_s - 0.02 || end_s < start_s + 0.03 {
                continue;
            }
            let pitch = |fretted: Fretted| fretted.note as f32 + fretboard.errors[fretted.string];
            let held_s = end_s.min(length_s) - start_s;
            let mut contour = Contour::plain(pitch(fretted) + 0.04 * rng.signed(), held_s, rng);
            if rng.bernoulli(if is_lead { 0.2 } else { 0.01 }) {
                contour.add_vibrato(rng);
            }
            if rng.bernoulli(if is_lead { 0.3 } else { 0.02 }) {
                contour.wander(&[Transition::Slur, Transition::Glide], rng);
            }
            pluck(
                &mut stems,
                Stroke { instrument, at_s: start_s, level, is_in_a_chord: !is_lead },
                contour,
                rng,
            );
        }
        stems.add_noise(0.0, &noise::coloured(samples(length_s), rng), rng.gain(-75.0, -32.0));
        Self { audio: record(stems.mix(), is_acoustic, rng), stems }
    }

    /// At some level, and perhaps with the hum that it would have if it were played at this rate.
    pub fn plugged_in(&self, rate_hz: f32, rng: &mut Rng) -> Vec<f32> {
        let (mut audio, level) = (effects::equalise(self.audio.clone(), rng), rng.gain(-42.0, -8.0));
        set_level(&mut audio, level);
        if rng.bernoulli(0.25) {
            let hum = noise::hum(audio.len(), rate_hz, rng);
            add(&mut audio, &hum, (level * rng.gain(-50.0, -12.0)).min(0.008));
        }
        audio
    }
}

fn record(mut audio: Vec<f32>, is_acoustic: bool, rng: &mut Rng) -> Vec<f32> {
    if is_acoustic {
        audio = effects::body(&audio, rng);
    }
    if rng.bernoulli(if is_acoustic { 0.6 } else { 0.05 }) {
        audio = effects::room(&audio, rng);
    }
    if rng.bernoulli(0.06) {
        effects::overdrive(&mut audio, rng);
    }
    match rng.below(3) {
        // Flatwound strings, a neck pickup or a thumb.
        0 => audio = low_pass(&audio, rng.log_uniform(400.0, 2000.0), rng.uniform(0.2, 0.6)),
        // Near the bridge, the fundamental is weaker than the next few harmonics.
        1 if !is_acoustic => audio = band_pass(&audio, rng.log_uniform(500.0, 2000.0), rng.uniform(0.2, 0.6)),
        _ => (),
    }
    audio
}
