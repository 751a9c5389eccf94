//! Running sums that tell what a move does to U without scoring the sequence again.

mod families;
mod models;
mod parts;
mod position_lists;
mod prefix_sums;

pub use families::FamilyUsage;
pub use models::ModelUsage;
pub use parts::PartUsage;
pub use position_lists::PositionLists;
pub use prefix_sums::PrefixSums;

use super::{Model, Move};

/// `sequence` is indexed by position, so its item 0 is padding, and is the one before the move.
pub trait UsageCache {
    /// The change in U, times [`super::Problem::usage_denominator`] over D.
    fn delta(&mut self, sequence: &[Model], step: Move) -> f64;

    /// Applies the move. Returns the exact change in [`super::Score::usage`].
    fn apply(&mut self, sequence: &[Model], step: Move) -> i128;
}

/// For a search that gives usage no weight and does not read it.
pub struct NoUsage;

impl UsageCache for NoUsage {
    #[inline(always)]
    fn delta(&mut self, _: &[Model], _: Move) -> f64 {
        0.0
    }

    #[inline(always)]
    fn apply(&mut self, _: &[Model], _: Move) -> i128 {
        0
    }
}
