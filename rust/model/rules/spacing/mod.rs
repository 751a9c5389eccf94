//! Spacing rules, or ratio constraints: at most N units with an option in any P positions.
//!
//! Each ratio is a term, whose amount is its excess: the sum of max(0, count − N) over the windows.
//! A window's excess is also the number of *bunches* in it, where a bunch is N + 1 units with the
//! option and no other such unit between them. So the excess is the sum, over the bunches, of the
//! windows that hold them. The beam search and the moves both count it that way.

mod lanes;
mod least;
mod ratio;
mod tracker;
mod vector;

use std::sync::Arc;

use super::{HARD, Placed, Rule, Tracker, Violation};
use crate::model::{Model, Problem};
pub use ratio::Ratio;
use tracker::SpacingTracker;

#[derive(Clone, Debug)]
pub struct Spacing {
    ratios: Arc<[Ratio]>,
    weights: Vec<f64>,
    /// Each ratio's least excess.
    least: Vec<u64>,
}

impl Spacing {
    pub fn new(mut ratios: Vec<Ratio>, weights: Vec<f64>, problem: &Problem) -> Self {
        for ratio in ratios.iter_mut().filter(|ratio| ratio.is_hard) {
            ratio.built = problem.line.built;
        }
        let least = ratios.iter().map(|ratio| least::least_excess(ratio, problem)).collect();
        Self { ratios: ratios.into(), weights, least }
    }

    fn terms(&self) -> impl Iterator<Item = (&Ratio, f64)> {
        self.ratios.iter().zip(self.weights.iter().copied())
    }
}

impl Rule for Spacing {
    fn key(&self) -> &'static str {
        "spacing"
    }

    fn weights(&self) -> Vec<f64> {
        self.weights.clone()
    }

    fn reweighted(&self, weight: &dyn Fn(f64) -> f64) -> Arc<dyn Rule> {
        Arc::new(Self {
            weights: self.weights.iter().map(|&w| weight(w)).collect(),
            ..self.clone()
        })
    }

    fn amounts(&self, sequence: &[Model]) -> Vec<u64> {
        self.ratios.iter().map(|ratio| ratio.excess(sequence)).collect()
    }

    fn least_amounts(&self, _: &Problem) -> Vec<u64> {
        self.least.clone()
    }

    /// The position is that of a bunch's last unit, and the detail is the ratio's number.
    fn violations(&self, sequence: &[Model]) -> Vec<Violation> {
        let mut found = Vec::new();
        for (detail, (ratio, _)) in (0..).zip(self.terms()).filter(|(_, term)| term.1 == HARD) {
            let broken = |(position, _)| Violation { rule: self.key(), position, detail };
            found.extend(ratio.bunches(sequence).map(broken));
        }
        found
    }

    fn signature(&self, model: Model, signature: &mut Vec<i64>) {
        let weighed = self.terms().filter(|&(_, weight)| weight > 0.0);
        signature.extend(weighed.map(|(ratio, _)| i64::from(ratio.has[model as usize])));
    }

    fn tracker<'a>(&'a self, _: &Problem, units: &[Model]) -> Box<dyn Tracker + 'a> {
        Box::new(SpacingTracker::new(self, units))
    }

    fn memory(&self) -> (Vec<u16>, f64) {
        let certain = self.terms().map(|(ratio, weight)| weight * ratio.inherited as f64).sum();
        (self.ratios.iter().flat_map(Ratio::first_reaches).collect(), certain)
    }

    fn cost(&self, mut memory: &[u16], unit: Placed, _: &dyn Fn(Model) -> u32) -> f64 {
        let of_term = |(ratio, weight): (&Ratio, f64)| {
            let reaches;
            (reaches, memory) = memory.split_at(ratio.at_most);
            let reach = reaches.last().map_or(ratio.in_any, |&reach| reach.into());
            let has = ratio.has[unit.model as usize] && unit.position > ratio.built;
            if has { weight * ratio.windows_holding(unit.position, reach) as f64 } else { 0.0 }
        };
        self.terms().map(of_term).sum()
    }

    fn remember(&self, mut memory: &mut [u16], model: Model) {
        for ratio in self.ratios.iter() {
            let reaches;
            (reaches, memory) = memory.split_at_mut(ratio.at_most);
            ratio.advance(reaches, ratio.has[model as usize]);
        }
    }

    fn reach(&self) -> usize {
        let weighed = self.terms().filter(|&(_, weight)| weight > 0.0);
        weighed.map(|(ratio, _)| ratio.in_any - 1).max().unwrap_or(0)
    }

    #[cfg(test)]
    fn naive_amounts(&self, sequence: &[Model]) -> Vec<u64> {
        let of_ratio = |ratio: &Ratio| {
            let (before, width) = (ratio.previous.len(), ratio.in_any);
            let mut line = vec![false; width];
            line.extend(&ratio.previous);
            line.extend(sequence.iter().map(|&model| ratio.has[model as usize]));
            let (plan, end) = (width + before, line.len());
            line.extend(vec![false; width]);
            let excess = |flags: &[bool]| {
                flags.iter().filter(|&&has| has).count().saturating_sub(ratio.at_most)
            };
            let starts = (plan + 1 - width..end)
                .filter(|&start| !ratio.full_windows || (start >= width && start + width <= end));
            let excused = |start: usize| {
                let end = (plan + ratio.built).min(start + width);
                if ratio.is_hard { excess(&line[start.min(end)..end]) } else { 0 }
            };
            starts.map(|start| (excess(&line[start..start + width]) - excused(start)) as u64).sum()
        };
        self.ratios.iter().map(of_ratio).collect()
    }
}

