//! `plugin trace`: replays a witness on its design, and writes the files of the trace.
//!
//! A witness that does not replay is an error. Whatever else goes wrong costs only files, and is
//! told as a warning. The plan and the findings are private to this binary and its Python.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::model;
use crate::cli::output;
use crate::cli::status::{Failure, Status};
use crate::rtl::Error;
use crate::rtl::design::{Design, Kind};
use crate::rtl::model::{Form, Model};
use crate::rtl::text;
use crate::rtl::trace::{Append, Run, Setting, Trace};

/// A witness is not written again for AIGER if the memories have more bits than this. Each bit
/// would be a character in every step, and a few gates of the model.
const MOST_BITS_FOR_AIGER: usize = 1 << 18;

#[derive(Deserialize)]
struct Plan {
    /// What `plugin model` was given, and the form that it chose.
    design: PathBuf,
    kind: Kind,
    form: Form,
    /// A property of that model, the text of its witness, and the step in which it is met.
    property: usize,
    witness: String,
    step: usize,
    loop_start: Option<usize>,
    /// Whether it breaks induction, and so starts in any state.
    starts_anywhere: bool,
    inputs_that_matter: Vec<usize>,
    /// Other failures count from this step on.
    skip: usize,
    append: Append,
    /// The path of the files to write, less their endings.
    stem: String,
    vcd: bool,
    fst: bool,
    /// The length of a step in the waveforms.
    period: u64,
    tbtop: Option<String>,
    /// Whether to write the witness for the AIGER model too, and where that model is still to go.
    aiw: bool,
    aiger_stem: Option<PathBuf>,
}

#[derive(Default, Serialize)]
struct Findings {
    /// Whether the trace was simulated, and every assertion with it.
    is_replayed: bool,
    is_stuck: bool,
    first_broken_assumption: Option<usize>,
    /// The positions of statements, each with a step.
    failures: Vec<(usize, usize)>,
    written: Vec<String>,
    warnings: Vec<String>,
}

/// Puts the findings in place of the plan.
pub(super) fn run(file: &Path) -> Result<Status, Failure> {
    let unreadable = |cause: String| Failure::Message(format!("{}: {cause}", file.display()));
    let json = fs::read(file).map_err(|error| unreadable(error.to_string()))?;
    let plan: Plan =
        serde_json::from_slice(&json).map_err(|error| unreadable(error.to_string()))?;
    let mut findings = Findings::default();
    match plan.carry_out(&mut findings) {
        Ok(()) => {}
        Err(fatal @ Failure::Rtl(Error::DoesNotReplay(_))) => {
            return Err(Failure::Message(fatal.to_string()));
        }
        Err(cause) => findings.warnings.push(format!("cannot be replayed: {cause}")),
    }
    output::save_with(file, |out| Ok(serde_json::to_writer(out, &findings)?))?;
    Ok(Status::DONE)
}

impl Plan {
    fn carry_out(&self, findings: &mut Findings) -> Result<(), Failure> {
        let mut design = Design::read(&self.design)?;
        let tbtop = self.tbtop.as_deref().unwrap_or_default();
        let instance = design.instance_called(tbtop).unwrap_or_else(|| {
            let top = &design.instances[0].module;
            let cause =
                format!("has a bench for {top}, which has no instance {tbtop} (option tbtop)");
            findings.warnings.extend((!self.starts_anywhere).then_some(cause));
            0
        });

        let model = Model::new(&design, self.kind, self.form)?;
        let model = if self.starts_anywhere { model.started_anywhere() } else { model };
        let run = Run::read(&design, &model, &self.witness)?;
        run.started().filter(|_| self.starts_anywhere).for_each(|node| design.start_anywhere(node));
        let misfit = || Error::DoesNotReplay("the witness does not fit its verdict".into());
        let statement = model.properties.get(self.property).filter(|_| run.steps == self.step + 1);
        let mut trace = Trace::new(&design, *statement.ok_or_else(misfit)?, &run, self.append)?;
        if let Some(start) = self.loop_start {
            trace = trace.with_loop(start)?;
        }
        self.examine(&trace, findings);

        let mut write = |ending: &str, fill: &dyn Fn(&Path) -> Result<(), Failure>| {
            let file = format!("{}{ending}", self.stem);
            match fill(file.as_ref()) {
                Ok(()) => findings.written.push(file),
                Err(cause) => findings.warnings.push(format!("has no file {file}: {cause}")),
            }
        };
        write(".yw", &|path| output::save(path, text::to_bytes(&trace.yosys_witness())));
        let sheet = trace.sheet(self.period, &model.inputs_at(&design, &self.inputs_that_matter));
        if self.vcd {
            write(".vcd", &|path| output::save_with(path, |out| sheet.write_vcd(out)));
        }
        if self.fst {
            write(".fst", &|path| output::save_with(path, |out| sheet.write_fst(out)));
        }
        if self.starts_anywhere {
            return Ok(());
        }
        write(".smtc", &|path| output::save(path, text::to_bytes(&trace.constraints())));
        write("_tb.v", &|path| output::save(path, text::to_bytes(&test_bench(&trace, instance)?)));
        if self.aiw && model.memory_bits <= MOST_BITS_FOR_AIGER {
            write(".aiw", &|path| self.save_for_aiger(&design, &run, path));
        }
        Ok(())
    }

    fn examine(&self, trace: &Trace, findings: &mut Findings) {
        let broken = trace.first_broken_assumption();
        findings.failures = trace.failures(match self.kind {
            Kind::Cover => 0..broken.unwrap_or(trace.steps()),
            _ => self.skip..self.step + 1,
        });
        (findings.is_replayed, findings.is_stuck) = (!trace.misses_an_assertion(), trace.is_stuck);
        findings.first_broken_assumption = broken;
        findings.warnings.extend(trace.gaps().map(|cause| format!("lacks some signals: {cause}")));
    }

    fn save_for_aiger(&self, design: &Design, run: &Run, path: &Path) -> Result<(), Failure> {
        let bits = Model::new(design, self.kind, Form::Aiger)?;
        if let Some(stem) = &self.aiger_stem {
            model::save(design, &bits, stem)?;
        }
        output::save(path, run.witness(design, &bits, self.property))
    }
}

/// Reads the files that SymbiYosys keeps in a job's folder.
fn test_bench(trace: &Trace, instance: usize) -> Result<String, Failure> {
    let original = &Design::read("model/design.il".as_ref())?;
    let script = &text::from_bytes(&fs::read("model/design.ys").unwrap_or_default());
    Ok(trace.test_bench(&Setting { original, instance, script, folder: "src".as_ref() }))
}
