//! Writes conditions as SystemVerilog, in the design's own names.
//!
//! Verilog computes an expression at the width of its widest part, and a graph has a width for each
//! node. So a sum is put into braces where it would otherwise grow, and padded where it would be cut.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Range;

use num_bigint::BigUint;

use crate::word::{Binary, Graph, Name, Names, NodeId, Op, Spelling, Unary};

/// Nobody reads a longer expression, or one of more levels.
const LONGEST: usize = 1000;
const DEEPEST: usize = 60;

/// How tightly an expression binds. Operators that people confuse share a rank, and get brackets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Choice,
    Or,
    And,
    Comparison,
    Bitwise,
    Sum,
    Product,
    Prefix,
    Primary,
}

/// Text that has a node's value if it is computed at the node's width.
#[derive(Clone)]
struct Spelt {
    text: String,
    rank: Rank,
    /// The width at which it is computed by itself, which may be less.
    width: usize,
    /// Whether its value depends on the width.
    grows: bool,
}

pub(crate) struct Verilog<'a> {
    graph: &'a Graph,
    names: &'a Names,
    /// What the text so far needs before it.
    pub(crate) declarations: RefCell<BTreeSet<String>>,
}

/// A number as people write it: small and round ones in decimal.
pub(crate) fn literal(value: &BigUint, width: usize) -> String {
    match width {
        1 => format!("1'b{value}"),
        ..=16 => format!("{width}'d{value}"),
        _ if value.bits() < 8 => format!("{width}'d{value}"),
        _ => format!("{width}'h{value:0digits$x}", digits = width.div_ceil(4).min(LONGEST)),
    }
}

impl Spelt {
    fn fixed(text: String, rank: Rank, width: usize) -> Self {
        Self { text, rank, width, grows: false }
    }

    fn within(&self, rank: Rank) -> String {
        if self.rank < rank { format!("({})", self.text) } else { self.text.clone() }
    }

    /// The same with this width of its own.
    fn padded(self, width: usize) -> Self {
        match width - self.width {
            0 => self,
            _ if self.grows => {
                let text = format!("{} + {width}'d0", self.within(Rank::Sum));
                Self { text, rank: Rank::Sum, width, grows: true }
            }
            more => Self::fixed(format!("{{{more}'d0, {}}}", self.text), Rank::Primary, width),
        }
    }

    /// The same, with the value that it has at this width wherever it stands.
    fn sealed(self, width: usize) -> Self {
        if self.grows {
            Self::fixed(format!("{{{}}}", self.padded(width).text), Rank::Primary, width)
        } else {
            self
        }
    }
}

impl<'a> Verilog<'a> {
    pub(crate) fn new(graph: &'a Graph, names: &'a Names) -> Self {
        Self { graph, names, declarations: RefCell::default() }
    }

    /// `None` if it reads something that has no name, or is too long.
    pub(crate) fn expression(&self, id: NodeId) -> Option<String> {
        Some(self.spell(id, DEEPEST)?.text)
    }

    /// A condition as a statement of an `always` block.
    pub(crate) fn assertion(&self, id: NodeId) -> Option<String> {
        Some(match self.graph[id].op {
            Op::Binary(Binary::Implies, guard, fact) if self.names.get(id).is_none() => {
                format!("if ({}) assert ({});", self.expression(guard)?, self.expression(fact)?)
            }
            _ => format!("assert ({});", self.expression(id)?),
        })
    }

    fn spelling(&self, name: &Name) -> Spelling {
        let known = self.graph.spellings.as_ref().and_then(|all| all.get(&name.symbol)).cloned();
        let plain =
            || Spelling { text: name.symbol.replace(char::is_control, "?"), ..Spelling::default() };
        let spelling = known.unwrap_or_else(plain);
        self.declarations.borrow_mut().extend(spelling.declaration.clone());
        spelling
    }

    fn select(&self, name: &Name, bits: Range<usize>) -> Spelt {
        let Spelling { text, offset, ascends, is_signed, has_parts, .. } = self.spelling(name);
        let (low, high) = (name.lowest + bits.start, name.lowest + bits.end - 1);
        let index = |at: usize| offset + if ascends { name.width - 1 - at } else { at } as i64;
        let text = match bits.len() {
            all if all == name.width && is_signed => format!("$unsigned({text})"),
            all if all == name.width => text,
            some if has_parts => format!("{some}'({{{text}}} >> {low})"),
            1 => format!("{text}[{}]", index(low)),
            _ => format!("{text}[{}:{}]", index(high), index(low)),
        };
        Spelt::fixed(text, Rank::Primary, bits.len())
    }

