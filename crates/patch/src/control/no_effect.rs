//! When a control has no effect on the sound, and why. The tests hold this to what the shifter renders.

use fretshift_dsp::rules::{engine, follows_chords, has_range, lowest_note_only};
use fretshift_dsp::{
    ArpChord, Choice, EchoSync, Engine, FILTER_OFF_HZ, Interval, LEVEL_OFF_DB, Layout, Mode, PlayedScale,
    Scale, Settings,
};

use super::{Control, Patch};

/// What bears on a control's effect besides the patch.
#[derive(Clone, Copy, Debug)]
pub struct Situation {
    pub layout: Layout,
    /// Whether a player or a host can move controls while the sound plays.
    pub controls_move: bool,
    /// Whether MIDI can bring pitch bends, and CC 11.
    pub has_bends: bool,
    pub has_expression: bool,
    pub has_host_tempo: bool,
}

impl Control {
    /// Why no value of this control would change the sound, as a clause: "Voice 2 is Off".
    #[must_use]
    pub fn why_no_effect(&self, patch: &Patch, situation: Situation) -> Option<String> {
        let settings = &patch.settings;
        match self.id {
            "bypass" | "response" => None,
            _ if settings.bypass => Some("Bypass is on".to_owned()),
            "input" => when(situation.layout != Layout::Stereo, "the input is mono"),
            "mix" | "output" => None,
            _ if settings.mix_percent == 0.0 => Some("Mix is at 0 %".to_owned()),
            _ => outside(self.modes, settings).or_else(|| self.why_idle_in_its_mode(settings, situation)),
        }
    }

    fn why_idle_in_its_mode(&self, settings: &Settings, situation: Situation) -> Option<String> {
        use Mode::{Arpeggio, Harmony, Major, Midi, Minor, Octaver, Tune};
        let engine = engine(settings);
        let unless_vocoder = || when(engine != Engine::Vocoder, "only the Vocoder engine uses it");
        let is_heel_down = settings.pedal_percent == 0.0 && !settings.footswitch && !situation.has_expression;
        let is_transposed = settings.fine_cents != 0.0 || (settings.semitones != 0.0 && !is_heel_down);
        let is_shifted = is_transposed || settings.detune_cents > 0.0 || settings.mode != Mode::Shift;
        match self.id {
            "semitones" => when(is_heel_down, "Pedal is at 0 %"),
            "pedal" | "footswitch" | "rise" | "fall" if settings.semitones == 0.0 => {
                Some("Semitones is 0".to_owned())
            }
            "footswitch" | "rise" | "fall"
                if settings.pedal_percent == 100.0 && !situation.has_expression =>
            {
                Some("Pedal is at 100 % already".to_owned())
            }
            "rise" | "fall" => when(!situation.controls_move, "Footswitch never moves"),
            "tempo" => {
                let is_synced = settings.echo_sync != EchoSync::Off && settings.echo_db > LEVEL_OFF_DB;
                when(settings.mode != Arpeggio && !is_synced, "Mode is not Arpeggio, and no echo is synced")
                    .or_else(|| when(situation.has_host_tempo, "the host gives the tempo"))
            }
            "freeze" => when(settings.freeze_db <= LEVEL_OFF_DB, "Freeze Level is Off"),
            "freeze_level" => when(!settings.freeze, "Freeze is off"),
            "resonance" | "filter_envelope" => when(settings.filter_hz >= FILTER_OFF_HZ, "Filter is Off"),
            id if id.starts_with("echo_") && settings.echo_db <= LEVEL_OFF_DB => {
                Some("Echo is Off".to_owned())
            }
            "echo_time" => when(settings.echo_sync != EchoSync::Off, "Echo Sync sets the time"),
            "glide" => {
                let is_swept = situation.controls_move
                    || changes_scale(settings)
                    || (situation.has_expression && settings.semitones != 0.0);
                when(
                    !is_swept && !matches!(settings.mode, Arpeggio | Harmony | Midi),
                    "the interval never changes",
                )
            }
            "spread" => outside(&[Octaver, Major, Minor, Arpeggio, Harmony, Midi], settings)
                .filter(|_| settings.detune_cents == 0.0)
                .or_else(|| when(situation.layout == Layout::Mono, "the output is mono")),
            "engine" => when(lowest_note_only(settings), "Lowest Note always uses the Vocoder engine"),
            "formants" => unless_vocoder().or_else(|| when(!is_shifted, "nothing is shifted")),
            "formant_shift" => when(engine == Engine::Splice, "the Splice engine cannot move formants"),
            "formant_detail" => unless_vocoder().or_else(|| {
                let are_kept = settings.formants_percent > 0.0 && is_shifted;
                when(!are_kept && settings.formant_semitones == 0.0, "no formants are kept or shifted")
            }),
            "follow" | "range_low" | "range_high" => unless_vocoder(),
            // They also say which fret a note is on, and so whether it is in the range.
            "reference" | "hysteresis" if has_range(settings) => None,
            "reference" | "hysteresis" if settings.mode == Midi && follows_chords(settings) => None,
            "played_scale" => None,
            "tune_speed" => when(settings.tune_amount_percent == 0.0, "Tune Amount is at 0 %"),
            "reference" => {
                outside(&[Arpeggio, Harmony, Tune, Midi], settings).or_else(|| pitch_unused(settings))
            }
            "hysteresis" => outside(&[Arpeggio, Harmony, Tune], settings).or_else(|| pitch_unused(settings)),
            "key" => pitch_unused(settings).or_else(|| {
                when(settings.scale == Scale::Chromatic && !changes_scale(settings), "Scale is Chromatic")
            }),
            "scale" => pitch_unused(settings),
            "bend_range" => {
                pitch_unused(settings).or_else(|| when(!situation.has_bends, "there is no MIDI pitch bend"))
            }
            "arp_steps" => pattern_unused(settings),
            "arp_order" => when(
                settings.arp_chord == ArpChord::Custom && settings.arp_steps == 1,
                "the pattern has one step",
            ),
            id if id.starts_with("degree_") => {
                pitch_unused(settings).or_else(|| when(!has_custom_scale(settings), "Scale is not Custom"))
            }
            _ => self.why_silent(settings),
        }
    }

