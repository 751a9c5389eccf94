//! What the solver's methods share, and one turn of each. [`super::schedule`] gives out the turns.

mod annealing;
mod beam;
mod routing;

use std::sync::Arc;

use super::Options;
use super::beam::Memory;
use super::bounds::assignment::most_level;
use super::bounds::lagrangian::{DualAscent, Residual};
use super::incumbent::Incumbent;
use super::local_search::Priorities;
use super::parameters::{closed_forms, turns};
use super::presolve::Presolved;
use super::presolve::apportionment::Apportionment;
use super::routing::Routing;
use super::start::Start;
use crate::effort::Effort;
use crate::halt::Halt;
use crate::model::rules::priced;
use crate::model::{Model, Problem, Rule};
use crate::random::Random;

/// What one of the ways to improve the plan has had.
pub struct Account {
    pub spent: f64,
    /// The work of its last turn.
    pub last: f64,
    /// The energy that it last reached by itself.
    pub reached: f64,
}

impl Account {
    const NEW: Self = Self { spent: 0.0, last: 0.0, reached: f64::INFINITY };

    /// Takes note of a turn, and returns the work that it counts for.
    fn add(&mut self, granted: f64, done: f64) -> f64 {
        let charged = done.max(turns::LEAST_CHARGE * granted);
        (self.last, self.spent) = (granted, self.spent + charged);
        charged
    }
}

pub struct Methods<'a, 'i> {
    pub presolved: &'a Presolved<'a>,
    pub incumbent: &'a mut Incumbent<'i>,
    pub effort: Effort,
    pub dual: Option<DualAscent<'a>>,
    pub lagrangian_work: f64,
    pub routing: Option<Routing<'a>>,
    /// Whether each of these would help, and has not been tried yet.
    pub awaits_assignment: bool,
    pub awaits_circulation: bool,
    pub awaits_held_karp: bool,
    pub tours: Account,
    pub beam_search: Account,
    /// The part of the gap that the last beam search closed by raising the bound.
    pub beam_closed: f64,
    pub local_search: Account,
    /// The work that a pass of the beam search takes for each unit of width.
    pub work_per_width: f64,
    /// The moves that the local search has tried.
    pub moves: u64,
    start: Start,
    /// Whether the sketch still makes a forbidden change, or costs too much.
    lacks_sketch: bool,
    options: &'a Options,
    halt: &'a Halt,
    random: Random,
    residual: Residual,
    memory: Memory,
    priorities: Priorities,
    /// The energy that neither the subproblems' paths nor their multipliers hold.
    fixed: f64,
    /// The plans of the last passes, to be crossed with the best.
    rivals: Vec<Vec<Model>>,
}

impl<'a, 'i> Methods<'a, 'i> {
    pub fn new(
        presolved: &'a Presolved,
        incumbent: &'a mut Incumbent<'i>,
        start: Start,
        effort: Effort,
        options: &'a Options,
        halt: &'a Halt,
    ) -> Self {
        let residual = Residual::new(presolved);
        let unseen_usage = residual.frozen + residual.after[presolved.start - 1];
        let routing = Routing::new(presolved, unseen_usage, halt);
        let has_weak_table = presolved.has_mixed_groups() && !Apportionment::fits(presolved);
        let mut methods = Self {
            presolved,
            incumbent,
            effort,
            dual: None,
            lagrangian_work: 0.0,
            awaits_assignment: presolved.levels_models()
                && (presolved.is_assignment() || (has_weak_table && !presolved.has_unseen_rules())),
            beam_search: Account::NEW,
            tours: Account::NEW,
            beam_closed: 0.0,
            awaits_circulation: routing.is_some(),
            awaits_held_karp: routing.as_ref().is_some_and(Routing::can_raise_bound),
            routing,
            lacks_sketch: !presolved.problem.line.violations(&start.sketch).is_empty(),
            local_search: Account::NEW,
            work_per_width: (presolved.free() * (400 + 100 * presolved.members.len())) as f64,
            moves: 0,
            memory: Memory::new(presolved.problem),
            priorities: Priorities {
                least_base: start.least_base,
                scale: start.scale,
                stalled: Vec::new(),
            },
            start,
            options,
            halt,
            random: Random::new(options.seed),
            fixed: residual.fixed(presolved) + unseen_penalty(presolved.problem),
            residual,
            rivals: Vec::new(),
        };
        let size = presolved.problem.units * presolved.problem.models();
        let rounding_helps =
            size > closed_forms::LEAST_ROUNDING_SIZE || presolved.has_mixed_groups();
        if rounding_helps && presolved.levels_models() && !methods.incumbent.is_settled() {
            methods.start.bound_by_rounding(presolved, methods.incumbent, halt);
        }
        if !methods.is_done() && presolved.levels_models() {
            let (Start { lots, sketch, scale, .. }, work) =
                (&methods.start, methods.effort.total());
            methods.dual = DualAscent::new(presolved, lots, sketch, *scale, work, halt);
        }
        methods
    }

