//! Prints a graph that was built statement by statement.
//!
//! A report names its model by the digest of this text. So the same graph must give the same text in
//! every release, or stored reports could not be resumed.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use crate::format::text::binary;
use crate::word::{Graph, NodeId, Op, Root, Sort, Statement, Unary};

struct Printer<'a> {
    graph: &'a Graph,
    text: String,
    lines: usize,
    sorts: FxHashMap<Sort, usize>,
    /// The id of each node so far.
    ids: Vec<usize>,
}

pub(crate) fn print(graph: &Graph) -> String {
    let (text, sorts, ids) = Default::default();
    let mut printer = Printer { graph, text, lines: 0, sorts, ids };
    let mut nodes = graph.ids();
    for (before, statement) in &graph.statements {
        nodes.by_ref().take(before - printer.ids.len()).for_each(|id| printer.node(id));
        printer.statement(statement);
    }
    nodes.for_each(|id| printer.node(id));
    printer.text
}

impl Printer<'_> {
    fn line(&mut self, definition: fmt::Arguments, symbol: Option<&str>) -> usize {
        self.lines += 1;
        let (space, symbol) = symbol.map_or(("", ""), |symbol| (" ", symbol));
        let _ = writeln!(self.text, "{} {definition}{space}{symbol}", self.lines);
        self.lines
    }

    fn sort(&mut self, sort: Sort) -> usize {
        if let Some(&id) = self.sorts.get(&sort) {
            return id;
        }
        let id = match sort {
            Sort::Bits(width) => self.line(format_args!("sort bitvec {width}"), None),
            Sort::Array { index, element } => {
                let [element, index] = [element, index].map(|width| self.sort(Sort::Bits(width)));
                self.line(format_args!("sort array {index} {element}"), None)
            }
        };
        self.sorts.insert(sort, id);
        id
    }

    fn node(&mut self, id: NodeId) {
        let node = &self.graph[id];
        let (sort, width) = (self.sort(node.sort), node.sort.width());
        let (keyword, last) = match node.op {
            Op::Input(_) => ("input", String::new()),
            Op::State(_) => ("state", String::new()),
            Op::Constant(ref value) => ("const", format!(" {}", binary(value, width))),
            Op::Unary(operator @ (Unary::Uext | Unary::Sext), a) => {
                (operator.keyword(), format!(" {}", width - self.graph.width(a)))
            }
            Op::Unary(operator, _) => (operator.keyword(), String::new()),
            Op::Binary(operator, ..) => (operator.keyword(), String::new()),
            Op::Slice(_, lowest) => ("slice", format!(" {} {lowest}", lowest + width - 1)),
            Op::Ite(..) => ("ite", String::new()),
            Op::Read(..) => ("read", String::new()),
            Op::Write(..) => ("write", String::new()),
            Op::SameArrays(..) => ("eq", String::new()),
        };
        let operands: String = node.op.operands().map(|a| format!(" {}", self.id(a))).collect();
        let definition = format_args!("{keyword} {sort}{operands}{last}");
        let line = self.line(definition, node.symbol.as_deref());
        self.ids.push(line);
    }

    fn id(&self, node: NodeId) -> usize {
        self.ids[node.index()]
    }

    fn statement(&mut self, statement: &Statement) {
        let (keyword, Root { node, symbol }) = match statement {
            &Statement::Init(state, value) => return self.update("init", state, value),
            &Statement::Next(state, value) => return self.update("next", state, value),
            Statement::Bad(root) => ("bad", root),
            Statement::Constraint(root) => ("constraint", root),
            Statement::Output(root) => ("output", root),
            Statement::Justice(root) => ("justice 1", root),
            Statement::Fair(root) => ("fair", root),
        };
        let id = self.id(*node);
        self.line(format_args!("{keyword} {id}"), symbol.as_deref());
    }

    fn update(&mut self, keyword: &str, state: NodeId, value: NodeId) {
        let (sort, state, value) =
            (self.sort(self.graph[state].sort), self.id(state), self.id(value));
        self.line(format_args!("{keyword} {sort} {state} {value}"), None);
    }
}
