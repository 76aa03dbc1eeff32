//! What the source declares in each module, as far as a test bench and helper assertions need it.
//!
//! This is no parser. A name is declared before it is used, so its first mention in a module is
//! taken for its declaration. What a macro or a type's name hides is not seen.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is a constant, and tested")
}

/// An escaped name, a string, a word, or any other character.
static TOKEN: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"\\\S+|"(?:\\.|[^"\\\n])*"|[A-Za-z0-9_$'`]+|\S"#));
/// A type or a module is among this many first words of a declaration.
const MOST_KINDS: usize = 6;
/// After these, what follows has a type of its own.
const STARTS: [&str; 8] = [";", "(", "input", "output", "inout", "begin", "end", "generate"];

const SIGNED: [&str; 6] = ["signed", "integer", "int", "shortint", "longint", "byte"];
const UNSIGNED: [&str; 6] = ["reg", "wire", "logic", "bit", "var", "unsigned"];

#[derive(Debug, Default)]
pub(super) struct Declaration {
    /// The unpacked ranges, each as it stands between its brackets.
    pub(super) ranges: Vec<String>,
    /// The words before it, among which is its type or its module.
    kinds: Vec<String>,
    /// Whether an index selects one bit of it: it has no type of the user's, and at most one range.
    pub(super) is_vector: bool,
}

impl Declaration {
    pub(super) fn is_signed(&self) -> bool {
        self.kinds.iter().any(|kind| SIGNED.contains(&kind.as_str()))
    }
}

#[derive(Default)]
pub(super) struct Module {
    names: FxHashMap<String, Declaration>,
    /// The declarations between `#(` and `)`, each up to its `=` and from there on.
    pub(super) parameters: Vec<(String, String)>,
}

#[derive(Default)]
pub(super) struct Declarations {
    modules: FxHashMap<String, Module>,
    enums: FxHashSet<String>,
}

/// The number of tokens up to and with the bracket that closes the first.
fn group(tokens: &[&str]) -> usize {
    let mut depth = 0;
    let closes = |token: &&str| {
        depth += i32::from(matches!(*token, "(" | "[" | "{"));
        depth -= i32::from(matches!(*token, ")" | "]" | "}"));
        depth <= 0
    };
    tokens.iter().position(closes).map_or(tokens.len(), |last| last + 1)
}

/// The text from the first token to the last, which all lie in `text`.
fn span<'a>(text: &'a str, tokens: &[&str]) -> &'a str {
    let place = |token: &str| token.as_ptr().addr() - text.as_ptr().addr();
    let ends = tokens.first().zip(tokens.last());
    ends.map_or("", |(first, last)| &text[place(first)..place(last) + last.len()])
}

impl Declarations {
    /// Takes a file that has no comments.
    pub(super) fn take(&mut self, text: &str) {
        let tokens = Vec::from_iter(TOKEN.find_iter(text).map(|token| token.as_str()));
        for statement in tokens.split(|&token| token == ";") {
            if statement.windows(2).any(|pair| pair == ["typedef", "enum"]) {
                self.enums.extend(statement.last().map(|&name| name.to_owned()));
            }
        }
        for body in tokens.split(|&token| token == "endmodule") {
            let mut words = body.iter().copied().skip_while(|&token| token != "module").skip(1);
            if let Some(name) = words.find(|&token| token != "automatic") {
                let module = Module::new(text, &Vec::from_iter(words));
                self.modules.insert(name.trim_start_matches('\\').to_owned(), module);
            }
        }
    }

    pub(super) fn module(&self, name: &str) -> Option<&Module> {
        self.modules.get(name)
    }

    /// The declaration of the last of some names, which lead down from a module through instances
    /// and blocks.
    pub(super) fn find(&self, module: &str, names: &[&str]) -> Option<&Declaration> {
        let (last, scopes) = names.split_last()?;
        let mut module = self.modules.get(module)?;
        for &scope in scopes {
            let kinds = module.names.get(scope).into_iter().flat_map(|own| &own.kinds);
            module = kinds.filter_map(|kind| self.modules.get(kind)).next().unwrap_or(module);
        }
        module.names.get(*last)
    }

    pub(super) fn is_enum(&self, declaration: &Declaration) -> bool {
        declaration.kinds.iter().any(|kind| kind == "enum" || self.enums.contains(kind))
    }
}

impl Module {
    fn new(text: &str, tokens: &[&str]) -> Self {
        let (mut module, mut kinds, mut at) = (Self::default(), Vec::new(), 0);
        let (mut has_body, mut is_vector) = (false, true);
        let header = tokens.iter().position(|&token| token == "(").filter(|&open| open > 0);
        if let Some(open) = header.filter(|&open| tokens[open - 1] == "#") {
            module.take_parameters(text, &tokens[open..][..group(&tokens[open..])]);
        }
        while let Some(&token) = tokens.get(at) {
            // Members, ranges and what is handed to an instance declare nothing.
            let is_handed = token == "(" && at > 0 && tokens[at - 1] == "#" && has_body
                || token == "(" && tokens.get(at + 1) == Some(&".");
            has_body |= token == ";";
            if matches!(token, "{" | "[") || is_handed {
                at += group(&tokens[at..]);
                is_vector &= token != "[" || tokens.get(at) != Some(&"[");
                continue;
            }
            at += 1;
            if STARTS.contains(&token) {
                kinds.clear();
                is_vector = true;
            } else if token.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '\\') {
                let (name, mut ranges) = (token.trim_start_matches('\\').to_owned(), Vec::new());
                while tokens.get(at) == Some(&"[") {
                    let range = &tokens[at..][..group(&tokens[at..])];
                    ranges.push(span(text, range).trim_matches(['[', ']']).to_owned());
                    at += range.len();
                }
                let (is_keyword, packed) =
                    (SIGNED.contains(&token) || UNSIGNED.contains(&token), ranges.len());
                let own = || Declaration { ranges, kinds: kinds.clone(), is_vector };
                module.names.entry(name.clone()).or_insert_with(own);
                let is_a_type = tokens.get(at).is_some_and(|next| {
                    next.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '\\')
                });
                is_vector &= if is_keyword { packed <= 1 } else { !is_a_type };
                kinds.extend((kinds.len() < MOST_KINDS).then_some(name));
            }
        }
        module
    }

    fn take_parameters(&mut self, text: &str, list: &[&str]) {
        let mut rest = list.get(1..list.len() - 1).unwrap_or_default();
        while !rest.is_empty() {
            let mut end = 0;
            while end < rest.len() && rest[end] != "," {
                end += group(&rest[end..]);
            }
            let equals = rest[..end].iter().position(|&token| token == "=").unwrap_or(end);
            let [name, value] = [&rest[..equals], &rest[equals..end]].map(|part| span(text, part));
            self.parameters.push((name.to_owned(), value.to_owned()));
            rest = rest.get(end + 1..).unwrap_or_default();
        }
    }
}
