//! The meaning of Yosys's combinational cells.
//!
//! Where Verilog leaves a result undefined, it is the one that `smtbmc` takes: a select outside a
//! vector gives 0, the last of several active arms of a parallel case wins, and division by zero
//! follows SMT-LIB.

use super::netlist::{Bit, Netlist, ONE, Word, ZERO, resize};

/// The inputs of a cell. One that it lacks has no bits.
pub(super) struct Ports<'a> {
    pub(super) input: &'a dyn Fn(&str) -> Word,
    pub(super) a_is_signed: bool,
    pub(super) b_is_signed: bool,
    /// The width of the output.
    pub(super) width: usize,
}

/// The output of a cell, or `None` if its kind is not known here.
pub(super) fn output(netlist: &mut Netlist, kind: &str, ports: &Ports) -> Option<Word> {
    let (a, b) = ((ports.input)("A"), (ports.input)("B"));
    let kind = kind.strip_prefix('$')?;
    let result = arithmetic(netlist, kind, ports, &a, &b)
        .or_else(|| (kind == "pow").then(|| power(netlist, ports, &a, &b)))
        .or_else(|| shift(netlist, kind, ports, &a, &b))
        .or_else(|| condition(netlist, kind, ports.a_is_signed, &a, &b).map(|bit| vec![bit]))
        .or_else(|| selection(netlist, kind, ports, &a, &b))
        .or_else(|| gate(netlist, kind, ports).map(|bit| vec![bit]))?;
    Some(resize(&result, ports.width, false))
}

/// Whether `smtbmc` gives a cell a result that Verilog rules out. Before a logical shift, it extends
/// a signed value to the width of the distance.
pub(super) fn smtbmc_differs(kind: &str, ports: &Ports) -> bool {
    matches!(kind, "$shr" | "$shift")
        && ports.a_is_signed
        && (ports.input)("B").len() > ports.width.max((ports.input)("A").len())
}

fn arithmetic(n: &mut Netlist, kind: &str, ports: &Ports, a: &[Bit], b: &[Bit]) -> Option<Word> {
    let is_signed = ports.a_is_signed;
    let divides = matches!(kind, "div" | "mod" | "divfloor" | "modfloor");
    let width = if divides { ports.width.max(a.len()).max(b.len()).max(1) } else { ports.width };
    let (a, b) = (resize(a, width, is_signed), resize(b, width, is_signed));
    let operator = match (kind, is_signed) {
        ("pos" | "buf" | "barrier" | "equiv", _) => return Some(a),
        ("not", _) => return Some(n.apply("not", &[&a])),
        ("neg", _) => return Some(n.apply("neg", &[&a])),
        ("divfloor", true) => return Some(divide_downwards(n, &a, &b)),
        ("and", _) => "and",
        ("or", _) => "or",
        ("xor", _) => "xor",
        ("xnor" | "bweqx", _) => "xnor",
        ("add", _) => "add",
        ("sub", _) => "sub",
        ("mul", _) => "mul",
        ("div" | "divfloor", false) => "udiv",
        ("div", true) => "sdiv",
        ("mod" | "modfloor", false) => "urem",
        ("mod", true) => "srem",
        ("modfloor", true) => "smod",
        _ => return None,
    };
    Some(n.apply(operator, &[&a, &b]))
}

/// Signed division that rounds towards minus infinity.
fn divide_downwards(n: &mut Netlist, a: &[Bit], b: &[Bit]) -> Word {
    let (quotient, remainder) = (n.apply("sdiv", &[a, b]), n.apply("srem", &[a, b]));
    let is_negative = n.gate("xor", a[a.len() - 1], b[b.len() - 1]);
    let is_inexact = n.reduce("redor", &remainder);
    let excess = n.gate("and", is_negative, is_inexact);
    n.apply("sub", &[&quotient, &resize(&[excess], a.len(), false)])
}

/// By squaring. A negative power is 0, unless the base is 1 or -1.
fn power(n: &mut Netlist, ports: &Ports, a: &[Bit], b: &[Bit]) -> Word {
    let width = ports.width.max(a.len()).max(2);
    let (base, one) = (resize(a, width, ports.a_is_signed), resize(&[ONE], width, false));
    let digits = b.iter().rposition(|&bit| bit != ZERO).map_or(0, |last| last + 1);
    let (mut product, mut square) = (None::<Word>, base.clone());
    for (place, &bit) in b[..digits].iter().enumerate() {
        if place > 0 {
            square = n.apply("mul", &[&square, &square]);
        }
        let factor = match bit {
            ZERO => continue,
            ONE => square.clone(),
            _ => n.choose(bit, &square, &one),
        };
        product =
            Some(product.map_or(factor.clone(), |so_far| n.apply("mul", &[&so_far, &factor])));
    }
    let product = product.unwrap_or_else(|| one.clone());
    let Some(&is_negative) = b.last().filter(|&&sign| ports.b_is_signed && sign != ZERO) else {
        return product;
    };
    let is_one = n.test("eq", &[&base, &one]);
    let is_minus_one = if ports.a_is_signed { n.reduce("redand", &base) } else { ZERO };
    let is_unit = n.gate("or", is_one, is_minus_one);
    let is_kept = n.gate("implies", is_negative, is_unit);
    n.choose(is_kept, &product, &vec![ZERO; width])
}

