//! What is to be built, and what a sequence costs.

use super::{Line, Parts};

pub type Model = u16;

#[derive(Clone, Debug)]
pub struct Problem {
    /// Units of each model, all positive.
    pub demand: Vec<u32>,
    pub units: usize,
    pub setup_weight: f64,
    pub usage_weight: f64,
    pub line: Line,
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
            parts: None,
            frozen: Vec::new(),
            energy_step: 0.0,
        }
    }

    pub fn models(&self) -> usize {
        self.demand.len()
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
