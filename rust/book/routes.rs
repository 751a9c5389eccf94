//! A plan under search, and the price of a change to it.
//!
//! A changed line is a few stretches of the old lines, joined. Running totals along each line give
//! an estimate for a stretch in constant time, and only a change that passes on the estimate is
//! walked order by order. An order that misses its deadline is put back to it, and the time that
//! this saves counts as a breach (the time warp of Nagata, Bräysy and Dullaert, 2010).

use super::calendar::{NEVER, Time};
use super::model::{Book, FORBIDDEN, Figures, LATENESS, Line, Plan, SETUPS, time_of};

/// What a line, or all of them, has run up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub setups: Time,
    pub lateness: f64,
    /// Time past deadlines, and a fixed time for each forbidden change.
    pub breach: Time,
}

impl Tally {
    /// Adds what `new` has more than `old`.
    #[inline(always)]
    pub fn shift(&mut self, new: &Self, old: &Self) {
        self.setups += new.setups - old.setups;
        self.lateness += new.lateness - old.lateness;
        self.breach += new.breach - old.breach;
    }
}

/// An order in its place. The totals are from the start of the line.
#[derive(Clone, Copy, Default)]
pub struct Visit {
    pub order: u32,
    /// The next position with a late order.
    next_late: u32,
    /// In working time.
    pub end: Time,
    pub tally: Tally,
    waited: Time,
    late_weight: f64,
    /// How much later it could end at no cost to the orders after it.
    slack: Time,
}

/// A line's free orders, at positions from 1. Position 0 is the line's start.
#[derive(Clone, Default)]
pub struct Route {
    pub visits: Vec<Visit>,
    /// The group at each position, and then that of no order.
    pub groups: Vec<u16>,
    /// The table's entry for the change to each of those.
    pub entries: Vec<u32>,
}

impl Route {
    /// The position after the last order.
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.visits.len()
    }

    #[inline(always)]
    pub fn last(&self) -> &Visit {
        &self.visits[self.visits.len() - 1]
    }
}

/// The positions `from..to` of a line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stretch {
    pub line: usize,
    pub from: usize,
    pub to: usize,
    pub is_reversed: bool,
}

/// A line's new orders: those before position `keep`, and then some stretches.
#[derive(Clone, Copy, Debug, Default)]
pub struct Splice {
    pub line: usize,
    keep: usize,
    stretches: [Stretch; 4],
    count: usize,
}

impl Splice {
    #[inline(always)]
    pub fn begin(&mut self, line: usize, keep: usize) -> &mut Self {
        (self.line, self.keep, self.count) = (line, keep, 0);
        self
    }

    #[inline(always)]
    pub fn then(&mut self, line: usize, from: usize, to: usize) -> &mut Self {
        self.stretches[self.count] = Stretch { line, from, to, is_reversed: false };
        self.count += usize::from(from < to);
        self
    }

    /// Turns the last stretch round.
    #[inline(always)]
    pub fn reversed(&mut self) -> &mut Self {
        self.stretches[self.count - 1].is_reversed = true;
        self
    }
}

/// What a line would come to.
#[derive(Clone, Copy, Default)]
pub struct Priced {
    pub tally: Tally,
    pub end: Time,
    /// Otherwise it is an estimate, which is meant to be no higher.
    pub is_exact: bool,
}

/// How much a walk may find beyond the estimate before it is cut off.
pub struct Room {
    pub energy: f64,
    pub per_lateness: f64,
    pub per_breach: f64,
}

#[derive(Clone)]
pub struct Routes<'a> {
    pub book: &'a Book,
    pub lines: Vec<Route>,
    /// The line and the position of each free order.
    pub places: Vec<(u32, u32)>,
    /// With the frozen orders.
    pub total: Tally,
    pub has_time_windows: bool,
    /// Whether the time at which a line ends has a price.
    pub minds_ends: bool,
    /// The breach that a forbidden change counts as.
    pub forbidden: Time,
    spare: [Vec<u32>; 2],
}

impl<'a> Routes<'a> {
    pub fn new(book: &'a Book, plan: &Plan, forbidden: Time) -> Self {
        let mut routes = Self {
            book,
            lines: vec![Route::default(); book.lines.len()],
            places: vec![(0, 0); book.orders.len()],
            total: Tally::default(),
            has_time_windows: book.has_time_windows(),
            minds_ends: true,
            forbidden,
            spare: Default::default(),
        };
        routes.load(plan);
        routes
    }

    pub fn load(&mut self, plan: &Plan) {
        for (line, orders) in plan.iter().enumerate() {
            self.load_line(line, orders);
        }
        self.add_up();
    }

