//! A file's bytes, or a pipe's.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result, bail, ensure};

const BUFFER_BYTES: usize = 1 << 15;

/// Some of a file's bytes, as if they were a file, for decoders that do their own reading.
#[derive(Clone)]
pub(super) struct Window {
    file: Arc<File>,
    span: Range<u64>,
    /// From the start of the span.
    position: u64,
    /// Where the latest read of any window on this file ended.
    reached: Arc<AtomicU64>,
}

impl Window {
    fn whole(file: File, size: u64) -> Self {
        Self { file: Arc::new(file), span: 0..size, position: 0, reached: Arc::default() }
    }

    fn size(&self) -> u64 {
        self.span.end.saturating_sub(self.span.start)
    }
}

impl Read for Window {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let left = self.size().saturating_sub(self.position);
        if left == 0 {
            return Ok(0);
        }
        let at = self.file.seek(SeekFrom::Start(self.span.start + self.position))?;
        let count = (&*self.file).take(left).read(bytes)?;
        self.position += count as u64;
        self.reached.store(at + count as u64, Relaxed);
        Ok(count)
    }
}

impl Seek for Window {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(step) => self.position.saturating_add_signed(step),
            SeekFrom::End(step) => self.size().saturating_add_signed(step),
        };
        Ok(self.position)
    }
}

enum Bytes {
    File(Window),
    Pipe(Box<dyn Read>),
}

pub(super) struct Source {
    bytes: Bytes,
    /// From `taken` on, the bytes that have been fetched but not read.
    buffer: Vec<u8>,
    taken: usize,
    position: u64,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), "this is a folder");
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Ok(Self::of_stream(file));
        }
        Ok(Self::of(Bytes::File(Window::whole(file, metadata.len()))))
    }

    pub fn of_stream(stream: impl Read + 'static) -> Self {
        Self::of(Bytes::Pipe(Box::new(stream)))
    }

    fn of(bytes: Bytes) -> Self {
        Self { bytes, buffer: Vec::new(), taken: 0, position: 0 }
    }

    fn file(&self) -> Option<&Window> {
        if let Bytes::File(file) = &self.bytes { Some(file) } else { None }
    }

    /// The share that has been read, unless this is a pipe.
    pub fn progress(&self) -> Option<f64> {
        self.file().map(|file| file.reached.load(Relaxed) as f64 / file.size().max(1) as f64)
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// The bytes still to be read, unless this is a pipe.
    pub fn remaining(&self) -> Option<u64> {
        self.file().map(|file| file.size().saturating_sub(self.position))
    }

    /// The next bytes, or as many as there are.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.buffer.len() - self.taken < count {
            self.buffer.drain(..std::mem::take(&mut self.taken));
            let mut fetched = [0; BUFFER_BYTES];
            let result = match &mut self.bytes {
                Bytes::File(file) => file.read(&mut fetched),
                Bytes::Pipe(pipe) => pipe.read(&mut fetched),
            };
            match result {
                Ok(0) => break,
                Ok(count) => self.buffer.extend(&fetched[..count]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => (),
                Err(error) => return Err(error),
            }
        }
        let ahead = &self.buffer[self.taken..];
        Ok(&ahead[..count.min(ahead.len())])
    }

    /// Reads the next bytes, or as many as there are.
    pub fn take(&mut self, count: usize) -> io::Result<&[u8]> {
        let count = self.peek(count)?.len();
        self.taken += count;
        self.position += count as u64;
        Ok(&self.buffer[self.taken - count..self.taken])
    }

    /// Passes over the next bytes, or as many as there are.
    pub fn skip(&mut self, mut count: u64) -> io::Result<()> {
        if let Some(remaining) = self.remaining() {
            self.seek(self.position + count.min(remaining));
            return Ok(());
        }
        while let skipped @ 1.. = self.take(count.min(BUFFER_BYTES as u64) as usize)?.len() {
            count -= skipped as u64;
        }
        Ok(())
    }

    /// Passes over bytes until the next `span` of them, or all that are left, are as wanted. Gives whether they are.
    pub fn skip_until(&mut self, span: usize, is_wanted: impl Fn(&[u8]) -> bool) -> io::Result<bool> {
        loop {
            let ahead = self.peek(2 * span + 256)?;
            let starts = if ahead.len() < 2 * span + 256 { ahead.len() } else { span + 256 };
            let found = (0..starts).find(|&at| is_wanted(&ahead[at..]));
            self.take(found.unwrap_or(starts))?;
            if found.is_some() || starts == 0 {
                return Ok(found.is_some());
            }
        }
    }

    /// For formats that need seeking. The rest of a pipe is copied to a nameless temporary file.
    /// Gives the positions of what is still to be read.
    pub fn make_seekable(&mut self) -> Result<Range<u64>> {
        if let Bytes::Pipe(pipe) = &mut self.bytes {
            let mut spool = || -> io::Result<Window> {
                let mut file = tempfile::tempfile()?;
                let size = io::copy(&mut Read::chain(&self.buffer[self.taken..], &mut *pipe), &mut file)?;
                Ok(Window::whole(file, size))
            };
            *self = Self::of(Bytes::File(spool().context("cannot copy it to the temporary folder")?));
        }
        Ok(self.position..self.position + self.remaining().unwrap_or(0))
    }

    /// A pipe stays where it is.
    pub fn seek(&mut self, position: u64) {
        let Bytes::File(file) = &mut self.bytes else { return };
        match position.checked_sub(self.position - self.taken as u64) {
            Some(within) if within <= self.buffer.len() as u64 => self.taken = within as usize,
            _ => {
                self.buffer.clear();
                (self.taken, file.position) = (0, position);
            }
        }
        self.position = position;
    }

    /// A second reader of the same file, unless this is a pipe.
    pub fn fork(&self, position: u64) -> Option<Self> {
        let file = Window { position, ..self.file()?.clone() };
        Some(Self { position, ..Self::of(Bytes::File(file)) })
    }

    pub fn window(&self, span: Range<u64>) -> Result<Window> {
        let Some(file) = self.file() else { bail!("a pipe cannot be read out of order") };
        Ok(Window { span, position: 0, ..file.clone() })
    }
}

/// The whole number that these bytes hold, with the most significant first.
pub(super) fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub(super) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// A big-endian number within a header.
pub(super) fn field(header: &[u8], at: usize, size: usize) -> Result<u64> {
    header.get(at..at + size).map(big_endian).context(super::DAMAGED)
}

pub(super) fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|there| there == wanted)
}
