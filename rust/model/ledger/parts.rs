//! Changes in U when it levels parts. Any move is priced in time linear in the number of parts,
//! because it shifts or mirrors whole stretches of the deviation curve.

use multiversion::multiversion;

use super::Ledger;
use crate::model::{Model, Move, Parts, Problem};

/// Sums restart at each block of positions, so that booking a short move need not touch the
/// whole tail of the table.
const BLOCK: usize = 32;

/// Every stored number is whole and exact.
pub struct PartLedger<'a> {
    parts: &'a Parts,
    units: usize,
    /// The even use of each part by one position.
    rates: Vec<f64>,
    /// Row k: the parts used by the first k positions.
    used: Vec<f64>,
    /// Row k: the sum of the rows of `used` before k, within k's block.
    within: Vec<f64>,
    /// Row b: the sum of the rows of `used` before block b.
    before: Vec<f64>,
    /// Scratch: what a rewrite adds to the sums after it.
    shift: Vec<f64>,
}

/// The curve at a cut just before position k.
struct Cut<'a> {
    used: &'a [f64],
    within: &'a [f64],
    before: &'a [f64],
    built: f64,
}

impl Cut<'_> {
    /// Part p's deviation after position k − 1, and the sum of its deviations up to there.
    #[inline(always)]
    fn at(&self, p: usize, rate: f64) -> (f64, f64) {
        let ideal = self.built * rate;
        let sum = self.within[p] + self.before[p] - ideal * (0.5 * (self.built + 1.0));
        (self.used[p] - ideal, sum)
    }
}

impl<'a> PartLedger<'a> {
    pub fn new(problem: &Problem, parts: &'a Parts, sequence: &[Model]) -> Self {
        let (units, count) = (problem.units, parts.count);
        let mut ledger = Self {
            parts,
            units,
            rates: parts.totals.iter().map(|total| total / units as f64).collect(),
            used: vec![0.0; (units + 1) * count],
            within: vec![0.0; (units + 2) * count],
            before: vec![0.0; ((units + 1) / BLOCK + 1) * count],
            shift: vec![0.0; count],
        };
        ledger.rewrite(1, units + 1, |k| sequence[k - 1]);
        ledger
    }

    #[inline(always)]
    fn cut(&self, k: usize) -> Cut<'_> {
        let count = self.rates.len();
        Cut {
            used: &self.used[(k - 1) * count..][..count],
            within: &self.within[k * count..][..count],
            before: &self.before[k / BLOCK * count..][..count],
            built: (k - 1) as f64,
        }
    }

    /// Puts `unit(k)` at each position in `start..end`. Returns the exact change in the score.
    #[inline(always)]
    fn rewrite(&mut self, start: usize, end: usize, unit: impl Fn(usize) -> Model) -> i128 {
        let count = self.rates.len();
        let mut change = 0;
        // Within a block `shift` holds the change in the sum since the block began.
        self.shift.fill(0.0);
        let last = (end.next_multiple_of(BLOCK)).min(self.units + 1);
        for k in start..last {
            if k < end {
                let (earlier, row) = self.used[(k - 1) * count..][..2 * count].split_at_mut(count);
                change -= self.parts.squared_deviation(row, k, self.units);
                for (p, quantity) in self.parts.of(unit(k)).iter().enumerate() {
                    self.shift[p] += earlier[p] + quantity - row[p];
                    row[p] = earlier[p] + quantity;
                }
                change += self.parts.squared_deviation(row, k, self.units);
            }
            if (k + 1) % BLOCK == 0 {
                for row in self.before[(k + 1) / BLOCK * count..].chunks_exact_mut(count) {
                    row.iter_mut().zip(&self.shift).for_each(|(sum, shift)| *sum += shift);
                }
                self.shift.fill(0.0);
            } else {
                let row = &mut self.within[(k + 1) * count..][..count];
                row.iter_mut().zip(&self.shift).for_each(|(sum, shift)| *sum += shift);
            }
        }
        change
    }

    /// Whether the move trades two units that use the same parts.
    #[inline(always)]
    fn is_neutral(&self, sequence: &[Model], step: Move) -> bool {
        step.as_swap()
            .is_some_and(|(p, q)| self.parts.of(sequence[p]) == self.parts.of(sequence[q]))
    }
}

/// Adds up `term(p)` in four lanes, in an order that is the same on every processor.
#[inline(always)]
fn sum_over(count: usize, term: impl Fn(usize) -> f64) -> f64 {
    let mut lanes = [0.0; 4];
    for p in 0..count / 4 {
        for (lane, sum) in lanes.iter_mut().enumerate() {
            *sum += term(4 * p + lane);
        }
    }
    lanes.iter().sum::<f64>() + (count / 4 * 4..count).map(term).sum::<f64>()
}

/// Shifting m deviations that sum to `sum` by v adds v·(m·v + 2·sum) to their squares.
#[multiversion(targets("x86_64+avx2"))]
fn rise(ledger: &PartLedger<'_>, step: Move) -> f64 {
    let rates = &ledger.rates[..];
    let shifted = |m: usize, v: f64, sum: f64| v * (m as f64 * v + 2.0 * sum);
    match step {
        Move::Exchange { a, b, c, d } => {
            let (at_a, at_b) = (ledger.cut(a), ledger.cut(b));
            let (at_c, at_d) = (ledger.cut(c), ledger.cut(d));
            sum_over(rates.len(), |p| {
                let ((ya, sa), (yb, sb)) = (at_a.at(p, rates[p]), at_b.at(p, rates[p]));
                let ((yc, sc), (yd, sd)) = (at_c.at(p, rates[p]), at_d.at(p, rates[p]));
                shifted(b - a, yd - yb, sb - sa)
                    + shifted(c - b, (yd - yc) - (yb - ya), sc - sb)
                    + shifted(d - c, ya - yc, sd - sc)
            })
        }
        Move::Reverse { a, d } => {
            let (at_a, at_d) = (ledger.cut(a), ledger.cut(d));
            sum_over(rates.len(), |p| {
                let ((ya, sa), (yd, sd)) = (at_a.at(p, rates[p]), at_d.at(p, rates[p]));
                // Each inner deviation y becomes ya + yd − y.
                shifted(d - a - 1, -(ya + yd), sd - sa - yd)
            })
        }
    }
}

impl Ledger for PartLedger<'_> {
    #[inline(always)]
    fn quote(&mut self, _: &[Model], step: Move) -> f64 {
        // The true value is whole; snapping to it lets callers see that a move changes nothing.
        let change = rise(self, step) * self.units as f64;
        if change.abs() < 0.5 { 0.0 } else { change }
    }

    fn book(&mut self, sequence: &[Model], step: Move) -> i128 {
        if self.is_neutral(sequence, step) {
            return 0;
        }
        self.rewrite(step.span().start, step.span().end, |k| sequence[step.source(k)])
    }
}
