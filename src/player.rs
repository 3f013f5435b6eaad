//! The audio thread's part of the plugin: it plays a checked block and its events.

use std::ops::Range;
use std::sync::Arc;

use fretshift_dsp::{Layout, Response};

use crate::block::Block;
use crate::events::{Event, TimedEvent, is_flood};
use crate::panics::{self, DryDelay};
use crate::rewind::{HostTransport, Rewind};
use crate::session::Session;
use fretshift_patch::control::{CONTROLS, Control};
use fretshift_patch::meter::MeterFeed;
use fretshift_patch::preset::with_sound;
use fretshift_patch::processor::PatchProcessor;
use fretshift_patch::shifters::Shifters;

/// A restart within so much sound of a change of Response is the host's answer to the new latency.
const RESTART_S: f64 = 1.0;

/// What the host's automation last sent for a control.
#[derive(Clone, Copy, Default)]
struct Lane {
    value: f32,
    /// The number of the block that it came in.
    block: u64,
    /// Whether the foot has moved the control since the lane last changed.
    is_overruled: bool,
}

/// The state of the block that is being played.
#[derive(Default)]
struct BlockState {
    now_ms: u64,
    /// Whether state is being loaded meanwhile.
    is_loading: bool,
    /// The frames that are due and have not been played.
    due: Range<usize>,
    /// The frame whose controller messages are ignored, because [`is_flood`] holds for them.
    flooded: Option<usize>,
    /// The current song as the block began.
    song: Option<usize>,
    /// The host's latest transport, and the frames that have been played since the host gave it.
    transport: HostTransport,
    transport_age: usize,
}

pub struct Player {
    session: Arc<Session>,
    processor: PatchProcessor,
    /// The shifters of the layout before. Ardour switches a mono track to stereo and back, on its audio thread.
    spare: Option<Shifters>,
    meters: MeterFeed,
    rewind: Rewind,
    lanes: Vec<Lane>,
    current: BlockState,
    /// Counts the blocks that have frames. It starts at 2, so that a default [`Lane`] never seems to be from the last.
    blocks: u64,
    /// The count of loads of state as of the last block. When the session's count differs, there is a new state.
    loads: u32,
    /// What is left of [`RESTART_S`]. Such a restart keeps held notes and controllers; any other ends them.
    restart_due_s: f64,
    /// From a panic until the next activation, the dry delay plays in place of the shifter.
    has_panicked: bool,
    dry_delay: DryDelay,
}

impl Player {
    /// Until it is activated, the input passes through.
    pub fn new(session: Arc<Session>, meters: MeterFeed) -> Self {
        let shifters = Shifters::none(48_000.0, Layout::Stereo);
        Self {
            processor: PatchProcessor::with_shifters(shifters, &session.params.patch())
                .with_foot_control(&session.foot),
            session,
            spare: None,
            meters,
            rewind: Rewind::new(),
            lanes: vec![Lane::default(); CONTROLS.len()],
            current: BlockState::default(),
            blocks: 2,
            loads: 0,
            restart_due_s: 0.0,
            has_panicked: false,
            dry_delay: DryDelay::default(),
        }
    }

    /// This allocates only if it has no shifters yet for these responses, this rate and this layout.
    pub fn activate(&mut self, responses: &[Response], sample_rate: f64, layout: Layout) {
        let (playing, restart_due_s) = (self.processor.shifters().response(), self.restart_due_s);
        self.current = BlockState::default();
        self.take_params();
        let is_for_response = playing.is_some_and(|response| response != self.processor.patch().response);
        self.restart_due_s = if is_for_response { RESTART_S } else { restart_due_s };
        if self.has_panicked || !self.processor.shifters().are(responses, sample_rate, layout) {
            let spare = self.spare.take().filter(|spare| spare.are(responses, sample_rate, layout));
            let shifters = spare.unwrap_or_else(|| {
                let made = Shifters::new(responses, sample_rate, layout);
                self.meters.report_refusal(made.as_ref().err().map(ToString::to_string));
                made.unwrap_or_else(|_| Shifters::none(sample_rate, layout))
            });
            let old = self.processor.replace_shifters(shifters);
            self.spare =
                Some(old).filter(|old| !self.has_panicked && old.are(responses, sample_rate, old.layout));
            self.dry_delay.prepare(sample_rate);
            if std::mem::take(&mut self.has_panicked) && self.processor.shifters().response().is_some() {
                self.meters.report_refusal(None);
            }
        }
        self.reset();
    }

