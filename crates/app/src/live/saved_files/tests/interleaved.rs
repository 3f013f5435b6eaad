//! Three windows and a text editor make random changes in a random order, and none is lost.

use std::collections::BTreeSet;

use fastrand::Rng;
use fretshift_patch::control::CONTROLS;
use fretshift_patch::foot::Mapping;

use super::*;

/// What has been done. Each song has a name of its own and each mapping a control, by which they are known.
#[derive(Default)]
struct Record {
    added: BTreeSet<String>,
    removed: BTreeSet<String>,
    /// These may outlast a removal by someone else.
    changed: BTreeSet<String>,
    /// Comments and damaged lines.
    typed: Vec<String>,
}

impl Record {
    fn new_song(&mut self) -> String {
        let name = format!("Sång {}", self.added.len());
        self.added.insert(name.clone());
        name
    }

    fn new_control(&mut self) -> &'static Control {
        let is_free = |control: &&Control| control.id != "pedal" && !self.added.contains(control.id);
        let control = CONTROLS.iter().find(is_free).unwrap();
        self.added.insert(control.id.to_owned());
        control
    }

    fn new_text(&mut self, start: &str) -> String {
        self.typed.push(format!("{start} café {}.", self.typed.len()));
        self.typed.last().unwrap().clone()
    }
}

fn id_of(mapping: &Mapping) -> String {
    mapping.target.control().unwrap().id.to_owned()
}

fn rows(window: &Window) -> Vec<String> {
    let mappings = window.controls.foot.get().mappings;
    mappings.iter().map(id_of).filter(|id| id != "pedal").chain(window.songs()).collect()
}

/// Few numbers, so that many rows share one.
fn any_pedal(random: &mut Rng) -> u8 {
    random.u8(4..7)
}

fn play(window: &Window, record: &mut Record, random: &mut Rng) {
    let (link, current) = (&window.controls.foot, window.current_song());
    link.edit(|foot| {
        let (mappings, songs) = (foot.mappings.len(), foot.set_list.0.len());
        let (row, index) = (random.usize(..mappings), random.usize(..songs.max(1)));
        let is_learnt = id_of(&foot.mappings[row]) != "pedal";
        match random.u8(..10) {
            0 | 1 => {
                let target = Target::whole(record.new_control());
                foot.mappings.push(Mapping::new(MidiSource::Controller(any_pedal(random)), target));
            }
            2 | 3 => foot.set_list.0.push(song(&record.new_song(), random.i8(-2..3).into())),
            4 if is_learnt => _ = record.removed.insert(id_of(&foot.mappings.remove(row))),
            5 if songs > 0 => _ = record.removed.insert(foot.set_list.0.remove(index).name),
            6 if songs > 0 => foot.set_list.swap(index, random.usize(..songs)),
            7 => foot.mappings.swap(row, random.usize(..mappings)),
            8 if is_learnt => {
                let mapping = &mut foot.mappings[row];
                let Target::Control(_, ends) = &mut mapping.target else { unreachable!() };
                std::mem::swap(&mut ends.heel, &mut ends.toe);
                record.changed.insert(id_of(mapping));
            }
            _ => foot.channel = random.bool().then(|| random.u8(..16)),
        }
    });
    let songs = window.songs();
    let same_song = songs.iter().position(|name| Some(name) == current.as_ref());
    link.set_song_index(if random.u8(..4) == 0 { random.choice(0..songs.len()) } else { same_song });
}

/// How the editor saves.
struct Style {
    ending: &'static str,
    encode: fn(&str) -> Vec<u8>,
}

fn type_into(folder: &Folder, style: &Style, record: &mut Record, random: &mut Rng) {
    let text = folder.read(FOOT);
    let mut lines: Vec<String> =
        text.trim_start_matches('\u{feff}').split_terminator(style.ending).map(str::to_owned).collect();
    let (gap, line) = (random.usize(..=lines.len()), random.usize(..lines.len()));
    match random.u8(..6) {
        0 => lines.insert(gap, record.new_text("#")),
        1 => lines.insert(gap, record.new_text("cc 9 =")),
        2 if !lines[line].ends_with('=') => lines[line] += &record.new_text("  #"),
        3 => lines
            .insert(gap, format!("  CC-{}: {}", any_pedal(random), record.new_control().id.to_uppercase())),
        4 => lines.insert(gap, format!("Preset {} = {}", folder.open().songs().len() + 1, record.new_song())),
        _ => lines.insert(gap, String::new()),
    }
    folder.write(FOOT, (style.encode)(&(lines.join(style.ending) + style.ending)));
}

fn save_and_check(window: &mut Window, folder: &Folder, record: &Record) {
    let is_alone = window.files.foot.text() == folder.read(FOOT);
    let (before, current) = (window.controls.foot.get(), window.current_song());
    window.save();
    let after = window.controls.foot.get();
    assert!(window.troubled_files().is_empty() && window.controls.foot.is_tuning());
    assert!(window.current_song() == current || current.is_some_and(|name| record.removed.contains(&name)));
    if is_alone {
        assert_eq!(
            (before.mappings, before.set_list, before.channel),
            (after.mappings, after.set_list, after.channel)
        );
    }
}

/// `FRETSHIFT_FUZZ_ROUNDS` makes it longer.
#[test]
fn no_change_and_no_comment_is_lost_and_all_windows_come_to_agree() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for seed in 0..fretshift_testkit::fuzz::rounds(12) {
        println!("seed {seed}");
        let (mut random, mut record, folder) =
            (Rng::with_seed(seed as u64), Record::default(), Folder::with(&[]));
        let style = Style { ending: ["\n", "\r\n", "\r"][seed % 3], encode: encodings[seed % 4] };
        folder.write(FOOT, (style.encode)(&(record.new_text("#") + style.ending)));
        let mut windows = [(); 3].map(|()| folder.open());
        windows.iter().for_each(|window| window.controls.foot.set_tuning(true));
        for _ in 0..70 {
            let window = &mut windows[random.usize(..3)];
            match random.u8(..10) {
                0..5 => play(window, &mut record, &mut random),
                5..8 => save_and_check(window, &folder, &record),
                _ => type_into(&folder, &style, &mut record, &mut random),
            }
        }
        (0..9).for_each(|turn| save_and_check(&mut windows[turn % 3], &folder, &record));

        let (later, text) = (folder.open(), folder.read(FOOT));
        let rows = rows(&later);
        for name in &record.added {
            let count = rows.iter().filter(|row| *row == name).count();
            let is_either = record.removed.contains(name) && record.changed.contains(name);
            let wanted = usize::from(!record.removed.contains(name));
            assert!(count == wanted || (is_either && count == 1), "{count} of {name}:\n{text}");
        }
        assert!(rows.iter().all(|row| record.added.contains(row)), "{rows:?}");
        record.typed.iter().for_each(|typed| assert!(text.contains(typed.trim()), "{typed}:\n{text}"));
        windows.iter().for_each(|window| assert_eq!(window.controls.foot.get(), later.controls.foot.get()));
        assert!(!text.replace(style.ending, "").contains(['\r', '\n']));
        assert_eq!(fs::read(folder.path(FOOT)).unwrap(), (style.encode)(text.trim_start_matches('\u{feff}')));
    }
}
