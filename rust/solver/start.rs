//! What takes no search: a first plan, and the bounds that have a closed form.

use super::bounds::lagrangian::{LotSizing, Residual};
use super::bounds::{drift, rounding};
use super::first_plan::construct;
use super::incumbent::Incumbent;
use super::parameters::{closed_forms, turns};
use super::presolve::Presolved;
use super::presolve::lookahead::least_setup_cost;
use super::presolve::subproblem::least_usage;
use super::presolve::time_windows::within_windows;
use crate::halt::Halt;
use crate::model::Model;

pub struct Start {
    /// A plan that keeps the limits on runs and setups, but may break other rules.
    pub sketch: Vec<Model>,
    pub lots: LotSizing,
    /// The energy of the fewest setups that a plan can make.
    pub least_setups: f64,
    /// Lower bounds on the energy of setups and usage, and on the penalty of the rules.
    pub least_base: f64,
    pub least_penalty: f64,
    /// The energy that a plan can influence, for each free unit.
    pub scale: f64,
    /// The energy that the lots leave out.
    fixed: f64,
}

impl Start {
    /// `None` if counting shows that there is no plan.
    pub fn new(presolved: &Presolved, incumbent: &mut Incumbent, halt: &Halt) -> Option<Self> {
        let problem = presolved.problem;
        let setup_cost = least_setup_cost(presolved)?;
        let level = LotSizing::new(presolved, |group| group.share * problem.usage_weight);
        let least_penalty = Some(problem.least_penalty()).filter(|least| least.is_finite())?;
        let mut sketch = construct(presolved, &level, halt).unwrap_or_else(|| problem.batched());
        incumbent.offer(&sketch);
        if problem.has_time_windows() {
            let plans = within_windows(problem, &sketch);
            plans.iter().for_each(|plan| _ = incumbent.offer(plan));
            sketch = plans
                .into_iter()
                .find(|plan| problem.line.violations(plan).is_empty())
                .unwrap_or(sketch);
        }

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
        Some(Self { sketch, lots, least_setups, least_base, least_penalty, scale, fixed })
    }

    /// Raises the bound where the Lagrangian relaxation is slow or weak. A
    /// share of the usage is bounded by rounding, and the rest with the setups by lot sizing.
    pub fn bound_by_rounding(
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
