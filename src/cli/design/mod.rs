//! `proveprop design`: from source files to one table, through a SymbiYosys job that it writes.

mod args;
mod job;

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use proveprop::Verdict;
use proveprop::rtl::Kind;

pub(super) use self::args::DesignArgs;
use self::job::{COVERAGE, HELPERS, Job, absolute, is_plain};
use super::status::{Failure, Status};
use super::suite::task::{Property, Task};
use super::suite::text::{inert, paragraph, table};
use super::{output, sby};

/// The job's name. SymbiYosys puts it before those of the tasks' folders.
const NAME: &str = "proveprop";
/// Each task, with the kind of statement that calls for it.
const TASKS: [(&str, &str); 3] = [("prove", "assert"), ("cover", "cover"), ("live", "live")];

struct Runner<'a> {
    args: &'a DesignArgs,
    job: Job<'a>,
    origins: Vec<PathBuf>,
    through_slang: bool,
}

impl<'a> Runner<'a> {
    /// A job cannot name every file, so it reaches the others through links.
    fn new(args: &'a DesignArgs, job: Job<'a>) -> Result<Self, Failure> {
        let folder = &args.workdir;
        fs::create_dir_all(folder).map_err(Failure::writing(folder))?;
        TASKS
            .iter()
            .for_each(|own| _ = fs::remove_dir_all(folder.join(format!("{NAME}_{}", own.0))));
        let origin = |(at, path): (usize, PathBuf)| {
            let link = PathBuf::from(format!("{NAME}_source_{at}"));
            fs::remove_file(folder.join(&link)).ok();
            if is_plain(&path) {
                Ok(path)
            } else {
                symlink(path, folder.join(&link)).map(|()| link).map_err(Failure::writing(folder))
            }
        };
        let origins = job
            .files()
            .map(|own| absolute(own))
            .enumerate()
            .map(origin)
            .collect::<Result<_, _>>()?;
        Ok(Self { args, job, origins, through_slang: false })
    }

    fn write_job(&self) -> Result<(), Failure> {
        let text = self.job.text(&TASKS.map(|own| own.0), &self.origins, self.through_slang);
        output::save(&self.args.workdir.join(format!("{NAME}.sby")), text)
    }

    fn run(&self, task: &str) -> Result<Task, Failure> {
        let (folder, file) = (&self.args.workdir, format!("{NAME}.sby"));
        let cache = self
            .args
            .cache
            .as_ref()
            .filter(|own| !own.is_empty())
            .map(|own| absolute(own.as_ref()));
        let said = sby::run_quietly(&["-f", &file, task], folder, &cache.unwrap_or_default())?;
        let mut ended = Task::read(&folder.join(format!("{NAME}_{task}")))?;
        ended.errors.extend(ended.errors.is_empty().then_some(said));
        Ok(ended)
    }

    /// The first task, through the other front end if Yosys's own cannot read the design.
    fn run_first(&mut self) -> Result<Task, Failure> {
        self.write_job()?;
        let first = self.run(TASKS[0].0)?;
        if first.record.is_some() || !first.errors.iter().any(|own| own.starts_with("base: ")) {
            return Ok(first);
        }
        self.through_slang = true;
        self.write_job()?;
        let mut second = self.run(TASKS[0].0)?;
        second.errors.retain(|own| !own.contains("read_slang") && !first.errors.contains(own));
        second.errors.splice(0..0, first.errors);
        Ok(second)
    }
}

fn usable(task: Task) -> Result<Task, Failure> {
    if task.record.is_some() && !["ERROR", "UNFINISHED"].contains(&task.status.as_str()) {
        return Ok(task);
    }
    let causes = task.errors.iter().map(|own| {
        inert(own.trim_start_matches("base: ").trim_start_matches("error: ")).replace("ERROR: ", "")
    });
    let mut causes = Vec::from_iter(causes);
    causes.dedup();
    Err(Failure::Message(format!("{}\nThe log is in {}", causes.join("\n"), task.folder)))
}