    fn spell(&self, id: NodeId, levels: usize) -> Option<Spelt> {
        let (graph, width, levels) = (self.graph, self.graph.width(id), levels.checked_sub(1)?);
        let primary = |text| Spelt::fixed(text, Rank::Primary, width);
        let spelt = match (self.names.get(id), &graph[id].op) {
            _ if graph[id].sort.is_array() => return None,
            (Some(name), _) => self.select(name, 0..width),
            (_, Op::Constant(value)) => primary(literal(value, width)),
            (_, Op::State(_)) if graph.first_step_flag(id)? => primary("$initstate".into()),
            (_, Op::State(_)) => Spelt::fixed("!$initstate".into(), Rank::Prefix, 1),
            (_, &Op::Slice(a, lowest)) => self.slice(a, lowest..lowest + width, levels)?,
            (_, &Op::Unary(operator, a)) => self.unary(operator, a, width, levels)?,
            (_, &Op::Binary(operator, a, b)) => match self.one_hot(id) {
                Some((function, word)) => {
                    primary(format!("{function}({})", self.alone(word, levels)?))
                }
                None => self.binary(operator, a, b, levels)?,
            },
            (_, &Op::Ite(condition, a, b)) => {
                let condition = self.spell(condition, levels)?.within(Rank::Or);
                let (a, b) = (self.spell(a, levels)?, self.spell(b, levels)?);
                let text = format!("{condition} ? {} : {}", a.within(Rank::Or), b.within(Rank::Or));
                let (width, grows) = (a.width.max(b.width), a.grows || b.grows);
                Spelt { text, rank: Rank::Choice, width, grows }
            }
            (_, &Op::Read(array, address)) => {
                let Spelling { text, is_signed, .. } = self.spelling(self.names.get(array)?);
                let index = self.spell(address, levels)?.sealed(graph.width(address));
                let word = format!("{text}[{}]", index.text);
                primary(if is_signed { format!("$unsigned({word})") } else { word })
            }
            _ => return None,
        };
        Some(spelt).filter(|own| own.text.len() <= LONGEST)
    }

    /// For a place that takes no width from its surroundings.
    fn alone(&self, id: NodeId, levels: usize) -> Option<String> {
        Some(self.spell(id, levels)?.padded(self.graph.width(id)).text)
    }

    fn slice(&self, a: NodeId, bits: Range<usize>, levels: usize) -> Option<Spelt> {
        let (graph, width) = (self.graph, bits.len());
        let primary = |text| Some(Spelt::fixed(text, Rank::Primary, width));
        match (self.names.get(a), &graph[a].op) {
            (Some(name), _) => return Some(self.select(name, bits)),
            (_, &Op::Slice(inner, lowest)) => {
                return self.slice(inner, lowest + bits.start..lowest + bits.end, levels);
            }
            (_, &Op::Binary(Binary::Srl, word, by)) if bits == (0..1) => {
                let index = self.spell(by, levels)?.sealed(graph.width(by));
                let fits = |name: &&Name| {
                    name.width == graph.width(word) && name.width.ilog2() as usize >= index.width
                };
                if let Some(Spelling {
                    text, offset: 0, ascends: false, has_parts: false, ..
                }) = self.names.get(word).filter(fits).map(|name| self.spelling(name))
                {
                    return primary(format!("{text}[{}]", index.text));
                }
            }
            _ => {}
        }
        let whole = self.spell(a, levels)?.sealed(graph.width(a));
        primary(match bits.start {
            0 => format!("{width}'({})", whole.text),
            lowest => format!("{width}'({} >> {lowest})", whole.within(Rank::Prefix)),
        })
    }

    fn unary(&self, operator: Unary, a: NodeId, width: usize, levels: usize) -> Option<Spelt> {
        if let (Unary::Not, None, &Op::Binary(test, left, right)) =
            (operator, self.names.get(a), &self.graph[a].op)
            && let Some(opposite) = opposite(test).filter(|_| self.one_hot(a).is_none())
        {
            return self.binary(opposite, left, right, levels);
        }
        let (inner, own) = (self.spell(a, levels)?, self.graph.width(a));
        let test = |sign: &str, inner: Spelt| {
            Spelt::fixed(format!("{sign}{}", inner.within(Rank::Primary)), Rank::Prefix, 1)
        };
        let growing = |text, rank, width| Spelt { text, rank, width, grows: true };
        Some(match operator {
            Unary::Not if width == 1 => test("!", inner),
            Unary::Redand => test("&", inner.padded(own)),
            Unary::Redor => test("|", inner.sealed(own)),
            Unary::Redxor => test("^", inner.sealed(own)),
            Unary::Uext => inner.sealed(own),
            Unary::Sext => {
                let text = format!("{{{width}'($signed({}))}}", inner.padded(own).text);
                Spelt::fixed(text, Rank::Primary, width)
            }
            Unary::Not | Unary::Neg => {
                let sign = if operator == Unary::Not { '~' } else { '-' };
                growing(format!("{sign}{}", inner.within(Rank::Primary)), Rank::Prefix, inner.width)
            }
            Unary::Inc | Unary::Dec => {
                let sign = if operator == Unary::Inc { '+' } else { '-' };
                growing(format!("{} {sign} {width}'d1", inner.within(Rank::Sum)), Rank::Sum, width)
            }
        })
    }

