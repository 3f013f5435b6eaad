//! Looking after a running connection, on a thread that may wait for a driver.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

const INTERVAL: Duration = Duration::from_millis(250);

/// Repeats a check until it is dropped.
pub struct Watch(Option<(Sender<()>, JoinHandle<()>)>);

impl Watch {
    /// The first check is over when this returns.
    pub fn start(mut check: impl FnMut() + Send + 'static) -> Self {
        check();
        let (running, stopped) = channel();
        let thread = std::thread::spawn(move || {
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                check();
            }
        });
        Self(Some((running, thread)))
    }
}

impl Drop for Watch {
    /// What the check holds is closed when this returns.
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            drop(thread.join());
        }
    }
}
