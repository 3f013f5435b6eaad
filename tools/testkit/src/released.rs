//! Holding the product to what was released, which `tests/samples/released` records line by line.

use std::fs;

use crate::{project_folder, target_folder};

/// Where lines that were not released may stand.
#[derive(Clone, Copy, PartialEq)]
pub enum Additions {
    AtTheEnd,
    Anywhere,
}

/// Checks that each line of the sample is still there, unchanged and in order. Today's lines are left
/// in `target/released`, to be copied over the samples when they are released.
///
/// # Panics
/// If one is not.
#[track_caller]
pub fn assert_kept(sample: &str, today: &[String], additions: Additions) {
    let folder = target_folder().join("released");
    fs::create_dir_all(&folder).expect("the target folder can be written");
    fs::write(folder.join(sample), today.join("\n") + "\n").expect("the target folder can be written");

    let released = fs::read_to_string(project_folder().join("tests/samples/released").join(sample));
    let released = released.expect("the sample can be read");
    assert!(!released.is_empty(), "{sample} is empty");
    let mut rest = today.iter();
    for line in released.lines() {
        let is_kept = match additions {
            Additions::AtTheEnd => rest.next().is_some_and(|other| other == line),
            Additions::Anywhere => rest.any(|other| other == line),
        };
        let path = folder.join(sample);
        assert!(is_kept, "this was released, and is changed, moved or gone in {}:\n{line}", path.display());
    }
}
