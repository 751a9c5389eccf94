//! The problem, its line rules, and scoring, both whole and move by move.
//!
//! Positions count from 1, as in the paper.

mod line;
mod moves;
mod parts;
mod problem;
pub mod rules;
mod score;
mod solution;
mod usage;

pub use line::{Line, Run, UNLIMITED};
pub use moves::{Move, Scan};
pub use parts::{Families, Parts, Quad};
pub use problem::{Model, Problem};
pub use rules::{HARD, Placed, Rule, Violation};
pub use score::Score;
pub use solution::{Delta, Solution, WithSolution, with_solution};
pub use usage::{NoUsage, UsageCache};
