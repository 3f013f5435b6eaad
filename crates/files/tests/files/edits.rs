//! Edit lists, and sound that starts after the picture.
//! The `late` files in `samples` are videos by FFmpeg 5.1, in which the sweep starts at 0.5 s.

use crate::compressed::assert_is_the_sweep;
use crate::*;

const RATE: i64 = 22_050;
pub const PAUSE: i64 = -1;
const FULL_SPEED: u64 = 1 << 16;

/// A sample whose index is last, with other edits: each is milliseconds, a first frame and a speed.
fn with_edits_at_speeds(name: &str, edits: &[(u64, i64, u64)], time_bytes: usize) -> Vec<u8> {
    let mut bytes = sample(name);
    let mut fields = vec![(u64::from(time_bytes == 8) << 24, 4), (edits.len() as u64, 4)];
    for &(milliseconds, start, speed) in edits {
        fields.extend([(milliseconds, time_bytes), (start as u64, time_bytes), (speed, 4)]);
    }
    let (list, at) = (numbers(&fields, true), position_of(&bytes, b"elst") + 4);
    let growth = list.len() as i32 - 20;
    bytes.splice(at..at + 20, list);
    for name in [b"moov", b"trak", b"edts", b"elst"] {
        let at = position_of(&bytes, name) - 4;
        let size = bytes[at..].first_chunk_mut().unwrap();
        *size = (i32::from_be_bytes(*size) + growth).to_be_bytes();
    }
    bytes
}

/// The lossless sweep, with edits at full speed.
pub fn with_edits(edits: &[(u64, i64)]) -> Vec<u8> {
    let edits: Vec<_> =
        edits.iter().map(|&(milliseconds, start)| (milliseconds, start, FULL_SPEED)).collect();
    with_edits_at_speeds("sweep-lossless.m4a", &edits, 4)
}

/// What these edits make of stereo samples. Past their end is silence.
fn cut(whole: &[f64], edits: &[(u64, i64)]) -> Vec<f64> {
    let piece = |&(milliseconds, start): &(u64, i64)| {
        let samples = if start == PAUSE { &[] } else { whole.get(2 * start as usize..).unwrap_or_default() };
        samples
            .iter()
            .copied()
            .chain(std::iter::repeat(0.0))
            .take(2 * (milliseconds as i64 * RATE / 1000) as usize)
    };
    edits.iter().flat_map(piece).collect()
}

fn whole() -> Vec<f64> {
    decode(&sample("sweep-lossless.m4a")).unwrap().1
}

#[test]
fn edits_are_played_in_turn_whether_they_skip_pause_go_back_or_repeat() {
    let (whole, mut random) = (whole(), fastrand::Rng::with_seed(2));
    for round in 0..60 {
        // Multiples of 20 ms are whole frames.
        let mut edit =
            |_| (20 * random.u64(1..15), if random.u8(..5) == 0 { PAUSE } else { random.i64(0..9000) });
        let mut edits: Vec<(u64, i64)> = (0..round % 6).map(&mut edit).collect();
        edits.push((20 * random.u64(1..10), random.i64(0..4000)));
        let at_speeds: Vec<_> =
            edits.iter().map(|&(milliseconds, start)| (milliseconds, start, FULL_SPEED)).collect();
        let (samples, warning) =
            salvage(&with_edits_at_speeds("sweep-lossless.m4a", &at_speeds, [4, 8][round / 30]));
        assert!(samples == cut(&whole, &edits) && warning.is_empty(), "{edits:?}: {warning}");
    }
}

#[test]
fn a_lossy_codec_loses_nothing_at_an_edit() {
    const LEAD_IN: i64 = 1024;
    let edits = [(100, 5000), (60, 0), (100, 4500)];
    let in_the_track = edits.map(|(milliseconds, start)| (milliseconds, start + LEAD_IN, FULL_SPEED));
    let samples = decode(&with_edits_at_speeds("sweep.m4a", &in_the_track, 4)).unwrap().1;
    assert!(samples == cut(&decode(&sample("sweep.m4a")).unwrap().1, &edits));
}

#[test]
fn the_end_of_the_list_adds_no_silence_and_a_list_that_plays_nothing_is_passed_over() {
    let whole = whole();
    for edits in [&[(400, 0), (500, PAUSE)][..], &[(9000, 0)], &[(0, 0)], &[(500, PAUSE)], &[(100, 1 << 30)]]
    {
        assert!(salvage(&with_edits(edits)) == (whole.clone(), String::new()), "{edits:?}");
    }
}

