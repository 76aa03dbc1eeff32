//! Both solvers and both encodings against truth tables, and against each other where those are too
//! large.

use std::thread::{sleep, spawn};
use std::time::Duration;

use fastrand::Rng;

use super::cases::{by_cases, is_satisfiable_by_cases};
use super::cuts::Family;
use super::{
    Cadical, Cancel, Care, Effort, Focused, Formula, Grain, SatLit, Sink, Solver, Stopped,
    encode_compactly, help, is_refuted_by_elimination,
};
use crate::circuit::oracle::{evaluate, pick, product, random_gates};
use crate::circuit::{Aig, Lit};
use crate::stress::{Mechanism, Stress, inherited};

const LEAVES: usize = 7;

fn unlimited() -> Effort {
    Effort::until(&Cancel::new())
}

fn random_circuit(random: &mut Rng) -> (Aig, Vec<Lit>) {
    let mut aig = Aig::default();
    let mut signals = aig.leaves(LEAVES);
    random_gates(&mut aig, &mut signals, 40, random);
    (aig, signals)
}

fn some(signals: &[Lit], count: usize, random: &mut Rng) -> Vec<Lit> {
    (0..count).map(|_| pick(signals, random)).collect()
}

fn is_satisfiable(aig: &Aig, signals: &[Lit], clauses: &[Vec<Lit>], assumptions: &[Lit]) -> bool {
    (0..1 << LEAVES).map(|bits| evaluate(aig, &signals[..LEAVES], bits)).any(|value| {
        assumptions.iter().all(|&lit| value(lit))
            && clauses.iter().all(|clause| clause.iter().any(|&lit| value(lit)))
    })
}

fn plain<S: Solver>(aig: Aig, _: &[Lit], _: &mut Rng) -> Formula<S> {
    Formula::over(aig, &unlimited())
}

fn answers_as_truth_tables_do<S: Solver>(make: impl Fn(Aig, &[Lit], &mut Rng) -> Formula<S>) {
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let (aig, signals) = random_circuit(random);
        let mut formula = make(aig.clone(), &signals, random);
        let mut clauses = Vec::new();
        for _ in 0..12 {
            if random.u8(..3) == 0 {
                clauses.push(some(&signals, random.usize(1..4), random));
                formula.add_clause(&clauses[clauses.len() - 1]);
            }
            let mut assumptions = some(&signals, random.usize(..5), random);
            let expected = is_satisfiable(&aig, &signals, &clauses, &assumptions);
            assert_eq!(formula.solve(&assumptions), Ok(expected), "seed {seed}");
            if expected {
                let bits =
                    (0..LEAVES).map(|leaf| usize::from(formula.value(signals[leaf])) << leaf).sum();
                let value = evaluate(&aig, &signals[..LEAVES], bits);
                assert!(assumptions.iter().all(|&lit| value(lit)), "seed {seed}");
                assert!(signals.iter().all(|&lit| formula.value(lit) == value(lit)), "seed {seed}");
            } else {
                assumptions.retain(|&lit| formula.needed(lit));
                assert!(
                    !is_satisfiable(&aig, &signals, &clauses, &assumptions),
                    "seed {seed}: the core"
                );
            }
        }
    }
}

#[test]
fn cadical_answers_as_truth_tables_do() {
    answers_as_truth_tables_do(plain::<Cadical>);
}

#[test]
fn the_focused_solver_answers_as_truth_tables_do() {
    answers_as_truth_tables_do(plain::<Focused>);
}

