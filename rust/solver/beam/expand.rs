//! The children of a state, and their bounds.

use super::Beam;
use super::layer::{ANY, Candidate, Decision, Layer, ROOT, Sink, State};
use crate::model::UNLIMITED;
use crate::solver::bounds::lagrangian::CostToGo;
use crate::solver::presolve::Presolved;
use crate::solver::presolve::lookahead::{Lookahead, RunRange};
use crate::solver::presolve::subproblem::Opening;

const INFINITY: f64 = f64::INFINITY;

/// What the table says of one subproblem's unit at the position being filled. States share most of
/// their counts, so each is looked up once for a layer.
#[derive(Clone, Copy, Default)]
struct Memo {
    position: usize,
    /// The subproblem's bound from the next position on, if the unit is not built now.
    waits: f64,
    /// The unit's cost if it is, plus that bound if its run then ends, and if a new run goes on.
    ends: f64,
    goes_on: f64,
    /// The least that beginning a run with it adds to a bound.
    gain: f64,
}

pub struct Expander<'a> {
    beam: Beam<'a>,
    presolved: &'a Presolved<'a>,
    memos: Vec<Memo>,
    /// Where each group's memos begin.
    memo_start: Vec<usize>,
    /// Scratch: each group's runs.
    runs: Vec<RunRange>,
    counts_runs: bool,
    /// Where setups are free and unlimited, a run may as well end after every unit.
    runs_matter: bool,
    budget_multiplier: f64,
    /// Scratch: the least that entering each group adds to the bound.
    gains: Vec<f64>,
    work: usize,
    /// The work of asking the rules about one child.
    rule_work: usize,
}

/// What all the children of a state share.
struct Siblings<'a> {
    layer: &'a Layer<'a>,
    parent: usize,
    position: usize,
    /// The parent's cost, with every part of the bound that no choice changes.
    base: f64,
    scatter: f64,
    lookahead: Lookahead,
}

/// Picks out the child that takes one decision.
struct Pick {
    decision: Decision,
    group: usize,
    cutoff: f64,
    found: Option<Candidate>,
}

impl Sink for Pick {
    fn limit(&self) -> f64 {
        self.cutoff
    }

    fn only(&self) -> Option<usize> {
        Some(self.group)
    }

    fn offer(&mut self, candidate: Candidate) {
        if candidate.decision == self.decision {
            self.found = Some(candidate);
        }
    }
}

impl<'a> Expander<'a> {
    pub fn new(beam: &Beam<'a>) -> Self {
        let (presolved, problem) = (beam.presolved, beam.presolved.problem);
        let (mut memos, mut memo_start) = (0, Vec::new());
        for subproblem in &presolved.subproblems {
            memo_start.extend(subproblem.groups.clone().map(|_| memos));
            memos += presolved.representative(subproblem).left as usize + 1;
        }
        Self {
            beam: *beam,
            presolved,
            memos: vec![Memo::default(); memos],
            memo_start,
            runs: vec![RunRange::default(); presolved.groups.len()],
            counts_runs: beam.table.is_none() || problem.line.restricts(),
            runs_matter: problem.setup_weight > 0.0 || !problem.line.is_plain(),
            budget_multiplier: beam.table.map_or(0.0, |table| table.budget_multiplier),
            gains: vec![0.0; presolved.groups.len()],
            work: 0,
            rule_work: 30 * problem.rules.len() + 8 * beam.memory.first.len(),
        }
    }

    pub fn take_work(&mut self) -> f64 {
        std::mem::take(&mut self.work) as f64
    }

    #[inline(never)]
    fn look_up(&mut self, table: &CostToGo, group: usize, built: usize, position: usize) {
        let subproblem = self.presolved.groups[group].subproblem;
        let mut memo = Memo {
            position,
            waits: table.idle(subproblem, built, position + 1),
            ends: INFINITY,
            goes_on: INFINITY,
            gain: INFINITY,
        };
        if built < self.presolved.groups[group].left as usize {
            let cost = self.presolved.subproblems[subproblem].costs(built).at(position);
            let resumes = position + 1 + usize::from(self.presolved.groups[group].remembered);
            memo.ends = cost + table.idle(subproblem, built + 1, resumes);
            memo.goes_on = cost + table.building(subproblem, built + 1, position + 1, 2);
            memo.gain =
                table.subproblems[subproblem].entry + memo.ends.min(memo.goes_on) - memo.waits;
        }
        self.memos[self.memo_start[group] + built] = memo;
        self.work += 90;
    }

