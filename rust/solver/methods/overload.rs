//! Proves the least overload of a short plan, where that is most of what is unproven.

use super::{Method, Name, annealing};
use crate::model::rules::priced;
use crate::model::rules::stations::Stations;
use crate::model::{HARD, Rule};
use crate::solver::bounds::overload::least_overload;
use crate::solver::parameters::overload::{ANNEALING_PART, LEAST_PART_OF_GAP, MOST_STATES, PART};
use crate::solver::state::State;

pub const EXACT: Method = Method {
    name: Name::Overload,
    wants: |state| {
        let problem = state.presolved.problem;
        problem.rule::<Stations>().filter(|_| state.ledger[Name::Overload].turns == 0)?;
        let states: f64 = problem.unfrozen().iter().map(|&left| f64::from(left + 1).ln()).sum();
        (states < MOST_STATES).then(|| PART * state.effort.left())
    },
    run,
};

fn run(state: &mut State, work: f64) {
    let problem = state.presolved.problem;
    let Some(rule) = problem.rule::<Stations>() else { return };
    // The better the plan, the fewer states are left.
    annealing::anneal(state, ANNEALING_PART * work, false);
    let least = priced(&rule.weights, &rule.least_amounts(problem));
    let rest = state.closed_forms.least_base + (state.closed_forms.least_penalty - least).max(0.0);
    let reached =
        state.incumbent.plan.as_ref().map(|plan| priced(&rule.weights, &rule.amounts(plan)));
    let gap = state.incumbent.energy - state.incumbent.lower_bound();
    if state.is_done() || reached.is_some_and(|reached| reached - least < LEAST_PART_OF_GAP * gap) {
        return;
    }
    let cutoff = (state.incumbent.cutoff(0.0) - rest).min(0.5 * HARD);
    let found = least_overload(problem, rule, cutoff, work, state.halt);
    state.effort.spent += found.work;
    found.plan.inspect(|plan| _ = state.incumbent.offer(plan));
    state.incumbent.raise(rest + found.least, 0.0);
}
