//! The lines of a BTOR2 file. An expression that is asked for twice is written once.

use std::fmt::{self, Write};
use std::ops::Range;

use rustc_hash::FxHashMap;

/// The number of a line, with the width of its word or of its array's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::rtl) struct Id {
    number: usize,
    sort: usize,
    pub(super) width: usize,
}

#[derive(Default)]
pub(super) struct Lines {
    pub(super) text: String,
    count: usize,
    known: FxHashMap<String, usize>,
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number.fmt(f)
    }
}

impl Lines {
    /// A line with a symbol, unless that is empty. No name may end the line or begin a comment.
    pub(super) fn line(&mut self, definition: &str, symbol: &str) -> usize {
        self.count += 1;
        let symbol = symbol.replace(|c: char| c == ';' || c.is_whitespace() || c.is_control(), "_");
        let space = if symbol.is_empty() { "" } else { " " };
        let _ = writeln!(self.text, "{} {definition}{space}{symbol}", self.count);
        self.count
    }

    fn shared(&mut self, definition: String) -> usize {
        if let Some(&number) = self.known.get(&definition) {
            return number;
        }
        let number = self.line(&definition, "");
        self.known.insert(definition, number);
        number
    }

    fn sort(&mut self, width: usize) -> usize {
        self.shared(format!("sort bitvec {width}"))
    }

    /// An `input` or a `state`, which is an array if it has an index.
    pub(super) fn variable(
        &mut self,
        keyword: &str,
        (index_width, width): (Option<usize>, usize),
        symbol: &str,
    ) -> Id {
        let mut sort = self.sort(width);
        if let Some(index_width) = index_width {
            let index = self.sort(index_width);
            sort = self.shared(format!("sort array {index} {sort}"));
        }
        Id { number: self.line(&format!("{keyword} {sort}"), symbol), sort, width }
    }

    /// The `init` or the `next` of a state.
    pub(super) fn bind(&mut self, keyword: &str, state: Id, value: Id) {
        self.line(&format!("{keyword} {} {state} {value}", state.sort), "");
    }

    /// An operator that gives a word.
    pub(super) fn apply(&mut self, operator: &str, width: usize, operands: &[Id]) -> Id {
        let operands: Vec<String> = operands.iter().map(Id::to_string).collect();
        self.word(operator, width, format_args!("{}", operands.join(" ")))
    }

    /// An operator of three operands that gives what is `like` another value.
    pub(super) fn ternary(&mut self, operator: &str, like: Id, [a, b, c]: [Id; 3]) -> Id {
        Id { number: self.shared(format!("{operator} {} {a} {b} {c}", like.sort)), ..like }
    }

    pub(super) fn choose(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        if then == otherwise {
            then
        } else {
            self.ternary("ite", then, [condition, then, otherwise])
        }
    }

    fn word(&mut self, operator: &str, width: usize, rest: fmt::Arguments) -> Id {
        let sort = self.sort(width);
        Id { number: self.shared(format!("{operator} {sort} {rest}")), sort, width }
    }

    /// From the least significant bit.
    pub(super) fn constant(&mut self, bits: impl DoubleEndedIterator<Item = bool>) -> Id {
        let digits: String = bits.rev().map(|bit| if bit { '1' } else { '0' }).collect();
        self.word("const", digits.len(), format_args!("{digits}"))
    }

    pub(super) fn number(&mut self, value: usize, width: usize) -> Id {
        let bit = |at| value.checked_shr(at as u32).is_some_and(|rest| rest & 1 == 1);
        self.constant((0..width).map(bit))
    }

    pub(super) fn slice(&mut self, word: Id, bits: Range<usize>) -> Id {
        if bits.len() == word.width {
            return word;
        }
        self.word("slice", bits.len(), format_args!("{word} {} {}", bits.end - 1, bits.start))
    }

    /// A word with `count` more bits, by `uext` or `sext`.
    pub(super) fn extend(&mut self, operator: &str, word: Id, count: usize) -> Id {
        if count == 0 {
            return word;
        }
        self.word(operator, word.width + count, format_args!("{word} {count}"))
    }

    /// At least one piece, from the least significant. A tree keeps the sum of the widths small.
    pub(super) fn concatenate(&mut self, pieces: &[Id]) -> Id {
        if let [piece] = *pieces {
            return piece;
        }
        let (low, high) = pieces.split_at(pieces.len() / 2);
        let (low, high) = (self.concatenate(low), self.concatenate(high));
        self.apply("concat", low.width + high.width, &[high, low])
    }
}
