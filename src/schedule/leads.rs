//! Leads: workers that run the very check which the user asked for, and their helpers.
//!
//! The longer a run takes, the less likely another worker ends it first. So the leads get slices
//! besides those of their seats, until they have had [their share](policy::share_of_the_leads). What
//! they cannot use goes to helpers, which take pieces of their hard queries on other cores.

use super::memory::Pressure;
use super::policy::{self, Lead, SLICE, Tier, slice};
use super::pool::TaskId;
use super::queue::TargetId;
use super::seat::Seat;
use super::{Record, Schedule, Speaker};
use crate::sat::{self, Crew};

impl Schedule {
    pub(super) fn are_leads_due(&self) -> bool {
        (self.leading as f64)
            < policy::share_of_the_leads(self.work, &self.options) * self.work as f64
    }

    /// The seats of the leads, the one that has had least first. Of two encodings, that with arrays
    /// leads: it is the smaller, and is never begun again for a memory.
    pub(super) fn leads(&self) -> Vec<(TargetId, usize)> {
        let has_arrays = self.live.iter().any(|id| self.targets[id].has_arrays());
        let may_lead = |id: &&TargetId| match self.targets[id].tier {
            Tier::Words => true,
            Tier::Part => false,
            _ => self.targets[id].has_arrays() == has_arrays,
        };
        let seats = |&id: &TargetId| (0..self.targets[&id].seats().len()).map(move |at| (id, at));
        let mut leads = Vec::from_iter(self.live.iter().filter(may_lead).flat_map(seats));
        let lead = |&place: &(TargetId, usize)| {
            self.targets[&place.0].lead(self.seat_at(place), &self.options)
        };
        let has_base = leads.iter().any(|place| lead(place) == Some(Lead::Base));
        leads.retain(|place| lead(place).is_some_and(|own| own != Lead::Bound || !has_base));
        leads.sort_by_key(|&place| self.seat_at(place).used);
        leads
    }

    /// The tasks of those that have begun.
    pub(super) fn leading_tasks(&self) -> Vec<TaskId> {
        self.leads().into_iter().filter_map(|place| self.seat_at(place).task()).collect()
    }

    fn seat_at(&self, (id, at): (TargetId, usize)) -> &Seat {
        &self.targets[&id].seats()[at]
    }

    /// Gives a slice to a lead, or else to a helper. Says whether it did.
    pub(super) fn resume_lead(&mut self, record: &dyn Record) -> bool {
        let leads = self.leads();
        let resumed = match leads.iter().find(|&&own| !self.seat_at(own).is_running(&self.pool)) {
            Some(&(id, at)) => {
                self.resume_seat(id, at, record);
                self.seat_at((id, at)).task()
            }
            None => {
                let helper = |place| self.helper_of(self.seat_at(place).task()?);
                leads.into_iter().find_map(helper).inspect(|&id| self.pool.resume(id, slice(SLICE)))
            }
        };
        let task = resumed.and_then(|id| self.tasks.get_mut(&id));
        task.map(|task| task.has_extra_slice = true).is_some()
    }

    /// Counts a task's slice for the leads if it is theirs, and says whether it was an extra one.
    pub(super) fn charge_leads(&mut self, id: TaskId, used: u64) -> bool {
        let is_extra =
            self.tasks.get_mut(&id).is_some_and(|task| std::mem::take(&mut task.has_extra_slice));
        if is_extra || self.leading_tasks().contains(&id) {
            self.leading += used;
        }
        is_extra
    }

    /// A helper that waits, or a new one, if the lead has work for it.
    fn helper_of(&mut self, lead: TaskId) -> Option<TaskId> {
        let crew = self.tasks[&lead].crew.clone().filter(Crew::has_work)?;
        let own = Vec::from_iter(self.helpers_of(lead));
        if let Some(&waiting) = own.iter().find(|&&id| !self.pool.is_running(id)) {
            return Some(waiting);
        }
        if self.is_short_of_memory || self.pressure() > Pressure::Low {
            return None;
        }
        let speaker = self.tasks[&lead].speaker.clone();
        let label = format!("{}, helper {}", speaker.label, own.len() + 1).into();
        let id = self.start(Speaker { label, ..speaker }, None, move |line, effort| {
            sat::help(&crew, effort, || line.pause()).ok();
        })?;
        self.tasks.entry(id).and_modify(|task| task.lead = Some(lead));
        Some(id)
    }

    fn helpers_of(&self, lead: TaskId) -> impl Iterator<Item = TaskId> {
        let own = self.tasks.iter().filter(move |(_, task)| task.lead == Some(lead));
        own.map(|(&id, _)| id).filter(|&id| !self.pool.is_stopped(id))
    }

    /// Gives a task another crew, or none. The helpers of its last one end.
    pub(super) fn set_crew(&mut self, lead: TaskId, crew: Option<Crew>) {
        if self
            .tasks
            .get_mut(&lead)
            .and_then(|task| std::mem::replace(&mut task.crew, crew))
            .is_some()
        {
            Vec::from_iter(self.helpers_of(lead)).into_iter().for_each(|id| self.pool.stop(id));
        }
    }
}
