//! The report of a check, as YAML or JSON.
//!
//! Fields may be added within a version, and none changes its meaning. The last field of a file is
//! one that must be there, so a report that was cut short is never read as a whole one.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::text::Input;
use super::{Format, Limits, Shard, yaml};
use crate::error::{Error, Place};

/// The version of the layout that is written, and the newest that is read.
const VERSION: u32 = 1;

/// What is known about a property, or about all of them. The worst comes last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// No failure in any step. A cover goal is unreachable.
    Holds,
    /// No failure within the depth that was asked for.
    Bounded,
    /// Not decided.
    #[default]
    Unknown,
    /// There is a failure, with a witness. A cover goal is reached.
    Fails,
}

/// Why a run ended before it had its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// Its time was up.
    Timeout,
    /// It reached its memory limit.
    Memory,
    /// A signal asked it to end.
    Signal,
    /// A thread aborted, as happens when the system refuses memory.
    Aborted,
    /// The caller cancelled it.
    Cancelled,
    /// An error, such as a full disk.
    Error,
}

/// The model that a report is about.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModelReport {
    /// The name under which it was read.
    pub path: String,
    /// The format of the model and of the witnesses.
    pub format: Format,
    /// The SHA-256 of the unpacked file.
    pub sha256: String,
    /// How many properties it has, checked or not.
    pub properties: usize,
}

/// A constraint or a register of a model.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Part {
    /// Its position among those of its kind, from 0.
    pub index: usize,
    /// Its symbol in the model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
}

/// Constraints that leave no trace.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conflict {
    /// The first step that no trace includes.
    pub step: usize,
    /// Together they rule that step out, and any fewer of them do not.
    pub constraints: Vec<Part>,
}

/// What the proved properties can do without, all at once.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unneeded {
    /// These can be left out.
    pub constraints: Vec<Part>,
    /// These can take any value in each step.
    pub registers: Vec<Part>,
}

/// What is known about one property.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PropertyReport {
    /// Its position in the model, from 0.
    pub index: usize,
    /// Its symbol in the model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The verdict.
    pub verdict: Verdict,
    /// The step in which the witness makes it fail, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<usize>,
    /// For a justice property, the step that follows that one again and again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub loop_start: Option<usize>,
    /// The positions of the inputs that matter to the witness, if the others were held still.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inputs_that_matter: Option<Vec<usize>>,
    /// That the assertion is never enabled: at all if this is `holds`, or else within the depth.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub never_enabled: Option<Verdict>,
    /// The engine that decided, or `simplify`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub engine: Option<String>,
    /// The algorithm within that engine that decided, as `--workers` names it, or `simplify`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worker: Option<String>,
    /// Why it holds, or why it could not be decided, for people.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// It does not fail in steps 0 to `steps_checked - 1`.
    pub steps_checked: usize,
    /// The diameter at which a proof by ProveProp or ProveProp* closed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diameter: Option<usize>,
    /// Whether its proof or its bounded pass was checked, by code that shares only the graph and the
    /// SAT layer with the engines.
    #[serde(default)]
    pub certified: bool,
    /// Whether the verdict was taken over from an earlier report.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub resumed: bool,
    /// Whether the verdict came from the [cache](crate::Cache).
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub cached: bool,
    /// The time from the start of the check to the verdict.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
    /// Counters of the deciding engine. Their names may change between releases.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub statistics: BTreeMap<String, u64>,
}

/// The verdicts of one check, or of several that were merged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    version: u32,
    /// The program that wrote it, with its version.
    pub tool: String,
    /// The model; `None` if the run ended before it had been read.
    pub model: Option<ModelReport>,
    /// Whether the properties were cover goals.
    pub cover: bool,
    /// Whether they were the model's justice properties, which are numbered apart from the others.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub live: bool,
    /// Only steps 0 to `depth - 1` were asked about.
    pub depth: Option<usize>,
    /// Failures in steps 0 to `skip - 1` did not count.
    pub skip: usize,
    /// The share of the properties that was checked.
    pub shard: Option<Shard>,
    /// The worst verdict of any property.
    pub verdict: Verdict,
    /// The wall time so far.
    pub seconds: f64,
    /// Why the run ended early.
    pub stopped: Option<Stop>,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// The constraints allow no trace that includes this step.
    pub dead_end: Option<usize>,
    /// They allow no infinite run that is fair, so no justice property can fail.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub no_fair_run: bool,
    /// The constraints that are to blame for the dead end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub conflict: Option<Conflict>,
    /// The property that fails in the last trace that was found to break induction.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub breaks_induction: Option<usize>,
    /// The registers that lead to that failure, each with its value in the trace's first step.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub cause: BTreeMap<String, String>,
    /// What has been discovered about the signals, and proved.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub facts: Vec<String>,
    /// What the proofs can do without.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unneeded: Option<Unneeded>,
    /// The properties that were asked about, by rising index.
    pub properties: Vec<PropertyReport>,
    /// The witness of each failing property, by its index, in the model's format.
    pub witnesses: BTreeMap<usize, String>,
    /// False while the run goes on, and so in what a killed run leaves behind.
    pub finished: bool,
}