#[cfg(test)]
pub fn draw(random: &mut crate::random::Random, problem: &Problem) -> Arc<dyn Rule> {
    let (mut ratios, mut weights) = (Vec::new(), Vec::new());
    // Long problems also get ratios that need many vector lanes, or fit in none.
    let is_long = problem.units > 50;
    for _ in 0..1 + random.below(if is_long { 12 } else { 3 }) {
        let has = (0..problem.models()).map(|_| random.below(3) == 0).collect();
        let in_any =
            1 + random.below(if is_long { [6, 30, 400] } else { [3, 5, 11] }[ratios.len() % 3]);
        let at_most = (1 + random.below(in_any.min(20)) / 2 * 2) * random.below(9).min(1);
        let at_most = at_most + random.below(2);
        let previous = (0..random.below(2 * in_any)).map(|_| random.below(3) == 0).collect();
        let weight =
            [0.0, 0.5, 1.0, 1.0, 1e3, HARD, HARD][random.below(if is_long { 5 } else { 7 })];
        let (limit, full) = ((at_most, in_any), random.below(3) == 0);
        ratios.push(Ratio::new(has, limit, previous, full, weight == HARD, problem.units));
        weights.push(weight);
    }
    Arc::new(Spacing::new(ratios, weights, problem))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Scan;
    use crate::random::Random;
    use crate::testing::each_plan;

    #[test]
    fn a_scan_gives_the_delta_of_each_of_its_moves() {
        let mut random = Random::new(18);
        for _ in 0..200 {
            let problem = Problem::new(vec![30, 25, 20, 15], 1.0, 1.0);
            let mut plan = problem.batched();
            random.shuffle(&mut plan);
            let ratio = |_| {
                let (has, at_most) =
                    ((0..4).map(|_| random.below(3) == 0).collect(), 1 + random.below(4));
                Ratio::new(has, (at_most, at_most + random.below(9)), vec![true], false, false, 90)
            };
            let rule = Spacing::new(
                (0..7).map(ratio).collect(),
                vec![9.0, 9.0, 2.0, 1.0, 1.0, 1.0, 0.5],
                &problem,
            );
            let units = [&[Model::MAX], &plan[..], &[Model::MAX]].concat();
            let mut tracker = rule.tracker(&problem, &units);
            for scan in [Scan::Swap, Scan::Insert, Scan::Reverse] {
                let (anchor, first, mut energies) =
                    (1 + random.below(90), 1 + random.below(27), [0.0; 64]);
                tracker.screen(&units, scan, (anchor, first), &mut energies);
                for (partner, energy) in (first..).zip(energies) {
                    let delta = scan
                        .step(anchor, partner)
                        .map(|step| tracker.delta(&units, step, f64::MAX));
                    assert!(
                        delta.is_none_or(|delta| delta == energy),
                        "{scan:?} {anchor} {partner} {rule:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn one_ratio_alone_reaches_its_least_excess() {
        let mut random = Random::new(11);
        for _ in 0..3000 {
            let demand = vec![1 + random.below(6) as u32, 1 + random.below(6) as u32];
            let mut problem = Problem::new(demand, 1.0, 1.0);
            let mut order = problem.batched();
            random.shuffle(&mut order);
            problem.frozen = order[..random.below(3)].to_vec();
            let rule = draw(&mut random, &problem);
            let mut least = vec![u64::MAX; rule.weights().len()];
            each_plan(&problem, &mut |plan, _| {
                let amounts = least.iter_mut().zip(rule.naive_amounts(plan));
                amounts.for_each(|(least, amount)| *least = amount.min(*least));
            });
            assert_eq!(rule.least_amounts(&problem), least, "{problem:?} {rule:?}");
        }
    }
}