    pub fn reset(&mut self) {
        self.rewind.note_reset();
        if self.restart_due_s > 0.0 {
            self.processor.reset_keeping_midi();
        } else {
            self.processor.reset();
        }
    }

    pub fn tail_samples(&self) -> usize {
        self.processor.tail_samples()
    }

    pub fn begin_block(&mut self, is_loading: bool) {
        let session = &*self.session;
        self.current = BlockState {
            now_ms: session.now_ms(),
            is_loading,
            song: session.foot.song_index(),
            ..BlockState::default()
        };
        if is_loading {
            return;
        }
        session.begin_block(self.current.now_ms);
        self.take_params();
        if std::mem::replace(&mut self.loads, self.session.opening.loads()) != self.loads {
            self.rewind.load(&self.session.origins, &mut self.processor);
            self.lanes.fill(Lane::default());
        }
        self.rewind.forget_outside_changes(&mut self.processor);
    }

    /// Plays the sound up to this frame, and then applies the events that are timed at it.
    pub fn play_until(&mut self, block: &Block, frame: usize, events: &[TimedEvent]) {
        self.play_sound(block, frame);
        let is_restoring = self.session.opening.is_under_way() && !self.rewind.is_playing();
        if is_flood(events, is_restoring) {
            self.current.flooded = Some(frame);
        }
        for &TimedEvent { event, .. } in events {
            if !(event.controller().is_some() && self.current.flooded == Some(frame)) {
                self.take(event);
            }
        }
    }

    pub fn end_block(&mut self, block: &Block) {
        self.play_sound(block, block.frames());
        self.blocks += u64::from(block.frames() > 0);
        if !self.current.is_loading {
            self.take_params();
            self.rewind.forget_outside_changes(&mut self.processor);
            self.rewind.publish(&self.session.origins);
            let seconds = block.frames() as f64 / self.processor.shifters().sample_rate;
            let has_new_song = self.session.foot.song_index() != self.current.song;
            self.session.end_block(self.current.now_ms, seconds, self.rewind.is_playing(), has_new_song);
        }
    }

    /// After a panic, passes the rest of this block through, and every block until the next activation.
    pub fn give_up(&mut self, block: &Block, message: &str) {
        if !std::mem::replace(&mut self.has_panicked, true) {
            let message = fretshift_patch::names::excerpt(message, 100);
            self.meters.report_refusal(Some(format!(
                "Fretshift has met a fault of its own ({message}). Reopen the session to start it again"
            )));
        }
        panics::guarded((), || self.pass_through(block, block.frames()));
    }

    fn pass_through(&mut self, block: &Block, frame: usize) {
        let (layout, latency) = (self.processor.shifters().layout, self.processor.latency_samples());
        self.current.due.end = frame;
        block.play(&mut self.current.due, layout, |channels| self.dry_delay.process(channels, latency));
    }

    fn play_sound(&mut self, block: &Block, frame: usize) {
        let (frames, layout) =
            (frame.saturating_sub(self.current.due.start), self.processor.shifters().layout);
        if frames == 0 {
            return;
        }
        self.take_params();
        let sample_rate = self.processor.shifters().sample_rate;
        if self.has_panicked {
            self.pass_through(block, frame);
        } else {
            self.current.due.end = frame;
            block.play(&mut self.current.due, layout, |channels| {
                #[cfg(any(test, feature = "test-fault"))]
                assert!(!channels[0].contains(&panics::FATAL_SAMPLE), "a fault for the test");
                // The shifter forgets the host's loop unless it is told before each call.
                self.processor.follow(
                    &self.current.transport.for_shifter(self.current.transport_age as f64 / sample_rate),
                );
                self.current.transport_age += channels[0].len();
                self.processor.process_metered(channels, &mut self.meters);
            });
        }
        let seconds = frames as f64 / sample_rate;
        self.restart_due_s -= seconds;
        self.rewind.advance(seconds);
    }

