//! A file's bytes, or a pipe's.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, ensure};

/// How far into a file its reader is.
#[derive(Clone, Default)]
pub(super) struct Progress {
    position: Rc<Cell<u64>>,
    size: Option<u64>,
}

impl Progress {
    pub fn share(&self) -> Option<f64> {
        self.size.map(|size| self.position.get() as f64 / size.max(1) as f64)
    }
}

pub(super) struct TrackedFile {
    file: File,
    position: Rc<Cell<u64>>,
}

impl Read for TrackedFile {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.file.read(bytes).inspect(|&count| self.position.update(|position| position + count as u64))
    }
}

impl Seek for TrackedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to).inspect(|&position| self.position.set(position))
    }
}

pub(super) type Seekable = BufReader<TrackedFile>;

enum Bytes {
    File(Seekable),
    Pipe(BufReader<Box<dyn Read>>),
}

impl Bytes {
    fn reader(&mut self) -> &mut dyn Read {
        match self {
            Self::File(file) => file,
            Self::Pipe(pipe) => pipe,
        }
    }
}

pub(super) struct Source {
    bytes: Bytes,
    /// Bytes that have been looked at but not read.
    ahead: Vec<u8>,
    /// Bytes that have been read.
    position: u64,
    progress: Progress,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), "this is a folder");
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Ok(Self::of_stream(file));
        }
        let progress = Progress { size: Some(metadata.len()), ..Progress::default() };
        let bytes = Bytes::File(BufReader::new(TrackedFile { file, position: progress.position.clone() }));
        Ok(Self { bytes, ahead: Vec::new(), position: 0, progress })
    }

    pub fn of_stream(stream: impl Read + 'static) -> Self {
        let bytes = Bytes::Pipe(BufReader::new(Box::new(stream)));
        Self { bytes, ahead: Vec::new(), position: 0, progress: Progress::default() }
    }

    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// The bytes still to be read, unless this is a pipe.
    pub fn remaining(&self) -> Option<u64> {
        self.progress.size.map(|size| size.saturating_sub(self.position))
    }

    /// The next bytes, or as many as there are.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let missing = count.saturating_sub(self.ahead.len());
        self.bytes.reader().take(missing as u64).read_to_end(&mut self.ahead)?;
        Ok(&self.ahead[..count.min(self.ahead.len())])
    }

    pub fn take_array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes).map(|()| bytes)
    }

    pub fn skip(&mut self, count: u64) -> io::Result<()> {
        let skipped = io::copy(&mut self.take(count), &mut io::sink())?;
        if skipped == count { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }

    /// Taggers put these before any kind of audio.
    pub fn skip_id3_tags(&mut self) -> io::Result<()> {
        const HAS_FOOTER: u8 = 0x10;
        while let &[b'I', b'D', b'3', 2..=4, _, flags, a, b, c, d] = self.peek(10)? {
            let size = [a, b, c, d].iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7F));
            self.skip(size + if flags & HAS_FOOTER == 0 { 10 } else { 20 })?;
        }
        Ok(())
    }

    /// For decoders that seek. A pipe is first copied to a nameless temporary file.
    pub fn into_file(mut self) -> Result<Seekable> {
        if let Bytes::File(mut file) = self.bytes {
            file.rewind()?;
            return Ok(file);
        }
        let mut spool = || {
            let mut file = tempfile::tempfile()?;
            io::copy(&mut self, &mut file)?;
            file.rewind().map(|()| file)
        };
        let file = spool().context("cannot copy it to the temporary folder")?;
        Ok(BufReader::new(TrackedFile { file, position: Rc::default() }))
    }
}

impl Read for Source {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = if self.ahead.is_empty() {
            self.bytes.reader().read(bytes)?
        } else {
            let count = self.ahead.as_slice().read(bytes)?;
            self.ahead.drain(..count);
            count
        };
        self.position += count as u64;
        Ok(count)
    }
}
