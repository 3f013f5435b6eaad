//! Presets as people type them: each is read as it was meant, or warns of its line.

use fretshift_patch::control::{Control, Patch};
use fretshift_patch::preset::Preset;

fn read(bytes: &[u8]) -> Preset {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), [b"format = 1\r\n", bytes].concat()).unwrap();
    Preset::read(file.path()).unwrap_or_else(|error| panic!("{}: {error}", bytes.escape_ascii()))
}

#[track_caller]
fn assert_reads(line: &[u8], wanted: &str, warns: bool) {
    let (preset, shown) = (read(line), String::from_utf8_lossy(line));
    let got = match shown.split(' ').next().unwrap() {
        "name" => preset.name.clone(),
        id => Control::of(id).text(Control::of(id).get(&preset.applied_to(&Patch::default()))),
    };
    assert_eq!(
        (got.as_str(), preset.warnings.len()),
        (wanted, warns.into()),
        "{shown}: {:?}",
        preset.warnings
    );
    assert!(preset.warnings.iter().all(|warning| warning.contains(": line 2: ")));
}

#[test]
fn what_has_one_meaning_is_read_so_in_silence() {
    for (line, wanted) in [
        ("semitones = -1.5", "-1.5 st"),
        ("semitones = –0,25 # flat", "-0.25 st"),
        ("key = F #", "F#"),
        ("key = c\t#  # for the bridge", "C#"),
        ("key = F # for the bridge", "F"),
        ("key = F# #", "F#"),
        ("key = F sharp", "F#"),
        ("key = E flat", "D#"),
        ("key = B-Flat", "A#"),
        ("key = A natural", "A"),
        ("key = “G ♯”", "G#"),
        ("mode = ‘Harmony’ # twin", "Harmony"),
        ("mix = 50 #", "50 %"),
        ("mix = 0.5 %", "0.5 %"),
        ("name = Lead #2", "Lead #2"),
        ("name = Lead #2 live # loud", "Lead #2 live"),
        ("name = Solo in F #", "Solo in F #"),
        ("name = Lead # for the solo", "Lead"),
        ("name = Lead    #loud", "Lead"),
        ("name = “Lead # 2”", "Lead # 2"),
        ("name = „Ölberg“ # loud", "Ölberg"),
        ("name = \"Lead”", "Lead"),
        ("name = “The “Big” One”", "The “Big” One"),
        ("name = ‘Jo’s lead’", "Jo’s lead"),
        ("name = '59 Burst", "'59 Burst"),
    ] {
        assert_reads(line.as_bytes(), wanted, false);
    }
}

#[test]
fn what_may_be_misread_loads_with_a_warning_that_names_the_line() {
    for (line, wanted) in [
        ("key = F # minor", "F"),
        ("key = C #m", "C"),
        ("name = Lead # 2", "Lead"),
        ("name = Lead #two", "Lead"),
        ("name = Solo in F # minor", "Solo in F"),
        ("step_1 = 3.4", "+3 st"),
        ("arp_steps = 2.6", "3"),
        ("mix = 0.5", "0.5 %"),
        ("semitones = 1 2", "+12 st"),
        ("semitones = 1.5\npedal = 0", "+1.5 st"),
    ] {
        assert_reads(line.as_bytes(), wanted, true);
    }
}

#[test]
fn windows_1252_is_read_and_only_a_name_that_depends_on_it_warns() {
    assert_reads(b"semitones = \x962 # Caf\xe9", "-2 st", false);
    assert_reads(b"name = \x93Jo\x92s lead\x94", "Jo’s lead", false);
    assert_reads(b"name = Caf\xe9 \x80", "Café €", true);
}

#[test]
fn in_whole_semitones_the_shift_is_the_same_and_fine_stays_in_range() {
    for semitones in [-23.9, -1.5, 0.25, 7.0, 23.5] {
        for fine in [-100.0, -30.0, 0.0, 80.0, 100.0] {
            let preset = read(format!("semitones = {semitones}\nfine = {fine}").as_bytes());
            let patch = preset.applied_to(&Patch::default()).in_whole_semitones();
            let settings = patch.settings.clamped();
            assert!(settings.semitones.fract() == 0.0 && preset.matches(&patch));
            assert!((settings.semitones - semitones + (settings.fine_cents - fine) / 100.0).abs() < 1e-4);
        }
    }
}
