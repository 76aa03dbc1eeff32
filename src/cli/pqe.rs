//! `proveprop pqe`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::Args;
use proveprop::Cnf;
use proveprop::pqe::{self, Plugs, Problem};

use super::args::{BudgetArgs, LimitArgs};
use super::output;
use super::status::{Failure, Status};
use super::supervise::{Job, Watch, supervise};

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
    supervise(args, budget)
}

impl Job for PqeArgs {
    fn work(&self, watch: &Watch) -> Result<Status, Failure> {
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
        match pqe::solve(&Problem::new(&quantified, take_out, rest), self.plugs, &watch.cancel) {
            Ok(clauses) => watch.conclude(|| {
                let solution = Cnf { variables, quantified: Vec::new(), clauses };
                output::save_with(Path::new("-"), |out| solution.write(out)).map(|()| Status::DONE)
            }),
            Err(_) if watch.stopped().is_some() => self.give_up(watch),
            Err(unsolved) => Err(Failure::Message(format!("{}: {unsolved}", self.file.display()))),
        }
    }

    fn give_up(&self, watch: &Watch) -> Result<Status, Failure> {
        watch.conclude_unknown()
    }
}
