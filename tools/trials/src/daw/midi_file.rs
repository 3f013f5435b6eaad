//! A track of foot MIDI, as a Standard MIDI File.

/// The tempo of a new session in Ardour is 120 bpm.
pub const BEATS_PER_SECOND: f64 = 2.0;
const TICKS_PER_BEAT: u16 = 1920;
const END_OF_TRACK: [u8; 4] = [0, 0xFF, 0x2F, 0];

/// One MIDI message, and when it is played.
pub struct Message {
    pub seconds: f64,
    pub bytes: Vec<u8>,
}

impl Message {
    /// A Control Change on channel 1.
    pub fn cc(seconds: f64, controller: u8, value: u8) -> Self {
        Self { seconds, bytes: vec![0xB0, controller, value] }
    }
}

/// The messages must be in the order of their times.
pub fn bytes(messages: &[Message]) -> Vec<u8> {
    let (mut track, mut last_tick) = (Vec::new(), 0);
    for message in messages {
        let tick = (message.seconds * BEATS_PER_SECOND * f64::from(TICKS_PER_BEAT)).round() as u32;
        let wait = tick - std::mem::replace(&mut last_tick, tick);
        // Seven bits to a byte, and the top bit says that more follow.
        let leading = [21, 14, 7].into_iter().map(|shift| wait >> shift).filter(|&bits| bits > 0);
        track.extend(leading.map(|bits| bits as u8 | 0x80).chain([wait as u8 & 0x7F]));
        track.extend(&message.bytes);
    }
    track.extend(END_OF_TRACK);
    let [format, tracks, ticks] = [0, 1, TICKS_PER_BEAT].map(u16::to_be_bytes);
    let [header_size, track_size] = [6, track.len() as u32].map(u32::to_be_bytes);
    [&b"MThd"[..], &header_size, &format, &tracks, &ticks, b"MTrk", &track_size, &track].concat()
}
