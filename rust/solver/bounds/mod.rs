//! Lower bounds on the energy. The one on changeovers is in [`super::routing`].

pub mod assignment;
pub mod closed_forms;
mod drift;
pub mod lagrangian;
pub mod overload;
pub mod rounding;
