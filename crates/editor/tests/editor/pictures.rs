//! What the pictures say of the sound.

use std::collections::BTreeSet;

use fretshift_riff::{play, strum};
use fretshift_testkit::known_fault::{KnownFault, Wanted};
use fretshift_testkit::measure::sine;

use crate::*;

fn hear(window: &mut Window, sound: &[f32]) {
    let mut processor = PatchProcessor::new(48_000.0, Layout::Mono, &window.state().host.patch()).unwrap();
    processor = processor.with_foot_control(&window.state().foot);
    for block in sound.to_vec().chunks_mut(2400) {
        processor.process_metered(&mut [block], &mut window.state_mut().feed);
        window.step();
    }
}

#[test]
fn the_tuner_the_keyboard_and_the_latency_show_what_is_played() {
    let mut window = window();
    set(&mut window, &[("mode", "Minor"), ("semitones", "-2"), ("response", "Studio")]);
    hear(&mut window, &sine(111.0, 0.5, 48_000.0));
    assert!(shows(&window, "Tuner: A2, 16 cents sharp"));
    assert!(shows(&window, "played A2, shifted Gm: G2 Bb2 D3"));
    assert!(shows(&window, "16.0 ms"));
    set(&mut window, &[("reference", "444")]);
    assert!(shows(&window, "Tuner: A2, in tune"));
    window.run_steps(30);
    assert!(shows(&window, "play one string"));
}

#[test]
fn a_stiff_string_whose_fundamental_is_right_reads_in_tune() {
    for (note, name) in [(40, "E2"), (45, "A2"), (64, "E4"), (88, "E6")] {
        let mut window = window();
        hear(&mut window, &play(&strum(&[note], 0.0, 0.5), 0.25, 48_000.0, 1));
        assert!(shows(&window, &format!("Tuner: {name}, in tune")), "{name}");
    }
}

#[test]
fn a_chords_notes_are_shown() {
    let mut window = window();
    set(&mut window, &[("semitones", "12")]);
    hear(&mut window, &play(&strum(&[50, 57, 62, 66], 0.0, 0.5), 0.4, 48_000.0, 1));
    assert!(shows(&window, "played D: D3 A3 D4 F#4, shifted D: D4 A4 D5 F#5"));
}

#[test]
fn a_chord_that_is_made_minor_is_named_so_and_an_engine_that_cannot_do_that_says_so() {
    let mut window = window();
    set(
        &mut window,
        &[
            ("mode", "Tune"),
            ("key", "D"),
            ("follow", "Chords"),
            ("played_scale", "Major"),
            ("scale", "Minor"),
        ],
    );
    hear(&mut window, &play(&strum(&[50, 57, 62, 66], 0.0, 0.5), 0.4, 48_000.0, 1));
    assert!(
        shows(&window, "played D: D3 A3 D4 F#4, shifted Dm: D3 A3 D4 F4") && !shows(&window, "cannot part")
    );
    set(&mut window, &[("engine", "Splice")]);
    assert!(shows(&window, "Splice cannot part a chord's notes, so it follows single notes"));
}

/// Plays a close C major triad, and counts the names that the keyboard adds to these or leaves out of them.
fn wrong_names_for_a_close_triad(window: &mut Window, played: &str, shifted: &str) -> u32 {
    hear(window, &play(&strum(&[48, 52, 55], 0.0, 0.5), 0.4, 48_000.0, 1));
    let label = window.get_by_label_contains("Notes: played ").accesskit_node().label().unwrap();
    let (shown_played, shown_shifted) =
        label.trim_start_matches("Notes: played ").split_once(", shifted ").unwrap();
    let wrong = |shown: &str, wanted: &str| {
        let [shown, wanted] = [shown, wanted].map(|names| names.split(' ').collect::<BTreeSet<_>>());
        shown.symmetric_difference(&wanted).count() as u32
    };
    wrong(shown_played, played) + wrong(shown_shifted, shifted)
}

/// The note finder adds C4 and E4, an octave above two of the strings. Both are shown as played, and again as shifted.
const PHANTOM_OCTAVES: KnownFault = KnownFault {
    what: "wrong names on the keyboard",
    wanted: Wanted::AtMost(0.0),
    today: 4.0,
    tolerance: 0.0,
};

