//! Shares the effort between the bound, the layered search and annealing.

use rayon::prelude::*;

use super::Options;
use super::assignment::most_level;
use super::beam::Beam;
use super::bound::{Excess, Lots, Pricer};
use super::chain::least_usage;
use super::construct::construct;
use super::effort::Effort;
use super::layout::Layout;
use super::outlook::least_setup_cost;
use super::polish::{polish, temperatures};
use super::record::Record;
use super::repair::{absorb, anneal_out};
use super::spread::Spread;
use crate::halt::Halt;
use crate::model::Model;
use crate::random::Random;

/// Each turn of a method gets this much more work than its last.
const GROWTH: f64 = 4.0;

/// What one of the two ways to improve the plan has had.
#[derive(Default)]
struct Account {
    spent: f64,
    last: f64,
    /// The energy that it last reached by itself.
    reached: f64,
}

pub struct Schedule<'a, 'r> {
    layout: &'a Layout<'a>,
    record: &'a mut Record<'r>,
    effort: Effort,
    halt: &'a Halt,
    random: Random,
    any_plan: bool,
    excess: Excess,
    /// The energy that neither the chains' paths nor their prices hold.
    fixed: f64,
    /// The energy of the fewest setups that a plan can make.
    least_setups: f64,
    /// A plan that keeps every rule, but perhaps for forbidden changes and the cap on their cost.
    sketch: Vec<Model>,
    /// The energy for each unit that a plan can influence.
    scale: f64,
    pricer: Option<Pricer<'a>>,
    searching: Account,
    annealing: Account,
    /// The work that a pass takes for each unit of width.
    width_work: f64,
    /// The plans of the last passes, to be crossed with the best.
    rivals: Vec<Vec<Model>>,
    /// Whether the search has outdone annealing, which should then keep the plan's shape.
    searched: bool,
}

impl<'a, 'r> Schedule<'a, 'r> {
    pub fn run(mut layout: Layout, record: &mut Record, options: &Options, halt: &Halt) {
        let problem = layout.problem;
        let mut effort = Effort::new(options, layout.free());
        let Some(setup_cost) = least_setup_cost(&layout) else {
            return record.raise(f64::INFINITY, 0.0);
        };
        let level = Lots::new(&layout, |chain| chain.share * problem.usage_weight);
        let sketch = construct(&layout, &level, halt).unwrap_or_else(|| problem.batched());
        record.offer(&sketch);
        if options.any_plan && record.plan.is_some() {
            return;
        }
        let mut excess = Excess::new(&layout);
        let lots = Lots::new(&layout, |chain| chain.curvature);
        record.raise(excess.fixed(&layout) + lots.cost.max(problem.setup_weight * setup_cost), 0.0);
        let least_setups = problem.setup_weight * (layout.spent.1 + setup_cost);
        if layout.levels_models() {
            let usage: f64 = problem.demand.iter().map(|&d| least_usage(d, problem.units)).sum();
            record.raise(problem.usage_weight * usage + least_setups, 0.0);
        }
        effort.spent += (300 * layout.free()) as f64;
        if !halt.raised() && layout.sharpen() {
            excess = Excess::new(&layout);
            effort.spent += 15.0 * (problem.units * layout.free()) as f64;
        }

        let layout = &layout;
        let worth = layout.budget.map_or(0.0, |budget| budget.left * level.budget_price);
        let mut schedule = Schedule {
            layout,
            record,
            effort,
            halt,
            random: Random::new(options.seed),
            any_plan: options.any_plan,
            fixed: excess.fixed(layout),
            excess,
            least_setups,
            sketch,
            scale: (level.cost + worth).max(0.0) / layout.free() as f64
                + 0.3 * problem.usage_weight,
            pricer: None,
            searching: Account::default(),
            annealing: Account::default(),
            width_work: (layout.free() * (400 + 100 * layout.slots.len())) as f64,
            rivals: Vec::new(),
            searched: false,
        };
        if !schedule.is_done() && layout.levels_models() {
            let Schedule { sketch, scale, effort, .. } = &schedule;
            schedule.pricer = Pricer::new(layout, &lots, sketch, *scale, effort.total(), halt);
        }
        schedule.work();
    }

