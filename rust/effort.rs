//! How much work is left. Work is counted by the steps taken, in units of a nanosecond or so of
//! one thread, so that a solve without a time limit repeats exactly.

use std::time::{Duration, Instant};

/// A last turn with less than this share is not worth beginning.
const LEFTOVER: f64 = 0.1;
/// Under a time limit, a turn gets at most this part of what is left, so that it ends in time.
const SAFE_PART: f64 = 0.85;
/// A usual speed, as work and seconds. It counts as evidence, so that one early stall does
/// not mislead.
const USUAL_SPEED: (f64, f64) = (3e7, 0.05);

pub struct Effort {
    pub spent: f64,
    allowed: f64,
    /// The usual work, and the work if it is extended.
    allowances: (f64, f64),
    started: Instant,
    deadline: Option<Instant>,
}

impl Effort {
    /// This much work, or under a deadline all that fits.
    pub fn new(work: f64, deadline: Option<Instant>) -> Self {
        Self {
            spent: 0.0,
            allowed: work,
            allowances: (work, work),
            started: Instant::now(),
            deadline,
        }
    }

    /// The same, but with this much work while it is extended, if that is more.
    pub fn extensible_to(mut self, work: f64) -> Self {
        self.allowances.1 = work.max(self.allowances.0);
        self
    }

    /// Says whether that changed the work allowed.
    pub fn set_extended(&mut self, is_extended: bool) -> bool {
        let allowed = if is_extended { self.allowances.1 } else { self.allowances.0 };
        std::mem::replace(&mut self.allowed, allowed) != allowed
    }

    /// `work`, as the whole effort of another solve that begins now.
    pub fn lend(&self, work: f64) -> Self {
        let span = self.allowance(work).span;
        Self::new(work, span.map(|(begun, length)| begun + length))
    }

    /// Under a deadline, this is the work that fits at the speed seen so far.
    pub fn left(&self) -> f64 {
        let Some(deadline) = self.deadline else { return self.allowed - self.spent };
        let now = Instant::now();
        let speed =
            (self.spent + USUAL_SPEED.0) / ((now - self.started).as_secs_f64() + USUAL_SPEED.1);
        speed * deadline.saturating_duration_since(now).as_secs_f64()
    }

    pub fn total(&self) -> f64 {
        self.spent + self.left()
    }

    /// The work for a step that wants `wanted`: all that is left if little would remain.
    pub fn grant(&self, wanted: f64) -> f64 {
        let left = self.left() * if self.deadline.is_some() { SAFE_PART } else { 1.0 };
        if 2.0 * wanted > left { left } else { wanted }
    }

    /// `work`, as an allowance that begins now.
    pub fn allowance(&self, work: f64) -> Allowance {
        let (now, part) = (Instant::now(), (work / self.left().max(1.0)).clamp(0.0, 1.0));
        let span = self.deadline.map(|end| (now, end.saturating_duration_since(now).mul_f64(part)));
        Allowance { work, spent: 0.0, span }
    }

    pub fn is_over(&self) -> bool {
        self.left() <= if self.deadline.is_some() { 0.0 } else { LEFTOVER * self.allowed }
    }
}

/// The work for one turn of a method that can stop at any moment. Under a time limit it is a span
/// of time, and the work is only an estimate.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub work: f64,
    pub spent: f64,
    span: Option<(Instant, Duration)>,
}

impl Allowance {
    #[cfg(test)]
    pub fn of_work(work: f64) -> Self {
        Self { work, spent: 0.0, span: None }
    }

    pub fn spend(&mut self, work: f64) {
        self.spent += work;
    }

    /// How much of it is used, from 0 to 1 or more.
    pub fn progress(&self) -> f64 {
        match self.span {
            _ if self.work <= 0.0 => 1.0,
            Some((begun, length)) => begun.elapsed().as_secs_f64() / length.as_secs_f64().max(1e-9),
            None => self.spent / self.work,
        }
    }

    /// The progress to expect after this much more work.
    pub fn progress_after(&self, work: f64) -> f64 {
        self.progress() * (1.0 + work / self.spent.max(work))
    }

    /// A `part` of what is left, beginning now.
    pub fn part(&self, part: f64) -> Self {
        let part = part * (1.0 - self.progress()).max(0.0);
        let span = self.span.map(|(_, length)| (Instant::now(), length.mul_f64(part)));
        Self { work: part * self.work, spent: 0.0, span }
    }
}
