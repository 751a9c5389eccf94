//! Every subproblem's cost-to-go under given multipliers: a bound, and the guide of the beam
//! search.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::multipliers::Multipliers;
use super::paths::Paths;
use crate::halt::Halt;
use crate::model::Model;
use crate::solver::presolve::Presolved;
use crate::solver::presolve::subproblem::Subproblem;

const INFINITY: f64 = f64::INFINITY;
/// Bounds a table's memory, at 8 bytes each.
const MAX_VALUES: usize = 5_000_000;

/// How to choose the windows.
pub struct WindowSizes {
    /// The usual run length of each subproblem.
    pub lots: Vec<u32>,
    /// How much dearer than a unit's cheapest position its window must reach, for each subproblem.
    pub margins: Vec<f64>,
    /// A table that is larger would take too long to be of use.
    pub max_values: usize,
}

pub struct CostToGo<'a> {
    pub presolved: &'a Presolved<'a>,
    pub subproblems: Vec<Paths>,
    pub budget_multiplier: f64,
    pub index: Multipliers,
    /// Entry k is the sum of the multipliers after position k.
    pub multipliers_after: Vec<f64>,
}

impl<'a> CostToGo<'a> {
    /// `multipliers` is indexed by position, with the budget's multiplier as item 0. The windows
    /// hold `plan`. `None` if they are too large, or on a halt.
    pub fn new(
        presolved: &'a Presolved,
        multipliers: &[f64],
        plan: &[Model],
        sizes: &WindowSizes,
        halt: &Halt,
    ) -> Option<Self> {
        let mut multipliers_after = vec![0.0; multipliers.len()];
        for k in (presolved.start..multipliers.len()).rev() {
            multipliers_after[k - 1] = multipliers_after[k] + multipliers[k];
        }
        let mut table = Self {
            presolved,
            subproblems: Vec::new(),
            budget_multiplier: multipliers[0],
            index: Multipliers::new([&[multipliers[presolved.start]], &multipliers[1..]].concat()),
            multipliers_after,
        };
        let held = held_positions(presolved, plan);
        // Two narrowings leave a quarter at best.
        let room = if sizes.max_values < MAX_VALUES { sizes.max_values } else { 4 * MAX_VALUES };
        let taken = AtomicUsize::new(0);
        let fits = |values| taken.fetch_add(values, Relaxed) + values <= room && !halt.raised();
        // A run that is dearer than a whole plan is out of the question anyway, and charging it
        // in full would drown the other costs in rounding.
        let dearest = 2.0 * presolved.problem.energy_of(plan) + table.budget_worth();
        let frame = |(at, subproblem): (usize, _)| {
            let sizing = (sizes.lots[at], sizes.margins[at], dearest);
            Paths::with_windows(&table, subproblem, sizing, &held[at], fits)
        };
        let mut subproblems: Vec<_> = presolved
            .subproblems
            .par_iter()
            .with_min_len(presolved.grain())
            .enumerate()
            .map(frame)
            .collect::<Option<_>>()?;
        let size = |subproblems: &[Paths]| subproblems.iter().map(Paths::size).sum::<usize>();
        let mut narrowings = 0..2;
        while size(&subproblems) > MAX_VALUES {
            narrowings.next()?;
            subproblems
                .iter_mut()
                .zip(&held)
                .for_each(|(subproblem, held)| subproblem.narrow(held));
        }
        let fill = |(own, subproblem): (&mut Paths, _)| {
            (!halt.raised()).then(|| own.fill(&table, subproblem))
        };
        subproblems
            .par_iter_mut()
            .with_min_len(presolved.grain())
            .zip(&presolved.subproblems)
            .try_for_each(fill)?;
        table.subproblems = subproblems;
        Some(table)
    }

    pub fn multipliers(&self) -> &[f64] {
        &self.index.values
    }

    pub fn size(&self) -> usize {
        self.subproblems.iter().map(Paths::size).sum()
    }

    /// The positions that leave room for the subproblem's other units.
    pub fn reach(&self, subproblem: &Subproblem, unit: usize) -> Range<usize> {
        let later = self.presolved.representative(subproblem).left as usize - unit - 1;
        self.presolved.start + unit..self.presolved.problem.units - later + 1
    }

