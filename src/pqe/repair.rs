//! Repairs: reassignments that copy as much of the proposer's solution as they can.
//!
//! Each leaf is assumed to equal the signal that it should copy. Assumptions are given up by
//! cores until the checker has a solution, and a leaf that then differs becomes a constant.

use super::Side;
use crate::circuit::Lit;
use crate::sat::Stopped;

/// The work after which an alignment is given up.
const ALIGNMENT_BUDGET: u64 = 3_000_000;

/// The repair with the fewest constants over the alignments, if any was found in time.
pub(super) fn find(
    proposer: &Side,
    checker: &mut Side,
    point: &[bool],
    leaves: &[Lit],
    alignments: &[Vec<Lit>],
) -> Result<Option<Vec<Lit>>, Stopped> {
    let required = [checker.holds.clone(), checker.at(point)].concat();
    let effort = checker.formula.effort().clone();
    let mut best: Option<(usize, Vec<Lit>)> = None;
    for signals in alignments {
        let wanted = proposer.formula.values(signals);
        let wishes = leaves.iter().zip(&wanted).map(|(leaf, &value)| leaf.equals(value)).collect();
        if effort.within(ALIGNMENT_BUDGET, || grant_most(checker, &required, wishes))?.is_none() {
            continue;
        }
        let mut constants = 0;
        let choose = |((&leaf, &signal), wanted): ((&Lit, &Lit), bool)| {
            let granted = checker.formula.value(leaf) == wanted;
            constants += usize::from(!granted);
            if granted { signal } else { Lit::constant(!wanted) }
        };
        let repair = leaves.iter().zip(signals).zip(wanted).map(choose).collect();
        if best.as_ref().is_none_or(|(fewest, _)| constants < *fewest) {
            best = Some((constants, repair));
        }
        if constants == 0 {
            break;
        }
    }
    Ok(best.map(|(_, repair)| repair))
}

/// Leaves the checker with a solution of `required`, which has one, and of many wishes.
fn grant_most(checker: &mut Side, required: &[Lit], mut wishes: Vec<Lit>) -> Result<(), Stopped> {
    let mut rounds = 0;
    while !checker.formula.solve(&[required, &wishes].concat())? {
        // At first a core loses only its last wish; later all of them, so that the search ends
        // soon.
        let in_core = |wish: &Lit| checker.formula.needed(*wish) && !required.contains(wish);
        let last = wishes.iter().rposition(in_core).expect("what is required has a solution");
        wishes.remove(last);
        rounds += 1;
        if rounds > 6 {
            wishes.retain(|wish| !in_core(wish));
        }
    }
    Ok(())
}