    /// For a voice or a step, and its level.
    fn why_silent(&self, settings: &Settings) -> Option<String> {
        let mut words = self.id.split('_');
        let (family, number, is_level) =
            (words.next()?, words.next()?.parse::<usize>().ok()?, words.next().is_some());
        let level_off = |levels_db: &[f32]| {
            when(!is_level && levels_db[number - 1] <= LEVEL_OFF_DB, &format!("{} Level is Off", self.name))
        };
        match family {
            "voice" if settings.mode == Mode::Harmony => level_off(&settings.voice_db).or_else(|| {
                when(
                    is_level && settings.voices[number - 1] == Interval::Off,
                    &format!("Voice {number} is Off"),
                )
            }),
            "step" => pattern_unused(settings)
                .or_else(|| {
                    when(number > settings.arp_steps.into(), &format!("Arp Steps is {}", settings.arp_steps))
                })
                .or_else(|| level_off(&settings.step_db)),
            _ => None,
        }
    }
}

/// What to tell a player who has asked an engine to part a chord's notes, if it cannot.
#[must_use]
pub fn cannot_part_notes(settings: &Settings) -> Option<String> {
    let (engine, mut with_vocoder) = (engine(settings), *settings);
    with_vocoder.engine = Engine::Vocoder;
    let shortfalls = [
        (follows_chords(&with_vocoder), "follows single notes"),
        (has_range(&with_vocoder), "ignores the range"),
        (settings.swell_ms > 0.0, "swells the whole sound at each pick"),
    ];
    let shortfalls: Vec<&str> =
        shortfalls.iter().filter(|(is_asked, _)| *is_asked).map(|(_, words)| *words).collect();
    (engine != Engine::Vocoder && !shortfalls.is_empty()).then(|| {
        format!(
            "{} cannot part a chord's notes, so it {}. Vocoder can.",
            Engine::NAMES[engine as usize],
            shortfalls.join(" and ")
        )
    })
}

/// Whether the Custom scale is in use, as the one to keep to or the one that is played.
pub fn has_custom_scale(settings: &Settings) -> bool {
    settings.scale == Scale::Custom
        || (changes_scale(settings) && settings.played_scale == PlayedScale::Custom)
}

fn changes_scale(settings: &Settings) -> bool {
    settings.mode == Mode::Tune && settings.played_scale != PlayedScale::Off
}

fn when(is_so: bool, reason: &str) -> Option<String> {
    is_so.then(|| reason.to_owned())
}

/// Why a control of these modes is idle in the current one. An empty list stands for all modes.
fn outside(modes: &[Mode], settings: &Settings) -> Option<String> {
    let name = |mode: &Mode| Mode::NAMES[*mode as usize];
    let (last, others) = modes.split_last().filter(|_| !modes.contains(&settings.mode))?;
    let others = others.iter().map(name).collect::<Vec<_>>().join(", ");
    let or = if others.is_empty() { "" } else { " or " };
    Some(format!("Mode is {}, not {others}{or}{}", name(&settings.mode), name(last)))
}

/// Why a mode that can follow the played note does not.
fn pitch_unused(settings: &Settings) -> Option<String> {
    let is_off = |(voice, level_db): (&Interval, f32)| *voice == Interval::Off || level_db <= LEVEL_OFF_DB;
    match settings.mode {
        Mode::Arpeggio => when(settings.arp_chord != ArpChord::InKey, "Arp Chord is not In Key"),
        Mode::Harmony => {
            when(settings.voices.iter().zip(settings.voice_db).all(is_off), "every voice is Off")
        }
        Mode::Tune => {
            when(settings.tune_amount_percent == 0.0 && !changes_scale(settings), "Tune Amount is at 0 %")
        }
        _ => None,
    }
}

fn pattern_unused(settings: &Settings) -> Option<String> {
    when(settings.arp_chord != ArpChord::Custom, "Arp Chord is not Custom")
}
