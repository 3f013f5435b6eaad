//! Preset files, and the factory's sounds.

use std::fs;
use std::path::Path;

use fretshift_dsp::Layout;
use fretshift_patch::control::{CONTROLS, Control, Patch};
use fretshift_patch::document::{self, Existing};
use fretshift_patch::preset::{Library, Preset, factory};
use fretshift_patch::processor::PatchProcessor;
use fretshift_testkit::measure::level_db;
use proptest::prelude::*;

fn patch(values: &[(&str, &str)]) -> Patch {
    let mut patch = Patch::default();
    values.iter().for_each(|(id, text)| Control::of(id).set(&mut patch, Control::of(id).read(text).unwrap()));
    patch
}

fn read(bytes: &[u8]) -> Result<Preset, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("By Hand.preset"), bytes).unwrap();
    Preset::read(&folder.path().join("By Hand.preset")).map_err(|error| error.to_string())
}

#[test]
fn factory_presets_are_all_different_and_as_loud_as_the_dry_guitar() {
    let (riff, presets) = (fretshift_riff::riff(48_000.0), factory());
    let mut errors = Vec::new();
    for preset in &presets {
        let (patch, mut audio) = (preset.applied_to(&Patch::default()), riff.clone());
        assert_eq!(
            presets.iter().filter(|other| other.name == preset.name || other.matches(&patch)).count(),
            1
        );
        PatchProcessor::new(48_000.0, Layout::Mono, &patch).unwrap().process(&mut [&mut audio]);
        errors.push((&preset.name, level_db(&audio) - level_db(&riff)));
    }
    errors.retain(|(_, error)| error.abs() > 1.0);
    assert!(presets.len() >= 20 && errors.is_empty(), "{errors:.1?}");
}

#[test]
fn a_preset_of_format_1_opens_whole() {
    let sample = include_str!("../../../../tests/samples/format-1.preset");
    let preset = Preset::parse(sample).unwrap();
    assert_eq!(preset.name, "Ölberg \"Solo\" #2");
    let written = preset.text();
    sample.lines().skip(2).for_each(|line| assert!(written.lines().any(|other| other == line), "{line}"));
    let applied = preset.applied_to(&Patch::default());
    assert_eq!(
        (applied.settings.semitones, applied.settings.step_semitones[15], applied.settings.reference_hz),
        (-2.0, 8.0, 432.0)
    );
}

#[test]
fn a_file_edited_by_hand_loads() {
    let text = "Mode = harmony\n\n; a note\n  KEY=f#   # for the bridge\nVoice 1 Level: −4,5 dB\nroot-level = \"-inf\"\n";
    let wanted =
        patch(&[("mode", "Harmony"), ("key", "F#"), ("voice_1_level", "-4.5"), ("root_level", "Off")]);
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for bytes in [
        text.into(),
        text.replace('\n', "\r").into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ] {
        let preset = read(&bytes).unwrap();
        assert_eq!((preset.name.as_str(), preset.applied_to(&patch(&[("mix", "5")]))), ("By Hand", wanted));
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (bytes, message) in [
        (&b"mode = Shift\r\nsemitone = 2"[..], "line 2: there is no control called \"semitone\""),
        (b"\n\nsemitones = 99", "line 3: Semitones takes -24 st to +24 st, not \"99\""),
        (b"mix 50", "line 1: expected a name, = and a value"),
        (b"mix = 5\nMIX = 6", "line 2: mix is already set on line 1"),
        (b"m\0\n\0\0\xd8", "line 2: the text is not Unicode; save the file as UTF-8"),
        (b"name = \"open", "line 1: the quotes do not match"),
        (b"[sounds]\nformat = 2", "line 2: format 2 needs a newer Fretshift"),
        (b"", "there is no preset in the file"),
    ] {
        assert!(read(bytes).unwrap_err().starts_with(message), "{message}");
    }
}

#[test]
fn a_damaged_or_newer_file_is_never_overwritten() {
    for text in ["format = 2\nname = Lead", "name = Lead\nmix = ?"] {
        let folder = tempfile::tempdir().unwrap();
        let (library, path) = (Library::new(Some(folder.path())), folder.path().join("presets/lead.preset"));
        document::write(&path, text, Existing::Keep).unwrap();
        library.save(&Preset::of("Lead", &Patch::default()), Existing::Replace).unwrap();
        assert!(library.rename(&path, "Other").is_err());
        assert_eq!(fs::read_to_string(path).unwrap(), text);
        assert_eq!((library.list().presets.len(), library.list().faults.len()), (1, 1));
    }
}

#[test]
fn a_name_in_use_is_not_taken_without_asking() {
    let folder = tempfile::tempdir().unwrap();
    let library = Library::new(Some(folder.path()));
    for (name, mix) in [("a/b", "1"), ("a:b", "2")] {
        library.save(&Preset::of(name, &patch(&[("mix", mix)])), Existing::Keep).unwrap();
    }
    assert!(library.save(&Preset::of("A/B", &Patch::default()), Existing::Keep).is_err());
    assert!(library.rename(&library.list().presets[0].0, "a:b").is_err());
    assert!(library.find(Path::new("a/b")).unwrap().matches(&patch(&[("mix", "1")])));
    assert!(library.find(Path::new("A:B")).unwrap().matches(&patch(&[("mix", "2")])));
}

#[cfg(unix)]
#[test]
fn saving_over_a_linked_preset_keeps_the_link_and_who_may_read_it() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [band, link] = ["band.preset", "presets/link.preset"].map(|name| folder.path().join(name));
    fs::write(&band, "name = Band").unwrap();
    fs::set_permissions(&band, fs::Permissions::from_mode(0o664)).unwrap();
    fs::create_dir(link.parent().unwrap()).unwrap();
    symlink(&band, &link).unwrap();

    let sound = patch(&[("mix", "40")]);
    Library::new(Some(folder.path())).save(&Preset::of("Band", &sound), Existing::Replace).unwrap();
    assert!(link.is_symlink() && Preset::read(&band).unwrap().matches(&sound));
    assert_eq!(fs::metadata(&band).unwrap().permissions().mode() & 0o777, 0o664);
}

