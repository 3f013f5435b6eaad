//! What a faulty file has lost, and whether too little is left to be taken for the recording.

use anyhow::{Result, bail};

use super::errors::{CUT_OFF, DAMAGED};
use super::part::Part;
use super::unreadable::Unreadable;
use crate::format::Format;

#[derive(Default)]
pub(super) struct Losses {
    good_s: f64,
    silenced_s: f64,
    first_silenced_at_s: Option<f64>,
    /// The audio that a header promises and the file does not hold.
    missing_s: f64,
    /// The audio that the file holds beyond what its header promises.
    surplus_s: f64,
    /// Where a part of unknown length is cut off.
    cut_at_s: Option<f64>,
    joins: usize,
    first_join_at_s: f64,
    has_mixed_down: bool,
    left_out_s: f64,
    left_out_format: Option<Format>,
}

/// Whether a later part can be played in the format of the first.
pub(super) fn can_join(later: &Format, first: &Format) -> bool {
    later.sample_rate == first.sample_rate
        && (later.channels == first.channels || later.channels == 1 || first.channels == 1)
}

impl Losses {
    /// Refuses at once a lone part that is known to hold too few frames.
    pub fn foresee(part: &Part, frames: u64) -> Result<()> {
        let mut losses = Self::default();
        losses.count(&part.format, 0, frames);
        losses.end_part(part, frames, false);
        losses.judge()
    }

    fn now_s(&self) -> f64 {
        self.good_s + self.silenced_s
    }

    pub fn count(&mut self, format: &Format, gap_frames: u64, frames: u64) {
        if gap_frames > 0 {
            self.first_silenced_at_s = self.first_silenced_at_s.or(Some(self.now_s()));
        }
        self.silenced_s += seconds(format, gap_frames);
        self.good_s += seconds(format, frames);
    }

    pub fn leave_out(&mut self, format: &Format, frames: u64) {
        self.left_out_s += seconds(format, frames);
        self.left_out_format.get_or_insert(*format);
    }

    pub fn end_part(&mut self, part: &Part, frames: u64, is_cut_off: bool) {
        let promised = part.promised_frames.unwrap_or(frames);
        self.missing_s += seconds(&part.format, promised.saturating_sub(frames));
        self.surplus_s += seconds(&part.format, frames.saturating_sub(promised));
        if is_cut_off && part.promised_frames.is_none() {
            self.cut_at_s = Some(self.now_s());
        }
    }

    pub fn join(&mut self, later: &Format, first: &Format) {
        if self.joins == 0 {
            self.first_join_at_s = self.now_s();
        }
        self.joins += 1;
        self.has_mixed_down |= can_join(later, first) && later.channels > first.channels;
    }

    /// A file is refused if more of it is lost than is left.
    pub fn judge(&self) -> Result<()> {
        /// Adding up the same frames in blocks of other sizes changes the sum by less than this.
        const ROUNDING_S: f64 = 1e-6;
        let lost = self.missing_s + self.silenced_s + self.left_out_s;
        if self.good_s == 0.0 && (self.missing_s > 0.0 || self.cut_at_s.is_some()) {
            bail!(CUT_OFF);
        }
        if lost <= self.good_s + ROUNDING_S {
            return Ok(());
        }
        let cause = if self.left_out_s >= lost / 2.0 {
            "its sample rate or channels change part of the way through"
        } else if self.missing_s >= self.silenced_s {
            CUT_OFF
        } else {
            DAMAGED
        };
        let (good, whole) = (time(self.good_s), time(self.good_s + lost));
        bail!(Unreadable::mostly_lost(format!("{cause}, and only {good} of {whole} can be read")))
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.joins > 0 {
            let fate = match self.left_out_format {
                Some(Format { sample_rate, channels, .. }) => format!(
                    "{} at {sample_rate} Hz in {channels} channels, unlike the start, was left out",
                    time(self.left_out_s)
                ),
                None if self.has_mixed_down => "all were read, but mixed to mono like the first".to_owned(),
                None => "all were read".to_owned(),
            };
            let (parts, at) = (self.joins + 1, time(self.first_join_at_s));
            warnings.push(format!("it is {parts} files joined, the second at {at}; {fate}"));
        }
        if self.surplus_s > 0.0 {
            let surplus = time(self.surplus_s);
            warnings.push(format!(
                "it holds {surplus} more than its header says, as when files are joined; all was read"
            ));
        }
        if let Some(at) = self.first_silenced_at_s {
            let (lost, at) = (time(self.silenced_s), time(at));
            warnings.push(format!("{DAMAGED}; silence stands for {lost} that was lost, first at {at}"));
        }
        if self.missing_s > 0.0 {
            let (lost, whole) = (time(self.missing_s), time(self.now_s() + self.missing_s));
            warnings.push(format!("{CUT_OFF} or has gaps; {lost} of its {whole} is missing"));
        }
        if let Some(at) = self.cut_at_s {
            warnings.push(format!("{CUT_OFF} at {}; whatever followed is lost", time(at)));
        }
        warnings
    }
}

fn seconds(format: &Format, frames: u64) -> f64 {
    frames as f64 / f64::from(format.sample_rate)
}

fn time(seconds: f64) -> String {
    match seconds {
        0.0 => "0 s".to_owned(),
        ..0.001 => format!("{:.2} ms", seconds * 1e3),
        ..0.1 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}
