//! The turns of the routing, on lines with a changeover matrix.

use super::{Method, Name};
use crate::solver::parameters::routing::{
    BOUND_PART, CIRCULATION_SHARE, FIRST_WORK_PER_GROUP, GROWTH, HELD_KARP_SHARE, MAX_TURN_PART,
    PROOF_PART, TOUR_SHARE, WALK_PART,
};
use crate::solver::parameters::turns::SHORT_TRIAL_SHARE;
use crate::solver::state::State;

pub const CIRCULATION: Method = Method {
    name: Name::Circulation,
    wants: |state| {
        let applies = state.routing.is_some() && state.ledger[Name::Circulation].turns == 0;
        applies.then(|| CIRCULATION_SHARE * state.effort.total())
    },
    run: |state, work| {
        let Some(routing) = &mut state.routing else { return };
        let least_penalty = state.closed_forms.least_penalty;
        state.effort.spent += routing.circulate(work, state.incumbent, least_penalty);
    },
};

/// Finds a walk through the groups. Where usage has no weight, it goes on to the cheapest.
pub const TOUR: Method = Method {
    name: Name::Tour,
    wants: |state| {
        let (routing, tours) = (state.routing.as_ref()?, state.ledger[Name::Tour]);
        let is_on_its_way = routing.seeks_walk() || routing.plan.is_some();
        (is_tour(state) || (is_on_its_way && state.lacks_runs())).then_some(())?;
        // The beam search can prove what the routing cannot, and the rules may spoil a tour.
        let problem = state.presolved.problem;
        let is_spoilt = |plan: &Vec<_>| {
            let keeps_runs = problem.line.violations(plan).is_empty();
            let costs_more = problem.penalty(plan) > state.closed_forms.least_penalty;
            keeps_runs && (costs_more || !problem.violations(plan).is_empty())
        };
        let is_short =
            state.presolved.has_few_states() || routing.plan.as_ref().is_some_and(is_spoilt);
        let share = if is_short { SHORT_TRIAL_SHARE } else { TOUR_SHARE };
        let first = FIRST_WORK_PER_GROUP * state.presolved.groups.len() as f64;
        let work = (GROWTH * tours.last).max(first).min(MAX_TURN_PART * state.effort.left());
        (tours.spent < share * state.effort.total()).then_some(work)
    },
    run: route,
};

pub const HELD_KARP: Method = Method {
    name: Name::HeldKarp,
    wants: |state| {
        let is_new = state.ledger[Name::HeldKarp].turns == 0;
        let applies = is_new && state.routing.as_ref()?.can_raise_bound();
        (applies && !(is_tour(state) && state.presolved.problem.rules.is_empty()))
            .then(|| HELD_KARP_SHARE * state.effort.total())
    },
    run: |state, work| {
        let Some(routing) = &mut state.routing else { return };
        if routing.seeks_walk() {
            state.effort.spent +=
                routing.find_walk(WALK_PART * work, &mut state.random, state.incumbent);
        }
        state.effort.spent +=
            routing.raise_bound(work, state.incumbent, state.closed_forms.least_penalty);
        share_findings(state);
    },
};

/// Patches a circulation into a walk, with next to no work.
pub fn find_any_walk(state: &mut State) {
    if (CIRCULATION.wants)(state).is_some() {
        (CIRCULATION.run)(state, 0.0);
    }
    if state.lacks_runs() && state.routing.as_ref().is_some_and(|routing| routing.seeks_walk()) {
        route(state, 0.0);
    }
}

/// Whether the order of the runs is all that setups and usage depend on.
fn is_tour(state: &State) -> bool {
    let problem = state.presolved.problem;
    problem.usage_weight == 0.0 && (problem.setup_weight > 0.0 || problem.rules.is_empty())
}

fn route(state: &mut State, work: f64) {
    let (least_penalty, workers) = (state.closed_forms.least_penalty, state.options.workers());
    let solves = is_tour(state) && !state.options.any_plan;
    let is_too_dear = state.lacks_runs() && state.presolved.problem.line.max_setup_cost.is_finite();
    let State { routing: Some(routing), incumbent, random, .. } = state else { return };
    let mut done = 1e3;
    if routing.seeks_walk() {
        done += routing.find_walk(work, random, incumbent);
    }
    if (solves || is_too_dear) && !incumbent.is_settled() {
        done += routing.search(work, workers, random, incumbent);
    }
    if solves && routing.can_raise_bound() && !incumbent.is_settled() {
        done += routing.raise_bound(BOUND_PART * work, incumbent, least_penalty);
    }
    if solves && !incumbent.is_settled() {
        done += routing.prove(PROOF_PART * work, incumbent, least_penalty);
    }
    state.effort.spent += state.ledger[Name::Tour].add(work, done);
    share_findings(state);
}

fn share_findings(state: &mut State) {
    let Some(routing) = &state.routing else { return };
    state.priorities.least_base = state.priorities.least_base.max(routing.bound);
    let keeps_runs = |plan: &&Vec<_>| state.presolved.problem.line.violations(plan).is_empty();
    if let Some(plan) = routing.plan.as_ref().filter(keeps_runs).filter(|_| state.lacks_runs()) {
        state.current = plan.clone();
    }
}
