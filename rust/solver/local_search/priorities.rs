//! Chooses the temperatures. No one temperature suits weights that are a thousand apart, so such
//! terms are annealed in turn: the heavier ones hold by their weight, and the lighter are left out.
//! Hard terms are priced above all others, so that the search can begin from a plan that breaks
//! them.

use super::{Cooling, Focus, Resources, anneal};
use crate::model::{HARD, Model, Problem};
use crate::solver::parameters::local_search::{
    FEW_FAULTS, FINE_COOLING, GUIDED_HEAT, GUIDED_PART, HARD_RATIO, LEAST_GUIDED_UNITS, LONG_PART,
    LOW_HEAT, MODEL_COOLING, PART_COOLING, PRIORITY_RATIO, SETUP_COOLING, SETUP_HEAT_BESIDE_PARTS,
    SHORT_PART, TERM_COOLING, WORK_PER_HOT_RUN,
};

/// The first and last temperature for the setups and usage of `plan`, or zeros if neither has a
/// weight. `scale` is the energy that a plan can influence for each unit.
pub fn temperatures(problem: &Problem, plan: &[Model], scale: f64, work: f64) -> (f64, f64) {
    let score = problem.score(plan);
    let runs = f64::from(score.setups.max(1));
    let setup =
        problem.setup_weight * if score.setup_cost > 0.0 { score.setup_cost / runs } else { 1.0 };
    let usage = problem.usage_weight * problem.usage(&score) / problem.units as f64;
    // Long runs move as wholes, in larger steps. A short anneal cannot recover from much heat.
    let heat = (work / runs / WORK_PER_HOT_RUN).min(problem.units as f64 / runs).sqrt();
    let (hottest, coldest) = match problem.parts {
        _ if usage == 0.0 => (SETUP_COOLING.0 * setup, SETUP_COOLING.1 * setup),
        Some(_) => {
            ((PART_COOLING.0 * usage).max(SETUP_HEAT_BESIDE_PARTS * setup), PART_COOLING.1 * usage)
        }
        None => (MODEL_COOLING.0 * heat * scale, MODEL_COOLING.1 * scale.min(usage)),
    };
    (hottest, coldest.min(hottest))
}

/// Terms whose weights are near enough to be annealed together.
struct Priority {
    hottest: f64,
    coldest: f64,
    /// The least and the greatest weight of its rules' terms.
    weights: (f64, f64),
    has_setups_and_usage: bool,
}

pub struct Priorities {
    /// A lower bound on the energy of setups and usage.
    pub least_base: f64,
    scale: f64,
    /// By rank, whether a priority gained nothing in the last turn.
    stalled: Vec<bool>,
    /// While it is there, only units with the same number here may swap.
    only_within: Option<Vec<u16>>,
}

/// `problem` with only the terms whose weights are in `weights`, and perhaps setups and usage.
fn part_of(problem: &Problem, weights: (f64, f64), with_base: bool) -> Problem {
    let kept = |weight: f64, grain: f64| (weights.0..=weights.1).contains(&(weight * grain));
    let mut part = problem.clone();
    for rule in &mut part.rules {
        *rule = rule.reweighted(&|weight| if kept(weight, rule.grain()) { weight } else { 0.0 });
    }
    part.rules.retain(|rule| rule.weights().iter().any(|&weight| weight > 0.0));
    if !with_base {
        (part.setup_weight, part.usage_weight, part.parts) = (0.0, 0.0, None);
    }
    part
}

/// Each term's weight for a usual step, by which the priorities go, and its grain.
fn step_weights(problem: &Problem) -> impl Iterator<Item = (f64, f64)> {
    let grains = problem.rules.iter().map(|rule| (rule.weights(), rule.grain()));
    grains.flat_map(|(weights, grain)| weights.into_iter().map(move |w| (w * grain, grain)))
}

