//! Turns between an abstract encoding and the full one, so that neither loses a model.
//!
//! An abstraction may have spurious failures too deep to find, while the full circuit has an easy
//! proof. Each turn may do twice the work of the one before.

use crate::circuit::PropertyId;
use crate::model::{Encoding, Model, Precision};

/// The work of the first turn: some ten seconds of one core.
const FIRST_PATIENCE: u64 = 1_000_000_000;

#[derive(Default)]
pub(super) struct Turns {
    /// The encoding whose turn it is not.
    waiting: Option<Encoding>,
    changes: u32,
    /// The full encoding is over the limits, so the abstract one keeps its turn.
    is_alone: bool,
}

impl Turns {
    /// The work that the present turn may take; `None` if no other encoding is worth a turn.
    pub(super) fn patience(&self, present: &Encoding) -> Option<u64> {
        let differ =
            present.is_abstract() || self.waiting.as_ref().is_some_and(Encoding::is_abstract);
        (differ && !self.is_alone).then(|| FIRST_PATIENCE << self.changes.min(30))
    }

    pub(super) fn change(&mut self, present: &mut Encoding, model: &Model, open: &[PropertyId]) {
        match self.waiting.take().or_else(|| model.encode(Some(open), Precision::Full).ok()) {
            Some(other) => self.waiting = Some(std::mem::replace(present, other)),
            None => self.is_alone = true,
        }
        self.changes += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::{FIRST_PATIENCE, Turns};
    use crate::Limits;
    use crate::circuit::PropertyId;
    use crate::model::{Model, Precision};

    const MEMORY: &str = "\
        1 sort bitvec 12\n2 sort bitvec 1\n3 sort array 1 1\n4 state 3\n5 input 1\n6 input 1\n\
        7 write 3 4 5 6\n8 next 3 4 7\n9 read 1 4 6\n10 redand 2 9\n11 bad 10\n";

    /// For three turns: whether the encoding is abstract, and the work that it may take.
    fn three_turns(limits: &Limits) -> [(bool, Option<u64>); 3] {
        let model = Model::from_reader("memory", MEMORY.as_bytes(), limits).unwrap();
        let open = [PropertyId(0)];
        let mut encoding = model.encode(Some(&open), Precision::Abstract).unwrap();
        let mut turns = Turns::default();
        [(); 3].map(|()| {
            let turn = (
                encoding.is_abstract(),
                turns.patience(&encoding).map(|work| work / FIRST_PATIENCE),
            );
            turns.change(&mut encoding, &model, &open);
            turn
        })
    }

    #[test]
    fn the_encodings_alternate_with_doubling_work() {
        assert_eq!(
            three_turns(&Limits::default()),
            [(true, Some(1)), (false, Some(2)), (true, Some(4))]
        );
    }

    #[test]
    fn the_abstraction_keeps_its_turn_when_the_full_circuit_is_too_large() {
        let limits = Limits { max_gates: 10_000, ..Limits::default() };
        assert_eq!(three_turns(&limits), [(true, Some(1)), (true, None), (true, None)]);
    }
}
