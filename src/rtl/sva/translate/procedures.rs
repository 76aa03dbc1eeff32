//! Statements within processes.
//!
//! One in a loop, or in a block that waits for nothing, is *hoisted* to its module: the loops become
//! generate loops, and the conditions around it become inputs of its placeholder.

use super::Translator;
use super::context::Context;
use super::text::{Text, text};
use crate::rtl::error::Result;
use crate::rtl::sva::source::{Kind, Node, Part, plain};

/// Where a statement stands.
pub(super) struct Position<'a> {
    pub(super) process: Option<Node<'a>>,
    pub(super) in_subroutine: bool,
    pub(super) is_initial: bool,
    pub(super) is_hoisted: bool,
    /// The outermost first.
    pub(super) loops: Vec<Node<'a>>,
    /// Itself, and the statements around it.
    path: Vec<Node<'a>>,
}

pub(super) fn position(statement: Node) -> Position {
    let process = statement.ancestors().find(|own| own.kind() == Kind::ProceduralBlock);
    let path = Vec::from_iter(
        statement.ancestors().take_while(|&own| process.is_some_and(|process| own != process)),
    );
    let loops = Vec::from_iter(
        path.iter()
            .rev()
            .copied()
            .filter(|own| matches!(own.kind(), Kind::LoopStmt | Kind::DoWhileStmt)),
    );
    let keyword = process.map_or("", Node::keyword);
    let is_untimed =
        keyword == "always" && process.is_some_and(|own| own.child(Kind::TimedStmt).is_none());
    let in_subroutine = keyword == "final"
        || statement
            .ancestors()
            .any(|own| matches!(own.kind(), Kind::FunctionDecl | Kind::TaskDecl));
    let is_initial = keyword == "initial";
    Position {
        process,
        in_subroutine,
        is_initial,
        is_hoisted: is_initial || is_untimed || !loops.is_empty(),
        loops,
        path,
    }
}

/// The name at the root of an expression's selects.
fn variable(mut target: Node<'_>) -> Option<&str> {
    while matches!(target.kind(), Kind::SelectExpr | Kind::MemberExpr) {
        target = target.children().next()?;
    }
    target.identifier()
}

/// The variable that a statement assigns with `<=`.
fn delayed_target(statement: Node<'_>) -> Option<&str> {
    let assignment = statement.children().last().filter(|_| statement.kind() == Kind::ExprStmt)?;
    variable(assignment.children().next().filter(|_| assignment.keyword() == "<=")?)
}

impl<'a> Translator<'a> {
    pub(super) fn process(&mut self, node: Node<'a>, context: &Context<'a>) -> Result<Text> {
        let timed = node.child(Kind::TimedStmt).and_then(|own| own.child(Kind::TimingControl));
        let is_global = timed.is_some_and(|own| {
            own.descendants().any(|name| name.identifier() == Some("$global_clock"))
        });
        if is_global && self.request.through_slang {
            return Err(node.unsupported("with read_slang, a process on `$global_clock`"));
        }
        let needs_clock = |own: Node| {
            own.kind() == Kind::ConcurrentAssert
                || own.kind() == Kind::CallExpr
                || self.names.meaning(own).is_some_and(|named| named.keyword() == "let")
        };
        let clock = if node.descendants().any(needs_clock) {
            self.clock_of_process(node, context)?
        } else {
            None
        };
        self.has_hoisted = false;
        let text = self.parts(node.parts(), &Context { clock, ..context.clone() })?;
        let is_work = |own: Node| {
            let is_action = own
                .ancestors()
                .skip(1)
                .any(|outer| matches!(outer.kind(), Kind::ConcurrentAssert | Kind::AssertStmt));
            matches!(own.kind(), Kind::ExprStmt | Kind::DataDecl)
                && !is_action
                && own.parent().is_some_and(|outer| {
                    outer.kind() != Kind::LoopStmt || own.kind() == Kind::ExprStmt
                })
        };
        let words = text.key(self.source);
        let has_statements =
            ["assert ", "assume ", "cover "].iter().any(|word| words.contains(word));
        Ok(if self.has_hoisted && !has_statements && !node.descendants().any(is_work) {
            Text::default()
        } else {
            text
        })
    }

