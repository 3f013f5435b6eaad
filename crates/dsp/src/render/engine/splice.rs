//! The classic pedal: the recent past read at another speed, by heads that jump where the waveform repeats.

use super::buses::Buses;
use super::request::{Material, RenderRequest};
use super::unshifted::UnshiftedGains;
use super::voice_engine::VoiceEngine;
use crate::arrange::{MAX_VOICES, ROOT_VOICE, Voice};
use crate::input::InputHistory;
use crate::math::correlation::{correlations, refine};
use crate::math::simd::{self, Kernels, LANES, Vertex};
use crate::timing::Timing;

/// Jumps, in low-band samples: from 7 ms, to fit a crossfade, to 26 ms, a period of a bass's low E.
const JUMP_SAMPLES: std::ops::Range<usize> = 42..156;
/// Low-band samples that are compared to find a jump.
const MATCH_WINDOW_SAMPLES: usize = 128;
/// How far a jump is refined at the full rate: a little over half a low-band sample.
const MOST_STEPS: usize = 5;
/// The correlation that the longest jump gives up. Long jumps lag, and drift on a stiff string's upper partials.
const LONG_JUMP_COST: f32 = 0.03;
/// A jump that was found is used for this long.
const JUMP_LIFE_MS: f32 = 10.0;
/// A crossfade lasts this long at most, and ends before its heads have drifted this far.
const FADE_MS: f32 = 12.0;
const FADE_DRIFT_MS: f32 = 3.4;
/// How far back a head can be.
const REACH_MS: f32 = 50.0;
/// The samples that the interpolator and one step of a head need beyond its position.
const MARGIN_SAMPLES: f64 = 24.0;

/// A voice's read heads, as samples behind the input that is being played.
#[derive(Clone, Copy, Default)]
struct Heads {
    lag: f64,
    /// The head that is fading out, and the share of the fade that is left.
    old_lag: f64,
    fade_left: f32,
    /// The least that one sample takes off that share.
    fade_step: f32,
    last: Voice,
}

impl Heads {
    fn jump(&mut self, lag: f64, fade_step: f32) {
        *self = Self { lag, old_lag: self.lag, fade_left: 1.0, fade_step, last: self.last };
    }
}

pub(super) struct Splice {
    kernels: Kernels,
    timing: Timing,
    heads: [Heads; MAX_VOICES],
    /// The distance at which the input now repeats best, and the hops for which that still holds.
    jump: f64,
    jump_hops: usize,
    /// The latest attack's age at the last hop. A smaller one is a new attack.
    onset_age: usize,
}

impl Splice {
    pub fn new(timing: Timing) -> Self {
        Self {
            kernels: simd::kernels(),
            timing,
            heads: Default::default(),
            jump: 0.0,
            jump_hops: 0,
            onset_age: usize::MAX,
        }
    }

    /// Searches the low band, then looks closely at the full rate.
    fn find_jump(&self, kernels: Kernels, input: &InputHistory) -> f64 {
        let mut best = (f32::MIN, JUMP_SAMPLES.start as f32);
        // Each jump is compared with its neighbours, so there is one more lag at each end.
        const LAGS: usize = JUMP_SAMPLES.end - JUMP_SAMPLES.start + 2;
        let correlations =
            correlations::<LAGS>(kernels, input.low(), JUMP_SAMPLES.start - 1, MATCH_WINDOW_SAMPLES);
        for (&around, jump) in correlations.array_windows::<3>().zip(JUMP_SAMPLES) {
            if around[1] >= around[0].max(around[2]) {
                let Vertex { offset, height } = simd::vertex(around);
                let score = height - LONG_JUMP_COST * (jump + 1) as f32 / JUMP_SAMPLES.end as f32;
                best = if score > best.0 { (score, jump as f32 + offset) } else { best };
            }
        }
        let lag = best.1 * self.timing.hop as f32 / self.timing.low_hop as f32;
        refine(
            kernels,
            input.full(),
            self.timing.sample_rate,
            lag,
            (lag as usize).next_multiple_of(LANES),
            MOST_STEPS,
        )
        .into()
    }

