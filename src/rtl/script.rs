//! The commands of a Yosys script, split as Yosys splits them.

use std::fmt;
use std::sync::LazyLock;

use regex::Regex;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Command {
    /// At least one. A quoted word keeps its quotes, and a shell command is one word.
    pub(super) words: Vec<String>,
    /// The lines of its here document, with the one that ends it.
    pub(super) document: Vec<String>,
}

impl Command {
    pub(super) fn of<W: Into<String>>(words: impl IntoIterator<Item = W>) -> Self {
        Self { words: words.into_iter().map(Into::into).collect(), document: Vec::new() }
    }

    pub(super) fn name(&self) -> &str {
        &self.words[0]
    }

    pub(super) fn has(&self, word: &str) -> bool {
        self.words.iter().any(|own| own == word)
    }

    /// The `N` words after each use of an option.
    pub(super) fn values<const N: usize>(
        &self,
        option: &str,
    ) -> impl Iterator<Item = &[String; N]> {
        let uses = (0..self.words.len()).filter(move |&at| self.words[at] == option);
        uses.filter_map(|at| self.words[at + 1..].first_chunk())
    }

    /// The word that ends its here document.
    fn marker(&self) -> Option<&str> {
        let at = self.words.iter().position(|word| word.starts_with("<<"))?;
        let attached = Some(&self.words[at][2..]).filter(|rest| !rest.is_empty());
        attached.or(self.words.get(at + 1).map(String::as_str))
    }
}

impl fmt::Display for Command {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{}", self.words.join(" "))?;
        self.document.iter().try_for_each(|line| writeln!(out, "{line}"))
    }
}

pub(super) fn commands(script: &str) -> Vec<Command> {
    let (mut commands, mut lines) = (Vec::new(), script.lines());
    while let Some(first) = lines.next() {
        let mut line = first.to_owned();
        while line.ends_with('\\') {
            line.pop();
            line += lines.next().unwrap_or_default();
        }
        for mut command in of_line(&line) {
            if let Some(marker) = command.marker().map(str::to_owned) {
                for line in lines.by_ref() {
                    command.document.push(line.to_owned());
                    if line.trim_ascii_start().starts_with(&marker) {
                        break;
                    }
                }
            }
            commands.push(command);
        }
    }
    commands
}

fn of_line(line: &str) -> Vec<Command> {
    static WORD: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"(".*?";*)(?:[ \t]|$)|([^ \t]+)"#).expect("it is a pattern"));
    if line.trim_ascii_start().starts_with('!') {
        return vec![Command::of([line])];
    }
    let mut commands = vec![Vec::new()];
    let words = WORD.captures_iter(line).filter_map(|found| found.get(1).or(found.get(2)));
    for word in words.map(|word| word.as_str()).take_while(|word| !word.starts_with('#')) {
        let bare = word.trim_end_matches(';');
        commands
            .last_mut()
            .into_iter()
            .for_each(|last| last.extend((!bare.is_empty()).then_some(bare)));
        match word.len() - bare.len() {
            0 => {}
            2 => commands.extend([vec!["clean"], Vec::new()]),
            3 => commands.extend([vec!["clean", "-purge"], Vec::new()]),
            _ => commands.push(Vec::new()),
        }
    }
    commands.into_iter().filter(|words| !words.is_empty()).map(Command::of).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_is_split_as_by_yosys() {
        let script =
            "# no\nread \\\n  a.v; log \"x; y\";; b # c; d\n!ls; pwd\nread <<END\n a; b\nEND\nprep";
        let printed = Vec::from_iter(commands(script).iter().map(ToString::to_string));
        let expected = [
            "read a.v",
            "log \"x; y\"",
            "clean",
            "b",
            "!ls; pwd",
            "read <<END\n a; b\nEND",
            "prep",
        ];
        assert_eq!(printed, expected.map(|command| format!("{command}\n")));
    }
}
