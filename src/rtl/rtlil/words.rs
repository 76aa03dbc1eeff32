//! Splits a line of RTLIL into words, with every name spelt out.
//!
//! Since Yosys 0.71 a name may stand as `$pub@12` or `$priv@12`, for an entry in a table of
//! *twines* at the top of the file. An entry is a text, or another entry and a suffix.

use rustc_hash::FxHashMap;

use super::Constant;

/// The cause of a fault, without its place.
pub(super) type Parsed<T> = Result<T, String>;

/// Each entry's text, after a backslash.
#[derive(Default)]
pub(super) struct Twines(FxHashMap<u64, String>);

/// What is left of a line.
pub(super) struct Words<'a> {
    rest: &'a str,
    twines: &'a Twines,
}

pub(super) fn number<T: std::str::FromStr>(word: &str) -> Parsed<T> {
    word.parse().map_err(|_| format!("expected a number, found `{word:.40}`"))
}

impl Twines {
    /// An entry that makes no sense is left out, and is a fault where it is used.
    pub(super) fn read(content: &str) -> Self {
        let none = Self::default();
        let entry = |line| {
            let mut words = Words::new(line, &none);
            let has_prefix = match words.take().ok()? {
                "root" => false,
                "suffix" => true,
                _ => return None,
            };
            let mut take_number = || words.take().and_then(number::<u64>).ok();
            let (id, prefix) =
                (take_number()?, if has_prefix { Some(take_number()?) } else { None });
            Some((id, (prefix, words.take().and_then(Constant::parse).ok()?.text()?)))
        };
        let head = content.lines().take_while(|line| !line.trim_ascii().starts_with("module "));
        let entries: FxHashMap<u64, (Option<u64>, String)> = head.filter_map(entry).collect();
        let text = |id: u64| {
            let (mut pieces, mut next) = (Vec::new(), Some(id));
            while let Some(id) = next {
                let (prefix, piece) = entries.get(&id).filter(|_| pieces.len() < entries.len())?;
                pieces.push(piece.as_str());
                next = *prefix;
            }
            Some((id, ["\\"].into_iter().chain(pieces.into_iter().rev()).collect()))
        };
        Self(entries.keys().copied().filter_map(text).collect())
    }

    fn spell<'a>(&'a self, word: &'a str) -> Parsed<&'a str> {
        let Some((kind @ ("$pub" | "$priv"), id)) = word.split_once('@') else { return Ok(word) };
        let text = id.parse().ok().and_then(|id| self.0.get(&id));
        let text = text.ok_or_else(|| format!("the table of names has no `{word:.40}`"))?;
        Ok(if kind == "$pub" { text } else { &text[1..] })
    }
}

impl<'a> Words<'a> {
    pub(super) fn new(line: &'a str, twines: &'a Twines) -> Self {
        Self { rest: line.trim_ascii(), twines }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with('#')
    }

    pub(super) fn is_at_a_range(&self) -> bool {
        self.rest.starts_with('[')
    }

    /// Takes the first word. A string is one word.
    pub(super) fn take(&mut self) -> Parsed<&'a str> {
        if self.is_empty() {
            return Err("the line ends too early".into());
        }
        let mut is_escaped = false;
        let closes = |byte| {
            let was_escaped = std::mem::replace(&mut is_escaped, false);
            is_escaped = byte == b'\\' && !was_escaped;
            byte == b'"' && !was_escaped
        };
        let end = match self.rest.strip_prefix('"') {
            Some(inside) => inside.bytes().position(closes).map(|at| at + 2),
            None => self.rest.bytes().position(|byte| byte == b' ' || byte == b'\t'),
        };
        let (first, others) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = others.trim_ascii_start();
        self.twines.spell(first)
    }
}
