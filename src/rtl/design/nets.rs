//! Joins the bits of wires into nets, and finds the driver of each.

use petgraph::unionfind::UnionFind;

use super::netlist::{Bit, Netlist, Op};

pub(super) struct Nets {
    joined: UnionFind<u32>,
    /// A net, and what drives it.
    drivers: Vec<(u32, Bit)>,
}

impl Nets {
    pub(super) fn new() -> Self {
        Self { joined: UnionFind::new_empty(), drivers: Vec::new() }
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

    /// Gives the netlist each net's driver. What nothing drives becomes an input, and the bits of
    /// one of `words` become the same input. Returns the driver of some net that has another too.
    pub(super) fn close<'a>(
        self,
        words: impl Iterator<Item = &'a [Bit]>,
        netlist: &mut Netlist,
    ) -> Option<Bit> {
        let classes = self.joined.into_labeling();
        let mut driven: Vec<Option<Bit>> = vec![None; classes.len()];
        let mut clash = None;
        for (net, driver) in self.drivers {
            let first = *driven[classes[net as usize] as usize].get_or_insert(driver);
            clash = clash.or((first != driver).then_some(first));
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
