//! Draws changes to a plan. A place is chosen by its changeovers alone, as the cheapest of a few
//! that are near in time, which costs far less than to price each of them.

use super::model::Book;
use super::parameters::Settings;
use super::routes::{Route, Routes, Splice};
use crate::random::Random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Neighbourhood {
    /// A block goes elsewhere on its line.
    Shift,
    /// Two adjacent blocks of any length change places, cut where the changeovers are cheap.
    Rotate,
    /// Two blocks of one line change places.
    Swap,
    Reverse,
    /// A block goes to another line.
    Transfer,
    /// Blocks of two lines change places.
    Cross,
    /// Blocks of two lines change lines, and each goes where it fits best.
    Trade,
}

/// The neighbourhoods that can change a plan of this book, with their odds.
pub fn neighbourhoods(choices: &[Vec<u16>], settings: &Settings) -> Vec<(Neighbourhood, f64)> {
    use Neighbourhood::*;
    let mut all = vec![(Shift, 1.0), (Rotate, 1.0), (Swap, 0.5), (Reverse, 0.2)];
    if choices.iter().any(|lines| lines.len() > 1) {
        all.extend([Transfer, Cross, Trade].map(|between| (between, settings.between_lines)));
    }
    all
}

/// For each order, the lines that can make it, the fastest first.
pub fn line_choices(book: &Book) -> Vec<Vec<u16>> {
    let of = |order| {
        let mut lines: Vec<u16> = book.lines_for(order).map(|line| line as u16).collect();
        lines.sort_by_key(|&line| book.lines[line as usize].jobs[order].duration);
        lines
    };
    (0..book.orders.len()).map(of).collect()
}

/// A route with its changeovers.
#[derive(Clone, Copy)]
struct View<'a> {
    line: usize,
    route: &'a Route,
    table: &'a [u32],
    groups: usize,
}

impl View<'_> {
    #[inline(always)]
    fn change(&self, from: u16, to: u16) -> i64 {
        i64::from(self.table[from as usize * self.groups + to as usize])
    }

    /// What it adds to put a block with these first and last groups before a position.
    #[inline(always)]
    fn insertion(&self, position: usize, (first, last): (u16, u16)) -> i64 {
        let Route { groups, entries, .. } = self.route;
        self.change(groups[position - 1], first) + self.change(last, groups[position])
            - i64::from(entries[position])
    }

    /// What it adds if a group follows the order before a position, in the place of its own.
    #[inline(always)]
    fn cut(&self, position: usize, group: u16) -> i64 {
        self.change(self.route.groups[position - 1], group)
            - i64::from(self.route.entries[position])
    }

    #[inline(always)]
    fn ends(&self, (from, to): (usize, usize)) -> (u16, u16) {
        (self.route.groups[from], self.route.groups[to - 1])
    }
}

pub struct Proposer<'a, 'b> {
    pub routes: &'a Routes<'b>,
    pub choices: &'a [Vec<u16>],
    pub random: &'a mut Random,
    /// The most places that are compared.
    pub window: usize,
    /// The places that have been compared.
    pub scanned: usize,
}

