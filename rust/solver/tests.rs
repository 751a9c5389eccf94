//! The solver and its parts against brute force, and against a plain dynamic program.

use std::collections::HashMap;

use super::beam::{Beam, Memory};
use super::bounds::lagrangian::{CostToGo, LotSizing, Residual, WindowSizes};
use super::bounds::{assignment, rounding};
use super::local_search::{Cooling, Focus, Resources};
use super::presolve::lookahead;
use super::*;
use crate::effort::Allowance;
use crate::random::Random;
use crate::testing::{naive_energy, naive_squares, optimum, random_problem};

fn solved(problem: &Problem, effort: f64, seed: u64) -> Found {
    let options = Options { effort, seed, ..Options::default() };
    solve(problem, &options, &Halt::default(), &Progress::default())
}

fn at_most(low: f64, high: f64) -> bool {
    low <= high + 1e-10 * (1e-3 + high.abs())
}

/// Every state, with nothing merged by symmetry, pruned or relaxed.
fn optimum_by_layers(problem: &Problem) -> Option<f64> {
    type Key = (Vec<u32>, Option<usize>, u32, u32, u64);
    let line = &problem.line;
    let mut layer = HashMap::from([((vec![0; problem.models()], None, 0, 0, 0), 0.0)]);
    for k in 1..=problem.units {
        let mut next: HashMap<Key, f64> = HashMap::new();
        for ((counts, last, run, setups, spent), energy) in &layer {
            for model in (0..problem.models()).filter(|&m| counts[m] < problem.demand[m]) {
                let group = line.group[model] as usize;
                let (setup, cost) = line.join(*last, group);
                let ends_short =
                    last.is_some_and(|last| last != group && *run < line.min_run[last]);
                let run = 1 + if last.is_none() { line.carried(group) } else { run * (1 - setup) };
                let (setups, spent) = (setups + setup, f64::from_bits(*spent) + cost);
                if problem.frozen.get(k - 1).is_some_and(|&frozen| frozen as usize != model)
                    || ends_short
                    || run > line.max_run[group]
                    || setups > line.max_setups
                    || spent > line.max_setup_cost.min(f64::MAX)
                    || (k == problem.units && run < line.min_run[group])
                {
                    continue;
                }
                let mut counts = counts.clone();
                counts[model] += 1;
                let ideal = |d: u32| k as f64 * f64::from(d) / problem.units as f64;
                let deviations =
                    counts.iter().zip(&problem.demand).map(|(&x, &d)| f64::from(x) - ideal(d));
                let ahead: Vec<f64> = deviations.collect();
                let usage = naive_squares(problem, &ahead);
                let energy = energy + problem.setup_weight * cost + problem.usage_weight * usage;
                let (setups, spent) =
                    if line.limits_setups() { (setups, spent.to_bits()) } else { (0, 0) };
                let run = if line.limits_runs() { run } else { 1 };
                let least = next.entry((counts, Some(group), run, setups, spent)).or_insert(energy);
                *least = least.min(energy);
            }
        }
        layer = next;
    }
    layer.into_values().reduce(f64::min)
}

/// Small problems with their optima, and longer ones in which windows and widths matter.
fn cases(seed: u64, small: usize, long: usize) -> impl Iterator<Item = (Problem, Option<f64>)> {
    let mut random = Random::new(seed);
    (0..small + long).map(move |case| {
        let mut problem =
            random_problem(&mut random, if case < small { 9 } else { 24 }, case % 4 > 0);
        if case < small {
            return (problem.clone(), optimum(&problem));
        }
        (problem.parts, problem.rules) = (None, Vec::new());
        (problem.line.built, problem.line.excused) = (0, Vec::new());
        (problem.clone(), optimum_by_layers(&problem))
    })
}

#[test]
fn the_solver_proves_the_optimum_or_that_there_is_none() {
    for (seed, (problem, best)) in (0..).zip(cases(5, 4000, 300)) {
        let found = solved(&problem, 1.0, seed);
        let Some(best) = best else {
            assert_eq!(found.stop_reason, "infeasible", "{problem:?}");
            continue;
        };
        assert_eq!(found.stop_reason, "optimal", "{problem:?}");
        let energy = naive_energy(&problem, &found.sequence.unwrap()).unwrap();
        assert!(at_most(energy, best) && at_most(best, energy), "{energy} {best} {problem:?}");
    }
}