#[test]
fn compact_encodings_and_temporary_clauses_keep_the_meaning() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let (aig, signals) = random_circuit(random);
        let roots = some(&signals, 8, random);
        let mut solver = Focused::new(&unlimited());
        let encoded = encode_compactly(&aig, &roots, &mut solver, &unlimited()).unwrap();
        solver.focus(encoded.iter().copied());
        for _ in 0..12 {
            let choices: Vec<(usize, bool)> =
                (0..4).map(|_| (random.usize(..roots.len()), random.bool())).collect();
            let (ours, theirs): (Vec<Lit>, Vec<SatLit>) = choices
                .iter()
                .map(|&(at, value)| (roots[at].equals(value), encoded[at].equals(value)))
                .unzip();
            let expected = is_satisfiable(&aig, &signals, &[ours[2..].to_vec()], &ours[..2]);
            assert_eq!(
                solver.solve_in_focus(&theirs[..2], Some(&theirs[2..]), Care::Exact),
                Ok(expected),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn every_completion_of_a_partial_solution_is_a_solution() {
    let mut left_open = 0;
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let (aig, signals) = random_circuit(random);
        let roots = [&signals[..LEAVES], &some(&signals, 10, random)].concat();
        let mut solver = Focused::with_partial_solutions(&unlimited());
        let encoded = encode_compactly(&aig, &roots, &mut solver, &unlimited()).unwrap();
        let mut choose = |count: usize| -> (Vec<Lit>, Vec<SatLit>) {
            let one = |_| {
                let (at, value) = (random.usize(..roots.len()), random.bool());
                (roots[at].equals(value), encoded[at].equals(value))
            };
            (0..count).map(one).unzip()
        };
        let mut permanent = Vec::new();
        for round in 0..12 {
            if round % 4 == 3 {
                let clause = choose(round / 4 + 1);
                solver.add_clause(&clause.1);
                permanent.push(clause.0);
            }
            let (assumed, temporary) = (choose(round % 3), choose(2));
            let clauses = [&permanent[..], &[temporary.0]].concat();
            solver.focus(encoded.iter().copied());
            let answer = solver.solve_in_focus(&assumed.1, Some(&temporary.1), Care::Exact);
            let expected = is_satisfiable(&aig, &signals, &clauses, &assumed.0);
            assert_eq!(answer, Ok(expected), "seed {seed}");
            let given: Vec<_> = encoded[..LEAVES].iter().map(|&leaf| solver.value(leaf)).collect();
            let completes = |bits: &usize| {
                (0..LEAVES).all(|leaf| given[leaf] != Some(bits >> leaf & 1 == 0)) && expected
            };
            for bits in (0..1 << LEAVES).filter(completes) {
                let value = evaluate(&aig, &signals[..LEAVES], bits);
                assert!(assumed.0.iter().all(|&lit| value(lit)), "seed {seed}");
                assert!(clauses.iter().all(|own| own.iter().any(|&lit| value(lit))), "seed {seed}");
            }
            left_open += usize::from(expected && given.contains(&None));
        }
    }
    assert!(left_open > 1000, "{left_open}");
}

#[test]
fn a_constant_gate_out_of_focus_may_be_assumed() {
    let mut solver = Focused::with_partial_solutions(&unlimited());
    let [a, other, gate] = [(); 3].map(|()| solver.new_variable());
    solver.define(gate, &[!gate]);
    solver.define(gate, &[gate, a, !a]);
    solver.focus([other]);
    assert_eq!(solver.solve_in_focus(&[!gate, other], None, Care::Exact), Ok(true));
}

#[test]
fn cases_answer_as_truth_tables_do() {
    let mut satisfiable = 0;
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let (mut aig, signals) = random_circuit(random);
        let mut lits = some(&signals, random.usize(1..4), random);
        for _ in 0..random.usize(..4) {
            lits.push(aig.equal(pick(&signals, random), pick(&signals, random)));
        }
        random.shuffle(&mut lits);
        let expected = is_satisfiable(&aig, &signals, &[], &lits);
        let (goals, facts) = lits.split_at(random.usize(..=lits.len()));
        for grain in [Grain::Fine, Grain::Coarse] {
            let answer = by_cases(&aig, goals, facts, grain, random.u32(1..5), &unlimited());
            assert_eq!(answer, Ok(expected), "seed {seed}, {grain:?}");
        }
        satisfiable += usize::from(expected);
    }
    assert!((300..1200).contains(&satisfiable), "{satisfiable}");
}

/// Four pigeons in three holes, beside one wide select and thirty narrow ones that do not matter.
#[test]
fn coarse_cases_leave_narrow_selects_to_the_solver() {
    let mut aig = Aig::default();
    let pigeons: Vec<Vec<Lit>> = (0..4).map(|_| aig.leaves(3)).collect();
    let mut goals: Vec<Lit> = pigeons.iter().map(|holes| aig.any(holes.clone())).collect();
    for (place, pigeon) in pigeons.iter().enumerate() {
        for other in &pigeons[..place] {
            goals.extend(pigeon.iter().zip(other).map(|(&a, &b)| !aig.and(a, b)));
        }
    }
    for width in [200].into_iter().chain([16; 30]) {
        let (select, left, right) = (aig.leaf(), aig.leaves(width), aig.leaves(width));
        let word: Vec<Lit> =
            left.iter().zip(&right).map(|(&a, &b)| aig.mux(select, a, b)).collect();
        goals.push(aig.any(word));
    }
    let answer = |grain| {
        let effort = unlimited();
        effort.within(20_000_000, || is_satisfiable_by_cases(&aig, &goals, &[], grain, &effort))
    };
    assert_eq!([Grain::Fine, Grain::Coarse].map(answer), [Ok(None), Ok(Some(false))]);
}

