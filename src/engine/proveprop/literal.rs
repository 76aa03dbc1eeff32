//! Figures 1 to 3 of the paper, to the letter: every clause is pushed on its own, depth first.

use super::Levels;
use super::path::Path;
use crate::circuit::{Lit, System, Trace};
use crate::engine::frames::{Frames, Generalisation, Signals, Style};
use crate::pqe::{self, CopyPlugger, Side};
use crate::sat::{Focused, Formula, Stopped};
use crate::worker::{Answer, Context, Outcome, Statistics};

/// A clause of some H_i, over the system's signals.
type Clause = Vec<Lit>;

struct Figure<'a> {
    context: &'a Context<'a>,
    /// T, with stuttering.
    stuttering: System,
    /// Two copies of I_0 ∧ T^n: the proposer and the checker of each PQE problem.
    unrollings: [(Formula<Focused>, Path); 2],
    /// H_i at index i. H_0 is empty.
    pending: Vec<Vec<Clause>>,
    /// R_i at level i. A search for the diameter alone may meet reset functions, and then has none.
    implied: Option<Frames<'a>>,
    clauses_pushed: u64,
    plugs: u64,
}

/// `ProveProp` of Figure 1. The comments give its line numbers.
pub(in crate::engine) fn push_literally(context: &Context) -> Outcome {
    let mut figure = Figure::new(context, make_stutter(context.system))?; // 1
    for level in 0..context.depth().min(2) {
        figure.visit(level);
        if let Some(trace) = figure.check_bad_states(&[Clause::new()], level)? {
            return Ok(Answer::fails(trace, figure.statistics())); // 2, 3
        }
    }
    figure.visit(1);
    figure.pending[1] = initial_clauses(context.system); // 4
    let (mut n, mut diameter, mut cut_short) = (1, 1, false); // 5, 6

    // 7
    while n > 0 {
        // 12, 13
        let Some(clause) = figure.pending[n].pop() else {
            n -= 1; // 8 to 10
            continue;
        };
        if n + 1 >= context.depth() {
            cut_short = true;
            continue;
        }
        figure.visit(n + 1); // 11
        let mut pushed = figure.take_out(&clause, n)?; // 14
        figure.remove_noise(&mut pushed, n + 1)?; // 15
        if pushed.is_empty() {
            continue; // 16
        }
        if let Some(trace) = figure.check_bad_states(&pushed, n + 1)? {
            return Ok(Answer::fails(trace, figure.statistics())); // 17, 18
        }
        n += 1; // 19
        figure.pending[n] = pushed;
        diameter = diameter.max(n); // 20
        context.diameter_at_least(diameter);
        context.progress(
            format!("pushing at level {n} of {diameter}"),
            figure.unrollings[0].0.bytes(),
        )?;
    }

    if cut_short || context.depth() < 2 {
        return context.safe_before(context.depth()).and(Err(Stopped));
    }
    // The figure cannot tell 0 from 1, and its clauses are no certificate: the fast path gives
    // both.
    let mut levels = Levels::new(context.system, Lit::TRUE, context.settings, &context.effort);
    if diameter == 1 && levels.push()?.is_none() {
        diameter = 0;
    }
    // 21
    super::by_diameter(context, diameter, figure.statistics(), || {
        while levels.push()?.is_some() {}
        levels.proof()
    })
}

/// `MakeStutter`: one more input chooses between moving and staying. Constraints bind moves only.
fn make_stutter(system: &System) -> System {
    let mut system = system.clone();
    let moves = system.add_input();
    for latch in &mut system.latches {
        latch.next = system.aig.mux(moves, latch.next, latch.lit);
    }
    for constraint in &mut system.constraints {
        *constraint = system.aig.or(!moves, *constraint);
    }
    system
}

/// I as clauses that tie each latch to its reset.
fn initial_clauses(system: &System) -> Vec<Clause> {
    let tied = system.latches.iter().filter_map(|latch| Some((latch.lit, latch.reset?)));
    let clauses = tied.flat_map(|(latch, reset)| [vec![latch, !reset], vec![!latch, reset]]);
    clauses.filter(|clause| !clause.contains(&Lit::TRUE)).collect()
}

