//! Proofs on small books, by dynamic programming over the sets of orders that are done.
//!
//! The lines are filled one after another. A label is one way to make a set. It is dropped if
//! another is no worse in any respect, or if it cannot lead to a better plan than the best known.

use super::calendar::{NEVER, Time};
use super::incumbent::{Aim, Goal};
use super::model::{Book, FORBIDDEN, Figures, LATENESS, MAKESPAN, Plan, SETUPS, State, time_of};
use super::parameters::exact::{MAX_LABELS, MAX_LAYER, ORDERS, ORDERS_ON_ONE_LINE};
use super::sets::{members, sets_of};
use crate::halt::Halt;

pub enum Outcome {
    /// The best plan, which is better than the cutoff.
    Best(Plan),
    NoneBetter,
    GaveUp,
}

pub fn applies(book: &Book) -> bool {
    book.free.len() <= if book.lines.len() == 1 { ORDERS_ON_ONE_LINE } else { ORDERS }
}

#[derive(Clone, Copy)]
struct Label {
    at: State,
    figures: Figures,
    /// Its last link in the trail. A label that is not kept yet has its parent's.
    link: u32,
    /// The order that it adds, if that is not in the trail yet.
    order: Option<u16>,
}

/// The link before it, a line and an order.
type Link = (u32, u16, u16);

pub struct Exact<'a> {
    book: &'a Book,
    aim: Aim,
    goal: &'a Goal,
    /// A plan must be under this in the aim.
    cutoff: f64,
    rest: Option<Rest>,
    trail: Vec<Link>,
}

impl<'a> Exact<'a> {
    /// Looks for plans that `goal` allows, and that are better than `value` in the aim of `rank`.
    pub fn new(book: &'a Book, goal: &'a Goal, rank: usize, value: f64) -> Self {
        let aim = goal.aims[rank];
        let cutoff = if value.is_finite() { value - aim.tolerance(value) } else { value };
        Self { book, aim, goal, cutoff, rest: None, trail: vec![(0, 0, 0)] }
    }

    pub fn run(&mut self, halt: &Halt) -> Outcome {
        let book = self.book;
        let Some(figures) = book.fixed else { return Outcome::NoneBetter };
        if book.lines.len() == 1 {
            let Some(rest) = Rest::new(book, halt) else { return Outcome::GaveUp };
            self.rest = Some(rest);
        }
        let all = (1usize << book.free.len()) - 1;
        let mut done = vec![(0, Label { at: book.starts[0], figures, link: 0, order: None })];
        for line in 0..book.lines.len() {
            let Some(more) = self.fill(line, &done, halt) else { return Outcome::GaveUp };
            done = more;
        }
        let value = |label: &Label| self.aim.value(&label.figures);
        let complete = done.iter().filter(|(set, _)| *set == all).map(|(_, label)| label);
        let Some(best) = complete.min_by(|a, b| value(a).total_cmp(&value(b))) else {
            return Outcome::NoneBetter;
        };
        let (mut plan, mut link): (Plan, _) =
            (book.lines.iter().map(|line| line.frozen.clone()).collect(), best.link);
        while link != 0 {
            let (before, line, order) = self.trail[link as usize];
            plan[line as usize].insert(book.lines[line as usize].frozen.len(), order as usize);
            link = before;
        }
        Outcome::Best(plan)
    }

