//! Counting calls to the C library's allocator, by standing in front of it. A plugin that is loaded from its file has
//! a Rust allocator of its own, which this program's counting allocator does not see.
//!
//! # Safety
//!
//! Each exported function asks of its caller what the C library's function of that name does.

use std::cell::Cell;
use std::ffi::{c_int, c_void};

thread_local! {
    static CALLS: Cell<u64> = const { Cell::new(0) };
}

macro_rules! count {
    ($($name:ident = $real:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) -> $result {
            unsafe extern "C" {
                fn $real($($argument: $type),*) -> $result;
            }
            CALLS.set(CALLS.get() + 1);
            // SAFETY: the caller's arguments go unchanged to the C library's own function, which has the same
            // signature.
            unsafe { $real($($argument),*) }
        }
    )*};
}

count! {
    malloc = __libc_malloc(size: usize) -> *mut c_void;
    calloc = __libc_calloc(count: usize, size: usize) -> *mut c_void;
    realloc = __libc_realloc(old: *mut c_void, size: usize) -> *mut c_void;
    memalign = __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    free = __libc_free(old: *mut c_void) -> ();
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(pointer_out: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
    // SAFETY: POSIX has the caller pass a `pointer_out` that can be written, and an alignment that `memalign` takes.
    unsafe {
        *pointer_out = memalign(alignment, size);
        if (*pointer_out).is_null() { libc::ENOMEM } else { 0 }
    }
}

/// The bytes that the whole process has allocated and not freed.
pub fn bytes_in_use() -> Option<usize> {
    // SAFETY: `mallinfo2` takes no argument, and locks each arena while it reads that one's statistics.
    let heap = unsafe { libc::mallinfo2() };
    Some(heap.uordblks + heap.hblkhd)
}

/// The calls that this thread has made to the allocator so far.
pub fn calls() -> u64 {
    CALLS.get()
}
