//! Writes any piece of source again, with arguments and `let`s put in.

use super::Translator;
use super::context::{Binding, Context};
use super::procedures::counter;
use super::text::{Text, text};
use crate::rtl::error::{Error, Result};
use crate::rtl::sva::names::{is_module, is_template, scope_of};
use crate::rtl::sva::source::{Kind, Node, Part, plain};
use crate::rtl::sva::survey::is_declaration;

fn hidden(name: Node, other: Node, declaration: Node) -> Error {
    name.fault(format_args!(
        "where this is checked, the {} of {} hides that of {}. Rename one",
        name.source.word(name.tokens().start),
        other.place(),
        declaration.place()
    ))
}

impl<'a> Translator<'a> {
    pub(super) fn write(&mut self, node: Node<'a>, context: &Context<'a>) -> Result<Text> {
        let special = match node.kind() {
            _ if is_declaration(node) => Some(Text::default()),
            _ if is_module(node) => Some(self.scope(node, context)?),
            Kind::GenerateBlock | Kind::GenerateRegion => Some(self.scope(node, context)?),
            Kind::IfGenerate | Kind::LoopGenerate | Kind::CaseGenerate => {
                Some(self.construct(node, context)?)
            }
            Kind::CheckerDecl => Some(self.checker_declaration(node, context)?),
            Kind::Instantiation => self.instantiation(node, context)?,
            Kind::ImportDecl | Kind::ExportDecl => self.import(node),
            Kind::BindDirective => self.bind(node)?,
            Kind::ProceduralBlock => Some(self.process(node, context)?),
            Kind::ConcurrentAssert | Kind::AssertStmt => self.statement(node, context)?,
            Kind::ExprStmt => self.first_value(node, context)?,
            Kind::DataDecl => self.free_variables(node, context)?,
            Kind::Declarator => self.overridden_parameter(node, context)?,
            Kind::DataType => self.type_name(node, context)?,
            Kind::BinaryExpr => self.comparison_with_x(node, context),
            Kind::NameExpr | Kind::ScopedExpr | Kind::CallExpr | Kind::MemberExpr | Kind::Name => {
                self.reference(node, context)?
            }
            _ => None,
        };
        special.map_or_else(|| self.parts(node.parts(), context), Ok)
    }

    pub(super) fn parts(
        &mut self,
        parts: impl Iterator<Item = Part<'a>>,
        context: &Context<'a>,
    ) -> Result<Text> {
        let mut text = Text::default();
        for part in parts {
            match part {
                Part::Node(child) => text.push(self.write(child, context)?),
                Part::Token(at, _) => text.push(self.token(at)),
            }
        }
        Ok(text)
    }

    pub(super) fn token(&self, at: usize) -> Text {
        let aside =
            self.source.asides.get(&at).map_or_else(Text::default, |aside| aside.as_str().into());
        aside.and(Text::tokens([at]))
    }

