//! Modules and their items: generate blocks, checkers, `bind`, parameters and free variables.

use super::cell::Cell;
use super::context::Context;
use super::text::{Text, text};
use super::{Frame, Translator};
use crate::rtl::error::{Error, Result};
use crate::rtl::sva::names::{is_module, is_template, scope_of};
use crate::rtl::sva::readings::FrontEnd;
use crate::rtl::sva::skeleton::Purpose;
use crate::rtl::sva::source::{Kind, Node, Part, plain};
use crate::rtl::sva::survey::is_free;

fn is_construct(node: Node) -> bool {
    matches!(node.kind(), Kind::IfGenerate | Kind::CaseGenerate | Kind::GenerateBlock)
}

/// The name of the module that a `bind` is for, if it is for all its instances, and outside all modules.
fn bound_module(bind: Node<'_>) -> Option<&str> {
    let is_plain = !bind.has(":") && bind.parent()?.kind() == Kind::SourceFile;
    bind.children().next()?.identifier().filter(|_| is_plain)
}

impl<'a> Translator<'a> {
    /// An item, after the declarations that it needs.
    fn item(&mut self, node: Node<'a>, context: &Context<'a>) -> Result<Text> {
        let text = self.write(node, context)?;
        Ok(std::mem::take(&mut self.frame().head).and(text))
    }

    fn items(
        &mut self,
        parts: impl Iterator<Item = Part<'a>>,
        context: &Context<'a>,
    ) -> Result<Text> {
        let one = |part| match part {
            Part::Node(item) => self.item(item, context),
            Part::Token(at, _) => Ok(self.token(at)),
        };
        parts.map(one).collect()
    }

    fn framed(
        &mut self,
        scope: Node<'a>,
        body: impl FnOnce(&mut Self) -> Result<Text>,
    ) -> Result<Text> {
        self.frames.push(Frame::new(scope));
        let text = body(self)?;
        Ok(text.and(self.frames.pop().map(|frame| frame.tail).unwrap_or_default()))
    }

    pub(super) fn scope(&mut self, node: Node<'a>, context: &Context<'a>) -> Result<Text> {
        if node.kind() == Kind::GenerateRegion {
            // A checker is a generate block here, within which these words may not stand.
            let is_kept =
                |part: &Part| context.checkers.is_empty() || matches!(part, Part::Node(_));
            return self.items(node.parts().filter(is_kept), context);
        }
        let parts = Vec::from_iter(node.parts());
        let end = parts
            .iter()
            .rposition(|part| matches!(part, Part::Token(_, word) if word.starts_with("end")));
        let (body, closing) = parts.split_at(end.unwrap_or(parts.len()));
        let text = self.framed(node, |this| {
            Ok(this.items(body.iter().copied(), context)?.and(this.bound_into(node)?))
        })?;
        Ok(text.and(self.parts(closing.iter().copied(), context)?))
    }

    /// A generate `if`, `for` or `case`. An arm of one item gets a block if it becomes several.
    pub(super) fn construct(&mut self, node: Node<'a>, context: &Context<'a>) -> Result<Text> {
        let (mut text, mut before) = (Text::default(), "");
        for part in node.parts() {
            let is_arm = matches!(before, ")" | "else" | ":" | "default")
                && (node.kind() != Kind::CaseGenerate || before != ")");
            text.push(match part {
                Part::Token(at, _) => self.token(at),
                Part::Node(clause) if clause.kind() == Kind::ElseClause => {
                    self.construct(clause, context)?
                }
                Part::Node(arm)
                    if is_arm
                        && !(is_construct(arm) && node.kind() != Kind::LoopGenerate)
                        && arm.kind() != Kind::GenerateBlock =>
                {
                    let scope = if node.kind() == Kind::ElseClause {
                        node.parent().unwrap_or(node)
                    } else {
                        node
                    };
                    text!["begin", self.framed(scope, |this| this.item(arm, context))?, "end"]
                }
                Part::Node(other) => self.write(other, context)?,
            });
            before = if let Part::Token(_, word) = part { word } else { "" };
        }
        Ok(text)
    }

    /// The instances that `bind` puts into a module.
    fn bound_into(&mut self, module: Node<'a>) -> Result<Text> {
        let mut text = Text::default();
        for bind in self.source.root().all(Kind::BindDirective).filter(|_| is_module(module)) {
            if self.target(bind) == Some(module) && self.is_moved(bind) {
                bind.check()?;
                let start = bind.parts().position(
                    |part| matches!(part, Part::Node(own) if own.kind() == Kind::DataType),
                );
                let instances = match self.instantiation(bind, &Context::default())? {
                    Some(checkers) => checkers,
                    None => {
                        self.parts(bind.parts().skip(start.unwrap_or(0)), &Context::default())?
                    }
                };
                self.note_lines(&instances);
                text.push(std::mem::take(&mut self.frame().head).and(instances));
            }
        }
        Ok(text)
    }

