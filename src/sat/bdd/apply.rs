//! The recursive operations, on edges. Each level of recursion is one variable further down.

use super::table::{Edge, FALSE, TRUE, Table, hash};

/// The operation was broken off: the table is full, or its work is to be reported.
pub(super) struct Interrupted;

type Attempt = Result<Edge, Interrupted>;

/// What a cache entry is the result of, together with its three operands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Mux,
    AndExists,
    Raise,
}

type Key = (Operation, [Edge; 3]);
/// No operation is cached for constants alone.
const VACANT: (Key, Edge) = ((Operation::Mux, [FALSE; 3]), FALSE);

pub(super) struct Apply {
    pub(super) table: Table,
    cache: Vec<(Key, Edge)>,
    /// The most vertices before garbage must be collected.
    pub(super) ceiling: usize,
    /// Takes each result that was not in the cache, and says whether to go on.
    pub(super) may_go_on: Box<dyn Fn() -> bool>,
}

impl Apply {
    pub(super) fn new(ceiling: usize, may_go_on: Box<dyn Fn() -> bool>) -> Self {
        let mut this = Self { table: Table::new(), cache: Vec::new(), ceiling, may_go_on };
        this.clear_cache();
        this
    }

    pub(super) fn clear_cache(&mut self) {
        self.cache.clear();
        self.cache.resize((self.ceiling / 2).next_power_of_two(), VACANT);
    }

    fn cached(&mut self, key: Key, compute: impl FnOnce(&mut Self) -> Attempt) -> Attempt {
        let (operation, [a, b, c]) = key;
        let slot = hash(hash(a, b) as u32, c ^ (operation as u32) << 30) & (self.cache.len() - 1);
        if self.cache[slot].0 == key {
            return Ok(self.cache[slot].1);
        }
        if self.table.len() > self.ceiling || !(self.may_go_on)() {
            return Err(Interrupted);
        }
        let result = compute(self)?;
        self.cache[slot] = (key, result);
        Ok(result)
    }

    fn first_variable(&self, edges: [Edge; 3]) -> u32 {
        let level = edges.map(|edge| self.table.level(edge)).into_iter().min().unwrap_or(0);
        self.table.order[level as usize]
    }

    pub(super) fn mux(&mut self, select: Edge, then: Edge, otherwise: Edge) -> Attempt {
        let known =
            |edge: Edge, value| if edge >> 1 == select >> 1 { edge ^ select ^ value } else { edge };
        let (mut select, mut then, mut otherwise) = match select {
            TRUE => return Ok(then),
            FALSE => return Ok(otherwise),
            _ => (select, known(then, TRUE), known(otherwise, FALSE)),
        };
        if then == otherwise {
            return Ok(then);
        }
        if then | otherwise == 1 {
            return Ok(select ^ otherwise);
        }
        // One form for the many that mean the same, so that they share an entry of the cache.
        if then <= TRUE || otherwise > TRUE && select & 1 == 1 {
            (select, then, otherwise) = (select ^ 1, otherwise, then);
        }
        let sign = otherwise & 1;
        let mut edges = [select, then ^ sign, otherwise ^ sign];
        if edges[2] == FALSE && edges[0] > edges[1] {
            edges.swap(0, 1);
        }
        let result = self.cached((Operation::Mux, edges), |this| {
            let variable = this.first_variable(edges);
            let [a, b, c] = edges.map(|edge| this.table.cofactors(edge, variable));
            let cofactors = [this.mux(a[0], b[0], c[0])?, this.mux(a[1], b[1], c[1])?];
            Ok(this.table.join(variable, cofactors))
        })?;
        Ok(result ^ sign)
    }

    /// The conjunction, with the variables of the positive cube quantified existentially.
    pub(super) fn and_exists(&mut self, a: Edge, b: Edge, mut cube: Edge) -> Attempt {
        let (a, b) = (a.min(b), a.max(b));
        if a == FALSE || a == b ^ 1 || b == TRUE {
            return Ok(Edge::from(a == TRUE));
        }
        let variable = self.first_variable([a, b, b]);
        while self.table.level(cube) < self.table.levels[variable as usize] {
            cube = self.table.cofactors(cube, self.table.variable(cube))[1];
        }
        if cube == TRUE {
            return self.mux(a, b, FALSE);
        }
        self.cached((Operation::AndExists, [a, b, cube]), |this| {
            let [a, b, rest] = [a, b, cube].map(|edge| this.table.cofactors(edge, variable));
            let (low, is_quantified) = (this.and_exists(a[0], b[0], rest[1])?, rest[1] != cube);
            if is_quantified && low == TRUE {
                return Ok(TRUE);
            }
            let high = this.and_exists(a[1], b[1], rest[1])?;
            match is_quantified {
                true => this.mux(low, TRUE, high),
                false => Ok(this.table.join(variable, [low, high])),
            }
        })
    }

    /// The function with each variable replaced by the one before it in its group.
    pub(super) fn raise(&mut self, edge: Edge) -> Attempt {
        if edge <= TRUE {
            return Ok(edge);
        }
        let result = self.cached((Operation::Raise, [edge & !1, FALSE, FALSE]), |this| {
            let variable = this.table.variable(edge);
            let [low, high] = this.table.cofactors(edge & !1, variable);
            let cofactors = [this.raise(low)?, this.raise(high)?];
            Ok(this.table.join(variable - 1, cofactors))
        })?;
        Ok(result ^ edge & 1)
    }
}
