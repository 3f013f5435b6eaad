//! Naming what cannot be read, with a command that converts it.

use std::fmt;
use std::path::Path;

use anyhow::anyhow;

use crate::paths::name_of;

/// An error that FFmpeg can probably get round.
#[derive(Debug)]
pub(super) struct Unreadable {
    cause: String,
    /// What the command is for.
    purpose: &'static str,
}

impl Unreadable {
    pub fn format(name: &str) -> Self {
        Self { cause: format!("it is {name}, which is not supported"), purpose: "to convert it" }
    }

    pub fn codec(name: &str) -> Self {
        Self { cause: format!("its sound is {name}, which is not supported"), purpose: "to convert it" }
    }

    pub fn unknown() -> Self {
        let cause = "this is not a WAV, AIFF, CAF, FLAC, MP3, AAC, MP4, MOV, Ogg or WebM file".to_owned();
        Self { cause, purpose: "if it is audio, try" }
    }

    pub fn mostly_lost(cause: String) -> Self {
        Self { cause, purpose: "to save what there is" }
    }
}

impl fmt::Display for Unreadable {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.cause)
    }
}

impl std::error::Error for Unreadable {}

/// The name of a format that is known, but not read, from a file's first bytes.
pub(super) fn name_of_format(head: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(usize, &[u8], &str); 27] = [
        (0, b"\x30\x26\xB2\x75\x8E\x66\xCF\x11", "Windows Media (WMA or WMV)"),
        (0, b"wvpk", "WavPack"),
        (0, b"MAC ", "Monkey's Audio (APE)"),
        (0, b"TTA1", "True Audio (TTA)"),
        (0, b"tBaK", "TAK"),
        (0, b"ajkg", "Shorten"),
        (0, b"MPCK", "Musepack"),
        (0, b"MP+", "Musepack"),
        (0, b"#!AMR", "AMR"),
        (0, b".snd", "Sun AU"),
        (0, b"DSD ", "DSD (DSF)"),
        (0, b"FRM8", "DSD (DSDIFF)"),
        (0, b"Creative Voice", "Creative VOC"),
        (0, b"NIST_1A", "NIST SPHERE"),
        (0, b"\x64\xA3", "IRCAM"),
        (0, b".RMF", "RealMedia"),
        (0, b".ra\xFD", "RealAudio"),
        (0, b"FLV\x01", "Flash video (FLV)"),
        (0, b"ADIF", "AAC in ADIF"),
        (0, b"\0\0\x01\xBA", "an MPEG program stream (MPG or VOB)"),
        (0, b"\x06\x0E\x2B\x34", "MXF"),
        (0, b"\x7F\xFE\x80\x01", "DTS"),
        (0, b"\x0B\x77", "Dolby Digital (AC-3)"),
        (4, b"\xF8\x72\x6F", "Dolby TrueHD"),
        (8, b"AVI ", "AVI"),
        (8, b"XWMA", "Windows Media (xWMA)"),
        (8, b"8SVX", "Amiga 8SVX"),
    ];
    let has = |at: usize, bytes: &[u8]| head.get(at..).is_some_and(|there| there.starts_with(bytes));
    // A camcorder puts a time before each packet.
    let is_transport = [(0, 188), (4, 192)].iter().any(|(at, size)| (0..4).all(|n| has(at + n * size, b"G")));
    let named = SIGNATURES.iter().find(|(at, bytes, _)| has(*at, bytes)).map(|(.., name)| *name);
    named.or(is_transport.then_some("an MPEG transport stream (TS or MTS)"))
}

/// Adds the command to an error that has one.
pub(super) fn with_advice(error: anyhow::Error, path: Option<&Path>) -> anyhow::Error {
    let Some(Unreadable { cause, purpose }) = error.downcast_ref() else { return error };
    let [input, output] = path.map_or(["IN", "OUT.wav"].map(str::to_owned), |path| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push("-converted.wav");
        [path, &path.with_file_name(name)].map(as_argument)
    });
    anyhow!("{cause}; {purpose}: ffmpeg -i {input} -vn -c:a pcm_f32le {output}")
}

/// A path as the shell and FFmpeg need it.
fn as_argument(path: &Path) -> String {
    let name = name_of(path);
    // FFmpeg would take the one for a flag and the other for a protocol.
    let is_misread = name.starts_with('-') || path.is_relative() && name.contains(':');
    let name = if is_misread { format!("./{name}") } else { name };
    if name.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c)) {
        name
    } else if cfg!(windows) {
        format!("\"{name}\"")
    } else {
        format!("'{}'", name.replace('\'', r"'\''"))
    }
}
