//! Installing, on a Debian that is only a list of packages.

use std::collections::BTreeSet;

use super::*;

/// Installing the first of a pair removes the second.
const CONFLICTS: [(&str, &str); 5] = [
    ("libjack-jackd2-dev", "libjack0"),
    ("libjack-jackd2-dev", "libjack-dev"),
    ("jackd2", "libjack0"),
    ("jackd2", "jackd1"),
    ("xvfb", "old-xvfb"),
];

#[derive(Default)]
struct Debian {
    installed: BTreeSet<String>,
    /// None where there is no terminal.
    answer: Option<&'static str>,
    questions: Vec<String>,
    has_used_root: bool,
    /// Whether the simulation misses the removals, as when another program installs something meanwhile.
    is_plan_stale: bool,
}

impl Debian {
    fn with(packages: &[&str]) -> Self {
        Self { installed: packages.iter().map(|&name| name.to_owned()).collect(), ..Self::default() }
    }

    fn removed_by(&self, words: &[&str]) -> Vec<&'static str> {
        let clashing =
            CONFLICTS.iter().filter(|(new, old)| words.contains(new) && self.installed.contains(*old));
        clashing.map(|&(_, old)| old).collect()
    }

    fn packages(&self) -> Vec<&str> {
        self.installed.iter().map(String::as_str).collect()
    }
}

impl Computer for Debian {
    fn query(&self, words: &[&str]) -> Result<String> {
        match words {
            ["apt-get", "--version"] => Ok("apt 2.6.1 (amd64)".to_owned()),
            ["dpkg-query", .., name] if self.installed.contains(*name) => {
                Ok("install ok installed".to_owned())
            }
            ["apt-get", "--simulate", "install", ..] => {
                let removed = self.removed_by(words).into_iter().filter(|_| !self.is_plan_stale);
                let lines: String =
                    removed.map(|name| format!("Remv {name} [1:0.126.0-2] [other:amd64 ]\n")).collect();
                Ok(format!("Reading package lists...\n{lines}Inst new (1.0 Debian:12/stable [amd64])\n"))
            }
            _ => bail!("{words:?} failed"),
        }
    }

    fn apt(&mut self, words: &[&str]) -> Result<()> {
        self.has_used_root = true;
        let removed = self.removed_by(words);
        ensure!(removed.is_empty() || !words.contains(&"--no-remove"), "remove is disabled");
        self.installed.retain(|name| !removed.contains(&name.as_str()));
        let names = words.iter().filter(|word| !word.starts_with('-')).skip(1);
        self.installed.extend(names.map(|&name| name.to_owned()));
        Ok(())
    }

    fn ask(&mut self, question: &str) -> Result<Option<String>> {
        self.questions.push(question.to_owned());
        Ok(self.answer.map(str::to_owned))
    }
}

#[test]
fn what_is_missing_is_installed_with_no_question_and_the_users_jack_stays() {
    for (before, after) in [
        (&[][..], &["gcc", "jackd2", "libjack-jackd2-dev"][..]),
        (&["libjack0"], &["gcc", "jackd1", "libjack-dev", "libjack0"]),
        (&["jackd1", "libjack-dev", "libjack0"], &["gcc", "jackd1", "libjack-dev", "libjack0"]),
    ] {
        let (mut debian, wanted) = (Debian::with(before), ["gcc", "libjack-jackd2-dev", "jackd2"]);
        install_on(&mut debian, &wanted).unwrap();
        assert_eq!((debian.packages(), debian.questions.len()), (after.to_vec(), 0));
        debian.has_used_root = false;
        install_on(&mut debian, &wanted).unwrap();
        assert!(!debian.has_used_root, "a second run has nothing to do");
    }
}

#[test]
fn a_package_is_removed_only_after_a_yes() {
    for (answer, error) in [
        (
            None,
            Some(
                "no terminal to ask at; to allow it, run: sudo apt-get install --no-install-recommends gcc xvfb",
            ),
        ),
        (Some(""), Some("would remove old-xvfb, so nothing was installed")),
        (Some("\n"), Some("nothing was installed")),
        (Some("no\n"), Some("nothing was installed")),
        (Some("y\n"), None),
        (Some("Yes\r\n"), None),
    ] {
        let mut debian = Debian { answer, ..Debian::with(&["old-xvfb"]) };
        let result = install_on(&mut debian, &["gcc", "xvfb"]).map_err(|error| format!("{error:#}"));
        assert_eq!(debian.questions, ["That would remove old-xvfb. Go on? [y/N] "]);
        match error {
            Some(words) => {
                assert!(result.as_ref().is_err_and(|said| said.contains(words)), "{result:?}");
                assert_eq!(debian.packages(), ["old-xvfb"]);
            }
            None => assert_eq!((result, debian.packages()), (Ok(()), vec!["gcc", "xvfb"])),
        }
    }
}

#[test]
fn a_removal_that_the_simulation_missed_does_not_happen() {
    let mut debian = Debian { is_plan_stale: true, ..Debian::with(&["old-xvfb"]) };
    assert!(install_on(&mut debian, &["xvfb"]).is_err());
    assert_eq!(debian.packages(), ["old-xvfb"]);
}

#[test]
fn fedora_arch_and_their_kin_are_told_their_own_names() {
    let advice =
        |release: &str| Family::of(release).map(|family| family.command(PLAYING)).unwrap_or_default();
    for release in ["NAME=\"Fedora Linux\"\nID=fedora\n", "ID=\"rocky\"\nID_LIKE=\"rhel centos fedora\"\n"] {
        assert!(
            advice(release).starts_with("sudo dnf install ") && advice(release).contains(" alsa-lib-devel ")
        );
    }
    for release in ["ID=arch\n", "ID=manjaro\nID_LIKE=arch\n"] {
        assert!(advice(release).starts_with("sudo pacman ") && advice(release).contains(" alsa-lib "));
    }
    for release in ["ID=debian\n", "ID=ubuntu\nID_LIKE=debian\nVARIANT_ID=arch\n", ""] {
        assert_eq!(advice(release), "");
    }
}
