//! Facts about some signals that nobody has asserted, by partial quantifier elimination (Goldberg,
//! "Partial Quantifier Elimination and Property Generation", CAV 2023).
//!
//! In an unrolling of k steps, all is quantified but the signals in the last step. One clause of the
//! definition of one of their bits is taken out. Each clause of the solution is implied by the
//! unrolling, so it holds in step k. Those that the engines then prove for all steps are the facts.

use std::collections::BTreeSet;

use crate::circuit::{Lit, Node};
use crate::format::Verdict;
use crate::format::verilog::Verilog;
use crate::lemmas::{Probe, started};
use crate::model::{Model, Precision};
use crate::pqe::{CopyPlugger, Side, next_clause};
use crate::sat::{Effort, Focused, Formula, Start, Stopped, Unrolling};
use crate::word::{Graph, Names, NodeId, Root};
use crate::{Cancel, Error, Options};

/// The unrollings. A fact can be found only in one that reaches all that it allows.
const STEPS: [usize; 6] = [1, 2, 3, 5, 8, 13];
/// The work for each of them: to find clauses, and to prove them.
const FINDING_WORK: u64 = 40_000_000;
const PROVING_WORK: u64 = 100_000_000;
/// Signals of up to so many bits are also looked at together, up to so many bits in all.
const NARROW: usize = 8;
const MOST_BITS_TOGETHER: usize = 48;
/// Clauses for each one that is taken out.
const MOST_CLAUSES: usize = 8;

/// Bits that never have these values together, in rising order.
type Cube = Vec<((NodeId, usize), bool)>;

/// What [`discover`] has proved.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Discovery {
    /// Each as an expression of SystemVerilog, the shortest first.
    pub facts: Vec<String>,
    /// They hold from this step on. It is 1 for a design that tells step 0 from the others, as one does
    /// that is reset there.
    pub first_step: usize,
}

/// Finds facts about the named signals that hold in every reachable state, for the designer to read:
/// an unwanted one is a bug. With no names they are about the outputs, or else about the registers.
///
/// It takes some seconds, and gives what it has if `cancel` comes first. Of the options, `jobs`,
/// `tokens`, `seed`, `memory` and `plugs` apply.
///
/// # Errors
/// The model has no such signal, or the engines show a fault of their own.
pub fn discover(
    model: &Model,
    signals: &[String],
    options: &Options,
    cancel: &Cancel,
) -> Result<Discovery, Error> {
    let (mut graph, names) = (Graph::clone(model.graph()), Names::of(model.graph()));
    let signals = find_signals(model, &names, signals)?;
    let registers = Vec::from_iter(graph.states.iter().map(|state| state.node));
    let first_step = usize::from(started(&mut graph, &registers, |_| true).is_some());
    let effort = Effort::until(cancel);
    let Ok(probe) = Probe::new(&graph, signals.iter().copied(), Precision::Symbolic, &effort)
    else {
        return Ok(Discovery::default());
    };
    let probe = probe.ok_or_else(|| {
        Error::request(format!("{} is too large to discover facts in", model.name()))
    })?;
    let bits = |&signal: &NodeId| (0..graph.width(signal)).map(move |at| (signal, at));
    let (narrow, wide): (Vec<NodeId>, Vec<NodeId>) =
        signals.iter().partition(|&&own| graph.width(own) <= NARROW);
    let narrow = Vec::from_iter(narrow.iter().flat_map(bits));
    let together = narrow.chunks(MOST_BITS_TOGETHER).map(<[_]>::to_vec);
    let groups = Vec::from_iter(together.chain(wide.iter().map(|own| bits(own).collect())));
    let (mut refuted, mut proved) = (BTreeSet::<Cube>::new(), Vec::<Cube>::new());
    for steps in STEPS.into_iter().take_while(|_| !cancel.is_cancelled()) {
        let mut found = Vec::new();
        for group in &groups {
            let budget = FINDING_WORK / groups.len() as u64;
            let search = Generator { probe: &probe, group, steps, options, effort: &effort };
            effort.within(2 * budget, || search.generate(&proved, budget, &mut found)).ok();
        }
        // One that was too hard comes again, if a longer unrolling still implies it.
        let found = Vec::from_iter(BTreeSet::from_iter(found).difference(&refuted).cloned());
        for (cube, verdict) in
            found.iter().zip(verdicts((model, &mut graph), &found, (options, first_step), cancel)?)
        {
            match verdict {
                Verdict::Holds => proved.push(cube.clone()),
                Verdict::Fails => _ = refuted.insert(cube.clone()),
                _ => {}
            }
        }
    }
    Ok(Discovery { facts: written(&mut graph, &names, &proved), first_step })
}

