//! Which moment of the input each frame plays. Time is stretched evenly, except around an onset:
//! every frame that holds it plays it at the same instant, and no other frame plays it at all.
//! That keeps a transient sharp.

use std::collections::VecDeque;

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

/// Where one frame is centred in the input.
pub(super) struct Place {
    pub centre: i64,
    /// The onset that it plays, and whether it is the first frame to do so.
    pub onset: Option<i64>,
    pub is_first: bool,
    /// The onsets on either side, which it must not play. Very far away if there is none.
    pub between: [i64; 2],
}

pub(super) struct Timeline {
    ratio: f64,
    hop: i64,
    /// A frame plays this far either side of its centre.
    reach: i64,
    detector: Option<OnsetDetector>,
    recent: Vec<History>,
    block: Vec<f32>,
    heard: i64,
    /// The least time between onsets that leaves each its frames.
    gap: i64,
    scrape: i64,
    onsets: VecDeque<i64>,
    /// When the newest onset was first heard, before any took its place.
    first_heard: i64,
}

impl Timeline {
    pub fn new(sample_rate: f64, channels: usize, ratio: f64, [hop, reach]: [usize; 2], sharp: bool) -> Self {
        let samples = |seconds: f64| (seconds * sample_rate) as i64;
        let block = samples(DETECTOR_HOP_S).max(4) as usize;
        Self {
            ratio,
            hop: hop as i64,
            reach: reach as i64,
            detector: sharp.then(|| OnsetDetector::new(sample_rate, block)),
            recent: (0..channels).map(|_| History::new(2 * block)).collect(),
            block: vec![0.0; block],
            heard: 0,
            gap: samples(STRUM_S).max(((2 * reach + hop) as f64 / ratio.min(1.0)) as i64),
            scrape: samples(SCRAPE_S),
            onsets: VecDeque::new(),
            first_heard: 0,
        }
    }

    /// How far from its even place a frame can be moved, and how long after that its onsets are final.
    pub fn margin(&self) -> i64 {
        2 * self.gap + 2 * self.block.len() as i64
    }

    /// Finds the onsets in what has been recorded since the last call.
    pub fn listen(&mut self, tape: &Tape) {
        let Some(detector) = &mut self.detector else { return };
        while self.heard + self.block.len() as i64 <= tape.end() {
            for (channel, recent) in self.recent.iter_mut().enumerate() {
                tape.read(channel, self.heard, &mut self.block);
                recent.push(&self.block);
            }
            self.heard += self.block.len() as i64;
            let peak_before = detector.peak();
            detector.listen(&self.recent);
            if detector.age() > self.block.len() {
                continue;
            }
            let onset = self.heard - detector.age() as i64;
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

    /// The place of the frame centred on this output sample. Ask for frames in order.
    pub fn place(&mut self, output: i64) -> Place {
        /// Beyond any recording, with room to add to it without overflow.
        const FAR: i64 = 1 << 60;
        let ratio = self.ratio;
        let since = |onset: i64| output - (onset as f64 * ratio).round() as i64;
        while self.onsets.get(1).is_some_and(|&second| since(second) > -self.reach) {
            self.onsets.pop_front();
        }
        let last = self.onsets.front().copied().filter(|&first| since(first) > -self.reach);
        let next = self.onsets.get(usize::from(last.is_some())).copied().unwrap_or(FAR);
        let between = [last.unwrap_or(-FAR), next];
        match last.filter(|&onset| since(onset) < self.reach) {
            Some(onset) => Place {
                centre: onset + since(onset),
                onset: last,
                is_first: since(onset) - self.hop <= -self.reach,
                between,
            },
            None => Place {
                centre: self.evenly(output).max(between[0] + self.reach).min(next - self.reach),
                onset: None,
                is_first: false,
                between,
            },
        }
    }
}
