//! Real-time scheduling for audio threads.

use std::cell::Cell;

/// Gives the calling thread real-time scheduling, once it has been seen to sleep between callbacks. Call this in each
/// callback of a thread that a library runs, until it returns true.
pub fn raise_unless_it_spins() -> bool {
    thread_local!(static TRIAL: Cell<Trial> = const { Cell::new(Trial::NEW) });
    let mut trial = TRIAL.get();
    let is_fit = sleeps().map_or(Some(true), |sleeps| trial.callback(sleeps));
    TRIAL.set(trial);
    if is_fit == Some(true) {
        raise();
    }
    is_fit.is_some()
}

/// Finds whether a thread sleeps between its callbacks. With the ALSA plugin of an older PipeWire, cpal's never
/// do, and with real-time priority each would take a core from every other program, PipeWire included.
#[derive(Clone, Copy)]
struct Trial {
    callbacks: u32,
    /// The thread's count of sleeps when this round began.
    sleeps: u64,
}

impl Trial {
    const NEW: Self = Self { callbacks: 0, sleeps: 0 };
    const ROUND_CALLBACKS: u32 = 32;
    /// A device may call several times at each waking.
    const LEAST_SLEEPS: u64 = 8;
    /// A stream may start with a burst.
    const ROUNDS: u32 = 4;

    /// Takes the thread's sleeps so far. Returns whether it is fit for real time, once that is known.
    fn callback(&mut self, sleeps: u64) -> Option<bool> {
        let earlier = self.callbacks;
        self.callbacks += 1;
        if !earlier.is_multiple_of(Self::ROUND_CALLBACKS) {
            return None;
        }
        let slept = sleeps - std::mem::replace(&mut self.sleeps, sleeps);
        let is_fit = earlier > 0 && slept >= Self::LEAST_SLEEPS;
        (is_fit || earlier >= Self::ROUNDS * Self::ROUND_CALLBACKS).then_some(is_fit)
    }
}

/// How often the calling thread has given up its core of its own accord.
#[cfg(target_os = "linux")]
fn sleeps() -> Option<u64> {
    // SAFETY: all zeros is a valid `rusage`, and the call only fills it in.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::getrusage(libc::RUSAGE_THREAD, &raw mut usage) == 0).then_some(usage.ru_nvcsw as u64)
    }
}

#[cfg(not(target_os = "linux"))]
fn sleeps() -> Option<u64> {
    None
}

/// Asks for real-time scheduling for the calling thread. A user in the audio group is granted it.
#[cfg(target_os = "linux")]
pub fn raise() {
    // SAFETY: all zeros is a valid `sched_param`, and the call changes only this thread's scheduling.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = 70;
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &raw const parameters);
    }
}

/// Joins the multimedia scheduler's Pro Audio class. Where that service is off, the thread gets the
/// highest ordinary priority.
#[cfg(windows)]
pub fn raise() {
    use windows_sys::Win32::System::Threading::{
        AvSetMmThreadCharacteristicsW, GetCurrentThread, SetThreadPriority, THREAD_PRIORITY_TIME_CRITICAL,
    };
    // SAFETY: the name ends in a null, and the calls change only this thread's scheduling, until it ends.
    unsafe {
        SetThreadPriority(GetCurrentThread(), THREAD_PRIORITY_TIME_CRITICAL);
        AvSetMmThreadCharacteristicsW(windows_sys::w!("Pro Audio"), &mut 0);
    }
}

/// CoreAudio's threads already have real-time scheduling.
#[cfg(not(any(target_os = "linux", windows)))]
pub fn raise() {}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_thread_that_sleeps_between_callbacks_is_fit_for_real_time_and_one_that_spins_is_not() {
        let verdict = |wait: fn()| {
            let mut trial = Trial::NEW;
            (0..1000).find_map(|_| {
                wait();
                trial.callback(sleeps().unwrap())
            })
        };
        assert_eq!(verdict(|| std::thread::sleep(Duration::from_millis(1))), Some(true));
        assert_eq!(verdict(std::hint::spin_loop), Some(false));
    }
}
