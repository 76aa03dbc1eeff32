//! Clocking events: written out, named, passed as arguments, inferred and by default.

use std::rc::Rc;

use super::Translator;
use super::context::Context;
use super::text::{Text, text};
use crate::rtl::error::Result;
use crate::rtl::sva::names::{DEFAULT_CLOCKING, GLOBAL_CLOCKING};
use crate::rtl::sva::skeleton::{Clock, Edge, Event};
use crate::rtl::sva::source::{Kind, Node, Part};

/// The words and the expressions of an event, however the parser has nested them.
fn flatten<'a>(node: Node<'a>, parts: &mut Vec<Part<'a>>) {
    if !matches!(node.kind(), Kind::TimingControl | Kind::EventExpr | Kind::SequenceExpr) {
        return parts.push(Part::Node(node));
    }
    for part in node.parts() {
        match part {
            Part::Node(child) => flatten(child, parts),
            token => parts.push(token),
        }
    }
}

impl<'a> Translator<'a> {
    pub(super) fn clock(
        &mut self,
        event: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Rc<Clock<Text>>> {
        let (mut parts, mut clock) = (Vec::new(), Clock::<Text>::new());
        flatten(event, &mut parts);
        // The events of the last term, and the word before the present expression.
        let (mut last, mut before) = (0, "");
        for part in parts {
            let node = match part {
                Part::Token(_, "*") => {
                    return Err(event.fault("an assertion's clock must name its signals"));
                }
                Part::Token(_, word) => {
                    before = word;
                    continue;
                }
                Part::Node(node) => node,
            };
            if before == "iff" {
                let gate = self.write(node, context)?;
                if clock.is_empty() {
                    return Err(node.unsupported("`iff` after the global clock"));
                }
                for own in &mut clock[last..] {
                    own.gate = Some(
                        own.gate
                            .take()
                            .map_or(gate.clone(), |first| text!["(", first, ") && (", &gate, ")"]),
                    );
                }
                continue;
            }
            last = clock.len();
            clock.extend(self.term(before, node, context)?);
        }
        Ok(Rc::new(clock))
    }

    fn term(
        &mut self,
        edge: &str,
        written: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Clock<Text>> {
        let (node, inner) = self.resolve(written, context);
        let meaning = self.names.meaning(node);
        let edge = match edge {
            _ if meaning
                .and_then(Node::parent)
                .is_some_and(|declaration| declaration.has_attribute("gclk")) =>
            {
                return Ok(Vec::new());
            }
            "posedge" => Edge::Rising,
            "negedge" => Edge::Falling,
            "edge" => Edge::Either,
            _ => {
                let named = match (node.kind(), node.identifier(), meaning) {
                    (Kind::SequenceExpr | Kind::TimingControl, ..) => {
                        Some(self.clock(node, &inner)?)
                    }
                    (_, Some("$global_clock"), _) => Some(self.global_clock(node, &inner)?),
                    (_, Some("$inferred_clock"), _) => Some(self.inferred_clock(node, &inner)?),
                    (.., Some(block)) if block.kind() == Kind::ClockingDecl => {
                        Some(self.clock_of_block(block, &inner)?)
                    }
                    _ => None,
                };
                if let Some(clock) = named {
                    return Ok(Rc::unwrap_or_clone(clock));
                }
                Edge::Either
            }
        };
        let kind = meaning.and_then(Node::parent).and_then(|own| own.child(Kind::DataType));
        let mut signal = self.write(written, context)?;
        if kind.is_some_and(|own| own.child(Kind::Dim).is_some()) {
            // An edge of a vector is that of its lowest bit.
            signal = text!["1'(", signal, ")"];
        }
        Ok(vec![Event { edge, signal, gate: None }])
    }

    pub(super) fn clock_of_block(
        &mut self,
        block: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Rc<Clock<Text>>> {
        block.check()?;
        let named = || self.names.find(block.name()?, block)?.child(Kind::TimingControl);
        let event = block.child(Kind::TimingControl).or_else(named);
        self.clock(event.ok_or_else(|| block.fault("this names no clocking block"))?, context)
    }

    pub(super) fn default_clock(
        &mut self,
        user: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Option<Rc<Clock<Text>>>> {
        let block = self.names.find(DEFAULT_CLOCKING, user);
        block.map(|block| self.clock_of_block(block, context)).transpose()
    }

    /// That of `global clocking`, or else Yosys's, which ticks in every step.
    pub(super) fn global_clock(
        &mut self,
        user: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Rc<Clock<Text>>> {
        match self.names.find(GLOBAL_CLOCKING, context.site.unwrap_or(user)) {
            Some(block) => self.clock_of_block(block, context),
            None => Ok(Rc::default()),
        }
    }

    fn inferred_clock(&mut self, user: Node<'a>, context: &Context<'a>) -> Result<Rc<Clock<Text>>> {
        let of_checker = context.checkers.last().filter(|_| context.clock.is_none());
        let default =
            of_checker.map(|&site| self.default_clock(site, context)).transpose()?.flatten();
        default.or(context.clock.clone()).ok_or_else(|| user.fault("no clock can be inferred here"))
    }

    /// The one edge that wakes a process and that its body does not read, as it would a reset.
    pub(super) fn clock_of_process(
        &mut self,
        process: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Option<Rc<Clock<Text>>>> {
        let Some(timed) = process.child(Kind::TimedStmt) else { return Ok(None) };
        let is_read = |term: &Node<'a>| {
            let is_in_assertion =
                |name: Node| name.ancestors().any(|own| own.kind() == Kind::PropertyExpr);
            let signal = term.children().next().and_then(Node::identifier);
            let mut body = timed.children().skip(1).flat_map(Node::descendants);
            signal.is_some()
                && body.any(|name| name.identifier() == signal && !is_in_assertion(name))
        };
        let control = timed.nth(0)?;
        let mut terms = Vec::from_iter(control.children().filter(|_| control.keyword() == "@"));
        if terms.len() > 1 {
            terms.retain(|term| !is_read(term));
        }
        let &[term] = &terms[..] else { return Ok(None) };
        let inner = Context { site: Some(self.frame().scope), ..context.clone() };
        let clock = self.clock(term, &inner)?;
        Ok((term.has("edge") || clock.iter().all(|event| event.edge != Edge::Either))
            .then_some(clock))
    }
}
