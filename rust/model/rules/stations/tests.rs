use super::tracker::{StationTracker, narrowest};
use super::vector::Portable;
use super::*;
use crate::model::Scan;
use crate::model::rules::priced;
use crate::random::Random;
use crate::testing::{each_plan, random_move};

/// Its times need lanes of any width, and a long problem gets more stations than one vector holds.
pub fn random_stations(random: &mut Random, problem: &Problem) -> Stations {
    let (models, is_long) = (problem.models(), problem.units > 50);
    let count = 1 + random.below(if is_long { 70 } else { 3 });
    let scale = [1, 1, 18, 4000, 70_000][random.below(if is_long { 5 } else { 4 })];
    let varies = random.below(3) / 2;
    let mut time = |least: usize, more: usize| (least * scale + random.below(more * scale)) as i64;
    let cycle = time(8, 2);
    let times = Times {
        lengths: (0..count).map(|_| time(7, 15)).collect(),
        work: (0..models).map(|_| (0..count).map(|_| time(0, 16)).collect()).collect(),
        cycles: (0..models).map(|_| if varies == 1 { time(6, 6) } else { cycle }).collect(),
    };
    let weights = [1.0, 1.0, 1.0, 0.0, 0.5, 1e3, HARD];
    let choices = if is_long { 1 + random.below(6) } else { 7 };
    Stations::new(times, (0..count).map(|_| weights[random.below(choices)]).collect(), problem)
}

fn shuffled(random: &mut Random, problem: &Problem) -> Vec<Model> {
    let mut plan = problem.batched();
    random.shuffle(&mut plan);
    [&[Model::MAX], &plan[..], &[Model::MAX]].concat()
}

#[test]
fn every_vector_follows_the_definition() {
    let mut random = Random::new(20);
    let problem = Problem::new(vec![20, 15, 15, 9, 1], 1.0, 1.0);
    for _ in 0..60 {
        let (rule, mut units) =
            (random_stations(&mut random, &problem), shuffled(&mut random, &problem));
        let penalty = |units: &[Model]| priced(&rule.weights, &rule.naive_amounts(&units[1..=60]));
        let mut trackers = vec![narrowest(&rule, &units)];
        trackers.push(Box::new(StationTracker::<Portable<u64, 4>>::new(&rule, &units)));
        if rule.words == 1 {
            trackers.push(Box::new(StationTracker::<Portable<u16, 16>>::new(&rule, &units)));
        }
        for _ in 0..40 {
            let (step, before) = (random_move(&mut random, 1..61), units.clone());
            step.apply(&mut units);
            let expected = penalty(&units) - penalty(&before);
            for tracker in &mut trackers {
                assert_eq!(tracker.delta(&before, step, expected), expected, "{rule:?} {step:?}");
                assert!(tracker.delta(&before, step, expected - 0.25) > expected - 0.25);
                tracker.apply(&units, step);
                assert_eq!(tracker.penalty(), penalty(&units));
            }
        }
    }
}

#[test]
fn a_scan_is_exact_across_a_unit_that_lets_every_worker_catch_up() {
    let mut random = Random::new(21);
    let problem = Problem::new(vec![10, 10, 10, 1], 1.0, 1.0);
    for _ in 0..100 {
        let mut row = |most| Vec::from_iter((0..40).map(|_| random.below(most) as i64));
        let work = vec![row(16), row(16), row(16), row(1)];
        let lengths = row(10).iter().map(|more| 10 + more).collect();
        let rule =
            Stations::new(Times { lengths, work, cycles: vec![10; 4] }, vec![2.0; 40], &problem);
        let mut units = shuffled(&mut random, &problem);
        let idle = units.iter().position(|&model| model == 3).unwrap();
        units.swap(idle, 16);
        let mut tracker = narrowest(&rule, &units);
        for scan in [Scan::Swap, Scan::Insert, Scan::Reverse] {
            let (anchor, mut energies) = (17 + random.below(15), [0.0; 15]);
            tracker.screen(&units, scan, (anchor, 1), &mut energies);
            for (partner, energy) in (1..).zip(energies) {
                let step = scan.step(anchor, partner).unwrap();
                assert_eq!(tracker.delta(&units, step, f64::MAX), energy, "{step:?} {rule:?}");
            }
        }
    }
}

#[test]
fn no_plan_has_less_overload_than_the_least() {
    let (mut random, mut reached) = (Random::new(22), 0);
    for _ in 0..500 {
        let mut problem =
            Problem::new((0..3).map(|_| 1 + random.below(3) as u32).collect(), 1.0, 1.0);
        problem.frozen = shuffled(&mut random, &problem)[1..1 + random.below(3)].to_vec();
        let rule = random_stations(&mut random, &problem);
        let mut least = vec![u64::MAX; rule.weights.len()];
        each_plan(&problem, &mut |plan, _| {
            let amounts = least.iter_mut().zip(rule.naive_amounts(plan));
            amounts.for_each(|(least, amount)| *least = amount.min(*least));
        });
        assert!(rule.least.iter().zip(&least).all(|(bound, least)| bound <= least), "{rule:?}");
        reached += usize::from(rule.least == least && least.iter().any(|&amount| amount > 0));
    }
    assert!(reached > 100);
}
