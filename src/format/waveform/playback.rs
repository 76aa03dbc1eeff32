//! The signals of a model's run, whose values are simulated again whenever they are asked for.
//!
//! Dots in names become scopes. Whatever a name holds, it stays one word of the file, and no two
//! signals of a scope are shown under one name.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use super::dump::{Change, Dump, Emit, Kind, MATTER_SCOPE, OWN_SCOPE, STEP_WIDTH, Variable};
use super::signal::{Signal, Waveform};

/// Nanoseconds in one step.
const PERIOD: u64 = 10;
const DESIGN_SCOPE: &str = "design";

/// Takes each step with the values of all signals.
pub(super) type Viewer<'a> = &'a mut dyn FnMut(usize, &[String]) -> io::Result<()>;

pub(crate) struct Playback<'a> {
    steps: usize,
    /// Those of the design, and then any that says when a property fails.
    signals: Vec<Signal>,
    of_design: usize,
    play: Box<dyn Fn(Viewer) -> io::Result<()> + 'a>,
    /// The positions of the signals that are shown once more, as the inputs that matter.
    matter: Vec<usize>,
    loop_start: Option<usize>,
}

/// Where a variable of the file has its values from.
#[derive(Clone, Copy)]
enum Source {
    Signal(usize),
    Loop(usize),
    Step,
}

impl<'a> Playback<'a> {
    pub(super) fn new(
        steps: usize,
        (signals, of_design): (Vec<Signal>, usize),
        play: impl Fn(Viewer) -> io::Result<()> + 'a,
    ) -> Self {
        Self { steps, signals, of_design, play: Box::new(play), matter: vec![], loop_start: None }
    }

    /// The same, with the signals of these names, or of which these are bits, set apart.
    pub(crate) fn with_inputs_that_matter(self, names: &[String]) -> Self {
        let words = names.iter().flat_map(|name| name.split(' '));
        let words =
            words.flat_map(|name| [name, name.rsplit_once('[').map_or(name, |(word, _)| word)]);
        let words: BTreeSet<&str> = words.collect();
        let matters = |&at: &usize| words.contains(self.signals[at].name());
        Self { matter: (0..self.of_design).filter(matters).collect(), ..self }
    }

    /// The same with a signal that is high from the step in which a loop starts.
    pub(crate) fn with_loop(self, loop_start: Option<usize>) -> Self {
        Self { loop_start, ..self }
    }

    pub(crate) fn record(&self) -> Waveform {
        let mut signals = self.signals[..self.of_design].to_vec();
        let recorded = (self.play)(&mut |step, values| {
            for (Signal { changes, .. }, value) in signals.iter_mut().zip(values) {
                if changes.last().is_none_or(|(_, last)| last != value) {
                    changes.push((step, value.clone()));
                }
            }
            Ok(())
        });
        recorded.expect("only a viewer can fail");
        Waveform { steps: self.steps, signals }
    }

    fn placed(&self) -> Vec<(Variable, Source)> {
        let of = |top, at: usize| (variable(top, &self.signals[at]), Source::Signal(at));
        let own = |name: &str, width| variable(OWN_SCOPE, &Signal::new(name.into(), width, false));
        let mut placed = Vec::from_iter((0..self.of_design).map(|at| of(DESIGN_SCOPE, at)));
        placed.extend(self.matter.iter().map(|&at| of(MATTER_SCOPE, at)));
        placed.extend((self.of_design..self.signals.len()).map(|at| of(OWN_SCOPE, at)));
        placed.extend(self.loop_start.map(|start| (own("loop", 1), Source::Loop(start))));
        placed.push((own("step", STEP_WIDTH), Source::Step));
        placed.sort_by(|(a, _), (b, _)| a.scopes.cmp(&b.scopes));
        let mut uses = BTreeMap::new();
        for (Variable { scopes, name, lowest, .. }, _) in &mut placed {
            let count = uses.entry((scopes.clone(), name.clone(), *lowest)).or_insert(0);
            *count += 1;
            if *count > 1 {
                // No identifier holds a `#` of its own.
                *name += &format!("#{count}");
            }
        }
        placed
    }
}

impl Dump for Playback<'_> {
    fn variables(&self) -> Vec<Variable> {
        self.placed().into_iter().map(|(variable, _)| variable).collect()
    }

    fn changes(&self, emit: Emit) -> io::Result<()> {
        let placed = self.placed();
        let mut shown = vec![String::new(); placed.len()];
        (self.play)(&mut |step, values| {
            emit(Change::Time(PERIOD * step as u64))?;
            let number = format!("{step:0STEP_WIDTH$b}");
            for (at, ((_, source), shown)) in placed.iter().zip(&mut shown).enumerate() {
                let value = match *source {
                    Source::Signal(signal) => &values[signal],
                    Source::Loop(start) if step < start => "0",
                    Source::Loop(_) => "1",
                    Source::Step => &number,
                };
                if shown != value {
                    value.clone_into(shown);
                    emit(Change::Value(at, value))?;
                }
            }
            Ok(())
        })?;
        // Viewers end at the last time, which would hide the last step.
        emit(Change::Time(PERIOD * self.steps as u64))
    }
}

fn variable(top: &str, signal: &Signal) -> Variable {
    // The dots in a name that a tool made up belong to file names.
    let has_scopes = top != OWN_SCOPE
        && !signal.name.contains('$')
        && !signal.name.split('.').any(str::is_empty);
    let mut parts = signal.name.split(|c| has_scopes && c == '.');
    let address = signal.address.as_ref().map(|address| format!("[{address}]"));
    let name = parts.next_back().unwrap_or_default().to_owned() + &address.unwrap_or_default();
    Variable {
        scopes: [top.to_owned()].into_iter().chain(parts.map(identifier)).collect(),
        name: identifier(&name),
        width: signal.width,
        lowest: Some(signal.lowest),
        kind: if signal.is_state { Kind::Register } else { Kind::Wire },
    }
}

/// A name that readers take for neither a keyword, a range of bits, nor two words.
fn identifier(name: &str) -> String {
    let escape = if name.starts_with('$') || name.is_empty() { "\\" } else { "" };
    let plain = name.chars().map(|character| match character {
        '[' => '<',
        ']' => '>',
        _ if character == '#' || character.is_whitespace() || character.is_control() => '_',
        _ => character,
    });
    escape.chars().chain(plain).collect()
}
