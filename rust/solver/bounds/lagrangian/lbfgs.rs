//! Limited-memory BFGS for a smooth concave function.
//!
//! It is written out here because it needs a preconditioner, a count of its evaluations, and the
//! same rounding on every processor.

use std::collections::VecDeque;

use multiversion::multiversion;

const MEMORY: usize = 8;

pub trait Concave {
    /// The value at `point`, with the gradient left in `slope`. `None` ends the ascent.
    fn evaluate(&mut self, point: &[f64], slope: &mut [f64]) -> Option<f64>;

    /// Multiplies by a guess at the inverse of the curvature, up to a constant.
    fn precondition(&self, vector: &mut [f64]);

    fn is_stationary(&self, slope: &[f64]) -> bool;
}

#[multiversion(targets("x86_64+avx2"))]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut lanes = [0.0; 16];
    for (a, b) in a.iter().zip(b) {
        (0..16).for_each(|k| lanes[k] += a[k] * b[k]);
    }
    lanes.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[multiversion(targets("x86_64+avx2"))]
fn add(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// A step, the fall in slope over it, and their product.
struct CurvaturePair(Vec<f64>, Vec<f64>, f64);

/// Moves `point` uphill until the slope is level or `allowed` evaluations are made, and returns
/// how many were. `stride` is the length of the first step for each unit of slope.
pub fn maximise(
    function: &mut impl Concave,
    point: &mut Vec<f64>,
    mut stride: f64,
    allowed: u32,
) -> u32 {
    let mut used = 1;
    let mut slope = vec![0.0; point.len()];
    let Some(mut value) = function.evaluate(point, &mut slope) else { return used };
    let mut pairs: VecDeque<CurvaturePair> = VecDeque::new();
    let (mut trial, mut trial_slope) = (point.clone(), slope.clone());
    while !function.is_stationary(&slope) {
        let mut step = slope.clone();
        let mut weights = [0.0; MEMORY];
        for (CurvaturePair(moved, fall, product), weight) in pairs.iter().zip(&mut weights) {
            *weight = dot(moved, &step) / product;
            add(&mut step, -*weight, fall);
        }
        function.precondition(&mut step);
        step.iter_mut().for_each(|part| *part *= stride);
        for (CurvaturePair(moved, fall, product), weight) in pairs.iter().zip(weights).rev() {
            let correction = weight - dot(fall, &step) / product;
            add(&mut step, correction, moved);
        }

        let promise = dot(&step, &slope);
        let mut length = 1.0;
        value = loop {
            if used == allowed {
                return used;
            }
            used += 1;
            trial.copy_from_slice(point);
            add(&mut trial, length, &step);
            let Some(reached) = function.evaluate(&trial, &mut trial_slope) else { return used };
            // By concavity a step that ends still climbing has gained, even if rounding hides it.
            if reached >= value + 1e-4 * length * promise || dot(&step, &trial_slope) > 0.0 {
                break reached;
            }
            let shortfall = length * promise - (reached - value);
            length *= (0.5 * length * promise / shortfall).clamp(0.1, 0.6);
        };

        step.iter_mut().for_each(|part| *part *= length);
        let mut fall = slope.clone();
        add(&mut fall, -1.0, &trial_slope);
        let product = dot(&step, &fall);
        if product > 1e-9 * length * promise {
            slope.copy_from_slice(&fall);
            function.precondition(&mut slope);
            stride = product / dot(&fall, &slope);
            pairs.truncate(MEMORY - 1);
            pairs.push_front(CurvaturePair(step, fall, product));
        } else {
            stride *= 4.0;
        }
        std::mem::swap(point, &mut trial);
        std::mem::swap(&mut slope, &mut trial_slope);
    }
    used
}
