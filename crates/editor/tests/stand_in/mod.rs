//! The editor, laid out with no window, which tells a test where a control is in a real one.
//!
//! A test outside the editor's process cannot ask a real window for a control by its name. So it asks a stand-in that
//! it has put in the same state, and sends the pointer there with `xdotool`. The plugin's tests and the app's both
//! include this file.

#![allow(dead_code, reason = "each suite uses only a part of this")]

use std::sync::Arc;

use egui::{Event, Modifiers, PointerButton, Pos2, Rect, UiBuilder, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use fretshift_editor::{DEFAULT_SIZE, Editor, ParameterStore};
use fretshift_patch::control::{Control, Patch};
use fretshift_patch::foot::FootLink;
use fretshift_patch::meter::meters;
use fretshift_patch::preset::Library;

/// The controls of a stand-in, which stay at their defaults.
struct Defaults;

impl ParameterStore for Defaults {
    fn patch(&self) -> Patch {
        Patch::default()
    }

    fn begin(&self, _: &Control) {}

    fn set(&self, control: &Control, _: f32) {
        panic!("a stand-in only finds controls, but {} was moved in one", control.name);
    }

    fn end(&self, _: &Control) {}
}

/// An editor of the default size, with the default sound and the factory's presets.
pub struct StandIn(Harness<'static, Editor>);

impl StandIn {
    /// The plugin's editor. `foot_control` is the saved text of its mappings and its set list.
    pub fn for_the_plugin(foot_control: &str) -> Self {
        Self::new(editor(foot_control).in_a_daw(), 0.0)
    }

    /// The app's editor, over a bar of this height. The bar matters because a list opens to where it has space.
    pub fn for_the_app(foot_control: &str, bar_height: f32) -> Self {
        Self::new(editor(foot_control), bar_height)
    }

    fn new(editor: Editor, bar_height: f32) -> Self {
        let size = egui::Vec2::from(DEFAULT_SIZE.map(|side| side as f32));
        let mut harness = Harness::builder().with_size(size + vec2(0.0, bar_height)).build_ui_state(
            move |ui, editor: &mut Editor| {
                let area = UiBuilder::new().max_rect(Rect::from_min_size(Pos2::ZERO, size));
                editor.show(&mut ui.new_child(area), &Defaults);
            },
            editor,
        );
        let context = harness.ctx.clone();
        harness.state_mut().open(&context);
        harness.run_steps(2);
        Self(harness)
    }

    /// The rectangle of the widget that has this name. Of two, it is the one in an open list or menu.
    #[track_caller]
    pub fn area(&self, name: &str) -> Rect {
        let widget = self.0.query_all_by_label(name).last();
        widget.unwrap_or_else(|| panic!("the editor shows nothing called {name}")).rect()
    }

    #[track_caller]
    pub fn centre(&self, name: &str) -> Pos2 {
        self.area(name).center()
    }

    /// Clicks on a widget in the stand-in, and returns where that was.
    #[track_caller]
    pub fn click(&mut self, name: &str) -> Pos2 {
        self.press(self.centre(name), PointerButton::Primary)
    }

    /// Opens a widget's menu in the stand-in, and returns where the click was.
    #[track_caller]
    pub fn right_click(&mut self, name: &str) -> Pos2 {
        self.press(self.centre(name), PointerButton::Secondary)
    }

    fn press(&mut self, pos: Pos2, button: PointerButton) -> Pos2 {
        self.0.event(Event::PointerMoved(pos));
        for pressed in [true, false] {
            self.0.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        }
        self.0.run_steps(4);
        pos
    }
}

fn editor(foot_control: &str) -> Editor {
    let ((_, tap), foot) = (meters(), Arc::new(FootLink::default()));
    foot.load(foot_control, &Library::new(None));
    Editor::new(tap, Library::new(None), foot)
}

/// The words that make `xdotool` move the pointer to a position in a window at the screen's top left corner.
pub fn mouse_to(position: Pos2) -> String {
    format!("mousemove {:.0} {:.0}", position.x, position.y)
}
