//! What a faulty file has lost, and whether too little is left to be taken for the recording.

use anyhow::{Result, bail};

use super::unreadable::Unreadable;
use super::{CUT_OFF, DAMAGED, Part};
use crate::{Format, Metadata};

/// What a container comes upon besides audio.
#[derive(Default)]
pub(super) struct Findings {
    /// Frames that damage has taken from before the block just decoded. Silence keeps their time.
    pub gap: u64,
    /// Whether the part stops in the middle of something.
    pub is_cut_off: bool,
    pub metadata: Metadata,
    pub ignores_metadata: bool,
    remarks: Vec<String>,
    /// Of damage, in a format that has no clock to tell how long that lasted.
    skipped_bytes: u64,
}

impl Findings {
    pub fn remark(&mut self, remark: String) {
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    pub fn skip_damage(&mut self, bytes: u64) {
        self.skipped_bytes += bytes;
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let bytes = self.skipped_bytes;
        let skipped = format!("{DAMAGED}; {bytes} bytes were left out, so what follows may come early");
        self.remarks.iter().cloned().chain((bytes > 0).then_some(skipped))
    }

    /// A gap by a file's own clock. One of over ten minutes is more likely a jump of that clock.
    pub fn lose(&mut self, frames: u64, sample_rate: u32) {
        self.gap += if frames <= 600 * u64::from(sample_rate) { frames } else { 0 };
    }
}

/// Times are in seconds.
#[derive(Default)]
pub(super) struct Losses {
    good: f64,
    silenced: f64,
    first_silenced_at: Option<f64>,
    /// Promised by a header, and not there.
    missing: f64,
    /// There, and not promised.
    surplus: f64,
    /// Where a part of unknown length is cut off.
    cut_at: Option<f64>,
    joins: usize,
    first_join_at: f64,
    has_mixed_down: bool,
    left_out: f64,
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

    fn now(&self) -> f64 {
        self.good + self.silenced
    }

    pub fn count(&mut self, format: &Format, gap: u64, frames: u64) {
        if gap > 0 {
            self.first_silenced_at = self.first_silenced_at.or(Some(self.now()));
        }
        self.silenced += seconds(format, gap);
        self.good += seconds(format, frames);
    }

    pub fn leave_out(&mut self, format: &Format, frames: u64) {
        self.left_out += seconds(format, frames);
        self.left_out_format.get_or_insert(*format);
    }

    pub fn end_part(&mut self, part: &Part, frames: u64, is_cut_off: bool) {
        let promised = part.promised.unwrap_or(frames);
        self.missing += seconds(&part.format, promised.saturating_sub(frames));
        self.surplus += seconds(&part.format, frames.saturating_sub(promised));
        if is_cut_off && part.promised.is_none() {
            self.cut_at = Some(self.now());
        }
    }

    pub fn join(&mut self, later: &Format, first: &Format) {
        if self.joins == 0 {
            self.first_join_at = self.now();
        }
        self.joins += 1;
        self.has_mixed_down |= can_join(later, first) && later.channels > first.channels;
    }

    /// A file is refused if more of it is lost than is left.
    pub fn judge(&self) -> Result<()> {
        /// Sums of the same frames in other blocks differ by less.
        const ROUNDING: f64 = 1e-6;
        let lost = self.missing + self.silenced + self.left_out;
        if self.good == 0.0 && (self.missing > 0.0 || self.cut_at.is_some()) {
            bail!(CUT_OFF);
        }
        if lost <= self.good + ROUNDING {
            return Ok(());
        }
        let cause = if self.left_out >= lost / 2.0 {
            "its sample rate or channels change part of the way through"
        } else if self.missing >= self.silenced {
            CUT_OFF
        } else {
            DAMAGED
        };
        let (good, whole) = (time(self.good), time(self.good + lost));
        bail!(Unreadable::mostly_lost(format!("{cause}, and only {good} of {whole} can be read")))
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.joins > 0 {
            let fate = match self.left_out_format {
                Some(Format { sample_rate, channels, .. }) => format!(
                    "{} at {sample_rate} Hz in {channels} channels, unlike the start, was left out",
                    time(self.left_out)
                ),
                None if self.has_mixed_down => "all were read, but mixed to mono like the first".to_owned(),
                None => "all were read".to_owned(),
            };
            let (parts, at) = (self.joins + 1, time(self.first_join_at));
            warnings.push(format!("it is {parts} files joined, the second at {at}; {fate}"));
        }
        if self.surplus > 0.0 {
            let surplus = time(self.surplus);
            warnings.push(format!(
                "it holds {surplus} more than its header says, as when files are joined; all was read"
            ));
        }
        if let Some(at) = self.first_silenced_at {
            let (lost, at) = (time(self.silenced), time(at));
            warnings.push(format!("{DAMAGED}; silence stands for {lost} that was lost, first at {at}"));
        }
        if self.missing > 0.0 {
            let (lost, whole) = (time(self.missing), time(self.now() + self.missing));
            warnings.push(format!("{CUT_OFF} or has gaps; {lost} of its {whole} is missing"));
        }
        if let Some(at) = self.cut_at {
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
