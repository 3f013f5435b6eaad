//! A value for each of the two bands.

/// One value for the low band, below about 2.4 kHz, and one for the high band.
#[derive(Clone, Copy)]
pub(crate) struct PerBand<T> {
    pub low: T,
    pub high: T,
}

impl<T> PerBand<T> {
    /// Both values, the low band's first, for work that treats the bands alike.
    #[inline(always)]
    pub fn both(self) -> [T; 2] {
        [self.low, self.high]
    }
}
