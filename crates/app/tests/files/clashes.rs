//! No output is an input or another output, however its path is spelt.

use std::collections::BTreeMap;
use std::path::Path;

use crate::*;

/// Every name under a folder, with each file's bytes. Links are not followed.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut all = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, kind) = (entry.path(), entry.file_type().unwrap());
        if kind.is_dir() {
            all.extend(contents(&path));
        }
        all.insert(path.clone(), if kind.is_file() { fs::read(path).unwrap() } else { Vec::new() });
    }
    all
}

/// The command must fail with one line that has these words, and leave the folder as it was.
#[track_caller]
fn assert_refused(folder: &Folder, command: &mut Command, words: &str) {
    let before = contents(&folder.path(""));
    let output = command.output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap().replace('\\', "/");
    assert!(contents(&folder.path("")) == before, "{command:?} wrote something: {said}");
    assert!(said.contains(words) && said.lines().count() == 1, "{command:?}: {said}");
    assert_eq!(output.status.code(), Some(1), "{said}");
}

/// The same for these paths, in both commands that write files, with `--force` and without.
#[track_caller]
fn assert_clash(folder: &Folder, paths: &str, words: &str) {
    for command in ["render", "render --force", "stretch", "stretch --force"] {
        assert_refused(folder, &mut folder.command(&format!("{command} --semitones 2 {paths}")), words);
    }
}

/// Short takes under these names, besides `a.wav`. A file is known by its contents, so any extension will do.
fn folder_with(names: &[&str]) -> Folder {
    let folder = Folder::new();
    for name in names {
        fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        folder.write(name, &[&sine(330.0, 0.05, RATE)]);
    }
    folder
}

#[test]
fn a_batch_that_would_replace_an_input_writes_nothing() {
    let folder = folder_with(&["takes/song.mp3", "takes/song.wav"]);
    assert_clash(
        &folder,
        "a.wav takes/song.mp3 takes/song.wav takes/",
        "takes/song.wav for takes/song.mp3: it is the same file as the input takes/song.wav",
    );
    assert_clash(&folder, "takes/song.wav takes/song.mp3 takes", "2 outputs clash in all");
}

#[test]
fn a_file_is_not_replaced_by_its_own_result_under_any_spelling() {
    let folder = folder_with(&["takes/b.wav"]);
    fs::hard_link(folder.path("a.wav"), folder.path("twin.wav")).unwrap();
    for (output, name) in [
        ("a.wav", "a.wav"),
        ("./a.wav", "./a.wav"),
        ("takes/../a.wav", "takes/../a.wav"),
        (".", "./a.wav"),
        ("not/made/../../", "not/made/../../a.wav"),
        ("twin.wav", "twin.wav"),
    ] {
        let words = format!("cannot write {name}: it is the same file as the input a.wav");
        assert_clash(&folder, &format!("a.wav {output}"), &words);
    }
    let mut by_whole_path = folder.command("render --force a.wav");
    assert_refused(&folder, by_whole_path.arg(folder.path("a.wav")), "the same file as the input a.wav");
}

#[test]
fn two_inputs_do_not_share_an_output() {
    let folder = folder_with(&["a.aiff", "old/a.wav"]);
    for second in ["a.aiff", "old/a.wav", "a.wav"] {
        let words = format!("out/a.wav for {second}: it is the same file as out/a.wav, the output for a.wav");
        assert_clash(&folder, &format!("a.wav {second} out/"), &words);
    }
}

#[test]
fn names_that_some_disks_do_not_tell_apart_clash_on_all() {
    for (one, other) in [
        ("Riff", "riff"),
        ("ÉTUDE", "étude"),
        ("caf\u{E9}", "cafe\u{301}"),
        ("ΟΔΟΣ", "οδοσ"),
        ("οδος", "οδοσ"),
    ] {
        let (first, second) = (format!("{one}.wav"), format!("{other}.aiff"));
        let folder = folder_with(&[&first, &second]);
        let words = format!("out/{other}.wav for {second}: many disks would take it for out/{first}");
        assert_clash(&folder, &format!("{first} {second} out/"), &words);
        assert_clash(&folder, &format!("{first} {other}.wav"), &format!("the input {first}"));
    }
    assert_clash(&folder_with(&["takes/b.WAV"]), "takes/b.WAV takes", "the input takes/b.WAV");
}

