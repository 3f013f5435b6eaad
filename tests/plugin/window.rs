//! The editor in real windows, on a private X display.

#[path = "../../crates/editor/tests/stand_in/mod.rs"]
pub mod stand_in;

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_host::events::spaces::CoreEventSpace;
use egui::{Pos2, pos2, vec2};
use fretshift_editor::DEFAULT_SIZE;
use fretshift_testkit::isolate;
use fretshift_testkit::screen::{Screen, wait_until, xdotool};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

use crate::*;
use stand_in::{StandIn, mouse_to};

/// The centre of a control in a new editor of the default size.
pub fn centre_of(name: &str) -> Pos2 {
    StandIn::for_the_plugin("").centre(name)
}

/// The plugin finds its display in the environment, so each test runs itself again in a process that has one.
pub fn on_a_screen(test: impl FnOnce()) {
    if isolate::is_isolated() {
        return test();
    }
    fretshift_testkit::built_clap();
    let (screen, config) = (Screen::start().unwrap(), tempfile::tempdir().unwrap());
    isolate::rerun(&[("DISPLAY", screen.display.as_ref()), ("FRETSHIFT_CONFIG_DIR", config.path().as_ref())]);
}

/// Opens a host's window, of this size in pixels.
pub fn host_window(
    x: &RustConnection,
    parent: u32,
    left: i16,
    [width, height]: [u32; 2],
    events: EventMask,
) -> u32 {
    let (window, listening) = (x.generate_id().unwrap(), CreateWindowAux::new().event_mask(events));
    let class = WindowClass::INPUT_OUTPUT;
    x.create_window(0, window, parent, left, 0, width as u16, height as u16, 0, class, 0, &listening)
        .unwrap();
    x.map_window(window).unwrap().check().unwrap();
    window
}

/// The size in pixels of the editor in a host's window, if it has one.
pub fn editor_size(x: &RustConnection, window: u32) -> Option<[u32; 2]> {
    let editor = *x.query_tree(window).unwrap().reply().unwrap().children.first()?;
    let real = x.get_geometry(editor).unwrap().reply().ok()?;
    Some([real.width, real.height].map(u32::from))
}

/// A host's window around one editor, inside a main window that listens for keys.
pub struct Frame {
    pub x: RustConnection,
    pub main_window: u32,
    window: u32,
    pub gui: PluginGui,
}

impl Frame {
    /// Opens an editor that must be of this size in points.
    pub fn open(host: &mut Host, left: i16, scale: u32, points: [u32; 2]) -> Self {
        let plugin = host.instance.plugin_handle();
        let gui: PluginGui = plugin.get_extension().unwrap();
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        gui.set_scale(&plugin, scale.into()).unwrap();
        let [width, height] = points.map(|side| side * scale);
        play_until(host, "the editor asks for its size", |host| {
            gui.get_size(&host.instance.plugin_handle()) == Some(GuiSize { width, height })
        });
        let plugin = host.instance.plugin_handle();
        let (x, screen) = x11rb::connect(None).unwrap();
        let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        let main_window = host_window(&x, x.setup().roots[screen].root, left, [width, height], keys);
        let window = host_window(&x, main_window, 0, [width, height], EventMask::NO_EVENT);
        // SAFETY: the window outlives the editor, which `close` destroys first.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(window.into())) }.unwrap();
        // A host may be slow to show a window that it has made.
        std::thread::sleep(std::time::Duration::from_millis(60));
        gui.show(&plugin).unwrap();
        let frame = Self { x, main_window, window, gui };
        play_until(host, "the editor is drawn", |_| frame.colours() > 50);
        frame
    }

    /// How many different colours the top left corner shows.
    fn colours(&self) -> usize {
        let image = self
            .x
            .get_image(ImageFormat::Z_PIXMAP, self.window, 0, 0, 400, 200, !0)
            .unwrap()
            .reply()
            .unwrap();
        image.data.chunks(4).collect::<std::collections::HashSet<_>>().len()
    }

