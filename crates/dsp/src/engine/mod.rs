//! Engines render voices, a hop at a time, and know nothing of modes.

mod renderer;
mod single;
mod splice;
mod synth;
mod vocoder;

pub(crate) use renderer::RenderRequest;
pub(crate) use single::SingleVocoder;

use crate::analysis::{Analysis, Needs};
use crate::input::Source;
use crate::math::ramp::{FADE_MS, Ramp};
use crate::parts::PARTS;
use crate::timing::Timing;
use crate::{Choice, Engine};
use renderer::Renderer;

/// A switch to an engine that plays the tracked pitch waits this long for one, so as not to begin with a burst of noise.
const PITCH_WAIT_MS: f32 = 60.0;

struct Slot {
    engine: Engine,
    renderer: Box<dyn Renderer>,
    share: Ramp,
}

/// All the engines, and the crossfade between them. One that is faded out costs nothing.
pub(crate) struct Engines {
    timing: Timing,
    /// In the order of [`Engine::ALL`].
    slots: Vec<Slot>,
    engine: Engine,
    /// Hops for which a switch has waited for the pitch.
    waited_hops: usize,
    /// One engine's hop, its root's, and its share at each sample.
    rendered: [[Vec<f32>; 2]; 2],
    shares: Vec<f32>,
}

impl Engines {
    pub fn new(timing: Timing, analysis: &Analysis) -> Self {
        let slot = |&engine: &Engine| {
            let renderer: Box<dyn Renderer> = match engine {
                Engine::Vocoder => Box::new(vocoder::Vocoder::new(timing, analysis.frame(), PARTS)),
                Engine::Splice => Box::new(splice::Splice::new(timing)),
                Engine::Synth => Box::new(synth::Synth::new(timing)),
            };
            Slot { engine, renderer, share: Ramp::default() }
        };
        Self {
            timing,
            slots: Engine::ALL.iter().map(slot).collect(),
            engine: Engine::Vocoder,
            waited_hops: 0,
            rendered: [(); 2].map(|()| [(); 2].map(|()| vec![0.0; timing.hop])),
            shares: vec![0.0; timing.hop],
        }
    }

    /// After this and [`Self::start`], they play as new ones do.
    pub fn forget(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.renderer.forget());
    }

    pub fn start(&mut self, engine: Engine) {
        (self.engine, self.waited_hops) = (engine, 0);
        for slot in &mut self.slots {
            slot.renderer.reset();
            slot.share = Ramp::at(f32::from(slot.engine == engine));
        }
    }

    /// Whether the chosen engine, or one that still sounds, plays the tracked pitch.
    pub fn need_pitch(&self, chosen: Engine) -> bool {
        let is_heard = |slot: &&Slot| slot.engine == chosen || !slot.share.is_at(0.0);
        self.slots.iter().filter(is_heard).any(|slot| slot.renderer.needs_pitch())
    }

    /// Whether an engine played from the last hop's frame, and so goes on from it.
    pub fn need_frame(&self) -> bool {
        self.slots.iter().any(|slot| slot.renderer.needs_frame())
    }

    /// Starts the fade to the requested engine. Gives what this hop will read of the analysis.
    pub fn prepare(&mut self, source: &Source, request: &RenderRequest) -> Needs {
        if self.engine != request.engine
            && self.slots[request.engine as usize].renderer.needs_pitch()
            && !request.pitch.is_voiced
            && self.waited_hops < self.timing.hops(PITCH_WAIT_MS)
        {
            self.waited_hops += 1;
        } else {
            (self.engine, self.waited_hops) = (request.engine, 0);
        }
        let mut needs = Needs::default();
        for slot in &mut self.slots {
            slot.share.aim(f32::from(slot.engine == self.engine), self.timing.samples(FADE_MS));
            if !slot.share.is_at(0.0) {
                needs = needs.or(slot.renderer.prepare(source, request));
            }
        }
        needs
    }

    /// Writes the hop that was prepared, and the first voice by itself if `root` has channels.
    pub fn render(
        &mut self,
        source: &Source,
        analysis: &Analysis,
        request: &RenderRequest,
        outputs: &mut [Vec<f32>],
        root: &mut [Vec<f32>],
    ) {
        outputs.iter_mut().chain(&mut *root).for_each(|output| output.fill(0.0));
        for slot in self.slots.iter_mut().filter(|slot| !slot.share.is_at(0.0)) {
            let [all, first] = &mut self.rendered;
            let (all, first) = (&mut all[..outputs.len()], &mut first[..root.len()]);
            all.iter_mut().chain(&mut *first).for_each(|channel| channel.fill(0.0));
            slot.renderer.render(source, analysis, request, all, first);
            slot.share.fill(&mut self.shares);
            if let Some([from, to]) = request.swell.filter(|_| slot.engine != Engine::Vocoder) {
                let step = (to - from) / self.timing.hop as f32;
                self.shares.iter_mut().zip(1_i32..).for_each(|(share, n)| *share *= from + step * n as f32);
            }
            for (output, rendered) in outputs.iter_mut().zip(all).chain(root.iter_mut().zip(first)) {
                for ((output, sample), share) in output.iter_mut().zip(rendered).zip(&self.shares) {
                    *output += *sample * share;
                }
            }
            if slot.share.is_at(0.0) {
                slot.renderer.reset();
            }
        }
    }
}
