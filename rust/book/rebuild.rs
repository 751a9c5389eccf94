//! Ruin and recreate. A few strings of related orders are taken out, and each block of them is put back
//! where it costs least, with some noise (after Christiaens and Vanden Berghe, 2020).

use std::ops::Range;

use super::calendar::Time;
use super::model::{Book, time_of};
use super::parameters::rebuild::{
    MUST_MOVE, ONE_BLOCK, REACH, RUN_BLOCKS, SAME_GROUP, STRINGS, WHOLE_RUNS,
};
use super::routes::{Routes, Tally};
use crate::random::Random;

/// What relates orders to lines and to each other.
pub struct Relations {
    /// For each order, the lines that can make it, the fastest first.
    pub lines: Vec<Vec<u16>>,
    /// The free orders of each group.
    groups: Vec<Vec<u32>>,
}

impl Relations {
    pub fn new(book: &Book) -> Self {
        let lines_for = |order| {
            let mut lines: Vec<u16> = book.lines_for(order).map(|line| line as u16).collect();
            lines.sort_by_key(|&line| book.lines[line as usize].jobs[order].duration);
            lines
        };
        let mut groups = vec![Vec::new(); book.groups];
        book.free.iter().for_each(|&order| groups[book.orders[order].group].push(order as u32));
        Self { lines: (0..book.orders.len()).map(lines_for).collect(), groups }
    }

    /// An order's duration on its fastest line.
    pub fn shortest(&self, book: &Book, order: usize) -> Time {
        book.lines[self.lines[order][0] as usize].jobs[order].duration
    }

    /// The number of groups for each free order, up to 1.
    pub fn variety(&self) -> f64 {
        self.groups.iter().filter(|orders| !orders.is_empty()).count() as f64
            / self.groups.iter().map(Vec::len).sum::<usize>() as f64
    }
}

/// Orders that were taken out, and that go back together.
#[derive(Clone)]
struct Block {
    /// Among the removed orders.
    orders: Range<usize>,
    line: usize,
    /// The working time at which the line was free for it.
    time: Time,
}

/// A line and a position, with what it costs or at least costs to put a block there.
#[derive(Clone, Copy)]
struct Place {
    cost: f64,
    /// The part of the cost that only guides the choice.
    bias: f64,
    line: usize,
    position: usize,
}

#[derive(Clone)]
pub struct Rebuild<'a> {
    relations: &'a Relations,
    removed: Vec<u32>,
    blocks: Vec<Block>,
    candidates: Vec<Place>,
    /// The energy for a unit of run time, and the most that is added to a place's cost at random.
    pub per_time: f64,
    pub noise: f64,
    /// The places that have been scanned, those estimated, and the orders walked over.
    pub counts: [usize; 3],
}

impl<'a> Rebuild<'a> {
    pub fn new(relations: &'a Relations) -> Self {
        Self {
            relations,
            removed: Vec::new(),
            blocks: Vec::new(),
            per_time: 0.0,
            noise: 0.0,
            counts: [0; 3],
            candidates: Vec::new(),
        }
    }

    /// Takes out a string of up to `longest` orders around `seed`, and some that are related.
    pub fn ruin(&mut self, routes: &mut Routes, seed: usize, longest: usize, random: &mut Random) {
        self.removed.clear();
        self.blocks.clear();
        let (line, position) = routes.places[seed];
        self.remove(routes, line as usize, position as usize, longest, random);
        for _ in 0..random.below(STRINGS) {
            let block = &self.blocks[random.below(self.blocks.len())];
            let order = self.removed[block.orders.start] as usize;
            let (kin, lines) = (
                &self.relations.groups[routes.book.orders[order].group],
                &self.relations.lines[order],
            );
            let (line, position) = if kin.len() > 1 && random.fraction() < SAME_GROUP {
                let (line, position) = routes.places[kin[random.below(kin.len())] as usize];
                (line as usize, position as usize)
            } else {
                let rank = if routes.prices.minds_ends() {
                    short(lines.len(), random)
                } else {
                    random.below(lines.len())
                };
                let line = lines[rank] as usize;
                let (route, job) = (&routes.lines[line], &routes.book.lines[line].jobs[order]);
                let (centre, offset) =
                    (route.position_at(block.time.min(job.due)), short(route.end(), random));
                let position = match random.below(2) {
                    _ if !routes.has_time_windows => 1 + random.below(route.end()),
                    0 => centre + offset,
                    _ => centre.saturating_sub(offset),
                };
                (line, position.min(route.end() - 1).max(1))
            };
            if (1..routes.lines[line].end()).contains(&position) && routes.open >> line & 1 == 1 {
                self.remove(routes, line, position, longest, random);
            }
        }
    }

