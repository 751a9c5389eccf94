//! Orders and lines, and the exact times and figures of a plan.

use super::calendar::{Calendar, NEVER, Time};

/// The orders of each line, in the order of making.
pub type Plan = Vec<Vec<usize>>;

/// A plan's changeover time, weighted lateness and makespan.
pub type Figures = [f64; 3];
pub const SETUPS: usize = 0;
pub const LATENESS: usize = 1;
pub const MAKESPAN: usize = 2;

/// The entry of a forbidden change. Every changeover time is less.
pub const FORBIDDEN: u32 = 1 << 30;

/// The time that a table's entry takes, which is none if it is forbidden.
#[inline(always)]
pub fn time_of(entry: u32) -> Time {
    Time::from(entry & (FORBIDDEN - 1))
}

/// Its times are on the clock. A limit that is not set is `NEVER`.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    pub group: usize,
    pub release: Time,
    pub due: Time,
    pub deadline: Time,
    pub weight: f64,
}

/// An order on one line, in that line's working time.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// Negative if the line cannot make the order.
    pub duration: Time,
    pub release: Time,
    pub due: Time,
    pub deadline: Time,
    /// The clock time from its due time until the line next works.
    pub pause: Time,
}

/// Where a line stands after an order.
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub work: Time,
    pub clock: Time,
    pub group: usize,
}

pub struct Line {
    pub jobs: Vec<Job>,
    pub calendar: Calendar,
    /// Which of the book's tables holds its changeovers.
    pub table: usize,
    pub previous: usize,
    pub frozen: Vec<usize>,
}

impl Line {
    pub fn new(
        orders: &[Order],
        durations: &[Time],
        stops: &[(Time, Time)],
        (table, previous): (usize, usize),
        frozen: Vec<usize>,
    ) -> Self {
        let calendar = Calendar::new(stops);
        let job = |(order, &duration): (&Order, &Time)| Job {
            duration,
            release: calendar.work(order.release),
            due: calendar.work(order.due),
            deadline: calendar.work(order.deadline),
            pause: if order.due < NEVER {
                calendar.start(calendar.work(order.due)) - order.due
            } else {
                0
            },
        };
        Self {
            jobs: orders.iter().zip(durations).map(job).collect(),
            calendar,
            table,
            previous,
            frozen,
        }
    }

    #[inline(always)]
    pub fn makes(&self, order: usize) -> bool {
        self.jobs[order].duration >= 0
    }
}

/// One order of a plan, on the clock.
pub struct Slot {
    /// The table's entry for the change to it.
    pub changeover: u32,
    pub changeover_start: Time,
    pub changeover_end: Time,
    pub start: Time,
    pub end: Time,
}

pub struct Book {
    pub orders: Vec<Order>,
    pub lines: Vec<Line>,
    /// The last group is that of no order: nothing is needed to change from it or to it.
    pub groups: usize,
    /// Changeovers, a row for each group that is left.
    pub tables: Vec<Vec<u32>>,
    /// The orders that are not frozen.
    pub free: Vec<usize>,
    /// Where each line stands after its frozen orders.
    pub starts: Vec<State>,
    /// The figures of the frozen orders, unless they break a rule.
    pub fixed: Option<Figures>,
}

impl Book {
    pub fn new(orders: Vec<Order>, lines: Vec<Line>, groups: usize, tables: Vec<Vec<u32>>) -> Self {
        let frozen: Plan = lines.iter().map(|line| line.frozen.clone()).collect();
        let mut is_free = vec![true; orders.len()];
        frozen.iter().flatten().for_each(|&order| is_free[order] = false);
        let free = (0..orders.len()).filter(|&order| is_free[order]).collect();
        let mut book =
            Self { orders, lines, groups, tables, free, starts: Vec::new(), fixed: None };
        let (figures, keeps_rules) = book.score(&frozen);
        book.fixed = keeps_rules.then_some(figures);
        let after_frozen = |line: &Line| {
            line.frozen.iter().fold(Self::idle(line), |at, &order| book.step(line, at, order).0)
        };
        book.starts = book.lines.iter().map(after_frozen).collect();
        book
    }

    fn idle(line: &Line) -> State {
        State { work: 0, clock: 0, group: line.previous }
    }

    #[inline(always)]
    pub fn no_group(&self) -> usize {
        self.groups - 1
    }

    #[inline(always)]
    pub fn changeover(&self, line: &Line, from: usize, to: usize) -> u32 {
        self.tables[line.table][from * self.groups + to]
    }

    /// Makes `order` next. Returns the new state, and the table's entry for the change.
    #[inline]
    pub fn step(&self, line: &Line, at: State, order: usize) -> (State, u32) {
        let (job, Order { group, release, .. }) = (&line.jobs[order], self.orders[order]);
        let entry = self.changeover(line, at.group, group);
        let work = (at.work + time_of(entry)).max(job.release) + job.duration.max(0);
        // An order that takes no time can be released, and end, during a stop.
        (State { work, clock: line.calendar.end(work).max(at.clock).max(release), group }, entry)
    }

    /// The weighted lateness of an order that ends then.
    #[inline(always)]
    pub fn lateness(&self, order: usize, end: Time) -> f64 {
        self.orders[order].weight * (end - self.orders[order].due).max(0) as f64
    }

    /// The figures of some or all of a plan, and whether it keeps the rules on lines, changes and
    /// deadlines.
    pub fn score(&self, plan: &Plan) -> (Figures, bool) {
        let (mut figures, mut keeps_rules) = ([0.0; 3], true);
        for (line, orders) in self.lines.iter().zip(plan) {
            let mut at = Self::idle(line);
            for &order in orders {
                let entry;
                (at, entry) = self.step(line, at, order);
                figures[SETUPS] += time_of(entry) as f64;
                figures[LATENESS] += self.lateness(order, at.clock);
                keeps_rules &= line.makes(order)
                    && entry != FORBIDDEN
                    && at.clock <= self.orders[order].deadline;
            }
            figures[MAKESPAN] = figures[MAKESPAN].max(at.clock as f64);
        }
        (figures, keeps_rules)
    }

    /// Whether a plan has a list for each line, and each order once.
    pub fn is_met_by(&self, plan: &Plan) -> bool {
        let mut orders = plan.concat();
        orders.sort_unstable();
        plan.len() == self.lines.len() && orders.into_iter().eq(0..self.orders.len())
    }

    /// The times of a line's orders. What takes time starts when the line works, never in a stop.
    pub fn slots(&self, line: &Line, orders: &[usize]) -> Vec<Slot> {
        let (calendar, mut at) = (&line.calendar, Self::idle(line));
        let slot = |&order: &usize| {
            let (next, changeover) = self.step(line, at, order);
            let start = match line.jobs[order].duration {
                ..=0 => next.clock,
                duration => calendar.start(next.work - duration),
            };
            let (changeover_start, changeover_end) = match time_of(changeover) {
                0 => (start, start),
                time => (calendar.start(at.work), calendar.end(at.work + time)),
            };
            at = next;
            Slot { changeover, changeover_start, changeover_end, start, end: next.clock }
        };
        orders.iter().map(slot).collect()
    }

    /// The lines that can make an order.
    pub fn lines_for(&self, order: usize) -> impl Iterator<Item = usize> {
        (0..self.lines.len()).filter(move |&line| self.lines[line].makes(order))
    }

    /// Whether any free order has a release, a due time or a deadline.
    pub fn has_time_windows(&self) -> bool {
        let mut orders = self.free.iter().map(|&order| &self.orders[order]);
        orders.any(|order| order.release > 0 || order.due.min(order.deadline) < NEVER)
    }
}