    /// That a condition is false, as terms with `||` between them.
    fn denial(&self, id: NodeId, levels: usize) -> Option<String> {
        Some(match (self.names.get(id), &self.graph[id].op) {
            (None, &Op::Unary(Unary::Not, inner)) => self.spell(inner, levels)?.within(Rank::And),
            (None, &Op::Binary(Binary::And, a, b)) => {
                format!("{} || {}", self.denial(a, levels)?, self.denial(b, levels)?)
            }
            _ => self.unary(Unary::Not, id, 1, levels)?.within(Rank::And),
        })
    }

    fn binary(&self, operator: Binary, a: NodeId, b: NodeId, levels: usize) -> Option<Spelt> {
        use Binary::*;
        let (mut left, mut right) = (self.spell(a, levels)?, self.spell(b, levels)?);
        let width = self.graph.width(a);
        let (sign, rank) = match (operator, width) {
            (Concat, _) => {
                let (left, right) = (left.padded(width), right.padded(self.graph.width(b)));
                let text = format!("{{{}, {}}}", left.text, right.text);
                return Some(Spelt::fixed(text, Rank::Primary, left.width + right.width));
            }
            (Implies, _) => {
                let (guard, fact) = (self.denial(a, levels)?, right.within(Rank::And));
                return Some(Spelt::fixed(format!("{guard} || {fact}"), Rank::Or, 1));
            }
            (And, 1) => ("&&", Rank::And),
            (Or, 1) => ("||", Rank::Or),
            (Eq | Iff, _) | (Xnor, 1) => ("==", Rank::Comparison),
            (Neq, _) | (Xor, 1) => ("!=", Rank::Comparison),
            (Ult | Slt, _) => ("<", Rank::Comparison),
            (Ulte | Slte, _) => ("<=", Rank::Comparison),
            (Ugt | Sgt, _) => (">", Rank::Comparison),
            (Ugte | Sgte, _) => (">=", Rank::Comparison),
            (And, _) => ("&", Rank::Bitwise),
            (Or, _) => ("|", Rank::Bitwise),
            (Xor, _) => ("^", Rank::Bitwise),
            (Sll, _) => ("<<", Rank::Bitwise),
            (Srl, _) => (">>", Rank::Bitwise),
            (Add, _) => ("+", Rank::Sum),
            (Sub, _) => ("-", Rank::Sum),
            (Mul, _) => ("*", Rank::Product),
            _ => return None,
        };
        let is_shift = matches!(operator, Sll | Srl);
        if matches!(operator, Slt | Slte | Sgt | Sgte) {
            [left, right] = [left, right].map(|own| {
                Spelt::fixed(format!("$signed({})", own.padded(width).text), Rank::Primary, width)
            });
        } else if is_shift {
            right = right.sealed(width);
            left = if operator == Srl { left.sealed(width) } else { left };
        } else if rank == Rank::Comparison && left.width.max(right.width) < width {
            (left, right) = (left.sealed(width), right.sealed(width));
        }
        let (first, second) = match rank {
            Rank::Or | Rank::And => (rank, rank),
            Rank::Comparison => (Rank::Sum, Rank::Sum),
            Rank::Sum => (rank, Rank::Product),
            _ => (Rank::Prefix, Rank::Prefix),
        };
        let text = format!("{} {sign} {}", left.within(first), right.within(second));
        Some(match rank {
            Rank::Or | Rank::And | Rank::Comparison => Spelt::fixed(text, rank, 1),
            _ => Spelt {
                text,
                rank,
                width: if is_shift { left.width } else { left.width.max(right.width) },
                grows: left.grows || right.grows || rank > Rank::Bitwise || operator == Sll,
            },
        })
    }

    /// The function and its word, if this is `(x & (x - 1)) == 0`, perhaps with `|x`.
    fn one_hot(&self, id: NodeId) -> Option<(&'static str, NodeId)> {
        let op = |id: NodeId| &self.graph[id].op;
        match *op(id) {
            Op::Binary(Binary::Eq, rest, zero) if self.graph.number(zero)?.bits() == 0 => {
                let Op::Binary(Binary::And, word, less) = *op(rest) else { return None };
                (*op(less) == Op::Unary(Unary::Dec, word)).then_some(("$onehot0", word))
            }
            Op::Binary(Binary::And, at_most, at_least)
                if matches!(op(at_most), Op::Binary(Binary::Eq, ..)) =>
            {
                let (_, word) = self.one_hot(at_most)?;
                (*op(at_least) == Op::Unary(Unary::Redor, word)).then_some(("$onehot", word))
            }
            _ => None,
        }
    }
}

fn opposite(test: Binary) -> Option<Binary> {
    use Binary::*;
    let pairs = [(Eq, Neq), (Ult, Ugte), (Ugt, Ulte), (Slt, Sgte), (Sgt, Slte)];
    pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|own| own.0 == test).map(|own| own.1)
}
