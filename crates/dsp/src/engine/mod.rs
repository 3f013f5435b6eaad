//! Engines render voices, a hop at a time, and know nothing of music.

mod splice;
mod synth;
mod vocoder;

use crate::input::Source;
use crate::math::ramp::{FADE_MS, Ramp};
use crate::output::Limiter;
use crate::pitch::Pitch;
use crate::timing::Timing;
use crate::voice::Voices;
use crate::{Engine, Mode, Settings};

/// A switch to the synth waits this long for the pitch, so as not to begin with a burst of noise.
const SYNTH_WAIT_MS: f32 = 60.0;

/// What is to be played at the end of this hop.
pub(crate) struct RenderRequest<'a> {
    pub voices: Voices,
    pub settings: &'a Settings,
    pub pitch: Pitch,
}

trait Renderer: Send {
    /// Forgets everything: the next hop starts from silence.
    fn reset(&mut self);
    /// Adds a hop to the outputs, moving from the last score's voices to this one's.
    fn render(&mut self, source: &Source, request: &RenderRequest, outputs: &mut [Vec<f32>]);
}

struct Bay {
    engine: Engine,
    renderer: Box<dyn Renderer>,
    share: Ramp,
}

/// All the engines. One that is faded out costs nothing.
pub(crate) struct Engines {
    timing: Timing,
    bays: [Bay; 3],
    engine: Engine,
    /// Hops for which a switch to the synth has waited.
    waited_hops: usize,
    /// One engine's hop, and its share at each sample.
    rendered: [Vec<f32>; 2],
    shares: Vec<f32>,
    ceiling: Limiter,
}

impl Engines {
    pub fn new(timing: Timing) -> Self {
        let bay =
            |engine: Engine, renderer: Box<dyn Renderer>| Bay { engine, renderer, share: Ramp::default() };
        let bays = [
            bay(Engine::Vocoder, Box::new(vocoder::Vocoder::new(timing))),
            bay(Engine::Splice, Box::new(splice::Splice::new(timing))),
            bay(Engine::Synth, Box::new(synth::Synth::new(timing))),
        ];
        Self {
            timing,
            bays,
            engine: Engine::Vocoder,
            waited_hops: 0,
            rendered: [(); 2].map(|()| vec![0.0; timing.hop]),
            shares: vec![0.0; timing.hop],
            ceiling: Limiter::new(timing),
        }
    }

    pub fn start(&mut self, settings: &Settings) {
        (self.engine, self.waited_hops) = (chosen(settings), 0);
        self.ceiling.reset();
        for bay in &mut self.bays {
            bay.renderer.reset();
            bay.share = Ramp::at(f32::from(bay.engine == self.engine));
        }
    }

    pub fn need_pitch(&self, settings: &Settings) -> bool {
        chosen(settings) == Engine::Synth || !self.bays[Engine::Synth as usize].share.is_at(0.0)
    }

    pub fn render(&mut self, source: &Source, request: &RenderRequest, outputs: &mut [Vec<f32>]) {
        let chosen = chosen(request.settings);
        if chosen == Engine::Synth
            && self.engine != chosen
            && !request.pitch.is_voiced
            && self.waited_hops < self.timing.hops(SYNTH_WAIT_MS)
        {
            self.waited_hops += 1;
        } else {
            (self.engine, self.waited_hops) = (chosen, 0);
        }
        outputs.iter_mut().for_each(|output| output.fill(0.0));
        for bay in &mut self.bays {
            bay.share.aim(f32::from(bay.engine == self.engine), self.timing.samples(FADE_MS));
            if bay.share.is_at(0.0) {
                continue;
            }
            let rendered = &mut self.rendered[..outputs.len()];
            rendered.iter_mut().for_each(|channel| channel.fill(0.0));
            bay.renderer.render(source, request, rendered);
            bay.share.fill(&mut self.shares);
            for (output, rendered) in outputs.iter_mut().zip(rendered) {
                for ((output, sample), share) in output.iter_mut().zip(rendered).zip(&self.shares) {
                    *output += *sample * share;
                }
            }
            if bay.share.is_at(0.0) {
                bay.renderer.reset();
            }
        }
        self.ceiling.limit(source, &request.voices, outputs);
    }
}

/// Only the vocoder can take one string out of a chord.
fn chosen(settings: &Settings) -> Engine {
    if wants_lowest_note(settings) { Engine::Vocoder } else { settings.engine }
}

fn wants_lowest_note(settings: &Settings) -> bool {
    settings.mode == Mode::Bass && settings.lowest_note
}
