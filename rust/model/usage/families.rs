//! Changes in U when it levels a grouping of the models.

use super::UsageCache;
use super::models::{Counts, ModelUsage};
use crate::model::{Families, Model, Move};

pub struct FamilyUsage<C> {
    usage: ModelUsage<C>,
    /// The family at each position, after an item of padding.
    units: Vec<Model>,
}

impl<C: Counts> FamilyUsage<C> {
    pub fn new(families: &Families, sequence: &[Model]) -> Self {
        let sequence = families.sequence(sequence);
        Self {
            usage: ModelUsage::new(&families.problem(), &sequence),
            units: [&[Model::MAX], &sequence[..]].concat(),
        }
    }
}

impl<C: Counts> UsageCache for FamilyUsage<C> {
    #[inline(always)]
    fn delta(&mut self, _: &[Model], step: Move) -> f64 {
        self.usage.delta(&self.units, step)
    }

    #[inline(always)]
    fn apply(&mut self, _: &[Model], step: Move) -> i128 {
        let change = self.usage.apply(&self.units, step);
        step.apply(&mut self.units);
        change
    }
}
