//! Follows all the stations through a series of moves, the heaviest first.

use std::ops::Range;

use multiversion::multiversion;

use super::Stations;
use super::block::Block;
use super::vector::{Portable, Vector};
use crate::model::rules::{Search, Tracker, find};
use crate::model::{Model, Move, Scan};

pub struct StationTracker<V> {
    blocks: Vec<Block<V>>,
    grain: f64,
    slack: f64,
    /// The block that is next searched for a conflict.
    turn: usize,
    work: usize,
}

/// The tracker with the most lanes that hold every offset.
pub fn narrowest(rule: &Stations, units: &[Model]) -> Box<dyn Tracker> {
    let most = rule.weighed().map(|station| rule.leeways[station]).max().unwrap_or(0);
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        use super::vector::{Bytes, Words};
        if most <= Bytes::MOST {
            return Box::new(StationTracker::<Bytes>::new(rule, units));
        } else if most <= Words::MOST {
            return Box::new(StationTracker::<Words>::new(rule, units));
        }
    }
    if most <= Portable::<u16, 16>::MOST {
        Box::new(StationTracker::<Portable<u16, 16>>::new(rule, units))
    } else if most <= Portable::<u32, 8>::MOST {
        Box::new(StationTracker::<Portable<u32, 8>>::new(rule, units))
    } else {
        Box::new(StationTracker::<Portable<u64, 4>>::new(rule, units))
    }
}

impl<V: Vector> StationTracker<V> {
    pub fn new(rule: &Stations, units: &[Model]) -> Self {
        let (amounts, _) = rule.after(&units[1..units.len() - 1]);
        let mut stations = Vec::from_iter(rule.weighed());
        stations.sort_by(|&a, &b| rule.weights[b].total_cmp(&rule.weights[a]));
        let alike = stations.chunk_by(|&a, &b| rule.weights[a] == rule.weights[b]);
        let blocks = alike.flat_map(|alike| alike.chunks(V::LANES));
        let blocks = blocks.map(|own| Block::new(rule, own, units, &amounts)).collect();
        let mut tracker = Self { blocks, grain: rule.grain, slack: 0.0, turn: 0, work: 0 };
        refresh(&mut tracker, units, 1..units.len() - 1, false);
        tracker
    }
}

fn slack<V>(block: &Block<V>) -> f64 {
    block.weight * (block.overload - block.least) as f64
}

#[multiversion(targets("x86_64+avx2"))]
fn delta<V: Vector>(
    tracker: &mut StationTracker<V>,
    units: &[Model],
    step: Move,
    cutoff: f64,
) -> f64 {
    let (mut energy, mut steps) = (0.0, 0);
    for (index, block) in tracker.blocks.iter().enumerate() {
        let later = if index + 1 < tracker.blocks.len() { tracker.slack } else { 0.0 };
        let room = cutoff - energy + later;
        let most =
            if matches!(step, Move::Reverse { .. }) { room / block.weight + 1.0 } else { 0.0 };
        energy += block.weight * block.delta(units, step, most as i64, &mut steps) as f64;
        steps += 6;
        if energy - later > cutoff {
            energy = f64::INFINITY;
            break;
        }
    }
    tracker.work += 5 * steps / 2;
    energy
}

#[multiversion(targets("x86_64+avx2"))]
fn refresh<V: Vector>(
    tracker: &mut StationTracker<V>,
    units: &[Model],
    changed: Range<usize>,
    counts: bool,
) {
    for block in &mut tracker.blocks {
        tracker.work += 20;
        let change = block.refresh(units, changed.clone(), &mut tracker.work);
        block.overload += if counts { change } else { 0 };
    }
    tracker.slack = tracker.blocks.iter().map(slack).sum();
}

#[multiversion(targets("x86_64+avx2"))]
fn screen<V: Vector>(
    tracker: &mut StationTracker<V>,
    units: &[Model],
    scan: Scan,
    from: (usize, usize),
    energies: &mut [f64],
) {
    for block in &tracker.blocks {
        block.screen(units, scan, from, energies);
        tracker.work += 10 + energies.len() * if scan == Scan::Swap { 3 } else { 2 };
    }
}

impl<V: Vector> Tracker for StationTracker<V> {
    fn penalty(&self) -> f64 {
        self.blocks.iter().map(|block| block.weight * block.overload as f64).sum()
    }

    fn slack(&self) -> f64 {
        self.slack
    }

    fn delta(&mut self, units: &[Model], step: Move, cutoff: f64) -> f64 {
        delta(self, units, step, cutoff)
    }

    fn screen(&mut self, units: &[Model], scan: Scan, from: (usize, usize), energies: &mut [f64]) {
        screen(self, units, scan, from, energies);
    }

    fn apply(&mut self, units: &[Model], step: Move) {
        match step {
            // The stretch between two blocks of one length stays where it is.
            Move::Exchange { a, b, c, d } if b - a == d - c && c - b > super::REACH => {
                refresh(self, units, a..b, true);
                refresh(self, units, c..d, true);
            }
            _ => refresh(self, units, step.span(), true),
        }
    }

    fn conflict(&mut self, _: &[Model], positions: Range<usize>, search: Search) -> Option<usize> {
        (0..self.blocks.len()).find_map(|_| {
            self.turn = (self.turn + 1) % self.blocks.len();
            let block = &self.blocks[self.turn];
            if block.overload == block.least || block.weight * self.grain > search.heaviest {
                return None;
            }
            let found = find(positions.clone(), search.backwards, |k| block.is_conflict(k));
            let from = if search.backwards { positions.end } else { positions.start };
            self.work += found.map_or(positions.len(), |k| k.abs_diff(from));
            found
        })
    }

    fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }
}
