//! One hop's way from input to output:
//!
//! ```text
//! input -> analysis and pitch -> mode (a list of voices) -> engine -> textures -> output
//! ```

use crate::analysis::{Analysis, Spectra};
use crate::chord::NoteFinder;
use crate::control::{ControlFifo, ControlState};
use crate::engine::{Engines, RenderRequest, SingleVocoder};
use crate::input::Source;
use crate::math::history::History;
use crate::mode::{self, ChordFollower, Moment, NoteFollower, rules};
use crate::output::{BassVoicing, Limiter, Mixer};
use crate::parts::PartBank;
use crate::pitch::Tracker;
use crate::texture::{Detune, Echo, Filter, Freeze, Swell};
use crate::timing::Timing;
use crate::voice::{Notes, VoiceBank, Voices};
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
    finder: NoteFinder,
    chord_follower: ChordFollower,
    /// What the mode last asked for.
    notes: Notes,
    voices: VoiceBank,
    parts: PartBank,
    engines: Engines,
    /// The notes outside the range, which pass by the engine and the mode's own tone.
    as_played: SingleVocoder,
    /// The root by itself, while the filter needs it.
    root: [Vec<f32>; 2],
    limiter: Limiter,
    bass_voicing: BassVoicing,
    swell: Swell,
    detune: Detune,
    filter: Filter,
    freeze: Freeze,
    echo: Echo,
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
            finder: NoteFinder::new(timing),
            chord_follower: ChordFollower::new(),
            notes: Notes::default(),
            parts: PartBank::new(timing),
            as_played: SingleVocoder::new(timing, &analysis),
            voices: VoiceBank::new(timing, layout.outputs()),
            engines: Engines::new(timing, &analysis),
            root: [(); 2].map(|()| vec![0.0; timing.hop]),
            swell: Swell::new(timing, analysis.frame().bins().centres.len()),
            detune: Detune::new(timing, &analysis),
            filter: Filter::new(timing),
            freeze: Freeze::new(timing),
            echo: Echo::new(timing, layout.outputs()),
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
        self.analysis.start();
        self.tracker.start();
        self.is_tracking = false;
        self.finder.reset();
        (self.chord_follower, self.parts) = (ChordFollower::new(), PartBank::new(self.timing));
        self.as_played.reset();
        self.voices.start(&mode::notes(&controls, &self.follower, &self.moment), &controls);
        self.engines.forget();
        self.engines.start(rules::engine(&controls.settings));
        self.limiter.reset();
        self.bass_voicing.start(&controls.settings);
        self.swell.start();
        self.detune.start(&controls.settings);
        self.filter.start(&controls.settings);
        self.freeze.start();
        self.echo.start(&controls.settings);
        self.mixer.start(&controls.settings);
    }

    /// Takes the controls that hold from this input sample on.
    pub fn schedule(&mut self, sample: i64, controls: ControlState) {
        self.fifo.push(sample, controls);
    }

    pub fn status(&self) -> Status {
        let is_arpeggio = self.controls.settings.mode == Mode::Arpeggio;
        let is_heard = self.mixer.hears_voices();
        Status {
            voices: self
                .voices
                .now()
                .map(|voice| (is_heard && !voice.is_silent()).then(|| 12.0 * voice.ratio.log2())),
            chord: (self.parts.is_parting() && is_heard).then(|| self.sounding_chord()),
            is_frozen: self.freeze.is_holding(),
            footswitch_travel: self.voices.transposition().travel(),
            arp_step: is_arpeggio.then(|| mode::arpeggio_place(&self.controls, &self.follower, &self.moment)),
        }
    }

    /// The notes that are heard, and those that they become, as bits.
    fn sounding_chord(&self) -> [u128; 2] {
        let (mut played, mut shifted, retuning) = (0, 0, self.controls.settings.retuning());
        let bit = |note: f32| 1_u128.checked_shl((note - retuning).round() as u32).unwrap_or(0);
        for (place, heard) in self.finder.notes().iter().enumerate() {
            if let Some(note) =
                self.chord_follower.notes[place].filter(|_| heard.is_some_and(|heard| heard.is_sure))
            {
                let pitch = note.fret as f32 + retuning;
                played |= bit(pitch);
                self.parts.pitches_of(place, pitch).for_each(|pitch| shifted |= bit(pitch));
            }
        }
        [played, shifted]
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
        self.analyse();
        self.track_pitch(now);
        self.find_notes();
        self.run_mode(now - self.timing.lookahead as i64);
        let voices = self.part_voices();
        self.run_engine(voices, output);
        self.add_pad_and_echoes(output);
        self.finish_output(output);
    }

    fn take_input(&mut self, raw: &[Vec<f32>; 2], selected: &[Vec<f32>; 2]) {
        for (history, raw) in self.raw.iter_mut().zip(raw).take(self.layout.inputs()) {
            history.push(raw);
        }
        self.source.push(selected);
    }

    /// Takes a frame if an engine goes on from the last one, and fades new notes in.
    fn analyse(&mut self) {
        let needs_frame =
            self.engines.need_frame() || self.detune.needs_frame() || self.as_played.needs_frame();
        let is_swelling = self.swell.begin_hop(&self.controls.settings, &self.source);
        let swell: &mut dyn FnMut(Spectra) = &mut |spectra| self.swell.shape(&self.source, spectra);
        self.analysis.begin_hop(&self.source, needs_frame, is_swelling.then_some(swell));
    }

    /// Tracks the pitch, but only while something needs it.
    fn track_pitch(&mut self, now: i64) {
        if self.source.onset_age() <= self.timing.hop {
            self.follower.take_onset(now - self.source.onset_age() as i64);
        }
        let is_needed = rules::needs_pitch(&self.controls.settings)
            || self.engines.need_pitch(rules::engine(&self.controls.settings));
        if is_needed {
            self.tracker.listen(&self.source);
            self.follower.take_pitch(&self.tracker.pitch(), &self.controls);
        } else if self.is_tracking {
            self.tracker.reset();
            self.follower = NoteFollower::new(self.timing);
        }
        self.is_tracking = is_needed;
    }

    /// Finds a chord's notes, but only while something needs them.
    fn find_notes(&mut self) {
        let settings = &self.controls.settings;
        if self.source.is_silent() || !(rules::needs_chords(settings) || self.parts.is_parting()) {
            if self.finder.reset() {
                self.chord_follower.take_notes(self.finder.notes(), 0.0, settings);
            }
        } else if self.finder.listen(&self.source) {
            self.chord_follower.take_notes(self.finder.notes(), NoteFinder::frame_ms(self.timing), settings);
        }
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
                self.notes = mode::notes(&self.controls, &self.follower, &self.moment);
                self.voices.aim(&self.notes, &self.controls);
                self.voices.advance(until - done);
                self.mixer.advance(&self.controls.settings, done..until);
                done = until;
            }
            let Some((_, controls)) = next else { break };
            self.controls = controls;
            self.freeze.notice(&controls.settings);
        }
    }

    /// Gives the voices that are to be rendered, and parts them by note.
    fn part_voices(&mut self) -> Voices {
        let voices = self.detune.split(&self.controls.settings, &self.voices);
        let voices = if self.mixer.hears_voices() { voices } else { Voices::default() };
        let routing = mode::routing(&self.controls, &self.chord_follower, &self.notes);
        self.parts.follow(&voices, routing.as_ref());
        voices
    }

    /// Renders the voices and gives them their tone. Then the notes outside the range join them.
    fn run_engine(&mut self, voices: Voices, output: &mut [Vec<f32>]) {
        let settings = &self.controls.settings;
        let lowest_note_only = rules::lowest_note_only(settings);
        let request = RenderRequest {
            engine: rules::engine(settings),
            voices,
            parts: self.parts.parts(),
            tuning: self.parts.tuning(),
            lowest_note_only,
            lowest_note: if lowest_note_only { self.finder.lowest() } else { None },
            formant_semitones: settings.formant_semitones,
            pitch: self.tracker.pitch(),
            swell: self.swell.is_on().then(|| self.swell.whole_gains()),
        };
        let as_played = self.parts.as_played().filter(|_| self.mixer.hears_voices());
        let needs = (self.engines.prepare(&self.source, &request))
            .or(self.detune.prepare(&self.source, &request, &self.parts))
            .or(self.as_played.prepare(&self.source, &request, as_played));
        self.analysis.complete(&self.source, needs, self.finder.notes(), settings.formant_detail);
        let root = &mut self.root[..if self.filter.begin_hop(settings) { output.len() } else { 0 }];
        self.engines.render(&self.source, &self.analysis, &request, output, root);
        self.detune.render(&self.source, &self.analysis, &request, output, root);
        self.limiter.limit(&self.source, &voices, output);
        self.bass_voicing.process(settings, output);
        self.filter.process(&self.source, root, output);
        self.as_played.render(&self.source, &self.analysis, &request, output);
    }

    fn add_pad_and_echoes(&mut self, output: &mut [Vec<f32>]) {
        let (ControlState { settings, clock, .. }, is_heard) = (&self.controls, self.mixer.hears_voices());
        let semitones = self.voices.transposition().semitones();
        let bpm = 60.0 * clock.beats_per_sample() * self.timing.sample_rate;
        self.freeze.process(settings, &self.source, semitones, is_heard, output);
        self.echo.process(settings, bpm, is_heard, output);
    }

    fn finish_output(&mut self, output: &mut [Vec<f32>]) {
        for (channel, output) in output.iter_mut().enumerate() {
            let raw = self.raw[channel % self.layout.inputs()].latest(self.timing.latency());
            self.mixer.mix(raw, self.source.played(channel), output);
        }
    }
}
