//! What the bound and the first plan make of the units' time windows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::rules::placed;
use crate::model::{HARD, Model, Placed, Problem, TimeWindow};
use crate::solver::parameters::lagrangian::HARD_WINDOW_COST;
use crate::solver::presolve::Presolved;
use crate::solver::presolve::subproblem::Subproblem;

/// A group's time windows as its subproblem sees them. Its j-th free unit gets the j-th earliest
/// release and due position of its members, which can only cost less than the truth. A group that
/// must end the plan is released just in time. A hard limit
/// gets a finite weight, which no plan that keeps it pays.
pub struct Timing {
    windows: Vec<TimeWindow>,
    early_weight: f64,
    /// Where each unit costs least, usage included.
    pub ideals: Vec<usize>,
}

impl Timing {
    pub fn new(presolved: &Presolved, subproblem: &Subproblem) -> Self {
        let (problem, group) = (presolved.problem, presolved.representative(subproblem));
        let mut windows = Vec::new();
        for member in &presolved.members[group.members.clone()] {
            let demand = problem.demand[member.model as usize];
            let ranks = demand - member.left..demand;
            windows.extend(ranks.map(|rank| problem.time_window(member.model, rank)));
        }
        let mut releases: Vec<i64> = windows.iter().map(|window| window.release).collect();
        releases.sort_unstable();
        let ending = problem.units as i64 + 1 - i64::from(group.left)..;
        for (release, last) in releases.iter_mut().zip(ending).filter(|_| group.is_dead_end) {
            *release = last.max(*release);
        }
        windows.sort_by_key(|window| window.due);
        let entry = if group.entry.is_finite() { group.entry } else { 0.0 };
        let early_weight = HARD_WINDOW_COST * (problem.setup_weight * entry + problem.usage_weight);
        for (window, release) in windows.iter_mut().zip(releases) {
            window.release = release;
            if window.late_weight == HARD {
                window.late_weight = early_weight;
            }
        }
        let mut timing = Self { windows, early_weight, ideals: Vec::new() };
        // The cost is convex, so it is least where it stops falling.
        let positions = Vec::from_iter(1..problem.units);
        for unit in 0..group.left as usize {
            let cost = |at: usize| subproblem.costs(unit).at(at) + timing.cost(unit, at);
            timing.ideals.push(1 + positions.partition_point(|&at| cost(at + 1) < cost(at)));
        }
        timing
    }

    pub fn cost(&self, unit: usize, position: usize) -> f64 {
        let (window, position) = (self.windows[unit], position as i64);
        self.early_weight * (window.release - position).max(0) as f64
            + window.late_weight * position.saturating_sub(window.due).max(0) as f64
    }
}

/// Two plans, which may break the rules on runs and spacing. The first stays near `plan`. The
/// second goes by due position, and keeps every window if any plan does.
pub fn within_windows(problem: &Problem, plan: &[Model]) -> [Vec<Model>; 2] {
    let window = |unit: Placed| (unit.model, problem.time_window(unit.model, unit.rank));
    let units: Vec<_> =
        placed(plan, problem.models()).skip(problem.frozen.len()).map(window).collect();
    let first = problem.frozen.len() as i64 + 1;
    // From the last position back, a due position is a release.
    let mut backwards = units.clone();
    backwards.reverse();
    let mut on_time = dispatch(&backwards, -(problem.units as i64), |window| (-window.due, 0));
    on_time.reverse();
    let near = dispatch(&on_time, first, |window| (window.release, 0));
    let by_due = dispatch(&units, first, |window| (window.release, window.due));
    [near, by_due].map(|order| {
        problem.frozen.iter().copied().chain(order.iter().map(|unit| unit.0)).collect()
    })
}

/// Fills the positions from `first` on. `key` gives a unit's release and its urgency, and of the
/// released units the most urgent goes first, or else the one that is first in `units`.
fn dispatch(
    units: &[(Model, TimeWindow)],
    first: i64,
    key: impl Fn(TimeWindow) -> (i64, i64),
) -> Vec<(Model, TimeWindow)> {
    let mut waiting: Vec<_> = units.iter().zip(0..).map(|(unit, at)| (key(unit.1), at)).collect();
    waiting.sort_unstable_by_key(|&unit| Reverse(unit));
    let mut released = BinaryHeap::new();
    let next = |position: i64| {
        while let Some(((_, urgency), at)) =
            waiting.pop_if(|((release, _), _)| *release <= position || released.is_empty())
        {
            released.push(Reverse((urgency, at)));
        }
        released.pop().map(|Reverse((_, at)): Reverse<(i64, usize)>| units[at])
    };
    (first..).map_while(next).collect()
}
