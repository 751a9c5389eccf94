//! The problem as the search sees it: what is left after the frozen units, with interchangeable
//! groups and models side by side.

use std::cmp::Reverse;
use std::ops::Range;

use super::chain::{Chain, Opening, least_usage};
use super::spread::Spread;
use crate::model::{Model, Problem, UNLIMITED, Violation};

/// A setup group.
#[derive(Clone, Debug)]
pub struct Lane {
    pub group: usize,
    pub chain: usize,
    /// Units to build after the frozen ones.
    pub left: u32,
    pub slots: Range<usize>,
    pub min_run: u32,
    pub max_run: u32,
    /// The cheapest change into it.
    pub entry: f64,
    /// Whether it matters to the next run that this group came last. If not, a run may be ended
    /// and begun again at the price of a setup, which never pays and lets more states merge.
    pub remembered: bool,
    /// Whether every rule treats it and the lane before it alike.
    pub twin: bool,
}

impl Lane {
    /// The most runs that `units` can make, each entered from another group.
    #[inline(always)]
    pub fn most_runs(&self, units: u32) -> u32 {
        if self.entry.is_finite() { units / self.min_run } else { 0 }
    }
}

/// A model.
#[derive(Clone, Debug)]
pub struct Slot {
    pub model: Model,
    pub lane: usize,
    pub left: u32,
    /// Where a search state counts it. The first cells count the lanes, and serve a lane's only
    /// model too.
    pub cell: usize,
    /// Whether every rule treats it and the slot before it alike.
    pub twin: bool,
}

/// The limit on setups that the bound puts a price on.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    by_cost: bool,
    /// What the frozen units leave of it.
    pub left: f64,
}

pub struct Layout<'a> {
    pub problem: &'a Problem,
    /// The first free position.
    pub start: usize,
    pub lanes: Vec<Lane>,
    pub slots: Vec<Slot>,
    pub chains: Vec<Chain>,
    /// The number of cells in a search state.
    pub cells: usize,
    /// The setups of the frozen units, and their cost.
    pub spent: (u32, f64),
    pub budget: Option<Budget>,
    pub slot_of: Vec<usize>,
}

impl<'a> Layout<'a> {
    /// `None` if the frozen units already break a rule.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let line = &problem.line;
        let unfrozen = problem.unfrozen();
        let (demand, left) = (problem.by_group(&problem.demand), problem.by_group(&unfrozen));
        let mut last = None;
        line.walk(&problem.frozen, |position, run, _, _| last = Some((position, run)));
        let unfinished = last.filter(|(_, run)| run.length < line.min_run[run.group]);
        let forgivable = unfinished
            .filter(|(_, run)| left[run.group] > 0)
            .map(|(position, run)| Violation::MinRun(position, run.length));
        if line.violations(&problem.frozen).iter().any(|&broken| Some(broken) != forgivable) {
            return None;
        }
        let tail = last.map(|(_, run)| run).or(line.previous);
        let opening = |group: usize| {
            let (setups, cost) = line.join(last.map(|(_, run)| run.group), group);
            let run = tail.filter(|run| run.group == group).map_or(0, |run| run.length);
            let allowed = unfinished.is_none_or(|(_, run)| run.group == group);
            (allowed && left[group] > 0 && cost.is_finite() && run < line.max_run[group])
                .then_some(Opening { setups, cost, run })
        };

        let mut members = vec![Vec::new(); line.groups()];
        for model in 0..problem.models() as Model {
            members[line.group_of(model)].push(model);
        }
        let entries = line.cheapest_entries();
        let sizes: Vec<usize> = members.iter().map(Vec::len).collect();
        let kind = |&g: &usize| {
            let opening = opening(g).map(|o| (o.setups, o.cost.to_bits(), o.run));
            let limits = (line.min_run[g], line.max_run[g], entries[g].to_bits());
            let is_tail = tail.is_some_and(|run| run.group == g);
            (Reverse(demand[g]), left[g], (sizes[g] > 1).then_some(g), limits, opening, is_tail)
        };
        let mut order = Vec::from_iter(0..line.groups());
        order.sort_by_key(kind);

