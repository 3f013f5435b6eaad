//! The command line stays as it was released.

use clap::{Arg, CommandFactory, Parser};
use fretshift_testkit::released::{Additions, assert_kept};

use crate::Arguments;

/// All that a script relies on in a flag or a positional argument.
fn describe(argument: &Arg) -> String {
    let values = argument.get_possible_values();
    let values: Vec<&str> = values.iter().map(|value| value.get_name()).collect();
    let defaults: Vec<_> =
        argument.get_default_values().iter().map(|value| value.to_string_lossy()).collect();
    let columns = [
        argument.get_long().map(|long| format!("--{long}")),
        argument.get_short().map(|short| format!("-{short}")),
        argument.get_index().map(|index| format!("argument {index}")),
        argument.is_required_set().then(|| "required".to_owned()),
        argument.get_num_args().map(|count| format!("takes {count}")),
        (!defaults.is_empty()).then(|| format!("default {}", defaults.join(", "))),
        (!values.is_empty()).then(|| values.join(", ")),
    ];
    columns.into_iter().flatten().collect::<Vec<_>>().join(" | ")
}

#[test]
fn every_released_command_keeps_its_flags() {
    let mut program = Arguments::command();
    program.build();
    let mut lines = Vec::new();
    for command in [&program].into_iter().chain(program.get_subcommands()) {
        let name = command.get_name();
        lines.push(name.to_owned());
        lines.extend(command.get_arguments().map(|argument| format!("{name} {}", describe(argument))));
    }
    assert_kept("flags.txt", &lines, Additions::Anywhere);
}

/// The controls' ranges are held with the plugin's parameters.
#[test]
fn the_live_flags_keep_their_released_ranges() {
    for (flag, lowest, highest) in
        [("--channel", 1, 65_535), ("--rate", 8_000, 384_000), ("--buffer", 16, 8_192)]
    {
        let is_taken =
            |value: u32| Arguments::try_parse_from(["fretshift", flag, &value.to_string()]).is_ok();
        assert_eq!(
            [lowest - 1, lowest, highest, highest + 1].map(is_taken),
            [false, true, true, false],
            "{flag}"
        );
    }
}