    /// The size that the plugin reports, which must be its window's.
    fn size(&self, host: &mut Host) -> [u32; 2] {
        let GuiSize { width, height } = self.gui.get_size(&host.instance.plugin_handle()).unwrap();
        assert_eq!(Some([width, height]), editor_size(&self.x, self.window));
        [width, height]
    }

    pub fn close(self, host: &mut Host) {
        self.gui.destroy(&host.instance.plugin_handle());
        assert_eq!(editor_size(&self.x, self.window), None, "the editor has outlived its closing");
    }
}

/// What the editor has told the host: each beginning and end of an edit as a bracket, and each value as `v`.
pub fn gestures(host: &Host) -> String {
    let letter = |event| match event {
        Some(CoreEventSpace::ParamGestureBegin(_)) => '(',
        Some(CoreEventSpace::ParamGestureEnd(_)) => ')',
        _ => 'v',
    };
    host.sent.iter().map(|event| letter(event.as_core_event())).collect()
}

pub fn play_until(host: &mut Host, what: &str, mut is_so: impl FnMut(&mut Host) -> bool) {
    let played = wait_until(what, || {
        host.play_mono(&sine(0.02)).unwrap();
        host.idle().unwrap();
        is_so(host)
    });
    played.unwrap();
}

#[test]
fn two_editors_open_and_close_often_and_keep_their_size_at_1x_and_2x() {
    on_a_screen(|| {
        let mut hosts = [host(&[("Semitones", "-2")]), host(&[("Mode", "Octaver")])];
        for _ in 0..5 {
            let frames = [
                Frame::open(&mut hosts[0], 0, 2, DEFAULT_SIZE),
                Frame::open(&mut hosts[1], 2200, 1, DEFAULT_SIZE),
            ];
            for ((frame, host), scale) in frames.into_iter().zip(&mut hosts).zip([2, 1]) {
                assert_eq!(frame.size(host), DEFAULT_SIZE.map(|side| side * scale));
                frame.close(host);
            }
        }
        assert_interval(&hosts[0].play_mono(&sine(0.5)).unwrap()[at(0.25)..], -2.0);
    });
}

#[test]
fn a_resized_window_comes_back_at_that_size_in_the_next_session() {
    on_a_screen(|| {
        let (mut first, mut second) = (host(&[]), host(&[]));
        let frame = Frame::open(&mut first, 0, 1, DEFAULT_SIZE);
        frame.gui.set_size(&first.instance.plugin_handle(), GuiSize { width: 1111, height: 777 }).unwrap();
        play_until(&mut first, "the size is saved", |host| {
            String::from_utf8_lossy(&host.save().unwrap()).contains("1111x777")
        });
        frame.close(&mut first);

        second.restore(&first.save().unwrap()).unwrap();
        let frame = Frame::open(&mut second, 0, 1, [1111, 777]);
        assert_eq!(frame.size(&mut second), [1111, 777]);
        frame.close(&mut second);
    });
}

#[test]
fn dragging_the_dial_is_one_gesture_in_the_host_and_changes_the_pitch() {
    on_a_screen(|| {
        let (mut host, display) = (host(&[]), std::env::var("DISPLAY").unwrap());
        let frame = Frame::open(&mut host, 0, 1, DEFAULT_SIZE);
        let mut pointer = centre_of("Semitones");
        xdotool(&display, &format!("{} sleep 0.3 mousedown 1 sleep 0.3", mouse_to(pointer))).unwrap();
        play_until(&mut host, "the dial is at its top", |host| {
            pointer.y = (pointer.y - 10.0).max(0.0);
            xdotool(&display, &mouse_to(pointer)).unwrap();
            host.text("Semitones").unwrap() == "+24 st"
        });
        xdotool(&display, "mouseup 1").unwrap();
        play_until(&mut host, "the gesture ends", |host| gestures(host).ends_with(')'));
        assert!(
            gestures(&host).starts_with("(v") && gestures(&host).replace('v', "") == "()",
            "{}",
            gestures(&host)
        );
        assert_interval(&host.play_mono(&sine(0.6)).unwrap()[at(0.3)..], 24.0);
        frame.close(&mut host);
    });
}