#[test]
fn a_solve_that_is_cut_short_claims_no_more_than_is_true() {
    let mut unproven = 0;
    for (case, (problem, best)) in (0..).zip(cases(6, 1500, 400)) {
        let found = solved(&problem, [0.0, 1e-5, 1e-4, 1e-3][case % 4], 0);
        let Some(best) = best else {
            assert_eq!(found.sequence, None, "{problem:?}");
            continue;
        };
        assert!(at_most(found.lower_bound, best), "{found:?} {best} {problem:?}");
        assert!(
            found.sequence.is_some()
                || problem.line.changeovers.is_some()
                || !problem.rules.is_empty(),
            "{problem:?}"
        );
        unproven += usize::from(found.stop_reason == "effort");
    }
    assert!(unproven > 100);
}

#[test]
fn a_plan_is_built_whenever_the_lookahead_allows_one() {
    let mut random = Random::new(10);
    for _ in 0..100_000 {
        let mut problem = random_problem(&mut random, 30, true);
        problem.line.max_setup_cost = f64::INFINITY;
        let Some(presolved) = Presolved::new(&problem).filter(|presolved| presolved.free() > 0)
        else {
            continue;
        };
        let lots = LotSizing::new(&presolved, |subproblem| subproblem.curvature);
        if lookahead::least_setup_cost(&presolved).is_some() {
            let plan = first_plan::construct(&presolved, &lots, &Halt::default())
                .unwrap_or_else(|| panic!("{problem:?}"));
            let excused = |broken: &crate::model::Violation| broken.rule == "changeovers";
            assert!(problem.line.violations(&plan).iter().all(excused), "{problem:?}");
        }
    }
}

/// Wild multipliers and windows that hold little more than one plan send paths out of the windows.
#[test]
fn bounds_hold_for_any_multipliers_windows_and_widths() {
    let (mut random, halt, mut missed) = (Random::new(7), Halt::default(), 0);
    for (problem, best) in cases(7, 1000, 500) {
        let (Some(best), Some(mut presolved)) = (best, Presolved::new(&problem)) else { continue };
        if presolved.free() == 0 || !presolved.levels_models() {
            continue;
        }
        let plan = first_plan::construct(
            &presolved,
            &LotSizing::new(&presolved, |c| c.curvature),
            &Halt::default(),
        )
        .unwrap();
        if random.below(2) == 0 {
            presolved.sharpen();
        }
        let residual = Residual::new(&presolved);
        let fixed = residual.fixed(&presolved);
        for size in [0.0, 0.1 * best / problem.units as f64, best / problem.units as f64] {
            let multipliers: Vec<f64> =
                (0..=problem.units).map(|_| size * random.fraction()).collect();
            let subproblems = presolved.subproblems.len();
            let (lots, margins) =
                (vec![[1, 1000][random.below(2)]; subproblems], vec![0.0; subproblems]);
            let sizes = WindowSizes { lots, margins, max_values: usize::MAX };
            let table = CostToGo::new(&presolved, &multipliers, &plan, &sizes, &halt).unwrap();
            assert!(at_most(fixed + table.bound(), best), "{problem:?}");
            let beam = Beam {
                presolved: &presolved,
                residual: &residual,
                memory: &Memory::new(&problem),
                table: Some(&table),
                pace: &[],
                width: [1, 4, 100_000][random.below(3)],
                cutoff: best * (1.0 + 1e-9) + 1e-9,
                follow: std::slice::from_ref(&plan),
                noise: size,
                seed: 0,
                foresight: random.fraction(),
            };
            let pass = beam.run(&halt);
            let energy = pass.plan.map(|plan| naive_energy(&problem, &plan).unwrap());
            assert!(at_most(pass.missed.min(energy.unwrap_or(f64::MAX)), best), "{problem:?}");
            missed += usize::from(energy.is_none());
        }
    }
    assert!(missed > 20);
}

#[test]
fn the_assignment_is_the_most_level_plan() {
    let mut random = Random::new(8);
    for _ in 0..200 {
        let ruled = random_problem(&mut random, 24, true);
        let problem = Problem { frozen: ruled.frozen, ..Problem::new(ruled.demand, 0.0, 1.0) };
        let guess = |position: usize| (position * position % 7) as f64;
        let plan = assignment::most_level(&problem, guess, f64::MAX, &Halt::default()).0.unwrap();
        assert!(problem.is_met_by(&plan));
        let energy = naive_energy(&problem, &plan).unwrap();
        assert!(at_most(energy, optimum_by_layers(&problem).unwrap()), "{problem:?}");
    }
}

