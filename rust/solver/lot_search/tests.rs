//! The deltas of the lots' moves against naive scoring.

use super::*;
use crate::model::Problem;
use crate::model::rules::timing;
use crate::testing::{naive_energy, random_problem};

#[test]
fn every_change_of_lots_has_the_delta_of_its_units() {
    let (mut random, mut made) = (Random::new(21), [0; 2]);
    let neighbourhoods = Vec::from_iter(Neighbourhood::all(true));
    for _ in 0..6000 {
        let mut problem = random_problem(&mut random, 40, true);
        (problem.parts, problem.rules) = (None, Vec::new());
        let mut plan = problem.batched();
        random.shuffle(&mut plan[problem.frozen.len()..]);
        if problem.line.changeovers.is_none() || naive_energy(&problem, &plan).is_none() {
            continue;
        }
        // The closed form knows a group's usage as a whole only.
        problem.usage_weight *= f64::from(problem.line.groups() == problem.models());
        let rule = timing::draw(&mut random, &problem).reweighted(&|weight| weight.min(7.0));
        let problem = Problem { rules: vec![rule], ..problem };
        let presolved = Presolved::new(&problem).unwrap();
        let (graph, timing) = (Graph::new(&presolved), problem.timing().unwrap());
        let queues = Queues::new(&presolved, &graph, timing, &plan);
        let mut lots =
            Lots::new(&presolved, &graph, &graph.lots_of(&presolved, &plan), Some(&queues));
        lots.prices = timing.weights;
        let (mut proposal, mut energy) =
            (Proposal::new(graph.size()), naive_energy(&problem, &plan).unwrap());
        for _ in 0..if graph.size() > 2 { 150 } else { 0 } {
            proposal.looks = 3;
            let neighbourhood = neighbourhoods[random.below(neighbourhoods.len())];
            let Some(()) = proposal.draw(&lots, neighbourhood, (1e9, 1e9), &mut random) else {
                continue;
            };
            let (window, marked) =
                (proposal.window.clone(), proposal.refits().then_some(&proposal.marked[..]));
            let Some(delta) = lots.delta(window.clone(), &mut proposal.new, marked, 1e30) else {
                continue;
            };
            lots.apply(window, &proposal.new);
            let moved = graph.plan_of(&presolved, lots.lots(), Some(&plan));
            assert!(problem.is_met_by(&moved));
            let expected = naive_energy(&problem, &moved).expect("the rules on runs hold");
            assert!(
                (energy + delta - expected).abs() <= 1e-9 * (1.0 + energy + expected),
                "{problem:?}"
            );
            energy = expected;
            made[usize::from(timing.clock.is_some())] += 1;
        }
    }
    assert!(made.iter().all(|&count| count > 2000), "{made:?}");
}
