//! The policy: the first method in the portfolio that wants a turn gets it.
//!
//! A simpler version of the problem goes first, if there is one, and the routing on a line with a
//! changeover matrix. Next comes the Lagrangian relaxation, since its table guides the beam search.
//! Then beam search and annealing take ever longer turns.

use super::methods::{Method, Name, annealing, beam, bounding, overload, relaxation, routing};
use super::state::State;

const PORTFOLIO: [Method; 11] = [
    relaxation::MERGED,
    routing::CIRCULATION,
    routing::TOUR,
    annealing::WARM_UP,
    routing::HELD_KARP,
    beam::NARROW,
    bounding::LAGRANGIAN,
    bounding::ASSIGNMENT,
    overload::EXACT,
    beam::WIDE,
    annealing::COOLING,
];

/// Gives out turns until the plan is proven, the effort is spent, or the solve is halted.
pub fn run(state: &mut State) {
    while !state.is_done() {
        let wanting = |method: &'static Method| Some((method, (method.wants)(state)?));
        let Some((method, work)) = PORTFOLIO.iter().find_map(wanting) else { break };
        // Once the bounds have done what they can, the gap says how much work is due.
        let is_improving = matches!(method.name, Name::Beam | Name::Annealing);
        if is_improving && state.suit_effort_to_gap() {
            continue;
        }
        (method.run)(state, work);
        state.ledger[method.name].turns += 1;
        state.last = Some(method.name);
    }
    // There is a plan after even the shortest time limit, if one is easy to find.
    if state.incumbent.plan.is_none() && !state.incumbent.is_settled() {
        routing::find_any_walk(state);
    }
}
