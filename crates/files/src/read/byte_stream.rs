//! The bytes of a file or a pipe, with a buffer that lets a parser look ahead.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::file_window::FileWindow;

const BUFFER_BYTES: usize = 1 << 15;

enum Origin {
    File(FileWindow),
    Pipe(Box<dyn Read>),
}

pub(super) struct ByteStream {
    origin: Origin,
    /// The bytes that have been fetched. Those before the index `taken` have been read.
    buffer: Vec<u8>,
    taken: usize,
    position: u64,
}

impl ByteStream {
    pub fn open(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), "this is a folder");
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Ok(Self::of_stream(file));
        }
        Ok(Self::of(Origin::File(FileWindow::whole(file, metadata.len()))))
    }

    pub fn of_stream(stream: impl Read + 'static) -> Self {
        Self::of(Origin::Pipe(Box::new(stream)))
    }

    fn of(origin: Origin) -> Self {
        Self { origin, buffer: Vec::new(), taken: 0, position: 0 }
    }

    fn file(&self) -> Option<&FileWindow> {
        if let Origin::File(file) = &self.origin { Some(file) } else { None }
    }

    /// The share that has been read, unless this is a pipe.
    pub fn progress(&self) -> Option<f64> {
        self.file().map(FileWindow::progress)
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// The bytes still to be read, unless this is a pipe.
    pub fn remaining(&self) -> Option<u64> {
        self.file().map(|file| file.size().saturating_sub(self.position))
    }

    /// Returns the next bytes, or as many as there are, without moving on.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.buffer.len() - self.taken < count {
            self.buffer.drain(..std::mem::take(&mut self.taken));
            let mut fetched = [0; BUFFER_BYTES];
            let result = match &mut self.origin {
                Origin::File(file) => file.read(&mut fetched),
                Origin::Pipe(pipe) => pipe.read(&mut fetched),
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

    /// Passes over bytes until `is_wanted` accepts those ahead, and returns whether it did. It is shown at least
    /// `span` bytes, or all that are left.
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

    /// Copies the rest of a pipe to a nameless temporary file, for formats that are not read in order.
    /// Returns the offsets of the bytes that are still to be read.
    pub fn make_seekable(&mut self) -> Result<Range<u64>> {
        if let Origin::Pipe(pipe) = &mut self.origin {
            let mut spool = || -> io::Result<FileWindow> {
                let mut file = tempfile::tempfile()?;
                let size = io::copy(&mut Read::chain(&self.buffer[self.taken..], &mut *pipe), &mut file)?;
                Ok(FileWindow::whole(file, size))
            };
            *self = Self::of(Origin::File(spool().context("cannot copy it to the temporary folder")?));
        }
        Ok(self.position..self.position + self.remaining().unwrap_or(0))
    }

    /// Moves to an offset in a file. In a pipe it does nothing.
    pub fn seek(&mut self, position: u64) {
        let Origin::File(file) = &mut self.origin else { return };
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
        let mut file = self.file()?.clone();
        file.position = position;
        Some(Self { position, ..Self::of(Origin::File(file)) })
    }

    /// A range of the file, for a decoder that does its own reading.
    pub fn window(&self, span: Range<u64>) -> Result<FileWindow> {
        let Some(file) = self.file() else { bail!("a pipe cannot be read out of order") };
        Ok(file.with_span(span))
    }
}
