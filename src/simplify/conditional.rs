//! Fraiging under conditions: refutes goals by merging the gates that some clauses make equal.
//!
//! Two copies of a multiplier whose operands are equal only by those clauses share no gate, and a
//! solver takes exponential time to see that they agree. Once the operands are merged, hashing
//! makes the copies one. The merges hold only under the clauses, so none of them is kept.
//! A new CaDiCaL takes some fifty times as long for such a query of IC3.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::classes::Classes;
use super::fraig::Sweeper;
use crate::circuit::{Aig, Lit, Node, Simulation, Substitution, System};
use crate::sat::{Effort, Focused, Formula, Stopped};

/// Random patterns hardly ever meet the clauses, so this many solutions of them take their place.
const SAMPLES: usize = 128;
/// The work of copying one node and finding its cone, in the units of [`Effort`].
const NODE_WORK: u64 = 10;

/// A conjunct of the goal at some position.
#[derive(Clone, Copy)]
struct Conjunct {
    lit: Lit,
    goal: usize,
}

/// The positions of some goals that cannot be true together with the clauses, or `None` if all can.
pub(crate) fn refute_by_fraiging(
    aig: &Aig,
    goals: &[Lit],
    clauses: &[Vec<Lit>],
    effort: &Effort,
) -> Result<Option<Vec<usize>>, Stopped> {
    effort.spend(NODE_WORK * aig.len() as u64)?;
    let (mut system, mut map) = (System::default(), Substitution::new(aig));
    let (deep, guards) = conjuncts_by_depth(aig, goals);
    let roots = map.copy_all(aig, &mut system.aig, deep.iter().map(|conjunct| conjunct.lit));
    let candidates: Vec<Node> = (1..system.aig.len()).map(Node::new).collect();
    let units = guards.iter().map(|guard| std::slice::from_ref(&guard.lit));
    let clauses: Vec<Vec<Lit>> = (clauses.iter().map(Vec::as_slice).chain(units))
        .map(|clause| map.copy_all(aig, &mut system.aig, clause.iter().copied()))
        .collect();
    let nodes = (1..system.aig.len()).map(Node::new);
    let leaves: Vec<Lit> =
        nodes.filter(|&node| system.aig.operands(node).is_none()).map(Node::lit).collect();

    // The formula starts with the same graph, so a literal of the system is its own image.
    let mut formula: Formula<Focused> = Formula::over(system.aig.clone(), effort);
    formula.prepare(&clauses.concat())?;
    clauses.iter().for_each(|clause| formula.add_clause(clause));
    if !formula.solve(&[])? {
        return Ok(Some(guards.iter().map(|guard| guard.goal).collect()));
    }
    let mut simulation = Simulation::new(&system.aig);
    simulation.set(leaves.iter().copied(), &formula.values(&leaves));
    simulation.evaluate(&system.aig);
    let classes = Classes::new(&system, candidates, &simulation);
    let random = &mut Rng::with_seed(0);
    let mut sweeper = Sweeper { system: &system, classes, simulation, random, effort, settled: 0 };
    // A solution meets the clauses whatever the leaves that it leaves open, so every lane counts.
    let refine = |sweeper: &mut Sweeper, formula: &Formula<Focused>| {
        sweeper.load(formula, leaves.iter().copied(), &leaves, false);
        sweeper.refine(!0).map(drop)
    };
    for _ in 0..SAMPLES {
        leaves.iter().for_each(|leaf| formula.prefer(leaf.equals(sweeper.random.bool())));
        if formula.solve(&[])? {
            refine(&mut sweeper, &formula)?;
        }
    }
    let mut frame = Substitution::new(&system.aig);
    frame.set_all(leaves.iter().copied(), &leaves);
    sweeper.sweep(&mut formula, &mut frame, 1, refine)?;
    let roots = frame.copy_all(&system.aig, &mut formula.aig, roots);
    if formula.solve(&roots)? {
        return Ok(None);
    }
    let needed = deep.iter().zip(roots).filter(|&(_, root)| formula.needed(root));
    Ok(Some(needed.map(|(own, _)| own).chain(&guards).map(|own| own.goal).collect()))
}

