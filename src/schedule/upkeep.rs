//! Taking in what the tasks say: charging their time, dividing and retiring targets, and keeping
//! within the memory.

use std::sync::Arc;

use super::crash::Crash;
use super::memory::{Pressure, allowance, resident_bytes};
use super::policy::{self, Tier};
use super::pool::{Message, TaskId};
use super::queue::TargetId;
use super::seat::{Occupant, Seat};
use super::target::{Stage, Target};
use super::{Record, Role, Schedule, Task, activity};
use crate::stress::{self, Mechanism, shrunk};
use crate::worker::{Answer, Event};

/// Targets that keep their tasks while they wait for their next quantum. Each may hold a dozen
/// solvers and threads.
const MOST_SUSPENDED: usize = 16;
/// A worker of fewer bytes is not worth what it would lose by starting again.
const LEAST_TO_PUT_ASIDE: u64 = 100 << 20;
/// Beside a lead that fills the allowance of a job, smaller ones count too, since they are many.
const LARGE_IN_A_JOB: u64 = 25 << 20;
const PUT_ASIDE: &str = "is put aside for its memory, and will start again";
const OUT_OF_MEMORY: &str = "was dropped: it ran out of memory";

impl Schedule {
    pub(super) fn take_in(&mut self, task: TaskId, message: Message, record: &dyn Record) {
        let (speaker, target) = (self.tasks[&task].speaker.clone(), self.tasks[&task].target);
        // A task that was stopped has no seat, and is still heard: it may contradict the record.
        let seated = target.filter(|_| self.seat(task).is_some());
        match message {
            Message::Event(Event::Reached(milestone)) => {
                let target = target.and_then(|id| self.targets.get_mut(&id));
                target.into_iter().for_each(|target| target.note(task, milestone, &self.options));
            }
            Message::Event(Event::Crew(crew)) => self.set_crew(task, Some(crew)),
            Message::Event(event) => {
                match &event {
                    Event::Activity { bytes, .. } => {
                        self.seat(task).into_iter().for_each(|seat| seat.note_progress(*bytes));
                    }
                    Event::Answer(_) => {
                        self.reward(task);
                        self.news.push_back((speaker.clone(), activity("answers")));
                    }
                    Event::Checked(_) => self.note_checked(task),
                    _ => {}
                }
                self.news.push_back((speaker, event));
            }
            Message::Made(_) if self.pool.is_stopped(task) => {}
            Message::Made(groups) if target.is_none() => {
                let (options, first) = (Arc::clone(&self.options), self.next_target);
                groups
                    .into_iter()
                    .flat_map(|group| Target::of_group(group, &options))
                    .for_each(|new| self.enqueue(new));
                self.stale.extend(&self.live);
                // Joint induction with memories as memories would only be repeated without them.
                if self.targets.values().any(Target::has_arrays) {
                    self.retire_all(|own| own.tier == Tier::Induction && !own.has_arrays());
                }
                // Its bounded checking is to lead, and so does not wait for its turn.
                let leads = |(_, own): &(_, &Target)| own.tier == Tier::Group && own.has_arrays();
                let leading = self.targets.range(first..).find(leads).map(|(&id, _)| id);
                if let Some(id) = leading.filter(|_| options.depth.is_some()) {
                    self.go_live(id, record);
                }
            }
            Message::Made(mut groups) => {
                if let Some((id, group)) = seated.zip(groups.pop())
                    && let Some(target) = self.targets.get_mut(&id)
                    && target.take_simplified(group, &self.options)
                {
                    target.evict(&mut self.pool);
                    self.go_live(id, record);
                }
            }
            Message::Paused(used) => {
                self.charge(task, used, record);
                self.watch_memory(task);
                self.keep_to_allowance();
            }
            Message::Ended(used, crash) => {
                let crashed = crash.map(|crash| self.crashed(task, crash));
                self.news.extend(crashed.map(|event| (speaker.clone(), event)));
                self.charge(task, used, record);
                self.seat(task).into_iter().for_each(|seat| seat.leave(Occupant::Ended));
                self.checkers.remove(&task);
                self.set_crew(task, None);
                self.news.extend(self.tasks.remove(&task).map(Task::last_words));
                self.gauge.forget(task, || resident_bytes(&self.options));
                self.stale.extend(target);
            }
        }
    }

    fn seat(&mut self, task: TaskId) -> Option<&mut Seat> {
        let live = self.targets.get_mut(&self.tasks[&task].target?)?.live.as_mut()?;
        live.seats.iter_mut().find(|seat| seat.task() == Some(task))
    }

