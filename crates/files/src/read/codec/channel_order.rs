//! Putting surround channels in WAV's order.

/// Moves the channels of each frame from the order of Vorbis and Opus to WAV's.
pub(super) fn from_vorbis_order(block: &mut [f64], channels: usize) {
    let order: &[usize] = match channels {
        3 => &[0, 2, 1],
        5 => &[0, 2, 1, 3, 4],
        6 => &[0, 2, 1, 5, 3, 4],
        7 => &[0, 2, 1, 6, 5, 3, 4],
        8 => &[0, 2, 1, 7, 5, 6, 3, 4],
        _ => &[],
    };
    reorder(block, order);
}

/// `order` holds the index that each channel comes from. If it is empty, nothing moves.
pub(super) fn reorder(block: &mut [f64], order: &[usize]) {
    let mut scratch = [0.0; 8];
    for frame in block.chunks_exact_mut(order.len().max(1)).filter(|_| !order.is_empty()) {
        scratch[..order.len()].copy_from_slice(frame);
        frame.iter_mut().zip(order).for_each(|(sample, &index)| *sample = scratch[index]);
    }
}
