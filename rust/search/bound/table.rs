//! Each chain's cost-to-go under given prices: a bound, and the guide of the layered search.
//!
//! A chain's state is (next unit, next position, run length, with 0 for between runs). Each unit
//! has a window of positions where the recursion is exact. Paths that leave the windows are not
//! dropped but charged too little: the unit's least net cost anywhere outside, and no setups or
//! run limits while they stay out. So the table is valid however the windows were chosen.

use std::ops::Range;

use rayon::prelude::*;

use super::landscape::Landscape;
use crate::model::{Model, UNLIMITED};
use crate::search::layout::{Chain, Layout};

const INFINITY: f64 = f64::INFINITY;
/// Bounds a table's memory, at 8 bytes each.
const MAX_VALUES: usize = 8_000_000;
/// Longer run limits are relaxed, because each unit of length is a state.
const MAX_TRACKED_RUN: u32 = 32;

#[derive(Clone, Copy, Default)]
pub struct Row {
    pub first: usize,
    pub last: usize,
    /// The cells in the rows before this one.
    pub offset: usize,
    /// Bounds on building this unit before its window, and after it, without a setup.
    early: f64,
    late: f64,
    /// A bound on the later units, given that this one is built before its window.
    after_early: f64,
}

pub struct ChainTable {
    pub rows: Vec<Row>,
    /// Run lengths are told apart up to `longest`, and a run may end from `shortest` on.
    pub shortest: usize,
    pub longest: usize,
    capped: bool,
    /// The charge for beginning a run.
    pub entry: f64,
    values: Vec<f64>,
}

pub struct Table<'a> {
    pub layout: &'a Layout<'a>,
    pub chains: Vec<ChainTable>,
    pub budget_price: f64,
    landscape: Landscape,
    /// Entry k is the sum of the prices after position k.
    pub prices_after: Vec<f64>,
}

impl ChainTable {
    /// Lays out windows that hold `plan`'s positions and all within `margin` of a unit's cheapest.
    fn framed(table: &Table, chain: &Chain, lot: u32, held: &[[usize; 2]], margin: f64) -> Self {
        let lane = table.layout.lead(chain);
        let capped = lane.max_run != UNLIMITED && lane.max_run <= MAX_TRACKED_RUN.min(3 * lot + 2);
        let shortest = lane.min_run.min(MAX_TRACKED_RUN);
        let entry = table.layout.charge(1, lane.entry, table.budget_price);
        // Leaving the windows must cost more than the setups or the bunching that it can save.
        let saving = if entry.is_finite() { entry * (4.0 / f64::from(lot)).min(1.5) } else { 0.0 };
        let margin = margin + saving.max(chain.curvature * chain.bunching(shortest));
        let window = |(unit, held): (usize, &[usize; 2])| {
            let [first, last] = table.landscape.hull(chain, unit, table.reach(chain, unit), margin);
            Row { first: first.min(held[0]), last: last.max(held[1]), ..Row::default() }
        };
        let mut framed = Self {
            rows: held.iter().enumerate().map(window).collect(),
            shortest: shortest as usize,
            longest: if capped { lane.max_run.max(shortest) } else { shortest } as usize,
            capped,
            entry,
            values: Vec::new(),
        };
        framed.align();
        framed
    }

    /// Widens windows until both their ends rise from unit to unit, which the recursion relies on.
    fn align(&mut self) {
        let rows = &mut self.rows;
        for unit in (1..rows.len()).rev() {
            rows[unit - 1].first = rows[unit - 1].first.min(rows[unit].first - 1);
        }
        for unit in 1..rows.len() {
            let before = rows[unit - 1];
            rows[unit].last = rows[unit].last.max(before.last + 1);
            rows[unit].offset = before.offset + before.last + 1 - before.first;
        }
    }

    pub fn size(&self) -> usize {
        self.rows.last().map_or(0, |row| self.index(row, row.last + 1, 0))
    }

    #[inline(always)]
    pub fn index(&self, row: &Row, position: usize, run: usize) -> usize {
        (row.offset + position - row.first) * (self.longest + 1) + run
    }

    /// The state after one more unit, unless the run is at its limit.
    #[inline(always)]
    pub fn grown(&self, run: usize) -> Option<usize> {
        (run < self.longest || !self.capped).then_some((run + 1).min(self.longest))
    }

    #[inline(always)]
    pub fn may_pause(&self, run: usize) -> bool {
        run == 0 || run >= self.shortest
    }

