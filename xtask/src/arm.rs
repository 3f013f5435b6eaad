//! `cargo xtask try-arm`: the DSP's tests on an emulated 64-bit ARM, where its loops use NEON.

use anyhow::Result;

use crate::cross::Cross;
use crate::process::run;

const TRIPLE: &str = "aarch64-unknown-linux-gnu";
const PACKAGES: &[&str] = &["qemu-user", "gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross"];
/// A Raspberry Pi 4's processor, so that an instruction which it lacks fails here.
const EMULATOR: &str = "qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu";

/// The emulator plays at about real time.
const TOO_LONG: &str = "the_last_second_of_an_hour";

/// Runs the tests that have one of these words in their names, or all.
pub fn try_tests(names: &[&str]) -> Result<()> {
    let cross = Cross::prepare(TRIPLE, PACKAGES)?;
    let mut cargo = cross.cargo("test");
    cargo.env(cross.variable("LINKER"), "aarch64-linux-gnu-gcc").env(cross.variable("RUNNER"), EMULATOR);
    run(cargo
        .args(["-p", "fretshift-dsp", "--tests", "--no-fail-fast", "--", "--skip", TOO_LONG])
        .args(names))
}
