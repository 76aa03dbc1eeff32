//! Takes an [`Outline`] from the syntax tree.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use sv_syntax::NodeId;

use super::source::{Kind, Node, Part, Source};
use crate::rtl::outline::{Assignment, Check, Expression, Guard, Module, Outline, Quote, Timing};
use crate::rtl::text;

/// An expression is unknown below this depth.
const DEEPEST: usize = 16;
const LONGEST_QUOTE: usize = 200;

/// An assignment, as it stands in the tree.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    /// Its statement, or for a continuous one itself.
    pub(super) whole: Node<'a>,
    pub(super) left: Node<'a>,
    pub(super) right: Node<'a>,
    pub(super) operator: &'a str,
    pub(super) timing: Timing,
}

pub(super) fn modules(source: &Source) -> impl Iterator<Item = Node<'_>> {
    source.root().descendants().filter(|own| {
        matches!(own.kind(), Kind::ModuleDecl | Kind::InterfaceDecl | Kind::CheckerDecl)
    })
}

/// The signals whose edges a process waits for.
pub(super) fn edges(process: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let control = process.child(Kind::TimedStmt).and_then(|own| own.child(Kind::TimingControl));
    let is_edge = |own: &Node| own.kind() == Kind::EventExpr && own.keyword().ends_with("edge");
    control.into_iter().flat_map(Node::descendants).filter(is_edge)
}

/// That of the `always` block around a statement.
fn timing(statement: Node) -> Option<Timing> {
    let process = statement.ancestors().find(|own| own.kind() == Kind::ProceduralBlock)?;
    let control = process.child(Kind::TimedStmt).and_then(|own| own.child(Kind::TimingControl));
    let has_global_clock = control
        .is_some_and(|own| own.descendants().any(|own| own.identifier() == Some("$global_clock")));
    Some(match edges(process).count() + usize::from(has_global_clock) {
        0 => Timing::Combinational,
        1 => Timing::Clocked,
        _ => Timing::WithReset,
    })
    .filter(|_| process.keyword().starts_with("always"))
}

