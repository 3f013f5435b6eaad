//! The render stage: the arranged voices as sound.
//!
//! ```text
//! analysis, shaped by Swell -+-> voices ------+-> Detune -> limiter -> bass voicing -> Filter -+->
//!                            +-> flat voices -+                                                |
//!                            +-> the notes outside Range --------------------------------------+
//! ```
//!
//! Nothing here adds to the vocoder's delay, and whatever is off leaves every sample as it was.

pub(crate) mod analysis;
mod bass_voicing;
mod detune;
mod engine;
pub(crate) mod filter;
mod limiter;
mod renderer;
mod swell;
#[cfg(test)]
mod tests;

pub(crate) use engine::{Buses, LayerKind, RenderRequest};
pub(crate) use limiter::Limiter;
pub(crate) use renderer::{AnalysisOptions, Job, Renderer};

use crate::arrange::{Arrangement, PartedVoices};
use crate::control::{HopControls, Settings, rules};
use crate::input::InputHistory;
use crate::listen::Heard;
use crate::timing::Timing;
use bass_voicing::BassVoicing;
use detune::Detune;
use engine::BusBuffers;
use filter::Filter;
use swell::Swell;

pub(crate) struct RenderStage {
    swell: Swell,
    /// Its layers play the voices, Detune's flat voices, and the player's own guitar.
    renderer: Renderer<3>,
    detune: Detune,
    limiter: Limiter,
    bass_voicing: BassVoicing,
    filter: Filter,
    /// A hop of the root by itself, which passes by the filter, and a hop of the second and the third layer.
    root: [Vec<f32>; 2],
    flat: BusBuffers,
    guitar: [Vec<f32>; 2],
}

impl RenderStage {
    pub fn new(timing: Timing) -> Self {
        let renderer =
            Renderer::new(timing, [LayerKind::AllEngines, LayerKind::AllEngines, LayerKind::OneVocoderPart]);
        let stereo = || [(); 2].map(|()| vec![0.0; timing.hop]);
        Self {
            swell: Swell::new(timing, renderer.bins()),
            renderer,
            detune: Detune::new(timing),
            limiter: Limiter::new(timing),
            bass_voicing: BassVoicing::new(timing),
            filter: Filter::new(timing),
            root: stereo(),
            flat: BusBuffers::new(timing.hop),
            guitar: stereo(),
        }
    }

    /// Starts from silence with these settings, with no fade.
    pub fn start(&mut self, settings: &Settings) {
        self.swell.start();
        self.renderer.start();
        self.detune.stop();
        self.limiter.reset();
        self.bass_voicing.start(settings);
        self.filter.start(settings);
    }

    /// Whether the voices' engine, or one that is still fading out, plays the tracked pitch.
    pub fn needs_pitch(&self, settings: &Settings) -> bool {
        let [voices, ..] = self.renderer.layers();
        voices.needs_pitch(rules::engine(settings))
    }

    /// Writes a hop of the arrangement.
    pub fn render(
        &mut self,
        input: &InputHistory,
        heard: &Heard,
        arrangement: &Arrangement,
        controls: &HopControls,
        output: &mut [Vec<f32>],
    ) {
        let (settings, channels) = (&controls.at_end.settings, output.len());
        let root_channels = if self.filter.begin_hop(settings) { channels } else { 0 };
        let mut voices = Buses { all: output, root: &mut self.root[..root_channels] };
        let mut flat = self.flat.shaped_like(&voices);
        let guitar = &mut self.guitar[..channels];

        let request = request_for_voices(heard, arrangement, settings);
        let guitar_part = PartedVoices { parts: arrangement.guitar.as_slice(), ..arrangement.voices };
        let jobs = [
            Some(Job { request, buses: voices.reborrow() }),
            arrangement.flat_voices.map(|doubles| Job {
                request: RenderRequest { voices: doubles.voices, ..request },
                buses: flat.reborrow(),
            }),
            arrangement.guitar.is_some().then(|| Job {
                request: RenderRequest::plain(guitar_part),
                buses: Buses::without_root(guitar),
            }),
        ];
        self.swell.begin_hop(&controls.at_start.settings, input);
        let options = AnalysisOptions {
            swell: Some(&mut self.swell),
            chord_notes: heard.chord_notes,
            formant_detail: settings.formant_detail,
        };
        self.renderer.render(input, options, jobs);

        match arrangement.flat_voices {
            Some(doubles) => self.detune.mix(input, doubles.amount, flat, voices.reborrow()),
            None => self.detune.stop(),
        }
        self.limiter.limit(input, arrangement.voices.whole, voices.all);
        self.bass_voicing.process(settings, voices.all);
        self.filter.process(input, voices.root, voices.all);
        if arrangement.guitar.is_some() {
            for (output, guitar) in output.iter_mut().zip(guitar) {
                output.iter_mut().zip(guitar).for_each(|(output, sample)| *output += *sample);
            }
        }
    }
}

fn request_for_voices<'a>(
    heard: &Heard,
    arrangement: &Arrangement<'a>,
    settings: &Settings,
) -> RenderRequest<'a> {
    let lowest_note_only = rules::lowest_note_only(settings);
    RenderRequest {
        engine: rules::engine(settings),
        voices: arrangement.voices,
        pitch_targets: arrangement.pitch_targets,
        lowest_note_only,
        lowest_note: if lowest_note_only { heard.lowest_note() } else { None },
        formant_semitones: settings.formant_semitones,
        pitch: heard.pitch,
    }
}
