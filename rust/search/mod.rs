//! The default solver: a plan at once, then a rising bound and better plans until they meet or
//! the effort is spent.

mod arms;
mod assignment;
mod beam;
mod bound;
mod chain;
mod construct;
mod effort;
mod lags;
mod layout;
mod outlook;
mod polish;
mod record;
mod repair;
mod schedule;
mod spread;
#[cfg(test)]
mod tests;

use std::time::Instant;

use layout::Layout;
pub use record::Gauge;
use record::Record;
use schedule::Schedule;

use crate::halt::Halt;
use crate::model::{Line, Model, Problem};

/// Work is split in two whatever the machine, so that results do not depend on it.
pub const MAX_THREADS: usize = 2;

#[derive(Clone, Default)]
pub struct Options {
    /// A multiple of the default amount of work. It is not used if there is a deadline.
    pub effort: f64,
    /// When the caller will raise its [`Halt`], so that the last pass can be sized to end before.
    pub deadline: Option<Instant>,
    pub seed: u64,
    /// A plan to improve on, if it keeps the rules.
    pub start: Option<Vec<Model>>,
    /// Stop at the first plan that keeps the rules.
    pub any_plan: bool,
}

#[derive(Debug, PartialEq)]
pub struct Found {
    pub sequence: Option<Vec<Model>>,
    pub lower_bound: f64,
    /// `optimal` and `infeasible` are proven. The others are `effort` and the causes of a halt.
    pub stop_reason: &'static str,
}

/// A level plan that keeps the rules, as quickly as may be.
pub fn first_plan(problem: &Problem, halt: &Halt) -> Found {
    let options = Options { effort: 1.0, any_plan: true, ..Options::default() };
    solve(problem, &options, halt, &Gauge::default())
}

pub fn solve(problem: &Problem, options: &Options, halt: &Halt, gauge: &Gauge) -> Found {
    // Groups that cost nothing and limit nothing would only blur the bound.
    let ungrouped = (problem.setup_weight == 0.0 && !problem.line.restricts()).then(|| Problem {
        line: Line::new((0..problem.models() as Model).collect()),
        ..problem.clone()
    });
    let problem = ungrouped.as_ref().unwrap_or(problem);
    let mut record = Record::new(problem, gauge);
    options.start.iter().for_each(|plan| _ = record.offer(plan));
    match Layout::new(problem) {
        Some(layout) if layout.start <= problem.units => {
            Schedule::run(layout, &mut record, options, halt);
        }
        decided => {
            decided.inspect(|_| _ = record.offer(&problem.frozen));
            record.raise(f64::INFINITY, 0.0);
        }
    }
    let stop_reason = match (halt.cause(), record.is_settled(), &record.plan) {
        (_, true, Some(_)) => "optimal",
        (_, true, None) => "infeasible",
        (Some(cause), ..) => cause.name(),
        _ if options.deadline.is_some() => "time_limit",
        _ => "effort",
    };
    Found { lower_bound: record.lower_bound(), sequence: record.plan, stop_reason }
}
