//! The bound with all multipliers at zero, in closed form: each group picks its number of runs as
//! if it had the line to itself.

use crate::solver::presolve::Presolved;
use crate::solver::presolve::lookahead::RunRange;
use crate::solver::presolve::subproblem::Subproblem;

pub struct LotSizing {
    /// The best number of runs for each subproblem.
    pub runs: Vec<u32>,
    /// The multiplier on the setup budget that makes those runs fit it.
    pub budget_multiplier: f64,
    /// Their setups and bunching, less what the budget is worth.
    pub cost: f64,
}

impl LotSizing {
    /// `curvature` gives the weight of a subproblem's squared deviation. With the subproblems' own,
    /// `cost` bounds the energy that [`Presolved::fixed_cost`] leaves out.
    pub fn new(presolved: &Presolved, curvature: impl Fn(&Subproblem) -> f64) -> Self {
        let (free, used) = Self::at_multiplier(presolved, &curvature, 0.0);
        let Some(budget) = presolved.budget.filter(|budget| used > budget.left) else {
            return free;
        };
        let weight = presolved.problem.usage_weight.max(presolved.problem.setup_weight);
        let unit = weight / presolved.dearest_budget_use().max(1e-30);
        // One run of 100,000 units bunches by less than 10^15.
        let (mut low, mut high) = (1e-9 * unit, 1e15 * unit);
        for _ in 0..24 {
            let middle = low.sqrt() * high.sqrt();
            let fits = Self::at_multiplier(presolved, &curvature, middle).1 <= budget.left;
            *if fits { &mut high } else { &mut low } = middle;
        }
        let (priced, used) = Self::at_multiplier(presolved, &curvature, high);
        if used <= budget.left { priced } else { Self { runs: priced.runs, ..free } }
    }

    /// Also returns how much of the budget the lots use.
    fn at_multiplier(
        presolved: &Presolved,
        curvature: &impl Fn(&Subproblem) -> f64,
        multiplier: f64,
    ) -> (Self, f64) {
        let mut lots = Self { runs: Vec::new(), budget_multiplier: multiplier, cost: 0.0 };
        let (mut used, mut saved, mut budget_use_saved) = (0.0, 0.0f64, 0.0f64);
        for subproblem in &presolved.subproblems {
            let group = presolved.representative(subproblem);
            // A group with no way in can only open the plan.
            let entry = if group.entry.is_finite() { group.entry } else { 0.0 };
            let (charge, weight) = (presolved.charge(1, entry, multiplier), curvature(subproblem));
            let cost = |runs: u32| {
                let (short, long) = (group.left / runs.max(1), group.left % runs.max(1));
                let bunching = f64::from(runs - long) * subproblem.bunching(short)
                    + f64::from(long) * subproblem.bunching(short + 1);
                charge * f64::from(runs) + weight * bunching
            };
            let fewest =
                RunRange::of(group, group.left).cheapest(group.left, subproblem.opening, cost);
            lots.runs.push(fewest);
            lots.cost += subproblem.groups.len() as f64 * cost(fewest);
            used +=
                subproblem.groups.len() as f64 * f64::from(fewest) * presolved.budget_use(1, entry);
            // One run of the plan pays its opening instead of an entry.
            if let Some(opening) = subproblem.opening {
                saved =
                    saved.max(charge - presolved.charge(opening.setups, opening.cost, multiplier));
                let budget_use = presolved.budget_use(1, entry)
                    - presolved.budget_use(opening.setups, opening.cost);
                budget_use_saved = budget_use_saved.max(budget_use);
            }
        }
        let worth = presolved.budget.map_or(0.0, |budget| multiplier * budget.left);
        // The margin is for rounding, which the subtraction magnifies.
        lots.cost = lots.cost * (1.0 - 1e-12) - saved - worth;
        (lots, used - budget_use_saved)
    }
}