/// Random 3-SAT at the threshold, which takes enough conflicts to restart and to drop clauses.
#[test]
fn the_solvers_agree_on_hard_formulas() {
    let mut answers = Vec::new();
    for seed in 0..6 {
        let random = &mut Rng::with_seed(seed);
        let (mut ours, mut theirs) = (Focused::new(&unlimited()), Cadical::new(&unlimited()));
        theirs.new_variable();
        let variables: Vec<SatLit> =
            (0..170).map(|_| (ours.new_variable(), theirs.new_variable()).0).collect();
        let mut literal = || variables[random.usize(..variables.len())].negate_if(random.bool());
        let clauses: Vec<[SatLit; 3]> = (0..700).map(|_| [(); 3].map(|()| literal())).collect();
        for clause in &clauses {
            ours.add_clause(clause);
            theirs.add_clause(clause);
        }
        for _ in 0..4 {
            let (assumed, temporary) = (literal(), [literal(), literal()]);
            let expected = temporary.iter().any(|&lit| theirs.solve(&[assumed, lit]).unwrap());
            ours.focus(temporary.iter().copied().chain([assumed]));
            assert_eq!(
                ours.solve_in_focus(&[assumed], Some(&temporary), Care::Exact),
                Ok(expected),
                "seed {seed}"
            );
            assert!(
                !expected
                    || clauses
                        .iter()
                        .all(|clause| clause.iter().any(|&lit| ours.value(lit) == Some(true)))
            );
            answers.push(expected);
        }
    }
    assert!(answers.contains(&true) && answers.contains(&false));
}

#[test]
fn rewriting_keeps_every_function() {
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let mut aig = Aig::default();
        let mut signals = aig.leaves(3);
        for _ in 0..25 {
            let (a, b) = (pick(&signals, random), pick(&signals, random));
            let both = aig.and_rewriting(a, b);
            assert!((0..8).map(|bits| evaluate(&aig, &signals[..3], bits)).all(|value| value(
                both
            ) == (value(
                a
            )
                && value(b))));
            signals.extend([both, aig.and(a, b)]);
        }
    }
}

#[test]
fn work_that_is_moot_ends_through_any_budget_and_no_other_work_does() {
    let (effort, much) = (unlimited(), 1 << 20);
    assert_eq!(effort.unless(|| false, || effort.spend(much)), Ok(Some(())));
    assert_eq!(effort.unless(|| true, || effort.within(2 * much, || effort.spend(much))), Ok(None));
    assert_eq!(effort.spend(much), Ok(()));
    assert_eq!(effort.within(10, || effort.unless(|| true, || effort.spend(much))), Ok(None));
    let nested = |outer, inner| {
        effort.unless(move || outer, || effort.unless(move || inner, || effort.spend(much)))
    };
    assert_eq!(nested(false, false), Ok(Some(Some(()))));
    assert_eq!(nested(false, true), Ok(Some(None)));
    assert_eq!([nested(true, false), nested(true, true)], [Ok(None); 2]);
}

#[test]
fn a_budget_stops_only_its_own_work() {
    let effort = unlimited();
    assert_eq!(effort.within(100, || effort.within(10, || effort.spend(50))), Ok(Some(None)));
    assert_eq!(effort.within(10, || effort.within(100, || effort.spend(50))), Ok(None));
    let cancel = Cancel::new();
    cancel.cancel();
    let effort = Effort::until(&cancel);
    assert_eq!(effort.within(100, || effort.spend(1)), Err(Stopped));
}

#[test]
fn cut_points_change_no_answer() {
    answers_as_truth_tables_do(|aig, signals, random| {
        let mut formula: Formula = Formula::with_cuts(&unlimited());
        formula.aig = aig;
        for cut in some(signals, 25, random) {
            formula.cut(cut, any_family(signals, random));
        }
        formula
    });
}

fn any_family(signals: &[Lit], random: &mut Rng) -> Family {
    let name = pick(&signals[..LEAVES], random);
    if random.bool() { Family::Word(name) } else { Family::Read(name) }
}

