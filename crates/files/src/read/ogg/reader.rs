//! Decoding an Ogg stream a page at a time, since only the end of a page has a time.

use anyhow::Result;

use super::pages::Link;
use crate::format::Format;
use crate::read::byte_stream::ByteStream;
use crate::read::codec::Decoder;
use crate::read::errors::guarded;
use crate::read::findings::Findings;
use crate::read::part::PartReader;

/// What a stream's headers say.
pub(super) struct AudioStream {
    pub format: Format,
    pub decoder: Box<dyn Decoder>,
    /// The frames at the start that are not music. Only Opus has any.
    pub lead_in_frames: u64,
    /// Tells audio from comments and the like by a packet's first bytes, so that those are never parsed.
    pub is_audio: fn(&[u8]) -> bool,
}

pub(super) struct OggReader {
    link: Link,
    stream: AudioStream,
    /// The time at the end of the last page that had audio, by the stream's own count.
    clock_frames: u64,
    /// The part of the lead-in that is still to be dropped.
    lead_in_frames_left: u64,
    has_ended: bool,
}

/// How a page ends.
struct PageEnd {
    /// The time that the page states. It is `None` if the file ends first.
    clock_frames: Option<u64>,
    last_packet_frames: u64,
}

impl OggReader {
    pub fn new(link: Link, stream: AudioStream) -> Self {
        Self { link, clock_frames: 0, lead_in_frames_left: stream.lead_in_frames, has_ended: false, stream }
    }

    /// Adds the samples of the packets that end in the next page to `block`.
    fn decode_page(
        &mut self,
        input: &mut ByteStream,
        block: &mut Vec<f64>,
        findings: &mut Findings,
    ) -> Result<PageEnd> {
        let AudioStream { format, decoder, is_audio, .. } = &mut self.stream;
        while let Some(packet) = self.link.next(input)? {
            let mut decoded = Vec::new();
            if is_audio(&packet.data) && guarded(|| decoder.decode(&packet.data, &mut decoded)).is_err() {
                self.link.has_lost_audio = true;
                decoded.clear();
            }
            block.extend(&decoded);
            self.has_ended = packet.last_in_stream();
            if packet.last_in_page() || self.has_ended {
                let last_packet_frames = (decoded.len() / format.channels) as u64;
                return Ok(PageEnd { clock_frames: Some(packet.absgp_page()), last_packet_frames });
            }
        }
        (findings.is_cut_off, self.has_ended) = (true, true);
        Ok(PageEnd { clock_frames: None, last_packet_frames: 0 })
    }
}

impl PartReader for OggReader {
    fn read(&mut self, input: &mut ByteStream, block: &mut Vec<f64>, findings: &mut Findings) -> Result<()> {
        /// Opus may pad its end with more than one packet, up to 120 ms.
        const MOST_OPUS_PADDING_FRAMES: u64 = 5760;
        let Format { sample_rate, channels, .. } = self.stream.format;
        while block.is_empty() && !self.has_ended {
            let page = self.decode_page(input, block, findings)?;
            let mut frames = (block.len() / channels) as u64;
            let end_frames = page.clock_frames.unwrap_or(self.clock_frames.saturating_add(frames));
            let stated_frames = end_frames.saturating_sub(self.clock_frames);
            if frames > 0 && std::mem::take(&mut self.link.has_lost_audio) {
                let gap_frames = stated_frames.saturating_sub(frames);
                findings.lose(gap_frames.saturating_sub(self.lead_in_frames_left), sample_rate);
                self.lead_in_frames_left = self.lead_in_frames_left.saturating_sub(gap_frames);
            }
            if self.has_ended {
                // The last page's time trims the padding. A time that would trim more than this is a wrong one.
                let opus_frames = if self.stream.lead_in_frames > 0 { MOST_OPUS_PADDING_FRAMES } else { 0 };
                let most_padding_frames = page.last_packet_frames.max(opus_frames);
                frames = stated_frames.clamp(frames.saturating_sub(most_padding_frames), frames);
            }
            if frames > 0 {
                self.clock_frames = end_frames;
            }
            block.truncate(frames as usize * channels);
            block.drain(..frames.min(self.lead_in_frames_left) as usize * channels);
            self.lead_in_frames_left = self.lead_in_frames_left.saturating_sub(frames);
        }
        // Other streams, such as a video's, may go on after this one. The next part begins after them.
        while block.is_empty() && self.link.next(input)?.is_some() {}
        Ok(())
    }
}
