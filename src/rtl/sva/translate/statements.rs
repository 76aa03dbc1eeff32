//! A concurrent statement becomes a placeholder, and an ordinary statement that reads it.
//!
//! In a process, that statement stays where it is, and Yosys works out when it is enabled.

use std::sync::LazyLock;

use regex::Regex;

use super::Translator;
use super::cell::Cell;
use super::context::{Context, positional, value};
use super::procedures::{Position, position};
use super::text::{Text, text};
use crate::rtl::error::Result;
use crate::rtl::sva::names::{DEFAULT_CLOCKING, DEFAULT_DISABLE, is_template};
use crate::rtl::sva::readings::FrontEnd;
use crate::rtl::sva::skeleton::{Purpose, Statement, Temporal};
use crate::rtl::sva::source::{Kind, Node};
use crate::rtl::sva::survey::{SAMPLED, is_concurrent, is_native};

impl<'a> Translator<'a> {
    pub(super) fn statement(
        &mut self,
        node: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Option<Text>> {
        if node.keyword() == "expect" {
            return Err(node.unsupported("`expect`"));
        }
        let position = position(node);
        if !self.is_ours(node, &position, context) {
            return Ok(None);
        }
        node.check()?;
        if self.reading.is_library() {
            return Ok(Some(if position.process.is_some() { "begin end" } else { "" }.into()));
        }
        if position.in_subroutine {
            return Err(
                node.unsupported("a concurrent assertion in a function, a task or a `final` block")
            );
        }
        let (wire, here) = (self.new_name(), Text::at(node.tokens().start));
        let verb =
            if node.keyword() == "restrict" { self.restriction() } else { Some(node.keyword()) };
        let (label, declaration) = (self.label(node), text![&here, format!("wire {wire};")]);
        // `read_verilog` takes no escaped label.
        let spelt = node.child(Kind::StmtLabel).map_or(label.as_str(), Node::keyword);
        let ordinary = |kind: &str| {
            verb.map_or_else(Text::default, |verb| {
                text![&here, format!("{spelt} : {verb} {kind} ({wire});")]
            })
        };
        let outer_tail = std::mem::take(&mut self.module_frame(node)?.tail);
        // What a loop's statement samples belongs in that loop.
        let outer_helpers =
            (!position.loops.is_empty()).then(|| std::mem::take(&mut self.frame().helpers));
        let cell = self.placeholder(node, &position, &wire, context)?;
        let inner =
            Context { site: Some(self.frame().scope), in_property: true, ..context.clone() };
        let loops = self.generate_loops(&position, &label, &inner)?;
        let frame = self.frame();
        let own = std::mem::replace(&mut frame.tail, outer_tail).and(cell);
        outer_helpers.into_iter().for_each(|helpers| frame.helpers = helpers);
        if position.process.is_some() && !position.is_hoisted {
            frame.head.push(declaration);
            frame.tail.push(own);
            return Ok(Some(text!["begin", ordinary(""), "end"]));
        }
        let ends = "end ".repeat(position.loops.len());
        frame.tail.push(text![loops, declaration, ordinary("property"), own, ends]);
        self.has_hoisted |= position.is_hoisted;
        Ok(Some(if position.is_hoisted { "begin end" } else { "" }.into()))
    }

    fn is_ours(&self, node: Node<'a>, position: &Position<'a>, context: &Context<'a>) -> bool {
        if node.kind() == Kind::AssertStmt {
            // `read_slang` runs an `initial` block as it reads it, when no input has a value yet.
            return self.is_slang()
                && position.is_initial
                && self.conditions_are_plain(position, node).is_ok();
        }
        let has_default = [DEFAULT_CLOCKING, DEFAULT_DISABLE]
            .iter()
            .any(|name| self.names.find(name, node).is_some());
        let is_native = !self.is_slang()
            && !has_default
            && context.checkers.is_empty()
            && is_native(node, FrontEnd::ReadVerilog, self.names);
        is_concurrent(node) && !is_native
    }

    fn restriction(&self) -> Option<&'static str> {
        (!self.reading.options.has("-norestrict")).then_some("assume")
    }

    /// The user's, or else one from its kind and its line.
    fn label(&mut self, node: Node<'a>) -> String {
        if let Some(label) = node.label() {
            return label.to_owned();
        }
        let stem = format!("{}_at_{}", node.keyword(), node.place().line);
        let names =
            (1..).map(|count| if count == 1 { stem.clone() } else { format!("{stem}_{count}") });
        let known = self.names;
        let mut free = names.filter(|name| known.find(name, node).is_none());
        free.find(|name| self.frame().labels.insert(name.clone())).unwrap_or(stem)
    }

