use super::*;
use crate::random::Random;
use crate::testing::{naive_energy, optimum, random_problem};

#[test]
fn the_solver_agrees_with_brute_force() {
    let mut random = Random::new(5);
    for case in 0..6000 {
        let problem = random_problem(&mut random, 9, case % 4 > 0);
        let options = Options { effort: 1.0, seed: case, ..Options::default() };
        let found = solve(&problem, &options, &Halt::default(), &Gauge::default());
        let Some(best) = optimum(&problem) else {
            assert_eq!(found.stop_reason, "infeasible", "{problem:?}");
            continue;
        };
        assert_eq!(found.stop_reason, "optimal", "{problem:?}");
        let energy = naive_energy(&problem, &found.sequence.unwrap()).unwrap();
        assert!((energy - best).abs() <= 1e-10 * (1e-6 + best), "{energy} {best} {problem:?}");
    }
}
