//! The turns of the beam search, and how it shares the work with the annealing.

use rayon::prelude::*;

use super::{Method, Name};
use crate::model::Model;
use crate::solver::beam::{Beam, Memory};
use crate::solver::parameters::{beam, turns};
use crate::solver::presolve::Presolved;
use crate::solver::state::State;

/// Between stages of the relaxation, a narrow pass keeps the plan abreast of the bound, and often
/// proves it.
pub const NARROW: Method = Method {
    name: Name::NarrowBeam,
    wants: |state| {
        let own = state.ledger[Name::Beam];
        let owed = beam::BESIDE_LAGRANGIAN * state.ledger[Name::Lagrangian].spent - own.spent;
        let is_owed = owed >= state.beam.work_per_width.max(own.last);
        (is_owed && state.last == Some(Name::Lagrangian) && applies(state)).then_some(owed)
    },
    run: search,
};

pub const WIDE: Method = Method {
    name: Name::Beam,
    wants: |state| {
        let (part, own) = (part_of_work(state), state.ledger[Name::Beam]);
        let is_behind = own.spent * (1.0 - part) <= state.ledger[Name::Annealing].spent * part;
        let wanted = (turns::GROWTH * own.last).max(state.beam.work_per_width);
        (part > 0.0 && is_behind).then(|| match part < turns::BEAM_PROVING {
            true => wanted.min(part * state.effort.left()),
            false => state.effort.grant(wanted),
        })
    },
    run: search,
};

/// What one turn leaves for the next.
pub struct History {
    memory: Memory,
    /// The work that a pass takes for each unit of width.
    work_per_width: f64,
    /// The part of the gap that the last turn closed by raising the bound.
    closed: f64,
    /// The plans of the last passes, to be crossed with the best.
    rivals: Vec<Vec<Model>>,
}

impl History {
    pub fn new(presolved: &Presolved, memory: Memory) -> Self {
        let per_child = (4 * memory.first.len()).max(100);
        let work_per_width =
            (presolved.free() * (400 + per_child * presolved.members.len())) as f64;
        Self { memory, work_per_width, closed: 0.0, rivals: Vec::new() }
    }
}

/// Whether it has done better than the annealing, and that can be trusted.
pub fn has_won(state: &State) -> bool {
    is_ahead(state) && (state.table_holds_all() || !is_on_trial(state))
}

fn is_ahead(state: &State) -> bool {
    state.ledger[Name::Beam].reached < state.ledger[Name::Annealing].reached
}

/// Whether it is too early to say which of the two does better.
fn is_on_trial(state: &State) -> bool {
    let share =
        if state.table_misses_much() { turns::SHORT_TRIAL_SHARE } else { turns::TRIAL_SHARE };
    let spent = state.ledger[Name::Beam].spent + state.ledger[Name::Annealing].spent;
    spent < share * state.effort.total()
}

/// It needs a table to guide it, but for parts alone or where it can try every state. With a clock
/// few states are ever equal.
fn applies(state: &State) -> bool {
    let (presolved, problem) = (state.presolved, state.presolved.problem);
    let has_guide = state.dual.is_some() || !presolved.levels_models();
    let takes_rules =
        problem.rules.is_empty() || (state.dual.is_some() && problem.clock().is_none());
    has_guide && (takes_rules || presolved.has_few_states())
}

/// Its part of the work that it shares with the annealing.
pub fn part_of_work(state: &State) -> f64 {
    let (presolved, work_per_width) = (state.presolved, state.beam.work_per_width);
    let is_too_slow = work_per_width > beam::MAX_SHARE_PER_WIDTH * state.effort.total();
    let is_narrow = state.ledger[Name::Beam].last < beam::NARROW_WIDTH * work_per_width;
    let is_tight = state.table_holds_all() && state.is_close();
    if !applies(state) || is_too_slow {
        0.0
    } else if state.incumbent.plan.is_none() {
        0.5
    } else if (state.table_holds_all() && is_narrow) || (is_tight && presolved.budget.is_none()) {
        1.0
    } else if is_tight || presolved.has_few_states() {
        turns::BEAM_PROVING
    } else if is_on_trial(state) {
        0.5
    } else if is_ahead(state) || state.beam.closed > turns::PROMISING_CLOSURE {
        turns::BEAM_AHEAD
    } else {
        turns::BEAM_BEHIND
    }
}

