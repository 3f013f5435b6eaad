//! Command lines as people type them.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use fretshift_riff::hertz;

use crate::*;

/// With a tenth of a second in each of `a.wav` and `b.wav`.
fn short_takes() -> Folder {
    let folder = Folder::new();
    ["a.wav", "b.wav"].iter().for_each(|name| folder.write(name, &[&sine(220.0, 0.1, RATE)]));
    folder
}

#[test]
fn a_flag_that_does_nothing_gets_a_warning_with_the_reason() {
    let folder = short_takes();
    for (command, flags, warning) in [
        (
            "render",
            "--key E --scale minor",
            "--key and --scale do nothing: Mode is Shift, not Arpeggio, Harmony or Tune",
        ),
        ("render", "--preset bass --sub-1 -3", "--sub-1 does nothing: Mode is Bass, not Octaver"),
        ("render", "--mode harmony --voice-2-level 0", "Voice 2 is Off"),
        ("render", "--mode arpeggio --step-3 5", "Arp Chord is not Custom"),
        (
            "render",
            "--semitones 2 --engine splice --formants 100",
            "--formants does nothing: only the Vocoder",
        ),
        (
            "render",
            "--mode major --spread 50",
            "a.wav: --spread does nothing: the output is mono; add --stereo",
        ),
        ("render", "--semitones 2 --mix 0.5", "Mix is in percent"),
        ("stretch", "--factor 2 --formants", "--formants does nothing: the pitch does not change"),
        ("stretch", "--semitones 2 --cepstral-order 140", "--formants is not given"),
        (
            "stretch",
            "--speed 2 --method overlap-add --window-shape hann --no-phase-lock",
            "--window-shape and --no-phase-lock do",
        ),
        ("stretch", "--window 512", "neither the length nor the pitch changes"),
        ("stretch", "--speed 2 --unlinked", "a.wav: --unlinked does nothing: the input is mono"),
    ] {
        assert_says(&mut folder.command(&format!("{command} a.wav - {flags}")), true, warning);
    }
    folder.run("render a.wav - --preset twin~lead --key E --spread 50 --stereo");
}

#[test]
fn what_stretch_says_does_nothing_changes_no_sample() {
    let (folder, riff) = (Folder::new(), fretshift_riff::riff(RATE));
    folder.write("a.wav", &[&riff[20_000..30_000]]);
    for (flags, idle) in [
        ("--factor 1.5", "--formants --cepstral-order 30 --unlinked"),
        ("--semitones 2", "--cepstral-order 30"),
        ("--factor 1.5 --method overlap-add", "--window-shape sine --no-phase-lock"),
    ] {
        let with = folder.command(&format!("stretch a.wav - {flags} {idle}")).output().unwrap();
        assert!(
            !with.stderr.is_empty() && with.stdout == folder.run(&format!("stretch a.wav - {flags}")),
            "{idle}"
        );
    }
}

#[test]
fn a_stray_word_is_refused_and_makes_no_folder() {
    let folder = short_takes();
    for (words, cause) in [
        ("stretch a.wav new.wav --formants 100", "stray word \"100\": --formants takes no value"),
        ("stretch a.wav b.wav --formants 100 --force", "--formants takes no value"),
        ("stretch a.wav b.wav --unlinked yes", "--unlinked takes no value"),
        ("stretch a.wav --formants 100", "--formants takes no value"),
        ("stretch --formants 100 a.wav out/", "--formants takes no value"),
        ("stretch a.wav b.wav --speed 2 x", "write `--speed \"2 x\"`"),
        ("stretch a.wav new.wav 1.5", "stray word \"1.5\" after the output, new.wav"),
        ("stretch a.wav b.wav 1.5", "stray word \"1.5\""),
        ("stretch a.wav b.wav 75%", "stray word \"75%\""),
        ("stretch a.wav - slow", "stray word \"slow\""),
        ("stretch a.wav b.wav --formants 140", "--formants takes no value"),
        ("render a.wav b.wav --stereo 50%", "the width is --spread"),
        ("render a.wav b.wav --stereo on", "--stereo takes no value"),
        ("render a.wav b.wav --mode harmony --key F sharp", "write `--key \"F sharp\"`"),
        ("render a.wav b.wav --mode harmony --key E minor", "write `--key E --scale minor`"),
        ("render a.wav b.wav --output -3 dB", "write `--output \"-3 dB\"`"),
        ("render a.wav new.wav --semitones 2 down", "write `--semitones \"2 down\"`"),
        ("render a.wav new.wav --preset Bass From Chords", "write `--preset \"Bass From Chords\"`"),
        ("render a.wav b.wav --preset “d standard”", "write `--preset \"D Standard\"`"),
        ("stretch a.wav b.wav --speed 75 %", "write `--speed \"75 %\"`"),
        ("render a.wav new.wav harmony", "for a folder of that name, write harmony/"),
        ("render a.wav b.wav —semitones 2", "two plain hyphens"),
        ("render a.wav b.wav all.mp3", "all.mp3 is none"),
    ] {
        assert_says(&mut folder.command(words), false, cause);
        assert_eq!(folder.names(), ["a.wav", "b.wav"], "{words}");
    }
}

