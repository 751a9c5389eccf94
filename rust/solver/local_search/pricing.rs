//! Makes a plan keep its heavy rules, and spares its lots.
//!
//! Annealing such a rule at a temperature that suits its weight would scramble the plan, and moves
//! of single units cannot rebuild good lots. So the plan stays cool, and the rule's price rises
//! in steps. Each fault is then mended at about the least price that pays for it.

use super::priorities::temperatures;
use super::{Cooling, Focus, Resources, anneal};
use crate::model::{Model, Problem};
use crate::solver::parameters::local_search::LOW_HEAT;
use crate::solver::parameters::pricing::{
    FIRST_PRICE, HEAT_GROWTH, PRICE_GROWTH, STEPS, WORK_GROWTH,
};

/// `problem` with each term's weight for a usual step mapped to another.
fn reweighted(problem: &Problem, step_weight: impl Fn(f64) -> f64) -> Problem {
    let rules = problem.rules.iter();
    let rules =
        rules.map(|rule| rule.reweighted(&|w| step_weight(w * rule.grain()) / rule.grain()));
    Problem { rules: rules.collect(), ..problem.clone() }
}

/// Ends as soon as the heavy rules are at their bounds. The first step does the work `per_fault`
/// for each fault and later steps more, if the allowance has that much. The result may still break
/// rules.
pub fn raise_prices(
    problem: &Problem,
    plan: &[Model],
    scale: f64,
    per_fault: f64,
    resources: &mut Resources,
) -> Vec<Model> {
    let (usual, coldest) = temperatures(problem, plan, scale, resources.allowance.work);
    let mut plan = plan.to_vec();
    for step in (0..STEPS).filter(|_| usual > 0.0) {
        let price = FIRST_PRICE * usual * PRICE_GROWTH.powi(step);
        let heavy = reweighted(problem, |weight| if weight > price { 1.0 } else { 0.0 });
        let least = heavy.least_penalty();
        let faults = |plan: &[Model]| heavy.penalty(plan) - least;
        if faults(&plan) <= 0.0 {
            break;
        }
        let hottest = LOW_HEAT * usual * HEAT_GROWTH.powi(step);
        let work = per_fault * WORK_GROWTH.powi(step) * faults(&plan);
        let part = (work / resources.allowance.part(1.0).work).min(1.0 / f64::from(STEPS - step));
        let cooling = Cooling { hottest, coldest: coldest.min(hottest), part, floor: 0.0 };
        let focus = Focus { heaviest: price, ..Focus::SETUPS_AND_USAGE };
        let priced = reweighted(problem, |weight| weight.min(price));
        plan = anneal(&priced, &plan, &focus, cooling, &|plan| faults(plan) <= 0.0, resources);
    }
    plan
}
