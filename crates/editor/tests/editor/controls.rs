//! Gestures, and what the controls say.

use egui::{Key, MouseWheelUnit, TouchPhase, vec2};

use crate::*;

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_fine() {
    let mut window = window();
    turn(&mut window, "Mix", -0.5);
    assert_eq!((text(&window, "mix"), gestures(&mut window)), ("50 %".into(), "(vvvv)".into()));
    window.event(Event::ModifiersChanged(Modifiers::SHIFT));
    turn(&mut window, "Mix", 0.5);
    assert_eq!((text(&window, "mix"), gestures(&mut window)), ("55 %".into(), "(vvvv)".into()));
}

#[test]
fn a_spin_of_the_wheel_is_one_gesture_and_a_double_click_resets() {
    let mut window = window();
    let dial = window.get_by_label("Semitones").rect().center();
    window.event(Event::PointerMoved(dial));
    for _ in 0..3 {
        window.event(Event::MouseWheel {
            unit: MouseWheelUnit::Line,
            delta: vec2(0.0, -1.0),
            phase: TouchPhase::Move,
            source: egui::MouseWheelSource::Wheel,
            modifiers: Modifiers::NONE,
        });
    }
    assert_eq!((gestures(&mut window), text(&window, "semitones")), ("(vvv)".into(), "-3 st".into()));
    [true, false, true, false].into_iter().for_each(|pressed| press(&mut window, dial, pressed));
    assert_eq!((gestures(&mut window), text(&window, "semitones")), ("(v)".into(), "0 st".into()));
}

#[test]
fn a_typed_value_is_taken_and_nonsense_is_explained() {
    let mut window = window();
    click(&mut window, "Glide value");
    type_in(&mut window, "1.2 s");
    assert_eq!((text(&window, "glide"), gestures(&mut window)), ("1200 ms".into(), "(v)".into()));

    click(&mut window, "Glide value");
    type_in(&mut window, "soon");
    assert!(shows(&window, "Glide takes 0 ms to 2000 ms"));
    window.key_press(Key::Escape);
    assert_eq!((gestures(&mut window), text(&window, "glide")), (String::new(), "1200 ms".into()));
    assert!(!shows(&window, "Glide takes"));
}

#[test]
fn the_keyboard_alone_reaches_turns_and_types_a_control() {
    let mut window = window();
    let reached = (0..40).any(|_| {
        window.key_press(Key::Tab);
        window.run_steps(2);
        window.get_by_label("Semitones").is_focused()
    });
    assert!(reached);
    [Key::ArrowUp, Key::ArrowUp, Key::ArrowLeft, Key::ArrowRight]
        .into_iter()
        .for_each(|key| window.key_press(key));
    assert_eq!((gestures(&mut window), text(&window, "semitones")), ("(vvvv)".into(), "+2 st".into()));
    window.key_press(Key::Enter);
    window.run_steps(2);
    type_in(&mut window, "-1 oct");
    assert_eq!(text(&window, "semitones"), "-12 st");
    assert!(window.get_by_label("Semitones").is_focused());
}

#[test]
fn switches_lists_and_the_footswitch_are_one_gesture_each() {
    let mut window = window();
    for label in ["Harmony", "Bypass", "Scale", "Dorian"] {
        click(&mut window, label);
    }
    assert_eq!(["mode", "bypass", "scale"].map(|id| text(&window, id)), ["Harmony", "On", "Dorian"]);
    assert_eq!(gestures(&mut window), "(v)(v)(v)");
}

#[test]
fn automation_moves_the_controls_and_is_not_sent_back() {
    let mut window = window();
    set(&mut window, &[("mode", "Octaver"), ("sub_2", "-6")]);
    assert_eq!(window.get_by_label("Sub 2").accesskit_node().numeric_value(), Some(-6.0));
    assert!(!shows(&window, "Pedal") && gestures(&mut window).is_empty());
}

#[test]
fn closing_the_window_in_a_drag_ends_the_gesture() {
    let mut window = window();
    let knob = area(&window, "Mix");
    press(&mut window, knob.center(), true);
    window.event(Event::PointerMoved(knob.center_bottom()));
    window.run_steps(2);
    let Fixture { editor, host, .. } = window.state_mut();
    editor.close(host);
    assert_eq!(host.log.take(), "(v)");
}

#[test]
fn help_is_shown_under_all_controls_and_so_covers_none() {
    let mut window = window();
    window.get_by_label("Glide").hover();
    window.run_steps(40);
    let help = window.get_by_label_contains("Glide (10 ms): How long").rect();
    assert!(window.query_all_by_role(egui::Role::Slider).all(|knob| knob.rect().bottom() < help.top()));
    assert!(window.get_by_label_contains("Tuner:").rect().bottom() < help.top());
}

#[test]
fn a_control_that_does_nothing_says_why() {
    let mut window = window();
    let why = |window: &Window, label: &str| window.get_by_label(label).accesskit_node().description();
    set(&mut window, &[("semitones", "-2")]);
    assert_eq!(why(&window, "Formants"), None);
    set(&mut window, &[("engine", "Splice")]);
    window.get_by_label("Formants").hover();
    window.run_steps(2);
    assert!(shows(&window, "Formants (0 %) does nothing now: only the Vocoder engine uses it."));
    set(&mut window, &[("mode", "Harmony")]);
    assert_eq!(why(&window, "Voice 1 Level"), None);
    assert_eq!(why(&window, "Voice 2 Level").unwrap(), "It does nothing now: Voice 2 is Off.");
}

#[test]
fn the_dial_names_a_tuning_only_while_it_sounds() {
    let mut window = window();
    let says = |window: &Window| window.get_by_label("Semitones").accesskit_node().value().unwrap();
    set(&mut window, &[("semitones", "-2")]);
    midi(&mut window, [0xB0, 11, 0]);
    assert_eq!(says(&window), "0, Pedal at 0 %");
    for label in ["Preset: D Standard *", "D Standard"] {
        click(&mut window, label);
    }
    assert_eq!((says(&window), text(&window, "pedal")), ("-2, D standard".into(), "100 %".into()));
    set(&mut window, &[("fine", "50")]);
    assert_eq!(says(&window), "-1.5, with Fine");
    set(&mut window, &[("bypass", "On")]);
    assert_eq!(says(&window), "Bypassed");
}

#[test]
fn a_flat_key_is_shown_as_one() {
    let mut window = window();
    for (key, scale, shown) in [("A#", "Major", "Bb"), ("C#", "Major", "Db"), ("C#", "Minor", "C#")] {
        set(&mut window, &[("mode", "Harmony"), ("key", key), ("scale", scale)]);
        assert_eq!(window.get_by_label("Key").accesskit_node().value().unwrap(), shown);
    }
}

#[test]
fn a_preset_lets_freeze_go_and_freeze_is_no_edit() {
    let mut window = window();
    for label in ["Textures", "Freeze"] {
        click(&mut window, label);
    }
    assert!(text(&window, "freeze") == "On" && window.query_by_label("Preset: Standard").is_some());
    for label in ["Next preset", "Undo"] {
        click(&mut window, label);
    }
    assert_eq!(["freeze", "semitones"].map(|id| text(&window, id)), ["Off", "0 st"]);
}
