//! Small steps: a block of orders moves, or changes places with another. A step scans many places
//! by their changeovers alone, estimates the few that pass, and changes nothing until one is
//! accepted.

use std::ops::Range;

use super::calendar::Time;
use super::descent;
use super::parameters::moves::{LONGEST_BLOCK, PARTNERS, WINDOW};
use super::rebuild::{Relations, short};
use super::routes::Routes;
use super::view::View;
use crate::random::Random;

/// The positions `from..to` of a line.
type Span = (usize, usize);

/// A line, and the orders that take the place of a span of it.
#[derive(Clone, Default)]
struct Edit {
    line: usize,
    span: Span,
    orders: Vec<u32>,
}

impl Edit {
    fn set<const N: usize>(&mut self, view: &View, span: Span, parts: [(&View, Span); N]) {
        (self.line, self.span) = (view.index, span);
        self.orders.clear();
        parts.iter().for_each(|(source, part)| self.orders.extend(source.orders(*part)));
    }
}

#[derive(Clone)]
pub struct Moves<'a> {
    relations: &'a Relations,
    edits: [Edit; 2],
    /// The places that have been scanned, the moves estimated, and the orders walked over.
    pub counts: [usize; 3],
    /// Where changeover time has no price of its own, the most of it that a move may add.
    pub most_added: Time,
}

/// A block that is to move, and the most changeover time that its move can afford to add.
struct Mover<'a> {
    here: View<'a>,
    block: Span,
    first: u32,
    last: u32,
    /// The estimate for taking it out.
    removal: f64,
    allowed: f64,
    most: Time,
}

impl<'a> Moves<'a> {
    pub fn new(relations: &'a Relations) -> Self {
        Self { relations, edits: Default::default(), counts: [0; 3], most_added: 0 }
    }

    /// Makes a move of a block around `seed`, if one is found that adds less energy than `allowed`.
    pub fn step(
        &mut self,
        routes: &mut Routes,
        seed: usize,
        allowed: f64,
        random: &mut Random,
    ) -> bool {
        let (line, position) = routes.places[seed];
        let here = routes.view(line as usize);
        let block = block_at(&here, position as usize, random);
        let removal = here.estimate(block, &here, (0, 0));
        let (prices, lines) = (&routes.prices, &self.relations.lines[seed]);
        let running =
            here.visits[block.1 - 1].tally.running - here.visits[block.0 - 1].tally.running;
        let spare = allowed - removal + prices.setups * here.removal(block) as f64
            - prices.running * running as f64;
        let most = match prices.setups + prices.line_time {
            0.0 => self.most_added,
            slope => (spare / slope).clamp(-1e15, 1e15) as Time,
        };
        let (first, last) = (here.visits[block.0].group, here.visits[block.1 - 1].group);
        let mover = Mover { here, block, first, last, removal, allowed, most };
        let rank = if prices.minds_ends() {
            short(lines.len(), random)
        } else {
            random.below(lines.len())
        };
        let other = lines[if lines[rank] as u32 == line { (rank + 1) % lines.len() } else { rank }]
            as usize;
        let there = routes.view(other);
        let can_leave = other != here.index
            && routes.open >> other & 1 == 1
            && there.running(&here, block).is_some();
        let edits = match random.below(if can_leave { 5 } else { 2 }) {
            0 => self.shift(&mover, random),
            1 => self.swap(&mover, random),
            2 => self.transfer(&mover, &there, random),
            3 => self.cross(&mover, &there, random),
            _ => self.trade(&mover, &there, random),
        };
        for edit in &self.edits[..edits] {
            routes.replace(edit.line, edit.span, edit.orders.iter().copied());
        }
        edits > 0
    }

    /// This and the next four return the number of edits that they have found.
    fn shift(&mut self, mover: &Mover, random: &mut Random) -> usize {
        let Mover { here, block, first, last, allowed, .. } = mover;
        let most = mover.most.min(Self::most_within(mover)) - here.removal(*block);
        let run = here.run_around(*block, *first);
        let places = self.near(here, block.0, here.end() + 1, random);
        let mut fitting = self.scan(places, random, |place| {
            (here.insertion(place, *first, *last) <= most) & !run.contains(&place)
        });
        let found = fitting.find_map(|place| {
            let cuts =
                if place < block.0 { [place, block.0, block.1] } else { [block.0, block.1, place] };
            descent::price(here, cuts, *allowed, &mut self.counts).map(|_| cuts)
        });
        let Some([from, middle, to]) = found else { return 0 };
        self.edits[0].set(here, (from, to), [(here, (middle, to)), (here, (from, middle))]);
        1
    }