    /// The cost-to-go, for positions up to the end of the unit's window.
    #[inline(always)]
    pub fn within(&self, chain: &Chain, prices: &[f64], unit: usize, at: usize, run: usize) -> f64 {
        let Some(row) = self.rows.get(unit) else {
            return if self.may_pause(run) { 0.0 } else { INFINITY };
        };
        if at >= row.first {
            return self.values[self.index(row, at, run)];
        }
        let wait =
            if self.may_pause(run) { self.values[self.index(row, row.first, 0)] } else { INFINITY };
        match self.grown(run) {
            _ if run == 0 => wait.min(self.entry + row.early),
            Some(_) => wait.min(chain.costs(unit).at(at) - prices[at] + row.after_early),
            None => wait,
        }
    }

    /// A bound on the cost-to-go from `from` or any later position, in any state.
    fn onward(&self, unit: usize, from: usize) -> f64 {
        let Some(row) = self.rows.get(unit) else { return 0.0 };
        let cells = from.clamp(row.first, row.last + 1)..row.last + 1;
        let values = &self.values[self.index(row, cells.start, 0)..self.index(row, cells.end, 0)];
        let outside = if from < row.first { row.early.min(row.late) } else { row.late };
        values.iter().fold(outside, |least, &value| if value < least { value } else { least })
    }

    fn fill(&mut self, table: &Table, chain: &Chain) {
        self.values = vec![0.0; self.size()];
        let (landscape, prices) = (&table.landscape, &table.landscape.prices[..]);
        let mut after_early = 0.0;
        for unit in (0..self.rows.len()).rev() {
            let (mut row, reach) = (self.rows[unit], table.reach(chain, unit));
            row.after_early = after_early;
            row.early = landscape.least(chain, unit, reach.start..row.first) + after_early;
            row.late = landscape.least(chain, unit, row.last + 1..reach.end)
                + self.onward(unit + 1, row.last + 2);
            self.rows[unit] = row;
            let costs = chain.costs(unit);
            let mut wait = self.entry + row.late;
            for at in (row.first..=row.last).rev() {
                let net = costs.at(at) - prices[at];
                let cell = self.index(&row, at, 0);
                let least = |a: f64, b: f64| if a < b { a } else { b };
                for run in 1..=self.longest {
                    let next = self
                        .grown(run)
                        .map(|run| self.within(chain, prices, unit + 1, at + 1, run));
                    let pause = if self.may_pause(run) { wait } else { INFINITY };
                    self.values[cell + run] =
                        least(pause, next.map_or(INFINITY, |next| net + next));
                }
                wait =
                    least(wait, self.entry + net + self.within(chain, prices, unit + 1, at + 1, 1));
                self.values[cell] = wait;
            }
            after_early = wait.min(row.early);
        }
    }
}

impl<'a> Table<'a> {
    /// `prices` is indexed by position, with the budget's price as item 0. `lots` is the usual run
    /// length of each chain. `None` if windows that hold `plan` take too much memory.
    pub fn new(
        layout: &'a Layout,
        prices: &[f64],
        plan: &[Model],
        lots: &[u32],
        margins: &[f64],
    ) -> Option<Self> {
        let mut prices_after = vec![0.0; prices.len()];
        for k in (layout.start..prices.len()).rev() {
            prices_after[k - 1] = prices_after[k] + prices[k];
        }
        let mut table = Self {
            layout,
            chains: Vec::new(),
            budget_price: prices[0],
            landscape: Landscape::new([&[prices[layout.start]], &prices[1..]].concat()),
            prices_after,
        };
        let held = held_positions(layout, plan);
        let frame = |(at, chain): (usize, _)| {
            ChainTable::framed(&table, chain, lots[at], &held[at], margins[at])
        };
        let mut chains: Vec<_> = layout.chains.par_iter().enumerate().map(frame).collect();
        let size = |chains: &[ChainTable]| chains.iter().map(ChainTable::size).sum::<usize>();
        for halvings in 0.. {
            if size(&chains) <= MAX_VALUES {
                break;
            } else if halvings == 8 {
                return None;
            }
            for (chain, held) in chains.iter_mut().zip(&held) {
                for (row, held) in chain.rows.iter_mut().zip(held) {
                    row.first = (row.first + held[0]).div_ceil(2);
                    row.last = (row.last + held[1]) / 2;
                }
                chain.align();
            }
        }
        chains.par_iter_mut().zip(&layout.chains).for_each(|(own, chain)| own.fill(&table, chain));
        table.chains = chains;
        Some(table)
    }