    fn is_done(&self) -> bool {
        self.record.is_settled()
            || self.halt.raised()
            || self.effort.is_over()
            || (self.any_plan && self.record.plan.is_some())
    }

    /// Whether the ranks see all of the usage, so that the search needs no help from annealing.
    fn is_guided(&self) -> bool {
        self.pricer.is_some() && !self.layout.has_shared_lanes()
    }

    fn is_close(&self) -> bool {
        self.record.lower_bound() > 0.98 * self.record.energy
    }

    fn work(&mut self) {
        let (layout, problem) = (self.layout, self.layout.problem);
        let is_assignment = problem.setup_weight == 0.0 && problem.line.is_plain();
        let is_blurred = layout.has_shared_lanes() && !Spread::fits(layout);
        let mut should_assign = layout.levels_models() && (is_assignment || is_blurred);
        let pricing_share = if should_assign { 0.1 } else { 0.45 };
        let mut pricing = 0.0;
        while !self.is_done() {
            let gap = self.record.energy - self.record.lower_bound();
            let can_gain = self.pricer.as_ref().is_some_and(|pricer| pricer.can_gain(gap));
            if can_gain && pricing < pricing_share * self.effort.total() {
                pricing += self.price();
                // A narrow pass keeps the plan abreast of the bound, and often proves it.
                let due = 0.2 * pricing - self.searching.spent;
                if !self.is_done() && due >= self.width_work.max(self.searching.last) {
                    self.search(due);
                }
            } else if std::mem::take(&mut should_assign) {
                self.assign(if is_assignment { 0.7 } else { 0.2 });
            } else if self.is_turn_of_search() {
                self.search(self.effort.grant((GROWTH * self.searching.last).max(self.width_work)));
            } else {
                let least = 1e4 * layout.free() as f64;
                self.anneal(self.effort.grant((GROWTH * self.annealing.last).max(least)));
            }
        }
    }

    fn is_turn_of_search(&self) -> bool {
        let (searching, annealing) = (&self.searching, &self.annealing);
        let log_states: f64 = self.layout.slots.iter().map(|s| f64::from(s.left + 1).ln()).sum();
        let is_narrow = searching.last < 16.0 * self.width_work;
        let is_unlimited = self.layout.budget.is_none();
        let share = match &self.pricer {
            None if self.layout.levels_models() => return false,
            _ if self.width_work > self.effort.total() / 4.0 => return false,
            _ if self.record.plan.is_none() => 0.5,
            _ if self.is_guided() && (is_narrow || (self.is_close() && is_unlimited)) => {
                return true;
            }
            // There may be few enough states to go through them all.
            _ if log_states < 15.0 || (self.is_guided() && self.is_close()) => 0.95,
            _ if searching.spent + annealing.spent < 0.15 * self.effort.total() => 0.5,
            _ if searching.reached < annealing.reached => 0.7,
            _ => 0.1,
        };
        searching.spent * (1.0 - share) <= annealing.spent * share
    }

    fn price(&mut self) -> f64 {
        let Some(pricer) = &mut self.pricer else { return 0.0 };
        let plan = self.record.plan.as_ref().unwrap_or(&self.sketch);
        let work = pricer.advance(plan, 0.06 * self.effort.total());
        self.effort.spent += work;
        self.record.raise(self.fixed + pricer.table.bound(), pricer.table.magnitude());
        work
    }

    /// No plan is more level than the best assignment, or has fewer than the fewest setups.
    fn assign(&mut self, share: f64) {
        let problem = self.layout.problem;
        let table = self.pricer.as_ref().filter(|_| self.is_guided()).map(|pricer| &pricer.table);
        let guess =
            |at: usize| table.map_or(0.0, |table| table.prices()[at] / problem.usage_weight);
        let (plan, work) = most_level(problem, guess, share * self.effort.left(), self.halt);
        self.effort.spent += work;
        if let Some(plan) = plan {
            self.record.offer(&plan);
            let usage = problem.usage_weight * problem.usage(&problem.score(&plan));
            let exact = problem.setup_weight == 0.0 && self.record.energy <= usage;
            self.record.raise(if exact { f64::INFINITY } else { usage + self.least_setups }, 0.0);
        }
    }

