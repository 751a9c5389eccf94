//! Running sums that tell what a move does to U without scoring the sequence again.

mod lists;
mod models;
mod parts;
mod table;

pub use lists::Lists;
pub use models::ModelLedger;
pub use parts::PartLedger;
pub use table::Table;

use super::{Model, Move};

/// `sequence` is indexed by position, so its item 0 is padding, and is the one before the move.
pub trait Ledger {
    /// The change in U, times [`super::Problem::usage_denominator`] over D.
    fn quote(&mut self, sequence: &[Model], step: Move) -> f64;

    /// Books the move. Returns the exact change in [`super::Score::usage`].
    fn book(&mut self, sequence: &[Model], step: Move) -> i128;
}
