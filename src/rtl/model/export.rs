//! The model in which a design's assertions fail, or its goals are met, with its file.
//!
//! It holds the cones of those statements and of all constraints. Each statement is a property of
//! its own, even if it is constant or has a twin.

use std::iter::repeat_n;
use std::sync::Arc;
use std::thread;

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::carry::Stimulus;
use super::cone::{Cone, Form, Variable};
use super::maps;
use crate::circuit::{PropertyId, Trace};
use crate::format::btor2;
use crate::model::Steps;
use crate::rtl::design::netlist::{Bit, NodeId};
use crate::rtl::design::{Design, Direction, Kind, Wire, dotted, is_public};
use crate::rtl::error::{Error, Result};
use crate::word::{Column, Run, Statement};
use crate::{AigerStyle, Limits, Model, Witness};

#[derive(Debug)]
pub struct Export {
    pub design: Arc<Design>,
    pub form: Form,
    pub model: Model,
    pub file: Vec<u8>,
    /// The text of its `.ywa` or `.ywb` file.
    pub map: String,
    /// For each property, the position of its statement.
    pub properties: Vec<usize>,
    /// The bits of the memories that the model holds.
    pub memory_bits: usize,
    /// The registers and memories of the source that it leaves out.
    pub outside: Vec<String>,
    pub(in crate::rtl) cone: Cone,
}

impl Export {
    /// Messages and reports call the file `name`.
    pub fn new(
        design: &Arc<Design>,
        (kind, form): (Kind, Form),
        name: &str,
        limits: &Limits,
    ) -> Result<Self> {
        Self::with_file(design, (kind, form), |cone| {
            Ok(match form {
                Form::Btor => {
                    let text = btor2::print(&cone.graph);
                    (
                        Model::from_graph((name, &text), cone.graph.clone(), limits)?,
                        text.into_bytes(),
                    )
                }
                Form::Aiger => {
                    let file = cone.model(name)?.to_aiger(&[], AigerStyle::Binary)?;
                    (Model::from_reader(name, &file[..], limits)?, file)
                }
            })
        })
    }

    /// One in the form for AIGER, to which witnesses are only [carried](Self::carry).
    pub fn for_witnesses(design: &Arc<Design>, kind: Kind, name: &str) -> Result<Self> {
        Self::with_file(design, (kind, Form::Aiger), |cone| {
            Ok(cone.model(name)?.for_aiger_witnesses(name)?)
        })
    }

    fn with_file(
        design: &Arc<Design>,
        (kind, form): (Kind, Form),
        make: impl FnOnce(&Cone) -> Result<(Model, Vec<u8>)>,
    ) -> Result<Self> {
        let mut properties: Vec<usize> = design.all(kind).map(|(position, _)| position).collect();
        // The order of the cells in the file changes with Yosys's version.
        properties.sort_by_key(|&position| &design.statements[position].path);
        let mut builder = build(design, (kind, form), &properties)?;
        builder.graph.spellings.clone_from(&design.spellings);
        let (memory_bits, outside) = (builder.memory_bits, outside(design, &builder));
        let cone = builder.finish()?;
        let asserts = if kind == Kind::Live { &[] } else { &properties[..] };
        let map = || maps::text(design, (&cone, form), asserts);
        // With a large memory, each of the two takes longer than most checks.
        let (made, map) = thread::scope(|scope| {
            let beside =
                (form == Form::Aiger).then(|| thread::Builder::new().spawn_scoped(scope, map));
            (make(&cone), beside.and_then(|own| own.ok()?.join().ok()).unwrap_or_else(map))
        });
        let (model, file) = made?;
        debug_assert!(
            model.as_aiger().is_none_or(|own| own.system.latches.len() == cone.state_bits())
        );
        let model = if kind == Kind::Live { model.live() } else { model };
        Ok(Self {
            design: design.clone(),
            form,
            model,
            file,
            map,
            properties,
            memory_bits,
            outside,
            cone,
        })
    }

    /// This model, with its reports and witnesses about the other.
    pub fn filed_as(self: &Arc<Self>, other: &Arc<Self>) -> Model {
        let (from, to) = (Arc::clone(self), Arc::clone(other));
        let carry = move |witness: &Witness| {
            to.carry(&from, witness).map_err(|error| crate::Error::internal(error.to_string()))
        };
        self.model.filed_as(other.model.clone(), Box::new(carry))
    }

    /// The same failure in this model, from a witness for another of the design. It is replayed.
    pub fn carry(&self, from: &Self, witness: &Witness) -> Result<Witness> {
        let run = from.stimulus(witness).run_of(&self.design, &self.cone);
        let (mut steps, property) = (self.steps_of(run), PropertyId(witness.property()));
        // No state of an AIGER model comes back to what it was in step 0.
        if let (Steps::Bits(_, trace), Some(0)) = (&mut steps, witness.loop_start()) {
            trace.inputs.extend_from_within(..);
        }
        let carried = match witness.loop_start() {
            None => steps.failure(property, witness.step()),
            Some(_) => steps.lasso(property),
        };
        let name = self.model.name();
        let mut carried = carried.map_err(|fault| {
            Error::DoesNotReplay(format!("a trace does not fit {name}: {fault}"))
        })?;
        let matter = from.inputs_that_matter(witness);
        let matters = |own: &&Variable| matches!(own, Variable::Input(id) if matter.contains(id));
        let places = self.inputs_by_place().enumerate().filter(|(_, own)| matters(own));
        carried.inputs_that_matter =
            witness.inputs_that_matter().map(|_| places.map(|(at, _)| at).collect());
        Ok(carried)
    }

