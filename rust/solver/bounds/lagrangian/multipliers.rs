//! Multipliers, with an index that finds where a unit is cheap without trying every position.

use std::ops::Range;

use crate::solver::presolve::subproblem::Subproblem;

const BLOCK: usize = 16;

pub struct Multipliers {
    /// Indexed by position. A unit is paid its position's multiplier.
    pub values: Vec<f64>,
    /// The top multiplier in each block, in it and all before, and in it and all after.
    tops: Vec<[f64; 3]>,
}

impl Multipliers {
    pub fn new(multipliers: Vec<f64>) -> Self {
        let top = |block: &[f64]| [block.iter().copied().fold(f64::NEG_INFINITY, f64::max); 3];
        let mut tops: Vec<[f64; 3]> = multipliers.chunks(BLOCK).map(top).collect();
        let last = tops.len() - 1;
        for block in 1..=last {
            tops[block][1] = tops[block][1].max(tops[block - 1][1]);
            tops[last - block][2] = tops[last - block][2].max(tops[last - block + 1][2]);
        }
        Self { values: multipliers, tops }
    }

    /// Calls `visit` with each position in `range` where the unit's cost less the multiplier is at
    /// most the cutoff, and with that net cost. `visit` returns the cutoff from then on.
    #[inline(always)]
    fn sweep(
        &self,
        subproblem: &Subproblem,
        unit: usize,
        range: Range<usize>,
        mut cutoff: f64,
        mut visit: impl FnMut(usize, f64) -> f64,
    ) {
        if range.is_empty() {
            return;
        }
        let costs = subproblem.costs(unit);
        // The cost rises from `middle` to the right, and from the position before it to the left.
        let middle = subproblem.ideal(unit).clamp(range.start, range.end);
        let mut scan = |span: Range<usize>, nearest: usize, side: usize| {
            let (cost, tops) = (costs.at(nearest), self.tops[nearest / BLOCK]);
            if cost - tops[0] <= cutoff {
                for position in span {
                    let net = costs.at(position) - self.values[position];
                    if net <= cutoff {
                        cutoff = visit(position, net);
                    }
                }
            }
            cost - tops[side] <= cutoff
        };
        let mut from = middle;
        while from < range.end {
            let to = (from / BLOCK * BLOCK + BLOCK).min(range.end);
            from = if scan(from..to, from, 2) { to } else { range.end };
        }
        let mut to = middle;
        while to > range.start {
            let from = ((to - 1) / BLOCK * BLOCK).max(range.start);
            to = if scan(from..to, to - 1, 1) { from } else { range.start };
        }
    }

    /// The unit's least net cost over `range`; infinite if that is empty.
    pub fn least(&self, subproblem: &Subproblem, unit: usize, range: Range<usize>) -> f64 {
        let mut least = f64::INFINITY;
        self.sweep(subproblem, unit, range, least, |_, net| {
            least = net;
            net
        });
        least
    }

    /// The first and last position of `range` where the unit is within `margin` of its cheapest.
    pub fn hull(
        &self,
        subproblem: &Subproblem,
        unit: usize,
        range: Range<usize>,
        margin: f64,
    ) -> [usize; 2] {
        let cutoff = self.least(subproblem, unit, range.clone()) + margin;
        let mut hull = [range.end - 1, range.start];
        self.sweep(subproblem, unit, range, cutoff, |position, _| {
            hull = [hull[0].min(position), hull[1].max(position)];
            cutoff
        });
        [hull[0].min(hull[1]), hull[1]]
    }
}
