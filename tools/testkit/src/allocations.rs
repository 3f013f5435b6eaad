//! An allocator that counts, for tests that forbid allocation or bound memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// What one thread did with the heap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HeapUse {
    /// Allocations and frees.
    pub calls: usize,
    pub bytes_allocated: usize,
}

thread_local! {
    static USE: Cell<HeapUse> = const { Cell::new(HeapUse { calls: 0, bytes_allocated: 0 }) };
}

/// Install with `#[global_allocator]`.
pub struct CountingAllocator;

fn count(bytes: usize) {
    let HeapUse { calls, bytes_allocated } = USE.get();
    USE.set(HeapUse { calls: calls + 1, bytes_allocated: bytes_allocated + bytes });
}

// SAFETY: every call goes to the system allocator unchanged. Counting uses a thread-local that has no destructor, so it
// neither allocates nor fails while a thread ends.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size());
        // SAFETY: the caller has promised a `layout` whose size is not zero, which is all that `System` asks.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(0);
        // SAFETY: the caller has promised that `pointer` came from `alloc` with this `layout`, and so from `System`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// What `work` does with the heap on this thread.
///
/// # Panics
/// If [`CountingAllocator`] is not installed.
pub fn heap_use(work: impl FnOnce()) -> HeapUse {
    USE.take();
    drop(std::hint::black_box(Box::new(0_u8)));
    assert_ne!(USE.take().calls, 0, "the counting allocator is not installed");
    work();
    USE.take()
}

/// The most memory that a running process has had so far.
#[cfg(target_os = "linux")]
#[must_use]
pub fn peak_memory_kb(process: u32) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).expect("the process runs");
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok());
    peak.expect("Linux gives the peak")
}