impl<'a> Figure<'a> {
    fn new(context: &'a Context<'a>, stuttering: System) -> Result<Self, Stopped> {
        let unrollings = [(); 2].map(|()| {
            let mut formula = Formula::new(&context.effort);
            let path = Path::new(&stuttering, &mut formula.aig);
            (formula, path)
        });
        let style = Style {
            dead_ends: true,
            signals: Signals::Latches,
            generalisation: Generalisation::Adaptive,
            deep: false,
            seed: context.settings.seed,
        };
        let frames = || Frames::new(context.system, context.bad, style, &context.effort);
        let implied = (!context.system.has_reset_functions()).then(frames).transpose()?;
        Ok(Self {
            context,
            stuttering,
            unrollings,
            pending: vec![Vec::new()],
            implied,
            clauses_pushed: 0,
            plugs: 0,
        })
    }

    fn statistics(&self) -> Statistics {
        Statistics::from([("clauses-pushed", self.clauses_pushed), ("plugs", self.plugs)])
    }

    /// `FirstVisit`: makes the time frame, with H and R empty, if it is new.
    fn visit(&mut self, level: usize) {
        if level == self.pending.len() {
            self.pending.push(Vec::new());
            self.implied.iter_mut().for_each(Frames::extend);
            self.unrollings
                .iter_mut()
                .for_each(|(formula, path)| path.extend(&self.stuttering, formula));
        }
    }

    /// Takes `clause` of level n out of ∃[I_0 ∧ C ∧ H_1 ∧ ... ∧ H_n ∧ T^(n+1)], which gives
    /// H_(n+1).
    fn take_out(&mut self, clause: &Clause, n: usize) -> Result<Vec<Clause>, Stopped> {
        self.clauses_pushed += 1;
        let (system, pending) = (&self.stuttering, &self.pending);
        self.context.effort.spend((n * system.aig.len()) as u64)?;
        let [twins, leaves] = [0, 1].map(|side| self.unrollings[side].1.leaves(0..=n));
        let [mut proposer, mut checker] = self.unrollings.each_mut().map(|(formula, path)| {
            let mut holds = path.allowed[..=n].to_vec();
            for (level, clauses) in (1..=n)
                .map(|level| (level, &pending[level][..]))
                .chain([(n, std::slice::from_ref(clause))])
            {
                let mut map = system.bind(&path.states[level], &[]);
                for clause in clauses {
                    let lits = map.copy_all(&system.aig, &mut formula.aig, clause.iter().copied());
                    holds.push(formula.aig.any(lits));
                }
            }
            Side { formula, holds, free: &path.states[n + 1] }
        });
        proposer.holds.last_mut().into_iter().for_each(|taken| *taken = !*taken);
        let mut plugger =
            CopyPlugger { kind: self.context.settings.plugs, leaves: &leaves, twins, made: 0 };
        let solution = pqe::take_out(&mut proposer, &mut checker, &mut plugger)?;
        self.plugs += plugger.made;
        let lit = |(latch, value): (usize, bool)| system.latches[latch].lit.equals(value);
        Ok(solution.into_iter().map(|clause| clause.into_iter().map(lit).collect()).collect())
    }

    /// `RemNoise` of Figure 2: moves to R the clauses that hold in every state of this level. Our
    /// PQE solver makes no such clause, but the figure is written for any solver.
    fn remove_noise(&mut self, clauses: &mut Vec<Clause>, level: usize) -> Result<(), Stopped> {
        let Some(implied) = &mut self.implied else { return Ok(()) };
        for clause in std::mem::take(clauses) {
            if implied.block_cube(level, &falsifying(&clause))?.is_some() {
                clauses.push(clause);
            }
        }
        Ok(())
    }

    /// `ChkBadSt` of Figure 3: a trace to a bad state of this level that falsifies one of the
    /// clauses. Each bad state that proves unreachable leaves a generalised clause in R.
    fn check_bad_states(
        &mut self,
        clauses: &[Clause],
        level: usize,
    ) -> Result<Option<Trace>, Stopped> {
        let Some(implied) = &mut self.implied else { return Ok(None) };
        clauses
            .iter()
            .find_map(|clause| implied.block_bad_states(level, &falsifying(clause)).transpose())
            .transpose()
    }
}

fn falsifying(clause: &Clause) -> Vec<Lit> {
    clause.iter().map(|&lit| !lit).collect()
}
