//! A level plan at once: cut each group into lots, and always build the lot that is most behind.

mod most_behind;
pub mod repair;

use super::bounds::lagrangian::LotSizing;
use super::incumbent::Incumbent;
use super::presolve::Presolved;
use super::presolve::lookahead::{Lookahead, RunRange};
use super::presolve::subproblem::Opening;
use super::presolve::time_windows::within_windows;
use crate::halt::Halt;
use crate::model::rules::stations::Stations;
use crate::model::{Model, Rule};
use most_behind::Lags;

/// Offers what can be built at once. Returns a sequence to go on from, which keeps the limits on
/// runs and setups if it can, but may break other rules.
pub fn first_plan(
    presolved: &Presolved,
    lots: &LotSizing,
    incumbent: &mut Incumbent,
    halt: &Halt,
) -> Vec<Model> {
    let problem = presolved.problem;
    let mut level = construct(presolved, lots, halt).unwrap_or_else(|| problem.batched());
    let energy = incumbent.offer(&level);
    if problem.rule::<Stations>().is_some() {
        // Stations like the models well mixed, even where usage has no weight.
        let shortest = LotSizing::new(presolved, |_| 1e9 * (1.0 + problem.setup_weight));
        let faults =
            |plan: &[Model]| (problem.line.violations(plan).len(), problem.violations(plan).len());
        let mixed = construct(presolved, &shortest, halt);
        let is_better =
            |mixed: &Vec<_>| (faults(mixed), incumbent.offer(mixed)) < (faults(&level), energy);
        level = mixed.filter(is_better).unwrap_or(level);
    }
    let Some(timing) = problem.timing() else { return level };
    let mut plans = Vec::from(within_windows(problem, timing, &level));
    if timing.clock.is_some() {
        // Where changeovers take time, long runs are the likeliest to be on time.
        let mut runs = problem.batched();
        runs[problem.frozen.len()..].sort_by_key(|&model| problem.line.group_of(model));
        plans.extend(within_windows(problem, timing, &runs));
        plans.sort_by_cached_key(|plan| timing.amounts(plan).iter().sum::<u64>());
    }
    plans.iter().for_each(|plan| _ = incumbent.offer(plan));
    plans.into_iter().find(|plan| problem.line.violations(plan).is_empty()).unwrap_or(level)
}

/// The plan keeps the limits on runs and on the number of setups. It avoids forbidden changes
/// where it can, but may make some. [`super::presolve::lookahead::least_setup_cost`] must have found that
/// the limits can be kept.
///
/// A halt ends it only if forbidden changes have made it slow, so that there is nearly always a
/// plan.
pub fn construct(presolved: &Presolved, lots: &LotSizing, halt: &Halt) -> Option<Vec<Model>> {
    let mut builder = Builder::new(presolved, lots);
    let patience = if presolved.problem.line.forbids_changes() { 3_000_000 } else { usize::MAX };
    while builder.sequence.len() < presolved.problem.units {
        if builder.rescans * presolved.groups.len() > patience && halt.raised() {
            return None;
        }
        builder.add_lot()?;
    }
    Some(builder.sequence)
}

struct Builder<'a> {
    presolved: &'a Presolved<'a>,
    sequence: Vec<Model>,
    /// Each group's remaining units, last first.
    queues: Vec<Vec<Model>>,
    lots_left: Vec<u32>,
    runs: Vec<RunRange>,
    /// Kept up to date but for its maxima, which then err on the safe side.
    lookahead: Lookahead,
    /// How far behind each group's next lot would be, by the position at which it begins.
    lags: Lags,
    /// The group and length of the run at the end, once there is a free unit.
    last: Option<(usize, u32)>,
    setups: u32,
    restricted: bool,
    /// How often every group had to be looked at.
    rescans: usize,
}

impl<'a> Builder<'a> {
    fn new(presolved: &'a Presolved, lots: &LotSizing) -> Self {
        let problem = presolved.problem;
        let count = presolved.groups.len();
        let runs: Vec<RunRange> =
            presolved.groups.iter().map(|group| RunRange::of(group, group.left)).collect();
        let subproblems =
            presolved.groups.iter().map(|group| &presolved.subproblems[group.subproblem]);
        let slopes: Vec<f64> =
            subproblems.map(|subproblem| subproblem.share * subproblem.rate()).collect();
        let mut builder = Self {
            presolved,
            sequence: problem.frozen.clone(),
            queues: presolved.queues(),
            lots_left: presolved.groups.iter().map(|group| lots.runs[group.subproblem]).collect(),
            lookahead: Lookahead::new(presolved, &runs),
            runs,
            lags: Lags::new(&slopes),
            last: None,
            setups: 0,
            rescans: 0,
            restricted: problem.line.restricts(),
        };
        (0..count).for_each(|group| builder.refresh(group));
        builder
    }

