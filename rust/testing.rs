//! Random small problems, and answers to them that share no code with the solver.

use std::ops::Range;

use crate::model::rules::DRAWS;
use crate::model::{HARD, Line, Model, Move, Parts, Problem, Run};
use crate::random::Random;

/// The energy straight from the definitions, or `None` if a rule is broken.
pub fn naive_energy(problem: &Problem, sequence: &[Model]) -> Option<f64> {
    let line = &problem.line;
    let groups: Vec<usize> = sequence.iter().map(|&m| line.group[m as usize] as usize).collect();
    let (mut setups, mut cost) = (0, 0.0f64);
    let (mut last, mut position) = (None, 1);
    for run in groups.chunk_by(|a, b| a == b) {
        let (cost_before, end) = (cost, position + run.len() - 1);
        let (group, mut length) = (run[0], run.len() as u32);
        match (last, line.previous) {
            (None, Some(previous)) if previous.group == group => length += previous.length,
            (None, _) => (setups, cost) = (1, line.first_cost[group]),
            (Some(from), _) => {
                setups += 1;
                cost += line.changeovers.as_ref().map_or(1.0, |c| c[from * line.groups() + group]);
            }
        }
        cost = if cost.is_infinite() && position <= line.built { cost_before } else { cost };
        let could_grow = end == line.built && groups[end..].contains(&group);
        let is_short = length < line.min_run[group] && (end > line.built || could_grow);
        if is_short || (length > line.max_run[group] && end > line.built) {
            return None;
        }
        (last, position) = (Some(group), end + 1);
    }
    if cost.is_infinite() || setups > line.max_setups || cost > line.max_setup_cost {
        return None;
    }
    let mut usage = 0.0;
    let mut ahead = vec![0.0; problem.models()];
    let mut built = vec![0.0; problem.models()];
    for (k, &model) in sequence.iter().enumerate() {
        built[model as usize] += 1.0;
        for (i, &d) in problem.demand.iter().enumerate() {
            ahead[i] = built[i] - (k + 1) as f64 * f64::from(d) / problem.units as f64;
        }
        usage += naive_squares(problem, &ahead);
    }
    let amounts = problem.rules.iter().flat_map(|rule| rule.naive_amounts(sequence));
    let penalty: f64 =
        problem.rule_weights().zip(amounts).map(|(w, amount)| w * amount as f64).sum();
    (penalty < HARD).then_some(problem.setup_weight * cost + problem.usage_weight * usage + penalty)
}

/// The usage at a position where each model is this far `ahead` of its rate.
pub fn naive_squares(problem: &Problem, ahead: &[f64]) -> f64 {
    match &problem.parts {
        None => ahead.iter().map(|x| x * x).sum::<f64>(),
        Some(parts) => (0..parts.count)
            .map(|p| (0..).zip(ahead).map(|(i, x)| parts.of(i)[p] * x).sum::<f64>())
            .map(|x| (x / parts.scale).powi(2))
            .sum(),
    }
}

/// Calls `visit` with every sequence that keeps the rules, and its energy.
pub fn each_plan(problem: &Problem, visit: &mut impl FnMut(&[Model], f64)) {
    fn extend(
        problem: &Problem,
        left: &mut [u32],
        sequence: &mut Vec<Model>,
        visit: &mut impl FnMut(&[Model], f64),
    ) {
        if sequence.len() == problem.units {
            naive_energy(problem, sequence).inspect(|&energy| visit(sequence, energy));
        }
        for model in 0..left.len() {
            if left[model] > 0 {
                left[model] -= 1;
                sequence.push(model as Model);
                extend(problem, left, sequence, visit);
                sequence.pop();
                left[model] += 1;
            }
        }
    }
    extend(problem, &mut problem.unfrozen(), &mut problem.frozen.clone(), visit);
}

pub fn some_plan(problem: &Problem) -> Option<Vec<Model>> {
    let mut found = None;
    each_plan(problem, &mut |plan, _| _ = found.get_or_insert_with(|| plan.to_vec()));
    found
}

