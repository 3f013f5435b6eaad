//! `fretshift render`.

use fretshift_patch::control::CONTROLS;
use fretshift_riff::{hertz, riff};
use fretshift_testkit::host::Host;
use fretshift_testkit::measure::{difference_db, level_db};

use crate::*;

#[test]
fn its_samples_are_the_plugins_lined_up_with_the_input() {
    let folder = Folder::new();
    let riff = riff(RATE);
    let (left, right) = (&riff[72_000..120_000], &riff[..48_000]);
    folder.write("in.wav", &[left, right]);
    for values in [
        &[("Semitones", "-2"), ("Fine", "12.3 cents"), ("Mix", "70 %")][..],
        &[
            ("Mode", "Harmony"),
            ("Key", "E"),
            ("Scale", "Harmonic Minor"),
            ("Voice 2", "-4th"),
            ("Spread", "60"),
        ],
        &[("Mode", "Arpeggio"), ("Tempo", "171"), ("Arp Rate", "1/16 dotted"), ("Response", "Studio")],
        &[("Mode", "Bass"), ("Lowest Note", "On"), ("Output", "-3.3 dB"), ("Input", "Right")],
        &[("Mode", "Octaver"), ("Engine", "Splice"), ("Up 1", "-7 dB"), ("Response", "Fast")],
    ] {
        let mut host = Host::load(fretshift_testkit::built_clap()).unwrap();
        host.song = None;
        host.set(values).unwrap();
        host.play_mono(&[0.0]).unwrap();
        host.restart(RATE, (2, 2)).unwrap();
        let latency = host.latency().unwrap();
        let [left, right] = [left, right].map(|side| [side, &vec![0.0; latency]].concat());
        let played = host.play(&[&left, &right]).unwrap();

        let flag = |(name, text): &(&str, &str)| {
            format!(" --{} {}", name.to_lowercase().replace(' ', "-"), text.replace(' ', "~"))
        };
        folder.run(&format!("render in.wav out.wav --force{}", values.iter().map(flag).collect::<String>()));
        for (rendered, played) in folder.read("out.wav").iter().zip(&played) {
            assert!(
                *rendered == played[latency..],
                "{values:?}: {} dB",
                difference_db(rendered, &played[latency..])
            );
        }
    }
}

#[test]
fn every_parameter_is_a_flag_named_after_it_that_takes_the_editors_text() {
    let folder = Folder::new();
    let flag = |control: &fretshift_patch::control::Control| {
        let text = control.text(control.limits().min).replace(' ', "~");
        format!(" --{} {text}", control.name.to_lowercase().replace(' ', "-"))
    };
    let tone = sine(220.0, 1.0, RATE);
    folder.write("a.wav", &[&tone, &tone]);
    let words = format!("render a.wav out.wav{}", CONTROLS.iter().map(flag).collect::<String>());
    assert_says(&mut folder.command(&words), true, "do nothing: Mix is at 0 %");
    assert!((level_db(&folder.read("out.wav")[0]) - level_db(&folder.read("a.wav")[0]) + 24.0).abs() < 0.1);
}

#[test]
fn at_the_defaults_every_bit_comes_through_at_any_rate_and_length() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(4));
    for (spec, frames) in [(spec(1234, 1, 24), 10), (spec(192_000, 3, 32), 1), (spec(8000, 2, 8), 9000)] {
        let samples: Vec<i32> =
            (0..frames * spec.channels).map(|_| random.i32(..) >> (32 - spec.bits_per_sample)).collect();
        folder.write_as("Étude 练习.WAV", spec, samples.clone());
        folder.run(&format!("render Étude~练习.WAV между.FLAC -f --depth {}", spec.bits_per_sample));
        folder.run("render между.FLAC out.wav -f");
        assert_eq!(folder.read_as("out.wav"), (spec, samples));
        folder.run("render между.FLAC out.wav -f --semitones 3 --output -20");
        assert_eq!(folder.read_as::<i32>("out.wav").1.len(), usize::from(frames * spec.channels));
    }
}

#[test]
fn a_preset_is_the_start_and_flags_change_it_by_fractions_too() {
    let folder = Folder::new();
    fs::write(folder.path("mine.preset"), "semitones = 5\noutput = -6 dB").unwrap();
    for (flags, note, gain_db) in
        [("--preset d~standard", 55.0, 0.0), ("--preset mine.preset --semitones -0.5", 56.5, -6.0)]
    {
        folder.run(&format!("render a.wav out.wav -f {flags}"));
        let output = folder.read("out.wav").remove(0);
        assert_pitch(&output, RATE, hertz(note));
        assert!((level_db(&output) + 9.0 - gain_db).abs() < 0.3);
    }
}

#[test]
fn every_channel_is_shifted_and_mono_can_be_spread() {
    let folder = Folder::new();
    let notes = [45.0, 50.0, 55.0, 60.0, 65.0];
    let tones = notes.map(|note| sine(hertz(note), 0.5, RATE));
    folder.write("five.wav", &tones.each_ref().map(Vec::as_slice));
    folder.run("render five.wav out.wav --semitones 7");
    assert_eq!(folder.read("out.wav").len(), 5);
    folder
        .read("out.wav")
        .iter()
        .zip(notes)
        .for_each(|(output, note)| assert_pitch(output, RATE, hertz(note + 7.0)));

    folder.run("render a.wav wide.wav --mode major --spread 100 --root-level off --stereo");
    let wide = folder.read("wide.wav");
    wide.iter().zip([61.0, 64.0]).for_each(|(side, note)| assert_pitch(side, RATE, hertz(note)));
}

