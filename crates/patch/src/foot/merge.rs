//! Foot control in a file that other windows and a text editor share. A window's changes are made to the
//! file's lines, and the window then takes up what the others have done.

use std::collections::HashSet;

use super::{Damage, FootControl, FootLink, SetList};
use crate::document::list_merge::{ListRules, Merged, Row};
use crate::document::merge::changed_values;
use crate::document::text_file::{TextFile, ValueKind, entry_line, written_value};
use crate::document::{self, DocumentError, each_line, key_of, quote};
use crate::preset::Library;

const CURRENT: &str = "current";

/// A mapping's id is its MIDI message. After an edit it is recognised by its whole line, failing that by its message
/// and target, and failing that by what it does.
const MAPPINGS: ListRules = ListRules {
    likenesses: &[
        |row, _| Some(entry_line(&row.id, row.value.as_ref()?)),
        |row, _| Some(entry_line(&row.id, row.value.as_ref()?.split(',').next()?)),
        |row, _| row.value.clone(),
    ],
    is_value_work: true,
};
/// A song's id is its name, and its value is the copy of its sound. Under a new name it is known by that or by its index.
const SONGS: ListRules = ListRules {
    likenesses: &[
        |row, _| Some(row.id.clone()),
        |row, _| row.value.clone(),
        |_, index| Some(index.to_string()),
    ],
    is_value_work: false,
};

/// A window's foot control at one moment.
#[derive(Clone, PartialEq)]
pub struct FootState {
    control: FootControl,
    song_index: Option<usize>,
}

impl FootState {
    #[must_use]
    pub fn of(link: &FootLink) -> Self {
        Self { control: link.get(), song_index: link.song_index() }
    }
}

/// What a window and its file held when they last agreed.
pub struct FootBase {
    held: FootState,
    text: String,
}

impl FootBase {
    /// For a link that has just loaded this text.
    #[must_use]
    pub fn new(link: &FootLink, text: String) -> Self {
        Self { held: FootState::of(link), text }
    }

    #[must_use]
    pub fn is_saved(&self, ours: &FootState) -> bool {
        self.held == *ours
    }

    #[must_use]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The file's bytes with the window's changes. A missing file gets all that the window has.
    pub fn merge(&self, ours: &FootState, theirs: Option<&[u8]>) -> Result<Vec<u8>, DocumentError> {
        let (mut base, mut control) = (self.held.control.clone(), ours.control.clone());
        if check_format(&self.text).is_err() {
            // The window loaded a newer release's text, which it never used and must not write back.
            (base.damage, control.damage) = (Damage::default(), Damage::default());
        } else {
            // With the file's own set list as the base, copies that were renewed on loading are saved with the next edit.
            base.set_list = FootControl::parse(&self.text).0.set_list;
        }
        let Some(theirs) = theirs else { return Ok(control.text(ours.song_index).into()) };
        let text = document::decode(theirs)?;
        check_format(&text)?;
        let mut file = if theirs.is_empty() { TextFile::of(&heading()) } else { TextFile::decode(theirs)? };
        let [base, our_lines] = [base, control].map(|control| Lines::of(&TextFile::of(&control.text(None))));
        let their_lines = Lines::of(&file);
        merge_mappings(&base, &our_lines, &their_lines, &mut file);
        let songs = merge_songs(&base, &our_lines, &their_lines, &mut file)?;
        for (key, value) in changed_values(&base.settings_text(), &our_lines.settings_text()) {
            file.set(&their_lines.setting(&key), &key, value, ValueKind::Plain);
        }
        let their_current = FootControl::parse(&text).1;
        let current = if ours.song_index == self.held.song_index {
            their_current.and_then(|index| songs.iter().position(|song| song.theirs == Some(index)))
        } else {
            ours.song_index.and_then(|index| songs.iter().position(|song| song.ours == Some(index)))
        };
        if current != their_current {
            let number = current.map(|index| (index + 1).to_string());
            file.set(&their_lines.setting(CURRENT), CURRENT, number.as_deref(), ValueKind::Plain);
        }
        let discarded = &base.damaged_texts() - &our_lines.damaged_texts();
        for (index, _) in their_lines.damaged.iter().filter(|(_, text)| discarded.contains(text.as_str())) {
            file.take(*index);
        }
        Ok(file.bytes())
    }

