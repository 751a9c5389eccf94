//! Solves the [`Merged`] problem. That bounds the whole, and places its lots. The options are then
//! put in order within them.

use super::{Method, Name, annealing};
use crate::solver::parameters::merged::{FIRST_SHARE, LAST_PART, MOST_LOSS, REPAIR_PART};
use crate::solver::presolve::merge::Merged;
use crate::solver::state::State;
use crate::solver::{Options, Progress, solve_within};

/// A short turn shows whether the rules that are left out matter much. If not, a long one follows.
pub const MERGED: Method = Method {
    name: Name::Merged,
    wants: |state| {
        let (merged, plan) = state.merged.as_ref()?;
        let Some(plan) = plan else {
            return (state.ledger[Name::Merged].turns == 0)
                .then(|| FIRST_SHARE * state.effort.total());
        };
        let least = merged.problem.energy_of(plan) + state.closed_forms.least_other_penalty;
        let is_near = state.incumbent.energy <= (1.0 + MOST_LOSS) * least;
        is_near.then(|| LAST_PART * state.effort.left())
    },
    run,
};

fn run(state: &mut State, work: f64) {
    let Some((merged, earlier)) = state.merged.take() else { return };
    let (whole, is_first) = (state.presolved.problem, earlier.is_none());
    let merge = |plan: &Vec<_>| plan.iter().map(|&model| merged.into[model as usize]).collect();
    let starts = state.incumbent.plan.iter().map(merge).chain(earlier).collect();
    let options = Options { starts, ..*state.options };
    let effort = state.effort.lend(work);
    let found = solve_within(&merged.problem, &options, effort, state.halt, &Progress::default());
    state.effort.spent += found.work;
    state.moves += found.moves;
    state.incumbent.raise(found.lower_bound + state.closed_forms.least_other_penalty, 0.0);
    if let Some(plan) = &found.sequence {
        let before = state.incumbent.energy;
        repair(state, &merged, merged.expanded(whole, plan), REPAIR_PART * work);
        if state.incumbent.energy < before {
            state.ledger[Name::Merged].reached = state.incumbent.energy;
        }
    }
    state.suit_effort_to_gap();
    // After a proof, another turn would find the same plan.
    let goes_on = is_first && found.stop_reason != "optimal";
    state.merged = Some((merged, found.sequence.filter(|_| goes_on)));
}

/// First swaps only units that were merged, which costs nothing, and then makes any move.
fn repair(state: &mut State, merged: &Merged, plan: Vec<crate::model::Model>, work: f64) {
    let whole = state.presolved.problem;
    state.incumbent.offer(&plan);
    let (plan, done) = state.anneal(work, |priorities, _, resources| {
        priorities.rearrange(whole, &plan, &merged.into, resources)
    });
    state.effort.spent += done;
    state.incumbent.offer(&plan);
    state.current = plan;
    if state.incumbent.plan.is_none() {
        annealing::anneal(state, work, true);
    }
}