    /// The free values of a witness for this model.
    pub(in crate::rtl) fn stimulus(&self, witness: &Witness) -> Stimulus {
        let trace = match &witness.steps {
            Steps::Words(_, run) => return Stimulus::of(&self.cone, run),
            Steps::Bits(_, trace) => trace,
        };
        let mut columns = vec![Column::default(); self.cone.inputs.len()];
        for (step, row) in trace.inputs.iter().enumerate() {
            let mut bits = row.iter().map(|&bit| u8::from(bit));
            for (column, width) in columns.iter_mut().zip(self.input_widths()) {
                let digits = Vec::from_iter(bits.by_ref().take(width));
                column.set(step, &BigUint::from_radix_le(&digits, 2).unwrap_or_default());
            }
        }
        Stimulus::of(&self.cone, &Run::new(trace.inputs.len(), columns, Default::default()))
    }

    fn steps_of(&self, run: Run) -> Steps {
        let Some(aiger) = self.model.as_aiger() else {
            return Steps::Words(self.cone.graph.clone(), run);
        };
        let columns = Vec::from_iter((0..self.cone.inputs.len()).map(|at| run.column(at)));
        let row = |step| {
            let words = columns.iter().map(|column| column.at(step)).zip(self.input_widths());
            words.flat_map(|(word, width)| (0..width as u64).map(move |at| word.bit(at))).collect()
        };
        let start = vec![false; aiger.system.latches.len()];
        Steps::Bits(aiger.clone(), Trace { start, inputs: (0..run.steps()).map(row).collect() })
    }

    fn input_widths(&self) -> impl Iterator<Item = usize> {
        self.cone.graph.inputs.iter().map(|&input| self.cone.graph.width(input))
    }

    /// What each input of the file belongs to.
    fn inputs_by_place(&self) -> impl Iterator<Item = &Variable> {
        let inputs = self.cone.inputs.iter().zip(self.input_widths());
        inputs
            .flat_map(|(own, width)| repeat_n(own, if self.form == Form::Btor { 1 } else { width }))
    }

    pub(in crate::rtl) fn inputs_that_matter(&self, witness: &Witness) -> FxHashSet<NodeId> {
        let all = Vec::from_iter(self.inputs_by_place());
        let named = witness.inputs_that_matter().unwrap_or_default().iter();
        let input = |&at: &usize| all.get(at).filter(|own| matches!(own, Variable::Input(_)));
        named.filter_map(input).map(|variable| variable.node()).collect()
    }
}

impl Design {
    /// A model with no properties, whose outputs are the wires with these names, or else the top module's.
    pub fn observed(&self, names: &[String]) -> Result<Model> {
        let find = |name: &String| {
            let inner = name.strip_prefix(self.top()).and_then(|rest| rest.strip_prefix('.'));
            let called = |name: &str| self.wires.iter().find(|wire| dotted(&wire.path) == name);
            let missing = || {
                Error::Design(format!(
                    "the design has no signal {name}. If Yosys removes it as unused, give it (* keep *)"
                ))
            };
            called(name).or_else(|| called(inner?)).ok_or_else(missing)
        };
        let mut wires = names.iter().map(find).collect::<Result<Vec<_>>>()?;
        let is_output =
            |wire: &&Wire| wire.instance == 0 && wire.direction == Some(Direction::Output);
        wires.extend(self.wires.iter().filter(is_output).filter(|_| names.is_empty()));
        if wires.is_empty() {
            wires.extend(
                self.registers
                    .iter()
                    .map(|part| &self.wires[part.wire])
                    .filter(|wire| wire.is_in_source()),
            );
        }
        let mut builder = Builder::new(self, Form::Btor);
        wires.iter().try_for_each(|wire| {
            builder.root(Statement::Output, &wire.bits, &dotted(&wire.path))
        })?;
        builder.constrain()?;

        builder.finish()?.model(self.top())
    }
}

impl Cone {
    /// The model of a graph that no report is about. Limits are for what users give.
    pub(in crate::rtl) fn model(&self, name: &str) -> Result<Model> {
        let mut limits = Limits::default();
        (limits.max_width, limits.max_gates) = (u64::MAX, u64::MAX);
        Ok(Model::from_graph((name, ""), self.graph.clone(), &limits)?)
    }
}

fn build<'a>(
    design: &'a Design,
    (kind, form): (Kind, Form),
    properties: &[usize],
) -> Result<Builder<'a>> {
    let mut builder = Builder::new(design, form).with_symbols();
    let root = if kind == Kind::Live { Statement::Justice } else { Statement::Bad };
    for statement in properties.iter().map(|&position| &design.statements[position]) {
        builder.root(root, &[statement.signal], &dotted(&statement.path))?;
    }
    for (_, statement) in design.all(Kind::Fair).filter(|_| kind == Kind::Live) {
        builder.root(Statement::Fair, &[statement.signal], &dotted(&statement.path))?;
    }
    builder.constrain()?;
    builder.connect()?;
    for wire in design.wires.iter().filter(|wire| form == Form::Btor && wire.is_in_source()) {
        if builder.has(&wire.bits) {
            builder.root(Statement::Output, &wire.bits, &dotted(&wire.path))?;
        }
    }
    Ok(builder)
}

fn outside(design: &Design, builder: &Builder) -> Vec<String> {
    let registers = design.registers.iter().map(|part| &design.wires[part.wire]);
    let registers = registers.filter(|wire| wire.is_in_source() && is_public(&wire.path));
    let is_outside = |bits: &[Bit]| bits.chunks(1).all(|bit| !builder.has(bit));
    let memories = design.memories.iter().filter(|own| is_outside(&[Bit::Of(own.node, 0)]));
    let outside = registers.filter(|wire| is_outside(&wire.bits)).map(|wire| &wire.path);
    outside.chain(memories.map(|own| &own.path)).map(|path| dotted(path)).collect()
}
