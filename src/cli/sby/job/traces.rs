//! Replays witnesses on their design, and writes the files of each trace.
//!
//! A witness that does not replay is an error. Whatever else goes wrong costs only files, and is
//! told as a warning.

use std::cell::{Cell, OnceCell};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use proveprop::Witness;
use proveprop::rtl::{Error, Export, Form, Kind, Outline, Setting, Simulator, Trace};

use super::models::Models;
use super::news::{Findings, News, Relay};
use super::plan::Traces;
use super::sources;
use crate::cli::output;
use crate::cli::status::Failure;
use crate::cli::supervise::catch_crash;

/// A witness is not written again for AIGER if the memories have more bits than this. Each bit
/// would be a character in every step, and a few gates of the model.
const MOST_BITS_FOR_AIGER: usize = 1 << 18;

/// Of more failures than this, the later ones are not explained.
const MOST_EXPLAINED: usize = 20;

pub(super) enum Order {
    Failure(Witness),
    Induction(Witness),
}

/// What is made for the first trace that needs it, or why it cannot be.
type Shared<T> = OnceCell<Result<T, String>>;

struct Writer<'a> {
    models: &'a Models,
    plan: &'a Traces,
    /// Other failures count from this step on.
    skip: usize,
    simulator: Shared<Simulator<'a>>,
    setting: Shared<Setting>,
    bits: Shared<Arc<Export>>,
    outline: Shared<Outline>,
    /// The failures that have been explained.
    explained: Cell<usize>,
}

fn shared<T, E: ToString>(
    cell: &Shared<T>,
    make: impl FnOnce() -> Result<T, E>,
) -> Result<&T, Failure> {
    let made = cell.get_or_init(|| make().map_err(|cause| cause.to_string()));
    made.as_ref().map_err(|cause| Failure::Message(cause.clone()))
}

pub(super) fn write_all(
    orders: impl Iterator<Item = Order>,
    (models, plan, skip): (&Models, &Traces, usize),
    relay: &Relay,
) -> Result<(), Failure> {
    let (simulator, setting, bits, outline, explained) = Default::default();
    let (writer, mut count) =
        (Writer { models, plan, skip, simulator, setting, bits, outline, explained }, 0);
    for order in orders {
        let (Order::Failure(witness) | Order::Induction(witness)) = &order;
        let is_of_induction = matches!(order, Order::Induction(_));
        let name = match count {
            _ if is_of_induction => "trace_induct".to_owned(),
            0 if !plan.are_numbered => "trace".to_owned(),
            _ => format!("trace{count}"),
        };
        count += usize::from(!is_of_induction);
        let (index, step) = (witness.property(), witness.step());
        let mut findings = Findings { name, index, step, is_of_induction, ..Findings::default() };
        match catch_crash(|| writer.write(witness, &mut findings)) {
            Ok(()) => {}
            Err(fatal @ Failure::Rtl(Error::DoesNotReplay(_))) => {
                return relay.send(&News::FalseTrace { cause: fatal.to_string() });
            }
            Err(cause) => findings.warnings.push(format!("cannot be replayed: {cause}")),
        }
        relay.send(&News::Trace(findings))?;
    }
    Ok(())
}

impl Writer<'_> {
    fn write(&self, witness: &Witness, findings: &mut Findings) -> Result<(), Failure> {
        let (Models { words, filed, .. }, plan) = (self.models, self.plan);
        if !findings.is_of_induction {
            let ending = if filed.form == Form::Aiger { ".aiw" } else { ".wit" };
            self.save(findings, ending, |out| write!(out, "{witness}"));
        }
        let simulator = shared(&self.simulator, || Simulator::new(&words.design))?;
        let trace = match findings.is_of_induction {
            true => simulator.trace_from_anywhere(words, witness)?,
            false => simulator.trace(filed, witness, plan.append)?,
        };
        self.examine(&trace, findings);
        self.save(findings, ".yw", |out| trace.write_yosys_witness(out));
        if plan.vcd {
            self.save(findings, ".vcd", |out| trace.write_vcd(plan.period, out));
        }
        if plan.fst {
            self.save(findings, ".fst", |out| trace.write_fst(plan.period, out));
        }
        if findings.is_of_induction {
            return Ok(());
        }
        if self.models.kind != Kind::Cover
            && self.explained.replace(self.explained.get() + 1) < MOST_EXPLAINED
        {
            // Without the sources, it still says which free values the failure reads.
            let outline = shared(&self.outline, || {
                Ok::<_, Failure>(sources::ask("outline", Path::new("src")).unwrap_or_default())
            })?;
            let explain =
                || Ok(trace.explain(outline, words.properties[findings.index], findings.step));
            findings.explanation = catch_crash(explain).ok();
        }
        self.save(findings, ".smtc", |out| trace.write_constraints(out));
        let instance = self.instance(findings);
        self.save(findings, "_tb.v", |out| {
            let setting = shared(&self.setting, || Setting::read(Path::new(""), instance));
            trace.write_test_bench(setting.map_err(io::Error::other)?, out)
        });
        if plan.converts && filed.form == Form::Btor && words.memory_bits <= MOST_BITS_FOR_AIGER {
            self.save(findings, ".aiw", |out| {
                let bits =
                    shared(&self.bits, || self.models.save_bits()).map_err(io::Error::other)?;
                write!(out, "{}", bits.carry(words, witness).map_err(io::Error::other)?)
            });
        }
        Ok(())
    }

    fn save(
        &self,
        findings: &mut Findings,
        ending: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) {
        let file = format!("{}/{}{ending}", self.models.folder, findings.name);
        match output::save_with(file.as_ref(), fill) {
            Ok(()) => findings.written.push(file),
            Err(cause) => findings.warnings.push(format!("has no file {cause}")),
        }
    }

    /// The position of the instance that the bench drives.
    fn instance(&self, findings: &mut Findings) -> usize {
        let (design, tbtop) = (&self.models.words.design, self.plan.tbtop.as_deref().unwrap_or(""));
        design.instance_called(tbtop).unwrap_or_else(|| {
            let top = design.top();
            let cause =
                format!("has a bench for {top}, which has no instance {tbtop} (option tbtop)");
            findings.warnings.push(cause);
            0
        })
    }

    fn examine(&self, trace: &Trace, findings: &mut Findings) {
        let broken = trace.first_broken_assumption();
        findings.failures = trace.failures(match self.models.kind {
            Kind::Cover => 0..broken.unwrap_or(trace.steps()),
            _ => self.skip..findings.step + 1,
        });
        let own = (self.models.words.properties[findings.index], findings.step);
        let others = findings.failures.iter().copied().filter(|other| other.0 != own.0);
        let attempt = |(position, step)| Some((position, trace.beginning(position, step)?));
        findings.attempts = [own].into_iter().chain(others).filter_map(attempt).collect();
        (findings.is_replayed, findings.is_stuck) = (!trace.misses_an_assertion(), trace.is_stuck);
        findings.first_broken_assumption = broken;
        findings.warnings.extend(trace.gaps().map(|cause| format!("lacks some signals: {cause}")));
    }
}
