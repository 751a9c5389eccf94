//! Lower bounds on a plan's three figures. Each holds for every plan that keeps the rules.

use super::calendar::{NEVER, Time};
use super::model::{Book, FORBIDDEN, Figures, LATENESS, Line, MAKESPAN, Plan, SETUPS};
use super::parameters::bounds::{GRID, MAX_ROUTED_GROUPS};
use crate::halt::Halt;
use crate::model::Problem;
use crate::solver;

/// What each free order needs, whatever else is made.
pub struct Needs<'a> {
    book: &'a Book,
    /// The free orders of each group.
    sizes: Vec<usize>,
    /// For each line and group, the shortest change to it from another group or from the start.
    entries: Vec<Vec<u32>>,
    /// For each order, the least working time that it takes, with a changeover if it is the only
    /// one of its group.
    pub work: Vec<Time>,
    /// For each order, the earliest clock time at which it can end.
    pub earliest: Vec<Time>,
    /// For each line, the changeover time in `work` that it saves by starting with no changeover.
    saved: Vec<Time>,
}

impl<'a> Needs<'a> {
    pub fn new(book: &'a Book) -> Self {
        let mut sizes = vec![0; book.groups];
        book.free.iter().for_each(|&order| sizes[book.orders[order].group] += 1);
        let (mut work, mut earliest) =
            (vec![NEVER; book.orders.len()], vec![NEVER; book.orders.len()]);
        let (mut entries, mut saved) = (Vec::new(), Vec::new());
        for (line, start) in book.lines.iter().zip(&book.starts) {
            let mut entry = vec![FORBIDDEN; book.groups];
            let is_set_up = start.group != book.no_group();
            for from in groups_on(book, line).into_iter().chain(is_set_up.then_some(start.group)) {
                let row = &book.tables[line.table][from * book.groups..][..book.groups];
                let own = entry[from];
                entry.iter_mut().zip(row).for_each(|(least, &time)| *least = time.min(*least));
                entry[from] = if from == start.group { 0 } else { own };
            }
            let mut most = 0;
            for &order in book.free.iter().filter(|&&order| line.makes(order)) {
                let (job, group) = (&line.jobs[order], book.orders[order].group);
                if is_set_up && entry[group] == FORBIDDEN {
                    continue;
                }
                let change = if entry[group] == FORBIDDEN { 0 } else { Time::from(entry[group]) };
                let own = if sizes[group] == 1 { change } else { 0 };
                work[order] = work[order].min(job.duration + own);
                most = most.max(own);
                let ready = start.work + if is_set_up { change } else { 0 };
                let end = line.calendar.end(ready.max(job.release) + job.duration);
                earliest[order] =
                    earliest[order].min(end.max(start.clock).max(book.orders[order].release));
            }
            entries.push(entry);
            saved.push(if is_set_up { 0 } else { most });
        }
        Self { book, sizes, entries, work, earliest, saved }
    }

    /// The bounds that take no search. They are infinite if there is no plan.
    pub fn least(&self) -> Figures {
        let is_late =
            |&order: &usize| self.earliest[order] > self.book.orders[order].deadline.min(NEVER - 1);
        match self.book.fixed {
            Some(fixed) if !self.book.free.iter().any(is_late) && self.overload().is_none() => {
                let setups = self.setups();
                [
                    fixed[SETUPS] + setups,
                    fixed[LATENESS] + self.lateness(),
                    fixed[MAKESPAN].max(self.makespan(setups) as f64),
                ]
            }
            _ => [f64::INFINITY; 3],
        }
    }

    /// Every group is changed to once, but for one on each line that starts with no changeover.
    fn setups(&self) -> f64 {
        let book = self.book;
        let mut least = vec![FORBIDDEN; book.groups];
        for (line, entries) in book.lines.iter().zip(&self.entries) {
            for group in groups_on(book, line) {
                least[group] = least[group].min(entries[group]);
            }
        }
        let mut needed: Vec<u32> =
            (0..book.groups).filter(|&g| self.sizes[g] > 0).map(|g| least[g]).collect();
        needed.sort_unstable();
        let spared = book.starts.iter().filter(|start| start.group == book.no_group()).count();
        needed.iter().rev().skip(spared).map(|&entry| cost_of(entry)).sum()
    }

