//! Real-time scheduling for audio threads.

/// Asks for it for the calling thread. A user in the audio group is granted it.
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

/// CoreAudio's threads have it already.
#[cfg(not(any(target_os = "linux", windows)))]
pub fn raise() {}
