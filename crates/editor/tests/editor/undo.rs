//! Undo, A/B, and edits that are left unsaved.

use crate::*;

fn sound(window: &Window) -> [String; 2] {
    ["semitones", "mix"].map(|id| text(window, id))
}

#[test]
fn undo_and_redo_go_back_and_forth_through_edits_and_presets() {
    let mut window = window();
    click(&mut window, "Next preset");
    turn(&mut window, "Mix", -0.5);
    click(&mut window, "Next preset");
    let states = [
        ("Standard", "0 st", "100 %"),
        ("Half Step Down", "-1 st", "100 %"),
        ("Half Step Down *", "-1 st", "50 %"),
        ("D Standard", "-2 st", "100 %"),
    ];
    for (button, index) in
        [2, 1, 0, 0].map(|index| ("Undo", index)).into_iter().chain([1, 2, 3].map(|index| ("Redo", index)))
    {
        click(&mut window, button);
        let (title, semitones, mix) = states[index];
        assert!(window.query_by_label(&format!("Preset: {title}")).is_some(), "{title}");
        assert_eq!(sound(&window), [semitones, mix]);
    }
}

#[test]
fn undo_leaves_automation_alone_and_a_new_edit_ends_redo() {
    let mut window = window();
    turn(&mut window, "Mix", -0.5);
    set(&mut window, &[("semitones", "5")]);
    window.key_press_modifiers(Modifiers::COMMAND, egui::Key::Z);
    window.run_steps(2);
    assert_eq!(sound(&window), ["+5 st", "100 %"]);
    for label in ["Bass", "Redo"] {
        click(&mut window, label);
    }
    assert_eq!(sound(&window), ["+5 st", "100 %"]);
}

#[test]
fn an_edit_that_is_stepped_away_from_waits_in_the_list() {
    let mut window = window();
    turn(&mut window, "Mix", -0.5);
    for label in ["Next preset", "Next preset", "Preset: D Standard", "Standard *"] {
        click(&mut window, label);
    }
    assert!(sound(&window) == ["0 st", "50 %"] && shows(&window, "Preset: Standard *"));
}

#[test]
fn a_and_b_keep_a_sound_each_and_a_copy_can_be_undone() {
    let mut window = window();
    for label in ["Next preset", "B"] {
        click(&mut window, label);
    }
    turn(&mut window, "Mix", -0.5);
    set(&mut window, &[("response", "Fast")]);
    for (label, mix) in
        [("A", "100 %"), ("B", "50 %"), ("A", "100 %"), ("Copy", "100 %"), ("B", "100 %"), ("Undo", "50 %")]
    {
        click(&mut window, label);
        assert_eq!(sound(&window), ["-1 st", mix], "{label}");
    }
    assert_eq!(text(&window, "response"), "Fast");
}

#[test]
fn dragging_a_stock_arpeggios_step_makes_it_the_custom_pattern_in_one_step() {
    let mut window = window();
    set(&mut window, &[("mode", "Arpeggio"), ("arp_chord", "Minor"), ("step_1_level", "Off")]);
    let before = window.state().host.patch();
    click(&mut window, "Step 3");
    assert_eq!(window.state().host.patch(), before);
    // A step's range is 48 semitones, and this drag is rounded to 9 of them.
    turn(&mut window, "Step 3", 8.7 / 48.0);
    assert_eq!(
        ["arp_chord", "arp_steps", "step_1_level", "step_2", "step_3", "step_4"].map(|id| text(&window, id)),
        ["Custom", "4", "0 dB", "+3 st", "+16 st", "+12 st"]
    );
    click(&mut window, "Undo");
    assert_eq!(window.state().host.patch(), before);
}

#[test]
fn a_click_on_a_note_of_a_stock_scale_makes_it_the_custom_one() {
    let mut window = window();
    set(&mut window, &[("mode", "Harmony"), ("scale", "Minor")]);
    click(&mut window, "Degree 2");
    assert_eq!(
        ["scale", "degree_2", "degree_b3", "degree_3"].map(|id| text(&window, id)),
        ["Custom", "Off", "On", "Off"]
    );
}

#[test]
fn an_undone_preset_keeps_its_name_in_a_host_that_is_slow_to_take_it() {
    let mut window = window();
    click(&mut window, "Next preset");
    turn(&mut window, "Mix", -0.5);
    click(&mut window, "Next preset");
    let old = window.state().host.patch();
    window.get_by_label("Undo").click();
    window.step();
    let new = window.state().host.patch.replace(old);
    assert_ne!(new, old);
    window.run_steps(2);
    window.state().host.patch.set(new);
    window.run_steps(2);
    assert!(shows(&window, "Preset: Half Step Down *"));
}