    /// Takes out a string, as one block, as a block for each run of a group, or order by order.
    fn remove(
        &mut self,
        routes: &mut Routes,
        line: usize,
        position: usize,
        longest: usize,
        random: &mut Random,
    ) {
        let (visits, end) = (&routes.lines[line].visits, routes.lines[line].end());
        let length = 1 + short(longest.min(end / 2), random);
        let mut from = position.saturating_sub(random.below(length)).clamp(1, end - length);
        let mut to = from + length;
        let continues = |position: usize| visits[position].group == visits[position - 1].group;
        if random.fraction() < WHOLE_RUNS {
            while from > 1 && continues(from) && to - from < 4 * longest {
                from -= 1;
            }
            while continues(to) && to - from < 4 * longest {
                to += 1;
            }
        }
        let (is_whole, keeps_runs) =
            (random.fraction() < ONE_BLOCK, random.fraction() < RUN_BLOCKS);
        for position in from..to {
            let (order, count) = (visits[position].order, self.removed.len());
            match self.blocks.last_mut() {
                Some(block)
                    if position > from && (is_whole || (keeps_runs && continues(position))) =>
                {
                    block.orders.end += 1
                }
                _ => self.blocks.push(Block {
                    orders: count..count + 1,
                    line,
                    time: visits[position - 1].end,
                }),
            }
            self.removed.push(order);
            routes.places[order as usize].1 = 0;
        }
        routes.replace(line, (from, to), []);
    }

    /// Puts the blocks back, unless that costs more than `budget`. The first may have to move.
    pub fn recreate(&mut self, routes: &mut Routes, mut budget: f64, random: &mut Random) -> bool {
        let (book, removed) = (routes.book, &self.removed);
        random.shuffle(&mut self.blocks);
        let first = |block: &Block| removed[block.orders.start] as usize;
        match random.below(4) {
            0 => self.blocks.sort_by_key(|block| {
                book.orders[first(block)].due.min(book.orders[first(block)].deadline)
            }),
            1 => self.blocks.sort_by_key(|block| {
                -book.lines[block.line].jobs[first(block)].duration * block.orders.len() as Time
            }),
            _ => {}
        }
        let per_time = self.per_time * random.fraction();
        let least = |block: &Block| {
            let shortest = |&order: &u32| self.relations.shortest(book, order as usize);
            routes.prices.line_time
                * removed[block.orders.clone()].iter().map(shortest).sum::<Time>() as f64
        };
        let least: Vec<f64> = self.blocks.iter().map(least).collect();
        budget -= least.iter().sum::<f64>();
        for (index, least) in least.into_iter().enumerate() {
            let (block, must_move) =
                (self.blocks[index].clone(), index == 0 && random.fraction() < MUST_MOVE);
            budget += least;
            let Some(place) = self.best_place(routes, &block, must_move, budget, per_time, random)
            else {
                return false;
            };
            budget -= place.cost - place.bias;
            routes.replace(
                place.line,
                (place.position, place.position),
                self.removed[block.orders].iter().copied(),
            );
        }
        true
    }

