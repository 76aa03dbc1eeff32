//! The vertices of all diagrams, with one unique table for each variable.

/// A vertex or its negation: twice the vertex, plus one if negated. Vertex 0 is false.
pub(super) type Edge = u32;
pub(super) const FALSE: Edge = 0;
pub(super) const TRUE: Edge = 1;
/// The variable of vertex 0, below all others. It also marks a vertex that is free.
pub(super) const NONE: u32 = 0;

/// The low edge is never negated, which makes each function's diagram unique.
#[derive(Clone, Copy, Default)]
pub(super) struct Vertex {
    pub(super) variable: u32,
    pub(super) edges: [Edge; 2],
    /// The next vertex in its bucket, or 0.
    chain: u32,
}

#[derive(Default)]
struct Unique {
    buckets: Vec<u32>,
    count: usize,
}

pub(super) struct Table {
    pub(super) vertices: Vec<Vertex>,
    free: Vec<u32>,
    uniques: Vec<Unique>,
    /// For each variable, its place in the order, from the top.
    pub(super) levels: Vec<u32>,
    pub(super) order: Vec<u32>,
}

pub(super) fn hash(a: u32, b: u32) -> usize {
    ((u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize
}

impl Table {
    pub(super) fn new() -> Self {
        let (vertices, uniques) = (vec![Vertex::default()], vec![Unique::default()]);
        Self { vertices, free: Vec::new(), uniques, levels: vec![u32::MAX], order: Vec::new() }
    }

    /// A variable below all others.
    pub(super) fn add_variable(&mut self) -> u32 {
        let variable = self.levels.len() as u32;
        self.levels.push(self.order.len() as u32);
        self.order.push(variable);
        self.uniques.push(Unique { buckets: vec![0; 4], count: 0 });
        variable
    }

    /// How many vertices are in use.
    pub(super) fn len(&self) -> usize {
        self.vertices.len() - self.free.len()
    }

    pub(super) fn count_of(&self, variable: u32) -> usize {
        self.uniques[variable as usize].count
    }

    pub(super) fn variable(&self, edge: Edge) -> u32 {
        self.vertices[edge as usize >> 1].variable
    }

    pub(super) fn level(&self, edge: Edge) -> u32 {
        self.levels[self.variable(edge) as usize]
    }

    /// The function where the variable is false, and where it is true. The variable is not below
    /// the function's first.
    pub(super) fn cofactors(&self, edge: Edge, variable: u32) -> [Edge; 2] {
        let vertex = &self.vertices[edge as usize >> 1];
        if vertex.variable == variable { vertex.edges.map(|own| own ^ edge & 1) } else { [edge; 2] }
    }

    /// The function with these cofactors, which lie below the variable.
    pub(super) fn join(&mut self, variable: u32, [low, high]: [Edge; 2]) -> Edge {
        if low == high {
            return low;
        }
        let (sign, unique) = (low & 1, &self.uniques[variable as usize]);
        let edges = [low ^ sign, high ^ sign];
        let mut at = unique.buckets[hash(edges[0], edges[1]) & (unique.buckets.len() - 1)];
        while at != 0 && self.vertices[at as usize].edges != edges {
            at = self.vertices[at as usize].chain;
        }
        if at == 0 {
            at = self.free.pop().unwrap_or_else(|| {
                self.vertices.push(Vertex::default());
                self.vertices.len() as u32 - 1
            });
            self.enter(at, variable, edges);
        }
        at << 1 | sign
    }

    /// Gives a vertex that is in no unique table its contents.
    pub(super) fn enter(&mut self, at: u32, variable: u32, edges: [Edge; 2]) {
        let unique = &self.uniques[variable as usize];
        if unique.count >= unique.buckets.len() {
            self.rehash(variable);
        }
        let unique = &mut self.uniques[variable as usize];
        let bucket = hash(edges[0], edges[1]) & (unique.buckets.len() - 1);
        let chain = std::mem::replace(&mut unique.buckets[bucket], at);
        unique.count += 1;
        self.vertices[at as usize] = Vertex { variable, edges, chain };
    }

    fn rehash(&mut self, variable: u32) {
        let all = self.extract(variable, |_, _| true);
        self.uniques[variable as usize].buckets = vec![0; (2 * all.len() + 2).next_power_of_two()];
        all.into_iter().for_each(|at| self.enter(at, variable, self.vertices[at as usize].edges));
    }

    /// Takes some vertices of a variable out of its unique table.
    pub(super) fn extract(
        &mut self,
        variable: u32,
        is_meant: impl Fn(u32, &[Vertex]) -> bool,
    ) -> Vec<u32> {
        let (unique, mut taken) = (&mut self.uniques[variable as usize], Vec::new());
        for bucket in &mut unique.buckets {
            let mut at = std::mem::take(bucket);
            while at != 0 {
                let next = self.vertices[at as usize].chain;
                match is_meant(at, &self.vertices) {
                    true => taken.push(at),
                    false => self.vertices[at as usize].chain = std::mem::replace(bucket, at),
                }
                at = next;
            }
        }
        unique.count -= taken.len();
        taken
    }

    /// Frees the vertices of a variable that nothing refers to, and counts their edges no more.
    pub(super) fn sweep(&mut self, variable: u32, references: &mut [u32]) {
        for at in self.extract(variable, |at, _| references[at as usize] == 0) {
            let vertex = std::mem::take(&mut self.vertices[at as usize]);
            vertex.edges.iter().for_each(|&edge| references[edge as usize >> 1] -= 1);
            self.free.push(at);
        }
        let unique = &self.uniques[variable as usize];
        if unique.buckets.len() > 8 * unique.count + 8 {
            self.rehash(variable);
        }
    }

    /// Frees all that the roots do not reach. Returns how often each vertex is referred to.
    pub(super) fn collect_garbage(&mut self, roots: &[Edge]) -> Vec<u32> {
        let mut references = vec![0; self.vertices.len()];
        let inner = self.vertices.iter().filter(|vertex| vertex.variable != NONE);
        for &edge in inner.flat_map(|vertex| &vertex.edges).chain(roots) {
            references[edge as usize >> 1] += 1;
        }
        self.order.clone().into_iter().for_each(|variable| self.sweep(variable, &mut references));
        references
    }
}
