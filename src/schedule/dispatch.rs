//! Finding work for a free core: a task that must end, an encoding, a checker, a lead or its helper, a
//! target that has no core, a worker that has none, and last a new variant.

use std::sync::Arc;

use super::lineup::Aim;
use super::memory::Pressure;
use super::policy::{self, Tier};
use super::pool::{Line, Message, TaskId};
use super::queue::TargetId;
use super::seat::{Occupant, Seat};
use super::{Record, Role, Schedule, Speaker, Task, activity, task};
use crate::circuit::Proof;
use crate::options::Options;
use crate::sat::Effort;
use crate::stress::{self, Mechanism, shrunk};
use crate::worker::{Answer, Claim, Event, Reason, Statistics};

impl Schedule {
    /// Fills the free cores, unless the record must hear something first. The boards change only
    /// when a core is free, and so with one core never under a running task.
    pub(super) fn dispatch(&mut self, record: &dyn Record) {
        while self.news.iter().all(|(_, event)| !event.is_for_the_record()) {
            if !self.pool.find_core() {
                break;
            }
            self.follow_record(record);
            let found = self.pool.resume_ending()
                || self.resume_encoding(self.work)
                || self.are_checkers_due() && self.resume_checker()
                || self.are_leads_due() && self.resume_lead(record)
                || self.queue.tiers().into_iter().any(|tier| self.resume_in(tier, record))
                || self.resume_checker()
                || self.resume_lead(record)
                || self.start_variant(record)
                || self.pool.is_idle() && self.resume_encoding(u64::MAX);
            if !found {
                break;
            }
        }
        self.pool.give_back_tokens();
    }

    fn resume_encoding(&mut self, now: u64) -> bool {
        let is_waiting =
            |(&id, task): (_, &Task)| (task.encodes() && !self.pool.is_running(id)).then_some(id);
        if let Some(id) = self.tasks.iter().find_map(is_waiting) {
            self.pool.resume(id, u64::MAX);
            return true;
        }
        if self.to_encode.first().is_none_or(|&(delay, ..)| delay > now) {
            return false;
        }
        let (_, encoding, question, encode) = self.to_encode.remove(0);
        let options = Arc::clone(&self.options);
        let speaker =
            Speaker { encoding, role: Role::Simplifier, label: "encode".into(), has_ended: false };
        self.start(speaker, None, move |line, effort| {
            #[cfg(test)]
            options.planted.in_encoding();
            let system = encode(&|event| _ = line.send(Message::Event(event)));
            let prepare =
                |system| task::prepare((encoding, system), question, &options, effort).ok();
            system.and_then(prepare).map(|groups| line.send(Message::Made(groups)));
        });
        true
    }

    /// Says whether it did anything.
    fn resume_in(&mut self, tier: Tier, record: &dyn Record) -> bool {
        let is_crowded = self.pressure() >= Pressure::High;
        let must_wait = |seat: &Seat| {
            is_crowded
                && seat.task().is_none()
                && !self.tasks.is_empty()
                && seat
                    .put_aside_at
                    .is_some_and(|then| self.work < policy::return_to_a_crowd(then, &self.options))
        };
        let active = self.queue.active(tier);
        let choice = |&id: &TargetId| {
            let seats = self.targets[&id].seats();
            let running = seats.iter().filter(|seat| seat.is_running(&self.pool)).count();
            // Time on words is priced by the best promise there, so no other worker may run out of its turn.
            let least = seats
                .iter()
                .filter(|seat| !seat.is_over())
                .map(|seat| seat.served)
                .reduce(f64::min);
            let is_due = |at: usize| tier != Tier::Words || Some(seats[at].served) == least;
            let free = (0..seats.len()).filter(|&at| {
                !seats[at].is_over()
                    && !seats[at].is_running(&self.pool)
                    && is_due(at)
                    && !must_wait(&seats[at])
            });
            let order = |&a: &usize, &b: &usize| {
                let waits = |at: usize| is_crowded && seats[at].task().is_none();
                waits(a).cmp(&waits(b)).then(seats[a].served.total_cmp(&seats[b].served))
            };
            let yields =
                active.iter().any(|other| self.targets[&id].yields_to(&self.targets[other]));
            Some((yields, running, id, free.min_by(order)?))
        };
        let best = active.iter().filter_map(choice).min();
        if best.is_none_or(|(_, running, ..)| running > 0)
            && let Some(id) = self.queue.activate(tier)
        {
            self.begin_quantum(id, record);
            return true;
        }
        best.map(|(.., id, seat)| self.resume_seat(id, seat, record)).is_some()
    }

    fn begin_quantum(&mut self, id: TargetId, record: &dyn Record) {
        if self.targets[&id].live.is_none() {
            self.go_live(id, record);
        }
        self.targets.get_mut(&id).into_iter().for_each(|target| target.begin_quantum());
    }

