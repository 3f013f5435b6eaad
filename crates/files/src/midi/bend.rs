//! A file's own pitch-bend ranges, which it sets for each channel with registered parameters (RPN).

use super::event::Event;
use super::song::Song;

const CENTRE: f32 = 8192.0;
const NO_PARAMETER: [u8; 2] = [127, 127];
const BEND_RANGE: [u8; 2] = [0, 0];
const MPE_ZONE: [u8; 2] = [0, 6];
/// The range that an MPE zone gives its member channels.
const MPE_SEMITONES: f32 = 48.0;

#[derive(Clone, Copy)]
struct Bend {
    channel: usize,
    /// The wheel's position, from -1 to 1.
    wheel: f32,
    range_semitones: f32,
}

/// An event, with the bend that it makes if it makes one.
struct Change {
    event: Event,
    bend: Option<Bend>,
}

impl Song {
    /// Rewrites the bends for a player with one range, of `widest` semitones at most, and returns that
    /// range. A channel that sets no range has one of `usual` semitones.
    pub fn unify_bend_ranges(&mut self, usual: f32, widest: f32) -> f32 {
        let (mut ranges, mut parameters) = ([usual; 16], [NO_PARAMETER; 16]);
        let mut changes: Vec<Change> = Vec::new();
        let mut last_bend: Option<Bend> = None;
        for &event in &self.events {
            let (channel, [status, first, second]) = (usize::from(event.channel()), event.message);
            if event.is_bend() {
                let wheel = (f32::from(second) * 128.0 + f32::from(first)) / CENTRE - 1.0;
                last_bend = Some(Bend { channel, wheel, range_semitones: ranges[channel] });
                changes.push(Change { event, bend: last_bend });
                continue;
            }
            changes.push(Change { event, bend: None });
            let before = ranges;
            match (status >> 4, first, parameters[channel]) {
                (0xB, 101, _) => parameters[channel][0] = second,
                (0xB, 100, _) => parameters[channel][1] = second,
                (0xB, 98 | 99, _) => parameters[channel] = NO_PARAMETER,
                (0xB, 121, _) => (parameters[channel], last_bend) = (NO_PARAMETER, None),
                (0xB, 6, BEND_RANGE) => ranges[channel] = second.into(),
                (0xB, 38, BEND_RANGE) => {
                    ranges[channel] = ranges[channel].floor() + f32::from(second) / 100.0
                }
                (0xB, 6, MPE_ZONE) if matches!(channel, 0 | 15) => {
                    let members =
                        (0..16).filter(|other| (1..=second.into()).contains(&channel.abs_diff(*other)));
                    members.for_each(|member| ranges[member] = MPE_SEMITONES);
                }
                _ => (),
            }
            // A new range moves a wheel that is already bent.
            if let Some(bend) = last_bend.filter(|bend| ranges[bend.channel] != before[bend.channel]) {
                changes.push(Change {
                    event: Event { message: [0xE0 | bend.channel as u8, 0, 0], ..event },
                    bend: Some(Bend { range_semitones: ranges[bend.channel], ..bend }),
                });
            }
        }

        let bends = || changes.iter().filter_map(|change| change.bend);
        let range = bends().map(|bend| bend.range_semitones).fold(usual, f32::max).min(widest);
        if bends().any(|bend| (bend.wheel * bend.range_semitones).abs() > widest) {
            self.warnings.push(format!("it bends further than {widest} semitones, and is held to that"));
        }
        let rewritten = |Change { event, bend }| {
            let Some(Bend { wheel, range_semitones: own, .. }) = bend else { return event };
            let wheel = if own == range { wheel } else { wheel * own / range };
            let position = ((wheel + 1.0) * CENTRE).round().clamp(0.0, 2.0 * CENTRE - 1.0) as u16;
            Event { message: [event.message[0], (position & 0x7F) as u8, (position >> 7) as u8], ..event }
        };
        self.events = changes.into_iter().map(rewritten).collect();
        range
    }
}
