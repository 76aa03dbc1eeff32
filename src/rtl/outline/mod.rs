//! What the sources say, as far as people are told of it: assignments, the conditions under which they
//! run, and statements. Yosys keeps no place for an assignment, so that is looked up here.
//!
//! No verdict depends on any of this.

mod expression;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

pub(super) use self::expression::{Expression, Number, Values};

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Outline {
    pub(super) modules: Vec<Module>,
    /// Those of packages, and those outside all modules.
    pub(super) constants: BTreeMap<String, Expression>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Module {
    /// For each file, the lines that it has a part of.
    pub(super) lines: BTreeMap<String, RangeInclusive<usize>>,
    /// Parameters and the members of enums.
    pub(super) constants: BTreeMap<String, Expression>,
    pub(super) guards: Vec<Guard>,
    pub(super) assignments: Vec<Assignment>,
    pub(super) checks: Vec<Check>,
}

/// Some source text on one line, and where it begins.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Quote {
    pub file: String,
    pub line: usize,
    pub text: String,
}

/// A condition that must have a value for some statements to run.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Guard {
    /// The position of the one that must be passed first.
    pub(super) outer: Option<usize>,
    pub(super) test: Expression,
    pub(super) holds: bool,
    pub(super) quote: Quote,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Timing {
    Continuous,
    Combinational,
    Clocked,
    /// Its process has a second edge.
    WithReset,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Assignment {
    pub(super) quote: Quote,
    pub(super) targets: Vec<String>,
    /// The names on its right side.
    pub(super) reads: Vec<String>,
    pub(super) guard: Option<usize>,
    pub(super) timing: Timing,
    /// Whether it only gives some bits another name.
    pub(super) is_wiring: bool,
}

/// An assertion or a cover statement.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Check {
    pub(super) quote: Quote,
    /// The line and the column of its last token.
    pub(super) end: (usize, usize),
    /// The signals that it reads, each as it is written.
    pub(super) reads: Vec<(String, Expression)>,
    /// Whether it is an immediate one in a clocked process, and so is about the step before.
    pub(super) is_delayed: bool,
}

impl Timing {
    pub(super) fn is_clocked(self) -> bool {
        matches!(self, Self::Clocked | Self::WithReset)
    }
}

/// The file, the first line and the last line and column of each place in one of Yosys's `src` attributes.
fn places(source: &str) -> impl Iterator<Item = (&str, usize, (usize, usize))> {
    source.split('|').filter_map(|place| {
        let (file, span) = place.rsplit_once(':')?;
        let numbers = Vec::from_iter(span.split(['.', '-']).map_while(|own| own.parse().ok()));
        let end = match numbers[..] {
            [_, _, line, column] | [line, column] => (line, column),
            _ => (*numbers.first()?, 0),
        };
        Some((file.trim_start_matches("./"), numbers[0], end))
    })
}

impl Module {
    /// Whether one of the places in a `src` attribute is in it.
    pub(super) fn has(&self, source: &str) -> bool {
        places(source)
            .any(|(file, line, _)| self.lines.get(file).is_some_and(|own| own.contains(&line)))
    }

    /// From the innermost outwards.
    pub(super) fn guards_of(&self, assignment: &Assignment) -> impl Iterator<Item = &Guard> {
        std::iter::successors(assignment.guard, |&at| self.guards[at].outer)
            .map(|at| &self.guards[at])
    }
}

impl Outline {
    /// The statement with this `src` attribute. Front ends differ on where one begins and ends.
    pub(super) fn check_at(&self, source: &str) -> Option<(&Module, &Check)> {
        let all = || {
            self.modules
                .iter()
                .flat_map(|module| module.checks.iter().map(move |own| (module, own)))
        };
        let near = places(source).flat_map(|(file, first, (line, column))| {
            let overlaps = move |(_, own): &(_, &Check)| {
                own.quote.file == file && own.quote.line <= line && first <= own.end.0
            };
            all()
                .filter(overlaps)
                .map(move |own| ((own.1.end.0.abs_diff(line), own.1.end.1.abs_diff(column)), own))
        });
        near.min_by_key(|own| own.0).map(|own| own.1)
    }
}