    pub fn is_done(&self) -> bool {
        self.incumbent.is_settled()
            || self.halt.raised()
            || self.effort.is_over()
            || (self.options.any_plan && self.incumbent.plan.is_some())
    }

    /// Whether the beam search's bounds see all of the usage.
    pub fn is_guided(&self) -> bool {
        self.dual.is_some()
            && !self.presolved.has_mixed_groups()
            && !self.presolved.has_unseen_rules()
    }

    /// Whether the Held–Karp bound has seen much that the Lagrangian relaxation cannot.
    pub fn routing_dominates(&self) -> bool {
        let bound = self.routing.as_ref().map_or(0.0, |routing| routing.bound);
        bound > (1.0 + turns::ROUTING_LEAD) * self.start.least_base
    }

    pub fn beam_is_ahead(&self) -> bool {
        self.beam_search.reached < self.local_search.reached
    }

    pub fn is_close(&self) -> bool {
        self.incumbent.lower_bound() > (1.0 - turns::CLOSE_GAP) * self.incumbent.energy
    }

    pub fn raise_lagrangian_bound(&mut self, work: f64) {
        let Some(dual) = &mut self.dual else { return };
        let done = dual.advance(self.incumbent.plan.as_ref().unwrap_or(&self.start.sketch), work);
        self.effort.spent += done;
        self.lagrangian_work += done;
        self.incumbent.raise(self.fixed + dual.table.bound(), dual.table.magnitude());
    }

    /// No plan is more level than the best assignment, or has fewer than the fewest setups.
    pub fn assign(&mut self, work: f64) {
        let problem = self.presolved.problem;
        let table = self.dual.as_ref().filter(|_| self.is_guided()).map(|dual| &dual.table);
        let guess = |at| table.map_or(0.0, |table| table.multipliers()[at] / problem.usage_weight);
        let (plan, done) = most_level(problem, guess, work, self.halt);
        self.effort.spent += done;
        self.awaits_assignment = false;
        if let Some(plan) = plan {
            self.incumbent.offer(&plan);
            let usage = problem.usage_weight * problem.usage(&problem.score(&plan));
            let exact = problem.setup_weight == 0.0 && self.incumbent.energy <= usage;
            let bound = if exact {
                f64::INFINITY
            } else {
                usage + self.start.least_setups + self.start.least_penalty
            };
            self.incumbent.raise(bound, 0.0);
        }
    }
}

/// A lower bound on the part of the penalty that the subproblems do not hold.
fn unseen_penalty(problem: &Problem) -> f64 {
    let of_rule = |rule: &Arc<dyn Rule>| {
        let alone = Problem { rules: vec![rule.clone()], ..problem.clone() };
        match alone.has_time_windows() {
            true => priced(&rule.weights(), &rule.amounts(&problem.frozen)),
            false => alone.least_penalty(),
        }
    };
    problem.rules.iter().map(of_rule).sum()
}
