//! What the program tells the user, a line at a time.

use std::io::Write;

/// Tells the user something, on standard error. If that is closed, nobody is listening.
pub fn say(message: &str) {
    let _ = writeln!(std::io::stderr(), "fretshift: {message}");
}

/// The cause and any tip, without the usage.
pub fn in_one_line(error: &clap::Error) -> String {
    let text = error.render().to_string();
    let paragraphs = text.trim_start_matches("error: ").split("\n\n").enumerate();
    let told =
        paragraphs.filter(|(index, paragraph)| *index == 0 || paragraph.trim_start().starts_with("tip:"));
    let lines = told.map(|(_, paragraph)| paragraph.lines().map(str::trim).collect::<Vec<_>>().join(" "));
    lines.collect::<Vec<_>>().join("; ")
}
