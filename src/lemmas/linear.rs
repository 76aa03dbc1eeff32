//! The linear equations, modulo a power of two, that some points all meet.
//!
//! This is Karr's domain, for machine numbers as in Müller-Olm and Seidl, "Analysis of Modular
//! Arithmetic". It starts from one point, and each point that breaks an equation weakens the set.

/// An equation of more terms is an accident of the points so far.
const MOST_TERMS: usize = 12;

/// The factors of the variables, and last the number that the sum equals.
pub(super) type Equation = Vec<u64>;

pub(super) struct Equations {
    mask: u64,
    rows: Vec<Equation>,
}

/// The inverse of an odd number, by Newton's method.
fn inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |guess, _| guess.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(guess))))
}

impl Equations {
    pub(super) fn at(point: &[u64], width: usize) -> Self {
        let mask = u64::MAX >> (64 - width);
        let row = |at: usize| {
            (0..point.len()).map(|own| u64::from(own == at)).chain([point[at] & mask]).collect()
        };
        Self { mask, rows: (0..point.len()).map(row).collect() }
    }

    /// The products that it takes to look at one point.
    pub(super) fn size(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    fn subtract(&self, row: &mut [u64], times: u64, other: &[u64]) {
        row.iter_mut().zip(other).for_each(|(own, other)| {
            *own = own.wrapping_sub(times.wrapping_mul(*other)) & self.mask
        });
    }

    /// Keeps what is true of one more point too. Says whether that is less.
    pub(super) fn admit(&mut self, point: &[u64]) -> bool {
        let excess = |row: &Equation| {
            let sum = row
                .iter()
                .zip(point)
                .fold(0u64, |sum, (a, x)| sum.wrapping_add(a.wrapping_mul(*x)));
            sum.wrapping_sub(row[point.len()]) & self.mask
        };
        let mut excesses = Vec::from_iter(self.rows.iter().map(excess));
        let broken = (0..excesses.len()).filter(|&at| excesses[at] != 0);
        let Some(at) = broken.min_by_key(|&at| excesses[at].trailing_zeros()) else { return false };
        let (mut rows, least) = (std::mem::take(&mut self.rows), excesses.remove(at));
        let (pivot, twos) = (rows.remove(at), least.trailing_zeros());
        for (row, excess) in rows.iter_mut().zip(excesses) {
            self.subtract(row, (excess >> twos).wrapping_mul(inverse(least >> twos)), &pivot);
        }
        // An even excess leaves the equation true of the lowest bits.
        let rest = Vec::from_iter(
            pivot
                .iter()
                .map(|own| own.wrapping_mul((self.mask >> twos).wrapping_add(1)) & self.mask),
        );
        rows.push(rest);
        rows.retain(|row| row.iter().any(|&own| own != 0));
        self.rows = rows;
        true
    }

    /// Those of the reduced echelon form that a person might write: a few terms, with powers of two
    /// or their negatives as factors.
    pub(super) fn plain(&self) -> Vec<Equation> {
        let (mut rows, mut done) = (self.rows.clone(), 0);
        let variables = rows.first().map_or(0, |row| row.len() - 1);
        for column in 0..variables {
            let Some(at) = (done..rows.len()).find(|&at| rows[at][column] % 2 == 1) else {
                continue;
            };
            rows.swap(at, done);
            let factor = inverse(rows[done][column]);
            let pivot =
                Vec::from_iter(rows[done].iter().map(|own| own.wrapping_mul(factor) & self.mask));
            for row in &mut rows {
                let times = row[column];
                self.subtract(row, times, &pivot);
            }
            rows[done] = pivot;
            done += 1;
        }
        rows.truncate(done);
        rows.retain(|row| {
            let mut factors = row[..variables].iter().filter(|&&own| own != 0);
            factors.clone().count() <= MOST_TERMS && factors.all(|&own| self.signed(own).is_some())
        });
        rows
    }

    /// A factor as a sign, true if it is negative, and an exponent of two.
    pub(super) fn signed(&self, factor: u64) -> Option<(bool, usize)> {
        let sizes = [(false, factor), (true, factor.wrapping_neg() & self.mask)];
        sizes
            .into_iter()
            .find(|own| own.1.is_power_of_two())
            .map(|(sign, size)| (sign, size.ilog2() as usize))
    }
}
