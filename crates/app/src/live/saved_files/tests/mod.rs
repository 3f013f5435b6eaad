//! Windows and a text editor at work on one folder.

mod interleaved;

use std::fs;

use fretshift_patch::control::Control;
use fretshift_patch::foot::{Action, Damage, Ends, FootControl, MidiSource, SetListSlot, Target};
use tempfile::TempDir;

use super::*;

const SETUP: &str = "app-setup.txt";
const SOUND: &str = "app-sound.preset";
const FOOT: &str = "app-foot-control.txt";

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        read_text(&self.path(name)).unwrap().unwrap_or_default()
    }

    fn open(&self) -> Window {
        let (files, Restored { setup, controls, .. }) = SavedFiles::open(Some(self.0.path()));
        Window { files, setup, controls }
    }
}

/// All of a window that has to do with files.
struct Window {
    files: SavedFiles,
    setup: Setup,
    controls: Arc<Controls>,
}

impl Window {
    fn save(&mut self) {
        self.files.save(&self.setup, &self.controls, Duration::ZERO);
    }

    /// Long enough to take up a changed file.
    fn wait(&mut self) {
        self.save();
        self.save();
    }

    fn edit(&mut self, change: impl FnOnce(&mut FootControl)) {
        self.controls.foot.edit(change);
        self.save();
    }

    fn set(&self, id: &str, text: &str) {
        let (control, mut patch) = (Control::of(id), self.controls.patch());
        control.set(&mut patch, control.read(text).unwrap());
        self.controls.change(self.controls.patch(), patch);
    }

    fn songs(&self) -> Vec<String> {
        self.controls.foot.get().set_list.0.into_iter().map(|slot| slot.name).collect()
    }

    fn current_song(&self) -> Option<String> {
        self.songs().get(self.controls.foot.song_index()?).cloned()
    }

    fn troubled_files(&self) -> Vec<&str> {
        self.files.problems().into_iter().map(|(name, _)| name).collect()
    }
}

fn song(name: &str, semitones: f32) -> SetListSlot {
    let mut sound = Patch::default();
    sound.settings.semitones = semitones;
    SetListSlot { name: name.to_owned(), sound: Some(sound.snapped()) }
}

fn learn_tuner(foot: &mut FootControl) {
    foot.learn(MidiSource::Note(36), Target::Action(Action::Tuner));
}

#[test]
fn a_program_change_changes_only_the_current_line_and_erases_nothing_that_was_typed_or_learnt() {
    let typed = "# Friday\r\nPreset 1: Mine   # opener\r\nsound 1 = mix: 40\r\n\r\npreset 2 = Yours\r\nCURRENT=1 # now\r\n";
    let folder = Folder::with(&[(FOOT, typed)]);
    let (mut first, mut second) = (folder.open(), folder.open());
    second.edit(learn_tuner);
    let shared = folder.read(FOOT) + "CC 64=Footswitch\r\ncc 65 = wa";
    assert!(shared.starts_with(typed) && shared.contains("note 36 = tuner, toggle\r\n"), "{shared}");
    folder.write(FOOT, &shared);
    first.controls.foot.set_song_index(Some(1));
    first.save();
    assert_eq!(folder.read(FOOT), shared.replace("CURRENT=1", "CURRENT=2"));
    assert!(first.controls.foot.get().moves(Control::of("footswitch")));
    assert!(first.files.messages()[0].contains("there is no control called \"wa\""));
}

#[test]
fn two_windows_each_add_a_third_song_and_each_stays_on_its_own() {
    let folder = Folder::with(&[(FOOT, "preset 1 = A\npreset 2 = B")]);
    let mut windows = [folder.open(), folder.open()];
    for (window, song) in windows.iter_mut().zip([song("C", 3.0), song("D", 4.0)]) {
        window.controls.foot.set_song_index(Some(2));
        window.edit(|foot| foot.set_list.0.push(song));
    }
    windows[0].wait();
    assert_eq!(windows.each_ref().map(|window| window.current_song().unwrap()), ["C", "D"]);
    let later = folder.open();
    assert_eq!(later.controls.foot.get().set_list.0[2..], [song("C", 3.0), song("D", 4.0)]);
    assert_eq!((windows[0].songs(), later.current_song().unwrap()), (later.songs(), "D".to_owned()));
}

#[test]
fn songs_that_move_go_or_are_renamed_keep_their_comments() {
    let typed = "# slow\npreset 1 = A # first\n# fast\nPreset-2 = Lead #2  # capo\npreset 3 = “C” # encore\npreset 3 = X\npreset 4 = A # again\n";
    let folder = Folder::with(&[(FOOT, typed)]);
    let mut window = folder.open();
    window.edit(|foot| foot.set_list.swap(0, 1));
    window.edit(|foot| foot.set_list.remove(1));
    window.edit(|foot| foot.set_list.rename("Lead #2", "Solo"));
    window.edit(|foot| foot.set_list.remove(1));
    assert_eq!(
        folder.read(FOOT),
        "# slow\n# first\n# fast\nPreset-1 = \"Solo\"  # capo\n# encore\n# preset 2 = X\npreset 2 = A # again\n"
    );
}

