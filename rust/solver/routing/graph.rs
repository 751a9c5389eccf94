//! The groups as a directed graph, in which a plan's runs are a closed walk.

use crate::model::Model;
use crate::solver::presolve::Presolved;

/// The node that stands for the beginning of the plan and for its end.
pub const DEPOT: usize = 0;
/// Finding every cheapest detour takes the cube of the nodes, so larger graphs go without.
const MAX_DETOUR_NODES: usize = 500;

/// Costs are cut to this many times a usual one, so that a huge number which stands for "never"
/// does not drown the others in rounding. A bound for lower costs is still a bound.
const MAX_COST_RATIO: f64 = 1e8;

/// A group that has units left.
#[derive(Clone, Default)]
pub struct Node {
    /// Its index in [`Presolved::groups`].
    pub group: usize,
    pub left: u32,
    /// The fewest and the most runs that it can make.
    pub fewest: u32,
    pub most: u32,
    /// The shortest and the longest run: if it opens the plan, and if it does not.
    pub opening_lengths: (u32, u32),
    pub lengths: (u32, u32),
    /// The setups that it takes to open the plan.
    pub opening_setups: u32,
}

/// A run of a node's group.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Lot {
    pub node: u32,
    pub length: i32,
}

#[derive(Clone)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// A row for each node that is left. Infinite where there is no arc.
    costs: Vec<f64>,
}

impl Graph {
    pub fn new(presolved: &Presolved) -> Self {
        let mut nodes = vec![Node { fewest: 1, most: 1, ..Node::default() }];
        let mut costs = vec![f64::INFINITY];
        for (index, group) in
            presolved.groups.iter().enumerate().filter(|(_, group)| group.left > 0)
        {
            let opening = presolved.subproblems[group.subproblem].opening;
            let run = opening.map_or(0, |opening| opening.run);
            costs.push(opening.map_or(f64::INFINITY, |opening| opening.cost));
            nodes.push(Node {
                group: index,
                left: group.left,
                fewest: group.left.div_ceil(group.max_run),
                most: (group.left / group.min_run + u32::from(run > 0)).min(group.left),
                opening_lengths: (
                    group.min_run.saturating_sub(run).max(1),
                    (group.max_run - run).min(group.left),
                ),
                lengths: (group.min_run, group.max_run.min(group.left)),
                opening_setups: opening.map_or(1, |opening| opening.setups),
            });
        }
        let ids: Vec<usize> =
            nodes[1..].iter().map(|node| presolved.groups[node.group].id).collect();
        for &from in &ids {
            let cost = |&to: &usize| {
                if to == from { f64::INFINITY } else { presolved.problem.line.cost(from, to) }
            };
            costs.extend([0.0].into_iter().chain(ids.iter().map(cost)));
        }
        let cheapest = |row: &[f64]| {
            row.iter().copied().filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min)
        };
        let mut usual: Vec<f64> =
            costs.chunks(nodes.len()).map(cheapest).filter(|cost| cost.is_finite()).collect();
        usual.sort_by(f64::total_cmp);
        let cap = usual.get(usual.len() / 2).map_or(f64::INFINITY, |usual| MAX_COST_RATIO * usual);
        costs.iter_mut().filter(|cost| cost.is_finite()).for_each(|cost| *cost = cost.min(cap));
        Self { nodes, costs }
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    #[inline(always)]
    pub fn cost(&self, from: usize, to: usize) -> f64 {
        self.costs[from * self.size() + to]
    }

    #[inline(always)]
    pub fn leaving(&self, from: usize) -> &[f64] {
        &self.costs[from * self.size()..][..self.size()]
    }

    /// The relaxation in which each node has its fewest runs, and each arc is the cheapest detour
    /// through nodes that could have more. `None` if the graph is too large.
    pub fn with_detours(&self) -> Option<Self> {
        let (size, mut graph) = (self.size(), self.clone());
        for via in (0..size).filter(|&via| self.nodes[via].most > self.nodes[via].fewest) {
            (size <= MAX_DETOUR_NODES).then_some(())?;
            let onward = graph.leaving(via).to_vec();
            for row in graph.costs.chunks_mut(size) {
                let first = row[via];
                for (cost, second) in row.iter_mut().zip(&onward) {
                    *cost = if first + second < *cost { first + second } else { *cost };
                }
            }
            graph.nodes[via].most = graph.nodes[via].fewest;
        }
        Some(graph)
    }

