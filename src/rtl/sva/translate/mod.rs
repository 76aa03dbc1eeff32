//! Writes the sources again for Yosys, with a placeholder for each concurrent statement.
//!
//! That gathers the statement's Booleans and bounds, so types, parameters and generate loops stay
//! Yosys's business. An ordinary statement reads its output.

mod arguments;
mod cell;
mod clocks;
mod context;
mod expressions;
mod functions;
mod items;
mod operands;
mod operators;
mod procedures;
mod statements;
mod text;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use self::context::Context;
use self::text::Text;
use super::names::Names;
use super::readings::{FrontEnd, Reading};
use super::skeleton::{OWN_PREFIX, Placeholder};
use super::source::{Kind, Node, Source};
use super::stages::Override;
use crate::rtl::error::{Error, Result};

/// Named properties can multiply. A job may have so many words put in for them.
const MOST_EXPANDED: usize = 20_000_000;

/// How many copies an evaluator needs, by its placeholder and its position, if more than one.
pub(super) type Copies = BTreeMap<(usize, usize), usize>;

#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub(super) readings: &'a [Reading],
    pub(super) through_slang: bool,
    /// They are written into the sources, since `read_slang` elaborates as it reads.
    pub(super) overrides: &'a [Override],
    pub(super) copies: &'a Copies,
}

pub(super) struct Translation {
    /// For each reading, the text of each file.
    pub(super) files: Vec<Vec<String>>,
    pub(super) placeholders: Vec<Placeholder>,
    /// The lines of what we have translated.
    pub(super) lines: BTreeSet<(String, usize)>,
}

/// A module or a generate block that is being written.
struct Frame<'a> {
    scope: Node<'a>,
    /// Declarations that go before the present item.
    head: Text,
    /// What goes at its end, where everything has been declared.
    tail: Text,
    /// The wire that has the value of a sampled-value function, by what it samples.
    helpers: FxHashMap<String, String>,
    labels: FxHashSet<String>,
}

struct Translator<'a> {
    source: &'a Source,
    names: &'a Names<'a>,
    request: Request<'a>,
    /// That of the present file.
    reading: &'a Reading,
    frames: Vec<Frame<'a>>,
    placeholders: Vec<Placeholder>,
    lines: BTreeSet<(String, usize)>,
    /// The positions of the overrides that have found their parameter.
    overridden: BTreeSet<usize>,
    /// Whether the present process has lost a statement to the end of its frame.
    has_hoisted: bool,
    names_made: usize,
    expanded: usize,
}

pub(super) fn translate(source: &Source, request: Request) -> Result<Translation> {
    source.check()?;
    let (names, mut files) = (Names::of(source), Vec::new());
    let mut translator =
        request.readings.first().map(|first| Translator::new(source, &names, request, first));
    for (reading, ranges) in request.readings.iter().zip(&source.files) {
        let Some(translator) = &mut translator else { break };
        translator.reading = reading;
        files.push(ranges.iter().map(|tokens| translator.file(tokens)).collect::<Result<_>>()?);
    }
    let translator =
        translator.ok_or_else(|| Error::Design("[script]: it reads no Verilog".into()))?;
    let is_found =
        |name: &str| translator.overridden.iter().any(|&at| request.overrides[at].name == name);
    if let Some(lost) = request.overrides.iter().find(|own| !is_found(&own.name)) {
        return Err(Error::Design(format!(
            "[script]: {} has no parameter {}",
            lost.modules, lost.name
        )));
    }
    Ok(Translation { files, placeholders: translator.placeholders, lines: translator.lines })
}

impl<'a> Frame<'a> {
    fn new(scope: Node<'a>) -> Self {
        let (head, tail, helpers, labels) = Default::default();
        Self { scope, head, tail, helpers, labels }
    }
}

impl<'a> Translator<'a> {
    fn new(
        source: &'a Source,
        names: &'a Names<'a>,
        request: Request<'a>,
        reading: &'a Reading,
    ) -> Self {
        let (placeholders, lines, overridden) = Default::default();
        let frames = vec![Frame::new(source.root())];
        Self {
            source,
            names,
            request,
            reading,
            frames,
            placeholders,
            lines,
            overridden,
            has_hoisted: false,
            names_made: 0,
            expanded: 0,
        }
    }

    fn file(&mut self, tokens: &std::ops::Range<usize>) -> Result<String> {
        let mut text = Text::default();
        for item in
            self.source.root().children().filter(|item| tokens.contains(&item.tokens().start))
        {
            if item.tokens().end > tokens.end {
                item.check()?;
            }
            text.push(self.write(item, &Context::default())?);
        }
        Ok(text.print(self.source))
    }

    fn is_slang(&self) -> bool {
        self.reading.front_end == FrontEnd::ReadSlang
            || self.request.through_slang && !self.reading.is_library()
    }

    fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("the root stays")
    }

    /// The present frame, if cells can stand in it.
    fn module_frame(&mut self, user: Node) -> Result<&mut Frame<'a>> {
        match self.frame().scope.kind() {
            Kind::SourceFile => Err(user.unsupported("this, outside a module,")),
            _ => Ok(self.frame()),
        }
    }

    fn new_name(&mut self) -> String {
        self.names_made += 1;
        format!("{OWN_PREFIX}{}", self.names_made)
    }

    fn note_lines(&mut self, text: &Text) {
        self.lines.extend(text.places(self.source).map(|place| (place.file, place.line)));
    }

    fn spend(&mut self, words: usize, user: Node) -> Result<()> {
        self.expanded += words;
        match self.expanded > MOST_EXPANDED {
            true => Err(user.fault(format_args!(
                "the job's properties expand to more than {MOST_EXPANDED} words"
            ))),
            false => Ok(()),
        }
    }
}
