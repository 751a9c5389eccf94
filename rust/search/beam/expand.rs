//! The children of a state, and their ranks.

use super::Beam;
use super::layer::{ANY, Candidate, Layer, ROOT, Sink, State, Step};
use crate::model::UNLIMITED;
use crate::search::bound::Table;
use crate::search::chain::Opening;
use crate::search::layout::Layout;
use crate::search::outlook::{Outlook, Runs};

const INFINITY: f64 = f64::INFINITY;

/// What the table says of one chain's unit at the position being filled. States share most of
/// their counts, so each is looked up once for a layer.
#[derive(Clone, Copy, Default)]
struct Memo {
    position: usize,
    /// The chain's bound from the next position on, if the unit is not built now.
    waits: f64,
    /// The unit's cost if it is, plus that bound if its run then ends, and if a new run goes on.
    ends: f64,
    goes_on: f64,
    /// The least that beginning a run with it adds to a rank.
    gain: f64,
}

pub struct Expander<'a> {
    beam: Beam<'a>,
    layout: &'a Layout<'a>,
    memos: Vec<Memo>,
    /// Where each lane's memos begin.
    memo_start: Vec<usize>,
    /// Scratch: each lane's runs.
    runs: Vec<Runs>,
    counts_runs: bool,
    /// Where setups are free and unlimited, a run may as well end after every unit.
    runs_matter: bool,
    budget_price: f64,
    /// Scratch: the least that entering each lane adds to the rank.
    gains: Vec<f64>,
    work: usize,
}

/// What all the children of a state share.
struct Family<'a> {
    layer: &'a Layer<'a>,
    parent: usize,
    position: usize,
    /// The parent's cost, with every part of the rank that no choice changes.
    base: f64,
    scatter: f64,
    outlook: Outlook,
}

/// Picks out the child that takes one step.
struct Pick {
    step: Step,
    lane: usize,
    ceiling: f64,
    found: Option<Candidate>,
}

impl Sink for Pick {
    fn limit(&self) -> f64 {
        self.ceiling
    }

    fn only(&self) -> Option<usize> {
        Some(self.lane)
    }

    fn offer(&mut self, candidate: Candidate) {
        if candidate.step == self.step {
            self.found = Some(candidate);
        }
    }
}

impl<'a> Expander<'a> {
    pub fn new(beam: &Beam<'a>) -> Self {
        let (layout, problem) = (beam.layout, beam.layout.problem);
        let (mut memos, mut memo_start) = (0, Vec::new());
        for chain in &layout.chains {
            memo_start.extend(chain.lanes.clone().map(|_| memos));
            memos += layout.lead(chain).left as usize + 1;
        }
        Self {
            beam: *beam,
            layout,
            memos: vec![Memo::default(); memos],
            memo_start,
            runs: vec![Runs::default(); layout.lanes.len()],
            counts_runs: beam.table.is_none() || problem.line.restricts(),
            runs_matter: problem.setup_weight > 0.0 || !problem.line.is_plain(),
            budget_price: beam.table.map_or(0.0, |table| table.budget_price),
            gains: vec![0.0; layout.lanes.len()],
            work: 0,
        }
    }

    pub fn take_work(&mut self) -> f64 {
        std::mem::take(&mut self.work) as f64
    }

    #[inline(never)]
    fn look_up(&mut self, table: &Table, lane: usize, built: usize, position: usize) {
        let chain = self.layout.lanes[lane].chain;
        let mut memo = Memo {
            position,
            waits: table.idle(chain, built, position + 1),
            ends: INFINITY,
            goes_on: INFINITY,
            gain: INFINITY,
        };
        if built < self.layout.lanes[lane].left as usize {
            let cost = self.layout.chains[chain].costs(built).at(position);
            let resumes = position + 1 + usize::from(self.layout.lanes[lane].remembered);
            memo.ends = cost + table.idle(chain, built + 1, resumes);
            memo.goes_on = cost + table.building(chain, built + 1, position + 1, 2);
            memo.gain = table.chains[chain].entry + memo.ends.min(memo.goes_on) - memo.waits;
        }
        self.memos[self.memo_start[lane] + built] = memo;
        self.work += 90;
    }

