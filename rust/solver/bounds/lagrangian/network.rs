//! The promising part of a [`CostToGo`] as a small graph, with each minimum rounded off.
//!
//! The bound is piecewise linear in the multipliers, which is why subgradient steps crawl on it.
//! With a smooth minimum it has a gradient, and a quasi-Newton method applies. Nothing here need be
//! a valid bound.

use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use super::CostToGo;
use super::pruning::{DEAD, FAR, KeptNode, Node, SINK, prune};
use crate::halt::Halt;
use crate::model::Model;

struct Root {
    subproblem: usize,
    node: usize,
    groups: f64,
    /// The cost of one group's path, at the multipliers evaluated last.
    value: f64,
}

/// Some of the subproblems. The split is fixed, so that sums do not depend on the number of
/// threads.
struct Shard {
    /// In order of position, after `SINK` and `DEAD`.
    nodes: Vec<Node>,
    layers: Vec<Range<usize>>,
    roots: Vec<Root>,
    values: Vec<f64>,
    /// The share of a node's flow that builds.
    shares: Vec<f64>,
    /// The expected units, and use of the budget, at each position.
    load: Vec<[f64; 2]>,
}

pub struct Network {
    shards: Vec<Shard>,
    start: usize,
    budget: f64,
}

impl Shard {
    fn new(table: &CostToGo, subproblems: &[(usize, Vec<KeptNode>)]) -> Self {
        let positions = table.presolved.problem.units + 1;
        let mut counts = vec![0; positions];
        // A node that cannot build is passed over.
        for one in subproblems.iter().flat_map(|(_, kept)| kept) {
            counts[one.position as usize] += usize::from(one.node.build != DEAD);
        }
        let mut total = 2;
        let layer = |count: &usize| {
            total += count;
            total - count..total
        };
        let layers: Vec<Range<usize>> = counts.iter().map(layer).collect();
        let (mut nodes, mut roots) = (vec![Node::default(); total], Vec::new());
        for (index, kept) in subproblems {
            let mut ids = vec![DEAD; table.subproblems[*index].size() + 3];
            ids[SINK as usize] = SINK;
            for &KeptNode { cell, position, node } in kept.iter().rev() {
                let (wait, build) = (ids[node.wait as usize], ids[node.build as usize]);
                ids[cell as usize] = wait;
                if node.build != DEAD {
                    counts[position as usize] -= 1;
                    let id = layers[position as usize].start + counts[position as usize];
                    nodes[id] = Node { wait, build, ..node };
                    ids[cell as usize] = id as u32;
                }
            }
            let groups = table.presolved.subproblems[*index].groups.len() as f64;
            let node = ids[kept[0].cell as usize] as usize;
            roots.push(Root { subproblem: *index, node, groups, value: 0.0 });
        }
        let (values, shares) = (vec![0.0; total], vec![0.0; total]);
        Self { nodes, layers, roots, values, shares, load: vec![[0.0; 2]; positions] }
    }
}

/// The smoothed cost of the shard's paths; its derivatives are left in `load`.
#[multiversion(targets("x86_64+avx2"))]
fn sweep(shard: &mut Shard, multipliers: &[f64], smoothing: f64) -> f64 {
    let Shard { nodes, layers, roots, values, shares, load } = shard;
    let (budget_multiplier, firmness) = (multipliers[0], 0.5 / smoothing);
    (values[SINK as usize], values[DEAD as usize]) = (0.0, FAR);
    for (layer, &multiplier) in layers.iter().zip(multipliers).rev() {
        for id in layer.clone() {
            let node = nodes[id];
            let wait = values[node.wait as usize];
            let build = node.cost + budget_multiplier * node.budget_use - multiplier
                + values[node.build as usize];
            // Within `smoothing` of a tie, a parabola joins the two branches of the minimum.
            let lean = (wait - build) * firmness;
            let lean = if lean < 0.5 { lean } else { 0.5 };
            let lean = if lean > -0.5 { lean } else { -0.5 };
            let tie = 0.5 - lean.abs();
            values[id] = if wait < build { wait } else { build } - smoothing * tie * tie;
            shares[id] = 0.5 + lean;
        }
    }
    roots.iter_mut().for_each(|root| root.value = values[root.node]);
    let flows = values;
    flows.fill(0.0);
    roots.iter().for_each(|root| flows[root.node] += root.groups);
    for (layer, load) in layers.iter().zip(load) {
        let (mut units, mut budget_uses) = (0.0, 0.0);
        for id in layer.clone() {
            let (node, flow) = (nodes[id], flows[id]);
            let built = flow * shares[id];
            flows[node.build as usize] += built;
            flows[node.wait as usize] += flow - built;
            units += built;
            budget_uses += built * node.budget_use;
        }
        *load = [units, budget_uses];
    }
    roots.iter().map(|root| root.groups * root.value).sum()
}