    /// The child of state `parent` that takes `decision`, unless its bound is above `cutoff`.
    pub fn follow(
        &mut self,
        layer: &Layer,
        parent: usize,
        position: usize,
        decision: Decision,
        cutoff: f64,
    ) -> Option<Candidate> {
        let group = self.presolved.members[decision.member as usize].group;
        let mut pick = Pick { decision, group, cutoff: cutoff.min(f64::MAX), found: None };
        self.expand(layer, parent, position, &mut pick);
        pick.found
    }

    /// Offers every child of state `parent` that builds `position`.
    pub fn expand(
        &mut self,
        layer: &Layer,
        parent: usize,
        position: usize,
        candidates: &mut impl Sink,
    ) {
        let (presolved, state) = (self.presolved, &layer.states[parent]);
        let counts = layer.counts(parent);
        let built = &counts[..presolved.groups.len()];
        let mut base = state.cost + self.beam.residual.after[position];
        // A group that cannot wait is the only one that may be built.
        let mut urgent = None;
        if let Some(table) = self.beam.table {
            let mut waiting = 0.0;
            for (group, &count) in built.iter().enumerate() {
                let at = self.memo_start[group] + count as usize;
                if self.memos[at].position != position {
                    self.look_up(table, group, count as usize, position);
                }
                let memo = &self.memos[at];
                self.gains[group] = memo.gain;
                if memo.waits < INFINITY {
                    waiting += memo.waits;
                } else if urgent.replace(group).is_some() {
                    return;
                }
            }
            base += waiting + table.multipliers_after[position] - table.budget_worth();
            base += self.budget_multiplier * presolved.budget_use(state.setups, state.spent);
        }
        let scatter = self.beam.scatter(counts, position);
        base += scatter;
        let mut lookahead = Lookahead::default();
        if self.counts_runs {
            for ((runs, group), &count) in self.runs.iter_mut().zip(&presolved.groups).zip(built) {
                *runs = RunRange::of(group, group.left - count);
            }
            lookahead = Lookahead::new(presolved, &self.runs);
        }
        self.work += 30 + built.len() * if self.counts_runs { 24 } else { 5 };
        self.work += if self.beam.has_scatter() { 10 * presolved.cells } else { 0 };

        let siblings = Siblings { layer, parent, position, base, scatter, lookahead };
        let repeats =
            |group: usize| presolved.groups[group].symmetric && built[group] == built[group - 1];
        if state.run > 0 {
            let group = (0..=state.last as usize).rfind(|&group| !repeats(group)).unwrap_or(0);
            if urgent.is_none_or(|urgent| urgent == group) {
                self.offer_group(&siblings, group, candidates);
            }
            return;
        }
        // Entering a group costs at least its entry, which rules out most of them at a glance.
        let glance = state.last != ROOT && urgent.is_none() && !self.beam.has_scatter();
        let mut room = if glance { candidates.limit() - base } else { INFINITY };
        for group in urgent.or(candidates.only()).map_or(0..built.len(), |group| group..group + 1) {
            if self.gains[group] > room {
                continue;
            }
            if built[group] < presolved.groups[group].left
                && group != state.last as usize
                && !repeats(group)
            {
                self.offer_group(&siblings, group, candidates);
                room = if glance { candidates.limit() - base } else { room };
            }
        }
    }

    /// The setup that a unit of `group` would need after `state`.
    #[inline(always)]
    fn opening(&self, state: &State, group: usize) -> Option<Opening> {
        let groups = &self.presolved.groups;
        let cost = match state.last {
            ROOT => return self.presolved.subproblems[groups[group].subproblem].opening,
            _ if state.run > 0 => return Some(Opening { setups: 0, cost: 0.0, run: state.run }),
            ANY => 1.0,
            last => self.presolved.problem.line.cost(groups[last as usize].id, groups[group].id),
        };
        cost.is_finite().then_some(Opening { setups: 1, cost, run: 0 })
    }

