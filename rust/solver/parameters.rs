//! The numbers that steer the default solver. They decide how soon it finds a plan or a proof,
//! and none of them can make a plan break a rule or a bound untrue.
//!
//! Work is counted in units of about a nanosecond of one thread. A share is a fraction of the
//! whole solve's work. Each method's estimates of its own work stand beside its code.
//! The *scale* is the energy that a plan can influence, for each unit built.

/// How much work a solve without a time limit does.
pub mod effort {
    /// The work for a day's production, and the free units in such a day.
    pub const DAY_WORK: f64 = 1.35e9;
    pub const DAY_UNITS: f64 = 1200.0;
    /// The least and the most, in days' work. The least is small so that replanning is quick.
    pub const DAYS: (f64, f64) = (1.0 / 3.0, 5.0);
    /// While the gap is wider than this, a solve may do this much work instead. It gets less if
    /// it has fewer free units than this, and much less if it is replanning.
    pub const WIDE_GAP: f64 = 0.03;
    pub const WIDE_WORK: f64 = 2.0e9;
    pub const WIDE_UNITS: f64 = 200.0;
}

/// How the methods take turns.
pub mod turns {
    /// Each turn of a method gets this many times the work of its last.
    pub const GROWTH: f64 = 4.0;
    /// A turn that ends early still uses up this part of its work, so that the effort runs out.
    pub const LEAST_CHARGE: f64 = 0.1;
    /// Under this gap the bound is tight, and guides the beam search well.
    pub const CLOSE_GAP: f64 = 0.02;
    /// If the Held–Karp bound is this far above the closed form, changeovers shape the plan, and
    /// the Lagrangian relaxation and the beam search get little.
    pub const ROUTING_LEAD: f64 = 0.05;
    /// The scale is at least this many usage weights, even where setups are free.
    pub const LEAST_SCALE: f64 = 0.3;
    /// Beam search and local search share equally until together they have had this share.
    pub const TRIAL_SHARE: f64 = 0.12;
    /// The same where most of the energy is not in the table that guides the beam search.
    pub const SHORT_TRIAL_SHARE: f64 = 0.04;
    /// After that, the beam search's part of their work: if it has done better, if it has done
    /// worse, and if a proof is within its reach.
    pub const BEAM_AHEAD: f64 = 0.7;
    pub const BEAM_BEHIND: f64 = 0.03;
    pub const BEAM_PROVING: f64 = 0.95;
    /// The beam search also counts as ahead if its last turn raised the bound by this much of the
    /// gap.
    pub const PROMISING_CLOSURE: f64 = 0.05;
    /// A proof is within reach of brute force if the logarithm of the number of states is less.
    pub const FEW_STATES: f64 = 15.0;
}

/// The merged problem.
pub mod merged {
    /// The share of its first turn, and the part of the remaining work that its last turn gets.
    pub const FIRST_SHARE: f64 = 0.06;
    pub const LAST_PART: f64 = 0.88;
    /// There is a last turn if the rules that it leaves out added no more than this to the energy.
    /// With a changeover matrix more is allowed, since only the merged problem is searched by lots.
    /// Past that it still gets a smaller part, which leaves more for the repair.
    pub const MOST_LOSS: f64 = 0.02;
    pub const MOST_LOSS_OF_LOTS: f64 = 0.15;
    pub const SMALLER_PART: f64 = 0.3;
    /// The share of each of the two steps that make its plan keep those rules.
    pub const REPAIR_SHARE: f64 = 0.04;
    /// With a changeover matrix, rising prices come between them. They get up to this share, and
    /// after the last turn up to all that is left.
    pub const PRICING_SHARE: f64 = 0.1;
    /// The share for each fault, at the first price.
    pub const SHARE_PER_FAULT: f64 = 0.01;
}

/// The repair by rising prices.
pub mod pricing {
    /// The first price of a fault, in the usual first temperature.
    pub const FIRST_PRICE: f64 = 9.0;
    /// The steps, and how the price, the temperature and the work for a fault grow at each.
    pub const STEPS: i32 = 6;
    pub const PRICE_GROWTH: f64 = 3.0;
    pub const HEAT_GROWTH: f64 = 1.5;
    pub const WORK_GROWTH: f64 = 2.0;
}