    /// Two passes side by side, of `work` each, which order their states differently.
    fn search(&mut self, work: f64) {
        let (layout, problem) = (self.layout, self.layout.problem);
        let widest = Beam::max_width(layout, &self.excess);
        let width = ((work / self.width_work) as usize).clamp(1, widest);
        let mut follow = std::mem::take(&mut self.rivals);
        follow.extend(self.record.plan.clone());
        // Read backwards a plan has the same usage, so parts of its mirror image may serve.
        if layout.start == 1
            && problem.line.previous.is_none()
            && problem.line.changeovers.is_none()
        {
            follow.extend(self.record.plan.iter().map(|plan| plan.iter().rev().copied().collect()));
        }
        let table = self.pricer.as_ref().map(|pricer| &pricer.table);
        let magnitude = table.map_or(0.0, |table| table.magnitude());
        // A pass that is no wider than the last must differ from it in some other way.
        let repeats = width as f64 * self.width_work <= 1.1 * self.searching.last;
        let first = Beam {
            layout,
            excess: &self.excess,
            table,
            pace: self.pricer.as_ref().map_or(&[], |pricer| &pricer.pace),
            width,
            ceiling: self.record.ceiling(magnitude),
            follow: &follow,
            noise: if repeats { 0.1 * self.scale } else { 0.0 },
            seed: self.random.word(),
            foresight: 0.0,
        };
        let mut second = Beam { seed: self.random.word(), ..first };
        if self.is_guided() && (self.is_close() || !problem.line.forbids_changes()) {
            second.noise = 0.25 * self.scale;
        } else {
            // On its own, so that it shows what the search can do without annealing.
            let foresight = if table.is_some() { 0.0 } else { 3.0 };
            second = Beam { follow: &[], ceiling: f64::INFINITY, foresight, ..second };
        }
        // A second pass of a few microseconds would cost more to hand over than it can find.
        let beams = &[first, second][..if work < 1e6 && self.is_guided() { 1 } else { 2 }];
        let mut passes: Vec<_> = beams.par_iter().map(|beam| beam.run(self.halt)).collect();
        for pass in passes.iter_mut().filter(|_| problem.line.forbids_changes()) {
            if let Some(beginning) = &pass.stranded {
                pass.plan = absorb(problem, beginning);
            }
        }

        let alone = passes.get(1).and_then(|pass| pass.plan.as_deref());
        let reached = alone.map_or(f64::INFINITY, |plan| problem.energy_of(plan));
        self.searched |= reached < self.record.energy;
        self.rivals = passes.iter().filter_map(|pass| pass.plan.clone()).collect();
        self.rivals.iter().for_each(|plan| _ = self.record.offer(plan));
        passes.iter().for_each(|pass| self.record.raise(pass.missed, magnitude));
        let mut done = passes.iter().map(|pass| pass.work).fold(0.0, f64::max) + 1e4;
        self.width_work = (done / width as f64).max(self.width_work / 16.0);
        if width > 32 && self.rivals.len() > 1 && !self.record.is_settled() {
            let crossed = Beam { width: 2, follow: &self.rivals, ..first }.run(self.halt);
            crossed.plan.iter().for_each(|plan| _ = self.record.offer(plan));
            done += crossed.work;
        }
        self.effort.spent += done;
        let last = width as f64 * self.width_work;
        self.searching = Account { spent: self.searching.spent + done, last, reached };
    }

    fn anneal(&mut self, work: f64) {
        let (problem, halt) = (self.layout.problem, self.halt);
        let gentle = self.searched && (self.is_guided() || self.annealing.spent > 0.0);
        let mut reached = f64::INFINITY;
        let start = self.record.plan.clone();
        let keep = |plan: &[Model]| reached = reached.min(self.record.offer(plan));
        if let Some(plan) = start {
            let temperatures = temperatures(problem, &plan, self.scale, work, gentle);
            polish(problem, &plan, temperatures, work, &mut self.random, halt, keep);
        } else {
            anneal_out(problem, &self.sketch, work, &mut self.random, halt, keep);
        }
        self.searched = gentle;
        self.effort.spent += work;
        let reached = if gentle { self.annealing.reached } else { reached };
        self.annealing = Account { spent: self.annealing.spent + work, last: work, reached };
    }
}
