//! What every container is opened into, and the trait that its reader implements.

use anyhow::Result;

use super::byte_stream::ByteStream;
use super::findings::Findings;
use crate::format::Format;

/// The frames in a block, where the format has no blocks of its own.
pub(super) const BLOCK_FRAMES: usize = 4096;

/// The audio that follows one header.
pub(super) struct Part {
    pub format: Format,
    /// The length that the header states.
    pub promised_frames: Option<u64>,
    /// The offset after the part's last byte. It is `None` if reading to the end leaves the input there anyway.
    pub end_offset: Option<u64>,
    pub reader: Box<dyn PartReader>,
}

impl Part {
    /// A part that states neither its length nor where it ends.
    pub fn new(format: Format, reader: impl PartReader + 'static) -> Self {
        Self { format, promised_frames: None, end_offset: None, reader: Box::new(reader) }
    }
}

/// Returns a part's frames in order. The input is lent for each call, since the next part is read from it too.
pub(super) trait PartReader {
    /// Fills an empty block with the next whole frames, and leaves it empty at the end.
    fn read(&mut self, input: &mut ByteStream, block: &mut Vec<f64>, findings: &mut Findings) -> Result<()>;

    /// Moves ahead by at most `frames` without decoding them, and returns how many frames it moved. What is read next
    /// must be exactly what reading straight through returns there.
    ///
    /// `Reader::seek` decodes and drops the rest of the way, so a reader that has no short cut need not move at all.
    fn seek_ahead(&mut self, _input: &mut ByteStream, _frames: u64) -> u64 {
        0
    }
}
