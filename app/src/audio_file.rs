//! Reading a clip to loop. The format is told by the file's first bytes, not by its name.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

/// A loop is held in memory, so only this much of a file is taken.
const LONGEST_S: usize = 300;

/// Mono audio.
#[derive(Clone)]
pub struct Clip {
    pub name: String,
    pub sample_rate: u32,
    pub samples: Vec<f32>,
}

pub fn read(path: &Path) -> Result<Clip> {
    let clip = decode(path).with_context(|| format!("cannot play {}", path.display()))?;
    Ok(Clip { name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(), ..clip })
}

fn decode(path: &Path) -> Result<Clip> {
    let mut file = BufReader::new(File::open(path)?);
    let full_scale = |bits: u32| (f64::from(bits) - 1.0).exp2() as f32;
    match file.fill_buf()? {
        [] => bail!("the file is empty"),
        [b'R', b'I', b'F', b'F', ..] => {
            let mut wav = hound::WavReader::new(file)?;
            let hound::WavSpec { channels, sample_rate, bits_per_sample, sample_format } = wav.spec();
            if sample_format == hound::SampleFormat::Float {
                return mix_down(
                    sample_rate,
                    channels.into(),
                    wav.samples::<f32>().map(|sample| Ok(sample?)),
                );
            }
            let scale = full_scale(bits_per_sample.into());
            mix_down(
                sample_rate,
                channels.into(),
                wav.samples::<i32>().map(|sample| Ok(sample? as f32 / scale)),
            )
        }
        [b'f', b'L', b'a', b'C', ..] => {
            let mut flac = claxon::FlacReader::new(file)?;
            let (info, scale) = (flac.streaminfo(), full_scale(flac.streaminfo().bits_per_sample));
            mix_down(
                info.sample_rate,
                info.channels as usize,
                flac.samples().map(|sample| Ok(sample? as f32 / scale)),
            )
        }
        [b'O', b'g', b'g', b'S', ..] => {
            let mut ogg = lewton::inside_ogg::OggStreamReader::new(file)?;
            let (sample_rate, channels) = (ogg.ident_hdr.audio_sample_rate, ogg.ident_hdr.audio_channels);
            mix_down(sample_rate, channels.into(), samples_of(|| Ok(ogg.read_dec_packet_itl()?)))
        }
        [b'I', b'D', b'3', ..] | [0xFF, 0xE0..=0xFF, ..] => {
            let mut mp3 = nanomp3::Reader::<_, i16>::new(file)?;
            let channels = mp3.channels().context("there is no audio in the file")?;
            mix_down(
                mp3.sample_rate(),
                channels as usize,
                samples_of(|| Ok(mp3.read_frame()?.map(<[i16]>::to_vec))),
            )
        }
        _ => bail!("this is not a WAV, FLAC, Ogg Vorbis or MP3 file"),
    }
}

/// The samples of a decoder that gives a packet at a time.
fn samples_of(
    mut next_packet: impl FnMut() -> Result<Option<Vec<i16>>>,
) -> impl Iterator<Item = Result<f32>> {
    std::iter::from_fn(move || next_packet().transpose()).flat_map(|packet| match packet {
        Ok(samples) => samples.into_iter().map(|sample| Ok(f32::from(sample) / 32_768.0)).collect(),
        Err(error) => vec![Err(error)],
    })
}

fn mix_down(
    sample_rate: u32,
    channels: usize,
    interleaved: impl Iterator<Item = Result<f32>>,
) -> Result<Clip> {
    ensure!(
        (4_000..=384_000).contains(&sample_rate),
        "its sample rate of {sample_rate} Hz is outside 4000 to 384000 Hz"
    );
    let mut samples = Vec::new();
    for (index, sample) in interleaved.take(LONGEST_S * sample_rate as usize * channels).enumerate() {
        samples.resize(index / channels + 1, 0.0);
        samples[index / channels] += sample.context("the file is damaged or cut off")? / channels as f32;
    }
    ensure!(!samples.is_empty(), "there is no audio in the file");
    Ok(Clip { name: String::new(), sample_rate, samples })
}