    /// Gives the processor any parameters that the host or the editor has changed, unless state is being loaded.
    fn take_params(&mut self) {
        let Some(patch) = (!self.current.is_loading).then(|| self.session.params.take_changed()).flatten()
        else {
            return;
        };
        let before = *self.processor.patch();
        if patch != before {
            before.changes_to(patch).for_each(|(control, _)| self.rewind.forget(control));
            self.processor.set(&patch);
            self.note_response(before.response);
        }
    }

    fn note_response(&mut self, before: Response) {
        if self.processor.patch().response != before {
            self.restart_due_s = RESTART_S;
        }
    }

    pub fn take(&mut self, event: Event) {
        let (session, is_loading) = (&*self.session, self.current.is_loading);
        match event {
            Event::Transport(transport) => {
                (self.current.transport, self.current.transport_age) = (transport, 0);
                if !is_loading {
                    self.move_controls(|player| {
                        if player.rewind.follow(&transport, &mut player.processor) {
                            player.lanes.fill(Lane::default());
                        }
                    });
                }
            }
            Event::Modulation(control, offset) => session.params.modulate(control, offset),
            Event::NotesOff { channel, key } => {
                for channel in channel.map_or(0..=15, |number| number..=number) {
                    key.map_or(0..=127, |number| number..=number)
                        .for_each(|key| self.midi([0x80 | channel, key, 0]));
                }
            }
            Event::Midi(message) => self.midi(message),
            // The load would replace what these change, so they count as having come just before it.
            _ if is_loading => (),
            Event::Value(control, value) => self.automate(control, value),
            Event::Program(program) => {
                let is_restored = session.opening.is_under_way()
                    && session.opening.may_restore(
                        program.into(),
                        session.foot.song_index(),
                        self.rewind.is_playing(),
                    );
                if !is_restored {
                    let channel = self.processor.receiver().control().channel.unwrap_or(0);
                    self.midi([0xC0 | channel, program, 0]);
                }
            }
            Event::Preset(sound) => {
                let patch = session.params.patch();
                for (control, value) in patch.changes_to(with_sound(&patch, sound)) {
                    session.params.set_and_announce(control, value);
                    session.params.note_move(control, self.current.now_ms);
                }
                session.foot.note_new_sound();
            }
        }
    }

    fn automate(&mut self, control: &Control, value: f32) {
        let (session, lane) = (&*self.session, &mut self.lanes[control.index()]);
        // Ardour sends a lane's value in every block. A repeat of the same value must not undo the foot's change.
        let is_flat = lane.value == value && lane.block + 1 >= self.blocks;
        *lane = Lane { value, block: self.blocks, is_overruled: lane.is_overruled && is_flat };
        let is_restored = session.opening.is_under_way()
            && session.opening.has_released(control)
            && !self.rewind.is_playing();
        if !lane.is_overruled && !is_restored {
            session.params.set(control, value);
            session.params.note_move(control, self.current.now_ms);
        }
    }

    fn midi(&mut self, message: [u8; 3]) {
        if self.current.is_loading {
            // Notes must still end. Anything else could move a control or the song under the load.
            if matches!(message, [0x80..=0x8F, ..] | [0x90..=0x9F, _, 0] | [0xB0..=0xBF, 64, ..64]) {
                self.processor.midi(&message);
                self.processor.take_moves(|_, _| ());
            }
            return;
        }
        self.move_controls(|player| player.rewind.midi(&message, &mut player.processor));
    }

    /// Runs `work`, which may make the processor move its own controls, and then sets the parameters to match.
    fn move_controls(&mut self, work: impl FnOnce(&mut Self)) {
        self.take_params();
        self.rewind.forget_outside_changes(&mut self.processor);
        let response = self.processor.patch().response;
        work(self);
        self.note_response(response);
        self.processor.take_moves(|control, value| {
            self.session.params.set_and_announce(control, value);
            self.session.params.note_move(control, self.current.now_ms);
            self.lanes[control.index()].is_overruled = true;
        });
    }
}