    fn target(&self, bind: Node<'a>) -> Option<Node<'a>> {
        self.names.unit(bound_module(bind)?, bind)
    }

    /// The user's own `read_slang` binds modules by itself, but not what needs more items beside it.
    fn is_moved(&self, bind: Node<'a>) -> bool {
        self.reading.front_end == FrontEnd::ReadVerilog || self.names.checker(bind).is_some()
    }

    pub(super) fn bind(&mut self, bind: Node<'a>) -> Result<Option<Text>> {
        match self.target(bind) {
            _ if bind.check().is_err() || !self.is_moved(bind) => Ok(None),
            Some(_) => Ok(Some(Text::default())),
            None if self.names.checker(bind).is_some() => Err(bind.unsupported(
                "a `bind` of a checker, other than outside all modules and to a module's name,",
            )),
            None if self.is_slang() => Ok(None),
            None => Err(Error::NeedsSlang(format!(
                "{}: this `bind` is within a module, or names no module",
                bind.place()
            ))),
        }
    }

    /// `read_verilog` takes a checker within a module for a block of that module.
    pub(super) fn checker_declaration(
        &mut self,
        checker: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Text> {
        let has_ports = checker
            .child(Kind::Header)
            .is_some_and(|header| header.child(Kind::PortList).is_some());
        let is_instantiated = || {
            self.source.root().descendants().any(|own| {
                matches!(own.kind(), Kind::Instantiation | Kind::BindDirective)
                    && self.names.checker(own) == Some(checker)
            })
        };
        let is_block = scope_of(checker).is_some_and(is_module) && !has_ports && !is_instantiated();
        if is_block {
            self.checker_block(checker, checker.name().unwrap_or_default(), context)
        } else {
            Ok(Text::default())
        }
    }

    /// Each instance of a checker becomes a generate block, since its arguments may be sequences.
    pub(super) fn instantiation(
        &mut self,
        node: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Option<Text>> {
        let Some(checker) = self.names.checker(node) else { return Ok(None) };
        node.check()?;
        if node.ancestors().any(|own| own.kind() == Kind::ProceduralBlock) {
            return Err(node.unsupported("a checker within a process"));
        }
        let mut text = Text::default();
        for instance in node.all(Kind::Instance) {
            if instance.child(Kind::Dim).is_some() {
                return Err(instance.unsupported("an array of checkers"));
            }
            let (mut inner, _) = self.enter(checker, instance, context)?;
            inner.checkers.push(instance);
            text.push(text![
                Text::at(instance.tokens().start),
                self.checker_block(checker, instance.name().unwrap_or_default(), &inner)?
            ]);
        }
        Ok(Some(text))
    }

    fn checker_block(
        &mut self,
        checker: Node<'a>,
        name: &str,
        context: &Context<'a>,
    ) -> Result<Text> {
        let items = checker.children().filter(|own| {
            !matches!(own.kind(), Kind::Attribute | Kind::Name | Kind::Header | Kind::EndLabel)
        });
        Ok(text![
            format!("if (1) begin : \\{name} "),
            self.framed(checker, |this| this.items(items.map(Part::Node), context))?,
            "end"
        ])
    }

    /// An import or an export less the properties and checkers that it names, which are gone.
    pub(super) fn import(&self, node: Node<'a>) -> Option<Text> {
        let tokens = Vec::from_iter(node.tokens());
        let items = tokens.get(1..tokens.len() - 1)?.split(|&at| self.source.word(at) == ",");
        let is_gone = |item: &&[usize]| {
            let &&[package, _, name] = item else { return false };
            let [package, name] = [package, name].map(|at| plain(self.source.word(at)));
            let member =
                self.names.unit(package, node).and_then(|own| self.names.member(own, name));
            member.is_some_and(|own| is_template(own) || own.kind() == Kind::CheckerDecl)
        };
        let (gone, kept): (Vec<_>, Vec<_>) = items.partition(is_gone);
        let each = |item: &&[usize]| text![node.keyword(), Text::tokens(item.iter().copied()), ";"];
        (!gone.is_empty()).then(|| kept.iter().map(each).collect())
    }

    /// Variables that are `anyconst`, `anyseq` or a checker's `rand`, which `read_slang` leaves undefined.
    pub(super) fn free_variables(
        &mut self,
        declaration: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Option<Text>> {
        let is_item = declaration
            .parent()
            .is_some_and(|outer| !matches!(outer.kind(), Kind::DataType | Kind::ClassDecl));
        let is_random = declaration.has("rand") && is_item;
        if let Some(name) = ["allconst", "allseq", "gclk"]
            .iter()
            .find(|name| self.request.through_slang && declaration.has_attribute(name))
        {
            return Err(declaration.unsupported(format_args!("with read_slang, `(* {name} *)`")));
        }
        if !(is_random || self.is_slang() && is_free(declaration)) {
            return Ok(None);
        }
        let is_constant = declaration.has_attribute("anyconst") || declaration.has("const");
        for declarator in declaration.all(Kind::Declarator) {
            if declarator.children().count() > 1 {
                return Err(declarator
                    .unsupported("a free variable with a first value or unpacked dimensions"));
            }
            let cell = self.place(
                Cell::default(),
                Purpose::Free { is_constant },
                Text::tokens(declarator.tokens()),
                declarator,
            )?;
            self.module_frame(declarator)?.tail.push(cell);
        }
        let is_kept = |part: &Part| {
            !matches!(part, Part::Token(_, "rand" | "const"))
                && !matches!(part, Part::Node(own) if own.kind() == Kind::Attribute)
        };
        self.parts(declaration.parts().filter(is_kept), context).map(Some)
    }

    pub(super) fn overridden_parameter(
        &mut self,
        declarator: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Option<Text>> {
        let is_parameter = declarator
            .parent()
            .is_some_and(|own| own.kind() == Kind::ParamDecl && !own.has("localparam"));
        let Some(module) =
            scope_of(declarator).filter(|&own| is_parameter && is_module(own)).and_then(Node::name)
        else {
            return Ok(None);
        };
        let overrides = self.request.overrides;
        let Some(at) = overrides
            .iter()
            .rposition(|own| declarator.name() == Some(&own.name) && own.modules.matches(module))
        else {
            return Ok(None);
        };
        self.overridden.insert(at);
        let name = declarator.parts().take_while(|part| !matches!(part, Part::Token(_, "=")));
        Ok(Some(text![self.parts(name, context)?, format!("= {}", overrides[at].value)]))
    }
}
