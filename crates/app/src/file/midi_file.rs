//! `render --midi`: fitting a MIDI file to the settings, and telling where it changes them.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use fretshift_dsp::{Mode, Settings};
use fretshift_files::midi::{self, Event, Song};
use fretshift_files::name_of;
use fretshift_patch::control::Control;

#[derive(clap::Args)]
pub struct MidiFlags {
    /// A MIDI file with the notes for the Tune and MIDI modes. Its CC 11 moves Pedal, and its own
    /// bend range holds unless --bend-range is given
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,
    /// Leave out the MIDI file's CC 11, which sequencers use for loudness
    #[arg(long, requires = "midi")]
    no_midi_pedal: bool,
}

impl MidiFlags {
    pub fn file(&self) -> Option<PathBuf> {
        self.midi.clone()
    }

    /// The file's messages, once it is sure that they and the mode go together. Sets Bend Range to
    /// the file's own, unless a flag has fixed it.
    pub fn song(&self, settings: &mut Settings, is_bend_range_fixed: bool) -> Result<Song> {
        let Some(path) = &self.midi else {
            ensure!(
                settings.mode != Mode::Midi,
                "the MIDI mode is silent without notes; give them with --midi FILE"
            );
            return Ok(Song::default());
        };
        let (mut song, name) = (midi::read(path)?, name_of(path));
        song.events.retain(|event| !self.no_midi_pedal || event.expression().is_none());
        let has_notes = song.events.iter().any(Event::starts_note);
        let pedal_notice = pedal_notice(&song.events, settings);
        if plays_notes(settings.mode) {
            ensure!(has_notes, "there are no notes in {name}");
            follow_bend_range(&mut song, settings, is_bend_range_fixed);
        } else {
            const NEED: &str = "need --mode tune or --mode midi";
            ensure!(
                song.events.iter().any(|event| event.expression().is_some()),
                "the notes in {name} {NEED}"
            );
            if pedal_notice.is_none() {
                let notes = if has_notes { format!(", and its notes {NEED}") } else { String::new() };
                song.warnings
                    .push(format!("--midi does nothing: its CC 11 does not change the shift{notes}"));
            }
        }
        song.warnings.extend(pedal_notice);
        song.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
        Ok(song)
    }
}

pub fn plays_notes(mode: Mode) -> bool {
    matches!(mode, Mode::Tune | Mode::Midi)
}

fn follow_bend_range(song: &mut Song, settings: &mut Settings, is_fixed: bool) {
    let control = Control::of("bend_range");
    let mut own = song.clone();
    let range = own.unify_bend_ranges(settings.bend_range, control.limits().max);
    if !is_fixed {
        (*song, settings.bend_range) = (own, range);
    } else if range != settings.bend_range || own.events != song.events {
        song.warnings.push("--bend-range overrides the other bend range that it sets".to_owned());
    }
}

/// What CC 11 makes of Semitones, if that is not what the settings ask for.
fn pedal_notice(events: &[Event], settings: &Settings) -> Option<String> {
    let shift_at = |pedal_percent: f32| settings.semitones * pedal_percent / 100.0;
    let text = |shift: f32| Control::of("semitones").text(shift);
    let asked = text(shift_at(settings.pedal_percent));
    let shifts = || events.iter().filter_map(|event| Some((event.seconds, shift_at(event.expression()?))));
    let (start, first) = shifts().find(|&(_, shift)| text(shift) != asked)?;
    let later = || shifts().filter(|&(seconds, _)| seconds >= start).map(|(_, shift)| shift);
    let [lowest, highest] = [f32::min, f32::max].map(|pick| text(later().fold(first, pick)));
    let shift = if lowest == highest { lowest } else { format!("between {lowest} and {highest}") };
    Some(format!(
        "its CC 11 moves Pedal, so from {start:.1} s the shift is {shift}, not {asked}; --no-midi-pedal leaves it out"
    ))
}
