//! Writes a design as ASCII AIGER or as BTOR2.

use std::collections::BTreeMap;

use crate::design::{Design, Dialect, Kind, Sort, Wire};

const HUGE_ADDRESS_BITS: u32 = 32;

impl Design {
    pub fn extension(&self) -> &'static str {
        if self.dialect == Dialect::Aiger { "aag" } else { "btor2" }
    }

    pub fn text(&self) -> String {
        if self.dialect == Dialect::Aiger { aiger(self) } else { btor2(self) }
    }
}

fn aiger(design: &Design) -> String {
    let count = |wanted: fn(&Kind) -> bool| design.nodes.iter().filter(|n| wanted(&n.kind)).count();
    let input_count = count(|kind| *kind == Kind::Input);
    let latch_count = count(|kind| matches!(kind, Kind::State { .. }));
    let (mut inputs, mut latches) = (1.., input_count + 1..);
    let (mut literals, mut gates) = (Vec::new(), Vec::new());
    let literal = |literals: &[usize], wire: &Wire| literals[wire.node] ^ usize::from(wire.negated);
    let mut and = |a: usize, b: usize| {
        let gate = 2 * (input_count + latch_count + gates.len() + 1);
        gates.push(format!("{gate} {a} {b}"));
        gate
    };
    for node in &design.nodes {
        literals.push(match &node.kind {
            Kind::Constant(value) => *value as usize,
            Kind::Input => 2 * inputs.next().unwrap(),
            Kind::State { .. } => 2 * latches.next().unwrap(),
            Kind::Gate(name, operands) => {
                let of = |place: usize| literal(&literals, &operands[place]);
                let [condition, then, otherwise] = match *name {
                    "and" => [of(0), of(1), 0],
                    "or" => [of(0), 1, of(1)],
                    "xor" => [of(0), of(1) ^ 1, of(1)],
                    _ => [of(0), of(1), of(2)],
                };
                if otherwise == 0 {
                    and(condition, then)
                } else {
                    let (left, right) = (and(condition, then), and(condition ^ 1, otherwise));
                    and(left ^ 1, right ^ 1) ^ 1
                }
            }
        });
    }
    let (gate_count, bads, constraints) = (gates.len(), &design.bads, &design.constraints);
    let variables = input_count + latch_count + gate_count;
    let header = format!("aag {variables} {input_count} {latch_count} 0 {gate_count}");
    let Design { justice, fairness, .. } = design;
    let counts = [bads.len(), constraints.len(), justice.len(), fairness.len()];
    let mut lines = vec![format!("{header} {}", counts.map(|count| count.to_string()).join(" "))];
    lines.extend((1..=input_count).map(|variable| (2 * variable).to_string()));
    for (node, &own) in design.nodes.iter().zip(&literals) {
        if let Kind::State { init, next } = &node.kind {
            let [next, init] =
                [next, init].map(|wire| wire.map_or(own, |w| literal(&literals, &w)));
            lines.push(format!("{own} {next} {init}"));
        }
    }
    lines.extend(bads.iter().chain(constraints).map(|wire| literal(&literals, wire).to_string()));
    lines.extend(justice.iter().map(|signals| signals.len().to_string()));
    let signals = justice.iter().flatten().chain(fairness);
    lines.extend(signals.map(|wire| literal(&literals, wire).to_string()));
    lines.extend(gates);
    lines.join("\n") + "\n"
}

#[derive(Default)]
struct Btor2 {
    lines: Vec<String>,
    sorts: BTreeMap<Sort, usize>,
    ids: Vec<usize>,
    has_huge_memories: bool,
}

impl Btor2 {
    fn line(&mut self, text: String) -> usize {
        self.lines.push(format!("{} {text}\n", self.lines.len() + 1));
        self.lines.len()
    }

    fn sort(&mut self, sort: Sort) -> usize {
        if !self.sorts.contains_key(&sort) {
            let text = if sort.is_array() {
                let index = if self.has_huge_memories { HUGE_ADDRESS_BITS } else { sort.index };
                let [index, element] = [index, sort.width].map(|bits| self.sort(Sort::word(bits)));
                format!("sort array {index} {element}")
            } else {
                format!("sort bitvec {}", sort.width)
            };
            let id = self.line(text);
            self.sorts.insert(sort, id);
        }
        self.sorts[&sort]
    }

    fn id(&self, wire: Wire) -> String {
        format!("{}{}", if wire.negated { "-" } else { "" }, self.ids[wire.node])
    }

    fn arguments(&mut self, design: &Design, name: &str, sort: Sort, operands: &[Wire]) -> String {
        let mut words: Vec<String> = operands.iter().map(|&wire| self.id(wire)).collect();
        let first = design.sort(operands[0]);
        match name {
            "uext" | "sext" => words.push((sort.width - first.width).to_string()),
            "slice" => words.push(format!("{} 0", sort.width - 1)),
            "read" | "write" if self.has_huge_memories => {
                let (wide, more) = (Sort::word(HUGE_ADDRESS_BITS), HUGE_ADDRESS_BITS - first.index);
                let wide = self.sort(wide);
                words[1] = self.line(format!("uext {wide} {} {more}", words[1])).to_string();
            }
            _ => {}
        }
        words.join(" ")
    }
}

fn btor2(design: &Design) -> String {
    let has_huge_memories = design.dialect == Dialect::HugeMemories;
    let mut file = Btor2 { has_huge_memories, ..Btor2::default() };
    for node in &design.nodes {
        let sort = file.sort(node.sort);
        let text = match &node.kind {
            Kind::Constant(value) => format!("constd {sort} {value}"),
            Kind::Input => format!("input {sort}"),
            Kind::State { .. } => format!("state {sort}"),
            Kind::Gate(name, operands) => {
                format!("{name} {sort} {}", file.arguments(design, name, node.sort, operands))
            }
        };
        let id = file.line(text);
        file.ids.push(id);
    }
    for (place, node) in design.nodes.iter().enumerate() {
        let Kind::State { init, next } = node.kind else { continue };
        for (keyword, wire) in [("init", init), ("next", next)] {
            if let Some(wire) = wire {
                let sort = file.sort(node.sort);
                file.line(format!("{keyword} {sort} {} {}", file.ids[place], file.id(wire)));
            }
        }
    }
    for signals in &design.justice {
        let ids: Vec<String> = signals.iter().map(|&wire| file.id(wire)).collect();
        file.line(format!("justice {} {}", ids.len(), ids.join(" ")));
    }
    let Design { constraints, bads, fairness, .. } = design;
    for (keyword, wires) in [("constraint", constraints), ("bad", bads), ("fair", fairness)] {
        for &wire in wires {
            file.line(format!("{keyword} {}", file.id(wire)));
        }
    }
    file.lines.concat()
}
