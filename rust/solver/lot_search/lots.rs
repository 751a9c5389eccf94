//! A plan as a list of lots. A lot's usage has a closed form, so a change is evaluated in a time
//! that grows with the lots that it spans, and not with their units.

use std::ops::Range;

use super::times::{Queues, Times};
use crate::solver::presolve::Presolved;
use crate::solver::routing::{DEPOT, Graph, Lot};

/// What the search needs to know of a node, side by side.
#[derive(Clone, Copy, Default)]
struct Group {
    /// The weight of its squared deviation, times its rate r.
    weight: f64,
    rate: f64,
    /// 1 / r.
    spacing: f64,
    /// The factor of ℓ·(ℓ² − 1) in a lot's usage.
    bunching: f64,
    frozen: i32,
    shortest: i32,
    longest: i32,
}

/// A lot in its place.
#[derive(Clone, Copy, Default)]
struct Placement {
    /// The units before it: of all groups, and of its own.
    offset: i32,
    rank: i32,
    /// Its usage and the changeover into it, as energy.
    energy: f64,
}

#[derive(Clone)]
pub struct Lots<'a> {
    presolved: &'a Presolved<'a>,
    pub graph: &'a Graph,
    groups: Vec<Group>,
    /// With the depot at each end.
    pub list: Vec<Lot>,
    placements: Vec<Placement>,
    /// How many lots each node has.
    pub counts: Vec<u32>,
    /// Of setups and usage, less a constant.
    pub energy: f64,
    /// The time rule if there is one, and the prices of its terms.
    pub times: Option<Times<'a>>,
    pub prices: [f64; 2],
    setup_cost: f64,
    /// Scratch, by node: the next rank, and the last lot seen.
    ranks: Vec<i32>,
    seen: Vec<usize>,
    /// Scratch, by node: the units up to the end of its last lot, of all groups and of its own.
    ends: Vec<(i32, i32)>,
    /// Scratch, by node: the units that its lots could not hold.
    surplus: Vec<i32>,
}

/// If a group's models are always mixed alike, all its usage follows from its own deviation.
fn deviation_weight(presolved: &Presolved, group: usize) -> f64 {
    let problem = presolved.problem;
    let members = &presolved.members[presolved.groups[group].members.clone()];
    let demand = |model: u16| f64::from(problem.demand[model as usize]);
    let total: f64 = members.iter().map(|member| demand(member.model)).sum();
    let squares: f64 = match &problem.parts {
        None => members.iter().map(|member| (demand(member.model) / total).powi(2)).sum(),
        Some(parts) => {
            let drift = |part: usize| {
                members
                    .iter()
                    .map(|member| {
                        demand(member.model) * parts.increment(member.model).as_flattened()[part]
                    })
                    .sum::<f64>()
            };
            (0..parts.count).map(|part| (drift(part) / total).powi(2)).sum::<f64>()
                / problem.usage_denominator()
        }
    };
    problem.usage_weight * squares
}

impl<'a> Lots<'a> {
    pub fn new(
        presolved: &'a Presolved,
        graph: &'a Graph,
        lots: &[Lot],
        queues: Option<&'a Queues>,
    ) -> Self {
        let mut groups = vec![Group::default()];
        for node in &graph.nodes[1..] {
            let subproblem = &presolved.subproblems[presolved.groups[node.group].subproblem];
            let rate = subproblem.rate();
            groups.push(Group {
                weight: deviation_weight(presolved, node.group) * rate,
                rate,
                spacing: 1.0 / rate,
                bunching: (1.0 / rate - 1.0).powi(2) / 12.0,
                frozen: subproblem.frozen as i32,
                shortest: node.lengths.0 as i32,
                longest: node.lengths.1 as i32,
            });
        }
        let depot = [Lot { node: DEPOT as u32, length: 0 }];
        let list = [&depot, lots, &depot].concat();
        let mut counts = vec![0; graph.size()];
        lots.iter().for_each(|lot| counts[lot.node as usize] += 1);
        let mut lots = Self {
            placements: vec![
                Placement {
                    offset: presolved.start as i32 - 1,
                    ..Placement::default()
                };
                list.len()
            ],
            ranks: groups.iter().map(|group| group.frozen).collect(),
            seen: vec![0; graph.size()],
            ends: vec![(0, 0); graph.size()],
            surplus: vec![0; graph.size()],
            setup_cost: changes(graph, &list),
            times: queues.map(|queues| Times::new(queues, &list)),
            prices: [0.0; 2],
            presolved,
            graph,
            groups,
            list,
            counts,
            energy: 0.0,
        };
        lots.energy = lots.place(1..lots.list.len());
        lots
    }