#[test]
fn a_held_picture_is_a_pause_and_another_speed_gets_a_warning() {
    let read = |edits: &[(u64, i64, u64)]| salvage(&with_edits_at_speeds("sweep-lossless.m4a", edits, 4));
    let held = read(&[(100, 0, 0), (200, 0, FULL_SPEED)]);
    assert!(held == (cut(&whole(), &[(100, PAUSE), (200, 0)]), String::new()));
    let (samples, warning) = read(&[(400, 0, FULL_SPEED / 2)]);
    assert!(samples == cut(&whole(), &[(200, 0)]) && warning.contains("change the speed"), "{warning}");
}

#[test]
fn a_small_file_cannot_claim_endless_sound() {
    assert_refused(&with_edits(&[(20, 0); 10_001]), "more than 10000 edits");
    assert_refused(&with_edits(&[(400, 0); 9_100]), "more than 60 minutes");
    for edits in [&[(600_020, PAUSE), (400, 0)][..], &[(u32::MAX.into(), 9000), (400, 0)]] {
        let (samples, warning) = salvage(&with_edits(edits));
        assert!(samples == whole() && warning.contains("over 10 minutes"), "{edits:?}: {warning}");
    }
}

#[test]
fn damage_is_told_only_where_it_is_played() {
    let damaged = |edits: &[(u64, i64)]| {
        let mut bytes = with_edits(edits);
        // The first packet, which has 4096 frames, follows this.
        let at = position_of(&bytes, b"mdat") + 4;
        bytes[at..at + 300].fill(0x7F);
        salvage(&bytes)
    };
    let mut left = whole();
    left[..2 * 4096].fill(0.0);
    for (edits, is_told) in
        [(&[(200, 4200)][..], false), (&[(20, 4000), (200, 4200)], true), (&[(200, 4200), (20, 4000)], true)]
    {
        let (samples, warning) = damaged(edits);
        assert!(samples == cut(&left, edits), "{edits:?}");
        assert_eq!(warning.contains("silence stands for"), is_told, "{edits:?}: {warning}");
    }
}

#[test]
fn sound_that_starts_after_the_picture_keeps_its_place() {
    // The same start by the fragment's own clock, in place of a long first packet.
    let mut by_clock = sample("late-fragments.mp4");
    let last = |name: &[u8]| by_clock.windows(4).rposition(|there| there == name).unwrap();
    let (time, first_duration) = (last(b"tfdt") + 8, last(b"trun") + 16);
    by_clock[time..time + 8].copy_from_slice(&(11_025_u64 - 1024).to_be_bytes());
    by_clock[first_duration..first_duration + 4].copy_from_slice(&1024_u32.to_be_bytes());
    // An edit is timed in milliseconds, so this pause is 12 frames short.
    for (bytes, start) in [
        (sample("late.mp4"), 11_013),
        (sample("late-fragments.mp4"), 11_025),
        (by_clock, 11_025),
        (sample("late.mkv"), 11_025),
    ] {
        let (samples, warning) = salvage(&bytes);
        assert!(samples[..2 * 9_900].iter().all(|&sample| sample == 0.0) && warning.is_empty(), "{warning}");
        assert_is_the_sweep(&samples[2 * start..], 22_050);
    }
}

#[test]
fn a_first_packet_that_is_only_longer_than_the_next_is_no_late_start() {
    let mut bytes = with_edits(&[]);
    // The durations were twice 4096 and then 628. They become 4096, and then twice 628.
    let runs = position_of(&bytes, b"stts") + 12;
    bytes[runs..runs + 16].copy_from_slice(&numbers(&[(1, 4), (4096, 4), (2, 4), (628, 4)], true));
    assert!(decode(&bytes).unwrap().1 == whole());
}

#[test]
fn a_clock_that_starts_late_for_every_track_adds_no_silence() {
    let mut bytes = sample("late.mkv");
    let whole = decode(&bytes).unwrap().1;
    // The one cluster's time, of one byte, follows its size and its checksum.
    let cluster = position_of(&bytes, b"\x1F\x43\xB6\x75");
    let time = cluster + position_of(&bytes[cluster..], b"\xE7\x81\0") + 2;
    bytes[time] = 250;
    assert!(decode(&bytes).unwrap().1 == whole);
}