/// The deep conjuncts of the goals, and the *guards*: those of under half the greatest depth. Guards
/// often say when the copies agree, so they are assumed while gates are merged.
fn conjuncts_by_depth(aig: &Aig, goals: &[Lit]) -> (Vec<Conjunct>, Vec<Conjunct>) {
    let mut depths = vec![0u32; aig.len()];
    for (gate, [a, b]) in aig.gates() {
        depths[gate.index()] = 1 + depths[a.index()].max(depths[b.index()]);
    }
    let (mut seen, mut conjuncts) = (FxHashSet::default(), Vec::new());
    for (goal, &root) in goals.iter().enumerate() {
        let found = aig.conjuncts(root, &mut seen);
        conjuncts.extend(found.into_iter().map(|lit| Conjunct { lit, goal }));
    }
    let depth = |conjunct: &Conjunct| depths[conjunct.lit.index()];
    let greatest = conjuncts.iter().map(depth).max().unwrap_or(0);
    conjuncts.into_iter().partition(|conjunct| 2 * depth(conjunct) >= greatest)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::refute_by_fraiging;
    use crate::circuit::oracle::{evaluate, pick, product, random_gates};
    use crate::circuit::{Aig, Lit};
    use crate::sat::{Cancel, Effort};

    #[test]
    fn it_agrees_with_a_truth_table() {
        let mut answers = [0, 0];
        for seed in 0..1_000 {
            let (mut aig, mut random) = (Aig::default(), Rng::with_seed(seed));
            let leaves = aig.leaves(6);
            let mut signals = leaves.clone();
            random_gates(&mut aig, &mut signals, 30, &mut random);
            let mut some = |most: usize| -> Vec<Lit> {
                (0..random.usize(1..=most)).map(|_| pick(&signals, &mut random)).collect()
            };
            let (goals, clauses) = (some(4), [some(2), some(3), some(3)]);
            let can_hold = |goals: &[Lit]| {
                (0..1 << leaves.len()).any(|bits| {
                    let value = evaluate(&aig, &leaves, bits);
                    goals.iter().all(|&goal| value(goal))
                        && clauses.iter().all(|clause| clause.iter().any(|&lit| value(lit)))
                })
            };
            let effort = Effort::until(&Cancel::new());
            let core = refute_by_fraiging(&aig, &goals, &clauses, &effort).unwrap();
            answers[usize::from(core.is_none())] += 1;
            match core {
                None => assert!(can_hold(&goals), "seed {seed}"),
                Some(core) => {
                    let needed: Vec<Lit> = core.into_iter().map(|at| goals[at]).collect();
                    assert!(!can_hold(&needed), "seed {seed}");
                }
            }
        }
        assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
    }

    #[test]
    fn two_wide_products_agree_where_a_guard_makes_their_operands_equal() {
        let mut aig = Aig::default();
        let (valid, left, right) = (aig.leaf(), aig.leaves(32), aig.leaves(32));
        let [a, b] = [&left, &right].map(|word| product(&mut aig, &word[..16], &word[16..]));
        let differ = !aig.all_equal(&a, &b);
        let bad = aig.and(valid, differ);
        let pairs = left.iter().zip(&right);
        let clauses: Vec<Vec<Lit>> =
            pairs.flat_map(|(&x, &y)| [vec![!valid, x, !y], vec![!valid, !x, y]]).collect();
        let can_hold = |goal, clauses| {
            let effort = Effort::polling(|work| work < 1 << 27);
            refute_by_fraiging(&aig, &[goal], clauses, &effort).map(|core| core.is_none())
        };
        assert_eq!(can_hold(bad, &clauses), Ok(false));
        assert_eq!(can_hold(differ, &clauses), Ok(true));
        assert_eq!(can_hold(bad, &clauses[1..]), Ok(true));
    }
}
