//! The end of a trace of induction, and the few registers at its start that lead to the failure.

use std::collections::BTreeMap;

use crate::Cancel;
use crate::circuit::Lit;
use crate::format::verilog::{Verilog, literal};
use crate::lemmas::Probe;
use crate::model::{Model, Precision, Steps, Witness};
use crate::sat::{Effort, Formula, Start, Stopped, Unrolling};
use crate::word::{Frame, Graph, Interpreter, Names, NodeId, Op, Run, Value};

use super::conflict::minimal;

/// Why a run from an arbitrary state fails.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cause {
    /// As few of the run's last steps as will do, with the inputs that do not matter held at 0.
    pub trace: Witness,
    /// Registers and words of memories, each with its value in the first of those steps. With the
    /// trace's inputs they lead to the failure, and any fewer of them do not. So if the property holds,
    /// they cannot be so together. It is empty if registers with names do not explain the failure.
    pub registers: Vec<(String, String)>,
}

/// Cuts a trace of [`induction_trace`](crate::induction_trace) down to its cause.
pub fn induction_cause(model: &Model, trace: &Witness, cancel: &Cancel) -> Cause {
    let mut graph = Graph::clone(model.graph());
    let (names, run) = (Names::of(&graph), model.run_of(&trace.steps));
    graph.states.iter_mut().for_each(|state| state.init = None);
    let (mut values, mut steps) = (Interpreter::new(&graph), Vec::<Vec<Value>>::new());
    for frame in run.frames() {
        values.advance(&frame);
        steps.push(graph.ids().map(|id| values[id].clone()).collect());
    }
    let found =
        find(&mut graph.clone(), &names, (&steps, trace.property()), &Effort::until(cancel));
    let Ok(Some((first, registers))) = found else {
        return Cause { trace: trace.clone(), registers: Vec::new() };
    };
    let states =
        graph.states.iter().map(|state| steps[first][state.node.index()].given()).enumerate();
    let start = Frame { states: states.collect(), ..run.frame(first) };
    let rest = Run::from_iter([start].into_iter().chain(run.frames().skip(first + 1)));
    let mut trace = trace.clone();
    trace.steps = match trace.steps {
        Steps::Words(anywhere, _) => Steps::Words(anywhere, rest),
        Steps::Bits(..) => model.steps_of(rest),
    };
    Cause { trace: trace.stilled(1), registers }
}

/// The first step that is needed, and the registers there.
type Found = Option<(usize, Vec<(String, String)>)>;

fn find(
    graph: &mut Graph,
    names: &Names,
    (steps, property): (&[Vec<Value>], usize),
    effort: &Effort,
) -> Result<Found, Stopped> {
    let (bad, last) = (graph.bads[property].node, steps.len() - 1);
    let is_named = |graph: &Graph, id: NodeId| graph.state(id).is_some() && names.knows(graph, id);
    // Each is a word, with its state and perhaps its address there.
    let mut suspects = BTreeMap::new();
    for id in graph.ids() {
        match graph[id].op {
            Op::State(_) if is_named(graph, id) && !graph[id].sort.is_array() => {
                _ = suspects.insert(id, (id, None))
            }
            Op::Read(array, address) if is_named(graph, array) => {
                for values in steps {
                    let (cell, width) =
                        (values[address.index()].word.clone(), graph.width(address));
                    let address = graph.constant(cell.clone(), width);
                    suspects.insert(graph.read(array, address), (array, Some(cell)));
                }
            }
            _ => {}
        }
    }
    let inputs =
        Vec::from_iter(graph.inputs.iter().copied().filter(|&id| !graph[id].sort.is_array()));
    let terms = suspects.keys().chain(&inputs).copied().chain([bad]);
    let Some(probe) = Probe::new(graph, terms, Precision::Plain, effort)? else { return Ok(None) };
    // The register behind a clocked assertion tells of the step before, which breaks it already.
    let is_late = !graph
        .parts(&[bad], |_| false)
        .into_iter()
        .any(|id| graph.is_variable(id) && names.knows(graph, id));
    for length in last.min(1 + usize::from(is_late))..=last {
        let (first, mut formula): (_, Formula) = (last - length, Formula::new(effort));
        let mut unrolling = Unrolling::new(&probe.system, Start::Anywhere);
        let mut has =
            |formula: &mut Formula, word: NodeId, value: &num_bigint::BigUint, step: usize| {
                let bits = (0..).zip(probe.word(word)).map(|(at, bit)| bit.equals(value.bit(at)));
                let bits = unrolling.all_at(formula, bits, step);
                formula.aig.all(bits)
            };
        let value = |word: &NodeId| {
            steps[first][suspects[word].0.index()].word_or_cell(suspects[word].1.as_ref())
        };
        let mut words = Vec::from_iter(suspects.keys().copied());
        words.sort_by_key(|&word| graph.width(word));
        let holds: Vec<Lit> =
            words.iter().map(|word| has(&mut formula, *word, value(word), 0)).collect();
        let mut required = vec![has(&mut formula, bad, &0u8.into(), length)];
        for (step, &input) in
            (0..=length).flat_map(|step| inputs.iter().map(move |input| (step, input)))
        {
            required.push(has(&mut formula, input, &steps[first + step][input.index()].word, step));
        }
        for step in 0..=length {
            effort.spend(unrolling.frame_work())?;
            required.extend(unrolling.all_at(
                &mut formula,
                probe.system.constraints.iter().copied(),
                step,
            ));
        }
        required.iter().for_each(|&lit| formula.add_clause(&[lit]));
        if !formula.solve(&holds)? {
            let verilog = Verilog::new(graph, names);
            let written = |at: usize| {
                let name = verilog
                    .expression(names.masks.get(&words[at]).map_or(words[at], |own| own.visible))?;
                Some((name, literal(value(&words[at]), graph.width(words[at]))))
            };
            return Ok(Some((
                first,
                minimal(&mut formula, &holds)?.into_iter().filter_map(written).collect(),
            )));
        }
    }
    Ok(None)
}
