//! Work on two threads.

use std::ops::Range;

/// Does each half of the work on a thread. There are always two, so that sums do not depend on the cores.
pub fn in_halves<T: Send>(all: Range<u64>, work: impl Fn(Range<u64>) -> T + Sync) -> [T; 2] {
    let middle = all.start.midpoint(all.end);
    std::thread::scope(|scope| {
        let first = scope.spawn(|| work(all.start..middle));
        let second = work(middle..all.end);
        [first.join().expect("the work does not panic"), second]
    })
}
