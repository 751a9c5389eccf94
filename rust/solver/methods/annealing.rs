//! Simulated annealing, on lots, on units, or on both.

use super::{Method, Name, beam, routing};
use crate::solver::first_plan::repair::anneal_out;
use crate::solver::lot_search;
use crate::solver::parameters::local_search::{FIRST_WORK_PER_UNIT, GROWTH};
use crate::solver::parameters::lot_search::PART_BEFORE_UNITS;
use crate::solver::parameters::turns::SHORT_TRIAL_SHARE;
use crate::solver::state::State;

/// A short turn, so that the Held–Karp ascent has a good plan's energy to aim at.
pub const WARM_UP: Method = Method {
    name: Name::WarmUp,
    wants: |state| {
        (routing::HELD_KARP.wants)(state).filter(|_| state.ledger[Name::WarmUp].turns == 0)?;
        Some(first_work(state).min(SHORT_TRIAL_SHARE * state.effort.left()))
    },
    run: |state, work| anneal(state, work, false),
};

/// Each turn heats the plan again, so the turns grow fast, and the last takes all that is left.
pub const COOLING: Method = Method {
    name: Name::Annealing,
    wants: |state| {
        let (part, left) = (beam::part_of_work(state), state.effort.left());
        let last = if part > 0.5 { (1.0 - part) * left } else { left };
        let least = first_work(state).max(2.0 * state.ledger[Name::Annealing].last);
        let turns_before_last = (last / least).log(GROWTH).floor().max(0.0);
        Some(last / GROWTH.powf(turns_before_last))
    },
    run: |state, work| {
        let best = state.ledger[Name::Annealing].reached;
        let keeps_runs = beam::has_won(state) || state.ledger[Name::Merged].reached < best;
        anneal(state, work, keeps_runs);
    },
};

fn first_work(state: &State) -> f64 {
    FIRST_WORK_PER_UNIT * state.presolved.free() as f64
}

/// If it `keeps_runs`, it begins so cool that the plan's runs stay much as they are.
pub fn anneal(state: &mut State, work: f64, keeps_runs: bool) {
    let (presolved, problem) = (state.presolved, state.presolved.problem);
    let (before, lacks_runs, start) =
        (state.incumbent.energy, state.lacks_runs(), state.plan().to_vec());
    let (plan, done) = state.anneal(work, |priorities, routing, resources| {
        if lacks_runs {
            return anneal_out(problem, &start, resources);
        }
        let Some(routing) = routing.filter(|_| !problem.has_other_rules()) else {
            return priorities.improve(problem, &start, keeps_runs, resources);
        };
        let levels_groups = presolved.levels_models() && !presolved.has_mixed_groups();
        let is_alike = problem.timing().is_none() || !presolved.has_mixed_groups();
        let lots_say_all = levels_groups || (problem.usage_weight == 0.0 && is_alike);
        let part = if lots_say_all { 1.0 } else { PART_BEFORE_UNITS };
        let plan = lot_search::anneal(presolved, &routing.graph, &start, part, resources);
        if lots_say_all { plan } else { priorities.improve(problem, &plan, keeps_runs, resources) }
    });
    state.incumbent.offer(&plan);
    state.current = plan;
    state.effort.spent += state.ledger[Name::Annealing].add(work, done);
    if !keeps_runs && state.incumbent.energy < before {
        state.ledger[Name::Annealing].reached = state.incumbent.energy;
    }
}