    fn swap(&mut self, mover: &Mover, random: &mut Random) -> usize {
        let Mover { here, block, allowed, .. } = mover;
        let (places, is_run) = (self.near(here, block.0, here.end(), random), random.below(2) == 0);
        let most = mover.most.min(Self::most_within(mover));
        for from in self.counterparts(mover, here, places, most, random) {
            let other = (from, if is_run { here.run_end(from) } else { from + 1 });
            let (early, late) = (other.min(*block), other.max(*block));
            if early.1 >= late.0 || added_by_swap(mover, here, other) > most {
                continue;
            }
            let between = (early.1, late.0);
            let (cost, delay) = here.filled(early, here, late, 0);
            let (passed, delay) = here.delayed(between.0, between.1, delay);
            self.counts[1] += 2;
            if cost + passed + here.estimate_after(late, here, early, delay) < *allowed {
                self.edits[0].set(
                    here,
                    (early.0, late.1),
                    [(here, late), (here, between), (here, early)],
                );
                if self.price(here, 0, *allowed) < *allowed {
                    return 1;
                }
            }
        }
        0
    }

    fn transfer(&mut self, mover: &Mover, there: &View, random: &mut Random) -> usize {
        let Mover { here, block, first, last, .. } = mover;
        let running = there.running(here, *block).unwrap_or(0);
        let most =
            mover.most - if here.prices.line_time > 0.0 { running } else { here.removal(*block) };
        let places = self.abreast(mover, there, there.end() + 1, random);
        for place in
            self.scan(places, random, |place| there.insertion(place, *first, *last) <= most)
        {
            let estimate = there.estimate((place, place), here, *block);
            self.counts[1] += 1;
            if mover.removal + estimate < mover.allowed {
                self.edits[0].set(here, *block, []);
                self.edits[1].set(there, (place, place), [(here, *block)]);
                if self.accepts(mover, there, mover.removal) {
                    return 2;
                }
            }
        }
        0
    }

    fn cross(&mut self, mover: &Mover, there: &View, random: &mut Random) -> usize {
        let Mover { here, block, allowed, .. } = mover;
        let (places, is_run) =
            (self.abreast(mover, there, there.end(), random), random.below(2) == 0);
        for from in self.counterparts(mover, there, places, mover.most, random) {
            let other = (from, if is_run { there.run_end(from) } else { from + 1 });
            if added_by_swap(mover, there, other) > mover.most
                || here.running(there, other).is_none()
            {
                continue;
            }
            let estimate = here.estimate(*block, there, other);
            self.counts[1] += 2;
            if estimate + there.estimate(other, here, *block) < *allowed {
                self.edits[0].set(here, *block, [(there, other)]);
                self.edits[1].set(there, other, [(here, *block)]);
                if self.accepts(mover, there, estimate) {
                    return 2;
                }
            }
        }
        0
    }

    /// Two blocks change lines, and each goes where its changeovers are least.
    fn trade(&mut self, mover: &Mover, there: &View, random: &mut Random) -> usize {
        let Mover { here, block, .. } = mover;
        let places = self.abreast(mover, there, there.end(), random);
        let slower = |place: usize| {
            let order = there.visits[place].order as usize;
            let (new, old) = (here.line.jobs[order].duration, there.line.jobs[order].duration);
            if new < 0 { Time::MAX } else { new - old + there.removal((place, place + 1)) }
        };
        self.counts[0] += 2 * PARTNERS;
        let drawn = (0..PARTNERS)
            .filter(|_| !places.is_empty())
            .map(|_| places.start + random.below(places.len()));
        let Some(leaving) = drawn.min_by_key(|&place| slower(place)) else { return 0 };
        let other = block_at(there, leaving, random);
        let Some(running) = here.running(there, other) else { return 0 };
        let mut added = here.removal(*block) + there.removal(other);
        if here.prices.line_time > 0.0 {
            added += running + there.running(here, *block).unwrap_or(0)
                - there.running(there, other).unwrap_or(0)
                - here.removal(*block);
        }
        for (index, (view, gap, source, gained)) in
            [(here, *block, there, other), (there, other, here, *block)].into_iter().enumerate()
        {
            if added > mover.most {
                return 0;
            }
            let (first, last) = (source.visits[gained.0].group, source.visits[gained.1 - 1].group);
            let reach = if view.has_time_windows { short(WINDOW, random) } else { WINDOW };
            let (before, after) = (view.visits[gap.0 - 1].group, view.visits[gap.1].group);
            let bridge = Time::from(view.change(before, first) + view.change(last, after))
                - Time::from(view.change(before, after));
            let mut best = (bridge, gap.0);
            for places in [
                gap.0.saturating_sub(reach).max(1)..gap.0,
                gap.1 + 1..(gap.1 + reach).min(view.end()) + 1,
            ] {
                self.counts[0] += places.len();
                best = places
                    .map(|place| (view.insertion(place, first, last), place))
                    .fold(best, |a, b| if b.0 < a.0 { b } else { a });
            }
            added += best.0;
            match best.1 {
                place if place <= gap.0 => self.edits[index].set(
                    view,
                    (place, gap.1),
                    [(source, gained), (view, (place, gap.0))],
                ),
                place => self.edits[index].set(
                    view,
                    (gap.0, place),
                    [(view, (gap.1, place)), (source, gained)],
                ),
            }
        }
        if added <= mover.most && self.accepts(mover, there, mover.removal) { 2 } else { 0 }
    }

