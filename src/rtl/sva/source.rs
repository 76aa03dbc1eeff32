//! All sources of a job as one syntax tree, from a library's parser.
//!
//! That parser goes on after an error, and keeps every token. So Yosys's own extensions pass through
//! it, and only an error within something that we translate is ours to report.

use std::fmt;
use std::ops::Range;

use rustc_hash::FxHashMap;
use sv_lexer::Kind as TokenKind;
use sv_preprocessor::{Origin, PpToken};
pub(super) use sv_syntax::SyntaxKind as Kind;
use sv_syntax::{Child, NodeId, Tree};

use super::preprocess::Preprocessed;
use crate::rtl::error::{Error, Result};

/// Brackets within brackets. The parser takes a few calls for each.
const MOST_NESTED: usize = 1000;
/// The place of a token that is in no source.
const NOWHERE: u32 = u32::MAX;

pub(super) struct Source {
    pub(super) tree: Tree,
    parents: Vec<Option<NodeId>>,
    /// For each reading, the tokens of each of its files.
    pub(super) files: Vec<Vec<Range<usize>>>,
    /// What Yosys must see before a token.
    pub(super) asides: FxHashMap<usize, String>,
    pub(super) hidden: Vec<Origin>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) file: String,
    pub(super) line: usize,
    pub(super) column: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}

impl Place {
    pub(super) fn fault(&self, cause: impl fmt::Display) -> Error {
        Error::Design(format!("{self}: {cause}"))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub(super) source: &'a Source,
    pub(super) id: NodeId,
}

#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Node(Node<'a>),
    /// Its position, and its text.
    Token(usize, &'a str),
}

/// The tokens to put before this one, so that the parser reads a few things as the standard does.
///
/// It knows a property in brackets by its operators, but for some that come first, and it takes
/// `##1 step` for a time. Those get a clock that means nothing. And it gives the `else` after `assert property (..);` to the assertion,
/// where it belongs to an `if`: that assertion gets an `else` of its own.
fn mending(
    tokens: &[PpToken],
    at: usize,
    ends_assertion: bool,
) -> &'static [(&'static str, TokenKind)] {
    let word = |at: usize| tokens.get(at).map_or("", |token| &token.text);
    let is_operator =
        matches!(word(at), "if" | "case" | "strong" | "weak" | "first_match" | "not" | "always")
            || ["nexttime", "eventually", "s_always", "accept_on", "reject_on"]
                .iter()
                .any(|end| word(at).ends_with(end));
    let idle_clock = &[("@", TokenKind::Punct), ("same", TokenKind::Identifier)];
    match word(at.wrapping_sub(1)) {
        "(" | "," if is_operator && tokens[at].kind == TokenKind::Keyword => idle_clock,
        _ if word(at) == "step" && word(at.wrapping_sub(2)) == "##" => idle_clock,
        ")" if ends_assertion && word(at) == ";" && word(at + 1) == "else" => {
            &[("else", TokenKind::Keyword)]
        }
        _ => &[],
    }
}

impl Source {
    pub(super) fn parse(mut all: Preprocessed) -> Self {
        let plain = std::mem::take(&mut all.output.tokens);
        // For each open bracket, whether it follows `property` or `sequence`.
        let (mut open, mut ends_assertion, mut moved) = (Vec::new(), false, Vec::new());
        for (at, token) in plain.iter().enumerate() {
            for &(text, kind) in mending(&plain, at, ends_assertion) {
                let written = Origin { offset: NOWHERE, ..token.written };
                all.output.tokens.push(PpToken {
                    kind,
                    text: text.into(),
                    written,
                    from_macro: true,
                    ..token.clone()
                });
            }
            moved.push(all.output.tokens.len());
            all.output.tokens.push(token.clone());
            match &*token.text {
                "(" | "{" | "'{" | "[" => {
                    open.push(at > 0 && matches!(&*plain[at - 1].text, "property" | "sequence"))
                }
                ")" | "}" | "]" => ends_assertion = open.pop() == Some(true),
                _ => {}
            }
            if open.len() > MOST_NESTED {
                let message = format!("more than {MOST_NESTED} brackets are open");
                all.output
                    .diagnostics
                    .push(sv_preprocessor::Diagnostic { origin: token.origin, message });
                break;
            }
        }
        moved.resize(plain.len() + 1, all.output.tokens.len());
        let mut asides = FxHashMap::<usize, String>::default();
        all.asides.iter().for_each(|(at, aside)| *asides.entry(moved[*at]).or_default() += aside);
        all.files
            .iter_mut()
            .flatten()
            .for_each(|tokens| *tokens = moved[tokens.start]..moved[tokens.end]);
        let tree = sv_syntax::parse_output(all.output);
        let mut parents = vec![None; tree.nodes.len()];
        for id in tree.preorder() {
            tree.children(id).for_each(|child| parents[child.0 as usize] = Some(id));
        }
        Self { tree, parents, files: all.files, asides, hidden: all.hidden }
    }

