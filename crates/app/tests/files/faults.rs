//! Bad input, full disks, interruptions and long files.

use crate::*;

#[test]
fn every_fault_gets_one_line_with_its_file_or_flag_and_leaves_nothing() {
    let folder = Folder::new();
    fs::write(folder.path("empty.wav"), "").unwrap();
    fs::write(folder.path("cut.wav"), &fs::read(folder.path("a.wav")).unwrap()[..90_000]).unwrap();
    folder.write_as("nine.wav", spec(8000, 9, 16), [0; 9]);
    let before = folder.names();
    for (words, cause) in [
        ("render empty.wav o.wav", "empty.wav: the file is empty"),
        ("stretch cut.wav o.wav --factor 2", "cut.wav: the file is cut off"),
        ("pitch empty.wav", "empty.wav: the file is empty"),
        ("render gone.wav o.wav", "cannot read gone.wav: "),
        ("render . o.wav", "this is a folder"),
        ("render a.wav", "name an output"),
        ("render a.wav nowhere/o.wav", "cannot write nowhere/o.wav: "),
        ("render a.wav o.mp3", "o.mp3: only .wav and .flac"),
        ("render a.wav o.wav --format flac", "does not fit --format flac"),
        ("render a.wav o.flac --depth float", "o.flac: FLAC cannot hold floating"),
        ("render nine.wav o.flac", "8 channels at most"),
        ("render a.wav nine.wav cut.wav --force", "need a folder to go to, and cut.wav is none"),
        ("render a.wav o.wav --semitones 25", "--semitones: Semitones takes -24 st to +24 st, not \"25\""),
        ("render a.wav o.wav --mode polka", "--mode: Mode takes Shift, Octaver"),
        ("render a.wav o.wav --semitone 2", "'--semitones'"),
        ("render a.wav o.wav --depth 20", "--depth"),
        ("render a.wav o.wav --preset Polka", "no preset called \"Polka\""),
        ("render a.wav o.wav --mode tune --midi a.wav", "a.wav: this is not a MIDI file"),
        ("stretch a.wav nine.wav out/ --factor 5", "factor must be from 0.25 to 4, not 5"),
        ("stretch a.wav o.wav --factor slow", "--factor"),
        ("stretch a.wav o.wav --overlap 768", "--window"),
    ] {
        assert_says(&mut folder.command(words), false, cause);
        assert_eq!(folder.names(), before, "{words}");
    }
}

#[test]
fn an_output_is_replaced_only_with_force() {
    let folder = Folder::new();
    folder.run("render a.wav b.wav");
    assert_says(
        &mut folder.command("render a.wav b.wav --semitones 12"),
        false,
        "b.wav: it already exists; add --force",
    );
    assert_pitch(&folder.read("b.wav")[0], RATE, 220.0);
    folder.run("render a.wav b.wav --semitones 12 --force");
    assert_pitch(&folder.read("b.wav")[0], RATE, 440.0);
}

#[cfg(target_os = "linux")]
mod linux {
    use std::io::{Read, Write};
    use std::os::unix::fs::PermissionsExt;
    use std::process::Stdio;

    use fretshift_testkit::screen::{Running, wait_until};

    use crate::*;