    /// Within a line, the block's run time stays, so only its own lateness can pay for a move.
    fn most_within(mover: &Mover) -> Time {
        let here = &mover.here;
        match here.has_penalty() || here.prices.line_time == 0.0 {
            true => Time::MAX / 2,
            false => (mover.allowed / here.prices.line_time).min(1e15) as Time,
        }
    }

    /// Whether the two edits are accepted. The first costs about `estimate` or more.
    fn accepts(&mut self, mover: &Mover, there: &View, estimate: f64) -> bool {
        let left = mover.allowed - self.price(there, 1, mover.allowed - estimate);
        left > estimate && self.price(&mover.here, 0, left) < left
    }

    fn price(&mut self, view: &View, index: usize, cutoff: f64) -> f64 {
        let edit = &self.edits[index];
        self.counts[1] += 1;
        view.price(edit.span, edit.orders.iter().copied(), cutoff, &mut self.counts[2])
    }

    /// The places at which a block could begin that changes places with the mover's.
    #[inline(always)]
    fn counterparts(
        &mut self,
        mover: &Mover,
        there: &View,
        places: Range<usize>,
        most: Time,
        random: &mut Random,
    ) -> impl Iterator<Item = usize> + use<> {
        let Mover { here, block, first, .. } = mover;
        let before = here.visits[block.0 - 1].group;
        let most =
            most + Time::from(here.visits[block.0].entry) + Time::from(here.visits[block.1].entry);
        self.scan(places, random, |from| {
            let (previous, own, next) =
                (&there.visits[from - 1], &there.visits[from], &there.visits[from + 1]);
            let joins = there.change(previous.group, *first) + here.change(before, own.group);
            Time::from(joins) - Time::from(own.entry) - Time::from(next.entry) <= most
        })
    }

    /// Some places under `high`, that are likely near a position.
    #[inline(always)]
    fn near(&self, view: &View, position: usize, high: usize, random: &mut Random) -> Range<usize> {
        let (width, offset) = (WINDOW.min(high - 1), short(view.end(), random));
        let centre =
            if random.below(2) == 0 { position + offset } else { position.saturating_sub(offset) };
        let from = centre.saturating_sub(width / 2).clamp(1, high - width);
        from..from + width
    }

    /// The same on another line, near the time of the mover's block.
    #[inline(always)]
    fn abreast(
        &self,
        mover: &Mover,
        there: &View,
        high: usize,
        random: &mut Random,
    ) -> Range<usize> {
        let time = mover.here.visits[mover.block.0 - 1].end;
        let position = match there.has_time_windows {
            true => there.visits.partition_point(|visit| visit.end < time),
            false => random.below(high),
        };
        self.near(there, position, high, random)
    }

    /// The places that fit, of at most 64, beginning with a random one.
    #[inline(always)]
    fn scan(
        &mut self,
        places: Range<usize>,
        random: &mut Random,
        fits: impl Fn(usize) -> bool,
    ) -> Fitting {
        self.counts[0] += places.len();
        let (from, turn) = (places.start, random.below(places.len()) as u32);
        let set = places.rev().fold(0u64, |set, place| 2 * set + u64::from(fits(place)));
        Fitting { set: set.rotate_right(turn), from, turn }
    }
}

struct Fitting {
    set: u64,
    from: usize,
    turn: u32,
}

impl Iterator for Fitting {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let bit = (self.set != 0).then(|| self.set.trailing_zeros())?;
        self.set &= self.set - 1;
        Some(self.from + ((bit + self.turn) % 64) as usize)
    }
}

/// The changeover time that it adds if the mover's block and another change places.
#[inline(always)]
fn added_by_swap(mover: &Mover, there: &View, other: Span) -> Time {
    let joins = |view: &View, (from, to): Span, first: u32, last: u32| {
        let (before, after) = (&view.visits[from - 1], &view.visits[to]);
        Time::from(view.change(before.group, first) + view.change(last, after.group))
            - Time::from(view.visits[from].entry + after.entry)
    };
    joins(&mover.here, mover.block, there.visits[other.0].group, there.visits[other.1 - 1].group)
        + joins(there, other, mover.first, mover.last)
}

/// Positions around one: itself, its run of one group, or more.
#[inline(always)]
fn block_at(view: &View, position: usize, random: &mut Random) -> Span {
    let (kind, more) = (random.below(8), short((view.end() - position).min(LONGEST_BLOCK), random));
    if kind < 3 {
        return (position, position + 1);
    }
    let group = view.visits[position].group;
    let from =
        if kind == 3 { position } else { view.run_around((position, position), group).start };
    (from, view.run_end(position + if kind < 6 { 0 } else { more }))
}
