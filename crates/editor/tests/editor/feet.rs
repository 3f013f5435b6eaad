//! Learning, the list of mappings and the set list.

use crate::*;

fn learn(window: &mut Window, label: &str, entry: &str, message: [u8; 3]) {
    window.get_by_label(label).click_secondary();
    window.run_steps(4);
    click(window, entry);
    assert!(shows(window, "No MIDI has come yet") || !shows(window, "Heard"));
    midi(window, message);
    assert!(!shows(window, "Learning"));
}

fn saved(window: &Window) -> String {
    window.state().foot.text().unwrap_or_default()
}

#[test]
fn any_kind_of_control_is_learnt_by_a_right_click_and_does_not_move_while_it_learns() {
    let mut window = window();
    for (label, id, number, moved) in [
        ("Mix", "mix", 1, "0 %"),
        ("Semitones", "semitones", 2, "-24 st"),
        ("Engine", "engine", 3, "Synth"),
        ("Bypass", "bypass", 4, "On"),
        ("Footswitch", "footswitch", 5, "On"),
    ] {
        let (before, value) = (text(&window, id), if number < 3 { 0 } else { 127 });
        learn(&mut window, label, &format!("MIDI learn {label}"), [0xB0, number, value]);
        assert_eq!(text(&window, id), before);
        midi(&mut window, [0xB0, number, value]);
        assert_eq!(text(&window, id), moved);
    }
    learn(&mut window, "Bass", "MIDI learn Mode: Bass", [0x90, 40, 100]);
    midi(&mut window, [0x90, 40, 100]);
    assert_eq!((text(&window, "mode"), gestures(&mut window)), ("Bass".into(), String::new()));

    window.get_by_label("Mix").click_secondary();
    window.run_steps(4);
    click(&mut window, "Forget CC 1");
    assert!(!saved(&window).contains("mix") && saved(&window).contains("cc 11 = pedal"));
}

#[test]
fn learning_skips_bank_select_and_says_when_a_message_is_on_another_channel() {
    let mut window = window();
    for label in ["Foot control", "MIDI channel", "Channel 2", "Learn Next preset"] {
        click(&mut window, label);
    }
    midi(&mut window, [0xB0, 7, 127]);
    assert!(
        shows(&window, "Heard: CC 7 = 127 on channel 1, which is not listened to")
            && shows(&window, "MIDI light: on")
    );
    [[0xB1, 0, 0], [0xC1, 4, 0]].into_iter().for_each(|message| midi(&mut window, message));
    assert!(saved(&window).contains("channel = 2\ncc 11 = pedal, 0 %, 100 %, sweep\npc 5 = next preset\n"));
    window.run_steps(12);
    assert!(shows(&window, "MIDI light: off"));
}

#[test]
fn the_list_sets_a_mappings_range_and_behaviour_and_takes_cc_11_off_pedal_and_back() {
    let mut window = window();
    for label in ["Foot control", "CC 11 to"] {
        click(&mut window, label);
    }
    type_in(&mut window, "40");
    midi(&mut window, [0xB0, 11, 127]);
    assert_eq!(text(&window, "pedal"), "40 %");
    click(&mut window, "Sweep");
    assert!(saved(&window).contains("cc 11 = pedal, 0 %, 40 %, toggle"));
    for line in ["cc 11 = nothing", ""] {
        click(&mut window, "Remove CC 11");
        assert_eq!(saved(&window).lines().last().unwrap_or_default(), line);
    }
}

#[test]
fn the_set_list_is_built_ordered_and_played_and_follows_a_preset_that_is_saved_renamed_or_deleted() {
    let mut window = window();
    set(&mut window, &[("semitones", "9")]);
    click(&mut window, "Save");
    type_in(&mut window, "Solo");
    for label in ["Foot control", "Add a preset", "D Standard", "Add a preset", "Solo", "Move 2 up"] {
        click(&mut window, label);
    }
    set(&mut window, &[("semitones", "10")]);
    for label in ["Save", "Save preset", "Replace preset", "Rename"] {
        click(&mut window, label);
    }
    type_in(&mut window, " 2");
    for label in ["Delete", "Delete preset"] {
        click(&mut window, label);
    }
    for (program, title, semitones) in [(1, "Preset: D Standard", "-2 st"), (0, "Preset: Solo 2", "+10 st")] {
        midi(&mut window, [0xC0, program, 0]);
        assert!(window.query_by_label(title).is_some() && text(&window, "semitones") == semitones, "{title}");
    }
    click(&mut window, "Remove 1 from the set list");
    midi(&mut window, [0xC0, 1, 0]);
    assert!(shows(&window, "PC 2 on channel 1, which the set list lacks"));
}