fn find_signals(model: &Model, names: &Names, wanted: &[String]) -> Result<Vec<NodeId>, Error> {
    let graph = model.graph();
    let is_word = |id: &NodeId| !graph[*id].sort.is_array() && names.get(*id).is_some();
    let find = |name: &String| {
        let outputs = graph.outputs.iter().map(|own| (own.node, &own.symbol));
        let mut all = outputs.chain(graph.ids().map(|id| (id, &graph[id].symbol)));
        let found =
            all.find(|(id, symbol)| symbol.as_deref() == Some(name) && !graph[*id].sort.is_array());
        found
            .map(|own| own.0)
            .ok_or_else(|| Error::request(format!("{} has no signal named `{name}`", model.name())))
    };
    let mut signals = wanted.iter().map(find).collect::<Result<Vec<_>, _>>()?;
    for others in [
        Vec::from_iter(graph.outputs.iter().map(|own| own.node)),
        graph.states.iter().map(|own| own.node).collect(),
    ] {
        if wanted.is_empty() && !signals.iter().any(is_word) {
            signals = others;
        }
    }
    let mut seen = BTreeSet::new();
    signals.retain(|id| is_word(id) && seen.insert(*id));
    Ok(signals)
}

/// The PQE problems for some bits in one step.
struct Generator<'a> {
    probe: &'a Probe,
    group: &'a [(NodeId, usize)],
    steps: usize,
    options: &'a Options,
    effort: &'a Effort,
}

