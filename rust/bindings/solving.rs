//! The default solver.

use pyo3::prelude::*;

use super::problem::Problem;
use super::supervise::{deadline, supervise};
use crate::halt::Halt;
use crate::model::Model;
use crate::solver::{self, Options, Progress};

/// Returns the best sequence if any, a lower bound, the stop reason, and the moves that the local
/// search tried. `effort` is a multiple of the default amount of work, and `starts` are plans
/// to improve on if they keep the rules.
#[pyfunction]
#[allow(clippy::too_many_arguments)]
pub fn solve(
    py: Python<'_>,
    problem: &Problem,
    effort: f64,
    time_limit: Option<f64>,
    seed: u64,
    threads: usize,
    starts: Vec<Vec<Model>>,
    progress: Option<Py<PyAny>>,
) -> PyResult<(Option<Vec<Model>>, f64, &'static str, u64)> {
    starts.iter().try_for_each(|start| problem.require_demand(start))?;
    let (halt, shared) = (Halt::default(), Progress::default());
    let report = |py: Python<'_>| match &progress {
        Some(progress) => progress.call1(py, shared.take()).map(drop),
        None => Ok(()),
    };
    let deadline = deadline(time_limit);
    let options = Options { effort, deadline, seed, starts, any_plan: false };
    let threads = if deadline.is_some() { threads } else { threads.min(solver::FIXED_WORKERS) };
    let found = supervise(py, threads, deadline, &halt, report, || {
        solver::solve(&problem.0, &options, &halt, &shared)
    })?;
    Ok((found.sequence, found.lower_bound, found.stop_reason, found.moves))
}
