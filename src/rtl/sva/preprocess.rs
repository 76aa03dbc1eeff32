//! The tokens that a script's front ends would see, from a library's preprocessor.
//!
//! That drops comments and directives, of which a few mean something to Yosys. Those become *marks*
//! first: words that pass through macros and conditionals as any other does.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;
use sv_lexer::Kind;
use sv_preprocessor::{Options, Origin, Output, PpToken, Preprocessor, overlay};

use super::readings::{Definition, File, FrontEnd, Reading};
use crate::rtl::text;

const MARK: &str = "\\proveprop$mark$";
const MOST_NESTED_INCLUDES: usize = 64;
/// Complaints about directives that mean nothing to Yosys.
const HARMLESS: [&str; 4] = ["inside a design element", "`timescale", "`pragma", "`line"];

#[derive(Default)]
pub(super) struct Preprocessed {
    pub(super) output: Output,
    /// For each reading, the tokens of each of its files.
    pub(super) files: Vec<Vec<Range<usize>>>,
    /// Directives and comments for Yosys, each with the position of the token after it.
    pub(super) asides: Vec<(usize, String)>,
    /// The concurrent statements that stand between `translate_off` and `translate_on`.
    pub(super) hidden: Vec<Origin>,
}

/// One set of macros, with the positions that its files have among all.
struct Unit {
    preprocessor: Preprocessor,
    files: Vec<u32>,
}

impl Unit {
    fn new<'f>(folders: impl Iterator<Item = &'f PathBuf>) -> Self {
        let include_dirs = [PathBuf::new()].into_iter().chain(folders.cloned()).collect();
        let options =
            Options { include_dirs, defines: Vec::new(), max_include_depth: MOST_NESTED_INCLUDES };
        Self { preprocessor: Preprocessor::new(options), files: Vec::new() }
    }

    fn define<'d>(&mut self, definitions: impl IntoIterator<Item = &'d Definition>) {
        let line = |(name, text): &Definition| match text {
            Some(text) => format!("`define {name} {text}\n"),
            None => format!("`undef {name}\n"),
        };
        self.preprocessor
            .run_source(&String::from_iter(definitions.into_iter().map(line)), "[script]");
    }
}

pub(super) fn preprocess(readings: &[Reading], through_slang: bool) -> Preprocessed {
    loop {
        let all = once(readings, through_slang);
        // The library opens included files by itself, so those that need marks take another round.
        let included = all.output.includes.iter().map(|edge| edge.target_file as usize);
        let mut is_settled = true;
        for (path, seen) in included.map(|at| (&all.output.files[at], &all.output.sources[at])) {
            if let Some(text) =
                overlay::get(path).is_none().then(|| read(path)).filter(|text| **text != **seen)
            {
                overlay::set(path, &text);
                is_settled = false;
            }
        }
        if is_settled {
            return all;
        }
    }
}

fn once(readings: &[Reading], through_slang: bool) -> Preprocessed {
    let mut all = Preprocessed::default();
    let of_verilog = readings.iter().filter(|own| own.front_end == FrontEnd::ReadVerilog);
    let folders = of_verilog.flat_map(|own| &own.folders);
    let mut shared = Unit::new(folders.clone());
    for reading in readings {
        let mut ranges = Vec::new();
        if reading.front_end == FrontEnd::ReadVerilog {
            if reading.forgets {
                shared = Unit::new(folders.clone());
            }
            shared.define(&reading.lasting);
            let is_new = |(name, _): &&Definition| !shared.preprocessor.is_defined(name);
            let own = Vec::from_iter(reading.own.iter().filter(is_new));
            shared.define(own.iter().copied());
            let start = all.output.macro_defs.len();
            ranges.extend(
                reading.files.iter().map(|file| all.add(&mut shared, reading, file, through_slang)),
            );
            let is_kept =
                |name: &str| all.output.macro_defs[start..].iter().any(|made| *made.name == *name);
            shared.define(&Vec::from_iter(
                own.iter().filter(|(name, _)| !is_kept(name)).map(|(name, _)| (name.clone(), None)),
            ));
        } else {
            let together = if reading.options.has("--single-unit") { usize::MAX } else { 1 };
            for files in reading.files.chunks(together) {
                let mut unit = Unit::new(reading.folders.iter());
                unit.define(&reading.own);
                ranges.extend(files.iter().map(|file| all.add(&mut unit, reading, file, true)));
            }
        }
        all.files.push(ranges);
    }
    all
}

fn read(path: &Path) -> String {
    with_marks(text::from_bytes(&fs::read(path).unwrap_or_default()).trim_start_matches('\u{feff}'))
}

fn with_marks(source: &str) -> String {
    static HOT: LazyLock<Regex> = LazyLock::new(|| {
        let words = "translate_o(?:ff|n)|synthesis_o(?:ff|n)|full_case|parallel_case";
        let comment =
            format!(r"(?m)/[/*]\s*(synopsys|synthesis|pragma|xilinx)\s+((?:(?:{words})[ \t]*)+)");
        Regex::new(&format!("{comment}|`(default_nettype|resetall)")).expect("it is a pattern")
    });
    if !HOT.is_match(source) {
        return source.to_owned();
    }
    let marked = |token: &sv_lexer::Token| {
        let own = token.text(source);
        let may_be_hot =
            matches!(token.kind, Kind::LineComment | Kind::BlockComment | Kind::Directive);
        let Some(found) = may_be_hot
            .then(|| HOT.captures(own))
            .flatten()
            .filter(|found| own.starts_with(&found[0]))
        else {
            return own.to_owned();
        };
        let words =
            found.iter().skip(1).flatten().flat_map(|part| part.as_str().split_whitespace());
        let breaks =
            "\n".repeat(own.matches('\n').count()) + if own.ends_with('\\') { "\\" } else { "" };
        format!(" {MARK}{} {breaks}", Vec::from_iter(words).join("$"))
    };
    sv_lexer::lex(source).iter().map(marked).collect()
}

