//! Every number that steers the search of an order book. They decide how soon it finds a plan or
//! a proof, and none of them can make a plan break a rule or a bound untrue.
//!
//! Work is counted in units of about a nanosecond of one thread. The *heat* is the mean rise in
//! energy that a move brings, over the temperature. It is about the share of moves that go uphill.

/// The settings that `python -m benchmarks book_tuning` chooses among.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The heat at which an annealing run begins, and at which it ends.
    pub first_heat: f64,
    pub last_heat: f64,
    /// The most work for one run, over the square of the number of orders.
    pub run_work: f64,
    /// The most places that a move compares. At most 60.
    pub window: usize,
    /// The odds of each move between lines, against those of a shift within one.
    pub between_lines: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { first_heat: 0.02, last_heat: 3e-4, run_work: 1e5, window: 8, between_lines: 1.0 }
    }
}

/// How much work a solve without a time limit does, on each of its two threads.
pub mod effort {
    /// The work for a book of this many free orders or more. A smaller one gets less, by the square.
    pub const WORK: f64 = 1.8e9;
    pub const ORDERS: f64 = 50.0;
    /// A ranked aim gets this part of the work that is left, unless it is the last.
    pub const AIM_PART: f64 = 0.7;
    /// Where a proof will follow, the search first gets this much work for each pair of orders.
    pub const BEFORE_PROOF: f64 = 1e5;
    /// The threads compare their plans after this much work.
    pub const SLICE: f64 = 3e7;
}

pub mod annealing {
    /// The moves of one neighbourhood in a row, and the batches between changes of temperature.
    pub const BATCH: usize = 64;
    pub const EPOCH: usize = 32;
    /// How far the logarithm of the temperature moves in an epoch toward the heat that is wanted.
    pub const GAIN: f64 = 0.1;
    /// The last part of a run, in which the temperature falls to nothing.
    pub const QUENCH: f64 = 0.03;
    /// The price of a breach seeks a plan that keeps the rules for this share of the time, and its
    /// logarithm moves by up to this much in an epoch.
    pub const FEASIBLE_SHARE: f64 = 0.3;
    pub const PRICE_GAIN: f64 = 0.1;
    /// Against a unit of time past the target for the makespan, the price of any line's time.
    pub const LINE_TIME: f64 = 0.3;
    /// Where the makespan counts, this share of the moves begin on the line that ends last.
    pub const FOCUS: f64 = 0.3;
    /// The work for a move, for a place that is compared, for an order that is walked over, and
    /// for one that is rewritten.
    pub const WORK: [f64; 4] = [70.0, 2.5, 7.0, 14.0];
}

pub mod bounds {
    /// The most due times, and the even steps, at which the lateness bound looks.
    pub const GRID: usize = 256;
    /// The routing bounds the changeovers of up to this many groups, with this multiple of the
    /// paced line's default effort, if there is this much work in all.
    pub const MAX_ROUTED_GROUPS: usize = 300;
    pub const ROUTING_EFFORT: f64 = 0.03;
    pub const WORK_FOR_ROUTING: f64 = 2e8;
}

pub mod exact {
    /// The most free orders for a proof: on any lines, and on one.
    pub const ORDERS: usize = 10;
    pub const ORDERS_ON_ONE_LINE: usize = 20;
    /// It gives up past this many labels in all, or for the sets of one size.
    pub const MAX_LABELS: usize = 40_000_000;
    pub const MAX_LAYER: usize = 6_000_000;
}
