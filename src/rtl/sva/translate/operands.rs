//! The operands of a sequence or a property: Booleans, instances, and all that brings its own brackets.

use super::Translator;
use super::cell::Cell;
use super::context::{Binding, Context};
use super::operators::clock_or;
use super::text::{Text, text};
use crate::rtl::error::Result;
use crate::rtl::sva::names::{DEFAULT_DISABLE, is_template, scope_of};
use crate::rtl::sva::skeleton::{Condition, Temporal};
use crate::rtl::sva::source::{Kind, Node, Part};

impl<'a> Translator<'a> {
    /// Any sequence, property or Boolean.
    pub(super) fn temporal(
        &mut self,
        node: Node<'a>,
        cell: &mut Cell,
        context: &Context<'a>,
    ) -> Result<Temporal> {
        let (node, context) = self.resolve(node, context);
        self.spend(1, node)?;
        match self.names.meaning(node) {
            _ if node.kind() == Kind::SequenceExpr => self.list(node, cell, &context),
            _ if node.kind() == Kind::PropertyExpr => self.specification(node, cell, context),
            Some(template) if is_template(template) && template.keyword() != "let" => {
                self.instance(template, node, cell, &context)
            }
            _ => {
                let no_clock = || {
                    node.fault("this has no clock. Write `@(posedge CLOCK)` before it, or a `default clocking`")
                };
                let clock = cell.clock(context.clock.as_ref().ok_or_else(no_clock)?, self.source);
                Ok(Temporal::Test(clock, self.condition(node, cell, &context)?))
            }
        }
    }

    /// A Boolean and its negation share a signal, so a monitor knows that they exclude each other.
    fn condition(
        &mut self,
        node: Node<'a>,
        cell: &mut Cell,
        context: &Context<'a>,
    ) -> Result<Condition> {
        let (node, context) = self.resolve(node, context);
        if node.kind() == Kind::PrefixExpr && node.keyword() == "!" {
            return Ok(!self.condition(node.nth(0)?, cell, &context)?);
        }
        Ok(Condition {
            boolean: cell.condition(self.write(node, &context)?, self.source),
            is_negated: false,
        })
    }

    /// The condition of `disable iff`.
    pub(super) fn reset(
        &mut self,
        node: Node<'a>,
        cell: &mut Cell,
        context: &Context<'a>,
    ) -> Result<usize> {
        let (resolved, inner) = self.resolve(node, context);
        if resolved.identifier() != Some("$inferred_disable") {
            return Ok(cell.boolean(self.write(node, context)?, self.source));
        }
        match context
            .checkers
            .last()
            .or(context.site.as_ref())
            .and_then(|&site| self.names.find(DEFAULT_DISABLE, site))
        {
            Some(default) => self.reset(default.nth(0)?, cell, &inner),
            None => Ok(cell.boolean("1'b0".into(), self.source)),
        }
    }

    fn specification(
        &mut self,
        node: Node<'a>,
        cell: &mut Cell,
        mut context: Context<'a>,
    ) -> Result<Temporal> {
        if let Some(event) = node
            .child(Kind::TimingControl)
            .filter(|event| !self.source.is_added(event.tokens().start))
        {
            context.clock = Some(self.clock(event, &context)?);
        }
        let body = self.temporal(node.children().last().unwrap_or(node), cell, &context)?;
        match node.child(Kind::DisableIff) {
            Some(disable) => {
                Ok(Temporal::Disable(self.reset(disable.nth(0)?, cell, &context)?, body.into()))
            }
            None => Ok(body),
        }
    }

    fn instance(
        &mut self,
        template: Node<'a>,
        call: Node<'a>,
        cell: &mut Cell,
        outer: &Context<'a>,
    ) -> Result<Temporal> {
        let (mut inner, formals) = self.enter(template, call, outer)?;
        if let Some(block) = scope_of(template).filter(|scope| scope.kind() == Kind::ClockingDecl) {
            inner.clock = Some(self.clock_of_block(block, &inner)?);
        }
        let body =
            template.child(Kind::PropertyExpr).ok_or_else(|| template.fault("this has no body"))?;
        // The first values may sample, at the body's own clock.
        if let Some(event) = body.child(Kind::TimingControl).filter(|event| {
            event
                .descendants()
                .all(|name| self.names.meaning(name).and_then(scope_of) != Some(template))
        }) {
            inner.clock = Some(self.clock(event, &inner)?);
        }
        let (mut first_values, mut is_local) = (Vec::new(), false);
        for formal in formals {
            is_local = formal.port.has("local") || is_local && formal.port.children().count() == 1;
            if formal.port.has("output") || formal.port.has("inout") {
                return Err(formal
                    .port
                    .unsupported("a local variable that is passed out as an argument"));
            }
            if let Some(kind) = formal.actual.cast.filter(|_| is_local) {
                let value = self.write(formal.actual.node, &inner.with(&formal.actual.bindings))?;
                let variable = self.local(formal.declarator, kind, cell, &mut inner)?;
                first_values.push(cell.assignment(variable, value));
            }
        }
        for declaration in template.all(Kind::DataDecl) {
            let kind = declaration
                .child(Kind::DataType)
                .ok_or_else(|| declaration.fault("a local variable needs a type"))?;
            for declarator in declaration.all(Kind::Declarator) {
                let variable = self.local(declarator, kind, cell, &mut inner)?;
                if let Some(value) = declarator.children().last().filter(|_| declarator.has("=")) {
                    first_values.push(cell.assignment(variable, self.write(value, &inner)?));
                }
            }
        }
        Ok(match self.temporal(body, cell, &inner)? {
            body if first_values.is_empty() => body,
            Temporal::Disable(reset, body) => {
                Temporal::Disable(reset, Temporal::Begin(first_values, body).into())
            }
            body => Temporal::Begin(first_values, body.into()),
        })
    }

