//! Finds plans where forbidden changes lead the other methods into dead ends, by annealing with
//! those changes merely dear.

use super::bound::Lots;
use super::construct::construct;
use super::layout::Layout;
use super::polish::{polish, temperatures};
use super::record::Record;
use crate::halt::Halt;
use crate::model::{Model, Problem};
use crate::random::Random;

pub struct Repair<'a, 'r> {
    pub problem: &'a Problem,
    pub work: f64,
    pub random: &'a mut Random,
    pub record: &'a mut Record<'r>,
    pub halt: &'a Halt,
}

impl Repair<'_, '_> {
    /// The problem with each change costing `price` of what it does, and setups at weight 1.
    fn eased(&self, price: impl Fn(f64) -> f64) -> Problem {
        let mut eased = Problem { setup_weight: 1.0, energy_step: 0.0, ..self.problem.clone() };
        let line = &mut eased.line;
        line.max_setup_cost = f64::INFINITY;
        line.changeovers
            .iter_mut()
            .flatten()
            .chain(&mut line.first_cost)
            .for_each(|c| *c = price(*c));
        eased
    }

    fn anneal(self, eased: &Problem, start: &[Model], temperatures: (f64, f64)) {
        let keep = |plan: &[Model]| self.record.offer(plan);
        polish(eased, start, temperatures, self.work, self.random, self.halt, keep);
    }

    /// Looks for any plan. `sketch` keeps every other rule. Usage is ignored and setups are dear,
    /// since long runs need few changes.
    pub fn bluntly(self, sketch: &[Model]) {
        let eased = self.eased(|cost| if cost.is_finite() { 0.05 } else { 1.0 });
        self.anneal(&Problem { usage_weight: 0.0, parts: None, ..eased }, sketch, (0.25, 0.02));
    }

    /// Completes the level beginning at which a search was stranded, and works the forbidden
    /// changes out of its end. `scale` is the energy for each unit that a plan can influence.
    pub fn completing(self, beginning: Vec<Model>, scale: f64) -> Option<()> {
        let weight = self.problem.setup_weight;
        let free = self.eased(|cost| if cost.is_finite() { weight * cost } else { 0.0 });
        let rest = Problem { frozen: beginning, ..free.clone() };
        let layout = Layout::new(&rest)?;
        let whole = construct(&layout, &Lots::new(&layout, |_| 0.0))?;
        let penalty = 10.0 * free.energy(&free.score(&whole)) + scale;
        let eased = self.eased(|cost| if cost.is_finite() { weight * cost } else { penalty });
        self.anneal(&eased, &whole, temperatures(&free, &whole, scale, true));
        Some(())
    }
}
