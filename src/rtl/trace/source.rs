//! What only the Verilog source tells: how names are spelt, and what Yosys has dropped.
//!
//! Yosys calls both the escaped name `\a.b ` and the `b` of a block `a` `a.b`, numbers the words of
//! a memory with several dimensions in a row, and removes a wire that only clocks the design.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use regex::{Captures, Regex};
use rustc_hash::{FxHashMap, FxHashSet};

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is a constant, and tested")
}

/// An escaped name, a string, or else a comment.
static WORDS: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"(\\\S+|"(?:\\.|[^"\\\n])*")|//.*|/\*(?s:.*?)\*/"#));
static PLAIN: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[A-Za-z_][A-Za-z0-9_$]*$"));
/// A name, and the indices of generate loops or arrays after it.
static INDEXED: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(.+?)((?:\[-?[0-9]+\])*)$"));
static MODULE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\bmodule\s+(?:automatic\s+)?\\?([^\s(#;]+)((?s:.*?))\bendmodule\b"));
static GLOBAL_CLOCK: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\(\*[^*]*\bgclk\b[^*]*\*\)\s*(?:(?:input|reg|wire|logic|bit)\s+)+\\?([^\s,;=)]+)")
});
/// A name that is declared with several ranges after it.
static ARRAY: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?:\b(?:reg|logic|bit|integer|int)\b(?:\s*signed|\s*\[[^\]]*\])*|,)\s*\\?([^\s\[,;]+)\s*((?:\[[^\]]*\]\s*){2,})[,;=]",
    )
});

#[derive(Default)]
pub(super) struct Source {
    escaped: FxHashSet<String>,
    /// For each module, its wires with the attribute `gclk`.
    global_clocks: FxHashMap<String, Vec<String>>,
    /// For each array of several dimensions, their least indices and sizes, if those are numbers.
    arrays: FxHashMap<String, Option<Vec<(i64, i64)>>>,
}

impl Source {
    /// Reads those of the files that can be read.
    pub(super) fn read(folder: &Path, files: &BTreeSet<String>) -> Self {
        let mut source = Self::default();
        let paths = files.iter().map(|file| folder.join(file)).filter(|path| path.is_file());
        for bytes in paths.filter_map(|path| std::fs::read(path).ok()) {
            source.take(&String::from_utf8_lossy(&bytes));
        }
        source
    }

    fn take(&mut self, text: &str) {
        let text = WORDS.replace_all(text, "$1 ");
        let names = WORDS.find_iter(&text).filter_map(|word| word.as_str().strip_prefix('\\'));
        self.escaped.extend(names.map(str::to_owned));
        for (_, [name, body]) in MODULE.captures_iter(&text).map(|found| found.extract()) {
            let clocks = GLOBAL_CLOCK.captures_iter(body).map(|clock| clock[1].to_owned());
            self.global_clocks.entry(name.to_owned()).or_default().extend(clocks);
        }
        // The comma that ends one array may begin the next.
        let after = |last: &Captures| ARRAY.captures_at(&text, last.get_match().end() - 1);
        for found in std::iter::successors(ARRAY.captures(&text), after) {
            let (_, [name, ranges]) = found.extract();
            let ranges = ranges.split(['[', ']']).filter(|range| !range.trim().is_empty());
            self.arrays.entry(name.to_owned()).or_insert_with(|| ranges.map(dimension).collect());
        }
    }

    pub(super) fn has_module(&self, name: &str) -> bool {
        self.global_clocks.contains_key(name)
    }

    pub(super) fn global_clocks(&self, module: &str) -> &[String] {
        self.global_clocks.get(module).map_or(&[], Vec::as_slice)
    }

    /// One name as Verilog spells it.
    pub(super) fn identifier(&self, name: &str) -> String {
        let is_plain = PLAIN.is_match(name) && !self.escaped.contains(name);
        if is_plain { name.to_owned() } else { format!("\\{name} ") }
    }

    /// The hierarchical name of a path. `None` if Yosys made up some part of it.
    pub(super) fn reference(&self, path: &[String]) -> Option<String> {
        let mut names = Vec::new();
        for part in path {
            let pieces: Vec<&str> = part.strip_prefix('\\')?.split('.').collect();
            let mut rest = pieces.as_slice();
            while !rest.is_empty() {
                let escaped = |count| Some((self.escaped_name(&rest[..count].join("."))?, count));
                let longest = (1..=rest.len()).rev().find_map(escaped);
                let (name, count) = longest.or_else(|| Some((self.plain_name(rest[0])?, 1)))?;
                names.push(name);
                rest = &rest[count..];
            }
        }
        Some(names.join("."))
    }

    fn escaped_name(&self, text: &str) -> Option<String> {
        if self.escaped.contains(text) {
            return Some(self.identifier(text));
        }
        let (_, [name, indices]) = INDEXED.captures(text)?.extract();
        self.escaped.contains(name).then(|| self.indexed(name, indices))?
    }

    fn plain_name(&self, text: &str) -> Option<String> {
        let (_, [name, indices]) = INDEXED.captures(text)?.extract();
        let is_made_up = name == "_witness_" || name.contains("$func$") || !PLAIN.is_match(name);
        (!is_made_up).then(|| self.indexed(name, indices))?
    }

    fn indexed(&self, name: &str, indices: &str) -> Option<String> {
        let indices = match indices.trim_matches(['[', ']']).parse() {
            Ok(address) => self.select(name, address)?,
            Err(_) => indices.to_owned(),
        };
        Some(self.identifier(name) + &indices)
    }

    /// The indices of the word that Yosys gives this address.
    pub(super) fn select(&self, array: &str, mut address: i64) -> Option<String> {
        let Some(dimensions) = self.arrays.get(array) else { return Some(format!("[{address}]")) };
        let mut indices = String::new();
        for &(least, size) in dimensions.as_ref()?.iter().rev() {
            indices.insert_str(0, &format!("[{}]", least + address % size));
            address /= size;
        }
        Some(indices)
    }
}

/// The least index and the size of a range such as `3:0` or `4`.
fn dimension(range: &str) -> Option<(i64, i64)> {
    let number = |text: &str| text.trim().parse::<i32>().ok().map(i64::from);
    match range.split_once(':') {
        None => number(range).filter(|&size| size > 0).map(|size| (0, size)),
        Some((left, right)) => {
            let (left, right) = (number(left)?, number(right)?);
            Some((left.min(right), (left - right).abs() + 1))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_spelt_as_in_the_source() {
        let mut source = Source::default();
        source.take(
            r"module top #(N = 2) (input \a[0] ); // \lane.r
              (* gclk *) reg tick; reg [3:0] \m.x [0:3], grid [2:1][3], wide [N][2];
              endmodule",
        );
        let reference = |path: &str| {
            source.reference(&path.split(' ').map(|name| format!("\\{name}")).collect::<Vec<_>>())
        };
        assert_eq!(reference("u lane[1].r").unwrap(), "u.lane[1].r");
        assert_eq!(reference("lane.r").unwrap(), "lane.r");
        assert_eq!(reference("a[0]").unwrap(), r"\a[0] ");
        assert_eq!(reference("g.m.x[2]").unwrap(), r"g.\m.x [2]");
        assert_eq!(reference("grid[4]").unwrap(), "grid[2][1]");
        for made_up in ["wide[1]", "_witness_ x", "g.$unnamed_block$1.r", "f$func$d.sv:1$1.x"] {
            assert_eq!(reference(made_up), None, "{made_up}");
        }
        assert_eq!(source.global_clocks("top"), ["tick"]);
    }
}