#[test]
fn a_rate_below_the_shifters_is_shifted_all_the_same_and_stays_in_line() {
    let folder = Folder::new();
    let tone = sine(110.0, 1.0, 1234.0);
    folder.write_as("slow.wav", spec(1234, 1, 16), tone.iter().map(|sample| (sample * 32_768.0) as i16));
    folder.run("render slow.wav up.wav --semitones 12 --depth float");
    assert_pitch(&folder.read("up.wav")[0], 1234.0, 220.0);
    folder.run("render slow.wav dry.wav --mix 0 --depth float");
    assert!(difference_db(&folder.read("dry.wav")[0][100..1100], &tone[100..]) < -20.0);
}

/// Half a second each of C4 and E4.
const MELODY: &[u8] =
    b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x11\0\x90\x3C\x7F\x60\x3C\0\0\x40\x7F\x60\x40\0\0\xFF\x2F\0";

#[test]
fn one_recorded_note_plays_a_written_tune_or_is_tuned_to_it() {
    let folder = Folder::new();
    fs::write(folder.path("tune.mid"), MELODY).unwrap();
    for mode in ["midi", "tune --tune-speed 0"] {
        folder.run(&format!("render a.wav out.wav -f --midi tune.mid --mode {mode}"));
        let output = folder.read("out.wav").remove(0);
        assert_pitch(&output[6000..23_500], RATE, hertz(60.0));
        assert_pitch(&output[25_000..47_000], RATE, hertz(64.0));
    }
    folder.write("short.wav", &[&sine(220.0, 0.3, RATE)]);
    assert_says(
        &mut folder.command("render short.wav - --mode midi --midi tune.mid"),
        true,
        "before 1 of the MIDI notes",
    );
    assert_says(
        &mut folder.command("render a.wav - --midi tune.mid"),
        false,
        "need --mode tune or --mode midi",
    );
    assert_says(&mut folder.command("render a.wav - --mode midi"), false, "--midi FILE");
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let folder = Folder::new();
    for format in ["wav", "flac"] {
        folder.run(&format!("render a.wav file.{format} --semitones 4 --depth 16"));
        let mut command = folder.command(&format!("render - - --semitones 4 --depth 16 --format {format}"));
        let piped = command.stdin(fs::File::open(folder.path("a.wav")).unwrap()).output().unwrap().stdout;
        assert!(piped == fs::read(folder.path(&format!("file.{format}"))).unwrap());
    }
}

#[test]
fn one_bad_file_does_not_stop_a_batch() {
    let folder = Folder::new();
    fs::write(folder.path("bad.wav"), "words").unwrap();
    folder.run("render a.wav take~1.2.flac --depth 16");
    assert_says(
        &mut folder.command("render a.wav bad.wav take~1.2.flac low --semitones -12"),
        false,
        "bad.wav: this is not",
    );
    folder.run("render low/take~1.2.flac back.wav --depth float");
    ["low/a.wav", "back.wav"].iter().for_each(|name| assert_pitch(&folder.read(name)[0], RATE, 110.0));
    assert_eq!(fs::read_dir(folder.path("low")).unwrap().count(), 2);
}

#[test]
fn clipping_and_a_fall_in_depth_are_told() {
    let folder = Folder::new();
    assert_says(
        &mut folder.command("render a.wav loud.wav --output 9 --depth 16"),
        true,
        "clipped, by up to 3 dB",
    );
    folder.run("render a.wav float.wav --output 9");
    assert_says(&mut folder.command("render a.wav a.flac"), true, "a.flac: dithered to 24 bits");
    folder.write("wild.wav", &[&[0.0, f32::NAN, 16_000.0]]);
    assert_says(&mut folder.command("render wild.wav - --mix 50"), true, "2 samples were NaN or above");
}

#[test]
fn a_tail_lets_echoes_ring_out_and_a_pad_needs_its_length() {
    let folder = Folder::new();
    let echo = "--echo 0 --echo-time 1.5s --echo-feedback 0 --echo-shift +12";
    folder.run(&format!("render a.wav cut.wav {echo}"));
    folder.run(&format!("render a.wav whole.wav {echo} --tail"));
    let (cut, whole) = (folder.read("cut.wav").remove(0), folder.read("whole.wav").remove(0));
    assert!(cut[..] == whole[..48_000] && whole.len() == 48_000 * 43 / 10);
    assert_pitch(&whole[80_000..110_000], RATE, 440.0);

    assert_says(
        &mut folder.command("render a.wav pad.wav --freeze --tail"),
        false,
        "give --tail a number of seconds",
    );
    assert_says(&mut folder.command("render --tail a.wav pad.wav"), false, "put it after the files");
    folder.run("render a.wav pad.wav --freeze --tail 2s");
    assert_pitch(&folder.read("pad.wav")[0][120_000..144_000], RATE, 220.0);
    folder.run("render a.wav padded.wav --tail 0.5");
    assert_eq!(folder.read("padded.wav")[0], [folder.read("a.wav").remove(0), vec![0.0; 24_000]].concat());
}
