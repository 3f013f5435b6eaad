//! Being asked to stop: Ctrl-C, `kill`, or a terminal that hangs up.

use anyhow::{Context, Result};

/// Calls `handler` on another thread at each such request. Under `nohup` a hang-up does not count.
pub fn listen(handler: impl FnMut() + Send + 'static) -> Result<()> {
    keeping_nohup(|| ctrlc::set_handler(handler)).context("cannot listen for Ctrl-C")
}

/// `nohup` starts a program with SIGHUP ignored, which installing a handler undoes.
#[cfg(unix)]
fn keeping_nohup<T>(install: impl FnOnce() -> T) -> T {
    use std::ptr::{null, null_mut};
    // SAFETY: these structures are valid when zeroed and outlive the calls, and ignoring installs no handler.
    unsafe {
        let (mut action, mut hang_up): (libc::sigaction, libc::sigset_t) = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, null(), &raw mut action);
        if action.sa_sigaction != libc::SIG_IGN {
            return install();
        }
        // SIGHUP is blocked while the handler is installed, so one that comes meanwhile is dropped with the rest.
        libc::sigemptyset(&raw mut hang_up);
        libc::sigaddset(&raw mut hang_up, libc::SIGHUP);
        libc::pthread_sigmask(libc::SIG_BLOCK, &raw const hang_up, null_mut());
        let installed = install();
        libc::signal(libc::SIGHUP, libc::SIG_IGN);
        installed
    }
}

#[cfg(not(unix))]
fn keeping_nohup<T>(install: impl FnOnce() -> T) -> T {
    install()
}