    pub(super) fn root(&self) -> Node<'_> {
        Node { source: self, id: self.tree.root }
    }

    pub(super) fn word(&self, token: usize) -> &str {
        self.tree.tokens.get(token).map_or("", |token| token.text.trim_ascii_end())
    }

    /// Whether the token is in no source.
    pub(super) fn is_added(&self, token: usize) -> bool {
        self.tree.tokens[token].written.offset == NOWHERE
    }

    pub(super) fn is_identifier(&self, token: usize) -> bool {
        let kind = self.tree.tokens.get(token).map(|token| token.kind);
        matches!(kind, Some(TokenKind::Identifier | TokenKind::EscapedIdentifier))
    }

    pub(super) fn locate(&self, Origin { file, offset }: Origin) -> Place {
        let starts = self.tree.line_starts(file as usize);
        let line = starts.partition_point(|&start| start <= offset);
        let file =
            self.tree.files[file as usize].to_string_lossy().trim_start_matches("./").to_owned();
        Place { file, line, column: (offset - starts[line - 1]) as usize + 1 }
    }

    /// Where a token stands, or the macro that made it.
    pub(super) fn place(&self, token: usize) -> Place {
        self.locate(self.tree.tokens[token.min(self.tree.tokens.len() - 1)].origin)
    }

    /// Fails with the preprocessor's first complaint.
    pub(super) fn check(&self) -> Result<()> {
        self.tree
            .pp_diagnostics
            .first()
            .map_or(Ok(()), |first| Err(self.locate(first.origin).fault(&first.message)))
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<'a> Node<'a> {
    pub(super) fn kind(self) -> Kind {
        self.source.tree.kind(self.id)
    }

    pub(super) fn parts(self) -> impl DoubleEndedIterator<Item = Part<'a>> {
        self.source.tree.node(self.id).children.iter().map(move |&child| match child {
            Child::Node(id) => Part::Node(Self { id, ..self }),
            Child::Token(at) => Part::Token(at as usize, self.source.word(at as usize)),
        })
    }

    pub(super) fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        self.parts().filter_map(|part| match part {
            Part::Node(node) => Some(node),
            Part::Token(..) => None,
        })
    }

    /// Its tokens that are in none of its children.
    pub(super) fn words(self) -> impl Iterator<Item = &'a str> {
        self.parts().filter_map(|part| match part {
            Part::Token(_, word) => Some(word),
            Part::Node(_) => None,
        })
    }

    pub(super) fn keyword(self) -> &'a str {
        self.words().next().unwrap_or_default()
    }

    pub(super) fn has(self, word: &str) -> bool {
        self.words().any(|own| own == word)
    }

    pub(super) fn all(self, kind: Kind) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.kind() == kind)
    }

    pub(super) fn child(self, kind: Kind) -> Option<Self> {
        self.all(kind).next()
    }

    /// A child that the grammar requires.
    pub(super) fn nth(self, position: usize) -> Result<Self> {
        self.children().nth(position).ok_or_else(|| self.fault("something is missing here"))
    }

    pub(super) fn parent(self) -> Option<Self> {
        self.source.parents[self.id.0 as usize].map(|id| Self { id, ..self })
    }

    /// From itself outwards.
    pub(super) fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    /// Itself and all within it.
    pub(super) fn descendants(self) -> impl Iterator<Item = Self> {
        self.source
            .tree
            .subtree_slice(self.id)
            .unwrap_or_default()
            .iter()
            .map(move |&id| Self { id, ..self })
    }

    pub(super) fn tokens(self) -> Range<usize> {
        self.source
            .tree
            .token_bounds(self.id)
            .map_or(0..0, |(first, last)| first as usize..last as usize + 1)
    }

    /// The name that it declares.
    pub(super) fn name(self) -> Option<&'a str> {
        Some(plain(self.child(Kind::Name)?.keyword()))
    }

    /// Its one word, if it is a simple name.
    pub(super) fn identifier(self) -> Option<&'a str> {
        (self.kind() == Kind::NameExpr && self.tokens().len() == 1).then(|| plain(self.keyword()))
    }

    pub(super) fn label(self) -> Option<&'a str> {
        Some(plain(self.child(Kind::StmtLabel)?.keyword()))
    }

    pub(super) fn has_attribute(self, name: &str) -> bool {
        self.all(Kind::Attribute).flat_map(Self::children).any(|own| own.name() == Some(name))
    }

    /// What stands within any number of plain brackets.
    pub(super) fn unbracketed(self) -> Self {
        match (self.kind(), self.children().next()) {
            (Kind::ParenExpr, Some(inner)) if !self.has(":") => inner.unbracketed(),
            _ => self,
        }
    }

    pub(super) fn place(self) -> Place {
        self.source.place(self.tokens().start)
    }

    pub(super) fn fault(self, cause: impl fmt::Display) -> Error {
        self.place().fault(cause)
    }

    pub(super) fn unsupported(self, what: impl fmt::Display) -> Error {
        self.fault(format_args!("{what} is not supported"))
    }

    /// Fails with the first syntax error within it.
    pub(super) fn check(self) -> Result<()> {
        let (errors, tokens) = (&self.source.tree.errors, self.tokens());
        let first =
            errors.get(errors.partition_point(|error| (error.token as usize) <= tokens.start));
        let is_unfinished = || {
            !matches!(self.source.word(tokens.end - 1), ";" | "end")
                && self.kind() == Kind::ConcurrentAssert
        };
        match first.map(|error| (error.token as usize, &error.message)) {
            Some((at, cause)) if at < tokens.end || at == tokens.end && is_unfinished() => {
                Err(self
                    .source
                    .place(at.min(tokens.end - 1))
                    .fault(format_args!("syntax error: {cause}")))
            }
            _ => Ok(()),
        }
    }
}

/// A name less the backslash that escapes it.
pub(super) fn plain(word: &str) -> &str {
    word.strip_prefix('\\').unwrap_or(word)
}
