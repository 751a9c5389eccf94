//! Every chain's cost-to-go under given prices: a bound, and the guide of the layered search.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::chain_table::ChainTable;
use super::landscape::Landscape;
use crate::halt::Halt;
use crate::model::Model;
use crate::search::chain::Chain;
use crate::search::layout::Layout;

const INFINITY: f64 = f64::INFINITY;
/// Bounds a table's memory, at 8 bytes each.
const MAX_VALUES: usize = 5_000_000;

/// How to choose the windows.
pub struct Framing {
    /// The usual run length of each chain.
    pub lots: Vec<u32>,
    /// How much dearer than a unit's cheapest position its window must reach, for each chain.
    pub margins: Vec<f64>,
    /// A table that is larger would take too long to be of use.
    pub max_values: usize,
}

pub struct Table<'a> {
    pub layout: &'a Layout<'a>,
    pub chains: Vec<ChainTable>,
    pub budget_price: f64,
    pub landscape: Landscape,
    /// Entry k is the sum of the prices after position k.
    pub prices_after: Vec<f64>,
}

impl<'a> Table<'a> {
    /// `prices` is indexed by position, with the budget's price as item 0. The windows hold
    /// `plan`. `None` if they are too large, or on a halt.
    pub fn new(
        layout: &'a Layout,
        prices: &[f64],
        plan: &[Model],
        framing: &Framing,
        halt: &Halt,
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
        // Two narrowings leave a quarter at best.
        let room =
            if framing.max_values < MAX_VALUES { framing.max_values } else { 4 * MAX_VALUES };
        let taken = AtomicUsize::new(0);
        let fits = |values| taken.fetch_add(values, Relaxed) + values <= room && !halt.raised();
        // A run that is dearer than a whole plan is out of the question anyway, and charging it
        // in full would drown the other costs in rounding.
        let dearest = 2.0 * layout.problem.energy_of(plan) + table.budget_worth();
        let frame = |(at, chain): (usize, _)| {
            let sizing = (framing.lots[at], framing.margins[at], dearest);
            ChainTable::framed(&table, chain, sizing, &held[at], fits)
        };
        let mut chains: Vec<_> = layout
            .chains
            .par_iter()
            .with_min_len(layout.grain())
            .enumerate()
            .map(frame)
            .collect::<Option<_>>()?;
        let size = |chains: &[ChainTable]| chains.iter().map(ChainTable::size).sum::<usize>();
        let mut narrowings = 0..2;
        while size(&chains) > MAX_VALUES {
            narrowings.next()?;
            chains.iter_mut().zip(&held).for_each(|(chain, held)| chain.narrow(held));
        }
        let fill =
            |(own, chain): (&mut ChainTable, _)| (!halt.raised()).then(|| own.fill(&table, chain));
        chains
            .par_iter_mut()
            .with_min_len(layout.grain())
            .zip(&layout.chains)
            .try_for_each(fill)?;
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
    pub fn reach(&self, chain: &Chain, unit: usize) -> Range<usize> {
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
        let entries = self.layout.lanes.iter().map(|lane| self.chains[lane.chain].entry);
        let entries: f64 = entries.filter(|entry| entry.is_finite()).sum();
        2.0 * (top * self.layout.problem.units as f64 + self.budget_worth() + entries)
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
