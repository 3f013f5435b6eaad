//! The demo: the synthesised riff, played through the built plugin in every mode.

use std::io::BufWriter;
use std::path::Path;

use anyhow::{Context, Result};
use fretshift_riff::{RIFF_BPM, riff};
use fretshift_rig::host::{Host, Song};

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
    ("midi", &[("Mode", "MIDI")]),
    ("splice", &[("Engine", "Splice"), ("Semitones", "+12")]),
    ("synth", &[("Engine", "Synth")]),
];

pub fn render() -> Result<()> {
    let bundles = fretshift_rig::bundle_folder();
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
        write_wav(&path, &host.play_mono(&riff)?)
            .with_context(|| format!("cannot write {}", path.display()))?;
        println!("Wrote {}", path.display());
    }
    Ok(())
}

fn write_wav(path: &Path, audio: &[f32]) -> Result<()> {
    let format = hound::WavSpec {
        channels: 1,
        sample_rate: SAMPLE_RATE,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let unfinished = path.with_extension("part");
    let mut wav = hound::WavWriter::new(BufWriter::new(std::fs::File::create(&unfinished)?), format)?;
    audio.iter().try_for_each(|&sample| wav.write_sample(sample))?;
    wav.finalize()?;
    Ok(std::fs::rename(unfinished, path)?)
}