/// The priorities, from the highest.
fn ranked(problem: &Problem, base: (f64, f64)) -> Vec<Priority> {
    let (hot, cold) = TERM_COOLING;
    let term = |(weight, grain): (f64, f64)| Priority {
        hottest: hot * weight,
        coldest: cold * weight / grain.min(FINE_COOLING),
        weights: (weight, weight),
        has_setups_and_usage: false,
    };
    let mut terms: Vec<Priority> = step_weights(problem).map(term).collect();
    terms.push(Priority {
        hottest: base.0,
        coldest: base.1,
        weights: (f64::INFINITY, 0.0),
        has_setups_and_usage: true,
    });
    terms.retain(|term| term.hottest > 0.0);
    terms.sort_by(|a, b| b.hottest.total_cmp(&a.hottest));
    terms.dedup_by(|term, above| {
        let is_near = above.coldest < PRIORITY_RATIO * term.hottest;
        if is_near {
            above.coldest = above.coldest.min(term.coldest);
            above.weights =
                (above.weights.0.min(term.weights.0), above.weights.1.max(term.weights.1));
            above.has_setups_and_usage |= term.has_setups_and_usage;
        }
        is_near
    });
    terms
}

impl Priorities {
    pub fn new(least_base: f64, scale: f64) -> Self {
        Self { least_base, scale, stalled: Vec::new(), only_within: None }
    }

    /// Lowers the rules' terms by swapping units whose models share a number in `alike`.
    pub fn rearrange(
        &self,
        problem: &Problem,
        plan: &[Model],
        alike: &[u16],
        resources: &mut Resources,
    ) -> Vec<Model> {
        let rules = part_of(problem, (0.0, f64::INFINITY), false);
        let mut own = Self { only_within: Some(alike.to_vec()), ..Self::new(0.0, 0.0) };
        own.improve(&rules, plan, false, resources)
    }

    /// Anneals `plan`, which must keep the rules on runs, and returns the best plan seen. If it
    /// `keeps_runs`, it begins cool.
    pub fn improve(
        &mut self,
        problem: &Problem,
        plan: &[Model],
        keeps_runs: bool,
        resources: &mut Resources,
    ) -> Vec<Model> {
        let mut base = temperatures(problem, plan, self.scale, resources.allowance.work);
        if keeps_runs {
            base = (LOW_HEAT * base.0, base.1.min(LOW_HEAT * base.0));
        }
        let heaviest = step_weights(problem)
            .map(|term| term.0)
            .filter(|&weight| weight < HARD)
            .fold(base.0, f64::max);
        let hard = if heaviest > 0.0 { HARD_RATIO * heaviest } else { 1.0 };
        let mut softened = problem.clone();
        softened
            .rules
            .iter_mut()
            .for_each(|rule| *rule = rule.reweighted(&|w| if w == HARD { hard } else { w }));

        let priorities = ranked(&softened, base);
        self.stalled.resize(priorities.len(), false);
        let mut plan = plan.to_vec();
        for (rank, priority) in priorities.iter().enumerate() {
            let breaks_rules = priority.weights.1 >= hard && !problem.violations(&plan).is_empty();
            let own = part_of(&softened, priority.weights, priority.has_setups_and_usage);
            let room = own.energy_of(&plan) - self.least(&own, priority.has_setups_and_usage);
            // A priority with few faults left is near its best, and gets short tries while they
            // gain.
            let (part, mut tries) = match self.stalled[rank] {
                _ if breaks_rules || rank + 1 == priorities.len() => (1.0, 1),
                _ if room > FEW_FAULTS * priority.hottest / TERM_COOLING.0 => (LONG_PART, 1),
                is_stalled => (SHORT_PART, if is_stalled { 1 } else { 2 }),
            };
            while tries > 0 {
                let (found, has_gained) =
                    self.lower(&softened, &priorities, rank, &plan, part, resources);
                self.stalled[rank] = !has_gained;
                tries -= usize::from(!has_gained || part != SHORT_PART);
                if has_gained || softened.energy_of(&found) <= softened.energy_of(&plan) {
                    plan = found;
                }
            }
        }
        plan
    }

