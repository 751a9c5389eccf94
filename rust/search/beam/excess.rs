//! The excess at the position being filled: the usage that the chains do not see.

use super::Beam;
use super::layer::Layer;
use crate::model::Parts;

impl Beam<'_> {
    /// Whether the models within a group scatter about its own deviation at a cost.
    #[inline(always)]
    pub(super) fn has_scatter(&self) -> bool {
        self.layout.has_shared_lanes() && self.layout.levels_models()
    }

    /// D times how far a model is ahead of its group's mean at `position`, were nothing built there.
    #[inline(always)]
    fn off_mean(&self, counts: &[u32], position: usize, slot: usize) -> f64 {
        let (layout, slot) = (self.layout, &self.layout.slots[slot]);
        let deviation = |demand: u32, left: u32, cell: usize| {
            let built = i64::from(demand - left + counts[cell]);
            (layout.problem.units as i64 * built - position as i64 * i64::from(demand)) as f64
        };
        let lane = &layout.lanes[slot.lane];
        let chain = &layout.chains[lane.chain];
        deviation(layout.problem.demand[slot.model as usize], slot.left, slot.cell)
            - chain.share * deviation(chain.demand, lane.left, slot.lane)
    }

    /// The groups' excess at `position`, were nothing built there.
    #[inline(always)]
    pub(super) fn scatter(&self, counts: &[u32], position: usize) -> f64 {
        if !self.has_scatter() {
            return 0.0;
        }
        let squares =
            (0..self.layout.slots.len()).map(|s| self.off_mean(counts, position, s).powi(2));
        self.excess.weight * squares.sum::<f64>()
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
                let share = layout.chains[layout.lanes[own.lane].chain].share;
                let ahead = self.off_mean(layer.counts(parent), position, slot);
                units * (2.0 * ahead + units * (1.0 - share))
            }
            None => return 0.0,
        };
        self.excess.weight * squares
    }
}
