//! `fretshift render`: the plugin's sound, on files.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use fretshift_dsp::{Layout, Resampler, Settings};
use fretshift_files::Format;
use fretshift_files::midi::Event;
use fretshift_patch::control::{Patch, Situation};
use fretshift_patch::document::config_folder;
use fretshift_patch::preset::{Library, Preset};
use fretshift_patch::processor::{PatchProcessor, layout_of};

use super::batch::Files;
use super::control_flags::{ControlFlags, control_of};
use super::job::Effect;
use super::midi_file::{MidiFlags, plays_notes};
use super::stage::{Stage, Stages};
use super::tail::Tail;
use crate::typed::Typed;

const EXAMPLES: &str = "\
Examples:
  fretshift render take.wav low.wav --semitones -2
  fretshift render take.wav twin.flac --mode harmony --key E --scale minor --voice-1 +3rd
  fretshift render take.wav arp.wav --mode arpeggio --arp-rate 1/16 --tempo 96
  fretshift render take.wav wide.wav --preset Shimmer --stereo --tail
  fretshift render voice.m4a tuned.wav --mode tune --midi melody.mid --formants 100
  fretshift render takes/*.wav dropped/ --preset \"D Standard\"
  sox take.au -t wav - | fretshift render - - --mode octaver | aplay";

/// Run any mode or preset over files. The result lines up with the input and has its length, unless --tail is given
#[derive(clap::Args)]
#[command(after_help = super::with_formats(EXAMPLES), override_usage = "fretshift render [OPTIONS] IN OUT\n       fretshift render [OPTIONS] IN... FOLDER")]
pub struct RenderCommand {
    #[command(flatten)]
    files: Files,
    /// Start from this preset; other flags change it. `fretshift presets` lists them
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    #[command(flatten)]
    midi: MidiFlags,
    /// Make a mono input stereo, so that --spread is heard
    #[arg(long)]
    stereo: bool,
    /// Add this many seconds at the end, or with no number as many as the echoes take to ring out
    #[arg(long, value_name = "SECONDS", num_args = 0..=1, default_missing_value = "auto", value_parser = Tail::parse)]
    tail: Option<Tail>,
    #[command(flatten)]
    controls: ControlFlags,
}

impl RenderCommand {
    pub fn run(&self, typed: &Typed) -> Result<ExitCode> {
        super::guard_process()?;
        self.files.refuse_stray_words(typed)?;
        let preset = self.preset.as_deref().map(find_preset).transpose()?;
        let (patch, mut warnings, preset_file) = match preset {
            Some((preset, file)) => (preset.applied_to(&Patch::default()), preset.warnings, file),
            None => Default::default(),
        };
        let mut patch = self.controls.applied_to(patch);
        let song = self.midi.song(&mut patch.settings, typed.has("bend_range"))?;
        let render = Render { patch, events: song.events, stereo: self.stereo, tail: self.tail, typed };

        let cautions = typed.0.iter().filter_map(|word| control_of(&word.id)?.caution(&word.text));
        warnings.extend(cautions.chain(song.warnings));
        warnings.extend(typed.idle_flags(|id| render.why_no_effect(id, Layout::Stereo)));
        let other_inputs: Vec<PathBuf> = preset_file.into_iter().chain(self.midi.file()).collect();
        self.files.run(&render, &other_inputs, &warnings)
    }
}

/// The preset that `--preset` names, and the file that it was read from, unless it is the factory's.
fn find_preset(name_or_path: &Path) -> Result<(Preset, Option<PathBuf>)> {
    let library = Library::new(config_folder().as_deref());
    let preset = library.find(name_or_path)?;
    // A pipe cannot be read a second time.
    let file = if name_or_path.is_file() && Preset::read(name_or_path).is_ok_and(|there| there == preset) {
        Some(name_or_path.to_owned())
    } else {
        library.list().presets.into_iter().find(|(_, own)| *own == preset).map(|(path, _)| path)
    };
    Ok((preset, file))
}

struct Render<'a> {
    patch: Patch,
    events: Vec<Event>,
    stereo: bool,
    tail: Option<Tail>,
    typed: &'a Typed,
}

impl Render<'_> {
    fn why_no_effect(&self, id: &str, layout: Layout) -> Option<String> {
        let situation = Situation {
            layout,
            controls_move: false,
            has_bends: self.events.iter().any(Event::is_bend),
            has_expression: self.events.iter().any(|event| event.expression().is_some()),
            has_host_tempo: false,
        };
        control_of(id)?.why_no_effect(&self.patch, situation)
    }
}

impl Effect for Render<'_> {
    fn tail_frames(&self, input: &Format) -> Result<usize> {
        self.tail.map_or(Ok(0), |tail| tail.frames(&self.patch.settings, input.sample_rate))
    }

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

    /// The flags that would have an effect on a stereo input, and have none on this one.
    fn cautions(&self, input: &Format) -> Vec<String> {
        let layout = layout_of(input.channels, self.output_format(input).channels);
        self.typed.idle_flags(|id| {
            let reason = self
                .why_no_effect(id, layout)
                .filter(|_| self.why_no_effect(id, Layout::Stereo).is_none())?;
            Some(if id == "spread" { reason + "; add --stereo" } else { reason })
        })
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
