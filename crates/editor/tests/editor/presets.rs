//! The preset bar.

use crate::*;

fn names(window: &Window) -> Vec<String> {
    Library::new(Some(window.state().folder.path()))
        .list()
        .presets
        .into_iter()
        .map(|(_, preset)| preset.name)
        .collect()
}

#[test]
fn a_preset_is_picked_from_the_list_or_stepped_to_and_marked_once_edited() {
    let mut window = window();
    set(&mut window, &[("response", "Fast")]);
    click(&mut window, "Preset: Standard");
    click(&mut window, "D Standard");
    assert_eq!((text(&window, "semitones"), text(&window, "response")), ("-2 st".into(), "Fast".into()));
    click(&mut window, "Next preset");
    set(&mut window, &[("mix", "10")]);
    assert!(shows(&window, "Preset: C Standard *"));
}

#[test]
fn a_sound_is_saved_replaced_renamed_and_deleted() {
    let mut window = window();
    set(&mut window, &[("semitones", "9")]);
    click(&mut window, "Save");
    type_in(&mut window, "AC/DC?");
    assert!(names(&window) == ["AC/DC?"] && shows(&window, "Preset: AC/DC?"));

    set(&mut window, &[("semitones", "10")]);
    for label in ["Save", "Save preset", "Replace preset", "Next preset", "Previous preset"] {
        click(&mut window, label);
    }
    assert_eq!(text(&window, "semitones"), "+10 st");

    click(&mut window, "Rename");
    type_in(&mut window, " live");
    assert_eq!(names(&window), ["AC/DC? live"]);
    for (answer, left) in [("Cancel", 1), ("Delete preset", 0)] {
        click(&mut window, "Delete");
        click(&mut window, answer);
        assert_eq!(names(&window).len(), left);
    }
}

#[test]
fn a_refused_name_and_a_damaged_file_are_explained() {
    let mut window = window();
    click(&mut window, "Save");
    type_in(&mut window, "organ");
    assert!(shows(&window, "is a factory preset"));
    click(&mut window, "Cancel");

    let folder = window.state().folder.path().join("presets");
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("old.preset"), "mode = Shift\nmix 50").unwrap();
    click(&mut window, "Preset: Standard");
    assert!(shows(&window, "old.preset: line 2"));
}

#[test]
fn a_typed_fraction_goes_to_fine_and_a_doubtful_line_is_shown_until_dismissed() {
    let mut window = window();
    let folder = window.state().folder.path().join("presets");
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("flat.preset"), "name = Lead #2\nsemitones = -1.5\nkey = F # minor").unwrap();
    click(&mut window, "Preset: Standard");
    click(&mut window, "Lead #2");
    assert_eq!((text(&window, "semitones"), text(&window, "fine")), ("-2 st".into(), "+50 cents".into()));
    assert!(shows(&window, "flat.preset: line 3") && !shows(&window, "Lead #2 *"));
    click(&mut window, "Dismiss");
    assert!(!shows(&window, "line 3"));
}

#[test]
fn the_mark_of_an_edit_survives_a_long_name() {
    let mut window = window();
    set(&mut window, &[("semitones", "9")]);
    click(&mut window, "Save");
    type_in(&mut window, &"Wide ".repeat(20));
    let width = window.get_by_label_contains("Preset: Wide").rect().width();
    set(&mut window, &[("mix", "10")]);
    assert_eq!(window.get_by_label_contains("… *").rect().width(), width);
}

#[test]
fn the_list_has_categories_and_opens_at_the_current_preset() {
    let mut window = window();
    set(&mut window, &[("semitones", "9")]);
    click(&mut window, "Save");
    window.event(Event::Text("Solo".to_owned()));
    window.key_press(egui::Key::Tab);
    type_in(&mut window, "Sunday");
    for label in ["Previous preset", "Preset: Perfect Intonation"] {
        click(&mut window, label);
    }
    let top = |label: &str| area(&window, label).top();
    // The open list hangs over the editor, from the row of modes down to the tuner.
    let in_view = top("Shift")..area(&window, "Tuner: -, play one string").center().y;
    assert!(in_view.contains(&top("Perfect Intonation")) && top("CORRECTION") < top("Perfect Intonation"));
    assert!(top("SUNDAY") < top("Solo") && top("Solo") < top("TUNINGS"));
    assert!(top("TUNINGS") < window.ctx.content_rect().top());
}
