//! Reads a BTOR2 file, and checks every id and every sort on the way.

mod nested;

use std::fmt;
use std::str::SplitAsciiWhitespace;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::constant;
use crate::error::{Error, Place};
use crate::format::Limits;
use crate::format::text::{Input, quoted};
use crate::word::semantics::ones;
use crate::word::{Binary, Graph, Node, NodeId, Op, Root, Sort, State, Unary};

const BOOLEAN: Sort = Sort::Bits(1);
/// This many bits of nodes count as one gate, so that the limit on gates bounds their values too.
const BITS_FOR_A_GATE: u64 = 16;

/// What an id of the file stands for.
#[derive(Clone)]
enum Entry {
    Sort(Sort),
    /// The sort of an array of arrays.
    Nested(nested::Shape),
    /// A value of such a sort, or a row of one.
    View(nested::View),
    Node(NodeId),
    /// A line that has no value, such as `next` or `bad`.
    Statement,
}

struct Parser<'a> {
    input: &'a Input,
    limits: &'a Limits,
    model: Graph,
    entries: FxHashMap<u64, Entry>,
    has_nested_sorts: bool,
    /// States of our own, which come after the file's so that those keep their positions.
    blanks: Vec<State>,
    /// The size of the nodes so far, in gates.
    size: u64,
    line: usize,
    /// What is left of the present line.
    words: SplitAsciiWhitespace<'a>,
}

pub(crate) fn read(input: &Input, limits: &Limits) -> Result<Graph, Error> {
    let text = input.text()?;
    let mut parser = Parser {
        input,
        limits,
        model: Graph::default(),
        entries: FxHashMap::default(),
        has_nested_sorts: false,
        blanks: Vec::new(),
        size: 0,
        line: 0,
        words: "".split_ascii_whitespace(),
    };
    for line in text.lines() {
        parser.line += 1;
        parser.words = line.split_ascii_whitespace();
        if parser.words.clone().next().is_some_and(|word| !word.starts_with(';')) {
            parser.parse_line()?;
        }
    }
    let mut model = parser.model;
    for blank in parser.blanks {
        model.nodes[blank.node.index()].op = Op::State(model.states.len());
        model.states.push(blank);
    }
    model.arrange().map_err(|id| {
        input.malformed(Place::Line(model[id].line), "this state's `init` depends on the state")
    })?;
    Ok(model)
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bits(width) => write!(f, "bitvec {width}"),
            Self::Array { index, element } => write!(f, "array of bitvec {index} to {element}"),
        }
    }
}

impl<'a> Parser<'a> {
    fn parse_line(&mut self) -> Result<(), Error> {
        let id = self.number("an id")?;
        if id == 0 || self.entries.contains_key(&id) {
            let cause = if id == 0 { "is not positive" } else { "is defined twice" };
            return Err(self.fault(format!("id {id} {cause}")));
        }
        let entry = match self.word("an operator")? {
            "sort" => self.parse_sort()?,
            keyword if self.is_nested(keyword) => self.parse_nested(keyword)?,
            keyword @ ("init" | "next") => self.parse_update(keyword)?,
            keyword @ ("bad" | "constraint" | "output" | "fair") => self.parse_root(keyword)?,
            "justice" => {
                let signals =
                    (0..self.number("the number of conditions")?).map(|_| self.operand_of(BOOLEAN));
                let (signals, symbol) = (signals.collect::<Result<_, _>>()?, self.symbol());
                self.model.liveness.justice.push(signals);
                self.model.justice_symbols.push(symbol);
                Entry::Statement
            }
            keyword => Entry::Node(self.parse_node(keyword)?),
        };
        self.has_nested_sorts |= matches!(entry, Entry::Nested(_));
        self.entries.insert(id, entry);
        Ok(())
    }

    fn parse_sort(&mut self) -> Result<Entry, Error> {
        match self.word("`bitvec` or `array`")? {
            "bitvec" => {
                let width = self.number("a width")?;
                self.limits.check_width(width, &self.input.name, Place::Line(self.line))?;
                match width {
                    0 => Err(self.fault("a word's width cannot be 0")),
                    _ => Ok(Entry::Sort(Sort::Bits(width as usize))),
                }
            }
            "array" => self.parse_array_sort(),
            word => {
                Err(self.fault(format!("expected `bitvec` or `array`, found {}", quoted(word))))
            }
        }
    }

    fn parse_update(&mut self, keyword: &str) -> Result<Entry, Error> {
        let sort = self.sort()?;
        let (state, value) = (self.operand_of(sort)?, self.operand()?);
        if keyword == "next" || self.model[value].sort != Sort::Bits(sort.width()) {
            self.expect(value, sort)?;
        }
        self.update(keyword, state, value)
    }

