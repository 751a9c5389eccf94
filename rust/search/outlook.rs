//! Whether the units that are left can still be cut into lawful runs, and into how few.
//!
//! A group with `left` units can make any number of runs between ⌈left/max⌉ and ⌊left/min⌋, and
//! runs can be ordered with no two of a group together exactly when no group has more than one
//! run over all the others'. So, forbidden changes aside, the answer is exact.

use super::layout::{Lane, Layout};

/// The fewest and the most runs that a lane can still begin.
#[derive(Clone, Copy, Debug, Default)]
pub struct Runs {
    pub fewest: u32,
    pub most: u32,
}

impl Runs {
    #[inline(always)]
    pub fn of(lane: &Lane, left: u32) -> Self {
        Self { fewest: left.div_ceil(lane.max_run), most: lane.most_runs(left) }
    }

    /// The same for a lane whose run of length `run` must first grow by a unit or more.
    #[inline(always)]
    pub fn after_growing(lane: &Lane, left: u32, run: u32) -> Option<Self> {
        let spare = left.checked_sub(lane.min_run.saturating_sub(run).max(1))?;
        let room = lane.max_run.checked_sub(run).filter(|&room| room > 0)?;
        let fewest = left.saturating_sub(room).div_ceil(lane.max_run);
        (lane.min_run <= lane.max_run).then_some(Self { fewest, most: lane.most_runs(spare) })
    }

    #[inline(always)]
    fn is_stuck(self) -> bool {
        self.fewest > self.most
    }

    #[inline(always)]
    fn cost(self, lane: &Lane) -> f64 {
        if lane.entry.is_finite() { f64::from(self.fewest) * lane.entry } else { 0.0 }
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

/// A summary of every lane's [`Runs`], which answers in O(1) for a change in one of them.
#[derive(Default)]
pub struct Outlook {
    total: Runs,
    cost: f64,
    cheapest_entry: f64,
    stuck: u32,
    fewest: TopTwo,
    crowding: TopTwo,
}

impl Outlook {
    pub fn new(layout: &Layout, runs: &[Runs]) -> Self {
        let mut outlook = Self { cheapest_entry: f64::MAX, ..Self::default() };
        for (lane, &runs) in layout.lanes.iter().zip(runs) {
            outlook.total.fewest += runs.fewest;
            outlook.total.most += runs.most;
            outlook.cost += runs.cost(lane);
            outlook.cheapest_entry = outlook.cheapest_entry.min(lane.entry);
            outlook.stuck += u32::from(runs.is_stuck());
            outlook.fewest.add(runs.fewest);
            outlook.crowding.add(runs.fewest + runs.most);
        }
        outlook
    }

    /// Follows a fall in one lane's runs, but leaves the maxima as they were.
    pub fn shrink(&mut self, lane: &Lane, old: Runs, new: Runs) {
        self.total.fewest -= old.fewest - new.fewest;
        self.total.most -= old.most - new.most;
        self.cost -= old.cost(lane) - new.cost(lane);
        self.stuck = self.stuck + u32::from(new.is_stuck()) - u32::from(old.is_stuck());
    }

    /// The least setups and setup cost still to come, if `lane` was built last and its runs went
    /// from `old` to `new`. `None` if the rest cannot be built.
    #[inline(always)]
    pub fn after(&self, lane: &Lane, old: Runs, new: Runs) -> Option<(u32, f64)> {
        let most = self.total.most - old.most + new.most;
        let may_restart = u32::from(!lane.remembered);
        let possible = self.stuck == u32::from(old.is_stuck())
            && !new.is_stuck()
            && self.crowding.without(old.fewest + old.most) <= most + 1
            && new.fewest + new.most <= most + may_restart;
        let setups = (self.total.fewest - old.fewest + new.fewest)
            .max((2 * self.fewest.without(old.fewest)).saturating_sub(1))
            .max((2 * new.fewest).saturating_sub(may_restart));
        // The subtraction may round up by a hair of the whole sum, and this must be a lower bound.
        let cost = self.cost * (1.0 - 1e-13) - old.cost(lane) + new.cost(lane);
        possible.then(|| (setups, cost.max(f64::from(setups) * self.cheapest_entry)))
    }
}

/// The least cost of the setups after the frozen units, or `None` if no plan can exist.
pub fn least_setup_cost(layout: &Layout) -> Option<f64> {
    let runs: Vec<Runs> = layout.lanes.iter().map(|lane| Runs::of(lane, lane.left)).collect();
    let outlook = Outlook::new(layout, &runs);
    let opened_by = |(lane, &old): (&Lane, &Runs)| {
        let opening = layout.chains[lane.chain].opening?;
        let new = Runs::after_growing(lane, lane.left, opening.run)?;
        let (setups, cost) = outlook.after(lane, old, new)?;
        layout.affords(opening.setups + setups, opening.cost + cost).then_some(opening.cost + cost)
    };
    layout.lanes.iter().zip(&runs).filter_map(opened_by).reduce(f64::min)
}
