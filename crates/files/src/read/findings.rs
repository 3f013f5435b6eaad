//! What a reader comes upon besides audio: metadata, damage and a cut-off end.

use super::errors::DAMAGED;
use crate::metadata::Metadata;

#[derive(Default)]
pub(super) struct Findings {
    /// Frames that damage has taken from before the block just decoded. Silence keeps their time.
    pub gap_frames: u64,
    /// Whether the part stops in the middle of a packet, or before an end that it announced.
    pub is_cut_off: bool,
    pub metadata: Metadata,
    /// Whether further metadata is dropped, as it is in every part but the first.
    pub ignores_metadata: bool,
    remarks: Vec<String>,
    /// The damaged bytes that were passed over, in a format that has no clock to tell how long they lasted.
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

    /// Records a gap that the file's own clock shows. One of over ten minutes is ignored, since it is more likely
    /// a jump of that clock.
    pub fn lose(&mut self, frames: u64, sample_rate: u32) {
        self.gap_frames += if frames <= 600 * u64::from(sample_rate) { frames } else { 0 };
    }
}
