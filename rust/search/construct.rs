//! A level plan at once: cut each group into lots, and always build the lot that is most behind.

use super::bound::Lots;
use super::chain::Opening;
use super::lags::Lags;
use super::layout::Layout;
use super::outlook::{Outlook, Runs};
use crate::halt::Halt;
use crate::model::Model;

/// The plan keeps the limits on runs and on the number of setups. It avoids forbidden changes
/// where it can, but may make some. [`super::outlook::least_setup_cost`] must have found that
/// the limits can be kept.
///
/// A halt ends it only if forbidden changes have made it slow, so that there is nearly always a plan.
pub fn construct(layout: &Layout, lots: &Lots, halt: &Halt) -> Option<Vec<Model>> {
    let mut builder = Builder::new(layout, lots);
    let patience = if layout.problem.line.forbids_changes() { 3_000_000 } else { usize::MAX };
    while builder.sequence.len() < layout.problem.units {
        if builder.rescans * layout.lanes.len() > patience && halt.raised() {
            return None;
        }
        builder.add_lot()?;
    }
    Some(builder.sequence)
}

struct Builder<'a> {
    layout: &'a Layout<'a>,
    sequence: Vec<Model>,
    /// Each lane's remaining units, last first.
    queues: Vec<Vec<Model>>,
    lots_left: Vec<u32>,
    runs: Vec<Runs>,
    /// Kept up to date but for its maxima, which then err on the safe side.
    outlook: Outlook,
    /// How far behind each lane's next lot would be, by the position at which it begins.
    lags: Lags,
    /// The lane and length of the run at the end, once there is a free unit.
    last: Option<(usize, u32)>,
    setups: u32,
    restricted: bool,
    /// How often every lane had to be looked at.
    rescans: usize,
}

impl<'a> Builder<'a> {
    fn new(layout: &'a Layout, lots: &Lots) -> Self {
        let problem = layout.problem;
        let mut units = Vec::with_capacity(problem.units);
        for slot in &layout.slots {
            let demand = problem.demand[slot.model as usize];
            let ideal = |rank| (f64::from(rank) + 0.5) / f64::from(demand);
            units.extend((demand - slot.left..demand).map(|rank| (ideal(rank), slot)));
        }
        if layout.has_shared_lanes() {
            units.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        let count = layout.lanes.len();
        let runs: Vec<Runs> = layout.lanes.iter().map(|lane| Runs::of(lane, lane.left)).collect();
        let chains = layout.lanes.iter().map(|lane| &layout.chains[lane.chain]);
        let slopes: Vec<f64> = chains.map(|chain| chain.share * chain.rate()).collect();
        let mut builder = Self {
            layout,
            sequence: problem.frozen.clone(),
            queues: vec![Vec::new(); count],
            lots_left: layout.lanes.iter().map(|lane| lots.runs[lane.chain]).collect(),
            outlook: Outlook::new(layout, &runs),
            runs,
            lags: Lags::new(&slopes),
            last: None,
            setups: 0,
            rescans: 0,
            restricted: problem.line.restricts(),
        };
        units.iter().for_each(|(_, slot)| builder.queues[slot.lane].push(slot.model));
        (0..count).for_each(|lane| builder.refresh(lane));
        builder
    }

    fn left(&self, lane: usize) -> u32 {
        self.queues[lane].len() as u32
    }

    fn lot(&self, lane: usize) -> u32 {
        let lots = self.lots_left[lane].max(1);
        (self.left(lane) + lots / 2) / lots
    }

    fn refresh(&mut self, index: usize) {
        let lane = &self.layout.lanes[index];
        let chain = &self.layout.chains[lane.chain];
        let (left, half) = (self.left(index), f64::from(self.lot(index)) / 2.0);
        let lag = chain.rate() * (half - 0.5) - f64::from(chain.demand - left) - half;
        self.lags.set(index, if left > 0 { chain.share * lag } else { f64::NEG_INFINITY });
        let old = std::mem::replace(&mut self.runs[index], Runs::of(lane, left));
        self.outlook.shrink(lane, old, self.runs[index]);
    }

    fn opening(&self, lane: usize) -> Option<Opening> {
        let lanes = &self.layout.lanes;
        let Some((last, run)) = self.last else {
            return self.layout.chains[lanes[lane].chain].opening;
        };
        let (setups, cost) =
            self.layout.problem.line.join(Some(lanes[last].group), lanes[lane].group);
        Some(Opening { setups, cost, run: if lane == last { run } else { 0 } })
    }

    fn add_lot(&mut self) -> Option<()> {
        let position = (self.sequence.len() + 1) as f64;
        let mut lane = self.lags.greatest(position);
        let mut length = self.lot(lane).max(1);
        if self.restricted && !self.is_lawful(lane, length) {
            self.outlook = Outlook::new(self.layout, &self.runs);
            self.rescans += 1;
            (lane, length) = self.lawful_lot(lane, position)?;
        }
        let opening = self.opening(lane)?;
        let keep = (self.left(lane) - length) as usize;
        self.sequence.extend(self.queues[lane].drain(keep..).rev());
        self.last = Some((lane, opening.run + length));
        self.setups += opening.setups;
        self.lots_left[lane] = self.lots_left[lane].saturating_sub(1);
        self.refresh(lane);
        Some(())
    }

    /// Whether the rest can be built, if a lot of this lane leaves it with these `runs`.
    fn fits(&self, index: usize, opening: Opening, runs: Runs) -> bool {
        let rest = self.outlook.after(&self.layout.lanes[index], self.runs[index], runs);
        rest.is_some_and(|rest| self.layout.affords(self.setups + opening.setups + rest.0, 0.0))
    }

    fn is_lawful(&self, index: usize, length: u32) -> bool {
        let lane = &self.layout.lanes[index];
        self.opening(index).is_some_and(|opening| {
            opening.cost.is_finite()
                && (lane.min_run..=lane.max_run).contains(&(opening.run + length))
                && self.fits(index, opening, Runs::of(lane, self.left(index) - length))
        })
    }

    /// The lot nearest to the wanted one after which the rest can still be built.
    fn lawful_lot(&self, wanted: usize, position: f64) -> Option<(usize, u32)> {
        let lanes = &self.layout.lanes;
        let usable = |index: usize| {
            let opening = self.opening(index)?;
            let runs = Runs::after_growing(&lanes[index], self.left(index), opening.run)?;
            self.fits(index, opening, runs).then_some((index, opening))
        };
        let lag = |index: usize| self.lags.at(index, position);
        let allowed = |&index: &usize| self.opening(index).is_some_and(|o| o.cost.is_finite());
        let behind = |a: &(usize, Opening), b: &(usize, Opening)| lag(a.0).total_cmp(&lag(b.0));
        let (index, opening) = (Some(wanted).filter(allowed).and_then(usable))
            .or_else(|| (0..lanes.len()).filter(allowed).filter_map(usable).max_by(behind))
            .or_else(|| (0..lanes.len()).filter_map(usable).max_by(behind))?;
        let (lane, left) = (&lanes[index], self.left(index));
        let shortest = lane.min_run.saturating_sub(opening.run).max(1);
        let longest = left.min(lane.max_run - opening.run);
        let lot = self.lot(index).clamp(shortest, longest);
        (0..=longest - shortest)
            .flat_map(|off| [lot + off, lot.saturating_sub(off)])
            .filter(|length| (shortest..=longest).contains(length))
            .find(|length| self.fits(index, opening, Runs::of(lane, left - length)))
            .map(|length| (index, length))
    }
}
