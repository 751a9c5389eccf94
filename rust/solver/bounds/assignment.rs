//! The most level plan when setups and line rules are left aside, in exact arithmetic.
//!
//! U is then a sum of costs of units at positions, so this is an assignment problem. It is solved
//! by shortest augmenting paths. An optimal assignment keeps each model's units in order, because
//! the costs are convex, so it is a sequence.

use multiversion::multiversion;

use crate::halt::Halt;
use crate::model::{Model, Problem};

/// Costs reach D³, and sums of them must be exact in floating point.
const MAX_UNITS: usize = 30_000;
const FREE: u32 = u32::MAX;

/// One unit. Times D, its cost at position p is p·(demand·(p − 1) − pull), give or take a constant.
struct Unit {
    model: Model,
    demand: f64,
    pull: f64,
}

impl Unit {
    #[inline(always)]
    fn cost(&self, position: f64) -> f64 {
        position * (self.demand * (position - 1.0) - self.pull)
    }
}

/// The search for one augmenting path, with an entry for each free position.
struct Search {
    positions: Vec<f64>,
    /// A position that is settled has a multiplier of −∞ here, and so is never reached again.
    multipliers: Vec<f64>,
    distances: Vec<f64>,
    /// The unit from which each position is best reached.
    sources: Vec<u64>,
}

/// Lets `unit` reach every position, and returns the least distance.
#[multiversion(targets("x86_64+avx2"))]
fn relax(search: &mut Search, unit: &Unit, index: usize, head_start: f64) -> f64 {
    let Search { positions, multipliers, distances, sources } = search;
    let entries = distances.iter_mut().zip(sources).zip(positions.iter().zip(&*multipliers));
    for ((distance, source), (&position, &multiplier)) in entries {
        let through = head_start + unit.cost(position) - multiplier;
        *source = if through < *distance { index as u64 } else { *source };
        *distance = if through < *distance { through } else { *distance };
    }
    let lesser = |a: f64, b: f64| if b < a { b } else { a };
    let (chunks, rest) = distances.as_chunks::<16>();
    let mut lanes = [f64::INFINITY; 16];
    chunks.iter().for_each(|chunk| (0..16).for_each(|k| lanes[k] = lesser(lanes[k], chunk[k])));
    lanes.iter().chain(rest).copied().fold(f64::INFINITY, lesser)
}

/// Returns the plan, unless it takes more than `work`, and the work done. `multipliers` is a guess
/// at the positions' multipliers in units of U; a good one saves most of the work.
pub fn most_level(
    problem: &Problem,
    multipliers: impl Fn(usize) -> f64,
    work: f64,
    halt: &Halt,
) -> (Option<Vec<Model>>, f64) {
    if problem.units > MAX_UNITS {
        return (None, 0.0);
    }
    let total = problem.units as f64;
    let mut units = Vec::new();
    for (model, (&demand, left)) in (0..).zip(problem.demand.iter().zip(problem.unfrozen())) {
        let unit =
            |rank| Unit { model, demand: demand.into(), pull: total * f64::from(2 * rank + 1) };
        units.extend((demand - left..demand).map(unit));
    }
    let free = problem.frozen.len() + 1..=problem.units;
    let whole = |position| (total * multipliers(position)).round().clamp(-1e13, 1e13);
    let mut multipliers: Vec<f64> = free.clone().map(whole).collect();
    let mut search = Search {
        positions: free.map(|position| position as f64).collect(),
        multipliers: multipliers.clone(),
        distances: multipliers.clone(),
        sources: vec![0; units.len()],
    };
    let (mut holders, mut places) = (vec![FREE; units.len()], vec![0; units.len()]);
    let (mut spent, mut settled) = (0.0, Vec::new());
    for newcomer in 0..units.len() {
        search.multipliers.copy_from_slice(&multipliers);
        search.distances.fill(f64::INFINITY);
        let (mut unit, mut head_start) = (newcomer, 0.0);
        let (mut place, length) = loop {
            spent += 1.5 * units.len() as f64;
            if spent > work || halt.raised() {
                return (None, spent);
            }
            let least = relax(&mut search, &units[unit], unit, head_start);
            let mut nearest = (0..units.len()).filter(|&place| search.distances[place] == least);
            let first = nearest.clone().next().expect("a position is free");
            if let Some(place) = nearest.find(|&place| holders[place] == FREE) {
                break (place, least);
            }
            unit = holders[first] as usize;
            head_start = least - (units[unit].cost(search.positions[first]) - multipliers[first]);
            (search.multipliers[first], search.distances[first]) =
                (f64::NEG_INFINITY, f64::INFINITY);
            settled.push((first, least));
        };
        settled.drain(..).for_each(|(place, distance)| multipliers[place] -= length - distance);
        loop {
            let unit = search.sources[place] as usize;
            holders[place] = unit as u32;
            std::mem::swap(&mut places[unit], &mut place);
            if unit == newcomer {
                break;
            }
        }
    }
    let rest = holders.iter().map(|&unit| units[unit as usize].model);
    (Some(problem.frozen.iter().copied().chain(rest).collect()), spent)
}