/// The bounds that take no search.
pub mod closed_forms {
    /// The bound by drift is left out past this many groups times parts squared.
    pub const MAX_DRIFT_WORK: usize = 200_000;
    /// How often each of its multipliers is revised.
    pub const ROUNDS: usize = 3;
    /// The bound by rounding is for groups of several models, and for problems of this many units
    /// times models, which the Lagrangian relaxation may not finish. It takes at most this many
    /// steps.
    pub const LEAST_ROUNDING_SIZE: usize = 1_000_000;
    pub const MAX_ROUNDING_WORK: usize = 60_000_000;
    /// The shares of the usage that it tries leaving to lot sizing.
    pub const LOT_SIZING_SHARES: [f64; 8] = [0.0, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 0.6];
}

/// The Lagrangian relaxation.
pub mod lagrangian {
    /// The most that the search for multipliers gets, and the same if an assignment will follow.
    pub const SHARE: f64 = 0.45;
    pub const SHARE_BEFORE_ASSIGNMENT: f64 = 0.1;
    /// The same where most of the energy is not in its table.
    pub const SHORT_SHARE: f64 = 0.05;
    /// A position outside a hard time window costs this many setups and usage weights.
    pub const HARD_WINDOW_COST: f64 = 1e3;
    /// The most that one stage gets, and the least and most evaluations in it.
    pub const STAGE_SHARE: f64 = 0.06;
    pub const STAGE_EVALUATIONS: (f64, f64) = (15.0, 100.0);
    /// The first stage's smoothing, in scales. Each stage that succeeds halves it.
    pub const FIRST_SMOOTHING: f64 = 0.3;
    /// Stages always go on down to the first smoothing, and never below the second.
    pub const COARSE_SMOOTHING: f64 = 0.01;
    pub const FINEST_SMOOTHING: f64 = 1e-7;
    /// In between, a stage must promise to close this part of the gap.
    pub const LEAST_GAIN: f64 = 0.02;
    /// The most stages that may have to be done again.
    pub const MAX_SETBACKS: u32 = 24;
    /// A path enters the network if it is within this many smoothing widths of the best.
    pub const SLACK: f64 = 4.0;
    /// The least work that is worth a table, for each value in the table.
    pub const WORK_PER_VALUE: f64 = 180.0;
    /// An ascent ends once positions are over- or underfilled by this much, in the mean square.
    pub const TOLERANCE: f64 = 0.05;
}

/// The assignment of units to positions.
pub mod assignment {
    /// The part of the remaining work that it gets where it solves the problem, and where it
    /// only gives a bound.
    pub const SOLVING_PART: f64 = 0.7;
    pub const BOUNDING_PART: f64 = 0.2;
}

/// The dynamic program for the stations' overload.
pub mod overload {
    /// It is tried if the logarithm of the number of different counts is less.
    pub const MOST_STATES: f64 = 20.0;
    /// Its part of the remaining work, and the annealing before it for each unit of that work.
    pub const PART: f64 = 0.7;
    pub const ANNEALING_PART: f64 = 0.03;
    /// Overload must make up this much of the gap.
    pub const LEAST_PART_OF_GAP: f64 = 0.5;
}

/// The beam search.
pub mod beam {
    /// Between stages of the relaxation, narrow passes get this much for each unit of its work.
    pub const BESIDE_LAGRANGIAN: f64 = 0.2;
    /// Up to this width a well guided pass is always worth its work.
    pub const NARROW_WIDTH: f64 = 16.0;
    /// There are no passes if one of width 1 would take more than this share.
    pub const MAX_SHARE_PER_WIDTH: f64 = 0.25;
    /// The noise, in scales, on the order of states: in a pass no wider than the one before, and
    /// in the passes that run beside the first.
    pub const REPEAT_NOISE: f64 = 0.1;
    pub const SIDE_NOISE: f64 = 0.25;
    /// For how many more positions a deviation is expected to last, where no table says.
    pub const FORESIGHT: f64 = 3.0;
    /// A pass with less work runs alone: handing one to another thread would cost more.
    pub const LEAST_PARALLEL_WORK: f64 = 1e6;
    /// The plans of wider passes than this are crossed with each other.
    pub const CROSSOVER_WIDTH: usize = 32;
}