    /// From the ways to make each set on the lines before `line`, those with `line` too. Both are
    /// in the order of the sets' sizes, and then of their numbers.
    fn fill(
        &mut self,
        line: usize,
        done: &[(usize, Label)],
        halt: &Halt,
    ) -> Option<Vec<(usize, Label)>> {
        let (book, count) = (self.book, self.book.free.len());
        let is_last = line + 1 == book.lines.len();
        let mut spans = vec![(0u32, 0u32); 1 << count];
        let (mut layer, mut labels, mut filled) = (Vec::<Label>::new(), Vec::new(), Vec::new());
        let mut done = done.iter().peekable();
        for size in 0..=count {
            let smaller = std::mem::take(&mut layer);
            for set in sets_of(size, count) {
                let first = layer.len();
                while let Some((_, label)) = done.next_if(|(other, _)| *other == set) {
                    labels.push(Label { at: book.starts[line], ..*label });
                }
                for member in members(set as u128) {
                    let (from, to) = spans[set ^ 1 << member];
                    for label in &smaller[from as usize..to as usize] {
                        if let Some(next) = self.extended(label, line, member, set) {
                            self.keep(&mut labels, next);
                        }
                    }
                }
                for mut label in labels.drain(..) {
                    if let Some(order) = label.order.take() {
                        self.trail.push((label.link, line as u16, order));
                        label.link = self.trail.len() as u32 - 1;
                    }
                    layer.push(label);
                }
                spans[set] = (first as u32, layer.len() as u32);
                if !is_last || size == count {
                    for label in layer[first..].iter().filter(|label| self.can_win(&label.figures))
                    {
                        self.keep(&mut labels, Label { at: book.starts[0], ..*label });
                    }
                    filled.extend(labels.drain(..).map(|label| (set, label)));
                }
                if halt.raised() || self.trail.len() > MAX_LABELS || layer.len() > MAX_LAYER {
                    return None;
                }
            }
        }
        Some(filled)
    }

    #[inline]
    fn can_win(&self, least: &Figures) -> bool {
        self.goal.allows(least) && self.aim.value(least) < self.cutoff
    }

    /// The label that makes the free order `member` next, and so completes `set`.
    #[inline]
    fn extended(&self, label: &Label, line: usize, member: usize, set: usize) -> Option<Label> {
        let (book, order) = (self.book, self.book.free[member]);
        let line = &book.lines[line];
        let (at, entry) = book.step(line, label.at, order);
        if !line.makes(order) || entry == FORBIDDEN || at.clock > book.orders[order].deadline {
            return None;
        }
        let figures = [
            label.figures[SETUPS] + f64::from(entry),
            label.figures[LATENESS] + book.lateness(order, at.clock),
            label.figures[MAKESPAN].max(at.clock as f64),
        ];
        let least = match &self.rest {
            Some(rest) => rest.least(book, set, member, at, figures)?,
            None => figures,
        };
        self.can_win(&least).then_some(Label {
            at,
            figures,
            link: label.link,
            order: Some(order as u16),
        })
    }

    /// Adds a label to those of its set, unless one of them is as good.
    #[inline]
    fn keep(&self, labels: &mut Vec<Label>, new: Label) {
        let (weights, caps) = (self.aim.weights, self.goal.caps);
        let sum = |label: &Label| {
            weights[SETUPS] * label.figures[SETUPS] + weights[LATENESS] * label.figures[LATENESS]
        };
        let apart = [caps[SETUPS].is_finite(), caps[LATENESS].is_finite(), weights[MAKESPAN] > 0.0];
        let covers = |a: &Label, b: &Label| {
            a.at.group == b.at.group
                && a.at.clock <= b.at.clock
                && sum(a) <= sum(b)
                && (0..3).all(|figure| !apart[figure] || a.figures[figure] <= b.figures[figure])
        };
        if !labels.iter().rev().any(|old| covers(old, &new)) {
            labels.retain(|old| !covers(&new, old));
            labels.push(new);
        }
    }
}

/// On one line, bounds on what the orders outside a set will add.
struct Rest {
    /// For each free order, the number of its group among those of the free orders.
    numbers: Vec<usize>,
    groups: usize,
    /// For each set of groups, and each group to start from, the least changeover time to visit
    /// them all, by way of any that have an order to spare.
    routes: Vec<u32>,
    sets: Vec<Remainder>,
}

/// The orders outside a set.
#[derive(Clone, Copy)]
struct Remainder {
    groups: u32,
    duration: Time,
    /// No way to make the set ends before this working time.
    earliest: Time,
    /// The least lateness from then on.
    lateness: f64,
    /// After this working time, they cannot all meet their deadlines.
    latest: Time,
}

