//! What only the Verilog source tells: how names are spelt, and what Yosys has dropped.
//!
//! Yosys calls both the escaped name `\a.b ` and the `b` of a block `a` `a.b`, numbers the words of
//! a memory with several dimensions in a row, and removes a wire that only clocks the design.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};
use walkdir::WalkDir;

use super::declarations::{Declaration, Declarations, pattern};
use crate::rtl::text;

const ENDINGS: [&str; 4] = ["v", "vh", "sv", "svh"];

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

#[derive(Default)]
pub(super) struct Source {
    top: String,
    escaped: FxHashSet<String>,
    /// For each module, its wires with the attribute `gclk`.
    global_clocks: FxHashMap<String, Vec<String>>,
    pub(super) declarations: Declarations,
}

impl Source {
    /// Reads those that can be read of the Verilog files in the folder, and then of these.
    pub(super) fn read(folder: &Path, files: &BTreeSet<String>, top: &str) -> Self {
        let mut source = Self { top: top.to_owned(), ..Self::default() };
        let named = BTreeSet::from_iter(files.iter().map(|file| folder.join(file)));
        let is_verilog =
            |path: &Path| path.extension().is_some_and(|own| ENDINGS.iter().any(|&e| own == e));
        let found = WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
        let others = found
            .map(|entry| entry.into_path())
            .filter(|path| is_verilog(path) && !named.contains(path));
        let paths = others.chain(named.iter().cloned()).filter(|path| path.is_file());
        for bytes in paths.filter_map(|path| std::fs::read(path).ok()) {
            source.take(&text::from_bytes(&bytes));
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
        self.declarations.take(&text);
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

    /// The hierarchical name of a path, less its first `skipped` parts. `None` if Yosys made up
    /// some part of it.
    pub(super) fn reference(&self, path: &[String], skipped: usize) -> Option<String> {
        let (names, first) = (self.split(path)?, self.split(&path[..skipped])?.len());
        let spelt = |last: usize| {
            let (name, indices) = &names[last];
            let indices = match indices.trim_matches(['[', ']']).parse() {
                Ok(address) => select(self.declared(&names[..=last]), address)?,
                Err(_) => indices.clone(),
            };
            Some(self.identifier(name) + &indices)
        };
        Some((first..names.len()).map(spelt).collect::<Option<Vec<_>>>()?.join("."))
    }

    /// The declaration of what a path names, and whether the path is that of one of its elements.
    pub(super) fn declaration(&self, path: &[String]) -> Option<(&Declaration, bool)> {
        let names = self.split(path)?;
        Some((self.declared(&names)?, !names.last()?.1.is_empty()))
    }

    fn declared(&self, names: &[(String, String)]) -> Option<&Declaration> {
        self.declarations.find(&self.top, &Vec::from_iter(names.iter().map(|(name, _)| &name[..])))
    }

    /// A path as the source's names, each with the indices after it.
    fn split(&self, path: &[String]) -> Option<Vec<(String, String)>> {
        let mut names = Vec::new();
        for part in path {
            let pieces: Vec<&str> = part.strip_prefix('\\')?.split('.').collect();
            let mut rest = pieces.as_slice();
            while !rest.is_empty() {
                let escaped = |count| Some((self.escaped_name(&rest[..count].join("."))?, count));
                let longest = (1..=rest.len()).rev().find_map(escaped);
                let (name, count) = longest.or_else(|| Some((plain_name(rest[0])?, 1)))?;
                names.push(name);
                rest = &rest[count..];
            }
        }
        Some(names)
    }

    fn escaped_name(&self, text: &str) -> Option<(String, String)> {
        let whole = (text.to_owned(), String::new());
        [Some(whole), indexed(text)].into_iter().flatten().find(|own| self.escaped.contains(&own.0))
    }
}

fn indexed(text: &str) -> Option<(String, String)> {
    let (_, [name, indices]) = INDEXED.captures(text)?.extract();
    Some((name.to_owned(), indices.to_owned()))
}

fn plain_name(text: &str) -> Option<(String, String)> {
    let is_made_up = |name: &str| name == "_witness_" || name.contains("$func$");
    indexed(text).filter(|(name, _)| !is_made_up(name) && PLAIN.is_match(name))
}

/// The indices of the word to which `read_verilog` gives this address.
pub(super) fn select(array: Option<&Declaration>, mut address: i64) -> Option<String> {
    let Some(array) = array.filter(|own| own.ranges.len() > 1) else {
        return Some(format!("[{address}]"));
    };
    let mut indices = String::new();
    for range in array.ranges.iter().rev() {
        let (left, right) = bounds(range)?;
        let size = (left - right).abs() + 1;
        indices.insert_str(0, &format!("[{}]", left.min(right) + address % size));
        address /= size;
    }
    Some(indices)
}

/// The left and the right index of a range such as `3:0` or `4`, if they are plain numbers.
pub(super) fn bounds(range: &str) -> Option<(i64, i64)> {
    let number = |text: &str| text.trim().parse::<i32>().ok().map(i64::from);
    match range.split_once(':') {
        None => number(range).filter(|&size| size > 0).map(|size| (0, size - 1)),
        Some((left, right)) => number(left).zip(number(right)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_spelt_as_in_the_source() {
        let mut source = Source { top: "top".into(), ..Source::default() };
        source.take(
            r"module top #(N = 2) (input \a[0] ); // \lane.r
              (* gclk *) reg tick; reg [3:0] \m.x [0:3], grid [2:1][3], wide [N][2];
              endmodule",
        );
        let reference = |path: &str| {
            source
                .reference(&path.split(' ').map(|name| format!("\\{name}")).collect::<Vec<_>>(), 0)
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

    #[test]
    fn a_name_is_looked_up_in_its_own_module() {
        let mut source = Source { top: "top".into(), ..Source::default() };
        source.take(
            "package p; typedef enum logic {A, B} mode; endpackage
             module inner #(N = f(1, 2), M) (input p::mode a, b, input data [N][1:0]); endmodule
             module top (input [3:0] data); inner #(.N(2)) u (.a(1), .data({data[0], data[1]})), v ();
             typedef struct packed { logic a; } pair; logic a [2]; endmodule",
        );
        let declared = |path: &str| {
            let (own, _) = source.declaration(&[format!("\\{path}")]).unwrap();
            (own.ranges.join("|"), source.declarations.is_enum(own))
        };
        assert_eq!(declared("data"), (String::new(), false));
        assert_eq!(declared("a"), ("2".into(), false));
        assert_eq!(declared("v.data"), ("N|1:0".into(), false));
        assert_eq!(declared("u.b"), (String::new(), true));
        let parameters = &source.declarations.module("inner").unwrap().parameters;
        assert_eq!(parameters[..], [("N".into(), "= f(1, 2)".into()), ("M".into(), String::new())]);
    }
}
