//! The time rule, lot by lot. Each group's units keep their order, so a lot's windows follow from
//! its rank. Most lots are seen to be on time from their first unit's limits alone.

use std::ops::Range;

use crate::model::Model;
use crate::model::rules::timing::{Clock, Window};
use crate::model::rules::{Timing, placed};
use crate::solver::presolve::Presolved;
use crate::solver::routing::{DEPOT, Graph, Lot};

/// A group's free unit.
#[derive(Clone, Copy)]
struct Unit {
    window: Window,
    /// The takts of the group's free units before it.
    work: i64,
    /// The strictest limits of this unit and of all the group's later ones.
    onward: Window,
    /// It and the units right after it that have its window and takt.
    alike: usize,
}

/// The sum of `count` numbers that fall by one from `first`, but for those below 0.
#[inline(always)]
fn countdown(first: i64, count: i64) -> i64 {
    let count = count.min(first).max(0);
    count * first.max(0) - count * (count - 1) / 2
}

/// Each group's free units, and one more that stands for their end.
pub struct Queues<'a> {
    units: Vec<Vec<Unit>>,
    clock: Option<&'a Clock>,
    /// The changeover time between nodes, a row for each that is left.
    changeovers: Vec<i64>,
    /// When each frozen position is built, after a 0.
    frozen_ends: Vec<i64>,
}

impl<'a> Queues<'a> {
    /// The units come in the order that they have in `plan`.
    pub fn new(presolved: &Presolved, graph: &Graph, timing: &'a Timing, plan: &[Model]) -> Self {
        let (problem, clock) = (presolved.problem, timing.clock.as_deref());
        let end = Unit { window: Window::OPEN, work: 0, onward: Window::OPEN, alike: 1 };
        let (mut units, node_of) = (vec![vec![end]; graph.size()], graph.nodes_by_group(presolved));
        for unit in placed(plan, problem.models()).skip(problem.frozen.len()) {
            let queue = &mut units[node_of[presolved.group_of(unit.model)] as usize];
            let last = queue.len() - 1;
            queue[last].window = timing.windows_of(unit.model)[unit.rank as usize];
            let takt = clock.map_or(1, |clock| clock.takts[unit.model as usize]);
            queue.push(Unit { work: queue[last].work + takt, ..end });
        }
        for queue in &mut units {
            let mut onward = Window::OPEN;
            for unit in queue.iter_mut().rev() {
                let own = unit.window;
                onward.release = onward.release.max(own.release);
                onward.release_time = onward.release_time.max(own.release_time);
                onward.due = onward.due.min(own.due).min(own.latest);
                onward.due_time = onward.due_time.min(own.due_time);
                unit.onward = onward;
            }
            for at in (0..queue.len().saturating_sub(2)).rev() {
                let [own, next, after] = [0, 1, 2].map(|ahead| queue[at + ahead]);
                if own.window == next.window && next.work - own.work == after.work - next.work {
                    queue[at].alike += next.alike;
                }
            }
        }
        let last_frozen = problem.frozen.last().map(|&model| problem.line.group_of(model));
        let group = |node: usize| presolved.groups[graph.nodes[node].group].id;
        let changeover = |at: usize| match (clock, at / graph.size(), at % graph.size()) {
            (None, ..) | (_, _, DEPOT) => 0,
            (Some(clock), DEPOT, to) => clock.changeover(last_frozen, group(to)),
            (Some(clock), from, to) => clock.changeover(Some(group(from)), group(to)),
        };
        let positions = || Vec::from_iter(0..presolved.start as i64);
        Self {
            units,
            clock,
            changeovers: (0..graph.size().pow(2)).map(changeover).collect(),
            frozen_ends: clock.map_or_else(positions, |clock| clock.ends(&problem.frozen)),
        }
    }
}

/// A lot in its place.
#[derive(Clone, Copy, Default)]
struct Stamp {
    lot: Lot,
    /// The free units of its group before it, and the position before it.
    rank: usize,
    offset: usize,
    /// When its changeover is done, and when it is built.
    start: i64,
    end: i64,
    /// The time rule's terms, for this lot and all before it.
    amounts: [i64; 2],
}

#[derive(Clone)]
pub struct Times<'a> {
    queues: &'a Queues<'a>,
    stamps: Vec<Stamp>,
    /// Scratch: the stamps of a change, and each node's next rank.
    trial: Vec<Stamp>,
    ranks: Vec<usize>,
    pub work: usize,
}

impl<'a> Times<'a> {
    /// `list` has the depot at each end.
    pub fn new(queues: &'a Queues<'a>, list: &[Lot]) -> Self {
        let offset = queues.frozen_ends.len() - 1;
        let end = queues.frozen_ends[offset];
        let depot = Stamp { offset, start: end, end, ..Stamp::default() };
        let ranks = vec![0; queues.units.len()];
        let mut times = Self { queues, stamps: vec![depot; 2], trial: Vec::new(), ranks, work: 0 };
        times.apply(0..2, list);
        times
    }

