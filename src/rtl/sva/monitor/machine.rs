//! An automaton as a circuit: a flip-flop for each state, and a counter for each chain.

use std::collections::BTreeMap;

use super::gates::{Bit, Gates, Register, Word, ZERO, number};
use super::ports::{Bank, Ports};
use crate::rtl::sva::automaton::{
    Automaton, Built, Chain, Edge, Keeps, START, Slot, StateId, Target,
};

/// The edges of a monitor, beside those that a counter stands for.
const MOST_EDGES: usize = 100_000;

pub(super) struct Layout {
    pub(super) automaton: Automaton,
    /// Each of these keeps one token.
    pub(super) chains: Vec<Chain>,
    pub(super) has_one_token: bool,
}

/// A token's way from one state in a step to another in the next. A chain's first state stands for it.
pub(super) struct Passage {
    pub(super) from: StateId,
    pub(super) to: Target,
    pub(super) is_taken: Bit,
    /// The same, if the state has a token.
    guard: Bit,
    /// Whether it leads to the next state within a chain.
    advances: bool,
}

pub(super) struct Machine {
    pub(super) passages: Vec<Passage>,
    /// Whether each state has a token.
    pub(super) tokens: Vec<Bit>,
}

struct Builder<'a, 'p> {
    layout: &'a Layout,
    ports: &'a mut Ports<'p>,
    gates: &'a mut Gates,
    /// What each register gets, and when.
    loads: BTreeMap<(Bank, Slot), Vec<(Bit, Word)>>,
    machine: Machine,
}

impl Layout {
    /// Attempts begin when `start` is true, and all end in silence when `is_disabled` is.
    pub(super) fn build(
        &self,
        start: Bit,
        is_disabled: &Bit,
        ports: &mut Ports,
        gates: &mut Gates,
    ) -> Built<Machine> {
        let mut chain_of = vec![None; self.automaton.edges.len()];
        for chain in &self.chains {
            chain.states.iter().for_each(|&state| chain_of[state] = Some(chain));
        }
        let states = Vec::from_iter(
            (0..chain_of.len())
                .filter(|&state| chain_of[state].is_none_or(|chain| chain.states[0] == state)),
        );
        if states.iter().map(|&state| self.automaton.edges[state].len()).sum::<usize>() > MOST_EDGES
        {
            return Err(format!(
                "its monitor would have more than {MOST_EDGES} transitions. Shorten its ranges, or split it"
            ));
        }
        let machine = Machine { passages: Vec::new(), tokens: vec![ZERO; chain_of.len()] };
        let mut builder = Builder { layout: self, ports, gates, loads: BTreeMap::new(), machine };
        let mut registers = Vec::new();
        for &state in &states {
            let width = chain_of[state].map_or(1, |chain| chain.states.len().ilog2() as usize + 1);
            let register =
                (state != START).then(|| builder.gates.cleared(&builder.ports.pin, width));
            let token =
                register.as_ref().map_or(start.clone(), |own| builder.gates.any(own.now.clone()));
            builder.leave(state, chain_of[state].zip(register.as_ref()), &token, is_disabled)?;
            builder.machine.tokens[state] = token;
            registers.extend(register.map(|own| (state, own)));
        }
        let mut entries = vec![Vec::new(); chain_of.len()];
        for (at, passage) in builder.machine.passages.iter().enumerate() {
            if let Target::State(to) = passage.to {
                entries[to].push(at);
            }
        }
        for (state, register) in registers {
            let next =
                match chain_of[state] {
                    Some(chain) => builder.count(chain, &register, &entries[state]),
                    None => vec![
                        builder.gates.any(
                            entries[state]
                                .iter()
                                .map(|&at| builder.machine.passages[at].is_taken.clone()),
                        ),
                    ],
                };
            builder.gates.connect(&register.next, &next);
        }
        Ok(builder.finish())
    }

    fn bank(&self, state: StateId) -> Bank {
        if self.has_one_token { 0 } else { state }
    }
}

impl Builder<'_, '_> {
    fn guard(&mut self, state: StateId, edge: &Edge) -> Built<Bit> {
        let mut bits = Vec::new();
        for (atom, &value) in &edge.cube {
            let bit = self.ports.atom(atom, self.layout.bank(state), self.gates)?;
            bits.push(if value { bit } else { self.gates.not(&bit) });
        }
        Ok(self.gates.all(bits))
    }

