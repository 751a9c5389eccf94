//! The Python module `rdsa._core`. The package checks users' input; what is checked here only
//! keeps a wrong call from becoming a panic.

mod annealing;
mod book;
mod equations;
mod fields;
mod problem;
mod rules;
mod solving;
mod supervise;

use fields::{Fields, require};
use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::annealing::{Settings, anneal};
    #[pymodule_export]
    use super::book::Book;
    #[pymodule_export]
    use super::equations::{
        acceptance_temperature, next_temperature, range_adaptive_length, stop_reasons,
    };
    #[pymodule_export]
    use super::problem::Problem;
    #[pymodule_export]
    use super::solving::solve;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const BUILD_PROFILE: &str = if cfg!(debug_assertions) { "debug" } else { "release" };
    #[pymodule_export]
    const PAPER_PROBLEMS: &str = include_str!("../../problems/paper.json");
}
