//! Writes logic as RTLIL, with constants folded and equal cells shared.

use std::fmt::Write;
use std::rc::Rc;

use rustc_hash::FxHashMap;

/// How the names of our wires and cells begin. Yosys shows no name with a `$` first in a waveform.
pub(in crate::rtl) const STEM: &str = "$proveprop$";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Bit {
    Constant(bool),
    /// As RTLIL spells it.
    Net(Rc<str>),
}

pub(super) const ZERO: Bit = Bit::Constant(false);
pub(super) const ONE: Bit = Bit::Constant(true);

/// From the least significant bit.
pub(super) type Word = Vec<Bit>;

/// A clock's net, and whether its rising edge counts. With none, a register takes a value in every step.
pub(super) type Pin = Option<(Bit, bool)>;

#[derive(Clone)]
pub(super) struct Register {
    pub(super) now: Word,
    /// It is still to be driven.
    pub(super) next: Word,
}

/// What is added to one module.
#[derive(Default)]
pub(super) struct Gates {
    pub(super) text: String,
    /// The `src` of what is written now.
    pub(super) span: String,
    names: usize,
    known: FxHashMap<(&'static str, Vec<Word>), Word>,
    negations: FxHashMap<Bit, Bit>,
}

pub(super) fn spell(word: &[Bit]) -> String {
    let bit = |bit: &Bit| match bit {
        &Bit::Constant(value) => format!("1'{} ", u8::from(value)),
        Bit::Net(name) => format!("{name} "),
    };
    format!("{{ {}}}", String::from_iter(word.iter().rev().map(bit)))
}

pub(super) fn quoted(text: &str) -> String {
    let escaped = |own: char| {
        if own.is_ascii_control() || "\"\\".contains(own) {
            format!("\\{:03o}", own as u8)
        } else {
            own.into()
        }
    };
    format!("\"{}\"", String::from_iter(text.chars().map(escaped)))
}

pub(super) fn number(value: usize, width: usize) -> Word {
    (0..width)
        .map(|bit| Bit::Constant(value.checked_shr(bit as u32).is_some_and(|rest| rest & 1 == 1)))
        .collect()
}

impl Gates {
    pub(super) fn new_name(&mut self) -> String {
        self.names += 1;
        format!("{STEM}{}", self.names)
    }

    /// It belongs to the next wire or cell.
    pub(super) fn attribute(&mut self, name: &str, value: &str) {
        let _ = writeln!(self.text, "  attribute \\{name} {value}");
    }

    pub(super) fn named_wire(&mut self, name: &str, width: usize) -> Word {
        let _ = writeln!(self.text, "  wire width {width} {name}");
        (0..width).map(|bit| Bit::Net(format!("{name} [{bit}]").into())).collect()
    }

    pub(super) fn wire(&mut self, width: usize) -> Word {
        let name = self.new_name();
        self.named_wire(&name, width)
    }

    pub(super) fn connect(&mut self, wire: &[Bit], value: &[Bit]) {
        let _ = writeln!(self.text, "  connect {} {}", spell(wire), spell(value));
    }

    pub(super) fn named_cell(
        &mut self,
        (kind, name): (&str, &str),
        parameters: &[(&str, usize)],
        ports: &[(&str, &[Bit])],
    ) {
        self.attribute("src", &quoted(&self.span));
        let _ = writeln!(self.text, "  cell {kind} {name}");
        self.text.extend(
            parameters.iter().map(|(name, value)| format!("    parameter \\{name} {value}\n")),
        );
        self.text.extend(
            ports.iter().map(|(name, word)| format!("    connect \\{name} {}\n", spell(word))),
        );
        self.text += "  end\n";
    }

    pub(super) fn cell(
        &mut self,
        kind: &str,
        parameters: &[(&str, usize)],
        ports: &[(&str, &[Bit])],
    ) {
        let name = self.new_name();
        self.named_cell((kind, &name), parameters, ports);
    }

    /// An unsigned operator of one operand or two, or a `$mux` of three.
    pub(super) fn operator(
        &mut self,
        kind: &'static str,
        operands: &[&[Bit]],
        width: usize,
    ) -> Word {
        let key = (kind, Vec::from_iter(operands.iter().map(|own| own.to_vec())));
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let result = self.wire(width);
        let parameters = match *operands {
            [a] => vec![("A_SIGNED", 0), ("A_WIDTH", a.len()), ("Y_WIDTH", width)],
            [a, b] => vec![
                ("A_SIGNED", 0),
                ("B_SIGNED", 0),
                ("A_WIDTH", a.len()),
                ("B_WIDTH", b.len()),
                ("Y_WIDTH", width),
            ],
            _ => vec![("WIDTH", width)],
        };
        let ports = Vec::from_iter(
            ["A", "B", "S"].into_iter().zip(operands.iter().copied()).chain([("Y", &result[..])]),
        );
        self.cell(kind, &parameters, &ports);
        self.known.insert(key, result.clone());
        result
    }