#[test]
fn known_fault_a_close_triads_notes_are_shown_with_no_octaves_added() {
    let mut window = window();
    set(&mut window, &[("semitones", "12")]);
    PHANTOM_OCTAVES.check(wrong_names_for_a_close_triad(&mut window, "C: C3 E3 G3", "C: C4 E4 G4"));
    assert!(shows(&window, "played C: C3 E3 G3") && shows(&window, "shifted C: C4 E4 G4"));
}

#[test]
fn known_fault_a_close_triad_that_is_made_minor_is_shown_with_no_octaves_added() {
    let mut window = window();
    set(
        &mut window,
        &[("mode", "Tune"), ("follow", "Chords"), ("played_scale", "Major"), ("scale", "Minor")],
    );
    PHANTOM_OCTAVES.check(wrong_names_for_a_close_triad(&mut window, "C: C3 E3 G3", "Cm: C3 Eb3 G3"));
    assert!(shows(&window, "played C: C3 E3 G3") && shows(&window, "shifted Cm: C3 Eb3 G3"));
    assert!(!shows(&window, "cannot part"));
    set(&mut window, &[("engine", "Splice")]);
    assert!(shows(&window, "Splice cannot part a chord's notes, so it follows single notes"));
}

#[test]
fn the_clip_lamp_stays_lit_until_it_is_clicked() {
    let mut window = window();
    set(&mut window, &[("output", "+9")]);
    hear(&mut window, &sine(220.0, 0.1, 48_000.0));
    window.run_steps(60);
    assert!(shows(&window, "In level"));
    click(&mut window, "Out clipped");
    assert!(shows(&window, "Out level"));
}

#[test]
fn the_step_grid_shows_the_current_step() {
    let mut window = window();
    set(&mut window, &[("mode", "Arpeggio"), ("arp_chord", "Custom")]);
    hear(&mut window, &sine(220.0, 1.35, 48_000.0));
    assert!(shows(&window, "Steps: step 6"));
}

#[test]
fn every_page_says_why_the_guitar_is_not_shifted() {
    let mut window = window();
    window.state().feed.report_refusal(Some("a fault".to_owned()));
    for page in ["Textures", "Display"] {
        click(&mut window, page);
        window.event(Event::PointerGone);
        window.run_steps(3);
        assert!(shows(&window, "Not shifting: a fault."), "{page}");
    }
}

#[test]
fn nothing_is_metered_while_the_window_is_closed() {
    let (mut feed, mut tap) = meters();
    let mut processor = PatchProcessor::new(48_000.0, Layout::Mono, &Patch::default()).unwrap();
    for is_open in [false, true, false] {
        tap.watch(is_open);
        processor.process_metered(&mut [&mut sine(220.0, 0.1, 48_000.0)], &mut feed);
        assert_eq!((tap.readings().count() > 0, !tap.sounds().input.is_empty()), (is_open, is_open));
    }
}

#[test]
fn no_shifted_note_is_shown_while_bypassed_or_dry() {
    for silencer in [("bypass", "On"), ("mix", "0")] {
        let mut window = window();
        set(&mut window, &[("semitones", "-2"), silencer]);
        hear(&mut window, &sine(110.0, 0.5, 48_000.0));
        assert!(window.query_by_label("Notes: played A2, shifted ").is_some());
    }
}

#[test]
fn a_click_on_the_tuner_opens_a_large_one_that_mutes_until_it_or_the_editor_is_closed() {
    let mut window = window();
    let is_muted = |window: &mut Window| {
        let Fixture { processor, .. } = window.state_mut();
        let mut sound = sine(220.0, 0.1, 8_000.0);
        processor.process(&mut [&mut sound]);
        fretshift_testkit::measure::peak(&sound[400..]) == 0.0
    };
    let modes_to_tuner = area(&window, "Shift").union(area(&window, "Tuner: -, play one string"));
    click(&mut window, "Tuner: -, play one string");
    assert!(is_muted(&mut window));
    set(&mut window, &[("output", "+12")]);
    hear(&mut window, &sine(111.0, 0.5, 48_000.0));
    assert!(shows(&window, "Out level"));
    assert!(area(&window, "Large tuner, muted: A2, 16 cents sharp").contains_rect(modes_to_tuner));
    window.get_by_label_contains("Large tuner").click();
    window.run_steps(2);
    assert!(!is_muted(&mut window));

    window.get_by_label_contains("Tuner:").click();
    window.run_steps(2);
    let Fixture { editor, host, .. } = window.state_mut();
    editor.close(host);
    assert!(!is_muted(&mut window));
}