impl Rest {
    fn new(book: &Book, halt: &Halt) -> Option<Self> {
        let (line, start, count) = (&book.lines[0], book.starts[0], book.free.len());
        let own: Vec<usize> = book.free.iter().map(|&order| book.orders[order].group).collect();
        let mut names = own.clone();
        names.sort_unstable();
        names.dedup();
        let numbers: Vec<usize> =
            own.iter().map(|group| names.partition_point(|other| other < group)).collect();
        let sizes: Vec<usize> =
            names.iter().map(|name| own.iter().filter(|&group| group == name).count()).collect();
        let groups = names.len();
        let changes_to = |to| names.iter().map(|&from| book.changeover(line, from, to)).collect();
        let mut into: Vec<Vec<u32>> = names.iter().map(|&to| changes_to(to)).collect();
        // A group that the line starts with, or has more orders of, may need no change.
        let entry =
            |to: usize| (0..groups).filter(|&from| from != to).map(|from| into[to][from]).min();
        let entries: Vec<Time> =
            (0..groups).map(|to| time_of(entry(to).unwrap_or(FORBIDDEN))).collect();
        for by in (0..groups).filter(|&group| sizes[group] > 1) {
            for (to, from) in (0..groups).flat_map(|to| (0..groups).map(move |from| (to, from))) {
                into[to][from] = into[to][from].min(into[by][from] + into[to][by]);
            }
        }
        let mut routes = vec![0u32; groups << groups];
        for set in 1..1usize << groups {
            let (smaller, row) = routes.split_at_mut(set * groups);
            row[..groups].fill(FORBIDDEN);
            for next in members(set as u128) {
                let onward = smaller[(set ^ 1 << next) * groups + next];
                row.iter_mut()
                    .zip(&into[next])
                    .for_each(|(least, first)| *least = (*least).min(first + onward));
            }
            if halt.raised() {
                return None;
            }
        }

        let all = (1usize << count) - 1;
        let blank = Remainder {
            groups: 0,
            duration: 0,
            earliest: start.work,
            lateness: 0.0,
            latest: NEVER,
        };
        let mut sets = vec![blank; all + 1];
        let of_group = |group| {
            members(all as u128).filter(|&m| numbers[m] == group).fold(0, |set, m| set | 1 << m)
        };
        let of_group: Vec<usize> = (0..groups).map(of_group).collect();
        // The least changeover before an order that follows a set.
        let change = |set: usize, member: usize| match set {
            0 => time_of(book.changeover(line, start.group, own[member])),
            _ if set & of_group[numbers[member]] != 0 => 0,
            _ => entries[numbers[member]],
        };
        let end = |at: Time, set: usize, member: usize| {
            let job = &line.jobs[book.free[member]];
            (at + change(set, member)).max(job.release) + job.duration.max(0)
        };
        for set in 1..=all {
            let by_last = |last: usize| end(sets[set ^ 1 << last].earliest, set ^ 1 << last, last);
            sets[set].earliest = members(set as u128).map(by_last).min()?;
        }
        for set in (0..all).rev() {
            let mut rest = Remainder { lateness: f64::INFINITY, latest: -1, ..sets[set] };
            for next in members((all ^ set) as u128) {
                let (order, after) = (book.free[next], &sets[set | 1 << next]);
                let (job, end) = (&line.jobs[order], end(rest.earliest, set, next));
                rest.groups = after.groups | 1 << numbers[next];
                rest.duration = after.duration + job.duration.max(0);
                if end <= job.deadline.min(after.latest) {
                    let late = if end >= job.due {
                        book.lateness(order, line.calendar.end(end))
                    } else {
                        0.0
                    };
                    rest.lateness = rest.lateness.min(late + after.lateness);
                    rest.latest = rest
                        .latest
                        .max(job.deadline.min(after.latest) - job.duration - change(set, next));
                }
            }
            sets[set] = rest;
            if halt.raised() {
                return None;
            }
        }
        Some(Self { numbers, groups, routes, sets })
    }

    /// The least figures of a plan that begins with `set`, and with `last` as the last of it.
    #[inline]
    fn least(
        &self,
        book: &Book,
        set: usize,
        last: usize,
        at: State,
        figures: Figures,
    ) -> Option<Figures> {
        let (rest, group) = (&self.sets[set], self.numbers[last]);
        if at.work > rest.latest {
            return None;
        }
        let route = self.routes[(rest.groups as usize & !(1 << group)) * self.groups + group];
        let end = book.lines[0].calendar.end(at.work + Time::from(route) + rest.duration);
        Some([
            figures[SETUPS] + f64::from(route),
            figures[LATENESS] + rest.lateness,
            figures[MAKESPAN].max(end as f64),
        ])
    }
}