    pub fn amounts(&self) -> [i64; 2] {
        self.stamps[self.stamps.len() - 1].amounts
    }

    /// The terms if `new` took the place of the lots in `window`.
    pub fn amounts_after(&mut self, window: Range<usize>, new: &[Lot]) -> [i64; 2] {
        let (old, last) = (self.stamps[window.end - 1], self.stamp_window(window.clone(), new));
        let is_sooner_for_nothing = last.end <= old.end && self.amounts() == old.amounts;
        let later_are_same = self.queues.clock.is_none()
            || (is_sooner_for_nothing && (last.end == old.end || !self.has_release_times()));
        if later_are_same {
            return [0, 1]
                .map(|term| self.amounts()[term] + last.amounts[term] - old.amounts[term]);
        }
        self.stamp_rest(window).amounts
    }

    pub fn apply(&mut self, window: Range<usize>, new: &[Lot]) {
        self.stamp_window(window.clone(), new);
        self.stamp_rest(window.clone());
        self.stamps.truncate(window.start.max(1));
        self.stamps.extend_from_slice(&self.trial[1..]);
    }

    /// The units of the lot at `index` up to the end of the order that holds its unit `within`.
    pub fn order_end(&self, index: usize, within: usize) -> usize {
        let stamp = &self.stamps[index];
        within + self.queues.units[stamp.lot.node as usize][stamp.rank + within].alike
    }

    fn has_release_times(&self) -> bool {
        self.queues.units.iter().any(|queue| queue[0].onward.release_time > 0)
    }

    /// Begins a trial with the lot before the change, and returns the last stamp.
    fn stamp_window(&mut self, window: Range<usize>, new: &[Lot]) -> Stamp {
        let first = window.start.max(1);
        for stamp in self.stamps[first..window.end].iter().rev() {
            self.ranks[stamp.lot.node as usize] = stamp.rank;
        }
        self.trial.clear();
        self.trial.push(self.stamps[first - 1]);
        for &lot in &new[first - window.start..] {
            let rank = self.ranks[lot.node as usize];
            self.ranks[lot.node as usize] += lot.length as usize;
            self.stamp(first, lot, rank);
        }
        self.trial[self.trial.len() - 1]
    }

    fn stamp_rest(&mut self, window: Range<usize>) -> Stamp {
        for index in window.end..self.stamps.len() {
            self.stamp(window.start.max(1), self.stamps[index].lot, self.stamps[index].rank);
        }
        self.trial[self.trial.len() - 1]
    }

    /// Adds a lot to the trial, which replaces the stamps from `first` on.
    #[inline(always)]
    fn stamp(&mut self, first: usize, lot: Lot, rank: usize) {
        let (before, queues) = (self.trial[self.trial.len() - 1], self.queues);
        let units = &queues.units[lot.node as usize][rank..=rank + lot.length as usize];
        let changeover = before.lot.node as usize * queues.units.len() + lot.node as usize;
        let start = before.end + queues.changeovers[changeover];
        let end = start + units[units.len() - 1].work - units[0].work;
        let offset = before.offset + before.lot.length as usize;
        self.trial.push(Stamp { lot, rank, offset, start, end, amounts: before.amounts });
        self.work += 6;
        let (mut amounts, mut done, length) = (before.amounts, 0, lot.length as usize);
        while done < length {
            let Unit { window, work, onward, alike } = &units[done];
            let (position, begin) = ((offset + done + 1) as i64, start + work - units[0].work);
            let is_released = onward.release <= position && onward.release_time <= begin;
            if is_released && onward.due >= (offset + length) as i64 && onward.due_time >= end {
                break;
            }
            let (count, takt) = ((*alike).min(length - done) as i64, units[done + 1].work - work);
            let (last, mut due) = (position + count - 1, window.due);
            if begin + count * takt > window.due_time {
                due = due.min(self.last_built_by(first, window.due_time) as i64);
                self.work += 30;
            }
            let wait = (window.release_time - begin + takt - 1).max(0) / takt;
            amounts[0] += window.importance * countdown(last - due, count);
            amounts[1] += countdown(last - window.latest, count)
                + countdown(window.release - position, count)
                + countdown(wait, count);
            done += count as usize;
            self.work += 10;
        }
        let last = self.trial.len() - 1;
        self.trial[last].amounts = amounts;
    }

    fn last_built_by(&self, first: usize, time: i64) -> usize {
        let stamps = if time < self.trial[0].end { &self.stamps[..first] } else { &self.trial[..] };
        let stamp = &stamps[stamps.partition_point(|stamp| stamp.end <= time)];
        if stamp.lot.length == 0 {
            return self.queues.frozen_ends[1..].partition_point(|&end| end <= time);
        }
        let units = &self.queues.units[stamp.lot.node as usize]
            [stamp.rank..=stamp.rank + stamp.lot.length as usize];
        stamp.offset
            + units[1..].partition_point(|unit| stamp.start + unit.work - units[0].work <= time)
    }
}