    /// A bound on the subproblem's net cost from position `at` on, when it is between runs.
    pub fn idle(&self, index: usize, unit: usize, at: usize) -> f64 {
        let (own, subproblem) = (&self.subproblems[index], &self.presolved.subproblems[index]);
        match own.rows.get(unit) {
            Some(row) if at > row.last => own.entry + self.overdue(index, unit, at, 2),
            _ => own.within(subproblem, self.multipliers(), unit, at, 0),
        }
    }

    /// The same, without a setup, when the unit is built at `at` and makes its run `run` long.
    pub fn building(&self, index: usize, unit: usize, at: usize, run: u32) -> f64 {
        let (own, subproblem) = (&self.subproblems[index], &self.presolved.subproblems[index]);
        if unit >= own.rows.len() || at >= self.reach(subproblem, unit).end {
            return INFINITY;
        }
        let rest = match own.rows.get(unit + 1) {
            Some(row) if at + 1 > row.last => self.overdue(index, unit + 1, at + 1, 2),
            _ => own.within(
                subproblem,
                self.multipliers(),
                unit + 1,
                at + 1,
                own.longest.min(run as usize),
            ),
        };
        subproblem.costs(unit).at(at) - self.multipliers()[at] + rest
    }

    /// As `onward` past a window, but rising with `at`, so that the search feels a growing delay.
    fn overdue(&self, index: usize, unit: usize, at: usize, depth: u32) -> f64 {
        let (own, subproblem) = (&self.subproblems[index], &self.presolved.subproblems[index]);
        let rest = match own.rows.get(unit + 1) {
            Some(row) if depth > 0 && at + 1 > row.last => {
                self.overdue(index, unit + 1, at + 1, depth - 1)
            }
            _ => own.onward(unit + 1, at + 1),
        };
        self.index.least(subproblem, unit, at..self.reach(subproblem, unit).end) + rest
    }

    /// A subproblem's cost-to-go from the first free position if it waits, and if it builds.
    pub fn openings(&self, index: usize) -> [f64; 2] {
        let (subproblem, start) = (&self.presolved.subproblems[index], self.presolved.start);
        let build = subproblem.opening.map_or(INFINITY, |opening| {
            self.presolved.charge(opening.setups, opening.cost, self.budget_multiplier)
                + self.building(index, 0, start, opening.run + 1)
        });
        [if subproblem.may_wait { self.idle(index, 0, start + 1) } else { INFINITY }, build]
    }

    /// What the budget is worth at its multiplier.
    pub fn budget_worth(&self) -> f64 {
        self.presolved.budget.map_or(0.0, |budget| self.budget_multiplier * budget.left)
    }

    /// A bound on the subproblems' energy that [`Presolved::fixed_cost`] leaves out, but for
    /// rounding.
    pub fn bound(&self) -> f64 {
        let of_subproblem = |(index, subproblem): (usize, &Subproblem)| {
            let [wait, build] = self.openings(index);
            subproblem.groups.len() as f64 * wait.min(build)
        };
        let paths: f64 = self.presolved.subproblems.iter().enumerate().map(of_subproblem).sum();
        paths + self.multipliers_after[self.presolved.start - 1] - self.budget_worth()
    }

    /// How far the sums behind a bound can exceed the bound itself, which scales their rounding.
    pub fn magnitude(&self) -> f64 {
        let top =
            self.multipliers().iter().fold(0.0, |top: f64, multiplier| top.max(multiplier.abs()));
        let entries =
            self.presolved.groups.iter().map(|group| self.subproblems[group.subproblem].entry);
        let entries: f64 = entries.filter(|entry| entry.is_finite()).sum();
        2.0 * (top * self.presolved.problem.units as f64 + self.budget_worth() + entries)
    }
}

/// For each subproblem and unit, the first and last position that `plan` gives it in any group.
fn held_positions(presolved: &Presolved, plan: &[Model]) -> Vec<Vec<[usize; 2]>> {
    let empty =
        |subproblem| vec![[usize::MAX, 0]; presolved.representative(subproblem).left as usize];
    let mut held: Vec<_> = presolved.subproblems.iter().map(empty).collect();
    let mut built = vec![0; presolved.groups.len()];
    for (position, &model) in (1..).zip(plan).skip(presolved.start - 1) {
        let group = presolved.group_of(model);
        let span = &mut held[presolved.groups[group].subproblem][built[group]];
        *span = [span[0].min(position), position];
        built[group] += 1;
    }
    held
}