#[test]
fn annealing_in_pieces_keeps_the_rules_and_improves_a_poor_plan() {
    let mut problem = Problem::new(vec![120, 90, 60, 20, 10], 5.0, 1.0);
    (problem.line.min_run, problem.line.max_run) = (vec![2; 5], vec![7; 5]);
    problem.line.max_setups = 70;
    let presolved = Presolved::new(&problem).unwrap();
    let plan =
        first_plan::construct(&presolved, &LotSizing::new(&presolved, |_| 0.0), &Halt::default())
            .unwrap();
    for workers in [1, 2, 3] {
        let mut resources = Resources {
            random: &mut Random::new(9),
            halt: &Halt::default(),
            workers,
            keep: &mut |plan| {
                assert!(naive_energy(&problem, plan).is_some());
                false
            },
            allowance: Allowance::of_work(2e7),
            moves: 0,
        };
        let cooling = Cooling { hottest: 5.0, coldest: 0.1, part: 1.0, floor: 0.0 };
        let found = local_search::anneal(
            &problem,
            &plan,
            &Focus::SETUPS_AND_USAGE,
            cooling,
            &|_| false,
            &mut resources,
        );
        assert!(problem.is_met_by(&found));
        assert!(
            naive_energy(&problem, &found).unwrap() < 0.95 * naive_energy(&problem, &plan).unwrap()
        );
    }
}

#[test]
fn the_closed_forms_are_bounds_and_often_add_something() {
    let (mut random, halt, mut gains) = (Random::new(14), Halt::default(), [0; 2]);
    for case in 0..3000 {
        let mut problem = random_problem(&mut random, if case % 5 == 0 { 28 } else { 9 }, true);
        let quantities = (0..2 * problem.models()).map(|_| 3.0 * random.below(2) as f64).collect();
        problem.parts =
            (case % 2 == 0).then(|| crate::model::Parts::new(quantities, 2.0, &problem.demand));
        (problem.rules, problem.line.built, problem.line.excused) = (Vec::new(), 0, Vec::new());
        let applies = problem.usage_weight > 0.0 && problem.frozen.len() < problem.units;
        let Some(best) = applies.then(|| optimum_by_layers(&problem)).flatten() else { continue };
        let (presolved, progress) = (Presolved::new(&problem).unwrap(), Progress::default());
        let mut incumbent = Incumbent::new(&problem, &progress);
        let mut start = ClosedForms::new(&presolved, &mut incumbent, &halt).unwrap().0;
        let mut plain = start.least_base;
        if problem.parts.is_some() {
            plain = Residual::new(&presolved).fixed(&presolved) + start.least_setups;
        } else {
            start.raise_by_rounding(&presolved, &mut incumbent, &halt);
        }
        assert!(at_most(start.least_base, best), "{} {best} {problem:?}", start.least_base);
        gains[case % 2] += usize::from(start.least_base > 1.01 * plain);
    }
    assert!(gains.iter().all(|&count| count > 100), "{gains:?}");
}

#[test]
fn the_merged_problem_bounds_the_whole_and_its_plans_expand() {
    let (mut random, mut merges) = (Random::new(15), 0);
    for case in 0..4000 {
        let mut problem = random_problem(&mut random, 8, true);
        let families = Vec::from_iter((0..problem.models() as Model).map(|model| model / 2));
        if case % 2 == 0 {
            problem.parts = Some(crate::model::Parts::of_families(&families, &problem.demand));
        }
        let (Some(best), Some(merged)) =
            (optimum(&problem), presolve::merge::Merged::new(&problem))
        else {
            continue;
        };
        assert!(at_most(optimum(&merged.problem).unwrap(), best), "{problem:?}");
        let plan = crate::testing::some_plan(&merged.problem).unwrap();
        let whole = merged.expanded(&problem, &plan);
        assert!(problem.is_met_by(&whole) && whole.starts_with(&problem.frozen));
        assert!(whole.iter().map(|&model| merged.into[model as usize]).eq(plan));
        merges += usize::from(merged.problem.models() < problem.models());
    }
    assert!(merges > 200);
}

#[test]
fn a_round_robin_of_equal_models_meets_the_bound_by_rounding() {
    let problem = Problem::new(vec![7; 30], 0.0, 1.0);
    let plan: Vec<Model> = (0..210).map(|k| k % 30).collect();
    let bound = rounding::least_usage(&problem, &Halt::default()).unwrap();
    assert!((bound - naive_energy(&problem, &plan).unwrap()).abs() < 1e-9);
}
