//! The core of rdsa: the problem, the paper's annealer and the default solver.

pub mod adaptive;
pub mod anneal;
#[cfg(feature = "python")]
mod bindings;
pub mod book;
pub mod effort;
pub mod halt;
pub mod model;
pub mod random;
pub mod solver;
#[cfg(test)]
mod testing;
