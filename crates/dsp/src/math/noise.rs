//! Random numbers that are the same on every render.

/// The SplitMix64 hash.
pub(crate) fn scramble(index: u64) -> u64 {
    let mut bits = index.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}

/// White noise between -1 and 1.
pub(crate) fn white(index: u64) -> f32 {
    scramble(index) as i32 as f32 / i32::MAX as f32
}
