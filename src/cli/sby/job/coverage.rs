//! `--coverage`: which lines the assertions check.
//!
//! The job's script runs again on a copy of the sources in which each line can be made to assign any
//! values. A line is checked if some assertion can then fail. Each such check starts from the lemmas of
//! those before it, and a line outside every cone needs none.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use std::time::{Duration, Instant};

use proveprop::rtl::sva::Faults;
use proveprop::rtl::{Design, Kind, Mutants};
use proveprop::{Cache, Cancel, Model, Options, Report, Verdict};
use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use super::sources;
use crate::cli::sby::elaborate::Shell;
use crate::cli::status::Failure;
use crate::cli::supervise::until;
use crate::cli::{START, output};

/// The time of a line in each round, beside the time that the design without faults takes.
const ROUNDS: [f64; 3] = [0.3, 4.0, 30.0];

#[derive(Clone, Deserialize)]
pub(super) struct Request {
    file: PathBuf,
    /// The command that starts Yosys, and the options of `plugin elaborate`.
    yosys: String,
    sva: String,
    /// For each file or folder in the job's sources, what it is a copy of.
    origins: BTreeMap<PathBuf, PathBuf>,
}

impl Request {
    /// Refuses a file that cannot be written, before the work.
    pub(super) fn probe(&self) -> Result<(), Failure> {
        output::probe(&self.file)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Grade {
    Checked,
    Unchecked,
    NeverRuns,
    Undecided,
}

#[derive(Serialize)]
pub(super) struct Coverage {
    /// The assertions that count, since they hold, and all.
    assertions: (usize, usize),
    lines: Vec<(String, usize, Grade)>,
}

struct Checker<'a> {
    options: Options,
    deadline: Option<Instant>,
    is_stopped: &'a dyn Fn() -> bool,
}

impl Checker<'_> {
    fn is_over(&self) -> bool {
        (self.is_stopped)() || self.deadline.is_some_and(|own| Instant::now() >= own)
    }

    fn check(&self, model: &Model, time: Duration, keep_going: bool) -> Result<Report, Failure> {
        let (deadline, mut options) =
            (self.deadline.into_iter().chain([Instant::now() + time]).min(), self.options.clone());
        options.keep_going = keep_going;
        Ok(until(deadline, &Cancel::new(), |cancel| {
            proveprop::check(model, &options, cancel, |_| ())
        })??
        .report)
    }
}

/// The job's design, prepared as SymbiYosys does it, from sources with faults.
fn faulty_design(request: &Request, faults: &Faults, folder: &Path) -> Result<Design, Failure> {
    let scripts = ["model/design.ys", "model/design_prep.ys"].map(PathBuf::from);
    let files = WalkDir::new("src")
        .follow_links(true)
        .into_iter()
        .flatten()
        .filter(|own| own.file_type().is_file());
    for path in files.map(walkdir::DirEntry::into_path).chain(scripts) {
        let (copy, changed) = (
            folder.join(&path),
            path.strip_prefix("src").ok().and_then(|own| faults.files.get(own)),
        );
        let content = changed.cloned().map_or_else(|| fs::read(&path), Ok);
        let write = || {
            fs::create_dir_all(copy.parent().unwrap_or(folder))
                .and_then(|()| fs::write(&copy, content?))
        };
        write().map_err(Failure::writing(&copy))?;
    }
    let [src, model] = ["src", "model"].map(|own| folder.join(own));
    let yosys = |stem: &str, within: &Path| {
        sources::run(&mut Shell(request.yosys.clone()).command(stem), within)
    };
    match sources::ask("has-sva", &src)? {
        true => sources::plugin(&["elaborate", &request.yosys, &request.sva], &src)?,
        false => yosys("../model/design", &src)?,
    };
    yosys("design_prep", &model)?;
    Ok(Design::read(&model.join("design_prep.il"))?)
}