/// A source that says the same as it did before it had marks.
pub(super) fn without_marks(source: &str) -> String {
    static MARKED: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(&format!(r"{}(\S+)", regex::escape(MARK))).expect("it is a pattern")
    });
    let original = |found: &regex::Captures| match found[1].contains('$') {
        true => format!("/* {} */", found[1].replace('$', " ")),
        false => format!("`{}", &found[1]),
    };
    MARKED.replace_all(source, original).into_owned()
}

impl Preprocessed {
    fn add(
        &mut self,
        unit: &mut Unit,
        reading: &Reading,
        file: &File,
        is_slang: bool,
    ) -> Range<usize> {
        let source = file.text.as_deref().map_or_else(|| read(file.name.as_ref()), with_marks);
        let mut own = unit.preprocessor.run_source(&source, &file.name);
        for at in unit.files.len()..own.files.len() {
            unit.files.push(self.output.files.len() as u32);
            self.output.files.push(own.files[at].clone());
            self.output.sources.push(own.sources[at].clone());
        }
        own.diagnostics.retain(|fault| !HARMLESS.iter().any(|words| fault.message.contains(words)));
        if reading.front_end == FrontEnd::ReadVerilog {
            own.diagnostics
                .extend(own.includes.iter().filter_map(|edge| rival(edge, &own.files, reading)));
        }
        let moved = |origin: Origin| Origin { file: unit.files[origin.file as usize], ..origin };
        own.diagnostics.iter_mut().for_each(|fault| fault.origin = moved(fault.origin));
        own.includes
            .iter_mut()
            .for_each(|edge| edge.target_file = unit.files[edge.target_file as usize]);
        self.output.diagnostics.append(&mut own.diagnostics);
        self.output.includes.append(&mut own.includes);
        self.output.macro_defs.append(&mut own.macro_defs);
        let tokens = own.tokens.into_iter().map(|own| PpToken {
            origin: moved(own.origin),
            written: moved(own.written),
            ..own
        });
        let start = self.output.tokens.len();
        self.follow_marks(
            tokens,
            is_slang,
            !reading.options.has("--no-default-translate-off-format"),
        );
        start..self.output.tokens.len()
    }

    fn follow_marks(
        &mut self,
        tokens: impl Iterator<Item = PpToken>,
        is_slang: bool,
        may_hide: bool,
    ) {
        let (mut tokens, mut is_off) = (tokens.peekable(), false);
        while let Some(token) = tokens.next() {
            let Some(mark) = token.text.trim_end().strip_prefix(MARK) else {
                let is_concurrent =
                    matches!(&*token.text, "assert" | "assume" | "cover" | "restrict")
                        && tokens
                            .peek()
                            .is_some_and(|next| matches!(&*next.text, "property" | "sequence"));
                self.hidden.extend((is_off && is_concurrent).then_some(token.origin));
                self.output.tokens.extend((!is_off).then_some(token));
                continue;
            };
            let aside =
                match Vec::from_iter(mark.split('$'))[..] {
                    // In slang, `none` would reach the next file, and refuse a port with no `wire`.
                    ["default_nettype"] => tokens
                        .next()
                        .map(|kind| {
                            if is_slang && &*kind.text == "none" {
                                "wire".into()
                            } else {
                                kind.text
                            }
                        })
                        .map(|kind| format!("`default_nettype {kind}\n")),
                    ["resetall"] => Some("`default_nettype wire\n".to_owned()),
                    ["synopsys" | "synthesis", ref words @ ..] if words[0].ends_with("_case") => {
                        Some(format!("/* synopsys {} */", words.join(" ")))
                    }
                    [tool, switch, ..] if may_hide && !switch.ends_with("_case") => {
                        if is_slang || tool.starts_with("syn") && switch.starts_with("translate") {
                            is_off = switch.ends_with("off");
                        }
                        None
                    }
                    _ => None,
                };
            self.asides
                .extend(aside.filter(|_| !is_off).map(|aside| (self.output.tokens.len(), aside)));
        }
    }
}

/// A complaint if `read_verilog`, which searches in another order, would include another file.
fn rival(
    edge: &sv_preprocessor::IncludeEdge,
    files: &[PathBuf],
    reading: &Reading,
) -> Option<sv_preprocessor::Diagnostic> {
    let folders = [Path::new("")].into_iter().chain(files[edge.origin.file as usize].parent());
    let mut paths = folders
        .chain(reading.folders.iter().map(PathBuf::as_path))
        .map(|own| own.join(&*edge.raw_name));
    let (theirs, ours) = (paths.find(|path| path.is_file())?, &files[edge.target_file as usize]);
    let message = format!(
        "this could include {} or {}, which differ. Rename one",
        theirs.display(),
        ours.display()
    );
    (fs::read(theirs).ok() != fs::read(ours).ok())
        .then_some(sv_preprocessor::Diagnostic { origin: edge.origin, message })
}