        let spent = line.setups(&problem.frozen);
        let budget = if line.max_setup_cost.is_finite() {
            Some(Budget { by_cost: true, left: line.max_setup_cost - spent.1 })
        } else {
            let left = f64::from(line.max_setups - spent.0);
            (line.max_setups != UNLIMITED).then_some(Budget { by_cost: false, left })
        };
        let mut layout = Self {
            problem,
            start: problem.frozen.len() + 1,
            lanes: Vec::new(),
            slots: Vec::new(),
            chains: Vec::new(),
            cells: line.groups(),
            spent,
            budget,
            slot_of: vec![0; problem.models()],
        };
        for alike in order.chunk_by(|a, b| kind(a) == kind(b)) {
            let (first, lanes) = (alike[0], layout.lanes.len());
            let share = 1.0 / sizes[first] as f64;
            let curvature =
                if problem.parts.is_none() { problem.usage_weight * share } else { 0.0 };
            for &group in alike {
                let slots = layout.slots.len();
                let twin = group != first
                    && line.changeovers.is_none()
                    && layout.same_parts(layout.slots[slots - 1].model, members[group][0]);
                layout.add_slots(&mut members[group], &unfrozen, twin);
                layout.lanes.push(Lane {
                    group,
                    chain: layout.chains.len(),
                    left: left[group],
                    slots: slots..layout.slots.len(),
                    min_run: line.min_run[group],
                    max_run: line.max_run[group],
                    entry: entries[group],
                    remembered: line.changeovers.is_some() || line.max_run[group] != UNLIMITED,
                    twin,
                });
            }
            layout.chains.push(Chain {
                lanes: lanes..layout.lanes.len(),
                demand: demand[first],
                frozen: demand[first] - left[first],
                share,
                curvature,
                steepness: curvature / (4.0 * f64::from(demand[first]) * problem.units as f64),
                opening: opening(first),
                may_wait: unfinished.is_none_or(|(_, run)| run.group != first),
                spread: None,
                units: problem.units as f64,
            });
        }
        Some(layout)
    }

    /// Gives each group of several models its [`Spread`], and says whether there were any that fit.
    pub fn sharpen(&mut self) -> bool {
        let applies = self.has_shared_lanes() && self.levels_models() && Spread::fits(self);
        for index in (0..self.chains.len()).filter(|_| applies) {
            let lane = self.lead(&self.chains[index]);
            self.chains[index].spread = (lane.slots.len() > 1).then(|| Spread::new(self, lane));
        }
        applies
    }

    fn same_parts(&self, a: Model, b: Model) -> bool {
        self.problem.parts.as_ref().is_none_or(|parts| parts.of(a) == parts.of(b))
    }

    fn add_slots(&mut self, models: &mut [Model], unfrozen: &[u32], twin_lane: bool) {
        let (problem, lane) = (self.problem, self.lanes.len());
        let kind = |&model: &Model| (problem.demand[model as usize], unfrozen[model as usize]);
        models.sort_by_key(|model| Reverse(kind(model)));
        for (index, &model) in models.iter().enumerate() {
            let alike =
                |&other: &Model| kind(&other) == kind(&model) && self.same_parts(other, model);
            let twin = twin_lane || models[..index].last().is_some_and(alike);
            let cell = if models.len() == 1 { lane } else { self.cells };
            self.cells += usize::from(models.len() > 1);
            self.slot_of[model as usize] = self.slots.len();
            self.slots.push(Slot { model, lane, left: unfrozen[model as usize], cell, twin });
        }
    }

    /// The number of positions after the frozen ones.
    pub fn free(&self) -> usize {
        self.problem.units + 1 - self.start
    }

    /// The fewest chains to hand to a thread: all of them, if the work on each is slight.
    pub fn grain(&self) -> usize {
        if self.free() > 150 { 1 } else { self.chains.len() }
    }

    /// Whether some lane holds several models.
    #[inline(always)]
    pub fn has_shared_lanes(&self) -> bool {
        self.cells > self.lanes.len()
    }

    /// Whether the energy holds the paper's U, which the chains can then bound.
    #[inline(always)]
    pub fn levels_models(&self) -> bool {
        self.chains[0].curvature > 0.0
    }

    /// The most of the budget that a lane's cheapest setup uses.
    pub fn dearest_toll(&self) -> f64 {
        let tolls = self.lanes.iter().map(|lane| self.toll(1, lane.entry));
        tolls.filter(|toll| toll.is_finite()).fold(0.0, f64::max)
    }

    pub fn lane_of(&self, model: Model) -> usize {
        self.slots[self.slot_of[model as usize]].lane
    }

    /// A lane that stands for all of a chain's.
    pub fn lead(&self, chain: &Chain) -> &Lane {
        &self.lanes[chain.lanes.start]
    }

    /// How much of the budget these setups use.
    #[inline(always)]
    pub fn toll(&self, setups: u32, cost: f64) -> f64 {
        self.budget.map_or(0.0, |budget| if budget.by_cost { cost } else { f64::from(setups) })
    }

    /// What setups add to the energy, with the budget priced at `budget_price`.
    #[inline(always)]
    pub fn charge(&self, setups: u32, cost: f64, budget_price: f64) -> f64 {
        if cost.is_infinite() {
            return cost;
        }
        self.problem.setup_weight * cost + budget_price * self.toll(setups, cost)
    }

    /// Whether a plan that has made these setups after the frozen ones is within the limits.
    #[inline(always)]
    pub fn affords(&self, setups: u32, cost: f64) -> bool {
        let line = &self.problem.line;
        self.spent.0 + setups <= line.max_setups && self.spent.1 + cost <= line.max_setup_cost
    }

    /// The chains' part of the energy that no plan can change: the constant of each group's
    /// usage, and the frozen units with their setups.
    pub fn sunk(&self) -> f64 {
        let mut total = self.problem.setup_weight * self.spent.1;
        for chain in &self.chains {
            let constant = least_usage(chain.demand, self.problem.units);
            total += match &chain.spread {
                Some(spread) => spread.constant,
                None => chain.lanes.len() as f64 * chain.curvature * constant,
            };
        }
        let mut ranks = vec![0; self.lanes.len()];
        for (position, &model) in (1..).zip(&self.problem.frozen) {
            let lane = self.lane_of(model);
            let chain = &self.chains[self.lanes[lane].chain];
            if chain.spread.is_none() {
                total += chain.costs_of_rank(ranks[lane]).at(position);
            }
            ranks[lane] += 1;
        }
        total
    }
}
