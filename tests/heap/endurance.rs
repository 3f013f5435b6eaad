//! The built plugin, played for a long time by a restless host. `FRETSHIFT_ENDURANCE_HOURS` sets how long.

use fastrand::Rng;
use fretshift_testkit::host::{Host, Song};
use fretshift_testkit::isolate;
use fretshift_testkit::measure::{Spectrum, cents, level_db, peak, sine};

use crate::{RATE, c_heap};

const USUAL_HOURS: f64 = 0.05;
/// Eight voices, Output at its highest, and 12 dB for partials that come into line.
const MOST_GAIN: f32 = 8.0 * 4.0 * 4.0;

/// Up to two seconds of playing, noise, a tone or silence, at any level, now and then with a bad sample in it.
fn sound(riff: &[f32], length: usize, random: &mut Rng) -> Vec<f32> {
    let level = if random.bool() { 1.0 } else { 10f32.powf(-7.0 * random.f32()) };
    let mut audio: Vec<f32> = match random.u8(..8) {
        0 => vec![0.0; length],
        1 => (0..length).map(|_| random.f32() - 0.5).collect(),
        2 => sine(10.0 * 2000f64.powf(random.f64()), 2.1, RATE)[..length].to_vec(),
        3 => riff[random.usize(..riff.len() - length)..][..length]
            .iter()
            .map(|sample| (40.0 * sample).tanh() / 2.0)
            .collect(),
        _ => riff[random.usize(..riff.len() - length)..][..length].to_vec(),
    };
    audio.iter_mut().for_each(|sample| *sample *= level);
    if random.u8(..20) == 0 {
        audio[random.usize(..length)] = random.choice([f32::NAN, f32::INFINITY, -1e30, 1e-40]).unwrap();
    }
    audio
}

/// Automation, MIDI, the transport and the block size for the next passage of this length.
fn send_random_events(host: &mut Host, length: usize, random: &mut Rng) {
    for _ in 0..random.choice([0, 2, 10, 200]).unwrap() {
        let parameter = random.choice(&host.parameters).unwrap().clone();
        // A third of the time at one end of its range.
        let value = (1.5 * random.f64() - 0.25).clamp(0.0, 1.0);
        // Mostly off, or half the time would test nothing else.
        let value = if parameter.is_bypass { f64::from(random.u8(..10) == 0) } else { value };
        if parameter.automatable || random.u8(..200) == 0 {
            host.automate_value(random.usize(..length), parameter.id, value * parameter.maximum);
        }
    }
    for _ in 0..random.choice([0, 4, 60]).unwrap() {
        let status = random.choice([0x80, 0x90, 0x90, 0xB0, 0xB0, 0xC0, 0xE0]).unwrap() | random.u8(..2);
        host.midi(random.usize(..length), [status, random.u8(..128), random.u8(..128)]);
    }
    if random.u8(..3) == 0 {
        let (beat, bpm) = (1000.0 * random.f64() - 8.0, 20.0 + 400.0 * random.f64());
        let loop_beats = random.bool().then(|| (beat - random.f64(), beat + 4.0 * random.f64() + 0.25));
        host.song =
            Some(Song { bpm, beat, playing: random.u8(..4) > 0, loop_beats }).filter(|_| random.u8(..8) > 0);
    }
    let longest = random.choice([32, 512, 512, 512]).unwrap();
    host.block = random.usize(1..=longest);
}

/// A session with every factory preset in its set list, and a controller for the textures and the switches.
fn with_foot_control() -> Vec<u8> {
    let targets = [
        "next preset",
        "footswitch",
        "freeze",
        "swell",
        "detune",
        "filter",
        "echo",
        "echo shift",
        "tap tempo",
    ];
    let mappings = targets.iter().zip(1..).map(|(target, number)| format!("cc {number} = {target}\n"));
    let set_list = fretshift_patch::preset::factory()
        .into_iter()
        .zip(1..)
        .map(|(preset, slot)| format!("preset {slot} = {}\n", preset.name));
    let state = serde_json::json!({"params": {}, "fields": {"foot_control": mappings.chain(set_list).collect::<String>()}}).to_string();
    [&(state.len() as u64).to_le_bytes(), state.as_bytes()].concat()
}