    /// Spells out the detours of a walk in the `relaxed` graph, as far as the nodes have runs to
    /// spare. A walk begins at the depot, and its return is implied.
    pub fn spelt_out(&self, relaxed: &Self, walk: &[usize]) -> Option<Vec<usize>> {
        let mut spare: Vec<u32> = self.nodes.iter().map(|node| node.most - node.fewest).collect();
        let mut full = Vec::new();
        for (&from, &to) in walk.iter().zip(walk[1..].iter().chain(&[DEPOT])) {
            full.push(from);
            if relaxed.cost(from, to) < self.cost(from, to) {
                let detour = self.detour(from, to, &spare)?;
                detour.iter().for_each(|&via| spare[via] -= 1);
                full.extend(detour.iter().rev());
            }
        }
        Some(full)
    }

    /// The inner nodes of the cheapest path, the last first, by Dijkstra's algorithm.
    fn detour(&self, from: usize, to: usize, spare: &[u32]) -> Option<Vec<usize>> {
        let (mut distances, mut before) = (self.leaving(from).to_vec(), vec![None; self.size()]);
        let mut open =
            Vec::from_iter((0..self.size()).filter(|&via| via != from && spare[via] > 0));
        while let Some(at) =
            (0..open.len()).min_by(|&a, &b| distances[open[a]].total_cmp(&distances[open[b]]))
        {
            let via = open.swap_remove(at);
            if distances[via] >= distances[to] {
                break;
            }
            for (next, cost) in self.leaving(via).iter().enumerate() {
                if distances[via] + cost < distances[next] {
                    (distances[next], before[next]) = (distances[via] + cost, Some(via));
                }
            }
        }
        distances[to]
            .is_finite()
            .then(|| std::iter::successors(before[to], |&via| before[via]).collect())
    }

    /// A walk's runs, each group's as equal as may be. `None` if they cannot hold its units.
    pub fn lots_along(&self, walk: &[usize]) -> Option<Vec<Lot>> {
        let limits = |index: usize| {
            let node = &self.nodes[walk[index + 1]];
            if index == 0 { node.opening_lengths } else { node.lengths }
        };
        let lot =
            |index: usize| Lot { node: walk[index + 1] as u32, length: limits(index).0 as i32 };
        let mut lots: Vec<Lot> = (0..walk.len() - 1).map(lot).collect();
        let mut left: Vec<i32> = self.nodes.iter().map(|node| node.left as i32).collect();
        lots.iter().for_each(|lot| left[lot.node as usize] -= lot.length);
        let mut growing = Vec::from_iter(0..lots.len());
        while !growing.is_empty() {
            growing.retain(|&index| {
                let Lot { node, length } = &mut lots[index];
                let added = i32::from(*length < limits(index).1 as i32 && left[*node as usize] > 0);
                *length += added;
                left[*node as usize] -= added;
                added > 0
            });
        }
        left.iter().all(|&left| left == 0).then_some(lots)
    }

    /// The node of each of [`Presolved::groups`] that has units left.
    pub fn nodes_by_group(&self, presolved: &Presolved) -> Vec<u32> {
        let mut node_of = vec![0; presolved.groups.len()];
        (0..).zip(&self.nodes).skip(1).for_each(|(index, node)| node_of[node.group] = index);
        node_of
    }

    /// The runs of a plan after its frozen units.
    pub fn lots_of(&self, presolved: &Presolved, plan: &[Model]) -> Vec<Lot> {
        let node_of = self.nodes_by_group(presolved);
        let nodes: Vec<u32> = plan[presolved.start - 1..]
            .iter()
            .map(|&model| node_of[presolved.group_of(model)])
            .collect();
        nodes
            .chunk_by(|a, b| a == b)
            .map(|run| Lot { node: run[0], length: run.len() as i32 })
            .collect()
    }

    /// The plan that has these runs, with each group's models in their order in the plan `like`, or
    /// else in their most level order.
    pub fn plan_of(
        &self,
        presolved: &Presolved,
        lots: &[Lot],
        like: Option<&[Model]>,
    ) -> Vec<Model> {
        let (mut queues, mut plan) = (presolved.queues(), presolved.problem.frozen.clone());
        if let Some(like) = like {
            queues.iter_mut().for_each(Vec::clear);
            let free = like[plan.len()..].iter().rev();
            free.for_each(|&model| queues[presolved.group_of(model)].push(model));
        }
        for lot in lots {
            let queue = &mut queues[self.nodes[lot.node as usize].group];
            plan.extend(queue.drain(queue.len() - lot.length as usize..).rev());
        }
        plan
    }
}
