//! Which declaration a name means. Types and values are left to Yosys.

use rustc_hash::FxHashMap;
use sv_syntax::NodeId;

use super::source::{Kind, Node, Source, plain};

/// These stand among the names of a scope, since they hold in the scopes within it as names do.
pub(super) const DEFAULT_CLOCKING: &str = "default clocking";
pub(super) const GLOBAL_CLOCKING: &str = "global clocking";
pub(super) const DEFAULT_DISABLE: &str = "default disable iff";

#[derive(Default)]
struct Scope<'a> {
    declared: FxHashMap<&'a str, Node<'a>>,
    /// Packages, each with a name or `*`.
    imported: Vec<(&'a str, &'a str)>,
}

#[derive(Default)]
pub(super) struct Names<'a> {
    scopes: FxHashMap<NodeId, Scope<'a>>,
    /// Modules, interfaces and packages. A script may read several of one name, in turn.
    units: FxHashMap<&'a str, Vec<Node<'a>>>,
}

/// Whether it declares a property, a sequence or a `let`.
pub(super) fn is_template(node: Node) -> bool {
    matches!(
        node.kind(),
        Kind::PropertyDecl | Kind::SequenceDecl | Kind::LetDecl | Kind::ClockingItem
    ) && matches!(node.keyword(), "property" | "sequence" | "let")
}

pub(super) fn is_module(node: Node) -> bool {
    matches!(node.kind(), Kind::ModuleDecl | Kind::InterfaceDecl | Kind::ProgramDecl)
}

/// Whether it is a scope of statements.
pub(super) fn is_procedural(node: Node) -> bool {
    matches!(
        node.kind(),
        Kind::SeqBlock | Kind::ParBlock | Kind::LoopStmt | Kind::FunctionDecl | Kind::TaskDecl
    )
}

/// Whether it is all that an arm of a generate `if` or `case` has, which makes it a block of its own.
fn is_bare_arm(node: Node) -> bool {
    let is_choice =
        |own: Node| matches!(own.kind(), Kind::IfGenerate | Kind::ElseClause | Kind::CaseGenerate);
    node.parent().is_some_and(is_choice) && !is_choice(node) && node.kind() != Kind::GenerateBlock
}

fn is_scope(node: Node) -> bool {
    use Kind::*;
    matches!(
        node.kind(),
        SourceFile
            | PackageDecl
            | CheckerDecl
            | ClassDecl
            | ClockingDecl
            | GenerateBlock
            | LoopGenerate
    ) || is_module(node)
        || is_procedural(node)
        || is_template(node)
        || is_bare_arm(node)
}

/// The scope in which a declaration stands. That of a loop's `genvar` is the loop.
pub(super) fn scope_of(declaration: Node) -> Option<Node> {
    declaration
        .ancestors()
        .skip(usize::from(declaration.kind() != Kind::LoopGenerate && !is_bare_arm(declaration)))
        .find(|&node| is_scope(node))
}

fn declared_name(node: Node<'_>) -> Option<&str> {
    if node.kind() != Kind::GenerateBlock {
        return node.name();
    }
    let word = |offset| node.source.word(node.tokens().start + offset);
    node.label().or((word(1) == ":").then(|| plain(word(2))))
}

fn declares(node: Node) -> bool {
    use Kind::*;
    let outer = |steps| node.ancestors().nth(steps).map(Node::kind);
    match node.kind() {
        // The members of a struct, and the signals of a modport or a clocking block, are not the scope's.
        Declarator => !matches!(
            (outer(1), outer(2)),
            (Some(DataDecl), Some(DataType)) | (Some(ModportDecl | ClockingItem), _)
        ),
        Instance => outer(1) != Some(BindDirective),
        ParamDecl | TypedefDecl | FunctionDecl | TaskDecl | CheckerDecl | LoopGenerate => true,
        GenerateBlock => true,
        ClockingDecl => node.child(TimingControl).is_some(),
        _ => is_template(node),
    }
}

