//! The app as a JACK client, with and without its window.

use fretshift_testkit::isolate;
use fretshift_testkit::jack::{Loopback, Pace, SERVER_VARIABLE, start_server};
use fretshift_testkit::measure::{Spectrum, cents, difference_db, peak, sine};
use fretshift_testkit::screen::{Screen, xdotool};

use crate::stand_in::{StandIn, mouse_to};
use crate::*;

/// One at a time, since clients of one name collide even under different servers.
fn with_private_server(test: impl FnOnce()) {
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock();
    if isolate::is_isolated() {
        test()
    } else {
        isolate::rerun(&[(SERVER_VARIABLE, "fretshift-test".as_ref())])
    }
}

fn guitar(message: Option<[u8; 3]>) -> Loopback {
    Loopback::new(sine(441.0, 1.0, 48_000.0), message).unwrap()
}

fn plug_in(guitar: &Loopback) {
    guitar.plug_in("fretshift:in", "fretshift:out_right").unwrap();
}

#[track_caller]
fn hear_interval(guitar: &mut Loopback, semitones: f64) {
    let is_heard = || {
        let [_, output] = guitar.record(12_000).unwrap();
        peak(&output) > 0.1
            && (cents(Spectrum::of(&output, 48_000.0).strongest(), 441.0) - 100.0 * semitones).abs() < 1.0
    };
    wait_until(&format!("{semitones} semitones are heard"), is_heard).unwrap();
}

/// Waits until JACK counts this many frames through the app, in both directions.
#[track_caller]
fn await_declared_latency(guitar: &Loopback, frames: u32) {
    let through = || {
        let [input, output] = [guitar.latencies("fretshift:in")?, guitar.latencies("fretshift:out_left")?];
        Some([input[0].checked_sub(output[0])?, output[1].checked_sub(input[1])?])
    };
    wait_until(&format!("JACK knows of {frames} frames"), || through() == Some([frames; 2])).unwrap();
}

#[test]
fn headless_it_connects_its_ports_and_plays_a_preset() {
    with_private_server(|| {
        let (home, _server) = (Home::new(), start_server(Pace::Patient).unwrap());
        let mut guitar = guitar(None);
        let _app = home.start(home.command(&["--headless", "--preset", "d standard", "--channel", "3"]));
        home.hear("playing system:capture_3 at 48000 Hz, 128 frames, round trip about 13.3 ms", 1);
        assert_eq!(guitar.connections("fretshift:in"), ["system:capture_3"]);
        assert_eq!(
            [guitar.connections("fretshift:out_left"), guitar.connections("fretshift:out_right")],
            [["system:playback_1"], ["system:playback_2"]]
        );
        plug_in(&guitar);
        hear_interval(&mut guitar, -2.0);
    });
}

#[test]
fn it_says_when_the_server_stops_and_plays_again_when_it_is_back() {
    with_private_server(|| {
        let (home, server) = (Home::new(), start_server(Pace::Patient).unwrap());
        let mut app = home.start(home.command(&["--headless"]));
        home.hear("playing system:capture_1", 1);
        drop(server);
        home.hear("the JACK server has stopped", 1);
        let _server = start_server(Pace::Patient).unwrap();
        home.hear("playing system:capture_1", 2);
        app.interrupt();
        home.hear("dropouts", 1);
        assert!(app.0.wait().unwrap().success());
    });
}

#[test]
fn it_adds_only_the_shifters_latency_and_hears_midi() {
    with_private_server(|| {
        let (home, _server) = (Home::new(), start_server(Pace::Patient).unwrap());
        let _app = home.start(home.command(&["--headless", "--preset", "Whammy Up"]));
        let mut guitar = guitar(Some([0xB0, 11, 0]));
        plug_in(&guitar);
        hear_interval(&mut guitar, 12.0);
        guitar.connect("guitar:midi", "fretshift:midi_in").unwrap();
        let is_the_input_delayed = || {
            guitar.record(9_600).is_ok_and(|[input, output]| difference_db(&output[384..], &input) < -100.0)
        };
        wait_until("the pedal is heel down", is_the_input_delayed).unwrap();
    });
}

#[test]
fn it_connects_a_midi_port_that_comes_late_or_comes_back() {
    with_private_server(|| {
        let (home, _server) = (Home::new(), start_server(Pace::Patient).unwrap());
        let _app = home.start(home.command(&["--headless", "--midi-input", "recorder:pedal"]));
        home.hear("recorder:pedal", 1);
        let guitar = guitar(None);
        for _ in 0..2 {
            let pedal = guitar.client().register_port("pedal", jack::MidiOut::default()).unwrap();
            wait_until("the pedal is connected", || {
                guitar.connections("recorder:pedal") == ["fretshift:midi_in"]
            })
            .unwrap();
            home.hear("round trip about 13.3 ms\n", 1);
            guitar.client().unregister_port(pedal).unwrap();
        }
        home.hear("but the MIDI input recorder:pedal is not connected", 2);
    });
}

#[test]
fn it_tells_jack_its_latency_follows_a_new_buffer_size_and_names_overruled_flags() {
    with_private_server(|| {
        let (home, _server) = (Home::new(), start_server(Pace::Patient).unwrap());
        let guitar = guitar(None);
        let _app = home.start(home.command(&["--headless", "--input", "mine", "--output", "mine"]));
        home.hear("128 frames, round trip about 13.3 ms", 1);
        await_declared_latency(&guitar, 384);
        guitar.client().set_buffer_size(512).unwrap();
        home.hear("512 frames, round trip about 29.3 ms", 1);
        await_declared_latency(&guitar, 384);
        home.hear("--input and --output do nothing: the JACK server decides that, unless --driver system", 1);
    });
}

