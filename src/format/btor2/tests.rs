//! The reader against the format's reference parser, and the operators against SMT-LIB's edge
//! cases.

use std::collections::BTreeMap;
use std::process::Command;

use fastrand::Rng;
use num_bigint::{BigInt, BigUint};

use super::samples::{ONE_BIT, SAME_WIDTH, Text, array_model, pick};
use crate::word::{Binary, Graph, NodeId, Op, Sort, Unary, semantics};

/// A model with every operator and every form of constant, under random widths and symbols.
fn operator_model(seed: u64) -> Text {
    let (rng, mut text) = (&mut Rng::with_seed(seed), Text::default());
    let width = rng.usize(2..=100);
    let (sort, small) = (text.sort(width), rng.u128(..1 << (width - 1)));
    let mut words = vec![
        text.line(format!("input {sort} in[{seed}] ; a comment")),
        text.line(format!("const {sort} {small:0width$b}")),
        text.line(format!("constd {sort} -{small} $minus")),
        text.line(format!("consth {sort} {small:x}")),
    ];
    words.extend(["zero", "one", "ones", "state"].map(|keyword| text.op(keyword, width, &[])));
    let mut operands = |words: &[i64]| [(); 2].map(|()| pick(rng, words) * pick(rng, &[1, -1]));
    for keyword in SAME_WIDTH {
        words.push(text.observe(keyword, width, &operands(&words)));
    }
    for keyword in ["not", "inc", "dec", "neg"] {
        text.op(keyword, width, &operands(&words)[..1]);
    }
    text.op("concat", 2 * width, &operands(&words));
    text.op("sext", width + 3, &[words[0], 3]);
    // The reference parser does not know `udivo`.
    for keyword in ONE_BIT.into_iter().filter(|&keyword| keyword != "udivo") {
        let flag = text.op(keyword, 1, &operands(&words));
        text.line(format!("bad -{flag} {keyword}"));
    }
    text
}

/// A line as `catbtor` prints it from what the reference parser has read.
struct Line<'a> {
    id: i64,
    keyword: &'a str,
    /// The sort, the operands and the indices, where the line has them.
    numbers: Vec<i64>,
    /// The kind of a sort, or the digits of a constant.
    text: Option<&'a str>,
    symbol: Option<&'a str>,
}

impl<'a> Line<'a> {
    fn new(printed: &'a str) -> Self {
        let mut words = Vec::from_iter(printed.split(' '));
        let (id, keyword) = (words.remove(0).parse().unwrap(), words.remove(0));
        let text = match keyword {
            "sort" => Some(words.remove(0)),
            "const" | "constd" | "consth" => Some(words.remove(1)),
            _ => None,
        };
        let numbers = Vec::from_iter(words.iter().map_while(|word| word.parse().ok()));
        Self { id, keyword, text, symbol: words.get(numbers.len()).copied(), numbers }
    }
}

/// Our model, and what each id of the reference parser has become in it.
struct Comparison {
    model: Graph,
    sorts: BTreeMap<i64, Sort>,
    nodes: BTreeMap<i64, NodeId>,
}

impl Comparison {
    /// Equal lines are one node, so an output for each line tells which it has become.
    fn new(mut text: Text, lines: &[Line]) -> Self {
        let others = ["sort", "init", "next", "constraint", "bad"];
        let ids = lines.iter().filter(|line| !others.contains(&line.keyword)).map(|line| line.id);
        ids.clone().for_each(|id| _ = text.line(format!("output {id}")));
        let model = text.model();
        let nodes = ids.zip(model.outputs.iter().map(|output| output.node)).collect();
        Self { model, sorts: BTreeMap::new(), nodes }
    }

    fn assert_operands(&self, ours: impl IntoIterator<Item = NodeId>, theirs: &[i64]) {
        let ours = Vec::from_iter(ours);
        assert_eq!(ours.len(), theirs.len());
        for (ours, theirs) in ours.into_iter().zip(theirs) {
            match self.nodes[&theirs.abs()] {
                node if *theirs > 0 => assert_eq!(ours, node),
                node => assert_eq!(self.model[ours].op, Op::Unary(Unary::Not, node)),
            }
        }
    }

    fn assert_line(&mut self, line: &Line, bads: &mut usize) {
        let Line { keyword, symbol, ref numbers, .. } = *line;
        match keyword {
            "sort" => {
                let width = |place: usize| self.sorts[&numbers[place]].width();
                let sort = match line.text.unwrap() {
                    "bitvec" => Sort::Bits(numbers[0] as usize),
                    _ => Sort::Array { index: width(0), element: width(1) },
                };
                self.sorts.insert(line.id, sort);
            }
            "init" | "next" => {
                let state = self.model.state(self.nodes[&numbers[1]]).unwrap();
                let value = if keyword == "init" { state.init } else { state.next };
                self.assert_operands(value, &numbers[2..]);
            }
            "constraint" => self.assert_operands([self.model.constraints[0].node], numbers),
            "bad" => {
                self.assert_operands([self.model.bads[*bads].node], numbers);
                assert_eq!(self.model.bads[*bads].symbol.as_deref(), symbol);
                *bads += 1;
            }
            _ => self.assert_node(line),
        }
    }

