//! What a work folder says of its task: SymbiYosys's status and summary, and the engine's record.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use proveprop::Verdict;
use proveprop::rtl::{Explanation, Kind};
use serde::Deserialize;

use crate::cli::status::{Failure, Status};

pub(in crate::cli) const HEADINGS: [&str; 6] =
    ["task", "status", "bound or proof", "certified", "vacuous", "time"];
const VERSION: u32 = 1;

/// An engine line's `summary.json`.
#[derive(Deserialize)]
pub(in crate::cli) struct Record {
    version: u32,
    seconds: f64,
    is_vacuous: bool,
    /// The first step that counts.
    #[serde(default)]
    skip: usize,
    pub(in crate::cli) properties: Vec<Property>,
    /// How many statements of each kind the design has.
    pub(in crate::cli) statements: BTreeMap<String, usize>,
    /// What the engine has added to the summary, beyond the verdicts and their explanations.
    #[serde(default)]
    pub(in crate::cli) remarks: Vec<String>,
}

#[derive(Deserialize)]
pub(in crate::cli) struct Property {
    pub(in crate::cli) name: String,
    pub(in crate::cli) kind: Kind,
    pub(in crate::cli) place: String,
    pub(in crate::cli) verdict: Verdict,
    step: usize,
    steps_checked: usize,
    pub(in crate::cli) finder: String,
    certified: bool,
    is_never_enabled: bool,
    /// Within the work folder.
    pub(in crate::cli) waveform: Option<String>,
    pub(in crate::cli) explanation: Option<Explanation>,
}

pub(in crate::cli) struct Task {
    pub(in crate::cli) folder: String,
    /// As SymbiYosys has it, or UNFINISHED.
    pub(in crate::cli) status: String,
    pub(in crate::cli) is_expected: bool,
    mode: String,
    depth: String,
    summary: Vec<String>,
    pub(in crate::cli) errors: Vec<String>,
    pub(in crate::cli) record: Option<Record>,
}

/// Something that went wrong in a task.
pub(in crate::cli) struct Finding<'a> {
    pub(in crate::cli) title: String,
    pub(in crate::cli) lines: Vec<String>,
    pub(in crate::cli) explanation: Option<&'a Explanation>,
}

impl Property {
    /// Whether the design does not do what it says.
    pub(in crate::cli) fn is_broken(&self) -> bool {
        self.verdict == if self.kind == Kind::Cover { Verdict::Holds } else { Verdict::Fails }
    }

    pub(in crate::cli) fn result(&self) -> String {
        let Self { step, steps_checked, .. } = self;
        let result = match (self.verdict, self.kind == Kind::Cover) {
            (Verdict::Holds, false) => "proved".to_owned(),
            (Verdict::Holds, true) => "unreachable".to_owned(),
            (Verdict::Fails, false) => format!("fails in step {step}"),
            (Verdict::Fails, true) => format!("reached in step {step}"),
            (Verdict::Bounded, false) => format!("holds for {steps_checked} steps"),
            (Verdict::Bounded, true) => format!("not reached in {steps_checked} steps"),
            (Verdict::Unknown, _) => format!("undecided after {steps_checked} steps"),
        };
        result + if self.is_never_enabled { ", but never enabled" } else { "" }
    }
}