    fn update(&mut self, keyword: &str, state: NodeId, value: NodeId) -> Result<Entry, Error> {
        let Op::State(position) = self.model[state].op else {
            return Err(self.fault(format!("the first operand of `{keyword}` is not a state")));
        };
        let State { init, next, .. } = &mut self.model.states[position];
        match if keyword == "init" { init } else { next }.replace(value) {
            None => Ok(Entry::Statement),
            Some(_) => Err(self.fault(format!("this is the state's second `{keyword}`"))),
        }
    }

    fn parse_root(&mut self, keyword: &str) -> Result<Entry, Error> {
        let node = if keyword == "output" { self.operand()? } else { self.operand_of(BOOLEAN)? };
        let root = Root { node, symbol: self.symbol() };
        match keyword {
            "bad" => self.model.bads.push(root),
            "constraint" => self.model.constraints.push(root),
            "output" => self.model.outputs.push(root),
            _ => self.model.liveness.fairness.push(node),
        }
        Ok(Entry::Statement)
    }

    fn parse_node(&mut self, keyword: &str) -> Result<NodeId, Error> {
        let parse = match keyword {
            "input" | "state" => Self::parse_variable,
            "const" | "constd" | "consth" | "zero" | "one" | "ones" => Self::parse_constant,
            "ite" | "read" | "write" | "slice" => Self::parse_selection,
            _ if Unary::from_keyword(keyword).is_some() => Self::parse_operator,
            _ if Binary::from_keyword(keyword).is_some() => Self::parse_operator,
            _ => return Err(self.fault(format!("unknown operator {}", quoted(keyword)))),
        };
        let declared = self.sort()?;
        let (op, sort) = parse(self, keyword, declared)?;
        if sort != declared {
            return Err(self.fault(format!("`{keyword}` gives {sort}, but its sort is {declared}")));
        }
        let symbol = self.symbol();
        if symbol.is_none() && !matches!(op, Op::Input(_) | Op::State(_)) {
            return self.add(op, sort);
        }
        let id = self.declare(op, sort)?;
        self.model.nodes[id.index()].symbol = symbol;
        Ok(id)
    }

    /// A node that stays apart from its equals. An input or a state is listed as one.
    fn declare(&mut self, op: Op, sort: Sort) -> Result<NodeId, Error> {
        let id = self.push(op, sort)?;
        match self.model[id].op {
            Op::Input(_) => self.model.inputs.push(id),
            Op::State(_) => self.model.states.push(State { node: id, init: None, next: None }),
            _ => {}
        }
        Ok(id)
    }

    fn parse_variable(&mut self, keyword: &str, sort: Sort) -> Result<(Op, Sort), Error> {
        let Graph { inputs, states, .. } = &self.model;
        Ok((
            if keyword == "input" { Op::Input(inputs.len()) } else { Op::State(states.len()) },
            sort,
        ))
    }

    fn parse_constant(&mut self, keyword: &str, sort: Sort) -> Result<(Op, Sort), Error> {
        let width = sort.width();
        let value = match keyword {
            "zero" => Ok(BigUint::ZERO),
            "one" => Ok(BigUint::from(1u8)),
            "ones" => Ok(ones(width)),
            "const" => constant::binary(self.word("a binary constant")?, width),
            "constd" => constant::decimal(self.word("a decimal constant")?, width),
            _ => constant::unsigned(self.word("a hexadecimal constant")?, 16, width),
        };
        Ok((Op::Constant(value.map_err(|cause| self.fault(cause))?), Sort::Bits(width)))
    }

    fn parse_selection(&mut self, keyword: &str, declared: Sort) -> Result<(Op, Sort), Error> {
        let first = self.operand()?;
        match (keyword, self.model[first].sort) {
            ("ite", _) => {
                self.expect(first, BOOLEAN)?;
                let (then, otherwise) = (self.operand_of(declared)?, self.operand_of(declared)?);
                Ok((Op::Ite(first, then, otherwise), declared))
            }
            ("slice", Sort::Bits(width)) => {
                let (upper, lower) = (self.number("the upper bit")?, self.number("the lower bit")?);
                if lower > upper || upper >= width as u64 {
                    let cause =
                        format!("bits {upper} down to {lower} are no slice of bitvec {width}");
                    return Err(self.fault(cause));
                }
                Ok((Op::Slice(first, lower as usize), Sort::Bits((upper - lower) as usize + 1)))
            }
            ("read", Sort::Array { index, element }) => {
                Ok((Op::Read(first, self.operand_of(Sort::Bits(index))?), Sort::Bits(element)))
            }
            ("write", sort @ Sort::Array { index, element }) => {
                let address = self.operand_of(Sort::Bits(index))?;
                Ok((Op::Write(first, address, self.operand_of(Sort::Bits(element))?), sort))
            }
            (_, sort) => Err(self.fault(format!("`{keyword}` does not apply to {sort}"))),
        }
    }

