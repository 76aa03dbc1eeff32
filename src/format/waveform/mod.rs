//! The named signals of a design over the steps of a run.

mod bits;
mod fst;
mod vcd;
mod words;

/// The values of a design's named signals in each step of a run.
#[derive(Clone, Debug)]
pub struct Waveform {
    steps: usize,
    signals: Vec<Signal>,
    /// The signals that say when a property fails, which are no part of the design.
    failures: Vec<Signal>,
    /// The positions of the signals that are shown once more, as the inputs that matter.
    matter: Vec<usize>,
}

/// A wire, a register, or one word of a memory.
#[derive(Clone, Debug)]
pub struct Signal {
    name: String,
    address: Option<String>,
    width: usize,
    /// The index that the design gives the least significant bit.
    lowest: usize,
    is_state: bool,
    /// The steps in which it takes a new value, from step 0 on.
    changes: Vec<(usize, String)>,
}

impl Waveform {
    /// The number of steps.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Every input, state and named wire, and each word of a memory that the run sets or accesses.
    pub fn signals(&self) -> &[Signal] {
        &self.signals
    }

    /// The same, with the signals of these names, or of which these are bits, set apart.
    pub(crate) fn with_inputs_that_matter(self, names: &[String]) -> Self {
        let words = names.iter().flat_map(|name| name.split(' '));
        let words =
            words.flat_map(|name| [name, name.rsplit_once('[').map_or(name, |(word, _)| word)]);
        let words: std::collections::BTreeSet<&str> = words.collect();
        let matters = |&at: &usize| words.contains(self.signals[at].name());
        Self { matter: (0..self.signals.len()).filter(matters).collect(), ..self }
    }

    /// The same with a signal that is high from the step in which a loop starts.
    pub(crate) fn with_loop(mut self, start: usize) -> Self {
        let mut signal = Signal::new("loop".to_owned(), 1, false);
        [0, start]
            .into_iter()
            .for_each(|step| signal.record(step, u8::from(step == start).to_string()));
        self.failures.push(signal);
        self
    }
}

impl Signal {
    fn new(name: String, width: usize, is_state: bool) -> Self {
        Self { name, address: None, width, lowest: 0, is_state, changes: Vec::new() }
    }

    /// The signal for a property, under its symbol if it has one.
    fn failure(property: usize, symbol: Option<&str>) -> Self {
        let name = symbol.map_or_else(|| format!("b{property}"), |s| format!("b{property}_{s}"));
        Self::new(name, 1, false)
    }

    fn record(&mut self, step: usize, value: String) {
        if self.changes.last().is_none_or(|(_, last)| *last != value) {
            self.changes.push((step, value));
        }
    }

    /// The symbol as the model spells it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// For a word of a memory, its address in decimal.
    pub fn address(&self) -> Option<&str> {
        self.address.as_deref()
    }

    /// The number of bits.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The value in a step, in binary with the most significant bit first.
    pub fn value(&self, step: usize) -> &str {
        let earlier = &self.changes[..self.changes.partition_point(|&(from, _)| from <= step)];
        earlier.last().map_or("", |(_, value)| value)
    }
}
