//! The monitor of one statement, and the cells by which Yosys's back ends see it.

use std::rc::Rc;

use super::gates::{Bit, Gates, ONE, Word, ZERO, quoted};
use super::machine::{Layout, Machine};
use super::ports::Ports;
use super::{Mode, Setting};
use crate::rtl::design::{ATTEMPTS, Kind};
use crate::rtl::rtlil::Cell;
use crate::rtl::sva::automaton::{
    Acceptance, Automaton, Built, Chain, Property, START, Target, chains, explore,
};
use crate::rtl::sva::skeleton::{Statement, Temporal};

/// The attribute by which the engine finds a statement's message.
const ID: &str = "proveprop_statement";
const SEVERAL_CLOCKS: &str =
    "a property with several clocks, or on both edges of one, needs `multiclock on`";
const CHANGED_LATE: &str = "the script may change this liveness property after its monitor is built. Put \
                            `chformal` right after `prep`, and call the property an assertion or an assumption there";
const SIMULATED: &str = "the script's `sim -w` would use up the one attempt of this statement";
const COLLIDES: &str = "its attempts can overlap with different values of a local variable, for a number of steps that \
                        is not fixed. That is supported in a safety assertion and a cover statement only";

/// A statement, and Yosys's cell for it as the user's script has left that.
pub(super) struct Check<'a, 'p> {
    pub(super) id: usize,
    pub(super) statement: &'a Statement,
    pub(super) cell: &'a Cell<'a>,
    pub(super) kind: Kind,
    pub(super) is_enabled: Bit,
    pub(super) setting: &'a Setting,
    pub(super) ports: &'a mut Ports<'p>,
    pub(super) gates: &'a mut Gates,
    /// Whether the module has a wire or a cell of this name.
    pub(super) is_taken: &'a dyn Fn(&str) -> bool,
}

/// The automaton of all attempts, with a counter wherever one token stands for the others.
pub(super) fn binding_all(automaton: Automaton, is_exact: bool) -> Built<Layout> {
    if automaton.may_collide(false) {
        return Err(COLLIDES.to_owned());
    }
    let chains = chains(&automaton, is_exact)
        .into_iter()
        .filter(|chain| chain.keeps.is_some() && !automaton.has_values())
        .collect();
    Ok(Layout { automaton, chains, has_one_token: false })
}