    fn parse_operator(&mut self, keyword: &str, _: Sort) -> Result<(Op, Sort), Error> {
        let left = self.operand()?;
        let Some(operator) = Binary::from_keyword(keyword) else {
            let (Some(operator), Sort::Bits(width)) =
                (Unary::from_keyword(keyword), self.model[left].sort)
            else {
                return Err(self.fault(format!("`{keyword}` does not apply to an array")));
            };
            let width = match operator {
                Unary::Uext | Unary::Sext => {
                    let added = self.number("the number of bits to add")?;
                    width.saturating_add(usize::try_from(added).unwrap_or(usize::MAX))
                }
                _ if operator.is_reduction() => 1,
                _ => width,
            };
            return Ok((Op::Unary(operator, left), Sort::Bits(width)));
        };
        let right = self.operand()?;
        match (self.model[left].sort, self.model[right].sort, operator) {
            (a, b, Binary::Eq) if a == b && a.is_array() => {
                Ok((Op::SameArrays(left, right), BOOLEAN))
            }
            (a, b, Binary::Neq) if a == b && a.is_array() => {
                let same = self.add(Op::SameArrays(left, right), BOOLEAN)?;
                Ok((Op::Unary(Unary::Not, same), BOOLEAN))
            }
            (a, b, _) => operator
                .width(a.width(), b.width())
                .filter(|_| !a.is_array() && !b.is_array())
                .map(|width| (Op::Binary(operator, left, right), Sort::Bits(width)))
                .ok_or_else(|| self.fault(format!("`{keyword}` does not apply to {a} and {b}"))),
        }
    }

    fn add(&mut self, op: Op, sort: Sort) -> Result<NodeId, Error> {
        self.count(sort).map(|()| self.model.add(op, sort, self.line))
    }

    fn push(&mut self, op: Op, sort: Sort) -> Result<NodeId, Error> {
        self.count(sort).map(|()| self.model.push(op, sort, self.line))
    }

    fn count(&mut self, sort: Sort) -> Result<(), Error> {
        self.size += (sort.width() as u64).div_ceil(BITS_FOR_A_GATE);
        self.limits.check_gates(self.size, &self.input.name, Place::Line(self.line))
    }

    fn fault(&self, cause: impl Into<String>) -> Error {
        self.input.malformed(Place::Line(self.line), cause)
    }

    /// The next word of the line, short of any comment.
    fn word(&mut self, what: &str) -> Result<&'a str, Error> {
        let word = self.words.next().unwrap_or_default();
        let (word, comment) = word.split_once(';').map_or((word, false), |(word, _)| (word, true));
        if comment {
            self.words = "".split_ascii_whitespace();
        }
        match word {
            "" => Err(self.fault(format!("the line ends where {what} should be"))),
            _ => Ok(word),
        }
    }

    /// The rest of the line, up to a word that starts a comment. A symbol may hold a `;`.
    fn symbol(&mut self) -> Option<Box<str>> {
        let words: Vec<_> = self.words.by_ref().take_while(|word| !word.starts_with(';')).collect();
        (!words.is_empty()).then(|| words.join(" ").into())
    }

    fn number(&mut self, what: &str) -> Result<u64, Error> {
        let word = self.word(what)?;
        word.parse().map_err(|_| self.fault(format!("expected {what}, found {}", quoted(word))))
    }

    fn sort(&mut self) -> Result<Sort, Error> {
        let id = self.number("the id of a sort")?;
        match self.entries.get(&id) {
            Some(&Entry::Sort(sort)) => Ok(sort),
            Some(Entry::Nested(_)) => {
                Err(self.fault(format!("the operator gives no array of arrays, as sort {id} is")))
            }
            Some(_) => Err(self.fault(format!("id {id} is not a sort"))),
            None => Err(self.fault(format!("sort {id} is not defined before this line"))),
        }
    }

    fn operand(&mut self) -> Result<NodeId, Error> {
        let word = self.word("an operand")?;
        let Ok(id) = word.strip_prefix('-').unwrap_or(word).parse::<u64>() else {
            return Err(
                self.fault(format!("expected the id of an operand, found {}", quoted(word)))
            );
        };
        let node = match self.entries.get(&id) {
            Some(&Entry::Node(node)) => node,
            Some(Entry::View(_)) => {
                return Err(self.fault(format!("the operator does not apply to array {id}")));
            }
            Some(_) => return Err(self.fault(format!("id {id} is not a node with a value"))),
            None => return Err(self.fault(format!("node {id} is not defined before this line"))),
        };
        match self.model[node].sort {
            _ if !word.starts_with('-') => Ok(node),
            Sort::Array { .. } => Err(self.fault(format!("array {id} cannot be negated"))),
            sort => self.add(Op::Unary(Unary::Not, node), sort),
        }
    }

    fn operand_of(&mut self, sort: Sort) -> Result<NodeId, Error> {
        let operand = self.operand()?;
        self.expect(operand, sort).map(|()| operand)
    }

    fn expect(&self, operand: NodeId, expected: Sort) -> Result<(), Error> {
        let Node { sort, line, .. } = self.model[operand];
        if sort == expected {
            return Ok(());
        }
        Err(self.fault(format!("the operand from line {line} is {sort}, but must be {expected}")))
    }
}
