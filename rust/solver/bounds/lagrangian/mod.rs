//! The Lagrangian relaxation of "each position holds one unit", with a multiplier for each
//! position.
//!
//! Each setup group is then a shortest path of its own. [`CostToGo`] solves those paths so that the
//! result is a bound for any multipliers; everything else here only looks for good multipliers.

mod cost_to_go;
mod dual_ascent;
mod lbfgs;
mod lot_sizing;
mod multipliers;
mod network;
mod paths;
mod pruning;
mod residual;
mod smoothed;

pub use cost_to_go::CostToGo;
#[cfg(test)]
pub use cost_to_go::WindowSizes;
pub use dual_ascent::DualAscent;
pub use lot_sizing::LotSizing;
pub use residual::Residual;
