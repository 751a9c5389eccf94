//! Exact scoring of a whole sequence.

use super::rules::priced;
use super::{HARD, Model, Parts, Problem};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    /// U times [`Problem::usage_denominator`], a whole number.
    pub usage: i128,
    pub setups: u32,
    pub setup_cost: f64,
    /// The energy of the priced terms of [`Problem::rules`].
    pub penalty: f64,
}

impl Problem {
    pub fn usage_denominator(&self) -> f64 {
        let scale = self.parts.as_ref().map_or(1.0, |parts| parts.scale);
        (self.units as f64 * scale).powi(2)
    }

    pub fn usage(&self, score: &Score) -> f64 {
        score.usage as f64 / self.usage_denominator()
    }

    /// Infinite if the sequence makes a forbidden change, whatever the weight.
    pub fn energy(&self, score: &Score) -> f64 {
        if score.setup_cost.is_infinite() {
            return f64::INFINITY;
        }
        self.setup_weight * score.setup_cost + self.usage_weight * self.usage(score) + score.penalty
    }

    pub fn energy_of(&self, sequence: &[Model]) -> f64 {
        self.energy(&self.score(sequence))
    }

    /// `sequence` must hold exactly the demand.
    pub fn score(&self, sequence: &[Model]) -> Score {
        let (setups, setup_cost) = self.line.setups(sequence);
        let usage = match &self.parts {
            Some(Parts { families: Some(families), .. }) => {
                model_usage(&families.demand, &families.sequence(sequence))
            }
            Some(parts) => part_usage(parts, sequence),
            None => model_usage(&self.demand, sequence),
        };
        Score { usage, setups, setup_cost, penalty: self.penalty(sequence) }
    }

    pub fn penalty(&self, sequence: &[Model]) -> f64 {
        self.rules
            .iter()
            .fold(0.0, |sum, rule| sum + priced(&rule.weights(), &rule.amounts(sequence)))
    }

    /// A lower bound on the penalty. It is infinite if a hard term cannot be zero.
    pub fn least_penalty(&self) -> f64 {
        let amounts = self.rules.iter().flat_map(|rule| rule.least_amounts(self));
        let least: f64 =
            self.rule_weights().zip(amounts).map(|(w, amount)| w * amount as f64).sum();
        if least >= HARD { f64::INFINITY } else { least }
    }
}

/// Equation 1 times D², in O(D + n).
///
/// Summed unit by unit, D·U = Σ_i d_i²(D + 1)(2D + 1)/6 + Σ_ij [d_i·p(p − 1) − D(2j − 1)·p],
/// where p is the position of model i's j-th unit.
fn model_usage(demand: &[u32], sequence: &[Model]) -> i128 {
    let units = sequence.len() as i128;
    // For each model: 2j − 1 of its next unit, and Σ p(p − 1).
    let mut sums = vec![(1u64, 0u64); demand.len()];
    let mut ranked = 0;
    for (p, &model) in (1u64..).zip(sequence) {
        let (odd, squares) = &mut sums[model as usize];
        ranked += *odd * p;
        *odd += 2;
        *squares += p * (p - 1);
    }
    let positions = units * (units + 1) * (2 * units + 1) / 6;
    let of_model = |(&d, &(_, squares)): (&u32, &(u64, u64))| {
        i128::from(d) * (i128::from(d) * positions + units * i128::from(squares))
    };
    demand.iter().zip(&sums).map(of_model).sum::<i128>() - units * units * i128::from(ranked)
}

fn part_usage(parts: &Parts, sequence: &[Model]) -> i128 {
    let mut deviations = vec![[0.0; 4]; parts.width()];
    let term = |&model: &Model| {
        let increments = parts.increment(model).as_flattened();
        deviations
            .as_flattened_mut()
            .iter_mut()
            .zip(increments)
            .for_each(|(sum, increment)| *sum += increment);
        Parts::exact_squares(&deviations)
    };
    sequence.iter().map(term).sum()
}
