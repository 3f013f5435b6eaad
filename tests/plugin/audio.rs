//! Pitch, latency, automation and channels.

use fretshift_testkit::measure::{click_db, difference_db, level_db};

use crate::*;

#[test]
fn the_pitch_is_what_the_controls_say() {
    for (values, semitones) in [
        (&[("Semitones", "-2")][..], -2.0),
        (&[("Semitones", "octave up"), ("Pedal", "50 %"), ("Fine", "+25 cents")], 6.25),
        (&[("Mode", "Bass")], -12.0),
        (&[("Mode", "Octaver"), ("Up 2", "+6 dB")], 24.0),
        (&[("Mode", "Minor"), ("Voice 1 Level", "+3")], 3.0),
    ] {
        assert_interval(&host(values).play_mono(&sine(0.6)).unwrap()[at(0.3)..], semitones);
    }
}

#[test]
fn each_response_reports_its_real_latency_after_a_restart() {
    let mut host = host(&[]);
    for (response, samples) in [("Fast", 128), ("Studio", 768), ("Live", 384)] {
        host.set(&[("Response", response)]).unwrap();
        settle(&mut host);
        assert_eq!(host.latency().unwrap(), samples);
        assert!(difference_db(&host.play_mono(&sine(0.1)).unwrap()[samples..], &sine(0.1)) < -140.0);
    }
}

#[test]
fn in_qtractor_a_response_changes_with_no_restart_and_no_notice() {
    let mut host = Host::load_as(fretshift_testkit::built_clap(), "qtractorClapPlugin").unwrap();
    assert_eq!(host.latency().unwrap(), LATENCY);
    host.set(&[("Response", "Studio")]).unwrap();
    assert!(difference_db(&host.play_mono(&sine(0.1)).unwrap()[768..], &sine(0.1)) < -140.0);
    assert!(host.latency().unwrap() == 768 && !host.is_restart_requested());
    host.restart(RATE, (1, 1)).unwrap();
    assert!(!host.was_told_of_latency());
}

#[test]
fn automation_acts_from_its_own_sample() {
    for (name, text) in [("Output", "-6 dB"), ("Mix", "0 %"), ("Bypass", "On")] {
        let render = |automated: bool| {
            let mut host = host(&[("Semitones", "+7")]);
            host.block = 512;
            if automated {
                host.automate(9_001, name, text).unwrap();
            }
            host.play_mono(&sine(0.3)).unwrap()
        };
        let first_changed = render(true).iter().zip(render(false)).position(|(a, b)| *a != b);
        assert_eq!(first_changed, Some(9_001 + LATENCY), "{name}");
    }
}

#[test]
fn automated_semitones_arrive_without_a_click_in_blocks_of_any_size() {
    let render = |block: usize| {
        let mut host = host(&[("Semitones", "-12")]);
        host.block = block;
        host.automate(at(0.4) + 13, "Semitones", "-5").unwrap();
        host.play_mono(&sine(0.8)).unwrap()
    };
    let output = render(64);
    assert_interval(&output[at(0.2)..at(0.4)], -12.0);
    assert_interval(&output[at(0.43)..], -5.0);
    assert!(click_db(&output[at(0.2)..]) < -50.0);
    // The last is more frames than the host announced.
    for block in [1, 37, 441, 4096] {
        assert!(render(block) == output, "blocks of {block}");
    }
}

#[test]
fn every_output_sounds_as_the_host_switches_layouts() {
    let (guitar, silence) = (sine(0.5), vec![0.0; at(0.5)]);
    let mut host = host(&[("Semitones", "+5"), ("Input", "Right")]);
    for channels in [(1, 1), (1, 2), (2, 2), (1, 1), (2, 2), (1, 2)] {
        host.restart(RATE, channels).unwrap();
        let outputs = host.play(&[&silence[..], &guitar][2 - channels.0..]).unwrap();
        assert_eq!(outputs.len(), channels.1);
        for output in outputs {
            assert_interval(&output[at(0.25)..], 5.0);
            assert!((level_db(&output[at(0.25)..]) - level_db(&guitar)).abs() < 0.2);
        }
    }
}

#[test]
fn an_unsupported_sample_rate_passes_the_guitar_through_and_one_that_is_no_rate_is_refused() {
    let mut host = host(&[("Semitones", "+5")]);
    host.restart(768_000.0, (1, 1)).unwrap();
    assert_eq!((host.latency().unwrap(), host.play_mono(&sine(0.01)).unwrap()), (0, sine(0.01)));
    for rate in [768_000.0, 1.0, 1e9] {
        host.restart(rate, (1, 2)).unwrap();
        assert_eq!((host.latency().unwrap(), host.play(&[&sine(0.01)]).unwrap()), (0, vec![sine(0.01); 2]));
    }
    for rate in [0.0, -48_000.0, f64::INFINITY] {
        assert!(host.restart(rate, (1, 1)).is_err());
    }
    host.restart(96_000.0, (1, 1)).unwrap();
    assert_eq!(host.latency().unwrap(), 768);
}
