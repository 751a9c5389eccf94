//! The bounds on usage that take a search.

use super::{Method, Name};
use crate::model::rules::priced;
use crate::model::{Problem, Rule};
use crate::solver::bounds::assignment::most_level;
use crate::solver::parameters::{assignment, lagrangian};
use crate::solver::presolve::apportionment::Apportionment;
use crate::solver::state::State;

pub const LAGRANGIAN: Method = Method {
    name: Name::Lagrangian,
    wants: |state| {
        let State { dual, incumbent, effort, .. } = state;
        dual.as_ref()?.can_gain(incumbent.energy - incumbent.lower_bound()).then_some(())?;
        let share = match (ASSIGNMENT.wants)(state) {
            _ if state.table_misses_much() => lagrangian::SHORT_SHARE,
            Some(_) => lagrangian::SHARE_BEFORE_ASSIGNMENT,
            None => lagrangian::SHARE,
        };
        let has_share = state.ledger[Name::Lagrangian].spent < share * effort.total();
        has_share.then(|| lagrangian::STAGE_SHARE * effort.total())
    },
    run: |state, work| {
        let (presolved, problem) = (state.presolved, state.presolved.problem);
        let Some(dual) = &mut state.dual else { return };
        let done = dual.advance(state.incumbent.plan.as_ref().unwrap_or(&state.current), work);
        state.effort.spent += done;
        state.ledger[Name::Lagrangian].spent += done;
        let frozen =
            problem.timing().map(|rule| priced(&rule.weights, &rule.amounts(&problem.frozen)));
        let penalty = frozen.unwrap_or(0.0) + state.closed_forms.least_other_penalty;
        let fixed = state.residual.fixed(presolved) + penalty;
        state.incumbent.raise(fixed + dual.table.bound(), dual.table.magnitude());
    },
};

/// No plan is more level than the best assignment of units to positions, or has fewer than the
/// fewest setups.
pub const ASSIGNMENT: Method = Method {
    name: Name::Assignment,
    wants: |state| {
        let (presolved, problem) = (state.presolved, state.presolved.problem);
        let has_weak_table = presolved.has_mixed_groups() && !Apportionment::fits(presolved);
        let has_families = problem.parts.as_ref().is_some_and(|parts| parts.families.is_some());
        let part = match presolved.levels_models() {
            _ if state.ledger[Name::Assignment].turns > 0 || state.merged.is_some() => None,
            true if presolved.is_assignment() => Some(assignment::SOLVING_PART),
            true if has_weak_table && !presolved.has_unseen_rules() => {
                Some(assignment::BOUNDING_PART)
            }
            _ => (has_families && problem.usage_weight > 0.0).then_some(assignment::BOUNDING_PART),
        };
        Some(part? * state.effort.left())
    },
    run: assign,
};

fn assign(state: &mut State, work: f64) {
    let problem = state.presolved.problem;
    let families = problem.parts.as_ref().and_then(|parts| parts.families.as_ref());
    let whole =
        families.map(|all| Problem { frozen: all.sequence(&problem.frozen), ..all.problem() });
    let levelled = whole.as_ref().unwrap_or(problem);
    let table = state.dual.as_ref().filter(|_| state.table_holds_all()).map(|dual| &dual.table);
    let guess = |at| table.map_or(0.0, |table| table.multipliers()[at] / problem.usage_weight);
    let (plan, done) = most_level(levelled, guess, work, state.halt);
    state.effort.spent += done;
    let Some(plan) = plan else { return };
    if families.is_none() {
        state.incumbent.offer(&plan);
    }
    let usage = problem.usage_weight * levelled.usage(&levelled.score(&plan));
    let is_solved = problem.setup_weight == 0.0 && state.incumbent.energy <= usage;
    let rest = state.closed_forms.least_setups + state.closed_forms.least_penalty;
    state.incumbent.raise(if is_solved { f64::INFINITY } else { usage + rest }, 0.0);
}
