//! The options that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use proveprop::pqe::Plugs;
use proveprop::{Limits, Model, Options, Pushing};

use super::status::Failure;
use super::supervise::Budget;
use super::{START, machine};

/// How to search.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Search")]
pub(super) struct SearchArgs {
    /// Threads that may work at once [default: the cores that this process may use]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The seed of every random choice; with --jobs 1, a run repeats exactly
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Simplify no further than the cone of influence, hashing and local rewriting
    #[arg(long)]
    no_simplify: bool,
    /// How ProveProp pushes clauses to later steps
    #[arg(long, value_enum, default_value_t)]
    pushing: Pushing,
    /// What partial quantifier elimination rules out at once
    #[arg(long, value_enum, default_value_t)]
    plugs: Plugs,
}

impl SearchArgs {
    /// This looks for a job server, so it is called once, before any file is opened.
    pub(super) fn options(&self, budget: Budget) -> Options {
        let mut options = Options::default();
        options.jobs = self.jobs.map_or_else(machine::cores, usize::from);
        if let Some(server) =
            self.jobs.is_none().then(machine::JobServer::from_environment).flatten()
        {
            options.tokens = Some(Arc::new(server));
        }
        // The engines retire one of their own before the whole process has to stop.
        options.memory = budget.memory.map(|bytes| bytes / 10 * 8);
        (options.seed, options.simplify) = (self.seed, !self.no_simplify);
        (options.pushing, options.plugs) = (self.pushing, self.plugs);
        options
    }
}

/// What a run may use.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct BudgetArgs {
    /// Give up after this much wall time, reading included: seconds, or 5m, 2h and the like
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Give up at this much memory, such as 512M or 4G [default: what the machine allows]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    memory: Option<u64>,
}

impl BudgetArgs {
    pub(super) fn budget(&self) -> Budget {
        Budget {
            deadline: self.timeout.and_then(|timeout| START.checked_add(timeout)),
            memory: self.memory.into_iter().chain(machine::memory_available()).min(),
        }
    }
}

/// How large an input may be.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct LimitArgs {
    /// Refuse a word of more bits
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_width)]
    max_width: u64,
    /// Refuse a model of more gates, or a formula of more variables
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_gates)]
    max_gates: u64,
    /// Refuse a file that unpacks to more
    #[arg(long, value_name = "SIZE", value_parser = size)]
    #[arg(default_value_t = Limits::default().max_bytes)]
    max_bytes: u64,
}

impl LimitArgs {
    pub(super) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_width = self.max_width;
        limits.max_gates = self.max_gates;
        limits.max_bytes = self.max_bytes;
        limits
    }
}

/// Where further options come from, and how much is said.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "General")]
pub(super) struct GeneralArgs {
    /// Read options from a YAML file; the command line wins
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Print only the answer, warnings and errors
    #[arg(short, long, overrides_with = "verbose")]
    pub(super) quiet: bool,
    /// Print what the engines do; twice, print all of it
    #[arg(short, long, action = clap::ArgAction::Count)]
    pub(super) verbose: u8,
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let text = text.trim().to_lowercase();
    let units = [
        ("ms", 0.001),
        ("s", 1.0),
        ("min", 60.0),
        ("m", 60.0),
        ("h", 3600.0),
        ("d", 86400.0),
        ("", 1.0),
    ];
    let in_unit = |&(unit, seconds): &(&str, f64)| {
        let number: f64 = text.strip_suffix(unit)?.trim_end().parse().ok()?;
        Duration::try_from_secs_f64(number * seconds).ok()
    };
    units
        .iter()
        .find_map(in_unit)
        .ok_or("expected seconds, such as 60 or 0.5, or a time such as 5m or 2h")
}

pub(super) fn size(text: &str) -> Result<u64, &'static str> {
    let parsed = parse_size::Config::new().with_binary().parse_size(text.trim());
    parsed.map_err(|_| "expected a size, such as 512M or 4G")
}

fn memory(text: &str) -> Result<u64, &'static str> {
    Some(size(text)?).filter(|&bytes| bytes >= 1 << 20).ok_or("expected at least 1M; give a unit")
}

/// Which of a model's properties are meant.
#[derive(Clone, Debug, Args)]
pub(super) struct KindArgs {
    /// The properties are the justice properties [default: if the model has no others]
    #[arg(long)]
    pub(super) live: bool,
}

impl KindArgs {
    pub(super) fn read(&self, path: &Path, limits: &Limits) -> Result<Model, Failure> {
        let model = Model::read(path, limits)?;
        Ok(if self.live { model.live() } else { model })
    }
}

/// The indices of the properties that the user named. A name may fit several.
pub(super) fn properties<'a>(model: &Model, requests: &'a [String]) -> Result<Vec<usize>, Failure> {
    let names = || (0..model.property_count()).filter_map(|i| Some((i, model.property_name(i)?)));
    let mut indices = Vec::new();
    // A name may have a comma of its own.
    let parts = |request: &'a String| match names().any(|(_, name)| name == request) {
        true => vec![request.as_str()],
        false => request.split(',').map(str::trim).collect(),
    };
    for request in requests.iter().flat_map(parts) {
        let fits = |name: &str| name == request || name.split_whitespace().next() == Some(request);
        let named: Vec<usize> = names().filter(|(_, name)| fits(name)).map(|(i, _)| i).collect();
        if let Ok(index) = request.parse::<usize>() {
            indices.push(index);
        } else if !named.is_empty() {
            indices.extend(named);
        } else if let Some(index) = request
            .strip_prefix(if model.is_live() { 'j' } else { 'b' })
            .and_then(|n| n.parse().ok())
        {
            indices.push(index);
        } else {
            let hint = suggestion(request, names().map(|(_, name)| name));
            let model = model.name();
            return Err(Failure::Usage(format!("{model} has no property named `{request}`{hint}")));
        }
    }
    Ok(indices)
}

/// The end of a message that suggests the nearest of the known words, if any is near.
pub(super) fn suggestion<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> String {
    let likeness = |other: &&str| strsim::jaro_winkler(word, other);
    let near = known.filter(|other| likeness(other) > 0.7);
    let nearest = near.max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    nearest.map_or_else(String::new, |nearest| format!("; did you mean `{nearest}`?"))
}
