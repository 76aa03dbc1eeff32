//! What only the user's script tells: the front end, and the parameters that it sets.

use rustc_hash::FxHashSet;

use crate::rtl::script::{Command, commands};

pub(super) struct Script(Vec<Command>);

impl Script {
    pub(super) fn new(text: &str) -> Self {
        Self(commands(text))
    }

    fn slang_commands(&self) -> impl Iterator<Item = &Command> {
        self.0.iter().filter(|command| command.name() == "read_slang")
    }

    /// `read_slang` packs an unpacked array into one wire, or into a memory of its first dimension.
    pub(super) fn uses_slang(&self) -> bool {
        self.slang_commands().next().is_some()
    }

    /// The names and values of `read_slang -G`, which leaves no trace of them in the design.
    pub(super) fn slang_parameters(&self) -> Vec<(&str, &str)> {
        let pairs = self.slang_commands().flat_map(|own| own.words.iter().zip(&own.words[1..]));
        let settings = pairs.filter_map(|(before, word)| match before.as_str() {
            "-G" => Some(word.as_str()),
            _ => word.strip_prefix("-G"),
        });
        settings.filter_map(|setting| setting.split_once('=')).collect()
    }

    /// Among these is each parameter that `chparam` or `hierarchy` sets.
    pub(super) fn words(&self) -> FxHashSet<&str> {
        let words = self.0.iter().flat_map(|command| &command.words);
        words.map(|word| word.trim_start_matches('\\')).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parameters_are_found_in_both_spellings() {
        let script =
            Script::new("# read_slang -G A=0\nread_slang -G B=1 d.sv -GC=8'h2; prep -G D=3");
        assert_eq!(script.slang_parameters(), [("B", "1"), ("C", "8'h2")]);
    }
}
