//! The cpal path, on a sound card that the test plays.

use fretshift_testkit::measure::{Spectrum, cents, level_db, sine};

use crate::card::Card;
use crate::*;

const BARITONE_ON_CHANNEL_3: &str =
    "--headless --input alsa:in --output alsa:out --channel 3 --buffer 1024 --preset Baritone";

fn start(home: &Home, arguments: &str) -> Running {
    home.start(home.command(&arguments.split(' ').collect::<Vec<_>>()))
}

#[track_caller]
fn hear_the_baritone(home: &Home, card: &Card) {
    home.hear("playing Test in, channel 3 at 48000 Hz, 1024 frames", 1);
    // A busy machine breaks the sound up, so this takes the middle one of many short looks.
    let output = card.listen(3 * 48_000);
    let looks = output[48_000..].chunks_exact(4096).filter(|look| level_db(look) > -20.0);
    let mut intervals: Vec<f64> =
        looks.map(|look| cents(Spectrum::of(look, 48_000.0).strongest(), 440.0)).collect();
    intervals.sort_by(f64::total_cmp);
    assert!((intervals[intervals.len() / 2] + 500.0).abs() < 10.0, "{intervals:?}");
}

#[test]
fn the_third_channel_of_an_interface_is_shifted_to_the_output() {
    let home = Home::new();
    let card = Card::plug_in(&home);
    let listed = String::from_utf8(home.command(&["devices"]).output().unwrap().stdout).unwrap();
    assert!(listed.contains("alsa:in\n      Test in"), "{listed}");

    let _app = start(&home, BARITONE_ON_CHANNEL_3);
    hear_the_baritone(&home, &card);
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
    sine(220.0, 10.0, 44_100.0)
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
    let card = Card::plug_in(&home);
    home.hear("but cannot open the input device", 1);
    let output = card.listen(60_000);
    assert!(cents(Spectrum::of(&output[48_000..], 48_000.0).strongest(), 440.0).abs() < 1.0);
}

#[test]
fn a_device_that_disappears_is_reported() {
    let home = Home::new();
    let mut card = Card::plug_in(&home);
    let _app = start(&home, "--headless --output alsa:out --loop");
    home.hear("playing", 1);
    assert!(level_db(&card.listen(48_000)) > -40.0);
    card.stall();
    home.hear("the output device has stopped; is it unplugged?", 1);
}

#[test]
fn a_device_that_hangs_on_opening_is_reported_and_played_once_it_answers() {
    let home = Home::new();
    Card::list(&home);
    let _app = start(&home, BARITONE_ON_CHANNEL_3);
    home.hear("does not answer; waiting for it", 1);
    hear_the_baritone(&home, &Card::switch_on(&home));
}

#[test]
fn a_device_that_hangs_does_not_keep_the_program_from_ending() {
    let home = Home::new();
    Card::list(&home);
    let mut app = start(&home, BARITONE_ON_CHANNEL_3);
    home.hear("does not answer", 1);
    app.interrupt();
    home.hear("stopped with no device", 1);
    assert_eq!(app.0.wait().unwrap().code(), Some(1));

    let mut listing = start(&home, "devices");
    home.hear("does not answer", 1);
    assert_eq!(listing.0.wait().unwrap().code(), Some(1));
}
