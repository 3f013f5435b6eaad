//! Keeping the frames that an edit list goes back to, in a nameless temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

struct KeptSpan {
    /// The frames of the track.
    span: Range<u64>,
    /// The number of frames that come before these in the file.
    frames_before: u64,
}

pub(super) struct Spool {
    /// These are in order, and do not overlap.
    spans: Vec<KeptSpan>,
    channels: usize,
    /// It is made at the first write, since most tracks never need it.
    file: Option<File>,
}

impl Spool {
    pub fn for_spans(mut wanted: Vec<Range<u64>>, channels: usize) -> Self {
        wanted.sort_by_key(|span| span.start);
        let mut spans: Vec<KeptSpan> = Vec::new();
        for span in wanted {
            match spans.last_mut() {
                Some(KeptSpan { span: last, .. }) if span.start <= last.end => {
                    last.end = span.end.max(last.end)
                }
                last => {
                    let frames_before =
                        last.map_or(0, |last| last.frames_before + (last.span.end - last.span.start));
                    spans.push(KeptSpan { span, frames_before });
                }
            }
        }
        Self { spans, channels, file: None }
    }

    /// Takes the track's frames from `start` on, and returns whether any of them is kept.
    pub fn keep(&mut self, start: u64, samples: &[f64]) -> io::Result<bool> {
        let end = start + (samples.len() / self.channels) as u64;
        let ahead = &self.spans[self.spans.partition_point(|kept| kept.span.end <= start)..];
        let mut bytes = Vec::new();
        for KeptSpan { span, .. } in ahead.iter().take_while(|kept| kept.span.start < end) {
            let [from, to] =
                [span.start, span.end].map(|at| (at.clamp(start, end) - start) as usize * self.channels);
            bytes.extend(samples[from..to].iter().flat_map(|sample| sample.to_le_bytes()));
        }
        if !bytes.is_empty() {
            self.file_at(SeekFrom::End(0))?.write_all(&bytes)?;
        }
        Ok(!bytes.is_empty())
    }

    /// Adds these frames to `block`. They must lie in one of the spans, and have been kept.
    pub fn read(&mut self, frames: Range<u64>, block: &mut Vec<f64>) -> io::Result<()> {
        let KeptSpan { span, frames_before } =
            &self.spans[self.spans.partition_point(|kept| kept.span.end <= frames.start)];
        let (first, frame_bytes) =
            (frames_before + frames.start - span.start, self.channels * size_of::<f64>());
        let mut bytes = vec![0; (frames.end - frames.start) as usize * frame_bytes];
        self.file_at(SeekFrom::Start(first * frame_bytes as u64))?.read_exact(&mut bytes)?;
        block.extend(bytes.as_chunks().0.iter().map(|&sample| f64::from_le_bytes(sample)));
        Ok(())
    }

    fn file_at(&mut self, offset: SeekFrom) -> io::Result<&mut File> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let file = self.file.insert(file);
        file.seek(offset)?;
        Ok(file)
    }
}
