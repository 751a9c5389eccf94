//! A sequence that keeps the line rules, with its running score.

use std::ops::Range;

use super::rules::{Search, Tracker, changeovers, run_length};
use super::usage::{FamilyUsage, ModelUsage, PartUsage, PositionLists, PrefixSums, UsageCache};
use super::{HARD, Model, Move, Problem, Scan, Score};

/// Stands before the first position and after the last, and equals no model.
const EDGE: Model = Model::MAX;

/// What a move would do.
#[derive(Clone, Copy, Debug)]
pub struct Delta {
    pub energy: f64,
    setups: i32,
    setup_cost: f64,
}

/// `PLAIN` compiles the line rules away, so that they cost the paper's problem nothing.
pub struct Solution<'a, U, const PLAIN: bool> {
    pub problem: &'a Problem,
    /// Indexed by position, with an [`EDGE`] at each end.
    units: Vec<Model>,
    /// The same for their groups, but beginning with the previous group if any. Empty if `PLAIN`.
    groups: Vec<u16>,
    free: Range<usize>,
    cache: U,
    trackers: Vec<Box<dyn Tracker + 'a>>,
    /// The most that all the trackers' penalties can fall.
    slack: f64,
    score: Score,
    /// Energy for each unit of a cache's delta.
    usage_scale: f64,
    limits_runs: bool,
    restricted: bool,
}

/// A computation on a [`Solution`] of whichever type suits the problem.
pub trait WithSolution {
    type Output;

    fn run<U: UsageCache, const PLAIN: bool>(
        self,
        solution: Solution<'_, U, PLAIN>,
    ) -> Self::Output;
}

/// `sequence` must hold the demand and keep the rules.
pub fn with_solution<W: WithSolution>(problem: &Problem, sequence: &[Model], work: W) -> W::Output {
    fn launch<W: WithSolution>(
        problem: &Problem,
        sequence: &[Model],
        cache: impl UsageCache,
        work: W,
    ) -> W::Output {
        if problem.is_plain() {
            work.run(Solution::<_, true>::new(problem, sequence, cache))
        } else {
            work.run(Solution::<_, false>::new(problem, sequence, cache))
        }
    }
    if let Some(families) = problem.parts.as_ref().and_then(|parts| parts.families.as_ref()) {
        let whole = families.problem();
        return if PrefixSums::suits(&whole) {
            launch(problem, sequence, FamilyUsage::<PrefixSums>::new(families, sequence), work)
        } else {
            launch(problem, sequence, FamilyUsage::<PositionLists>::new(families, sequence), work)
        };
    }
    match &problem.parts {
        Some(parts) => launch(problem, sequence, PartUsage::new(problem, parts, sequence), work),
        None if PrefixSums::suits(problem) => {
            launch(problem, sequence, ModelUsage::<PrefixSums>::new(problem, sequence), work)
        }
        None => {
            launch(problem, sequence, ModelUsage::<PositionLists>::new(problem, sequence), work)
        }
    }
}

/// The sum of two terms, or zero if they cancel but for rounding.
#[inline(always)]
fn net(first: f64, second: f64) -> f64 {
    let sum = first + second;
    if sum.abs() <= 1e-13 * first.abs() { 0.0 } else { sum }
}

impl<'a, U: UsageCache, const PLAIN: bool> Solution<'a, U, PLAIN> {
    pub fn new(problem: &'a Problem, sequence: &[Model], cache: U) -> Self {
        let units = [&[EDGE], sequence, &[EDGE]].concat();
        let group = |&model: &Model| problem.line.group.get(model as usize).map_or(EDGE, |&g| g);
        let mut groups = if PLAIN { Vec::new() } else { units.iter().map(group).collect() };
        if let Some(run) = problem.line.previous {
            groups[0] = run.group as u16;
        }
        let trackers: Vec<_> =
            problem.rules.iter().map(|rule| rule.tracker(problem, &units)).collect();
        Self {
            problem,
            groups,
            slack: trackers.iter().map(|tracker| tracker.slack()).sum(),
            trackers,
            units,
            free: problem.frozen.len() + 1..problem.units + 1,
            cache,
            score: problem.score(sequence),
            usage_scale: problem.usage_weight * problem.units as f64 / problem.usage_denominator(),
            limits_runs: problem.line.limits_runs(),
            restricted: problem.restricts(),
        }
    }

    pub fn sequence(&self) -> &[Model] {
        &self.units[1..=self.problem.units]
    }

    #[inline(always)]
    pub fn model_at(&self, position: usize) -> Model {
        self.units[position]
    }

    #[inline(always)]
    pub fn group_at(&self, position: usize) -> usize {
        if PLAIN { self.units[position] as usize } else { self.groups[position] as usize }
    }

    /// The group at each position, with padding at each end.
    #[inline(always)]
    pub fn groups(&self) -> &[u16] {
        if PLAIN { &self.units } else { &self.groups }
    }