impl<'a> Names<'a> {
    pub(super) fn of(source: &'a Source) -> Self {
        let mut this = Self::default();
        for node in source.root().descendants() {
            if is_module(node) || node.kind() == Kind::PackageDecl {
                this.units.entry(node.name().unwrap_or_default()).or_default().push(node);
                continue;
            }
            let default = match (node.kind(), node.keyword()) {
                (Kind::ClockingDecl, "default") => Some(DEFAULT_CLOCKING),
                (Kind::ClockingDecl, "global") => Some(GLOBAL_CLOCKING),
                (Kind::DefaultDisable, _) => Some(DEFAULT_DISABLE),
                _ => None,
            };
            let names = Vec::from_iter(
                declares(node).then(|| declared_name(node)).flatten().into_iter().chain(default),
            );
            if names.is_empty() && node.kind() != Kind::ImportDecl {
                continue;
            }
            let Some(scope) = scope_of(node) else { continue };
            let scope = this.scopes.entry(scope.id).or_default();
            scope.declared.extend(names.into_iter().map(|name| (name, node)));
            if node.kind() == Kind::ImportDecl {
                let words = Vec::from_iter(node.words().map(plain));
                scope.imported.extend(
                    words.windows(3).filter(|own| own[1] == "::").map(|own| (own[0], own[2])),
                );
            }
        }
        this
    }

    pub(super) fn units(&self, name: &str) -> &[Node<'a>] {
        self.units.get(name).map_or(&[], Vec::as_slice)
    }

    /// The module or package of this name that was last read before a node, or else the first.
    pub(super) fn unit(&self, name: &str, user: Node) -> Option<Node<'a>> {
        let all = self.units(name);
        all.iter().rfind(|unit| unit.tokens().start < user.tokens().start).or(all.first()).copied()
    }

    pub(super) fn member(&self, scope: Node, name: &str) -> Option<Node<'a>> {
        self.scopes.get(&scope.id)?.declared.get(name).copied()
    }

    /// What one scope declares or imports.
    pub(super) fn within(&self, scope: Node, name: &str) -> Option<Node<'a>> {
        let imported = |wanted: &str| {
            let imports =
                self.scopes.get(&scope.id)?.imported.iter().filter(|(_, own)| *own == wanted);
            imports
                .filter_map(|(package, _)| self.unit(package, scope))
                .find_map(|package| self.member(package, name))
        };
        self.member(scope, name).or_else(|| imported(name)).or_else(|| imported("*"))
    }

    /// What a name means at a node. Within a `bind`, it means what it does in the target.
    pub(super) fn find(&self, name: &str, at: Node) -> Option<Node<'a>> {
        at.ancestors().find_map(|node| match node.kind() {
            Kind::BindDirective => {
                self.within(self.unit(node.children().next()?.identifier()?, node)?, name)
            }
            _ => self.within(node, name),
        })
    }

    /// The declaration of `name`, `package::name` or `clocking.name`, with arguments or without.
    pub(super) fn meaning(&self, node: Node) -> Option<Node<'a>> {
        let last = || plain(node.source.word(node.tokens().end - 1));
        match node.kind() {
            Kind::NameExpr => self.find(node.identifier()?, node),
            Kind::CallExpr => self.meaning(node.children().next()?),
            Kind::ScopedExpr => {
                self.member(self.unit(node.children().next()?.identifier()?, node)?, last())
            }
            Kind::MemberExpr => self.member(
                self.meaning(node.children().next()?)
                    .filter(|own| own.kind() == Kind::ClockingDecl)?,
                last(),
            ),
            _ => None,
        }
    }

    /// The checker that an instantiation or a `bind` names, if it names one.
    pub(super) fn checker(&self, instantiation: Node) -> Option<Node<'a>> {
        let kind = instantiation.child(Kind::DataType)?;
        let found = match kind.name() {
            Some(name) if kind.has("::") => self.member(
                self.unit(plain(kind.source.word(kind.tokens().start)), kind)?,
                kind.all(Kind::Name).last().map_or(name, |last| plain(last.keyword())),
            ),
            _ => self.find(plain(kind.source.word(kind.tokens().start)), instantiation),
        };
        found.filter(|own| own.kind() == Kind::CheckerDecl)
    }
}
