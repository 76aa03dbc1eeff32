//! Wide multipliers and dividers as functions of which little is known.
//!
//! The result is a word of new inputs, overruled where something cheap is sure to be true of the
//! real operator. So the inputs can always be chosen to give the real result.

use rustc_hash::FxHashMap;

use super::circuit::Circuit;
use super::plan::Detail;
use super::words::{GATES_FOR_A_BIT, Word, factors};
use crate::circuit::Lit;
use crate::circuit::arithmetic::{
    self as circuits, is_constant, resize, sign, signed_width, unsigned_width,
};
use crate::error::Error;
use crate::stress::shrunk;
use crate::word::Binary;

/// An operator is wide if the product of its operands' widths is at least this. That is 16 by 16
/// bits, where a multiplier is well beyond what SAT solvers reason through.
const WIDE: usize = 256;
/// An application is compared with at most this many earlier ones, to keep the circuit linear.
const MOST_PEERS: usize = 8;

/// The operands and the result of one application.
type Application = [Word; 3];

/// The applications so far, by operator and width.
#[derive(Default)]
pub(super) struct OpaqueOperators {
    applications: FxHashMap<(Binary, usize), Vec<Application>>,
}

/// Whether leaving the operator open saves much.
pub(super) fn is_wide(operator: Binary, a: &[Lit], b: &[Lit]) -> bool {
    operator.is_costly()
        && !is_constant(a)
        && !is_constant(b)
        && signed_width(a) * signed_width(b) >= shrunk(WIDE)
}

impl OpaqueOperators {
    pub(super) fn apply(
        &mut self,
        circuit: &mut Circuit,
        operator: Binary,
        detail: Detail,
        a: &[Lit],
        b: &[Lit],
    ) -> Result<Word, Error> {
        let width = a.len();
        circuit.reserve(4 * GATES_FOR_A_BIT * (width * shrunk(MOST_PEERS)) as u64)?;
        let (a, b) = if operator == Binary::Mul { factors(a, b) } else { (a, b) };
        let mut result = guess(circuit, operator, a, b)?;
        let mut held = None;
        if detail == Detail::Steady {
            // They start as 0, 0, and the real result for those operands.
            let at_zero = Lit::constant(matches!(operator, Binary::Udiv | Binary::Sdiv));
            let [x, y, z] =
                [Lit::FALSE, Lit::FALSE, at_zero].map(|reset| circuit.register(width, Some(reset)));
            let registers = [x?, y?, z?];
            let before = registers.clone().map(|register| register.word);
            result = agree(circuit, [a, b, &result], &before);
            held = Some(registers);
        }
        let peers = self.applications.entry((operator, width)).or_default();
        let twin = peers.iter().find(|[x, y, _]| **x == *a && **y == *b);
        for peer in peers.iter().rev().take(shrunk(MOST_PEERS)).chain(twin) {
            if operator == Binary::Mul {
                result = agree(circuit, [b, a, &result], peer);
            }
            result = agree(circuit, [a, b, &result], peer);
        }
        for (register, next) in held.iter().flatten().zip([a, b, &result]) {
            circuit.set_next(register, next);
        }
        let result = Word::from(result);
        peers.push([a.into(), b.into(), result.clone()]);
        Ok(result)
    }
}

/// A free result that is right in its leading bits, and when an operand that decides it is zero.
fn guess(circuit: &mut Circuit, operator: Binary, a: &[Lit], b: &[Lit]) -> Result<Vec<Lit>, Error> {
    let width = a.len();
    let signed_product = width.min(signed_width(a) + signed_width(b));
    let free = match operator {
        Binary::Mul if unsigned_width(a) + unsigned_width(b) <= signed_product => {
            resize(&circuit.inputs(unsigned_width(a) + unsigned_width(b))?, width, Lit::FALSE)
        }
        Binary::Mul => {
            let low = circuit.inputs(signed_product)?;
            resize(&low, width, sign(&low))
        }
        Binary::Udiv | Binary::Urem => {
            resize(&circuit.inputs(unsigned_width(a))?, width, Lit::FALSE)
        }
        _ => circuit.inputs(width)?.to_vec(),
    };
    let aig = &mut circuit.system.aig;
    let by_zero = circuits::is_zero(aig, b);
    let (known, result) = match operator {
        Binary::Mul => {
            let of_zero = circuits::is_zero(aig, a);
            (aig.or(of_zero, by_zero), vec![Lit::FALSE; width])
        }
        Binary::Udiv => (by_zero, vec![Lit::TRUE; width]),
        Binary::Sdiv => (by_zero, resize(&[Lit::TRUE], width, !sign(a))),
        _ => (by_zero, a.to_vec()),
    };
    Ok(circuits::mux(aig, known, &result, &free))
}

/// The other application's result if it has the same operands, else this one's.
fn agree(circuit: &mut Circuit, [a, b, result]: [&[Lit]; 3], [x, y, z]: &Application) -> Vec<Lit> {
    let aig = &mut circuit.system.aig;
    let (left, right) = (aig.all_equal(a, x), aig.all_equal(b, y));
    let same = aig.and(left, right);
    circuits::mux(aig, same, z, result)
}