#[test]
fn hours_of_random_playing_leave_it_as_it_began() {
    let bundle = fretshift_testkit::built_clap();
    // The heap's growth is the whole process's, so no other test may run in it.
    if !isolate::is_isolated() {
        return isolate::rerun(&[]);
    }
    let hours =
        std::env::var("FRETSHIFT_ENDURANCE_HOURS").map_or(USUAL_HOURS, |hours| hours.parse().unwrap());
    let (riff, mut random) = (fretshift_riff::riff(RATE), Rng::with_seed(6));
    let mut host = Host::load(bundle).unwrap();
    let before_starting = c_heap::calls();
    host.restart(RATE, (2, 2)).unwrap();
    assert!(
        c_heap::bytes_in_use().is_none() || c_heap::calls() > before_starting + 300,
        "the plugin's allocations are not seen"
    );

    let fresh = host.save().unwrap();
    let mut states = [fresh.clone(), with_foot_control(), with_foot_control(), with_foot_control()];
    let (mut played, mut allocations, mut loudest, mut sounding, mut early_bytes) = (0, 0, 0.0_f32, 0, None);
    let total = (hours * 3600.0 * RATE) as usize;
    while played < total {
        let length = random.usize(1..96_000);
        send_random_events(&mut host, length, &mut random);
        let left = sound(&riff, length, &mut random);
        let right = if random.u8(..4) == 0 { sound(&riff, length, &mut random) } else { left.clone() };
        let outputs = host.play_watched(&[&left, &right], |process| {
            let before = c_heap::calls();
            process();
            allocations += c_heap::calls() - before;
        });
        host.sent.clear();
        let highest = outputs.unwrap().iter().map(|output| peak(output)).max_by(f32::total_cmp).unwrap();
        assert!(
            highest < MOST_GAIN && allocations == 0,
            "{highest} and {allocations} allocations after {played} samples"
        );
        (played, loudest, sounding) =
            (played + length, loudest.max(highest), sounding + length * usize::from(highest > 1e-3));
        match random.u8(..16) {
            0 => states[random.usize(1..4)] = host.save().unwrap(),
            1 => drop(host.restore(random.choice(&states).unwrap()).unwrap()),
            _ => host.idle().unwrap(),
        }
        early_bytes = early_bytes.or(c_heap::bytes_in_use().filter(|_| played > total / 20));
    }
    assert!(sounding > total / 3, "it was mostly silent");

    host.restore(&fresh).unwrap();
    host.midi(0, [0xB0, 121, 0]);
    host.set(&[("Semitones", "-5")]).unwrap();
    host.play(&[&[0.0; 64], &[0.0; 64]]).unwrap();
    host.idle().unwrap();
    let growth =
        c_heap::bytes_in_use().zip(early_bytes).map_or(0, |(late, early)| late.saturating_sub(early));
    let tone = sine(440.0, 2.0, RATE);
    let output = host.play(&[&tone, &tone]).unwrap().swap_remove(0).split_off(48_000);
    let (heard, wanted) = (Spectrum::of(&output, RATE), fretshift_riff::hertz(64.0));
    let purity = heard.purity_db([wanted]);
    println!(
        "{hours} hours: the loudest sample was {loudest:.1}, the heap grew by {growth} bytes, and the last tone's purity is {purity:.1} dB"
    );
    assert!(growth < 500_000 && purity > 55.0);
    assert!(
        cents(heard.strongest(), wanted).abs() < 0.1 && (level_db(&output) - level_db(&tone)).abs() < 0.1
    );
}
