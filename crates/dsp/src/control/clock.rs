//! The beat, sample by sample, from what a host says once a block.

/// What the host's transport is doing at the first sample of a block.
///
/// The default is a host with no transport: the beat runs freely at [`Settings::tempo_bpm`].
///
/// [`Settings::tempo_bpm`]: crate::Settings::tempo_bpm
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Transport {
    /// The host's tempo, in quarter notes a minute.
    pub tempo_bpm: Option<f64>,
    /// The position in quarter notes, while the host is playing.
    pub beat: Option<f64>,
    /// The start and end of the host's loop in quarter notes, while it is on.
    pub loop_beats: Option<(f64, f64)>,
}

/// Hosts round their positions. A smaller disagreement than this is no jump.
const SLACK_SAMPLES: f64 = 2.0;

/// The host's tempo, if it has one that makes sense.
pub(crate) fn tempo(host_bpm: Option<f64>, own_bpm: f32) -> f64 {
    host_bpm.filter(|bpm| (1.0..=2000.0).contains(bpm)).unwrap_or(own_bpm.into())
}

/// A host's loop, in quarter notes.
#[derive(Clone, Copy, Debug, PartialEq)]
struct LoopBeats {
    start: f64,
    end: f64,
}

/// A straight line from samples to beats. It is redrawn only when the host leaves it, so that a
/// steady transport gives the same beats in blocks of any size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Clock {
    start_sample: i64,
    start_beat: f64,
    beats_per_sample: f64,
    loop_beats: Option<LoopBeats>,
}

impl Clock {
    pub fn follow(&mut self, transport: &Transport, own_bpm: f32, now: i64, sample_rate: f64) {
        let beats_per_sample = tempo(transport.tempo_bpm, own_bpm) / 60.0 / sample_rate;
        let slack = SLACK_SAMPLES * beats_per_sample;
        let host_beat = transport.beat.filter(|beat| beat.abs() < 1e9);
        let expected = self.beat_at(now);
        let jump = host_beat.filter(|beat| (beat - expected).abs() > slack && !self.wraps_at(now));
        let start_beat = jump.unwrap_or(expected);
        let loop_beats = transport.loop_beats.map(|(start, end)| LoopBeats { start, end }).filter(
            |&LoopBeats { start, end }| {
                host_beat.is_some() && start + slack < end && start_beat < end && (end - start).is_finite()
            },
        );
        if jump.is_some() || beats_per_sample != self.beats_per_sample || loop_beats != self.loop_beats {
            *self = Self { start_sample: now, start_beat, beats_per_sample, loop_beats };
        }
    }

    /// Whether the loop starts over at this sample. When that happens in the middle of a CLAP block, the position that
    /// comes with it is ahead by the event's offset in the block. So the loop's own start is trusted instead.
    fn wraps_at(&self, sample: i64) -> bool {
        self.beat_at(sample + 1) < self.beat_at(sample - 1)
    }

    /// A loop is followed here, since a host need not end its block where the loop ends.
    pub fn beat_at(&self, sample: i64) -> f64 {
        let beat = self.start_beat + (sample - self.start_sample) as f64 * self.beats_per_sample;
        match self.loop_beats {
            Some(LoopBeats { start, end }) if beat >= end => start + (beat - end) % (end - start),
            _ => beat,
        }
    }

    pub fn beats_per_sample(&self) -> f64 {
        self.beats_per_sample
    }
}
