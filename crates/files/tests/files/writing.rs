//! What is written, and that nothing half-written is left.

use std::fs;
use std::path::Path;

use fretshift_files::{Clipping, Container, Existing, Target};

use crate::*;

fn write(target: &Target, format: Format, source: Depth, samples: &[f64]) -> Result<Clipping> {
    let mut blocks = samples.chunks(100 * format.channels);
    target.write(format, source, |block| {
        *block = blocks.next().unwrap_or_default().to_vec();
        Ok(())
    })
}

fn target(folder: &Path, container: Container) -> Target {
    Target { path: folder.join("out"), container, existing: Existing::Replace }
}

pub fn encode(container: Container, depth: Depth, channels: usize, samples: &[f64]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    write(&target(folder.path(), container), Format::new(8000, channels, depth), depth, samples).unwrap();
    fs::read(folder.path().join("out")).unwrap()
}

#[test]
fn every_depth_comes_back_exactly() {
    let mut random = fastrand::Rng::with_seed(2);
    for depth in [Depth::Int8, Depth::Int16, Depth::Int24, Depth::Int32, Depth::Float32, Depth::Float64] {
        let steps = 1_i64 << (if depth == Depth::Float32 { 23 } else { depth.bits().min(50) - 1 });
        for channels in [1, 2, 3, 8] {
            let mut samples: Vec<f64> =
                (0..333 * channels).map(|_| random.i64(-steps..steps) as f64 / steps as f64).collect();
            samples[..2].copy_from_slice(&[-1.0, 1.0 - 1.0 / steps as f64]);
            for container in
                [Container::Wav, Container::Flac].into_iter().take(if depth.is_float() { 1 } else { 2 })
            {
                let (format, read) = decode(&encode(container, depth, channels, &samples)).unwrap();
                assert_eq!((format.depth, format.channels, format.frames), (depth, channels, Some(333)));
                assert!(read == samples, "{depth:?} in {container:?}, {channels} channels");
            }
        }
    }
}

#[test]
fn another_reader_takes_our_wav() {
    for (depth, channels) in [(Depth::Int8, 1), (Depth::Int16, 2), (Depth::Int24, 3)] {
        let bytes = encode(Container::Wav, depth, channels, &[-0.5; 18]);
        assert_eq!(u32::from_le_bytes(bytes[4..8].try_into().unwrap()) as usize, bytes.len() - 8);
        let samples: Vec<i32> =
            hound::WavReader::new(&bytes[..]).unwrap().samples().map(Result::unwrap).collect();
        assert_eq!(samples, [-1 << (depth.bits() - 2); 18]);
    }
}

#[test]
fn flac_of_any_short_length_comes_back_exactly() {
    for frames in (1..70).chain([96, 128, 256, 4097, 4100, 4112, 4160]) {
        let samples: Vec<f64> =
            (0..2 * frames).map(|n| f64::from((n * n / 3 + n) % 9000 * (n % 2 * 2 - 1)) / 32_768.0).collect();
        assert!(
            from_pipe(&encode(Container::Flac, Depth::Int16, 2, &samples)).unwrap().1 == samples,
            "{frames}"
        );
    }
}

#[test]
fn a_tone_below_the_last_bit_survives_when_the_depth_falls() {
    let (folder, step) = (tempfile::tempdir().unwrap(), 1.0 / 32_768.0);
    let tone: Vec<f64> = (0..40_000).map(|n| 0.3 * step * (f64::from(n) / 5.0).sin()).collect();
    let target = target(folder.path(), Container::Wav);
    write(&target, Format::new(8000, 1, Depth::Int16), Depth::Int24, &tone).unwrap();
    let read = read_all(Reader::open(&target.path).unwrap()).unwrap().1;
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    assert!((product(&read, &tone) / product(&tone, &tone) - 1.0).abs() < 0.05);
    assert!(read.iter().all(|sample| sample.abs() <= step));
}

#[test]
fn clipping_is_counted_and_does_not_wrap() {
    let folder = tempfile::tempdir().unwrap();
    let target = target(folder.path(), Container::Wav);
    let clipping = write(&target, Format::new(8000, 1, Depth::Int8), Depth::Int8, &[1.5, -2.0, 1.0]).unwrap();
    assert_eq!(clipping, Clipping { samples: 2, peak: 2.0 });
    assert_eq!(
        read_all(Reader::open(&target.path).unwrap()).unwrap().1,
        [127.0 / 128.0, -1.0, 127.0 / 128.0]
    );
}

#[test]
fn a_failure_half_way_leaves_the_old_file_and_nothing_else() {
    for container in [Container::Wav, Container::Flac] {
        let folder = tempfile::tempdir().unwrap();
        let (target, mut blocks) = (target(folder.path(), container), 0..9);
        fs::write(&target.path, "old").unwrap();
        let result = target.write(Format::new(8000, 1, Depth::Int16), Depth::Int16, |block| {
            *block = vec![0.1; 9000];
            blocks.next().map(drop).ok_or(anyhow::anyhow!("the input failed"))
        });
        assert_eq!(format!("{:#}", result.unwrap_err()), "the input failed");
        assert_eq!(fs::read_to_string(&target.path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