/// The local search.
pub mod local_search {
    /// The first turn's work, for each free unit.
    pub const FIRST_WORK_PER_UNIT: f64 = 1e4;
    /// Each turn gets about this many times the work of the last. A turn heats the plan again, so
    /// all but the last are largely lost, and they are kept few.
    pub const GROWTH: f64 = 12.0;
    /// A cooling has this many epochs, or more if they would be longer than this.
    pub const EPOCHS: f64 = 100.0;
    pub const LONGEST_EPOCH: f64 = 8e6;
    /// The first and last temperature for a term that moves in whole steps, in its weight.
    pub const TERM_COOLING: (f64, f64) = (0.35, 0.11);
    /// A term that can move by less than its usual step ends up to this many times colder.
    pub const FINE_COOLING: f64 = 2.3;
    /// The first and last for setups where usage has no weight, in the energy of a usual setup.
    pub const SETUP_COOLING: (f64, f64) = (0.19, 0.1);
    /// The same for parts, in the usage of a usual position. The first is at least this much of a
    /// usual setup.
    pub const PART_COOLING: (f64, f64) = (0.6, 0.12);
    pub const SETUP_HEAT_BESIDE_PARTS: f64 = 0.35;
    /// The same for models, in scales, if there is this much work for each run.
    pub const MODEL_COOLING: (f64, f64) = (0.4, 0.06);
    pub const WORK_PER_HOT_RUN: f64 = 2e5;
    /// To keep the runs of another method's plan, the first temperature is this much of the usual.
    pub const LOW_HEAT: f64 = 0.3;
    /// Terms whose temperatures are further apart than this are annealed in turn.
    pub const PRIORITY_RATIO: f64 = 8.0;
    /// The part of the work left that a priority gets: in one long try, or in each short one if it
    /// is within this many steps of its bound.
    pub const LONG_PART: f64 = 0.82;
    pub const SHORT_PART: f64 = 0.2;
    pub const FEW_FAULTS: f64 = 15.0;
    /// Where setups and usage guide a higher priority: how much hotter they are than usual, and the
    /// part of its work that is guided.
    pub const GUIDED_HEAT: f64 = 4.0;
    pub const GUIDED_PART: f64 = 0.2;
    /// Setups alone guide only plans of this many units or more. Shorter ones soon recover.
    pub const LEAST_GUIDED_UNITS: usize = 3000;
    /// The shortest piece of a plan that is worth a thread.
    pub const LEAST_PIECE: usize = 100;
    /// The same where usage has no weight. The last few faults then need moves from far away.
    pub const LEAST_PIECE_WITHOUT_USAGE: usize = 1000;
    /// A neighbourhood's odds, where they are not 1. A reversal makes only two new neighbours, so
    /// it is the likeliest move to fit. Scans do the work of the plain moves, but for the ends of
    /// the plan.
    pub const REVERSAL_ODDS: f64 = 3.0;
    pub const PLAIN_ODDS_BESIDE_SCANS: f64 = 0.3;
    pub const SCAN_ODDS_FOR_SETUPS: f64 = 0.25;
    pub const CONFLICT_ODDS: f64 = 2.0;
    pub const SHORT_RUN_ODDS: f64 = 0.7;
    /// Where only setups are annealed, the odds grow with this power of the reach.
    pub const REACH_POWER_FOR_SETUPS: f64 = 0.35;
    /// How far from the last conflict the search for the next one usually begins.
    pub const CONFLICT_DRIFT: usize = 16;
    /// A short run is the shortest of the runs through this many random positions.
    pub const SHORT_RUN_DRAWS: usize = 6;
    /// A cut pins the runs beside it, and no unit crosses it. So one epoch in this many anneals the
    /// whole plan.
    pub const WHOLE_EVERY: usize = 4;
    /// Pieces are at least this many times as long as the stretch that keeps them apart.
    pub const PIECE_PER_BUFFER: usize = 5;
    /// A worker takes over the best worker's plan if its own is this many temperatures worse.
    pub const LAG: f64 = 1.0;
    /// The last epoch is this much colder, which makes it a descent.
    pub const QUENCH: f64 = 0.1;
    /// A hard term is priced this many times above the heaviest other.
    pub const HARD_RATIO: f64 = 1e4;
    /// The moves of one neighbourhood that are tried in a row.
    pub const BATCH: usize = 64;
    /// The same for scans, each of which screens many moves.
    pub const SCANS: usize = 8;
    /// Neighbourhoods reach 3, 9, 27, … positions, up to the first that reaches this far.
    pub const MAX_REACH: usize = 729;
}

