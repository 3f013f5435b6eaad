//! One hop's way from input to output: mode, engine, mixer.

use crate::Layout;
use crate::bass_voicing::BassVoicing;
use crate::cue::{Cue, CueFifo};
use crate::engine::{Source, Vocoder};
use crate::history::History;
use crate::mixer::Mixer;
use crate::mode::{self, Moment};
use crate::timing::Timing;
use crate::voice::{VoiceBank, Voices};

pub(crate) struct Chain {
    timing: Timing,
    layout: Layout,
    cues: CueFifo,
    /// What holds at the sample being played.
    cue: Cue,
    /// The untouched input, for Bypass.
    raw: [History; 2],
    source: Source,
    voices: VoiceBank,
    vocoder: Vocoder,
    bass_voicing: BassVoicing,
    mixer: Mixer,
}

impl Chain {
    pub fn new(timing: Timing, layout: Layout) -> Self {
        Self {
            timing,
            layout,
            cues: CueFifo::new(timing.latency()),
            cue: Cue::default(),
            raw: [(); 2].map(|()| History::new(timing.latency())),
            source: Source::new(timing, layout.inputs()),
            voices: VoiceBank::new(timing, layout.outputs()),
            vocoder: Vocoder::new(timing),
            bass_voicing: BassVoicing::new(timing),
            mixer: Mixer::new(timing),
        }
    }

    pub fn reset(&mut self) {
        self.cues.clear();
        self.raw.iter_mut().for_each(History::reset);
        self.source.reset();
        self.vocoder.reset();
    }

    /// Takes the first cue, with no glide or fade.
    pub fn start(&mut self, cue: Cue) {
        self.cue = cue;
        self.voices.start(&mode::notes(&cue.settings, &self.moment(0)), &cue.settings);
        self.bass_voicing.start(&cue.settings);
        self.mixer.start(&cue.settings);
    }

    pub fn cue(&mut self, sample: i64, cue: Cue) {
        self.cues.push(sample, cue);
    }

    /// Takes the hop of input that ends at sample `now`, and writes the hop that ends a lookahead earlier.
    pub fn run_hop(
        &mut self,
        now: i64,
        raw: &[Vec<f32>; 2],
        selected: &[Vec<f32>; 2],
        output: &mut [Vec<f32>; 2],
    ) {
        for (history, raw) in self.raw.iter_mut().zip(raw).take(self.layout.inputs()) {
            history.push(raw);
        }
        self.source.push(selected);
        self.follow_cues(now - self.timing.lookahead as i64);

        let voices = if self.mixer.hears_voices() { self.voices.now() } else { Voices::default() };
        let output = &mut output[..self.layout.outputs()];
        self.vocoder.render(&self.source, &voices, output);
        self.bass_voicing.process(&self.cue.settings, output);
        for (channel, output) in output.iter_mut().enumerate() {
            let raw = self.raw[channel % self.layout.inputs()].latest(self.timing.latency());
            self.mixer.mix(raw, self.source.played(channel), output);
        }
    }

    /// Runs the glides and fades through the hop that ends at `centre`, each change from its own sample.
    fn follow_cues(&mut self, centre: i64) {
        let start = centre - self.timing.hop as i64;
        let mut done = 0;
        loop {
            let next = self.cues.pop_before(centre);
            let until = next.as_ref().map_or(self.timing.hop, |(sample, _)| (sample - start) as usize);
            if until > done {
                let settings = &self.cue.settings;
                self.voices.aim(&mode::notes(settings, &self.moment(centre)), settings);
                self.voices.advance(until - done);
                self.mixer.advance(settings, done..until);
                done = until;
            }
            let Some((_, cue)) = next else { break };
            self.cue = cue;
        }
    }

    fn moment(&self, sample: i64) -> Moment {
        Moment {
            beat: self.cue.clock.beat_at(sample.max(0)),
            beats_per_ms: self.cue.clock.beats_per_sample() * self.timing.sample_rate / 1000.0,
        }
    }
}
