//! What a group of several models costs, if its count were always split over them in the best way.
//!
//! At position k, each further unit of the group goes to the model whose squared deviation it
//! raises least. That gives a floor φ(k, x) for x units. Its steps fall as k grows, so summed over
//! the positions from p on they make a convex cost for building the x-th unit at p.

use crate::solver::presolve::{Group, Presolved};

/// The tables take 16 bytes for each unit and position.
const MAX_CELLS: usize = 4_000_000;

pub struct Apportionment {
    /// A row for each position: φ times D², by the units built since the frozen ones.
    floors: Vec<f64>,
    /// A row for each of those units: its energy by position, above its least.
    costs: Vec<f64>,
    /// Where each unit costs least.
    pub ideals: Vec<usize>,
    /// The rest of the group's energy, that of the frozen positions included.
    pub constant: f64,
}

impl Apportionment {
    /// Under this size every sum below is also exact.
    pub fn fits(presolved: &Presolved) -> bool {
        presolved.problem.units.pow(2) <= MAX_CELLS
    }

    pub fn new(presolved: &Presolved, group: &Group) -> Self {
        let problem = presolved.problem;
        let (units, left) = (problem.units as f64, group.left as usize);
        let members = &presolved.members[group.members.clone()];
        let demands: Vec<u32> =
            members.iter().map(|member| problem.demand[member.model as usize]).collect();
        // A model's t-th unit raises D² times its squared deviation by D²(2t − 1) − 2D·d·k.
        let mut steps = Vec::with_capacity(left);
        for (member, &d) in members.iter().zip(&demands) {
            let step = |t: u32| (units * units * f64::from(2 * t - 1), 2.0 * units * f64::from(d));
            steps.extend((d - member.left + 1..=d).map(step));
        }

        let mut floors = vec![0.0; (problem.units + 1) * (left + 1)];
        let mut deviations = vec![0.0; members.len()];
        let mut constant = 0;
        for (k, row) in floors.chunks_mut(left + 1).enumerate().skip(1) {
            let built = problem.frozen.get(k - 1);
            for ((deviation, member), &d) in deviations.iter_mut().zip(members).zip(&demands) {
                *deviation += if built == Some(&member.model) { units } else { 0.0 } - f64::from(d);
            }
            row[0] = deviations.iter().map(|deviation| deviation * deviation).sum();
            constant += row[0] as i128;
            let rise = |(offset, slope): (f64, f64)| offset - slope * k as f64;
            // The order hardly changes from one position to the next, so insertion is quick.
            for sorted in 1..left {
                let mut at = sorted;
                while at > 0 && rise(steps[at]) < rise(steps[at - 1]) {
                    steps.swap(at, at - 1);
                    at -= 1;
                }
            }
            (0..left).for_each(|unit| row[unit + 1] = row[unit] + rise(steps[unit]));
        }

        let weight = problem.usage_weight / (units * units);
        let (mut costs, mut ideals) = (vec![0.0; left * (problem.units + 2)], Vec::new());
        for (unit, row) in costs.chunks_mut(problem.units + 2).enumerate() {
            for p in (1..=problem.units).rev() {
                let floors = &floors[p * (left + 1) + unit..];
                row[p] = row[p + 1] + (floors[1] - floors[0]);
            }
            let ideal =
                (1..=problem.units).fold(1, |best, p| if row[p] < row[best] { p } else { best });
            let least = row[ideal];
            row.iter_mut().for_each(|cost| *cost = weight * (*cost - least));
            constant += least as i128;
            ideals.push(ideal);
        }
        Self { floors, costs, ideals, constant: weight * constant as f64 }
    }

    #[inline(always)]
    pub fn floor(&self, position: usize, built: u32) -> f64 {
        self.floors[position * (self.ideals.len() + 1) + built as usize]
    }

    #[inline(always)]
    pub fn costs(&self, unit: usize, units: usize) -> &[f64] {
        &self.costs[unit * (units + 2)..][..units + 2]
    }
}
