//! A small CNF for a circuit that will be queried many times, by bounded variable elimination
//! (Eén and Biere, "Effective Preprocessing in SAT through Variable and Clause Elimination").
//!
//! A gate is eliminated by resolving its definition into those of its readers, where that makes
//! no more clauses. Every remaining variable is still defined as a function of earlier ones,
//! which is what [`Focused`](super::Focused) needs.

use super::lit::{SatLit, Var};
use super::{Effort, Encoder, Sink, Stopped};
use crate::circuit::{Aig, Lit};

/// A gate with more readers stays: its definition would be copied into each.
const MAX_READERS: usize = 6;
/// The longest resolvent. Long clauses propagate late, and are slow to visit.
const MAX_CLAUSE_LENGTH: usize = 12;
/// A gate with more clauses is left alone, since resolution and subsumption are quadratic in them.
const MAX_CLAUSES_OF_A_GATE: usize = 40;

/// Sorted literals. The last is the gate being defined, since it is the newest variable.
type Clause = Vec<SatLit>;

/// For each variable, the clauses that define it; none for a leaf.
struct Definitions(Vec<Vec<Clause>>);

impl Sink for Definitions {
    fn new_variable(&mut self) -> SatLit {
        self.0.push(Vec::new());
        Var::new(self.0.len() - 1).lit()
    }

    fn define(&mut self, gate: SatLit, clause: &[SatLit]) {
        self.0[gate.index()].extend(normalised(clause.to_vec()));
    }
}

/// Encodes the cones of `roots` into the sink, and returns the sink's literals for them.
pub(crate) fn encode_compactly(
    aig: &Aig,
    roots: &[Lit],
    sink: &mut impl Sink,
    effort: &Effort,
) -> Result<Vec<SatLit>, Stopped> {
    let mut definitions = Definitions(vec![Vec::new()]);
    let roots = Encoder::new().encode(aig, &mut definitions, roots);
    let eliminated = definitions.eliminate(&roots, effort)?;
    let mut renamed = vec![SatLit::FALSE; eliminated.len()];
    let rename = |renamed: &[SatLit], lit: SatLit| renamed[lit.index()].negate_if(lit.is_negated());
    for (variable, clauses) in definitions.0.iter_mut().enumerate().skip(1) {
        if !eliminated[variable] {
            renamed[variable] = sink.new_variable();
            for clause in clauses {
                clause.iter_mut().for_each(|lit| *lit = rename(&renamed, *lit));
                sink.define(renamed[variable], clause);
            }
        }
    }
    Ok(roots.into_iter().map(|root| rename(&renamed, root)).collect())
}

impl Definitions {
    /// Eliminates what it can, roots aside, and says for each variable whether it went.
    fn eliminate(&mut self, roots: &[SatLit], effort: &Effort) -> Result<Vec<bool>, Stopped> {
        let mut readers: Vec<Vec<usize>> = vec![Vec::new(); self.0.len()];
        for gate in 0..self.0.len() {
            self.operands(gate).into_iter().for_each(|operand| readers[operand].push(gate));
        }
        let mut eligible: Vec<bool> = self.0.iter().map(|clauses| !clauses.is_empty()).collect();
        roots.iter().for_each(|root| eligible[root.index()] = false);
        let mut eliminated = vec![false; self.0.len()];
        let mut candidates: Vec<usize> = (0..self.0.len()).filter(|&gate| eligible[gate]).collect();
        candidates.sort_by_key(|&gate| readers[gate].len());
        for gate in candidates {
            effort.spend(100)?;
            let Some(rewritten) = self.without(gate, &readers[gate]) else { continue };
            let own_readers = std::mem::take(&mut readers[gate]);
            for operand in self.operands(gate) {
                // The lists of much-read signals only need to stay too long.
                if readers[operand].len() <= 8 * MAX_READERS {
                    readers[operand]
                        .retain(|reader| *reader != gate && !own_readers.contains(reader));
                    readers[operand].extend(&own_readers);
                }
            }
            for (reader, clauses) in own_readers.into_iter().zip(rewritten) {
                self.0[reader] = clauses;
            }
            self.0[gate] = Vec::new();
            eliminated[gate] = true;
        }
        Ok(eliminated)
    }

    fn operands(&self, gate: usize) -> Vec<usize> {
        let all = self.0[gate].iter().flatten().map(|lit| lit.index());
        let mut operands: Vec<usize> = all.filter(|&operand| operand != gate).collect();
        operands.sort_unstable();
        operands.dedup();
        operands
    }

    /// The readers' definitions with `gate` resolved away, unless that would be larger.
    fn without(&self, gate: usize, readers: &[usize]) -> Option<Vec<Vec<Clause>>> {
        let too_large = |&gate: &usize| self.0[gate].len() > MAX_CLAUSES_OF_A_GATE;
        if readers.len() > MAX_READERS || too_large(&gate) || readers.iter().any(too_large) {
            return None;
        }
        let mut spare = self.0[gate].len();
        let mut rewritten = Vec::new();
        for &reader in readers {
            let mut clauses: Vec<Clause> = Vec::new();
            for clause in &self.0[reader] {
                let Some(&pivot) = clause.iter().find(|lit| lit.index() == gate) else {
                    add_unless_subsumed(&mut clauses, clause.clone());
                    continue;
                };
                for other in self.0[gate].iter().filter(|other| other.last() == Some(&!pivot)) {
                    let merged =
                        clause.iter().chain(other).copied().filter(|lit| lit.index() != gate);
                    match normalised(merged.collect()) {
                        Some(resolvent) if resolvent.len() > MAX_CLAUSE_LENGTH => return None,
                        Some(resolvent) => add_unless_subsumed(&mut clauses, resolvent),
                        None => {}
                    }
                }
            }
            spare = (spare + self.0[reader].len()).checked_sub(clauses.len())?;
            rewritten.push(clauses);
        }
        Some(rewritten)
    }
}

/// The clause sorted and without repeats, or `None` if it always holds.
fn normalised(mut clause: Clause) -> Option<Clause> {
    clause.sort_unstable();
    clause.dedup();
    clause.windows(2).all(|pair| pair[0] != !pair[1]).then_some(clause)
}

fn add_unless_subsumed(clauses: &mut Vec<Clause>, clause: Clause) {
    if !clauses.iter().any(|known| is_subset(known, &clause)) {
        clauses.retain(|known| !is_subset(&clause, known));
        clauses.push(clause);
    }
}

/// Whether every literal of `small` is in `large`. Both are sorted.
pub(crate) fn is_subset(small: &[SatLit], large: &[SatLit]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len()
        && small.iter().all(|lit| rest.find(|other| *other >= lit) == Some(lit))
}
