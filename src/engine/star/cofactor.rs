//! The two walks of a case split: finding the signals that steer data, and fixing their values.

use super::profile::Profile;
use super::scratch::Scratch;
use crate::circuit::{Aig, Lit, Node, Shape};

/// A signal that steers at least this many gates selects a word. A byte is the narrowest word that
/// is worth a split.
pub(super) const LEAST_READERS: u32 = 8;

#[derive(Clone, Copy, Default)]
struct Reading {
    steers: u32,
    /// Whether its operands have been walked above every XOR gate, and below one.
    walked: [bool; 2],
}

pub(super) struct Walker {
    readings: Scratch<Reading>,
    images: Scratch<Lit>,
    /// The work done since this was last taken.
    pub(super) work: u64,
}

/// The operands that may steer a gate. Gates that only decode parities carry no data.
fn steering(profile: &Profile, node: Node) -> impl Iterator<Item = Lit> {
    profile.shape(node).steering().filter(move |_| !profile.is_digest(node.lit()))
}

impl Walker {
    pub(super) fn new() -> Self {
        Self { readings: Scratch::new(), images: Scratch::new(), work: 0 }
    }

    /// The signals that steer a word on its way into the XOR gates of this cone, those nearest to
    /// the root first, and the size of the cone.
    pub(super) fn selects(
        &mut self,
        aig: &Aig,
        profile: &mut Profile,
        root: Lit,
    ) -> (Vec<Node>, usize) {
        self.work += profile.update(aig);
        let readings = &mut self.readings;
        readings.clear(aig.len());
        let (mut queue, mut next, mut selects) = (vec![(root.node(), false)], 0, Vec::new());
        while let Some(&(node, below_xor)) = queue.get(next) {
            next += 1;
            for select in steering(profile, node).filter(|_| below_xor).map(Lit::node) {
                let mut reading = readings.get(select).unwrap_or_default();
                reading.steers += 1;
                selects.extend((reading.steers == 1).then_some(select));
                readings.set(select, reading);
            }
            let shape = profile.shape(node);
            let below_xor = below_xor || matches!(shape, Shape::Xor(..));
            for operand in shape.operands().map(Lit::node) {
                let mut reading = readings.get(operand).unwrap_or_default();
                if !std::mem::replace(&mut reading.walked[usize::from(below_xor)], true) {
                    readings.set(operand, reading);
                    queue.push((operand, below_xor));
                }
            }
        }
        self.work += 2 * queue.len() as u64;
        selects.retain(|&node| readings.get(node).is_some_and(|it| it.steers >= LEAST_READERS));
        (selects, queue.len())
    }

    /// A signal that equals `root` wherever all of `fixed` are true.
    pub(super) fn cofactor(
        &mut self,
        aig: &mut Aig,
        profile: &mut Profile,
        root: Lit,
        fixed: &[Lit],
    ) -> Lit {
        self.work += profile.update(aig);
        self.images.clear(aig.len());
        let mut implied = fixed.to_vec();
        while let Some(lit) = implied.pop() {
            if !lit.is_constant() && self.images.get(lit.node()).is_none() {
                self.images.set(lit.node(), Lit::constant(!lit.is_negated()));
                implied.extend(
                    aig.operands(lit.node()).filter(|_| !lit.is_negated()).iter().flatten(),
                );
            }
        }
        let mut pending = Vec::new();
        loop {
            let node = match (self.image(root), pending.last()) {
                (Ok(image), _) => return image,
                (Err(root), last) => last.copied().unwrap_or(root),
            };
            self.work += 1;
            match self.rebuilt(aig, node, profile.shape(node)) {
                Ok(image) => {
                    self.work += if image == node.lit() { 0 } else { 5 };
                    self.images.set(node, image);
                    pending.pop();
                }
                Err(missing) => pending.push(missing),
            }
        }
    }

    fn image(&self, lit: Lit) -> Result<Lit, Node> {
        Ok(self.images.get(lit.node()).ok_or(lit.node())?.negate_if(lit.is_negated()))
    }

    /// The node over the images of its operands, or else an operand that is needed first.
    fn rebuilt(&self, aig: &mut Aig, node: Node, shape: Shape) -> Result<Lit, Node> {
        let images = match shape {
            Shape::Leaf => shape,
            Shape::And(a, b) => match (self.image(a), self.image(b)) {
                (Ok(Lit::FALSE), _) | (_, Ok(Lit::FALSE)) => return Ok(Lit::FALSE),
                (a, b) => Shape::And(a?, b?),
            },
            Shape::Xor(a, b) => Shape::Xor(self.image(a)?, self.image(b)?),
            Shape::Mux(select, a, b) => match self.image(select)? {
                Lit::TRUE => return self.image(a),
                Lit::FALSE => return self.image(b),
                select => Shape::Mux(select, self.image(a)?, self.image(b)?),
            },
        };
        Ok(match images {
            Shape::And(a, b) if images != shape => aig.and(a, b),
            Shape::Xor(a, b) if images != shape => aig.xor(a, b),
            Shape::Mux(select, a, b) if images != shape => aig.mux(select, a, b),
            _ => node.lit(),
        })
    }
}