pub(super) fn measure(
    request: &Request,
    (folder, of_job): (&str, &Options),
    deadline: Option<Instant>,
    is_stopped: &dyn Fn() -> bool,
) -> Result<Coverage, Failure> {
    let (folder, patience) =
        (Path::new(folder).join("coverage"), Duration::from_secs(10) + 5 * START.elapsed());
    let faults: Faults = sources::ask("faults", Path::new("src"))?;
    let design = faulty_design(request, &faults, &folder)?;
    let (mutants, mut options) = (Mutants::new(&design), Options::default());
    (options.depth, options.induction_depth, options.skip) =
        (of_job.depth, of_job.induction_depth, of_job.skip);
    (options.jobs, options.memory, options.seed) = (of_job.jobs, of_job.memory, of_job.seed);
    options.cache = Some(Cache::new(folder.join("cache")));
    let mut checker = Checker { options, deadline, is_stopped };

    let (all, start) = (Vec::from_iter(design.all(Kind::Assert).map(|own| own.0)), Instant::now());
    let base =
        mutants.model(None, &all)?.map(|own| checker.check(&own, patience, true)).transpose()?;
    let entries = base.iter().flat_map(|own| &own.properties);
    let holding = Vec::from_iter(
        entries
            .clone()
            .filter(|own| matches!(own.verdict, Verdict::Holds | Verdict::Bounded))
            .map(|own| all[own.index]),
    );
    // An assertion that is still open might check any line.
    let silent = if entries.clone().any(|own| own.verdict == Verdict::Unknown) {
        Grade::Undecided
    } else {
        Grade::Unchecked
    };
    let usual = start.elapsed();

    let mut open = Vec::from_iter((0..faults.lines.len()).filter(|&line| mutants.has(line)));
    let mut grades = BTreeMap::from_iter(open.iter().map(|&line| (line, Grade::Undecided)));
    for time in
        ROUNDS.map(|seconds| Duration::from_secs_f64(seconds) + usual.mul_f64(seconds.min(4.0)))
    {
        for line in std::mem::take(&mut open).into_iter().take_while(|_| !checker.is_over()) {
            let model = mutants.model(Some(line), &holding)?;
            match model
                .map(|own| checker.check(&own, time, false))
                .transpose()?
                .map(|own| own.verdict)
            {
                Some(Verdict::Fails) => _ = grades.insert(line, Grade::Checked),
                Some(Verdict::Unknown) => open.push(line),
                _ => _ = grades.insert(line, silent),
            }
        }
    }
    let others =
        Vec::from_iter(grades.iter().filter(|own| *own.1 != Grade::Checked).map(|own| *own.0));
    if !others.is_empty() {
        // What a line assigns in a step that is skipped may still matter later.
        (checker.options.skip, checker.options.cache) = (0, None);
        let report = checker.check(&mutants.runs(&others, &faults.targets)?, patience, true)?;
        let idle = report.properties.iter().filter(|own| own.verdict == Verdict::Holds);
        grades.extend(idle.map(|own| (others[own.index], Grade::NeverRuns)));
    }
    let mut lines = Vec::from_iter(
        grades
            .into_iter()
            .map(|(at, grade)| (faults.lines[at].0.clone(), faults.lines[at].1, grade)),
    );
    lines.sort();
    output::save(&request.file, lcov(&lines, request))?;
    Ok(Coverage { assertions: (holding.len(), all.len()), lines })
}

/// lcov has no third value for a line, so those that are neither checked nor unchecked are comments.
fn lcov(lines: &[(String, usize, Grade)], request: &Request) -> String {
    let mut text = String::new();
    for own in lines.chunk_by(|a, b| a.0 == b.0) {
        let file = Path::new(&own[0].0);
        let origin = request.origins.iter().find_map(|(copy, origin)| {
            Some(PathBuf::from_iter(origin.iter().chain(file.strip_prefix(copy).ok()?)))
        });
        let origin = origin
            .or_else(|| std::path::absolute(Path::new("src").join(file)).ok())
            .unwrap_or_default();
        let _ = writeln!(text, "TN:\nSF:{}", origin.display());
        for (_, line, grade) in own {
            let _ = match grade {
                Grade::Checked => writeln!(text, "DA:{line},1"),
                Grade::Unchecked => writeln!(text, "DA:{line},0"),
                Grade::NeverRuns => writeln!(text, "# never runs: {line}"),
                Grade::Undecided => writeln!(text, "# undecided: {line}"),
            };
        }
        let [checked, unchecked] = [Grade::Checked, Grade::Unchecked]
            .map(|grade| own.iter().filter(|own| own.2 == grade).count());
        let _ = writeln!(text, "LF:{}\nLH:{checked}\nend_of_record", checked + unchecked);
    }
    text
}
