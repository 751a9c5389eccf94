//! One subproblem's cost-to-go under given multipliers.
//!
//! A subproblem's state is (next unit, next position, run length, with 0 for between runs). Each
//! unit has a window of positions where the recursion is exact. Paths that leave the windows are
//! not dropped but charged too little: the unit's least net cost anywhere outside, and no setups or
//! run limits while they stay out. So the table is valid however the windows were chosen.

use super::CostToGo;
use crate::model::UNLIMITED;
use crate::solver::presolve::subproblem::Subproblem;

const INFINITY: f64 = f64::INFINITY;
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

pub struct Paths {
    pub rows: Vec<Row>,
    /// Run lengths are told apart up to `longest`, and a run may end from `shortest` on.
    pub shortest: usize,
    pub longest: usize,
    capped: bool,
    /// The charge for beginning a run.
    pub entry: f64,
    values: Vec<f64>,
}

impl Paths {
    /// Lays out windows that hold the `held` positions and all within `margin` of a unit's
    /// cheapest. `dearest` caps the charge for a run. `None` as soon as `fits` refuses a window's
    /// values.
    pub fn with_windows(
        table: &CostToGo,
        subproblem: &Subproblem,
        (lot, margin, dearest): (u32, f64, f64),
        held: &[[usize; 2]],
        fits: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        let group = table.presolved.representative(subproblem);
        let capped =
            group.max_run != UNLIMITED && group.max_run <= MAX_TRACKED_RUN.min(3 * lot + 2);
        let shortest = group.min_run.min(MAX_TRACKED_RUN);
        let longest = if capped { group.max_run.max(shortest) } else { shortest } as usize;
        let entry = table.presolved.charge(1, group.entry, table.budget_multiplier);
        let entry = if entry.is_finite() { entry.min(dearest) } else { entry };
        // Leaving the windows must cost more than the setups or the bunching that it can save.
        let saving = if entry.is_finite() { entry * (4.0 / f64::from(lot)).min(1.5) } else { 0.0 };
        let margin = margin + saving.max(subproblem.curvature * subproblem.bunching(shortest));
        let window = |(unit, held): (usize, &[usize; 2])| {
            let [first, last] =
                table.index.hull(subproblem, unit, table.reach(subproblem, unit), margin);
            let row = Row { first: first.min(held[0]), last: last.max(held[1]), ..Row::default() };
            fits((row.last + 1 - row.first) * (longest + 1)).then_some(row)
        };
        let mut paths = Self {
            rows: held.iter().enumerate().map(window).collect::<Option<_>>()?,
            shortest: shortest as usize,
            longest,
            capped,
            entry,
            values: Vec::new(),
        };
        paths.align();
        Some(paths)
    }

    /// Halves the windows' reach beyond the `held` positions.
    pub fn narrow(&mut self, held: &[[usize; 2]]) {
        for (row, held) in self.rows.iter_mut().zip(held) {
            row.first = (row.first + held[0]).div_ceil(2);
            row.last = (row.last + held[1]) / 2;
        }
        self.align();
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
    pub fn within(
        &self,
        subproblem: &Subproblem,
        multipliers: &[f64],
        unit: usize,
        at: usize,
        run: usize,
    ) -> f64 {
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
            Some(_) => wait.min(subproblem.costs(unit).at(at) - multipliers[at] + row.after_early),
            None => wait,
        }
    }

    /// A bound on the cost-to-go from `from` or any later position, in any state.
    pub fn onward(&self, unit: usize, from: usize) -> f64 {
        let Some(row) = self.rows.get(unit) else { return 0.0 };
        let cells = from.clamp(row.first, row.last + 1)..row.last + 1;
        let values = &self.values[self.index(row, cells.start, 0)..self.index(row, cells.end, 0)];
        let outside = if from < row.first { row.early.min(row.late) } else { row.late };
        values.iter().fold(outside, |least, &value| if value < least { value } else { least })
    }

    pub fn fill(&mut self, table: &CostToGo, subproblem: &Subproblem) {
        self.values = vec![0.0; self.size()];
        let (index, multipliers) = (&table.index, &table.index.values[..]);
        let mut after_early = 0.0;
        for unit in (0..self.rows.len()).rev() {
            let (mut row, reach) = (self.rows[unit], table.reach(subproblem, unit));
            row.after_early = after_early;
            row.early = index.least(subproblem, unit, reach.start..row.first) + after_early;
            row.late = index.least(subproblem, unit, row.last + 1..reach.end)
                + self.onward(unit + 1, row.last + 2);
            self.rows[unit] = row;
            let costs = subproblem.costs(unit);
            let mut wait = self.entry + row.late;
            for at in (row.first..=row.last).rev() {
                let net = costs.at(at) - multipliers[at];
                let cell = self.index(&row, at, 0);
                let least = |a: f64, b: f64| if a < b { a } else { b };
                for run in 1..=self.longest {
                    let next = self
                        .grown(run)
                        .map(|run| self.within(subproblem, multipliers, unit + 1, at + 1, run));
                    let pause = if self.may_pause(run) { wait } else { INFINITY };
                    self.values[cell + run] =
                        least(pause, next.map_or(INFINITY, |next| net + next));
                }
                wait = least(
                    wait,
                    self.entry + net + self.within(subproblem, multipliers, unit + 1, at + 1, 1),
                );
                self.values[cell] = wait;
            }
            after_early = wait.min(row.early);
        }
    }
}
