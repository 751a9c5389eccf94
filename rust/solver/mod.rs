//! The default solver: a plan at once, then a rising bound and better plans until they meet or
//! the effort is spent.

mod beam;
mod bounds;
mod first_plan;
mod incumbent;
mod local_search;
mod lot_search;
mod methods;
mod parameters;
mod portfolio;
mod presolve;
mod routing;
mod state;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Instant;

use bounds::closed_forms::ClosedForms;
use incumbent::Incumbent;
pub use incumbent::Progress;
use presolve::Presolved;
use state::State;

use crate::effort::Effort;
use crate::halt::Halt;
use crate::model::{Line, Model, Problem, Rule};

/// Without a deadline, work is split this many ways whatever the machine, so that results do not
/// depend on it.
pub const FIXED_WORKERS: usize = 2;

#[derive(Clone, Default)]
pub struct Options {
    /// A multiple of the default amount of work. It is not used if there is a deadline.
    pub effort: f64,
    /// When the caller will raise its [`Halt`], so that the last pass can be sized to end before.
    pub deadline: Option<Instant>,
    pub seed: u64,
    /// Plans to improve on, if they keep the rules.
    pub starts: Vec<Vec<Model>>,
    /// Stop at the first plan that keeps the rules.
    pub any_plan: bool,
}

impl Options {
    fn workers(&self) -> usize {
        if self.deadline.is_some() { rayon::current_num_threads() } else { FIXED_WORKERS }
    }
}

#[derive(Debug, PartialEq)]
pub struct Found {
    pub sequence: Option<Vec<Model>>,
    pub lower_bound: f64,
    /// `optimal` and `infeasible` are proven. The others are `effort` and the causes of a halt.
    pub stop_reason: &'static str,
    /// The moves that the local search tried.
    pub moves: u64,
    pub work: f64,
}

/// A level plan that keeps the rules, as quickly as may be.
pub fn first_plan(problem: &Problem, halt: &Halt) -> Found {
    let options = Options { effort: 1.0, any_plan: true, ..Options::default() };
    solve(problem, &options, halt, &Progress::default())
}

pub fn solve(problem: &Problem, options: &Options, halt: &Halt, progress: &Progress) -> Found {
    solve_within(problem, options, effort_for(problem, options), halt, progress)
}

fn solve_within(
    problem: &Problem,
    options: &Options,
    effort: Effort,
    halt: &Halt,
    progress: &Progress,
) -> Found {
    // Groups that cost nothing and limit nothing would only blur the bound.
    let groups_matter =
        problem.setup_weight > 0.0 || problem.line.restricts() || problem.clock().is_some();
    let ungrouped = (!groups_matter).then(|| Problem {
        line: Line::new((0..problem.models() as Model).collect()),
        ..problem.clone()
    });
    let problem = ungrouped.as_ref().unwrap_or(problem);
    let weighs = |rule: &Arc<dyn Rule>| rule.weights().iter().any(|&weight| weight > 0.0);
    let lighter = (!problem.rules.iter().all(weighs)).then(|| Problem {
        rules: problem.rules.iter().filter(|rule| weighs(rule)).cloned().collect(),
        ..problem.clone()
    });
    let problem = lighter.as_ref().unwrap_or(problem);
    let mut incumbent = Incumbent::new(problem, progress);
    options.starts.iter().for_each(|plan| _ = incumbent.offer(plan));
    let (mut moves, mut work) = (0, 0.0);
    match Presolved::new(problem) {
        Some(presolved) if presolved.start <= problem.units => {
            (moves, work) = search(presolved, &mut incumbent, effort, options, halt);
        }
        decided => {
            decided.inspect(|_| _ = incumbent.offer(&problem.frozen));
            incumbent.raise(f64::INFINITY, 0.0);
        }
    }
    let stop_reason = match (halt.cause(), incumbent.is_settled(), &incumbent.plan) {
        (_, true, Some(_)) => "optimal",
        (_, true, None) => "infeasible",
        (Some(cause), ..) => cause.name(),
        _ if options.deadline.is_some() => "time_limit",
        _ => "effort",
    };
    Found {
        lower_bound: incumbent.lower_bound(),
        sequence: incumbent.plan,
        stop_reason,
        moves,
        work,
    }
}

/// The work grows faster than the free units up to a day's, and then by the square root.
fn effort_for(problem: &Problem, options: &Options) -> Effort {
    use parameters::effort::{DAY_UNITS, DAY_WORK, DAYS, WIDE_UNITS, WIDE_WORK};
    let (free, units) = (problem.units - problem.frozen.len(), problem.units);
    let days = free as f64 / DAY_UNITS;
    let usual = DAY_WORK * (days * days.sqrt()).min(days.sqrt()).clamp(DAYS.0, DAYS.1);
    let wide =
        WIDE_WORK * (free as f64 / WIDE_UNITS).min(1.0) * (free as f64 / units as f64).powi(2);
    Effort::new(options.effort * usual, options.deadline).extensible_to(options.effort * wide)
}

/// Returns the moves that the local search tried, and the work done.
fn search(
    mut presolved: Presolved,
    incumbent: &mut Incumbent,
    mut effort: Effort,
    options: &Options,
    halt: &Halt,
) -> (u64, f64) {
    let Some((closed_forms, current)) = ClosedForms::new(&presolved, incumbent, halt) else {
        incumbent.raise(f64::INFINITY, 0.0);
        return (0, 0.0);
    };
    // A plan that was brought along and breaks a few rules may be nearer than our own.
    let problem = presolved.problem;
    let keeps_runs = |plan: &&Vec<Model>| {
        plan.starts_with(&problem.frozen) && problem.line.violations(plan).is_empty()
    };
    let brought = options.starts.iter().filter(|_| incumbent.plan.is_none());
    let nearest = [&current]
        .into_iter()
        .chain(brought)
        .filter(keeps_runs)
        .min_by_key(|plan| problem.violations(plan).len());
    let current = nearest.unwrap_or(&current).clone();
    if options.any_plan && incumbent.plan.is_some() {
        return (0, 0.0);
    }
    effort.spent += (300 * presolved.free()) as f64;
    if !halt.raised() && presolved.sharpen() {
        effort.spent += 15.0 * (presolved.problem.units * presolved.free()) as f64;
    }
    let mut state =
        State::new(&presolved, incumbent, (closed_forms, current), effort, options, halt);
    portfolio::run(&mut state);
    (state.moves, state.effort.spent)
}
