//! Ogg's pages, put together into packets. Damage loses the pages that it touches, and no more.

use anyhow::Result;
use ogg::Packet;
use ogg::reading::{BasePacketReader, OggPage, PageParser};
use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use crate::read::byte_stream::ByteStream;
use crate::read::bytes::find;

const HEADER_BYTES: usize = 27;

/// One link of a chained file: the streams that begin together.
pub(super) struct Link {
    packets: BasePacketReader,
    /// The stream that is wanted, once that is known.
    pub serial: Option<u32>,
    /// Whether all streams' first pages have passed.
    pub has_begun: bool,
    /// Whether audio has been passed over that is yet to be accounted for.
    pub has_lost_audio: bool,
}

impl Link {
    pub fn new() -> Self {
        Self { packets: BasePacketReader::new(), serial: None, has_begun: false, has_lost_audio: false }
    }

    /// Returns the next packet, or `None` at the end of the file or where the next link begins.
    pub fn next(&mut self, input: &mut ByteStream) -> Result<Option<Packet>> {
        const IS_FIRST: u8 = 2;
        let mut expected = input.position();
        loop {
            if let Some(packet) = self.packets.read_packet() {
                return Ok(Some(packet));
            }
            if !input.skip_until(4, |bytes| bytes.starts_with(b"OggS"))? {
                return Ok(None);
            }
            let Some(PeekedPage { page, header, size }) = peek_page(input)? else {
                input.skip(1)?;
                continue;
            };
            if header[5] & IS_FIRST != 0 && self.has_begun {
                return Ok(None);
            }
            self.has_begun |= header[5] & IS_FIRST == 0;
            if input.position() > expected {
                self.lose_sync();
            }
            input.skip(size as u64)?;
            expected = input.position();
            let is_wanted = self.serial.is_none_or(|serial| header[14..18] == serial.to_le_bytes());
            if is_wanted && self.packets.push_page(page).is_err() {
                self.lose_sync();
            }
        }
    }

    fn lose_sync(&mut self) {
        self.has_lost_audio = true;
        self.packets.update_after_seek();
    }
}

struct PeekedPage {
    page: OggPage,
    header: [u8; HEADER_BYTES],
    /// The bytes in the whole page, by its header.
    size: usize,
}

/// Returns the page that comes next, if it can be trusted.
fn peek_page(input: &mut ByteStream) -> Result<Option<PeekedPage>> {
    let Some(&header) = input.peek(HEADER_BYTES)?.first_chunk::<HEADER_BYTES>() else { return Ok(None) };
    let body = HEADER_BYTES + usize::from(header[HEADER_BYTES - 1]);
    let Some(sizes) = input.peek(body)?.get(HEADER_BYTES..body).map(<[u8]>::to_vec) else { return Ok(None) };
    let size = body + sizes.iter().copied().map(usize::from).sum::<usize>();
    let bytes = input.peek(size + 4)?;
    let page = match bytes.get(body..size) {
        // A tagger may leave a wrong checksum on the page that it changed.
        Some(packets) if packets.starts_with(b"\x03vorbis") && bytes.ends_with(b"OggS") => {
            parse(with_checksum(header, &sizes, packets), &sizes, packets)
        }
        Some(packets) => parse(header, &sizes, packets),
        None if find(&bytes[body..], b"OggS").is_some() => None,
        None => stump(header, &sizes, &bytes[body..]),
    };
    Ok(page.map(|page| PeekedPage { page, header, size }))
}

/// A page holds about a second, so the whole packets of one that is cut off are made a page of their own.
fn stump(mut header: [u8; HEADER_BYTES], sizes: &[u8], packets: &[u8]) -> Option<OggPage> {
    const IS_LAST: u8 = 4;
    let ends = sizes.iter().scan(0, |end, &size| {
        *end += usize::from(size);
        Some(*end)
    });
    let whole = ends.zip(sizes).enumerate().filter(|&(_, (end, &size))| end <= packets.len() && size < 255);
    let (last, (end, _)) = whole.last()?;
    header[5] &= !IS_LAST;
    // Its time is not known.
    header[6..14].fill(0xFF);
    header[HEADER_BYTES - 1] = last as u8 + 1;
    let (sizes, packets) = (&sizes[..=last], &packets[..end]);
    parse(with_checksum(header, sizes, packets), sizes, packets)
}

fn with_checksum(mut header: [u8; HEADER_BYTES], sizes: &[u8], packets: &[u8]) -> [u8; HEADER_BYTES] {
    let mut checksum = Crc32::new(0);
    header[22..26].fill(0);
    [&header, sizes, packets].into_iter().for_each(|bytes| checksum.process_buf_bytes(bytes));
    header[22..26].copy_from_slice(&checksum.crc().to_le_bytes());
    header
}

fn parse(header: [u8; HEADER_BYTES], sizes: &[u8], packets: &[u8]) -> Option<OggPage> {
    let mut parser = PageParser::new(header).ok()?.0;
    parser.parse_segments(sizes.to_vec());
    parser.parse_packet_data(packets.to_vec()).ok()
}
