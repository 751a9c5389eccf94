//! The parts that each model uses.

use super::Model;

#[derive(Clone, Debug)]
pub struct Parts {
    pub count: usize,
    /// Whole numbers, a row for each model. D²·quantity stays under 2^53, so that sums of them are
    /// exact in floating point.
    quantities: Vec<f64>,
    /// The use of each part by the whole demand.
    pub totals: Vec<f64>,
    /// What the user's quantities were multiplied by to make them whole.
    pub scale: f64,
}

impl Parts {
    pub fn new(quantities: Vec<f64>, scale: f64, demand: &[u32]) -> Self {
        let count = quantities.len() / demand.len();
        let mut totals = vec![0.0; count];
        for (row, &units) in quantities.chunks(count).zip(demand) {
            for (total, quantity) in totals.iter_mut().zip(row) {
                *total += quantity * f64::from(units);
            }
        }
        Self { count, quantities, totals, scale }
    }

    #[inline(always)]
    pub fn of(&self, model: Model) -> &[f64] {
        &self.quantities[model as usize * self.count..][..self.count]
    }

    /// Position k's term of D²·scale²·U, given the parts `used` so far.
    pub fn squared_deviation(&self, used: &[f64], k: usize, units: usize) -> i128 {
        let square = |(&used, &total): (&f64, &f64)| {
            let deviation = (used * units as f64 - total * k as f64) as i64;
            i128::from(deviation) * i128::from(deviation)
        };
        used.iter().zip(&self.totals).map(square).sum()
    }
}
