//! Reading and writing files as people have them.

mod compressed;
mod damage;
mod edits;
mod metadata;
mod midi;
mod seeking;
mod uncompressed;
mod writing;

use std::io::Cursor;

use anyhow::Result;
use fretshift_files::{Depth, Format, Reader};

fn read_all(mut reader: Reader) -> Result<(Format, Vec<f64>)> {
    let (mut samples, mut block) = (Vec::new(), Vec::new());
    loop {
        reader.read(&mut block)?;
        if block.is_empty() {
            return Ok((reader.format(), samples));
        }
        samples.extend(&block);
    }
}

fn from_pipe(bytes: &[u8]) -> Result<(Format, Vec<f64>)> {
    read_all(Reader::of_stream("the pipe", Cursor::new(bytes.to_vec()))?)
}

/// Reads the bytes from a file with a misleading name, and from a pipe, which must agree.
#[track_caller]
fn decode(bytes: &[u8]) -> Result<(Format, Vec<f64>), String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ギター.TXT");
    std::fs::write(&path, bytes).unwrap();
    let [file, pipe] = [Reader::open(&path).and_then(read_all), from_pipe(bytes)];
    assert_eq!(file.as_ref().ok().map(|file| &file.1), pipe.as_ref().ok().map(|pipe| &pipe.1));
    file.map_err(|error| format!("{error:#}"))
        .inspect_err(|error| assert!(error.contains("ギター.TXT"), "{error}"))
}

/// The samples, and all the warnings in one line.
#[track_caller]
fn salvage(bytes: &[u8]) -> (Vec<f64>, String) {
    let samples = decode(bytes).unwrap().1;
    let (mut reader, mut block) =
        (Reader::of_stream("the pipe", Cursor::new(bytes.to_vec())).unwrap(), vec![0.0]);
    while !block.is_empty() {
        reader.read(&mut block).unwrap();
    }
    (samples, reader.warnings().join("; "))
}

#[track_caller]
fn position_of(bytes: &[u8], wanted: &[u8]) -> usize {
    bytes.windows(wanted.len()).position(|there| there == wanted).unwrap()
}

#[track_caller]
fn assert_refused(bytes: &[u8], words: &str) {
    let error = decode(bytes).map(|(format, _)| format).unwrap_err();
    assert!(error.contains(words), "{error}");
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)).unwrap()
}

/// Numbers and their widths, as bytes.
fn numbers(fields: &[(u64, usize)], is_big_endian: bool) -> Vec<u8> {
    let bytes = |&(value, width): &(u64, usize)| match is_big_endian {
        true => value.to_be_bytes()[8 - width..].to_vec(),
        false => value.to_le_bytes()[..width].to_vec(),
    };
    fields.iter().flat_map(bytes).collect()
}

fn chunk(id: &[u8], body: &[u8], is_big_endian: bool) -> Vec<u8> {
    [id, &numbers(&[(body.len() as u64, 4)], is_big_endian), body, &[0][..body.len() % 2]].concat()
}
