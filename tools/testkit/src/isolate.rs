//! Running a test in a process of its own, because a library reads the environment or the test measures the process.

use std::ffi::OsStr;
use std::process::Command;

const MARK: &str = "FRETSHIFT_TEST_IS_ISOLATED";

/// Whether this process was started by [`rerun`].
#[must_use]
pub fn is_isolated() -> bool {
    std::env::var_os(MARK).is_some()
}

/// Runs the calling test again, with these variables set, and prints what it has printed.
///
/// # Panics
/// If it fails there.
pub fn rerun(variables: &[(&str, &OsStr)]) {
    let thread = std::thread::current();
    let mut test = Command::new(std::env::current_exe().expect("a test has a path"));
    test.args(["--exact", thread.name().expect("a test's thread has its name"), "--nocapture"]);
    let output = test.env(MARK, "1").envs(variables.iter().copied()).output().expect("the test starts");
    let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && log.contains("1 passed"), "{}\n{log}", output.status);
    print!("{log}");
}
