//! Foot control as text, in a session or in the app's file. A line that cannot be read loses no other.

use super::{
    Action, Behaviour, Damage, Ends, FootControl, Mapping, MidiSource, SetList, SetListSlot, Target,
};
use crate::control::{Control, Patch};
use crate::document::{self, Entry, key_of, quote};

/// Raise this when a stored value changes its meaning, and migrate older ones in [`FootControl::parse`].
const FORMAT: u32 = 1;

impl FootControl {
    /// Returns the foot control, and the current song's index in its set list.
    pub(super) fn parse(text: &str) -> (Self, Option<usize>) {
        let (mut control, mut index) = (Self { mappings: Vec::new(), ..Self::default() }, None);
        for (line, entry) in document::each_line(text) {
            let read = entry
                .and_then(|entry| control.read(&entry, text, &mut index).map_err(|error| entry.error(error)));
            if let Some(newer) = control.damage.newer.take() {
                let message =
                    "it was saved by a newer Fretshift, so it is not used, and changes are not saved";
                let damage =
                    Damage { messages: vec![message.to_owned()], lines: Vec::new(), newer: Some(newer) };
                return (Self { damage, ..Self::default() }, None);
            }
            if let Err(error) = read {
                control.damage.messages.push(format!("{error}, so this is skipped: {}", excerpt(line)));
                control.damage.lines.push(line.to_owned());
            }
        }
        (control, index)
    }

    fn read(&mut self, entry: &Entry, text: &str, index: &mut Option<usize>) -> Result<(), String> {
        let (kind, number) = entry.key.split_once('_').unwrap_or((&entry.key, ""));
        let slot = |number: &str| {
            whole("a place in the set list", number, 1, 128).map(|number| usize::from(number) - 1)
        };
        let source = match (kind, number) {
            ("format", "") => {
                let format: u32 = entry.value.parse().map_err(|_| "the format is a whole number")?;
                self.damage.newer = (format > FORMAT).then(|| text.to_owned());
                return Ok(());
            }
            ("channel", "") if entry.value.eq_ignore_ascii_case("all") => return Ok(()),
            ("channel", "") => {
                self.channel = Some(whole("the channel", &entry.value, 1, 16)? - 1);
                return Ok(());
            }
            ("rewind", "") => {
                // It is typed as any other switch is.
                let value = Control::of("bypass").read(&entry.value);
                self.undoes_on_rewind = value
                    .map_err(|_| format!("rewind is On or Off, not {:?}", excerpt(&entry.value)))?
                    >= 0.5;
                return Ok(());
            }
            ("current", "") => return slot(&entry.value).map(|current| *index = Some(current)),
            ("preset", _) => {
                let slot = self.slot(slot(number)?);
                if !slot.name.is_empty() {
                    return Err(format!("preset {number} is already set"));
                }
                slot.name = entry.name(&mut Vec::new());
                return Ok(());
            }
            ("sound", _) => {
                let (index, sound) = (slot(number)?, read_sound(&entry.value)?);
                self.slot(index).sound = Some(sound);
                return Ok(());
            }
            ("cc", _) => MidiSource::Controller(whole("a CC", number, 0, MidiSource::LAST_CONTROLLER)?),
            ("note", _) => MidiSource::Note(whole("a note", number, 0, 127)?),
            ("pc", _) => MidiSource::Program(whole("a PC", number, 1, 128)? - 1),
            _ => return Err(format!("there is no setting called {:?}", excerpt(&entry.key))),
        };
        self.mappings.push(read_mapping(source, &entry.value)?);
        Ok(())
    }

    /// The slot at this index. Earlier slots that the text lacks stay empty, so that no song changes its number.
    fn slot(&mut self, index: usize) -> &mut SetListSlot {
        let SetList(slots) = &mut self.set_list;
        slots.resize(slots.len().max(index + 1), SetListSlot::default());
        &mut slots[index]
    }

