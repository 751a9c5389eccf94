//! Lower bounds on the energy. The one on changeovers is in [`super::routing`].

pub mod assignment;
pub mod drift;
pub mod lagrangian;
pub mod rounding;
