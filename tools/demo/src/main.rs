//! The demo: the synthesised riff, played through the built plugin in every mode.

use std::path::PathBuf;

use anyhow::{Context, Result};
use fretshift_files::{Container, Depth, Existing, Format, Target};
use fretshift_riff::{RIFF_BPM, riff};
use fretshift_testkit::host::{Host, Song};

const SAMPLE_RATE: u32 = 48_000;

const TAKES: &[(&str, &[(&str, &str)])] = &[
    ("dry", &[("Bypass", "On")]),
    ("shift", &[("Mode", "Shift"), ("Semitones", "-2")]),
    ("octaver", &[("Mode", "Octaver"), ("Up 1", "-6 dB")]),
    ("bass", &[("Mode", "Bass")]),
    ("major", &[("Mode", "Major")]),
    ("minor", &[("Mode", "Minor")]),
    ("arpeggio", &[("Mode", "Arpeggio"), ("Arp Rate", "1/16")]),
    ("harmony", &[("Mode", "Harmony"), ("Key", "E"), ("Scale", "Minor")]),
    ("tune", &[("Mode", "Tune"), ("Key", "E"), ("Scale", "Major"), ("Tune Speed", "0")]),
    (
        "chords",
        &[
            ("Mode", "Tune"),
            ("Follow", "Chords"),
            ("Key", "E"),
            ("Played Scale", "Minor"),
            ("Scale", "Major"),
        ],
    ),
    ("midi", &[("Mode", "MIDI")]),
    (
        "textures",
        &[
            ("Swell", "250"),
            ("Detune", "8"),
            ("Echo", "-6 dB"),
            ("Echo Sync", "1/8 dotted"),
            ("Echo Shift", "+12"),
        ],
    ),
    ("splice", &[("Engine", "Splice"), ("Semitones", "+12")]),
    ("synth", &[("Engine", "Synth")]),
];

fn main() -> Result<()> {
    let bundles = fretshift_testkit::bundle_folder();
    let folder = bundles.with_file_name("demo");
    std::fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let riff = riff(SAMPLE_RATE.into());
    for (name, values) in TAKES {
        let mut host = Host::load(&bundles.join("fretshift.clap"))?;
        host.song = Some(Song::at(RIFF_BPM));
        host.set(values)?;
        if *name == "midi" {
            [52, 55, 59].into_iter().for_each(|note| host.midi(0, [0x90, note, 80]));
        }
        let path = folder.join(format!("{name}.wav"));
        write_wav(path.clone(), &host.play_mono(&riff)?)?;
        println!("Wrote {}", path.display());
    }
    Ok(())
}

fn write_wav(path: PathBuf, audio: &[f32]) -> Result<()> {
    let mut audio: Vec<f64> = audio.iter().copied().map(f64::from).collect();
    let target = Target { path, container: Container::Wav, existing: Existing::Replace };
    let all_at_once = |block: &mut Vec<f64>| {
        *block = std::mem::take(&mut audio);
        Ok(())
    };
    target.write(Format::new(SAMPLE_RATE, 1, Depth::Float32), Depth::Float32, all_at_once).map(drop)
}
