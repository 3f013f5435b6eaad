//! What the input's thread and the output's do with each buffer, when they are two.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use cpal::{FromSample, SizedSample};
use ringbuf::HeapCons;
use ringbuf::traits::Consumer;

use fretshift_patch::meter::InAndOut;

use super::priority;
use crate::live::audio_processor::{AudioProcessor, Fault, SharedState};
use crate::live::bridge::{Inlet, Outlet, WAITING_BUFFERS};

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Input,
    Output,
}

impl Side {
    pub fn of<T>(self, both: &InAndOut<T>) -> &T {
        match self {
            Self::Input => &both.input,
            Self::Output => &both.output,
        }
    }

    pub fn word(self) -> &'static str {
        if self == Self::Input { "input" } else { "output" }
    }

    pub fn fault(self) -> Fault {
        if self == Self::Input { Fault::Input } else { Fault::Output }
    }

    /// Call it at the start of each callback.
    fn count_callback(self, shared: &SharedState) {
        self.of(&shared.callbacks).fetch_add(1, Relaxed);
        let wants_priority = self.of(&shared.wants_priority);
        if wants_priority.load(Relaxed) && priority::raise_unless_it_spins() {
            wants_priority.store(false, Relaxed);
        }
    }
}

pub struct Capture {
    pub inlet: Inlet,
    /// The input channel that has the guitar, counted from 1.
    pub channel: u16,
    pub shared: Arc<SharedState>,
    pub epoch: Instant,
}

impl Capture {
    pub fn take<T: SizedSample>(&mut self, samples: &[T], channels: usize, now: Instant)
    where
        f32: FromSample<T>,
    {
        Side::Input.count_callback(&self.shared);
        let guitar = samples.iter().skip(usize::from(self.channel) - 1).step_by(channels);
        self.inlet.write(guitar.map(|sample| sample.to_sample()), (now - self.epoch).as_secs_f64());
    }
}

pub struct Playback {
    pub processor: AudioProcessor,
    pub outlet: Option<Outlet>,
    /// The length of the input's buffer in frames of the output, if it is known. Otherwise they count as equal.
    pub input_frames: Option<f64>,
    pub midi: HeapCons<[u8; 3]>,
    pub epoch: Instant,
}

