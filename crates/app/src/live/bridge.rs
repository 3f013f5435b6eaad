//! From an input device's clock to an output device's. The outlet reads a little faster or slower,
//! so that what waits between them stays small and steady.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use fretshift_dsp::Interpolator;
use fretshift_patch::meter::InAndOut;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

const TAPS: usize = Interpolator::TAPS;

/// Input buffers that wait besides the block being played. One covers the two clocks sliding past
/// each other, and the rest a callback that comes late.
pub const WAITING_BUFFERS: f64 = 1.5;
/// The time over which an error in what waits is made up. Quicker turns callbacks' jitter into vibrato.
const SETTLING_S: f64 = 2.0;
/// 3.5 cents, and ten times what two crystals differ by.
const MOST_DRIFT: f64 = 0.002;
/// One long callback raises the wait for about this long.
const BLOCK_MEMORY_S: f64 = 60.0;

#[derive(Default)]
struct Shared {
    /// The bits of an `f64`: the samples written, less the input rate times the time of writing. With this,
    /// the outlet sees the input arrive smoothly, not a block at a time.
    origin: AtomicU64,
    largest_block: AtomicUsize,
}

pub struct Inlet {
    ring: HeapProd<f32>,
    shared: Arc<Shared>,
    rate: f64,
    written: u64,
}

pub struct Outlet {
    ring: HeapCons<f32>,
    shared: Arc<Shared>,
    rate: f64,
    /// Input samples for each output sample, with no drift.
    step: f64,
    interpolator: Interpolator,
    window: [f32; TAPS],
    fraction: f64,
    taken: u64,
    /// The longest recent callbacks, in input samples.
    blocks: InAndOut<f64>,
    /// By how many seconds the waiting input is too long, smoothed; and the clocks' drift as learnt so far.
    error_s: f64,
    drift: f64,
    is_flowing: bool,
}

pub fn bridge(input_rate: u32, output_rate: u32) -> (Inlet, Outlet) {
    let (producer, consumer) = HeapRb::new(input_rate as usize).split();
    let (shared, rate) = (Arc::new(Shared::default()), f64::from(input_rate));
    let outlet = Outlet {
        ring: consumer,
        shared: shared.clone(),
        rate,
        step: rate / f64::from(output_rate),
        interpolator: Interpolator::default(),
        window: [0.0; TAPS],
        fraction: 0.0,
        taken: 0,
        blocks: InAndOut::default(),
        error_s: 0.0,
        drift: 0.0,
        is_flowing: false,
    };
    (Inlet { ring: producer, shared, rate, written: 0 }, outlet)
}

impl Inlet {
    pub fn write(&mut self, samples: impl Iterator<Item = f32>, now_s: f64) {
        let count = self.ring.push_iter(samples);
        self.written += count as u64;
        self.shared.largest_block.fetch_max(count, Ordering::Relaxed);
        self.shared.origin.store((self.written as f64 - self.rate * now_s).to_bits(), Ordering::Release);
    }
}

impl Outlet {
    /// Starts an output callback of `frames`. Returns false if sound is lost: too little waits, or far too much.
    pub fn prepare(&mut self, frames: usize, now_s: f64) -> bool {
        let (wanted, arrived) =
            (frames as f64 * self.step, self.shared.largest_block.swap(0, Ordering::Relaxed) as f64);
        let seconds = wanted / self.rate;
        for (block, new) in [(&mut self.blocks.input, arrived), (&mut self.blocks.output, wanted)] {
            *block = new.max(*block * (1.0 - seconds / BLOCK_MEMORY_S));
        }
        let origin = f64::from_bits(self.shared.origin.load(Ordering::Acquire));
        let held = self.ring.occupied_len() as f64;
        let waiting = (origin + self.rate * now_s - self.taken as f64).clamp(0.0, held + self.blocks.input)
            - self.fraction;
        let excess = waiting - self.blocks.output - WAITING_BUFFERS * self.blocks.input;
        let is_enough = held >= (self.fraction + wanted * (1.0 + MOST_DRIFT)).floor();

        let was_flowing = self.is_flowing;
        if was_flowing && is_enough && excess < 2.0 * (self.blocks.input + self.blocks.output) {
            // A critically damped loop.
            self.error_s += (excess / self.rate - self.error_s) * (8.0 * seconds / SETTLING_S).min(1.0);
            self.drift = (self.drift + self.error_s * seconds / (4.0 * SETTLING_S * SETTLING_S))
                .clamp(-MOST_DRIFT, MOST_DRIFT);
            return true;
        }
        self.is_flowing = is_enough && excess >= 0.0;
        if self.is_flowing {
            self.taken +=
                self.ring.skip(excess.min(held - wanted * (1.0 + MOST_DRIFT) - 1.0) as usize) as u64;
            self.error_s = 0.0;
        }
        !was_flowing
    }

