//! Finding a track's packets: in the file's one index, and then fragment by fragment.

use std::collections::VecDeque;
use std::io::{Read, Seek, SeekFrom};
use std::num::NonZeroU32;

use anyhow::{Context, Result, ensure};
use shiguredo_mp4::aux::SampleTableAccessor;
use shiguredo_mp4::boxes::{MoofBox, MoovBox, StblBox, TrakBox};
use shiguredo_mp4::{BoxHeader, BoxType, Decode};

use crate::read::source::Seekable;
use crate::read::{CUT_OFF, DAMAGED};

/// An index of this size covers days of audio. Only damage makes an index or a packet larger.
const LARGEST_BYTES: u64 = 64 << 20;

pub(super) struct Packets {
    file: Seekable,
    track: u32,
    table: SampleTableAccessor<StblBox>,
    /// The next packet of the table, from 1.
    number: NonZeroU32,
    /// The size of a packet whose fragment gives none.
    usual_size: u32,
    /// Where to look for the next fragment, if there can be any.
    search_from: Option<u64>,
    /// The positions and sizes of the packets left in this fragment.
    fragment: VecDeque<(u64, u32)>,
}

impl Packets {
    pub fn new(file: Seekable, movie: &MoovBox, track: &TrakBox) -> Result<Self> {
        let (table, id) = (&track.mdia_box.minf_box.stbl_box, track.tkhd_box.track_id);
        let count: u64 = table.stts_box.entries.iter().map(|run| u64::from(run.sample_count)).sum();
        ensure!(count < LARGEST_BYTES / 8, DAMAGED);
        let usual = movie
            .mvex_box
            .iter()
            .flat_map(|extension| &extension.trex_boxes)
            .find(|usual| usual.track_id == id);
        Ok(Self {
            file,
            track: id,
            table: SampleTableAccessor::new(table.clone()).ok().context(DAMAGED)?,
            number: NonZeroU32::MIN,
            usual_size: usual.map_or(0, |usual| usual.default_sample_size),
            search_from: usual.map(|_| 0),
            fragment: VecDeque::new(),
        })
    }

    pub fn next(&mut self) -> Result<Option<Vec<u8>>> {
        if let Some(packet) = self.table.get_sample(self.number) {
            self.number = self.number.saturating_add(1);
            return read_all(&mut self.file, packet.data_offset(), packet.data_size().into()).map(Some);
        }
        while let Some(from) = self.search_from.filter(|_| self.fragment.is_empty()) {
            let found = find_box(&mut self.file, from, MoofBox::TYPE)?;
            self.search_from = found.as_ref().map(|(position, bytes)| position + bytes.len() as u64);
            if let Some((position, bytes)) = found {
                self.list_fragment(position, &MoofBox::decode(&bytes).ok().context(DAMAGED)?.0);
            }
        }
        self.fragment
            .pop_front()
            .map(|(position, size)| read_all(&mut self.file, position, size.into()))
            .transpose()
    }

    fn list_fragment(&mut self, start: u64, fragment: &MoofBox) {
        for part in fragment.traf_boxes.iter().filter(|part| part.tfhd_box.track_id == self.track) {
            let base = part.tfhd_box.base_data_offset.unwrap_or(start);
            let mut position = base;
            for run in &part.trun_boxes {
                position =
                    run.data_offset.map_or(position, |offset| base.saturating_add_signed(offset.into()));
                for packet in &run.samples {
                    let size = packet.size.or(part.tfhd_box.default_sample_size).unwrap_or(self.usual_size);
                    self.fragment.push_back((position, size));
                    position = position.saturating_add(size.into());
                }
            }
        }
    }
}

/// The bytes of the `moov` box. A recorder writes it last, so a file that was cut off often has none.
pub(super) fn read_index(file: &mut Seekable) -> Result<Vec<u8>> {
    Ok(find_box(file, 0, MoovBox::TYPE)?.context(CUT_OFF)?.1)
}

/// The position and the bytes of the next box of a kind.
fn find_box(file: &mut Seekable, mut position: u64, kind: BoxType) -> Result<Option<(u64, Vec<u8>)>> {
    loop {
        let header = read_up_to(file, position, BoxHeader::MAX_SIZE as u64)?;
        if header.is_empty() {
            return Ok(None);
        }
        let (header, _) = BoxHeader::decode(&header).ok().context(CUT_OFF)?;
        match header.box_size.get() {
            // It runs to the end of the file.
            0 => return Ok(None),
            size if header.box_type == kind => return Ok(Some((position, read_all(file, position, size)?))),
            size => position = position.saturating_add(size),
        }
    }
}

fn read_up_to(file: &mut Seekable, position: u64, size: u64) -> Result<Vec<u8>> {
    ensure!((1..=LARGEST_BYTES).contains(&size) && position < 1 << 42, DAMAGED);
    if file.stream_position()? != position {
        file.seek(SeekFrom::Start(position))?;
    }
    let mut bytes = Vec::new();
    file.take(size).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn read_all(file: &mut Seekable, position: u64, size: u64) -> Result<Vec<u8>> {
    Some(read_up_to(file, position, size)?).filter(|bytes| bytes.len() as u64 == size).context(CUT_OFF)
}