#[test]
fn saving_over_a_preset_and_renaming_it_keep_its_comments_its_spellings_and_its_encoding() {
    let typed = "# Pour l'été\r\nName: Lead #2  # né en mai\r\n\r\nVoice 1 Level = -3\t# doux\r\nkey = F # # or G\r\nMIX=40\r\ninput = left # mono\r\n";
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for encode in encodings {
        let folder = tempfile::tempdir().unwrap();
        let (library, path) = (Library::new(Some(folder.path())), folder.path().join("presets/a.preset"));
        document::write(&path, encode(typed), Existing::Keep).unwrap();
        let sound = patch(&[("voice_1_level", "-6"), ("key", "G"), ("mix", "40"), ("semitones", "5")]);
        library.save(&Preset::of("Lead #2", &sound), Existing::Replace).unwrap();
        let saved = typed.replace("-3", "-6 dB").replace("= F", "= \"G\"").replace("input = left ", "");
        assert!(fs::read(&path).unwrap().starts_with(&encode(&saved)), "{:?}", fs::read_to_string(&path));

        for name in ["Solo", "SOLO", "Соло"] {
            library.rename(&library.list().presets[0].0, name).unwrap();
            let [(path, preset)] = &library.list().presets[..] else { panic!("there is one preset") };
            assert!(preset.name == name && preset.sound() == sound.snapped());
            let text = document::decode(&fs::read(path).unwrap()).unwrap();
            assert!(text.contains(&saved.replace("Lead #2", &format!("\"{name}\""))), "{text}");
        }
    }
}

/// `FRETSHIFT_FUZZ_ROUNDS` makes it longer.
#[test]
fn whatever_was_typed_a_preset_that_is_saved_over_holds_the_new_sound() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(10));
    let (library, path) = (Library::new(Some(folder.path())), folder.path().join("presets/a.preset"));
    let typed =
        "name = 'A' # c\r\ncategory = B #2\nkey: F # ; d\nsemitones = \"1.25\"#e\nMix = 4 #\nsub 1 = -inf";
    let sound = patch(&[("key", "G"), ("semitones", "1"), ("mix", "9")]);
    let mut saves = 0;
    for _ in 0..fretshift_testkit::fuzz::rounds(300) {
        let mangled = fretshift_testkit::fuzz::mangle(typed.as_bytes(), &mut random);
        document::write(&path, &mangled, Existing::Replace).unwrap();
        let Ok(old) = Preset::read(&path) else { continue };
        library.save(&Preset::of(&old.name, &sound), Existing::Replace).unwrap();
        let new = Preset::read(&path).unwrap();
        assert_eq!(
            (&new.name, &*new.category, new.applied_to(&sound)),
            (&old.name, "", sound),
            "{mangled:?}"
        );
        saves += 1;
    }
    assert!(saves > 10);
}

