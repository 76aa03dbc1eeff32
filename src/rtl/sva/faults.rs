//! The sources again, with a fault on each line that assigns something.
//!
//! While the free wire of a line is high, its assignments give any value. While it is low they do what
//! they did. No line moves.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, PathBuf};

use serde::{Deserialize, Serialize};

use super::outline::{Site, edges, modules, sites, targets};
use super::source::{Kind, Node, Source};
use crate::rtl::model::FAULT;
use crate::rtl::outline::Timing;

const ANY: &str = "proveprop_any_";
/// Of a wider target, the other bits get no free value.
const WIDEST: usize = 1024;

#[derive(Default, Serialize, Deserialize)]
pub struct Faults {
    /// By file and line.
    pub lines: Vec<(String, usize)>,
    /// For each of those, what it assigns as a whole. For anything else there is an empty name.
    pub targets: Vec<Vec<String>>,
    /// The new text of each file that has some of them.
    pub files: BTreeMap<PathBuf, Vec<u8>>,
}

struct Editor<'a> {
    source: &'a Source,
    lines: Vec<(String, usize)>,
    targets: Vec<Vec<String>>,
    /// By file and offset, what is inserted there.
    insertions: BTreeMap<PathBuf, BTreeMap<usize, String>>,
    /// The files and offsets of the assignments so far, since a file may be read twice.
    done: BTreeSet<(PathBuf, usize)>,
}

impl Editor<'_> {
    /// Where a token begins, unless a macro made it or its file is outside the job's folder.
    fn start(&self, token: usize) -> Option<(PathBuf, usize)> {
        let token = self.source.tree.tokens.get(token).filter(|own| !own.from_macro)?;
        let path = &self.source.tree.files[token.origin.file as usize];
        let is_inside =
            path.components().all(|own| matches!(own, Component::Normal(_) | Component::CurDir));
        Some((
            path.components().filter(|own| *own != Component::CurDir).collect(),
            token.origin.offset as usize,
        ))
        .filter(|_| is_inside && path.is_file())
    }

    fn end(&self, token: usize) -> Option<(PathBuf, usize)> {
        self.start(token).map(|(path, offset)| (path, offset + self.source.word(token).len()))
    }

    fn insert(&mut self, (path, offset): (PathBuf, usize), text: &str) {
        *self.insertions.entry(path).or_default().entry(offset).or_default() += text;
    }

    /// Says which line it is on, if it could be changed.
    fn add(&mut self, site: Site, within_line: usize) -> Option<usize> {
        let place = site.left.place();
        let (own, tokens) = ((place.file, place.line), site.whole.tokens());
        let line = self.lines.iter().rposition(|known| *known == own).unwrap_or(self.lines.len());
        let left = Vec::from_iter(site.left.tokens().map(|at| self.source.word(at))).join(" ");
        let (fault, any) = (format!("{FAULT}{line}"), format!("{ANY}{within_line}"));
        // Yosys takes no condition within the branch of an asynchronous reset.
        let is_statement = site.timing != Timing::Continuous
            && (site.timing != Timing::WithReset
                || site.whole.ancestors().any(|own| own.kind() == Kind::ElseClause));
        let (before, after) = match is_statement {
            // A signed arm of the target's width changes neither the sign nor the width of the other.
            false => {
                let right = site.right.tokens();
                let is_pattern =
                    site.right.descendants().any(|own| own.kind() == Kind::AssignPattern);
                let choice = format!(" {fault} ? $signed({any}[$bits({{{left} }})-1:0]) : (");
                (
                    (self.end(right.start - 1).filter(|_| !is_pattern)?, choice),
                    (self.start(right.end)?, ") ".to_owned()),
                )
            }
            true => {
                let operator = if site.operator == "<=" { "<=" } else { "=" };
                let overwrite = format!(" if ({fault}) {left} {operator} {any}; else; end ");
                (
                    (self.start(tokens.start)?, " begin ".to_owned()),
                    (self.end(tokens.end - 1)?, overwrite),
                )
            }
        };
        if self.done.insert(before.0.clone()) {
            self.insert(before.0, &before.1);
            self.insert(after.0, &after.1);
        }
        self.lines.extend((line == self.lines.len()).then_some(own));
        self.targets.resize(self.lines.len(), Vec::new());
        self.targets[line].push(if site.left.tokens().len() == 1 { left } else { String::new() });
        Some(line)
    }

    fn add_module(&mut self, module: Node) -> Option<()> {
        let semicolon = (module.child(Kind::Header)?.tokens().end - 1..module.tokens().end)
            .find(|&at| self.source.word(at) == ";")?;
        let top = self.end(semicolon)?;
        // A free clock is no change that a step could show, and an index must stay a constant.
        let processes = module.descendants().filter(|own| own.kind() == Kind::ProceduralBlock);
        let mut spared = Vec::from_iter(
            processes.flat_map(edges).flat_map(Node::descendants).filter_map(Node::identifier),
        );
        let is_integer = |own: &Node| {
            own.kind() == Kind::DataDecl
                && own.tokens().take(2).any(|at| matches!(self.source.word(at), "integer" | "int"))
        };
        spared.extend(
            module
                .descendants()
                .filter(is_integer)
                .flat_map(|own| own.all(Kind::Declarator))
                .filter_map(Node::name),
        );
        let mut counts = BTreeMap::<usize, usize>::new();
        let mut last = None;
        for site in
            sites(module).filter(|site| !targets(site.left).iter().any(|own| spared.contains(own)))
        {
            let earlier = last
                .filter(|&line: &usize| self.lines[line].1 == site.left.place().line)
                .map_or(0, |line| counts[&line]);
            if let Some(line) = self.add(site, earlier) {
                (last, *counts.entry(line).or_default()) = (Some(line), earlier + 1);
            }
        }
        let faults = counts.keys().map(|line| format!(" (* anyseq, keep *) reg {FAULT}{line};"));
        let values = (0..*counts.values().max()?)
            .map(|at| format!(" (* anyseq *) reg [{}:0] {ANY}{at};", WIDEST - 1));
        let declarations = String::from_iter(faults.chain(values));
        if self.done.insert(top.clone()) {
            self.insertions
                .entry(top.0)
                .or_default()
                .entry(top.1)
                .or_default()
                .insert_str(0, &declarations);
        }
        Some(())
    }
}

pub(super) fn faults(source: &Source) -> Faults {
    let mut editor = Editor {
        source,
        lines: Vec::new(),
        targets: Vec::new(),
        insertions: BTreeMap::new(),
        done: BTreeSet::new(),
    };
    modules(source).for_each(|module| _ = editor.add_module(module));
    let rewritten = |(path, insertions): (PathBuf, BTreeMap<usize, String>)| {
        let at = source
            .tree
            .files
            .iter()
            .position(|own| own.strip_prefix(".").unwrap_or(own) == path)?;
        let mut text = source.tree.sources[at].to_string();
        insertions.iter().rev().for_each(|(&offset, more)| text.insert_str(offset, more));
        Some((path, crate::rtl::text::to_bytes(&super::preprocess::without_marks(&text))))
    };
    Faults {
        files: editor.insertions.into_iter().filter_map(rewritten).collect(),
        lines: editor.lines,
        targets: editor.targets,
    }
}
