//! Lower bounds, from dropping "each position holds one unit" and pricing the positions instead.
//!
//! Each setup group is then a shortest path of its own. [`Table`] solves those paths so that the
//! result is a bound for any prices; everything else here only looks for good prices.

mod ascent;
mod chain_table;
mod draft;
mod excess;
mod landscape;
mod lots;
mod network;
mod pricer;
mod smoothed;
mod table;

pub use excess::Excess;
pub use lots::Lots;
pub use pricer::Pricer;
#[cfg(test)]
pub use table::Framing;
pub use table::Table;
