//! The changes that the lot search tries. Most random changes make a dear changeover, so each kind
//! looks at a few places and takes the cheapest.

use std::ops::Range;

use super::lots::Lots;
use crate::random::Random;
use crate::solver::parameters::lot_search::LONG_LOT;
use crate::solver::routing::{DEPOT, Lot};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A unit or two pass between a lot and the next of its group.
    Transfer,
    /// Two neighbouring stretches trade places, and keep their lengths.
    Exchange,
    Reverse,
    /// A lot is cut between two orders. Its first part goes earlier, or its last part later.
    MovePart,
    /// In the rest, the groups concerned have their lengths fitted to the new gaps.
    MoveLot,
    MoveStretch,
    SwapLots,
    AddLot,
    DropLot,
    ReplaceLot,
    CopyStretch,
    DropStretch,
}

#[derive(Clone, Copy, Debug)]
pub struct Neighbourhood {
    pub kind: Kind,
    /// How many lots away a place may be, or how many a stretch may have.
    pub reach: usize,
}

/// The lots of `window` are to be replaced by `new`.
pub struct Proposal {
    pub window: Range<usize>,
    pub new: Vec<Lot>,
    /// The nodes whose lengths are to be refitted: listed, and by node.
    refitted: Vec<u32>,
    pub marked: Vec<bool>,
    /// Scratch: the units that a node's dropped lots held.
    owed: Vec<i32>,
    /// How many places to look at.
    pub looks: usize,
}

impl Neighbourhood {
    pub fn all(has_times: bool) -> impl Iterator<Item = Self> {
        use Kind::*;
        let single = [Transfer, AddLot, DropLot, ReplaceLot].map(|kind| Self { kind, reach: 32 });
        let far = [Exchange, MoveLot, MoveStretch, SwapLots]
            .into_iter()
            .flat_map(|kind| [4, 16, 64].map(|reach| Self { kind, reach }));
        let near = [Reverse, CopyStretch, DropStretch]
            .into_iter()
            .flat_map(|kind| [4, 16].map(|reach| Self { kind, reach }));
        let parts = [4, 16].map(|reach| Self { kind: MovePart, reach });
        single
            .into_iter()
            .chain(far)
            .chain(near)
            .chain(parts.into_iter().filter(move |_| has_times))
    }
}

impl Proposal {
    pub fn new(nodes: usize) -> Self {
        Self {
            window: 0..0,
            new: Vec::new(),
            refitted: Vec::new(),
            marked: vec![false; nodes],
            owed: vec![0; nodes],
            looks: 0,
        }
    }

    pub fn refits(&self) -> bool {
        !self.refitted.is_empty()
    }

    /// The cheapest of a few random items of `range`, with its cost.
    #[inline(always)]
    fn cheapest(
        &self,
        range: Range<usize>,
        random: &mut Random,
        cost: impl Fn(usize) -> f64,
    ) -> Option<(usize, f64)> {
        let (mut best, mut word) = ((0, f64::INFINITY), random.word());
        for _ in 0..self.looks.min(range.len().div_ceil(2)) {
            let item = range.start + (((word >> 32) * range.len() as u64) >> 32) as usize;
            word = word.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(1);
            let own = cost(item);
            best = if own < best.1 { (item, own) } else { best };
        }
        best.1.is_finite().then_some(best)
    }

    fn mark(&mut self, lots: &[Lot]) {
        for lot in lots {
            if !std::mem::replace(&mut self.marked[lot.node as usize], true) {
                self.refitted.push(lot.node);
            }
        }
    }

    /// Proposes that `pieces` replace the lots in `changed`. The window reaches on each side to the
    /// next lot of every marked node, or to the second next if `is_wide`.
    fn replace(
        &mut self,
        list: &[Lot],
        changed: Range<usize>,
        pieces: &[&[Lot]],
        is_wide: bool,
    ) -> Option<()> {
        let mut window = changed.start - 1..changed.end + 1;
        for &node in &self.refitted {
            let depth = usize::from(is_wide);
            let before =
                (0..changed.start).rev().filter(|&k| list[k].node == node).take(1 + depth).last();
            let after =
                (changed.end..list.len()).filter(|&k| list[k].node == node).take(1 + depth).last();
            window = window.start.min(before.unwrap_or(window.start))
                ..window.end.max(after.map_or(0, |k| k + 1));
        }
        self.new.clear();
        self.new.extend_from_slice(&list[window.start..changed.start]);
        pieces.iter().for_each(|piece| self.new.extend_from_slice(piece));
        self.new.extend_from_slice(&list[changed.end..window.end]);
        self.window = window;
        Some(())
    }

