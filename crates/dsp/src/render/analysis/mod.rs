//! The one analysis that all engines and voices share: a frame's bins, the partials that they belong to,
//! the notes that those belong to, and the spectral envelope. Each is worked out at most once a hop, and only while
//! something needs it.

mod attack;
mod band;
mod bend;
mod bins;
pub(crate) mod envelope;
mod envelope_frame;
mod frame;
mod harmonics;
mod high_band;
mod low_band;
mod low_window;
mod partials;
mod per_band;
mod prediction_error;
mod predictor;
mod ringing;
mod shares;

pub(crate) use attack::Onset;
pub(crate) use bins::Bins;
pub(crate) use frame::{Frame, Spectra};
pub(crate) use harmonics::{Harmonics, MOST_HARMONICS};
pub(crate) use low_window::SIZE as LOW_FRAME;
pub(crate) use partials::Partials;
pub(crate) use per_band::PerBand;
pub(crate) use ringing::{MOST_RINGING, RingingPartial};
pub(crate) use shares::{NoteShares, Owner};

use crate::input::InputHistory;
use crate::listen::HeardNotes;
use crate::math::simd::{self, Kernels};
use crate::timing::Timing;
use envelope::Envelope;
use envelope_frame::EnvelopeFrame;

/// What an engine reads of the analysis.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Needs {
    pub frame: bool,
    pub envelope: bool,
    pub shares: bool,
    /// Each partial's own note and complex amplitude. This needs the shares too.
    pub owners: bool,
}

impl Needs {
    pub fn or(self, other: Self) -> Self {
        Self {
            frame: self.frame || other.frame,
            envelope: self.envelope || other.envelope,
            shares: self.shares || other.shares,
            owners: self.owners || other.owners,
        }
    }
}

pub(crate) struct Analysis {
    kernels: Kernels,
    frame: Frame,
    /// Whether the frame is this hop's.
    has_frame: bool,
    envelope_frame: EnvelopeFrame,
    envelope: Envelope,
    shares: NoteShares,
}

impl Analysis {
    pub fn new(timing: Timing) -> Self {
        let frame = Frame::new(timing);
        Self {
            kernels: simd::kernels(),
            shares: NoteShares::new(timing, frame.bins().centres.len()),
            frame,
            has_frame: false,
            envelope_frame: EnvelopeFrame::new(timing, envelope::TOP_HZ),
            envelope: Envelope::new(),
        }
    }

    /// Forgets the past, as if no frame had ever been taken.
    pub fn start(&mut self) {
        self.frame.start();
        self.envelope_frame.reset();
    }

    /// Starts a hop, with a frame if one is known to be needed or is to be reshaped. Otherwise the past is forgotten.
    pub fn begin_hop(
        &mut self,
        input: &InputHistory,
        needs_frame: bool,
        reshape: Option<&mut dyn FnMut(Spectra)>,
    ) {
        self.has_frame = needs_frame || reshape.is_some();
        if self.has_frame {
            self.frame.analyse(input, reshape);
        } else {
            self.frame.reset();
            self.envelope_frame.reset();
        }
    }

    /// Adds what this hop's voices turn out to need.
    pub fn complete(&mut self, input: &InputHistory, needs: Needs, notes: &HeardNotes, formant_detail: f32) {
        if needs.frame && !std::mem::replace(&mut self.has_frame, true) {
            self.frame.analyse(input, None);
        }
        if needs.shares {
            self.kernels.vectorise(
                #[inline(always)]
                || self.shares.divide(self.frame.partials(), notes),
            );
        }
        if needs.owners {
            self.frame.measure_amplitudes();
            self.kernels.vectorise(
                #[inline(always)]
                || self.shares.find_owners(self.frame.partials()),
            );
        }
        if needs.envelope {
            let (power, bin_hz) = self.envelope_frame.measure(input.full());
            self.envelope.estimate(power, bin_hz, formant_detail);
        } else {
            self.envelope_frame.reset();
        }
    }

    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    pub fn shares(&self) -> &NoteShares {
        &self.shares
    }

    pub fn envelope(&self) -> &Envelope {
        &self.envelope
    }
}
