//! The cpal path. ALSA's file devices read and write pipes, so the test is the sound card and its clock.

use std::io::{Read, Write};
use std::time::{Duration, Instant};

use fretshift_rig::measure::{Spectrum, cents, level_db, sine};

use crate::*;

const FRAMES: usize = 1024;

fn card(home: &Home) {
    let [capture, playback] = ["capture", "playback"].map(|name| home.path(name).display().to_string());
    assert!(Command::new("mkfifo").args([&capture, &playback]).status().unwrap().success());
    home.write(
        "alsa.conf",
        &format!(
            r#"pcm.in {{ type file; slave.pcm {{ type null }}; file "/dev/null"; infile "{capture}"; hint.description "Test in" }}
            pcm.out {{ type file; slave.pcm {{ type null }}; file "{playback}"; hint.description "Test out" }}"#
        ),
    );
}

/// Both ends of a pipe, so that opening it waits for no one.
fn pipe(home: &Home, name: &str) -> fs::File {
    fs::OpenOptions::new().read(true).write(true).open(home.path(name)).unwrap()
}

/// Reads the left channel of so many blocks, at the pace of a card.
fn listen(playback: &mut fs::File, blocks: u32) -> Vec<f32> {
    let (start, mut left) = (Instant::now(), Vec::new());
    for block in 0..blocks {
        std::thread::sleep(
            (Duration::from_secs(FRAMES as u64) * block / 48_000).saturating_sub(start.elapsed()),
        );
        let mut bytes = [0; FRAMES * 8];
        playback.read_exact(&mut bytes).unwrap();
        left.extend(bytes.as_chunks::<4>().0.iter().step_by(2).map(|sample| f32::from_le_bytes(*sample)));
    }
    left
}

#[test]
fn the_third_channel_of_an_interface_is_shifted_to_the_output() {
    let home = Home::new();
    card(&home);
    let (mut capture, mut playback) = (pipe(&home, "capture"), pipe(&home, "playback"));
    let listed = String::from_utf8(home.command(&["devices"]).output().unwrap().stdout).unwrap();
    assert!(listed.contains("alsa:in\n      Test in"), "{listed}");

    let arguments =
        "--headless --input alsa:in --output alsa:out --channel 3 --buffer 1024 --preset Baritone";
    let _app = home.start(home.command(&arguments.split(' ').collect::<Vec<_>>()));
    home.hear("playing Test in, channel 3 at 48000 Hz, 1024 frames", 1);
    // One clock for both pipes. A block is written whole, since the device takes one read for a block.
    let (other, guitar) = (sine(1000.0, 6.0, 48_000.0), sine(440.0, 6.0, 48_000.0));
    let mut output = Vec::new();
    for (other, guitar) in other.chunks_exact(FRAMES).zip(guitar.chunks_exact(FRAMES)).take(150) {
        let frames = other.iter().zip(guitar).flat_map(|(other, guitar)| [other, other, guitar]);
        capture.write_all(&frames.flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>()).unwrap();
        std::thread::sleep(Duration::from_secs(FRAMES as u64) / 48_000);
        output.extend(listen(&mut playback, 1));
    }
    // A busy machine breaks the sound up, so this takes the middle one of many short looks.
    let looks = output[48_000..].chunks_exact(4096).filter(|look| level_db(look) > -20.0);
    let mut intervals: Vec<f64> =
        looks.map(|look| cents(Spectrum::of(look, 48_000.0).strongest(), 440.0)).collect();
    intervals.sort_by(f64::total_cmp);
    assert!((intervals[intervals.len() / 2] + 500.0).abs() < 10.0, "{intervals:?}");
}

#[test]
fn a_missing_device_is_named_and_used_once_it_is_there() {
    let home = Home::new();
    home.write("presets/up.preset", "semitones = 12");
    let format = hound::WavSpec {
        channels: 2,
        sample_rate: 44_100,
        bits_per_sample: 24,
        sample_format: hound::SampleFormat::Int,
    };
    let mut wav = hound::WavWriter::create(home.path("Étude №1.WAV"), format).unwrap();
    sine(220.0, 3.0, 44_100.0)
        .iter()
        .flat_map(|sample| [sample; 2])
        .for_each(|sample| wav.write_sample((sample * 8e6) as i32).unwrap());
    wav.finalize().unwrap();

    let _app = home.start(home.command(&[
        "--headless",
        "--output",
        "alsa:out",
        "--preset",
        "up",
        "--loop",
        "Étude №1.WAV",
    ]));
    home.hear("the output device alsa:out is not connected; trying again", 1);
    card(&home);
    let mut playback = pipe(&home, "playback");
    home.hear("but cannot open the input device", 1);
    let output = listen(&mut playback, 60);
    assert!(cents(Spectrum::of(&output[48_000..], 48_000.0).strongest(), 440.0).abs() < 1.0);
}

#[test]
fn a_device_that_disappears_is_reported() {
    let home = Home::new();
    card(&home);
    let mut playback = pipe(&home, "playback");
    let _app = home.start(home.command(&["--headless", "--output", "alsa:out", "--loop"]));
    home.hear("playing", 1);
    assert!(level_db(&listen(&mut playback, 40)) > -40.0);
    // The card stops taking sound, as one that is pulled out does.
    home.hear("the output device has stopped; is it unplugged?", 1);
}