    /// A lower bound on the energy of a part of the problem.
    fn least(&self, part: &Problem, with_base: bool) -> f64 {
        part.least_penalty() + if with_base { self.least_base } else { 0.0 }
    }

    /// Anneals the priority of this `rank` for a `part` of the allowance. Returns the best plan for
    /// it and the higher ones, and whether that is better for them than `plan`.
    fn lower(
        &self,
        problem: &Problem,
        priorities: &[Priority],
        rank: usize,
        plan: &[Model],
        part: f64,
        resources: &mut Resources,
    ) -> (Vec<Model>, bool) {
        let priority = &priorities[rank];
        let down_to = |end: usize| {
            let lightest =
                priorities[..end].iter().fold(f64::INFINITY, |least, p| least.min(p.weights.0));
            (lightest, f64::INFINITY)
        };
        let base_rank = priorities.iter().position(|priority| priority.has_setups_and_usage);
        let with_base = base_rank.is_some_and(|base_rank| base_rank <= rank);
        let higher = part_of(problem, down_to(rank), false);
        let own = part_of(problem, priority.weights, priority.has_setups_and_usage);
        let so_far = part_of(problem, down_to(rank + 1), with_base);
        let floor =
            |part: &Problem, with_base| self.least(part, with_base) + 1e-3 * priority.coldest;
        let own_floor = floor(&own, priority.has_setups_and_usage);
        let suffices = |plan: &[Model]| own.energy_of(plan) <= own_floor;
        let mut focus = Focus {
            held: self
                .only_within
                .clone()
                .or_else(|| (!higher.rules.is_empty()).then(|| higher.classes())),
            only_held: self.only_within.is_some(),
            heaviest: priority.weights.1,
            has_setups_and_usage: priority.has_setups_and_usage,
        };
        let mut cooling = Cooling {
            hottest: priority.hottest,
            coldest: priority.coldest,
            part,
            floor: floor(&so_far, with_base),
        };
        let (before, mut found) = (so_far.energy_of(plan), plan.to_vec());

        // Left out, setups and usage would be scrambled, which takes long to undo, above all within
        // time windows. So they guide the first try. If they weigh enough to outvote this priority,
        // that is the only try.
        let guides = |&base_rank: &usize| {
            base_rank > rank
                && (problem.usage_weight > 0.0
                    || problem.timing().is_some()
                    || (base_rank == rank + 1 && problem.units >= LEAST_GUIDED_UNITS))
        };
        if let Some(base_rank) = base_rank.filter(guides) {
            let boost = (priority.hottest / (GUIDED_HEAT * priorities[base_rank].hottest)).max(1.0);
            let mut guided = part_of(problem, down_to(rank + 1), true);
            guided.setup_weight *= boost;
            guided.usage_weight *= boost;
            let is_only = boost < PRIORITY_RATIO && problem.usage_weight > 0.0;
            let first = if is_only { part } else { GUIDED_PART * part };
            focus.has_setups_and_usage = true;
            let guided = anneal(
                &guided,
                plan,
                &focus,
                Cooling { part: first, floor: 0.0, ..cooling },
                &suffices,
                resources,
            );
            if so_far.energy_of(&guided) < before {
                found = guided;
            }
            focus.has_setups_and_usage = false;
            cooling.part = if is_only { 0.0 } else { (part - first) / (1.0 - first) };
        }
        let (reached, free) = (
            so_far.energy_of(&found),
            anneal(&so_far, &found, &focus, cooling, &suffices, resources),
        );
        if with_base || so_far.energy_of(&free) < reached {
            found = free;
        }
        let has_gained = so_far.energy_of(&found) < before;
        (found, has_gained)
    }
}
