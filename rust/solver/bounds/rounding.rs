//! A bound on the usage of many models that needs no table.
//!
//! After k positions, whole counts that add up to k are nearest to their ideals when the largest
//! remainders are rounded up and the others down. No plan does better at any k. This sees that
//! models whose units are due at the same positions cannot all have them.

use crate::halt::Halt;
use crate::model::Problem;
use crate::solver::parameters::closed_forms::MAX_ROUNDING_WORK;

/// The remainders are sorted only this finely.
const BUCKETS: usize = 64;

/// `None` if there are too many different demands, or on a halt.
pub fn least_usage(problem: &Problem, halt: &Halt) -> Option<f64> {
    let mut demands = problem.demand.clone();
    demands.sort_unstable();
    // Each different demand, its number of models, and D times their remainder.
    let mut kinds: Vec<(u64, u64, u64)> = demands
        .chunk_by(|a, b| a == b)
        .map(|alike| (alike[0].into(), alike.len() as u64, 0))
        .collect();
    (problem.units * (kinds.len() + BUCKETS) <= MAX_ROUNDING_WORK).then_some(())?;
    let units = problem.units as u64;
    let to_bucket = ((BUCKETS as u64) << 32) / units;
    let mut total = 0;
    // The second half of the plan mirrors the first.
    for k in 1..=units / 2 {
        (k % 1024 > 0 || !halt.raised()).then_some(())?;
        // For each bucket: its models, the sum of their remainders, and the largest.
        let (mut buckets, mut squares, mut owed) = ([[0; 3]; BUCKETS], 0, 0);
        for (demand, models, remainder) in &mut kinds {
            *remainder += *demand;
            *remainder -= if *remainder >= units { units } else { 0 };
            let bucket = &mut buckets[((*remainder * to_bucket) >> 32) as usize];
            *bucket =
                [bucket[0] + *models, bucket[1] + *models * *remainder, bucket[2].max(*remainder)];
            squares += *models * *remainder * *remainder;
            owed += *models * *remainder;
        }
        let (ups, mut largest) = (owed / units, 0);
        let mut wanted = ups;
        for [models, sum, top] in buckets.into_iter().rev() {
            largest += sum.min(wanted * top);
            wanted = wanted.saturating_sub(models);
        }
        let least = (squares + ups * units * units).saturating_sub(2 * units * largest);
        total += u128::from(least) * if 2 * k == units { 1 } else { 2 };
    }
    Some(total as f64 / (units * units) as f64)
}