impl Network {
    /// `None` on a halt.
    pub fn new(table: &CostToGo, plan: &[Model], slacks: &[f64], halt: &Halt) -> Option<Self> {
        let presolved = table.presolved;
        let mut positions = vec![Vec::new(); presolved.groups.len()];
        for (position, &model) in (1..).zip(plan).skip(presolved.start - 1) {
            positions[presolved.group_of(model)].push(position);
        }
        let mut kept: Vec<(usize, Vec<KeptNode>)> = (0..presolved.subproblems.len())
            .into_par_iter()
            .with_min_len(presolved.grain())
            .filter(|&index| !table.subproblems[index].rows.is_empty())
            .map(|index| {
                (!halt.raised()).then(|| (index, prune(table, index, &positions, slacks[index])))
            })
            .collect::<Option<_>>()?;
        kept.sort_by_key(|(_, kept)| std::cmp::Reverse(kept.len()));
        // Handing a sweep to another thread only pays if it takes a while.
        let total: usize = kept.iter().map(|(_, kept)| kept.len()).sum();
        let count = if total < 8000 { 1 } else { 2 };
        let mut loads = Vec::from_iter((0..count).map(|_| (0, Vec::new())));
        for subproblem in kept {
            let lightest = loads.iter_mut().min_by_key(|load| load.0).expect("there is a shard");
            lightest.0 += subproblem.1.len();
            lightest.1.push(subproblem);
        }
        Some(Self {
            shards: loads
                .par_iter()
                .map(|(_, subproblems)| Shard::new(table, subproblems))
                .collect(),
            start: presolved.start,
            budget: presolved.budget.map_or(0.0, |budget| budget.left),
        })
    }

    pub fn size(&self) -> usize {
        self.shards.iter().map(|shard| shard.nodes.len()).sum()
    }

    /// The smoothed bound and its gradient, or `None` if some subproblem has no path.
    pub fn evaluate(
        &mut self,
        multipliers: &[f64],
        smoothing: f64,
        gradient: &mut [f64],
    ) -> Option<f64> {
        let paths: Vec<f64> =
            self.shards.par_iter_mut().map(|shard| sweep(shard, multipliers, smoothing)).collect();
        gradient.fill(0.0);
        gradient[self.start..].fill(1.0);
        gradient[0] = -self.budget;
        for shard in &self.shards {
            let mut budget_uses = 0.0;
            for (slope, load) in gradient.iter_mut().zip(&shard.load) {
                *slope -= load[0];
                budget_uses += load[1];
            }
            gradient[0] += budget_uses;
        }
        let paid: f64 = multipliers[self.start..].iter().sum();
        let value = paths.iter().sum::<f64>() + paid - multipliers[0] * self.budget;
        (value < 0.5 * FAR).then_some(value)
    }

    /// Each subproblem's number and the cost of its path, at the multipliers evaluated last.
    pub fn paths(&self) -> impl Iterator<Item = (usize, f64)> {
        self.shards.iter().flat_map(|shard| &shard.roots).map(|root| (root.subproblem, root.value))
    }

    /// Entry k is the use of the budget expected after position k, at the multipliers evaluated
    /// last.
    pub fn pace(&self) -> Vec<f64> {
        let mut after = vec![0.0; self.shards[0].load.len()];
        for k in (1..after.len()).rev() {
            after[k - 1] = after[k] + self.shards.iter().map(|shard| shard.load[k][1]).sum::<f64>();
        }
        after
    }
}
