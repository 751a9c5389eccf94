//! Solves the [`Merged`] problem. That bounds the whole, and places its lots. The options are then
//! put in order within them.

use super::{Method, Name};
use crate::model::Model;
use crate::solver::local_search::{Priorities, Resources, raise_prices};
use crate::solver::parameters::merged::{
    FIRST_SHARE, LAST_PART, MOST_LOSS, MOST_LOSS_OF_LOTS, PRICING_SHARE, REPAIR_SHARE,
    SHARE_PER_FAULT, SMALLER_PART,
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
        let has_matrix = merged.problem.line.changeovers.is_some();
        let loss = if has_matrix { MOST_LOSS_OF_LOTS } else { MOST_LOSS };
        if state.incumbent.energy <= (1.0 + loss) * least {
            return Some(LAST_PART * state.effort.left());
        }
        (has_matrix && state.incumbent.plan.is_some()).then(|| SMALLER_PART * state.effort.left())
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
        repair(state, &merged, merged.expanded(whole, plan), is_first);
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
/// may be made: where there are lots to spare, first at rising prices.
fn repair(state: &mut State, merged: &Merged, mut plan: Vec<Model>, is_first: bool) {
    let (whole, total) = (state.presolved.problem, state.effort.total());
    let (least_penalty, scale) = (state.closed_forms.least_penalty, state.closed_forms.scale);
    state.incumbent.offer(&plan);
    plan = step(state, REPAIR_SHARE * total, |priorities, resources| {
        priorities.rearrange(whole, &plan, &merged.into, resources)
    });
    if whole.penalty(&plan) > least_penalty || !whole.violations(&plan).is_empty() {
        if whole.line.changeovers.is_some() {
            let spare = if is_first { 0.0 } else { state.effort.left() - REPAIR_SHARE * total };
            plan = step(state, spare.max(PRICING_SHARE * total), |_, resources| {
                raise_prices(whole, &plan, scale, SHARE_PER_FAULT * total, resources)
            });
        }
        plan = step(state, REPAIR_SHARE * total, |priorities, resources| {
            priorities.improve(whole, &plan, true, resources)
        });
    }
    state.current = plan;
}

/// Lets `search` anneal for this much `work`, and offers its plan.
fn step(
    state: &mut State,
    work: f64,
    search: impl FnOnce(&mut Priorities, &mut Resources) -> Vec<Model>,
) -> Vec<Model> {
    let (plan, done) = state.anneal(work, |priorities, _, resources| search(priorities, resources));
    state.incumbent.offer(&plan);
    state.effort.spent += done;
    plan
}
