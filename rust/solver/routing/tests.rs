//! The routing's bounds and walks against brute force, each without the solver's other methods.

use super::*;
use crate::effort::Allowance;
use crate::model::{Line, Problem, Run};
use crate::solver::local_search::Resources;
use crate::solver::{Options, Progress, lot_search, solve};
use crate::testing::{naive_energy, optimum, random_problem};

/// Families that are cheap within and dear between, with some changes forbidden.
fn add_matrix(random: &mut Random, line: &mut Line, forbidden: usize) {
    let (groups, families) = (line.groups(), 1 + random.below(4));
    let cost = |at: usize| match (at / groups, at % groups) {
        (from, to) if from == to => 0.0,
        _ if random.below(100) < forbidden => f64::INFINITY,
        (from, to) if from % families == to % families => random.below(8) as f64,
        _ => (20 + random.below(20)) as f64,
    };
    let matrix: Vec<f64> = (0..groups * groups).map(cost).collect();
    line.first_cost = line
        .previous
        .map_or(vec![0.0; groups], |Run { group, .. }| matrix[group * groups..][..groups].to_vec());
    (line.changeovers, line.max_setup_cost) = (Some(matrix), f64::INFINITY);
}

#[test]
fn every_bound_holds_and_every_plan_keeps_the_rules() {
    let (mut random, halt, mut tight) = (Random::new(15), Halt::default(), [0; 2]);
    for case in 0..3000 {
        let mut problem = random_problem(&mut random, 9, case % 3 > 0);
        problem.rules.clear();
        problem.setup_weight = [0.05, 0.3, 2.0][random.below(3)];
        problem.usage_weight = (case % 2) as f64;
        add_matrix(&mut random, &mut problem.line, [0, 30][case / 2 % 2]);
        // People write a huge number for a change that is never wanted.
        let huge = [f64::INFINITY, f64::INFINITY, 1e6, 1e18][random.below(4)];
        let line = &mut problem.line;
        line.changeovers
            .iter_mut()
            .flatten()
            .chain(&mut line.first_cost)
            .for_each(|cost| *cost = cost.min(huge));
        let (Some(best), Some(presolved)) = (optimum(&problem), Presolved::new(&problem)) else {
            continue;
        };
        let Some(mut routing) = Routing::new(&presolved, 0.0, &halt) else { continue };
        let progress = Progress::default();
        let mut incumbent = Incumbent::new(&problem, &progress);
        routing.circulate(1e9, &mut incumbent, 0.0);
        routing.find_walk(1e6, &mut random, &mut incumbent);
        routing.search(1e4, 2, &mut random, &mut incumbent);
        routing.raise_bound([1e3, 1e6][random.below(2)], &mut incumbent, 0.0);
        routing.prove([1.0, 1e6][random.below(2)], &mut incumbent, 0.0);
        assert!(
            routing.bound.max(incumbent.lower_bound()) <= best * (1.0 + 1e-9) + 1e-9,
            "{} {best} {problem:?}",
            routing.bound
        );
        tight[case % 2] += usize::from(routing.bound > 0.7 * best);
        let Some(plan) = incumbent.plan.clone() else { continue };
        let mut resources = Resources {
            random: &mut random,
            halt: &halt,
            workers: 1,
            keep: &mut |plan| {
                assert!(
                    problem.is_met_by(plan) && naive_energy(&problem, plan).is_some(),
                    "{problem:?}"
                );
                false
            },
            allowance: Allowance::of_work(5e4),
            moves: 0,
        };
        lot_search::anneal(&presolved, &routing.graph, &plan, 1.0, &mut resources);
    }
    assert!(tight.iter().all(|&count| count > 200), "{tight:?}");
}

/// The shortest path through all the groups, over every set of them.
fn shortest_path(line: &Line) -> f64 {
    let groups = line.groups();
    let mut least = vec![vec![f64::INFINITY; groups]; 1 << groups];
    (0..groups).for_each(|first| least[1 << first][first] = 0.0);
    for (set, last) in (0..1 << groups).flat_map(|set| (0..groups).map(move |last| (set, last))) {
        for next in (0..groups).filter(|next| set >> next & 1 == 0) {
            let through = least[set][last] + line.cost(last, next);
            least[set | 1 << next][next] = through.min(least[set | 1 << next][next]);
        }
    }
    least[(1 << groups) - 1].iter().copied().fold(f64::INFINITY, f64::min)
}

#[test]
fn tours_are_proven_at_their_true_length() {
    let mut random = Random::new(16);
    for case in 0..60 {
        let mut problem = Problem { energy_step: 1.0, ..Problem::new(vec![1; 12], 1.0, 0.0) };
        add_matrix(&mut random, &mut problem.line, [0, 40, 70][case % 3]);
        let options = Options { effort: 1.0, ..Options::default() };
        let found = solve(&problem, &options, &Halt::default(), &Progress::default());
        let length =
            found.sequence.map_or(f64::INFINITY, |plan| naive_energy(&problem, &plan).unwrap());
        assert_eq!(
            (length, found.lower_bound),
            (shortest_path(&problem.line), length),
            "{problem:?}"
        );
    }
}

#[test]
fn a_planted_plan_is_found_where_nearly_every_change_is_forbidden() {
    let mut random = Random::new(17);
    for case in 0..100 {
        let groups = 20 + random.below(41);
        // The planted plan visits some groups again, and may have to.
        let mut walk =
            Vec::from_iter((0..groups).chain((0..case % 4 * 10).map(|k| k * 7 % groups)));
        random.shuffle(&mut walk);
        let mut demand = vec![0; groups];
        walk.iter().for_each(|&group| demand[group] += 1 + random.below([1, 10][case % 2]) as u32);
        let mut problem = Problem::new(demand, 1.0, (case / 2 % 2) as f64);
        add_matrix(&mut random, &mut problem.line, [100, 98, 95, 90, 80][case % 5]);
        let matrix = problem.line.changeovers.as_mut().unwrap();
        walk.windows(2)
            .filter(|pair| pair[0] != pair[1])
            .for_each(|pair| matrix[pair[0] * groups + pair[1]] = 9.0);
        let plan = crate::solver::first_plan(&problem, &Halt::default()).sequence;
        assert!(plan.is_some_and(|plan| naive_energy(&problem, &plan).is_some()), "{case}");
    }
}
