//! What the names of a piece of source stand for where it is put in, and which clock holds there.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sv_syntax::NodeId;

use super::Translator;
use super::text::Text;
use crate::rtl::error::Result;
use crate::rtl::sva::skeleton::Clock;
use crate::rtl::sva::source::{Kind, Node, Part, plain};

/// Instances within instances. A recursive property ends here.
const MOST_NESTED: usize = 64;

/// By the declaration of a formal argument or a local variable.
pub(super) type Bindings<'a> = Rc<FxHashMap<NodeId, Binding<'a>>>;

#[derive(Clone)]
pub(super) enum Binding<'a> {
    Actual(Actual<'a>),
    Local(usize),
}

#[derive(Clone)]
pub(super) struct Actual<'a> {
    pub(super) node: Node<'a>,
    /// Those of the caller.
    pub(super) bindings: Bindings<'a>,
    /// The formal's type, if that is a type of data.
    pub(super) cast: Option<Node<'a>>,
    /// Whether it is a `let`'s. Any other keeps its own width, whatever stands around the formal.
    pub(super) is_of_let: bool,
}

/// A formal argument of an instance.
pub(super) struct Formal<'a> {
    pub(super) port: Node<'a>,
    pub(super) declarator: Node<'a>,
    pub(super) actual: Actual<'a>,
}

#[derive(Clone, Default)]
pub(super) struct Context<'a> {
    pub(super) bindings: Bindings<'a>,
    pub(super) clock: Option<Rc<Clock<Text>>>,
    /// Where the text will stand, if not where it is written.
    pub(super) site: Option<Node<'a>>,
    /// The instantiations of the checkers that it is within, the innermost last.
    pub(super) checkers: Vec<Node<'a>>,
    /// The loops that a statement takes along.
    pub(super) loops: Vec<Node<'a>>,
    pub(super) in_property: bool,
    /// Whether it must stay a constant expression.
    pub(super) is_constant: bool,
    pub(super) depth: usize,
}

impl<'a> Context<'a> {
    pub(super) fn with(&self, bindings: &Bindings<'a>) -> Self {
        Self { bindings: Rc::clone(bindings), ..self.clone() }
    }

    pub(super) fn bind(&mut self, declaration: Node, binding: Binding<'a>) {
        Rc::make_mut(&mut self.bindings).insert(declaration.id, binding);
    }
}

/// The arguments of a call by their positions, with none for one that is left out.
pub(super) fn positional(list: Option<Node>) -> Vec<Option<Node>> {
    let mut arguments = vec![None];
    for part in list.into_iter().flat_map(Node::parts) {
        match part {
            Part::Token(_, ",") => arguments.push(None),
            Part::Node(argument) => {
                *arguments.last_mut().expect("there is a first") = Some(argument)
            }
            Part::Token(..) => {}
        }
    }
    arguments
}

/// What stands in an argument.
pub(super) fn value(argument: Node) -> Option<Node> {
    argument.children().find(|child| child.kind() != Kind::Attribute)
}

impl<'a> Translator<'a> {
    pub(super) fn binding<'c>(
        &self,
        name: Node<'a>,
        context: &'c Context<'a>,
    ) -> Option<&'c Binding<'a>> {
        if name.kind() == Kind::Name {
            // `.name` and `.*` pass the name of a declaration.
            return context.bindings.get(&name.parent()?.id);
        }
        let identifier = name.identifier().filter(|_| !context.bindings.is_empty())?;
        context.bindings.get(&self.names.find(identifier, name)?.id)
    }

    /// What an expression is, without its brackets, and with the actual in place of a formal that has no type.
    pub(super) fn resolve(&self, node: Node<'a>, context: &Context<'a>) -> (Node<'a>, Context<'a>) {
        let node = node.unbracketed();
        match self.binding(node, context) {
            Some(Binding::Actual(Actual { node, bindings, cast: None, .. })) => {
                self.resolve(*node, &context.with(bindings))
            }
            _ => (node, context.clone()),
        }
    }

    /// The context in the body of a property, a sequence, a `let` or a checker, and its formals.
    pub(super) fn enter(
        &mut self,
        template: Node<'a>,
        call: Node<'a>,
        outer: &Context<'a>,
    ) -> Result<(Context<'a>, Vec<Formal<'a>>)> {
        let name = template.name().unwrap_or_default();
        if outer.depth == MOST_NESTED {
            return Err(call.fault(format_args!(
                "{name} is recursive, or within {MOST_NESTED} others, which is not supported"
            )));
        }
        template.check()?;
        self.spend(template.tokens().len(), call)?;
        let given = positional(call.child(Kind::ArgList));
        let header = template.child(Kind::Header).unwrap_or(template);
        let ports = Vec::from_iter(
            header.child(Kind::PortList).into_iter().flat_map(|list| list.all(Kind::Port)),
        );
        let named = |argument: &Node<'a>| {
            argument.words().nth(1).filter(|_| argument.keyword() == ".").map(plain)
        };
        let is_known = |(at, argument): (usize, &Node<'a>)| match named(argument) {
            Some(name) => {
                name == "*"
                    || ports
                        .iter()
                        .any(|port| port.child(Kind::Declarator).and_then(Node::name) == Some(name))
            }
            None => at < ports.len(),
        };
        if let Some((_, extra)) = given
            .iter()
            .enumerate()
            .filter_map(|(at, own)| Some((at, own.as_ref()?)))
            .find(|&own| !is_known(own))
        {
            return Err(extra.fault(format_args!("{name} has no such argument")));
        }
        let mut inner = Context { depth: outer.depth + 1, ..outer.clone() };
        let (mut formals, mut kind) = (Vec::new(), None);
        for (at, &port) in ports.iter().enumerate() {
            let declarator = port
                .child(Kind::Declarator)
                .ok_or_else(|| port.fault("this argument has no name"))?;
            let formal = declarator.name().unwrap_or_default();
            // A type holds for the arguments after it too.
            kind = port.child(Kind::DataType).or(kind.filter(|_| port.keyword().is_empty()));
            let by_name =
                |wanted: &str| given.iter().flatten().find(|own| named(own) == Some(wanted));
            let argument = by_name(formal)
                .or(given.get(at).and_then(Option::as_ref).filter(|own| named(own).is_none()));
            let is_implicit = argument
                .map_or(by_name("*").is_some(), |own| named(own).is_some() && !own.has("("));
            let namesake =
                || Some(self.names.find(formal, call)?.child(Kind::Name)?).filter(|_| is_implicit);
            let default = || {
                declarator
                    .children()
                    .last()
                    .filter(|_| declarator.has("="))
                    .map(|own| (own, &inner.bindings))
            };
            let found = argument
                .and_then(|&own| value(own))
                .or_else(namesake)
                .map(|own| (own, &outer.bindings))
                .or_else(default);
            let (node, bindings) = found
                .ok_or_else(|| call.fault(format_args!("{name} needs its argument {formal}")))?;
            let cast = kind.filter(|own| {
                !matches!(own.keyword(), "untyped" | "sequence" | "property" | "event")
            });
            let actual = Actual {
                node,
                bindings: Rc::clone(bindings),
                cast,
                is_of_let: template.keyword() == "let",
            };
            inner.bind(declarator, Binding::Actual(actual.clone()));
            formals.push(Formal { port, declarator, actual });
        }
        Ok((inner, formals))
    }
}
