//! The app's files, in the hands of two windows and a text editor.

use fretshift_testkit::screen::{Screen, xdotool};

use crate::stand_in::{StandIn, mouse_to};
use crate::*;

const FOOT: &str = "app-foot-control.txt";

#[test]
fn headless_it_names_each_unreadable_file_and_each_misspelt_preset_even_one_that_is_typed_later() {
    let home = Home::new();
    home.write("app-setup.txt", "buffer = lots");
    home.write("app-sound.preset", "format = 2");
    home.write(FOOT, "preset 1 = Bass\npreset 2 = Shimer\npreset 4 = Away\nsound 4 = mix: 5");
    let _app = home.start(home.command(&["--headless"]));
    home.hear("app-setup.txt: line 1: buffer is", 1);
    home.hear("app-sound.preset: line 1: format 2", 1);
    home.hear("preset 2 does nothing: there is no preset called \"Shimer\"; the nearest is \"Shimmer\"", 1);
    home.hear("preset 4 plays its saved copy: there is no preset called \"Away\"", 1);
    home.write(FOOT, "preset 1 = Bariton");
    home.hear("preset 1 does nothing: there is no preset called \"Bariton\"", 1);
    assert_eq!(home.read("log").matches(FOOT).count(), 3);
}

#[test]
fn two_windows_each_add_a_song_beside_what_is_typed_meanwhile() {
    let home = Home::new();
    let screens = [(); 2].map(|()| Screen::start().unwrap());
    home.write(FOOT, "# Friday\npreset 1 = Organ # opener\n");
    let mut stand_in = StandIn::for_the_app(&home.read(FOOT), audio_bar::HEIGHT);
    let [tab, list] = ["Foot control", "Add a preset"].map(|name| mouse_to(stand_in.click(name)));
    let songs = ["Baritone", "Bass"].map(|name| mouse_to(stand_in.centre(name)));
    let _apps = screens.each_ref().map(|screen| {
        let app = Running(home.command(&[]).env("DISPLAY", &screen.display).spawn().unwrap());
        let window = xdotool(&screen.display, "search --sync --onlyvisible --name Fretshift").unwrap();
        let open_list = format!("{tab} sleep 0.5 click 1 sleep 1 {list} sleep 0.5 click 1 sleep 1");
        xdotool(&screen.display, &format!("windowmove {window} 0 0 sleep 1 {open_list}")).unwrap();
        app
    });
    let typed = home.read(FOOT) + "\nCC 64 = Footswitch   # left\n";
    home.write(FOOT, &typed);
    for (screen, song) in screens.iter().zip(songs) {
        xdotool(&screen.display, &format!("{song} sleep 0.5 click 1")).unwrap();
    }
    wait_until("both songs are saved", || home.read(FOOT).contains("preset 3 = ")).unwrap();
    let saved = home.read(FOOT);
    typed.lines().for_each(|line| assert!(saved.contains(line), "{saved}"));
    assert!(["\"Baritone\"", "\"Bass\""].iter().all(|song| saved.contains(song)), "{saved}");
}