    pub(crate) fn text(&self, index: Option<usize>) -> String {
        if let Some(newer) = &self.damage.newer {
            return newer.clone();
        }
        let channel = self.channel.map_or("All".to_owned(), |channel| (channel + 1).to_string());
        let mut lines = vec![format!("# Fretshift's foot control\nformat = {FORMAT}\nchannel = {channel}")];
        lines.extend((!self.undoes_on_rewind).then(|| "rewind = Off".to_owned()));
        lines.extend(self.mappings.iter().map(mapping_line));
        for (SetListSlot { name, sound }, number) in self.set_list.0.iter().zip(1..) {
            lines.extend((!name.is_empty()).then(|| format!("preset {number} = {}", quote(name))));
            lines.extend(
                sound.map(|sound| format!("sound {number} = {}", sound_text(sound)).trim_end().to_owned()),
            );
        }
        lines.extend(
            index
                .filter(|&index| index < self.set_list.0.len())
                .map(|index| format!("current = {}", index + 1)),
        );
        lines.iter().chain(&self.damage.lines).map(|line| format!("{line}\n")).collect()
    }
}

fn excerpt(text: &str) -> String {
    crate::names::excerpt(text, 60)
}

fn whole(what: &str, text: &str, least: u8, most: u8) -> Result<u8, String> {
    let number = text.parse().ok().filter(|number| (least..=most).contains(number));
    number.ok_or_else(|| format!("{what} is a number from {least} to {most}, not {:?}", excerpt(text)))
}

fn control(name: &str) -> Result<&'static Control, String> {
    Control::named(&key_of(name))
        .ok_or_else(|| format!("there is no control called {:?}", excerpt(name.trim())))
}

/// `TARGET[, FROM, TO][, BEHAVIOUR]`.
fn read_mapping(source: MidiSource, text: &str) -> Result<Mapping, String> {
    let mut words: Vec<&str> = text.split(',').map(str::trim).collect();
    let behaviour = match words.last().map(|word| word.to_lowercase()).as_deref() {
        Some("toggle") => Some(Behaviour::Toggle),
        Some("momentary" | "sweep") => Some(Behaviour::Follow),
        _ => None,
    };
    words.truncate(words.len() - usize::from(behaviour.is_some()));
    let action = |name: &str| Action::ALL.into_iter().find(|action| key_of(action.name()) == key_of(name));
    let target = match words[..] {
        [name] => action(name)
            .map_or_else(|| control(name).map(Target::whole), |action| Ok(Target::Action(action)))?,
        [name, from, to] => {
            let control = control(name)?;
            Target::Control(control, Ends { heel: control.read(from)?, toe: control.read(to)? })
        }
        _ => {
            return Err(
                "expected a control, perhaps its two ends, and perhaps toggle, momentary or sweep".to_owned()
            );
        }
    };
    let usual = Mapping::new(source, target);
    Ok(Mapping { behaviour: behaviour.unwrap_or(usual.behaviour), ..usual })
}

fn mapping_line(&Mapping { source, target, behaviour }: &Mapping) -> String {
    let mut words = match target {
        Target::Control(control, Ends { heel, toe }) => {
            vec![control.id.to_owned(), control.text(heel), control.text(toe)]
        }
        Target::Action(action) => vec![action.name().to_lowercase()],
    };
    words.extend(target.has_behaviour().then(|| behaviour.name(target).to_lowercase()));
    format!("{} = {}", source.to_string().to_lowercase(), words.join(", "))
}

/// `ID: VALUE, ...` for each control that is not at its default.
fn read_sound(text: &str) -> Result<Patch, String> {
    let mut sound = Patch::default();
    for pair in text.split(',').filter(|pair| !pair.trim().is_empty()) {
        let (name, value) = pair.split_once(':').ok_or("expected a control, : and a value")?;
        let control = control(name)?;
        control.set(&mut sound, control.read(value.trim())?);
    }
    Ok(sound.snapped())
}

fn sound_text(sound: Patch) -> String {
    let changes = Patch::default().snapped().changes_to(sound);
    changes
        .map(|(control, value)| format!("{}: {}", control.id, control.text(value)))
        .collect::<Vec<_>>()
        .join(", ")
}
