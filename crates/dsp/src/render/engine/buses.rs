//! Where voices are rendered to.

/// One hop of each channel of two buses.
pub(crate) struct Buses<'a> {
    /// All the voices together.
    pub all: &'a mut [Vec<f32>],
    /// The root by itself, which is in `all` too. It has no channels unless it is wanted.
    pub root: &'a mut [Vec<f32>],
}

impl<'a> Buses<'a> {
    pub fn without_root(all: &'a mut [Vec<f32>]) -> Self {
        Self { all, root: &mut [] }
    }

    pub fn reborrow(&mut self) -> Buses<'_> {
        Buses { all: self.all, root: self.root }
    }

    /// Every channel of both buses.
    pub fn channels(&mut self) -> impl Iterator<Item = &mut Vec<f32>> {
        self.all.iter_mut().chain(&mut *self.root)
    }

    pub fn silence(&mut self) {
        self.channels().for_each(|channel| channel.fill(0.0));
    }
}

/// The memory for stereo [`Buses`].
pub(crate) struct BusBuffers {
    all: [Vec<f32>; 2],
    root: [Vec<f32>; 2],
}

impl BusBuffers {
    pub fn new(hop: usize) -> Self {
        let stereo = || [(); 2].map(|()| vec![0.0; hop]);
        Self { all: stereo(), root: stereo() }
    }

    /// Lends buses with as many channels as `other` has.
    pub fn shaped_like(&mut self, other: &Buses) -> Buses<'_> {
        Buses { all: &mut self.all[..other.all.len()], root: &mut self.root[..other.root.len()] }
    }
}
