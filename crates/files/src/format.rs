//! The sample rate, channels and depth of audio.

/// How a sample is stored, from the least precise to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    Int8,
    Int16,
    Int24,
    Float32,
    Int32,
    Float64,
}

impl Depth {
    #[must_use]
    pub fn bits(self) -> u32 {
        match self {
            Self::Int8 => 8,
            Self::Int16 => 16,
            Self::Int24 => 24,
            Self::Int32 | Self::Float32 => 32,
            Self::Float64 => 64,
        }
    }

    #[must_use]
    pub fn is_float(self) -> bool {
        matches!(self, Self::Float32 | Self::Float64)
    }

    /// The smallest depth that holds whole numbers of this many bits.
    pub(crate) fn holding(bits: u32) -> Self {
        [Self::Int8, Self::Int16, Self::Int24]
            .into_iter()
            .find(|depth| depth.bits() >= bits)
            .unwrap_or(Self::Int32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub sample_rate: u32,
    pub channels: usize,
    pub depth: Depth,
    /// WAV's mask of loudspeakers, or zero if the file names none.
    pub speakers: u32,
    /// The length, if it is known beforehand. A file that is cut off or joined may turn out otherwise.
    pub frames: Option<u64>,
}

impl Format {
    #[must_use]
    pub fn new(sample_rate: u32, channels: usize, depth: Depth) -> Self {
        Self { sample_rate, channels, depth, speakers: 0, frames: None }
    }

    /// The mean of each frame of a block.
    pub fn mix_down(&self, block: &[f64]) -> impl Iterator<Item = f32> {
        block.chunks(self.channels).map(|frame| (frame.iter().sum::<f64>() / frame.len() as f64) as f32)
    }
}

/// The value that stands for 1 in a whole number of this many bits.
pub(crate) fn full_scale(bits: u32) -> f64 {
    (f64::from(bits) - 1.0).exp2()
}
