//! `fretshift render`: the plugin's sound, on files.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use fretshift::control::Patch;
use fretshift::document::config_folder;
use fretshift::preset::Library;
use fretshift::processor::{PatchProcessor, layout_of};
use fretshift_dsp::{Layout, Mode, Resampler, Settings};
use fretshift_files::midi::{self, Event};
use fretshift_files::{Format, name_of};

use super::batch::Files;
use super::control_flags::ControlFlags;
use super::job::Effect;
use super::stage::{Stage, Stages};

const EXAMPLES: &str = "\
Examples:
  fretshift render take.wav low.wav --semitones -2
  fretshift render take.wav twin.flac --mode harmony --key E --scale minor --voice-1 +3rd
  fretshift render take.wav arp.wav --mode arpeggio --arp-rate 1/16 --tempo 96
  fretshift render voice.m4a tuned.wav --mode tune --midi melody.mid --formants 100
  fretshift render takes/*.wav dropped/ --preset \"D Standard\"
  sox take.caf -t wav - | fretshift render - - --mode octaver | aplay";

/// Run any mode or preset over files. The result lines up with the input and has its length
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = "fretshift render [OPTIONS] IN OUT\n       fretshift render [OPTIONS] IN... FOLDER")]
pub struct RenderCommand {
    #[command(flatten)]
    files: Files,
    /// Start from this preset; other flags change it
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// A MIDI file with the notes for the Tune and MIDI modes. Its controller 11 moves Pedal
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,
    /// Make a mono input stereo, so that --spread is heard
    #[arg(long)]
    stereo: bool,
    #[command(flatten)]
    controls: ControlFlags,
}

impl RenderCommand {
    pub fn run(&self) -> Result<ExitCode> {
        super::guard_process()?;
        let preset = self.preset.as_ref().map(|name| Library::new(config_folder().as_deref()).find(name));
        let patch =
            preset.transpose()?.map_or(Patch::default(), |preset| preset.applied_to(&Patch::default()));
        let patch = self.controls.applied_to(patch);
        let events = self.events(patch.settings.mode)?;
        self.files.run(&Render { patch, events, stereo: self.stereo })
    }

    /// The MIDI file's messages, once it is sure that they and the mode go together.
    fn events(&self, mode: Mode) -> Result<Vec<Event>> {
        let Some(path) = &self.midi else {
            ensure!(mode != Mode::Midi, "the MIDI mode is silent without notes; give them with --midi FILE");
            return Ok(Vec::new());
        };
        let (events, name) = (midi::read(path)?.events, name_of(path));
        let moves_pedal = events.iter().any(|event| matches!(event.message, [0xB0..=0xBF, 11, _]));
        if plays_notes(mode) {
            ensure!(events.iter().any(Event::starts_note), "there are no notes in {name}");
        } else {
            ensure!(moves_pedal, "the notes in {name} need --mode tune or --mode midi");
        }
        Ok(events)
    }
}

fn plays_notes(mode: Mode) -> bool {
    matches!(mode, Mode::Tune | Mode::Midi)
}

struct Render {
    patch: Patch,
    events: Vec<Event>,
    stereo: bool,
}

impl Effect for Render {
    fn stages(&self, input: &Format) -> Result<Stages> {
        let channels = self.output_format(input).channels;
        // The shifter would pass the input through, but could not hold every bit of every format.
        if self.patch.settings == Settings::default() && channels == input.channels {
            return Ok(Stages::new(channels));
        }
        let (mut stages, factor) = Stages::oversampling(input);
        stages.push(
            Processors::new(self, (input.sample_rate * factor).into(), input.channels, channels)?,
            channels,
        );
        if factor > 1 {
            stages.push(Resampler::new(f64::from(factor).recip(), channels), channels);
        }
        Ok(stages)
    }

    fn output_format(&self, input: &Format) -> Format {
        Format { channels: input.channels.max(if self.stereo { 2 } else { 1 }), ..*input }
    }

    fn remark(&self, seconds: f64) -> Option<String> {
        let late = self.events.iter().filter(|event| event.starts_note() && event.seconds >= seconds).count();
        (late > 0 && plays_notes(self.patch.settings.mode))
            .then(|| format!("the audio ends after {seconds:.1} s, before {late} of the MIDI notes"))
    }
}

/// One processor for the first two channels and one for each other, with their latency taken out.
struct Processors {
    processors: Vec<PatchProcessor>,
    /// MIDI messages and their samples.
    events: VecDeque<(u64, [u8; 3])>,
    now: u64,
}

impl Processors {
    fn new(render: &Render, sample_rate: f64, inputs: usize, outputs: usize) -> Result<Self> {
        let layouts = [layout_of(inputs, outputs)].into_iter().chain((2..inputs).map(|_| Layout::Mono));
        let processors =
            layouts.map(|layout| PatchProcessor::with_fixed_response(sample_rate, layout, &render.patch));
        let processors = processors.collect::<Result<Vec<_>, _>>()?;
        let events =
            render.events.iter().map(|event| ((event.seconds * sample_rate).round() as u64, event.message));
        Ok(Self { processors, events: events.collect(), now: 0 })
    }
}

impl Stage for Processors {
    fn process(&mut self, input: &[Vec<f32>], output: &mut [Vec<f32>]) {
        let (start, length) = (output[0].len(), input[0].len());
        let early = (self.processors[0].latency_samples() as u64).saturating_sub(self.now).min(length as u64)
            as usize;
        output.iter_mut().zip(input.iter().cycle()).for_each(|(output, input)| output.extend(input));
        let mut done = 0;
        while done < length {
            while let Some((_, message)) = self.events.pop_front_if(|(sample, _)| *sample <= self.now) {
                self.processors.iter_mut().for_each(|processor| processor.midi(&message));
            }
            let until_event = self.events.front().map_or(u64::MAX, |(sample, _)| sample - self.now);
            let count = until_event.min((length - done) as u64) as usize;
            let mut channels: Vec<_> =
                output.iter_mut().map(|channel| &mut channel[start + done..][..count]).collect();
            for (index, processor) in self.processors.iter_mut().enumerate() {
                processor.process(&mut channels[if index == 0 { 0 } else { index + 1 }..]);
            }
            done += count;
            self.now += count as u64;
        }
        output.iter_mut().for_each(|channel| drop(channel.drain(start..start + early)));
    }

    fn finish(mut self: Box<Self>, output: &mut [Vec<f32>]) {
        let silence = vec![0.0; self.processors[0].latency_samples()];
        self.process(&[silence], output);
    }
}
