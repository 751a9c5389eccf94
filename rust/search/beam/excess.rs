//! The excess at the position being filled: the usage that the chains do not see.

use super::Beam;
use super::layer::Layer;
use crate::model::Parts;
use crate::search::layout::{Lane, Slot};

impl Beam<'_> {
    /// Whether the models within a group scatter about its own deviation at a cost.
    #[inline(always)]
    pub(super) fn has_scatter(&self) -> bool {
        self.layout.has_shared_lanes() && self.layout.levels_models()
    }

    /// D times the deviation at `position` of a model or group, were nothing built there.
    #[inline(always)]
    fn deviation(&self, demand: u32, unbuilt: u32, position: usize) -> f64 {
        let units = self.layout.problem.units as i64;
        (units * i64::from(demand - unbuilt) - position as i64 * i64::from(demand)) as f64
    }

    #[inline(always)]
    fn model_deviation(&self, counts: &[u32], position: usize, slot: &Slot) -> f64 {
        let demand = self.layout.problem.demand[slot.model as usize];
        self.deviation(demand, slot.left - counts[slot.cell], position)
    }

    /// What a lane's chain is charged at `position` with `built` units, times D².
    #[inline(always)]
    fn floor(&self, lane: &Lane, built: u32, position: usize) -> f64 {
        let chain = &self.layout.chains[lane.chain];
        match &chain.spread {
            Some(spread) => spread.floor(position, built),
            None => chain.share * self.deviation(chain.demand, lane.left - built, position).powi(2),
        }
    }

    /// The groups' excess at `position`, were nothing built there.
    #[inline(always)]
    pub(super) fn scatter(&self, counts: &[u32], position: usize) -> f64 {
        if !self.has_scatter() {
            return 0.0;
        }
        let of_lane = |(lane, &built): (&Lane, &u32)| {
            let square = |slot| self.model_deviation(counts, position, slot).powi(2);
            let squares: f64 = self.layout.slots[lane.slots.clone()].iter().map(square).sum();
            squares - self.floor(lane, built, position)
        };
        self.excess.weight * self.layout.lanes.iter().zip(counts).map(of_lane).sum::<f64>()
    }

    /// What building `slot` after state `parent` adds to the excess at `position`, beyond `scatter`.
    #[inline(always)]
    pub(super) fn unit_excess(
        &self,
        layer: &Layer,
        parent: usize,
        position: usize,
        slot: usize,
    ) -> f64 {
        let (layout, own) = (self.layout, &self.layout.slots[slot]);
        let squares = match &layout.problem.parts {
            Some(parts) => Parts::squares(layer.pushed(parent, parts.push(own.model))),
            None if self.has_scatter() => {
                let units = layout.problem.units as f64;
                let (counts, lane) = (layer.counts(parent), &layout.lanes[own.lane]);
                let floor = |more| self.floor(lane, counts[own.lane] + more, position);
                units * (2.0 * self.model_deviation(counts, position, own) + units)
                    - (floor(1) - floor(0))
            }
            None => return 0.0,
        };
        self.excess.weight * squares
    }
}