#[test]
fn a_folder_named_on_purpose_is_made_with_or_without_a_slash() {
    for words in [
        "render a.wav b.wav out",
        "render a.wav b.wav 100",
        "render a.wav b.wav --force 2024",
        "render a.wav b.wav --semitones -2 down",
        "render a.wav b.wav --semitones 1 2",
        "render a.wav b.wav --mode minor minor",
        "render a.wav b.wav --preset Bass bass",
        "render a.wav b.wav takes/v1.2",
        "stretch a.wav b.wav --speed 75% 75%",
        "stretch a.wav b.wav --semitones 1 pitch",
        "stretch a.wav b.wav --semitones 1 --formants out",
        "stretch a.wav b.wav --semitones 1 --formants 2024",
        "stretch a.wav b.wav --semitones 1 --formants 100/",
    ] {
        let folder = short_takes();
        folder.run(words);
        assert_eq!(
            fs::read_dir(folder.path(words.rsplit(' ').next().unwrap())).unwrap().count(),
            2,
            "{words}"
        );
    }
    let folder = short_takes();
    assert_says(&mut folder.command("render a.wav b.wav gone.wav out"), false, "cannot read gone.wav");
    assert_eq!(fs::read_dir(folder.path("out")).unwrap().count(), 2);
}

#[test]
fn a_speed_or_a_factor_is_read_as_it_is_written() {
    let folder = short_takes();
    for (flags, frames) in [
        ("--speed 75%", 6400),
        ("--speed 2x", 2400),
        ("--speed “50%”", 9600),
        ("--speed 1,5", 3200),
        ("--speed ×0.25", 19_200),
        ("--speed 90/120", 6400),
        ("--speed 62,5~%", 7680),
        ("--factor 150%", 7200),
        ("--factor 4X", 19_200),
        ("--factor 0,667", 3202),
        ("--factor 2e0", 9600),
    ] {
        folder.run(&format!("stretch a.wav out.wav -f {flags}"));
        assert_eq!(folder.read("out.wav")[0].len(), frames, "{flags}");
    }
    let [share, samples] =
        ["75%", "768"].map(|overlap| format!("stretch a.wav - --speed 2 --window 1024 --overlap {overlap}"));
    assert!(folder.run(&share) == folder.run(&samples));
    for (flags, cause) in [
        ("--speed 75", "the speed must be from 0.25 to 4, not 75; for a percentage, write 75%"),
        ("--speed 0", "the speed must be"),
        ("--speed nan", "the speed must be"),
        ("--speed +50%", "write 150%"),
        ("--speed -25%", "write 75%"),
        ("--speed 2 --factor 2", "cannot be used with"),
    ] {
        assert_says(&mut folder.command(&format!("stretch a.wav - {flags}")), false, cause);
    }
}

