//! A target: some properties of one encoding that are attacked together, and the seats at it.

use std::sync::{Arc, PoisonError};

use super::Record;
use super::group::Group;
use super::lineup::{self, Aim, Row, Trait};
use super::policy::{self, Lead, Tier};
use super::pool::{Pool, TaskId};
use super::queue::TargetId;
use super::seat::{Occupant, Seat};
use super::task::Goal;
use crate::circuit::{Lit, PropertyId, System};
use crate::options::{Options, WorkerName};
use crate::stress::{self, Mechanism, shrunk};
use crate::worker::{Board, Milestone, Standing};

/// The clusters of one design are mostly decided by so few provers, which are first in the rows.
const LAST_WINNERS: usize = 2;
/// More properties than this are first tried in parts of a middle size, since most may be easy.
const FEW: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// A group whose cones have not been compared yet.
    New,
    Undivided,
    /// Its parts are targets too.
    Divided,
    /// It is never divided.
    Whole,
}

pub(super) struct Target {
    /// What its system is cut from.
    pub(super) source: Arc<Group>,
    pub(super) members: Vec<PropertyId>,
    pub(super) tier: Tier,
    /// The target that it was divided from.
    pub(super) parent: Option<TargetId>,
    pub(super) stage: Stage,
    pub(super) is_simplified: bool,
    /// How many quanta it has had, and what is left of the present one.
    pub(super) quanta: u32,
    pub(super) left: u64,
    /// The time that it has had since its last answer.
    pub(super) fruitless: u64,
    /// `None` until its first quantum, and after an eviction.
    pub(super) live: Option<Live>,
}

pub(super) struct Live {
    pub(super) group: Arc<Group>,
    board: Arc<Board>,
    pub(super) goal: Arc<Goal>,
    pub(super) seats: Vec<Seat>,
}

impl Target {
    /// The target of a group and, if it has several members or arrays, one for joint induction.
    pub(super) fn of_group(group: Group, options: &Options) -> Vec<Self> {
        let (members, has_arrays) = (group.members.clone(), !group.system().arrays.is_empty());
        let own = Self {
            is_simplified: !options.simplify || members.is_empty(),
            stage: if members.len() > 1 && !has_arrays { Stage::New } else { Stage::Whole },
            source: Arc::new(group),
            members,
            tier: Tier::Group,
            parent: None,
            // So that each refinement of another encoding does not wait for a whole quantum of it.
            quanta: u32::from(has_arrays),
            left: 0,
            fruitless: 0,
            live: None,
        };
        if own.source.origin.words.is_some() {
            return vec![Self {
                tier: Tier::Words,
                stage: Stage::Whole,
                is_simplified: true,
                ..own
            }];
        }
        let joint = own.child(own.members.clone(), Tier::Induction);
        let joint = Self { stage: Stage::Whole, is_simplified: true, ..joint };
        (has_arrays || own.members.len() > 1).then_some(joint).into_iter().chain([own]).collect()
    }

    fn child(&self, members: Vec<PropertyId>, tier: Tier) -> Self {
        let (source, stage) = (Arc::clone(&self.source), Stage::Undivided);
        let is_simplified = self.is_simplified || tier == Tier::Part;
        Self {
            source,
            members,
            tier,
            stage,
            is_simplified,
            quanta: 0,
            fruitless: 0,
            live: None,
            ..*self
        }
    }

    pub(super) fn seats(&self) -> &[Seat] {
        self.live.as_ref().map_or(&[], |live| &live.seats)
    }

