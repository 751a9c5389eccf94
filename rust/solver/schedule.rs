//! The policy: which method gets the next turn, and how much work.
//!
//! On a line with a changeover matrix the routing goes first. Next comes the Lagrangian relaxation,
//! since its table guides the beam search. Then beam search and local search take ever longer
//! turns, and the one that does better gets more of them.

use super::methods::Methods;
use super::parameters::{assignment, beam, effort, lagrangian, local_search, routing, turns};

/// A method, and the work that it may do.
#[derive(Clone, Copy)]
enum Turn {
    Circulation(f64),
    Routing(f64),
    HeldKarp(f64),
    Lagrangian(f64),
    Assignment(f64),
    BeamSearch(f64),
    /// A gentle turn keeps the shape of the plan, which is then the beam search's.
    LocalSearch {
        work: f64,
        is_gentle: bool,
    },
}

/// Gives out turns until the plan is proven, the effort is spent, or the solve is halted.
pub fn run(methods: &mut Methods) {
    let mut last = None;
    while !methods.is_done() {
        let turn =
            routing_turn(methods).or_else(|| bounding_turn(methods, last)).unwrap_or_else(|| {
                // The bounds have done what they can, so the gap now says how much work is due.
                methods.effort.set_extended(methods.incumbent.gap() >= effort::WIDE_GAP);
                improving_turn(methods)
            });
        match turn {
            Turn::Circulation(work) => methods.circulate(work),
            Turn::Routing(work) => methods.route(work),
            Turn::HeldKarp(work) => methods.raise_held_karp_bound(work),
            Turn::Lagrangian(work) => methods.raise_lagrangian_bound(work),
            Turn::Assignment(work) => methods.assign(work),
            Turn::BeamSearch(work) => methods.search_by_beam(work),
            Turn::LocalSearch { work, is_gentle } => methods.search_locally(work, is_gentle),
        }
        last = Some(turn);
    }
    // There is a plan after even the shortest time limit, if one is easy to find.
    if methods.incumbent.plan.is_none() && !methods.incumbent.is_settled() {
        if methods.awaits_circulation {
            methods.circulate(0.0);
        }
        if methods.awaits_walk() {
            methods.route(0.0);
        }
    }
}

fn routing_turn(methods: &Methods) -> Option<Turn> {
    let Methods { presolved, effort, tours, local_search, .. } = methods;
    let first = routing::FIRST_WORK_PER_GROUP * presolved.groups.len() as f64;
    let next = Turn::Routing(
        (routing::GROWTH * tours.last).max(first).min(routing::MAX_TURN_PART * effort.left()),
    );
    if methods.awaits_circulation {
        Some(Turn::Circulation(routing::CIRCULATION_SHARE * effort.total()))
    } else if methods.is_tour() || methods.awaits_walk() {
        // The beam search can prove what the routing cannot, if there are few states.
        let is_small = presolved.log_states() < turns::FEW_STATES;
        let share = if is_small { turns::BLIND_TRIAL_SHARE } else { routing::TOUR_SHARE };
        (tours.spent < share * effort.total()).then_some(next)
    } else if !methods.awaits_held_karp {
        None
    } else if local_search.spent == 0.0 {
        // The ascent aims at a good plan's energy.
        let work = first_local_work(methods).min(turns::BLIND_TRIAL_SHARE * effort.left());
        Some(Turn::LocalSearch { work, is_gentle: false })
    } else {
        Some(Turn::HeldKarp(routing::HELD_KARP_SHARE * effort.total()))
    }
}

