//! `proveprop pqe`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use clap::Args;
use proveprop::Cnf;
use proveprop::pqe::{self, Plugs, Problem};

use super::args::{BudgetArgs, LimitArgs};
use super::status::{Failure, Status};
use super::supervise::{Job, Watch, supervise};
use super::{output, summary};

#[derive(Debug, Args)]
#[command(after_help = "Exit status: 0 solved, 30 gave up, 1 bad input, 2 bad arguments")]
pub(super) struct PqeArgs {
    /// DIMACS, with an `e` line of the quantified variables; - is standard input
    file: PathBuf,
    /// The clauses to take out, by position from 1, such as 1,4-6
    #[arg(long, value_name = "CLAUSES", required = true, value_delimiter = ',', value_parser = range)]
    take_out: Vec<RangeInclusive<usize>>,
    /// What is ruled out at once where those clauses are redundant
    #[arg(long, value_enum, default_value_t)]
    plugs: Plugs,
    /// Print each clause as it is found, with no header. The last line says whether they are all
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    budget: BudgetArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

fn range(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if 1 <= first && first <= last => Ok(first..=last),
        _ => Err("expected a position from 1, or a rising range such as 4-6"),
    }
}

pub(super) fn run(args: PqeArgs) -> Result<Status, Failure> {
    let budget = args.budget.budget();
    supervise(PqeJob { args, printed: Mutex::default() }, budget)
}

struct PqeJob {
    args: PqeArgs,
    printed: Mutex<Printed>,
}

/// What `--partial` has printed.
#[derive(Default)]
struct Printed {
    clauses: usize,
    has_ended: bool,
}

impl PqeArgs {
    /// The problem, and the number of its variables.
    fn read(&self) -> Result<(Problem, usize), Failure> {
        let Cnf { variables, quantified, clauses } = Cnf::read(&self.file, &self.limits.limits())?;
        if let Some(range) = self.take_out.iter().find(|range| *range.end() > clauses.len()) {
            let (file, position, count) = (self.file.display(), range.end(), clauses.len());
            return Err(Failure::Usage(format!("{file} has no clause {position}: it has {count}")));
        }
        let (mut take_out, mut rest) = (Vec::new(), Vec::new());
        for (clause, position) in clauses.into_iter().zip(1..) {
            let is_taken = self.take_out.iter().any(|range| range.contains(&position));
            if is_taken { &mut take_out } else { &mut rest }.push(clause);
        }
        Ok((Problem::new(&quantified, take_out, rest), variables))
    }
}

impl PqeJob {
    fn printed(&self) -> MutexGuard<'_, Printed> {
        self.printed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn print(&self, clause: &[i32]) -> Result<(), Failure> {
        let mut printed = self.printed();
        if !printed.has_ended {
            let literals: String = clause.iter().map(|literal| format!("{literal} ")).collect();
            output::print(literals + "0\n")?;
            printed.clauses += 1;
        }
        Ok(())
    }

    fn print_end(&self, state: &str) -> Result<(), Failure> {
        let mut printed = self.printed();
        if !self.args.partial || std::mem::replace(&mut printed.has_ended, true) {
            return Ok(());
        }
        let count = summary::counted(printed.clauses, "clause", "clauses");
        output::print(format!("c {state}: {count}\n"))
    }
}

impl Job for PqeJob {
    fn work(&self, watch: &Watch) -> Result<Status, Failure> {
        let PqeArgs { file, plugs, partial, .. } = &self.args;
        let ((problem, variables), mut clauses, mut printing) = (self.args.read()?, vec![], Ok(()));
        let solved = pqe::solve_with(&problem, *plugs, &watch.cancel, |clause| {
            if !partial {
                clauses.push(clause.to_vec());
            } else if let Err(failure) = self.print(clause) {
                printing = Err(failure);
                watch.cancel.cancel();
            }
        });
        printing?;
        match solved {
            Ok(()) if *partial => {
                watch.conclude(|| self.print_end("complete").map(|()| Status::DONE))
            }
            Ok(()) => watch.conclude(|| {
                let solution = Cnf { variables, quantified: Vec::new(), clauses };
                output::save_with(Path::new("-"), |out| solution.write(out)).map(|()| Status::DONE)
            }),
            Err(_) if watch.stopped().is_some() => self.give_up(watch),
            Err(unsolved) => Err(Failure::Message(format!("{}: {unsolved}", file.display()))),
        }
    }

    fn give_up(&self, watch: &Watch) -> Result<Status, Failure> {
        self.print_end("incomplete")?;
        watch.conclude_unknown()
    }
}
