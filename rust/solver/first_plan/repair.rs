//! Finds a way round forbidden changes where the routing cannot: on a very large matrix, or under a
//! limit on setups.

use crate::model::{Model, Problem};
use crate::solver::local_search::{Cooling, Focus, Resources, anneal};

/// Anneals `sketch`, which keeps the limits on runs, with a high cost on forbidden changes. Usage
/// is ignored and other setups cost a little, as long runs need few changes.
pub fn anneal_out(problem: &Problem, sketch: &[Model], resources: &mut Resources) -> Vec<Model> {
    let mut eased = Problem {
        setup_weight: 1.0,
        usage_weight: 0.0,
        parts: None,
        rules: Vec::new(),
        ..problem.clone()
    };
    let line = &mut eased.line;
    line.max_setup_cost = f64::INFINITY;
    for cost in line.changeovers.iter_mut().flatten().chain(&mut line.first_cost) {
        *cost = if cost.is_finite() { 0.05 } else { 1.0 };
    }
    let cooling = Cooling { hottest: 0.25, coldest: 0.02, part: 1.0, floor: 0.0 };
    anneal(
        &eased,
        sketch,
        &Focus::SETUPS_AND_USAGE,
        cooling,
        &|plan| problem.line.violations(plan).is_empty(),
        resources,
    )
}
