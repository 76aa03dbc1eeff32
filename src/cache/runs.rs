//! A run whose variables have numbers that do not depend on their positions in the model.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

use crate::word::semantics::ones;
use crate::word::{Frame, Given, Graph, NodeId, Op, Run};

/// A word, and the cells of an array, in hexadecimal.
type Value = (Option<String>, Vec<(String, String)>);

/// For each step, the values that are not 0.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredRun(Vec<BTreeMap<u64, Value>>);

impl StoredRun {
    pub(super) fn of(graph: &Graph, run: &Run, variables: &[(u64, NodeId)]) -> Self {
        let digits = |word: &BigUint| word.to_str_radix(16);
        let step = |frame: Frame| {
            let value = |&(number, id): &(u64, NodeId)| {
                let given = match graph[id].op {
                    Op::Input(position) => frame.inputs.get(&position),
                    Op::State(position) => frame.states.get(&position),
                    _ => None,
                }?;
                let cells = given.cells.iter().map(|(at, word)| (digits(at), digits(word)));
                Some((number, (given.word.as_ref().map(digits), cells.collect())))
            };
            variables.iter().filter_map(value).collect()
        };
        Self(run.frames().map(step).collect())
    }

    /// Values are cut to the widths that the variables have now.
    pub(super) fn run(&self, graph: &Graph, variables: &[(u64, NodeId)]) -> Option<Run> {
        let word =
            |digits: &str, width| Some(BigUint::parse_bytes(digits.as_bytes(), 16)? & ones(width));
        let mut run = Run::default();
        for (step, values) in self.0.iter().enumerate() {
            let mut frame = Frame::default();
            for ((filler, cells), id) in
                variables.iter().filter_map(|(number, id)| Some((values.get(number)?, *id)))
            {
                let sort = graph[id].sort;
                let cell = |(at, own): &(String, String)| {
                    word(at, sort.index_width()?).zip(word(own, sort.width()))
                };
                let given = Given {
                    word: filler.as_ref().and_then(|own| word(own, sort.width())),
                    cells: cells.iter().filter_map(cell).collect(),
                };
                match graph[id].op {
                    Op::Input(position) => frame.inputs.insert(position, given),
                    Op::State(position) if graph.states[position].is_free_in(step) => {
                        frame.states.insert(position, given)
                    }
                    _ => None,
                };
            }
            run.push(frame);
        }
        Some(run).filter(|run| run.steps() > 0)
    }
}
