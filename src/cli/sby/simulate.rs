//! `plugin simulate`: replays a trace for the engine, writes its waveforms, and gives values back.
//!
//! The plan and the values are private to this binary and the Python that it embeds.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use proveprop::{Limits, Model, Signal};
use serde::{Deserialize, Serialize};

use super::waveform::{Edge, Row, Sheet};
use crate::cli::output;
use crate::cli::status::{Failure, Status};

#[derive(Deserialize)]
struct Plan {
    /// A BTOR2 model, and the text of a witness for it.
    model: PathBuf,
    witness: String,
    /// The length of a step in the waveforms.
    period: u64,
    vcd: Option<PathBuf>,
    fst: Option<PathBuf>,
    shown: Vec<Shown>,
    /// The symbols whose values are written to `values`.
    wanted: Vec<String>,
    values: PathBuf,
}

/// A wire or a memory in the waveforms.
#[derive(Deserialize)]
struct Shown {
    symbol: String,
    /// Scopes, and then a name.
    path: Vec<String>,
    clock: Option<Edge>,
    /// For a memory, how many hexadecimal digits an address has.
    digits: usize,
}

#[derive(Default, Serialize)]
struct Values<'a> {
    signals: BTreeMap<&'a str, Vec<&'a str>>,
    /// The first value of each word that the trace touches.
    memories: BTreeMap<&'a str, BTreeMap<&'a str, &'a str>>,
}

pub(super) fn run(plan_file: &Path) -> Result<Status, Failure> {
    let unreadable = |cause: String| Failure::Message(format!("{}: {cause}", plan_file.display()));
    let json = fs::read(plan_file).map_err(|error| unreadable(error.to_string()))?;
    let plan: Plan =
        serde_json::from_slice(&json).map_err(|error| unreadable(error.to_string()))?;
    let model = Model::read(&plan.model, &Limits::default())?;
    let waveform = model.waveform(&plan_file.display().to_string(), &plan.witness)?;

    let mut values = Values::default();
    let mut by_symbol: HashMap<&str, Vec<&Signal>> = HashMap::new();
    for signal in waveform.signals() {
        by_symbol.entry(signal.name()).or_default().push(signal);
        if let Some(address) = signal.address() {
            values.memories.entry(signal.name()).or_default().insert(address, signal.value(0));
        }
    }
    let signals = |symbol: &str| by_symbol.get(symbol).into_iter().flatten().copied();
    for signal in plan.wanted.iter().flat_map(|symbol| signals(symbol)) {
        let steps = (0..waveform.steps()).map(|step| signal.value(step));
        values.signals.insert(signal.name(), steps.collect());
    }

    let rows = plan.shown.iter().flat_map(|shown| signals(&shown.symbol).map(|s| shown.row(s)));
    let sheet = Sheet::new(rows.collect(), waveform.steps(), plan.period);
    if let Some(path) = &plan.vcd {
        output::save_with(path, |out| sheet.write_vcd(out))?;
    }
    if let Some(path) = &plan.fst {
        output::save_with(path, |out| sheet.write_fst(out))?;
    }
    output::save_with(&plan.values, |out| Ok(serde_json::to_writer(out, &values)?))?;
    Ok(Status::DONE)
}

impl Shown {
    fn row<'a>(&self, signal: &'a Signal) -> Row<'a> {
        let mut scopes = self.path.clone();
        let mut name = scopes.pop().unwrap_or_default();
        if let Some(address) = signal.address().and_then(|text| text.parse::<u128>().ok()) {
            name += &format!("<{address:0digits$x}>", digits = self.digits);
        }
        Row { scopes, name, clock: self.clock, signal }
    }
}
