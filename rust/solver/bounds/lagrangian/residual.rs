//! The usage that the subproblems do not see: how a group's deviation is spread over its models, or
//! all of U where it levels parts. It is counted position by position.

use crate::model::{Model, Parts, Quad};
use crate::solver::presolve::{Group, Presolved};

pub struct Residual {
    /// What the frozen positions hold.
    pub frozen: f64,
    /// Entry k is a bound on the positions after k, for k from the last frozen one.
    pub after: Vec<f64>,
    /// Energy for each unit of squared deviation, with deviations multiplied by D.
    pub weight: f64,
    /// D times each part's deviation after the frozen units.
    pub parts: Vec<Quad>,
    /// Each part's share of `frozen` and of the bound on the rest.
    pub part_floors: Vec<f64>,
}

impl Residual {
    pub fn new(presolved: &Presolved) -> Self {
        let problem = presolved.problem;
        let mut residual = Self {
            frozen: 0.0,
            after: vec![0.0; problem.units + 1],
            weight: problem.usage_weight / problem.usage_denominator(),
            parts: Vec::new(),
            part_floors: Vec::new(),
        };
        match &problem.parts {
            _ if residual.weight == 0.0 => return residual,
            Some(parts) => residual.add_parts(presolved, parts),
            None => {
                let mut built = vec![Vec::new(); presolved.groups.len()];
                for (k, &model) in (1..).zip(&problem.frozen) {
                    built[presolved.group_of(model)].push((k, model));
                }
                for (group, built) in presolved.groups.iter().zip(built) {
                    if group.members.len() > 1
                        && presolved.subproblems[group.subproblem].apportionment.is_none()
                    {
                        residual.add_group(presolved, group, &built);
                    }
                }
            }
        }
        residual.frozen *= residual.weight;
        for k in (0..problem.units).rev() {
            residual.after[k] = residual.after[k + 1] + residual.weight * residual.after[k];
        }
        residual
    }

    /// The energy that neither the subproblems' paths nor their multipliers hold.
    pub fn fixed(&self, presolved: &Presolved) -> f64 {
        presolved.fixed_cost() + self.frozen + self.after[presolved.start - 1]
    }

    /// A part's use so far is a multiple of the step between the models' quantities, give or take
    /// what every model uses, so it misses its ideal by at least the distance to that grid.
    fn add_parts(&mut self, presolved: &Presolved, parts: &Parts) {
        let problem = presolved.problem;
        let units = problem.units as i64;
        self.parts = vec![[0.0; 4]; parts.width()];
        for part in 0..parts.count {
            let increment = |model| parts.increment(model).as_flattened()[part] as i64;
            let quantity = |model| parts.of(model)[part] as i64;
            let (mut deviation, mut own) = (0, 0.0);
            for &model in &problem.frozen {
                deviation += increment(model);
                self.frozen += (deviation as f64).powi(2);
                own += (deviation as f64).powi(2);
            }
            self.parts.as_flattened_mut()[part] = deviation as f64;
            let differences =
                presolved.members.iter().map(|member| quantity(member.model) - quantity(0));
            let grid = units * differences.fold(0, gcd).max(1);
            let drift = increment(0).rem_euclid(grid);
            deviation = deviation.rem_euclid(grid);
            for floor in &mut self.after[presolved.start - 1..problem.units] {
                deviation += drift;
                deviation -= if deviation >= grid { grid } else { 0 };
                let square = (deviation.min(grid - deviation) as f64).powi(2);
                (*floor, own) = (*floor + square, own + square);
            }
            self.part_floors.push(self.weight * own);
        }
    }

    /// A group's residual is the scatter of its models' deviations about their mean. `built` holds
    /// its frozen units with their positions; between them, the scatter is a quadratic in k.
    fn add_group(&mut self, presolved: &Presolved, group: &Group, built: &[(i128, Model)]) {
        let (problem, members) = (presolved.problem, &presolved.members[group.members.clone()]);
        let demand = |model: Model| i128::from(problem.demand[model as usize]);
        let (units, size) = (problem.units as i128, members.len() as i128);
        let total: i128 = members.iter().map(|member| demand(member.model)).sum();
        let total_squares: i128 = members.iter().map(|member| demand(member.model).pow(2)).sum();
        // With x the models' counts: Σ x, Σ x² and Σ x·d.
        let (mut sum, mut squares, mut products) = (0, 0, 0);
        let mut counts = vec![0; members.len()];
        let end = presolved.start as i128;
        let mut scatter =
            (size * total_squares - total * total) * (end - 1) * end * (2 * end - 1) / 6;
        for (at, &(from, model)) in built.iter().enumerate() {
            let count = &mut counts[presolved.member_of[model as usize] - group.members.start];
            (sum, squares, products) =
                (sum + 1, squares + 2 * *count + 1, products + demand(model));
            *count += 1;
            let to = built.get(at + 1).map_or(end, |next| next.0);
            let linear = (from + to - 1) * (size * products - sum * total);
            scatter += (to - from) * units * (units * (size * squares - sum * sum) - linear);
        }
        self.frozen += scatter as f64 / size as f64;
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}