/// Those in functions, tasks and `initial` blocks are left out.
pub(super) fn sites(module: Node<'_>) -> impl Iterator<Item = Site<'_>> {
    module.descendants().filter_map(|node| {
        let (parent, operator) = (node.parent()?, node.keyword());
        let is_net =
            || parent.tokens().take(1).any(|at| matches!(node.source.word(at), "wire" | "tri"));
        let (whole, timing) = match (parent.kind(), node.kind()) {
            (Kind::ContinuousAssign, Kind::BinaryExpr) => (node, Timing::Continuous),
            (Kind::DataDecl, Kind::Declarator) if is_net() => (node, Timing::Continuous),
            (Kind::ExprStmt, Kind::BinaryExpr) => (parent, timing(parent)?),
            _ => return None,
        };
        let (left, right) = (node.children().next()?, node.children().next_back()?);
        operator.ends_with('=').then_some(Site { whole, left, right, operator, timing })
    })
}

/// The variables that the left side of an assignment writes.
pub(super) fn targets(left: Node<'_>) -> Vec<&str> {
    match left.kind() {
        Kind::Name | Kind::NameExpr => vec![super::source::plain(left.keyword())],
        Kind::ConcatExpr => left.children().flat_map(targets).collect(),
        _ => left.children().take(1).flat_map(targets).collect(),
    }
}

/// Some tokens as their file has them. A macro is quoted to the end of the line in which it is used.
fn quote(source: &Source, tokens: Range<usize>) -> Quote {
    let [first, last] =
        [tokens.start, tokens.end.max(tokens.start + 1) - 1].map(|at| &source.tree.tokens[at]);
    let rest = source.tree.sources[first.origin.file as usize]
        .get(first.origin.offset as usize..)
        .unwrap_or_default();
    let length = last
        .origin
        .offset
        .checked_sub(first.origin.offset)
        .filter(|_| last.origin.file == first.origin.file);
    let (most, tail) = rest.split_at_checked(length.unwrap_or(0) as usize).unwrap_or(("", rest));
    let end =
        if last.from_macro { tail.lines().next() } else { tail.get(..last.text.trim_end().len()) };
    let whole = [most, end.unwrap_or_default()].concat();
    let code = whole.lines().map(|line| line.split_once("//").map_or(line, |own| own.0));
    let mut text = text::legible(&Vec::from_iter(code.flat_map(str::split_whitespace)).join(" "));
    if let Some((cut, _)) = text.char_indices().nth(LONGEST_QUOTE) {
        text.replace_range(cut.., " ...");
    }
    let place = source.place(tokens.start);
    Quote { file: place.file, line: place.line, text: text.replace(char::is_control, " ") }
}

fn spelt(node: Node) -> String {
    node.tokens().map(|at| node.source.word(at)).collect()
}

fn expression(node: Node, depth: usize) -> Expression {
    let apply = |operator: &str, operands: &mut dyn Iterator<Item = Node>| {
        Expression::Apply(
            operator.to_owned(),
            operands.map(|own| expression(own, depth + 1)).collect(),
        )
    };
    let node = node.unbracketed();
    match node.kind() {
        _ if depth > DEEPEST => Expression::Unknown,
        Kind::Literal => Expression::literal(&spelt(node)),
        Kind::NameExpr | Kind::MemberExpr => Expression::Name(spelt(node).replace('\\', "")),
        Kind::ScopedExpr => Expression::Name(node.words().last().unwrap_or_default().to_owned()),
        Kind::BinaryExpr | Kind::PrefixExpr | Kind::CondExpr => {
            apply(node.keyword(), &mut node.children())
        }
        Kind::SelectExpr => {
            apply(node.words().find(|own| own.ends_with(':')).unwrap_or("[]"), &mut node.children())
        }
        Kind::ConcatExpr if node.words().count() == node.children().count() + 1 => {
            apply("{}", &mut node.children())
        }
        Kind::ConcatExpr if node.children().count() == 2 && node.words().count() == 2 => {
            apply("{{}}", &mut node.children())
        }
        Kind::Arg => {
            node.children().next().map_or(Expression::Unknown, |own| expression(own, depth))
        }
        Kind::CallExpr if is_past(node) => {
            apply("$past", &mut node.all(Kind::ArgList).flat_map(Node::children))
        }
        _ => Expression::Unknown,
    }
}

fn is_past(call: Node) -> bool {
    call.children().next().and_then(Node::identifier) == Some("$past")
}

/// The parameters and members of enums that are declared within a node.
fn constants(scope: Node) -> BTreeMap<String, Expression> {
    let (mut found, mut before) = (BTreeMap::new(), None::<Node>);
    for declarator in scope.descendants().filter(|own| own.kind() == Kind::Declarator) {
        let (Some(name), Some(parent)) = (declarator.name(), declarator.parent()) else { continue };
        let given = declarator
            .children()
            .next_back()
            .filter(|_| declarator.has("="))
            .map(|own| expression(own, 0));
        let is_parameter = || {
            parent
                .ancestors()
                .take(2)
                .any(|own| matches!(own.kind(), Kind::ParamDecl | Kind::ParamList))
        };
        let value = match before.filter(|own| own.parent() == Some(parent)).and_then(Node::name) {
            _ if !parent.has("enum") => given.filter(|_| is_parameter()),
            Some(earlier) => given.or(Some(Expression::Apply(
                "+".into(),
                vec![Expression::Name(earlier.into()), Expression::literal("1'b1")],
            ))),
            None => given.or(Some(Expression::literal("0"))),
        };
        found.extend(value.map(|own| (name.to_owned(), own)));
        before = Some(declarator);
    }
    found
}

/// The guards of a module, and the innermost of each statement that has one of its own.
#[derive(Default)]
struct Guards {
    all: Vec<Guard>,
    of: FxHashMap<NodeId, usize>,
}

impl Guards {
    fn around(&self, node: Node) -> Option<usize> {
        node.ancestors().find_map(|own| self.of.get(&own.id).copied())
    }

    /// Adds both outcomes of a test, and returns the position of the one in which it fails.
    fn branch(
        &mut self,
        outer: Option<usize>,
        (test, quote): (Expression, Quote),
        then: Node,
    ) -> usize {
        self.of.insert(then.id, self.all.len());
        self.all.extend([true, false].map(|holds| Guard {
            outer,
            test: test.clone(),
            holds,
            quote: quote.clone(),
        }));
        self.all.len() - 1
    }

    fn add_if(&mut self, node: Node) -> Option<()> {
        let mut parts =
            node.children().filter(|own| !matches!(own.kind(), Kind::Attribute | Kind::StmtLabel));
        let (test, then) = (parts.next()?, parts.next()?);
        let written = quote(node.source, node.tokens().start..test.tokens().end + 1);
        let otherwise = self.branch(self.around(node), (expression(test, 0), written), then);
        self.of.insert(parts.next()?.id, otherwise).map(drop)
    }

    fn add_case(&mut self, node: Node) -> Option<()> {
        let is_plain = |own: &Part| !matches!(own, Part::Node(own) if matches!(own.kind(), Kind::Attribute | Kind::StmtLabel));
        let mut parts =
            node.parts().filter(is_plain).skip_while(|own| matches!(own, Part::Token(..)));
        let Part::Node(subject) = parts.next()? else { return None };
        let (mut outer, mut labels, mut default, mut is_body) =
            (self.around(node), Vec::<Node>::new(), None, false);
        for part in parts {
            match part {
                Part::Token(_, word) => is_body |= matches!(word, ":" | "default"),
                Part::Node(label) if !std::mem::take(&mut is_body) => labels.push(label),
                Part::Node(body) if labels.is_empty() => default = Some(body.id),
                Part::Node(body) => {
                    let written = quote(node.source, labels[0].tokens().start..body.tokens().start);
                    let matches = |label| {
                        Expression::Apply(
                            "==?".into(),
                            vec![expression(subject, 2), expression(label, 2)],
                        )
                    };
                    let test =
                        Expression::Apply("||".into(), labels.drain(..).map(matches).collect());
                    outer = Some(self.branch(outer, (test, written), body));
                }
            }
        }
        self.of.insert(default?, outer?).map(drop)
    }
}

/// The largest parts of a statement that are signals, with those of the properties that it names.
fn reads(node: Node, templates: &mut Vec<Node>, found: &mut Vec<(String, Expression)>) {
    let is_signal = match node.kind() {
        Kind::TimingControl | Kind::ElseClause => return,
        Kind::CallExpr => is_past(node),
        kind => matches!(kind, Kind::NameExpr | Kind::MemberExpr | Kind::SelectExpr),
    };
    if let Some(at) =
        templates.iter().position(|own| own.name().is_some() && own.name() == node.identifier())
    {
        reads(templates.swap_remove(at), templates, found);
    } else if !is_signal {
        node.children().for_each(|own| reads(own, templates, found));
    } else if let text = text::legible(&spelt(node))
        && found.iter().all(|own| own.0 != text)
    {
        found.push((text, expression(node, 0)));
    }
}

fn check(node: Node, templates: &[Node]) -> Check {
    let (mut found, last) = (Vec::new(), node.source.place(node.tokens().end - 1));
    reads(node, &mut templates.to_vec(), &mut found);
    let is_delayed =
        node.kind() == Kind::AssertStmt && timing(node).is_some_and(Timing::is_clocked);
    Check {
        quote: quote(node.source, node.tokens()),
        end: (last.line, last.column),
        reads: found,
        is_delayed,
    }
}

fn assignment(site: Site, guards: &Guards) -> Assignment {
    let is_wiring = |own: Node| {
        matches!(
            own.kind(),
            Kind::NameExpr
                | Kind::MemberExpr
                | Kind::SelectExpr
                | Kind::ConcatExpr
                | Kind::Literal
                | Kind::ParenExpr
        )
    };
    Assignment {
        quote: quote(site.whole.source, site.whole.tokens()),
        targets: targets(site.left).into_iter().map(str::to_owned).collect(),
        reads: site.right.descendants().filter_map(Node::identifier).map(str::to_owned).collect(),
        guard: guards.around(site.whole),
        timing: site.timing,
        is_wiring: site.timing == Timing::Continuous && site.right.descendants().all(is_wiring),
    }
}

fn module(node: Node) -> Module {
    let (mut guards, mut lines) = (Guards::default(), BTreeMap::new());
    for own in node.descendants() {
        match own.kind() {
            Kind::IfStmt | Kind::IfGenerate => guards.add_if(own),
            Kind::CaseStmt | Kind::CaseGenerate => guards.add_case(own),
            _ => None,
        };
    }
    let file_of = |at: &usize| node.source.tree.tokens[*at].origin.file;
    for run in Vec::from_iter(node.tokens()).chunk_by(|a, b| file_of(a) == file_of(b)) {
        let [first, last] = [run[0], run[run.len() - 1]].map(|at| node.source.place(at));
        let known = lines.entry(first.file).or_insert(first.line..=last.line);
        *known = *known.start()..=last.line;
    }
    let of_kinds =
        |kinds: [Kind; 2]| node.descendants().filter(move |own| kinds.contains(&own.kind()));
    let templates = Vec::from_iter(of_kinds([Kind::PropertyDecl, Kind::SequenceDecl]));
    Module {
        lines,
        constants: constants(node),
        assignments: sites(node).map(|site| assignment(site, &guards)).collect(),
        checks: of_kinds([Kind::AssertStmt, Kind::ConcurrentAssert])
            .map(|own| check(own, &templates))
            .collect(),
        guards: guards.all,
    }
}

pub(super) fn outline(source: &Source) -> Outline {
    let is_global =
        |own: &Node| matches!(own.kind(), Kind::PackageDecl | Kind::ParamDecl | Kind::TypedefDecl);
    let constants = source.root().children().filter(is_global).flat_map(constants).collect();
    Outline { modules: modules(source).map(module).collect(), constants }
}
