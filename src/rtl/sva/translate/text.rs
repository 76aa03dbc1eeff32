//! Verilog that is being put together from the sources' tokens and our own words.
//!
//! Each token is printed at its own line and column, so that Yosys's messages name the user's.

use std::fmt::Write;

use crate::rtl::sva::source::{Place, Source};

#[derive(Clone, Debug)]
enum Piece {
    Token(usize),
    Own(String),
    /// What follows stands at this token's place.
    At(usize),
    /// A local variable, which has another name in each copy of its expression.
    Local(usize),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Text(Vec<Piece>);

/// Joins strings and texts.
macro_rules! text {
    ($($part:expr),* $(,)?) => { Text::default()$(.and($part))* };
}
pub(super) use text;

impl From<&str> for Text {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl From<String> for Text {
    fn from(words: String) -> Self {
        Self(vec![Piece::Own(words)])
    }
}

impl From<&Self> for Text {
    fn from(other: &Self) -> Self {
        other.clone()
    }
}

impl FromIterator<Self> for Text {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        Self(parts.into_iter().flat_map(|part| part.0).collect())
    }
}

impl Text {
    pub(super) fn tokens(tokens: impl IntoIterator<Item = usize>) -> Self {
        Self(tokens.into_iter().map(Piece::Token).collect())
    }

    pub(super) fn at(token: usize) -> Self {
        Self(vec![Piece::At(token)])
    }

    pub(super) fn local(variable: usize) -> Self {
        Self(vec![Piece::Local(variable)])
    }

    pub(super) fn joined(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        parts.into_iter().flat_map(|part| [separator.into(), part]).skip(1).collect()
    }

    pub(super) fn and(mut self, more: impl Into<Self>) -> Self {
        self.push(more);
        self
    }

    pub(super) fn push(&mut self, more: impl Into<Self>) {
        self.0.extend(more.into().0);
    }

    /// Without the braces, `read_verilog` refuses some selects and miscounts others.
    pub(super) fn width(&self) -> Self {
        text!["$bits({", self, "})"]
    }

    /// Its value at its own width and with its own sign, whatever stands around it.
    pub(super) fn by_itself(&self) -> Self {
        self.with_sign_of(self)
    }

    /// The arm that is never taken gives the result its sign.
    pub(super) fn with_sign_of(&self, example: &Self) -> Self {
        text!["(1'b0 ? (", example, ") : $signed(", self, "))"]
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The local variables that it reads, in rising order.
    pub(super) fn locals(&self) -> Vec<usize> {
        let variable =
            |piece: &Piece| if let Piece::Local(variable) = *piece { Some(variable) } else { None };
        Vec::from_iter(std::collections::BTreeSet::from_iter(self.0.iter().filter_map(variable)))
    }

    pub(super) fn with_locals(&self, name: impl Fn(usize) -> String) -> Self {
        let named = |piece: &Piece| {
            if let Piece::Local(variable) = *piece {
                Piece::Own(name(variable))
            } else {
                piece.clone()
            }
        };
        Self(self.0.iter().map(named).collect())
    }

    pub(super) fn places<'a>(&'a self, source: &'a Source) -> impl Iterator<Item = Place> + 'a {
        self.0.iter().filter_map(|piece| {
            if let Piece::Token(at) = *piece { Some(source.place(at)) } else { None }
        })
    }

    /// Its words, wherever they stand.
    pub(super) fn key(&self, source: &Source) -> String {
        let word = |piece: &Piece| match piece {
            &Piece::Token(at) => format!("{} ", source.word(at)),
            Piece::Own(words) => format!("{words} "),
            Piece::At(_) => String::new(),
            Piece::Local(variable) => format!("`{variable} "),
        };
        self.0.iter().map(word).collect()
    }

    pub(super) fn print(&self, source: &Source) -> String {
        let mut page = Page::default();
        let mut before = None;
        for piece in &self.0 {
            match *piece {
                Piece::Token(at) if source.is_added(at) => continue,
                Piece::Token(at) => {
                    if before.is_none_or(|before| !touch(source, before, at)) {
                        page.move_to(source.place(at));
                    }
                    page.write(&source.tree.tokens[at].text);
                }
                Piece::At(at) => page.move_to(source.place(at)),
                Piece::Own(ref words) => page.write(&format!(" {words}")),
                Piece::Local(_) => unreachable!("each copy names its variables"),
            }
            before = if let Piece::Token(at) = *piece { Some(at) } else { None };
        }
        page.text + "\n"
    }
}

/// Whether two tokens must stay together, as `(*` or the digits that a macro gives a number must.
fn touch(source: &Source, first: usize, second: usize) -> bool {
    let [first, second] = [first, second].map(|at| &source.tree.tokens[at]);
    let distance = second.written.offset.checked_sub(first.written.offset);
    !second.space_before
        && first.written.file == second.written.file
        && first.origin.file == second.origin.file
        && (distance == Some(first.text.len() as u32) || distance == Some(0) && first.from_macro)
        && !first.text.starts_with('\\')
}

#[derive(Default)]
struct Page {
    text: String,
    file: String,
    line: usize,
    /// How many bytes the last line has.
    column: usize,
}

impl Page {
    /// Leaves at least one space.
    fn move_to(&mut self, place: Place) {
        if place.file != self.file || place.line < self.line || place.line > self.line + 8 {
            // `read_verilog` takes no space in such a name.
            let name = place.file.replace([' ', '"', '\\'], "_");
            let _ = write!(self.text, "\n`line {} \"{name}\" 0\n", place.line);
            (self.file, self.line, self.column) = (place.file, place.line, 0);
        }
        self.write(&"\n".repeat(place.line - self.line));
        self.write(&" ".repeat(
            (place.column - 1).saturating_sub(self.column).max(usize::from(self.column > 0)),
        ));
    }

    fn write(&mut self, words: &str) {
        self.text += words;
        self.line += words.matches('\n').count();
        self.column =
            words.rfind('\n').map_or(self.column + words.len(), |at| words.len() - at - 1);
    }
}
