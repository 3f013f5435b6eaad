//! Which moment of the input each frame plays. Time is stretched evenly, except around an onset:
//! every frame that holds it plays it at the same instant, and no other frame plays it at all.
//! That keeps a transient sharp.

use std::collections::VecDeque;
use std::ops::Range;

use super::hits::{HitDetector, LATEST_BLOCKS};
use super::tape::Tape;
use crate::input::OnsetDetector;
use crate::math::history::History;

/// The live shifter's hop, so that the detector behaves here as it does there.
const DETECTOR_HOP_S: f64 = 0.0027;
/// The strings of one strum are one onset. Longer would smear the second of two quick notes.
const STRUM_S: f64 = 0.05;
/// A pick scrapes before it plucks. An onset takes an earlier one's place if it is this much later, and the
/// peak before it was under this share of its own: 12 dB down.
const SCRAPE_S: f64 = 0.01;
const SCRAPE_SHARE: f32 = 0.25;
/// The most of a drum's decay that is played at its own speed, and how many times that long after the onset
/// the input is back in step.
const DECAY_S: f64 = 0.06;
const RECOVERY: i64 = 3;

/// Where one frame is centred in the input.
pub(super) struct FramePosition {
    pub centre: i64,
    /// The onset that it plays, and whether it is the first frame to do so.
    pub onset: Option<i64>,
    pub is_first: bool,
    /// The input samples that it must keep within, from one onset or end of the input to the next. An end that is
    /// not known is very far away.
    pub between: Range<i64>,
}

pub(super) struct Timeline {
    ratio: f64,
    hop: i64,
    /// A frame plays this far either side of its centre.
    reach: i64,
    detectors: Option<(OnsetDetector, HitDetector)>,
    recent: Vec<History>,
    block: Vec<f32>,
    heard: i64,
    /// The least time between onsets that leaves each its frames.
    gap: i64,
    scrape: i64,
    decay: i64,
    /// The input's length, once it is known.
    end: Option<i64>,
    onsets: VecDeque<i64>,
    /// When the newest onset was first heard, before any took its place.
    first_heard: i64,
}

impl Timeline {
    pub fn new(sample_rate: f64, channels: usize, ratio: f64, hop: usize, reach: usize, sharp: bool) -> Self {
        let samples = |seconds: f64| (seconds * sample_rate) as i64;
        let block = samples(DETECTOR_HOP_S).max(4) as usize;
        Self {
            ratio,
            hop: hop as i64,
            reach: reach as i64,
            detectors: sharp.then(|| {
                (OnsetDetector::new(sample_rate, block), HitDetector::new(sample_rate, channels, block))
            }),
            recent: (0..channels).map(|_| History::new(2 * block)).collect(),
            block: vec![0.0; block],
            heard: 0,
            gap: samples(STRUM_S).max(((2 * reach + hop) as f64 / ratio.min(1.0)) as i64),
            scrape: samples(SCRAPE_S),
            decay: samples(DECAY_S),
            end: None,
            onsets: VecDeque::new(),
            first_heard: 0,
        }
    }

    /// How far from its even position a frame can be moved, and how long after that its onsets are final.
    pub fn margin(&self) -> i64 {
        2 * self.gap + RECOVERY * self.decay + ((1 + LATEST_BLOCKS) * self.block.len()) as i64
    }

    pub fn end_at(&mut self, length: i64) {
        self.end = Some(length);
    }

    /// Finds the onsets in what has been recorded since the last call.
    pub fn listen(&mut self, tape: &Tape) {
        let Some((detector, hits)) = &mut self.detectors else { return };
        while self.heard + self.block.len() as i64 <= tape.end() {
            for (channel, recent) in self.recent.iter_mut().enumerate() {
                tape.read(channel, self.heard, &mut self.block);
                recent.push(&self.block);
            }
            self.heard += self.block.len() as i64;
            let peak_before = detector.peak();
            detector.listen(&self.recent);
            let pick = (detector.age() <= self.block.len()).then(|| self.heard - detector.age() as i64);
            let Some(onset) = pick.or(hits.listen(tape)) else { continue };
            match self.onsets.back_mut().filter(|last| onset - **last < self.gap) {
                Some(last) => {
                    let was_a_scrape =
                        onset - *last > self.scrape && peak_before < SCRAPE_SHARE * detector.peak();
                    if was_a_scrape && onset - self.first_heard < self.gap {
                        *last = onset;
                    }
                }
                None => {
                    self.onsets.push_back(onset);
                    self.first_heard = onset;
                }
            }
        }
    }

    /// The input sample that an output sample stands for, if time is stretched evenly.
    pub fn evenly(&self, output: i64) -> i64 {
        (output as f64 / self.ratio).round() as i64
    }

    /// The position of the frame centred on this output sample. Ask for frames in order.
    pub fn position(&mut self, output: i64) -> FramePosition {
        /// Beyond any recording, with room to add to it without overflow.
        const FAR: i64 = 1 << 60;
        let ratio = self.ratio;
        let since = |onset: i64| output - (onset as f64 * ratio).round() as i64;
        while self.onsets.get(1).is_some_and(|&second| since(second) > -self.reach) {
            self.onsets.pop_front();
        }
        let last = self.onsets.front().copied().filter(|&first| since(first) > -self.reach);
        let next = self.onsets.get(usize::from(last.is_some())).copied().unwrap_or(FAR);
        if let Some(onset) = last.filter(|&onset| since(onset) < self.reach) {
            return FramePosition {
                centre: onset + since(onset),
                onset: last,
                is_first: since(onset) - self.hop <= -self.reach,
                between: onset..next,
            };
        }
        // A frame may reach past either end of the input only as far as it reaches past that end of the output.
        let start = (output - self.reach).min(0);
        let end = self.end.map_or(FAR, |end| end + (self.reach + since(end)).max(0));
        let (centre, first) = match last {
            Some(onset) => self.after_onset(onset, since(onset), next.min(self.end.unwrap_or(FAR)), output),
            None => (self.evenly(output), start),
        };
        let next = next.min(end).max(first + 2 * self.reach);
        let centre = centre.clamp(first + self.reach, next - self.reach);
        FramePosition { centre, onset: None, is_first: false, between: first..next }
    }

    /// The centre of the frame `since` output samples after an onset, and the first sample that it may play.
    /// In a longer output a hit decays at its own speed, or it would be heard twice, and the time is made up later.
    fn after_onset(&self, onset: i64, since: i64, next: i64, output: i64) -> (i64, i64) {
        let free_samples = (next - self.reach - onset).min(RECOVERY * self.decay);
        let natural = self.decay.min(free_samples / 2);
        if self.ratio <= 1.0 || natural <= self.reach {
            return (self.evenly(output), onset);
        }
        let along = (since - natural) as f64 / (free_samples as f64 * self.ratio - natural as f64);
        let centre = match along {
            ..0.0 => onset + since,
            ..1.0 => onset + natural + (along * (free_samples - natural) as f64) as i64,
            _ => self.evenly(output),
        };
        (centre, onset + since.min(natural) - self.reach)
    }
}