fn text_of(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

fn record(path: &Path) -> Result<Record, Failure> {
    let refuse = |cause: String| Failure::Message(format!("{}: {cause}", path.display()));
    let record: Record =
        serde_json::from_str(&text_of(path)).map_err(|error| refuse(error.to_string()))?;
    let version = record.version;
    Some(record)
        .filter(|_| version == VERSION)
        .ok_or_else(|| refuse(format!("version {version} needs a newer proveprop")))
}

impl Task {
    pub(in crate::cli) fn read(folder: &Path) -> Result<Self, Failure> {
        let [config, ending, log] =
            ["config.sby", "status", "logfile.txt"].map(|name| text_of(&folder.join(name)));
        let options = config
            .lines()
            .skip_while(|line| line.trim() != "[options]")
            .skip(1)
            .take_while(|line| !line.starts_with('['));
        let options = BTreeMap::from_iter(
            options.filter_map(|line| line.trim().split_once(char::is_whitespace)),
        );
        let option = |name, usual| options.get(name).map_or(usual, |own| own.trim()).to_owned();
        let mut ending = ending.split_whitespace();
        let status = ending
            .next()
            .filter(|own| own.chars().all(|letter| letter.is_ascii_uppercase()))
            .unwrap_or("UNFINISHED")
            .to_owned();
        let paths = (0..config.lines().count())
            .map(|engine| folder.join(format!("engine_{engine}/summary.json")));
        let records = paths
            .filter(|own| own.exists())
            .map(|own| record(&own))
            .collect::<Result<Vec<_>, _>>()?;
        let decided = |own: &Record| {
            own.properties.iter().filter(|own| own.verdict != Verdict::Unknown).count()
        };
        let said = log.lines().filter_map(|line| Some(line.split_once("] ")?.1));
        let is_error = |line: &&str| line.contains("ERROR: ") || line.contains("error: ");
        Ok(Self {
            folder: folder.display().to_string(),
            is_expected: ending.next() == Some("0"),
            mode: option("mode", ""),
            depth: option("depth", "20"),
            summary: text_of(&folder.join(&status)).lines().map(str::to_owned).collect(),
            errors: said.filter(is_error).map(str::to_owned).collect(),
            record: records.into_iter().max_by_key(decided),
            status,
        })
    }

    pub(super) fn exit_status(&self) -> Status {
        match self.status.as_str() {
            _ if self.is_expected => Status::DONE,
            "PASS" | "FAIL" => Status::FAILS,
            "ERROR" => Status::ERROR,
            _ => Status::GAVE_UP,
        }
    }

    pub(in crate::cli) fn properties(&self) -> &[Property] {
        self.record.as_ref().map_or(&[], |own| &own.properties)
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.properties().iter().filter(|own| own.verdict == verdict).count()
    }

    fn reach(&self) -> String {
        let (all, proved, depth) =
            (self.properties().len(), self.count(Verdict::Holds), &self.depth);
        let first_failure = self
            .properties()
            .iter()
            .filter(|own| own.verdict == Verdict::Fails)
            .map(|own| own.step)
            .min();
        let open = self.properties().iter().filter(|own| own.verdict != Verdict::Holds);
        let checked = all - self.count(Verdict::Unknown);
        let reach = match (self.status.as_str(), self.mode.as_str(), first_failure) {
            ("PASS", ..) if self.record.is_some() && all == 0 => "nothing to check".to_owned(),
            ("PASS", "cover", _) if checked == all => "all goals reached".to_owned(),
            ("PASS", mode, _) if mode != "cover" => {
                let is_bounded = mode == "bmc" && (all == 0 || proved < checked);
                let part =
                    if checked < all { format!(" for {checked} of {all}") } else { String::new() };
                if is_bounded { format!("{depth} steps{part}") } else { format!("proof{part}") }
            }
            _ if all == 0 => String::new(),
            (_, "cover", _) => format!("{} of {all} goals reached", self.count(Verdict::Fails)),
            (_, _, Some(step)) => format!("fails in step {step}"),
            _ => format!(
                "{proved} of {all} proved, {} steps",
                open.map(|own| own.steps_checked).min().unwrap_or(0)
            ),
        };
        match self.record.as_ref().filter(|own| own.skip > 0) {
            Some(own) => format!("{reach}, from step {} on", own.skip),
            None => reach,
        }
    }

    /// Under the [`HEADINGS`]. What only our engine knows is empty for a task of another.
    pub(super) fn row(&self) -> [String; 6] {
        let passes = self.properties().iter().filter(|own| {
            own.kind != Kind::Cover && matches!(own.verdict, Verdict::Holds | Verdict::Bounded)
        });
        let certified = match (passes.clone().filter(|own| own.certified).count(), passes.count()) {
            (_, 0) => String::new(),
            (0, _) => "no".to_owned(),
            (some, all) if some < all => format!("{some} of {all}"),
            _ => "yes".to_owned(),
        };
        let vacuous = match (
            &self.record,
            self.properties().iter().filter(|own| own.is_never_enabled).count(),
        ) {
            (None, _) => String::new(),
            (Some(own), _) if own.is_vacuous => "yes".to_owned(),
            (_, 0) => "not found".to_owned(),
            (_, count) => format!("{count} never enabled"),
        };
        let clock = || {
            self.summary
                .first()?
                .rsplit_once('(')?
                .1
                .strip_suffix(')')
                .map(|own| format!("{own} s"))
        };
        let time = self.record.as_ref().map(|own| format!("{:.1} s", own.seconds)).or_else(clock);
        let is_remarkable = self.is_expected != (self.status == "PASS")
            && ["PASS", "FAIL"].contains(&self.status.as_str());
        let remark = if !is_remarkable {
            ""
        } else if self.is_expected {
            " (expected)"
        } else {
            " (unexpected)"
        };
        [
            self.folder.clone(),
            format!("{}{remark}", self.status),
            self.reach(),
            certified,
            vacuous,
            time.unwrap_or_default(),
        ]
    }

    /// The properties that are broken, and the goals that are not reached.
    pub(in crate::cli) fn unmet(&self) -> impl Iterator<Item = Finding<'_>> {
        let is_unmet = |own: &&Property| {
            own.is_broken() || own.kind == Kind::Cover && own.verdict == Verdict::Bounded
        };
        self.properties().iter().filter(is_unmet).map(|own| {
            let lines = own.explanation.iter().flat_map(|own| own.lines.clone());
            let waveform = own
                .waveform
                .iter()
                .map(|file| format!("waveform: {}", Path::new(&self.folder).join(file).display()));
            Finding {
                title: format!("{}: {}", own.name, own.result()),
                lines: lines.chain(waveform).collect(),
                explanation: own.explanation.as_ref(),
            }
        })
    }

    /// What is unmet, or else SymbiYosys's own words on a task that has not passed.
    pub(super) fn findings(&self) -> Vec<Finding<'_>> {
        let mut found = Vec::from_iter(self.unmet());
        let said = if self.status == "ERROR" { &self.errors } else { &self.summary };
        let lines =
            Vec::from_iter(said.iter().filter(|line| !line.starts_with("Elapsed")).cloned());
        if found.is_empty() && self.status != "PASS" && !lines.is_empty() {
            found.push(Finding { title: self.status.clone(), lines, explanation: None });
        }
        found
    }
}
