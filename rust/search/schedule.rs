//! Shares the effort between the bound, the layered search and annealing.

use rayon::prelude::*;

use super::beam::Beam;
use super::bound::{Excess, Lots, Pricer};
use super::construct::construct;
use super::effort::Effort;
use super::layout::Layout;
use super::outlook::least_setup_cost;
use super::polish::polish;
use super::record::Record;
use super::repair::repair;
use super::{Options, knob};
use crate::halt::Halt;
use crate::model::Model;
use crate::random::Random;

/// Each pass of a method gets this much more work than its last.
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
    /// A plan that keeps every rule, but perhaps for forbidden changes and the cap on their cost.
    sketch: Vec<Model>,
    /// The energy for each unit that a plan can influence.
    scale: f64,
    pricer: Option<Pricer<'a>>,
    /// The work that a pass takes for each unit of width.
    width_work: f64,
    /// The plans of the last passes, to be crossed with the best.
    rivals: Vec<Vec<Model>>,
    /// Whether the best plan is the search's own work, whose shape annealing should then keep.
    searched: bool,
}

impl<'a, 'r> Schedule<'a, 'r> {
    pub fn run(
        layout: &'a Layout,
        record: &'a mut Record<'r>,
        effort: Effort,
        options: &Options,
        halt: &'a Halt,
    ) {
        let problem = layout.problem;
        let Some(setup_cost) = least_setup_cost(layout) else {
            return record.raise(f64::INFINITY, 0.0);
        };
        let level = Lots::new(layout, |chain| chain.share * problem.usage_weight);
        let sketch = construct(layout, &level).expect("the outlook is exact");
        record.offer(&sketch);
        if options.any_plan && record.plan.is_some() {
            return;
        }
        let excess = Excess::new(layout);
        let fixed = layout.sunk() + excess.frozen + excess.after[layout.start - 1];
        let lots = Lots::new(layout, |chain| chain.curvature);
        record.raise(fixed + lots.cost.max(problem.setup_weight * setup_cost), 0.0);

        let free = (problem.units + 1 - layout.start) as f64;
        let worth = layout.budget.map_or(0.0, |budget| budget.left * level.budget_price);
        let mut schedule = Self {
            layout,
            record,
            effort,
            halt,
            random: Random::new(options.seed),
            any_plan: options.any_plan,
            excess,
            fixed,
            sketch,
            scale: (level.cost + worth).max(0.0) / free + 0.3 * problem.usage_weight,
            pricer: None,
            width_work: free * (400 + 60 * layout.slots.len()) as f64,
            rivals: Vec::new(),
            searched: false,
        };
        if !schedule.is_done() && schedule.has_curvature() {
            schedule.pricer = Pricer::new(layout, &lots, &schedule.sketch, schedule.scale);
        }
        schedule.work();
    }

    fn has_curvature(&self) -> bool {
        self.layout.chains[0].curvature > 0.0
    }

    fn is_done(&self) -> bool {
        self.record.is_settled()
            || self.halt.raised()
            || self.effort.is_over()
            || (self.any_plan && self.record.plan.is_some())
    }

    fn log(&self, what: &str) {
        if knob("V", 0.0) > 0.0 {
            eprintln!(
                "{what:22} {:.4} {:.4} work {:.3} at {:?}",
                self.record.energy,
                self.record.lower_bound(),
                self.effort.spent * 1e-9,
                self.effort.started.elapsed()
            );
        }
    }

    fn work(&mut self) {
        let (mut searching, mut annealing) = (Account::default(), Account::default());
        self.log("start");
        let mut pricing = 0.0;
        while !self.is_done() {
            let before = self.effort.spent;
            let hungry = pricing < knob("PS", 0.45) * self.effort.total()
                && (pricing < 3.0 * (before - pricing) + 1e7
                    || searching.spent > 0.0 && pricing < 5.0 * before);
            if hungry
                && self.pricer.as_ref().is_some_and(|pricer| {
                    pricer.can_gain(self.record.energy - self.record.lower_bound())
                })
            {
                self.price();
                let stage = self.effort.spent - before;
                pricing += stage;
                // A narrow pass keeps the plan abreast of the bound, and often proves it.
                let due = knob("QB", 0.1) * pricing - searching.spent;
                if !self.is_done() && due >= self.width_work && due >= searching.last {
                    self.search(due, &mut searching);
                }
                continue;
            }
            let share = self.annealing_share(&searching, &annealing);
            if share < 1.0 && annealing.spent * (1.0 - share) >= searching.spent * share {
                let work = self.effort.grant(
                    (knob("GR", GROWTH) * searching.last)
                        .clamp(self.width_work, self.width_work * knob("MW", 1e9)),
                );
                self.search(work, &mut searching);
            } else {
                let least = 2e4 * (self.layout.problem.units + 1 - self.layout.start) as f64;
                let work =
                    self.effort.grant((GROWTH * annealing.last).max(least * knob("AL", 0.5)));
                self.anneal(work, &mut annealing);
            }
        }
    }

    /// The share of the plan's effort that should go to annealing rather than the layered search.
    fn annealing_share(&self, searching: &Account, annealing: &Account) -> f64 {
        let layout = self.layout;
        let states: f64 = layout.slots.iter().map(|slot| f64::from(slot.left + 1).ln()).sum();
        if (self.has_curvature() && self.pricer.is_none())
            || self.width_work > self.effort.total() / 2.0
        {
            1.0
        } else if self.record.plan.is_none() {
            0.5
        } else if states < 15.0 {
            0.1
        } else if self.pricer.is_none() || layout.cells > layout.lanes.len() {
            if searching.spent + annealing.spent < 0.15 * self.effort.total() {
                0.5
            } else if searching.reached < knob("RC", 1.0) * annealing.reached {
                0.3
            } else {
                0.9
            }
        } else {
            knob("AS", 0.0)
        }
    }

