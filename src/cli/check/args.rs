//! The options of `proveprop check`.

use std::path::PathBuf;

use clap::Args;
use proveprop::{Engine, Options, Shard, WorkerName};

use super::files::FileArgs;
use super::why::{USUAL_DEPTH, WhyArgs};
use crate::cli::args::{BudgetArgs, GeneralArgs, KindArgs, LimitArgs, SearchArgs};
use crate::cli::status::Failure;

#[derive(Clone, Debug, Args)]
#[command(after_help = "Exit status: 10 a property fails, 20 all hold, 0 none fails within \
                        --depth, 30 gave up, 1 bad input, 2 bad arguments")]
pub(in crate::cli) struct CheckArgs {
    /// AIGER or BTOR2, gzipped or not; - is standard input
    pub(super) model: PathBuf,
    /// The algorithm
    #[arg(short, long, value_enum, default_value_t, ignore_case = true)]
    pub(super) engine: Engine,
    /// Run only these workers of the engine
    #[arg(long, value_enum, value_name = "NAME,...", value_delimiter = ',', ignore_case = true)]
    pub(super) workers: Vec<WorkerName>,
    /// Look at steps 0 to N - 1 only
    #[arg(short, long, value_name = "N")]
    pub(super) depth: Option<usize>,
    /// A hint: the properties are meant to be inductive together over N steps
    #[arg(long, value_name = "N")]
    pub(super) induction_depth: Option<usize>,
    /// Failures in steps 0 to N - 1 do not count
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) skip: usize,
    /// Check this property; may be a list, or repeated [default: all]
    #[arg(short, long, value_name = "INDEX|NAME")]
    pub(super) property: Vec<String>,
    /// Give every property its own verdict, instead of stopping at the first failure
    #[arg(short, long)]
    pub(super) keep_going: bool,
    /// The bad signals are goals: find a trace for each
    #[arg(long)]
    pub(super) cover: bool,
    #[command(flatten)]
    pub(super) kind: KindArgs,
    /// Give each failure a shortest trace, however long that takes
    #[arg(long)]
    pub(super) shortest: bool,
    /// Say that a property holds, for ever or within the depth, only after that has been checked
    #[arg(long)]
    pub(super) certify: bool,
    /// Check share I of N of the properties; `merge` joins the reports
    #[arg(long, value_name = "I/N", conflicts_with = "property")]
    pub(super) shard: Option<Shard>,
    /// Do only what this earlier report on the same model leaves open
    #[arg(long, value_name = "REPORT")]
    pub(in crate::cli) resume: Option<PathBuf>,
    /// Print the answer as HWMCC wants it
    #[arg(long, hide = true)]
    pub(super) one_word: bool,
    #[command(flatten)]
    pub(in crate::cli) files: FileArgs,
    #[command(flatten)]
    pub(in crate::cli) why: WhyArgs,
    #[command(flatten)]
    pub(super) search: SearchArgs,
    #[command(flatten)]
    pub(in crate::cli) budget: BudgetArgs,
    #[command(flatten)]
    pub(in crate::cli) limits: LimitArgs,
    #[command(flatten)]
    pub(super) general: GeneralArgs,
}

impl CheckArgs {
    pub(in crate::cli) fn options(&self) -> Result<Options, Failure> {
        let mut options = self.search.options(self.budget.budget());
        (options.engine, options.depth, options.skip) = (self.engine, self.depth, self.skip);
        (options.keep_going, options.cover, options.shard) =
            (self.keep_going, self.cover, self.shard);
        (options.certify, options.workers) = (self.certify, self.workers.clone());
        options.shortest = self.shortest;
        options.induction_depth =
            self.induction_depth.or(self.why.wants_induction().then_some(USUAL_DEPTH));
        options.still_inputs = self.why.still_inputs || self.why.unasked;
        let has_induction = matches!(self.engine, Engine::Auto | Engine::Kind)
            && (self.workers.is_empty() || self.workers.contains(&WorkerName::Kind));
        if self.why.wants_induction() && !has_induction {
            return Err(Failure::Usage("a trace of induction needs the worker `kind`".into()));
        }
        options.keep_proofs = self.files.certificate.is_some() || self.files.proof.is_some();
        (options.cache, options.keep_invariants) =
            (self.files.cache(), self.files.helpers.is_some());
        Ok(options)
    }
}
