//! Joins the bits of wires into nets, and finds the driver of each.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::netlist::{Bit, Netlist, Op};

pub(super) struct Nets {
    /// The nets that are one within their module.
    joined: UnionFind<u32>,
    /// The pairs of nets that a port makes one.
    ports: Vec<(u32, u32)>,
    /// What drives a net if nothing else does.
    fallbacks: Vec<(u32, Bit)>,
    /// A net, and what drives it.
    drivers: Vec<(u32, Bit)>,
}

impl Nets {
    pub(super) fn new() -> Self {
        Self { joined: UnionFind::new_empty(), ports: vec![], fallbacks: vec![], drivers: vec![] }
    }

    /// Makes this many nets, and returns the number of the first.
    pub(super) fn add(&mut self, count: usize) -> u32 {
        let first = self.joined.len() as u32;
        (0..count).for_each(|_| _ = self.joined.new_set());
        first
    }

    pub(super) fn count(&self) -> usize {
        self.joined.len()
    }

    /// Makes two signals one, as far as the shorter goes.
    pub(super) fn join(&mut self, left: &[Bit], right: &[Bit]) {
        for pair in left.iter().zip(right) {
            match pair {
                (&Bit::Net(a), &Bit::Net(b)) => _ = self.joined.union(a, b),
                (&Bit::Net(net), &driver) | (&driver, &Bit::Net(net)) => {
                    self.drivers.push((net, driver));
                }
                _ => {}
            }
        }
    }

    /// The same for a signal of one module and a port of an instance in it.
    pub(super) fn join_at_port(&mut self, outer: &[Bit], inner: &[Bit]) {
        for pair in outer.iter().zip(inner) {
            match pair {
                (&Bit::Net(a), &Bit::Net(b)) => self.ports.push((a, b)),
                (&outer, &inner) => self.join(&[outer], &[inner]),
            }
        }
    }

    /// For a port of a cell that may or may not be an output.
    pub(super) fn drive_if_undriven(&mut self, signal: &[Bit], drivers: &[Bit]) {
        for pair in signal.iter().zip(drivers) {
            if let (&Bit::Net(net), &driver) = pair {
                self.fallbacks.push((net, driver));
            }
        }
    }

    /// Gives the netlist each net's driver. What nothing drives becomes an input, and the bits of
    /// one of `words` become the same input. The `entering` bits are driven from outside.
    /// Returns the driver of some net that has another too.
    pub(super) fn close<'a>(
        mut self,
        words: impl Iterator<Item = &'a [Bit]>,
        entering: &[Bit],
        netlist: &mut Netlist,
    ) -> Option<Bit> {
        let mut is_driven_within = vec![false; self.count()];
        self.drivers
            .iter()
            .for_each(|&(net, _)| is_driven_within[self.joined.find_mut(net) as usize] = true);
        let nets = 0..self.count() as u32;
        netlist.is_through_port =
            nets.map(|net| !is_driven_within[self.joined.find_mut(net) as usize]).collect();
        self.ports.iter().for_each(|&(a, b)| _ = self.joined.union(a, b));
        let classes = self.joined.into_labeling();
        let mut driven: Vec<Option<Bit>> = vec![None; classes.len()];
        let mut clash = None;
        for (net, driver) in self.drivers {
            let first = *driven[classes[net as usize] as usize].get_or_insert(driver);
            clash = clash.or((first != driver).then_some(first));
        }
        let class =
            |&bit: &Bit| if let Bit::Net(net) = bit { Some(classes[net as usize]) } else { None };
        let entering: FxHashSet<u32> = entering.iter().filter_map(class).collect();
        for (net, driver) in self.fallbacks {
            if !entering.contains(&classes[net as usize]) {
                driven[classes[net as usize] as usize].get_or_insert(driver);
            }
        }
        let mut free = |word: &[Bit]| {
            let mut input = None;
            for &bit in word {
                let Bit::Net(net) = bit else { continue };
                driven[classes[net as usize] as usize].get_or_insert_with(|| {
                    let id = *input.get_or_insert_with(|| netlist.add_node(Op::Input, 0, vec![]));
                    netlist[id].width += 1;
                    Bit::Of(id, netlist[id].width as u32 - 1)
                });
            }
        };
        words.for_each(&mut free);
        (0..classes.len() as u32).for_each(|net| free(&[Bit::Net(net)]));
        netlist.drivers = classes.iter().filter_map(|&class| driven[class as usize]).collect();
        clash
    }
}
