//! One hop's way from input to output:
//!
//! ```text
//! input -> analysis and pitch -> mode (a list of voices) -> engine -> output
//! ```

use crate::analysis::Analysis;
use crate::control::{ControlFifo, ControlState};
use crate::engine::{Engines, RenderRequest};
use crate::input::Source;
use crate::math::history::History;
use crate::mode::{self, Moment, NoteFollower};
use crate::output::{BassVoicing, Limiter, Mixer};
use crate::pitch::Tracker;
use crate::timing::Timing;
use crate::voice::{VoiceBank, Voices};
use crate::{Layout, Mode, Status};

pub(crate) struct Chain {
    timing: Timing,
    layout: Layout,
    fifo: ControlFifo,
    /// What holds at the sample being played, and that sample.
    controls: ControlState,
    moment: Moment,
    /// The untouched input, for Bypass.
    raw: [History; 2],
    source: Source,
    analysis: Analysis,
    tracker: Tracker,
    is_tracking: bool,
    follower: NoteFollower,
    voices: VoiceBank,
    engines: Engines,
    limiter: Limiter,
    bass_voicing: BassVoicing,
    mixer: Mixer,
}

impl Chain {
    pub fn new(timing: Timing, layout: Layout) -> Self {
        let analysis = Analysis::new(timing);
        Self {
            timing,
            layout,
            fifo: ControlFifo::new(timing.latency()),
            controls: ControlState::default(),
            moment: Moment { sample: 0, sample_rate: timing.sample_rate },
            raw: [(); 2].map(|()| History::new(timing.latency())),
            source: Source::new(timing, layout.inputs()),
            tracker: Tracker::new(timing),
            is_tracking: false,
            follower: NoteFollower::new(timing),
            voices: VoiceBank::new(timing, layout.outputs()),
            engines: Engines::new(timing, &analysis),
            analysis,
            limiter: Limiter::new(timing),
            bass_voicing: BassVoicing::new(timing),
            mixer: Mixer::new(timing),
        }
    }

    /// Starts from silence with these controls, with no glide or fade.
    pub fn start(&mut self, controls: ControlState) {
        self.fifo.clear();
        (self.controls, self.moment.sample, self.follower) = (controls, 0, NoteFollower::new(self.timing));
        self.raw.iter_mut().for_each(History::reset);
        self.source.reset();
        self.tracker.reset();
        self.voices.start(&mode::notes(&controls, &self.follower, &self.moment), &controls);
        self.engines.start(mode::engine(&controls.settings));
        self.limiter.reset();
        self.bass_voicing.start(&controls.settings);
        self.mixer.start(&controls.settings);
    }

    /// Takes the controls that hold from this input sample on.
    pub fn schedule(&mut self, sample: i64, controls: ControlState) {
        self.fifo.push(sample, controls);
    }

    pub fn status(&self) -> Status {
        let is_arpeggio = self.controls.settings.mode == Mode::Arpeggio;
        Status {
            voices: self.voices.now().map(|voice| (!voice.is_silent()).then(|| 12.0 * voice.ratio.log2())),
            arp_step: is_arpeggio.then(|| mode::arpeggio_place(&self.controls, &self.follower, &self.moment)),
        }
    }

    /// Takes the hop of input that ends at sample `now`, and writes the hop that ends a lookahead earlier.
    pub fn run_hop(
        &mut self,
        now: i64,
        raw: &[Vec<f32>; 2],
        selected: &[Vec<f32>; 2],
        output: &mut [Vec<f32>; 2],
    ) {
        let output = &mut output[..self.layout.outputs()];
        self.take_input(raw, selected);
        self.analysis.begin_hop(&self.source, self.engines.need_frame());
        self.track_pitch(now);
        self.run_mode(now - self.timing.lookahead as i64);
        let voices = self.run_engine(output);
        self.finish_output(&voices, output);
    }

    fn take_input(&mut self, raw: &[Vec<f32>; 2], selected: &[Vec<f32>; 2]) {
        for (history, raw) in self.raw.iter_mut().zip(raw).take(self.layout.inputs()) {
            history.push(raw);
        }
        self.source.push(selected);
    }

    /// Tracks the pitch, but only while something needs it.
    fn track_pitch(&mut self, now: i64) {
        if self.source.onset_age() <= self.timing.hop {
            self.follower.take_onset(now - self.source.onset_age() as i64);
        }
        let is_needed = mode::needs_pitch(&self.controls.settings)
            || self.engines.need_pitch(mode::engine(&self.controls.settings));
        if is_needed {
            self.tracker.listen(&self.source);
            self.follower.take_pitch(&self.tracker.pitch(), &self.controls);
        } else if self.is_tracking {
            self.tracker.reset();
            self.follower = NoteFollower::new(self.timing);
        }
        self.is_tracking = is_needed;
    }

    /// Asks the mode for its notes, and runs their glides and fades through the hop that ends at `centre`, each change from its own sample.
    fn run_mode(&mut self, centre: i64) {
        let start = centre - self.timing.hop as i64;
        self.moment.sample = centre.max(0);
        let mut done = 0;
        loop {
            let next = self.fifo.pop_before(centre);
            let until = next.as_ref().map_or(self.timing.hop, |(sample, _)| (sample - start) as usize);
            if until > done {
                self.voices.aim(&mode::notes(&self.controls, &self.follower, &self.moment), &self.controls);
                self.voices.advance(until - done);
                self.mixer.advance(&self.controls.settings, done..until);
                done = until;
            }
            let Some((_, controls)) = next else { break };
            self.controls = controls;
        }
    }

    /// Gives the voices that were rendered.
    fn run_engine(&mut self, output: &mut [Vec<f32>]) -> Voices {
        let settings = &self.controls.settings;
        let request = RenderRequest {
            engine: mode::engine(settings),
            voices: if self.mixer.hears_voices() { self.voices.now() } else { Voices::default() },
            lowest_note_only: mode::lowest_note_only(settings),
            formant_semitones: settings.formant_semitones,
            pitch: self.tracker.pitch(),
        };
        let needs = self.engines.prepare(&self.source, &request);
        self.analysis.complete(&self.source, needs, settings.formant_detail);
        self.engines.render(&self.source, &self.analysis, &request, output);
        request.voices
    }

    fn finish_output(&mut self, voices: &Voices, output: &mut [Vec<f32>]) {
        self.limiter.limit(&self.source, voices, output);
        self.bass_voicing.process(&self.controls.settings, output);
        for (channel, output) in output.iter_mut().enumerate() {
            let raw = self.raw[channel % self.layout.inputs()].latest(self.timing.latency());
            self.mixer.mix(raw, self.source.played(channel), output);
        }
    }
}
