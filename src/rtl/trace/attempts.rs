//! Follows the tokens of a concurrent assertion's monitor through a trace.

use rustc_hash::FxHashMap;

use super::confirm::Trace;

impl Trace<'_> {
    /// When the oldest attempt of the statement at this position began that fails in this step.
    pub fn beginning(&self, statement: usize, last: usize) -> Option<usize> {
        let design = self.replay.design;
        let holds = design.netlist.resolve(design.statements[statement].condition);
        let mut candidates =
            design.attempts.iter().filter(|own| design.netlist.resolve(own.holds) == holds);
        candidates.find_map(|attempts| {
            // By state, the first step of the oldest attempt that has a token there.
            let (mut began, mut found) = (FxHashMap::<usize, usize>::default(), None);
            let follow = |step: usize, values: &[String]| {
                began.insert(0, step);
                let before = std::mem::take(&mut began);
                let taken = attempts
                    .moves
                    .iter()
                    .zip(values[0].bytes().rev())
                    .filter(|&(_, bit)| bit == b'1');
                for (to, first) in
                    taken.filter_map(|(&(from, to), _)| Some((to, *before.get(&from)?)))
                {
                    match to {
                        Some(state) => {
                            _ = began
                                .entry(state)
                                .and_modify(|known| *known = first.min(*known))
                                .or_insert(first)
                        }
                        None if step == last => {
                            found = Some(found.map_or(first, |known: usize| known.min(first)))
                        }
                        None => {}
                    }
                }
                Ok(())
            };
            self.replay.play(&[self.replay.shown(&attempts.are_taken)?], follow).ok()?;
            found
        })
    }
}
