//! A problem whose models and groups are numbered.

use std::collections::HashMap;

use pyo3::prelude::*;

use super::rules::READERS;
use super::{Fields, require};
use crate::model::rules::stations::Stations;
use crate::model::{
    self, Line, Model, Move, Parts, Run, Solution, UNLIMITED, UsageCache, Violation,
};

/// Energy, usage, setups and setup cost.
type Figures = (f64, f64, u32, f64);

fn figures(problem: &model::Problem, score: &model::Score) -> Figures {
    (problem.energy(score), problem.usage(score), score.setups, score.setup_cost)
}

fn read_line(rules: &mut Fields) -> PyResult<Line> {
    let carries = rules.take::<Option<bool>>("carry_run")?.unwrap_or(true);
    let previous: Option<(usize, u32)> = rules.take("previous")?;
    let max_run: Vec<Option<u32>> = rules.take("max_run")?;
    Ok(Line {
        changeovers: rules.take("changeovers")?,
        first_cost: rules.take("first_cost")?,
        min_run: rules.take("min_run")?,
        max_run: max_run.iter().map(|most| most.unwrap_or(UNLIMITED)).collect(),
        previous: previous
            .map(|(group, length)| Run { group, length: length * u32::from(carries) }),
        max_setups: rules.take::<Option<u32>>("max_setups")?.unwrap_or(UNLIMITED),
        max_setup_cost: rules.take::<Option<f64>>("max_setup_cost")?.unwrap_or(f64::INFINITY),
        ..Line::new(rules.take("group")?)
    })
}

#[pyclass(frozen, module = "rdsa._core")]
pub struct Problem(pub model::Problem);

impl Problem {
    pub fn require_demand(&self, sequence: &[Model]) -> PyResult<()> {
        require(self.0.is_met_by(sequence), "the sequence does not hold the demand")
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new(demand: Vec<u32>, weights: (f64, f64, f64), rules: &Bound<'_, PyAny>) -> PyResult<Self> {
        require(!demand.is_empty() && !demand.contains(&0), "every model needs a demand")?;
        let mut rules = Fields::new(rules)?;
        let parts: Option<(Vec<f64>, f64)> = rules.take("parts")?;
        let mut problem = model::Problem {
            line: read_line(&mut rules)?,
            parts: parts.map(|(quantities, scale)| Parts::new(quantities, scale, &demand)),
            frozen: rules.take("frozen")?,
            energy_step: weights.2,
            ..model::Problem::new(demand, weights.0, weights.1)
        };
        require(problem.line.group.len() == problem.models(), "every model needs a group")?;
        if let Some(families) = rules.take::<Option<Vec<Model>>>("families")? {
            require(families.len() == problem.models(), "every model needs a family")?;
            problem.parts = Some(Parts::of_families(&families, &problem.demand));
        }
        if rules.take::<Option<bool>>("built")?.unwrap_or(false) {
            problem.excuse_frozen();
        }
        for (key, read) in READERS {
            if let Some(value) = rules.take::<Option<Bound<'_, PyAny>>>(key)? {
                let rule = read(&value, &problem)?;
                problem.rules.push(rule);
            }
        }
        rules.finish()?;
        Ok(Self(problem))
    }

    /// The same line with other weights (setup, usage, energy step) and one more cap on the setup
    /// cost.
    fn reweighted(&self, weights: (f64, f64, f64), max_setup_cost: f64) -> Self {
        let mut problem = self.0.clone();
        (problem.setup_weight, problem.usage_weight, problem.energy_step) = weights;
        problem.line.max_setup_cost = max_setup_cost.min(problem.line.max_setup_cost);
        Self(problem)
    }

    fn score(&self, sequence: Vec<Model>) -> PyResult<Figures> {
        self.require_demand(&sequence)?;
        Ok(figures(&self.0, &self.0.score(&sequence)))
    }

    /// The amounts of each rule's terms, hard or priced, by the rule's key.
    fn amounts(&self, sequence: Vec<Model>) -> PyResult<HashMap<&'static str, Vec<u64>>> {
        self.require_demand(&sequence)?;
        Ok(self.0.rules.iter().map(|rule| (rule.key(), rule.amounts(&sequence))).collect())
    }

    /// The position, the station and the amount of each overload.
    fn overloads(&self, sequence: Vec<Model>) -> PyResult<Vec<(usize, usize, i64)>> {
        self.require_demand(&sequence)?;
        Ok(self.0.rule::<Stations>().map_or(Vec::new(), |rule| rule.overloads(&sequence)))
    }

    /// Each broken rule of a sequence or of its beginning: key, position and detail.
    fn violations(&self, sequence: Vec<Model>) -> PyResult<Vec<(&'static str, usize, i64)>> {
        require(sequence.iter().all(|&m| (m as usize) < self.0.models()), "unknown model")?;
        let describe = |Violation { rule, position, detail }| (rule, position, detail);
        Ok(self.0.violations(&sequence).into_iter().map(describe).collect())
    }

    /// Makes each `(reverse, p, q)` that the rules allow, a swap or a reversal of positions
    /// p < q, and returns the sequence with its running score.
    fn walk(
        &self,
        sequence: Vec<Model>,
        moves: Vec<(bool, usize, usize)>,
    ) -> PyResult<(Vec<Model>, Figures)> {
        self.require_demand(&sequence)?;
        let free = |&(_, p, q): &_| self.0.frozen.len() < p && p < q && q <= self.0.units;
        require(moves.iter().all(free), "a move is out of range")?;
        Ok(model::with_solution(&self.0, &sequence, Walk(moves)))
    }
}

struct Walk(Vec<(bool, usize, usize)>);

impl model::WithSolution for Walk {
    type Output = (Vec<Model>, Figures);

    fn run<U: UsageCache, const PLAIN: bool>(
        self,
        mut solution: Solution<'_, U, PLAIN>,
    ) -> Self::Output {
        for (reverse, p, q) in self.0 {
            let step = if reverse { Move::Reverse { a: p, d: q + 1 } } else { Move::swap(p, q) };
            if let Some(change) = solution.delta(step, f64::INFINITY) {
                solution.apply(step, change);
            }
        }
        (solution.sequence().to_vec(), figures(solution.problem, &solution.score()))
    }
}