#[test]
fn two_rows_for_one_pedal_are_changed_apart_and_the_same_row_is_not_learnt_twice() {
    let folder = Folder::with(&[(FOOT, "cc 11 = nothing\nCC 4 = Mix # left\nCC 4 = Pedal # also left\n")]);
    let (mut first, mut second) = (folder.open(), folder.open());
    first.edit(|foot| foot.mappings[1].source = MidiSource::Controller(7));
    first.edit(learn_tuner);
    second.controls.foot.edit(learn_tuner);
    second.controls.foot.edit(|foot| {
        foot.mappings[1].target = Target::Control(Control::of("mix"), Ends { heel: 5.0, toe: 50.0 })
    });
    second.edit(|foot| foot.forget(2));
    assert_eq!(
        folder.read(FOOT),
        "cc 11 = nothing\nCC 7 = mix, 5 %, 50 %, sweep # left\n# also left\nnote 36 = tuner, toggle\n"
    );
}

#[test]
fn a_window_takes_up_a_finished_edit_and_keeps_its_song_its_tuner_and_its_sound() {
    let folder = Folder::with(&[(FOOT, "preset 1 = Bass\npreset 2 = Shimmer\ncurrent = 2")]);
    let mut window = folder.open();
    window.controls.foot.set_tuning(true);
    let typed = "preset 1 = Shimmer\npreset 2 = Bass\npreset 3 = Baritone\ncurrent = 3";
    for text in ["", &typed[..14], typed] {
        folder.write(FOOT, text);
        window.save();
        assert_eq!(window.songs(), ["Bass", "Shimmer"]);
    }
    window.wait();
    assert_eq!((window.songs().len(), window.current_song().unwrap()), (3, "Shimmer".to_owned()));
    assert!(window.controls.foot.is_tuning() && window.controls.patch() == Patch::default());
    assert!(window.controls.foot.get().set_list.sound(2).is_some());
    assert_eq!(folder.read(FOOT), typed);
}

#[test]
fn a_stale_copy_is_renewed_with_the_next_change_and_not_before() {
    let typed = "preset 1 = Standard\nsound 1 = mix: 5 # copy\npreset 2 = D Standard\n";
    let folder = Folder::with(&[(FOOT, typed)]);
    let mut window = folder.open();
    window.wait();
    assert_eq!(folder.read(FOOT), typed);
    window.edit(|foot| foot.channel = Some(2));
    assert_eq!(
        folder.read(FOOT),
        "preset 1 = Standard\nsound 1 = \"\" # copy\npreset 2 = D Standard\nsound 2 = semitones: -2 st\nchannel = 3\n"
    );
    assert!(folder.open().files.messages().is_empty());
}

#[test]
fn discarding_damage_takes_only_the_lines_that_the_window_showed() {
    let folder = Folder::with(&[(FOOT, "cc 5 = wah\n")]);
    let mut window = folder.open();
    folder.write(FOOT, "cc 5 = wah\ncc 6 = fuzz\n");
    window.edit(|foot| foot.damage = Damage::default());
    assert_eq!(folder.read(FOOT), "cc 6 = fuzz\n");
}

#[test]
fn the_setup_and_the_sound_get_each_windows_changes_and_keep_what_was_typed() {
    let folder = Folder::with(&[
        (SETUP, "; mine\nBuffer: 64 # crackles at 32\nwasapi = shared  # for videos\n"),
        (SOUND, "Voice 1 Level = -3\t# quiet\nkey = F #\nmix=1\n"),
    ]);
    let (mut first, mut second) = (folder.open(), folder.open());
    (first.setup.buffer_frames, first.setup.wasapi) = (256, crate::live::setup::Wasapi::Exclusive);
    first.set("voice_1_level", "-6");
    second.setup.channel = 2;
    second.set("key", "G");
    first.save();
    second.save();
    assert_eq!(folder.read(SETUP), "; mine\nBuffer: 256 # crackles at 32\n# for videos\nchannel = 2\n");
    assert_eq!(folder.read(SOUND), "Voice 1 Level = -6 dB\t# quiet\nkey = G\nmix=1\n");
}

fn change_all(window: &mut Window) {
    window.setup.channel = 2;
    window.set("mix", "40");
    window.edit(learn_tuner);
}

