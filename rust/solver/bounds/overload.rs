//! The least overload of a short plan, by dynamic programming over the units built.
//!
//! A state is the units built of each model, with the stations' offsets. An offset that is higher
//! by t adds at most t to the overload to come. So a state is dropped if another with the same
//! units is cheaper by as much as its higher offsets can cost. It sees no other rule.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use wide::f64x4;

use crate::halt::Halt;
use crate::model::rules::stations::Stations;
use crate::model::{Model, Problem};

/// Bounds the memory: the vectors of offsets in one layer.
const MAX_VECTORS: usize = 2 << 20;
const NONE: u32 = u32::MAX;

pub struct Outcome {
    /// No plan within the cutoff has less weighted overload. Infinite if there is none.
    pub least: f64,
    /// A sequence that has that much.
    pub plan: Option<Vec<Model>>,
    pub work: f64,
}

#[derive(Clone, Copy)]
struct State {
    /// The units left of each model, as digits.
    left: u64,
    /// The overload so far, and a bound on that of the whole plan. Infinite once it is dropped.
    cost: f64,
    bound: f64,
    /// The next state with the same units.
    sibling: u32,
    parent: (u32, Model),
}

#[derive(Default)]
struct Layer {
    states: Vec<State>,
    /// A row for each state.
    offsets: Vec<f64x4>,
    first: HashMap<u64, u32, BuildHasherDefault<Multiplying>>,
}

#[derive(Default)]
struct Multiplying(u64);

impl Hasher for Multiplying {
    fn finish(&self) -> u64 {
        self.0.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26)
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = u64::from_ne_bytes(bytes.try_into().expect("the keys are words"));
    }
}

fn total(energies: f64x4) -> f64 {
    let [a, b, c, d] = energies.to_array();
    (a + b) + (c + d)
}

impl Layer {
    /// Adds a state unless another beats it, and drops those that it beats. Returns the number of
    /// states that it looked at.
    fn admit(&mut self, mut new: State, offsets: &[f64x4], weights: &[f64x4]) -> usize {
        let (first, mut looked) = (self.first.entry(new.left).or_insert(NONE), 0);
        let (mut before, mut at) = (NONE, *first);
        while let Some(&old) = self.states.get(at as usize) {
            looked += 1;
            let (mut higher, mut lower) = (f64x4::ZERO, f64x4::ZERO);
            let others = &self.offsets[at as usize * offsets.len()..];
            for ((&own, &other), &weight) in offsets.iter().zip(others).zip(weights) {
                higher += weight * (own - other).fast_max(f64x4::ZERO);
                lower += weight * (other - own).fast_max(f64x4::ZERO);
            }
            if old.cost + total(lower) <= new.cost {
                return looked;
            } else if new.cost + total(higher) <= old.cost {
                self.states[at as usize].bound = f64::INFINITY;
                let link = self.states.get_mut(before as usize).map(|state| &mut state.sibling);
                *link.unwrap_or(first) = old.sibling;
            } else {
                before = at;
            }
            at = old.sibling;
        }
        new.sibling = std::mem::replace(first, self.states.len() as u32);
        self.states.push(new);
        self.offsets.extend_from_slice(offsets);
        looked
    }
}

