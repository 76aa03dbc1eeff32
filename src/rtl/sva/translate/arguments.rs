//! What stands for a formal argument: the actual, as the formal's type makes it.

use super::Translator;
use super::context::{Actual, Binding, Context};
use super::text::{Text, text};
use crate::rtl::error::Result;
use crate::rtl::sva::source::{Kind, Node};

/// The operators whose result is one bit, whatever stands around them.
const TESTS: [&str; 11] = ["!", "&&", "||", "==", "!=", "===", "!==", "<", "<=", ">", ">="];

/// A cast to a type whose width needs no elaboration.
fn plain_cast(kind: Node, value: &Text) -> Option<Text> {
    let width = match kind.keyword() {
        _ if kind.child(Kind::Dim).is_some() => return None,
        "bit" | "logic" | "reg" => 1,
        "byte" => 8,
        "shortint" => 16,
        "int" | "integer" => 32,
        "longint" => 64,
        _ => return None,
    };
    let is_signed = kind.has("signed") || width > 1 && !kind.has("unsigned");
    let sign = if is_signed { "signed" } else { "unsigned" };
    Some(text![format!("${sign}({width}'("), value, "))"])
}

impl<'a> Translator<'a> {
    pub(super) fn actual(
        &mut self,
        formal: Node<'a>,
        actual: &Actual<'a>,
        context: &Context<'a>,
    ) -> Result<Text> {
        let node = actual.node;
        if node.kind() == Kind::SequenceExpr {
            return Err(
                node.fault("this sequence or event stands for an argument that is used as a value")
            );
        }
        let outer =
            Context { site: context.site.or(Some(formal)), ..context.with(&actual.bindings) };
        let value = match (node.kind(), self.binding(node, &outer), node.parent()) {
            (Kind::Name, Some(Binding::Actual(passed_on)), _) => {
                self.actual(formal, passed_on, &outer)?
            }
            (Kind::Name, _, Some(declaration)) => self.name(node, declaration, &outer)?,
            _ => self.write(node, &outer)?,
        };
        self.spend(2 * value.len(), node)?;
        let is_output = |kind: &Node| kind.parent().is_some_and(|port| port.has("output"));
        match actual.cast.filter(|kind| !is_output(kind)) {
            Some(kind) => {
                plain_cast(kind, &value).map_or_else(|| self.cast(actual, kind, value, context), Ok)
            }
            None => self.untyped(formal, actual, value, context),
        }
    }

    fn untyped(
        &self,
        formal: Node<'a>,
        actual: &Actual<'a>,
        value: Text,
        context: &Context<'a>,
    ) -> Result<Text> {
        let is_selected = formal.parent().is_some_and(|outer| {
            outer.kind() == Kind::SelectExpr && outer.children().next() == Some(formal)
        });
        let source = self.resolve(actual.node, &context.with(&actual.bindings)).0;
        let is_range =
            source.kind() == Kind::SelectExpr && source.words().any(|word| word.ends_with(':'));
        if is_selected && is_range {
            return Err(formal.fault("this selects from a part-select. Give the argument a type"));
        }
        let inner = actual.node.unbracketed();
        let grows = matches!(inner.kind(), Kind::BinaryExpr | Kind::PrefixExpr | Kind::CondExpr)
            && !TESTS.contains(&inner.keyword());
        Ok(match actual.node.kind() {
            Kind::Name
            | Kind::NameExpr
            | Kind::ScopedExpr
            | Kind::MemberExpr
            | Kind::SelectExpr => value,
            _ if grows && !actual.is_of_let => value.by_itself(),
            _ => text!["(", value, ")"],
        })
    }

    /// A variable of the type does the cast, and can be selected from.
    fn cast(
        &mut self,
        actual: &Actual<'a>,
        kind: Node<'a>,
        value: Text,
        context: &Context<'a>,
    ) -> Result<Text> {
        let (node, here) = (actual.node, Text::at(actual.node.tokens().start));
        let (name, kind) = (Text::from(self.new_name()), self.write(kind, context)?);
        if context.is_constant {
            self.declare(text![here, "localparam", kind, &name, "=", value, ";"], node, context)?;
            return Ok(name);
        }
        self.declare(text![&here, "var", kind, &name, ";"], node, context)?;
        // These values differ from one place of use to the next, so the variable is only an example.
        let is_example = !value.locals().is_empty() || actual.is_of_let && !context.in_property;
        let driver = if is_example { "0".into() } else { value.clone() };
        self.frame().tail.push(text![here, "assign {", &name, "} =", driver, ";"]);
        let sized = text!["(", name.width(), ")'(", value, ")"];
        Ok(if is_example { sized.with_sign_of(&name) } else { name })
    }
}
