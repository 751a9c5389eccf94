//! The line's rules, a file for each.
//!
//! Changeovers, run lengths and the limit on setups concern runs. The first plan and the bounds are
//! built on them, so they are fields of [`super::Line`]. Every other rule implements [`Rule`], and
//! the annealer and the search on units know it only through that trait. The bounds and the search
//! on lots also read the windows of [`Timing`].

pub(super) mod changeovers;
pub(super) mod run_length;
pub(super) mod setup_limit;
pub mod spacing;
pub mod stations;
pub mod timing;

use std::any::Any;
use std::fmt::Debug;
use std::ops::Range;
use std::sync::Arc;

pub use timing::Timing;

use super::{Model, Move, Problem, Scan};

/// The weight of a term that must be zero. It is finite, so that zero times it is zero.
pub const HARD: f64 = 1e200;

/// A broken rule, by its keyword, with the position at which it shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Violation {
    pub rule: &'static str,
    pub position: usize,
    /// A figure for the message. Each rule says what it means.
    pub detail: i64,
}

/// A model's unit that has `rank` others before it, built at `position`.
#[derive(Clone, Copy)]
pub struct Placed {
    pub model: Model,
    pub rank: u32,
    pub position: usize,
}

/// A rule has one or more *terms*. Each is a whole amount, such as positions late, with a weight
/// in the energy. A term whose weight is [`HARD`] must be zero.
pub trait Rule: Any + Debug + Send + Sync {
    /// The rule's keyword.
    fn key(&self) -> &'static str;

    fn weights(&self) -> Vec<f64>;

    /// By how much a move usually changes a term's amount, if it does. It sets the temperatures.
    fn grain(&self) -> f64 {
        1.0
    }

    /// The same rule with each weight mapped to another.
    fn reweighted(&self, weight: &dyn Fn(f64) -> f64) -> Arc<dyn Rule>;

    /// Each term's amount in a whole sequence.
    fn amounts(&self, sequence: &[Model]) -> Vec<u64>;

    /// A lower bound on each term's amount in any plan for `problem`.
    fn least_amounts(&self, problem: &Problem) -> Vec<u64>;

    /// Where a sequence, or the beginning of one, breaks a hard term.
    fn violations(&self, sequence: &[Model]) -> Vec<Violation>;

    /// Appends what the terms with a weight see of a model. Models with equal signatures can
    /// trade places, all units at once, without a change in any of those terms.
    fn signature(&self, model: Model, signature: &mut Vec<i64>);

    /// Prepares to evaluate moves. `units` is indexed by position, with padding at each end.
    fn tracker<'a>(&'a self, problem: &Problem, units: &[Model]) -> Box<dyn Tracker + 'a>;

    /// What the beam search must remember besides the counts, as it is before the first position,
    /// and the energy that is certain by then.
    fn memory(&self) -> (Vec<u16>, f64) {
        (Vec::new(), 0.0)
    }

    /// The energy of building one more unit, with hard terms at their weight. `built` counts a
    /// model's units before it.
    fn cost(&self, memory: &[u16], unit: Placed, built: &dyn Fn(Model) -> u32) -> f64;

    /// Brings `memory` up to date after a unit of `model`.
    fn remember(&self, _memory: &mut [u16], _model: Model) {}

    /// How far apart two units can be and still bear on each other.
    fn reach(&self) -> usize {
        0
    }

    /// The amounts straight from the rule's definition.
    #[cfg(test)]
    fn naive_amounts(&self, sequence: &[Model]) -> Vec<u64>;
}

/// Which conflict to look for.
#[derive(Clone, Copy)]
pub struct Search {
    /// The last in the range, and not the first.
    pub backwards: bool,
    /// Terms whose weight times their grain is greater are passed over.
    pub heaviest: f64,
}

/// Follows one rule through a series of moves. `units` is as in [`Rule::tracker`].
pub trait Tracker {
    /// The energy of the rule's terms.
    fn penalty(&self) -> f64;

    /// The most that the penalty can fall.
    fn slack(&self) -> f64;

    /// The change in the penalty, or anything above `cutoff` if the change is.
    fn delta(&mut self, units: &[Model], step: Move, cutoff: f64) -> f64;

    /// Adds to `energies` an estimate of the delta of each move of a `scan`, whose anchor and first
    /// partner are given. A rule that has no quick way may leave them as they are.
    fn screen(
        &mut self,
        _units: &[Model],
        _scan: Scan,
        _from: (usize, usize),
        _energies: &mut [f64],
    ) {
    }

    /// Follows a move. `units` is the sequence after it.
    fn apply(&mut self, units: &[Model], step: Move);

    /// A position whose unit adds to a term that could be lower.
    fn conflict(
        &mut self,
        units: &[Model],
        positions: Range<usize>,
        search: Search,
    ) -> Option<usize>;

    /// The work done since this was last asked, in the solver's units.
    fn take_work(&mut self) -> usize;
}

/// Each amount times its weight, without the hard terms.
pub fn priced(weights: &[f64], amounts: &[u64]) -> f64 {
    let terms = weights.iter().zip(amounts).filter(|(weight, _)| **weight < HARD);
    terms.fold(0.0, |sum, (weight, &amount)| sum + weight * amount as f64)
}

/// The first or the last position that `holds`.
fn find(
    mut positions: Range<usize>,
    backwards: bool,
    holds: impl Fn(usize) -> bool,
) -> Option<usize> {
    if backwards { positions.rfind(|&k| holds(k)) } else { positions.find(|&k| holds(k)) }
}

/// Each unit of a sequence with its rank and position.
pub fn placed(sequence: &[Model], models: usize) -> impl Iterator<Item = Placed> {
    let mut built = vec![0; models];
    sequence.iter().zip(1..).map(move |(&model, position)| {
        built[model as usize] += 1;
        Placed { model, rank: built[model as usize] - 1, position }
    })
}

#[cfg(test)]
type Draw = fn(&mut crate::random::Random, &Problem) -> Arc<dyn Rule>;

/// Makes each [`Rule`] at random, for the tests against brute force.
#[cfg(test)]
pub const DRAWS: [Draw; 3] = [spacing::draw, stations::draw, timing::draw];