/// The report of a run that knows nothing yet.
impl Default for Report {
    fn default() -> Self {
        Self {
            version: VERSION,
            tool: concat!("proveprop ", env!("CARGO_PKG_VERSION")).to_owned(),
            model: None,
            cover: false,
            live: false,
            depth: None,
            skip: 0,
            shard: None,
            verdict: Verdict::Unknown,
            seconds: 0.0,
            stopped: None,
            warnings: Vec::new(),
            dead_end: None,
            no_fair_run: false,
            conflict: None,
            breaks_induction: None,
            cause: BTreeMap::new(),
            facts: Vec::new(),
            unneeded: None,
            properties: Vec::new(),
            witnesses: BTreeMap::new(),
            finished: false,
        }
    }
}

impl Report {
    /// Whether an entry of this report claims a proof by induction over more steps than the depth,
    /// and is not certified. Earlier releases could prove a false property in that way.
    pub fn lacks_base_case(&self, entry: &PropertyReport) -> bool {
        let steps = entry.statistics.get("induction-steps");
        let is_beyond = steps.zip(self.depth).is_some_and(|(&steps, depth)| steps > depth as u64);
        entry.verdict == Verdict::Holds && !entry.certified && is_beyond
    }

    /// Reads a report in YAML or JSON, of this release or an earlier one.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let input = Input::read(path.as_ref(), &Limits::default())?;
        let report = parse::<Self>(&input);
        let version = match &report {
            Ok(report) => report.version,
            Err(_) => parse::<Versioned>(&input)?.version,
        };
        if version > VERSION {
            let cause = format!("a report of version {version} needs a newer proveprop");
            return Err(Error::unsupported(&input.name, Place::File, cause));
        }
        let report = report?;
        match report.inconsistency() {
            Some(cause) => Err(input.malformed(Place::File, cause)),
            None => Ok(report),
        }
    }

    /// The report as YAML, which means the same in versions 1.1 and 1.2.
    pub fn to_yaml(&self) -> String {
        yaml::to_string(self).expect("a report holds only plain data")
    }

    /// The report as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report holds only plain data") + "\n"
    }

    /// The property with this index in the model, if it was asked about.
    pub fn property(&self, index: usize) -> Option<&PropertyReport> {
        self.place_of(index).map(|place| &self.properties[place])
    }

    /// The property with this index in the model, to change it.
    pub fn property_mut(&mut self, index: usize) -> Option<&mut PropertyReport> {
        self.place_of(index).map(|place| &mut self.properties[place])
    }

    /// Sets the verdict of the whole from those of the properties.
    pub fn sum_up(&mut self) {
        let worst = self.properties.iter().map(|property| property.verdict).max();
        let of_nothing = if self.model.is_some() { Verdict::Holds } else { Verdict::Unknown };
        self.verdict = worst.unwrap_or(of_nothing);
    }

    fn place_of(&self, index: usize) -> Option<usize> {
        self.properties.binary_search_by_key(&index, |property| property.index).ok()
    }

    fn inconsistency(&self) -> Option<String> {
        let count = self.model.as_ref().map_or(0, |model| model.properties);
        let mut least = 0;
        for &PropertyReport { index, verdict, .. } in &self.properties {
            if !(least..count).contains(&index) {
                return Some(format!("property {index} is out of order, or not in the model"));
            }
            if (verdict == Verdict::Fails) != self.witnesses.contains_key(&index) {
                return Some(format!("the verdict of property {index} and its witness disagree"));
            }
            least = index + 1;
        }
        None
    }
}

fn parse<T: serde::de::DeserializeOwned>(input: &Input) -> Result<T, Error> {
    let text = input.text()?;
    let parsed = if text.trim_start().starts_with('{') {
        serde_json::from_str(&text).map_err(|error| error.to_string())
    } else {
        serde_yaml_ng::from_str(&text).map_err(|error| error.to_string())
    };
    parsed.map_err(|cause| {
        let cause: String = cause.chars().take(200).filter(|c| !c.is_control()).collect();
        input.malformed(Place::File, format!("cut off, or not a report: {cause}"))
    })
}