fn bounding_turn(methods: &Methods, last: Option<Turn>) -> Option<Turn> {
    let Methods { effort, beam_search, incumbent, .. } = methods;
    // A narrow pass keeps the plan abreast of the bound, and often proves it.
    let owed = beam::BESIDE_LAGRANGIAN * methods.lagrangian_work - beam_search.spent;
    let is_owed = owed >= methods.work_per_width.max(beam_search.last);
    let can_gain = methods
        .dual
        .as_ref()
        .is_some_and(|dual| dual.can_gain(incumbent.energy - incumbent.lower_bound()));
    let share = match methods.awaits_assignment {
        _ if is_half_blind(methods) => lagrangian::BLIND_SHARE,
        true => lagrangian::SHARE_BEFORE_ASSIGNMENT,
        false => lagrangian::SHARE,
    };
    let assignment_part = match methods.presolved.is_assignment() {
        true => assignment::SOLVING_PART,
        false => assignment::BOUNDING_PART,
    };
    if is_owed && matches!(last, Some(Turn::Lagrangian(_))) {
        Some(Turn::BeamSearch(owed))
    } else if can_gain && methods.lagrangian_work < share * effort.total() {
        Some(Turn::Lagrangian(lagrangian::STAGE_SHARE * effort.total()))
    } else {
        methods.awaits_assignment.then(|| Turn::Assignment(assignment_part * effort.left()))
    }
}

fn improving_turn(methods: &Methods) -> Turn {
    let Methods { effort, beam_search, local_search, .. } = methods;
    let part = beam_part(methods);
    if part > 0.0 && beam_search.spent * (1.0 - part) <= local_search.spent * part {
        let wanted = (turns::GROWTH * beam_search.last).max(methods.work_per_width);
        Turn::BeamSearch(if part < turns::BEAM_PROVING {
            wanted.min(part * effort.left())
        } else {
            effort.grant(wanted)
        })
    } else {
        let least = first_local_work(methods).max(2.0 * local_search.last);
        let left = if part > 0.5 { (1.0 - part) * effort.left() } else { effort.left() };
        let is_gentle = methods.beam_is_ahead() && (methods.is_guided() || !is_on_trial(methods));
        Turn::LocalSearch { work: rung(left, least), is_gentle }
    }
}

fn first_local_work(methods: &Methods) -> f64 {
    local_search::FIRST_WORK_PER_UNIT * methods.presolved.free() as f64
}

/// The least work of `least` or more from which growing turns lead to `last`.
fn rung(last: f64, least: f64) -> f64 {
    let turns = (last / least).log(local_search::GROWTH).floor().max(0.0);
    last / local_search::GROWTH.powf(turns)
}

/// Whether much of the energy is out of the Lagrangian relaxation's sight.
fn is_half_blind(methods: &Methods) -> bool {
    methods.presolved.has_unseen_rules() || (methods.routing_dominates() && !methods.is_close())
}

/// Whether it is too early to say which of beam search and local search does better.
fn is_on_trial(methods: &Methods) -> bool {
    let share = if is_half_blind(methods) { turns::BLIND_TRIAL_SHARE } else { turns::TRIAL_SHARE };
    methods.beam_search.spent + methods.local_search.spent < share * methods.effort.total()
}

/// The beam search's part of the work that it shares with the local search.
fn beam_part(methods: &Methods) -> f64 {
    let Methods { presolved, effort, beam_search, .. } = methods;
    let has_few_states = presolved.log_states() < turns::FEW_STATES;
    let is_blind = methods.dual.is_none()
        && (presolved.levels_models() || (!presolved.problem.rules.is_empty() && !has_few_states));
    let is_too_slow = methods.work_per_width > beam::MAX_SHARE_PER_WIDTH * effort.total();
    let is_narrow = beam_search.last < beam::NARROW_WIDTH * methods.work_per_width;
    let is_tight = methods.is_guided() && methods.is_close();
    if is_blind || is_too_slow {
        0.0
    } else if methods.incumbent.plan.is_none() {
        0.5
    } else if (methods.is_guided() && is_narrow) || (is_tight && presolved.budget.is_none()) {
        1.0
    } else if is_tight || has_few_states {
        turns::BEAM_PROVING
    } else if is_on_trial(methods) {
        0.5
    } else if methods.beam_is_ahead() || methods.beam_closed > turns::PROMISING_CLOSURE {
        turns::BEAM_AHEAD
    } else {
        turns::BEAM_BEHIND
    }
}
