//! The control FIFO. A change waits as long as the audio does, and so acts on the very sample it came with.

use std::collections::VecDeque;
use std::ops::Range;

use super::state::ControlState;

struct ControlChange {
    /// The input sample from which the controls hold.
    sample: i64,
    controls: ControlState,
}

pub(crate) struct ControlFifo {
    /// The controls at the end of the last hop that was finished.
    current: ControlState,
    /// There is at most one change a sample, which bounds the length.
    waiting: VecDeque<ControlChange>,
}

impl ControlFifo {
    /// Makes a FIFO in which a change waits for at most `delay_samples`.
    pub fn new(delay_samples: usize) -> Self {
        Self { current: ControlState::default(), waiting: VecDeque::with_capacity(delay_samples + 1) }
    }

    pub fn start(&mut self, controls: ControlState) {
        self.current = controls;
        self.waiting.clear();
    }

    pub fn current(&self) -> &ControlState {
        &self.current
    }

    /// Takes the controls that hold from this input sample on.
    pub fn push(&mut self, sample: i64, controls: ControlState) {
        self.waiting.push_back(ControlChange { sample, controls });
    }

    /// Lends `run` the controls of the hop that plays these input samples, and then drops that hop's changes.
    pub fn with_hop(&mut self, samples: Range<i64>, run: impl FnOnce(&HopControls)) {
        let count = self.waiting.iter().take_while(|change| change.sample < samples.end).count();
        let at_end = self.waiting.range(..count).next_back().map_or(&self.current, |change| &change.controls);
        run(&HopControls { at_start: &self.current, at_end, samples, waiting: &self.waiting, count });
        if let Some(change) = self.waiting.drain(..count).next_back() {
            self.current = change.controls;
        }
    }
}

/// The controls through one hop.
pub(crate) struct HopControls<'a> {
    /// The controls before any of this hop's changes, and after all of them.
    pub at_start: &'a ControlState,
    pub at_end: &'a ControlState,
    /// The input samples that the hop plays. They are negative until the first sound has come through.
    pub samples: Range<i64>,
    /// The first `count` of the waiting changes fall in this hop.
    waiting: &'a VecDeque<ControlChange>,
    count: usize,
}

impl HopControls<'_> {
    /// The controls after each of this hop's changes, in order.
    pub fn changes(&self) -> impl Iterator<Item = &ControlState> {
        self.waiting.range(..self.count).map(|change| &change.controls)
    }

    /// Cuts the hop at its changes. Returns each span of indices into the hop, with the controls that hold there.
    pub fn spans(&self) -> impl Iterator<Item = (Range<usize>, &ControlState)> {
        let ends = self.waiting.range(..self.count).map(|change| change.sample).chain([self.samples.end]);
        let mut start = 0;
        let spans = ends.map(move |end| {
            let end = (end - self.samples.start) as usize;
            std::mem::replace(&mut start, end)..end
        });
        spans.zip([self.at_start].into_iter().chain(self.changes())).filter(|(span, _)| !span.is_empty())
    }
}
