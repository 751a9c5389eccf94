//! The beam search: builds plans position by position and keeps the most promising states.
//!
//! A state is the units built of each model, and whether the current run goes on. Its bound, the
//! cost so far plus a bound on the rest, bounds every plan through it. So the least bound that was
//! cut for lack of width bounds every plan that the search missed.

mod expand;
mod layer;
mod memory;
mod residual;
mod tree;

use super::bounds::lagrangian::{CostToGo, Residual};
use super::presolve::Presolved;
use crate::halt::Halt;
use crate::model::Model;
use expand::Expander;
use layer::{Candidates, Layer};
pub use memory::Memory;
use tree::Tree;

/// Bounds the memory of a pass, besides its tree.
const MAX_BYTES: usize = 64 << 20;

#[derive(Clone, Copy)]
pub struct Beam<'a> {
    pub presolved: &'a Presolved<'a>,
    pub residual: &'a Residual,
    pub memory: &'a Memory,
    /// Without a table, only the setups to come and the residual are bounded.
    pub table: Option<&'a CostToGo<'a>>,
    /// Entry k is the use of the setup budget to expect after position k. It may be empty.
    pub pace: &'a [f64],
    pub width: usize,
    /// States whose bound is above this cannot lead to a better plan.
    pub cutoff: f64,
    /// Plans whose states are never cut for width, so that the pass improves and crosses them.
    pub follow: &'a [Vec<Model>],
    /// Blurs the order of the states by about this much, differently for each seed.
    pub noise: f64,
    pub seed: u64,
    /// The order counts a state's present residual this many more times, since it takes a while to
    /// work off.
    pub foresight: f64,
}

pub struct Pass {
    pub plan: Option<Vec<Model>>,
    /// No plan under the cutoff that was missed has a lower bound than this. Infinite if none was
    /// missed.
    pub missed: f64,
    pub work: f64,
}

impl Beam<'_> {
    pub fn max_width(presolved: &Presolved, residual: &Residual, memory: &Memory) -> usize {
        (MAX_BYTES
            / (8 * presolved.cells + 64 * residual.parts.len() + 4 * memory.first.len() + 256))
            .max(1)
    }

    pub fn run(&self, halt: &Halt) -> Pass {
        let (presolved, units) = (self.presolved, self.presolved.problem.units);
        let paths: Vec<_> =
            self.follow.iter().map(|plan| tree::decisions_of(presolved, plan)).collect();
        let mut expander = Expander::new(self);
        let (mut current, mut next) = (Layer::root(self), Layer::empty(self));
        let mut candidates = Candidates::default();
        let mut tree = Tree::default();
        let mut pass = Pass { plan: None, missed: f64::INFINITY, work: 0.0 };
        let mut width = self.width;
        for position in presolved.start..=units {
            candidates.reset(width, self.cutoff);
            for &(path, parent) in &current.followed {
                let decision = paths[path][position - presolved.start];
                let found = expander.follow(&current, parent, position, decision, self.cutoff);
                candidates.followed.extend(found.map(|candidate| (path, candidate)));
            }
            for parent in 0..current.states.len() {
                if parent % 256 == 0 && halt.raised() {
                    // The plans not yet looked at all pass through this layer or were cut before.
                    pass.missed = pass.missed.min(current.least_bound);
                    return pass;
                }
                expander.expand(&current, parent, position, &mut candidates);
            }
            next.fill(&current, &mut candidates, width, &mut tree, |parent, decision| {
                expander.child(&current, parent, position, decision)
            });
            pass.missed = pass.missed.min(candidates.least_cut);
            pass.work += expander.take_work()
                + (40 * candidates.offered + (70 + presolved.cells) * next.states.len()) as f64;
            std::mem::swap(&mut current, &mut next);
            if current.states.is_empty() {
                return pass;
            } else if !tree.tidy(&mut current.states) {
                width = (current.states.len() / 2).max(1);
            }
        }
        let best = current.states.iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
        pass.plan = best.map(|state| tree.plan(presolved, state.link));
        pass
    }
}
