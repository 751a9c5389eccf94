//! Shor's r-algorithm, which maximises a concave function that has kinks.
//!
//! A plain subgradient ascent zigzags across a narrow ridge, and its steps shrink before it has got
//! far along it. This one stretches space across each ridge that it meets, so it goes along them.

use crate::solver::parameters::routing::{DILATION, LONGER_STEP, SHORTER_STEP};

pub struct Dilation {
    /// Takes a direction in the stretched space to the real one, row by row.
    matrix: Vec<f64>,
    pub point: Vec<f64>,
    /// The slope where the present line search began, its direction, and its steps so far.
    slope: Vec<f64>,
    direction: Vec<f64>,
    steps: u32,
    step: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Dilation {
    /// `step` is about the distance to the maximum.
    pub fn new(point: Vec<f64>, step: f64) -> Self {
        let size = point.len();
        Self {
            matrix: (0..size * size).map(|at| f64::from(at % (size + 1) == 0)).collect(),
            slope: vec![0.0; size],
            direction: vec![0.0; size],
            steps: 0,
            step,
            point,
        }
    }

    /// Moves the point, given the `slope` there. Returns how far.
    pub fn advance(&mut self, slope: Vec<f64>) -> f64 {
        if dot(&slope, &self.direction) > 0.0 {
            self.steps += 1;
            self.step *= if self.steps.is_multiple_of(3) { LONGER_STEP } else { 1.0 };
        } else {
            if self.steps > 0 {
                self.step *= if self.steps == 1 { SHORTER_STEP } else { 1.0 };
                let turn =
                    Vec::from_iter(slope.iter().zip(&self.slope).map(|(new, old)| new - old));
                let across = self.stretched(&turn);
                for row in self.matrix.chunks_mut(slope.len()) {
                    let change = (1.0 / DILATION - 1.0) * dot(row, &across);
                    row.iter_mut().zip(&across).for_each(|(cell, part)| *cell += change * part);
                }
            }
            let up = self.stretched(&slope);
            self.direction = self.matrix.chunks(slope.len()).map(|row| dot(row, &up)).collect();
            (self.slope, self.steps) = (slope, 1);
        }
        self.point.iter_mut().zip(&self.direction).for_each(|(x, part)| *x += self.step * part);
        self.step * dot(&self.direction, &self.direction).sqrt()
    }

    /// A slope as the stretched space has it, with length 1.
    fn stretched(&self, slope: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; slope.len()];
        for (row, &factor) in self.matrix.chunks(slope.len()).zip(slope).filter(|row| *row.1 != 0.0)
        {
            sum.iter_mut().zip(row).for_each(|(sum, cell)| *sum += factor * cell);
        }
        let length = dot(&sum, &sum).sqrt().max(f64::MIN_POSITIVE);
        sum.iter().map(|part| part / length).collect()
    }
}