impl Playback {
    /// Fills the first two channels of a callback of any size.
    pub fn fill<T: SizedSample + FromSample<f32>>(
        &mut self,
        samples: &mut [T],
        channels: usize,
        now: Instant,
    ) {
        const CHUNK: usize = 256;
        let (frames, shared) = (samples.len() / channels, &self.processor.shared);
        Side::Output.count_callback(shared);
        if self
            .outlet
            .as_mut()
            .is_some_and(|outlet| !outlet.prepare(frames, (now - self.epoch).as_secs_f64()))
        {
            shared.dropouts.fetch_add(1, Relaxed);
        }
        shared.buffer_frames.store(frames as u32, Relaxed);
        // The bridge's wait, which includes the input's buffer, and the two buffers that the output keeps.
        let waiting = WAITING_BUFFERS * self.input_frames.unwrap_or(frames as f64);
        shared.device_frames.store(waiting as u32 + 2 * frames as u32, Relaxed);
        self.midi.pop_iter().for_each(|message| self.processor.midi(&message));
        for chunk in samples.chunks_mut(CHUNK * channels) {
            let mut sides = [[0.0; CHUNK]; 2];
            let [left, right] = sides.each_mut().map(|side| &mut side[..chunk.len() / channels]);
            if let Some(outlet) = &mut self.outlet {
                left.fill_with(|| outlet.next());
            }
            self.processor.process(left, right);
            for (frame, (&left, &right)) in chunk.chunks_mut(channels).zip(left.iter().zip(right.iter())) {
                let sides = if channels == 1 { [(left + right) / 2.0; 2] } else { [left, right] };
                // Just under full scale, which a 24-bit sample cannot hold.
                let sides =
                    sides.map(|sample| sample.min(0.999_999)).into_iter().chain(std::iter::repeat(0.0));
                frame.iter_mut().zip(sides).for_each(|(slot, sample)| *slot = T::from_sample(sample));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use fretshift_patch::control::Patch;
    use fretshift_testkit::allocations::heap_use;
    use fretshift_testkit::measure::{Spectrum, centre_of_energy, click_db, sine};
    use ringbuf::HeapRb;
    use ringbuf::traits::Split;

    use super::*;
    use crate::live::audio_processor::audio_processor;
    use crate::live::bridge::bridge;

    fn monitored(patch: &Patch, input_frames: Option<f64>) -> (Capture, Playback) {
        let ((processor, handle), (inlet, outlet)) = (
            audio_processor(48_000, &crate::live::controls::Controls::new(patch)).unwrap(),
            bridge(48_000, 48_000),
        );
        handle.shared.is_monitoring.store(true, Relaxed);
        let (midi, epoch) = (HeapRb::new(1).split().1, Instant::now());
        (
            Capture { inlet, channel: 1, shared: handle.shared, epoch },
            Playback { processor, outlet: Some(outlet), input_frames, midi, epoch },
        )
    }

    #[test]
    fn callbacks_of_uneven_sizes_play_the_shifted_input_on_the_first_two_of_six_channels() {
        let mut patch = Patch::default();
        patch.settings.semitones = -12.0;
        let (mut capture, mut playback) = monitored(&patch, None);
        let (input, mut output) = (sine(440.0, 2.0, 48_000.0), vec![0_i32; 6 * 96_000]);
        let (mut start, mut sizes) = (0, [1000, 7, 128, 441, 1, 300].into_iter().cycle());
        let used = heap_use(|| {
            while let Some(size) = sizes.next().filter(|size| start + size <= input.len()) {
                let now = capture.epoch + Duration::from_secs((start + size) as u64) / 48_000;
                capture.take(&input[start..start + size], 1, now);
                playback.fill(&mut output[6 * start..6 * (start + size)], 6, now);
                start += size;
            }
        });
        let channel = |channel: usize| {
            output[6 * 48_000..6 * start]
                .chunks(6)
                .map(|frame| frame[channel] as f32 / 2e9)
                .collect::<Vec<_>>()
        };
        assert_eq!((used.calls, capture.shared.dropouts.load(Relaxed)), (0, 0));
        assert!(
            (Spectrum::of(&channel(0), 48_000.0).strongest() - 220.0).abs() < 0.5
                && click_db(&channel(0)) < -60.0
        );
        assert!(channel(1) == channel(0) && channel(2).iter().all(|&sample| sample == 0.0));
    }

    /// Milliseconds beyond the shifter's latency, as heard and as shown, on a card with two buffers a side:
    /// it hands over an input buffer once that is full, and asks for an output buffer as the one before begins.
    fn round_trip_ms([input_frames, output_frames]: [usize; 2], output_lag: usize) -> [f64; 2] {
        const CLICK: usize = 24_000;
        let (mut capture, mut playback) = monitored(&Patch::default(), Some(input_frames as f64));
        let (mut input, mut output) = (vec![0.0_f32; 30_000], vec![0.0_f32; 32_000]);
        input[CLICK] = 0.5;
        for frame in 1..input.len() {
            let now = capture.epoch + Duration::from_secs(frame as u64) / 48_000;
            if frame % input_frames == 0 {
                capture.take(&input[frame - input_frames..frame], 1, now);
            }
            if frame % output_frames == output_lag {
                playback.fill(&mut output[frame + output_frames..][..output_frames], 1, now);
            }
        }
        let shared = capture.shared;
        assert_eq!(shared.dropouts.load(Relaxed), 0);
        let heard = centre_of_energy(&output) - CLICK as f64 - f64::from(shared.shifter_frames.load(Relaxed));
        [heard, shared.device_frames.load(Relaxed).into()].map(|frames| frames / 48.0)
    }

    #[test]
    fn the_round_trip_is_as_shown_and_under_12_ms_at_128_frames() {
        // Many devices go no lower than 3 ms, which is 144 frames.
        for (buffers, most_ms) in [([128, 128], 10.0), ([144, 144], 12.0), ([480, 128], 21.0)] {
            for output_lag in [0, 1, 64, 127] {
                let [heard, shown] = round_trip_ms(buffers, output_lag);
                assert!(
                    heard < most_ms && (heard - shown).abs() < 0.5,
                    "{buffers:?}: {heard} ms, {shown} shown"
                );
            }
        }
    }
}
