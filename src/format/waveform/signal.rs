//! A waveform that is held whole, for programs to look values up in.

/// The values of a design's named signals in each step of a run.
#[derive(Clone, Debug)]
pub struct Waveform {
    pub(super) steps: usize,
    pub(super) signals: Vec<Signal>,
}

/// A wire, a register, or one word of a memory.
#[derive(Clone, Debug)]
pub struct Signal {
    pub(super) name: String,
    pub(super) address: Option<String>,
    pub(super) width: usize,
    /// The index that the design gives the least significant bit.
    pub(super) lowest: usize,
    pub(super) is_state: bool,
    /// The steps in which it takes a new value, from step 0 on.
    pub(super) changes: Vec<(usize, String)>,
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
}

impl Signal {
    pub(super) fn new(name: String, width: usize, is_state: bool) -> Self {
        Self { name, address: None, width, lowest: 0, is_state, changes: Vec::new() }
    }

    /// The signal for a property, under its symbol if it has one.
    pub(super) fn failure(property: usize, symbol: Option<&str>) -> Self {
        let name = symbol.map_or_else(|| format!("b{property}"), |s| format!("b{property}_{s}"));
        Self::new(name, 1, false)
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
