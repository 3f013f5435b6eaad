//! The clock of a movie or of one of its tracks.

use anyhow::{Result, ensure};

use super::boxes;
use crate::read::bytes::field;
use crate::read::errors::DAMAGED;

#[derive(Clone, Copy)]
pub(super) struct Clock {
    /// The ticks in a second.
    pub tick_rate: u64,
    /// It is zero if the writer left it unset.
    pub duration_ticks: u64,
}

impl Clock {
    /// Takes the body of an `mvhd` or an `mdhd` box.
    pub fn of(header: &[u8]) -> Result<Self> {
        let width = boxes::time_bytes(header);
        let (tick_rate, ticks) = (field(header, 4 + 2 * width, 4)?, field(header, 8 + 2 * width, width)?);
        ensure!(tick_rate > 0, DAMAGED);
        let is_unset = ticks == u32::MAX.into() || ticks == u64::MAX;
        Ok(Self { tick_rate, duration_ticks: if is_unset { 0 } else { ticks } })
    }
}