impl Generator<'_> {
    fn generate(&self, known: &[Cube], budget: u64, found: &mut Vec<Cube>) -> Result<(), Stopped> {
        let Self { probe, group, steps, options, effort } = *self;
        let (mut checker, system): (Formula<Focused>, _) = (Formula::new(effort), &probe.system);
        let (mut unrolling, mut met) = (Unrolling::new(system, Start::Reset), Vec::new());
        for step in 0..=steps {
            effort.spend(unrolling.frame_work())?;
            met.extend(unrolling.all_at(&mut checker, system.constraints.iter().copied(), step));
        }
        let bits = unrolling.all_at(
            &mut checker,
            group.iter().map(|&(word, at)| probe.word(word)[at]),
            steps,
        );
        let (met, aig) = (checker.aig.all(met), checker.aig.clone());
        let leaves = Vec::from_iter(
            (1..aig.len()).map(Node::new).filter(|&own| aig.operands(own).is_none()).map(Node::lit),
        );
        let start = found.len();
        for (place, value) in (0..bits.len()).flat_map(|place| [(place, true), (place, false)]) {
            // With the clause gone, the bit may have this value though its gate has the other.
            let (mut proposer, mut free) = (Formula::over(aig.clone(), effort), bits.clone());
            free[place] = Lit::constant(value);
            for cube in known.iter().chain(&found[start..]) {
                let literal = |(bit, value): &((NodeId, usize), bool)| {
                    Some(free[group.iter().position(|own| own == bit)?].equals(!value))
                };
                cube.iter()
                    .map(literal)
                    .collect::<Option<Vec<_>>>()
                    .iter()
                    .for_each(|own| proposer.add_clause(own));
            }
            let mut proposer = Side {
                formula: &mut proposer,
                holds: vec![met, bits[place].equals(!value)],
                free: &free,
            };
            let mut checker = Side { formula: &mut checker, holds: vec![met], free: &bits };
            let mut plugger = CopyPlugger {
                kind: options.plugs,
                leaves: &leaves,
                twins: leaves.clone(),
                made: 0,
            };
            effort.within((budget / bits.len() as u64).max(budget / 16), || {
                for _ in 0..MOST_CLAUSES {
                    let Some(clause) =
                        next_clause(&mut proposer, &mut checker, Lit::TRUE, &mut plugger)?
                    else {
                        break;
                    };
                    let clause = shortened(clause, &mut checker)?;
                    proposer.formula.add_clause(&Vec::from_iter(
                        clause.iter().map(|&(at, value)| free[at].equals(value)),
                    ));
                    let mut cube =
                        Cube::from_iter(clause.iter().map(|&(at, value)| (group[at], !value)));
                    cube.sort_unstable();
                    found.extend(Some(cube).filter(|own| !own.is_empty()));
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}

/// The clause less each literal without which the unrolling implies it too.
fn shortened(
    mut clause: Vec<(usize, bool)>,
    checker: &mut Side,
) -> Result<Vec<(usize, bool)>, Stopped> {
    for tried in clause.clone() {
        let others = clause
            .iter()
            .filter(|&&own| own != tried)
            .map(|&(at, value)| checker.free[at].equals(!value));
        if !checker.formula.solve(&Vec::from_iter(checker.holds.iter().copied().chain(others)))? {
            clause.retain(|&own| own != tried);
        }
    }
    Ok(clause)
}

fn never(graph: &mut Graph, cube: &[((NodeId, usize), bool)]) -> NodeId {
    let literals =
        Vec::from_iter(cube.iter().map(|&((word, at), value)| (graph.bit(word, at), value)));
    graph.never(&literals)
}

/// For each cube, whether no run has it from a step on.
fn verdicts(
    (model, graph): (&Model, &mut Graph),
    cubes: &[Cube],
    (options, skip): (&Options, usize),
    cancel: &Cancel,
) -> Result<Vec<Verdict>, Error> {
    if cubes.is_empty() {
        return Ok(Vec::new());
    }
    let bad = |cube: &Cube| {
        let holds = never(graph, cube);
        Root { node: graph.not(holds), symbol: None }
    };
    graph.bads = cubes.iter().map(bad).collect();
    let search = Options { keep_going: true, skip, most_work: PROVING_WORK, ..options.means() };
    let report = crate::check(&model.with_graph(graph.clone()), &search, cancel, |_| {})?.report;
    Ok(report.properties.iter().map(|own| own.verdict).collect())
}

/// Leaves out what a shorter fact implies, and joins neighbouring bits that are constant.
fn written(graph: &mut Graph, names: &Names, cubes: &[Cube]) -> Vec<String> {
    let is_implied = |cube: &&Cube| {
        cubes.iter().any(|own| own.len() < cube.len() && own.iter().all(|bit| cube.contains(bit)))
    };
    let (mut units, others): (Vec<&Cube>, Vec<&Cube>) =
        cubes.iter().filter(|own| !is_implied(own)).partition(|own| own.len() == 1);
    units.sort_unstable();
    let mut facts = Vec::from_iter(others.into_iter().map(|cube| never(graph, cube)));
    for run in units.chunk_by(|a, b| (a[0].0.0, a[0].0.1 + 1) == b[0].0) {
        let differs = never(graph, &Cube::from_iter(run.iter().map(|own| (own[0].0, !own[0].1))));
        facts.push(graph.not(differs));
    }
    let verilog = Verilog::new(graph, names);
    let mut facts = Vec::from_iter(facts.into_iter().filter_map(|id| verilog.expression(id)));
    facts.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    facts
}
