//! WAV and AIFF in their many forms, built byte by byte.

use crate::*;

pub const SAMPLES: [f64; 6] = [0.0, 0.5, -0.25, -1.0, 0.125, 0.75];

#[derive(Clone, Copy)]
pub struct Wav {
    coding: u64,
    width: usize,
    bits: u64,
    channels: u64,
    rate: u64,
    is_big_endian: bool,
    is_extensible: bool,
}

pub const CD: Wav = Wav {
    coding: 1,
    width: 2,
    bits: 16,
    channels: 2,
    rate: 44_100,
    is_big_endian: false,
    is_extensible: false,
};

impl Wav {
    fn layout(&self) -> Vec<u8> {
        let (frame, tag) =
            (self.width as u64 * self.channels, if self.is_extensible { 0xFFFE } else { self.coding });
        let mut fields =
            vec![(tag, 2), (self.channels, 2), (self.rate, 4), (self.rate * frame, 4), (frame, 2)];
        if self.is_extensible {
            fields.extend([
                (8 * self.width as u64, 2),
                (22, 2),
                (self.bits, 2),
                (7, 4),
                (self.coding, 4),
                (0, 4),
                (0, 8),
            ]);
        } else {
            fields.push((self.bits, 2));
        }
        chunk(b"fmt ", &numbers(&fields, self.is_big_endian), self.is_big_endian)
    }

    pub fn audio(&self) -> Vec<u8> {
        let number = |sample: f64| match (self.coding, self.width) {
            (3, 4) => (sample as f32).to_bits().into(),
            (3, _) => sample.to_bits(),
            (_, 1) => (sample * 128.0 + 128.0) as u64,
            _ => (sample * (1_u64 << (8 * self.width - 1)) as f64) as i64 as u64,
        };
        numbers(&SAMPLES.map(|sample| (number(sample), self.width)), self.is_big_endian)
    }

    pub fn of(&self, chunks: &[&[u8]]) -> Vec<u8> {
        let id = if self.is_big_endian { b"RIFX" } else { b"RIFF" };
        chunk(id, &[b"WAVE".to_vec(), self.layout(), chunks.concat()].concat(), self.is_big_endian)
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.of(&[&chunk(b"data", &self.audio(), self.is_big_endian)])
    }
}

#[test]
fn every_depth_byte_order_and_header_gives_the_same_samples() {
    use Depth::*;
    let depths = [
        (1, 1, 8, Int8),
        (1, 2, 12, Int16),
        (1, 3, 20, Int24),
        (1, 4, 32, Int32),
        (3, 4, 32, Float32),
        (3, 8, 64, Float64),
    ];
    for (coding, width, bits, depth) in depths {
        for (is_big_endian, is_extensible, channels) in
            [(false, false, 1), (true, false, 2), (false, true, 3), (true, true, 6)]
        {
            let wav = Wav { coding, width, bits, channels, rate: 1234, is_big_endian, is_extensible };
            let (format, samples) = decode(&wav.bytes()).unwrap();
            assert_eq!(samples, SAMPLES);
            assert_eq!((format.sample_rate, format.channels, format.depth), (1234, channels as usize, depth));
            assert_eq!(format.speakers, if is_extensible { 7 } else { 0 });
        }
    }
}

#[test]
fn soxs_big_endian_extensible_header_is_read() {
    let mut bytes = Wav { is_big_endian: true, is_extensible: true, ..CD }.bytes();
    bytes[44..48].copy_from_slice(&[0, 1, 0, 0]);
    assert_eq!(decode(&bytes).unwrap().1, SAMPLES);
}

#[test]
fn telephone_codings_and_alsas_24_bits_in_32_are_read() {
    let first = |wav: Wav, audio: &[u8]| decode(&wav.of(&[&chunk(b"data", audio, false)])).unwrap().1[0];
    let byte = Wav { width: 1, bits: 8, channels: 1, ..CD };
    assert_eq!(first(Wav { coding: 6, ..byte }, &[0xAA]), 32_256.0 / 32_768.0);
    assert_eq!(first(Wav { coding: 7, ..byte }, &[0x00]), -32_124.0 / 32_768.0);
    assert_eq!(first(Wav { width: 4, bits: 24, ..byte }, &[0, 0, 0xC0, 0]), -0.5);
}

#[test]
fn other_chunks_are_passed_over_padded_or_not() {
    let (odd, audio) = (chunk(b"bext", b"odd", false), chunk(b"data", &CD.audio(), false));
    for chunks in [[&odd[..], &audio], [&odd[..odd.len() - 1], &audio], [&audio, &odd]] {
        assert_eq!(decode(&CD.of(&chunks)).unwrap().1, SAMPLES);
    }
}

#[test]
fn a_length_that_a_recorder_left_unset_means_to_the_end() {
    for size in [0, 0x7FFF_F000, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF_u32] {
        let mut bytes = CD.of(&[b"data", &size.to_le_bytes(), &CD.audio(), &[1]]);
        bytes.pop();
        bytes[4..8].copy_from_slice(&size.to_le_bytes());
        assert_eq!(decode(&bytes).unwrap().1, SAMPLES, "{size:x}");
    }
}