#[test]
fn a_file_that_a_flag_reads_is_an_input() {
    let folder = folder_with(&["tune.wav"]);
    let song = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0B\0\x90\x39\x7F\x08\x39\0\0\xFF\x2F\0";
    fs::write(folder.path("tune.mid"), song).unwrap();
    fs::write(folder.path("low"), "semitones = -2").unwrap();
    for name in ["presets", "out"] {
        fs::create_dir(folder.path(name)).unwrap();
    }
    fs::write(folder.path("presets/mine.preset"), "name = Mine\nsemitones = -3").unwrap();
    fs::hard_link(folder.path("tune.mid"), folder.path("out/tune.wav")).unwrap();
    for (words, input) in [
        ("a.wav tune.mid --format wav --mode midi --midi tune.mid", "the input tune.mid"),
        ("a.wav tune.wav out/ --mode midi --midi tune.mid", "the input tune.mid"),
        ("a.wav low --preset ./low", "the input ./low"),
        ("a.wav presets/mine.preset --format wav --preset Mine", "presets/mine.preset, and an input"),
    ] {
        assert_refused(&folder, &mut folder.command(&format!("render --force {words}")), input);
    }
}

#[test]
fn a_redirected_stream_counts_as_its_file() {
    let folder = Folder::new();
    let open = || fs::File::options().read(true).append(true).open(folder.path("a.wav")).unwrap();
    for command in ["render - a.wav --force", "stretch - a.wav --force"] {
        let words = "a.wav: it is the same file as standard input";
        assert_refused(&folder, folder.command(command).stdin(open()), words);
    }
    for command in ["render a.wav -", "stretch a.wav -", "pitch a.wav"] {
        let words = "standard output: it is the same file as the input a.wav";
        assert_refused(&folder, folder.command(command).stdout(open()), words);
    }
}

#[test]
fn files_that_are_only_alike_do_not_clash() {
    let folder = folder_with(&["resume.aiff", "résumé.aiff", "old/a.wav", "Bass"]);
    folder.run("render resume.aiff résumé.aiff .");
    assert_pitch(&folder.read("résumé.wav")[0], RATE, 330.0);
    // A copy has the same bytes, and may have the same time.
    fs::copy(folder.path("a.wav"), folder.path("old/a.wav")).unwrap();
    let modified = fs::metadata(folder.path("a.wav")).unwrap().modified().unwrap();
    fs::File::options().write(true).open(folder.path("old/a.wav")).unwrap().set_modified(modified).unwrap();
    folder.run("render a.wav old --force --semitones 12");
    assert_pitch(&folder.read("old/a.wav")[0], RATE, 440.0);
    // This preset is the factory's, and not the file of that name.
    folder.run("render a.wav Bass --force --preset Bass");
    assert_eq!(folder.read("Bass")[0].len(), 48_000);
}

#[cfg(unix)]
#[test]
fn links_are_followed_even_to_what_is_not_there_yet() {
    let folder = folder_with(&["b.wav", "c.wav", "takes/deep/d.wav", "out/old.wav"]);
    for (link, target) in [
        ("link.wav", "a.wav"),
        ("here", "."),
        ("deep", "takes/deep"),
        ("out/a.wav", "step.wav"),
        ("out/step.wav", "../out/b.wav"),
        ("out/c.wav", "../b.wav"),
        ("later.wav", "new/a.wav"),
        ("loop.wav", "loop.wav"),
    ] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    for (paths, words) in [
        ("a.wav link.wav", "link.wav: it is the same file as the input a.wav"),
        ("link.wav a.wav", "a.wav: it is the same file as the input link.wav"),
        ("a.wav here/", "here/a.wav: it is the same file as the input a.wav"),
        ("a.wav deep/../../a.wav", "it is the same file as the input a.wav"),
        ("c.wav b.wav out/", "out/c.wav for c.wav: it is the same file as the input b.wav"),
        ("a.wav b.wav out/", "out/b.wav for b.wav: it is the same file as out/a.wav, the output for a.wav"),
        ("a.wav later.wav new/", "new/a.wav for a.wav: it is the same file as the input later.wav"),
        ("loop.wav o.wav", "cannot read loop.wav"),
    ] {
        assert_clash(&folder, paths, words);
    }
    // `..` leaves the folder that the link leads to, so this is no input.
    folder.run("render a.wav deep/../a.wav");
    assert!(folder.path("takes/a.wav").is_file());
}

#[cfg(target_os = "linux")]
#[test]
fn names_in_an_old_encoding_are_told_apart() {
    use std::os::unix::ffi::OsStrExt;

    let (folder, names) =
        (Folder::new(), [b"\xE9.wav", b"\xE8.wav"].map(|name| std::ffi::OsStr::from_bytes(name)));
    for name in names {
        fs::copy(folder.path("a.wav"), folder.path("").join(name)).unwrap();
    }
    assert!(folder.command("render").args(names).arg("out/").status().unwrap().success());
    assert_eq!(fs::read_dir(folder.path("out")).unwrap().count(), 2);
}