    /// The working time that a line has for free orders between two clock times.
    fn capacity(&self, line: usize, from: Time, to: Time) -> Time {
        let calendar = &self.book.lines[line].calendar;
        (calendar.work(to) - calendar.work(from).max(self.book.starts[line].work)).max(0)
    }

    /// The most `work` that all lines can finish by a clock time.
    fn total_capacity(&self, by: Time) -> Time {
        (0..self.book.lines.len()).map(|line| self.capacity(line, 0, by) + self.saved[line]).sum()
    }

    /// The first time by which every order can end, and the lines have had time for all the work.
    pub fn makespan(&self, setups: f64) -> Time {
        let book = self.book;
        let shortest = |&order: &usize| {
            book.lines_for(order).map(|line| book.lines[line].jobs[order].duration).min()
        };
        let running: Time = book.free.iter().filter_map(shortest).sum();
        let work: Time = book.free.iter().map(|&order| self.work[order]).sum();
        let busy =
            running + if setups.is_finite() { (setups * (1.0 - 1e-11)).ceil() as Time } else { 0 };
        let work = work.max(busy + self.saved.iter().sum::<Time>());
        let mut low = book.free.iter().map(|&order| self.earliest[order]).max().unwrap_or(0);
        let mut high = NEVER >> 5;
        while low < high {
            let middle = (low + high) / 2;
            if self.total_capacity(middle) >= work { high = middle } else { low = middle + 1 }
        }
        low
    }

    /// Lateness is the integral over time of the weight that is due and not done. At any moment
    /// that is all that cannot have ended yet, and at least what a fractional knapsack of the
    /// lines' capacity leaves out of the rest.
    fn lateness(&self) -> f64 {
        let book = self.book;
        let mut due: Vec<usize> =
            book.free.iter().copied().filter(|&o| book.orders[o].due < NEVER).collect();
        let alone: f64 = due.iter().map(|&order| book.lateness(order, self.earliest[order])).sum();
        let urgency =
            |order: usize| book.orders[order].weight / (self.work[order] as f64).max(1e-9);
        due.sort_by(|&a, &b| urgency(b).total_cmp(&urgency(a)));
        let from = |order: usize| book.orders[order].due.max(self.earliest[order]);
        let horizon = self.makespan(0.0);
        let mut grid: Vec<Time> =
            due.iter().map(|&order| book.orders[order].due.min(horizon)).collect();
        grid = spread(grid, GRID);
        grid.extend(
            (0..=GRID).map(|point| (horizon as i128 * point as i128 / GRID as i128) as Time),
        );
        let queued = spread(grid, usize::MAX).windows(2).fold(0.0, |total, span| {
            let (mut room, mut weight) = (self.total_capacity(span[1] - 1), 0.0);
            for &order in due.iter().filter(|&&order| from(order) <= span[0]) {
                let left_out = (self.work[order] - room).max(0);
                weight += urgency(order) * left_out as f64;
                room -= self.work[order] - left_out;
            }
            total + weight * (span[1] - span[0]) as f64
        });
        alone + queued
    }

    /// Orders that must all run between two times, on lines that do not have the time for them.
    pub fn overload(&self) -> Option<Overload> {
        let book = self.book;
        let mut bound: Vec<usize> =
            book.free.iter().copied().filter(|&o| book.orders[o].deadline < NEVER).collect();
        bound.sort_by_key(|&order| book.orders[order].deadline);
        let lines_of = |order| book.lines_for(order).fold(0u128, |set, line| set | 1 << line);
        let own: Vec<u128> = bound.iter().map(|&order| lines_of(order)).collect();
        let mut sets = spread(own.clone(), GRID.isqrt());
        sets.push(own.iter().fold(0, |all, set| all | set));
        let releases = bound.iter().map(|&order| book.orders[order].release).collect();
        let releases = spread(
            releases,
            (GRID * GRID * 16 / (1 + own.len() * book.lines.len() * sets.len())).max(1),
        );
        for (&set, &from) in
            sets.iter().flat_map(|set| releases.iter().rev().map(move |from| (set, from)))
        {
            let lines: Vec<usize> =
                (0..book.lines.len()).filter(|line| set >> line & 1 == 1).collect();
            let (mut orders, mut work, mut room) = (Vec::new(), 0, 0);
            for (&order, own) in bound.iter().zip(&own) {
                if own & !set != 0 || book.orders[order].release < from {
                    continue;
                }
                orders.push(order);
                work += book
                    .lines_for(order)
                    .map(|line| book.lines[line].jobs[order].duration)
                    .min()
                    .unwrap_or(0);
                let to = book.orders[order].deadline;
                if work > room {
                    room = lines.iter().map(|&line| self.capacity(line, from, to)).sum();
                    if work > room {
                        return Some(Overload { orders, lines, span: (from, to), work, room });
                    }
                }
            }
        }
        None
    }

