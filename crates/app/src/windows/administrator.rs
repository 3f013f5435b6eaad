//! Running this program again as an administrator.

use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};

use anyhow::{Result, bail};
use windows_sys::Win32::Foundation::ERROR_CANCELLED;
use windows_sys::Win32::System::Threading::{GetExitCodeProcess, INFINITE, WaitForSingleObject};
use windows_sys::Win32::UI::Shell::{
    SEE_MASK_FLAG_NO_UI, SEE_MASK_NOASYNC, SEE_MASK_NOCLOSEPROCESS, SHELLEXECUTEINFOW, ShellExecuteExW,
};
use windows_sys::Win32::UI::WindowsAndMessaging::SW_HIDE;

use super::wide;

/// Has Windows ask for permission, runs the program with these words, and returns whether it succeeded.
/// It waits for both, so call it on a thread of its own.
pub fn run(words: &str) -> Result<bool> {
    let (program, words) = (wide(std::env::current_exe()?), wide(words));
    let mut request = SHELLEXECUTEINFOW {
        cbSize: size_of::<SHELLEXECUTEINFOW>() as u32,
        fMask: SEE_MASK_NOCLOSEPROCESS | SEE_MASK_NOASYNC | SEE_MASK_FLAG_NO_UI,
        lpVerb: windows_sys::w!("runas"),
        lpFile: program.as_ptr(),
        lpParameters: words.as_ptr(),
        nShow: SW_HIDE,
        ..Default::default()
    };
    // The shell needs COM on this thread.
    let _ = wasapi::initialize_sta();
    // SAFETY: the request's texts end in a null, and outlive the call.
    if unsafe { ShellExecuteExW(&raw mut request) } == 0 || request.hProcess.is_null() {
        match io::Error::last_os_error() {
            error if error.raw_os_error() == Some(ERROR_CANCELLED as i32) => {
                bail!("no administrator gave permission")
            }
            error => bail!("cannot ask for an administrator's permission: {error}"),
        }
    }
    let mut code = 1;
    // SAFETY: the handle is the new process's, and is ours to close.
    unsafe {
        let process = OwnedHandle::from_raw_handle(request.hProcess);
        WaitForSingleObject(process.as_raw_handle(), INFINITE);
        GetExitCodeProcess(process.as_raw_handle(), &raw mut code);
    }
    Ok(code == 0)
}
