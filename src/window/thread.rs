//! On X11 a window has a thread, which the window library leaves to end by itself. A host that
//! unloads the plugin or exits meanwhile would crash in code or a graphics driver that has gone.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui_baseview::baseview;

/// A driver that hangs must not take the host with it.
const PATIENCE: Duration = Duration::from_secs(3);

/// The kernel's folder for a thread, which is there for as long as the thread is.
pub struct Thread(PathBuf);

impl Thread {
    pub fn current() -> Option<Self> {
        Some(Self(Path::new("/proc").join(std::fs::read_link("/proc/thread-self").ok()?)))
    }
}

/// Dropping it waits until a window's thread has ended.
pub struct Ending(Option<Thread>);

impl Ending {
    pub fn of(window: &baseview::Window, thread: Option<Thread>) -> Self {
        keep_library_loaded();
        // A thread that is stopped before its loop runs misses that, and closing then never returns.
        // This waits for the loop to answer, and changes nothing: a new window is hidden.
        drop(window.hide());
        Self(thread)
    }
}

impl Drop for Ending {
    fn drop(&mut self) {
        let start = Instant::now();
        while self.0.as_ref().is_some_and(|thread| thread.0.exists()) && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// Keeps the plugin's code loaded for good, since the window's clipboard has a thread too, which cannot be waited for.
fn keep_library_loaded() {
    // SAFETY: `Dl_info` is only pointers, so all zeros is valid. When `dladdr` succeeds, `dli_fname` is the loader's
    // own C string for this library. With `RTLD_NOLOAD`, `dlopen` loads nothing and runs no initialiser.
    unsafe {
        let mut library: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(keep_library_loaded as *const libc::c_void, &raw mut library) != 0 {
            libc::dlopen(library.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);
        }
    }
}
