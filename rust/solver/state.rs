//! What the methods of one solve share.

use super::Options;
use super::beam::Memory;
use super::bounds::closed_forms::ClosedForms;
use super::bounds::lagrangian::{DualAscent, Residual};
use super::incumbent::Incumbent;
use super::local_search::{Priorities, Resources};
use super::methods::{Ledger, Name, beam};
use super::parameters::closed_forms::LEAST_ROUNDING_SIZE;
use super::parameters::{effort, turns};
use super::presolve::Presolved;
use super::presolve::merge::Merged;
use super::routing::Routing;
use crate::effort::Effort;
use crate::halt::Halt;
use crate::model::Model;
use crate::random::Random;

pub struct State<'a, 'i> {
    pub presolved: &'a Presolved<'a>,
    pub incumbent: &'a mut Incumbent<'i>,
    pub options: &'a Options,
    pub halt: &'a Halt,
    pub random: Random,
    pub effort: Effort,
    pub ledger: Ledger,
    /// The method that had the last turn.
    pub last: Option<Name>,
    /// The plan to go on from while there is no incumbent. It may break rules.
    pub current: Vec<Model>,
    pub closed_forms: ClosedForms,
    pub residual: Residual,
    pub priorities: Priorities,
    pub beam: beam::History,
    /// Each of these is there only if it applies.
    pub merged: Option<(Merged, Option<Vec<Model>>)>,
    pub routing: Option<Routing<'a>>,
    pub dual: Option<DualAscent<'a>>,
    /// The moves that the local search has tried.
    pub moves: u64,
}

impl<'a, 'i> State<'a, 'i> {
    pub fn new(
        presolved: &'a Presolved,
        incumbent: &'a mut Incumbent<'i>,
        (closed_forms, current): (ClosedForms, Vec<Model>),
        effort: Effort,
        options: &'a Options,
        halt: &'a Halt,
    ) -> Self {
        let (problem, residual) = (presolved.problem, Residual::new(presolved));
        let is_hard = problem.usage_weight > 0.0 || problem.line.changeovers.is_some();
        let merges = is_hard && !presolved.has_few_states() && !options.any_plan;
        let merged = merges.then(|| Merged::new(problem)).flatten();
        let unseen_usage = residual.frozen + residual.after[presolved.start - 1];
        let mut state = Self {
            routing: merged
                .is_none()
                .then(|| Routing::new(presolved, unseen_usage, halt))
                .flatten(),
            merged: merged.map(|merged| (merged, None)),
            priorities: Priorities::new(closed_forms.least_base, closed_forms.scale),
            beam: beam::History::new(presolved, Memory::new(problem)),
            random: Random::new(options.seed),
            ledger: Ledger::NEW,
            last: None,
            dual: None,
            moves: 0,
            presolved,
            incumbent,
            options,
            halt,
            effort,
            current,
            closed_forms,
            residual,
        };
        let is_large = problem.units * problem.models() > LEAST_ROUNDING_SIZE;
        let rounding_helps =
            presolved.levels_models() && (is_large || presolved.has_mixed_groups());
        if rounding_helps && !state.incumbent.is_settled() {
            state.closed_forms.raise_by_rounding(presolved, state.incumbent, halt);
        }
        if !state.is_done() && presolved.levels_models() {
            let (ClosedForms { lots, scale, .. }, work) =
                (&state.closed_forms, state.effort.total());
            state.dual = DualAscent::new(presolved, lots, &state.current, *scale, work, halt);
        }
        state
    }

    pub fn is_done(&self) -> bool {
        self.incumbent.is_settled()
            || self.halt.raised()
            || self.effort.is_over()
            || (self.options.any_plan && self.incumbent.plan.is_some())
    }

    /// Allows more work while the gap is wide. Says whether that changed the work allowed.
    pub fn suit_effort_to_gap(&mut self) -> bool {
        self.effort.set_extended(self.incumbent.gap() >= effort::WIDE_GAP)
    }

    /// The best plan, or else the one that is nearest to being one.
    pub fn plan(&self) -> &[Model] {
        self.incumbent.plan.as_ref().unwrap_or(&self.current)
    }

    /// Whether no sequence is known that keeps the rules on runs.
    pub fn lacks_runs(&self) -> bool {
        self.incumbent.plan.is_none()
            && !self.presolved.problem.line.violations(&self.current).is_empty()
    }

    /// Whether the bound is so near the plan that it guides the beam search well.
    pub fn is_close(&self) -> bool {
        self.incumbent.lower_bound() > (1.0 - turns::CLOSE_GAP) * self.incumbent.energy
    }

    /// Whether the Lagrangian relaxation's table holds all of the usage and of the rules.
    pub fn table_holds_all(&self) -> bool {
        self.dual.is_some()
            && !self.presolved.has_mixed_groups()
            && !self.presolved.has_unseen_rules()
    }

    /// Whether that table leaves out much of the energy: a rule, or the order of the changeovers.
    pub fn table_misses_much(&self) -> bool {
        let routed = self.routing.as_ref().map_or(0.0, |routing| routing.bound);
        let routing_leads = routed > (1.0 + turns::ROUTING_LEAD) * self.closed_forms.least_base;
        self.presolved.has_unseen_rules() || (routing_leads && !self.is_close())
    }

    /// Lets `search` anneal for this much `work`, and returns its result and the work done.
    pub fn anneal<T>(
        &mut self,
        work: f64,
        search: impl FnOnce(&mut Priorities, Option<&Routing>, &mut Resources) -> T,
    ) -> (T, f64) {
        let (incumbent, any_plan) = (&mut *self.incumbent, self.options.any_plan);
        let mut resources = Resources {
            random: &mut self.random,
            halt: self.halt,
            workers: self.options.workers(),
            keep: &mut |plan| {
                incumbent.offer(plan);
                incumbent.is_settled() || (any_plan && incumbent.plan.is_some())
            },
            allowance: self.effort.allowance(work),
            moves: 0,
        };
        let found = search(&mut self.priorities, self.routing.as_ref(), &mut resources);
        self.moves += resources.moves;
        (found, resources.allowance.spent)
    }
}