#[test]
fn a_sessions_song_keeps_its_sound_beside_a_preset_of_its_name_until_that_is_saved_over() {
    let mut window = window();
    set(&mut window, &[("semitones", "9")]);
    click(&mut window, "Save");
    type_in(&mut window, "Lead");
    window.state().foot.restore("preset 1 = Lead\nsound 1 = semitones: -5", &Library::new(None));
    let context = window.ctx.clone();
    window.state_mut().editor.open(&context);
    midi(&mut window, [0xC0, 0, 0]);
    assert!(window.query_by_label("Preset: Lead").is_some() && text(&window, "semitones") == "-5 st");

    set(&mut window, &[("semitones", "-14")]);
    for label in ["Save", "Save preset", "Replace preset"] {
        click(&mut window, label);
    }
    assert!(saved(&window).contains("sound 1 = semitones: -14 st"));
}

#[test]
fn undo_on_rewind_can_be_turned_off() {
    let mut window = window();
    for label in ["Foot control", "Undo on rewind"] {
        click(&mut window, label);
    }
    assert!(saved(&window).contains("rewind = Off"));
}

#[test]
fn a_program_change_loses_no_edit() {
    let mut window = window();
    window.state().foot.load("preset 1 = Bass\npreset 2 = Organ", &Library::new(None));
    // With no frame between, as while the editor is closed.
    let Fixture { processor, host, .. } = window.state_mut();
    host.automate("semitones", 9.0);
    processor.set(&host.patch());
    processor.midi(&[0xC0, 0]);
    processor.take_moves(|control, value| host.automate(control.id, value));
    midi(&mut window, [0xC0, 1, 0]);
    click(&mut window, "Undo");
    assert_eq!((text(&window, "mode"), window.state().foot.song_index()), ("Bass".into(), Some(0)));
    for label in ["Preset: Bass", "Standard *"] {
        window.get_by_label(label).click_accesskit();
        window.run_steps(4);
    }
    assert_eq!(["mode", "semitones"].map(|id| text(&window, id)), ["Shift", "+9 st"]);
}

#[test]
fn damage_is_named_with_its_line_until_it_is_discarded() {
    let mut window = window();
    window.state().foot.load("cc 4 = mix\ncc 5 = wah", &Library::new(None));
    window.run_steps(2);
    assert!(shows(&window, "Foot control: line 2: there is no control called \"wah\""));
    for label in ["Foot control", "Discard what is damaged"] {
        click(&mut window, label);
    }
    assert!(!shows(&window, "line 2") && saved(&window).contains("cc 4 = mix, 0 %, 100 %, sweep\n"));
}

#[test]
fn taps_set_the_tempo() {
    let mut window = window();
    set(&mut window, &[("mode", "Arpeggio")]);
    let tap = window.get_by_label("Tap").rect().center();
    window.event(Event::PointerMoved(tap));
    for _ in 0..4 {
        [true, false].into_iter().for_each(|pressed| press(&mut window, tap, pressed));
        window.run_steps(24);
    }
    // 25 frames of 30 ms.
    assert_eq!(text(&window, "tempo"), "80 bpm");
}

#[test]
fn dragging_cc_11s_row_to_another_number_leaves_one_row_behind() {
    let mut window = window();
    click(&mut window, "Foot control");
    let field = area(&window, "CC 11 number");
    drag(&mut window, "CC 11 number", -3.5 * field.height());
    let sources: Vec<String> =
        window.state().foot.get().mappings.iter().map(|mapping| mapping.source.to_string()).collect();
    assert!(sources.len() == 2 && sources[0] != "CC 11" && sources[1] == "CC 11", "{sources:?}");
}

#[test]
fn a_slot_whose_name_is_lost_keeps_its_sound_and_fills_no_other() {
    let mut window = window();
    window.state().foot.load("sound 1 = mix: 1\nsound 3 = mix: 3", &Library::new(None));
    let before = saved(&window);
    click(&mut window, "Preset: Standard");
    assert_eq!(saved(&window), before);
}