/// The plans whose states a pass keeps, so that it can improve and cross them.
fn plans_to_follow(state: &mut State) -> Vec<Vec<Model>> {
    let (line, best) = (&state.presolved.problem.line, &state.incumbent.plan);
    let mut plans = std::mem::take(&mut state.beam.rivals);
    plans.extend(best.clone());
    // Read backwards a plan has the same usage, so parts of its mirror image may serve.
    if state.presolved.start == 1 && line.previous.is_none() && line.changeovers.is_none() {
        plans.extend(best.iter().map(|plan| plan.iter().rev().copied().collect()));
    }
    plans
}

/// Passes side by side, of `work` each, which order their states differently.
fn search(state: &mut State, work: f64) {
    let (presolved, problem) = (state.presolved, state.presolved.problem);
    let widest = Beam::max_width(presolved, &state.residual, &state.beam.memory);
    let width = ((work / state.beam.work_per_width) as usize).clamp(1, widest);
    let follow = plans_to_follow(state);
    let table = state.dual.as_ref().map(|dual| &dual.table);
    let magnitude = table.map_or(0.0, |table| table.magnitude());
    // A pass that is no wider than the last must differ from it in some other way.
    let repeats = width as f64 * state.beam.work_per_width <= 1.1 * state.ledger[Name::Beam].last;
    let first = Beam {
        presolved,
        residual: &state.residual,
        memory: &state.beam.memory,
        table,
        pace: state.dual.as_ref().map_or(&[], |dual| &dual.pace),
        width,
        cutoff: state.incumbent.cutoff(magnitude),
        follow: &follow,
        noise: if repeats { beam::REPEAT_NOISE * state.closed_forms.scale } else { 0.0 },
        seed: state.random.word(),
        foresight: 0.0,
    };
    let mut second = Beam { seed: state.random.word(), ..first };
    if state.table_holds_all() && (state.is_close() || !problem.line.forbids_changes()) {
        second.noise = beam::SIDE_NOISE * state.closed_forms.scale;
    } else {
        // On its own, so that it shows what the beam search can do without the local search.
        let foresight = if table.is_some() { 0.0 } else { beam::FORESIGHT };
        second = Beam { follow: &[], cutoff: f64::INFINITY, foresight, ..second };
    }
    let is_slight = work < beam::LEAST_PARALLEL_WORK && state.table_holds_all();
    let mut beams = vec![first];
    beams.extend((!is_slight).then_some(second));
    for _ in (2..state.options.workers()).filter(|_| !is_slight) {
        let noise = beam::SIDE_NOISE * state.closed_forms.scale;
        beams.push(Beam { seed: state.random.word(), noise, ..second });
    }
    let passes: Vec<_> = beams.par_iter().map(|beam| beam.run(state.halt)).collect();

    let alone = passes.get(1).and_then(|pass| pass.plan.as_deref());
    let reached = alone.map_or(f64::INFINITY, |plan| problem.energy_of(plan));
    state.beam.rivals = passes.iter().filter_map(|pass| pass.plan.clone()).collect();
    state.beam.rivals.iter().for_each(|plan| _ = state.incumbent.offer(plan));
    let gap = state.incumbent.gap();
    passes.iter().for_each(|pass| state.incumbent.raise(pass.missed, magnitude));
    state.beam.closed = 1.0 - state.incumbent.gap() / gap;
    let mut done = passes.iter().map(|pass| pass.work).fold(0.0, f64::max) + 1e4;
    state.beam.work_per_width = (done / width as f64).max(state.beam.work_per_width / 16.0);
    if width > beam::CROSSOVER_WIDTH && state.beam.rivals.len() > 1 && !state.incumbent.is_settled()
    {
        let crossed = Beam { width: 2, follow: &state.beam.rivals, ..first }.run(state.halt);
        crossed.plan.iter().for_each(|plan| _ = state.incumbent.offer(plan));
        done += crossed.work;
    }
    state.effort.spent += done;
    let last = width as f64 * state.beam.work_per_width;
    let record = &mut state.ledger[Name::Beam];
    (record.spent, record.last, record.reached) = (record.spent + done, last, reached);
}
