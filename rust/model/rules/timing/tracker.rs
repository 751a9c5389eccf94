//! Follows the time rule through a series of moves. A move is walked unit by unit. If it changes
//! the time that the changeovers take, so are the later units that have times.

use std::ops::Range;

use super::{Timing, Window};
use crate::model::rules::{Search, Tracker, find, placed};
use crate::model::{Model, Move};

pub struct TimingTracker<'a> {
    rule: &'a Timing,
    /// By position: the index of the unit's window, and its two terms.
    slots: Vec<u32>,
    amounts: Vec<[i64; 2]>,
    totals: [i64; 2],
    /// With a clock: when each position is built, and the positions whose windows have times.
    ends: Vec<i64>,
    timed: Vec<usize>,
    has_release_times: bool,
    /// Scratch: each model's next slot, and the ends after a move.
    next_slot: Vec<u32>,
    new_ends: Vec<i64>,
    work: usize,
}

impl<'a> TimingTracker<'a> {
    pub fn new(rule: &'a Timing, units: &[Model]) -> Self {
        let (sequence, models) = (&units[1..units.len() - 1], rule.firsts.len() - 1);
        let slots = placed(sequence, models).map(|u| rule.firsts[u.model as usize] as u32 + u.rank);
        let mut tracker = Self {
            rule,
            slots: [0].into_iter().chain(slots).collect(),
            amounts: vec![[0; 2]; units.len()],
            totals: [0; 2],
            ends: vec![0; sequence.len() + 1],
            timed: Vec::new(),
            has_release_times: rule.windows.iter().any(|window| window.release_time > 0),
            next_slot: vec![0; models],
            new_ends: vec![0; units.len()],
            work: 0,
        };
        tracker.record(units, 1..units.len() - 1);
        tracker
    }

    #[inline(always)]
    fn window(&self, position: usize) -> &'a Window {
        &self.rule.windows[self.slots[position] as usize]
    }

    fn set(&mut self, position: usize, amounts: [i64; 2]) {
        let old = std::mem::replace(&mut self.amounts[position], amounts);
        self.totals = [0, 1].map(|term| self.totals[term] + amounts[term] - old[term]);
    }

    /// Scores the units in `span`, whose slots are right, and all that their times bear on.
    fn record(&mut self, units: &[Model], span: Range<usize>) {
        span.clone().for_each(|k| self.set(k, self.window(k).amounts_at(k)));
        let Some(clock) = &self.rule.clock else { return };
        let settled = (span.end + 1).min(self.ends.len());
        let old = self.ends[settled - 1];
        for k in span.start..settled {
            self.ends[k] = self.ends[k - 1] + clock.step((k > 1).then(|| units[k - 1]), units[k]);
        }
        let shift = self.ends[settled - 1] - old;
        self.ends[settled..].iter_mut().for_each(|end| *end += shift);
        let [first, last] = [span.start, span.end].map(|k| self.timed.partition_point(|&p| p < k));
        let (slots, windows) = (&self.slots, &self.rule.windows);
        self.timed.splice(first..last, span.filter(|&k| windows[slots[k] as usize].has_times()));
        for index in first..self.timed.len() {
            let (k, ends) = (self.timed[index], &self.ends);
            let last_built_by = |time| ends[1..k].partition_point(|&end| end <= time);
            let timed = (clock.takts[units[k] as usize], ends[k]);
            self.set(k, self.window(k).amounts(k, timed, last_built_by));
        }
        self.work += (self.ends.len() - settled) / 4 + 4 * (self.timed.len() - first);
    }

    /// Sets each model's first slot in `span`, and returns the terms there.
    #[inline(always)]
    fn rewind(&mut self, units: &[Model], span: Range<usize>) -> [i64; 2] {
        let mut sum = [0; 2];
        for k in span.rev() {
            self.next_slot[units[k] as usize] = self.slots[k];
            sum = [sum[0] + self.amounts[k][0], sum[1] + self.amounts[k][1]];
        }
        sum
    }

    #[inline(always)]
    fn take_window(&mut self, model: Model) -> &'a Window {
        self.next_slot[model as usize] += 1;
        &self.rule.windows[self.next_slot[model as usize] as usize - 1]
    }

    fn delta_by_clock(&mut self, units: &[Model], step: Move, clock: &super::Clock) -> f64 {
        let span = step.span();
        let mut change = self.rewind(units, span.clone()).map(|amount| -amount);
        let (mut end, mut before) = (self.ends[span.start - 1], units[span.start - 1]);
        for k in span.start..(span.end + 1).min(self.ends.len()) {
            let model = units[step.source(k)];
            end += clock.step((k > 1).then_some(before), model);
            (self.new_ends[k], before) = (end, model);
        }
        let shift = self.ends.get(span.end).map_or(0, |old| end - old);
        let mut add = |tracker: &Self, window: &Window, k: usize, model: Model, end: i64| {
            let built_by = |ends: &[i64], time: i64| ends.partition_point(|&end| end <= time);
            let last_built_by = |time| match &tracker.new_ends[span.clone()] {
                moved if time < moved[0] => built_by(&tracker.ends[1..span.start], time),
                moved if time < moved[span.len() - 1] => span.start - 1 + built_by(moved, time),
                _ => span.end - 1 + built_by(&tracker.ends[span.end..], time - shift),
            };
            let amounts = window.amounts(k, (clock.takts[model as usize], end), last_built_by);
            let old = if k < span.end { [0; 2] } else { tracker.amounts[k] };
            change = [0, 1].map(|term| change[term] + amounts[term] - old[term]);
        };
        for k in span.clone() {
            let model = units[step.source(k)];
            let window = self.take_window(model);
            add(self, window, k, model, self.new_ends[k]);
        }
        if shift > 0 || self.totals[0] > 0 || (shift < 0 && self.has_release_times) {
            let later = &self.timed[self.timed.partition_point(|&k| k < span.end)..];
            later
                .iter()
                .for_each(|&k| add(self, self.window(k), k, units[k], self.ends[k] + shift));
            self.work += later.len() * if self.totals[0] > 0 { 8 } else { 3 };
        }
        self.work += 20 + 10 * span.len();
        self.rule.energy(change)
    }
}