impl<'a> Proposer<'a, '_> {
    /// Puts a change that involves `order` in `splices`, and returns how many of them it takes.
    #[inline(always)]
    pub fn propose(
        &mut self,
        neighbourhood: Neighbourhood,
        order: usize,
        splices: &mut [Splice; 2],
    ) -> Option<usize> {
        let (line, position) = self.routes.places[order];
        let (here, position) = (self.view(line as usize), position as usize);
        let (line, end) = (here.line, here.route.end());
        let [first, second] = splices;
        match neighbourhood {
            Neighbourhood::Shift => {
                let (from, to) = self.block(here, position);
                let ends = here.ends((from, to));
                let places = self.beside((from, to), 1, end + 1)?;
                match self.cheapest(places, |place| here.insertion(place, ends)) {
                    place if place < from => exchange(first, line, (place, from), (from, to), end),
                    place => exchange(first, line, (from, to), (to, place), end),
                }
            }
            Neighbourhood::Rotate => {
                let groups = &here.route.groups;
                let places = self.beside((position, position), 1, end + 1)?;
                let other = self.cheapest(places, |place| here.cut(place, groups[position]));
                let (low, high) = (position.min(other), position.max(other));
                // The third cut must keep the line in one piece.
                let places = if other > position {
                    self.within(low + 1, high)?
                } else {
                    self.outside(low, high, end)?
                };
                let ends = (groups[other], groups[position - 1]);
                let mut cuts =
                    [low, high, self.cheapest(places, |place| here.insertion(place, ends))];
                cuts.sort_unstable();
                exchange(first, line, (cuts[0], cuts[1]), (cuts[1], cuts[2]), end);
            }
            Neighbourhood::Swap => {
                let block = self.block(here, position);
                let places = self.beside((block.0, block.1 - 1), 1, end)?;
                let limit = if places.0 < block.0 { block.0 } else { end };
                let other = self.counterpart(here, block, here, places, limit);
                exchange(first, line, block.min(other), block.max(other), end);
            }
            Neighbourhood::Reverse => {
                let groups = &here.route.groups;
                let places =
                    self.within(position + 2, (position + 2 + 2 * self.window).min(end + 1))?;
                let to = self.cheapest(places, |to| {
                    here.change(groups[position - 1], groups[to - 1])
                        + here.change(groups[position], groups[to])
                        - i64::from(here.route.entries[to])
                });
                first.begin(line, position).then(line, position, to).reversed().then(line, to, end);
            }
            Neighbourhood::Transfer => {
                let (from, to) = self.block(here, position);
                let there = self.other_line(order, line)?;
                let places = self.abreast(here, from, there, there.route.end() + 1)?;
                let place =
                    self.cheapest(places, |place| there.insertion(place, here.ends((from, to))));
                replace(first, here, (from, to), from, (line, 0, 0));
                replace(second, there, (place, place), place, (line, from, to));
                return Some(2);
            }
            Neighbourhood::Cross => {
                let block = self.block(here, position);
                let there = self.other_line(order, line)?;
                let places = self.abreast(here, block.0, there, there.route.end())?;
                let other = self.counterpart(here, block, there, places, there.route.end());
                replace(first, here, block, block.0, (there.line, other.0, other.1));
                replace(second, there, other, other.0, (line, block.0, block.1));
                return Some(2);
            }
            Neighbourhood::Trade => {
                let block = self.block(here, position);
                let there = self.other_line(order, line)?;
                let places = self.abreast(here, block.0, there, there.route.end())?;
                let lines = &self.routes.book.lines;
                let leaving = self.cheapest(places, |place| {
                    let order = there.route.visits[place].order as usize;
                    match lines[line].jobs[order].duration {
                        ..0 => i64::MAX >> 8,
                        duration => {
                            (duration - lines[there.line].jobs[order].duration).clamp(0, 1 << 40)
                        }
                    }
                });
                let other = self.block(there, leaving);
                let place = self.refill(here, block, there.ends(other));
                replace(first, here, block, place, (there.line, other.0, other.1));
                let place = self.refill(there, other, here.ends(block));
                replace(second, there, other, place, (line, block.0, block.1));
                return Some(2);
            }
        }
        Some(1)
    }

    #[inline(always)]
    fn view(&self, line: usize) -> View<'a> {
        let book = self.routes.book;
        View {
            line,
            route: &self.routes.lines[line],
            table: &book.tables[book.lines[line].table],
            groups: book.groups,
        }
    }

    /// Another line that can make an order, and more likely a fast one.
    #[inline(always)]
    fn other_line(&mut self, order: usize, own: usize) -> Option<View<'a>> {
        let lines = &self.choices[order];
        let (first, second) = self.random.two_below(lines.len(), lines.len());
        let rank = if lines.len() > 4 {
            first.min(second).min(self.random.below(lines.len()))
        } else {
            first
        };
        let line =
            if lines[rank] as usize == own { lines[(rank + 1) % lines.len()] } else { lines[rank] };
        (line as usize != own).then(|| self.view(line as usize))
    }

    /// A number under `bound`, and about as likely in any octave.
    #[inline(always)]
    fn short(&mut self, bound: usize) -> usize {
        let (octave, value) = self.random.two_below(bound.ilog2() as usize + 1, bound);
        value >> octave
    }

    /// Positions around one: itself, its run of one group, or more.
    #[inline(always)]
    fn block(&mut self, view: View, position: usize) -> (usize, usize) {
        let (groups, end) = (&view.route.groups, view.route.end());
        let (mut from, mut to) = (position, position + 1);
        match self.random.below(8) {
            0..3 => return (from, to),
            3..6 => {}
            6 => to += usize::from(to < end),
            _ => to += self.short((end - position).min(32)),
        }
        while from > 1 && groups[from - 1] == groups[from] {
            from -= 1;
        }
        while to < end && groups[to] == groups[to - 1] {
            to += 1;
        }
        (from, to)
    }

    /// Some places that lie together in `low..high`.
    #[inline(always)]
    fn within(&mut self, low: usize, high: usize) -> Option<(usize, usize)> {
        let count = high.checked_sub(low).filter(|&count| count > 0)?;
        let width = 1 + self.random.below(self.window.min(count));
        let from = low + self.random.below(count - width + 1);
        Some((from, from + width))
    }

    /// Some places in `low..high` that are before `first` or after `last`, and likely near.
    #[inline(always)]
    fn beside(
        &mut self,
        (first, last): (usize, usize),
        low: usize,
        high: usize,
    ) -> Option<(usize, usize)> {
        let (before, after) = (first - low, high - last - 1);
        if before + after == 0 {
            return None;
        }
        let (side, width) = self.random.two_below(before + after, self.window);
        Some(if side < before {
            let to = first - self.short(before);
            (to.saturating_sub(width + 1).max(low), to)
        } else {
            let from = last + 1 + self.short(after);
            (from, (from + width + 1).min(high))
        })
    }

    #[inline(always)]
    fn outside(&mut self, low: usize, high: usize, end: usize) -> Option<(usize, usize)> {
        self.beside((low, high), 1, end + 1)
    }

    /// Some places under `high` on another line, at about the time of a position of this one.
    #[inline(always)]
    fn abreast(
        &mut self,
        here: View,
        position: usize,
        there: View,
        high: usize,
    ) -> Option<(usize, usize)> {
        if !self.routes.has_time_windows || high <= 1 {
            return self.within(1, high);
        }
        let time = here.route.visits[position - 1].end;
        let centre = there.route.visits.partition_point(|visit| visit.end < time);
        let (width, side) = self.random.two_below(self.window, 2);
        let offset = self.short(high);
        let centre = if side == 0 { centre + offset } else { centre.saturating_sub(offset) };
        let from = centre.saturating_sub(width / 2).clamp(1, high - 1);
        Some((from, (from + width + 1).min(high)))
    }

    /// The cheapest of some places. Ties go to the first or to the last, at random.
    #[inline(always)]
    fn cheapest(&mut self, (from, to): (usize, usize), cost: impl Fn(usize) -> i64) -> usize {
        self.scanned += to - from;
        let flip = self.random.word() as usize & 0xff;
        let least = (0..to - from).map(|step| cost(from + step) << 8 | (step ^ flip) as i64).min();
        from + ((least.unwrap_or(flip as i64) as usize & 0xff) ^ flip)
    }

    /// A block that begins at one of `places` and ends by `limit`, and that is cheap to exchange
    /// with `block`.
    #[inline(always)]
    fn counterpart(
        &mut self,
        here: View,
        block: (usize, usize),
        there: View,
        places: (usize, usize),
        limit: usize,
    ) -> (usize, usize) {
        let ((first, last), groups) = (here.ends(block), &there.route.groups);
        let (before, after) = (here.route.groups[block.0 - 1], here.route.groups[block.1]);
        let from = self
            .cheapest(places, |from| there.cut(from, first) + here.change(before, groups[from]));
        let longest = 1 + self.random.below(2 * (block.1 - block.0) + 1).min(self.window);
        let to = self.cheapest((from + 1, (from + longest).min(limit) + 1), |to| {
            here.change(groups[to - 1], after) + there.change(last, groups[to])
                - i64::from(there.route.entries[to])
        });
        (from, to)
    }

    /// The best place near a block that leaves, for one with these ends.
    #[inline(always)]
    fn refill(&mut self, view: View, (from, to): (usize, usize), ends: (u16, u16)) -> usize {
        let groups = &view.route.groups;
        let reach = if self.routes.has_time_windows {
            self.random.below(self.window)
        } else {
            2 * self.window
        };
        let places = (
            from.saturating_sub(reach).max(1),
            (from + reach).min(view.route.end() - (to - from)) + 1,
        );
        let place = self.cheapest(places, |place| match place {
            _ if place == from => {
                view.change(groups[from - 1], ends.0) + view.change(ends.1, groups[to])
                    - view.change(groups[from - 1], groups[to])
            }
            _ => view.insertion(if place < from { place } else { place + to - from }, ends),
        });
        if place <= from { place } else { place + to - from }
    }
}

/// Two blocks of a line change places.
#[inline(always)]
fn exchange(
    splice: &mut Splice,
    line: usize,
    early: (usize, usize),
    late: (usize, usize),
    end: usize,
) {
    splice.begin(line, early.0).then(line, late.0, late.1).then(line, early.1, late.0);
    splice.then(line, early.0, early.1).then(line, late.1, end);
}

/// A line loses `from..to`, and gains a stretch before `place`.
#[inline(always)]
fn replace(
    splice: &mut Splice,
    view: View,
    (from, to): (usize, usize),
    place: usize,
    gained: (usize, usize, usize),
) {
    let (line, end) = (view.line, view.route.end());
    if place <= from {
        splice
            .begin(line, place)
            .then(gained.0, gained.1, gained.2)
            .then(line, place, from)
            .then(line, to, end);
    } else {
        splice
            .begin(line, from)
            .then(line, to, place)
            .then(gained.0, gained.1, gained.2)
            .then(line, place, end);
    }
}