    fn crashed(&mut self, task: TaskId, crash: Crash) -> Event {
        match crash {
            Crash::OutOfMemory if self.checkers.contains_key(&task) => {
                Event::Checked(Err("the check ran out of memory".to_owned()))
            }
            Crash::OutOfMemory => {
                self.is_short_of_memory = true;
                self.seat(task).into_iter().for_each(|seat| seat.leave(Occupant::Dropped));
                Event::Warning(OUT_OF_MEMORY.to_owned())
            }
            Crash::Bug(cause) => {
                let target = self.tasks[&task].target.and_then(|id| self.targets.get(&id));
                let disputed = target.map_or_else(Vec::new, |target| target.members.clone());
                Event::Fault { cause: format!("crashed: {cause}"), disputed }
            }
        }
    }

    fn reward(&mut self, task: TaskId) {
        let (target, winner) = (self.tasks[&task].target, self.tasks[&task].speaker.role);
        if let Some(target) = target.and_then(|id| self.targets.get_mut(&id)) {
            self.queue.refund(target.tier, std::mem::take(&mut target.fruitless));
        }
        self.rows.sort_by_key(|row| Role::Worker(row.name) != winner);
    }

    pub(super) fn pressure(&self) -> Pressure {
        self.pressure_after(self.work)
    }

    fn pressure_after(&self, work: u64) -> Pressure {
        let nodes = self.live.iter().map(|id| self.targets[id].nodes()).max().unwrap_or(0);
        match self.gauge.pressure(allowance(&self.options, work), nodes) {
            // A run on one core repeats exactly for as long as the size of the process steers nothing.
            Pressure::High if self.options.jobs == 1 => Pressure::Low,
            pressure => pressure,
        }
    }

    fn charge(&mut self, task: TaskId, used: u64, record: &dyn Record) {
        self.work += used;
        self.tasks.entry(task).and_modify(|task| task.used += used);
        self.charge_checker(task, used);
        if self.charge_leads(task, used) {
            return self.seat(task).into_iter().for_each(|seat| seat.used += used);
        }
        let grown = if self.options.jobs > 1 { self.gauge.grown(task) } else { 0 };
        let all = self.work;
        self.seat(task).into_iter().for_each(|seat| seat.charge(used, grown, all));
        let Some(id) = self.tasks[&task].target else { return };
        let Some(target) = self.targets.get_mut(&id) else { return };
        self.queue.charge(target.tier, target.cost(&self.options) * used as f64);
        (target.fruitless, target.left) =
            (target.fruitless + used, target.left.saturating_sub(used));
        if target.left == 0 && self.queue.active(target.tier).contains(&id) {
            if !target.keep_open(record) {
                return self.retire(id);
            }
            target.quanta += u32::from(target.stage != Stage::New);
            self.queue.push(target.tier, target.quanta, id);
            self.divide(id);
            if self.suspended().count() >= shrunk(MOST_SUSPENDED + 1) {
                self.evict_one();
            }
        }
    }

    fn divide(&mut self, id: TargetId) {
        let parts = self.targets.get_mut(&id).map(|target| target.divide(&mut self.pool));
        parts
            .into_iter()
            .flatten()
            .for_each(|part| self.enqueue(Target { parent: Some(id), ..part }));
        self.stale.insert(id);
    }

    fn enqueue(&mut self, target: Target) {
        self.queue.push(target.tier, target.quanta, self.next_target);
        self.targets.insert(self.next_target, target);
        self.next_target += 1;
    }

    /// Notes which targets this news may change, since a look at one costs a step for each member.
    pub(super) fn expect_change(&mut self, news: &Event) {
        let is_touched = |id: &&TargetId| match news {
            Event::Answer(Answer { properties, .. }) | Event::SafeSteps { properties, .. } => {
                let members = &self.targets[id].source.members;
                properties.iter().any(|own| members.binary_search(own).is_ok())
            }
            Event::DiameterAtLeast(_) | Event::InductionFails => false,
            _ => news.is_for_the_record(),
        };
        self.stale.extend(self.live.iter().filter(is_touched));
    }

    /// Brings the boards up to date, and retires the targets that have nothing left to give.
    pub(super) fn follow_record(&mut self, record: &dyn Record) {
        for id in &std::mem::take(&mut self.stale) & &self.live {
            let Some(target) = self.targets.get_mut(&id) else { continue };
            if !target.keep_open(record) {
                self.retire(id);
                continue;
            }
            target.follow(record, &mut self.pool);
            if target.is_exhausted() {
                // Workers that gave up on several properties may still decide them one by one.
                self.divide(id);
                self.divide(id);
                self.retire(id);
            }
        }
    }

    pub(super) fn retire(&mut self, id: TargetId) {
        if let Some(mut target) = self.targets.remove(&id) {
            target.evict(&mut self.pool);
            self.queue.remove(target.tier, target.quanta, id);
            self.live.remove(&id);
        }
    }

