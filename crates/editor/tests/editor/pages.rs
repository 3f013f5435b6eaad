//! Pages that the editor's owner adds.

use egui::Ui;
use fretshift_editor::widgets::area::cut_left;
use fretshift_editor::widgets::{knob, switches};
use fretshift_editor::{Page, PageContext};

use crate::*;

/// The state of an app that has an amp.
#[derive(Default)]
struct Amp {
    is_on: bool,
}

/// A page with a switch for the amp, a knob that no other widget in view has, and one that the front panel has too.
struct AmpPage {
    name: &'static str,
}

impl Page<Amp> for AmpPage {
    fn name(&self) -> &'static str {
        self.name
    }

    fn help(&self) -> &'static str {
        "The amp and its level."
    }

    fn is_on(&self, _: &Patch, amp: &Amp) -> bool {
        amp.is_on
    }

    fn show(&mut self, ui: &mut Ui, context: &mut PageContext<Amp>, mut area: Rect) {
        let width = area.width() / 4.0;
        for id in ["output", "mix"] {
            knob::knob(ui, &mut context.panel, Control::of(id), cut_left(&mut area, width));
        }
        context.state.is_on ^= ui.place(area, switches::lit("Power", context.state.is_on)).clicked();
    }
}

struct App {
    editor: Editor<Amp>,
    host: Host,
    amp: Amp,
}

fn app_with_pages(names: &[&'static str]) -> Harness<'static, App> {
    let (_, tap) = meters();
    let mut editor = Editor::new(tap, Library::new(None), Arc::default());
    names.iter().for_each(|name| editor.add_page(AmpPage { name }));
    let builder = Harness::builder().with_size(DEFAULT_SIZE.map(|side| side as f32)).with_step_dt(0.03);
    let mut window = builder.build_ui_state(
        |ui, App { editor, host, amp }: &mut App| {
            let whole = egui::UiBuilder::new().max_rect(ui.ctx().content_rect());
            editor.show_with(&mut ui.new_child(whole), host, amp);
        },
        App { editor, host: Host::default(), amp: Amp::default() },
    );
    let context = window.ctx.clone();
    window.state_mut().editor.open(&context);
    window.run_steps(2);
    window
}

#[test]
fn an_added_page_has_the_last_tab_with_its_help_and_a_click_on_that_opens_it() {
    let mut window = app_with_pages(&["Amp"]);
    assert!(area(&window, "Amp").left() > area(&window, "Foot control").right());
    assert!(shows(&window, "Spectrum") && !shows(&window, "Power"));
    click(&mut window, "Amp");
    assert!(shows(&window, "Power") && !shows(&window, "Spectrum"));
    assert!(shows(&window, "The amp and its level."));
}

#[test]
fn any_page_is_opened_by_its_name_and_an_unknown_name_changes_nothing() {
    let mut window = app_with_pages(&["Amp"]);
    for (name, exists, seen) in
        [("Amp", true, "Power"), ("Cab", false, "Power"), ("Textures", true, "Echo Time")]
    {
        assert_eq!(window.state_mut().editor.open_page(name), exists);
        window.run_steps(2);
        assert!(shows(&window, seen), "{name}");
    }
}

#[test]
fn a_knob_on_an_added_page_is_one_gesture_in_the_host_and_can_be_undone() {
    let mut window = app_with_pages(&["Amp"]);
    let output = Control::of("output");
    click(&mut window, "Amp");
    turn(&mut window, output.name, -0.25);
    assert!(output.get(&window.state().host.patch()) < output.default());
    assert_eq!(window.state().host.log.take(), "(vvvv)");
    click(&mut window, "Undo");
    assert_eq!(window.state().host.patch(), Patch::default());
}

#[test]
fn an_added_page_can_repeat_a_knob_of_the_front_panel() {
    let mut window = app_with_pages(&["Amp"]);
    click(&mut window, "Amp");
    let knobs: Vec<Rect> = window.query_all_by_label("Mix").map(|knob| knob.rect()).collect();
    assert!(knobs.len() == 2 && !knobs[0].intersects(knobs[1]), "{knobs:?}");
}

#[test]
fn an_added_page_changes_its_owners_state_and_its_tab_shows_a_dot_for_that() {
    let mut window = app_with_pages(&["Amp"]);
    let has_dot = |window: &Harness<App>| {
        let (tab, mut shapes) = (area(window, "Amp"), window.output().shapes.iter());
        shapes.any(|clipped| matches!(clipped.shape, egui::Shape::Circle(dot) if tab.contains(dot.center)))
    };
    click(&mut window, "Amp");
    assert!(!window.state().amp.is_on && !has_dot(&window));
    click(&mut window, "Power");
    assert!(window.state().amp.is_on && has_dot(&window));
}

#[test]
fn many_tabs_share_their_row_and_stay_clear_of_the_latency() {
    let window = app_with_pages(&["Amp", "Cabinet", "Song", "Recorder"]);
    assert!(area(&window, "Song").right() < area(&window, "Recorder").left());
    assert!(area(&window, "Recorder").right() < area(&window, "MIDI light: off").left());
    assert!(!area(&window, "Recorder").intersects(window.get_by_label("- ms").rect()));
}

#[test]
#[should_panic(expected = "two pages are called Textures")]
fn a_second_page_of_one_name_is_refused() {
    app_with_pages(&["Textures"]);
}
