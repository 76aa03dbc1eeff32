//! Ranks the operators of a sequence or a property, which the parser gives as a list.
//!
//! The ranks are those of the standard's table 16-3. A clock flows from left to right, and not out
//! of brackets.

use std::iter::Peekable;
use std::vec;

use super::Translator;
use super::cell::Cell;
use super::context::Context;
use crate::rtl::error::Result;
use crate::rtl::sva::skeleton::{Bound, Bounds, ClockId, Operator, Repetition, Temporal};
use crate::rtl::sva::source::{Kind, Node, Part};

const RANK_OF_NOT: u8 = 6;
const RANK_OF_DELAY: u8 = 10;
const PREFIXES: [&str; 7] =
    ["not", "nexttime", "s_nexttime", "always", "s_always", "eventually", "s_eventually"];

#[derive(Clone, Copy)]
enum Item<'a> {
    Operand(Node<'a>),
    Infix(&'a str),
    /// The operand node that begins with the operator.
    Prefix(Node<'a>),
    Clock(Node<'a>),
    Delay(Node<'a>),
    Repetition(Node<'a>),
}

struct List<'a> {
    node: Node<'a>,
    items: Peekable<vec::IntoIter<Item<'a>>>,
    context: Context<'a>,
}

/// The parser gives a prefix all that follows it.
fn flatten<'a>(list: Node<'a>, items: &mut Vec<Item<'a>>) {
    for part in list.parts() {
        let node = match part {
            Part::Node(node) => node,
            Part::Token(_, word) => {
                items.push(Item::Infix(word));
                continue;
            }
        };
        let clock = node.children().next().filter(|first| first.kind() == Kind::TimingControl);
        match (node.kind(), clock) {
            (Kind::TimingControl, _) => items.push(Item::Delay(node)),
            (Kind::Repetition, _) => items.push(Item::Repetition(node)),
            (_, Some(clock)) => items.extend(
                (!node.source.is_added(clock.tokens().start)).then_some(Item::Clock(clock)),
            ),
            _ if PREFIXES.contains(&node.keyword()) => items.push(Item::Prefix(node)),
            _ => items.push(Item::Operand(node)),
        }
        if node.kind() == Kind::SequenceExpr
            && (clock.is_some() || PREFIXES.contains(&node.keyword()))
        {
            node.all(Kind::SequenceExpr).for_each(|rest| flatten(rest, items));
        }
    }
}

/// Its rank, and whether it groups to the right.
fn infix(word: &str) -> Option<(Operator, u8, bool)> {
    Some(match word {
        "|->" | "|=>" | "#-#" | "#=#" => (
            Operator::Suffix { is_all: word.starts_with('|'), overlaps: word.contains('-') },
            1,
            true,
        ),
        "implies" => (Operator::Implies, 2, true),
        "until" | "s_until" | "until_with" | "s_until_with" => (
            Operator::Until {
                is_strong: word.starts_with("s_"),
                overlaps: word.ends_with("_with"),
            },
            2,
            true,
        ),
        "iff" => (Operator::Iff, 3, true),
        "or" => (Operator::Or, 4, false),
        "and" => (Operator::And, 5, false),
        "intersect" => (Operator::Intersect, 7, false),
        "within" => (Operator::Within, 8, false),
        "throughout" => (Operator::Throughout, 9, true),
        _ => return None,
    })
}

/// The clock that holds, or where none does, that of the operand.
pub(super) fn clock_or(
    context: &Context,
    cell: &mut Cell,
    operand: &Temporal,
    user: Node,
) -> ClockId {
    context
        .clock
        .as_ref()
        .map_or_else(|| operand.leading_clock(), |clock| cell.clock(clock, user.source))
}

impl<'a> Translator<'a> {
    pub(super) fn list(
        &mut self,
        node: Node<'a>,
        cell: &mut Cell,
        context: &Context<'a>,
    ) -> Result<Temporal> {
        let mut items = Vec::new();
        flatten(node, &mut items);
        let mut list = List { node, items: items.into_iter().peekable(), context: context.clone() };
        let whole = self.ranked(&mut list, 0, cell)?;
        list.items
            .next()
            .map_or(Ok(whole), |_| Err(node.fault("syntax error: an operator is missing")))
    }

    /// Takes all that binds at least so tightly.
    fn ranked(&mut self, list: &mut List<'a>, least: u8, cell: &mut Cell) -> Result<Temporal> {
        let mut left = self.prefixed(list, cell)?;
        loop {
            let before = list.context.clone();
            left = match list.items.peek().copied() {
                Some(Item::Delay(delay)) if least <= RANK_OF_DELAY => {
                    list.items.next();
                    self.delay(Some(left), delay, list, cell)?
                }
                Some(Item::Infix(word)) => {
                    let Some((operator, rank, to_the_right)) =
                        infix(word).filter(|&(_, rank, _)| least <= rank)
                    else {
                        break;
                    };
                    list.items.next();
                    let right = self.ranked(list, rank + u8::from(!to_the_right), cell)?;
                    let clock = if matches!(operator, Operator::Until { .. }) {
                        clock_or(&before, cell, &left, list.node)
                    } else {
                        left.leading_clock()
                    };
                    Temporal::Binary(operator, clock, Box::new([left, right]))
                }
                _ => break,
            };
        }
        Ok(left)
    }

    fn prefixed(&mut self, list: &mut List<'a>, cell: &mut Cell) -> Result<Temporal> {
        let mut operand = match list.items.next() {
            Some(Item::Operand(node)) => self.operand(node, cell, &list.context)?,
            Some(Item::Delay(delay)) => return self.delay(None, delay, list, cell),
            Some(Item::Prefix(node)) => return self.prefix(node, list, cell),
            Some(Item::Clock(event)) => {
                list.context.clock = Some(self.clock(event, &list.context)?);
                return self.prefixed(list, cell);
            }
            _ => return Err(list.node.fault("syntax error: an operand is missing")),
        };
        while let Some(Item::Repetition(range)) =
            list.items.next_if(|item| matches!(item, Item::Repetition(_)))
        {
            let kind = match range.words().nth(1) {
                Some("->") => Repetition::Goto,
                Some("=") => Repetition::Nonconsecutive,
                _ => Repetition::Consecutive,
            };
            operand =
                Temporal::Repeat(kind, operand.into(), self.bounds(range, cell, &list.context)?);
        }
        Ok(operand)
    }

    fn delay(
        &mut self,
        left: Option<Temporal>,
        delay: Node<'a>,
        list: &mut List<'a>,
        cell: &mut Cell,
    ) -> Result<Temporal> {
        let (steps, before) = (self.bounds(delay, cell, &list.context)?, list.context.clone());
        let right = self.ranked(list, RANK_OF_DELAY + 1, cell)?;
        let is_direct = left.is_some()
            && matches!(
                steps,
                [Bound::Fixed(0), Bound::Fixed(0)] | [Bound::Fixed(1), Bound::Fixed(1)]
            );
        let clock =
            if is_direct { right.leading_clock() } else { clock_or(&before, cell, &right, delay) };
        Ok(Temporal::Delay { left: left.map(Box::new), clock, steps, right: right.into() })
    }

    fn prefix(&mut self, node: Node<'a>, list: &mut List<'a>, cell: &mut Cell) -> Result<Temporal> {
        let (word, before) = (node.keyword(), list.context.clone());
        let (is_next, range) = (word.ends_with("nexttime"), node.child(Kind::Repetition));
        let operand =
            self.ranked(list, if is_next || word == "not" { RANK_OF_NOT } else { 0 }, cell)?;
        let ticks = match range {
            _ if word == "not" => return Ok(Temporal::Not(operand.into())),
            Some(range) if is_next == range.has(":") => {
                return Err(range.fault(format_args!("syntax error: this is no range for {word}")));
            }
            Some(range) => self.bounds(range, cell, &before)?,
            None if is_next => [Bound::Fixed(1); 2],
            None => [Bound::Fixed(0), Bound::Endless],
        };
        if matches!(word, "s_always" | "eventually") && matches!(ticks[1], Bound::Endless) {
            return Err(node.fault(format_args!(
                "{word} needs a range with an end. Without one, write `always` or `s_eventually`"
            )));
        }
        let (is_all, is_strong) = (!word.ends_with("eventually"), word.starts_with("s_"));
        Ok(Temporal::Window {
            is_all,
            is_strong,
            clock: clock_or(&before, cell, &operand, node),
            ticks,
            operand: operand.into(),
        })
    }

    /// Those of a delay, a repetition or a range.
    fn bounds(
        &mut self,
        range: Node<'a>,
        cell: &mut Cell,
        context: &Context<'a>,
    ) -> Result<Bounds> {
        let given = range
            .children()
            .map(|own| self.bound(own, cell, context))
            .collect::<Result<Vec<_>>>()?;
        match given[..] {
            [] if range.has("*") => Ok([Bound::Fixed(0), Bound::Endless]),
            [] if range.has("+") => Ok([Bound::Fixed(1), Bound::Endless]),
            [Bound::Endless, ..] => Err(range.fault("`$` can only end a range")),
            [least] if range.has("$") => Ok([least, Bound::Endless]),
            [exact] => Ok([exact; 2]),
            [least, most] => Ok([least, most]),
            _ => Err(range.fault("syntax error: this is no range")),
        }
    }

    pub(super) fn bound(
        &mut self,
        written: Node<'a>,
        cell: &mut Cell,
        context: &Context<'a>,
    ) -> Result<Bound> {
        let written = written
            .child(Kind::NameExpr)
            .filter(|_| written.kind() == Kind::Literal)
            .unwrap_or(written);
        let (node, _) = self.resolve(written, context);
        if node.identifier() == Some("$") {
            return Ok(Bound::Endless);
        }
        if let (Kind::Literal, 1, Ok(number)) =
            (node.kind(), node.tokens().len(), node.keyword().parse())
        {
            return Ok(Bound::Fixed(number));
        }
        Ok(Bound::Number(
            cell.number(self.write(written, &Context { is_constant: true, ..context.clone() })?),
        ))
    }
}
