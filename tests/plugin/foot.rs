//! Foot control: mappings, the channel and the set list, as a session stores them.

use clack_host::events::spaces::CoreEventSpace;
use fretshift_testkit::measure::{click_db, peak};

use crate::state::stream;
use crate::*;

pub const SET_LIST: &str =
    "preset 1 = D Standard\npreset 2 = Capo 5\npreset 3 = Gone\nsound 3 = semitones: +7 st\n";

pub fn with_feet(text: &str) -> Host {
    let mut host = host(&[]);
    host.restore(&stream(&serde_json::json!({"params": {}, "fields": {"foot_control": text}}).to_string()))
        .unwrap();
    host
}

pub fn saved_feet(host: &mut Host) -> String {
    let state: serde_json::Value = serde_json::from_slice(&host.save().unwrap()[8..]).unwrap();
    state["fields"]["foot_control"].as_str().unwrap_or_default().to_owned()
}

/// Sends messages, and returns what the host then shows for a parameter.
fn after(host: &mut Host, messages: &[[u8; 3]], name: &str) -> String {
    messages.iter().for_each(|&message| host.midi(0, message));
    settle(host);
    host.text(name).unwrap()
}

fn heard(host: &mut Host) -> Vec<f32> {
    host.play_mono(&sine(0.5)).unwrap().split_off(at(0.25))
}

#[test]
fn a_controller_moves_its_knob_and_tells_the_host() {
    let mut host = host(&[("Semitones", "-2")]);
    assert_eq!(after(&mut host, &[[0xB0, 11, 0]], "Pedal"), "0 %");
    let pedal = host.parameters.iter().find(|parameter| parameter.name == "Pedal").unwrap().id;
    let told = host.sent.iter().map(|event| match event.as_core_event() {
        Some(CoreEventSpace::ParamValue(event)) => Some((event.param_id(), event.value())),
        _ => None,
    });
    assert_eq!(told.collect::<Vec<_>>(), [Some((Some(pedal), 0.0))]);
    assert_interval(&heard(&mut host), 0.0);

    // The value that it had before, as a preset would set it.
    host.set(&[("Pedal", "100")]).unwrap();
    assert_interval(&heard(&mut host), -2.0);
}

#[test]
fn reset_all_controllers_gives_pedal_back_its_own_value() {
    let mut host = host(&[("Pedal", "70")]);
    assert_eq!(after(&mut host, &[[0xB0, 11, 0], [0xB0, 11, 127]], "Pedal"), "100 %");
    assert_eq!(after(&mut host, &[[0xB0, 121, 0]], "Pedal"), "70 %");
}

#[test]
fn a_pedal_sweeps_its_range_and_cc_11_leaves_pedal_only_when_it_is_remapped() {
    let mut host = with_feet("cc 4 = semitones, +12, -12\ncc 4 = mix, 50, 100");
    assert_eq!(after(&mut host, &[[0xB3, 4, 0]], "Semitones"), "+12 st");
    assert_eq!(host.text("Mix").unwrap(), "50 %");
    assert_eq!(after(&mut host, &[[0xB3, 4, 127]], "Semitones"), "-12 st");
    assert_interval(&heard(&mut host), -12.0);
    assert_eq!(after(&mut host, &[[0xB0, 11, 0]], "Pedal"), "0 %");

    let mut host = with_feet("cc 11 = output, -6, 0");
    assert_eq!(after(&mut host, &[[0xB0, 11, 0]], "Pedal"), "100 %");
    assert_eq!(host.text("Output").unwrap(), "-6 dB");
}

