//! One turn of simulated annealing, on lots, on units, or on both.

use super::Methods;
use crate::solver::first_plan::repair::anneal_out;
use crate::solver::local_search::Resources;
use crate::solver::lot_search;
use crate::solver::parameters::lot_search::PART_BEFORE_UNITS;

impl Methods<'_, '_> {
    pub fn search_locally(&mut self, work: f64, is_gentle: bool) {
        let (presolved, problem) = (self.presolved, self.presolved.problem);
        let (before, any_plan) = (self.incumbent.energy, self.options.any_plan);
        let mut plan = self.incumbent.plan.clone().unwrap_or_else(|| self.start.sketch.clone());
        let lacks_start = self.lacks_sketch && self.incumbent.plan.is_none();
        let mut resources = Resources {
            random: &mut self.random,
            halt: self.halt,
            workers: self.options.workers(),
            keep: &mut |plan| {
                self.incumbent.offer(plan);
                self.incumbent.is_settled() || (any_plan && self.incumbent.plan.is_some())
            },
            allowance: self.effort.allowance(work),
            moves: 0,
        };
        let routing = self.routing.as_ref().filter(|_| problem.rules.is_empty());
        if lacks_start {
            plan = anneal_out(problem, &plan, &mut resources);
        } else if let Some(routing) = routing {
            let is_exact = problem.usage_weight == 0.0
                || (presolved.levels_models() && !presolved.has_mixed_groups());
            let part = if is_exact { 1.0 } else { PART_BEFORE_UNITS };
            plan = lot_search::anneal(presolved, &routing.graph, &plan, part, &mut resources);
            if !is_exact {
                plan = self.priorities.improve(problem, &plan, is_gentle, &mut resources);
            }
        } else {
            plan = self.priorities.improve(problem, &plan, is_gentle, &mut resources);
        }
        let done = resources.allowance.spent;
        self.moves += resources.moves;
        self.incumbent.offer(&plan);
        self.lacks_sketch = !problem.line.violations(&plan).is_empty();
        self.start.sketch = plan;
        self.effort.spent += self.local_search.add(work, done);
        if !is_gentle && self.incumbent.energy < before {
            self.local_search.reached = self.incumbent.energy;
        }
    }
}