    /// The child of state `parent` that takes `step`, unless it ranks above `ceiling`.
    pub fn follow(
        &mut self,
        layer: &Layer,
        parent: usize,
        position: usize,
        step: Step,
        ceiling: f64,
    ) -> Option<Candidate> {
        let lane = self.layout.slots[step.slot as usize].lane;
        let mut pick = Pick { step, lane, ceiling: ceiling.min(f64::MAX), found: None };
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
        let (layout, state) = (self.layout, &layer.states[parent]);
        let counts = layer.counts(parent);
        let built = &counts[..layout.lanes.len()];
        let mut base = state.cost + self.beam.excess.after[position];
        // A lane that cannot wait is the only one that may be built.
        let mut urgent = None;
        if let Some(table) = self.beam.table {
            let mut waiting = 0.0;
            for (lane, &count) in built.iter().enumerate() {
                let at = self.memo_start[lane] + count as usize;
                if self.memos[at].position != position {
                    self.look_up(table, lane, count as usize, position);
                }
                let memo = &self.memos[at];
                self.gains[lane] = memo.gain;
                if memo.waits < INFINITY {
                    waiting += memo.waits;
                } else if urgent.replace(lane).is_some() {
                    return;
                }
            }
            base += waiting + table.prices_after[position] - table.budget_worth();
            base += self.budget_price * layout.toll(state.setups, state.spent);
        }
        let scatter = self.beam.scatter(counts, position);
        base += scatter;
        let mut outlook = Outlook::default();
        if self.counts_runs {
            for ((runs, lane), &count) in self.runs.iter_mut().zip(&layout.lanes).zip(built) {
                *runs = Runs::of(lane, lane.left - count);
            }
            outlook = Outlook::new(layout, &self.runs);
        }
        self.work += 30 + built.len() * if self.counts_runs { 24 } else { 5 };
        self.work += if self.beam.has_scatter() { 10 * layout.cells } else { 0 };

        let family = Family { layer, parent, position, base, scatter, outlook };
        let repeats = |lane: usize| layout.lanes[lane].twin && built[lane] == built[lane - 1];
        if state.run > 0 {
            let lane = (0..=state.last as usize).rfind(|&lane| !repeats(lane)).unwrap_or(0);
            if urgent.is_none_or(|urgent| urgent == lane) {
                self.offer_lane(&family, lane, candidates);
            }
            return;
        }
        // Entering a lane costs at least its entry, which rules out most of them at a glance.
        let glance = state.last != ROOT && urgent.is_none() && !self.beam.has_scatter();
        let mut room = if glance { candidates.limit() - base } else { INFINITY };
        for lane in urgent.or(candidates.only()).map_or(0..built.len(), |lane| lane..lane + 1) {
            if self.gains[lane] > room {
                continue;
            }
            if built[lane] < layout.lanes[lane].left
                && lane != state.last as usize
                && !repeats(lane)
            {
                self.offer_lane(&family, lane, candidates);
                room = if glance { candidates.limit() - base } else { room };
            }
        }
    }

    /// The setup that a unit of `lane` would need after `state`.
    #[inline(always)]
    fn opening(&self, state: &State, lane: usize) -> Option<Opening> {
        let lanes = &self.layout.lanes;
        let cost = match state.last {
            ROOT => return self.layout.chains[lanes[lane].chain].opening,
            _ if state.run > 0 => return Some(Opening { setups: 0, cost: 0.0, run: state.run }),
            ANY => 1.0,
            last => self.layout.problem.line.cost(lanes[last as usize].group, lanes[lane].group),
        };
        cost.is_finite().then_some(Opening { setups: 1, cost, run: 0 })
    }