    /// Loads the file's text into the window, once `ours` has been merged into it. The window's sound and tuner stay as
    /// they are, and its current song stays current wherever it has moved. Returns whether the text had anything new.
    pub fn take_up(
        &mut self,
        text: String,
        ours: FootState,
        link: &FootLink,
        library: &Library,
    ) -> Result<bool, DocumentError> {
        check_format(&text)?;
        let mut read = FootControl::parse(&text).0;
        read.keep_expression();
        let is_new = read.text(None) != ours.control.text(None) || read.damage != ours.control.damage;
        self.held = ours;
        if is_new {
            // Loading closes the tuner and changes the current song, so it is done on a spare link.
            let loaded = FootLink::default();
            loaded.load(&text, library);
            let [old, new] = [&self.held.control, &loaded.get()]
                .map(|control| Lines::of(&TextFile::of(&control.text(None))).songs);
            let indices = SONGS.follow(&old, &new);
            // From a song that has gone, Next preset goes on to the one that followed it.
            let moved = |index: Option<usize>| indices.iter().take(index? + 1).rev().find_map(|index| *index);
            link.edit(|control| *control = loaded.get());
            let index = link.song_index();
            if moved(index) != index {
                link.set_song_index(moved(index));
            }
            self.held = FootState { control: link.get(), song_index: moved(self.held.song_index) };
        }
        self.text = text;
        Ok(is_new)
    }
}

/// How every text begins.
fn heading() -> String {
    FootControl { mappings: Vec::new(), ..FootControl::default() }.text(None)
}

/// Fails for a newer release's text. A format that is no number is only a damaged line.
fn check_format(text: &str) -> Result<(), DocumentError> {
    let formats = |text: &str| -> Vec<(document::Entry, u32)> {
        let entries =
            each_line(text).filter_map(|(_, entry)| entry.ok()).filter(|entry| entry.key == "format");
        entries.filter_map(|entry| entry.value.parse().ok().map(|format| (entry, format))).collect()
    };
    let known = formats(&heading()).first().map_or(0, |(_, format)| *format);
    match formats(text).into_iter().find(|(_, format)| *format > known) {
        Some((entry, format)) => Err(entry.error(format!("format {format} needs a newer Fretshift"))),
        None => Ok(()),
    }
}

/// Where a song stands in a file.
#[derive(Clone, Default)]
struct SongLines {
    name: String,
    name_lines: Vec<usize>,
    sound_lines: Vec<usize>,
    /// The lines that give the same song number a second name, and so are skipped.
    rival_lines: Vec<usize>,
}

/// A text's lines by what they mean, with each value as this program spells it.
#[derive(Default)]
struct Lines {
    mappings: Vec<Row>,
    /// The line of each mapping. CC 11 is on Pedal even if no line says so, and is then the last mapping.
    mapping_lines: Vec<usize>,
    songs: Vec<Row>,
    song_lines: Vec<SongLines>,
    /// Every other line that can be read: its index, its key and its text.
    settings: Vec<(usize, String, String)>,
    damaged: Vec<(usize, String)>,
}

impl Lines {
    fn of(file: &TextFile) -> Self {
        let (mut lines, mut all) =
            (Self::default(), FootControl { mappings: Vec::new(), ..FootControl::default() });
        for (index, text, entry) in file.entries() {
            let read = FootControl::parse(text).0;
            let Some(entry) = entry.filter(|_| read.damage.messages.is_empty()) else {
                lines.damaged.push((index, text.to_owned()));
                continue;
            };
            if let Some(row) = last_mapping(&read) {
                lines.mappings.push(row);
                lines.mapping_lines.push(index);
                all.mappings.extend(read.mappings);
            } else if let Some(slot) = read.set_list.0.last() {
                let number = read.set_list.0.len();
                let count = lines.songs.len().max(number);
                lines.songs.resize(count, Row::default());
                lines.song_lines.resize(count, SongLines::default());
                let (row, song) = (&mut lines.songs[number - 1], &mut lines.song_lines[number - 1]);
                if slot.sound.is_some() {
                    row.value = spelling(&read, &format!("sound {number}"));
                    song.sound_lines.push(index);
                } else if song.name.is_empty() {
                    (row.id, song.name) = (slot.name.trim().to_lowercase(), slot.name.clone());
                    song.name_lines.push(index);
                } else {
                    song.rival_lines.push(index);
                    lines.damaged.push((index, text.to_owned()));
                }
            } else {
                lines.settings.push((index, entry.key, text.to_owned()));
            }
        }
        all.keep_expression();
        if all.mappings.len() > lines.mappings.len() {
            all.mappings.drain(..lines.mappings.len());
            lines.mappings.extend(last_mapping(&all));
        }
        lines
    }

    fn settings_text(&self) -> String {
        self.settings.iter().flat_map(|(.., text)| [text, "\n"]).collect()
    }

    fn setting(&self, key: &str) -> Vec<usize> {
        self.settings.iter().filter(|(_, other, _)| other == key).map(|(index, ..)| *index).collect()
    }

    fn damaged_texts(&self) -> HashSet<&str> {
        self.damaged.iter().map(|(_, text)| text.as_str()).collect()
    }
}

