//! The stations that share one vector, followed through a series of moves.
//!
//! Each cut between two positions has the offsets that the units before it leave, and the
//! *tolerances* of the units after it: the greatest offsets that add nothing to their overload.
//! Past a tolerance, offset turns into overload one for one. So a change at one place is priced in
//! one step. A move changes several places, and the stretch between two of them is walked only
//! until its offsets are as they were.

use std::ops::Range;

use super::Stations;
use super::vector::Vector;
use crate::model::{Model, Move, Scan};

/// What a unit does to the offsets. Work past a station's length is left out: no move changes it.
#[derive(Clone, Copy)]
pub struct Load<V> {
    /// The greatest offset at which it has no overload.
    room: V,
    /// By how much its work is more than the cycle, and by how much less.
    rise: V,
    fall: V,
}

impl<V: Vector> Load<V> {
    /// For these `stations`, of which there are no more than lanes.
    pub fn new(rule: &Stations, stations: &[usize], model: usize) -> Self {
        let each = |time: &dyn Fn(usize) -> i64| {
            V::new(|k| stations.get(k).map_or(0, |&at| time(at).clamp(0, rule.leeways[at])))
        };
        Self {
            room: each(&|at| rule.times.lengths[at] - rule.times.work[model][at]),
            rise: each(&|at| rule.rise(at, model)),
            fall: each(&|at| -rule.rise(at, model)),
        }
    }

    /// The overloads, and the offsets for the next unit.
    #[inline(always)]
    pub fn serve(&self, offsets: V) -> (V, V) {
        (offsets.minus(self.room), offsets.min(self.room).plus(self.rise).minus(self.fall))
    }

    /// The overloads of this unit and those that it adds after it. They may saturate.
    #[inline(always)]
    fn between(&self, offsets: V, tolerances: V) -> V {
        let (overloads, next) = self.serve(offsets);
        overloads.plus(next.minus(tolerances))
    }
}

/// The cut before a position.
#[derive(Clone, Copy)]
struct Cut<V> {
    offsets: V,
    tolerances: V,
}

pub struct Block<V> {
    pub weight: f64,
    pub overload: i64,
    pub least: i64,
    loads: Vec<Load<V>>,
    leeways: V,
    /// These three are indexed by position.
    cuts: Vec<Cut<V>>,
    overloads: Vec<i64>,
    /// The overload after each cut that is due to the offsets at it.
    carried: Vec<i64>,
}

impl<V: Vector> Block<V> {
    /// The `stations` have one weight. `amounts` has the overload of each of the rule's.
    pub fn new(rule: &Stations, stations: &[usize], units: &[Model], amounts: &[u64]) -> Self {
        let leeways = V::new(|k| stations.get(k).map_or(0, |&at| rule.leeways[at]));
        let total = |each: &[u64]| stations.iter().map(|&at| each[at] as i64).sum();
        Self {
            weight: rule.weights[stations[0]],
            overload: total(amounts),
            least: total(&rule.least),
            loads: (0..rule.times.work.len()).map(|m| Load::new(rule, stations, m)).collect(),
            leeways,
            cuts: vec![Cut { offsets: V::new(|_| 0), tolerances: leeways }; units.len()],
            overloads: vec![0; units.len()],
            carried: vec![0; units.len()],
        }
    }

    /// Whether the unit at `position` is overloaded, or leaves offsets that overload a later one.
    #[inline(always)]
    pub fn is_conflict(&self, position: usize) -> bool {
        self.caused(position) > 0
    }

    #[inline(always)]
    fn caused(&self, position: usize) -> i64 {
        self.overloads[position] + self.carried[position + 1]
    }

