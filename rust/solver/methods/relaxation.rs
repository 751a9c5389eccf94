//! Solves the [`Merged`] problem. That bounds the whole, and places its lots. The options are then
//! put in order within them.

use super::{Method, Name};
use crate::model::Model;
use crate::solver::parameters::merged::{
    FIRST_SHARE, LAST_PART, MOST_LOSS, MOST_LOSS_OF_LOTS, REPAIR_SHARE,
};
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
        let loss =
            if merged.problem.line.changeovers.is_some() { MOST_LOSS_OF_LOTS } else { MOST_LOSS };
        let is_near = state.incumbent.energy <= (1.0 + loss) * least;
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
        repair(state, &merged, merged.expanded(whole, plan));
        if state.incumbent.energy < before {
            state.ledger[Name::Merged].reached = state.incumbent.energy;
        }
    }
    state.suit_effort_to_gap();
    // After a proof, another turn would find the same plan.
    let goes_on = is_first && found.stop_reason != "optimal";
    state.merged = Some((merged, found.sequence.filter(|_| goes_on)));
}

/// First swaps only units that were merged, which costs nothing. If that is not enough, any move
/// may be made.
fn repair(state: &mut State, merged: &Merged, plan: Vec<Model>) {
    let (whole, work) = (state.presolved.problem, REPAIR_SHARE * state.effort.total());
    state.incumbent.offer(&plan);
    let (mut plan, mut done) = state.anneal(work, |priorities, _, resources| {
        priorities.rearrange(whole, &plan, &merged.into, resources)
    });
    state.incumbent.offer(&plan);
    let costs_more = whole.penalty(&plan) > state.closed_forms.least_penalty;
    if costs_more || !whole.violations(&plan).is_empty() {
        state.effort.spent += done;
        (plan, done) = state.anneal(work, |priorities, _, resources| {
            priorities.improve(whole, &plan, true, resources)
        });
        state.incumbent.offer(&plan);
    }
    state.effort.spent += done;
    state.current = plan;
}