    /// The workers' seats, but for the one of which most is expected among those that can settle it.
    /// With `keeps_favourite`, the one with the largest share is left out too.
    pub(super) fn spare_seats(&self, keeps_favourite: bool) -> impl Iterator<Item = &Seat> {
        let workers = || self.seats().iter().filter(|seat| seat.row.is_some() && !seat.is_over());
        let favourite = workers().max_by(|a, b| a.share().total_cmp(&b.share()));
        let favourite = favourite.filter(|_| keeps_favourite);
        let needed = self.seats().iter().filter(|seat| seat.is_needed());
        let foremost = needed.rev().max_by(|a, b| a.weight.total_cmp(&b.weight));
        workers().filter(move |&seat| {
            let is_other = |own: &Seat| !std::ptr::eq(own, seat);
            foremost.is_some_and(is_other) && favourite.is_none_or(is_other)
        })
    }

    /// Forgets the members that have a verdict, and says whether the target is still of use.
    pub(super) fn keep_open(&mut self, record: &dyn Record) -> bool {
        self.members.retain(|&member| record.standing(member) == Standing::Open);
        let is_covered = self.stage == Stage::Divided;
        self.source.members.is_empty() || self.members.len() > usize::from(is_covered)
    }

    /// Cuts out its system and sets up its seats. Returns the members that this alone proves.
    pub(super) fn go_live(
        &mut self,
        rows: &[Row],
        options: &Options,
        record: &dyn Record,
        any_has_arrays: bool,
    ) -> Vec<PropertyId> {
        let group = match self.tier {
            Tier::Words => Arc::clone(&self.source),
            _ => Arc::new(self.source.narrowed(&self.members, &self.helpers(record))),
        };
        let (system, board) = (group.system(), Arc::new(Board::default()));
        let knowledge = group.origin.knowledge.lock().unwrap_or_else(PoisonError::into_inner);
        board.share_invariants(knowledge.about(&group.simplified));
        drop(knowledge);
        board.set_standings(vec![Standing::Open; group.members.len()]);
        let bads = group.members.iter().zip(&system.bads);
        let proved = bads.filter(|&(_, &bad)| bad == Lit::FALSE).map(|(&id, _)| id).collect();

        let rows = lineup::suited(rows, system, self.tier);
        let has_twin = any_has_arrays && system.arrays.is_empty() && options.depth.is_none();
        let seat = |row: &Row| {
            let share =
                if has_twin && row.has(Trait::ReadsArrays) { policy::SHARE_OF_A_TWIN } else { 1.0 };
            Seat::new(Some(*row), share * row.weight(options, system))
        };
        let mut seats: Vec<Seat> = rows.iter().map(seat).collect();
        seats.iter_mut().for_each(|seat| seat.save_up(policy::entry_fee(system.aig.len())));
        if !self.is_simplified && !seats.is_empty() {
            // Beside the workers, so that an easy target never waits for the passes.
            let share = policy::share_of_the_passes(system.aig.len(), options);
            seats.push(Seat::new(None, share * seats.iter().map(|seat| seat.weight).sum::<f64>()));
        }
        if self.tier == Tier::Cluster {
            let provers =
                seats.iter_mut().filter(|seat| seat.row.is_some_and(|row| row.aim == Aim::Goal));
            provers.take(LAST_WINNERS).for_each(Seat::give_head_start);
        }
        let goal = Arc::new(Goal::new(&group, &board));
        self.live = Some(Live { group, board, goal, seats });
        proved
    }

    fn helpers(&self, record: &dyn Record) -> Vec<PropertyId> {
        self.source.helpers(&self.members, |id| record.standing(id) == Standing::Proved)
    }

    /// What the passes work on. Proved members stay properties there, so that a part assumes only
    /// those within its own cone.
    pub(super) fn to_simplify(&self, record: &dyn Record) -> Group {
        let mut members = [self.members.clone(), self.helpers(record)].concat();
        members.sort_unstable();
        self.source.narrowed(&members, &[])
    }

    /// Takes the result of the passes, and says whether it is worth starting again on.
    pub(super) fn take_simplified(&mut self, group: Group, options: &Options) -> bool {
        (self.source, self.is_simplified) = (Arc::new(group), true);
        let after = self.source.narrowed(&self.members, &[]);
        let is_under_way = |seat: &Seat| {
            self.lead(seat, options).is_some() && seat.used > policy::MOST_WORK_TO_REPEAT
        };
        self.live.as_ref().is_some_and(|live| {
            after.system().bads.iter().all(|&bad| bad == Lit::FALSE)
                || is_much_smaller(after.system(), live.group.system())
                    && !live.seats.iter().any(is_under_way)
        })
    }