pub fn optimum(problem: &Problem) -> Option<f64> {
    let mut least = f64::INFINITY;
    each_plan(problem, &mut |_, energy| least = least.min(energy));
    least.is_finite().then_some(least)
}

/// `free` must hold two positions.
pub fn random_move(random: &mut Random, free: Range<usize>) -> Move {
    loop {
        let mut cuts = [0; 4].map(|_| free.start + random.below(free.len() + 1));
        cuts.sort_unstable();
        let [a, b, c, d] = cuts;
        match random.below(3) {
            0 if a + 1 < d => return Move::swap(a, d - 1),
            1 if a + 1 < d => return Move::Reverse { a, d },
            2 if a < b && c < d => return Move::Exchange { a, b, c, d },
            _ => {}
        }
    }
}

/// At most `most` units, often with tied demands and extreme weights.
pub fn random_problem(random: &mut Random, most: usize, rules: bool) -> Problem {
    let models = 1 + random.below(5);
    let mut demand = vec![1; models];
    for _ in 0..random.below(most - models + 1).max(random.below(most - models + 1)) {
        demand[random.below(models)] += 1;
    }
    let weights = [0.0, 0.001, 0.3, 1.0, 1.0, 3.0, 15.0, 1000.0];
    let (setup, usage) = random.two_below(weights.len(), weights.len());
    let usage = if setup + usage == 0 { 3 } else { usage };
    let mut problem = Problem::new(demand, weights[setup], weights[usage]);
    if rules {
        add_rules(random, &mut problem);
    }
    problem
}

fn add_rules(random: &mut Random, problem: &mut Problem) {
    let models = problem.models();
    let [grouped, costs, parts, least, most, previous, frozen, setups] =
        [0; 8].map(|_| random.below(3) == 0);
    if grouped {
        let groups = 1 + random.below(models);
        let group = (0..models).map(|i| if i < groups { i } else { random.below(groups) } as u16);
        problem.line = Line::new(group.collect());
    }
    let totals = problem.by_group(&problem.demand);
    let groups = totals.len();
    let line = &mut problem.line;
    if previous {
        line.previous = Some(Run { group: random.below(groups), length: random.below(4) as u32 });
    }
    if costs {
        let choices = [0.0, 0.7, 1.0, 1.0, 2.0, 5.0, f64::INFINITY];
        let matrix: Vec<f64> = (0..groups * groups)
            .map(|at| if at % (groups + 1) == 0 { 0.0 } else { choices[random.below(7)] })
            .collect();
        line.first_cost = match line.previous {
            Some(run) => matrix[run.group * groups..][..groups].to_vec(),
            None => vec![0.0; groups],
        };
        line.changeovers = Some(matrix);
        if random.below(3) == 0 {
            line.max_setup_cost = random.below(10) as f64 + 0.55;
        }
    }
    let alike = (random.below(2) == 0).then(|| random.below(3));
    for (group, &total) in totals.iter().enumerate() {
        if least {
            line.min_run[group] = total.min(1 + alike.unwrap_or_else(|| random.below(3)) as u32);
        }
        if most {
            line.max_run[group] =
                1 + alike.unwrap_or_else(|| random.below(4)) as u32 + u32::from(least);
        }
    }
    if setups {
        line.max_setups = (groups + random.below(4)) as u32 - 1;
    }
    if parts {
        let count = 1 + random.below(5);
        let quantities = (0..models * count).map(|_| random.below(3) as f64).collect();
        problem.parts = Some(Parts::new(quantities, 1.0 + random.below(2) as f64, &problem.demand));
    }
    if frozen {
        let mut order = problem.batched();
        random.shuffle(&mut order);
        order.truncate(random.below(problem.units + 1).min(random.below(problem.units + 1)));
        problem.frozen = order;
    }
    if random.below(3) == 0 && !problem.line.limits_setups() {
        problem.excuse_frozen();
    }
    for draw in DRAWS {
        if random.below(3) == 0 {
            problem.rules.push(draw(random, problem));
            problem.setup_weight *= random.below(4).min(1) as f64;
            problem.usage_weight *= random.below(4).min(1) as f64;
        }
    }
}
