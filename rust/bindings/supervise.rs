//! Runs a computation without the GIL while the calling thread minds the clock and Ctrl-C.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;

use crate::halt::{Cause, Halt};

const POLL: Duration = Duration::from_millis(20);
const REPORT: Duration = Duration::from_millis(100);

/// When a time limit that begins now runs out; never, if that is past the clock's range.
pub fn deadline(time_limit: Option<f64>) -> Option<Instant> {
    Instant::now().checked_add(Duration::try_from_secs_f64(time_limit?).ok()?)
}

/// Returns what `work` returns, also after Ctrl-C, which raises `halt`. Any other exception from
/// a signal handler or from `report` ends the work and is raised.
///
/// The pool is made for each call: a shared one would not survive a fork, and calls from several
/// threads would queue on it.
pub fn supervise<T: Send>(
    py: Python<'_>,
    threads: usize,
    deadline: Option<Instant>,
    halt: &Halt,
    report: impl Fn(Python<'_>) -> PyResult<()> + Sync,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    py.detach(|| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.max(1)).build();
        let pool =
            pool.map_err(|e| PyRuntimeError::new_err(format!("no threads to be had: {e}")))?;
        let (sender, receiver) = channel();
        let (mut failure, mut reported) = (None, Instant::now());
        let result = pool.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send(work()));
            loop {
                let left = deadline.map_or(POLL, |at| at.saturating_duration_since(Instant::now()));
                if left.is_zero() {
                    halt.raise(Cause::TimeLimit);
                }
                match receiver.recv_timeout(if left.is_zero() { POLL } else { left.min(POLL) }) {
                    Err(RecvTimeoutError::Timeout) => {}
                    ended => break ended.ok(),
                }
                Python::attach(|py| {
                    let mut outcome = py.check_signals();
                    if outcome.is_ok() && failure.is_none() && reported.elapsed() >= REPORT {
                        reported = Instant::now();
                        outcome = report(py);
                    }
                    if let Err(error) = outcome {
                        halt.raise(Cause::Interrupted);
                        if !error.is_instance_of::<PyKeyboardInterrupt>(py) {
                            failure = Some(error);
                        }
                    }
                });
            }
        });
        failure.map_or_else(|| Ok(result.expect("the scope passes a panic on")), Err)
    })
}
