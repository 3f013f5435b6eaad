//! What the program tells the user, a line at a time.

use std::io::Write;

/// Tells the user something, on standard error. If that is closed, nobody is listening.
pub fn say(message: &str) {
    let _ = writeln!(std::io::stderr(), "fretshift: {message}");
}

/// The cause and any tip, without the usage. A tip of ours replaces the parser's.
pub fn in_one_line(error: &clap::Error, tip: Option<String>) -> String {
    let text = error.render().to_string();
    let paragraphs = text.trim_start_matches("error: ").split("\n\n").enumerate();
    let told = paragraphs.filter(|(index, paragraph)| {
        *index == 0 || tip.is_none() && paragraph.trim_start().starts_with("tip:")
    });
    let lines = told.map(|(_, paragraph)| paragraph.lines().map(str::trim).collect::<Vec<_>>().join(" "));
    lines.chain(tip.iter().map(|tip| format!("tip: {tip}"))).collect::<Vec<_>>().join("; ")
}