    /// Adds the passages out of a state, or out of a chain with its counter.
    fn leave(
        &mut self,
        from: StateId,
        chain: Option<(&Chain, &Register)>,
        token: &Bit,
        is_disabled: &Bit,
    ) -> Built<()> {
        for edge in &self.layout.automaton.edges[from] {
            let guard = self.guard(from, edge)?;
            let guard = self.gates.but_not(&guard, is_disabled);
            let is_taken = self.gates.all([guard.clone(), token.clone()]);
            for (slot, value) in &edge.loads {
                let value = self.ports.value(value, self.layout.bank(from), self.gates)?;
                let bank = self.layout.bank(edge.state().unwrap_or(START));
                self.ports.register(bank, *slot, self.gates);
                self.loads.entry((bank, *slot)).or_default().push((is_taken.clone(), value));
            }
            let Some((chain, counter)) =
                chain.filter(|(chain, _)| edge.state() == Some(chain.states[1]))
            else {
                self.machine.passages.push(Passage {
                    from,
                    to: edge.to,
                    is_taken,
                    guard,
                    advances: false,
                });
                continue;
            };
            let is_last = self
                .gates
                .test("$ge", &[&counter.now, &number(chain.states.len(), counter.now.len())]);
            let (leaves, advances) = (
                self.gates.all([is_taken.clone(), is_last.clone()]),
                self.gates.but_not(&is_taken, &is_last),
            );
            self.machine.passages.push(Passage {
                from,
                to: Target::State(chain.exit),
                is_taken: leaves,
                guard: guard.clone(),
                advances: false,
            });
            self.machine.passages.push(Passage {
                from,
                to: Target::State(from),
                is_taken: advances,
                guard,
                advances: true,
            });
        }
        Ok(())
    }

    /// The next value of a chain's counter: 0 if it is empty, and else the token's place from 1 on.
    fn count(&mut self, chain: &Chain, counter: &Register, entries: &[usize]) -> Word {
        let (passages, gates, width) =
            (&mut self.machine.passages, &mut *self.gates, counter.now.len());
        let (inner, outer): (Vec<usize>, Vec<usize>) =
            entries.iter().partition(|&&at| passages[at].from == chain.states[0]);
        let mut any = |some: &mut dyn Iterator<Item = &usize>| {
            gates.any(some.map(|&at| passages[at].is_taken.clone()))
        };
        let (holds, enters) = (any(&mut inner.iter()), any(&mut outer.iter()));
        let advances = any(&mut inner.iter().filter(|&&at| passages[at].advances));
        let (losers, winner) =
            if chain.keeps == Some(Keeps::Oldest) { (&outer, &holds) } else { (&inner, &enters) };
        losers
            .iter()
            .for_each(|&at| passages[at].is_taken = gates.but_not(&passages[at].is_taken, winner));
        let moved = gates.operator("$add", &[&counter.now, &[advances]], width);
        let (first, empty) = (number(1, width), number(0, width));
        let [(early, early_value), (late, late_value)] = match chain.keeps {
            Some(Keeps::Oldest) => [(holds, moved), (enters, first)],
            _ => [(enters, first), (holds, moved)],
        };
        let otherwise = gates.mux(&late, &late_value, &empty);
        gates.mux(&early, &early_value, &otherwise)
    }

    fn finish(self) -> Machine {
        for (key, register) in &self.ports.registers {
            let loads = self.loads.get(key).into_iter().flatten();
            // A register's value matters only while its state has a token, so one load needs no select.
            let next = loads.fold(None, |next: Option<Word>, (is_taken, value)| {
                Some(next.map_or(value.clone(), |next| self.gates.mux(is_taken, value, &next)))
            });
            self.gates.connect(&register.next, &next.unwrap_or(register.now.clone()));
        }
        self.machine
    }
}

impl Machine {
    pub(super) fn reaches(&self, target: Target, gates: &mut Gates) -> Bit {
        gates.any(
            self.passages.iter().filter(|own| own.to == target).map(|own| own.is_taken.clone()),
        )
    }

    /// A signal that is true again and again unless some token stays among the strong states for
    /// ever, if there are any (Miyano and Hayashi). The machine may have no chains.
    pub(super) fn breakpoint(
        &self,
        automaton: &Automaton,
        ports: &Ports,
        gates: &mut Gates,
    ) -> Option<Bit> {
        let strong =
            automaton.must_be_left().into_iter().enumerate().filter(|&(_, is_strong)| is_strong);
        let owing =
            BTreeMap::from_iter(strong.map(|(state, _)| (state, gates.cleared(&ports.pin, 1))));
        if owing.is_empty() {
            return None;
        }
        let is_owing = gates.any(owing.values().map(|own| own.now[0].clone()));
        let is_clear = gates.not(&is_owing);
        let mut entries = BTreeMap::<StateId, Word>::new();
        for passage in &self.passages {
            let Target::State(to) = passage.to else { continue };
            let owes = owing.get(&passage.from).map_or(ZERO, |own| own.now[0].clone());
            let ways = [
                gates.all([owes, passage.guard.clone()]),
                gates.all([is_clear.clone(), passage.is_taken.clone()]),
            ];
            entries.entry(to).or_default().extend(ways);
        }
        for (state, register) in owing {
            let next = gates.any(entries.remove(&state).unwrap_or_default());
            gates.connect(&register.next, &[next]);
        }
        Some(is_clear)
    }
}
