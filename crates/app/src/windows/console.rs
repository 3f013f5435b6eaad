//! The console that Windows opens for a double click. The program is a console program all the same,
//! since a terminal neither waits for any other kind nor shows what it prints.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use windows_sys::Win32::System::Console::{
    FreeConsole, GetConsoleMode, GetConsoleProcessList, GetStdHandle, STD_ERROR_HANDLE, STD_INPUT_HANDLE,
    STD_OUTPUT_HANDLE, SetStdHandle,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{MB_ICONERROR, MessageBoxW};

use super::wide;

/// Whether standard error went with the console.
static IS_UNHEARD: AtomicBool = AtomicBool::new(false);

/// Closes a console that was opened for this program alone. A terminal's console also holds a shell, and stays.
pub fn leave_if_alone() {
    // SAFETY: each buffer is as long as the length that is passed with it, and no handle is used after it is closed.
    unsafe {
        if GetConsoleProcessList([0; 2].as_mut_ptr(), 2) != 1 {
            return;
        }
        // Windows will reuse the closed handles' numbers for other files, which a message must not be written into.
        for stream in [STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE] {
            if GetConsoleMode(GetStdHandle(stream), &mut 0) != 0 {
                SetStdHandle(stream, null_mut());
            }
        }
        IS_UNHEARD.store(GetStdHandle(STD_ERROR_HANDLE).is_null(), Relaxed);
        FreeConsole();
    }
}

/// Shows an error in a box, if there is no longer a console to read it in.
pub fn show_if_left(error: &str) {
    if IS_UNHEARD.load(Relaxed) {
        // SAFETY: both texts end in a null, and outlive the call.
        unsafe { MessageBoxW(null_mut(), wide(error).as_ptr(), windows_sys::w!("Fretshift"), MB_ICONERROR) };
    }
}
