//! Samples as a device's own bytes. With no mixer between, nothing else converts them.

/// Whole numbers are little-endian, and fill their bytes from the top.
#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    pub bytes: usize,
    pub valid_bits: usize,
    pub is_float: bool,
}

impl Encoding {
    /// The best first.
    pub const ALL: [Self; 5] = [
        Self { bytes: 4, valid_bits: 32, is_float: true },
        Self::whole(4, 32),
        Self::whole(4, 24),
        Self::whole(3, 24),
        Self::whole(2, 16),
    ];

    const fn whole(bytes: usize, valid_bits: usize) -> Self {
        Self { bytes, valid_bits, is_float: false }
    }

    pub fn decode(self, bytes: &[u8], samples: &mut [f32]) {
        for (bytes, sample) in bytes.chunks_exact(self.bytes).zip(samples) {
            let word = bytes.iter().fold(0, |word, &byte| word >> 8 | u32::from(byte) << 24);
            *sample = if self.is_float { f32::from_bits(word) } else { word as i32 as f32 / 2_147_483_648.0 };
        }
    }

    pub fn encode(self, samples: &[f32], bytes: &mut [u8]) {
        let full_scale = f64::from(1_u32 << (self.valid_bits - 1));
        for (bytes, &sample) in bytes.chunks_exact_mut(self.bytes).zip(samples) {
            let word = if self.is_float {
                sample.to_le_bytes()
            } else {
                let whole = (f64::from(sample) * full_scale).round().clamp(-full_scale, full_scale - 1.0);
                ((whole as i32) << (32 - self.valid_bits)).to_le_bytes()
            };
            bytes.copy_from_slice(&word[4 - self.bytes..]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_has_the_bytes_that_windows_defines_and_full_scale_does_not_wrap() {
        let minus_a_half: [&[u8]; 5] =
            [&[0, 0, 0, 0xbf], &[0, 0, 0, 0xc0], &[0, 0, 0, 0xc0], &[0, 0, 0xc0], &[0, 0xc0]];
        for (encoding, wanted) in Encoding::ALL.into_iter().zip(minus_a_half) {
            let samples = [-0.5, 1.0, -1.0, 0.123_456_7, -0.000_4];
            let (mut bytes, mut back) = (vec![0; 5 * encoding.bytes], [0.0; 5]);
            encoding.encode(&samples, &mut bytes);
            encoding.decode(&bytes, &mut back);
            assert_eq!(&bytes[..encoding.bytes], wanted, "{encoding:?}");
            let step = 0.5_f32.powi(encoding.valid_bits as i32 - 1);
            assert!(samples.iter().zip(back).all(|(sample, back)| (sample - back).abs() <= step), "{back:?}");
        }
    }
}
