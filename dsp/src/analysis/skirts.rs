//! The window spreads a partial over bins that reach into its neighbours' regions. Left there,
//! that skirt would move with the wrong partial and beat against its own: a warble on low thirds.

use realfft::num_complex::Complex32;

/// Bins either side of a peak that its skirt is followed to.
const REACH: usize = 3;
/// The share of a peak that is taken for a steady sinusoid. All of it adds haze while the playing changes.
const TRUST: f32 = 0.85;

/// The shape of a sinusoid under a Hann window.
#[derive(Clone, Copy)]
pub(super) struct Skirt {
    peak: usize,
    /// The sinusoid's frequency, in bins.
    pub centre: f32,
    /// Each bin from `REACH` below the peak to as many above, relative to the peak's.
    shape: [f32; 2 * REACH + 1],
}

impl Skirt {
    /// Fits the peak's three bins of power.
    pub fn fit(power: &[f32], peak: usize) -> Self {
        let [below, at, above] = [peak - 1, peak, peak + 1].map(|bin| power[bin].sqrt());
        let offset =
            (2.0 * (above - below) / (below + 2.0 * at + above + f32::MIN_POSITIVE)).clamp(-0.6, 0.6);
        let mut shape = [TRUST; 2 * REACH + 1];
        for step in 0..REACH {
            // Hann's transform one bin further out than x is (1 - x) / (2 + x) of that at x.
            let onward = |x: f32| (1.0 - x) / (2.0 + x);
            shape[REACH + step + 1] = shape[REACH + step] * onward(step as f32 - offset);
            shape[REACH - step - 1] = shape[REACH - step] * onward(step as f32 + offset);
        }
        Self { peak, centre: peak as f32 + offset, shape }
    }

    /// Takes the sinusoid whose peak bin is `height` out of the bins from `first` on. Gives the sum of what was taken.
    pub fn lift(&self, height: Complex32, bins: &mut [Complex32], first: usize) -> Complex32 {
        let start = self.peak.saturating_sub(REACH).max(first);
        let mut total = 0.0;
        for (bin, share) in bins[start..].iter_mut().zip(&self.shape[start + REACH - self.peak..]) {
            *bin -= height * share;
            total += share;
        }
        height * total
    }
}