    fn local(
        &mut self,
        declarator: Node<'a>,
        kind: Node<'a>,
        cell: &mut Cell,
        context: &mut Context<'a>,
    ) -> Result<usize> {
        if declarator.child(Kind::Dim).is_some() {
            return Err(declarator.unsupported("a local variable that is an unpacked array"));
        }
        let kind = self.write(kind, &Context { is_constant: true, ..context.clone() })?;
        let variable = cell.local(declarator.name().unwrap_or_default(), kind);
        context.bind(declarator, Binding::Local(variable));
        Ok(variable)
    }

    /// An operand in the parser's list.
    pub(super) fn operand(
        &mut self,
        node: Node<'a>,
        cell: &mut Cell,
        context: &Context<'a>,
    ) -> Result<Temporal> {
        let (first, word) = (node.nth(0)?, node.keyword());
        match word {
            "" if node.children().count() == 1 => self.temporal(first, cell, context),
            "(" | "first_match" => {
                let sequence = self.temporal(first, cell, context)?;
                let items =
                    node.children().skip(1).map(|item| self.match_item(item, cell, context));
                let evaluators =
                    Vec::from_iter(items.collect::<Result<Vec<_>>>()?.into_iter().flatten());
                let sequence = if evaluators.is_empty() {
                    sequence
                } else {
                    Temporal::Assign(sequence.into(), evaluators)
                };
                Ok(if word == "(" { sequence } else { Temporal::FirstMatch(sequence.into()) })
            }
            "strong" | "weak" => Ok(Temporal::Strength {
                is_strong: word == "strong",
                sequence: self.temporal(first, cell, context)?.into(),
            }),
            "accept_on" | "reject_on" | "sync_accept_on" | "sync_reject_on" => {
                let operand = self.temporal(node.nth(1)?, cell, context)?;
                let clock =
                    word.starts_with("sync").then(|| clock_or(context, cell, &operand, node));
                let signal = cell.boolean(self.write(first, context)?, self.source);
                Ok(Temporal::Abort {
                    accepts: word.contains("accept"),
                    clock,
                    signal,
                    operand: operand.into(),
                })
            }
            "if" => {
                let (condition, then) = (
                    self.condition(first, cell, context)?,
                    self.temporal(node.nth(1)?, cell, context)?,
                );
                let otherwise = node
                    .children()
                    .nth(2)
                    .map(|own| self.temporal(own, cell, context))
                    .transpose()?;
                Ok(Temporal::If {
                    clock: clock_or(context, cell, &then, node),
                    condition,
                    then: then.into(),
                    otherwise: otherwise.map(Box::new),
                })
            }
            "case" => self.case(node, cell, context),
            "posedge" | "negedge" | "edge" => {
                Err(node.fault("an event stands where a sequence belongs"))
            }
            _ => Err(node.unsupported("`dist`")),
        }
    }

    fn case(&mut self, node: Node<'a>, cell: &mut Cell, context: &Context<'a>) -> Result<Temporal> {
        let selector = self.write(node.nth(0)?, context)?;
        let (mut arms, mut labels, mut whole) = (Vec::new(), Vec::new(), None);
        for part in node.parts().skip(4) {
            match part {
                Part::Node(label) if label.kind() != Kind::SequenceExpr => {
                    labels.push(text!["(", &selector, ") == (", self.write(label, context)?, ")"])
                }
                Part::Node(default) if labels.is_empty() => {
                    whole = Some(self.temporal(default, cell, context)?)
                }
                Part::Node(arm) => arms.push((
                    Text::joined(labels.drain(..), "||"),
                    self.temporal(arm, cell, context)?,
                )),
                Part::Token(..) => {}
            }
        }
        for (test, then) in arms.into_iter().rev() {
            let condition =
                Condition { boolean: cell.condition(test, self.source), is_negated: false };
            whole = Some(Temporal::If {
                clock: clock_or(context, cell, &then, node),
                condition,
                then: then.into(),
                otherwise: whole.map(Box::new),
            });
        }
        whole.ok_or_else(|| node.fault("this `case` has no arm"))
    }

    /// The evaluator of an assignment. A call of a system task changes no verdict.
    fn match_item(
        &mut self,
        item: Node<'a>,
        cell: &mut Cell,
        context: &Context<'a>,
    ) -> Result<Option<usize>> {
        if self.source.word(item.tokens().start).starts_with('$') {
            return Ok(None);
        }
        let (target, outer) = self.resolve(item.nth(0)?, context);
        let target = match self.binding(target, &outer) {
            Some(Binding::Actual(actual)) => {
                self.binding(actual.node, &outer.with(&actual.bindings)).cloned()
            }
            other => other.cloned(),
        };
        let Some(Binding::Local(variable)) = target else {
            return Err(
                item.unsupported("anything here but an assignment to a whole local variable")
            );
        };
        let value = match item.keyword() {
            "=" => self.write(item.nth(1)?, context)?,
            step @ ("++" | "--") => text![Text::local(variable), &step[1..], "1"],
            other => match other
                .strip_suffix('=')
                .filter(|_| !matches!(other, "==" | "!=" | "<=" | ">=" | "===" | "!=="))
            {
                Some(operator) => text![
                    Text::local(variable),
                    operator,
                    "(",
                    self.write(item.nth(1)?, context)?,
                    ")"
                ],
                None => return Err(item.fault("this is no assignment")),
            },
        };
        Ok(Some(cell.assignment(variable, value)))
    }
}
