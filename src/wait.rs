//! Waiting for the audio thread to finish a block.

/// Tries until another thread has finished a block, and gives up after two seconds. Never for the audio thread.
pub fn wait_for<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    (0..2_000).find_map(|_| {
        attempt().or_else(|| {
            std::thread::sleep(std::time::Duration::from_millis(1));
            None
        })
    })
}