impl Check<'_, '_> {
    /// Returns what a verdict in this mode leaves out, if anything.
    pub(super) fn build(mut self) -> Built<Option<&'static str>> {
        let (property, reset) = match &self.statement.property {
            Temporal::Disable(reset, inner) => (&**inner, Some(*reset)),
            whole => (whole, None),
        };
        if self.statement.is_initial && self.setting.starts_from_simulation {
            return Err(SIMULATED.to_owned());
        }
        let used = Vec::from_iter(property.clocks().into_iter().chain(self.statement.procedure));
        self.ports.use_clocks(&used, self.setting.is_multiclock, SEVERAL_CLOCKS)?;
        let (start, is_disabled) = (
            self.start(property),
            reset.map_or(ZERO, |signal| self.ports.signal(signal, self.gates)),
        );
        let lowering = self.ports.lowering(self.kind == Kind::Cover);
        if self.kind == Kind::Cover {
            let goal = lowering.goal(property)?;
            return self.cover(goal, start, &is_disabled).map(|()| None);
        }
        let (plain, marked) =
            (lowering.property(property)?, lowering.marked(property, self.kind == Kind::Assert)?);
        let has_liveness =
            plain.has_liveness() || self.ports.is_sampled && property.has_strong_operator();
        if self.setting.mode == Mode::Live
            && (has_liveness || self.kind == Kind::Assert && property.has_strong_operator())
        {
            return self.endless(plain, start, &is_disabled).map(|()| None);
        }
        let automaton = explore(marked, self.ports.interface, Acceptance::Finite)?;
        if self.kind == Kind::Assume {
            let machine = binding_all(automaton, false)?.build(
                start,
                &is_disabled,
                self.ports,
                self.gates,
            )?;
            self.assume(&machine);
            return Ok(has_liveness.then_some("only its safety part is assumed"));
        }
        if has_liveness && !automaton.can_fail() {
            // SymbiYosys lists it, and takes it out.
            let unknown = self.gates.free();
            self.statement_cell("$live", "", &unknown, &ONE);
            return Ok(None);
        }
        self.assert(automaton, start, &is_disabled)?;
        Ok(has_liveness.then_some("only its safety part is checked"))
    }

    fn start(&mut self, property: &Temporal) -> Bit {
        let Self { statement, ports, gates, .. } = self;
        let mut tick = ports.tick(statement.procedure.unwrap_or(property.leading_clock()), gates);
        if statement.is_initial {
            let has_ticked = gates.since(&ports.pin, |_, _| tick.clone());
            tick = gates.but_not(&tick, &has_ticked);
        }
        let mut needs =
            Word::from_iter(statement.conditions.iter().map(|&own| ports.signal(own, gates)));
        needs.extend(ports.sample(std::slice::from_ref(&self.is_enabled), gates));
        gates.all(needs.into_iter().chain([tick]))
    }

    /// To find a failure it is enough to follow one attempt, where following all would take much more.
    fn finding(&self, automaton: Automaton) -> Built<Layout> {
        let is_exact = self.setting.skips_steps;
        let is_long = chains(&automaton, is_exact)
            .iter()
            .any(|chain| chain.keeps.is_none() || automaton.has_values());
        // In these modes nobody searches for an assertion's failure: it is assumed, or checked on a trace.
        let is_sought =
            self.kind == Kind::Cover || matches!(self.setting.mode, Mode::Bmc | Mode::Prove);
        if !(is_long && is_sought || automaton.may_collide(false)) || self.setting.may_be_assumed {
            return binding_all(automaton, is_exact);
        }
        let automaton = automaton.with_one_token();
        let chains = chains(&automaton, true)
            .into_iter()
            .map(|chain| Chain { keeps: None, ..chain })
            .collect();
        Ok(Layout { automaton, chains, has_one_token: true })
    }

    fn assume(&mut self, machine: &Machine) {
        let fails = machine.reaches(Target::Fail, self.gates);
        let holds = self.gates.not(&fails);
        self.statement_cell("$assume", "", &holds, &ONE);
    }

    fn assert(&mut self, automaton: Automaton, start: Bit, is_disabled: &Bit) -> Built<()> {
        let machine = self.finding(automaton)?.build(start, is_disabled, self.ports, self.gates)?;
        let [fails, has_matched] =
            [Target::Fail, Target::Enabled].map(|target| machine.reaches(target, self.gates));
        let (holds, is_enabled) =
            (self.gates.not(&fails), self.gates.any([fails.clone(), has_matched.clone()]));
        self.statement_cell("$assert", "", &holds, &is_enabled);
        if self.setting.covers_antecedents {
            self.statement_cell("$cover", "_trigger", &has_matched, &ONE);
        }
        self.show("_fails", &fails);
        let passages = machine.passages.iter().filter(|own| own.to != Target::Enabled);
        self.tell_attempts(&holds, passages.map(|own| (own.from, own.to, own.is_taken.clone())));
        Ok(())
    }

    fn cover(&mut self, goal: Rc<Property>, start: Bit, is_disabled: &Bit) -> Built<()> {
        let automaton = explore(goal, self.ports.interface, Acceptance::Finite)?;
        let machine = self.finding(automaton)?.build(start, is_disabled, self.ports, self.gates)?;
        let is_reached = machine.reaches(Target::Fail, self.gates);
        self.statement_cell("$cover", "", &is_reached, &ONE);
        self.show("_reached", &is_reached);
        Ok(())
    }

    /// An assertion fails if one attempt, which a free input chooses, satisfies its negation.
    fn endless(&mut self, property: Rc<Property>, start: Bit, is_disabled: &Bit) -> Built<()> {
        let is_assertion = self.kind == Kind::Assert;
        if self.setting.may_be_changed {
            return Err(CHANGED_LATE.to_owned());
        }
        let (property, acceptance) = if is_assertion {
            (property.negated(), Acceptance::EndlessNegated)
        } else {
            (property, Acceptance::Endless)
        };
        let layout = Layout {
            automaton: explore(property, self.ports.interface, acceptance)?,
            chains: Vec::new(),
            has_one_token: false,
        };
        if layout.automaton.may_collide(is_assertion) {
            return Err(COLLIDES.to_owned());
        }
        let machine = if is_assertion {
            self.one_attempt(&layout, start, is_disabled)?
        } else {
            layout.build(start, is_disabled, self.ports, self.gates)?
        };
        if !is_assertion {
            self.assume(&machine);
        }
        if let Some(breakpoint) = machine.breakpoint(&layout.automaton, self.ports, self.gates) {
            self.statement_cell("$fair", "_fair", &breakpoint, &ONE);
        }
        Ok(())
    }

    fn one_attempt(&mut self, layout: &Layout, start: Bit, is_disabled: &Bit) -> Built<Machine> {
        let chosen = self.gates.wire(1).remove(0);
        let machine = layout.build(chosen.clone(), &ZERO, self.ports, self.gates)?;
        let is_under_way = self.gates.any(machine.tokens.clone());
        let ends = [
            machine.reaches(Target::Fail, self.gates),
            self.gates.all([is_under_way.clone(), is_disabled.clone()]),
        ];
        let is_saved = self.gates.any(ends);
        let begins = self.gates.but_not(&chosen, &is_saved);
        let has_begun = self.gates.since(&self.ports.pin, |_, _| begins.clone());
        let needs = [start, self.gates.free(), self.gates.not(&has_begun)];
        let choice = self.gates.all(needs);
        self.gates.connect(&[chosen], &[choice]);
        self.statement_cell("$live", "", &is_saved, &begins);
        let is_followed = self.gates.any([begins.clone(), has_begun]);
        self.show("_followed", &is_followed);
        let (waiting, ever) = (Target::State(START + 1), ONE);
        let passages = [
            (START, waiting, begins.clone()),
            (START, Target::Fail, begins),
            (START + 1, waiting, ever.clone()),
            (START + 1, Target::Fail, ever),
        ];
        self.tell_attempts(&is_saved, passages);
        Ok(machine)
    }

    /// Writes the attribute that names a new wire or cell after the statement, and returns its name.
    fn name(&mut self, suffix: &str) -> String {
        let mut suffix = suffix.to_owned();
        while !suffix.is_empty() && (self.is_taken)(&format!("{}{suffix}", self.cell.name)) {
            suffix.push('_');
        }
        let path = self.cell.attributes.text("hdlname").or(self
            .cell
            .name
            .strip_prefix('\\')
            .map(|name| name.replace('.', " ")));
        path.into_iter()
            .filter(|path| path.contains(' '))
            .for_each(|path| self.gates.attribute("hdlname", &quoted(&(path + &suffix))));
        self.gates.attribute("keep", "1");
        format!("{}{suffix}", self.cell.name)
    }

    fn statement_cell(&mut self, kind: &str, suffix: &str, holds: &Bit, is_enabled: &Bit) {
        let is_the_users =
            |name: &str| suffix.is_empty() && !matches!(name, "src" | "hdlname" | "keep");
        for (name, value) in self.cell.attributes.0.iter().filter(|(name, _)| is_the_users(name)) {
            self.gates.attribute(name, value.spelling());
        }
        self.gates.attribute(ID, &quoted(&format!("statement {}", self.id)));
        let name = self.name(suffix);
        self.gates.named_cell(
            (kind, &name),
            &[],
            &[("A", std::slice::from_ref(holds)), ("EN", std::slice::from_ref(is_enabled))],
        );
    }

    /// The statement's one signal in a waveform.
    fn show(&mut self, suffix: &str, signal: &Bit) {
        let name = self.name(suffix);
        let wire = self.gates.named_wire(&name, 1);
        self.gates.connect(&wire, std::slice::from_ref(signal));
    }

    /// Leaves what a trace needs to say when the attempt that fails began.
    fn tell_attempts(
        &mut self,
        holds: &Bit,
        passages: impl IntoIterator<Item = (usize, Target, Bit)>,
    ) {
        let (mut table, mut bits) = (String::new(), vec![holds.clone()]);
        for (from, to, is_taken) in passages {
            table += &if let Target::State(to) = to {
                format!("{from}>{to} ")
            } else {
                format!("{from}> ")
            };
            bits.push(is_taken);
        }
        self.gates.attribute(ATTEMPTS, &quoted(&table));
        self.gates.attribute("keep", "1");
        let wire = self.gates.wire(bits.len());
        self.gates.connect(&wire, &bits);
    }
}
