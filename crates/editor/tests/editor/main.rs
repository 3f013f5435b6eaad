//! The editor, driven as a player and a screen reader would.

mod controls;
mod feet;
mod layout;
mod pages;
mod pictures;
mod presets;
mod undo;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use egui::{Event, Modifiers, PointerButton, Pos2, Rect, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use fretshift_dsp::Layout;
use fretshift_editor::{DEFAULT_SIZE, Editor, ParameterStore};
use fretshift_patch::control::{Control, Patch};
use fretshift_patch::foot::FootLink;
use fretshift_patch::meter::{MeterFeed, meters};
use fretshift_patch::preset::Library;
use fretshift_patch::processor::PatchProcessor;

/// A host that logs gestures: "(", "v" for each value, and ")".
#[derive(Default)]
struct Host {
    patch: Cell<Patch>,
    log: RefCell<String>,
}

impl ParameterStore for Host {
    fn patch(&self) -> Patch {
        self.patch.get()
    }

    fn begin(&self, _: &Control) {
        self.log.borrow_mut().push('(');
    }

    fn set(&self, control: &Control, value: f32) {
        self.log.borrow_mut().push('v');
        self.automate(control.id, value);
    }

    fn end(&self, _: &Control) {
        self.log.borrow_mut().push(')');
    }
}

impl Host {
    fn automate(&self, id: &str, value: f32) {
        let mut patch = self.patch.get();
        Control::of(id).set(&mut patch, value);
        self.patch.set(patch);
    }
}

struct Fixture {
    editor: Editor,
    host: Host,
    feed: MeterFeed,
    foot: Arc<FootLink>,
    processor: PatchProcessor,
    folder: tempfile::TempDir,
}

type Window = Harness<'static, Fixture>;

/// The editor with the least space that it gets.
fn window() -> Window {
    let (folder, (feed, tap)) = (tempfile::tempdir().unwrap(), meters());
    let foot = Arc::new(FootLink::default());
    let fixture = Fixture {
        editor: Editor::new(tap, Library::new(Some(folder.path())), foot.clone()).with_undo_keys().in_a_daw(),
        processor: PatchProcessor::with_fixed_response(8_000.0, Layout::Mono, &Patch::default())
            .unwrap()
            .with_foot_control(&foot),
        foot,
        host: Host::default(),
        feed,
        folder,
    };
    let builder = Harness::builder().with_size(DEFAULT_SIZE.map(|side| side as f32)).with_step_dt(0.03);
    let mut window = builder.build_ui_state(
        |ui, fixture: &mut Fixture| {
            let whole = egui::UiBuilder::new().max_rect(ui.ctx().content_rect());
            fixture.editor.show(&mut ui.new_child(whole), &fixture.host);
        },
        fixture,
    );
    let context = window.ctx.clone();
    window.state_mut().editor.open(&context);
    window.run_steps(2);
    window
}

fn set(window: &mut Window, values: &[(&str, &str)]) {
    values
        .iter()
        .for_each(|(id, text)| window.state().host.automate(id, Control::of(id).read(text).unwrap()));
    window.run_steps(2);
}

fn text(window: &Window, id: &str) -> String {
    Control::of(id).text(Control::of(id).get(&window.state().host.patch()))
}

/// The gestures since the last call, once any that lingers has ended.
fn gestures(window: &mut Window) -> String {
    window.run_steps(20);
    window.state().host.log.take()
}

fn press<State>(window: &mut Harness<State>, pos: Pos2, pressed: bool) {
    window.event(Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    });
}

/// The rectangle of the widget that has this name.
fn area<State>(window: &Harness<State>, label: &str) -> Rect {
    window.get_by_label(label).rect()
}

/// Drags a knob up by a share of its whole travel, or down if that is negative.
fn turn<State>(window: &mut Harness<State>, label: &str, share: f32) {
    /// How far the pointer goes to take any knob from one end to the other, whatever the knob's size.
    const TRAVEL_POINTS: f32 = 220.0;
    drag(window, label, share * TRAVEL_POINTS);
}

fn drag<State>(window: &mut Harness<State>, label: &str, up: f32) {
    let start = area(window, label).center();
    window.event(Event::PointerMoved(start));
    press(window, start, true);
    for step in 1..=4_u8 {
        window.event(Event::PointerMoved(start - vec2(0.0, up * f32::from(step) / 4.0)));
    }
    press(window, start - vec2(0.0, up), false);
    window.run_steps(2);
}

/// Does with a message what the audio thread would.
fn midi(window: &mut Window, message: [u8; 3]) {
    let Fixture { processor, host, .. } = window.state_mut();
    processor.set(&host.patch());
    processor.midi(&message);
    processor.take_moves(|control, value| host.automate(control.id, value));
    window.run_steps(3);
}

fn click<State>(window: &mut Harness<State>, label: &str) {
    window.get_by_label(label).click();
    window.run_steps(4);
}

fn type_in(window: &mut Window, text: &str) {
    window.event(Event::Text(text.to_owned()));
    window.key_press(egui::Key::Enter);
    window.run_steps(4);
}

fn shows<State>(window: &Harness<State>, words: &str) -> bool {
    window.query_all_by_label_contains(words).next().is_some()
}
