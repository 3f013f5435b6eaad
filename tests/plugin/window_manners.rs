//! What the editor leaves to the host: its keys, and nothing once it is closed.

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui};
use egui::{pos2, vec2};
use fretshift_editor::DEFAULT_SIZE;
use fretshift_testkit::screen::xdotool;
use x11rb::connection::Connection;
use x11rb::protocol::Event;

use crate::window::stand_in::{StandIn, mouse_to};
use crate::window::{Frame, centre_of, gestures, on_a_screen, play_until};
use crate::*;

const SPACE: u8 = 65;
const F5: u8 = 71;
const KEY_R: u8 = 27;
const UP: u8 = 111;

fn act(words: &str) {
    xdotool(&std::env::var("DISPLAY").unwrap(), words).unwrap();
}

/// Presses keys, and then F5, which the host must get. Returns the codes of the others that went down and up there.
fn keys_for_host(host: &mut Host, frame: &Frame, keys: &str) -> Vec<u8> {
    act(&format!("key {keys} F5"));
    let (mut down, mut up) = (Vec::new(), Vec::new());
    play_until(host, "the host has had its keys", |_| {
        while let Some(event) = frame.x.poll_for_event().unwrap() {
            match event {
                Event::KeyPress(key) if key.event == frame.main_window => down.push(key.detail),
                Event::KeyRelease(key) if key.event == frame.main_window => up.push(key.detail),
                _ => (),
            }
        }
        up.contains(&F5)
    });
    assert_eq!(down, up);
    down.pop();
    down
}

/// Acts, and waits until the editor has drawn a frame since. It passes keys on as a frame begins.
fn act_and_wait(host: &mut Host, frame: &Frame, words: &str) {
    act(words);
    for _ in 0..3 {
        assert_eq!(keys_for_host(host, frame, "r"), [KEY_R]);
    }
}

fn await_text(host: &mut Host, name: &str, text: &str) {
    play_until(host, &format!("{name} is {text}"), |host| host.text(name).unwrap() == text);
}

#[test]
fn the_host_gets_the_space_bar_and_every_key_that_the_editor_does_not_use() {
    on_a_screen(|| {
        let mut host = host(&[]);
        let frame = Frame::open(&mut host, 0, 1, DEFAULT_SIZE);
        act_and_wait(&mut host, &frame, &mouse_to(centre_of("Semitones")));
        assert_eq!(keys_for_host(&mut host, &frame, "space r Up"), [SPACE, KEY_R, UP]);

        act_and_wait(&mut host, &frame, "click 1");
        assert_eq!(keys_for_host(&mut host, &frame, "space Up r"), [SPACE, KEY_R]);
        await_text(&mut host, "Semitones", "+1 st");

        act("key Return sleep 1 key o c t a v e space d o w n Return");
        await_text(&mut host, "Semitones", "-12 st");
        assert_eq!(keys_for_host(&mut host, &frame, "space"), [SPACE]);
        frame.close(&mut host);
    });
}

#[test]
fn the_space_bar_presses_no_button_of_the_editor() {
    on_a_screen(|| {
        let mut host = host(&[]);
        let frame = Frame::open(&mut host, 0, 1, DEFAULT_SIZE);
        // From the Mix knob, Tab leads to the footswitch.
        for words in [mouse_to(centre_of("Mix")).as_str(), "click 1", "key Tab", "key Return"] {
            act_and_wait(&mut host, &frame, words);
        }
        await_text(&mut host, "Bypass", "On");
        assert_eq!(keys_for_host(&mut host, &frame, "space"), [SPACE]);
        act("key Return");
        await_text(&mut host, "Bypass", "Off");
        frame.close(&mut host);
        settle(&mut host);
        assert_eq!(gestures(&host), "(v)(v)");
    });
}

#[test]
fn hiding_or_closing_the_editor_in_a_drag_ends_the_edit() {
    on_a_screen(|| {
        let mut host = host(&[]);
        let frame = Frame::open(&mut host, 0, 1, DEFAULT_SIZE);
        let brackets = |host: &Host| gestures(host).replace('v', "");
        let stand_in = StandIn::for_the_plugin("");
        let (dial, modes) = (stand_in.area("Semitones"), stand_in.area("Shift"));
        let between_controls = pos2(dial.center().x, modes.bottom().midpoint(dial.top()));
        let (start, end) =
            (mouse_to(dial.center()), mouse_to(dial.center() - vec2(0.0, dial.height() / 5.0)));
        let drag = |host: &mut Host, wanted: &str| {
            for words in [start.as_str(), "mousedown 1", end.as_str()] {
                act_and_wait(host, &frame, words);
            }
            play_until(host, "the edit begins", |host| brackets(host) == wanted);
        };
        drag(&mut host, "(");
        frame.gui.hide(&host.instance.plugin_handle()).unwrap();
        settle(&mut host);
        assert_eq!(brackets(&host), "()");

        act("mouseup 1");
        frame.gui.show(&host.instance.plugin_handle()).unwrap();
        act_and_wait(&mut host, &frame, &mouse_to(between_controls));
        assert_eq!(brackets(&host), "()");
        act_and_wait(&mut host, &frame, "click 1");
        drag(&mut host, "()(");
        frame.close(&mut host);
        settle(&mut host);
        assert_eq!(brackets(&host), "()()");
    });
}

#[test]
fn an_editor_that_is_closed_as_soon_as_it_is_made_leaves_no_thread() {
    on_a_screen(|| {
        let mut host = host(&[]);
        let threads = || std::fs::read_dir("/proc/self/task").unwrap().count();
        let open_and_close = |host: &mut Host| {
            let plugin = host.instance.plugin_handle();
            let gui: PluginGui = plugin.get_extension().unwrap();
            gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
            gui.destroy(&plugin);
        };
        // The graphics driver keeps some from its first use.
        open_and_close(&mut host);
        let before = threads();
        (0..5).for_each(|_| open_and_close(&mut host));
        play_until(&mut host, "the threads have ended", |_| threads() <= before);
    });
}