    /// Gives the units of the `dropped` lots to others of their groups, which must be marked.
    fn hand_over(&mut self, dropped: &[Lot]) -> Option<()> {
        dropped.iter().for_each(|lot| self.owed[lot.node as usize] += lot.length);
        for lot in &mut self.new {
            lot.length += std::mem::take(&mut self.owed[lot.node as usize]);
        }
        let unpaid: i32 =
            dropped.iter().map(|lot| std::mem::take(&mut self.owed[lot.node as usize])).sum();
        (unpaid == 0).then_some(())
    }

    /// Draws a change whose changeovers cost at most `allowed` more, and for each lot that it adds,
    /// `per_lot` more than that.
    pub fn draw(
        &mut self,
        lots: &Lots,
        Neighbourhood { kind, reach }: Neighbourhood,
        (allowed, per_lot): (f64, f64),
        random: &mut Random,
    ) -> Option<()> {
        self.refitted.drain(..).for_each(|node| self.marked[node as usize] = false);
        let (list, end) = (&lots.list[..], lots.list.len() - 1);
        let (a, bits) = random.two_below(end - 1, 1 << 20);
        let (a, is_wide) = (a + 1, bits & 1 == 0);
        let around = |reach: usize| a.saturating_sub(reach).max(1)..(a + reach + 1).min(end + 1);
        // What it costs to put a stretch between the nodes `first` and `last` before lot `at`.
        let putting = |first: u32, last: u32, at: usize| {
            lots.between(list[at - 1].node, first) + lots.between(last, list[at].node)
                - lots.cost(at - 1, at)
        };
        let taking =
            |a: usize, b: usize| lots.cost(a - 1, b) - lots.cost(a - 1, a) - lots.cost(b - 1, b);
        let stretch_end = |random: &mut Random, reach: usize| {
            self.cheapest(a + 1..(a + reach + 1).min(end + 1), random, |b| taking(a, b))
        };
        let within =
            |cost: f64, added: usize| (cost <= allowed + per_lot * added as f64).then_some(());
        match kind {
            Kind::Transfer => {
                let b = (a + 1..end).find(|&k| list[k].node == list[a].node)?;
                self.replace(list, a..b + 1, &[&list[a..=b]], false)?;
                // Long lots need long steps too.
                let doublings = (list[a].length / LONG_LOT + 1).ilog2() as usize;
                let amount =
                    [1, -1, 1, -1, 1, -1, 2, -2][bits >> 1 & 7] << ((bits >> 4) % (doublings + 1));
                self.new[1].length += amount;
                self.new[1 + b - a].length -= amount;
                Some(())
            }
            Kind::Exchange | Kind::MoveLot | Kind::MoveStretch => {
                let (b, taken) = match kind {
                    Kind::MoveLot => (a + 1, taking(a, a + 1)),
                    Kind::MoveStretch => stretch_end(random, 8)?,
                    _ => stretch_end(random, reach)?,
                };
                within(taken - allowed, 1)?;
                let places = if bits & 2 == 0 {
                    around(reach).start..a
                } else {
                    b + 1..(b + reach + 1).min(end + 1)
                };
                let (at, put) = self
                    .cheapest(places, random, |at| putting(list[a].node, list[b - 1].node, at))?;
                within(taken + put, 0)?;
                if kind != Kind::Exchange {
                    self.mark(&list[a..b]);
                }
                match at < a {
                    true => self.replace(list, at..b, &[&list[a..b], &list[at..a]], false),
                    false => self.replace(list, a..at, &[&list[b..at], &list[a..b]], false),
                }
            }
            Kind::Reverse => {
                let ends = |b: usize| {
                    lots.cost(a - 1, b - 1) + lots.cost(a, b)
                        - lots.cost(a - 1, a)
                        - lots.cost(b - 1, b)
                };
                let (b, cost) = self.cheapest(a + 2..(a + reach + 1).min(end + 1), random, ends)?;
                within(
                    (a + 1..b)
                        .fold(cost, |cost, k| cost + lots.cost(k, k - 1) - lots.cost(k - 1, k)),
                    0,
                )?;
                self.replace(list, a..b, &[&list[a..b]], false)?;
                self.new[1..=b - a].reverse();
                Some(())
            }
            Kind::MovePart => {
                let (lot, is_early) = (list[a], bits & 2 == 0);
                let cut =
                    lots.times.as_ref()?.order_end(a, random.below(lot.length as usize)) as i32;
                (cut < lot.length).then_some(())?;
                let (head, tail) =
                    (Lot { length: cut, ..lot }, Lot { length: lot.length - cut, ..lot });
                let places =
                    if is_early { around(reach).start..a } else { a + 2..around(reach).end };
                let (at, put) =
                    self.cheapest(places, random, |at| putting(lot.node, lot.node, at))?;
                within(put, 1)?;
                match is_early {
                    true => self.replace(list, at..a + 1, &[&[head], &list[at..a], &[tail]], false),
                    false => {
                        self.replace(list, a..at, &[&[head], &list[a + 1..at], &[tail]], false)
                    }
                }
            }
            Kind::SwapLots => {
                let (b, cost) = self.cheapest(a + 2..(a + reach + 2).min(end), random, |b| {
                    replacing(lots, a, list[b].node)
                        + replacing(lots, b, list[a].node)
                        + if list[a].node == list[b].node { f64::INFINITY } else { 0.0 }
                })?;
                within(cost, 0)?;
                self.mark(&[list[a], list[b]]);
                self.replace(list, a..b + 1, &[&[list[b]], &list[a + 1..b], &[list[a]]], false)
            }
            Kind::AddLot | Kind::CopyStretch => {
                let b = if kind == Kind::AddLot {
                    a + 1
                } else {
                    (a + 2 + (bits >> 1) % reach).min(end)
                };
                let (first, last) = (list[a].node, list[b - 1].node);
                let joins = |at: usize| list[at - 1].node == first || list[at].node == last;
                let (at, put) = self.cheapest(around(32), random, |at| {
                    if joins(at) { f64::INFINITY } else { putting(first, last, at) }
                })?;
                within((a + 1..b).fold(put, |cost, k| cost + lots.cost(k - 1, k)), b - a)?;
                self.mark(&list[a..b]);
                self.replace(list, at..at, &[&list[a..b]], is_wide)?;
                self.new[at - self.window.start..][..b - a]
                    .iter_mut()
                    .for_each(|lot| lot.length = 0);
                Some(())
            }
            Kind::DropLot | Kind::DropStretch => {
                let (b, taken) = if kind == Kind::DropLot {
                    (a + 1, taking(a, a + 1))
                } else {
                    stretch_end(random, reach)?
                };
                list[a..b].iter().all(|lot| lots.counts[lot.node as usize] > 1).then_some(())?;
                within(
                    (a + 1..b).fold(taken + per_lot, |cost, k| cost - lots.cost(k - 1, k))
                        - per_lot,
                    0,
                )?;
                self.mark(&list[a..b]);
                self.replace(list, a..b, &[], is_wide)?;
                self.hand_over(&list[a..b])
            }
            Kind::ReplaceLot => {
                (lots.counts[list[a].node as usize] > 1).then_some(())?;
                let is_near =
                    |node: usize| list[a - 1..=a + 1].iter().any(|lot| lot.node as usize == node);
                let (node, cost) = self.cheapest(DEPOT + 1..lots.graph.size(), random, |node| {
                    if is_near(node) { f64::INFINITY } else { replacing(lots, a, node as u32) }
                })?;
                within(cost, 0)?;
                let added = Lot { node: node as u32, length: 0 };
                self.mark(&[list[a], added]);
                self.replace(list, a..a + 1, &[&[added]], is_wide)?;
                self.hand_over(&list[a..=a])
            }
        }
    }
}

/// What it costs to have `node` in the place of lot `at`.
#[inline(always)]
fn replacing(lots: &Lots, at: usize, node: u32) -> f64 {
    lots.between(lots.list[at - 1].node, node) + lots.between(node, lots.list[at + 1].node)
        - lots.cost(at - 1, at)
        - lots.cost(at, at + 1)
}
