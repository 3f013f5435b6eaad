//! Foot control on the audio thread: from a MIDI message to a change of the patch.

use std::sync::Arc;

use super::link::Subscription;
use super::{Action, Behaviour, FootControl, FootLink, Mapping, MidiSource, Pick, SetList, TapTempo, Target};
use crate::control::{Control, Patch};
use crate::preset::with_sound;

/// A switch is down from this value on.
const DOWN: u8 = 64;
const RESET_CONTROLLERS: u8 = 121;

pub struct Receiver {
    subscription: Subscription,
    state: State,
}

/// What CC 11 has done to Pedal, so that Reset All Controllers can undo it.
#[derive(Clone, Copy)]
struct PedalTakeover {
    /// Pedal before CC 11 first moved it.
    first_percent: f32,
    /// Where CC 11 has left it.
    left_percent: f32,
}

/// What is remembered from message to message.
struct State {
    link: Arc<FootLink>,
    /// Each controller's last value, once it has been heard.
    values: [Option<u8>; 128],
    pedal_takeover: Option<PedalTakeover>,
    taps: TapTempo,
    /// The index of the song that this message has picked.
    picked: Option<usize>,
}

impl Receiver {
    pub fn new(link: &Arc<FootLink>) -> Self {
        let state = State {
            link: link.clone(),
            values: [None; 128],
            pedal_takeover: None,
            taps: TapTempo::default(),
            picked: None,
        };
        Self { subscription: link.subscribe(), state }
    }

    pub fn link(&self) -> &FootLink {
        &self.state.link
    }

    /// The audio thread's copy of the foot control.
    pub fn control(&mut self) -> &FootControl {
        self.subscription.copy.read()
    }

    /// Each controller's last value, by which a press is told from a switch that stays down.
    pub fn controllers(&mut self) -> &mut [Option<u8>; 128] {
        &mut self.state.values
    }

    /// Forgets the taps so far, and where Pedal was before CC 11 moved it.
    pub fn start_over(&mut self) {
        (self.state.taps, self.state.pedal_takeover) = Default::default();
    }

    /// Does what the message is mapped to. Returns whether it is left for the shifter: a note, the wheel or sustain.
    pub fn receive(&mut self, message: &[u8], now_s: f64, patch: &mut Patch) -> bool {
        let before = *patch;
        let is_left = self.follow_mappings(message, now_s, patch);
        if let Some(index) = self.state.picked.take() {
            self.subscription.report(Pick { song_index: index, before, after: *patch });
        }
        is_left
    }

    fn follow_mappings(&mut self, message: &[u8], now_s: f64, patch: &mut Patch) -> bool {
        let &[status @ 0x80..0xF0, ..] = message else { return false };
        let (control, state) = (self.subscription.copy.read(), &mut self.state);
        state.link.note_message(message);
        let Some((source, value)) = MidiSource::of(message) else {
            if matches!(message, [0xB0..=0xBF, RESET_CONTROLLERS, _]) && control.hears(status) {
                state.give_back_pedal(patch);
            }
            // All Notes Off is a panic button, on any channel. A switch that was down may never come up.
            let is_panic = matches!(message, [0xB0..=0xBF, 120 | 123.., _]);
            for mapping in control.mappings.iter().filter(|mapping| is_panic && mapping.is_held_down()) {
                state.act(mapping, (0, false), &control.set_list, now_s, patch);
            }
            return control.hears(status) || is_panic;
        };
        // A key may have gone down before the channel or its mapping was changed.
        let is_key_up = matches!((source, value), (MidiSource::Note(_), 0));
        if !control.hears(status) {
            return is_key_up;
        }
        let is_press = state.is_press(source, value);
        if !is_key_up && !source.is_bank_select() && state.link.offer_to_learn(message) {
            return false;
        }
        let (pedal_before, mut is_mapped) = (patch.settings.pedal_percent, false);
        for mapping in control.mappings.iter().filter(|mapping| mapping.source == source) {
            state.act(mapping, (value, is_press), &control.set_list, now_s, patch);
            is_mapped = true;
        }
        match source {
            MidiSource::EXPRESSION => state.note_pedal(pedal_before, patch.settings.pedal_percent),
            MidiSource::Program(program) if !is_mapped => {
                state.pick(&control.set_list, Some(program.into()), patch)
            }
            _ => (),
        }
        !is_mapped || is_key_up
    }
}

impl State {
    /// Some switches send nothing as they come up, so the same value again is a new press.
    fn is_press(&mut self, source: MidiSource, value: u8) -> bool {
        let MidiSource::Controller(number) = source else { return value >= DOWN };
        let last = self.values[usize::from(number)].replace(value).unwrap_or(0);
        value >= DOWN && (last < DOWN || last == value)
    }

    fn act(
        &mut self,
        mapping: &Mapping,
        (value, is_press): (u8, bool),
        set_list: &SetList,
        now_s: f64,
        patch: &mut Patch,
    ) {
        match (mapping.target, mapping.behaviour) {
            (Target::Control(control, ends), Behaviour::Follow) => {
                let [heel, toe] = [ends.heel, ends.toe].map(|end| control.range().normalize(end));
                let along = heel + (toe - heel) * f32::from(value) / 127.0;
                control.set(patch, control.snap(control.range().unnormalize(along)));
            }
            (Target::Action(Action::Tuner), Behaviour::Follow) => self.link.set_tuning(value >= DOWN),
            _ if !is_press => (),
            (Target::Control(control, ends), Behaviour::Toggle) => {
                let [off, on] = [ends.heel, ends.toe].map(|end| control.snap(end));
                control.set(patch, if control.snap(control.get(patch)) == on { off } else { on });
            }
            (Target::Action(Action::Tuner), _) => self.link.set_tuning(!self.link.is_tuning()),
            (Target::Action(step @ (Action::NextPreset | Action::PreviousPreset)), _) => {
                self.pick(set_list, set_list.step(self.link.song_index(), step == Action::NextPreset), patch);
            }
            (Target::Action(Action::TapTempo), _) => {
                let tempo = Control::of("tempo");
                self.taps.tap(now_s).inspect(|&bpm| tempo.set(patch, tempo.snap(bpm)));
            }
            (Target::Action(Action::Nothing), _) => (),
        }
    }

    fn pick(&mut self, set_list: &SetList, index: Option<usize>, patch: &mut Patch) {
        if let Some((index, sound)) = index.and_then(|index| Some((index, set_list.sound(index)?))) {
            (*patch, self.pedal_takeover) = (with_sound(patch, sound), None);
            self.picked = Some(index);
            self.link.set_song_index(self.picked);
            self.link.note_new_sound();
        }
    }

    fn note_pedal(&mut self, before: f32, after: f32) {
        let going_on = self.pedal_takeover.filter(|takeover| takeover.left_percent == before);
        let first_percent = going_on.map_or(before, |takeover| takeover.first_percent);
        self.pedal_takeover = Some(PedalTakeover { first_percent, left_percent: after });
    }

    /// Undoes what CC 11 has done to Pedal, unless something else has moved it since.
    fn give_back_pedal(&mut self, patch: &mut Patch) {
        let pedal = &mut patch.settings.pedal_percent;
        if let Some(takeover) = self.pedal_takeover.take().filter(|takeover| takeover.left_percent == *pedal)
        {
            *pedal = takeover.first_percent;
        }
    }
}