    pub fn lots(&self) -> &[Lot] {
        &self.list[1..self.list.len() - 1]
    }

    /// The time rule's terms, but for the frozen units'.
    pub fn amounts(&self) -> [i64; 2] {
        self.times.as_ref().map_or([0; 2], Times::amounts)
    }

    #[inline(always)]
    pub fn priced(&self, amounts: [i64; 2]) -> f64 {
        self.prices[0] * amounts[0] as f64 + self.prices[1] * amounts[1] as f64
    }

    /// The cost of the change between the lots at two indices.
    #[inline(always)]
    pub fn cost(&self, from: usize, to: usize) -> f64 {
        self.between(self.list[from].node, self.list[to].node)
    }

    /// Two lots of one group join for free.
    #[inline(always)]
    pub fn between(&self, from: u32, to: u32) -> f64 {
        if from == to { 0.0 } else { self.graph.cost(from as usize, to as usize) }
    }

    #[inline(always)]
    fn energy_of(&self, before: u32, lot: Lot, offset: i32, rank: i32) -> f64 {
        let (group, length) = (&self.groups[lot.node as usize], f64::from(lot.length));
        let off =
            f64::from(offset) + 0.5 * length - (f64::from(rank) + 0.5 * length) * group.spacing;
        let cost = self.graph.cost(before as usize, lot.node as usize);
        let setup =
            if cost < f64::INFINITY { self.presolved.problem.setup_weight * cost } else { cost };
        setup + group.weight * length * (off * off + group.bunching * (length * length - 1.0))
    }

    /// Places the lots in `window`, given each node's first rank there. Returns their energy.
    fn place(&mut self, window: Range<usize>) -> f64 {
        let mut total = 0.0;
        for index in window {
            let (before, lot) = (self.list[index - 1], self.list[index]);
            let (offset, rank) =
                (self.placements[index - 1].offset + before.length, self.ranks[lot.node as usize]);
            let energy = self.energy_of(before.node, lot, offset, rank);
            self.placements[index] = Placement { offset, rank, energy };
            self.ranks[lot.node as usize] += lot.length;
            total += energy;
        }
        total
    }

    /// Sets each node's first rank in `window`, and returns the energy there.
    #[inline(always)]
    fn rewind(&mut self, window: Range<usize>) -> f64 {
        let mut total = 0.0;
        for (lot, placement) in self.list[window.clone()].iter().zip(&self.placements[window]).rev()
        {
            self.ranks[lot.node as usize] = placement.rank;
            total += placement.energy;
        }
        total
    }

    /// Shares the units of the `marked` nodes among their `new` lots, so that each gap is half over
    /// when the group is on its rate.
    fn refit(&mut self, start: usize, new: &mut [Lot], marked: &[bool]) {
        let mut offset = self.placements[start].offset;
        for index in 0..new.len() {
            let node = new[index].node as usize;
            if marked[node] {
                let group = &self.groups[node];
                let mut rank = self.ranks[node];
                if let Some(last) =
                    std::mem::replace(&mut self.seen[node], index + 1).checked_sub(1)
                {
                    let (end, built) = self.ends[node];
                    let wanted = (group.rate * 0.5 * f64::from(end + offset) - f64::from(built))
                        / (1.0 - group.rate);
                    let rounded = (wanted + 0.5f64.copysign(wanted)) as i32;
                    let shift = (new[last].length + rounded).min(group.longest).max(group.shortest)
                        - new[last].length;
                    new[last].length += shift;
                    new[index].length -= shift;
                    (offset, rank) = (offset + shift, built + shift);
                }
                self.ends[node] = (offset + new[index].length, rank + new[index].length);
            }
            offset += new[index].length;
        }
        // A group's last lot gets what is left. If that is out of bounds, the earlier ones make up.
        for lot in new.iter_mut().rev().filter(|lot| marked[lot.node as usize]) {
            let (group, node) = (&self.groups[lot.node as usize], lot.node as usize);
            let length = lot.length
                + if std::mem::take(&mut self.seen[node]) > 0 { 0 } else { self.surplus[node] };
            lot.length = length.min(group.longest).max(group.shortest);
            self.surplus[node] = length - lot.length;
        }
    }

