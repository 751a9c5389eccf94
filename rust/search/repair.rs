//! Looks for a first plan where forbidden changes make one hard to build.

use super::polish::polish;
use super::record::Record;
use crate::halt::Halt;
use crate::model::{Model, Problem};
use crate::random::Random;

/// Anneals `sketch`, which keeps every rule but may make forbidden changes, with those changes
/// merely dear. Setups are dear too, and usage is ignored, since long runs need few changes.
pub fn repair(
    problem: &Problem,
    sketch: &[Model],
    work: f64,
    random: &mut Random,
    record: &mut Record,
    halt: &Halt,
) {
    let mut eased =
        Problem { setup_weight: 1.0, usage_weight: 0.0, parts: None, ..problem.clone() };
    let line = &mut eased.line;
    line.max_setup_cost = f64::INFINITY;
    for cost in line.changeovers.iter_mut().flatten().chain(&mut line.first_cost) {
        *cost = if cost.is_finite() { 0.1 } else { 1.0 };
    }
    polish(&eased, sketch, (0.25, 0.02), work, random, halt, |plan| record.offer(plan));
}
