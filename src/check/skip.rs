//! Makes failures in the first steps not count.
//!
//! A counter that stops at the number of skipped steps guards every bad signal. Its latches come
//! last, so the way back for a trace is to drop the end of its start state.

use crate::circuit::{Lit, System};

/// The same system, but for its properties, which cannot fail in steps 0 to `steps - 1`.
pub(super) fn skipping(mut system: System, steps: usize) -> System {
    let width = (usize::BITS - steps.leading_zeros()) as usize;
    let first = system.latches.len();
    let counter: Vec<Lit> = (0..width).map(|_| system.add_latch(Some(Lit::FALSE))).collect();
    let digits = counter.iter().enumerate().map(|(bit, lit)| lit.equals(steps >> bit & 1 == 1));
    let arrived = system.aig.all(digits);
    let mut carry = !arrived;
    for latch in &mut system.latches[first..] {
        latch.next = system.aig.xor(latch.lit, carry);
        carry = system.aig.and(latch.lit, carry);
    }
    for bad in &mut system.bads {
        *bad = system.aig.and(*bad, arrived);
    }
    system
}