    /// Leaves the total to [`Self::add_up`].
    pub fn load_line(&mut self, line: usize, orders: &[usize]) {
        let (route, start) = (&mut self.lines[line], self.book.starts[line]);
        route.visits = vec![Visit { end: start.work, ..Visit::default() }];
        (route.groups, route.entries) = (vec![start.group as u16], vec![0]);
        let free = &orders[self.book.lines[line].frozen.len()..];
        self.rewrite(line, 1, &free.iter().map(|&order| order as u32).collect::<Vec<_>>());
    }

    pub fn add_up(&mut self) {
        let fixed = self.book.fixed.unwrap_or_default();
        self.total = Tally { setups: fixed[SETUPS] as Time, lateness: fixed[LATENESS], breach: 0 };
        self.lines
            .iter()
            .for_each(|route| self.total.shift(&route.last().tally, &Tally::default()));
    }

    /// Puts a line's orders, with the frozen ones, in `orders`.
    pub fn copy_line(&self, line: usize, orders: &mut Vec<usize>) {
        orders.clone_from(&self.book.lines[line].frozen);
        orders.extend(self.lines[line].visits[1..].iter().map(|visit| visit.order as usize));
    }

    pub fn plan(&self) -> Plan {
        let mut plan = vec![Vec::new(); self.lines.len()];
        plan.iter_mut().enumerate().for_each(|(line, orders)| self.copy_line(line, orders));
        plan
    }

    /// The clock time at which a line ends.
    #[inline(always)]
    pub fn finish(&self, line: usize) -> Time {
        self.book.lines[line].calendar.end(self.lines[line].last().end)
    }

    pub fn figures(&self) -> Figures {
        let makespan = (0..self.lines.len()).map(|line| self.finish(line)).max().unwrap_or(0);
        [self.total.setups as f64, self.total.lateness, makespan as f64]
    }

    /// Adds an order of `group` that needs the changeover `entry`, and returns how long it waits.
    #[inline(always)]
    fn append(&self, line: &Line, at: &mut Priced, entry: u32, order: usize) -> Time {
        let job = &line.jobs[order];
        let ready = at.end + time_of(entry);
        at.tally.setups += time_of(entry);
        at.tally.breach += if entry == FORBIDDEN { self.forbidden } else { 0 };
        at.end = ready.max(job.release) + job.duration;
        if at.end > job.deadline {
            at.tally.breach += at.end - job.deadline;
            at.end = job.deadline;
        }
        if at.end > job.due {
            at.tally.lateness += self.book.lateness(order, line.calendar.end(at.end));
        }
        (job.release - ready).max(0)
    }

    /// Prices a splice: without `room` quickly, and with it exactly. It is `None` if the line
    /// cannot make an order, or if the room is used up.
    #[inline(always)]
    pub fn price(&self, splice: &Splice, room: Option<&Room>, steps: &mut usize) -> Option<Priced> {
        let (line, route) = (&self.book.lines[splice.line], &self.lines[splice.line]);
        let (table, groups) = (&self.book.tables[line.table][..], self.book.groups);
        let kept = &route.visits[splice.keep - 1];
        let mut at = Priced { tally: kept.tally, end: kept.end, is_exact: true };
        let mut group = route.groups[splice.keep - 1] as usize;
        for (index, stretch) in splice.stretches[..splice.count].iter().enumerate() {
            let source = &self.lines[stretch.line];
            // Of a stretch that only shifts in time, just the first order has a new changeover.
            let shifts = stretch.line == splice.line && !stretch.is_reversed;
            let length = if shifts { 1 } else { stretch.to - stretch.from };
            for step in 0..length {
                let position =
                    if stretch.is_reversed { stretch.to - 1 - step } else { stretch.from + step };
                let (order, next) =
                    (source.visits[position].order as usize, source.groups[position] as usize);
                if !line.makes(order) {
                    return None;
                }
                self.append(line, &mut at, table[group * groups + next], order);
                group = next;
            }
            *steps += length;
            if shifts && stretch.from + 1 < stretch.to {
                let needs_end = self.minds_ends || index + 1 < splice.count;
                self.shift(stretch, &mut at, needs_end, room, steps)?;
                group = route.groups[stretch.to - 1] as usize;
            }
        }
        Some(at)
    }

