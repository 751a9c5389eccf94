//! Every number that steers the search of an order book. They decide how soon it finds a plan or
//! a proof, and none of them can make a plan break a rule or a bound untrue.
//!
//! Work is counted in units of about a nanosecond of one thread. The *scale* is the energy of a
//! usual changeover in the plan as it stands, and the *heat* is the temperature over the scale.

/// The settings that `python -m benchmarks.book_tuning` chooses among.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The heat at which an annealing run begins, and the one that it falls toward.
    pub first_heat: f64,
    pub last_heat: f64,
    /// The most work for one run, over the square of the number of orders.
    pub run_work: f64,
    /// The most orders in a string that a large step takes out.
    pub string: usize,
    /// The most that rebuilding may cost beyond what is allowed if a descent follows, in scales.
    pub leeway: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { first_heat: 0.6, last_heat: 0.1, run_work: 5e5, string: 4, leeway: 32.0 }
    }
}

/// How much work a solve without a time limit does, on each of its two threads.
pub mod effort {
    /// The work for this many free orders or more. A smaller book gets less, by the square.
    pub const WORK: f64 = 1.6e9;
    pub const ORDERS: f64 = 50.0;
    /// A ranked aim gets this part of the work that is left, unless it is the last.
    pub const AIM_PART: f64 = 0.85;
    /// Where a proof will follow, the search first gets this much work for each pair of orders.
    pub const BEFORE_PROOF: f64 = 5e4;
    /// The threads compare their plans after this much work, or deal out the lines anew.
    pub const SLICE: f64 = 3e7;
    pub const SHARED_SLICE: f64 = 6e6;
    /// The threads share the lines of one plan if each gets this many.
    pub const LINES_FOR_A_THREAD: usize = 4;
}

/// The work that each thing counts as.
pub mod work {
    pub const SMALL_STEP: f64 = 450.0;
    pub const LARGE_STEP: f64 = 2500.0;
    /// A place that is scanned, a move that is estimated, and an order that is walked over.
    pub const PLACES: [f64; 3] = [5.0, 70.0, 18.0];
    /// An order whose totals are written anew.
    pub const REWRITE: f64 = 35.0;
}

pub mod annealing {
    /// The small steps in a row.
    pub const BATCH: usize = 16;
    /// The work between changes of the prices and the temperature, and what each order adds to it.
    pub const EPOCH: (f64, f64) = (1e5, 2e3);
    /// In this last part of a run, the heat also falls by this factor.
    pub const QUENCH: (f64, f64) = (0.15, 0.1);
    /// Where lateness ranks above changeover time, a unit of that still has this part of the price
    /// of a usual order's lateness, since time saved is what lets orders be on time. It fades out in
    /// the first half of the quench.
    pub const GUIDE: f64 = 0.7;
    /// The scale counts this part of a run time too, for lines that have no changeovers.
    pub const DURATION_PART: f64 = 0.05;
    /// The large steps' share of the work is the square of the groups for each order, or this.
    pub const LEAST_LARGE_SHARE: f64 = 0.1;
    /// The price of a breach seeks a plan that keeps the rules for this share of the time, and its
    /// logarithm moves by up to this much in an epoch.
    pub const FEASIBLE_SHARE: f64 = 0.3;
    pub const PRICE_GAIN: f64 = 0.1;
    /// The least, the first and the most of that price, against the energy for a unit of time.
    pub const PRICE_RANGE: (f64, f64, f64) = (0.01, 10.0, 1e5);
    /// Against a unit of time past the target for the makespan, the price of any line's time.
    pub const LINE_TIME: f64 = 0.3;
    /// This share of the steps begin at a late order, or on the line that ends last.
    pub const FOCUS: f64 = 0.3;
    /// Where orders are late, a descent's move may add this part of a usual changeover.
    pub const MOST_ADDED: f64 = 0.5;
}

/// An order that misses a shift's end by a minute is late by a night. A run makes that a slope.
pub mod softening {
    /// Over this part of a run, the steepness grows from the first to the last. At the last, a
    /// weekend's full price is reached within a small part of a usual order.
    pub const PART: f64 = 0.93;
    pub const FIRST_STEEPNESS: f64 = 0.1;
    pub const LAST_STEEPNESS: f64 = 150.0;
    /// At first, a line's busy time has this part of the price of a usual order's lateness.
    pub const BUSY_TIME: f64 = 0.2;
    /// The part of the late orders that a changeover holds up that counts toward the scale.
    pub const HELD_UP: f64 = 0.05;
}

pub mod moves {
    /// The places in a small step's scan. At most 64.
    pub const WINDOW: usize = 20;
    /// The orders that a trade compares as partners.
    pub const PARTNERS: usize = 4;
    /// The most orders of a block that are not of one run, and the most on each side that are.
    pub const LONGEST_BLOCK: usize = 8;
    pub const LONGEST_RUN: usize = 16;
}

pub mod rebuild {
    /// The most strings that are taken out.
    pub const STRINGS: usize = 3;
    /// The chances that a later string is around an order of the same group, that a string grows
    /// to whole runs, that it stays one block, and that otherwise its runs do.
    pub const SAME_GROUP: f64 = 0.4;
    pub const WHOLE_RUNS: f64 = 0.5;
    pub const ONE_BLOCK: f64 = 0.5;
    pub const RUN_BLOCKS: f64 = 0.6;
    /// The chance that the first block may not go back where it was.
    pub const MUST_MOVE: f64 = 0.7;
    /// The most that is added to a place's cost at random, in temperatures.
    pub const NOISE: f64 = 1.0;
    /// In choosing a line, a unit of run time costs up to this part of the energy for one.
    pub const RUN_TIME: f64 = 0.3;
    /// The places on each side that an insertion or a descent looks at.
    pub const REACH: usize = 40;
    /// The most moves of one descent.
    pub const DESCENT_MOVES: usize = 100;
    /// A move of one order may add this many times the changeover time of another move.
    pub const LONE_ORDER: i64 = 3;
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