#[track_caller]
fn assert_has_all_changes(folder: &Folder) {
    let later = folder.open();
    assert_eq!((later.setup.channel, later.controls.patch().settings.mix_percent), (2, 40.0));
    assert!(later.controls.foot.get().mappings.iter().any(|mapping| mapping.source == MidiSource::Note(36)));
}

#[test]
fn files_that_are_damaged_or_newer_are_all_named_and_left_and_get_the_changes_once_they_are_mended() {
    let broken_utf16 = "m\0\n";
    for (texts, is_from_the_start) in [
        (["format = 2"; 3], false),
        (["format = 2"; 3], true),
        (["buffer = ", "mix = \"4", broken_utf16], false),
        (["colour = red", "", broken_utf16], true),
    ] {
        let files = [0, 1, 2].map(|index| ([SETUP, SOUND, FOOT][index], texts[index]));
        let folder = Folder::with(if is_from_the_start { &files } else { &[] });
        let mut window = folder.open();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        change_all(&mut window);
        window.wait();
        assert_eq!(window.troubled_files(), [SETUP, SOUND, FOOT]);
        assert_eq!(files.map(|(name, _)| fs::read_to_string(folder.path(name)).unwrap()), texts);

        folder.write(SETUP, "buffer = 64");
        fs::remove_file(folder.path(SOUND)).unwrap();
        folder.write(FOOT, "preset 1 = Bass");
        window.save();
        assert!(window.files.messages().is_empty() && window.songs() == ["Bass"]);
        assert_has_all_changes(&folder);
        assert_eq!(folder.open().setup.buffer_frames, 64);
    }
}

#[test]
fn a_deleted_file_changes_nothing_and_is_written_whole_at_the_next_change() {
    let folder = Folder::with(&[(FOOT, "preset 1 = Bass")]);
    let mut window = folder.open();
    fs::remove_file(folder.path(FOOT)).unwrap();
    window.wait();
    assert!(window.songs() == ["Bass"] && !folder.path(FOOT).exists());
    window.edit(learn_tuner);
    assert_eq!(folder.open().controls.foot.get(), window.controls.foot.get());
}

#[test]
fn a_set_list_that_two_windows_overfill_is_not_cut() {
    let folder = Folder::with(&[(FOOT, "preset 127 = Bass")]);
    let (mut first, mut second) = (folder.open(), folder.open());
    first.edit(|foot| foot.set_list.0.push(song("C", 3.0)));
    second.edit(|foot| foot.set_list.0.push(song("D", 4.0)));
    assert!(second.files.problems()[0].1.contains("more than 128 presets"));
    assert_eq!([&folder.open().songs()[127], &second.songs()[127]], ["C", "D"]);
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_even_if_its_file_has_gone() {
    let folder = Folder::with(&[("band.txt", "# ours\n")]);
    let links = [(FOOT, "band.txt"), (SETUP, "gone.txt")];
    links.iter().for_each(|(link, file)| std::os::unix::fs::symlink(file, folder.path(link)).unwrap());
    change_all(&mut folder.open());
    assert!(links.iter().all(|(link, _)| folder.path(link).is_symlink()));
    assert!(folder.read("band.txt").starts_with("# ours\n"));
    assert_has_all_changes(&folder);
}

#[test]
fn a_save_that_is_held_up_is_told_of_and_made_later() {
    let folder = Folder::with(&[]);
    let (mut window, lock) = (folder.open(), SaveLock::take(folder.0.path(), Duration::ZERO).unwrap());
    change_all(&mut window);
    assert!(window.troubled_files().is_empty() && !folder.path(FOOT).exists());
    window.wait();
    assert_eq!(window.troubled_files(), [SETUP, SOUND, FOOT]);
    drop(lock);
    window.save();
    assert!(window.troubled_files().is_empty());
    assert_has_all_changes(&folder);
}

#[test]
fn what_an_editor_writes_during_a_save_is_not_replaced() {
    let folder = Folder::with(&[(FOOT, "old")]);
    let saved = SaveLock::take(folder.0.path(), Duration::ZERO).unwrap().update(&folder.path(FOOT), |_| {
        folder.write(FOOT, "typed");
        Ok("merged".into())
    });
    assert!(matches!(saved, Err(DocumentError::Busy)) && folder.read(FOOT) == "typed");
}

#[test]
fn windows_that_save_at_the_same_instant_lose_no_song() {
    let folder = Folder::with(&[]);
    std::thread::scope(|scope| {
        for letter in ["A", "B", "C"] {
            let mut window = folder.open();
            scope.spawn(move || {
                for number in 0..15 {
                    window
                        .controls
                        .foot
                        .edit(|foot| foot.set_list.0.push(song(&format!("{letter}{number}"), 0.0)));
                    window.files.save(&window.setup, &window.controls, Duration::from_secs(60));
                }
            });
        }
    });
    assert_eq!(folder.open().songs().len(), 45);
}
