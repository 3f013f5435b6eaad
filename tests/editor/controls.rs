//! Gestures and layout.

use egui::{Key, MouseWheelUnit, Rect, Role, TouchPhase, vec2};
use egui_kittest::kittest::NodeT;
use fretshift::control::CONTROLS;
use fretshift_dsp::{Choice, Mode};

use crate::*;

fn drag(window: &mut Window, label: &str, up: f32) {
    let start = window.get_by_label(label).rect().center();
    window.event(Event::PointerMoved(start));
    press(window, start, true);
    for step in 1..=4_u8 {
        window.event(Event::PointerMoved(start - vec2(0.0, up * f32::from(step) / 4.0)));
    }
    press(window, start - vec2(0.0, up), false);
    window.run_steps(2);
}

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_fine() {
    let mut window = window();
    drag(&mut window, "Mix", -110.0);
    assert_eq!((text(&window, "mix"), gestures(&mut window)), ("50 %".into(), "(vvvv)".into()));
    window.event(Event::ModifiersChanged(Modifiers::SHIFT));
    drag(&mut window, "Mix", 110.0);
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
    let reached = (0..30).any(|_| {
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
    let start = window.get_by_label("Mix").rect().center();
    press(&mut window, start, true);
    window.event(Event::PointerMoved(start + vec2(0.0, 40.0)));
    window.run_steps(2);
    let Fixture { editor, host, .. } = window.state_mut();
    editor.close(host);
    assert_eq!(host.log.take(), "(v)");
}

#[test]
fn resting_on_a_control_shows_its_help() {
    let mut window = window();
    window.get_by_label("Pedal").hover();
    window.run_steps(40);
    assert!(shows(&window, "whammy treadle"));
}

#[test]
fn every_control_of_a_mode_is_within_reach_and_none_overlaps_or_leaves_the_smallest_window() {
    let bounds = Rect::from_min_size(Pos2::ZERO, MIN_SIZE.map(|side| side as f32).into());
    for (&mode, name) in Mode::ALL.iter().zip(Mode::NAMES) {
        let (mut window, mut seen) = (window(), Vec::new());
        for (chord, handle) in [("Custom", "More controls"), ("In Key", "Fewer controls")] {
            set(&mut window, &[("mode", name), ("scale", "Custom"), ("arp_chord", chord)]);
            let roles = [Role::Slider, Role::ComboBox, Role::CheckBox, Role::Button, Role::Image];
            let nodes = roles.into_iter().flat_map(|role| window.query_all_by_role(role));
            let places: Vec<(String, Rect)> =
                nodes.map(|node| (node.accesskit_node().label().unwrap_or_default(), node.rect())).collect();
            for (index, (label, place)) in places.iter().enumerate() {
                assert!(bounds.contains_rect(*place), "{label} leaves the window in {name}");
                let overlap = places[..index]
                    .iter()
                    .find(|(_, other)| other.shrink(0.6).intersects(*place) && !label.starts_with("Steps:"));
                assert!(overlap.is_none(), "{label} overlaps {overlap:?} in {name}");
            }
            seen.extend(places.into_iter().map(|(label, _)| label));
            click(&mut window, handle);
        }
        for control in CONTROLS.iter().filter(|control| control.id != "mode") {
            let belongs = control.modes.is_empty() || control.modes.contains(&mode);
            assert_eq!(seen.iter().any(|label| label == control.name), belongs, "{} in {name}", control.name);
        }
    }
}