impl Tracker for TimingTracker<'_> {
    fn penalty(&self) -> f64 {
        self.rule.energy(self.totals)
    }

    fn slack(&self) -> f64 {
        self.penalty()
    }

    fn delta(&mut self, units: &[Model], step: Move, cutoff: f64) -> f64 {
        if let Some(clock) = &self.rule.clock {
            return self.delta_by_clock(units, step, clock);
        }
        let mut change = self.rewind(units, step.span()).map(|amount| -amount);
        self.work += 10 + step.span().len();
        for k in step.span() {
            // The terms can only rise from here.
            if k % 8 == 0 && self.rule.energy(change) > cutoff {
                break;
            }
            let amounts = self.take_window(units[step.source(k)]).amounts_at(k);
            change = [change[0] + amounts[0], change[1] + amounts[1]];
            self.work += 4;
        }
        self.rule.energy(change)
    }

    fn apply(&mut self, units: &[Model], step: Move) {
        let undone = step.inverse();
        for k in step.span().rev() {
            self.next_slot[units[undone.source(k)] as usize] = self.slots[k];
        }
        for k in step.span() {
            self.slots[k] = self.next_slot[units[k] as usize];
            self.next_slot[units[k] as usize] += 1;
        }
        self.record(units, step.span());
        self.work += 10 * step.span().len();
    }

    fn conflict(
        &mut self,
        _: &[Model],
        positions: Range<usize>,
        Search { backwards, heaviest }: Search,
    ) -> Option<usize> {
        let counts = self.rule.weights.map(|weight| 0.0 < weight && weight <= heaviest);
        (counts[0] || counts[1]).then_some(())?;
        self.work += positions.len() / 2;
        find(positions, backwards, |k| (0..2).any(|term| counts[term] && self.amounts[k][term] > 0))
    }

    fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }
}