    fn offer_lane(&mut self, family: &Family, index: usize, candidates: &mut impl Sink) {
        let &Family { layer, parent, position, .. } = family;
        let (layout, state, counts) = (self.layout, &layer.states[parent], layer.counts(parent));
        let Some(opening) = self.opening(state, index) else { return };
        let lane = &layout.lanes[index];
        let (built, run) = (counts[index] as usize, opening.run + 1);
        let left = lane.left - counts[index] - 1;
        let (setups, spent) = (state.setups + opening.setups, state.spent + opening.cost);
        let mut base = family.base + layout.charge(opening.setups, opening.cost, self.budget_price);

        // The ranks if the run ends with this unit and if it goes on, but for the choice of model.
        let mut ranks = [0.0; 2];
        if let Some(table) = self.beam.table {
            let memo = self.memos[self.memo_start[index] + built];
            base -= if memo.waits < INFINITY { memo.waits } else { 0.0 };
            ranks = [memo.ends, memo.goes_on];
            if run > 1 && table.chains[lane.chain].longest > 2 {
                ranks[1] = layout.chains[lane.chain].costs(built).at(position)
                    + table.building(lane.chain, built + 1, position + 1, run + 1);
            }
        }
        let allowed = [run >= lane.min_run, self.runs_matter && left > 0 && run < lane.max_run];
        for (goes_on, rank) in ranks.iter_mut().enumerate() {
            *rank += if allowed[goes_on] { base } else { INFINITY };
            if self.counts_runs && *rank < INFINITY {
                let new =
                    [Some(Runs::of(lane, left)), Runs::after_growing(lane, left, run)][goes_on];
                let rest = new.and_then(|new| family.outlook.after(lane, self.runs[index], new));
                match rest.filter(|rest| layout.affords(setups + rest.0, spent + rest.1)) {
                    Some(_) if self.beam.table.is_some() => {}
                    Some((_, cost)) => *rank += layout.problem.setup_weight * cost,
                    None => *rank = INFINITY,
                }
            }
        }
        self.work += if self.counts_runs { 110 } else { 40 };
        if ranks == [INFINITY; 2] {
            return;
        }

        let strain = self.strain(position, layout.toll(setups, spent));
        for slot in lane.slots.clone() {
            let own = &layout.slots[slot];
            let repeats =
                slot > lane.slots.start && own.twin && counts[own.cell] == counts[own.cell - 1];
            if counts[own.cell] == own.left || repeats {
                continue;
            }
            self.work += 10 + 4 * self.beam.excess.parts.len();
            let excess = self.beam.unit_excess(layer, parent, position, slot);
            for (rank, goes_on) in [(ranks[0] + excess, false), (ranks[1] + excess, true)] {
                let step = Step { slot: slot as u16, goes_on };
                let mut candidate = Candidate {
                    priority: rank
                        + strain
                        + self.beam.foresight * (family.scatter + excess).max(0.0),
                    rank,
                    parent: parent as u32,
                    step,
                };
                if rank <= candidates.limit() {
                    let blur =
                        layer.hash_after(parent, step).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 40;
                    candidate.priority += self.beam.noise * (blur as f64 / f64::from(1 << 24));
                    candidates.offer(candidate);
                }
            }
        }
    }

    /// What it will cost to get back to the budget's pace. Usage falls with the square of the
    /// setups, so being off by e with s to come costs about 1.5·e²/s times the budget's price.
    #[inline(always)]
    fn strain(&self, position: usize, used: f64) -> f64 {
        match (self.layout.budget, self.beam.pace.get(position)) {
            (Some(budget), Some(&to_come)) => {
                let off = used + to_come - budget.left;
                let each = budget.left / self.layout.problem.units as f64;
                1.5 * self.budget_price * off * off / (to_come + each + f64::MIN_POSITIVE)
            }
            _ => 0.0,
        }
    }

    /// The state that an offered step leads to. Its trail is still its parent's.
    #[inline(always)]
    pub fn child(&self, layer: &Layer, parent: usize, position: usize, step: Step) -> State {
        let (layout, state, counts) = (self.layout, &layer.states[parent], layer.counts(parent));
        let index = layout.slots[step.slot as usize].lane;
        let (lane, line) = (&layout.lanes[index], &layout.problem.line);
        let opening = self.opening(state, index).expect("the step was offered");
        let cost = state.cost
            + layout.problem.setup_weight * opening.cost
            + layout.chains[lane.chain].costs(counts[index] as usize).at(position)
            + self.beam.scatter(counts, position)
            + self.beam.unit_excess(layer, parent, position, step.slot as usize);
        let counted = if lane.max_run == UNLIMITED { lane.min_run } else { lane.max_run };
        State {
            cost,
            spent: if line.max_setup_cost.is_finite() { state.spent + opening.cost } else { 0.0 },
            setups: if line.max_setups == UNLIMITED { 0 } else { state.setups + opening.setups },
            run: if step.goes_on { counted.min(opening.run + 1) } else { 0 },
            last: if step.goes_on || lane.remembered { index as u16 } else { ANY },
            trail: state.trail,
            hash: layer.hash_after(parent, step),
        }
    }
}
