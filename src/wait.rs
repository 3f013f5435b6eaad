//! Waiting for the audio thread to finish a block.

/// Repeats `attempt` until it succeeds, for about two seconds at most. It sleeps, so the audio thread must not call it.
pub fn wait_for<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    (0..2_000).find_map(|_| {
        attempt().or_else(|| {
            std::thread::sleep(std::time::Duration::from_millis(1));
            None
        })
    })
}