#[test]
fn the_words_of_rubber_band_and_sox_get_a_tip_with_their_value() {
    let folder = short_takes();
    for (words, tip) in [
        ("stretch a.wav o.wav --tempo 0.8", "`--speed 0.8`"),
        ("stretch -T 100:120 a.wav o.wav", "`--speed 1.2`"),
        ("stretch a.wav o.wav --tempo 120", "`--speed 120%`, or for 120 bpm `--speed 120/N`"),
        ("stretch a.wav o.wav speed 100c", "`--speed 1.0595`, and add `--semitones 1`"),
        ("stretch a.wav o.wav -3", "a number needs its flag"),
        ("stretch a.wav o.wav --preset Bass", "--preset is a flag of `fretshift render`"),
        ("render a.wav o.wav --window 512", "--window is a flag of `fretshift stretch`"),
        ("stretch -t2 a.wav o.wav", "`--factor 2`"),
        ("stretch --time=1.25 a.wav o.wav", "`--factor 1.25`"),
        ("stretch a.wav o.wav --pitch -3", "`--semitones -3`"),
        ("stretch -f 0.5 a.wav o.wav", "`--semitones -12`"),
        ("stretch -D 30 a.wav o.wav", "the new length over the old"),
        ("stretch a.wav o.wav -F", "`--formants`"),
        ("stretch a.wav o.wav tempo -m 1.1", "`--speed 1.1`"),
        ("stretch a.wav b.wav tempo 1.1", "`--speed 1.1`"),
        ("stretch a.wav o.wav speed 2", "`--speed 2`, and add `--semitones 12`"),
        ("render a.wav o.wav pitch -200", "`--semitones -2`"),
        ("render a.wav o.wav pitch 50", "`--semitones 0.5`"),
        ("render a.wav o.wav --speed 50%", "`fretshift stretch IN OUT --speed 0.5`"),
        ("render a.wav o.wav --tempo 1.5", "`fretshift stretch IN OUT --speed 1.5`"),
        ("a.wav o.wav pitch 300", "`fretshift stretch IN OUT --semitones 3`"),
        ("-t 2 a.wav o.wav", "`fretshift stretch IN OUT --factor 2`"),
        ("pitch a.wav o.wav 200", "only measures"),
        ("--list-presets", "`fretshift presets`"),
    ] {
        assert_says(&mut folder.command(words), false, tip);
        assert_eq!(folder.names(), ["a.wav", "b.wav"], "{words}");
    }
}

#[test]
fn presets_are_listed_by_names_that_load_and_a_mistyped_one_is_offered_the_nearest() {
    let folder = short_takes();
    fs::create_dir(folder.path("presets")).unwrap();
    fs::write(folder.path("presets/lead.preset"), "name = Lead #2\nsemitones = -2").unwrap();
    let list = String::from_utf8(folder.run("presets")).unwrap();
    assert!(list.starts_with("Standard\n") && list.ends_with("\nLead #2\n"), "{list}");
    assert_eq!(list.lines().count(), fretshift_patch::preset::factory().len() + 1);
    folder.run("render a.wav - --preset Lead~#2");
    folder.run("render a.wav - --preset “Organ”");
    for (typed, nearest) in [
        ("D~Standrad", "D Standard"),
        ("12string", "12-String"),
        ("dive", "Dive Bomb"),
        ("drop~d", "D Standard"),
        ("lead2", "Lead #2"),
    ] {
        let words = format!("render a.wav - --preset {typed}");
        assert_says(&mut folder.command(&words), false, &format!("the nearest is \"{nearest}\""));
    }
    assert_says(
        &mut folder.command("render a.wav - --preset Polka"),
        false,
        "\"Polka\"; `fretshift presets` lists",
    );
    fs::write(folder.path("presets/bad.preset"), "mix 50").unwrap();
    assert_says(&mut folder.command("presets"), true, "bad.preset: line 1");
}

#[test]
fn a_presets_fraction_of_a_semitone_is_played_and_its_warnings_are_told() {
    let folder = Folder::new();
    fs::write(folder.path("flat.preset"), "semitones = -1.5").unwrap();
    folder.run("render a.wav out.wav --preset flat.preset");
    assert_pitch(&folder.read("out.wav")[0], RATE, hertz(55.5));
    fs::write(folder.path("odd.preset"), "\nkey = F # minor").unwrap();
    assert_says(&mut folder.command("render a.wav - --preset odd.preset"), true, "odd.preset: line 2: ");
}

#[test]
fn help_names_the_formats() {
    let folder = Folder::new();
    for command in ["", "render ", "stretch ", "pitch "] {
        let help = String::from_utf8(folder.run(&format!("{command}--help"))).unwrap();
        for format in "WAV ADPCM AIFF CAF FLAC MP3 AAC M4A MP4 MOV Vorbis Opus WebM Matroska".split(' ') {
            assert!(help.contains(format), "{command}{format}");
        }
    }
}

#[test]
fn a_window_and_overlap_that_would_take_hours_are_told_before_the_work() {
    let folder = Folder::new();
    folder.write_as("long.wav", spec(48_000, 1, 8), vec![1_i8; 30 * 48_000]);
    let mut command = folder.command("stretch long.wav o.wav --factor 2 --window 262144 --overlap 262143");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let (said, first_line) = std::sync::mpsc::channel();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    std::thread::spawn(move || said.send(lines.next()));
    // The limit only ends a test that has hung.
    let line = first_line.recv_timeout(std::time::Duration::from_secs(20));
    child.kill().unwrap();
    child.wait().unwrap();
    let line = line.unwrap().unwrap().unwrap();
    assert!(line.contains("hours; the usual --overlap is 245760"), "{line}");
    folder.run("stretch a.wav - --factor 2 --window 1024 --overlap 1008");
}
