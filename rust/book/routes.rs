//! A plan under search, with totals along each line.
//!
//! An order that misses its deadline is put back to it, and the time that this saves counts as a
//! breach (the time warp of Nagata, Bräysy and Dullaert, 2010).

use super::calendar::{NEVER, Time};
use super::model::{Book, FORBIDDEN, Figures, LATENESS, Line, MAKESPAN, Plan, SETUPS, State};
use super::view::View;

/// A steepness at which lateness is what it is.
pub const SHEER: f64 = 1e13;

/// What a line, or all of them, has run up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub setups: Time,
    /// The orders' durations.
    pub running: Time,
    pub lateness: f64,
    /// Time past deadlines, and a fixed time for each forbidden change.
    pub breach: Time,
}

/// The energy for a unit of each thing that a line runs up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Prices {
    pub setups: f64,
    pub running: f64,
    pub lateness: f64,
    pub breach: f64,
    /// An order is taken to be late by at most this many times the working time by which it is.
    pub steepness: f64,
    /// The breach that a forbidden change counts as.
    pub forbidden: Time,
    /// For a line's time past `target`, and for all of its time.
    pub finish: f64,
    pub line_time: f64,
    pub target: Time,
    /// A line's time past this is a breach.
    pub latest: Time,
}

impl Prices {
    #[inline(always)]
    pub fn of(&self, tally: &Tally) -> f64 {
        self.setups * tally.setups as f64
            + self.running * tally.running as f64
            + self.penalty(tally)
    }

    #[inline(always)]
    pub fn penalty(&self, tally: &Tally) -> f64 {
        self.lateness * tally.lateness + self.breach * tally.breach as f64
    }

    /// Of a table's entry.
    #[inline(always)]
    pub fn of_entry(&self, entry: u32) -> f64 {
        if entry == FORBIDDEN {
            self.breach * self.forbidden as f64
        } else {
            self.setups * f64::from(entry)
        }
    }

    #[inline(always)]
    pub fn minds_ends(&self) -> bool {
        self.finish > 0.0 || self.latest < NEVER
    }

    /// Of a line that ends at this working time.
    #[inline(always)]
    pub fn of_end(&self, line: &Line, end: Time) -> f64 {
        if !self.minds_ends() {
            return 0.0;
        }
        let clock = if line.calendar.has_stops() { line.calendar.end(end.max(0)) } else { end };
        self.finish * (clock - self.target).max(0) as f64
            + self.line_time * end as f64
            + self.breach * (clock - self.latest).max(0) as f64
    }
}

/// An order in its place. Times are working times.
#[derive(Clone, Copy, Default)]
pub struct Visit {
    pub order: u32,
    pub group: u32,
    /// The table's entry for the change to it.
    pub entry: u32,
    pub end: Time,
    /// From the start of the line to here.
    pub tally: Tally,
    pub waited: Time,
    /// The energy for each unit of time by which the late ones among those orders come later, and
    /// about what is saved for each by which they come earlier.
    pub rate: f64,
    pub relief: f64,
    /// How much later it can be ready before an order from here on passes its due time or its
    /// deadline, and the position of the first to do so.
    pub slack: Time,
    pub critical: u32,
    /// How much later it can end before it does so itself, the energy that this costs at once
    /// because a stop follows, and the energy for each unit of time beyond: with that, or softened.
    pub margin: Time,
    pub jump: f32,
    pub slope: f32,
    pub steep: f32,
}

impl Visit {
    /// What it costs to pass its limit by this much time.
    #[inline(always)]
    pub fn overrun(&self, time: Time) -> f64 {
        let time = time.max(0) as f32;
        let (gradual, sudden) = (self.steep * time, self.jump + self.slope * time);
        f64::from(if gradual < sudden { gradual } else { sudden })
    }
}

/// A line's start, its free orders at positions from 1, and its end, which is like an order of no
/// group that takes no time.
#[derive(Clone, Default)]
pub struct Route {
    pub visits: Vec<Visit>,
}

impl Route {
    /// The position after the last order.
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.visits.len() - 1
    }

    #[inline(always)]
    pub fn last(&self) -> &Visit {
        &self.visits[self.end()]
    }

    pub fn orders(&self) -> impl Iterator<Item = usize> {
        self.visits[1..self.end()].iter().map(|visit| visit.order as usize)
    }

    /// The first position that ends no earlier than a working time, or else the line's end.
    pub fn position_at(&self, time: Time) -> usize {
        1 + self.visits[1..self.end()].partition_point(|visit| visit.end < time)
    }
}

#[derive(Clone)]
pub struct Routes<'a> {
    pub book: &'a Book,
    pub lines: Vec<Route>,
    /// The line and the position of each free order.
    pub places: Vec<(u32, u32)>,
    /// After a change to them, only [`Self::refresh`] makes the estimates good again.
    pub prices: Prices,
    pub has_time_windows: bool,
    /// The lines that may be changed, and those that have been, as bits.
    pub open: u128,
    pub touched: u128,
    /// The positions that have been rewritten.
    pub rewritten: usize,
    spare: Vec<u32>,
}