    /// The change in the overload, or anything above `cutoff` if the change is. It counts `steps`.
    #[inline(always)]
    pub fn delta(&self, units: &[Model], step: Move, cutoff: i64, steps: &mut usize) -> i64 {
        let Range { start, end } = step.span();
        let (mut offsets, mut change) = (self.cuts[start].offsets, -self.carried[end]);
        let mut overloads;
        match step {
            Move::Exchange { a, b, c, d } => {
                for stretch in [c..d, b..c, a..b] {
                    for k in stretch.clone() {
                        if offsets.is_same(self.cuts[k].offsets) {
                            offsets = self.cuts[stretch.end].offsets;
                            break;
                        }
                        (overloads, offsets) = self.loads[units[k] as usize].serve(offsets);
                        change += overloads.sum() - self.overloads[k];
                        *steps += 1;
                    }
                }
            }
            Move::Reverse { a, d } => {
                change -= self.overloads[a..d].iter().sum::<i64>();
                *steps += (d - a) / 12;
                for &model in units[a..d].iter().rev() {
                    (overloads, offsets) = self.loads[model as usize].serve(offsets);
                    change += overloads.sum();
                    *steps += 1;
                    if change > cutoff {
                        return change;
                    }
                }
            }
        }
        change + offsets.minus(self.cuts[end].tolerances).sum()
    }

    /// Adds each move's change in energy, were its two places too far apart to bear on each other.
    #[inline(always)]
    pub fn screen(&self, units: &[Model], scan: Scan, from: (usize, usize), energies: &mut [f64]) {
        let ((p, first), count) = (from, energies.len());
        let (here, after) =
            (self.cuts[p], self.cuts.get(p + 1).unwrap_or(&self.cuts[p]).tolerances);
        let (cuts, carried) =
            (&self.cuts[first..=first + count], &self.carried[first..=first + count]);
        let (models, overloads) = (&units[first..][..count], &self.overloads[first..][..count]);
        match scan {
            Scan::Swap => {
                let (own, saved) = (self.loads[units[p] as usize], self.caused(p));
                for k in 0..count {
                    let near = self.loads[models[k] as usize].between(here.offsets, after);
                    let far = own.between(cuts[k].offsets, cuts[k + 1].tolerances);
                    let change = near.plus(far).sum() - saved - overloads[k] - carried[k + 1];
                    energies[k] += self.weight * change as f64;
                }
            }
            Scan::Insert => {
                let own = self.loads[units[p] as usize];
                let saved = self.caused(p) - here.offsets.minus(after).sum();
                for k in 0..count {
                    let far = own.between(cuts[k].offsets, cuts[k].tolerances);
                    energies[k] += self.weight * (far.sum() - saved - carried[k]) as f64;
                }
            }
            // Read backwards, a stretch tolerates the leeway less its offset, and the other way round.
            Scan::Reverse => {
                let tolerated = self.leeways.minus(here.offsets);
                let (left, saved) = (self.leeways.minus(here.tolerances), self.carried[p]);
                for k in 0..count {
                    let added =
                        cuts[k].offsets.minus(tolerated).plus(left.minus(cuts[k].tolerances));
                    energies[k] += self.weight * (added.sum() - saved - carried[k]) as f64;
                }
            }
        }
    }

    /// Takes note that the units in `changed` are new, and returns the change in the overload.
    #[inline(always)]
    pub fn refresh(&mut self, units: &[Model], changed: Range<usize>, steps: &mut usize) -> i64 {
        let (mut offsets, mut change) = (self.cuts[changed.start].offsets, 0);
        let mut end = changed.start;
        while end < units.len() - 1 {
            let overloads;
            (overloads, offsets) = self.loads[units[end] as usize].serve(offsets);
            change +=
                overloads.sum() - std::mem::replace(&mut self.overloads[end], overloads.sum());
            end += 1;
            let old = std::mem::replace(&mut self.cuts[end].offsets, offsets);
            if end >= changed.end && old.is_same(offsets) {
                break;
            }
        }
        let mut tolerances = self.cuts[end].tolerances;
        self.carried[end] = offsets.minus(tolerances).sum();
        for k in (1..end).rev() {
            let (load, cut) = (&self.loads[units[k] as usize], &mut self.cuts[k]);
            tolerances = tolerances.plus(load.fall).minus(load.rise).min(load.room);
            self.carried[k] = cut.offsets.minus(tolerances).sum();
            *steps += 5;
            if std::mem::replace(&mut cut.tolerances, tolerances).is_same(tolerances)
                && k < changed.start
            {
                break;
            }
        }
        change
    }
}
