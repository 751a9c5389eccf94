//! The smoothed bound as a hill to climb.

use super::ascent::Hill;
use super::network::Network;
use crate::halt::Halt;
use crate::search::layout::Layout;

/// The climb ends once positions are over- or underfilled by this much, in the mean square.
const LEVEL: f64 = 0.05;

pub struct Smoothed<'a> {
    network: &'a mut Network,
    softness: f64,
    start: usize,
    /// Scales steps in the budget's price; 0 holds it still.
    budget_freedom: f64,
    /// Scales steps in the slope of the prices.
    slope_freedom: f64,
    halt: &'a Halt,
}

impl<'a> Smoothed<'a> {
    pub fn new(
        layout: &Layout,
        network: &'a mut Network,
        prices: &[f64],
        softness: f64,
        halt: &'a Halt,
    ) -> Self {
        let mut budget_freedom = 0.0;
        if let Some(budget) = layout.budget {
            let mut slope = vec![0.0; prices.len()];
            network.evaluate(prices, softness, &mut slope);
            let toll = layout.dearest_toll();
            if toll > 0.0 && (prices[0] > 0.0 || slope[0] > 0.0) {
                budget_freedom = 4.0 / (toll * (budget.left + toll));
            }
        }
        // A slope s in the prices shifts each group's deviation by s / (2·curvature).
        let give: f64 =
            layout.lanes.iter().map(|lane| 0.5 / layout.chains[lane.chain].curvature).sum();
        let slope_freedom = (0.5 / (give * softness)).min(0.5);
        Self { network, softness, start: layout.start, budget_freedom, slope_freedom, halt }
    }
}

impl Hill for Smoothed<'_> {
    fn evaluate(&mut self, prices: &[f64], slope: &mut [f64]) -> Option<f64> {
        let value = self.network.evaluate(prices, self.softness, slope)?;
        if self.budget_freedom == 0.0 {
            slope[0] = 0.0;
        }
        (!self.halt.raised()).then_some(value)
    }

    /// A unit moves only between nearby positions, so smooth changes of the prices meet little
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

    fn is_level(&self, slope: &[f64]) -> bool {
        let mut misfit = slope.to_vec();
        self.precondition(&mut misfit);
        let weighed: f64 = slope.iter().zip(&misfit).map(|(slope, misfit)| slope * misfit).sum();
        weighed <= LEVEL * LEVEL * (slope.len() - self.start) as f64
    }
}
