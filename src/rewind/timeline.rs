//! Telling from a host's transport when playback starts again from an earlier position.

/// Hosts round their positions by less than this.
const ROUNDING_S: f64 = 0.001;
/// Under varispeed a position falls behind by up to a block. A step back of more than this is always a jump.
const DRIFT_S: f64 = 0.1;
/// A host's latency compensation moves a loop's wrap by less than this.
const WRAP_S: f64 = 0.25;
/// After a jump or a start, a host sends each controller's last value again within this time.
const CHASE_S: f64 = 0.1;
/// The tempo by which seconds count as beats, in a host that gives none.
const USUAL_BPM: f64 = 120.0;

/// What a host says of its transport.
#[derive(Clone, Copy, Default)]
pub struct HostTransport {
    pub is_playing: bool,
    pub tempo_bpm: Option<f64>,
    /// The position, in quarter notes and in seconds.
    pub beat: Option<f64>,
    pub seconds: Option<f64>,
    pub is_looping: bool,
    /// The loop's start and end in quarter notes, as [`fretshift_dsp::Transport`] takes them.
    pub loop_beats: Option<(f64, f64)>,
}

impl HostTransport {
    /// The transport as the shifter takes it, moved on by the seconds since the host gave this one.
    pub(crate) fn for_shifter(&self, seconds: f64) -> fretshift_dsp::Transport {
        let mut transport = fretshift_dsp::Transport::default();
        let beat = self.beat.or_else(|| Some(self.seconds? / 60.0 * self.tempo_bpm?));
        transport.tempo_bpm = self.tempo_bpm;
        transport.beat =
            beat.filter(|_| self.is_playing && (seconds == 0.0 || self.tempo_bpm.is_some())).map(|given| {
                let beat = given + seconds * self.beats_per_s();
                match self.loop_beats {
                    Some((start, end)) if start < end && given < end && beat >= end => {
                        start + (beat - end) % (end - start)
                    }
                    _ => beat,
                }
            });
        transport.loop_beats = self.loop_beats;
        transport
    }

    fn beats_per_s(&self) -> f64 {
        self.tempo_bpm.filter(|bpm| (1.0..=2000.0).contains(bpm)).unwrap_or(USUAL_BPM) / 60.0
    }

    fn position(&self) -> Option<f64> {
        self.beat.or_else(|| Some(self.seconds? * self.beats_per_s())).filter(|beat| beat.abs() < 1e9)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// The transport has run on, stood still, or wrapped round its loop.
    Steady,
    /// It has jumped or started, and is not playing anything again.
    Located,
    /// It is playing from this beat, which is before where it last played.
    Rewound(f64),
}

/// All positions are in quarter notes.
pub struct Timeline {
    /// The position that the host last gave, and the time that has been played since. Until it has given one this
    /// is NaN, from which nothing is a jump.
    start: f64,
    elapsed_s: f64,
    beats_per_s: f64,
    is_playing: bool,
    /// Whether the host has reset the plugin since it last gave a position.
    was_reset: bool,
    /// Where playback last was, and the furthest that it has been since it last went back. They differ in a loop.
    played_to: f64,
    furthest: f64,
    /// What is left of [`CHASE_S`].
    chase_s: f64,
}

impl Timeline {
    /// The first playback counts as going back, since a session may have been saved anywhere.
    pub fn new() -> Self {
        Self {
            start: f64::NAN,
            elapsed_s: 0.0,
            beats_per_s: USUAL_BPM / 60.0,
            is_playing: false,
            was_reset: false,
            played_to: f64::INFINITY,
            furthest: f64::NEG_INFINITY,
            chase_s: 0.0,
        }
    }

    pub fn note_reset(&mut self) {
        self.was_reset = true;
    }

    pub fn follow(&mut self, transport: &HostTransport) -> Step {
        let Some(beat) = transport.position() else {
            self.is_playing = false;
            return Step::Steady;
        };
        let (expected, rounding) = (self.start + self.beats(self.elapsed_s), self.beats(ROUNDING_S));
        let plays_on = self.is_playing && transport.is_playing;
        let earliest = if plays_on { self.start.max(expected - self.beats(DRIFT_S)) } else { self.start };
        let latest = expected + self.beats(self.elapsed_s.min(DRIFT_S));
        let has_jumped = beat < earliest - rounding || beat > latest + rounding;
        let has_started = transport.is_playing && (!self.is_playing || self.was_reset);
        let has_wrapped = plays_on && beat < expected && self.is_wrap(transport, expected, beat);

        let step = if has_wrapped || !(has_jumped || has_started) {
            Step::Steady
        } else if transport.is_playing && beat < self.played_to - rounding {
            self.furthest = beat;
            Step::Rewound(beat - rounding)
        } else {
            Step::Located
        };
        if step != Step::Steady {
            self.chase_s = CHASE_S;
        }
        (self.start, self.elapsed_s, self.beats_per_s) = (beat, 0.0, transport.beats_per_s());
        (self.is_playing, self.was_reset) = (transport.is_playing, false);
        self.note_position();
        step
    }

    fn is_wrap(&self, transport: &HostTransport, expected: f64, beat: f64) -> bool {
        let slack = self.beats(WRAP_S);
        transport.is_looping
            && transport.loop_beats.is_none_or(|(start, end)| {
                // A host need not end its block where the loop ends.
                let overshoot = (expected - end).max(0.0) % (end - start);
                expected > end - slack && (start - slack..start + overshoot + slack).contains(&beat)
            })
    }

    pub fn advance(&mut self, seconds: f64) {
        self.elapsed_s += seconds;
        self.chase_s -= seconds;
        self.note_position();
    }

    fn note_position(&mut self) {
        if self.is_playing {
            self.played_to = self.start + self.beats(self.elapsed_s);
            self.furthest = self.furthest.max(self.played_to);
        }
    }

    fn beats(&self, seconds: f64) -> f64 {
        seconds * self.beats_per_s
    }

    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    /// The beats in which the host may still be sending its controllers' values again, or None once that is over.
    pub fn chase(&self) -> Option<std::ops::Range<f64>> {
        (self.chase_s > 0.0).then(|| self.start - self.beats(ROUNDING_S)..self.start + self.beats(CHASE_S))
    }

    /// The beat at which to journal a message that comes now. None if it is played live while the transport stands. In
    /// a loop's later laps it is the loop's end, so that the journal's beats never go down.
    pub fn message_beat(&mut self) -> Option<f64> {
        if !self.is_playing {
            // What a host sends on jumping ahead was recorded in the part that it has skipped.
            let skipped = self.chase()?.start - self.beats(ROUNDING_S);
            self.furthest = Some(skipped).filter(|&skipped| skipped >= self.furthest)?;
            self.played_to = self.played_to.max(self.start);
        }
        Some(self.furthest)
    }
}
