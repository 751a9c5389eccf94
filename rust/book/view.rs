//! The price of a change to one line.
//!
//! The totals along the line tell in constant time about what it costs to move a stretch of orders
//! in time. Only a change that looks good on that estimate is walked order by order.

use std::ops::Range;

use super::calendar::Time;
use super::model::{Book, FORBIDDEN, Line, time_of};
use super::parameters::moves::LONGEST_RUN;
use super::routes::{Prices, Tally, Visit};

/// A line of a plan, with all that it takes to price a change to it.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub index: usize,
    pub visits: &'a [Visit],
    pub line: &'a Line,
    pub prices: &'a Prices,
    pub book: &'a Book,
    pub table: &'a [u32],
    pub has_time_windows: bool,
}

impl View<'_> {
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.visits.len() - 1
    }

    #[inline(always)]
    pub fn change(&self, from: u32, to: u32) -> u32 {
        self.table[from as usize * self.book.groups + to as usize]
    }

    #[inline(always)]
    pub fn orders(&self, (from, to): (usize, usize)) -> impl Iterator<Item = u32> {
        self.visits[from..to].iter().map(|visit| visit.order)
    }

    /// The changeover time that it adds to put orders before a position, by their first and last
    /// groups. A forbidden change counts as very long.
    #[inline(always)]
    pub fn insertion(&self, position: usize, first: u32, last: u32) -> Time {
        let (before, after) = (&self.visits[position - 1], &self.visits[position]);
        Time::from(self.change(before.group, first) + self.change(last, after.group))
            - Time::from(after.entry)
    }

    /// The same for taking orders out.
    #[inline(always)]
    pub fn removal(&self, (from, to): (usize, usize)) -> Time {
        let after = &self.visits[to];
        Time::from(self.change(self.visits[from - 1].group, after.group))
            - Time::from(self.visits[from].entry + after.entry)
    }

    /// The run time here of some orders of a line, if this one can make them.
    #[inline(always)]
    pub fn running(&self, source: &View, span: (usize, usize)) -> Option<Time> {
        source
            .orders(span)
            .map(|order| Some(self.line.jobs[order as usize].duration).filter(|&time| time >= 0))
            .sum()
    }

    /// The position after the run of one group that a position is in.
    #[inline(always)]
    pub fn run_end(&self, position: usize) -> usize {
        self.run_around((position, position), self.visits[position].group).end - 1
    }

    /// The places that are within a span, or that only orders of this group part from it.
    #[inline(always)]
    pub fn run_around(&self, (from, to): (usize, usize), group: u32) -> Range<usize> {
        let is_own = |position: &usize| self.visits[*position].group == group;
        from - (1..from).rev().take(LONGEST_RUN).take_while(is_own).count()
            ..to + 1 + (to..self.end()).take(LONGEST_RUN).take_while(is_own).count()
    }

    /// What it costs if some orders of a line take the place of those at `from..to`, and the delay
    /// to the next order, whose cost is left out. The line is free `delay` later than it was.
    #[inline(always)]
    pub fn filled(
        &self,
        (from, to): (usize, usize),
        source: &View,
        (first, last): (usize, usize),
        delay: Time,
    ) -> (f64, Time) {
        let (before, after) = (&self.visits[from - 1], &self.visits[to]);
        let (mut end, mut tally, mut group) = (before.end + delay, before.tally, before.group);
        for visit in &source.visits[first..last] {
            self.append(
                &mut end,
                &mut tally,
                self.change(group, visit.group),
                visit.order as usize,
            );
            group = visit.group;
        }
        let (entry, prices) = (self.change(group, after.group), self.prices);
        let cost = prices.of(&tally) - prices.of(&self.visits[to - 1].tally)
            + prices.of_entry(entry)
            - prices.of_entry(after.entry);
        (cost, end + time_of(entry) - self.ready(to))
    }

    /// The same with the cost of that delay.
    #[inline]
    pub fn estimate_after(
        &self,
        span: (usize, usize),
        source: &View,
        orders: (usize, usize),
        delay: Time,
    ) -> f64 {
        let (cost, delay) = self.filled(span, source, orders, delay);
        cost + self.tail_delayed(span.1, delay)
    }

    #[inline(always)]
    pub fn estimate(&self, span: (usize, usize), source: &View, orders: (usize, usize)) -> f64 {
        self.estimate_after(span, source, orders, 0)
    }

    /// When the changeover to a position is done.
    #[inline(always)]
    pub fn ready(&self, position: usize) -> Time {
        self.visits[position - 1].end + time_of(self.visits[position].entry)
    }

    /// Whether any order is late, or any rule broken.
    pub fn has_penalty(&self) -> bool {
        self.prices.penalty(&self.visits[self.end()].tally) > 0.0
    }

    /// About what it costs if the orders at `from..to` are ready `delay` later, and the delay that
    /// is left at their end. The cost is meant to be too low.
    #[inline(always)]
    pub fn delayed(&self, from: usize, to: usize, delay: Time) -> (f64, Time) {
        if !self.has_time_windows {
            return (0.0, delay);
        }
        let (before, first, last) =
            (&self.visits[from - 1], &self.visits[from], &self.visits[to - 1]);
        if delay < 0 {
            let most = self.prices.penalty(&last.tally) - self.prices.penalty(&before.tally);
            let saved = -delay as f64 * (last.relief - before.relief);
            return (-if saved < most { saved } else { most }, delay);
        }
        let left = (delay - (last.waited - before.waited)).max(0);
        let overrun = match (first.critical as usize) < to {
            true => self.visits[first.critical as usize].overrun(delay - first.slack),
            false => last.overrun(left - last.margin),
        };
        (left as f64 * (last.rate - before.rate) + overrun, left)
    }

    /// The same for all the orders from a position on, with the price of the line's end.
    #[inline(always)]
    pub fn tail_delayed(&self, from: usize, delay: Time) -> f64 {
        let (cost, left) = self.delayed(from, self.visits.len(), delay);
        let end = self.visits[self.end()].end;
        cost + self.prices.of_end(self.line, end + left) - self.prices.of_end(self.line, end)
    }

    /// Adds an order that needs the changeover `entry`, and returns how long it waits.
    #[inline(always)]
    pub fn append(&self, end: &mut Time, tally: &mut Tally, entry: u32, order: usize) -> Time {
        let job = &self.line.jobs[order];
        let ready = *end + time_of(entry);
        tally.setups += time_of(entry);
        tally.running += job.duration;
        tally.breach += if entry == FORBIDDEN { self.prices.forbidden } else { 0 };
        *end = ready.max(job.release) + job.duration;
        tally.breach += (*end - job.deadline).max(0);
        *end = job.deadline.min(*end);
        if *end > job.due {
            let (own, calendar) = (&self.book.orders[order], &self.line.calendar);
            let mut late = self.prices.steepness * (*end - job.due) as f64;
            if self.prices.steepness > 1.0 {
                let by_clock =
                    (if calendar.has_stops() { calendar.end(*end) } else { *end } - own.due) as f64;
                late = if by_clock < late { by_clock } else { late };
            }
            tally.lateness += own.weight * late;
        }
        (job.release - ready).max(0)
    }

    /// The change in energy if `orders` take the place of those at `from..to`. It is exact if it is
    /// under `cutoff`.
    #[inline]
    pub fn price(
        &self,
        (from, to): (usize, usize),
        orders: impl Iterator<Item = u32>,
        cutoff: f64,
        steps: &mut usize,
    ) -> f64 {
        let (prices, last) = (self.prices, &self.visits[self.end()]);
        let Visit { mut end, mut tally, mut group, .. } = self.visits[from - 1];
        let old_end = prices.of_end(self.line, last.end);
        let most = cutoff + old_end + prices.of(&last.tally)
            - prices.setups * (last.tally.setups - self.visits[to].tally.setups) as f64
            - prices.running * (last.tally.running - self.visits[to - 1].tally.running) as f64;
        for order in orders {
            let next = self.book.orders[order as usize].group as u32;
            self.append(&mut end, &mut tally, self.change(group, next), order as usize);
            (group, *steps) = (next, *steps + 1);
            if prices.of(&tally) >= most {
                return f64::INFINITY;
            }
        }
        let mut entry = self.change(group, self.visits[to].group);
        for pair in self.visits[to..].windows(2) {
            let (visit, next) = (&pair[0], &pair[1]);
            self.append(&mut end, &mut tally, entry, visit.order as usize);
            (entry, *steps) = (next.entry, *steps + 1);
            let (delay, change) = (end - visit.end, prices.of(&tally) - prices.of(&visit.tally));
            if !self.has_time_windows {
                return change + prices.of_end(self.line, last.end + delay) - old_end;
            } else if delay >= 0 {
                let waits = last.waited - visit.waited;
                if change >= cutoff
                    || (delay <= next.slack
                        && (delay == 0 || waits == 0 || last.rate == visit.rate))
                {
                    let left = (delay - waits).max(0);
                    let rest = left as f64 * (last.rate - visit.rate);
                    if change >= cutoff
                        || rest == 0.0
                        || !self.line.calendar.has_stops()
                        || prices.steepness <= 1.0
                    {
                        return change + rest + prices.of_end(self.line, last.end + left) - old_end;
                    }
                }
            } else if last.relief == visit.relief && !prices.minds_ends() {
                return change;
            }
        }
        prices.of(&tally) - prices.of(&last.tally) + prices.of_end(self.line, end) - old_end
    }
}