    /// What makes one of its seats a [lead](super::leads) at present.
    pub(super) fn lead(&self, seat: &Seat, options: &Options) -> Option<Lead> {
        let is_bmc = seat.variant == 0 && seat.row?.name == WorkerName::Bmc;
        let is_bound =
            is_bmc && policy::is_bound_open(options, self.live.as_ref()?.board.safe_steps());
        is_bound
            .then_some(Lead::Bound)
            .or(seat.lead)
            .filter(|_| !seat.is_over() && seat.put_aside_at.is_none())
    }

    pub(super) fn has_arrays(&self) -> bool {
        !self.source.system().arrays.is_empty()
    }

    /// The size of the system that it holds.
    pub(super) fn nodes(&self) -> usize {
        self.live.as_ref().map_or(0, |live| live.group.system().aig.len())
    }

    pub(super) fn begin_quantum(&mut self) {
        self.left = match self.stage {
            Stage::New => policy::head_start(self.nodes()),
            _ => policy::quantum(self.nodes(), self.quanta),
        };
    }

    pub(super) fn note(&mut self, task: TaskId, milestone: Milestone, options: &Options) {
        let nodes = self.nodes();
        let Some(Live { board, seats, .. }) = &mut self.live else { return };
        if let Some(seat) = seats.iter_mut().find(|seat| seat.task() == Some(task)) {
            let own = policy::Circumstances {
                used: seat.used,
                nodes,
                safe_steps: board.safe_steps(),
                is_job: policy::is_job(options),
            };
            (seat.promise, seat.patience) =
                (policy::promise(milestone, &own), policy::patience(milestone, &own));
            (seat.lead, seat.put_aside_at) = (policy::lead(milestone, &own), None);
        }
    }

    /// Copies the record to the board, and replaces the workers whose goal is out of date. A
    /// proof alone is reason for that only once half the goal is gone.
    pub(super) fn follow(&mut self, record: &dyn Record, pool: &mut Pool) {
        let Some(Live { group, board, goal, seats }) = &mut self.live else { return };
        let standings: Vec<_> = group.members.iter().map(|&id| record.standing(id)).collect();
        let is_outdated = goal.open.iter().any(|place| standings[place.0] == Standing::Closed)
            || 2 * self.members.len() <= goal.open.len() && !self.members.is_empty();
        board.set_standings(standings);
        board.raise_safe_steps(
            self.members.iter().map(|&id| record.safe_steps(id)).min().unwrap_or(0),
        );
        if is_outdated {
            *goal = Arc::new(Goal::new(group, board));
            let is_replaced = |seat: &&mut Seat| {
                seat.row.is_some_and(|row| row.aim == Aim::Goal)
                    && seat.occupant != Occupant::Dropped
            };
            seats
                .iter_mut()
                .filter(is_replaced)
                .for_each(|seat| seat.vacate(pool, Occupant::Nobody));
        }
    }

    /// Stops its tasks and frees its system. Its verdicts and safe steps are in the record.
    pub(super) fn evict(&mut self, pool: &mut Pool) {
        for mut seat in self.live.take().into_iter().flat_map(|live| live.seats) {
            seat.vacate(pool, Occupant::Ended);
        }
    }

    /// What a unit of its time counts against its tier. The workers of joint induction and on words
    /// have tiers of their own, so their promise must act here.
    pub(super) fn cost(&self, options: &Options) -> f64 {
        match (self.tier, self.seats()) {
            (Tier::Induction, [seat, ..]) if self.source.members.len() == 1 => {
                policy::cost_of_lone_induction(self.fruitless, options) / seat.promise
            }
            (Tier::Induction | Tier::Words, seats) => {
                let promises =
                    seats.iter().filter(|seat| !seat.is_over()).map(Seat::present_promise);
                1.0 / promises.reduce(f64::max).unwrap_or(1.0)
            }
            _ => 1.0,
        }
    }