    /// A line for the shell, in which `fretshift` is the program.
    fn shell(folder: &Folder, line: &str) -> Command {
        let programs = std::path::Path::new(env!("CARGO_BIN_EXE_fretshift")).parent().unwrap();
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).current_dir(folder.path(""));
        shell.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
        shell
    }

    /// Starts a command on a pipe, and sends it the header of an endless 16-bit stereo recording at 8 kHz.
    fn start_on_pipe(folder: &Folder, words: &str) -> Running {
        let mut command = folder.command(words);
        let mut running = Running(command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
        running
            .0
            .stdin
            .as_ref()
            .unwrap()
            .write_all(&spec(8000, 2, 16).into_header_for_infinite_file())
            .unwrap();
        send(&mut running, 1);
        running
    }

    fn send(running: &mut Running, seconds: usize) {
        let second: Vec<u8> = sine(110.0, 2.0, 8000.0)
            .iter()
            .flat_map(|sample| ((sample * 9e3) as i16).to_le_bytes())
            .collect();
        (0..seconds).for_each(|_| running.0.stdin.as_mut().unwrap().write_all(&second).unwrap());
    }

    #[test]
    fn a_full_disk_is_told_and_the_old_file_kept() {
        let folder = Folder::new();
        assert_says(
            &mut shell(&folder, "fretshift render a.wav - > /dev/full"),
            false,
            "standard output: No space left",
        );
        assert_says(
            &mut shell(&folder, "fretshift pitch a.wav > /dev/full"),
            false,
            "standard output: No space left",
        );
        for name in ["old.flac", "old.wav"] {
            fs::write(folder.path(name), "old").unwrap();
            let line = format!("ulimit -f 16; fretshift render a.wav {name} --depth 24 --force");
            assert_says(&mut shell(&folder, &line), false, &format!("cannot write {name}: File too large"));
            assert_eq!(fs::read_to_string(folder.path(name)).unwrap(), "old");
        }
        assert_eq!(folder.names(), ["a.wav", "old.flac", "old.wav"]);
    }

    #[test]
    fn an_interrupted_run_leaves_nothing() {
        let folder = Folder::new();
        let mut running = start_on_pipe(&folder, "render - out.wav --semitones 1");
        wait_until("it writes", || folder.names().len() == 2).unwrap();
        let _open = running.0.stdin.take();
        running.interrupt();
        assert!(!running.0.wait().unwrap().success());
        assert_eq!(folder.names(), ["a.wav"]);
    }

    #[test]
    fn a_hang_up_ends_a_job_unless_it_runs_under_nohup() {
        for (trap, names) in [("", &["a.wav"][..]), ("nohup", &["a.wav", "out.wav"])] {
            let folder = Folder::new();
            // The tests may themselves run under nohup.
            let line =
                format!("exec env --default-signal=HUP {trap} fretshift render - out.wav --semitones 1");
            let mut command = shell(&folder, &line);
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
            let mut running = Running(command.spawn().unwrap());
            let header = spec(8000, 2, 16).into_header_for_infinite_file();
            running.0.stdin.as_ref().unwrap().write_all(&header).unwrap();
            send(&mut running, 1);
            wait_until("it writes", || folder.names().len() == 2).unwrap();
            assert!(shell(&folder, &format!("kill -HUP {}", running.0.id())).status().unwrap().success());
            if trap.is_empty() {
                wait_until("it ends", || running.0.try_wait().unwrap().is_some()).unwrap();
            } else {
                send(&mut running, 5);
            }
            assert_eq!(running.0.wait().unwrap().success(), !trap.is_empty());
            assert_eq!(folder.names(), names);
        }
    }

    #[test]
    fn a_replaced_file_keeps_its_permissions_and_a_link_stays_a_link() {
        let folder = Folder::new();
        let mode = |name: &str| fs::metadata(folder.path(name)).unwrap().permissions().mode();
        folder.run("render a.wav new.wav");
        assert_eq!(mode("new.wav"), mode("a.wav"));
        fs::set_permissions(folder.path("new.wav"), fs::Permissions::from_mode(0o640)).unwrap();
        std::os::unix::fs::symlink("new.wav", folder.path("link.wav")).unwrap();
        folder.run("render a.wav link.wav --semitones 12 --force");
        assert!(folder.path("link.wav").is_symlink() && mode("new.wav") & 0o777 == 0o640);
        assert_pitch(&folder.read("new.wav")[0], RATE, 440.0);
    }

    #[test]
    fn a_long_file_takes_the_memory_of_a_short_one() {
        let folder = Folder::new();
        for words in [
            "render - o.flac -f --engine splice --semitones 2",
            "stretch - o.wav -f --factor 0.5 --semitones 1",
        ] {
            let mut running = start_on_pipe(&folder, words);
            let [short, long] = [10, 200].map(|seconds| {
                send(&mut running, seconds);
                fretshift_testkit::allocations::peak_memory_kb(running.0.id())
            });
            assert!(long < short + 2000 && long < 100_000, "{words}: {short} and then {long} kB");
            drop(running.0.stdin.take());
            let mut said = String::new();
            running.0.stderr.take().unwrap().read_to_string(&mut said).unwrap();
            assert!(running.0.wait().unwrap().success(), "{said}");
        }
    }

    #[test]
    fn a_long_job_shows_its_progress_on_a_terminal_only() {
        let folder = Folder::new();
        // The pause comes after more than a pipe holds, so the program has started by then.
        let slow = "(head -c 150000 a.wav; sleep 0.7; tail -c +150001 a.wav) | fretshift render - o.wav -f";
        let on_terminal =
            shell(&folder, &format!("TERM=xterm script -qec '{slow}' /dev/null")).output().unwrap();
        assert!(String::from_utf8_lossy(&on_terminal.stdout).contains(" %, "), "{on_terminal:?}");
        assert_eq!(shell(&folder, slow).output().unwrap().stderr, b"");
    }
}