    /// Adds the orders after the first of a stretch that stays on its line.
    #[inline(always)]
    fn shift(
        &self,
        stretch: &Stretch,
        at: &mut Priced,
        needs_end: bool,
        room: Option<&Room>,
        steps: &mut usize,
    ) -> Option<()> {
        let (line, route) = (&self.book.lines[stretch.line], &self.lines[stretch.line]);
        let (first, last) = (&route.visits[stretch.from], &route.visits[stretch.to - 1]);
        let delay = at.end - first.end;
        let passed_on =
            if delay > 0 { (delay - (last.waited - first.waited)).max(0) } else { delay };
        let is_clean =
            last.tally.lateness == first.tally.lateness && last.tally.breach == first.tally.breach;
        let is_free = match delay {
            0.. => delay <= first.slack,
            _ => !self.has_time_windows || (is_clean && !needs_end),
        };
        let added = passed_on as f64 * (last.late_weight - first.late_weight);
        let Some(room) = room.filter(|_| !is_free) else {
            let before = at.tally;
            at.tally.shift(&last.tally, &first.tally);
            at.end = last.end + passed_on;
            at.is_exact &= is_free;
            if delay >= 0 || is_free || !line.calendar.has_stops() {
                // Lateness is convex in the delay, so it is at least its tangent.
                at.tally.lateness = (at.tally.lateness + added).max(before.lateness);
            } else {
                // An order that comes forward over a stop gains the stop too.
                at.tally.lateness = before.lateness;
                let mut position = first.next_late as usize;
                while position < stretch.to {
                    let visit = &route.visits[position];
                    let end = line.calendar.end((visit.end + delay).max(0));
                    at.tally.lateness += self.book.lateness(visit.order as usize, end);
                    position = visit.next_late as usize;
                    *steps += 1;
                }
            }
            if delay < 0 && !is_free {
                at.tally.breach = before.breach;
            }
            return Some(());
        };
        let mut expected = at.tally;
        expected.shift(&Tally { lateness: added, ..Tally::default() }, &first.tally);
        for position in stretch.from + 1..stretch.to {
            let visit = &route.visits[position];
            self.append(line, at, route.entries[position], visit.order as usize);
            *steps += 1;
            let still = at.end - visit.end;
            if (0..=visit.slack).contains(&still) {
                at.tally.shift(&last.tally, &visit.tally);
                at.end = last.end + (still - (last.waited - visit.waited)).max(0);
                break;
            }
            let lateness = at.tally.lateness - visit.tally.lateness - expected.lateness;
            let breach = at.tally.breach - visit.tally.breach - expected.breach;
            if delay > 0
                && room.per_lateness * lateness + room.per_breach * breach as f64 > room.energy
            {
                return None;
            }
        }
        Some(())
    }

    /// Makes a change to one line or two. Returns the positions that it went over.
    pub fn apply(&mut self, splices: &[Splice]) -> usize {
        let mut spare = std::mem::take(&mut self.spare);
        for (splice, orders) in splices.iter().zip(&mut spare) {
            orders.clear();
            for stretch in &splice.stretches[..splice.count] {
                let visits = self.lines[stretch.line].visits[stretch.from..stretch.to].iter();
                match stretch.is_reversed {
                    true => orders.extend(visits.rev().map(|visit| visit.order)),
                    false => orders.extend(visits.map(|visit| visit.order)),
                }
            }
        }
        let mut steps = 0;
        for (splice, orders) in splices.iter().zip(&spare) {
            let old = self.lines[splice.line].last().tally;
            self.rewrite(splice.line, splice.keep, orders);
            self.total.shift(&self.lines[splice.line].last().tally, &old);
            steps += splice.keep / 2 + orders.len();
        }
        self.spare = spare;
        steps
    }

    /// Puts `orders` in the place of a line's orders from position `keep` on.
    fn rewrite(&mut self, index: usize, keep: usize, orders: &[u32]) {
        let (book, mut route) = (self.book, std::mem::take(&mut self.lines[index]));
        let line = &book.lines[index];
        route.visits.truncate(keep);
        route.groups.truncate(keep);
        route.entries.truncate(keep);
        let (mut visit, mut group) = (*route.last(), route.groups[keep - 1] as usize);
        let mut at = Priced { tally: visit.tally, end: visit.end, is_exact: true };
        for (position, &order) in (keep as u32..).zip(orders) {
            let own = &book.orders[order as usize];
            let entry = book.changeover(line, group, own.group);
            visit.waited += self.append(line, &mut at, entry, order as usize);
            visit.late_weight +=
                if at.end > line.jobs[order as usize].due { own.weight } else { 0.0 };
            (visit.order, visit.end, visit.tally, visit.slack) = (order, at.end, at.tally, NEVER);
            group = own.group;
            route.visits.push(visit);
            route.groups.push(group as u16);
            route.entries.push(entry);
            self.places[order as usize] = (index as u32, position);
        }
        route.groups.push(book.no_group() as u16);
        route.entries.push(0);
        let (mut slack, mut next_late) = (NEVER, u32::MAX);
        for position in (1..route.end()).rev().take_while(|_| self.has_time_windows) {
            let waited = route.visits[position - 1].waited;
            let visit = &mut route.visits[position];
            let job = &line.jobs[visit.order as usize];
            (visit.slack, visit.next_late) = (slack, next_late);
            slack =
                slack.min((job.due.min(job.deadline) - visit.end).max(0)) + visit.waited - waited;
            next_late = if visit.end > job.due { position as u32 } else { next_late };
        }
        self.lines[index] = route;
    }
}