#[test]
fn in_qtractor_an_edit_that_no_block_has_carried_marks_the_session_for_saving() {
    on_a_screen(|| {
        let mut host = Host::load_as(fretshift_testkit::built_clap(), "qtractorClapPlugin").unwrap();
        let frame = Frame::open(&mut host, 0, 1, DEFAULT_SIZE);
        assert!(host.tick() && !host.is_unsaved());
        let spin = format!("{} sleep 0.3 click 4 sleep 0.3", mouse_to(centre_of("Semitones")));
        let turned = wait_until("the session needs saving", || {
            xdotool(&std::env::var("DISPLAY").unwrap(), &spin).unwrap();
            host.tick() && host.is_unsaved()
        });
        turned.unwrap();
        assert_ne!(host.text("Semitones").unwrap(), "0 st");
        frame.close(&mut host);
        assert!(!host.tick());
    });
}

#[test]
fn in_a_larger_window_the_dial_is_larger_and_is_learnt_for_the_session() {
    on_a_screen(|| {
        let (mut host, display) = (host(&[]), std::env::var("DISPLAY").unwrap());
        host.restore(&state::stream(r#"{"params":{},"fields":{"window":"2000x1300"}}"#)).unwrap();
        let frame = Frame::open(&mut host, 0, 1, [2000, 1300]);
        let mut stand_in = StandIn::for_the_plugin("");
        let (dial, entry) =
            (stand_in.right_click("Semitones") * 2.0, stand_in.centre("MIDI learn Semitones") * 2.0);
        assert!(!stand_in.area("Semitones").contains(dial), "the click must miss a dial that is not zoomed");
        let learn = format!(
            "key Escape {} sleep 0.5 click 3 sleep 1 {} sleep 0.5 click 1 sleep 1",
            mouse_to(dial),
            mouse_to(entry)
        );
        play_until(&mut host, "CC 7 is learnt", |host| {
            let is_learnt = String::from_utf8_lossy(&host.save().unwrap()).contains("cc 7 = semitones");
            if !is_learnt {
                xdotool(&display, &learn).unwrap();
                host.midi(0, [0xB0, 7, 0]);
                settle(host);
                std::thread::sleep(std::time::Duration::from_millis(500));
            }
            is_learnt
        });
        play_until(&mut host, "the session needs saving", |host| host.is_unsaved());
        frame.close(&mut host);
        host.midi(0, [0xB0, 7, 127]);
        assert_interval(&host.play_mono(&sine(0.6)).unwrap()[at(0.3)..], 24.0);
    });
}

#[test]
fn dragging_the_corner_resizes_the_window_to_the_pointer() {
    on_a_screen(|| {
        let (mut host, display) = (host(&[]), std::env::var("DISPLAY").unwrap());
        let frame = Frame::open(&mut host, 0, 1, DEFAULT_SIZE);
        // The handle is a square of 16 points in the corner of a window of any size.
        let handle = |[width, height]: [u32; 2]| mouse_to(pos2(width as f32, height as f32) - vec2(8.0, 8.0));
        xdotool(&display, &format!("{} sleep 0.5 mousedown 1 sleep 0.5", handle(DEFAULT_SIZE))).unwrap();
        for size in [[950, 610], [850, 560], [1200, 780]] {
            xdotool(&display, &handle(size)).unwrap();
            play_until(&mut host, "the window follows", |_| {
                editor_size(&frame.x, frame.window) == Some(size)
            });
        }
        xdotool(&display, "mouseup 1").unwrap();
        frame.close(&mut host);
    });
}