    fn assert_node(&self, line: &Line) {
        let Line { keyword, symbol, ref numbers, .. } = *line;
        let node = &self.model[self.nodes[&line.id]];
        assert_eq!((node.sort, node.symbol.as_deref()), (self.sorts[&numbers[0]], symbol));
        let (name, op) = match &node.op {
            Op::Constant(value) => {
                let digits = || line.text.unwrap().as_bytes();
                let expected = match keyword {
                    "const" => BigInt::parse_bytes(digits(), 2).unwrap(),
                    "constd" => BigInt::parse_bytes(digits(), 10).unwrap(),
                    "consth" => BigInt::parse_bytes(digits(), 16).unwrap(),
                    _ => BigInt::from(i8::from(keyword == "one") - i8::from(keyword == "ones")),
                };
                let mask = BigInt::from(semantics::ones(node.sort.width()));
                return assert_eq!(BigInt::from(value.clone()), expected & mask);
            }
            Op::Unary(Unary::Not, inner) if keyword == "neq" => {
                ("neq".into(), &self.model[*inner].op)
            }
            Op::SameArrays(..) => ("eq".into(), &node.op),
            Op::Unary(operator, _) => (format!("{operator:?}"), &node.op),
            Op::Binary(operator, ..) => (format!("{operator:?}"), &node.op),
            op => (format!("{op:?}").split('(').take(1).collect(), op),
        };
        assert_eq!(name.to_lowercase(), keyword);
        let indices = match keyword {
            "slice" => 2,
            "sext" | "uext" => 1,
            _ => 0,
        };
        self.assert_operands(op.operands(), &numbers[1..numbers.len() - indices]);
    }
}

#[test]
#[ignore = "needs catbtor on PATH, which scripts/test sets up"]
fn btor2tools_reads_the_same_model() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut compared = 0;
    for text in (0..200).flat_map(|seed| [operator_model(seed), array_model(seed, 32)]) {
        // It aborts the process on a negated `init`.
        if text.text.lines().any(|line| line.contains("init") && line.contains('-')) {
            continue;
        }
        std::fs::write(&file, &text.text).unwrap();
        let output = Command::new("catbtor").arg(file.path()).output().expect("catbtor on PATH");
        let [printed, error] = [output.stdout, output.stderr].map(String::from_utf8);
        let (printed, error) = (printed.unwrap(), error.unwrap());
        // It allows less in an `init` than we do.
        if ["init", "constant as second"].iter().any(|cause| error.contains(cause)) {
            continue;
        }
        assert!(output.status.success(), "{error} in\n{}", text.text);
        assert_eq!(printed.lines().count(), text.text.lines().count());
        let lines = Vec::from_iter(printed.lines().map(Line::new));
        let (mut comparison, mut bads) = (Comparison::new(text, &lines), 0);
        lines.iter().for_each(|line| comparison.assert_line(line, &mut bads));
        assert_eq!(bads, comparison.model.bads.len());
        compared += 1;
    }
    assert!(compared > 220, "{compared}");
}

#[test]
fn operators_at_their_edges() {
    for (keyword, a, b, expected) in [
        ("udiv", 5, 0, -1),
        ("urem", 5, 0, 5),
        ("sdiv", 5, 0, -1),
        ("sdiv", -5, 0, 1),
        ("sdiv", -7, 2, -3),
        ("sdiv", -16, -1, -16),
        ("srem", -7, 2, -1),
        ("srem", -7, 0, -7),
        ("smod", -7, 2, 1),
        ("smod", 7, -2, -1),
        ("smod", -6, 2, 0),
        ("sll", 1, 5, 0),
        ("sra", -16, -1, -1),
        ("rol", 1, 7, 4),
        ("ror", 1, 6, 16),
        ("sdivo", -16, -1, 1),
        ("smulo", -16, -1, 1),
        ("smulo", -4, 4, 0),
        ("umulo", 4, 8, 1),
        ("ssubo", 0, -16, 1),
        ("usubo", 0, 1, 1),
    ] {
        let [a, b, expected] = [a, b, expected].map(|value: i8| BigUint::from(value as u8 & 31));
        let result = semantics::binary(Binary::from_keyword(keyword).unwrap(), &a, &b, 5);
        assert_eq!(result, expected, "{keyword} of {a} and {b} in five bits");
    }
}
