//! Affine spaces over GF(2): a point, and the directions in which it can move.

use fixedbitset::FixedBitSet;

use crate::circuit::{Aig, Lit};
use crate::sat::{Effort, Stopped};

/// In reduced echelon form: each direction has a *pivot*, a coordinate that is zero in all the
/// others and in the point. So equal spaces are written alike.
pub(super) struct Space {
    point: FixedBitSet,
    /// By pivot, which is the direction's lowest coordinate.
    directions: Vec<Option<FixedBitSet>>,
}

impl Space {
    pub(super) fn of_point(point: FixedBitSet) -> Self {
        Self { directions: vec![None; point.len()], point }
    }

    /// A point and directions for all the values of some sums, each of which may be negated. Bit 0
    /// of a sum is the constant one.
    pub(super) fn spanning<'a>(
        sums: impl ExactSizeIterator<Item = (&'a FixedBitSet, bool)>,
    ) -> (FixedBitSet, Vec<FixedBitSet>) {
        let zero = FixedBitSet::with_capacity(sums.len());
        let mut columns = vec![zero.clone()];
        for (coordinate, (sum, negated)) in sums.enumerate() {
            columns.resize_with(columns.len().max(sum.len()), || zero.clone());
            columns[0].set(coordinate, negated);
            sum.ones().for_each(|unknown| columns[unknown].toggle(coordinate));
        }
        (columns.swap_remove(0), columns)
    }

    /// Adds a point and its directions, and says whether anything was new.
    pub(super) fn widen(
        &mut self,
        point: &FixedBitSet,
        directions: &[FixedBitSet],
        effort: &Effort,
    ) -> Result<bool, Stopped> {
        let (mut has_grown, mut rest) = (false, FixedBitSet::new());
        for direction in directions.iter().chain([&(point ^ &self.point)]) {
            rest.clone_from(direction);
            let known = direction.ones().filter_map(|pivot| self.directions[pivot].as_ref());
            let added = known.map(|known| rest ^= known).count();
            effort.spend((3 + added as u64) * (1 + rest.len() as u64 / 512))?;
            let Some(pivot) = rest.minimum() else { continue };
            let earlier = self.directions[..pivot].iter_mut().flatten().chain([&mut self.point]);
            earlier.filter(|other| other[pivot]).for_each(|other| *other ^= &rest);
            effort.spend(pivot as u64 / 4)?;
            (self.directions[pivot], has_grown) = (Some(rest.clone()), true);
        }
        Ok(has_grown)
    }

    /// Each coordinate as a sum, in which bit 0 is the constant one and bit 1 + p is the pivot p.
    pub(super) fn sums(&self) -> Vec<FixedBitSet> {
        let mut sums = vec![FixedBitSet::with_capacity(self.point.len() + 1); self.point.len()];
        let columns =
            [Some(&self.point)].into_iter().chain(self.directions.iter().map(Option::as_ref));
        for (unknown, column) in columns.enumerate() {
            column.iter().flat_map(|column| column.ones()).for_each(|at| sums[at].insert(unknown));
        }
        sums
    }

    /// Whether these signals are a point of the space.
    pub(super) fn membership(&self, aig: &mut Aig, coordinates: &[Lit]) -> Lit {
        let term = |unknown: usize| unknown.checked_sub(1).map_or(Lit::TRUE, |at| coordinates[at]);
        let mut equations = Vec::new();
        for (at, sum) in
            self.sums().iter().enumerate().filter(|&(at, _)| self.directions[at].is_none())
        {
            let value = sum.ones().fold(Lit::FALSE, |value, unknown| aig.xor(value, term(unknown)));
            equations.push(aig.equal(value, coordinates[at]));
        }
        aig.all(equations)
    }
}
