//! A second or so of one player, as it would be recorded.

use super::filters::set_level;
use super::stems::{LENGTH_S, Stems};
use super::string::Instrument;
use super::units::samples;
use super::{effects, guitarist, noise, voice};
use crate::rng::Rng;

pub struct Clip {
    pub audio: Vec<f32>,
    pub stems: Stems,
}

impl Clip {
    pub fn new(rng: &mut Rng) -> Self {
        let mut stems = Stems::new(LENGTH_S);
        // Half are electric, then come acoustic guitars, singers and oscillators.
        let kind = rng.uniform(0.0, 1.0);
        let (is_acoustic, has_microphone) = ((0.5..0.8).contains(&kind), (0.5..0.93).contains(&kind));
        match kind {
            ..0.8 => guitarist::play(&mut stems, Instrument::any(is_acoustic, rng), rng),
            ..0.93 => voice::sing(&mut stems, rng),
            _ => voice::oscillate(&mut stems, rng),
        }
        stems.add_noise(0.0, &noise::coloured(samples(LENGTH_S), rng), rng.gain(-80.0, -30.0));
        let mut audio = stems.mix();
        if is_acoustic {
            audio = effects::body(&audio, rng);
        }
        if rng.bernoulli(if has_microphone { 0.7 } else { 0.05 }) {
            audio = effects::room(&audio, rng);
        }
        if rng.bernoulli(0.3) {
            effects::overdrive(&mut audio, rng);
        }
        audio = effects::equalise(audio, rng);
        set_level(&mut audio, 0.1);
        Self { audio, stems }
    }
}