pub(super) fn run(args: &DesignArgs) -> Result<Status, Failure> {
    let job = Job::new(args)?;
    for file in [&args.helpers, &args.coverage, &args.write_sby].into_iter().flatten() {
        if job
            .files()
            .map(PathBuf::as_path)
            .chain(args.lists.iter().map(Path::new))
            .any(|own| output::same_file(own, file))
        {
            return Err(Failure::Usage(format!(
                "{} is a source, and would be overwritten",
                file.display()
            )));
        }
        output::probe(file)?;
    }
    if let Some(odd) = job.files().find(|own| args.write_sby.is_some() && !is_plain(own)) {
        return Err(Failure::Usage(format!(
            "{}: a .sby file cannot name a path with such characters",
            odd.display()
        )));
    }
    let mut runner = Runner::new(args, job)?;
    let first = usable(runner.run_first()?)?;
    let has = |kind: &str| {
        first.record.iter().any(|own| own.statements.get(kind).is_some_and(|&count| count > 0))
    };
    let names =
        Vec::from_iter(TASKS.iter().filter(|own| *own == &TASKS[0] || has(own.1)).map(|own| own.0));
    if let Some(file) = &args.write_sby {
        output::save(
            file,
            runner.job.text(
                &names,
                &Vec::from_iter(runner.job.files().cloned()),
                runner.through_slang,
            ),
        )?;
    }
    for (name, file) in [(HELPERS, &args.helpers), (COVERAGE, &args.coverage)] {
        if let (Some(file), Ok(content)) = (file, fs::read(Path::new(&first.folder).join(name))) {
            output::save(file, content)?;
        }
    }
    let others = names[1..].iter().map(|name| usable(runner.run(name)?));
    let tasks = [Ok(first)].into_iter().chain(others).collect::<Result<Vec<_>, _>>()?;
    tell(&tasks, &runner.job.top, args)
}

fn tell(tasks: &[Task], top: &str, args: &DesignArgs) -> Result<Status, Failure> {
    let all = Vec::from_iter(tasks.iter().flat_map(Task::properties));
    let is_safe = tasks[0].properties().iter().all(|own| own.verdict == Verdict::Holds);
    let row = |own: &&Property| {
        let leans = own.kind == Kind::Live && own.verdict == Verdict::Holds && !is_safe;
        let kind = match own.kind {
            Kind::Cover => "cover",
            Kind::Live => "liveness",
            _ => "assert",
        };
        [
            own.name.clone(),
            kind.to_owned(),
            own.place.clone(),
            own.result() + if leans { ", if the assertions hold" } else { "" },
            own.finder.clone(),
        ]
    };
    let mut page = if all.is_empty() {
        String::new()
    } else {
        table(["property", "kind", "place", "result", "by"], all.iter().map(row))
    };
    let findings = tasks.iter().flat_map(Task::unmet).filter(|own| !own.lines.is_empty());
    page.extend(findings.map(|own| paragraph("", &own)));
    output::print(page)?;
    let mut notes =
        Vec::from_iter(tasks.iter().flat_map(|own| &own.record).flat_map(|own| &own.remarks));
    notes.dedup();
    notes.into_iter().for_each(|own| output::say(inert(own)));
    if all.iter().all(|own| own.kind == Kind::Cover)
        && !args.discover
        && args.discover_about.is_empty()
    {
        output::say(format!(
            "{top} has no assertion, so nothing is proved. --discover lists facts about its outputs."
        ));
    }
    let is_open = |own: &&Property| {
        own.verdict == Verdict::Unknown || own.verdict == Verdict::Bounded && args.depth.is_none()
    };
    let status = |own: &&Property| match own.verdict {
        _ if own.is_broken() => Status::FAILS,
        _ if is_open(own) => Status::GAVE_UP,
        Verdict::Bounded => Status::DONE,
        _ => Status::HOLDS,
    };
    Ok(Status::worst(all.iter().map(status)))
}