#[test]
fn the_window_starts_muted_is_played_by_mouse_and_keys_and_remembers() {
    with_private_server(|| {
        let (home, _server, screen) =
            (Home::new(), start_server(Pace::Patient).unwrap(), Screen::start().unwrap());
        let open = || {
            let mut command = home.command(&[]);
            command.env("DISPLAY", &screen.display);
            home.start(command)
        };
        let act = |words: &str| xdotool(&screen.display, words).unwrap();
        let saved = |file: &str, words: &str| wait_until(words, || home.read(file).contains(words)).unwrap();

        let stand_in = StandIn::for_the_app("", audio_bar::HEIGHT);
        let app = open();
        let mut guitar = guitar(None);
        plug_in(&guitar);
        let window = act("search --sync --onlyvisible --name Fretshift");
        assert_eq!(peak(&guitar.record(48_000).unwrap()[1]), 0.0);
        act(&format!(
            "windowmove {window} 0 0 windowfocus {window} {} sleep 0.5 click 1",
            mouse_to(audio_bar::MONITOR)
        ));
        hear_interval(&mut guitar, 0.0);
        act(&format!("{} sleep 0.3 click --repeat 3 5", mouse_to(stand_in.centre("Semitones"))));
        hear_interval(&mut guitar, -3.0);
        act(&format!(
            "{} sleep 0.3 click 1 sleep 1 type fifth",
            mouse_to(stand_in.centre("Semitones value"))
        ));
        act("key Return");
        hear_interval(&mut guitar, 7.0);
        act(&format!("{} sleep 0.3 click 1", mouse_to(audio_bar::RIFF)));
        wait_until("the riff plays", || {
            guitar
                .record(12_000)
                .is_ok_and(|[_, riff]| Spectrum::of(&riff, 48_000.0).partial_db(660.8) < -20.0)
        })
        .unwrap();
        act(&format!("windowsize {window} 1100 766"));
        saved("app-setup.txt", "width = 1100\nheight = 700");
        saved("app-sound.preset", "semitones = +7 st");
        drop(app);
        wait_until("the app has gone", || guitar.connections("fretshift:in").is_empty()).unwrap();

        let _app = open();
        plug_in(&guitar);
        hear_interval(&mut guitar, 7.0);
        assert!(act("search --sync --onlyvisible --name Fretshift getwindowgeometry").contains("1100x766"));
    });
}

#[test]
fn headless_it_is_played_by_the_saved_mappings_and_names_a_damaged_one() {
    with_private_server(|| {
        let (home, _server) = (Home::new(), start_server(Pace::Patient).unwrap());
        let text = "cc 64 = footswitch\ncc 65 = wah\ncc 66 = next preset\nnote 36 = tuner\npreset 1 = Kick Up\npreset 2 = D Standard";
        home.write("app-foot-control.txt", text);
        let mut guitar = guitar(None);
        let _app = home.start(home.command(&["--headless"]));
        home.hear("app-foot-control.txt: line 2: there is no control called \"wah\"", 1);
        plug_in(&guitar);
        guitar.connect("guitar:midi", "fretshift:midi_in").unwrap();
        hear_interval(&mut guitar, 0.0);
        let presses: [(&[u8], f64); 5] = [
            (&[0xC0, 1], -2.0),
            (&[0xB0, 11, 0], 0.0),
            (&[0xC0, 1], -2.0),
            (&[0xB0, 66, 127], 0.0),
            (&[0xB0, 64, 127], 12.0),
        ];
        for (message, semitones) in presses {
            guitar.send(message);
            hear_interval(&mut guitar, semitones);
        }
        home.hear("preset 1: Kick Up", 1);
        guitar.send(&[0x90, 36, 100]);
        home.hear("muted by the tuner's switch", 1);
        wait_until("it is silent", || peak(&guitar.record(4_800).unwrap()[1]) == 0.0).unwrap();
        assert_eq!(home.read("app-foot-control.txt"), text);
    });
}

#[test]
fn the_window_has_an_icon_learns_a_pedal_and_saves_it_and_what_it_moves() {
    with_private_server(|| {
        let (home, _server, screen) =
            (Home::new(), start_server(Pace::Patient).unwrap(), Screen::start().unwrap());
        let mut command = home.command(&[]);
        command.env("DISPLAY", &screen.display);
        let (_app, mut guitar) = (home.start(command), guitar(None));
        let act = |words: &str| xdotool(&screen.display, words).unwrap();
        guitar.connect("guitar:midi", "fretshift:midi_in").unwrap();
        let window = act("search --sync --onlyvisible --name Fretshift");
        assert!(screen.has_property(window.parse().unwrap(), "_NET_WM_ICON").unwrap());
        let mut stand_in = StandIn::for_the_app("", audio_bar::HEIGHT);
        let dial = mouse_to(stand_in.right_click("Semitones"));
        let entry = mouse_to(stand_in.centre("MIDI learn Semitones"));
        act(&format!("windowmove {window} 0 0 {dial} sleep 1 click 3 sleep 1 {entry} sleep 0.5 click 1"));
        for (file, words) in
            [("app-foot-control.txt", "cc 7 = semitones"), ("app-sound.preset", "semitones = +24 st")]
        {
            let is_saved = || {
                guitar.send(&[0xB0, 7, 127]);
                guitar.record(2_400).unwrap();
                home.read(file).contains(words)
            };
            wait_until(words, is_saved).unwrap();
        }
    });
}
