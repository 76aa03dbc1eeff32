//! Designs that compute one number in two ways, at once, in a pipeline or in steps. In half of them one
//! operator is changed, which mostly makes the claim false, and often only in a corner.

use fastrand::Rng;

use crate::design::{Design, Dialect, Kind, Node, Sort, Wire};

/// Each may take the place of another in its row.
const LIKE: [&[&str]; 4] =
    [&["add", "sub", "or", "xor"], &["uext", "sext"], &["udiv", "urem", "mul"], &["srl", "sra"]];

struct Maker<'a> {
    rng: &'a mut Rng,
    nodes: Vec<Node>,
    /// That of the results.
    sort: Sort,
    extension: &'static str,
}

pub fn design(rng: &mut Rng) -> Design {
    let (sort, extension) = (Sort::word(rng.u32(3..=5)), rng.choice(["uext", "sext"]).unwrap());
    let mut maker = Maker { rng, nodes: Vec::new(), sort, extension };
    let (operands, go) = ([(); 2].map(|()| maker.add(Sort::word(2), Kind::Input)), maker.input());
    let bad = if maker.rng.u32(..3) == 0 {
        maker.in_steps(operands, go)
    } else {
        maker.pipelined(operands, go)
    };
    if maker.rng.bool() {
        maker.change_one();
    }
    let constraints = Vec::from_iter((maker.rng.u32(..4) == 0).then(|| maker.assumption(operands)));
    let (dialect, nodes, (justice, fairness)) = (Dialect::Btor2, maker.nodes, Default::default());
    Design { dialect, nodes, bads: vec![bad], constraints, justice, fairness }
}

impl Maker<'_> {
    fn add(&mut self, sort: Sort, kind: Kind) -> Wire {
        self.nodes.push(Node { sort, kind });
        Wire { node: self.nodes.len() - 1, negated: false }
    }

    fn input(&mut self) -> Wire {
        self.add(Sort::BIT, Kind::Input)
    }

    fn gate(&mut self, name: &'static str, sort: Sort, operands: &[Wire]) -> Wire {
        self.add(sort, Kind::Gate(name, operands.to_vec()))
    }

    fn word(&mut self, name: &'static str, operands: &[Wire]) -> Wire {
        self.gate(name, self.sort, operands)
    }

    fn number(&mut self, value: u64) -> Wire {
        self.add(self.sort, Kind::Constant(value))
    }

    fn register(&mut self, sort: Sort) -> Wire {
        let init = Some(self.add(sort, Kind::Constant(0)));
        self.add(sort, Kind::State { init, next: None })
    }

    fn load(&mut self, register: Wire, enable: Wire, values: [Wire; 2]) {
        let value =
            self.gate("ite", self.nodes[register.node].sort, &[enable, values[0], values[1]]);
        if let Kind::State { next, .. } = &mut self.nodes[register.node].kind {
            *next = Some(value);
        }
    }

    fn held(&mut self, value: Wire, enable: Wire) -> Wire {
        let register = self.register(self.nodes[value.node].sort);
        self.load(register, enable, [value, register]);
        register
    }

    fn differ(&mut self, a: Wire, b: Wire) -> Wire {
        Wire { negated: true, ..self.gate("eq", Sort::BIT, &[a, b]) }
    }

    /// One side of the identity with this number.
    fn side(&mut self, identity: u32, is_left: bool, operands: [Wire; 2]) -> Wire {
        let [x, y] = operands.map(|own| self.word(self.extension, &[own]));
        let [sum, difference, product] = ["add", "sub", "mul"].map(|own| self.word(own, &[x, y]));
        let [xx, yy] = [x, y].map(|own| self.word("mul", &[own, own]));
        match (identity, is_left) {
            (0, true) => self.word("mul", &[sum, difference]),
            (0, false) => self.word("sub", &[xx, yy]),
            (1, true) => self.word("mul", &[x, sum]),
            (1, false) => self.word("add", &[product, xx]),
            (2, true) => {
                let [quotient, rest] = ["udiv", "urem"].map(|own| self.word(own, &[x, y]));
                let most = self.word("mul", &[quotient, y]);
                self.word("add", &[most, rest])
            }
            (2, false) => x,
            (_, true) => {
                let [both, either] = ["and", "or"].map(|own| self.word(own, &[x, y]));
                let (sum, one) = (self.word("add", &[both, either]), self.number(1));
                self.word("srl", &[sum, one])
            }
            (_, false) => {
                let one = self.number(1);
                self.word("srl", &[sum, one])
            }
        }
    }

    fn pipelined(&mut self, operands: [Wire; 2], enable: Wire) -> Wire {
        let identity = self.rng.u32(..4);
        let mut left = self.side(identity, true, operands);
        let mut later = operands;
        if self.rng.u32(..4) != 0 {
            (left, later) = (self.held(left, enable), operands.map(|own| self.held(own, enable)));
        }
        let right = self.side(identity, false, later);
        self.differ(left, right)
    }

    /// Multiplies by repeated addition, and may be started again at any time.
    fn in_steps(&mut self, operands: [Wire; 2], start: Wire) -> Wire {
        let [x, y] = operands.map(|own| self.held(own, start));
        let (count, sum) = (self.register(Sort::word(2)), self.register(self.sort));
        let is_busy = self.differ(count, y);
        let (wide_x, wide_y) = (self.word(self.extension, &[x]), self.word("uext", &[y]));
        let steps = [self.gate("inc", Sort::word(2), &[count]), self.word("add", &[sum, wide_x])];
        for (register, stepped) in [count, sum].into_iter().zip(steps) {
            let sort = self.nodes[register.node].sort;
            let going = self.gate("ite", sort, &[is_busy, stepped, register]);
            let zero = self.add(sort, Kind::Constant(0));
            self.load(register, start, [zero, going]);
        }
        let product = self.word("mul", &[wide_x, wide_y]);
        let is_wrong = self.differ(sum, product);
        self.gate("and", Sort::BIT, &[Wire { negated: false, ..is_busy }, is_wrong])
    }

    fn change_one(&mut self) {
        let mut gates =
            Vec::from_iter(self.nodes.iter_mut().filter_map(|node| match &mut node.kind {
                Kind::Gate(name, _) => Some((*LIKE.iter().find(|row| row.contains(name))?, name)),
                _ => None,
            }));
        let (row, name) = gates.swap_remove(self.rng.usize(..gates.len()));
        *name = self.rng.choice(Vec::from_iter(row.iter().filter(|own| *own != name))).unwrap();
    }

    fn assumption(&mut self, operands: [Wire; 2]) -> Wire {
        let name = self.rng.choice(["eq", "ult", "slte"]).unwrap();
        Wire { negated: self.rng.bool(), ..self.gate(name, Sort::BIT, &operands) }
    }
}
