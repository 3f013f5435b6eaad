//! The arpeggio against the host's transport.

use fretshift_testkit::host::Song;

use crate::*;

const EIGHTH_S: f64 = 0.2;

fn arpeggio(song: Option<Song>) -> Host {
    let mut host = host(&[("Mode", "Arpeggio"), ("Glide", "0")]);
    host.song = song;
    host
}

/// The intervals of the next eighths at 150 bpm. Each must hold from 5 ms after its grid line to 5 ms before the next.
fn eighths(host: &mut Host, count: usize) -> Vec<i32> {
    let input = measure::sine(1760.0, EIGHTH_S * count as f64, RATE);
    let output = host.play_mono(&input).unwrap();
    let step = |index: usize| {
        let step = &output[index * at(EIGHTH_S) + LATENCY..];
        let [early, late] =
            [0.005, EIGHTH_S - 0.015].map(|start| interval(&step[at(start)..at(start + 0.007)]).round());
        assert_eq!(early, late, "step {index} is off the grid");
        early as i32 - 24
    };
    (0..count).map(step).collect()
}

#[test]
fn steps_follow_the_hosts_tempo_and_position() {
    assert_eq!(eighths(&mut arpeggio(Some(Song::at(150.0))), 5), [0, 4, 7, 12, 0]);
    assert_eq!(eighths(&mut arpeggio(Some(Song { beat: 1001.0, ..Song::at(150.0) })), 3), [7, 12, 0]);
    assert_eq!(eighths(&mut arpeggio(Some(Song { beat: -1.5, ..Song::at(150.0) })), 4), [4, 7, 12, 0]);
}

#[test]
fn a_jump_and_a_change_of_tempo_are_followed_at_once() {
    let mut host = arpeggio(Some(Song::at(150.0)));
    assert_eq!(eighths(&mut host, 2), [0, 4]);
    host.song = Some(Song { beat: 9.5, ..Song::at(150.0) });
    assert_eq!(eighths(&mut host, 2), [12, 0]);
    host.song = Some(Song { beat: 10.5, ..Song::at(75.0) });
    assert_eq!(eighths(&mut host, 4), [4, 4, 7, 7]);
}

#[test]
fn a_loop_turns_on_time_even_in_the_middle_of_a_block() {
    let mut host = arpeggio(Some(Song { loop_beats: Some((0.5, 1.5)), ..Song::at(150.0) }));
    host.block = 4096;
    assert_eq!(eighths(&mut host, 7), [0, 4, 7, 4, 7, 4, 7]);
}

#[test]
fn a_stopped_transport_keeps_stepping_and_locks_again_on_play() {
    let mut host = arpeggio(Some(Song::at(150.0)));
    assert_eq!(eighths(&mut host, 1), [0]);
    host.song = Some(Song { playing: false, ..Song::at(150.0) });
    assert_eq!(eighths(&mut host, 5), [4, 7, 12, 0, 4]);
    host.song = Some(Song::at(150.0));
    assert_eq!(eighths(&mut host, 2), [0, 4]);
}

#[test]
fn with_no_transport_the_tempo_control_is_used() {
    let mut host = arpeggio(None);
    host.set(&[("Tempo", "75 bpm"), ("Arp Rate", "1/16")]).unwrap();
    assert_eq!(eighths(&mut host, 5), [0, 4, 7, 12, 0]);
}

#[test]
fn a_synced_render_is_the_same_in_blocks_of_any_size() {
    let render = |block: usize| {
        let mut host = arpeggio(Some(Song { beat: 0.25, loop_beats: Some((0.0, 1.25)), ..Song::at(137.3) }));
        host.set(&[("Arp Gate", "60 %"), ("Arp Rate", "1/16T"), ("Arp Order", "Random")]).unwrap();
        host.block = block;
        // Events split a block, and the loop must hold in each part.
        for sample in (100..at(1.5)).step_by(700) {
            host.midi(sample, [0xB0, 1, 0]);
            host.automate(sample + 50, "Bass Tone", "50 %").unwrap();
        }
        host.play_mono(&sine(1.5)).unwrap()
    };
    let output = render(64);
    for block in [1, 37, 441, 4096] {
        assert!(render(block) == output, "blocks of {block}");
    }
}
