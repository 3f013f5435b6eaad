//! Finding a track's packets: in the file's one index, and then fragment by fragment.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::boxes;
use crate::read::bytes::{big_endian, field};
use crate::read::codec::BlockSize;
use crate::read::errors::DAMAGED;
use crate::read::packets::ByteSpan;
use crate::read::part::BLOCK_FRAMES;

pub(super) struct PacketList {
    pub spans: Vec<ByteSpan>,
    /// The duration of all that is listed, whether or not it is in the file.
    pub ticks: u64,
    pub is_cut_off: bool,
    /// For each track's id, the time of its first fragment, in that track's ticks.
    pub fragment_starts: BTreeMap<u64, u64>,
    /// The duration of the first packet.
    pub first_ticks: Option<u64>,
    /// Where this movie lies in the input. The index's offsets count from its start.
    file: Range<u64>,
    /// The size of a block, if all blocks are alike.
    block_size: Option<BlockSize>,
    /// The file's size, less that of the packets so far. An index that lists more than the file holds ends there.
    bytes_left: u64,
}

impl PacketList {
    pub fn new(file: Range<u64>, block_size: Option<BlockSize>) -> Self {
        Self {
            spans: Vec::new(),
            ticks: 0,
            is_cut_off: false,
            fragment_starts: BTreeMap::new(),
            first_ticks: None,
            bytes_left: file.end - file.start,
            file,
            block_size,
        }
    }

    /// Counts the time of packets that each last this long.
    fn add_time(&mut self, ticks: u64, count: u64) {
        self.ticks = self.ticks.saturating_add(ticks * count);
        self.first_ticks = self.first_ticks.or((count > 0).then_some(ticks));
    }

    /// Adds packets of one size that follow one another. Blocks that are all alike are taken many at a time.
    fn add(&mut self, offset: u64, size: u64, count: u64) {
        let mut position = self.file.start.saturating_add(offset);
        let (mut left, step) = match self.block_size {
            Some(BlockSize { bytes, frames }) => {
                (size.saturating_mul(count), bytes * (BLOCK_FRAMES as u64).div_ceil(frames))
            }
            None => (size.saturating_mul(count), size),
        };
        while left > 0 && !self.is_cut_off {
            let (mut size, available) =
                (left.min(step), self.file.end.saturating_sub(position).min(self.bytes_left));
            if size > available {
                self.is_cut_off = true;
                size = self.block_size.map_or(0, |block| available - available % block.bytes);
            }
            self.spans.extend((size > 0).then_some(ByteSpan { offset: position, size }));
            (position, left, self.bytes_left) = (position + size, left - size, self.bytes_left - size);
        }
    }

    /// Adds the packets of a track's `stbl` box.
    pub fn add_index(&mut self, table: &[u8]) -> Result<()> {
        let mut is_by_frame = true;
        for run in boxes::rows(boxes::at(table, &[b"stts"])?, 8)? {
            self.add_time(big_endian(&run[4..]), big_endian(&run[..4]));
            is_by_frame &= big_endian(&run[4..]) == 1;
        }
        let sizes = boxes::at(table, &[b"stsz"])?;
        let (usual_size, mut left) = (field(sizes, 4, 4)?, field(sizes, 8, 4)?);
        let mut sizes = sizes[12..].chunks_exact(4).map(big_endian);
        let chunks = match boxes::at(table, &[b"co64"]) {
            Ok(long) => boxes::rows(long, 8)?,
            Err(_) => boxes::rows(boxes::at(table, &[b"stco"])?, 4)?,
        };
        let (mut runs, mut per_chunk) = (boxes::rows(boxes::at(table, &[b"stsc"])?, 12)?.peekable(), 0);
        for (number, mut offset) in (1..).zip(chunks.map(big_endian)) {
            while let Some(run) = runs.next_if(|run| big_endian(&run[..4]) <= number) {
                per_chunk = big_endian(&run[4..8]);
            }
            let count = per_chunk.min(left);
            left -= count;
            match self.block_size {
                // QuickTime counts frames here, and may give each a size of 1.
                Some(BlockSize { bytes, frames }) if is_by_frame && usual_size > 0 => {
                    self.add(offset, bytes, count / frames)
                }
                _ if usual_size > 0 => self.add(offset, usual_size, count),
                _ => {
                    for _ in 0..count {
                        let size = sizes.next().context(DAMAGED)?;
                        self.add(offset, size, 1);
                        offset = offset.saturating_add(size);
                    }
                }
            }
        }
        ensure!(left == 0, DAMAGED);
        Ok(())
    }

    /// Adds the packets of a `moof` box at the offset `start`.
    /// `usual` is the movie's `mvex` box, which has each track's defaults.
    pub fn add_fragment(&mut self, start: u64, fragment: &[u8], track: u64, usual: &[u8]) -> Result<()> {
        const BASE_IS_FRAGMENT: u64 = 0x2_0000;
        // Unless it says otherwise, each track's data follows that of the track before.
        let mut offset = start;
        for part in boxes::named(fragment, b"traf") {
            let mut header = Fields::new(boxes::at(part, &[b"tfhd"])?)?;
            let id = header.take(4)?;
            if let Ok(time) =
                boxes::at(part, &[b"tfdt"]).and_then(|body| field(body, 4, boxes::time_bytes(body)))
            {
                self.fragment_starts.entry(id).or_insert(time);
            }
            let defaults =
                boxes::named(usual, b"trex").find(|defaults| field(defaults, 4, 4).ok() == Some(id));
            let default = |at| defaults.and_then(|defaults| field(defaults, at, 4).ok()).unwrap_or(0);
            let implied_base = if header.flags & BASE_IS_FRAGMENT == 0 { offset } else { start };
            let base = header.optional(1, 8)?.unwrap_or(implied_base);
            header.optional(2, 4)?;
            let usual_ticks = header.optional(8, 4)?.unwrap_or(default(12));
            let usual_size = header.optional(0x10, 4)?.unwrap_or(default(16));
            offset = base;
            for run in boxes::named(part, b"trun") {
                let mut run = Fields::new(run)?;
                let count = run.take(4)?;
                let step = run.optional(1, 4)?;
                offset = step.map_or(offset, |step| base.saturating_add_signed((step as i32).into()));
                run.optional(4, 4)?;
                let (rows, alike) = if run.flags & 0xF00 == 0 { (1, count) } else { (count, 1) };
                for _ in 0..rows {
                    let ticks = run.optional(0x100, 4)?.unwrap_or(usual_ticks);
                    let size = run.optional(0x200, 4)?.unwrap_or(usual_size);
                    run.optional(0x400, 4)?;
                    run.optional(0x800, 4)?;
                    if id == track {
                        self.add(offset, size, alike);
                        self.add_time(ticks, alike);
                    }
                    offset = offset.saturating_add(size * alike);
                }
            }
        }
        Ok(())
    }
}

/// The numbers in a box whose flags say which are there.
struct Fields<'a> {
    flags: u64,
    rest: &'a [u8],
}

impl<'a> Fields<'a> {
    fn new(body: &'a [u8]) -> Result<Self> {
        Ok(Self { flags: field(body, 1, 3)?, rest: &body[4..] })
    }

    fn take(&mut self, size: usize) -> Result<u64> {
        self.rest.split_off(..size).map(big_endian).context(DAMAGED)
    }

    fn optional(&mut self, flag: u64, size: usize) -> Result<Option<u64>> {
        (self.flags & flag != 0).then(|| self.take(size)).transpose()
    }
}
