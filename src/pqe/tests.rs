//! Every kind of plug against truth tables, and against point plugs.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::{Plugs, Problem, Unsolved, solve, solve_with};
use crate::sat::Cancel;

type Clauses = Vec<Vec<i32>>;

fn holds(clauses: &[Vec<i32>], bits: u32) -> bool {
    clauses
        .iter()
        .all(|clause| clause.iter().any(|&lit| (bits >> (lit.abs() - 1) & 1 == 1) == (lit > 0)))
}

fn random_clauses(count: usize, variables: i32, random: &mut Rng) -> Clauses {
    let clause = |_| {
        (0..random.usize(1..=3))
            .map(|_| random.i32(1..=variables) * if random.bool() { 1 } else { -1 })
            .collect()
    };
    (0..count).map(clause).collect()
}

/// The same problem, in which B reads each quantified variable through a chain of so many copies.
/// Long chains are beyond the first neighbourhood of A.
fn stretched(bound: RangeInclusive<u32>, taken: &Clauses, rest: &Clauses, length: i32) -> Problem {
    let copy = |lit: i32, step: i32| match bound.contains(&lit.unsigned_abs()) {
        true => lit + lit.signum() * 10 * step,
        false => lit,
    };
    let far = |clause: &Vec<i32>| clause.iter().map(|&lit| copy(lit, length)).collect();
    let (mut rest, mut quantified): (Clauses, Vec<u32>) = (rest.iter().map(far).collect(), vec![]);
    for (variable, step) in
        bound.clone().flat_map(|own| (0..=length).map(move |step| (own as i32, step)))
    {
        quantified.push(copy(variable, step) as u32);
        if step > 0 {
            rest.extend(
                [variable, -variable].map(|lit| vec![copy(lit, step - 1), -copy(lit, step)]),
            );
        }
    }
    Problem::new(&quantified, taken.clone(), rest)
}

#[test]
fn solutions_match_truth_tables() {
    let mut with_clauses = 0;
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let (free, bound) = (random.u32(..=5), random.u32(1..=4));
        let variables = (free + bound) as i32;
        let taken = random_clauses(random.usize(..4), variables, random);
        let rest = random_clauses(random.usize(..9), variables, random);
        let problem = stretched(free + 1..=free + bound, &taken, &rest, random.i32(0..3) * 300);
        let exists = |clauses: &[Vec<i32>], point: u32| {
            (0..1 << bound).any(|bits| holds(clauses, bits << free | point))
        };
        let both = [taken, rest.clone()].concat();
        for plugs in [Plugs::Points, Plugs::Cubes, Plugs::Repairs] {
            let solution = solve(&problem, plugs, &Cancel::new()).unwrap();
            assert!(
                solution.iter().flatten().all(|lit| lit.unsigned_abs() <= free),
                "seed {seed}, {plugs:?}"
            );
            for point in 0..1 << free {
                assert_eq!(
                    exists(&both, point),
                    holds(&solution, point) && exists(&rest, point),
                    "seed {seed}, {plugs:?}"
                );
            }
            for clause in solution.chunks(1) {
                assert!(
                    (0..1 << free).any(|point| !holds(clause, point) && exists(&rest, point)),
                    "seed {seed}: noise"
                );
            }
            with_clauses += usize::from(!solution.is_empty());
        }
    }
    assert!(with_clauses > 200);
}

/// With point plugs this would take 2^60 rounds.
#[test]
fn one_cube_covers_free_variables_that_do_not_matter() {
    let rest = (1..=60).map(|free| vec![free, 62]).collect();
    let problem = Problem::new(&[61, 62], vec![vec![61], vec![62]], rest);
    assert_eq!(solve(&problem, Plugs::Cubes, &Cancel::new()), Ok(Vec::new()));
}

/// Each free variable has a quantified copy, so no cube is larger than a point.
#[test]
fn one_repair_covers_what_no_cube_can() {
    let rest =
        (1..=60).flat_map(|free| [vec![free, -(free + 60)], vec![-free, free + 60]]).collect();
    let problem = Problem::new(&(61..=121).collect::<Vec<_>>(), vec![vec![121]], rest);
    assert_eq!(solve(&problem, Plugs::Repairs, &Cancel::new()), Ok(Vec::new()));
}

/// The free variables must have even parity, which takes 2^39 clauses.
#[test]
fn the_clauses_before_a_cancelling_are_true() {
    let xor = |free: i32| {
        let (before, after) = (free + 100, free + 101);
        [[1, 1, -1], [1, -1, 1], [-1, 1, 1], [-1, -1, -1]]
            .map(|[a, b, c]| vec![a * free, b * before, c * after])
    };
    let rest = (1..=40).flat_map(xor).chain([vec![-101]]).collect();
    let problem = Problem::new(&(101..=141).collect::<Vec<_>>(), vec![vec![-141]], rest);
    let (cancel, mut count) = (Cancel::new(), 0);
    let solved = solve_with(&problem, Plugs::Repairs, &cancel, |clause| {
        assert_eq!((clause.len(), clause.iter().filter(|&&lit| lit < 0).count() % 2), (40, 1));
        count += 1;
        if count == 20 {
            cancel.cancel();
        }
    });
    assert!(solved == Err(Unsolved::Cancelled) && count >= 20);
}

#[test]
fn bad_literals_and_cancelling_give_errors() {
    let cancel = Cancel::new();
    for literal in [0, i32::MIN] {
        let problem = Problem::new(&[], vec![vec![literal]], Vec::new());
        assert_eq!(solve(&problem, Plugs::Repairs, &cancel), Err(Unsolved::NotALiteral(literal)));
    }
    cancel.cancel();
    assert_eq!(
        solve(&Problem::new(&[], vec![vec![1]], Vec::new()), Plugs::Repairs, &cancel),
        Err(Unsolved::Cancelled)
    );
}
