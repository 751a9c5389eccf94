//! The bounds that take no search, and the first plan that comes with them.

use super::lagrangian::{LotSizing, Residual};
use super::{drift, rounding};
use crate::halt::Halt;
use crate::model::Model;
use crate::model::rules::priced;
use crate::solver::first_plan::first_plan;
use crate::solver::incumbent::Incumbent;
use crate::solver::parameters::{closed_forms, turns};
use crate::solver::presolve::Presolved;
use crate::solver::presolve::lookahead::least_setup_cost;
use crate::solver::presolve::subproblem::least_usage;

pub struct ClosedForms {
    pub lots: LotSizing,
    /// The energy of the fewest setups that a plan can make.
    pub least_setups: f64,
    /// Lower bounds on the energy of setups and usage, and on the penalty of the rules.
    pub least_base: f64,
    pub least_penalty: f64,
    /// The same without the time rule.
    pub least_other_penalty: f64,
    /// The energy that a plan can influence, for each free unit.
    pub scale: f64,
    /// The energy that the lots leave out.
    fixed: f64,
}

impl ClosedForms {
    /// `None` if counting shows that there is no plan.
    pub fn new(
        presolved: &Presolved,
        incumbent: &mut Incumbent,
        halt: &Halt,
    ) -> Option<(Self, Vec<Model>)> {
        let problem = presolved.problem;
        let setup_cost = least_setup_cost(presolved)?;
        let level = LotSizing::new(presolved, |group| group.share * problem.usage_weight);
        let least_penalty = Some(problem.least_penalty()).filter(|least| least.is_finite())?;
        let others = problem.rules.iter().filter(|rule| rule.key() != "timing");
        let least_other_penalty =
            others.map(|rule| priced(&rule.weights(), &rule.least_amounts(problem))).sum();
        let plan = first_plan(presolved, &level, incumbent, halt);

        let lots = LotSizing::new(presolved, |subproblem| subproblem.curvature);
        let residual = Residual::new(presolved);
        let fixed = residual.fixed(presolved);
        let mut least_base = fixed + lots.cost.max(problem.setup_weight * setup_cost);
        let least_setups = problem.setup_weight * (presolved.spent.1 + setup_cost);
        if presolved.levels_models() {
            let usage: f64 = problem.demand.iter().map(|&d| least_usage(d, problem.units)).sum();
            least_base = least_base.max(problem.usage_weight * usage + least_setups);
        }
        if let Some(parts) =
            problem.parts.as_ref().filter(|_| problem.usage_weight > 0.0 && !halt.raised())
        {
            let rest = drift::least_energy(presolved, parts, &residual.part_floors);
            least_base = least_base.max(problem.setup_weight * presolved.spent.1 + rest);
        }
        incumbent.raise(least_base + least_penalty, 0.0);

        let worth = presolved.budget.map_or(0.0, |budget| budget.left * level.budget_multiplier);
        let scale = (level.cost + worth).max(0.0) / presolved.free() as f64
            + turns::LEAST_SCALE * problem.usage_weight;

        Some((
            Self {
                lots,
                least_setups,
                least_base,
                least_penalty,
                least_other_penalty,
                scale,
                fixed,
            },
            plan,
        ))
    }

    /// Raises the bound where the Lagrangian relaxation is slow or weak. A
    /// share of the usage is bounded by rounding, and the rest with the setups by lot sizing.
    pub fn raise_by_rounding(
        &mut self,
        presolved: &Presolved,
        incumbent: &mut Incumbent,
        halt: &Halt,
    ) {
        let problem = presolved.problem;
        let Some(usage) = rounding::least_usage(problem, halt) else { return };
        let (fixed, spent) = (self.fixed, problem.setup_weight * presolved.spent.1);
        for rest in closed_forms::LOT_SIZING_SHARES {
            let lots = LotSizing::new(presolved, |subproblem| rest * subproblem.curvature);
            let rounded = (1.0 - rest) * problem.usage_weight * usage;
            self.least_base =
                self.least_base.max(rounded + rest * (fixed - spent) + spent + lots.cost);
        }
        incumbent.raise(self.least_base + self.least_penalty, 0.0);
    }
}