    /// The change in energy if `new` took the place of `window`, unless that breaks a rule or is
    /// above `cutoff`. Both must begin with the same node and end with the same node, and neither
    /// end may be joined to its neighbour. The `marked` nodes' lengths are refitted first.
    pub fn delta(
        &mut self,
        window: Range<usize>,
        new: &mut Vec<Lot>,
        marked: Option<&[bool]>,
        cutoff: f64,
    ) -> Option<f64> {
        let old = self.rewind(window.start + 1..window.end);
        new.dedup_by(|lot, kept| {
            kept.length += if lot.node == kept.node { lot.length } else { 0 };
            lot.node == kept.node
        });
        let first = self.placements[window.start];
        self.ranks[new[0].node as usize] = first.rank;
        if let Some(marked) = marked {
            self.refit(window.start, new, marked);
            new.iter()
                .all(|lot| !marked[lot.node as usize] || self.surplus[lot.node as usize] == 0)
                .then_some(())?;
        }
        let (mut change, mut offset) = (-old - first.energy, first.offset);
        let penalty = self.priced(self.amounts());
        let mut before = self.list[window.start.saturating_sub(1)].node;
        let (skipped, mut fits) = (usize::from(window.start == 0), true);
        for (index, &lot) in (window.start..).zip(new.iter()).skip(skipped) {
            let (node, group) = (lot.node as usize, &self.groups[lot.node as usize]);
            let opening = self.graph.nodes[node].opening_lengths;
            let (shortest, longest) = if index == 1 {
                (opening.0 as i32, opening.1 as i32)
            } else {
                (group.shortest, group.longest)
            };
            fits &= (shortest..=longest).contains(&lot.length);
            change += self.energy_of(before, lot, offset, self.ranks[node]);
            if change > cutoff + penalty {
                return None;
            }
            self.ranks[node] += lot.length;
            (before, offset) = (lot.node, offset + lot.length);
        }
        (fits && self.affords(window.clone(), new)).then_some(())?;
        let Some(times) = &mut self.times else { return Some(change) };
        let amounts = times.amounts_after(window, new);
        Some(change + self.priced(amounts) - penalty).filter(|&change| change <= cutoff)
    }

    fn affords(&self, window: Range<usize>, new: &[Lot]) -> bool {
        if self.presolved.budget.is_none() {
            return true;
        }
        let first = if window.start == 0 { new[1] } else { self.list[1] };
        let runs = (self.list.len() + new.len() - window.len() - 2) as u32;
        let cost =
            self.setup_cost + changes(self.graph, new) - changes(self.graph, &self.list[window]);
        self.presolved
            .affords(runs - 1 + self.graph.nodes[first.node as usize].opening_setups, cost)
    }

    pub fn apply(&mut self, window: Range<usize>, new: &[Lot]) {
        self.times.iter_mut().for_each(|times| times.apply(window.clone(), new));
        let placed = window.start.max(1);
        let old = self.rewind(placed..window.end);
        if self.presolved.budget.is_some() {
            self.setup_cost +=
                changes(self.graph, new) - changes(self.graph, &self.list[window.clone()]);
        }
        self.list[window.clone()].iter().for_each(|lot| {
            self.counts[lot.node as usize] = self.counts[lot.node as usize].wrapping_sub(1)
        });
        new.iter().for_each(|lot| {
            self.counts[lot.node as usize] = self.counts[lot.node as usize].wrapping_add(1)
        });
        self.list.splice(window.clone(), new.iter().copied());
        let blank = self.placements[0];
        self.placements.splice(window.clone(), new.iter().map(|_| blank));
        self.energy += self.place(placed..window.start + new.len()) - old;
    }
}

fn changes(graph: &Graph, lots: &[Lot]) -> f64 {
    lots.windows(2).map(|pair| graph.cost(pair[0].node as usize, pair[1].node as usize)).sum()
}
