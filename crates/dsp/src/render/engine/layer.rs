//! A layer: the engines that can play one set of voices, and the crossfade from one engine to another.

use super::buses::{BusBuffers, Buses};
use super::request::{Material, RenderRequest};
use super::splice::Splice;
use super::synth::Synth;
use super::unshifted::Unshifted;
use super::vocoder::Vocoder;
use super::voice_engine::VoiceEngine;
use crate::arrange::PARTS;
use crate::control::{Choice, Engine};
use crate::math::ramp::{FADE_MS, Ramp, Sweep};
use crate::render::analysis::{Analysis, Needs};
use crate::timing::Timing;

/// A switch to an engine that plays the tracked pitch waits this long for one, so as not to begin with a burst of noise.
const PITCH_WAIT_MS: f32 = 60.0;

/// What a layer can be asked to play, which decides what it allocates.
#[derive(Clone, Copy)]
pub(crate) enum LayerKind {
    /// Any of a mode's voices and parts, on any engine.
    AllEngines,
    /// One part, on the vocoder.
    OneVocoderPart,
}

/// An engine, with its share of the layer's output. One that is faded out costs nothing.
struct FadedEngine {
    choice: Engine,
    engine: Box<dyn VoiceEngine>,
    unshifted: Unshifted,
    share: Ramp,
}

impl FadedEngine {
    fn is_sounding(&self) -> bool {
        !self.share.is_at(0.0)
    }

    fn reset(&mut self) {
        self.engine.reset();
        self.unshifted.reset();
    }
}

pub(crate) struct Layer {
    timing: Timing,
    engines: Vec<FadedEngine>,
    /// The engine that is playing or fading in. There is none while the layer is stopped.
    playing: Option<Engine>,
    /// Hops for which a switch has waited for the pitch.
    waited_hops: usize,
    /// Scratch for one engine's hop, and for its share at each sample.
    rendered: BusBuffers,
    shares: Vec<f32>,
}

impl Layer {
    pub fn new(timing: Timing, analysis: &Analysis, kind: LayerKind) -> Self {
        let (choices, parts) = match kind {
            LayerKind::AllEngines => (Engine::ALL, PARTS),
            LayerKind::OneVocoderPart => (&[Engine::Vocoder][..], 1),
        };
        let faded = |&choice: &Engine| {
            let engine: Box<dyn VoiceEngine> = match choice {
                Engine::Vocoder => Box::new(Vocoder::new(timing, analysis.frame(), parts)),
                Engine::Splice => Box::new(Splice::new(timing)),
                Engine::Synth => Box::new(Synth::new(timing)),
            };
            FadedEngine { choice, engine, unshifted: Unshifted::new(timing.hop), share: Ramp::default() }
        };
        Self {
            timing,
            engines: choices.iter().map(faded).collect(),
            playing: None,
            waited_hops: 0,
            rendered: BusBuffers::new(timing.hop),
            shares: vec![0.0; timing.hop],
        }
    }

    /// The next request starts from silence, on its own engine and with no crossfade.
    pub fn stop(&mut self) {
        self.playing = None;
        self.engines.iter_mut().for_each(|faded| faded.share = Ramp::at(0.0));
    }

    /// Stops, and then plays as a new layer does.
    pub fn forget(&mut self) {
        self.stop();
        self.engines.iter_mut().for_each(|faded| faded.engine.forget());
    }

    /// Whether the chosen engine, or one that still sounds, plays the tracked pitch.
    pub fn needs_pitch(&self, chosen: Engine) -> bool {
        self.engines
            .iter()
            .any(|faded| (faded.choice == chosen || faded.is_sounding()) && faded.engine.needs_pitch())
    }

    /// Whether an engine played from the last hop's frame, and so goes on from it.
    pub fn needs_frame(&self) -> bool {
        self.playing.is_some() && self.engines.iter().any(|faded| faded.engine.needs_frame())
    }

    /// Starts any fade to the requested engine. Returns what this hop will read of the analysis.
    pub fn prepare(&mut self, material: Material, request: &RenderRequest) -> Needs {
        let playing = self.choose_engine(request);
        let mut needs = Needs::default();
        for faded in &mut self.engines {
            faded.share.aim(f32::from(faded.choice == playing), self.timing.samples(FADE_MS));
            if faded.is_sounding() {
                needs = needs.or(faded.engine.prepare(material, request));
            }
        }
        needs
    }

    /// Returns the requested engine, or the last one while the requested one waits for a pitch.
    fn choose_engine(&mut self, request: &RenderRequest) -> Engine {
        let plays_pitch = |faded: &FadedEngine| faded.choice == request.engine && faded.engine.needs_pitch();
        match self.playing {
            None => {
                for faded in &mut self.engines {
                    faded.reset();
                    faded.share = Ramp::at(f32::from(faded.choice == request.engine));
                }
            }
            Some(playing)
                if playing != request.engine
                    && self.engines.iter().any(plays_pitch)
                    && !request.pitch.is_voiced
                    && self.waited_hops < self.timing.hops(PITCH_WAIT_MS) =>
            {
                self.waited_hops += 1;
                return playing;
            }
            Some(_) => (),
        }
        (self.playing, self.waited_hops) = (Some(request.engine), 0);
        request.engine
    }

    /// Writes the hop that was prepared.
    pub fn render(&mut self, material: Material, request: &RenderRequest, mut buses: Buses) {
        buses.silence();
        for faded in self.engines.iter_mut().filter(|faded| faded.is_sounding()) {
            let mut rendered = self.rendered.shaped_like(&buses);
            rendered.silence();
            if let Some(gains) = faded.engine.render(material, request, rendered.reborrow()) {
                faded.unshifted.add(material.input, gains, rendered.reborrow());
            }
            faded.share.fill(&mut self.shares);
            if let Some(Sweep { from, to }) = material.swell_gain.filter(|_| !faded.engine.includes_swell()) {
                let step = (to - from) / self.timing.hop as f32;
                self.shares.iter_mut().zip(1_i32..).for_each(|(share, n)| *share *= from + step * n as f32);
            }
            for (output, rendered) in buses.channels().zip(rendered.channels()) {
                for ((output, sample), share) in output.iter_mut().zip(rendered).zip(&self.shares) {
                    *output += *sample * share;
                }
            }
            if !faded.is_sounding() {
                faded.reset();
            }
        }
    }
}
