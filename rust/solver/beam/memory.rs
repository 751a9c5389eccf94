//! What the states remember for the rules, and what those rules add to a state's cost.

use std::ops::Range;

use crate::model::rules::placed;
use crate::model::{HARD, Model, Placed, Problem};

pub struct Memory {
    /// The row of the state in which just the frozen units are built, and their penalty.
    pub first: Vec<u16>,
    pub frozen: f64,
    /// Each rule's part of a row.
    parts: Vec<Range<usize>>,
}

impl Memory {
    pub fn new(problem: &Problem) -> Self {
        let mut memory = Self { first: Vec::new(), frozen: 0.0, parts: Vec::new() };
        let mut row = Vec::new();
        for rule in &problem.rules {
            let (own, certain) = rule.memory();
            memory.parts.push(row.len()..row.len() + own.len());
            memory.frozen += certain;
            row.extend(own);
        }
        let mut built = vec![0; problem.models()];
        for unit in placed(&problem.frozen, problem.models()) {
            memory.frozen += memory.cost(problem, &row, unit, &|model| built[model as usize]);
            built[unit.model as usize] += 1;
            memory.remember(problem, &mut row, unit.model);
        }
        Self { first: row, ..memory }
    }

    /// The penalty for building `unit` next. It is infinite if that breaks a hard term.
    pub fn cost(
        &self,
        problem: &Problem,
        row: &[u16],
        unit: Placed,
        built: &dyn Fn(Model) -> u32,
    ) -> f64 {
        let rules = problem.rules.iter().zip(&self.parts);
        let cost =
            rules.fold(0.0, |sum, (rule, part)| sum + rule.cost(&row[part.clone()], unit, built));
        if cost < HARD { cost } else { f64::INFINITY }
    }

    /// Brings `row` up to date after a unit of `model`, and returns a hash of it.
    pub fn remember(&self, problem: &Problem, row: &mut [u16], model: Model) -> u64 {
        for (rule, part) in problem.rules.iter().zip(&self.parts) {
            rule.remember(&mut row[part.clone()], model);
        }
        row.iter()
            .fold(0, |hash: u64, &item| (hash ^ u64::from(item)).wrapping_mul(0x100_0000_01B3))
    }
}