    /// The place where a block costs least, with its run time and some noise, within the budget.
    fn best_place(
        &mut self,
        routes: &Routes,
        block: &Block,
        must_move: bool,
        budget: f64,
        per_time: f64,
        random: &mut Random,
    ) -> Option<Place> {
        let (book, prices, orders) =
            (routes.book, &routes.prices, &self.removed[block.orders.clone()]);
        let group_of = |order: u32| book.orders[order as usize].group as u32;
        let (first, last) = (group_of(orders[0]), group_of(orders[orders.len() - 1]));
        self.candidates.clear();
        for line in self.relations.lines[orders[0] as usize].iter().map(|&line| line as usize) {
            let (view, route) = (routes.view(line), &routes.lines[line]);
            if routes.open >> line & 1 == 0
                || !orders.iter().all(|&order| view.line.makes(order as usize))
            {
                continue;
            }
            let inner = orders
                .windows(2)
                .map(|pair| time_of(view.change(group_of(pair[0]), group_of(pair[1]))));
            let (inner, job): (Time, _) = (inner.sum(), &view.line.jobs[orders[0] as usize]);
            let running = inner
                + orders.iter().map(|&order| view.line.jobs[order as usize].duration).sum::<Time>();
            // What it costs anywhere on this line, and what each unit of changeover time adds.
            let (end, longer) = (route.last().end, running - route.last().waited);
            let of_end = |longer: Time| {
                prices.of_end(view.line, end + longer) - prices.of_end(view.line, end)
            };
            let spare = budget - prices.setups * inner as f64 - of_end(longer);
            let most = if spare < 0.0 && prices.minds_ends() {
                continue;
            } else {
                (spare / (prices.setups + prices.line_time)).min(1e15) as Time
            };
            self.counts[1] += 1;
            let (mut from, mut to) = (1, view.end() + 1);
            if to > 2 * REACH {
                let centre = if random.below(8) == 0 {
                    random.below(to)
                } else {
                    route.position_at(block.time.min(job.due))
                };
                from = centre.saturating_sub(REACH).clamp(1, to - 2 * REACH);
                to = from + 2 * REACH;
            }
            let barred = if must_move && line == block.line {
                let gap = route.position_at(block.time + 1);
                view.run_around((gap, gap), first)
            } else {
                0..0
            };
            for (position, pair) in (from..).zip(view.visits[from - 1..to].windows(2)) {
                let (into, onward) =
                    (view.change(pair[0].group, first), view.change(last, pair[1].group));
                self.counts[0] += 1;
                if Time::from(into + onward) - Time::from(pair[1].entry) > most
                    || barred.contains(&position)
                {
                    continue;
                }
                let (mut end, mut own) = (pair[0].end, Tally::default());
                view.append(&mut end, &mut own, into, orders[0] as usize);
                for pair in orders.windows(2) {
                    view.append(
                        &mut end,
                        &mut own,
                        view.change(group_of(pair[0]), group_of(pair[1])),
                        pair[1] as usize,
                    );
                }
                let delay = end + time_of(onward) - pair[0].end - time_of(pair[1].entry);
                let cost = prices.of(&own) + prices.of_entry(onward)
                    - prices.of_entry(pair[1].entry)
                    + view.tail_delayed(position, delay);
                self.counts[1] += 1;
                self.counts[2] += orders.len() - 1;
                if cost <= budget {
                    let bias = per_time * running as f64 + self.noise * random.fraction();
                    self.candidates.push(Place { cost: cost + bias, bias, line, position });
                } else if prices.of(&Tally { setups: 0, ..own }) > budget
                    && pair[0].end > job.due.min(job.deadline)
                {
                    break;
                }
            }
        }
        let mut best: Option<Place> = None;
        while let Some(index) = (0..self.candidates.len())
            .min_by(|&a, &b| self.candidates[a].cost.total_cmp(&self.candidates[b].cost))
        {
            self.counts[0] += self.candidates.len();
            let place = self.candidates.swap_remove(index);
            let cutoff = best.map_or(budget, |best| budget.min(best.cost - place.bias));
            let span = (place.position, place.position);
            let cost = routes.view(place.line).price(
                span,
                orders.iter().copied(),
                cutoff,
                &mut self.counts[2],
            );
            if cost < cutoff {
                best = Some(Place { cost: cost + place.bias, ..place });
                self.candidates.retain(|other| other.cost < cost + place.bias);
            }
        }
        best
    }
}

/// A number under `bound`, and about as likely in any octave.
pub fn short(bound: usize, random: &mut Random) -> usize {
    let (octave, value) = random.two_below(bound.ilog2() as usize + 1, bound);
    value >> octave
}
