//! Replaces reset functions by logic, so that every latch starts constant or free.
//!
//! One more latch is true in step 0 only. A latch with a reset function starts at zero, and its
//! readers see the function instead while that latch is true.

use super::Pass;
use crate::circuit::{Latch, LemmaKind, Lit, Proof, Substitution, System};

/// The new system, the proof that relates it to the old, and its latches as signals of that proof.
pub(super) fn with_constant_resets(old: &System) -> (Pass, Proof, Vec<Lit>) {
    let function = |latch: &Latch| latch.reset.filter(|reset| !reset.is_constant());
    let mut system = System::default();
    let mut map = Substitution::new(&old.aig);
    old.inputs.iter().for_each(|&input| map.set(input, system.add_input()));
    let mut stored = vec![None; old.aig.len()];
    for latch in &old.latches {
        let lit = system.add_latch(function(latch).map(|_| Lit::FALSE).or(latch.reset));
        match function(latch) {
            Some(_) => stored[latch.lit.index()] = Some(lit),
            None => map.set(latch.lit, lit),
        }
    }
    let first = system.add_latch(Some(Lit::TRUE));
    for (lit, reset) in old.resets_in_order() {
        if let Some(later) = stored[lit.index()] {
            let reset = map.copy(&old.aig, &mut system.aig, reset);
            map.set(lit, system.aig.mux(first, reset, later));
        }
    }
    let next = map.copy_all(&old.aig, &mut system.aig, old.next_state());
    for (latch, next) in system.latches.iter_mut().zip(next.into_iter().chain([Lit::FALSE])) {
        latch.next = next;
    }
    system.bads = map.copy_all(&old.aig, &mut system.aig, old.bads.iter().copied());
    system.constraints = map.copy_all(&old.aig, &mut system.aig, old.constraints.iter().copied());
    map.copy_all(&old.aig, &mut system.aig, old.arrays.signals());
    let mut system = system.in_place_of(old, |lit| map.get(lit));
    // A register is its latches, and not what stands for them in step 0.
    system.structure.registers =
        old.structure.mapped(|lit| stored[lit.index()].or(map.get(lit))).registers;

    let mut proof = Proof::over(old);
    let first = proof.aig.leaf();
    proof.history.push(Latch { lit: first, next: Lit::FALSE, reset: Some(Lit::TRUE) });
    let mut latches = Vec::new();
    for latch in &old.latches {
        latches.push(function(latch).map_or(latch.lit, |reset| {
            let differs = proof.aig.xor(latch.lit, reset);
            let broken = proof.aig.and(first, differs);
            proof.add(!broken, LemmaKind::Circuit);
            proof.aig.and(!first, latch.lit)
        }));
    }
    latches.push(first);
    let input_origins = (0..old.inputs.len()).collect();
    let latch_origins = (0..old.latches.len()).map(Some).chain([None]).collect();
    (Pass { system, input_origins, latch_origins }, proof, latches)
}