    pub(super) fn retire_all(&mut self, is_meant: impl Fn(&Target) -> bool) {
        let meant = self.targets.iter().filter(|(_, target)| is_meant(target)).map(|(&id, _)| id);
        meant.collect::<Vec<_>>().into_iter().for_each(|id| self.retire(id));
    }

    fn suspended(&self) -> impl Iterator<Item = TargetId> {
        let is_active = |id: &TargetId| self.queue.active(self.targets[id].tier).contains(id);
        self.live.iter().copied().filter(move |id| !is_active(id))
    }

    /// Evicts the suspended target whose next quantum is farthest off, if there is one. The lead
    /// that has done most stays.
    fn evict_one(&mut self) -> bool {
        let lead = self.leads().last().map(|&(id, _)| id);
        let Some(id) = self
            .suspended()
            .filter(|&id| Some(id) != lead)
            .max_by_key(|id| self.targets[id].quanta)
        else {
            return false;
        };
        stress::note(Mechanism::Eviction);
        self.live.remove(&id);
        self.targets.get_mut(&id).map(|target| target.evict(&mut self.pool)).is_some()
    }

    /// Puts aside the worker that holds most memory for its weight, once the last one has freed its
    /// own. A target's foremost worker stays, however large it is. The one with the largest share
    /// may have the allowance of a short run from the start, since it is often close to its answer.
    /// In a job only one large worker is sure to stay.
    fn keep_to_allowance(&mut self) {
        if self.pressure() < Pressure::Full
            || self.put_aside.is_some_and(|task| self.tasks.contains_key(&task))
        {
            return;
        }
        let has_room = self.pressure_after(self.work.max(policy::SHORT_RUN)) < Pressure::Full;
        let spare = self.live.iter().flat_map(|id| self.targets[id].spare_seats(has_room));
        let burden = |seat: &Seat| {
            // Some of the growth was that of the tasks beside it, so its own estimate is a bound.
            let bound = if seat.bytes == 0 { u64::MAX } else { seat.bytes.saturating_mul(2) };
            let size = self.gauge.grown(seat.task()?).min(bound);
            (size > LEAST_TO_PUT_ASIDE)
                .then_some(((size as f64 / seat.share()) as u64, seat.task()?))
        };
        self.put_aside = spare.filter_map(burden).max().map(|(_, task)| task);
        if self.put_aside.is_none() && policy::is_job(&self.options) {
            self.put_aside = self.least_of_the_large();
        }
        if let Some(task) = self.put_aside {
            let work = self.work;
            self.seat(task).into_iter().for_each(|seat| seat.put_aside(work));
            self.pool.stop(task);
            self.news.push_back((self.tasks[&task].speaker.clone(), activity(PUT_ASIDE)));
        }
    }

    /// Of several large tasks, the one that is missed least: a helper, or else one that is no lead.
    fn least_of_the_large(&self) -> Option<TaskId> {
        let leads = self.leading_tasks();
        let workers =
            self.tasks.iter().filter(|(_, task)| task.target.is_some() || task.lead.is_some());
        let large =
            Vec::from_iter(workers.filter(|&(&id, _)| self.gauge.grown(id) > LARGE_IN_A_JOB));
        let worth = |&&(id, task): &&(&TaskId, &Task)| {
            (leads.contains(id), task.lead.is_none(), self.gauge.grown(*id))
        };
        large.iter().min_by_key(worth).filter(|_| large.len() > 1).map(|&(&id, _)| id)
    }

    /// Frees memory if the workers' own estimates, or the size of the process, are too much.
    fn watch_memory(&mut self, paused: TaskId) {
        let gauge = &mut self.gauge;
        let ran = self.tasks.keys().filter(|&&id| id == paused || self.pool.is_running(id));
        let has_grown =
            gauge.note(resident_bytes(&self.options), &ran.copied().collect::<Vec<_>>());
        let Some(limit) = self.options.memory else { return };
        let seats = || self.live.iter().flat_map(|id| self.targets[id].seats());
        let is_too_much = seats().fold(0, |sum, seat| seat.bytes.saturating_add(sum)) > limit;
        // The size of the process is no reason to drop the last worker that can settle anything.
        let may_drop = is_too_much || seats().filter(|seat| seat.is_needed()).count() > 1;
        let size = |seat: &Seat| Some((seat.bytes.max(gauge.grown(seat.task()?)), seat.task()?));
        let largest = seats().filter(|seat| seat.is_needed()).filter_map(size).max();
        if is_too_much || has_grown {
            self.is_short_of_memory = true;
            if let (false, true, Some((_, task))) = (self.evict_one(), may_drop, largest) {
                let event = self.crashed(task, Crash::OutOfMemory);
                self.pool.stop(task);
                self.news.push_back((self.tasks[&task].speaker.clone(), event));
            }
        }
    }
}
