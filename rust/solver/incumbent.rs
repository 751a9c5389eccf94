//! The best plan and the best bound so far, and when they amount to a proof.

use std::sync::Mutex;

use crate::model::{Model, Problem};

/// Lets another thread watch the energy, the bound and the plan.
#[derive(Default)]
pub struct Progress(Mutex<(Option<f64>, f64, Option<Vec<Model>>)>);

impl Progress {
    /// The plan is there only if it is new since the last call.
    pub fn take(&self) -> (Option<f64>, f64, Option<Vec<Model>>) {
        let mut shown = self.0.lock().expect("no holder of the lock can panic");
        (shown.0, shown.1, shown.2.take())
    }
}

pub struct Incumbent<'a> {
    problem: &'a Problem,
    progress: &'a Progress,
    pub plan: Option<Vec<Model>>,
    /// Infinite while there is no plan.
    pub energy: f64,
    bound: f64,
}

impl<'a> Incumbent<'a> {
    pub fn new(problem: &'a Problem, progress: &'a Progress) -> Self {
        Self { problem, progress, plan: None, energy: f64::INFINITY, bound: 0.0 }
    }

    /// Keeps `plan` if it obeys the rules and is the best yet. Nothing else is trusted to say so.
    /// Returns its energy either way.
    pub fn offer(&mut self, plan: &[Model]) -> f64 {
        let problem = self.problem;
        let energy = problem.energy_of(plan);
        let better = energy < self.energy
            && problem.is_met_by(plan)
            && plan.starts_with(&problem.frozen)
            && problem.violations(plan).is_empty();
        if better {
            debug_assert!(self.bound <= energy + 1e-9 * energy.abs(), "a bound is above a plan");
            (self.plan, self.energy) = (Some(plan.to_vec()), energy);
            self.publish(self.plan.clone());
        }
        energy
    }

    /// The most that rounding can have added to `value`, a sum over the units and groups whose
    /// partial sums stay within `magnitude` of it.
    fn rounding(&self, value: f64, magnitude: f64) -> f64 {
        let terms = (self.problem.units + self.problem.models() + 8) as f64;
        4.0 * terms * f64::EPSILON * (value.abs() + magnitude)
    }

    /// Takes note that no plan better than the best known has an energy under `bound`.
    pub fn raise(&mut self, bound: f64, magnitude: f64) {
        let rounding = if bound.is_finite() { self.rounding(bound, magnitude) } else { 0.0 };
        self.bound = self.bound.max(bound - rounding);
        self.publish(None);
    }

    /// A better plan is better by a whole step, so its energy is no higher than this.
    pub fn cutoff(&self, magnitude: f64) -> f64 {
        self.energy - self.problem.energy_step + self.rounding(self.energy, magnitude)
    }

    /// Whether the plan is proven optimal or, if there is none, that none exists.
    pub fn is_settled(&self) -> bool {
        self.bound >= self.energy || self.bound > self.cutoff(0.0)
    }

    /// The bound, rounded up to the next energy that a plan can have.
    pub fn lower_bound(&self) -> f64 {
        if self.is_settled() {
            return self.energy;
        }
        let step = self.problem.energy_step;
        let rounding = self.rounding(self.energy, 0.0);
        let steps = ((self.energy - self.bound + rounding) / step).floor();
        if steps < 1e12 {
            self.bound.max(self.energy - steps * step - rounding)
        } else {
            self.bound
        }
    }

    /// The most that the plan can be above the optimum, as a part of its energy. It is 1 without
    /// one.
    pub fn gap(&self) -> f64 {
        if self.energy > 0.0 { 1.0 - self.lower_bound() / self.energy } else { 0.0 }
    }

    fn publish(&self, new_plan: Option<Vec<Model>>) {
        let mut shown = self.progress.0.lock().expect("no holder of the lock can panic");
        let plan = new_plan.or(shown.2.take());
        *shown = (self.plan.is_some().then_some(self.energy), self.lower_bound(), plan);
    }
}
