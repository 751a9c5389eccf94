//! The Held–Karp bound on the changeovers, with the usage that fewer entries would cost.
//!
//! That each group is left as often as it is entered is relaxed, with a potential for each group.
//! What remains is a price for entering each group and each set of [`Arborescence`]. The potentials
//! are found by subgradient ascent, and any of them give a valid bound. Where a few changes are far
//! dearer than the rest, that ascent stalls, and the r-algorithm goes on from there.

use super::arborescence::Arborescence;
use super::dilation::Dilation;
use super::gaps::{Ring, Usage};
use super::graph::Graph;
use crate::halt::Halt;
use crate::solver::parameters::routing::{
    DEFLECTION, DILATION_GAP, DILATION_PATIENCE, LEAST_STEP, MAX_DILATION_NODES, MAX_SHARING_STEPS,
    PATIENCE, SHARING_ROUNDS,
};

pub struct HeldKarp {
    /// By node. Its energy is divided by the setup weight, as are the bounds here.
    usages: Vec<Usage>,
    /// The best so far.
    pub potentials: Vec<f64>,
    pub bound: f64,
    /// The largest of the prices behind it, which scales its rounding.
    pub top_price: f64,
    /// The length of the next step, as a part of the one that would reach the target.
    step: f64,
    /// The r-algorithm while it runs, and its steps since the last gain.
    dilation: Option<(Dilation, usize)>,
}

impl HeldKarp {
    pub fn new(usages: Vec<Usage>, potentials: Vec<f64>) -> Self {
        Self {
            usages,
            potentials,
            bound: f64::NEG_INFINITY,
            top_price: 0.0,
            step: 1.0,
            dilation: None,
        }
    }

    pub fn has_converged(&self) -> bool {
        self.step < LEAST_STEP && self.dilation.is_none()
    }

    /// Ascends until the bound passes `enough`, or for this much work. `target` is the cost of a
    /// plan. Returns the work done.
    pub fn ascend(
        &mut self,
        graph: &Graph,
        (target, enough): (f64, f64),
        work: f64,
        halt: &Halt,
    ) -> f64 {
        let (mut point, mut direction) = (self.potentials.clone(), vec![0.0; graph.size()]);
        let (mut spent, mut stalls) = (0.0, 0);
        while spent < work && self.bound <= enough && !self.has_converged() && !halt.raised() {
            if let Some((dilation, _)) = &self.dilation {
                point.clone_from(&dilation.point);
            }
            let Some(tree) = Arborescence::new(graph, &point) else {
                self.bound = f64::INFINITY;
                break;
            };
            let (value, entries, done) = self.evaluate(graph, &tree);
            spent += done + (10 * graph.size().pow(2) + 400 * graph.size()) as f64;
            stalls = if value > self.bound + 1e-3 * self.step * (target - value) {
                0
            } else {
                stalls + 1
            };
            let has_gained = value > self.bound + 1e-3 * (target - value);
            if value > self.bound {
                (self.bound, self.potentials) = (value, point.clone());
                self.top_price = tree.sets.iter().fold(0.0, |top, set| top.max(set.price.abs()));
            }
            if let Some((dilation, idle)) = &mut self.dilation {
                let moved = dilation.advance(tree.imbalances(entries, graph.size()));
                *idle = if has_gained { 0 } else { *idle + 1 };
                spent += (3 * graph.size().pow(2)) as f64;
                let is_moving = (1e-7 * target..1e3 * target).contains(&moved);
                if !is_moving || *idle > DILATION_PATIENCE * graph.size() {
                    self.dilation = None;
                }
                continue;
            }
            if stalls >= PATIENCE {
                (self.step, stalls, point) = (0.5 * self.step, 0, self.potentials.clone());
                direction.fill(0.0);
                let is_far = self.bound < (1.0 - DILATION_GAP) * target;
                let suits = graph.size() <= MAX_DILATION_NODES && !self.usages[1].is_weighed();
                if self.has_converged() && is_far && suits {
                    self.dilation = Some((Dilation::new(point.clone(), target - self.bound), 0));
                }
                continue;
            }
            let slope = tree.imbalances(entries, graph.size());
            direction.iter_mut().zip(&slope).for_each(|(old, new)| *old = DEFLECTION * *old + new);
            let norm: f64 = direction.iter().map(|part| part * part).sum();
            if norm < 1e-12 {
                self.step = 0.0;
                break;
            }
            let length = self.step * (target - self.bound) / norm;
            point
                .iter_mut()
                .zip(&direction)
                .for_each(|(potential, part)| *potential += length * part);
        }
        spent
    }

