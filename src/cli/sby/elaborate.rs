//! The commands of `plugin` that read a job's sources. `elaborate` is the first run of Yosys, for a job with
//! concurrent assertions.
//!
//! All run in the job's folder of sources.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, io, thread};

use proveprop::rtl::sva::{Job, Log, Options, Yosys};

use crate::cli::output;
use crate::cli::status::{Failure, Status};
use crate::cli::supervise::{cannot_start, catch_crash};

/// The stem of SymbiYosys's own script and log.
const DESIGN: &str = "../model/design";
const CENSUS: &str = "../model/sva/census.json";
/// A sum of many terms is as deep a tree. Only the pages that are used take memory.
const STACK: usize = 1 << 29;

/// The command line that starts Yosys, as SymbiYosys would give it to a shell.
pub(super) struct Shell(pub(super) String);

impl Shell {
    pub(super) fn command(&self, stem: &str) -> Command {
        let mut command = Command::new("bash");
        command.arg("-c").arg(format!("{} -ql {stem}.log {stem}.ys", self.0));
        command
    }
}

impl Yosys for Shell {
    fn run(&mut self, stem: &str) -> io::Result<Log> {
        let path = format!("{stem}.log");
        fs::write(&path, "")?;
        let ended = self.command(stem).stdin(Stdio::null()).output()?;
        let log = fs::read(path)?;
        let text =
            String::from_utf8_lossy(if log.is_empty() { &ended.stderr } else { &log }).into_owned();
        Ok(Log { has_succeeded: ended.status.success(), text })
    }

    fn say(&mut self, line: &str) {
        output::say(line);
    }
}

fn with_job(
    work: impl FnOnce(Job) -> Result<Status, Failure> + Send + 'static,
) -> Result<Status, Failure> {
    let run = || catch_crash(|| work(Job::read(Path::new(&format!("{DESIGN}.ys")))?));
    let worker = thread::Builder::new().stack_size(STACK).spawn(run).map_err(cannot_start)?;
    worker.join().unwrap_or(Ok(Status::ERROR))
}

/// Prints something about the job as JSON.
pub(super) fn answer<T: serde::Serialize + 'static>(
    question: fn(&Job) -> T,
) -> Result<Status, Failure> {
    with_job(move |job| {
        output::print(serde_json::to_vec(&question(&job)).expect("it is plain data"))
            .map(|()| Status::DONE)
    })
}

pub(super) fn elaborate(yosys: String, options: &str) -> Result<Status, Failure> {
    let options: Options =
        serde_json::from_str(options).map_err(|cause| Failure::Usage(cause.to_string()))?;
    with_job(move |job| {
        let mut shell = Shell(yosys);
        if job.is_for_verific(&mut shell)? {
            return Err(Failure::Message(format!(
                "cannot run Yosys: {}",
                shell.command(DESIGN).exec()
            )));
        }
        let census = job.elaborate(options, &mut shell)?;
        output::save(Path::new(CENSUS), serde_json::to_string(&census).expect("it is plain data"))?;
        Ok(Status::DONE)
    })
}