/// Looks for a weighted overload of at most `cutoff`, which must be far below a hard weight. The
/// product of each model's free units plus one must fit in a word.
pub fn least_overload(
    problem: &Problem,
    rule: &Stations,
    cutoff: f64,
    work: f64,
    halt: &Halt,
) -> Outcome {
    let (times, stations) = (&rule.times, Vec::from_iter(rule.weighed()));
    let row = |value: &dyn Fn(usize) -> f64| -> Vec<f64x4> {
        let four = |own: &[usize]| std::array::from_fn(|k| own.get(k).map_or(0.0, |&s| value(s)));
        stations.chunks(4).map(|own| f64x4::new(four(own))).collect()
    };
    let rows = |time: &dyn Fn(usize, usize) -> i64| {
        Vec::from_iter((0..problem.models()).map(|model| row(&|s| time(s, model) as f64)))
    };
    let (weights, leeways) = (row(&|s| rule.weights[s]), row(&|s| rule.leeways[s] as f64));
    let rooms = rows(&|s, model| (times.lengths[s] - times.work[model][s]).max(0));
    let rises = rows(&|s, model| rule.rise(s, model));

    // Work past a station's length is charged at the start.
    let (counts, (built, offsets)) = (problem.unfrozen(), rule.after(&problem.frozen));
    let certain =
        |&s: &usize| rule.weights[s] * (built[s] as i64 + rule.too_long(s, &counts)) as f64;
    let cost: f64 = stations.iter().map(certain).sum();
    let mut places = vec![1];
    counts.iter().for_each(|&count| places.push(places[places.len() - 1] * (u64::from(count) + 1)));
    let root =
        State { left: places[counts.len()] - 1, cost, bound: cost, sibling: NONE, parent: (0, 0) };
    let mut layer =
        Layer { states: vec![root], offsets: row(&|s| offsets[s] as f64), ..Layer::default() };

    let (width, mut links) = (weights.len(), Vec::<Vec<(u32, Model)>>::new());
    let (mut child, mut behind, mut models) = (weights.clone(), weights.clone(), Vec::new());
    let mut done = 0;
    for _ in problem.frozen.len()..problem.units {
        let mut next = Layer::default();
        for (index, state) in layer.states.iter().enumerate().filter(|(_, s)| s.bound <= cutoff) {
            if done as f64 > work || next.offsets.len() > MAX_VECTORS || halt.raised() {
                let least =
                    layer.states.iter().map(|state| state.bound).fold(f64::INFINITY, f64::min);
                return Outcome { least, plan: None, work: done as f64 };
            }
            // What the units left add to the offsets, less the room that there is for it.
            behind.iter_mut().zip(&leeways).for_each(|(behind, &leeway)| *behind = -leeway);
            models.clear();
            let mut digits = state.left;
            for (model, base) in counts.iter().map(|&count| u64::from(count) + 1).enumerate() {
                let units = f64x4::splat((digits % base) as f64);
                models.extend((digits % base > 0).then_some(model));
                behind.iter_mut().zip(&rises[model]).for_each(|(sum, &rise)| *sum += units * rise);
                digits /= base;
            }
            done += counts.len() * (6 + width) + models.len() * (4 + 3 * width);
            let offsets = &layer.offsets[index * width..][..width];
            for &model in &models {
                let (rooms, rises) = (&rooms[model][..width], &rises[model][..width]);
                let (mut now, mut later) = (f64x4::ZERO, f64x4::ZERO);
                for k in 0..width {
                    let start = offsets[k].fast_min(rooms[k]);
                    child[k] = (start + rises[k]).fast_max(f64x4::ZERO);
                    now += weights[k] * (offsets[k] - start);
                    later += weights[k] * (child[k] + behind[k] - rises[k]).fast_max(f64x4::ZERO);
                }
                let (left, cost) = (state.left - places[model], state.cost + total(now));
                let (bound, parent) = (cost + total(later), (index as u32, model as Model));
                if bound <= cutoff {
                    let new = State { left, cost, bound, sibling: NONE, parent };
                    done += 25 + (8 + 2 * width) * next.admit(new, &child, &weights);
                }
            }
        }
        links.push(next.states.iter().map(|state| state.parent).collect());
        layer = next;
    }
    let best = (0..).zip(&layer.states).min_by(|a, b| a.1.cost.total_cmp(&b.1.cost));
    let plan = best.map(|(mut at, _)| {
        let mut plan = Vec::new();
        for layer in links.iter().rev() {
            plan.push(layer[at as usize].1);
            at = layer[at as usize].0;
        }
        problem.frozen.iter().chain(plan.iter().rev()).copied().collect()
    });
    Outcome { least: best.map_or(f64::INFINITY, |(_, state)| state.cost), plan, work: done as f64 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::rules::stations::draw;
    use crate::random::Random;
    use crate::testing::{naive_energy, optimum};

    #[test]
    fn it_finds_the_least_overload_or_a_bound_on_it() {
        let mut random = Random::new(23);
        for _ in 0..400 {
            let demand = (0..2 + random.below(3)).map(|_| 1 + random.below(2) as u32).collect();
            let mut problem = Problem::new(demand, 0.0, 0.0);
            problem.frozen = problem.batched()[..random.below(2)].to_vec();
            problem.excuse_frozen();
            problem.rules.push(draw(&mut random, &problem));
            let (rule, least) = (problem.rule().unwrap(), optimum(&problem));
            let search =
                |cutoff, work| least_overload(&problem, rule, cutoff, work, &Halt::default());
            let whole = search(1e100, f64::INFINITY);
            assert_eq!(whole.least, least.unwrap_or(f64::INFINITY), "{problem:?}");
            assert_eq!(whole.plan.and_then(|plan| naive_energy(&problem, &plan)), least);
            if let Some(least) = least {
                assert_eq!(search(least, f64::INFINITY).least, least);
                assert_eq!(search(least - 0.25, f64::INFINITY).least, f64::INFINITY);
                assert!(search(1e100, random.below(500) as f64).least <= least);
            }
        }
    }
}