    pub(super) fn test(&mut self, kind: &'static str, operands: &[&[Bit]]) -> Bit {
        self.operator(kind, operands, 1).remove(0)
    }

    pub(super) fn not(&mut self, bit: &Bit) -> Bit {
        match (bit, self.negations.get(bit)) {
            (&Bit::Constant(value), _) => Bit::Constant(!value),
            (_, Some(known)) => known.clone(),
            _ => {
                let negation = self.test("$not", &[std::slice::from_ref(bit)]);
                self.negations
                    .extend([(bit.clone(), negation.clone()), (negation.clone(), bit.clone())]);
                negation
            }
        }
    }

    pub(super) fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        self.junction("$reduce_and", true, bits)
    }

    pub(super) fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        self.junction("$reduce_or", false, bits)
    }

    pub(super) fn but_not(&mut self, bit: &Bit, other: &Bit) -> Bit {
        let both = [bit.clone(), self.not(other)];
        self.all(both)
    }

    fn junction(
        &mut self,
        kind: &'static str,
        neutral: bool,
        bits: impl IntoIterator<Item = Bit>,
    ) -> Bit {
        let mut bits =
            Word::from_iter(bits.into_iter().filter(|bit| *bit != Bit::Constant(neutral)));
        bits.sort();
        bits.dedup();
        match &bits[..] {
            [] => Bit::Constant(neutral),
            [only] | [only @ Bit::Constant(_), ..] => only.clone(),
            _ => self.test(kind, &[&bits]),
        }
    }

    pub(super) fn mux(&mut self, select: &Bit, then: &[Bit], otherwise: &[Bit]) -> Word {
        match select {
            _ if then == otherwise => then.to_vec(),
            &Bit::Constant(value) => if value { then } else { otherwise }.to_vec(),
            _ => {
                self.operator("$mux", &[otherwise, then, std::slice::from_ref(select)], then.len())
            }
        }
    }

    /// A bit with no first value starts free.
    pub(super) fn register(&mut self, pin: &Pin, first: &[Option<bool>]) -> Register {
        let digits = String::from_iter(
            first.iter().rev().map(|bit| bit.map_or('x', |bit| if bit { '1' } else { '0' })),
        );
        self.attribute("init", &format!("{}'{digits}", first.len()));
        let (now, next) = (self.wire(first.len()), self.wire(first.len()));
        let (width, data) = (("WIDTH", first.len()), [("D", &next[..]), ("Q", &now[..])]);
        match pin {
            None => self.cell("$ff", &[width], &data),
            Some((clock, rises)) => {
                self.cell(
                    "$dff",
                    &[width, ("CLK_POLARITY", usize::from(*rises))],
                    &[data[0], data[1], ("CLK", std::slice::from_ref(clock))],
                );
            }
        }
        Register { now, next }
    }

    /// One that starts at 0.
    pub(super) fn cleared(&mut self, pin: &Pin, width: usize) -> Register {
        self.register(pin, &vec![Some(false); width])
    }

    /// The value of the step before, with this one in the first.
    pub(super) fn before(&mut self, word: &[Bit], first: bool) -> Word {
        let key = (if first { "before, from 1" } else { "before" }, vec![word.to_vec()]);
        if !self.known.contains_key(&key) {
            let register = self.register(&None, &vec![Some(first); word.len()]);
            self.connect(&register.next, word);
            self.known.insert(key.clone(), register.now);
        }
        self.known[&key].clone()
    }

    /// Whether a signal was true in some step before.
    pub(super) fn since(&mut self, pin: &Pin, signal: impl FnOnce(&mut Self, &Bit) -> Bit) -> Bit {
        let register = self.cleared(pin, 1);
        let now = [signal(self, &register.now[0]), register.now[0].clone()];
        let next = self.any(now);
        self.connect(&register.next, &[next]);
        register.now[0].clone()
    }

    pub(super) fn free(&mut self) -> Bit {
        let wire = self.wire(1);
        self.cell("$anyseq", &[("WIDTH", 1)], &[("Y", &wire)]);
        wire[0].clone()
    }
}
