//! What the bound and the first plan make of the units' time windows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Presolved;
use super::subproblem::Subproblem;
use crate::model::rules::timing::{Window, pool};
use crate::model::rules::{Timing, placed};
use crate::model::{HARD, Model, Placed, Problem};
use crate::solver::parameters::lagrangian::HARD_WINDOW_COST;

/// A group's time windows as its subproblem sees them. They are [`pool`]ed, which can only cost
/// less than the truth. A group that must end the plan is released just in time. A hard limit gets
/// a finite weight, which no plan that keeps it pays.
pub struct GroupWindows {
    windows: Vec<Window>,
    weights: [f64; 2],
    /// Where each unit costs least, usage included.
    pub ideals: Vec<usize>,
}

impl GroupWindows {
    pub fn new(presolved: &Presolved, subproblem: &Subproblem) -> Self {
        let (problem, group) = (presolved.problem, presolved.representative(subproblem));
        let members = &presolved.members[group.members.clone()];
        let mut windows = Vec::new();
        for (timing, member) in problem.timing().into_iter().cycle().zip(members) {
            let own = timing.windows_of(member.model);
            windows.extend(&own[own.len() - member.left as usize..]);
        }
        windows.resize(group.left as usize, Window::OPEN);
        if members.len() > 1 {
            pool(&mut windows);
        }
        let ending = problem.units as i64 + 1 - i64::from(group.left)..;
        for (window, last) in windows.iter_mut().zip(ending).filter(|_| group.is_dead_end) {
            window.release = last.max(window.release);
        }
        let entry = if group.entry.is_finite() { group.entry } else { 0.0 };
        let hard = HARD_WINDOW_COST * (problem.setup_weight * entry + problem.usage_weight);
        let late = problem.timing().map(|timing| timing.weights[0]).filter(|&late| late < HARD);
        let mut own = Self { windows, weights: [late.unwrap_or(hard), hard], ideals: Vec::new() };
        // The cost is convex, so it is least where it stops falling.
        let positions = Vec::from_iter(1..problem.units);
        for unit in 0..group.left as usize {
            let cost = |at: usize| subproblem.costs(unit).at(at) + own.cost(unit, at);
            own.ideals.push(1 + positions.partition_point(|&at| cost(at + 1) < cost(at)));
        }
        own
    }

    pub fn cost(&self, unit: usize, position: usize) -> f64 {
        let [late, outside] = self.windows[unit].amounts_at(position);
        self.weights[0] * late as f64 + self.weights[1] * outside as f64
    }
}

/// Two plans, which may break the rules on runs and spacing. The first stays near `plan`. The
/// second goes by due position, and keeps every window in positions if any plan does.
pub fn within_windows(problem: &Problem, timing: &Timing, plan: &[Model]) -> [Vec<Model>; 2] {
    let window = |unit: Placed| (unit.model, timing.windows_of(unit.model)[unit.rank as usize]);
    let units: Vec<_> =
        placed(plan, problem.models()).skip(problem.frozen.len()).map(window).collect();
    let first = problem.frozen.len() as i64 + 1;
    // From the last position back, a due position is a release.
    let mut backwards = units.clone();
    backwards.reverse();
    let mut on_time =
        dispatch(&backwards, -(problem.units as i64), |window| (-window.due.min(window.latest), 0));
    on_time.reverse();
    let near = dispatch(&on_time, first, |window| (window.release, 0));
    let by_due = dispatch(&units, first, |window| (window.release, window.due.min(window.latest)));
    [near, by_due].map(|order| {
        problem.frozen.iter().copied().chain(order.iter().map(|unit| unit.0)).collect()
    })
}

/// Fills the positions from `first` on. `key` gives a unit's release and its urgency, and of the
/// released units the most urgent goes first, or else the one that is first in `units`.
fn dispatch(
    units: &[(Model, Window)],
    first: i64,
    key: impl Fn(Window) -> (i64, i64),
) -> Vec<(Model, Window)> {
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