    /// The bound for these prices, how often it enters each set, and the work done.
    fn evaluate(&self, graph: &Graph, tree: &Arborescence) -> (f64, Vec<f64>, f64) {
        let (sets, ends) = (&tree.sets, tree.first.1 + tree.last.1);
        let runs = |node: usize| {
            let own = &graph.nodes[node];
            f64::from(if sets[node].price < 0.0 { own.most } else { own.fewest })
        };
        if !self.usages[1].is_weighed() {
            let entries = Vec::from_iter(
                (0..sets.len()).map(|set| if set < graph.size() { runs(set) } else { 1.0 }),
            );
            let value: f64 =
                sets.iter().zip(&entries).map(|(set, entries)| set.price * entries).sum();
            return (value + ends, entries, 0.0);
        }

        // Each set's price is shared among its groups. The shares are best when the groups agree on
        // how often to enter it, so those that would enter more often are given more.
        let free: u32 = graph.nodes.iter().map(|node| node.left).sum();
        let paths: Vec<Vec<usize>> =
            (0..graph.size()).map(|node| tree.enclosing(node).collect()).collect();
        let mut shares: Vec<Vec<f64>> = (0..graph.size())
            .map(|node| vec![self.usages[node].appetite(); paths[node].len()])
            .collect();
        let (mut best, mut rings) = ((f64::NEG_INFINITY, Vec::new()), Vec::new());
        let ring_count: usize = paths.iter().map(Vec::len).sum();
        let rounds = (MAX_SHARING_STEPS / ring_count).clamp(1, SHARING_ROUNDS);
        for _ in 0..rounds {
            let mut totals = vec![0.0; sets.len()];
            for (path, shares) in paths.iter().zip(&shares).skip(1) {
                path.iter().zip(shares).for_each(|(&set, share)| totals[set] += share);
            }
            let (mut value, mut entries) = (ends, vec![0.0; sets.len()]);
            for (node, (path, shares)) in paths.iter().zip(&mut shares).enumerate().skip(1) {
                rings.clear();
                for (&set, share) in path.iter().zip(shares.iter_mut()) {
                    *share /= totals[set];
                    let beyond =
                        sets[set].parent.map_or(free, |parent| sets[parent].left) - sets[set].left;
                    rings.push(Ring {
                        price: *share * sets[set].price,
                        beyond: beyond.into(),
                        entries: 1.0,
                    });
                }
                value += self.least_cost(graph, node, &mut rings);
                for ((&set, share), ring) in path.iter().zip(shares).zip(&rings) {
                    entries[set] += *share * ring.entries;
                    *share = share.max(1e-9) * ring.entries.powi(3);
                }
            }
            if value > best.0 {
                best = (value, entries);
            }
        }
        (best.0, best.1, (70 * rounds * ring_count) as f64)
    }

    /// One group's part of the bound. Where the limits on its runs bind, part of its own price is
    /// paid for that many runs instead.
    fn least_cost(&self, graph: &Graph, node: usize, rings: &mut [Ring]) -> f64 {
        let (own, usage, price) = (&graph.nodes[node], &self.usages[node], rings[0].price);
        let mut cost = f64::NEG_INFINITY;
        let mut runs = f64::INFINITY;
        if price > 0.0 {
            cost = usage.least_cost(rings);
            runs = rings[0].entries;
        }
        let limited = runs.clamp(own.fewest.into(), own.most.into());
        if limited != runs {
            let others =
                f64::from(graph.nodes.iter().map(|node| node.left).sum::<u32>() - own.left);
            rings[0].price = usage.price_for(others / limited);
            let rest = price - rings[0].price;
            let paid = rest * f64::from(if rest < 0.0 { own.most } else { own.fewest });
            cost = cost.max(usage.least_cost(rings) + paid);
            rings.iter_mut().for_each(|ring| ring.entries = ring.entries.min(limited));
            rings[0].entries = limited;
        }
        cost
    }
}
