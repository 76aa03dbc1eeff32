//! What only the user's script tells: the front end, and the parameters that it sets.

use rustc_hash::FxHashSet;

/// The words of each command, as Yosys splits them.
pub(super) struct Script<'a>(Vec<Vec<&'a str>>);

impl<'a> Script<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let words = |command: &'a str| {
            command.split_ascii_whitespace().take_while(|word| !word.starts_with('#')).collect()
        };
        let lines = text.lines().filter(|line| !line.trim_ascii_start().starts_with(['#', '!']));
        Self(lines.flat_map(|line| line.split_terminator(';')).map(words).collect())
    }

    fn slang_commands(&self) -> impl Iterator<Item = &Vec<&'a str>> {
        self.0.iter().filter(|words| words.first() == Some(&"read_slang"))
    }

    /// `read_slang` packs an unpacked array into one wire, or into a memory of its first dimension.
    pub(super) fn uses_slang(&self) -> bool {
        self.slang_commands().next().is_some()
    }

    /// The names and values of `read_slang -G`, which leaves no trace of them in the design.
    pub(super) fn slang_parameters(&self) -> Vec<(&'a str, &'a str)> {
        let pairs = self.slang_commands().flat_map(|words| words.iter().zip(&words[1..]));
        let setting = |(&before, &word): (&&str, &&'a str)| match before {
            "-G" => Some(word),
            _ => word.strip_prefix("-G"),
        };
        pairs.filter_map(setting).filter_map(|setting| setting.split_once('=')).collect()
    }

    /// Among these is each parameter that `chparam` or `hierarchy` sets.
    pub(super) fn words(&self) -> FxHashSet<&'a str> {
        self.0.iter().flatten().map(|word| word.trim_start_matches('\\')).collect()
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
