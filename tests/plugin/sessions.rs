//! A session opens with the sound that it was saved with, and keeps what is set while no blocks come.

use std::time::Duration;

use ::vst3::Steinberg::Vst::*;
use fretshift_testkit::host::Song;
use fretshift_testkit::isolate;
use serde_json::{Value, json};

use crate::foot::{SET_LIST, saved_feet, with_feet};
use crate::state::stream;
use crate::vst3_host::Vst3Host;
use crate::*;

fn program(number: u8) -> f64 {
    f64::from(number) / 127.0
}

fn heard(host: &Vst3Host) -> f64 {
    (100.0 * interval(&host.play(&sine(0.6), None)[at(0.3)..])).round() / 100.0
}

fn saved(host: &Vst3Host) -> Value {
    serde_json::from_str(&host.save()).unwrap()
}

/// The second song, edited to +3, in a set list that also has a 65th.
fn edited_session() -> Vst3Host {
    let host = Vst3Host::load();
    let feet = format!("cc 2 = bypass\ncurrent = 2\n{SET_LIST}preset 65 = Bass");
    host.restore_with_feet(r#""semitones":{"i32":3}"#, &feet);
    host
}

#[test]
fn no_program_that_a_host_restores_replaces_the_saved_sound() {
    for (number, blocks_before) in [(1, 0), (1, 30), (0, 0), (2, 5)] {
        let host = edited_session();
        let id = host.program_of(kRootUnitId).id;
        (0..blocks_before).for_each(|_| drop(host.play(&[0.0; 512], None)));
        host.set(id, program(number));
        host.automate(id, program(number));
        assert_eq!((heard(&host), host.get(id)), (3.0, program(1)), "program {number}");
        assert_eq!(host.told(), if number == 1 { &[][..] } else { &["2 Capo 5"] });
    }
}

#[test]
fn a_track_that_plays_straight_after_a_load_still_picks_its_songs() {
    let host = edited_session();
    host.song.set(Some(Song::at(120.0)));
    host.automate(host.program_of(kRootUnitId).id, program(2));
    assert_eq!(heard(&host), 7.0);
}

#[test]
fn hidden_parameters_that_a_host_sends_back_or_zeroes_are_no_messages() {
    let host = edited_session();
    let hidden: Vec<ParamID> =
        host.parameters().iter().map(|info| info.id).filter(|&id| id >= (1 << 31) - 2080).collect();
    let programs: Vec<ParamID> = (1..=16).map(|unit| host.program_of(unit).id).collect();
    programs.iter().for_each(|&id| host.automate(id, 0.0));
    assert_eq!(heard(&host), 3.0);
    for id in [programs[0], host.assignment(0, 2).unwrap(), host.assignment(0, 11).unwrap()] {
        assert!(hidden.contains(&id));
        host.automate(id, host.get(id));
        assert_eq!(heard(&host), 3.0);
    }
}

#[test]
fn a_parameter_and_a_program_that_are_set_while_no_blocks_come_are_saved_and_played() {
    let host = edited_session();
    heard(&host);
    host.notices.take();
    host.set(host.program_of(kRootUnitId).id, program(2));
    host.set(host.id("Fine"), 0.75);
    assert_eq!(host.notices.take(), "V");
    let state = saved(&host);
    assert_eq!(
        [&state["params"]["semitones"]["i32"], &state["params"]["fine"]["f32"]],
        [&json!(7), &json!(50.0)]
    );
    assert!(state["fields"]["foot_control"].as_str().unwrap().contains("current = 3"));
    assert_eq!(heard(&host), 7.5);
}

#[test]
fn they_are_kept_even_if_the_blocks_stopped_in_the_middle_of_playback_with_no_word() {
    let host = edited_session();
    host.song.set(Some(Song::at(120.0)));
    heard(&host);
    host.play(&[0.0; 64], None);
    host.set(host.program_of(kRootUnitId).id, program(2));
    host.set(host.id("Fine"), 0.75);
    assert_eq!(saved(&host)["params"]["semitones"]["i32"], 7);
    std::thread::sleep(Duration::from_millis(400));
    assert_eq!(heard(&host), 7.5);
    assert_eq!(host.shown("MIDI Ch. All Program"), "3 Gone");
}

#[test]
fn a_display_that_lags_behind_the_automation_is_not_played() {
    let host = Vst3Host::load();
    let semitones = host.id("Semitones");
    host.song.set(Some(Song::at(120.0)));
    host.automate(semitones, 0.25);
    // A host that sends blocks this long is not taken to have stopped, however slowly the test runs.
    host.play(&sine(10.0), None);
    host.set(semitones, 0.5);
    assert_eq!((heard(&host), host.shown("Semitones")), (-12.0, "-12 st".to_owned()));
}

#[test]
fn a_footswitch_that_was_held_down_opens_off_and_one_that_was_latched_opens_on() {
    for (mapping, semitones) in [("momentary", 0.0), ("toggle", 12.0)] {
        let (host, next_day) = (Vst3Host::load(), Vst3Host::load());
        host.restore_with_feet(
            r#""semitones":{"i32":12},"pedal":{"f32":0},"rise":{"f32":0}"#,
            &format!("cc 64 = footswitch, {mapping}"),
        );
        host.control_change(0, 64, 127);
        assert_eq!(heard(&host), 12.0);
        next_day.restore_json(&host.save());
        // The host remembers the parameter too.
        next_day.set(next_day.id("Footswitch"), 1.0);
        next_day.automate(next_day.id("Footswitch"), 1.0);
        assert_eq!(heard(&next_day), semitones, "{mapping}");
    }
}

#[test]
fn state_from_a_newer_release_plays_what_it_can_and_survives_a_save() {
    for format in ["1", "7"] {
        let mut newer = json!({
            "params": {"mode": {"i32": 40}, "semitones": {"i32": -2}, "capo": {"f64": [1.5]}},
            "fields": {"format": format, "amp": "lead", "foot_control": "format = 9\nanything"},
            "more": [1, 2],
        });
        if format == "7" {
            newer["params"]["output"] = json!({"f32": 40.5});
        }
        let host = Vst3Host::load();
        host.restore_json(&newer.to_string());
        assert_eq!(heard(&host), -2.0);
        let state = saved(&host);
        for part in ["params", "fields"] {
            newer[part]
                .as_object()
                .unwrap()
                .iter()
                .for_each(|(name, value)| assert_eq!(&state[part][name], value));
        }
        assert_eq!(state["more"], newer["more"]);

        host.set(host.id("Mode"), 0.25);
        assert_eq!(
            (&saved(&host)["params"]["mode"], &saved(&host)["params"]["capo"]),
            (&json!({"i32": 2}), &newer["params"]["capo"])
        );
        host.restore("");
        assert!(!host.save().contains("capo") && saved(&host)["fields"]["format"] == "1");
    }
}

#[test]
fn state_that_claims_to_be_huge_is_refused_and_changes_nothing() {
    let mut host = host(&[("Semitones", "+4")]);
    settle(&mut host);
    let huge = format!(r#"{{"params":{{}},"fields":{{"padding":"{}"}}}}"#, " ".repeat(17 << 20));
    assert!(host.restore(&stream(&huge)).is_err() && host.restore(&u64::MAX.to_le_bytes()).is_err());
    assert_eq!(host.text("Semitones").unwrap(), "+4 st");
}

#[test]
fn a_sessions_song_is_not_replaced_by_this_computers_preset_of_the_same_name() {
    // Under Wine every test counts as isolated, so this one has a mark of its own.
    const HAS_LEAD: &str = "FRETSHIFT_TEST_HAS_LEAD";
    if std::env::var_os(HAS_LEAD).is_none() {
        fretshift_testkit::built_clap();
        let config = tempfile::tempdir().unwrap();
        std::fs::create_dir(config.path().join("presets")).unwrap();
        std::fs::write(config.path().join("presets/lead.preset"), "name = Lead\nsemitones = 12").unwrap();
        return isolate::rerun(&[("FRETSHIFT_CONFIG_DIR", config.path().as_ref()), (HAS_LEAD, "1".as_ref())]);
    }
    let mut host = with_feet("preset 1 = Lead\nsound 1 = semitones: -5\npreset 2 = Lead");
    for (song, semitones) in [(0, -5.0), (1, 12.0)] {
        host.midi(0, [0xC0, song, 0]);
        assert_interval(&host.play_mono(&sine(0.5)).unwrap()[at(0.25)..], semitones);
    }
    assert!(saved_feet(&mut host).contains("sound 1 = semitones: -5 st\n"));
}

#[test]
fn a_channels_unit_carries_its_program_change_so_that_channel_filters_it() {
    let host = Vst3Host::load();
    host.restore_with_feet("", &format!("channel = 3\n{SET_LIST}"));
    for (channel, semitones) in [(0, 0.0), (2, 7.0)] {
        let mut unit = 0;
        // SAFETY: the cast is a counted reference to the plugin, and the only pointer is to the local `unit`.
        unsafe { host.controller.cast::<IUnitInfo>().unwrap().getUnitByBus(1, 0, 0, channel, &raw mut unit) };
        host.automate(host.program_of(unit).id, program(2));
        assert_eq!(heard(&host), semitones);
    }
}

#[test]
fn ardours_preset_menu_has_the_factory_presets_and_its_program_change_loads_none() {
    let host = Vst3Host::load_as("Ardour");
    host.restore_with_feet(r#""semitones":{"i32":3}"#, SET_LIST);
    let (names, id) = (host.program_names(), host.program_of(kRootUnitId).id);
    assert!(names[1..].iter().eq(fretshift_patch::preset::factory().iter().map(|preset| &preset.name)));
    let lower = names.iter().position(|name| name == "D Standard").unwrap();
    for (row, semitones) in [(0, 3.0), (lower, -2.0)] {
        host.automate(id, row as f64 / (names.len() - 1) as f64);
        assert_eq!(heard(&host), semitones);
    }
    assert_eq!(host.told(), ["-2 st"]);
    assert!(host.save().contains("preset 3"));
}

#[test]
fn ardour_hears_of_a_new_latency_in_a_block_and_never_while_it_loads_state() {
    let host = Vst3Host::load_as("Ardour");
    host.restore(r#""response":{"i32":2}"#);
    assert_eq!(host.notices.take(), "");
    host.play(&sine(0.01), None);
    assert_eq!((host.notices.take().as_str(), host.latency()), ("L", 768));
}

#[test]
fn a_response_that_the_foot_picks_is_announced_on_the_ui_thread_when_the_host_shows_it() {
    let host = Vst3Host::load();
    host.restore_with_feet("", "cc 70 = response, Live, Studio, toggle");
    host.control_change(0, 70, 127);
    host.play(&sine(0.01), None);
    assert_eq!((host.told(), host.notices.take()), (vec!["Studio".to_owned()], String::new()));
    host.set(host.id("Response"), 1.0);
    assert_eq!((host.notices.take().as_str(), host.latency()), ("L", 768));
}
