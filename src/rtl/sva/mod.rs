//! SystemVerilog's concurrent assertions (SVA), for a Yosys that does not know them.
//!
//! `translate` writes the sources again with a placeholder for each statement, Yosys
//! elaborates those with the first of the script's `stages`, and `monitor` puts an `automaton` in
//! each one's place. The second stage goes on from there, so every engine gets the monitors.

mod automaton;
mod census;
mod faults;
mod monitor;
mod names;
mod outline;
mod preprocess;
mod readings;
mod refusals;
mod skeleton;
mod source;
mod sources;
mod stages;
mod survey;
mod translate;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

pub use self::census::Census;
pub use self::faults::Faults;
pub use self::monitor::Mode;
use self::monitor::{Setting, add_monitors};
use self::preprocess::preprocess;
use self::readings::FrontEnd;
use self::source::{Kind, Node, Source};
pub use self::sources::Sources;
pub use self::stages::LENIENCE;
use self::stages::{ELABORATED, FOLDER, MONITORED, SOURCES, Script};
use self::translate::{Copies, Request, Translation, translate};
use super::error::{Error, Result};
use super::text;

/// What the job's options mean for the monitors.
#[derive(Clone, Copy, Debug, serde::Deserialize)]
pub struct Options {
    mode: Mode,
    is_multiclock: bool,
    skips_steps: bool,
}

/// What a run of Yosys has logged.
pub struct Log {
    pub has_succeeded: bool,
    pub text: String,
}

/// The world outside. Paths start at the job's folder of sources.
pub trait Yosys {
    /// Runs a script file, whose log has the same stem.
    fn run(&mut self, stem: &str) -> std::io::Result<Log>;

    /// Tells the user something.
    fn say(&mut self, line: &str);
}

/// A SymbiYosys job, as its script for the first run of Yosys describes it.
pub struct Job {
    script: Script,
}

/// Why one front end has given no design.
enum Setback {
    /// The other may do better.
    Refused(String),
    Final(Error),
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Final(error)
    }
}

fn write(path: &str, content: &str) -> Result<()> {
    let made = Path::new(path).parent().map_or(Ok(()), fs::create_dir_all);
    let written = made.and_then(|()| fs::write(path, text::to_bytes(content)));
    written.map_err(|cause| Error::Design(format!("{path}: cannot write: {cause}")))
}

fn run(yosys: &mut dyn Yosys, name: &str, script: &str) -> Result<Log> {
    write(&format!("{FOLDER}/{name}.ys"), script)?;
    yosys
        .run(&format!("{FOLDER}/{name}"))
        .map_err(|cause| Error::Design(format!("cannot run Yosys: {cause}")))
}

impl Log {
    fn errors(&self) -> String {
        let lines = Vec::from_iter(
            self.text
                .lines()
                .filter(|line| line.contains("ERROR: ") || line.contains(": error: "))
                .take(10),
        );
        let lines = Vec::from_iter(
            lines.iter().map(|line| line.replace("ERROR: ", "").replace(": error: ", ": ")),
        );
        if lines.is_empty() {
            "Yosys has ended without a message".to_owned()
        } else {
            lines.join("\n")
        }
    }

    fn warnings(&self) -> impl Iterator<Item = &str> {
        self.text.lines().filter(|line| {
            line.starts_with("Warning: ")
                || line.contains(": Warning: ")
                || line.contains(": warning: ")
        })
    }

    /// A name that `read_verilog` has taken for a new wire, in an assertion or with a dot in it.
    fn unknown_name(&self, lines: &BTreeSet<(String, usize)>) -> Option<String> {
        static IMPLICIT: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(
                r"(?m)^(.*):(\d+)[-.\d]*: Warning: Identifier `\\?(.*)' is implicitly declared",
            )
            .expect("it is a pattern")
        });
        let matters = |found: &regex::Captures| {
            found[3].contains('.')
                || found[2].parse().is_ok_and(|line| lines.contains(&(found[1].to_owned(), line)))
        };
        IMPLICIT.captures_iter(&self.text).find(matters).map(|found| {
            format!(
                "{}:{}: read_verilog does not know the name {}",
                &found[1], &found[2], &found[3]
            )
        })
    }
}

impl Job {
    pub fn read(script: &Path) -> Result<Self> {
        Ok(Self { script: Script::read(script)? })
    }

    /// Whether Yosys's open front ends would refuse the job, or drop some of it, for its assertions.
    pub fn has_sva(&self) -> bool {
        let readings = &self.script.readings;
        let asks_for_verific = self.script.needs_verific() && !readings.is_empty();
        asks_for_verific
            || Some(preprocess(readings, false))
                .filter(survey::may_have_sva)
                .is_some_and(|all| survey::has_sva(&Source::parse(all), readings))
    }

    pub fn outline(&self) -> super::outline::Outline {
        outline::outline(&Source::parse(preprocess(&self.script.readings, false)))
    }

    pub fn faults(&self) -> Faults {
        faults::faults(&Source::parse(preprocess(&self.script.readings, false)))
    }

