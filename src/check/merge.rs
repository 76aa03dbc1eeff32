//! Joins the reports of the shards of one job.
//!
//! The result holds only if each shard is there once, is whole, and belongs to the job. Every
//! shard that is not is named in the warnings. A failure stands whatever the other shards say.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::Path;

use crate::format::{PropertyReport, Report, Shard, Verdict};

/// The most missing shards that are named one by one.
const NAMED_SHARDS: usize = 100;

/// Reads the reports and joins them. The job is the one that most of them belong to.
///
/// A file that cannot be read counts as a lost shard. If none can, the result has no model.
pub fn merge(paths: &[impl AsRef<Path>]) -> Report {
    let mut faults = Vec::new();
    let mut reports = Vec::new();
    for path in paths {
        let name = path.as_ref().display().to_string();
        match Report::read(path) {
            Ok(report) if report.model.is_some() => reports.push((name, report)),
            Ok(_) => {
                faults.push(format!("{name}: cut off: its run ended before reading the model"))
            }
            Err(error) => faults.push(error.to_string()),
        }
    }
    let kin = |job: &Report| reports.iter().filter(|(_, r)| difference(job, r).is_none()).count();
    let job = reports.iter().rev().map(|(_, report)| report).max_by_key(|job| kin(job));
    let mut merged = Report::default();
    if let Some(job) = job {
        merged.model.clone_from(&job.model);
        (merged.cover, merged.depth, merged.skip) = (job.cover, job.depth, job.skip);
        merged.live = job.live;
        join(&mut merged, job, &reports, &mut faults);
    }
    merged.sum_up();
    merged.finished = faults.is_empty() && job.is_some();
    if !merged.finished {
        merged.verdict = merged.verdict.max(Verdict::Unknown);
    }
    merged.warnings.append(&mut faults);
    merged
}

fn shard_of(report: &Report) -> Shard {
    report.shard.unwrap_or(Shard::WHOLE)
}

/// What keeps a report from belonging to the same job as another.
fn difference(job: &Report, report: &Report) -> Option<&'static str> {
    let digests = [job, report].map(|report| report.model.as_ref().map(|model| &model.sha256));
    if digests[0] != digests[1] {
        Some("it is about another model")
    } else if shard_of(job).count != shard_of(report).count {
        Some("it divides the properties into another number of shards")
    } else if job.live != report.live {
        Some("it is about the other kind of property, safety or justice")
    } else if (job.cover, job.depth, job.skip) != (report.cover, report.depth, report.skip) {
        Some("it was run with another --depth, --skip or --cover")
    } else {
        None
    }
}

fn join(merged: &mut Report, job: &Report, reports: &[(String, Report)], faults: &mut Vec<String>) {
    let mut files_by_shard = BTreeMap::new();
    let mut properties: BTreeMap<usize, &PropertyReport> = BTreeMap::new();
    for (name, report) in reports {
        let shard = shard_of(report);
        if let Some(difference) = difference(job, report) {
            faults.push(format!("{name}: shard {shard} is foreign: {difference}"));
            continue;
        }
        match files_by_shard.entry(shard.number) {
            Entry::Vacant(slot) => _ = slot.insert(name),
            Entry::Occupied(first) => {
                faults
                    .push(format!("{name}: shard {shard} is repeated: it is {} too", first.get()));
            }
        }
        if !report.finished {
            faults.push(format!("{name}: shard {shard} is cut off: its run did not finish"));
        }
        for property in &report.properties {
            let kept = properties.entry(property.index).or_insert(property);
            *kept = std::cmp::max_by_key(*kept, property, |entry| entry.verdict);
        }
        merged.witnesses.extend(report.witnesses.clone());
        merged.seconds = merged.seconds.max(report.seconds);
        merged.stopped = merged.stopped.or(report.stopped);
        merged.dead_end = merged.dead_end.or(report.dead_end);
        merged.conflict = merged.conflict.take().or_else(|| report.conflict.clone());
        merged.no_fair_run |= report.no_fair_run;
        for warning in &report.warnings {
            if !merged.warnings.contains(warning) {
                merged.warnings.push(warning.clone());
            }
        }
    }
    let count = shard_of(job).count;
    let missing = (1..=count).filter(|number| !files_by_shard.contains_key(number));
    faults.extend(missing.take(NAMED_SHARDS).map(|i| format!("shard {i}/{count} is missing")));
    let total = job.model.as_ref().map_or(0, |model| model.properties);
    if properties.len() != total {
        faults.push(format!("the reports cover {} of the {total} properties", properties.len()));
    }
    merged.properties = properties.into_values().cloned().collect();
}