    fn left(&self, group: usize) -> u32 {
        self.queues[group].len() as u32
    }

    fn lot(&self, group: usize) -> u32 {
        let lots = self.lots_left[group].max(1);
        (self.left(group) + lots / 2) / lots
    }

    fn refresh(&mut self, index: usize) {
        let group = &self.presolved.groups[index];
        let subproblem = &self.presolved.subproblems[group.subproblem];
        let (left, half) = (self.left(index), f64::from(self.lot(index)) / 2.0);
        let lag = subproblem.rate() * (half - 0.5) - f64::from(subproblem.demand - left) - half;
        // A group that nothing may follow waits for all the others.
        let lag = if group.is_dead_end { f64::MIN } else { subproblem.share * lag };
        self.lags.set(index, if left > 0 { lag } else { f64::NEG_INFINITY });
        let old = std::mem::replace(&mut self.runs[index], RunRange::of(group, left));
        self.lookahead.shrink(group, old, self.runs[index]);
    }

    fn opening(&self, group: usize) -> Option<Opening> {
        let groups = &self.presolved.groups;
        let Some((last, run)) = self.last else {
            return self.presolved.subproblems[groups[group].subproblem].opening;
        };
        let (setups, cost) =
            self.presolved.problem.line.join(Some(groups[last].id), groups[group].id);
        Some(Opening { setups, cost, run: if group == last { run } else { 0 } })
    }

    fn add_lot(&mut self) -> Option<()> {
        let position = (self.sequence.len() + 1) as f64;
        let mut group = self.lags.greatest(position);
        let mut length = self.lot(group).max(1);
        if self.restricted && !self.is_feasible(group, length) {
            self.lookahead = Lookahead::new(self.presolved, &self.runs);
            self.rescans += 1;
            (group, length) = self.feasible_lot(group, position)?;
        }
        let opening = self.opening(group)?;
        let keep = (self.left(group) - length) as usize;
        self.sequence.extend(self.queues[group].drain(keep..).rev());
        self.last = Some((group, opening.run + length));
        self.setups += opening.setups;
        self.lots_left[group] = self.lots_left[group].saturating_sub(1);
        self.refresh(group);
        Some(())
    }

    /// Whether the rest can be built, if a lot of this group leaves it with these `runs`.
    fn fits(&self, index: usize, opening: Opening, runs: RunRange) -> bool {
        let rest = self.lookahead.after(&self.presolved.groups[index], self.runs[index], runs);
        rest.is_some_and(|rest| self.presolved.affords(self.setups + opening.setups + rest.0, 0.0))
    }

    fn is_feasible(&self, index: usize, length: u32) -> bool {
        let group = &self.presolved.groups[index];
        self.opening(index).is_some_and(|opening| {
            opening.cost.is_finite()
                && (group.min_run..=group.max_run).contains(&(opening.run + length))
                && self.fits(index, opening, RunRange::of(group, self.left(index) - length))
        })
    }

    /// The lot nearest to the wanted one after which the rest can still be built.
    fn feasible_lot(&self, wanted: usize, position: f64) -> Option<(usize, u32)> {
        let groups = &self.presolved.groups;
        let usable = |index: usize| {
            let opening = self.opening(index)?;
            let runs = RunRange::after_growing(&groups[index], self.left(index), opening.run)?;
            self.fits(index, opening, runs).then_some((index, opening))
        };
        let lag = |index: usize| self.lags.at(index, position);
        let allowed = |&index: &usize| self.opening(index).is_some_and(|o| o.cost.is_finite());
        let behind = |a: &(usize, Opening), b: &(usize, Opening)| lag(a.0).total_cmp(&lag(b.0));
        let (index, opening) = (Some(wanted).filter(allowed).and_then(usable))
            .or_else(|| (0..groups.len()).filter(allowed).filter_map(usable).max_by(behind))
            .or_else(|| (0..groups.len()).filter_map(usable).max_by(behind))?;
        let (group, left) = (&groups[index], self.left(index));
        let shortest = group.min_run.saturating_sub(opening.run).max(1);
        let longest = left.min(group.max_run - opening.run);
        let lot = self.lot(index).clamp(shortest, longest);
        (0..=longest - shortest)
            .flat_map(|off| [lot + off, lot.saturating_sub(off)])
            .filter(|length| (shortest..=longest).contains(length))
            .find(|length| self.fits(index, opening, RunRange::of(group, left - length)))
            .map(|length| (index, length))
    }
}
