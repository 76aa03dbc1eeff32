//! The map files `.ywa` and `.ywb`, with which `yosys-witness` reads a model's witnesses.

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::{Value, json};

use super::cone::{Cone, Form, Variable};
use crate::rtl::design::netlist::Bit;
use crate::rtl::design::{Design, NamePath};

/// The wire under which a witness gives each bit, and the bit's position in it.
struct Names<'a>(&'a Design, FxHashMap<Bit, (&'a NamePath, usize)>);

/// An entry of a `.ywa` file. A memory has one for each bit, too many to build as a [`Value`].
#[derive(Serialize)]
struct Input {
    input: usize,
    offset: usize,
    path: NamePath,
}

#[derive(Serialize)]
struct AigerMap {
    #[serde(flatten)]
    common: Value,
    latch_count: usize,
    input_count: usize,
    inputs: Vec<Input>,
    seqs: [Input; 0],
    inits: Vec<Input>,
}

/// `asserts` has the positions of the statements that are bad properties.
pub(super) fn text(design: &Design, (cone, form): (&Cone, Form), asserts: &[usize]) -> String {
    let names = Names::new(design);
    let free = cone.states.iter().zip(&cone.graph.states);
    let free = free.map(|(variable, state)| variable.as_ref().filter(|_| state.init.is_none()));
    let properties = asserts.iter().map(|&at| &design.statements[at].path);
    let mut map = json!({
        "generator": "proveprop",
        "clocks": design.clock_ports(),
        "asserts": Vec::from_iter(properties),
    });
    if form == Form::Aiger {
        map["version"] = "Yosys Witness Aiger map".into();
        return serde_json::to_string(&aiger_map(cone, &names, map)).expect("its keys are text");
    }
    map["version"] = "Yosys Witness BTOR map".into();
    map["inputs"] = cone.inputs.iter().map(|input| names.chunks(input)).collect();
    map["states"] = free.map(|state| state.map(|state| names.chunks(state))).collect();
    map.to_string()
}

fn aiger_map(cone: &Cone, names: &Names, common: Value) -> AigerMap {
    let (mut inputs, mut inits, mut count) = (Vec::new(), Vec::new(), 0);
    for variable in &cone.inputs {
        let list = if matches!(variable, Variable::Input(_)) { &mut inputs } else { &mut inits };
        for name in names.of(variable) {
            // `yosys-witness` stops at an input with no name.
            let (path, offset) = name.unwrap_or_else(|| (vec!["$unnamed".into()], count));
            list.push(Input { input: count, offset, path });
            count += 1;
        }
    }
    let latch_count = cone.state_bits();
    AigerMap { common, latch_count, input_count: count, inputs, seqs: [], inits }
}

impl<'a> Names<'a> {
    fn new(design: &'a Design) -> Self {
        let ports = design.inputs_of(0).map(|wire| (&wire.path, 0, &wire.bits));
        let labels = design.labels.iter();
        let labels = labels.map(|l| (&design.wires[l.part.wire].path, l.part.bits.start, &l.bits));
        let mut names = FxHashMap::default();
        for (path, start, bits) in ports.chain(labels) {
            for (at, &bit) in (start..).zip(bits) {
                names.entry(design.netlist.resolve(bit)).or_insert((path, at));
            }
        }
        Self(design, names)
    }

    fn of(&self, variable: &Variable) -> Vec<Option<(NamePath, usize)>> {
        let node = variable.node();
        let name = |at: usize| match (self.0.memory_at(node), variable) {
            (Some(memory), &Variable::First { cell, .. }) => Some((memory.witness_path(cell)?, at)),
            _ => self.1.get(&Bit::Of(node, at as u32)).map(|&(path, at)| (path.clone(), at)),
        };
        variable.bits(self.0).map(name).collect()
    }

    /// What a `.ywb` file says of a variable: nothing, unless all of it has a name.
    fn chunks(&self, variable: &Variable) -> Value {
        if let Some(memory) = self.0.memory_at(variable.node()) {
            return json!({"path": memory.path, "width": memory.width, "size": memory.size});
        }
        let Some(bits) = self.of(variable).into_iter().collect::<Option<Vec<_>>>() else {
            return Value::Null;
        };
        let runs = bits.chunk_by(|a, b| a.0 == b.0 && a.1 + 1 == b.1);
        runs.map(|run| json!({"path": run[0].0, "offset": run[0].1, "width": run.len()})).collect()
    }
}
