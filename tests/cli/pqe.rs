//! `proveprop pqe`.

use proveprop::{Cnf, Limits};

use crate::harness::Folder;

const FORMULA: &str = "p cnf 5 5\ne 4 5 0\n1 4 0\n-4 5 0\n2 -5 0\n3 -4 0\n-1 -3 5 0\n";

fn satisfies<'a>(clauses: impl IntoIterator<Item = &'a Vec<i32>>, point: u32) -> bool {
    let is_true = |&literal: &i32| (point >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
    clauses.into_iter().all(|clause| clause.iter().any(is_true))
}

#[test]
fn the_solution_agrees_with_the_truth_table() {
    let folder = Folder::with("f.cnf", FORMULA);
    let read = |name| Cnf::read(folder.path(name), &Limits::default()).unwrap().clauses;
    let all = read("f.cnf");
    for (taken, kept) in [("1", &[1, 2, 3, 4][..]), ("1,3-4", &[1, 4]), ("1-5", &[])] {
        for plugs in ["points", "cubes", "repairs"] {
            let ran = folder.run(&format!("pqe f.cnf --take-out {taken} --plugs {plugs}")).ends(0);
            folder.write("solution", ran.out);
            let solution = read("solution");
            assert!(solution.iter().flatten().all(|literal| literal.abs() <= 3));
            for free in 0..8 {
                let points = || (0..4).map(|quantified| free | quantified << 3);
                let rest = points().any(|point| satisfies(kept.iter().map(|&i| &all[i]), point));
                let whole = points().any(|point| satisfies(&all, point));
                assert_eq!(whole, rest && satisfies(&solution, free), "{taken} {plugs} {free}");
            }
        }
    }
}

#[test]
fn positions_outside_the_file_are_refused() {
    let folder = Folder::with("f.cnf", FORMULA);
    folder.run("pqe f.cnf --take-out 4-6").ends(2).prints("").says("no clause 6");
    for positions in ["0", "3-2", "1,,2", "x"] {
        folder.run(&format!("pqe f.cnf --take-out {positions}")).ends(2).prints("");
    }
}

#[test]
fn partial_prints_the_clauses_found_and_says_whether_they_are_all() {
    let folder = Folder::with("f.cnf", "p cnf 3 2\ne 3 0\n1 3 0\n2 -3 0\n");
    folder.run("pqe f.cnf --take-out 1 --partial").ends(0).prints("1 2 0\nc complete: 1 clause\n");

    // The 40 free variables must have even parity, which takes 2^39 clauses.
    let mut text = "p cnf 81 162\ne".to_owned();
    text.extend((41..=81).map(|sum| format!(" {sum}")).chain([" 0\n-81 0\n-41 0\n".to_owned()]));
    for (free, [a, b, c]) in (1..=40)
        .flat_map(|free| [[1, 1, -1], [1, -1, 1], [-1, 1, 1], [-1; 3]].map(|signs| (free, signs)))
    {
        text += &format!("{} {} {} 0\n", a * free, b * (free + 40), c * (free + 41));
    }
    folder.write("parity.cnf", text);
    folder.run("pqe parity.cnf --take-out 1 --timeout 0.1").ends(30).prints("");
    let out = folder.run("pqe parity.cnf --take-out 1 --partial --timeout 1").ends(30).out;
    let (clauses, last) = out.trim_end().rsplit_once('\n').unwrap();
    assert_eq!(last, format!("c incomplete: {} clauses", clauses.lines().count()));
    assert!(clauses.lines().all(|clause| clause.matches('-').count() % 2 == 1));
}