#[test]
fn a_switch_toggles_or_is_momentary_from_a_controller_a_note_or_a_program() {
    let mut host = with_feet(
        "cc 80 = bypass\ncc 64 = footswitch\nnote 36 = lowest note, momentary\npc 9 = mode, Shift, Bass",
    );
    let mut states = |name: &str, messages: &[[u8; 3]]| {
        messages.iter().map(|&message| after(&mut host, &[message], name)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        states("Bypass", &[127, 0, 127, 127, 120, 0].map(|value| [0xB0, 80, value])),
        "On On Off On On On"
    );
    assert_eq!(states("Footswitch", &[127, 0].map(|value| [0xB0, 64, value])), "On Off");
    assert_eq!(states("Lowest Note", &[[0x90, 36, 9], [0x80, 36, 64]]), "On Off");
    assert_eq!(states("Mode", &[[0xC0, 8, 0]; 2]), "Bass Shift");
}

#[test]
fn all_notes_off_lets_go_of_a_switch_that_is_held_and_of_no_other() {
    let mut host = with_feet("note 36 = footswitch\ncc 80 = bypass, momentary");
    assert_eq!(after(&mut host, &[[0x90, 36, 99], [0xB0, 80, 127]], "Footswitch"), "On");
    assert_eq!(after(&mut host, &[[0xB0, 123, 0]], "Footswitch"), "Off");
    assert_eq!(host.text("Bypass").unwrap(), "On");
}

#[test]
fn other_channels_are_ignored() {
    let mut host = with_feet(&format!("channel = 3\n{SET_LIST}"));
    assert_eq!(after(&mut host, &[[0xC0, 0, 0], [0xB0, 11, 0]], "Semitones"), "0 st");
    assert_eq!(host.text("Pedal").unwrap(), "100 %");
    assert_eq!(after(&mut host, &[[0xC2, 0, 0]], "Semitones"), "-2 st");
    host.set(&[("Mode", "MIDI")]).unwrap();
    host.midi(0, [0x90, 72, 127]);
    assert_eq!(peak(&heard(&mut host)), 0.0);
    host.midi(0, [0x92, 72, 127]);
    assert_interval(&heard(&mut host), 1.0);
}

#[test]
fn program_change_takes_over_from_the_pedal_and_leaves_the_set_up_and_the_mappings() {
    let mut host = with_feet(&format!("cc 80 = bypass\n{SET_LIST}"));
    host.set(&[("Input", "Left"), ("Footswitch", "On")]).unwrap();
    assert_eq!(after(&mut host, &[[0xB0, 11, 0], [0xC0, 0, 0]], "Pedal"), "100 %");
    assert_interval(&heard(&mut host), -2.0);
    assert_eq!(["Input", "Footswitch"].map(|name| host.text(name).unwrap()), ["Left", "Off"]);
    assert_eq!(after(&mut host, &[[0xC0, 50, 0]], "Semitones"), "-2 st");
    assert_eq!(after(&mut host, &[[0xB0, 80, 127]], "Bypass"), "On");
}

#[test]
fn next_and_previous_step_round_the_set_list_and_go_on_in_the_next_session() {
    let mut host = with_feet(&format!("cc 1 = previous preset\ncc 2 = next preset\n{SET_LIST}"));
    let press =
        |host: &mut Host, number: u8| after(host, &[[0xB0, number, 127], [0xB0, number, 0]], "Semitones");
    assert_eq!(
        [2, 2, 2, 2, 1, 1].map(|number| press(&mut host, number)),
        ["-2 st", "+5 st", "+7 st", "-2 st", "+7 st", "+5 st"]
    );
    let mut next_day = crate::host(&[]);
    next_day.restore(&host.save().unwrap()).unwrap();
    assert_eq!(press(&mut next_day, 2), "+7 st");
}

#[test]
fn no_change_between_factory_presets_clicks_or_depends_on_the_block_size() {
    // Synth and Splice have edges of their own.
    let mut presets = fretshift_patch::preset::factory();
    presets.retain(|preset| preset.sound().settings.engine == fretshift_dsp::Engine::Vocoder);
    let set_list: String =
        presets.iter().zip(1..).map(|(preset, slot)| format!("preset {slot} = {}\n", preset.name)).collect();
    let render = |block: usize| {
        let (mut host, mut random) = (with_feet(&set_list), fastrand::Rng::with_seed(3));
        host.block = block;
        for change in 1..80 {
            host.midi(at(0.1) + 7001 * change, [0xC0, random.u8(..presets.len() as u8), 0]);
            host.midi(at(0.1) + 7001 * change + 3000, [0xB0, 11, random.u8(..128)]);
        }
        host.play_mono(&measure::sine(110.0, 12.0, RATE)).unwrap()
    };
    let output = render(512);
    assert!(click_db(&output[at(0.2)..]) < -45.0, "{:.1} dB", click_db(&output[at(0.2)..]));
    assert!(render(61) == output);
}

#[test]
fn the_tuners_switch_mutes_with_no_click_and_a_session_opens_unmuted() {
    let mut host = with_feet("cc 70 = tuner");
    host.midi(at(0.2), [0xB0, 70, 127]);
    let output = host.play_mono(&sine(0.4)).unwrap();
    assert!(peak(&output[at(0.22)..]) == 0.0 && click_db(&output[at(0.1)..]) < -55.0);
    let state = host.save().unwrap();
    host.restore(&state).unwrap();
    assert!(peak(&heard(&mut host)) > 0.49);
}

#[test]
fn taps_set_the_tempo() {
    let mut host = with_feet("cc 70 = tap tempo");
    [0.1, 0.71, 1.29, 1.9].into_iter().for_each(|seconds| host.midi(at(seconds), [0xB0, 70, 127]));
    host.play_mono(&sine(2.0)).unwrap();
    assert_eq!(host.text("Tempo").unwrap(), "100 bpm");
}

#[test]
fn a_learnt_response_waits_for_the_hosts_restart() {
    let mut host = with_feet("cc 70 = response, Live, Studio, toggle");
    assert_eq!(after(&mut host, &[[0xB0, 70, 127]], "Response"), "Studio");
    assert_eq!(host.latency().unwrap(), 768);
}

#[test]
fn a_host_that_restores_every_controller_presses_no_switch() {
    let mut host = with_feet("cc 1 = mix\ncc 2 = bypass");
    let flood: Vec<[u8; 3]> = (0..2048).map(|n| [0xB0 | (n / 128) as u8, (n % 128) as u8, 64]).collect();
    assert_eq!(after(&mut host, &flood, "Mix"), "100 %");
    assert_eq!(host.text("Bypass").unwrap(), "Off");
}

#[test]
fn a_burst_from_one_treadle_is_played_even_as_a_session_opens() {
    let sweep: Vec<[u8; 3]> = (0..=127).rev().map(|value| [0xB0, 11, value]).collect();
    assert_eq!(after(&mut with_feet(""), &sweep, "Pedal"), "0 %");
}

#[test]
fn foot_control_of_format_1_opens_whole() {
    let sample = include_str!("../samples/foot-control-format-1.txt").replace('\r', "");
    assert_eq!(saved_feet(&mut with_feet(&sample)), sample);
}

#[test]
fn a_damaged_line_loses_no_other_and_is_saved_again() {
    let damaged = ["cc 300 = mix", "cc 5 = wah", "sound 2 = semitones: 99", "???"];
    let mut host =
        with_feet(&format!("{}\ncc 4 = mix\npreset 2 = Lost\npreset 3 = Capo 5", damaged.join("\n")));
    assert_eq!(after(&mut host, &[[0xB0, 4, 0]], "Mix"), "0 %");
    assert_eq!(after(&mut host, &[[0xC0, 1, 0]], "Mix"), "0 %");
    assert_eq!(after(&mut host, &[[0xC0, 2, 0]], "Semitones"), "+5 st");
    let saved = saved_feet(&mut host);
    assert!(damaged.iter().all(|line| saved.contains(line)), "{saved}");

    let newer = "format = 2\ncc 4 = mix\nsomething new";
    let mut host = with_feet(newer);
    assert_eq!(
        (after(&mut host, &[[0xB0, 4, 0]], "Mix"), saved_feet(&mut host)),
        ("100 %".into(), newer.into())
    );
}

#[test]
fn mangled_foot_control_is_saved_in_a_form_that_opens_the_same() {
    let (link, library, mut random) = (
        fretshift_patch::foot::FootLink::default(),
        fretshift_patch::preset::Library::new(None),
        fastrand::Rng::with_seed(2),
    );
    for _ in 0..fretshift_testkit::fuzz::rounds(300) {
        let mangled = fretshift_testkit::fuzz::mangle(
            include_bytes!("../samples/foot-control-format-1.txt"),
            &mut random,
        );
        link.load(&String::from_utf8_lossy(&mangled), &library);
        let first = link.text().unwrap_or_default();
        link.load(&first, &library);
        assert_eq!(link.text().unwrap_or_default(), first);
    }
}