/// The routing, on lines with a changeover matrix.
pub mod routing {
    /// The most that the circulation gets, and the Held–Karp bound where usage matters too.
    pub const CIRCULATION_SHARE: f64 = 0.25;
    pub const HELD_KARP_SHARE: f64 = 0.08;
    /// The circulation and its patching each get this much, even after a halt.
    pub const GRACE_WORK: f64 = 2e7;
    /// The first turn's work, for each group, and how much each turn grows.
    pub const FIRST_WORK_PER_GROUP: f64 = 1e4;
    pub const GROWTH: f64 = 2.0;
    /// The most that one turn gets, as a part of the work left.
    pub const MAX_TURN_PART: f64 = 0.25;
    /// The work on a walk for the Held–Karp bound to aim at, for each unit of work on that bound.
    pub const WALK_PART: f64 = 0.1;
    /// Where the tour is the whole problem, the other methods have their turns after this share.
    pub const TOUR_SHARE: f64 = 0.6;
    /// The work on the bound and on the proof, for each unit of work on the tour.
    pub const BOUND_PART: f64 = 1.0;
    pub const PROOF_PART: f64 = 0.5;
    /// The most states that the proof keeps in a layer.
    pub const MAX_WIDTH: usize = 400_000;
    /// The ascent halves its step after this many without a gain, and ends at the least step.
    pub const PATIENCE: u32 = 12;
    pub const LEAST_STEP: f64 = 1e-3;
    /// How much of its last direction the ascent keeps.
    pub const DEFLECTION: f64 = 0.6;
    /// The r-algorithm follows on graphs up to this size, if this part of the gap is left. It ends
    /// after so many steps for each node without a gain.
    pub const MAX_DILATION_NODES: usize = 400;
    pub const DILATION_GAP: f64 = 0.02;
    pub const DILATION_PATIENCE: usize = 20;
    /// Its stretch at each ridge, and how its step changes after a long line search and a short.
    pub const DILATION: f64 = 3.0;
    pub const LONGER_STEP: f64 = 1.2;
    pub const SHORTER_STEP: f64 = 0.95;
    /// How often the groups' shares of the sets' prices are revised, unless that takes more steps.
    pub const SHARING_ROUNDS: usize = 5;
    pub const MAX_SHARING_STEPS: usize = 200_000;
    /// The changes out of each run that the tour search tries.
    pub const CANDIDATES: usize = 10;
    /// The longest stretch that a kick moves.
    pub const KICK_REACH: usize = 12;
    /// The temperature at which a kick is kept, in the usual lead of a run's best change over
    /// its third best.
    pub const KICK_HEAT: f64 = 0.5;
    /// The tour search keeps a matrix between runs, so it takes no more than this many.
    pub const MAX_TOUR_RUNS: usize = 2100;
}

/// The annealing of lots.
pub mod lot_search {
    /// The first and last temperature, in the energy of a usual lot.
    pub const COOLING: (f64, f64) = (0.3, 0.03);
    pub const EPOCHS: f64 = 100.0;
    /// The changes of one neighbourhood that are tried in a row.
    pub const BATCH: usize = 32;
    /// The most places that a change chooses from.
    pub const LOOKS: usize = 12;
    /// A change is given up unless this gain in usage, in usual lots, would pay for its setups.
    pub const PLAUSIBLE_GAIN: f64 = 0.5;
    /// From this length on, a lot also passes more than two units at once to another.
    pub const LONG_LOT: i32 = 48;
    /// A position late or outside a window first costs this many usual lots. After each epoch the
    /// price rises by this factor if the plan was mostly later than the best, and otherwise falls.
    pub const FIRST_PRICE: f64 = 0.03;
    pub const PRICE_STEP: f64 = 1.3;
    /// Its part of a turn where the local search must follow it.
    pub const PART_BEFORE_UNITS: f64 = 0.25;
}
