//! The files that a check writes. A path that cannot be written is found before the solving starts.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Args;
use proveprop::{Cache, Report, Witness};

use super::kept::Kept;
use crate::cli::output;
use crate::cli::status::Failure;

/// In the path of a witness or a waveform, this stands for the property's index.
const PLACEHOLDER: &str = "{}";
/// And this for its name.
const NAME_PLACEHOLDER: &str = "{name}";

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Files")]
pub(in crate::cli) struct FileArgs {
    /// Save the witnesses; with {} or {name} in FILE, one file for each property
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,
    /// Save the first failure as a waveform; FST if FILE ends in .fst; with {} or {name}, each failure
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Save the proof as a witness circuit, after checking it; ASCII if FILE ends in .aag
    #[arg(long, value_name = "FILE", conflicts_with = "skip")]
    pub(super) certificate: Option<PathBuf>,
    /// Save the proof for people to read
    #[arg(long, value_name = "FILE", conflicts_with = "skip")]
    pub(super) proof: Option<PathBuf>,
    /// Save SystemVerilog assertions with which the properties are inductive, or those proved so far
    #[arg(long, value_name = "FILE", conflicts_with_all = ["skip", "live"])]
    pub(in crate::cli) helpers: Option<PathBuf>,
    /// Keep verdicts, traces and lemmas in this folder, and start from those of earlier runs
    #[arg(long, value_name = "FOLDER", env = "PROVEPROP_CACHE", hide_env_values = true)]
    cache: Option<OsString>,
    /// Remove the entries that were used longest ago beyond this size [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = crate::cli::args::size)]
    cache_size: Option<u64>,
    /// Save the verdicts as they come, as YAML, or as JSON if FILE ends in .json
    #[arg(long, value_name = "FILE")]
    pub(super) report: Option<PathBuf>,
    /// Write a line of JSON for each verdict; - puts them in place of the answer
    #[arg(long, value_name = "FILE")]
    pub(super) events: Option<PathBuf>,
}

impl FileArgs {
    /// Checks that each file can be written, and that none would replace the model or another.
    /// Only the report may replace the one that is resumed.
    pub(super) fn probe(
        &self,
        model: &Path,
        resumed: Option<&Path>,
        another: &Option<PathBuf>,
    ) -> Result<(), Failure> {
        let numbered = [&self.witness, &self.vcd].into_iter().flatten();
        let numbered =
            numbered.map(|path| numbered_path(path, 0, None).unwrap_or_else(|| path.clone()));
        let plain =
            [&self.certificate, &self.proof, &self.helpers, &self.report, &self.events, another];
        let mut taken = vec![model.to_owned()];
        taken.extend(resumed.filter(|path| !self.replaces_report(path)).map(Path::to_owned));
        for path in numbered.chain(plain.into_iter().flatten().cloned()) {
            output::probe(&path)?;
            if taken.iter().any(|other| output::same_file(other, &path)) {
                return Err(Failure::Usage(format!("{} is named for two things", path.display())));
            }
            taken.push(path);
        }
        Ok(())
    }

    /// An empty name turns off the one of the environment.
    pub(super) fn cache(&self) -> Option<Cache> {
        let mut cache = Cache::new(self.cache.as_ref().filter(|folder| !folder.is_empty())?);
        cache.max_bytes = self.cache_size.unwrap_or(cache.max_bytes);
        Some(cache)
    }

    /// Whether the report is saved in the place of this one.
    pub(super) fn replaces_report(&self, earlier: &Path) -> bool {
        self.report.as_ref().is_some_and(|path| output::same_file(earlier, path))
    }

    /// Saves what has a file of its own for this failure.
    pub(super) fn save_failure(
        &self,
        witness: &Witness,
        name: Option<&str>,
        is_first: bool,
    ) -> Result<(), Failure> {
        let own = |path: &Option<PathBuf>| numbered_path(path.as_ref()?, witness.property(), name);
        if let Some(path) = own(&self.witness) {
            output::save(&path, witness.to_string())?;
        }
        if let Some(path) = own(&self.vcd).or_else(|| self.vcd.clone().filter(|_| is_first)) {
            save_waveform(&path, witness)?;
        }
        Ok(())
    }

    /// Saves the files that hold all verdicts so far. A pipe or a device gets only the last state.
    pub(super) fn save_all(
        &self,
        report: &Report,
        kept: &Kept,
        is_last: bool,
    ) -> Result<(), Failure> {
        let is_due = |path: &&PathBuf| is_last || output::is_replaceable(path);
        let joint = self.witness.as_ref().filter(|path| numbered_path(path, 0, None).is_none());
        let witnesses = joint.filter(is_due).filter(|_| !report.witnesses.is_empty()).map(|path| {
            output::save(path, report.witnesses.values().map(String::as_str).collect::<String>())
        });
        let report = self
            .report
            .as_ref()
            .filter(is_due)
            .map(|path| save_report(path, &kept.added_to(report)));
        witnesses.into_iter().chain(report).collect()
    }
}

/// The path of one property's file, if `pattern` has a place for its index or its name.
fn numbered_path(pattern: &Path, property: usize, name: Option<&str>) -> Option<PathBuf> {
    let has_place = |text: &&str| text.contains(PLACEHOLDER) || text.contains(NAME_PLACEHOLDER);
    let path = pattern.to_str().filter(has_place)?.replace(PLACEHOLDER, &property.to_string());
    // Names need not be unique, and may hold anything.
    let plain = |c: char| if c.is_alphanumeric() || "._-".contains(c) { c } else { '_' };
    let name: String = name.unwrap_or_default().chars().map(plain).take(100).collect();
    Some(path.replace(NAME_PLACEHOLDER, format!("{property}-{name}").trim_end_matches('-')).into())
}

pub(super) fn save_waveform(path: &Path, witness: &Witness) -> Result<(), Failure> {
    match path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("fst")) {
        true => output::save_with(path, |out| witness.write_fst(out)),
        false => output::save_with(path, |out| witness.write_vcd(out)),
    }
}

pub(in crate::cli) fn save_report(path: &Path, report: &Report) -> Result<(), Failure> {
    let is_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    output::save(path, if is_json { report.to_json() } else { report.to_yaml() })
}