    fn price(&mut self) {
        let Some(pricer) = &mut self.pricer else { return };
        let plan = self.record.plan.as_ref().unwrap_or(&self.sketch);
        self.effort.spent +=
            pricer.advance(plan, self.effort.total() * knob("SW", 0.06), self.halt);
        self.record.raise(self.fixed + pricer.table.bound(), pricer.table.magnitude());
        self.log("price");
    }

    /// Two passes side by side, of `work` each. The second is blurred, to find other plans.
    fn search(&mut self, work: f64, account: &mut Account) {
        let (layout, line) = (self.layout, &self.layout.problem.line);
        let widest = Beam::max_width(layout, &self.excess);
        let width = ((work / self.width_work) as usize).clamp(1, widest);
        let mut follow = std::mem::take(&mut self.rivals);
        follow.extend(self.record.plan.clone());
        // Read backwards a plan has the same usage, so parts of its mirror image may serve.
        if layout.start == 1 && line.previous.is_none() && line.changeovers.is_none() {
            follow.extend(self.record.plan.iter().map(|plan| plan.iter().rev().copied().collect()));
        }
        let table = self.pricer.as_ref().map(|pricer| &pricer.table);
        let magnitude = table.map_or(0.0, |table| table.magnitude());
        let beam = Beam {
            layout,
            excess: &self.excess,
            table,
            pace: self.pricer.as_ref().map_or(&[], |pricer| &pricer.pace),
            width,
            ceiling: self.record.ceiling(magnitude),
            follow: &follow,
            noise: (0.0, 0),
            foresight: knob("F1", 0.0),
        };
        let repeated = width == widest && account.last >= 0.9 * width as f64 * self.width_work;
        let blurs = [if repeated || knob("MW", 1e9) < 1e9 { 0.5 } else { 0.0 }, 1.0];
        let noises = blurs.map(|blur| (blur * knob("NZ", 0.3) * self.scale, self.random.word()));
        let mut beams = noises.map(|noise| Beam { noise, ..beam });
        let blind = table.is_none() || layout.cells > layout.lanes.len();
        if blind {
            beams[1] = Beam {
                follow: &[],
                ceiling: f64::INFINITY,
                foresight: knob("F2", 1.0),
                noise: (noises[0].0, noises[1].1),
                ..beam
            };
        }
        let passes: Vec<_> = beams.par_iter().map(|beam| beam.run(self.halt)).collect();
        let energy = |plan: &Vec<Model>| layout.problem.energy(&layout.problem.score(plan));
        let reached = passes[1].plan.as_ref().map_or(f64::INFINITY, energy);
        let before = self.record.energy;
        let mut done = passes[0].work.max(passes[1].work);
        self.width_work = (done / width as f64).max(self.width_work / 16.0);
        self.rivals = passes.iter().filter_map(|pass| pass.plan.clone()).collect();
        self.rivals.iter().for_each(|plan| self.record.offer(plan));
        passes.iter().for_each(|pass| self.record.raise(pass.missed, magnitude));
        if width > 32 && self.rivals.len() > 1 && !self.record.is_settled() {
            let crossed = Beam { width: 2, follow: &self.rivals, ..beam }.run(self.halt);
            crossed.plan.iter().for_each(|plan| self.record.offer(plan));
            done += crossed.work;
        }
        self.effort.spent += done + 1e4;
        *account = Account {
            spent: account.spent + done + 1e4,
            last: width as f64 * self.width_work,
            reached,
        };
        self.searched |= self.record.energy < before && blind && reached < before;
        self.log(&format!("search {width} {reached:.1}"));
    }

    fn anneal(&mut self, work: f64, account: &mut Account) {
        let (problem, halt) = (self.layout.problem, self.halt);
        let (mut hottest, mut reached) = (0.0, f64::INFINITY);
        if let Some(plan) = self.record.plan.clone() {
            let score = problem.score(&plan);
            let setup = problem.setup_weight * score.setup_cost / f64::from(score.setups.max(1));
            let usage = problem.usage_weight * problem.usage(&score) / problem.units as f64;
            let (hot, fine) = match problem.parts {
                _ if usage == 0.0 => (0.5 * setup, setup),
                Some(_) => ((knob("T0", 0.6) * usage).max(knob("TW", 0.4) * setup), usage),
                None => (knob("T0", 0.5) * self.scale, self.scale.min(usage)),
            };
            let gentle = self.searched && account.spent > 0.0;
            hottest = if gentle { hot * knob("TG", 0.3) } else { hot };
            self.searched &= gentle;
            polish(
                problem,
                &plan,
                (hottest, hottest.min(knob("TE", 0.06) * fine)),
                work,
                &mut self.random,
                halt,
                |plan| {
                    reached = reached.min(problem.energy(&problem.score(plan)));
                    self.record.offer(plan);
                },
            );
            if gentle {
                reached = account.reached;
            }
        } else {
            repair(problem, &self.sketch, work, &mut self.random, self.record, halt);
        }
        self.effort.spent += work;
        *account = Account { spent: account.spent + work, last: work, reached };
        self.log(&format!("anneal {hottest:.3} {reached:.1}"));
    }
}