    pub fn next(&mut self) -> f32 {
        self.fraction +=
            self.step * (1.0 + (self.drift + self.error_s / SETTLING_S).clamp(-MOST_DRIFT, MOST_DRIFT));
        while self.fraction >= 1.0 {
            let sample = if self.is_flowing { self.ring.try_pop() } else { None };
            self.taken += u64::from(sample.is_some());
            self.window.copy_within(1.., 0);
            self.window[TAPS - 1] = sample.unwrap_or(0.0);
            self.fraction -= 1.0;
        }
        self.interpolator.read(&self.window, self.fraction)
    }
}

#[cfg(test)]
mod tests {
    use fretshift_testkit::measure::{Spectrum, cents, click_db, sine};

    use super::*;

    struct Run {
        output: Vec<f32>,
        dropouts: usize,
        /// The most input that was still waiting after a callback, once the loop had settled.
        most_left: usize,
    }

    /// Two devices for 40 s. A callback comes when its block is whole, and up to 0.3 ms late. Nothing comes from the input during `outage_s`.
    fn run(
        rates: [u32; 2],
        drift_ppm: f64,
        sizes: std::ops::RangeInclusive<usize>,
        outage_s: std::ops::Range<f64>,
    ) -> Run {
        let (mut inlet, mut outlet) = bridge(rates[0], rates[1]);
        let true_rates = [f64::from(rates[0]) * (1.0 + drift_ppm * 1e-6), f64::from(rates[1])];
        let (input, mut random) = (sine(440.0, 41.0, true_rates[0]), fastrand::Rng::with_seed(1));
        let mut run = Run { output: Vec::new(), dropouts: 0, most_left: 0 };
        let (mut ends, mut due_s, mut written) = ([0; 2], [0.0; 2], 0);
        while due_s[1] < 40.0 {
            let side = usize::from(due_s[1] < due_s[0]);
            let size = random.usize(sizes.clone());
            if side == 0 {
                if !outage_s.contains(&due_s[0]) {
                    inlet.write(input[written..ends[0]].iter().copied(), due_s[0]);
                }
                written = ends[0];
            } else {
                run.dropouts += usize::from(!outlet.prepare(size, due_s[1]));
                run.output.extend((0..size).map(|_| outlet.next()));
                run.most_left =
                    if due_s[1] > 20.0 { run.most_left.max(outlet.ring.occupied_len()) } else { 0 };
            }
            ends[side] += size;
            due_s[side] = ends[side] as f64 / true_rates[side] + 0.0003 * random.f64();
        }
        run
    }

    #[test]
    fn drift_is_absorbed_with_no_dropout_and_under_two_buffers_waiting() {
        for (rates, drift_ppm) in
            [([48_000; 2], 0.0), ([48_000; 2], 200.0), ([48_000; 2], -200.0), ([44_100, 48_000], 80.0)]
        {
            let run = run(rates, drift_ppm, 128..=128, 0.0..0.0);
            assert_eq!(run.dropouts, 0, "at {drift_ppm} ppm");
            assert!(run.most_left + TAPS / 2 <= 2 * 128, "{} frames wait at {drift_ppm} ppm", run.most_left);
            assert!(click_db(&run.output[2_000..]) < -70.0);
            let heard = Spectrum::of(&run.output[30 * 48_000..31 * 48_000], 48_000.0);
            assert!(cents(heard.strongest(), 440.0).abs() < 0.1 && heard.purity_db([440.0]) > 60.0);
        }
    }

    #[test]
    fn uneven_callbacks_lose_nothing_once_their_sizes_are_known() {
        let run = run([48_000; 2], 100.0, 20..=480, 0.0..0.0);
        assert!(run.dropouts <= 2 && click_db(&run.output[24_000..]) < -70.0, "{} dropouts", run.dropouts);
        assert!(run.most_left <= 3 * 480, "{} frames wait", run.most_left);
    }

    #[test]
    fn an_outage_is_one_dropout_and_the_delay_comes_back_as_it_was() {
        let run = run([48_000; 2], 50.0, 128..=128, 10.0..10.5);
        assert_eq!(run.dropouts, 1);
        assert!(run.most_left <= 2 * 128 && click_db(&run.output[11 * 48_000..]) < -70.0);
    }
}