fn shift(n: &mut Netlist, kind: &str, ports: &Ports, a: &[Bit], b: &[Bit]) -> Option<Word> {
    let width = ports.width.max(a.len()).max(b.len());
    let extended = resize(a, width, ports.a_is_signed);
    let padded = resize(&extended[..ports.width.max(a.len())], width, false);
    let distance = resize(b, width, false);
    Some(match kind {
        "shl" | "sshl" => n.apply("sll", &[&extended, &distance]),
        "sshr" if ports.a_is_signed => n.apply("sra", &[&extended, &distance]),
        "shift" | "shiftx" if ports.b_is_signed && !b.is_empty() => {
            let distance = resize(b, width, true);
            let back = n.apply("neg", &[&distance]);
            let (left, right) =
                (n.apply("sll", &[&padded, &back]), n.apply("srl", &[&padded, &distance]));
            n.choose(b[b.len() - 1], &left, &right)
        }
        "shr" | "sshr" | "shift" | "shiftx" => n.apply("srl", &[&padded, &distance]),
        _ => return None,
    })
}

/// The cells whose result is one bit.
fn condition(n: &mut Netlist, kind: &str, is_signed: bool, a: &[Bit], b: &[Bit]) -> Option<Bit> {
    let operator = match (kind, is_signed) {
        ("reduce_and", _) => return Some(n.reduce("redand", a)),
        ("reduce_or" | "reduce_bool", _) => return Some(n.reduce("redor", a)),
        ("reduce_xor", _) => return Some(n.reduce("redxor", a)),
        ("reduce_xnor" | "logic_not", _) => {
            let bit = n.reduce(if kind == "logic_not" { "redor" } else { "redxor" }, a);
            return Some(n.not(bit));
        }
        ("logic_and" | "logic_or", _) => {
            let (a, b) = (n.reduce("redor", a), n.reduce("redor", b));
            return Some(n.gate(if kind == "logic_and" { "and" } else { "or" }, a, b));
        }
        ("eq" | "eqx", _) => "eq",
        ("ne" | "nex", _) => "neq",
        ("lt", false) => "ult",
        ("lt", true) => "slt",
        ("le", false) => "ulte",
        ("le", true) => "slte",
        ("gt", false) => "ugt",
        ("gt", true) => "sgt",
        ("ge", false) => "ugte",
        ("ge", true) => "sgte",
        _ => return None,
    };
    let width = a.len().max(b.len()).max(1);
    Some(n.test(operator, &[&resize(a, width, is_signed), &resize(b, width, is_signed)]))
}

fn selection(n: &mut Netlist, kind: &str, ports: &Ports, a: &[Bit], b: &[Bit]) -> Option<Word> {
    let (select, width) = ((ports.input)("S"), ports.width);
    let fit = |word: &[Bit]| resize(word, width, false);
    Some(match kind {
        "mux" | "pmux" => {
            let arms = select.iter().zip(b.chunks(width.max(1)));
            arms.fold(fit(a), |earlier, (&active, arm)| n.choose(active, &fit(arm), &earlier))
        }
        "bwmux" => {
            let keep = n.apply("not", &[&fit(&select)]);
            let kept = n.apply("and", &[&fit(a), &keep]);
            let taken = n.apply("and", &[&fit(b), &fit(&select)]);
            n.apply("or", &[&kept, &taken])
        }
        "bmux" => select.iter().rev().fold(a.to_vec(), |words, &bit| {
            let (low, high) = words.split_at(words.len() / 2);
            n.choose(bit, &high[..low.len()], low)
        }),
        "demux" if a.len().checked_shl(select.len() as u32) == Some(width) => {
            select.iter().fold(a.to_vec(), |words, &bit| {
                let zeros = vec![ZERO; words.len()];
                [n.choose(bit, &zeros, &words), n.choose(bit, &words, &zeros)].concat()
            })
        }
        "concat" => [a, b].concat(),
        _ => return None,
    })
}

/// The gates that `simplemap`, `techmap` and `abc` leave.
fn gate(n: &mut Netlist, kind: &str, ports: &Ports) -> Option<Bit> {
    let name = kind.strip_prefix('_')?.strip_suffix('_')?;
    let [a, b, c, d, select] =
        ["A", "B", "C", "D", "S"].map(|port| (ports.input)(port).first().copied().unwrap_or(ZERO));
    let mut two_levels = |inner, outer, fourth| {
        let (left, right) = (n.gate(inner, a, b), n.gate(inner, c, fourth));
        n.gate(outer, left, right)
    };
    let (bit, is_inverted) = match name {
        "BUF" | "NOT" => (a, name == "NOT"),
        "AOI3" => (two_levels("and", "or", ONE), true),
        "AOI4" => (two_levels("and", "or", d), true),
        "OAI3" => (two_levels("or", "and", ZERO), true),
        "OAI4" => (two_levels("or", "and", d), true),
        "AND" | "NAND" => (n.gate("and", a, b), name == "NAND"),
        "OR" | "NOR" => (n.gate("or", a, b), name == "NOR"),
        "XOR" | "XNOR" => (n.gate("xor", a, b), name == "XNOR"),
        "MUX" | "NMUX" => (n.choose(select, &[b], &[a])[0], name == "NMUX"),
        "ANDNOT" | "ORNOT" => {
            let not_b = n.not(b);
            (n.gate(if name == "ANDNOT" { "and" } else { "or" }, a, not_b), false)
        }
        _ => return None,
    };
    Some(if is_inverted { n.not(bit) } else { bit })
}