    fn reference(&mut self, node: Node<'a>, context: &Context<'a>) -> Result<Option<Text>> {
        let outer = node.parent().map(Node::kind);
        let is_key =
            outer == Some(Kind::AssignPattern) && self.source.word(node.tokens().end) == ":";
        if node.kind() == Kind::Name || is_key || outer == Some(Kind::ScopedExpr) {
            return Ok(None);
        }
        match self.binding(node, context) {
            Some(Binding::Actual(actual)) => return self.actual(node, actual, context).map(Some),
            Some(&Binding::Local(variable)) => return Ok(Some(Text::local(variable))),
            None => {}
        }
        if let Some(text) = self.system_function(node, context)? {
            return Ok(Some(text));
        }
        if let Some(signal) = self.clocking_signal(node) {
            return Ok(Some(signal));
        }
        match self.names.meaning(node) {
            Some(template) if is_template(template) && is_declaration(template) => {
                self.expand_let(template, node, context).map(Some)
            }
            Some(declaration) if node.kind() == Kind::NameExpr => {
                self.name(node, declaration, context).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// In an assertion, a signal of a clocking block is the signal of that name.
    fn clocking_signal(&self, member: Node<'a>) -> Option<Text> {
        let block = self.names.meaning(member.children().next()?)?;
        let is_plain = member.kind() == Kind::MemberExpr
            && block.kind() == Kind::ClockingDecl
            && self.names.meaning(member).is_none()
            && block.tokens().all(|at| !matches!(self.source.word(at), "=" | "#"));
        is_plain.then(|| Text::tokens([member.tokens().end - 1]))
    }

    fn expand_let(
        &mut self,
        template: Node<'a>,
        call: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Text> {
        if template.keyword() != "let" {
            let (kind, name) = (template.keyword(), template.name().unwrap_or_default());
            return Err(call.fault(format_args!("the {kind} {name} stands within an expression")));
        }
        let (mut inner, _) = self.enter(template, call, context)?;
        inner.site = inner.site.or(Some(call));
        let body = template.children().last().unwrap_or(template);
        Ok(text!["(", self.write(body, &inner)?, ")"])
    }

    /// The first word of a node, which must still mean its declaration where it will stand.
    pub(super) fn name(
        &self,
        node: Node<'a>,
        declaration: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Text> {
        let (first, home) = (node.tokens().start, scope_of(declaration));
        let (name, word) = (plain(self.source.word(first)), self.token(first));
        let captures = |own: &&Node<'a>| {
            counter(**own).is_some_and(|(known, _)| known == name)
                && node.ancestors().all(|outer| outer != **own)
        };
        if let Some(other) = context.loops.iter().find(captures) {
            return Err(hidden(node, *other, declaration));
        }
        // A statement takes its loops along.
        let is_counter =
            context.in_property && home.is_some_and(|home| home.kind() == Kind::LoopStmt);
        if context.site.is_none() && context.checkers.is_empty() || is_counter {
            return Ok(word);
        }
        let site = context.site.unwrap_or(node);
        if let Some(package) = home.filter(|home| {
            home.kind() == Kind::PackageDecl && site.ancestors().all(|own| own != *home)
        }) {
            return Ok(text![
                Text::at(first),
                format!("{}::", package.name().unwrap_or_default()),
                word
            ]);
        }
        let within_checker = |from: Node<'a>| {
            let scopes = from.ancestors().scan(false, |is_out, own| {
                (!std::mem::replace(is_out, own.kind() == Kind::CheckerDecl)).then_some(own)
            });
            scopes.into_iter().find_map(|scope| self.names.within(scope, name)).filter(|own| {
                !context.bindings.contains_key(&own.id)
                    && own.parent().is_none_or(|port| {
                        port.kind() != Kind::Port || scope_of(*own).is_none_or(is_module)
                    })
            })
        };
        let seen = match context.checkers.split_first() {
            None => self.names.find(name, site),
            Some((&outermost, others)) => [site]
                .iter()
                .chain(others.iter().rev())
                .find_map(|&own| within_checker(own))
                .or_else(|| self.names.find(name, outermost)),
        };
        match seen {
            Some(seen) if seen == declaration => Ok(word),
            Some(other) => Err(hidden(node, other, declaration)),
            None => Err(node.fault(format_args!("{name} is declared within a block, out of an assertion's sight. Declare it in the module"))),
        }
    }

    fn type_name(&mut self, kind: Node<'a>, context: &Context<'a>) -> Result<Option<Text>> {
        let is_simple = context.site.is_some()
            && self.source.is_identifier(kind.tokens().start)
            && !kind.has("::");
        let Some(declaration) =
            is_simple.then(|| self.names.find(plain(kind.keyword()), kind)).flatten()
        else {
            return Ok(None);
        };
        Ok(Some(text![
            self.name(kind, declaration, context)?,
            self.parts(kind.parts().skip(1), context)?
        ]))
    }

    /// Puts a declaration where the present text can read it.
    pub(super) fn declare(
        &mut self,
        declaration: Text,
        user: Node,
        context: &Context,
    ) -> Result<()> {
        let frame = self.module_frame(user)?;
        (if context.in_property { &mut frame.tail } else { &mut frame.head }).push(declaration);
        Ok(())
    }

    /// No signal is ever `x` or `z`, and Yosys would give such a digit some value.
    fn comparison_with_x(&self, node: Node<'a>, context: &Context<'a>) -> Option<Text> {
        let result = match node.keyword() {
            "===" if context.in_property => "1'b0",
            "!==" if context.in_property => "1'b1",
            _ => return None,
        };
        let has_x = |operand: Node| {
            let digits = String::from_iter(operand.words()).to_ascii_lowercase();
            operand.kind() == Kind::Literal
                && !digits.starts_with('"')
                && digits.contains(['x', 'z', '?'])
        };
        (node.children().filter(|&own| has_x(self.resolve(own, context).0)).count() == 1)
            .then(|| result.into())
    }
}