#[test]
fn rf64_takes_its_length_from_its_own_chunk() {
    let sizes = chunk(b"ds64", &numbers(&[(0, 8), (12, 8), (3, 8), (0, 4)], false), false);
    let parts = [
        &b"RF64\xFF\xFF\xFF\xFFWAVE"[..],
        &sizes,
        &CD.layout(),
        b"data\xFF\xFF\xFF\xFF",
        &CD.audio(),
        b"LIST\0\0\0\0",
    ];
    assert_eq!(decode(&parts.concat()).unwrap().1, SAMPLES);
}

pub fn aiff(wav: Wav, compression: &[u8]) -> Vec<u8> {
    let mut common = numbers(&[(2, 2), (3, 4), (wav.bits, 2), (0x400E, 2), (0xAC44 << 48, 8)], true);
    common.extend(compression);
    let sound = chunk(b"SSND", &[vec![0; 8], wav.audio()].concat(), true);
    let kind = if compression.is_empty() { b"AIFF" } else { b"AIFC" };
    chunk(
        b"FORM",
        &[kind.to_vec(), chunk(b"NAME", b"odd", true), chunk(b"COMM", &common, true), sound].concat(),
        true,
    )
}

#[test]
fn aiff_and_aifc_are_read() {
    let big = Wav { is_big_endian: true, ..CD };
    for (wav, compression, depth) in [
        (big, &b""[..], Depth::Int16),
        (Wav { width: 3, bits: 24, ..big }, b"", Depth::Int24),
        (Wav { width: 4, bits: 32, ..big }, b"NONE\0\0", Depth::Int32),
        (CD, b"sowt\0\0", Depth::Int16),
        (Wav { coding: 3, width: 4, bits: 32, ..big }, b"fl32\0\0", Depth::Float32),
    ] {
        let (format, samples) = decode(&aiff(wav, compression)).unwrap();
        assert_eq!(
            (format.sample_rate, format.channels, format.depth, samples),
            (44_100, 2, depth, SAMPLES.into())
        );
    }
    assert_refused(&aiff(big, b"MAC3\0\0"), "MAC3");
}

#[test]
fn an_aiff_from_a_pipe_runs_to_its_end() {
    for size in [0, 0x7F00_0008_u32] {
        let mut bytes = aiff(CD, b"sowt\0\0");
        let at = position_of(&bytes, b"SSND") + 4;
        bytes[at..at + 4].copy_from_slice(&size.to_be_bytes());
        assert_eq!(salvage(&bytes), (SAMPLES.into(), String::new()));
    }
}

#[test]
fn wave64_is_read() {
    let chunk = |id: &[u8], body: &[u8]| {
        let size = (24 + body.len() as u64).to_le_bytes();
        [id, &[0x2E, 0x91], &[0; 10], &size, body, &[0; 8][..body.len().wrapping_neg() % 8]].concat()
    };
    let chunks = [chunk(b"fmt ", &CD.layout()[8..]), chunk(b"junk", b"odd"), chunk(b"data", &CD.audio())];
    let bytes = chunk(b"riff", &[&b"wave"[..], &[0; 12], &chunks.concat()].concat());
    assert_eq!(salvage(&bytes), (SAMPLES.into(), String::new()));
}

#[test]
fn caf_is_read_in_either_byte_order_with_its_length_set_or_not() {
    let big = Wav { width: 3, bits: 24, is_big_endian: true, ..CD };
    for (wav, flags, size) in [(big, 0, 22), (Wav { coding: 3, width: 4, bits: 32, ..CD }, 3, u64::MAX)] {
        let rate = numbers(&[(32, 8), (44_100_f64.to_bits(), 8)], true);
        let layout = numbers(&[(flags, 4), (2 * wav.width as u64, 4), (1, 4), (2, 4), (wav.bits, 4)], true);
        let size = numbers(&[(size, 8), (0, 4)], true);
        let bytes = [&b"caff\0\x01\0\0desc"[..], &rate, b"lpcm", &layout, b"data", &size, &wav.audio()];
        assert_eq!(salvage(&bytes.concat()), (SAMPLES.into(), String::new()));
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_its_cause() {
    assert_refused(b"", "the file is empty");
    assert_refused(b"Dear diary, today I learnt a barre chord.", "this is not a WAV");
    assert_refused(&CD.of(&[]), "no audio");
    assert_refused(&CD.of(&[&chunk(b"data", b"", false), &chunk(b"LIST", b"INFO", false)]), "no audio");
    assert_refused(
        &Wav { coding: 0x31, ..CD }.bytes(),
        "GSM, which is not supported; to convert it: ffmpeg -i",
    );
    assert_refused(b"wvpk and so on", "it is WavPack, which is not supported; to convert it: ffmpeg -i");
    assert_refused(b"RIFF....AVI LIST", "it is AVI");
    assert_refused(&Wav { rate: 999, ..CD }.bytes(), "999 Hz is outside 1000 to 384000 Hz");
    assert_refused(&Wav { rate: 384_001, ..CD }.bytes(), "384001 Hz is outside");
    assert_refused(&Wav { channels: 33, ..CD }.bytes(), "33 channels");
    assert_refused(&Wav { channels: 0, ..CD }.bytes(), "no channels");
}