#[test]
fn a_crew_answers_as_truth_tables_do() {
    let (mut stresses, mut answers) = (Vec::new(), [0; 2]);
    for seed in 0..150 {
        let (random, over, stress) = (&mut Rng::with_seed(seed), Cancel::new(), Stress::new(seed));
        // The lead dawdles, so that its helpers get pieces.
        let effort = Effort::polling(|_| {
            sleep(Duration::from_micros(50));
            true
        });
        let mut lead: Formula = Formula::with_cuts(&effort);
        let crew = lead.form_crew();
        for _ in 0..2 {
            let (crew, over) = (crew.clone(), over.clone());
            let wait = move || {
                sleep(Duration::from_micros(20));
                !over.is_cancelled()
            };
            let work = move || _ = help(&crew, &unlimited(), wait);
            stress.run(|| spawn(inherited(work)));
        }
        let (mut signals, mut clauses) = (lead.aig.leaves(LEAVES), Vec::new());
        for _ in 0..6 {
            random_gates(&mut lead.aig, &mut signals, 12, random);
            for cut in some(&signals, 6, random) {
                lead.cut(cut, any_family(&signals, random));
            }
            clauses.push(some(&signals, 2, random));
            lead.add_clause(&clauses[clauses.len() - 1]);
            let mut goal = || {
                let (factors, choice) = (some(&signals, 4, random), some(&signals, 5, random));
                let choice = lead.aig.any(choice);
                lead.aig.all(factors.into_iter().chain([choice]))
            };
            let (goals, assumption) = ([goal(), goal(), goal()], pick(&signals, random));
            let answer = stress.run(|| lead.solve_any(assumption, &goals, &())).unwrap();
            let all = [clauses.clone(), vec![goals.to_vec(), vec![assumption]]].concat();
            assert_eq!(answer, is_satisfiable(&lead.aig, &signals, &all, &[]), "seed {seed}");
            assert!(
                !answer || all.iter().all(|own| own.iter().any(|&lit| lead.value(lit))),
                "seed {seed}"
            );
            answers[usize::from(answer)] += 1;
        }
        over.cancel();
        stresses.push(stress);
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
    for wanted in [Mechanism::Helper, Mechanism::HelperFindsSolution, Mechanism::SplitGoal] {
        assert!(stresses.iter().any(|stress| stress.has_reached(wanted)), "{wanted:?}");
    }
}

#[test]
fn a_product_that_does_not_matter_is_never_encoded() {
    let mut formula: Formula = Formula::with_cuts(&unlimited());
    let aig = &mut formula.aig;
    let (left, right, [a, b]) = (aig.leaves(16), aig.leaves(16), [aig.leaf(), aig.leaf()]);
    let (data, select) = (product(aig, &left, &right)[15], aig.and(a, b));
    let steered = aig.and(select, data);
    formula.cut(data, Family::Word(data));
    formula.cut(select, Family::Word(select));
    assert_eq!(formula.solve(&[steered, !a]), Ok(false));
    assert!(formula.variables() < 10, "{}", formula.variables());
    assert_eq!(formula.solve(&[steered]), Ok(true));
    assert!(formula.value(data) && formula.value(a));
}

#[test]
fn elimination_refutes_only_what_has_no_solution() {
    let (mut refuted, mut satisfiable) = (0, 0);
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let (mut aig, signals) = random_circuit(random);
        let terms = &signals[..random.usize(LEAVES..LEAVES + 4)];
        let (left, right, select) =
            (some(terms, 9, random), some(terms, 9, random), pick(&signals, random));
        let word: Vec<Lit> = left.iter().zip(right).map(|(&a, b)| aig.mux(select, a, b)).collect();
        let mut conjuncts = some(&signals, random.usize(..2), random);
        for _ in 0..random.usize(4..9) {
            let sum =
                some(&word, 9, random).into_iter().fold(Lit::FALSE, |sum, bit| aig.xor(sum, bit));
            let guard = if random.bool() { Lit::FALSE } else { pick(&signals, random) };
            conjuncts.push(aig.or(guard, sum));
        }
        let is_refuted = is_refuted_by_elimination(&aig, &conjuncts, &unlimited()).unwrap();
        let has_solution = is_satisfiable(&aig, &signals, &[], &conjuncts);
        assert!(!(is_refuted && has_solution), "seed {seed}");
        refuted += usize::from(is_refuted);
        satisfiable += usize::from(has_solution);
    }
    assert!(refuted > 40 && satisfiable > 40, "{refuted} refuted, {satisfiable} satisfiable");
}
