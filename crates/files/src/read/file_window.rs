//! A range of a file's bytes that can be read as if it were a whole file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Windows on one file share its handle, and each has a position of its own.
#[derive(Clone)]
pub(super) struct FileWindow {
    file: Arc<File>,
    span: Range<u64>,
    /// The offset of the next byte, from the start of the span.
    pub position: u64,
    /// Where the latest read of any window on this file ended.
    reached_offset: Arc<AtomicU64>,
}

impl FileWindow {
    pub fn whole(file: File, size: u64) -> Self {
        Self { file: Arc::new(file), span: 0..size, position: 0, reached_offset: Arc::default() }
    }

    /// Another window on the same file.
    pub fn with_span(&self, span: Range<u64>) -> Self {
        Self { span, position: 0, ..self.clone() }
    }

    /// How far into the file the latest read ended, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.reached_offset.load(Relaxed) as f64 / self.size().max(1) as f64
    }

    pub fn size(&self) -> u64 {
        self.span.end.saturating_sub(self.span.start)
    }
}

impl Read for FileWindow {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let left = self.size().saturating_sub(self.position);
        if left == 0 {
            return Ok(0);
        }
        let at = self.file.seek(SeekFrom::Start(self.span.start + self.position))?;
        let count = (&*self.file).take(left).read(bytes)?;
        self.position += count as u64;
        self.reached_offset.store(at + count as u64, Relaxed);
        Ok(count)
    }
}

impl Seek for FileWindow {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(step) => self.position.saturating_add_signed(step),
            SeekFrom::End(step) => self.size().saturating_add_signed(step),
        };
        Ok(self.position)
    }
}
