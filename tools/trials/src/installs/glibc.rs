//! The GNU C library that the Linux archive needs, beside what the manual says.
//!
//! The linker binds each function to its newest version on the building system. So that system decides
//! the need, and the manual's figure is for the one that releases are built on.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use xtask::process::stdout_of;

const MANUAL: &str = include_str!("../../../../docs/install.md");
/// Debian 12's, on which releases are built.
const RELEASE_BUILDER: Version = (2, 36);

/// The major and the minor number.
type Version = (u32, u32);

/// Fails if one of these programs or libraries needs a newer glibc than the manual says, unless that is
/// only to be expected: on a computer with a newer one than releases are built on, and which builds none.
pub fn check(binaries: &[PathBuf]) -> Result<()> {
    let symbols = stdout_of(Command::new("objdump").arg("--dynamic-syms").args(binaries))?;
    let own = stdout_of(Command::new("getconf").arg("GNU_LIBC_VERSION"))?;
    let own = own.strip_prefix("glibc ").and_then(version).context("this system's glibc has no version")?;
    let must_hold = own <= RELEASE_BUILDER || std::env::var_os("GITHUB_ACTIONS").is_some();
    println!("{}", judge(&symbols, stated(MANUAL)?, must_hold)?);
    Ok(())
}

/// What to say of a table of symbols from `objdump`.
fn judge(symbols: &str, stated: Version, must_hold: bool) -> Result<String> {
    let need_of = |line: &str| version(line.split_once("GLIBC_")?.1);
    let needed = symbols.lines().filter_map(need_of).max().context("objdump names no version of glibc")?;
    let lines = symbols.lines().filter(|line| need_of(line) == Some(needed));
    let mut causes: Vec<&str> = lines.filter_map(|line| line.split_whitespace().last()).collect();
    causes.sort_unstable();
    causes.dedup();
    let need = format!("needs glibc {}.{}, for {}", needed.0, needed.1, causes.join(", "));
    if needed <= stated {
        return Ok(format!("The archive {need}."));
    }
    ensure!(!must_hold, "the archive {need}, but docs/install.md says {}.{}", stated.0, stated.1);
    Ok(format!("This archive {need}. One for other people is better built on Debian 12."))
}

fn stated(manual: &str) -> Result<Version> {
    let figure = manual.split_once("needs glibc ").and_then(|(_, rest)| version(rest));
    figure.context("docs/install.md does not say that the archive `needs glibc` of some version")
}

/// The one that a text begins with.
fn version(text: &str) -> Option<Version> {
    let mut numbers = text.split(|c: char| !c.is_ascii_digit()).map(|digits| digits.parse().ok());
    Some((numbers.next()??, numbers.next()??))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SYMBOLS: &str = "\
0000000000000000      DF *UND*\t0000000000000000 (GLIBC_2.2.5) free
0000000000000000      DF *UND*\t0000000000000000 (GLIBC_2.9)  pipe2
0000000000000000      DF *UND*\t0000000000000000 (GLIBC_2.35) hypotf
0000000000000000      DF *UND*\t0000000000000000  GLIBC_2.35  hypot
0000000000000000      DF *UND*\t0000000000000000 (GCC_4.2.0)  _Unwind_GetIPInfo
";

    #[test]
    fn a_release_that_needs_more_than_the_manual_says_fails_and_names_the_cause() {
        let promised = stated(MANUAL).unwrap();
        assert_eq!(
            judge(SYMBOLS, promised, true).unwrap(),
            "The archive needs glibc 2.35, for hypot, hypotf."
        );
        let newer =
            format!("{SYMBOLS}0000000000000000  w   DF *UND*\t0000000000000000 (GLIBC_2.39) pidfd_spawnp");
        let error = judge(&newer, promised, true).unwrap_err().to_string();
        assert!(error.contains("2.39, for pidfd_spawnp, but docs/install.md says 2.35"), "{error}");
        assert!(judge(&newer, promised, false).unwrap().contains("better built on Debian 12"));
        assert!(judge("", promised, false).is_err());
    }
}