    fn render_voice(&self, heads: &mut Heads, voice: &Voice, input: &InputHistory, outputs: &mut [Vec<f32>]) {
        let Timing { hop, lookahead, .. } = self.timing;
        let (reach, fade_drift) = (self.timing.samples(REACH_MS), self.timing.samples(FADE_DRIFT_MS) as f32);
        let slowest_fade = 1.0 / self.timing.samples(FADE_MS) as f32;
        let earliest = MARGIN_SAMPLES - lookahead as f64;
        let inputs = [0, 1].map(|side| input.full()[side % input.channels()].latest(reach + hop + lookahead));
        let last = heads.last;
        for n in 0..hop {
            let along = n as f32 / hop as f32;
            let drift = 1.0 - (last.ratio + along * (voice.ratio - last.ratio));
            if heads.fade_left <= 0.0 {
                if drift < 0.0 && heads.lag < earliest + f64::from(fade_drift) {
                    heads.jump(heads.lag + self.jump, slowest_fade);
                } else if drift > 0.0 && heads.lag - self.jump > earliest {
                    heads.jump(heads.lag - self.jump, slowest_fade);
                } else if drift == 0.0 && heads.lag != 0.0 {
                    heads.jump(0.0, slowest_fade);
                }
            }
            let now = (reach + n) as f64;
            let fade = heads.fade_left * heads.fade_left * (3.0 - 2.0 * heads.fade_left);
            let mut sample = 0.0;
            for (side, output) in outputs.iter_mut().enumerate() {
                if side < input.channels() {
                    sample = read(inputs[side], now - heads.lag);
                    if heads.fade_left > 0.0 {
                        sample += fade * (read(inputs[side], now - heads.old_lag) - sample);
                    }
                }
                output[n] += sample * (last.gains[side] + along * (voice.gains[side] - last.gains[side]));
            }
            heads.lag += f64::from(drift);
            heads.old_lag += f64::from(drift);
            heads.fade_left = (heads.fade_left - heads.fade_step.max(drift.abs() / fade_drift)).max(0.0);
        }
        heads.last = *voice;
    }
}

impl VoiceEngine for Splice {
    fn reset(&mut self) {
        (self.heads, self.jump_hops, self.onset_age) = (Default::default(), 0, usize::MAX);
    }

    fn render(
        &mut self,
        material: Material,
        request: &RenderRequest,
        buses: Buses,
    ) -> Option<UnshiftedGains> {
        let input = material.input;
        // Samples from the start of this hop to a pick that is about to be played.
        let is_new = input.onset_age() < self.onset_age;
        self.onset_age = input.onset_age();
        let pick = self.timing.vocoder_delay().checked_sub(self.onset_age).filter(|_| is_new);
        self.jump_hops = self.jump_hops.saturating_sub(1);
        for (index, voice) in request.voices.whole.iter().enumerate() {
            let mut heads = self.heads[index];
            if heads.last.is_silent() || input.is_silent() {
                heads = Heads { last: Voice { ratio: voice.ratio, ..heads.last }, ..Heads::default() };
            }
            if !(voice.is_silent() && heads.last.is_silent()) {
                if self.jump_hops == 0 && (voice.ratio, heads.last.ratio) != (1.0, 1.0) {
                    self.jump = self.find_jump(self.kernels, input);
                    self.jump_hops = self.timing.hops(JUMP_LIFE_MS);
                }
                // A head that meets the pick at no lag plays it on time. The pick hides the unmatched jump.
                if let Some(pick) = pick.filter(|_| voice.ratio != 1.0 && voice.ratio <= 4.0) {
                    if heads.fade_left > 0.5 {
                        heads.lag = heads.old_lag;
                    }
                    heads.jump(f64::from(voice.ratio - 1.0) * pick as f64, 1.0 / self.timing.hop as f32);
                }
                self.render_voice(&mut heads, voice, input, buses.all);
            }
            self.heads[index] = heads;
            if index == ROOT_VOICE {
                buses
                    .root
                    .iter_mut()
                    .zip(&*buses.all)
                    .for_each(|(root, output)| root.copy_from_slice(output));
            }
        }
        None
    }
}

/// Catmull-Rom interpolation.
#[inline(always)]
fn read(samples: &[f32], position: f64) -> f32 {
    let whole = position as i32;
    let x = (position - f64::from(whole)) as f32;
    let Some(&[a, b, c, d]) = samples.get((whole - 1) as usize..).and_then(<[f32]>::first_chunk) else {
        return 0.0;
    };
    b + 0.5 * x * (c - a + x * (2.0 * a - 5.0 * b + 4.0 * c - d + x * (3.0 * (b - c) + d - a)))
}
