//! Sounds that outlast the playing, and what the host knows of them.

use fretshift_testkit::host::Song;
use fretshift_testkit::measure::peak;

use crate::state::stream;
use crate::*;

fn frozen() -> Host {
    let mut host = host(&[]);
    host.restore(&stream(r#"{"params":{},"fields":{"foot_control":"preset 1 = Organ"}}"#)).unwrap();
    host.automate(at(0.5), "Freeze", "On").unwrap();
    host.play_mono(&sine(0.8)).unwrap();
    assert_interval(&host.play_mono(&vec![0.0; at(1.0)]).unwrap()[at(0.5)..], 0.0);
    host
}

fn is_silent_after_the_usual_tail(host: &mut Host) -> bool {
    peak(&host.play_mono(&vec![0.0; at(0.5)]).unwrap()[at(0.3)..]) == 0.0
}

#[test]
fn the_host_is_told_of_each_new_tail_and_the_echoes_end_within_it() {
    let mut host = host(&[]);
    settle(&mut host);
    assert!(!host.was_told_of_tail());
    host.set(&[("Echo", "0"), ("Echo Sync", "1/8"), ("Echo Feedback", "10"), ("Echo Shift", "+5")]).unwrap();
    for (bpm, repeat_s) in [(120.0, 0.25), (60.0, 0.5)] {
        host.song = Some(Song::at(bpm));
        host.play_mono(&sine(0.2)).unwrap();
        let tail = host.tail().unwrap();
        // The fifth repeat is 80 dB down.
        assert!(host.was_told_of_tail() && tail.abs_diff(at(0.3 + 5.0 * repeat_s)) < 5, "{tail}");
        let after = host.play_mono(&vec![0.0; tail + 100]).unwrap();
        assert!(peak(&after[at(3.0 * repeat_s)..]) > 1e-4 && peak(&after[tail..]) == 0.0);
    }
}

#[test]
fn a_pad_has_an_endless_tail_and_no_session_opens_with_it() {
    let mut host = frozen();
    assert!(host.was_told_of_tail() && host.tail().unwrap() == usize::MAX);
    let state = host.save().unwrap();
    for mut opened in [host, crate::host(&[])] {
        opened.restore(&state).unwrap();
        assert_eq!((opened.text("Freeze").unwrap(), opened.tail().unwrap()), ("Off".into(), at(0.3)));
        opened.play_mono(&sine(0.6)).unwrap();
        assert!(is_silent_after_the_usual_tail(&mut opened));
    }
}

#[test]
fn a_change_of_preset_lets_the_pad_go() {
    let mut host = frozen();
    host.midi(0, [0xC0, 0, 0]);
    assert!(is_silent_after_the_usual_tail(&mut host));
    assert_eq!(host.text("Freeze").unwrap(), "Off");
}
