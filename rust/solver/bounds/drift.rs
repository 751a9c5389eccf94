//! A bound that sees setups pull against the usage of parts.
//!
//! Take a part that a unit either has or lacks, at the rate r. Its usage is a constant plus Σ e²/r,
//! where e is how far each unit with the part is from its ideal place, in parts. If a run holds
//! such units more densely than r, their e must drift apart. A group that is rich in the part
//! therefore pays in usage or in more runs. The same holds for the units without the part.

use crate::model::{Model, Parts};
use crate::solver::parameters::closed_forms::{MAX_DRIFT_WORK, ROUNDS};
use crate::solver::presolve::lookahead::RunRange;
use crate::solver::presolve::{Group, Presolved};

/// The units that have one part, or those that lack it.
struct Side {
    rate: f64,
    /// The energy of a squared deviation.
    weight: f64,
    /// The part's energy if every free unit were at its ideal place.
    constant: f64,
    /// The free ones in each group.
    counts: Vec<f64>,
}

struct Drift<'a> {
    presolved: &'a Presolved<'a>,
    /// For each part: the bound on its energy from rounding alone, and its sides if it has two.
    parts: Vec<(f64, Option<[Side; 2]>)>,
}

/// Any values give a bound.
#[derive(Clone)]
struct Multipliers {
    /// For each part, how much of its usage is counted on each side. The rest is its floor.
    sides: Vec<[f64; 2]>,
    /// A group, and the multiplier on its having at most one run more than all the others.
    crowding: (usize, f64),
    budget: f64,
}

impl Side {
    fn new(presolved: &Presolved, weight: f64, holds: impl Fn(Model) -> bool) -> Self {
        let (problem, mut counts) = (presolved.problem, vec![0.0; presolved.groups.len()]);
        let mut total = 0;
        for member in presolved.members.iter().filter(|member| holds(member.model)) {
            counts[member.group] += f64::from(member.left);
            total += problem.demand[member.model as usize];
        }
        let rate = f64::from(total) / problem.units as f64;
        let positions = (1..).zip(&problem.frozen).filter(|(_, model)| holds(**model));
        let off = |(rank, (position, _)): (u32, (u32, _))| {
            rate * (f64::from(position) - 0.5) - (f64::from(rank) + 0.5)
        };
        let frozen: f64 = (0..).zip(positions).map(|unit| off(unit).powi(2) / rate).sum();
        let constant = weight
            * (crate::solver::presolve::subproblem::least_usage(total, problem.units) + frozen);
        Self { rate, weight, constant, counts }
    }

    /// The least energy of the drift in this many runs of a group. The cheapest run hovers at the
    /// ideal, and drifts as fast as it can at each end. Equal runs are cheapest, by convexity.
    fn cost(&self, index: usize, group: &Group, runs: f64) -> f64 {
        let spread =
            (self.counts[index] - runs - self.rate * (f64::from(group.left) - runs)) / runs;
        if spread <= 0.0 {
            return 0.0;
        }
        let (half, step) = (spread / 2.0, 1.0 - self.rate);
        let units = (half / step).ceil();
        let squares = units
            * ((half - step * (units - 1.0) / 2.0).powi(2)
                + step * step * (units * units - 1.0) / 12.0);
        self.weight * runs * 2.0 * squares / self.rate
    }
}

