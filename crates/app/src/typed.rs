//! The command line as it was typed: what was given and not left at its default, and in which order.

use clap::ArgMatches;
use clap::parser::ValueSource;

/// A path, a switch, or a flag with its value.
pub struct Word {
    /// The argument's id: a flag's name with underscores.
    pub id: String,
    /// For a switch it is `true`.
    pub text: String,
}

impl Word {
    pub fn flag(&self) -> String {
        format!("--{}", self.id.replace('_', "-"))
    }
}

/// What follows the command's name.
pub struct Typed(pub Vec<Word>);

impl Typed {
    pub fn of(matches: &ArgMatches) -> Self {
        let matches = matches.subcommand().map_or(matches, |(_, matches)| matches);
        let mut words = Vec::new();
        for id in matches.ids().map(clap::Id::as_str) {
            if matches.value_source(id) == Some(ValueSource::CommandLine) {
                let texts = matches.get_raw(id).into_iter().flatten();
                let word =
                    |text: &std::ffi::OsStr| Word { id: id.to_owned(), text: text.to_string_lossy().into() };
                words.extend(matches.indices_of(id).into_iter().flatten().zip(texts.map(word)));
            }
        }
        words.sort_by_key(|(index, _)| *index);
        Self(words.into_iter().map(|(_, word)| word).collect())
    }

    pub fn has(&self, id: &str) -> bool {
        self.0.iter().any(|word| word.id == id)
    }

    /// A warning for each reason that `why` returns for a flag's id, which names all the flags that it holds for.
    pub fn idle_flags(&self, why: impl Fn(&str) -> Option<String>) -> Vec<String> {
        let mut groups: Vec<(String, Vec<String>)> = Vec::new();
        for (reason, flag) in self.0.iter().filter_map(|word| Some((why(&word.id)?, word.flag()))) {
            match groups.iter_mut().find(|(other, _)| *other == reason) {
                Some((_, flags)) => flags.push(flag),
                None => groups.push((reason, vec![flag])),
            }
        }
        let warning = |(reason, flags): &(String, Vec<String>)| match flags.split_last() {
            Some((last, others @ [_, ..])) => {
                format!("{} and {last} do nothing: {reason}", others.join(", "))
            }
            _ => format!("{} does nothing: {reason}", flags.concat()),
        };
        groups.iter().map(warning).collect()
    }
}
