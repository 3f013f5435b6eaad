//! Calls into a driver, made on another thread: one whose device has stalled may never return.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, anyhow};

pub const NO_ANSWER: &str = "the audio device or its server does not answer";

type Job = Box<dyn FnOnce() + Send>;

/// Threads that wait for a job. They never end, since on Windows a device may close with the thread that opened it.
fn idle() -> MutexGuard<'static, Vec<Sender<Job>>> {
    static IDLE: Mutex<Vec<Sender<Job>>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A call that is under way.
pub struct BackgroundCall<T>(Receiver<Result<T>>);

impl<T: Send + 'static> BackgroundCall<T> {
    pub fn start(call: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        let thread = idle().pop().unwrap_or_else(|| {
            let (thread, jobs) = channel::<Job>();
            std::thread::spawn(move || jobs.iter().for_each(|job| job()));
            thread
        });
        let ((answer, answers), same_thread) = (channel(), thread.clone());
        // A job that cannot be sent is dropped, which the caller takes for a crash.
        let _ = thread.send(Box::new(move || {
            drop(answer.send(call()));
            idle().push(same_thread);
        }));
        Self(answers)
    }

    /// Returns None if the call has not returned within this time. It may still return later.
    pub fn answer(&self, timeout: Duration) -> Option<Result<T>> {
        match self.0.recv_timeout(timeout) {
            Ok(answer) => Some(answer),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(anyhow!("the audio driver has crashed"))),
        }
    }

    /// Gives the call up after this time.
    pub fn finish(self, timeout: Duration) -> Result<T> {
        self.answer(timeout).unwrap_or_else(|| Err(anyhow!(NO_ANSWER)))
    }
}
