//! The sorts of move that the local search draws from.
//!
//! Each begins with an *anchor* position and a partner position near it. Most then shift the
//! partner to where the move adds no setup, or leaves the heavier rules as they are.

use std::ops::Range;

use wide::{CmpEq, i16x16};

use super::Focus;
use crate::model::{Move, Problem, Scan};
use crate::solver::parameters::local_search::{PLAIN_ODDS_BESIDE_SCANS, REVERSAL_ODDS};

const CHUNK: usize = 16;
/// A search along the plan gives up after this many positions.
const SCAN: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Swap,
    Insert,
    Reverse,
    /// Two stretches of one length trade places.
    SwapBlocks,
    InsertBlock,
    /// Swaps two units that the parts and rules treat alike.
    SwapAlike,
    /// Swaps two units that the rules of higher priority treat alike.
    SwapHeld,
    SwapInGroup,
    /// Moves the end of a run to another run of its group.
    InsertInGroup,
    /// Reverses the stretch between two units of one group.
    ReverseInGroup,
    /// Two stretches trade places, which begin in the same group and end in the same group.
    ExchangeInGroups,
    /// Swaps the first or last unit of a run with a unit of the group beside it.
    SwapAtEdge,
    ReverseRuns,
    InsertRuns,
    SwapRuns,
    /// The rules screen a row of partners at once, and only those that pass are tried.
    Scan(Scan),
}

impl Kind {
    /// The kinds that can serve `problem`, each with its odds.
    pub fn all(problem: &Problem, focus: &Focus) -> Vec<(Self, f64)> {
        if focus.only_held {
            return vec![(Self::SwapHeld, 1.0)];
        }
        let scans = problem.rules.iter().any(|rule| rule.reach() > 0);
        let plain = [Self::Swap, Self::Insert, Self::Reverse, Self::SwapBlocks, Self::InsertBlock];
        let mut kinds =
            Vec::from(plain.map(|kind| (kind, if scans { PLAIN_ODDS_BESIDE_SCANS } else { 1.0 })));
        let mut add = |applies: bool, odds: f64, more: &[Self]| {
            kinds.extend(more.iter().filter(|_| applies).map(|&kind| (kind, odds)));
        };
        let line = &problem.line;
        let minds_runs = problem.setup_weight > 0.0
            || problem.clock().is_some()
            || line.min_run.iter().any(|&least| least > 1);
        let has_classes = problem.parts.is_some() || !problem.rules.is_empty();
        add(scans, 1.0, &[Self::Scan(Scan::Swap), Self::Scan(Scan::Insert)]);
        add(scans, REVERSAL_ODDS, &[Self::Scan(Scan::Reverse)]);
        add(focus.held.is_some(), 1.0, &[Self::SwapHeld]);
        add(minds_runs, REVERSAL_ODDS, &[Self::ReverseInGroup, Self::ReverseRuns]);
        add(minds_runs, 1.0, &[Self::InsertInGroup, Self::ExchangeInGroups, Self::SwapAtEdge]);
        add(minds_runs, 1.0, &[Self::InsertRuns, Self::SwapRuns]);
        add(minds_runs && line.groups() < problem.models(), 1.0, &[Self::SwapInGroup]);
        add(problem.setup_weight > 0.0 && has_classes, 1.0, &[Self::SwapAlike]);
        kinds
    }

    /// The work of drawing one move and counting its setups.
    #[inline(always)]
    pub fn work(self) -> usize {
        match self {
            Self::Swap | Self::Insert | Self::Reverse | Self::SwapBlocks | Self::InsertBlock => 25,
            Self::Scan(_) => 25,
            Self::ExchangeInGroups | Self::SwapAtEdge | Self::InsertInGroup => 70,
            _ => 50,
        }
    }
}

/// The plan as the moves see it. The slices are indexed by position.
pub struct View<'a> {
    pub free: Range<usize>,
    pub groups: &'a [u16],
    /// Equal for units that [`Kind::SwapAlike`] and [`Kind::SwapHeld`] may swap.
    pub alike: &'a [u16],
    pub held: &'a [u16],
}

/// A bit for each value that is `wanted` or, unless `EQUAL`, is not.
#[inline(always)]
fn hits<const EQUAL: bool>(chunk: &[u16; CHUNK], wanted: u16) -> u16 {
    let equal =
        i16x16::new(chunk.map(u16::cast_signed)).cmp_eq(i16x16::splat(wanted.cast_signed()));
    if EQUAL { equal.move_mask() as u16 } else { !equal.move_mask() as u16 }
}

/// The first index, or the last if `backwards`, whose value is `wanted` or, unless `EQUAL`, is not.
#[inline(always)]
fn find<const EQUAL: bool>(values: &[u16], wanted: u16, backwards: bool) -> Option<usize> {
    let hit = |value: &u16| (*value == wanted) == EQUAL;
    if backwards {
        let (rest, chunks) = values.as_rchunks::<CHUNK>();
        for (index, chunk) in chunks.iter().enumerate().rev() {
            if let Some(at) = hits::<EQUAL>(chunk, wanted).checked_ilog2() {
                return Some(rest.len() + CHUNK * index + at as usize);
            }
        }
        rest.iter().rposition(hit)
    } else {
        let (chunks, rest) = values.as_chunks::<CHUNK>();
        for (index, chunk) in chunks.iter().enumerate() {
            let bits = hits::<EQUAL>(chunk, wanted);
            if bits != 0 {
                return Some(CHUNK * index + bits.trailing_zeros() as usize);
            }
        }
        rest.iter().position(hit).map(|at| CHUNK * chunks.len() + at)
    }
}

