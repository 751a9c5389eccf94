//! Whether the units that are left can still be cut into feasible runs, and into how few.
//!
//! A group with `left` units can make any number of runs between ⌈left/max⌉ and ⌊left/min⌋, and
//! runs can be ordered with no two of a group together exactly when no group has more than one
//! run over all the others'. So, forbidden changes aside, the answer is exact.

use crate::solver::presolve::subproblem::Opening;
use crate::solver::presolve::{Group, Presolved};

/// The fewest and the most runs that a group can still begin.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunRange {
    pub fewest: u32,
    pub most: u32,
}

impl RunRange {
    #[inline(always)]
    pub fn of(group: &Group, left: u32) -> Self {
        Self { fewest: left.div_ceil(group.max_run), most: group.most_runs(left) }
    }

    /// The same for a group whose run of length `run` must first grow by a unit or more.
    #[inline(always)]
    pub fn after_growing(group: &Group, left: u32, run: u32) -> Option<Self> {
        let spare = left.checked_sub(group.min_run.saturating_sub(run).max(1))?;
        let room = group.max_run.checked_sub(run).filter(|&room| room > 0)?;
        let fewest = left.saturating_sub(room).div_ceil(group.max_run);
        (group.min_run <= group.max_run).then_some(Self { fewest, most: group.most_runs(spare) })
    }

    /// The number of runs that minimises a convex `cost`. A group whose `opening` continues a run
    /// may have one more, since that run may add few of the units that are `left`.
    pub fn cheapest(self, left: u32, opening: Option<Opening>, cost: impl Fn(u32) -> f64) -> u32 {
        let continued = opening.is_some_and(|opening| opening.run > 0);
        let mut fewest = self.fewest;
        let mut most = (self.most + u32::from(continued)).min(left).max(fewest);
        while fewest < most {
            let middle = (fewest + most) / 2;
            if cost(middle) <= cost(middle + 1) { most = middle } else { fewest = middle + 1 }
        }
        fewest
    }

    #[inline(always)]
    fn is_stuck(self) -> bool {
        self.fewest > self.most
    }

    #[inline(always)]
    fn cost(self, group: &Group) -> f64 {
        if group.entry.is_finite() { f64::from(self.fewest) * group.entry } else { 0.0 }
    }
}

/// The two greatest values of a list, so that the greatest is known with any one left out.
#[derive(Clone, Copy, Default)]
struct TopTwo(u32, u32);

impl TopTwo {
    #[inline(always)]
    fn add(&mut self, value: u32) {
        *self = Self(self.0.max(value), self.1.max(self.0.min(value)));
    }

    #[inline(always)]
    fn without(self, value: u32) -> u32 {
        if value == self.0 { self.1 } else { self.0 }
    }
}

/// A summary of every group's [`RunRange`], which answers in O(1) for a change in one of them.
#[derive(Default)]
pub struct Lookahead {
    total: RunRange,
    cost: f64,
    cheapest_entry: f64,
    stuck: u32,
    fewest: TopTwo,
    crowding: TopTwo,
}

impl Lookahead {
    pub fn new(presolved: &Presolved, runs: &[RunRange]) -> Self {
        let mut lookahead = Self { cheapest_entry: f64::MAX, ..Self::default() };
        for (group, &runs) in presolved.groups.iter().zip(runs) {
            lookahead.total.fewest += runs.fewest;
            lookahead.total.most += runs.most;
            lookahead.cost += runs.cost(group);
            lookahead.cheapest_entry = lookahead.cheapest_entry.min(group.entry);
            lookahead.stuck += u32::from(runs.is_stuck());
            lookahead.fewest.add(runs.fewest);
            lookahead.crowding.add(runs.fewest + runs.most);
        }
        lookahead
    }

    /// Follows a fall in one group's runs, but leaves the maxima as they were.
    pub fn shrink(&mut self, group: &Group, old: RunRange, new: RunRange) {
        self.total.fewest -= old.fewest - new.fewest;
        self.total.most -= old.most - new.most;
        self.cost -= old.cost(group) - new.cost(group);
        self.stuck = self.stuck + u32::from(new.is_stuck()) - u32::from(old.is_stuck());
    }

    /// The least setups and setup cost still to come, if `group` was built last and its runs went
    /// from `old` to `new`. `None` if the rest cannot be built.
    #[inline(always)]
    pub fn after(&self, group: &Group, old: RunRange, new: RunRange) -> Option<(u32, f64)> {
        let most = self.total.most - old.most + new.most;
        let may_restart = u32::from(!group.remembered);
        let possible = self.stuck == u32::from(old.is_stuck())
            && !new.is_stuck()
            && self.crowding.without(old.fewest + old.most) <= most + 1
            && new.fewest + new.most <= most + may_restart;
        let setups = (self.total.fewest - old.fewest + new.fewest)
            .max((2 * self.fewest.without(old.fewest)).saturating_sub(1))
            .max((2 * new.fewest).saturating_sub(may_restart));
        // The subtraction may round up by a hair of the whole sum, and this must be a lower bound.
        let cost = self.cost * (1.0 - 1e-13) - old.cost(group) + new.cost(group);
        possible.then(|| (setups, cost.max(f64::from(setups) * self.cheapest_entry)))
    }
}

/// The least cost of the setups after the frozen units, or `None` if no plan can exist.
pub fn least_setup_cost(presolved: &Presolved) -> Option<f64> {
    let runs: Vec<RunRange> =
        presolved.groups.iter().map(|group| RunRange::of(group, group.left)).collect();
    let lookahead = Lookahead::new(presolved, &runs);
    let opened_by = |(group, &old): (&Group, &RunRange)| {
        let opening = presolved.subproblems[group.subproblem].opening?;
        let new = RunRange::after_growing(group, group.left, opening.run)?;
        let (setups, cost) = lookahead.after(group, old, new)?;
        presolved
            .affords(opening.setups + setups, opening.cost + cost)
            .then_some(opening.cost + cost)
    };
    presolved.groups.iter().zip(&runs).filter_map(opened_by).reduce(f64::min)
}