    /// Whether this Yosys would read the job with the commercial front end, which needs no help.
    pub fn is_for_verific(&self, yosys: &mut dyn Yosys) -> Result<bool> {
        Ok(self.script.readings.iter().any(|own| own.may_use_verific)
            && run(yosys, "probe", "read -verific\n")?.has_succeeded)
    }

    /// Does what the script does, with monitors for the assertions.
    pub fn elaborate(&self, options: Options, yosys: &mut dyn Yosys) -> Result<Census> {
        let has_choice =
            self.script.readings.iter().any(|own| own.front_end == FrontEnd::ReadVerilog);
        let first = match self.attempt(options, false, yosys) {
            Err(Setback::Refused(cause)) if has_choice => cause,
            other => return other.map_err(|setback| setback.into_error("")),
        };
        yosys.say(&format!(
            "read_verilog cannot read this job, so it goes through read_slang. It says: {first}"
        ));
        self.attempt(options, true, yosys).map_err(|setback| setback.into_error(&first))
    }

    fn attempt(
        &self,
        options: Options,
        through_slang: bool,
        yosys: &mut dyn Yosys,
    ) -> std::result::Result<Census, Setback> {
        let Self { script } = self;
        let source = Source::parse(preprocess(&script.readings, through_slang));
        let is_instance =
            |node: Node| matches!(node.kind(), Kind::Instantiation | Kind::BindDirective);
        script.check(through_slang, source.root().descendants().any(is_instance))?;
        let (overrides, mut copies) =
            (if through_slang { script.overrides() } else { Vec::new() }, Copies::new());
        let setting = Setting {
            mode: options.mode,
            is_multiclock: options.is_multiclock || script.models_clocks(),
            skips_steps: options.skips_steps || script.skips_steps(),
            may_be_assumed: script.assumes_assertions_later(),
            may_be_changed: script.changes_statements_later(),
            starts_from_simulation: script.starts_from_simulation(),
            covers_antecedents: script.covers_antecedents(),
        };
        loop {
            let request = Request {
                readings: &script.readings,
                through_slang,
                overrides: &overrides,
                copies: &copies,
            };
            let translation = translate(&source, request).map_err(|error| match error {
                Error::NeedsSlang(cause) => Setback::Refused(cause),
                other => other.into(),
            })?;
            let log = self.first_stage(&translation, through_slang, yosys)?;
            let bytes = fs::read(ELABORATED)
                .map_err(|cause| Error::Design(format!("{ELABORATED}: cannot read: {cause}")))?;
            let monitored = add_monitors(
                ELABORATED,
                &text::from_bytes(&bytes),
                &translation.placeholders,
                &setting,
            )?;
            if !monitored.wanted.is_empty() {
                copies.extend(monitored.wanted);
                continue;
            }
            write(MONITORED, &monitored.rtlil)?;
            let rest = run(yosys, "finish", &script.second_stage(through_slang))?;
            // Until then, nothing drives what a monitor will. SymbiYosys looks for such wires again.
            let early = log.warnings().filter(|line| !line.contains("has no driver"));
            early.chain(rest.warnings()).for_each(|line| yosys.say(line));
            if !rest.has_succeeded {
                return Err(Error::Design(rest.errors()).into());
            }
            return Ok(Census::take(&source, &translation.placeholders, &monitored, options.mode));
        }
    }

    fn first_stage(
        &self,
        translation: &Translation,
        through_slang: bool,
        yosys: &mut dyn Yosys,
    ) -> std::result::Result<Log, Setback> {
        let mut paths = Vec::new();
        for (reading, files) in translation.files.iter().enumerate() {
            let own = Vec::from_iter(
                (0..files.len()).map(|file| format!("{SOURCES}/source_{reading}_{file}.sv")),
            );
            own.iter().zip(files).try_for_each(|(path, content)| write(path, content))?;
            paths.push(own);
        }
        let script = self.script.first_stage(&paths, through_slang);
        let mut log = run(yosys, "elaborate", &script)?;
        if through_slang && log.text.contains(NO_SLANG) {
            // An older Yosys may have it as a plugin.
            let again = run(yosys, "elaborate", &format!("plugin -i slang\n{script}"))?;
            log = if again.text.contains("Can't load module") { log } else { again };
        }
        match log.unknown_name(&translation.lines) {
            _ if !log.has_succeeded => Err(Setback::Refused(log.errors())),
            Some(cause) => Err(Setback::Refused(cause)),
            None => Ok(log),
        }
    }
}

const NO_SLANG: &str = "No such command: read_slang";

impl Setback {
    /// `first` is what `read_verilog` has said, if this is the second try.
    fn into_error(self, first: &str) -> Error {
        match self {
            Self::Final(error) => error,
            Self::Refused(cause) if cause.contains(NO_SLANG) && !first.is_empty() => {
                Error::Design(format!("{first}\nThis Yosys has no read_slang, which may know it"))
            }
            Self::Refused(cause) => Error::Design(cause),
        }
    }
}