impl<'a> Routes<'a> {
    pub fn new(book: &'a Book, plan: &Plan, prices: Prices) -> Self {
        let route = |start: &State| {
            let first = Visit { end: start.work, group: start.group as u32, ..Visit::default() };
            Route { visits: vec![first; 2] }
        };
        let mut routes = Self {
            book,
            lines: book.starts.iter().map(route).collect(),
            places: vec![(0, 0); book.orders.len()],
            prices,
            has_time_windows: book.has_time_windows(),
            open: u128::MAX,
            touched: 0,
            rewritten: 0,
            spare: Vec::new(),
        };
        routes.load(plan);
        routes
    }

    fn load(&mut self, plan: &Plan) {
        for (line, orders) in plan.iter().enumerate() {
            let free = &orders[self.book.lines[line].frozen.len()..];
            self.replace(line, (1, self.lines[line].end()), free.iter().map(|&order| order as u32));
        }
    }

    pub fn refresh(&mut self) {
        (0..self.lines.len()).for_each(|line| self.replace(line, (1, 1), []));
    }

    /// Makes a line the same as `route`.
    pub fn restore(&mut self, line: usize, route: &Route) {
        self.lines[line].visits.clone_from(&route.visits);
        for (position, order) in (1..).zip(route.orders()) {
            self.places[order] = (line as u32, position);
        }
    }

    /// Puts a line's orders, with the frozen ones, in `orders`.
    pub fn copy_line(&self, line: usize, orders: &mut Vec<usize>) {
        orders.clone_from(&self.book.lines[line].frozen);
        orders.extend(self.lines[line].orders());
    }

    pub fn plan(&self) -> Plan {
        let mut plan = vec![Vec::new(); self.lines.len()];
        plan.iter_mut().enumerate().for_each(|(line, orders)| self.copy_line(line, orders));
        plan
    }

    #[inline(always)]
    pub fn view(&self, index: usize) -> View<'_> {
        let (book, line) = (self.book, &self.book.lines[index]);
        let (visits, table) = (&self.lines[index].visits[..], &book.tables[line.table][..]);
        View {
            index,
            visits,
            line,
            prices: &self.prices,
            book,
            table,
            has_time_windows: self.has_time_windows,
        }
    }

    /// The clock time at which a line ends.
    #[inline]
    pub fn finish(&self, line: usize) -> Time {
        self.book.lines[line].calendar.end(self.lines[line].last().end)
    }

    /// The plan's figures, and its breach.
    pub fn figures(&self) -> (Figures, Time) {
        let (mut figures, mut breach) = (self.book.fixed.unwrap_or_default(), 0);
        for (line, route) in self.lines.iter().enumerate() {
            let tally = &route.last().tally;
            figures[SETUPS] += tally.setups as f64;
            figures[LATENESS] += tally.lateness;
            figures[MAKESPAN] = figures[MAKESPAN].max(self.finish(line) as f64);
            breach += tally.breach;
        }
        (figures, breach)
    }

    /// Puts `orders` in the place of those at `from..to`.
    pub fn replace(
        &mut self,
        index: usize,
        (from, to): (usize, usize),
        orders: impl IntoIterator<Item = u32>,
    ) {
        let (mut visits, mut all) =
            (std::mem::take(&mut self.lines[index].visits), std::mem::take(&mut self.spare));
        all.clear();
        all.extend(orders);
        all.extend(visits[to..visits.len() - 1].iter().map(|visit| visit.order));
        visits.truncate(from);
        let (view, prices, mut visit) = (self.view(index), self.prices, visits[from - 1]);
        let gentle = prices.steepness.min(1.0);
        visits.extend(all.iter().map(|&order| {
            let (own, job) = (&self.book.orders[order as usize], &view.line.jobs[order as usize]);
            let before = visit.tally;
            (visit.order, visit.entry, visit.group) =
                (order, view.change(visit.group, own.group as u32), own.group as u32);
            visit.waited +=
                view.append(&mut visit.end, &mut visit.tally, visit.entry, order as usize);
            let slope = prices.lateness * own.weight;
            (visit.margin, visit.jump, visit.slope) =
                (job.deadline - visit.end, 0.0, prices.breach as f32);
            visit.steep = visit.slope;
            if visit.end > job.due {
                visit.rate += slope * gentle;
                visit.relief += prices.lateness * (visit.tally.lateness - before.lateness)
                    / (visit.end - job.due) as f64;
            } else if job.due < job.deadline {
                (visit.margin, visit.jump, visit.slope) =
                    (job.due - visit.end, (slope * job.pause as f64) as f32, slope as f32);
                visit.steep = (slope * prices.steepness) as f32;
            }
            visit.relief += if visit.tally.breach > before.breach { prices.breach } else { 0.0 };
            visit
        }));
        let end = visits.len() as u32;
        visits.push(Visit {
            group: self.book.no_group() as u32,
            entry: 0,
            margin: NEVER,
            slack: NEVER,
            critical: end,
            ..visit
        });
        let (mut slack, mut critical) = (NEVER, end);
        for position in (1..end as usize).rev().take_while(|_| self.has_time_windows) {
            let waited = visits[position - 1].waited;
            let visit = &mut visits[position];
            critical = if visit.margin <= slack { position as u32 } else { critical };
            slack = slack.min(visit.margin) + visit.waited - waited;
            (visit.slack, visit.critical) = (slack, critical);
        }
        for (position, &order) in (from as u32..).zip(&all) {
            self.places[order as usize] = (index as u32, position);
        }
        self.rewritten += all.len() + from / 3 + 4;
        self.touched |= 1 << index;
        (self.lines[index].visits, self.spare) = (visits, all);
    }
}