/// The value that is written for this key.
fn spelling(control: &FootControl, key: &str) -> Option<String> {
    let (text, key) = (control.text(None), key_of(key));
    let line = each_line(&text).find(|(_, entry)| entry.as_ref().is_ok_and(|entry| entry.key == key));
    line.map(|(line, _)| written_value(line).to_owned())
}

fn last_mapping(control: &FootControl) -> Option<Row> {
    let id = control.mappings.last()?.source.to_string().to_lowercase();
    Some(Row { value: spelling(control, &id), id })
}

/// The order of the lines is that of the list.
fn merge_mappings(base: &Lines, ours: &Lines, theirs: &Lines, file: &mut TextFile) {
    if base.mappings == ours.mappings {
        return;
    }
    let merged = MAPPINGS.merge(&base.mappings, &ours.mappings, &theirs.mappings);
    let first_song = theirs.song_lines.iter().flat_map(|song| &song.name_lines).min();
    // If the file has no mapping, new ones go after its settings, where they part no comment from its line.
    let after_settings = theirs.settings.iter().map(|(index, ..)| index + 1);
    let start = after_settings.filter(|after| first_song.is_none_or(|song| after <= song)).max();
    let mut next = theirs.mapping_lines.first().copied().or(start).unwrap_or(file.end());
    let mut is_kept = vec![false; theirs.mappings.len()];
    for row in merged {
        let our = row.ours.map(|our| &ours.mappings[our]);
        let (id, value) = (our.filter(|_| row.takes_id), our.filter(|_| row.takes_value));
        row.theirs.inspect(|&their| is_kept[their] = true);
        let Some(&index) = row.theirs.and_then(|their| theirs.mapping_lines.get(their)) else {
            let their = row.theirs.map(|their| &theirs.mappings[their]);
            if let (Some(id), Some(Row { value: Some(value), .. })) = (id.or(their), value.or(their)) {
                file.insert(next, entry_line(&id.id, value));
            }
            continue;
        };
        id.inspect(|our| file.set_key(index, &our.id));
        value
            .and_then(|our| our.value.as_ref())
            .inspect(|value| file.set_value(index, value, ValueKind::Plain));
        if row.is_placed {
            let line = file.take(index);
            file.insert(next, line);
        } else {
            next = index + 1;
        }
    }
    for (&index, _) in theirs.mapping_lines.iter().zip(is_kept).filter(|(_, is_kept)| !is_kept) {
        file.remove(index, ValueKind::Plain);
    }
}

/// A song that moves gets a new number, and its lines stay under their comments.
fn merge_songs(
    base: &Lines,
    ours: &Lines,
    theirs: &Lines,
    file: &mut TextFile,
) -> Result<Vec<Merged>, DocumentError> {
    let merged = SONGS.merge(&base.songs, &ours.songs, &theirs.songs);
    if merged.len() > SetList::MOST_SLOTS {
        let most = SetList::MOST_SLOTS;
        return Err(DocumentError::Whole(format!("the set list would have more than {most} presets")));
    }
    let lines = theirs.song_lines.iter().flat_map(|song| song.name_lines.iter().chain(&song.sound_lines));
    let (end, none) = (lines.max().map_or(file.end(), |last| last + 1), SongLines::default());
    for (index, song) in merged.iter().enumerate() {
        let their = song.theirs.map_or(&none, |their| &theirs.song_lines[their]);
        let [name_key, sound_key] = ["preset", "sound"].map(|word| format!("{word} {}", index + 1));
        if song.theirs != Some(index) {
            their.name_lines.iter().chain(&their.rival_lines).for_each(|&line| file.set_key(line, &name_key));
            their.sound_lines.iter().for_each(|&line| file.set_key(line, &sound_key));
        }
        let Some(our) = song.ours else { continue };
        let beside = their.name_lines.iter().chain(&their.sound_lines).max().map_or(end, |line| line + 1);
        let name = Some(&ours.song_lines[our].name).filter(|name| !name.is_empty()).map(|name| quote(name));
        for (is_taken, lines, key, value, kind) in [
            (song.takes_id, &their.name_lines, name_key, &name, ValueKind::Name),
            (song.takes_value, &their.sound_lines, sound_key, &ours.songs[our].value, ValueKind::Plain),
        ] {
            match value {
                _ if !is_taken => (),
                Some(value) if lines.is_empty() => file.insert(beside, entry_line(&key, value)),
                _ => file.set(lines, &key, value.as_deref(), kind),
            }
        }
    }
    for (index, song) in theirs.song_lines.iter().enumerate() {
        if merged.iter().all(|song| song.theirs != Some(index)) {
            song.name_lines.iter().for_each(|&line| file.remove(line, ValueKind::Name));
            song.sound_lines.iter().for_each(|&line| file.remove(line, ValueKind::Plain));
            // With the first name gone these would be read, and would displace the song that now has this number.
            song.rival_lines.iter().for_each(|&line| file.comment_out(line));
        }
    }
    Ok(merged)
}
