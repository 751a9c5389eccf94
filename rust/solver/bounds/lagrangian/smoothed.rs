//! The smoothed bound as a function to maximise.

use super::lbfgs::Concave;
use super::network::Network;
use crate::halt::Halt;
use crate::solver::parameters::lagrangian::TOLERANCE;
use crate::solver::presolve::Presolved;

pub struct Smoothed<'a> {
    network: &'a mut Network,
    smoothing: f64,
    start: usize,
    /// Scales steps in the budget's multiplier; 0 holds it still.
    budget_freedom: f64,
    /// Scales steps in the slope of the multipliers.
    slope_freedom: f64,
    halt: &'a Halt,
}

impl<'a> Smoothed<'a> {
    pub fn new(
        presolved: &Presolved,
        network: &'a mut Network,
        multipliers: &[f64],
        smoothing: f64,
        halt: &'a Halt,
    ) -> Self {
        let mut budget_freedom = 0.0;
        if let Some(budget) = presolved.budget {
            let mut slope = vec![0.0; multipliers.len()];
            network.evaluate(multipliers, smoothing, &mut slope);
            let budget_use = presolved.dearest_budget_use();
            if budget_use > 0.0 && (multipliers[0] > 0.0 || slope[0] > 0.0) {
                budget_freedom = 4.0 / (budget_use * (budget.left + budget_use));
            }
        }
        // A slope s in the multipliers shifts each group's deviation by s / (2·curvature).
        let give: f64 = presolved
            .groups
            .iter()
            .map(|group| 0.5 / presolved.subproblems[group.subproblem].curvature)
            .sum();
        let slope_freedom = (0.5 / (give * smoothing)).min(0.5);
        Self { network, smoothing, start: presolved.start, budget_freedom, slope_freedom, halt }
    }
}

impl Concave for Smoothed<'_> {
    fn evaluate(&mut self, multipliers: &[f64], slope: &mut [f64]) -> Option<f64> {
        let value = self.network.evaluate(multipliers, self.smoothing, slope)?;
        if self.budget_freedom == 0.0 {
            slope[0] = 0.0;
        }
        (!self.halt.raised()).then_some(value)
    }

    /// A unit moves only between nearby positions, so smooth changes of the multipliers meet little
    /// resistance: to them the bound responds like a Laplacian, whose inverse is a double sum.
    fn precondition(&self, vector: &mut [f64]) {
        vector[0] *= self.budget_freedom;
        let vector = &mut vector[self.start..];
        let count = vector.len() as f64;
        let mean = vector.iter().sum::<f64>() / count;
        let (mut slope, mut height, mut heights) = (0.0, 0.0, 0.0);
        for value in vector.iter_mut() {
            slope -= self.slope_freedom * (*value - mean);
            *value += height;
            heights += height;
            height += slope;
        }
        vector.iter_mut().for_each(|value| *value -= heights / count);
    }

    fn is_stationary(&self, slope: &[f64]) -> bool {
        let mut misfit = slope.to_vec();
        self.precondition(&mut misfit);
        let weighed: f64 = slope.iter().zip(&misfit).map(|(slope, misfit)| slope * misfit).sum();
        weighed <= TOLERANCE * TOLERANCE * (slope.len() - self.start) as f64
    }
}