    fn offer_group(&mut self, siblings: &Siblings, index: usize, candidates: &mut impl Sink) {
        let &Siblings { layer, parent, position, .. } = siblings;
        let (presolved, state, counts) =
            (self.presolved, &layer.states[parent], layer.counts(parent));
        let Some(opening) = self.opening(state, index) else { return };
        let group = &presolved.groups[index];
        let (built, run) = (counts[index] as usize, opening.run + 1);
        let left = group.left - counts[index] - 1;
        let (setups, spent) = (state.setups + opening.setups, state.spent + opening.cost);
        let mut base =
            siblings.base + presolved.charge(opening.setups, opening.cost, self.budget_multiplier);

        // The bounds if the run ends with this unit and if it goes on, but for the choice of model.
        let mut bounds = [0.0; 2];
        if let Some(table) = self.beam.table {
            let memo = self.memos[self.memo_start[index] + built];
            base -= if memo.waits < INFINITY { memo.waits } else { 0.0 };
            bounds = [memo.ends, memo.goes_on];
            if run > 1 && table.subproblems[group.subproblem].longest > 2 {
                bounds[1] = presolved.subproblems[group.subproblem].costs(built).at(position)
                    + table.building(group.subproblem, built + 1, position + 1, run + 1);
            }
        }
        let allowed = [run >= group.min_run, self.runs_matter && left > 0 && run < group.max_run];
        for (goes_on, bound) in bounds.iter_mut().enumerate() {
            *bound += if allowed[goes_on] { base } else { INFINITY };
            if self.counts_runs && *bound < INFINITY {
                let new =
                    [Some(RunRange::of(group, left)), RunRange::after_growing(group, left, run)]
                        [goes_on];
                let rest =
                    new.and_then(|new| siblings.lookahead.after(group, self.runs[index], new));
                match rest.filter(|rest| presolved.affords(setups + rest.0, spent + rest.1)) {
                    Some(_) if self.beam.table.is_some() => {}
                    Some((_, cost)) => *bound += presolved.problem.setup_weight * cost,
                    None => *bound = INFINITY,
                }
            }
        }
        self.work += if self.counts_runs { 110 } else { 40 };
        if bounds == [INFINITY; 2] {
            return;
        }

        let strain = self.strain(position, presolved.budget_use(setups, spent));
        for member in group.members.clone() {
            let own = &presolved.members[member];
            let repeats = member > group.members.start
                && own.symmetric
                && counts[own.cell] == counts[own.cell - 1];
            if counts[own.cell] == own.left || repeats {
                continue;
            }
            self.work += 10 + 4 * self.beam.residual.parts.len() + self.rule_work;
            let residual = self.beam.unit_residual(layer, parent, position, member);
            let own_cost = residual + self.beam.unit_penalty(layer, parent, position, member);
            for (bound, goes_on) in [(bounds[0] + own_cost, false), (bounds[1] + own_cost, true)] {
                let decision = Decision { member: member as u16, goes_on };
                let mut candidate = Candidate {
                    priority: bound
                        + strain
                        + self.beam.foresight * (siblings.scatter + residual).max(0.0),
                    bound,
                    parent: parent as u32,
                    decision,
                };
                if bound <= candidates.limit() {
                    let jitter =
                        layer.hash_after(parent, decision).wrapping_mul(0xD6E8_FEB8_6659_FD93)
                            >> 40;
                    candidate.priority += self.beam.noise * (jitter as f64 / f64::from(1 << 24));
                    candidates.offer(candidate);
                }
            }
        }
    }

    /// What it will cost to get back to the budget's pace. Usage falls with the square of the
    /// setups, so being off by e with s to come costs about 1.5·e²/s times the budget's multiplier.
    #[inline(always)]
    fn strain(&self, position: usize, used: f64) -> f64 {
        match (self.presolved.budget, self.beam.pace.get(position)) {
            (Some(budget), Some(&to_come)) => {
                let off = used + to_come - budget.left;
                let each = budget.left / self.presolved.problem.units as f64;
                1.5 * self.budget_multiplier * off * off / (to_come + each + f64::MIN_POSITIVE)
            }
            _ => 0.0,
        }
    }

    /// The state that an offered decision leads to. Its link is still its parent's.
    #[inline(always)]
    pub fn child(
        &self,
        layer: &Layer,
        parent: usize,
        position: usize,
        decision: Decision,
    ) -> State {
        let (presolved, state, counts) =
            (self.presolved, &layer.states[parent], layer.counts(parent));
        let index = presolved.members[decision.member as usize].group;
        let (group, line) = (&presolved.groups[index], &presolved.problem.line);
        let opening = self.opening(state, index).expect("the decision was offered");
        let cost = state.cost
            + presolved.problem.setup_weight * opening.cost
            + presolved.subproblems[group.subproblem].costs(counts[index] as usize).at(position)
            + self.beam.scatter(counts, position)
            + self.beam.unit_residual(layer, parent, position, decision.member as usize)
            + self.beam.unit_penalty(layer, parent, position, decision.member as usize);
        let counted = if group.max_run == UNLIMITED { group.min_run } else { group.max_run };
        State {
            cost,
            spent: if line.max_setup_cost.is_finite() { state.spent + opening.cost } else { 0.0 },
            setups: if line.max_setups == UNLIMITED { 0 } else { state.setups + opening.setups },
            run: if decision.goes_on { counted.min(opening.run + 1) } else { 0 },
            last: if decision.goes_on || group.remembered { index as u16 } else { ANY },
            link: state.link,
            hash: layer.hash_after(parent, decision),
        }
    }
}