    /// The positions that moves may touch.
    #[inline(always)]
    pub fn free(&self) -> Range<usize> {
        self.free.clone()
    }

    /// Narrows the positions that moves may touch.
    pub fn confine(&mut self, free: Range<usize>) {
        self.free = free;
    }

    /// Whether any move can change the sequence, rules aside.
    pub fn can_move(&self) -> bool {
        self.units[self.free()].windows(2).any(|pair| pair[0] != pair[1])
    }

    #[inline(always)]
    pub fn is_restricted(&self) -> bool {
        !PLAIN && self.restricted
    }

    pub fn score(&self) -> Score {
        self.score
    }

    pub fn energy(&self) -> f64 {
        self.problem.energy(&self.score)
    }

    /// Clears the rounding that fractional changeover costs leave in the running score.
    pub fn settle(&mut self) {
        if !PLAIN && self.problem.line.changeovers.is_some() {
            self.score.setup_cost = self.problem.line.setups(self.sequence()).1;
        }
    }

    /// What `step` would do, or `None` if it would break a rule or raise the energy by more than
    /// `cutoff`.
    #[inline(always)]
    pub fn delta(&mut self, step: Move, cutoff: f64) -> Option<Delta> {
        let (setups, setup_cost, usage);
        if let Some((p, q)) = step.as_swap().filter(|_| PLAIN) {
            usage = self.usage_scale * self.cache.delta(&self.units, step);
            // A swap saves four setups at most.
            if usage > cutoff + 4.0 * self.problem.setup_weight {
                return None;
            }
            setups = self.plain_swap_setups(p, q);
            setup_cost = f64::from(setups);
        } else {
            (setups, setup_cost) = self.setup_change(step)?;
            usage = self.usage_scale * self.cache.delta(&self.units, step);
        }
        let mut energy = net(self.problem.setup_weight * setup_cost, usage);
        if !PLAIN && !self.trackers.is_empty() {
            energy = self.with_rules(step, energy, cutoff)?;
        }
        let allowed = energy <= cutoff && (PLAIN || !self.limits_runs || self.keeps_runs(step));
        allowed.then_some(Delta { energy, setups, setup_cost })
    }

    /// `energy` plus the change in the trackers' penalties, unless that is above `cutoff`.
    #[inline(always)]
    fn with_rules(&mut self, step: Move, mut energy: f64, cutoff: f64) -> Option<f64> {
        let cutoff = if cutoff < 0.5 * HARD { cutoff } else { 0.5 * HARD };
        let last = self.trackers.len() - 1;
        for (index, tracker) in self.trackers.iter_mut().enumerate() {
            if energy - self.slack > cutoff {
                return None;
            }
            let room = cutoff - energy + if index < last { self.slack } else { 0.0 };
            energy = net(energy, tracker.delta(&self.units, step, room));
        }
        (energy <= cutoff).then_some(energy)
    }

    /// A position from `from` on, or back from there, whose unit adds to a penalty that could be
    /// lower. `choice` picks the rule to ask first.
    pub fn conflict(&mut self, from: usize, search: Search, choice: usize) -> Option<usize> {
        let (before, after) = (self.free.start..from, from..self.free.end);
        let sides = if search.backwards { [before, after] } else { [after, before] };
        let count = self.trackers.len();
        (0..count).find_map(|offset| {
            let tracker = &mut self.trackers[(choice + offset) % count];
            let sides = if tracker.slack() > 0.0 { &sides[..] } else { &[] };
            sides.iter().find_map(|side| tracker.conflict(&self.units, side.clone(), search))
        })
    }

    /// Estimates what the rules would make of the moves of a `scan`: see [`Tracker::screen`].
    pub fn screen(&mut self, scan: Scan, from: (usize, usize), energies: &mut [f64]) {
        energies.fill(0.0);
        self.trackers
            .iter_mut()
            .for_each(|tracker| tracker.screen(&self.units, scan, from, energies));
    }

    /// The work that the trackers have done since this was last asked.
    pub fn take_rule_work(&mut self) -> usize {
        self.trackers.iter_mut().map(|tracker| tracker.take_work()).sum()
    }

    /// Whether `step` keeps the rules on runs, which is quicker to tell than the delta of a long
    /// move.
    pub fn allows(&self, step: Move) -> bool {
        self.setup_change(step).is_some() && (!self.limits_runs || self.keeps_runs(step))
    }

    /// Makes the move whose delta is `change`.
    #[inline(always)]
    pub fn apply(&mut self, step: Move, change: Delta) {
        self.score.usage += self.cache.apply(&self.units, step);
        self.score.setups = self.score.setups.wrapping_add_signed(change.setups);
        self.score.setup_cost += change.setup_cost;
        step.apply(&mut self.units);
        if !PLAIN {
            step.apply(&mut self.groups);
            (self.score.penalty, self.slack) = (0.0, 0.0);
            for tracker in &mut self.trackers {
                tracker.apply(&self.units, step);
                self.score.penalty += tracker.penalty();
                self.slack += tracker.slack();
            }
        }
    }

