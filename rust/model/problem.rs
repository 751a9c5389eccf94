//! What is to be built, and what a sequence costs.

use std::any::Any;
use std::sync::Arc;

use super::rules::timing::{Clock, Timing};
use super::{HARD, Line, Parts, Rule, Violation};

pub type Model = u16;

#[derive(Clone, Debug)]
pub struct Problem {
    /// Units of each model, all positive.
    pub demand: Vec<u32>,
    pub units: usize,
    pub setup_weight: f64,
    pub usage_weight: f64,
    pub line: Line,
    /// The rules besides those on runs.
    pub rules: Vec<Arc<dyn Rule>>,
    /// If given, U levels these instead of the models.
    pub parts: Option<Parts>,
    /// Every plan begins with these.
    pub frozen: Vec<Model>,
    /// The energies of any two plans differ by a multiple of this; 0 if no such step is known.
    pub energy_step: f64,
}

impl Problem {
    /// The paper's problem, with no line rules.
    pub fn new(demand: Vec<u32>, setup_weight: f64, usage_weight: f64) -> Self {
        Self {
            units: demand.iter().map(|&d| d as usize).sum(),
            line: Line::new((0..demand.len() as Model).collect()),
            demand,
            setup_weight,
            usage_weight,
            rules: Vec::new(),
            parts: None,
            frozen: Vec::new(),
            energy_step: 0.0,
        }
    }

    pub fn models(&self) -> usize {
        self.demand.len()
    }

    /// Whether setups are just the paper's, and there is no other rule.
    pub fn is_plain(&self) -> bool {
        self.line.is_plain() && self.rules.is_empty()
    }

    /// Whether some orders of the demand are not allowed.
    pub fn restricts(&self) -> bool {
        self.line.restricts() || self.rule_weights().any(|weight| weight == HARD)
    }

    /// The weight of every term of [`Self::rules`].
    pub fn rule_weights(&self) -> impl Iterator<Item = f64> {
        self.rules.iter().flat_map(|rule| rule.weights())
    }

    /// What a sequence, or the beginning of one, breaks, by position.
    pub fn violations(&self, sequence: &[Model]) -> Vec<Violation> {
        let mut found = self.line.violations(sequence);
        found.extend(self.rules.iter().flat_map(|rule| rule.violations(sequence)));
        found.sort_by_key(|violation| violation.position);
        found
    }

    /// The time rule, if there is one.
    pub fn timing(&self) -> Option<&Timing> {
        self.rule()
    }

    /// The rule of one type, if there is one.
    pub fn rule<R: Rule>(&self) -> Option<&R> {
        self.rules.iter().find_map(|rule| (&**rule as &dyn Any).downcast_ref())
    }

    /// The clock, if the time rule depends on it.
    pub fn clock(&self) -> Option<&Clock> {
        self.timing()?.clock.as_deref()
    }

    /// Whether there is a rule besides the time rule and those on runs.
    pub fn has_other_rules(&self) -> bool {
        self.rules.len() > usize::from(self.timing().is_some())
    }

    /// Takes the frozen units as built, so that what they break by themselves does not count. Their
    /// last run may be short only if it cannot grow. A limit on setups stays as it is. Call
    /// it before adding [`Self::rules`].
    pub fn excuse_frozen(&mut self) {
        self.line.built = self.frozen.len();
        let (left, group) = (self.by_group(&self.unfrozen()), |&m: &Model| self.line.group_of(m));
        let can_grow = |violation: &Violation| {
            let run = &self.frozen[violation.position - 1..];
            let is_last = run.iter().all(|model| group(model) == group(&run[0]));
            violation.rule == "min_run" && is_last && left[group(&run[0])] > 0
        };
        let mut excused = self.line.violations(&self.frozen);
        excused.retain(|violation| violation.rule != "max_setups" && !can_grow(violation));
        self.line.excused = excused;
    }

    /// A number for each model. Two models share it if the parts and [`Self::rules`] treat them
    /// alike.
    pub fn classes(&self) -> Vec<u16> {
        let mut numbers = std::collections::HashMap::new();
        let class = |model: Model| {
            let mut signature = Vec::new();
            if let Some(parts) = &self.parts {
                signature.extend(parts.of(model).iter().map(|&quantity| quantity as i64));
            }
            self.rules.iter().for_each(|rule| rule.signature(model, &mut signature));
            let next = numbers.len() as u16;
            *numbers.entry(signature).or_insert(next)
        };
        (0..self.models() as Model).map(class).collect()
    }

    /// Units of each model that come after the frozen ones.
    pub fn unfrozen(&self) -> Vec<u32> {
        let mut left = self.demand.clone();
        for &model in &self.frozen {
            left[model as usize] -= 1;
        }
        left
    }

    /// Adds up counts of models into counts of groups.
    pub fn by_group(&self, counts: &[u32]) -> Vec<u32> {
        let mut totals = vec![0; self.line.groups()];
        for (&group, &count) in self.line.group.iter().zip(counts) {
            totals[group as usize] += count;
        }
        totals
    }

    /// The frozen units, then the rest model by model. It may break the line rules.
    pub fn batched(&self) -> Vec<Model> {
        let mut sequence = self.frozen.clone();
        for (model, left) in self.unfrozen().into_iter().enumerate() {
            sequence.extend(std::iter::repeat_n(model as Model, left as usize));
        }
        sequence
    }

    /// Whether `sequence` holds exactly the demand.
    pub fn is_met_by(&self, sequence: &[Model]) -> bool {
        let mut counts = vec![0; self.models()];
        for &model in sequence {
            match counts.get_mut(model as usize) {
                Some(count) => *count += 1,
                None => return false,
            }
        }
        counts == self.demand
    }
}