    /// A bound on the changeover time from the paced line's routing, and on one line the plan
    /// that its route gives.
    ///
    /// The lines are joined end to end into one route, on which each group is one unit, and so is
    /// the start of each line. A change costs the least that it does on any line, by way of any
    /// groups that have an order to spare.
    pub fn routed(&self, effort: f64, halt: &Halt) -> Option<(f64, Option<Plan>)> {
        let book = self.book;
        let groups: Vec<usize> = (0..book.groups).filter(|&group| self.sizes[group] > 0).collect();
        let (count, nodes) = (groups.len(), groups.len() + book.lines.len() - 1);
        if !(2..=MAX_ROUTED_GROUPS).contains(&count) {
            return None;
        }
        // The last row is the start of the last line, with which the route begins.
        let mut costs = vec![vec![f64::INFINITY; nodes]; nodes + 1];
        costs.iter_mut().for_each(|row| row[count..].fill(0.0));
        for (index, line) in book.lines.iter().enumerate() {
            let node = |group| (groups.partition_point(|&other| other < group), group);
            let made: Vec<(usize, usize)> = groups_on(book, line).into_iter().map(node).collect();
            for &(row, from) in made.iter().chain(&[(count + index, book.starts[index].group)]) {
                for &(column, to) in &made {
                    costs[row][column] =
                        costs[row][column].min(cost_of(book.changeover(line, from, to)));
                }
            }
        }
        for by in (0..count).filter(|&node| self.sizes[groups[node]] > 1) {
            let onward = costs[by][..count].to_vec();
            for row in &mut costs {
                let first = row[by];
                row.iter_mut()
                    .zip(&onward)
                    .for_each(|(cost, second)| *cost = cost.min(first + second));
            }
        }
        let mut problem = Problem::new(vec![1; nodes], 1.0, 0.0);
        problem.energy_step = 1.0;
        problem.line.first_cost = costs.pop()?;
        problem.line.changeovers = Some(costs.concat());
        let options = solver::Options { effort, ..solver::Options::default() };
        let found = solver::solve(&problem, &options, halt, &solver::Progress::default());
        let plan = found.sequence.filter(|_| nodes == count).map(|route| {
            let mut orders = book.free.clone();
            let place = |group| route.iter().position(|&node| groups[node as usize] == group);
            orders.sort_by_cached_key(|&order| {
                (place(book.orders[order].group), book.orders[order].due)
            });
            vec![[&book.lines[0].frozen[..], &orders].concat()]
        });
        Some((found.lower_bound, plan))
    }
}

pub struct Overload {
    pub orders: Vec<usize>,
    pub lines: Vec<usize>,
    pub span: (Time, Time),
    pub work: Time,
    pub room: Time,
}

fn cost_of(entry: u32) -> f64 {
    if entry == FORBIDDEN { f64::INFINITY } else { f64::from(entry) }
}

/// The groups of the free orders that a line can make.
fn groups_on(book: &Book, line: &Line) -> Vec<usize> {
    let made = book.free.iter().filter(|&&order| line.makes(order));
    spread(made.map(|&order| book.orders[order].group).collect(), usize::MAX)
}

/// At most `most` of the distinct values, evenly spread, in order and from the least.
fn spread<T: Ord>(mut values: Vec<T>, most: usize) -> Vec<T> {
    values.sort_unstable();
    values.dedup();
    let stride = values.len().div_ceil(most).max(1);
    values.into_iter().step_by(stride).collect()
}
