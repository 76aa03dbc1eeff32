//! The certificate of a proof by diameter.
//!
//! With diameter d, history latches hold a start and up to d rows of inputs that lead from it to
//! the present state. Each step appends its inputs. When that makes d + 1 rows, the first shortcut
//! that works is applied, and the proof of Proposition 1 says that one does. The lemmas say that
//! the history replays to the present state, so that state is reachable within d steps, and safe.

use super::Levels;
use super::shortcut::Shortcut;
use super::way::Origin;
use crate::circuit::{Aig, Latch, LemmaKind, Lit, Proof, Substitution};
use crate::sat::{Formula, Stopped};

/// A value of the history latches: the start, and for each row whether it is used, then its inputs.
#[derive(Clone)]
struct History {
    choices: Vec<Lit>,
    rows: Vec<(Lit, Vec<Lit>)>,
}

impl History {
    fn bits(&self) -> impl Iterator<Item = Lit> + '_ {
        let rows = self.rows.iter().flat_map(|(used, inputs)| [used].into_iter().chain(inputs));
        self.choices.iter().chain(rows).copied()
    }

    /// The history with `inputs` in its first unused row.
    fn appended(&self, aig: &mut Aig, inputs: &[Lit]) -> Self {
        let mut after = self.clone();
        let mut previous = Lit::TRUE;
        for (used, row) in &mut after.rows {
            row.iter_mut().zip(inputs).for_each(|(bit, &input)| *bit = aig.mux(*used, *bit, input));
            std::mem::swap(used, &mut previous);
        }
        after
    }
}

impl Levels<'_> {
    /// The proof, once `push` has found no new state and no bad state is within the diameter.
    pub(in crate::engine) fn proof(&self) -> Result<Proof, Stopped> {
        let mut proof = Proof::beside(self.system);
        let aig = &mut proof.aig;
        let choices = self
            .long
            .choices
            .iter()
            .map(|&choice| if choice.is_constant() { choice } else { aig.leaf() })
            .collect();
        let rows =
            (0..self.level()).map(|_| (aig.leaf(), aig.leaves(proof.inputs.len()))).collect();
        let history = History { choices, rows };

        let mut map = Substitution::new(&self.proposer.aig);
        map.set_all(self.long.choices.iter().copied(), &history.choices);
        for (leaves, row) in self
            .long
            .inputs
            .iter()
            .zip(history.rows.iter().map(|(_, row)| row).chain([&proof.inputs]))
        {
            map.set_all(leaves.iter().copied(), row);
        }

        let full = history.rows.last().map_or(Lit::TRUE, |&(used, _)| used);
        let mut next: Vec<Lit> = history.appended(aig, &proof.inputs).bits().collect();
        for shortcut in self.needed_shortcuts()? {
            self.proposer.effort().spend(10 * next.len() as u64)?;
            let works = map.copy(&self.proposer.aig, aig, shortcut.works);
            let applies = aig.and(full, works);
            let shortened = map.copy_all(&self.proposer.aig, aig, self.shortened(shortcut).bits());
            next.iter_mut()
                .zip(shortened)
                .for_each(|(bit, shortened)| *bit = aig.mux(applies, shortened, *bit));
        }
        let resets = proof.latches.iter().copied().chain(std::iter::repeat(Lit::FALSE));
        let latches =
            history.bits().zip(next).zip(resets).filter(|((lit, _), _)| !lit.is_constant());
        proof.history =
            latches.map(|((lit, next), reset)| Latch { lit, next, reset: Some(reset) }).collect();
        self.add_replay_lemmas(&mut proof, &history, &mut map);
        Ok(proof)
    }

    fn add_replay_lemmas(&self, proof: &mut Proof, history: &History, map: &mut Substitution) {
        let source = &self.proposer.aig;
        let start = map.copy_all(source, &mut proof.aig, self.long.states[0].iter().copied());
        let mut lemmas = vec![self.system.bind(&start, &[]).copy(
            &self.system.aig,
            &mut proof.aig,
            self.initial,
        )];
        let aig = &mut proof.aig;
        let mut reached = Lit::TRUE;
        for (step, used) in
            history.rows.iter().map(|&(used, _)| used).chain([Lit::FALSE]).enumerate()
        {
            let state = map.copy_all(source, aig, self.long.states[step].iter().copied());
            let allowed = map.copy(source, aig, self.long.allowed[step]);
            let (is_last, is_present) =
                (aig.and(reached, !used), aig.all_equal(&state, &proof.latches));
            lemmas.extend([
                aig.or(!used, reached),
                aig.or(!used, allowed),
                aig.or(!is_last, is_present),
            ]);
            reached = used;
        }
        lemmas.into_iter().for_each(|holds| proof.add(holds, LemmaKind::Circuit));
    }

    /// The long trace with the shortcut taken, over the proposer's signals.
    fn shortened(&self, shortcut: &Shortcut) -> History {
        let way = match &shortcut.way {
            Ok(way) => way,
            Err(number) => &self.known.way(*number, &self.long.states[shortcut.reaches]),
        };
        let (choices, followed) = match &way.origin {
            Origin::Step(step) => (&self.long.choices, *step),
            Origin::Choices(choices) => (choices, 0),
        };
        let rows = self.long.inputs[..followed]
            .iter()
            .chain(&way.inputs)
            .chain(&self.long.inputs[shortcut.reaches..]);
        let mut rows: Vec<(Lit, Vec<Lit>)> = rows.map(|row| (Lit::TRUE, row.clone())).collect();
        rows.resize(self.level(), (Lit::FALSE, vec![Lit::FALSE; self.system.inputs.len()]));
        History { choices: choices.clone(), rows }
    }

    /// Shortcuts that between them cover every long trace.
    fn needed_shortcuts(&self) -> Result<Vec<&Shortcut>, Stopped> {
        let mut formula: Formula = Formula::over(self.proposer.aig.clone(), self.proposer.effort());
        let starts_well = self.system.bind(&self.long.states[0], &[]).copy(
            &self.system.aig,
            &mut formula.aig,
            self.initial,
        );
        self.long
            .allowed
            .iter()
            .chain([&starts_well])
            .for_each(|&holds| formula.add_clause(&[holds]));
        let none_works: Vec<Lit> = self.shortcuts.iter().map(|shortcut| !shortcut.works).collect();
        assert!(!formula.solve(&none_works)?, "the shortcuts cover every long trace");
        Ok(self.shortcuts.iter().filter(|shortcut| formula.needed(!shortcut.works)).collect())
    }
}