    pub(super) fn go_live(&mut self, id: TargetId, record: &dyn Record) {
        let any_has_arrays = self.live.iter().any(|id| self.targets[id].has_arrays());
        let Some(target) = self.targets.get_mut(&id) else { return };
        if !target.keep_open(record) {
            return self.retire(id);
        }
        let properties = target.go_live(&self.rows, &self.options, record, any_has_arrays);
        target.follow(record, &mut self.pool);
        if target.parent.is_some() {
            let nodes = target.source.system().aig.len();
            self.queue.charge(target.tier, policy::cost_of_going_live(nodes));
        }
        self.live.insert(id);
        if let Some(live) = target.live.as_ref().filter(|_| !properties.is_empty()) {
            let (group, encoding) = (&live.group, live.group.origin.encoding);
            let facts = || group.simplified.original_proof(&Proof::beside(group.system()));
            let claim =
                Claim::Holds(Reason::Simplified, self.options.wants_proofs().then(facts).map(Ok));
            let answer = Answer { claim, properties, statistics: Statistics::new(), finder: None };
            let speaker = Speaker {
                encoding,
                role: Role::Simplifier,
                label: "simplify".into(),
                has_ended: true,
            };
            if self.options.wants_invariants() {
                self.news.push_back((speaker.clone(), Event::Learnt(facts())));
            }
            self.news.push_back((speaker, Event::Answer(answer)));
        } else {
            self.stale.extend(target.is_exhausted().then_some(id));
        }
    }

    fn start_variant(&mut self, record: &dyn Record) -> bool {
        if self.is_short_of_memory || self.work < shrunk(policy::WORK_BEFORE_VARIANTS) {
            return false;
        }
        let active = self.queue.tiers().into_iter().flat_map(|tier| self.queue.active(tier));
        let mut active: Vec<TargetId> = active.copied().collect();
        active.sort_by_key(|id| self.targets[id].seats().len());
        let add = |id| Some((id, self.targets.get_mut(&id)?.add_variant(&self.options)?));
        let added = active.into_iter().find_map(add);
        let Some((id, seat)) = added else { return false };
        stress::note(Mechanism::Variant);
        self.resume_seat(id, seat, record);
        true
    }

    pub(super) fn resume_seat(&mut self, id: TargetId, place: usize, record: &dyn Record) {
        let task = self.targets[&id].seats()[place].task().or_else(|| self.fill(id, place, record));
        let Some(live) = self.targets.get_mut(&id).and_then(|own| own.live.as_mut()) else {
            return;
        };
        let seat = &mut live.seats[place];
        seat.occupant = task.map_or(Occupant::Dropped, Occupant::Task);
        match task {
            Some(task) => self.pool.resume(task, seat.slice()),
            None => _ = self.stale.insert(id),
        }
    }

    /// Makes the task of a seat.
    fn fill(&mut self, id: TargetId, place: usize, record: &dyn Record) -> Option<TaskId> {
        let target = &self.targets[&id];
        let (live, mut options) = (target.live.as_ref()?, Options::clone(&self.options));
        let (seat, goal) = (&live.seats[place], Arc::clone(&live.goal));
        options.seed = options.seed.wrapping_add(seat.variant as u64);
        let (encoding, worker) = (live.group.origin.encoding, seat.row.map(|row| row.name));
        let mut label = worker.map_or("simplify".to_owned(), |name| name.to_string());
        match seat.row {
            Some(row) if row.aim == Aim::Joint => label += "/joint",
            _ if seat.variant > 0 => label += &format!("/{}", seat.variant),
            _ => {}
        }
        let name = target.parent.map_or(format!("@{id}"), |parent| format!("@{id} of @{parent}"));
        match &live.group.members[..] {
            _ if self.next_target == 1 => {}
            [only] => label += &format!(" {name} (b{})", only.0),
            members => label += &format!(" {name} ({} properties)", members.len()),
        }
        let role = worker.map_or(Role::Simplifier, Role::Worker);
        let speaker = Speaker { encoding, role, label: label.into(), has_ended: false };
        match seat.row {
            Some(row) => self.start(speaker, Some(id), move |line, effort| {
                goal.pursue(row.worker, &options, line, effort);
            }),
            None => {
                let group = target.to_simplify(record);
                self.start(speaker, Some(id), move |line, effort| {
                    #[cfg(test)]
                    options.planted.in_simplification();
                    task::simplify(group, &options, line, effort);
                })
            }
        }
    }

    pub(super) fn start(
        &mut self,
        speaker: Speaker,
        target: Option<TargetId>,
        body: impl FnOnce(&Line, &Effort) + Send + 'static,
    ) -> Option<TaskId> {
        let started = self.pool.start(body);
        let event = match &started {
            Ok(id) => {
                self.tasks.insert(*id, Task::new(speaker.clone(), target));
                activity("begins")
            }
            Err(error) => {
                self.is_short_of_memory = true;
                Event::Warning(format!("was dropped: its thread could not start: {error}"))
            }
        };
        self.news.push_back((speaker, event));
        started.ok()
    }
}