impl View<'_> {
    /// The nearest position with this value, from `from` on or back from there.
    #[inline(always)]
    fn seek(&self, values: &[u16], wanted: u16, from: usize, backwards: bool) -> Option<usize> {
        let range = match backwards {
            true => from.saturating_sub(SCAN).max(self.free.start)..from + 1,
            false => from..(from + SCAN).min(self.free.end),
        };
        Some(range.start + find::<true>(&values[range], wanted, backwards)?)
    }

    /// The cut at the start of the free part of the run through `position`, or at its end.
    #[inline(always)]
    fn edge(&self, position: usize, at_start: bool) -> usize {
        let (group, Range { start, end }) = (self.groups[position], self.free.clone());
        if at_start {
            find::<false>(&self.groups[start..position], group, true)
                .map_or(start, |at| start + at + 1)
        } else {
            find::<false>(&self.groups[position..end], group, false).map_or(end, |at| position + at)
        }
    }

    #[inline(always)]
    pub fn run(&self, position: usize) -> Range<usize> {
        self.edge(position, true)..self.edge(position, false)
    }

    /// Up to `length` free positions that begin or end with `position`.
    #[inline(always)]
    fn block(&self, position: usize, length: usize, backwards: bool) -> Range<usize> {
        match backwards {
            true => (position + 1).saturating_sub(length).max(self.free.start)..position + 1,
            false => position..(position + length).min(self.free.end),
        }
    }

    /// A move of the `kind` for the anchor `p` and the partner `q`, if there is one. `bits` are
    /// twelve random ones. The first `side` decides a branch, so it is the same for many draws.
    #[inline(always)]
    pub fn draw(&self, kind: Kind, p: usize, q: usize, side: bool, bits: usize) -> Option<Move> {
        let (coin, away) = (bits & 1, q < p);
        // From 2 to 33, and more often short.
        let length = 2 + (((bits >> 1) & 31) >> ((bits >> 6) & 3));
        match kind {
            Kind::Scan(scan) => scan.step(p, q),
            Kind::Swap => Move::swapping(p, q),
            Kind::Insert if side => Move::inserting(p..p + 1, q + coin),
            Kind::Insert => Move::inserting(q..q + 1, p + coin),
            Kind::Reverse => Move::reversing(p + coin, q + usize::from(q > p)),
            Kind::SwapBlocks => {
                let length = length.min(p.abs_diff(q));
                Move::exchanging(self.block(p, length, side), self.block(q, length, side))
            }
            Kind::InsertBlock => Move::inserting(self.block(p, length, side), q + coin),
            Kind::SwapAlike => {
                let p = self.edge(p, side) - usize::from(!side);
                Move::swapping(p, self.seek(self.alike, self.alike[p], q, away)?)
            }
            Kind::SwapHeld => Move::swapping(p, self.seek(self.held, self.held[p], q, away)?),
            Kind::SwapInGroup => {
                let q = self.seek(self.groups, self.groups[p], q, away)?;
                let inner = self.block(q, length - 1, away);
                let inner = if away { inner.start } else { inner.end - 1 };
                Move::swapping(p, if self.groups[inner] == self.groups[p] { inner } else { q })
            }
            Kind::InsertInGroup => {
                let to = self.seek(self.groups, self.groups[p], q, away)? + coin;
                let edge = self.edge(p, side);
                let piece = if side { edge..p + 1 } else { p..edge };
                Move::inserting(if bits & 2 == 0 { piece } else { p..p + 1 }, to)
            }
            Kind::ReverseInGroup => {
                Move::reversing(p + coin, self.seek(self.groups, self.groups[p], q, away)? + coin)
            }
            Kind::ExchangeInGroups => {
                let (one, q) =
                    (self.block(p, length, side), self.seek(self.groups, self.groups[p], q, away)?);
                let far = self.groups[if side { one.start } else { one.end - 1 }];
                let end = self.seek(self.groups, far, q, side)?;
                Move::exchanging(one, q.min(end)..q.max(end) + 1)
            }
            Kind::SwapAtEdge => {
                let cut = self.edge(p, side);
                let (inside, beside) = if side { (cut, cut - 1) } else { (cut - 1, cut) };
                Move::swapping(inside, self.seek(self.groups, self.groups[beside], q, away)?)
            }
            Kind::ReverseRuns => Move::reversing(self.edge(p, side), self.edge(q, away)),
            Kind::InsertRuns => {
                let far = self.block(p, if coin == 0 { 1 } else { length }, side);
                Move::inserting(
                    self.edge(far.start, true)..self.edge(far.end - 1, false),
                    self.edge(q, away),
                )
            }
            Kind::SwapRuns => Move::exchanging(self.run(p), self.run(q)),
        }
    }
}