    pub fn prices(&self) -> &[f64] {
        &self.landscape.prices
    }

    pub fn size(&self) -> usize {
        self.chains.iter().map(ChainTable::size).sum()
    }

    /// The positions that leave room for the chain's other units.
    fn reach(&self, chain: &Chain, unit: usize) -> Range<usize> {
        let later = self.layout.lead(chain).left as usize - unit - 1;
        self.layout.start + unit..self.layout.problem.units - later + 1
    }

    /// A bound on the chain's net cost from position `at` on, when it is between runs.
    pub fn idle(&self, index: usize, unit: usize, at: usize) -> f64 {
        let (own, chain) = (&self.chains[index], &self.layout.chains[index]);
        match own.rows.get(unit) {
            Some(row) if at > row.last => own.entry + self.overdue(index, unit, at, 2),
            _ => own.within(chain, self.prices(), unit, at, 0),
        }
    }

    /// The same, without a setup, when the unit is built at `at` and makes its run `run` long.
    pub fn building(&self, index: usize, unit: usize, at: usize, run: u32) -> f64 {
        let (own, chain) = (&self.chains[index], &self.layout.chains[index]);
        if unit >= own.rows.len() || at >= self.reach(chain, unit).end {
            return INFINITY;
        }
        let rest = match own.rows.get(unit + 1) {
            Some(row) if at + 1 > row.last => self.overdue(index, unit + 1, at + 1, 2),
            _ => own.within(chain, self.prices(), unit + 1, at + 1, own.longest.min(run as usize)),
        };
        chain.costs(unit).at(at) - self.prices()[at] + rest
    }

    /// As `onward` past a window, but rising with `at`, so that the search feels a growing delay.
    fn overdue(&self, index: usize, unit: usize, at: usize, depth: u32) -> f64 {
        let (own, chain) = (&self.chains[index], &self.layout.chains[index]);
        let rest = match own.rows.get(unit + 1) {
            Some(row) if depth > 0 && at + 1 > row.last => {
                self.overdue(index, unit + 1, at + 1, depth - 1)
            }
            _ => own.onward(unit + 1, at + 1),
        };
        self.landscape.least(chain, unit, at..self.reach(chain, unit).end) + rest
    }

    /// A chain's cost-to-go from the first free position if it waits, and if it builds.
    pub fn openings(&self, index: usize) -> [f64; 2] {
        let (chain, start) = (&self.layout.chains[index], self.layout.start);
        let build = chain.opening.map_or(INFINITY, |opening| {
            self.layout.charge(opening.setups, opening.cost, self.budget_price)
                + self.building(index, 0, start, opening.run + 1)
        });
        [if chain.may_wait { self.idle(index, 0, start + 1) } else { INFINITY }, build]
    }

    /// What the budget is worth at its price.
    pub fn budget_worth(&self) -> f64 {
        self.layout.budget.map_or(0.0, |budget| self.budget_price * budget.left)
    }

    /// A bound on the chains' energy that [`Layout::sunk`] leaves out, but for rounding.
    pub fn bound(&self) -> f64 {
        let of_chain = |(index, chain): (usize, &Chain)| {
            let [wait, build] = self.openings(index);
            chain.lanes.len() as f64 * wait.min(build)
        };
        let paths: f64 = self.layout.chains.iter().enumerate().map(of_chain).sum();
        paths + self.prices_after[self.layout.start - 1] - self.budget_worth()
    }

    /// How far the sums behind a bound can exceed the bound itself, which scales their rounding.
    pub fn magnitude(&self) -> f64 {
        let top = self.prices().iter().fold(0.0, |top: f64, price| top.max(price.abs()));
        2.0 * (top * self.layout.problem.units as f64 + self.budget_worth())
    }
}

/// For each chain and unit, the first and last position that `plan` gives it in any lane.
fn held_positions(layout: &Layout, plan: &[Model]) -> Vec<Vec<[usize; 2]>> {
    let empty = |chain| vec![[usize::MAX, 0]; layout.lead(chain).left as usize];
    let mut held: Vec<_> = layout.chains.iter().map(empty).collect();
    let mut built = vec![0; layout.lanes.len()];
    for (position, &model) in (1..).zip(plan).skip(layout.start - 1) {
        let lane = layout.lane_of(model);
        let span = &mut held[layout.lanes[lane].chain][built[lane]];
        *span = [span[0].min(position), position];
        built[lane] += 1;
    }
    held
}