    #[inline(always)]
    fn plain_swap_setups(&self, p: usize, q: usize) -> i32 {
        let (left, right) = (&self.units[p - 1..p + 2], &self.units[q - 1..q + 2]);
        let (a, b) = (left[1], right[1]);
        let matches = |around: &[Model], m| i32::from(around[0] == m) + i32::from(around[2] == m);
        // Two neighbours each count the other as a match that is gained, which it is not.
        let adjacent = 2 * i32::from(q == p + 1 && a != b);
        matches(left, a) + matches(right, b) - matches(left, b) - matches(right, a) + adjacent
    }

    #[inline(always)]
    fn setup_change(&self, step: Move) -> Option<(i32, f64)> {
        let line = &self.problem.line;
        let (setups, lost, gained) = changeovers::delta(line, self.groups(), step);
        let cost = net(-lost, gained);
        let allowed = cost.is_finite()
            && line.affords(
                self.score.setups.wrapping_add_signed(setups),
                self.score.setup_cost + cost,
            );
        allowed.then_some((setups, cost))
    }

    fn keeps_runs(&self, step: Move) -> bool {
        run_length::allow(&self.problem.line, self.groups(), step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::testing::{naive_energy, random_move, random_problem, some_plan};

    /// Tries random moves, and checks each delta and verdict against the naive formulas.
    struct Audit<'a>(&'a mut Random, usize);

    impl WithSolution for Audit<'_> {
        type Output = ();

        fn run<U: UsageCache, const PLAIN: bool>(self, mut solution: Solution<'_, U, PLAIN>) {
            let problem = solution.problem;
            for _ in 0..self.1 {
                let step = random_move(self.0, solution.free());
                let mut moved = solution.units.clone();
                step.apply(&mut moved);
                let expected = naive_energy(problem, &moved[1..=problem.units]);
                let delta = solution.delta(step, f64::INFINITY);
                assert_eq!(delta.is_some(), expected.is_some(), "{problem:?} {step:?}");
                if let (Some(change), Some(expected)) = (delta, expected) {
                    let error = solution.energy() + change.energy - expected;
                    assert!(
                        error.abs() <= 1e-9 * (1.0 + solution.energy() + expected),
                        "{problem:?}"
                    );
                    let margin = 1e-6 * (1.0 + change.energy.abs());
                    assert!(solution.delta(step, change.energy + margin).is_some(), "{problem:?}");
                    assert!(solution.delta(step, change.energy - margin).is_none(), "{problem:?}");
                    solution.apply(step, change);
                    solution.settle();
                    assert_eq!(solution.units, moved);
                    assert_eq!(solution.score(), problem.score(solution.sequence()));
                }
            }
            assert!(problem.is_met_by(solution.sequence()));
        }
    }

    #[test]
    fn running_scores_match_the_naive_formulas_under_any_rules() {
        let mut random = Random::new(1);
        for case in 0..1500 {
            let problem = random_problem(&mut random, 9, case % 3 > 0);
            if let Some(plan) =
                some_plan(&problem).filter(|_| problem.frozen.len() + 2 <= problem.units)
            {
                with_solution(&problem, &plan, Audit(&mut random, 60));
            }
        }
    }

    #[test]
    fn every_cache_holds_on_long_sequences() {
        let mut random = Random::new(2);
        let mut problem = Problem::new(vec![70, 41, 9, 9, 1], 2.0, 3.0);
        let plan = problem.batched();
        let lists = ModelUsage::<PositionLists>::new(&problem, &plan);
        Audit(&mut random, 2000).run(Solution::<_, true>::new(&problem, &plan, lists));
        with_solution(&problem, &plan, Audit(&mut random, 2000));
        let quantities = (0..5 * 7).map(|_| random.below(4) as f64).collect();
        problem.parts = Some(crate::model::Parts::new(quantities, 2.0, &problem.demand));
        with_solution(&problem, &plan, Audit(&mut random, 2000));
        problem.parts = Some(crate::model::Parts::of_families(&[0, 1, 0, 2, 1], &problem.demand));
        with_solution(&problem, &plan, Audit(&mut random, 2000));
    }

    #[test]
    fn every_rule_holds_on_long_sequences() {
        let mut random = Random::new(13);
        for (case, draw) in crate::model::rules::DRAWS.iter().cycle().take(60).enumerate() {
            let mut problem = Problem::new(vec![[25, 170][case % 2], 41, 9, 9, 30, 1], 2.0, 3.0);
            let rule = draw(&mut random, &problem);
            problem.rules.push(rule.reweighted(&|weight| weight.min(1e4)));
            with_solution(&problem, &problem.batched(), Audit(&mut random, 120));
        }
    }

    #[test]
    fn nothing_overflows_at_the_size_limit() {
        let problem = Problem::new(vec![50_000, 49_999, 1], 1.0, 1.0);
        with_solution(&problem, &problem.batched(), Audit(&mut Random::new(3), 30));
    }
}
