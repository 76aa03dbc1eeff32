//! Every kind of plug against truth tables, and against point plugs.

use fastrand::Rng;

use super::{Plugs, Problem, Unsolved, solve};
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

#[test]
fn solutions_match_truth_tables() {
    let mut with_clauses = 0;
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let (free, bound) = (random.u32(..=5), random.u32(1..=4));
        let variables = (free + bound) as i32;
        let taken = random_clauses(random.usize(..4), variables, random);
        let rest = random_clauses(random.usize(..9), variables, random);
        let problem = Problem::new(
            &(free + 1..=free + bound).collect::<Vec<_>>(),
            taken.clone(),
            rest.clone(),
        );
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
