//! An order book whose orders, lines and groups are numbered.

use pyo3::prelude::*;

use super::require;
use super::supervise::{deadline, supervise};
use crate::book::{
    self, Aim, Bounds, FORBIDDEN, Figures, Goal, Line, NEVER, Needs, Options, Order, Plan,
    Progress, Settings, Time,
};
use crate::halt::Halt;
use crate::solver::FIXED_WORKERS;

/// Group, release, due time, deadline and weight.
type GivenOrder = (usize, Time, Option<Time>, Option<Time>, f64);
/// Each order's duration or -1, the stops, the table, the previous group, and the frozen orders.
type GivenLine = (Vec<Time>, Vec<(Time, Time)>, usize, usize, Vec<usize>);
/// The changeover's time unless it is forbidden, its start and end, and the order's.
type Slot = (Option<u32>, Time, Time, Time, Time);
/// The orders, their lines, a span of clock time, and the working time needed and at hand in it.
type Overload = (Vec<usize>, Vec<usize>, (Time, Time), Time, Time);
/// On each figure, and on each aim with whether it is met.
type GivenBounds = (Figures, Vec<(f64, bool)>);
/// The fields of [`Settings`], in their order.
type GivenSettings = (f64, f64, f64, usize, f64);

#[pyclass(frozen, module = "rdsa._core")]
pub struct Book(book::Book);

#[pymethods]
impl Book {
    /// A table's entry for a forbidden change.
    #[classattr]
    const FORBIDDEN: u32 = FORBIDDEN;

    /// The last of the `groups` stands for none, and its row and column of each table are 0.
    #[new]
    fn new(
        orders: Vec<GivenOrder>,
        lines: Vec<GivenLine>,
        groups: usize,
        tables: Vec<Vec<u32>>,
    ) -> PyResult<Self> {
        require(
            (1..=128).contains(&lines.len()) && orders.len().max(groups) < 1 << 16,
            "the book is too large",
        )?;
        require(
            tables.iter().all(|table| table.len() == groups * groups),
            "a table has the wrong size",
        )?;
        require(orders.iter().all(|order| order.0 < groups), "unknown group")?;
        let order = |(group, release, due, deadline, weight): GivenOrder| Order {
            group,
            release,
            due: due.unwrap_or(NEVER),
            deadline: deadline.unwrap_or(NEVER),
            weight,
        };
        let orders: Vec<Order> = orders.into_iter().map(order).collect();
        let line = |(durations, stops, table, previous, frozen): GivenLine| {
            let is_known = table < tables.len()
                && previous < groups
                && frozen.iter().all(|&order| order < orders.len());
            require(is_known && durations.len() == orders.len(), "a line does not fit the book")?;
            Ok(Line::new(&orders, &durations, &stops, (table, previous), frozen))
        };
        let lines = lines.into_iter().map(line).collect::<PyResult<_>>()?;
        Ok(Self(book::Book::new(orders, lines, groups, tables)))
    }

    /// The figures of a plan or of its beginning, and the times of each line's orders.
    fn score(&self, plan: Plan) -> PyResult<(Figures, Vec<Vec<Slot>>)> {
        let is_known = plan.iter().flatten().all(|&order| order < self.0.orders.len());
        require(is_known && plan.len() == self.0.lines.len(), "the plan does not fit the book")?;
        let slots = self.0.lines.iter().zip(&plan).map(|(line, orders)| {
            let slots = self.0.slots(line, orders).into_iter();
            let time = |entry| (entry != FORBIDDEN).then_some(entry);
            slots
                .map(|s| (time(s.changeover), s.changeover_start, s.changeover_end, s.start, s.end))
                .collect()
        });
        Ok((self.0.score(&plan).0, slots.collect()))
    }

    /// A time before which each order cannot end, unless it is frozen or no line can get to it.
    fn earliest(&self) -> Vec<Option<Time>> {
        Needs::new(&self.0).earliest.into_iter().map(|end| (end < NEVER).then_some(end)).collect()
    }

    /// Orders with deadlines for which their lines do not have the time, if any are found.
    fn overload(&self) -> Option<Overload> {
        Needs::new(&self.0)
            .overload()
            .map(|found| (found.orders, found.lines, found.span, found.work, found.room))
    }

    /// The settings that a search has by default.
    #[staticmethod]
    fn settings() -> GivenSettings {
        let Settings { first_heat, last_heat, run_work, string, leeway } = Settings::default();
        (first_heat, last_heat, run_work, string, leeway)
    }

    /// Minimises `aims` in their order, each given as weights and the step between its values.
    /// Returns a plan, whether it keeps the rules, the bounds, the stop reason and the steps tried.
    #[pyo3(signature = (aims, caps, *, effort=1.0, time_limit=None, seed=0, threads=1, start=None, progress=None, settings=None))]
    #[allow(clippy::too_many_arguments)]
    fn solve(
        &self,
        py: Python<'_>,
        aims: Vec<(Figures, f64)>,
        caps: Figures,
        effort: f64,
        time_limit: Option<f64>,
        seed: u64,
        threads: usize,
        start: Option<Plan>,
        progress: Option<Py<PyAny>>,
        settings: Option<GivenSettings>,
    ) -> PyResult<(Option<Plan>, bool, GivenBounds, &'static str, u64)> {
        require(!aims.is_empty(), "there is no aim")?;
        require(
            start.iter().all(|start| self.0.is_met_by(start)),
            "the plan does not fit the book",
        )?;
        let (first_heat, last_heat, run_work, string, leeway) =
            settings.unwrap_or_else(Self::settings);
        require(string > 0 && run_work > 0.0, "a setting is out of range")?;
        let settings = Settings { first_heat, last_heat, run_work, string, leeway };
        let goal = Goal {
            aims: aims.into_iter().map(|(weights, step)| Aim { weights, step }).collect(),
            caps,
        };
        let (halt, shared) = (Halt::default(), Progress::default());
        let given = |bounds: Bounds| (bounds.figures, bounds.aims);
        let report = |py: Python<'_>| match &progress {
            Some(progress) => {
                let (bounds, plan) = shared.take();
                progress.call1(py, (given(bounds), plan)).map(drop)
            }
            None => Ok(()),
        };
        let deadline = deadline(time_limit);
        let options = Options { effort, deadline, seed, start, settings };
        let threads = if deadline.is_some() { threads } else { threads.min(FIXED_WORKERS) };
        let found = supervise(py, threads, deadline, &halt, report, || {
            book::solve(&self.0, &goal, &options, &halt, &shared)
        })?;
        Ok((found.plan, found.keeps_rules, given(found.bounds), found.stop_reason, found.steps))
    }
}