impl Drift<'_> {
    /// The bound, and the group with the most runs in it.
    fn value(&self, multipliers: &Multipliers) -> (f64, usize) {
        let Self { presolved, parts } = self;
        let (mut value, mut used) = (0.0, Vec::new());
        for ((floor, sides), shares) in parts.iter().zip(&multipliers.sides) {
            value += floor * (1.0 - shares[0] - shares[1]);
            used.extend(sides.iter().flatten().zip(*shares).filter(|side| side.1 > 0.0));
        }
        value += used.iter().map(|(side, share)| share * side.constant).sum::<f64>();
        let (crowded, crowding) = multipliers.crowding;
        let (mut saved, mut most_runs) = (0.0, (0, 0));
        for (index, group) in
            presolved.groups.iter().enumerate().filter(|(_, group)| group.left > 0)
        {
            let entry = if group.entry.is_finite() { group.entry } else { 0.0 };
            let charge = presolved.charge(1, entry, multipliers.budget);
            let each = charge + if index == crowded { crowding } else { -crowding };
            let cost = |runs: u32| {
                let drift =
                    used.iter().map(|(side, share)| share * side.cost(index, group, runs.into()));
                each * f64::from(runs) + drift.sum::<f64>()
            };
            let opening = presolved.subproblems[group.subproblem].opening;
            let runs = RunRange::of(group, group.left).cheapest(group.left, opening, cost);
            value += cost(runs);
            most_runs = most_runs.max((runs, index));
            // One run of the plan pays its opening instead of an entry.
            if let Some(opening) = opening {
                saved = f64::max(
                    saved,
                    charge - presolved.charge(opening.setups, opening.cost, multipliers.budget),
                );
            }
        }
        let worth = presolved.budget.map_or(0.0, |budget| multipliers.budget * budget.left);
        // The margin is for rounding, which the subtraction magnifies.
        (
            value
                - 1e-11 * (value.abs() + crowding * presolved.free() as f64)
                - saved
                - worth
                - crowding,
            most_runs.1,
        )
    }
}

/// A bound on the energy of the usage of `parts`, and of the setups after the frozen units.
/// `floors` holds such a bound for each part by itself.
pub fn least_energy(presolved: &Presolved, parts: &Parts, floors: &[f64]) -> f64 {
    let problem = presolved.problem;
    if parts.count.pow(2) * presolved.groups.len() > MAX_DRIFT_WORK {
        return 0.0;
    }
    let sides = |part: usize| {
        let quantity = |model: Model| parts.of(model)[part];
        let mut quantities = (0..problem.models() as Model).map(quantity);
        let one = quantities.next()?;
        let other = quantities.find(|&quantity| quantity != one)?;
        let weight = problem.usage_weight * ((one - other) / parts.scale).powi(2);
        quantities.all(|quantity| quantity == one || quantity == other).then(|| {
            [one, other].map(|own| Side::new(presolved, weight, |model| quantity(model) == own))
        })
    };
    let drift = Drift {
        presolved,
        parts: floors.iter().copied().zip((0..parts.count).map(sides)).collect(),
    };

    // Coordinate ascent, each multiplier over a few values.
    let mut best =
        Multipliers { sides: vec![[0.0; 2]; parts.count], crowding: (0, 0.0), budget: 0.0 };
    let (mut bound, mut crowded) = drift.value(&best);
    let budget_unit = problem.usage_weight / presolved.dearest_budget_use().max(1e-30);
    for _ in 0..ROUNDS {
        let group = if best.crowding.1 > 0.0 { best.crowding.0 } else { crowded };
        let mut attempt = |change: &dyn Fn(&mut Multipliers)| {
            let mut trial = best.clone();
            change(&mut trial);
            let found = drift.value(&trial);
            if found.0 > bound {
                (best, (bound, crowded)) = (trial, found);
            }
        };
        for part in (0..parts.count).filter(|&part| drift.parts[part].1.is_some()) {
            for shares in [[1.0, 0.0], [0.0, 1.0], [0.5, 0.5], [0.0, 0.0]] {
                attempt(&|trial| trial.sides[part] = shares);
            }
        }
        for power in (-8..40).filter(|_| presolved.budget.is_some()) {
            attempt(&|trial| trial.budget = budget_unit * 1.5f64.powi(power));
        }
        let cheapest =
            presolved.groups.iter().map(|group| group.entry).fold(f64::INFINITY, f64::min);
        for eighths in (0..=8).filter(|_| cheapest.is_finite()) {
            attempt(&|trial| {
                trial.crowding =
                    (group, presolved.charge(1, cheapest, trial.budget) * f64::from(eighths) / 8.0)
            });
        }
    }
    bound
}
