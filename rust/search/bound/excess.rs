//! The usage that the chains do not see: how a group's deviation is spread over its models, or
//! all of U where it levels parts. It is counted position by position.

use crate::model::{Parts, Quad};
use crate::search::layout::{Lane, Layout};

/// The floor for groups takes a sort of their models at each position; past this it is left at 0.
const MAX_SORTED: usize = 3_000_000;

pub struct Excess {
    /// What the frozen positions hold.
    pub frozen: f64,
    /// Entry k is a bound on the positions after k, for k from the last frozen one.
    pub after: Vec<f64>,
    /// Energy for each unit of squared deviation, with deviations multiplied by D.
    pub weight: f64,
    /// D times each part's deviation after the frozen units.
    pub parts: Vec<Quad>,
}

impl Excess {
    pub fn new(layout: &Layout) -> Self {
        let problem = layout.problem;
        let mut excess = Self {
            frozen: 0.0,
            after: vec![0.0; problem.units + 1],
            weight: problem.usage_weight / problem.usage_denominator(),
            parts: Vec::new(),
        };
        match &problem.parts {
            _ if excess.weight == 0.0 => return excess,
            Some(parts) => excess.add_parts(layout, parts),
            None => {
                let sorted = (layout.cells - layout.lanes.len()) * problem.units <= MAX_SORTED;
                for lane in layout.lanes.iter().filter(|lane| lane.slots.len() > 1) {
                    excess.add_group(layout, lane, sorted);
                }
            }
        }
        excess.frozen *= excess.weight;
        for k in (0..problem.units).rev() {
            excess.after[k] = excess.after[k + 1] + excess.weight * excess.after[k];
        }
        excess
    }

    /// A part's use so far is a multiple of the step between the models' quantities, give or take
    /// what every model uses, so it misses its ideal by at least the distance to that grid.
    fn add_parts(&mut self, layout: &Layout, parts: &Parts) {
        let problem = layout.problem;
        let units = problem.units as i64;
        self.parts = vec![[0.0; 4]; parts.width()];
        for part in 0..parts.count {
            let push = |model| parts.push(model).as_flattened()[part] as i64;
            let quantity = |model| parts.of(model)[part] as i64;
            let mut deviation = 0;
            for &model in &problem.frozen {
                deviation += push(model);
                self.frozen += (deviation as f64).powi(2);
            }
            self.parts.as_flattened_mut()[part] = deviation as f64;
            let differences = layout.slots.iter().map(|slot| quantity(slot.model) - quantity(0));
            let grid = units * differences.fold(0, gcd).max(1);
            let drift = push(0).rem_euclid(grid);
            deviation = deviation.rem_euclid(grid);
            for floor in &mut self.after[layout.start - 1..problem.units] {
                deviation += drift;
                deviation -= if deviation >= grid { grid } else { 0 };
                *floor += (deviation.min(grid - deviation) as f64).powi(2);
            }
        }
    }

    /// A group's excess is the scatter of its models' deviations about their mean. It is least when
    /// the ideal counts with the largest fractions are rounded up and the others down.
    fn add_group(&mut self, layout: &Layout, lane: &Lane, sorted: bool) {
        let problem = layout.problem;
        let (units, size) = (problem.units as f64, lane.slots.len() as f64);
        let slots = &layout.slots[lane.slots.clone()];
        let demands: Vec<f64> =
            slots.iter().map(|slot| f64::from(problem.demand[slot.model as usize])).collect();
        let mut deviations = vec![0.0; slots.len()];
        let moments =
            |values: &[f64]| values.iter().fold((0.0, 0.0), |m, v| (m.0 + v, m.1 + v * v));
        for &model in &problem.frozen {
            deviations.iter_mut().zip(&demands).for_each(|(deviation, d)| *deviation -= d);
            if let Some(at) = layout.slot_of[model as usize].checked_sub(lane.slots.start) {
                deviations.get_mut(at).into_iter().for_each(|deviation| *deviation += units);
            }
            let (sum, squares) = moments(&deviations);
            self.frozen += squares - sum * sum / size;
        }
        for k in (layout.start..=problem.units).filter(|_| sorted) {
            for (deviation, &d) in deviations.iter_mut().zip(&demands) {
                *deviation = -((k as u64 * d as u64 % problem.units as u64) as f64);
            }
            deviations.sort_unstable_by(f64::total_cmp);
            let (mut sum, mut squares) = moments(&deviations);
            let mut least = f64::INFINITY;
            for deviation in &deviations {
                (sum, squares) = (sum + units, squares + units * (2.0 * deviation + units));
                least = least.min(squares * (1.0 - 1e-14) - sum * sum / size);
            }
            self.after[k - 1] += least.max(0.0);
        }
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}