    /// `read_slang` refuses `<=` in an `initial` block. If nothing there uses the variable in
    /// another way, `=` does the same.
    pub(super) fn first_value(
        &mut self,
        statement: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Option<Text>> {
        let process = statement.ancestors().find(|own| own.kind() == Kind::ProceduralBlock);
        let process =
            process.filter(|own| self.request.through_slang && own.keyword() == "initial");
        let (Some(process), Some(name), Some(assignment)) =
            (process, delayed_target(statement), statement.children().last())
        else {
            return Ok(None);
        };
        let uses = process.tokens().filter(|&at| plain(self.source.word(at)) == name).count();
        if uses != process.descendants().filter(|&own| delayed_target(own) == Some(name)).count() {
            return Ok(None);
        }
        let part = |part| match part {
            Part::Token(_, "<=") => Ok("=".into()),
            other => self.parts([other].into_iter(), context),
        };
        Ok(Some(assignment.parts().map(part).collect::<Result<Text>>()?.and(";")))
    }

    /// Fails unless a hoisted statement means the same outside its process.
    pub(super) fn conditions_are_plain(
        &self,
        position: &Position<'a>,
        statement: Node<'a>,
    ) -> Result<()> {
        let all = || position.process.into_iter().flat_map(Node::descendants);
        let is_control = |own: &&Node| match own.kind() {
            Kind::LoopStmt => own.keyword() != "for",
            Kind::TimedStmt => own.parent() != position.process || position.is_initial,
            kind => matches!(kind, Kind::CaseStmt | Kind::DoWhileStmt | Kind::WaitStmt),
        };
        let waits = |own: &Node| {
            matches!(own.kind(), Kind::JumpStmt | Kind::DisableStmt | Kind::WaitStmt)
                || position.is_initial && own.kind() == Kind::TimedStmt
        };
        if let Some(control) =
            position.path.iter().find(is_control).copied().or_else(|| all().find(waits))
        {
            let word = self.source.word(control.tokens().start);
            return Err(control.unsupported(format_args!(
                "`{word}`, in a loop or an `initial` block that has a concurrent assertion,"
            )));
        }
        let is_blocking = |own: &Node| {
            own.kind() == Kind::ExprStmt
                && own.children().last().is_some_and(|inner| inner.keyword() != "<=")
        };
        let targets =
            all().filter(is_blocking).filter_map(|own| own.children().last()?.children().next());
        let assigned = Vec::from_iter(targets.flat_map(Node::descendants).filter_map(variable));
        let counters = Vec::from_iter(
            position.loops.iter().filter_map(|&own| counter(own)).map(|(name, _)| name),
        );
        let tests = position
            .path
            .iter()
            .filter(|own| own.kind() == Kind::IfStmt)
            .filter_map(|own| test(*own));
        let mut read = tests
            .chain((statement.kind() == Kind::AssertStmt).then_some(statement))
            .flat_map(Node::descendants);
        match read.find(|own| own.identifier().is_some_and(|name| assigned.contains(&name) && !counters.contains(&name))) {
            Some(name) => Err(name.unsupported("around a concurrent assertion in a loop, a condition on a variable that its process assigns with `=`")),
            None => Ok(()),
        }
    }

    /// What must be true for a hoisted statement to be reached.
    pub(super) fn conditions(
        &mut self,
        position: &Position<'a>,
        statement: Node<'a>,
        context: &Context<'a>,
    ) -> Result<Vec<Text>> {
        if !position.is_hoisted {
            return Ok(Vec::new());
        }
        self.conditions_are_plain(position, statement)?;
        let mut conditions = Vec::new();
        for pair in position.path.windows(2) {
            if let Some(test) = test(pair[1]).filter(|_| pair[1].kind() == Kind::IfStmt) {
                conditions.push(text![
                    if pair[0].kind() == Kind::ElseClause { "!(" } else { "(" },
                    self.write(test, context)?,
                    ")"
                ]);
            }
        }
        Ok(conditions)
    }

    /// The beginnings of a hoisted statement's loops.
    pub(super) fn generate_loops(
        &mut self,
        position: &Position<'a>,
        label: &str,
        context: &Context<'a>,
    ) -> Result<Text> {
        let mut text = Text::default();
        for &own in &position.loops {
            let parts = Vec::from_iter(
                own.children()
                    .filter(|part| !matches!(part.kind(), Kind::Attribute | Kind::StmtLabel)),
            );
            let (Some((name, first)), &[_, test, step, _]) = (counter(own), &parts[..]) else {
                return Err(own.unsupported(
                    "around a concurrent assertion, a loop with no counter or with several",
                ));
            };
            text.push(text![
                Text::at(own.tokens().start),
                format!("for (genvar \\{name} ="),
                self.write(first, context)?,
                ";"
            ]);
            text.push(text![
                self.write(test, context)?,
                ";",
                self.write(step, context)?,
                format!(") begin : \\{label}_for_{name} ")
            ]);
        }
        Ok(text)
    }
}

fn test(statement: Node) -> Option<Node> {
    statement.children().find(|own| !matches!(own.kind(), Kind::Attribute | Kind::StmtLabel))
}

/// The variable of a `for` loop, and its first value.
pub(super) fn counter(of_loop: Node<'_>) -> Option<(&str, Node<'_>)> {
    let start = test(of_loop)?;
    let start = start.child(Kind::Declarator).unwrap_or(start);
    let name = start.name().or_else(|| start.children().next()?.identifier())?;
    Some((name, start.children().last().filter(|_| start.has("="))?))
}