fn any_name() -> impl Strategy<Value = String> {
    let awkward = ["../../up", "CON", "nul.txt", "C:\\x", ".", "a\nformat = 9", "# = \"", "\0", "🎸", "İ"]
        .map(str::to_owned);
    let random = prop::collection::vec(any::<char>(), 1..300).prop_map(String::from_iter);
    prop_oneof![prop::sample::select(awkward.to_vec()), random]
        .prop_filter("blank", |name| !name.trim().is_empty())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_sound_under_any_name_comes_back(name in any_name(), positions in prop::collection::vec(0.0..=1.0_f32, CONTROLS.len())) {
        let mut patch = Patch::default();
        CONTROLS.iter().zip(positions).for_each(|(control, at)| control.set(&mut patch, control.snap(control.range().unnormalize(at))));
        let folder = tempfile::tempdir().unwrap();
        let library = Library::new(Some(folder.path()));
        library.save(&Preset::of(&name, &patch), Existing::Keep).unwrap();
        let [(path, preset)] = &library.list().presets[..] else { panic!("one preset was saved") };
        prop_assert!(preset.name == name.trim() && preset.matches(&patch));
        prop_assert!(path.parent() == Some(&folder.path().join("presets")) && path.file_name().unwrap().len() < 255);
    }
}

/// `FRETSHIFT_FUZZ_ROUNDS` makes it longer.
#[test]
fn a_mangled_file_gives_a_preset_that_saves_and_loads_again_or_a_message() {
    let mut random = fastrand::Rng::with_seed(7);
    let typed = "name = \"A \\\"b\\\"\" # c\r\nkey: D♭\nsemitones = down 1,5 steps\narp rate = dotted 1/8\nsub 1 = -inf";
    let utf16: Vec<u8> = typed.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for valid in [typed.as_bytes(), &utf16, include_bytes!("../../../../tests/samples/format-1.preset")] {
        let parse =
            |bytes: &[u8]| fretshift_patch::document::decode(bytes).and_then(|text| Preset::parse(&text));
        parse(valid).unwrap();
        for _ in 0..fretshift_testkit::fuzz::rounds(1000) {
            match parse(&fretshift_testkit::fuzz::mangle(valid, &mut random)) {
                Ok(preset) => {
                    let patch = preset.applied_to(&Patch::default());
                    assert_eq!(patch.settings, patch.settings.clamped());
                    assert_eq!(Preset::parse(&preset.text()).unwrap().name, preset.name);
                }
                Err(error) => assert!(
                    ["line ", "there is no preset"].iter().any(|start| error.to_string().starts_with(start))
                ),
            }
        }
    }
}

#[test]
fn mangled_text_gives_a_value_in_range_or_a_message() {
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..fretshift_testkit::fuzz::rounds(5000) {
        let control = random.choice(CONTROLS).unwrap();
        let valid = control.text(control.range().unnormalize(random.f32()));
        let mangled = fretshift_testkit::fuzz::mangle(valid.as_bytes(), &mut random);
        match control.read(&String::from_utf8_lossy(&mangled)) {
            Ok(value) => assert_eq!(value, control.clamp(value)),
            Err(message) => assert!(message.contains(control.name)),
        }
    }
}

#[test]
fn a_users_preset_stays_theirs_when_the_factory_gains_one_of_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let (library, link) = (Library::new(Some(folder.path())), fretshift_patch::foot::FootLink::default());
    document::write(&folder.path().join("presets/a.preset"), "name = Shimmer\nmix = 1", Existing::Keep)
        .unwrap();
    let sound = patch(&[("mix", "2")]);
    library.save(&Preset::of("Shimmer", &sound), Existing::Replace).unwrap();
    link.load("preset 1 = Shimmer", &library);
    assert!(library.find(Path::new("Shimmer")).unwrap().matches(&sound));
    assert_eq!(link.get().set_list.sound(0), Some(&sound.snapped()));
}

#[test]
fn no_preset_turns_freeze_on() {
    let preset = read(b"freeze = on").unwrap();
    assert!(!preset.applied_to(&patch(&[("freeze", "On")])).settings.freeze);
    assert!(preset.warnings[0].ends_with("line 1: Freeze is played, so a preset leaves it off"));
}