    fn placeholder(
        &mut self,
        node: Node<'a>,
        position: &Position<'a>,
        wire: &str,
        context: &Context<'a>,
    ) -> Result<Text> {
        let (site, loops) = (Some(self.frame().scope), position.loops.clone());
        let mut inner = Context { site, loops, in_property: true, ..context.clone() };
        let (mut cell, is_immediate) = (Cell::default(), node.kind() == Kind::AssertStmt);
        let body = node
            .children()
            .find(|own| !matches!(own.kind(), Kind::Attribute | Kind::StmtLabel))
            .unwrap_or(node);
        let procedure = context.clock.as_ref().map(|clock| cell.clock(clock, self.source));
        if inner.clock.is_none() && !is_immediate {
            inner.clock = self.default_clock(node, &inner)?;
        }
        // As for Yosys, a Boolean with no clock is about every step.
        if inner.clock.is_none() && (is_immediate || self.is_timeless(body)) {
            inner.clock = Some(Default::default());
        }
        let mut property = self.temporal(body, &mut cell, &inner)?;
        let default = self
            .names
            .find(DEFAULT_DISABLE, node)
            .filter(|_| !is_immediate && !matches!(property, Temporal::Disable(..)));
        if let Some(default) = default {
            default.check()?;
            property =
                Temporal::Disable(self.reset(default.nth(0)?, &mut cell, &inner)?, property.into());
        }
        let conditions = self
            .conditions(position, node, &inner)?
            .into_iter()
            .map(|own| cell.boolean(own, self.source))
            .collect();
        let (first, last) = (node.place(), self.source.place(node.tokens().end - 1));
        let (line, column) = if last.file == first.file {
            (last.line, last.column + 1)
        } else {
            (first.line, first.column)
        };
        let span = format!("{first}.{}-{line}.{column}", first.column);
        let statement = Statement {
            property,
            procedure,
            conditions,
            is_initial: position.is_initial,
            token: node.tokens().start,
            span,
            message: message(node),
        };
        self.place(cell, Purpose::Statement(statement), wire.into(), node)
    }

    /// Whether it is a Boolean of this step alone, perhaps after `s_eventually`.
    fn is_timeless(&self, specification: Node<'a>) -> bool {
        let is_temporal = |node: Node<'a>| match (node.kind(), self.names.meaning(node)) {
            (Kind::SequenceExpr, _) => {
                node.children().count() > 1 || node.words().any(|word| word != "s_eventually")
            }
            (_, Some(template)) if template.keyword() == "let" => false,
            (_, Some(template)) if is_template(template) => true,
            _ => node.identifier().is_some_and(|name| SAMPLED.contains(&name)),
        };
        !specification.descendants().any(is_temporal)
    }
}

/// What the first task after `else` prints, with `?` for each value, which the waveform has.
fn message(statement: Node) -> Option<String> {
    static SPECIFIER: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"%[-0-9.]*(.)|\\(.)").expect("it is a pattern"));
    let is_task = |call: &Node| {
        call.kind() == Kind::CallExpr && call.source.word(call.tokens().start).starts_with('$')
    };
    let call = statement.child(Kind::ElseClause)?.descendants().find(is_task)?;
    let string = |argument: Option<Node<'_>>| {
        let word = value(argument?)?.keyword();
        Some(word.strip_prefix('"')?.strip_suffix('"')?.to_owned())
    };
    let mut arguments =
        positional(call.child(Kind::ArgList)).into_iter().map(string).skip_while(Option::is_none);
    let mut parts = Vec::new();
    while let Some(argument) = arguments.next() {
        let fill = |found: &regex::Captures| match (
            found.get(1).map(|own| own.as_str()),
            found.get(2).map(|own| own.as_str()),
        ) {
            (Some("%"), _) => "%".to_owned(),
            (Some("m"), _) => statement.label().unwrap_or("?").to_owned(),
            (Some(_), _) => arguments.next().flatten().unwrap_or_else(|| "?".to_owned()),
            (_, Some("n" | "t")) => " ".to_owned(),
            (_, escaped) => escaped.unwrap_or_default().to_owned(),
        };
        parts.push(argument.map_or_else(
            || "?".to_owned(),
            |format| SPECIFIER.replace_all(&format, fill).into_owned(),
        ));
    }
    Some(parts.join(" ")).filter(|text| !text.is_empty())
}
