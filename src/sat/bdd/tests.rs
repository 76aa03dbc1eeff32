//! Diagrams against truth tables, and on functions that only a good order keeps small.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::sift::Sifter;
use super::{Bdd, Bdds, is_refuted_by_bdds};
use crate::circuit::oracle::{evaluate, product, random_gates};
use crate::circuit::{Aig, Lit, arithmetic};
use crate::sat::{Cancel, Effort};

const LEAVES: usize = 8;

fn sift(bdds: &mut Bdds) {
    let roots: Vec<_> = bdds.held.iter().filter_map(|hold| Some(*hold.upgrade()?)).collect();
    let Bdds { apply, groups, effort, .. } = bdds;
    let references = apply.table.collect_garbage(&roots);
    Sifter { table: &mut apply.table, groups, references, effort }.sift().unwrap();
    apply.clear_cache();
}

fn truth_table(aig: &Aig, leaves: &[Lit], lit: Lit) -> Vec<bool> {
    (0..1 << LEAVES).map(|bits| evaluate(aig, leaves, bits)(lit)).collect()
}

#[test]
fn operations_match_truth_tables_before_and_after_sifting() {
    let mut reordered = 0;
    for seed in 0..100 {
        let (mut random, mut aig) = (Rng::with_seed(seed), Aig::default());
        let leaves = aig.leaves(LEAVES);
        let mut signals = leaves.clone();
        random_gates(&mut aig, &mut signals, 60, &mut random);
        let roots = &signals[signals.len() - 6..];
        let mut bdds = Bdds::new(&Effort::until(&Cancel::new()));
        let variables: Vec<Bdd> = (0..LEAVES / 2).flat_map(|_| bdds.add_group::<2>()).collect();
        let given: FxHashMap<_, _> =
            leaves.iter().map(|leaf| leaf.node()).zip(variables.clone()).collect();
        let functions = bdds.of_signals(&aig, roots, given.clone()).unwrap();
        sift(&mut bdds);
        reordered += usize::from(!bdds.apply.table.order.is_sorted());
        let table_of = |bdds: &Bdds, function: &Bdd| {
            let mut aig = aig.clone();
            let lit = bdds.to_signal(function, &mut aig, &[&[Lit::FALSE], &leaves[..]].concat());
            truth_table(&aig, &leaves, lit)
        };
        let again = bdds.of_signals(&aig, roots, given).unwrap();
        for ((&root, function), again) in roots.iter().zip(&functions).zip(again) {
            assert_eq!(table_of(&bdds, function), truth_table(&aig, &leaves, root), "seed {seed}");
            assert_eq!(function.edge, again.edge, "seed {seed}: one function has one diagram");
        }
        let firsts = bdds.all(variables.iter().step_by(2).cloned()).unwrap();
        let image = bdds.and_exists(&functions[0], &functions[1], &firsts).unwrap();
        let raised = bdds.raise(&image).unwrap();
        let [a, b] = [0, 1].map(|at| truth_table(&aig, &leaves, roots[at]));
        let exists = |bits: usize| {
            (0..1 << LEAVES).any(|own: usize| own & 0xaa == (bits & 0x55) << 1 && a[own] && b[own])
        };
        let expected: Vec<bool> = (0..1 << LEAVES).map(exists).collect();
        assert_eq!(table_of(&bdds, &raised), expected, "seed {seed}");
    }
    assert!(reordered > 50);
}

/// With one word wholly before the other, a sum of 24 bits takes millions of vertices.
#[test]
fn sifting_finds_the_order_of_an_adder() {
    let (mut aig, mut bdds) = (Aig::default(), Bdds::new(&Effort::polling(|work| work < 1 << 26)));
    let leaves = aig.leaves(48);
    let carry = arithmetic::carry_out(&mut aig, &leaves[..24], &leaves[24..], Lit::FALSE);
    let variables = leaves.iter().map(|leaf| (leaf.node(), bdds.add_group::<1>()[0].clone()));
    let variables = variables.collect();
    let carry = bdds.of_signals(&aig, &[carry], variables).unwrap();
    assert!(bdds.vertex_variables(&carry[0]).len() < 20_000);
}

#[test]
fn a_miter_is_refuted_only_if_its_sides_are_equal() {
    let mut aig = Aig::default();
    let [a, b] = [(); 2].map(|()| aig.leaves(5));
    let (ab, ba) = (product(&mut aig, &a, &b), product(&mut aig, &b, &a));
    let (same, shifted) = (aig.all_equal(&ab, &ba), aig.all_equal(&ab[1..], &ba[..9]));
    let effort = Effort::until(&Cancel::new());
    assert_eq!(is_refuted_by_bdds(&aig, !same, &effort), Ok(true));
    assert_eq!(is_refuted_by_bdds(&aig, !shifted, &effort), Ok(false));
}
