//! One hop's way through the stages:
//!
//! ```text
//! input -> listen -> arrange -> render -> effects -> mixer
//! ```
//!
//! Each stage is a folder, and imports only from the stages before it. Only this file knows them all, so it
//! also tells the early stages what the late ones have no use for, which saves that work.

use crate::arrange::Arranger;
use crate::control::{ControlState, HopControls, Settings, rules};
use crate::effects::Effects;
use crate::input::InputHistory;
use crate::layout::Layout;
use crate::listen::{Listener, Wanted};
use crate::mixer::Mixer;
use crate::render::RenderStage;
use crate::status::Status;
use crate::timing::Timing;

pub(crate) struct Chain {
    input: InputHistory,
    listener: Listener,
    arranger: Arranger,
    render: RenderStage,
    effects: Effects,
    mixer: Mixer,
}

impl Chain {
    pub fn new(timing: Timing, layout: Layout) -> Self {
        Self {
            input: InputHistory::new(timing, layout.inputs()),
            listener: Listener::new(timing),
            arranger: Arranger::new(timing, layout.outputs()),
            render: RenderStage::new(timing),
            effects: Effects::new(timing, layout.outputs()),
            mixer: Mixer::new(timing),
        }
    }

    /// Starts from silence with these controls, with no glide or fade.
    pub fn start(&mut self, controls: &ControlState) {
        self.input.reset();
        self.listener.start();
        self.arranger.start(controls, &self.listener.heard());
        self.render.start(&controls.settings);
        self.effects.start(&controls.settings);
        self.mixer.start(&controls.settings);
    }

    /// Takes the newest hop of input, and writes the wet signal for the hop that ends a lookahead earlier.
    pub fn run_hop(&mut self, hop: &[Vec<f32>; 2], controls: &HopControls, wet: &mut [Vec<f32>]) {
        self.mixer.set_faders(controls);
        let (wanted, is_audible) = (self.wanted(&controls.at_start.settings), self.mixer.is_wet_audible());

        self.input.push(hop);
        let heard = self.listener.listen(&self.input, controls, wanted);
        let arrangement = self.arranger.arrange(&heard, controls, is_audible);
        self.render.render(&self.input, &heard, &arrangement, controls, wet);
        self.effects.process(&self.input, &arrangement, controls, is_audible, wet);
        self.mixer.scale_wet(wet);
    }

    /// What must be tracked for these settings, and for whatever the last hop left fading out.
    fn wanted(&self, settings: &Settings) -> Wanted {
        Wanted {
            pitch: rules::needs_pitch(settings) || self.render.needs_pitch(settings),
            chords: self.arranger.needs_chords(settings),
        }
    }

    /// The mixer, with its faders set for the last hop, to which the direct signals are still to be joined.
    pub fn mixer(&self) -> &Mixer {
        &self.mixer
    }

    /// What is sounding, given the controls at the end of the last hop.
    pub fn status(&self, controls: &ControlState) -> Status {
        Status::of(
            controls,
            &self.listener.heard(),
            &self.arranger,
            &self.effects,
            self.mixer.is_wet_audible(),
        )
    }
}