    /// Whether it has had its share beside another target.
    pub(super) fn yields_to(&self, other: &Self) -> bool {
        let sum = |of: fn(&Seat) -> f64| -> f64 {
            self.seats().iter().filter(|seat| !seat.is_over()).map(of).sum()
        };
        let promise = || sum(Seat::share) / sum(|seat| seat.weight);
        self.has_arrays()
            && !other.has_arrays()
            && policy::arrays_yield(promise(), self.fruitless, other.fruitless)
    }

    /// Whether no worker is left that is worth waiting for.
    pub(super) fn is_exhausted(&self) -> bool {
        let (seats, is_dropped) = (self.seats(), |seat: &Seat| seat.occupant == Occupant::Dropped);
        seats.iter().all(Seat::is_over)
            || seats.iter().any(is_dropped) && !seats.iter().any(Seat::is_needed)
    }

    /// After a quantum: the smaller targets that are to be tried beside this one, or instead.
    pub(super) fn divide(&mut self, pool: &mut Pool) -> Vec<Self> {
        let Some(live) = &mut self.live else { return Vec::new() };
        let is_simplifying = live.seats.iter().any(|seat| seat.row.is_none() && !seat.is_over());
        if self.stage == Stage::New {
            let clusters = live.group.clusters(&self.members);
            let all = live.group.system().latches.len();
            self.stage = Stage::Undivided;
            if clusters.iter().all(|cluster| 3 * cluster.latches < 2 * all) {
                self.stage = Stage::Whole;
                live.seats.iter_mut().for_each(|seat| seat.vacate(pool, Occupant::Ended));
                stress::note(Mechanism::Cluster);
                return clusters
                    .into_iter()
                    .map(|own| self.child(own.members, Tier::Cluster))
                    .collect();
            }
        } else if self.stage == Stage::Undivided && live.group.members.len() > 1 && !is_simplifying
        {
            self.stage = Stage::Divided;
            stress::note(Mechanism::Part);
            let count = self.members.len();
            let size =
                if count > shrunk(FEW) && self.tier != Tier::Part { count.isqrt() } else { 1 };
            if self.tier == Tier::Part {
                live.seats.iter_mut().for_each(|seat| seat.vacate(pool, Occupant::Ended));
            }
            return self
                .members
                .chunks(size)
                .map(|part| self.child(part.into(), Tier::Part))
                .collect();
        }
        Vec::new()
    }

    /// Adds a seat for the next variant, if there is one.
    pub(super) fn add_variant(&mut self, options: &Options) -> Option<usize> {
        let Live { seats, group, .. } = self.live.as_mut()?;
        let count = seats.iter().filter(|seat| seat.variant > 0).count();
        let usual = seats.iter().filter(|seat| seat.variant == 0);
        let row = lineup::variant(&usual.filter_map(|seat| seat.row).collect::<Vec<_>>(), count)?;
        let waiting = seats.iter().filter(|seat| !seat.is_over()).map(|seat| seat.served);
        let mut seat = Seat::new(Some(row), row.weight(options, group.system()));
        (seat.variant, seat.served) = (count + 1, waiting.reduce(f64::min).unwrap_or(0.0));
        // The limit is for variants that end at once.
        (count < 2 * options.jobs).then(|| seats.push(seat)).map(|()| seats.len() - 1)
    }
}

/// Starting again costs what the workers have learnt, which a gain of under 5% does not repay.
fn is_much_smaller(after: &System, before: &System) -> bool {
    let shrank = |after: usize, before: usize| after < before - before / 20;
    shrank(after.latches.len(), before.latches.len())
        || shrank(after.aig.len(), before.aig.len())
        || after.bads.contains(&Lit::FALSE)
}
