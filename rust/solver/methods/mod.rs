//! The solver's methods. Each says whether it wants a turn, and runs for a given work.

pub mod annealing;
pub mod beam;
pub mod bounding;
pub mod overload;
pub mod relaxation;
pub mod routing;

use std::ops::{Index, IndexMut};

use super::parameters::turns::LEAST_CHARGE;
use super::state::State;

pub struct Method {
    pub name: Name,
    /// The work that it wants for its next turn, or `None` if it does not apply now.
    pub wants: fn(&State) -> Option<f64>,
    pub run: fn(&mut State, f64),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Name {
    Merged,
    Circulation,
    Tour,
    WarmUp,
    HeldKarp,
    NarrowBeam,
    Lagrangian,
    Assignment,
    Overload,
    Beam,
    Annealing,
}

/// What a method has had, and what came of it.
#[derive(Clone, Copy)]
pub struct Record {
    pub turns: u32,
    pub spent: f64,
    /// The work of its last turn.
    pub last: f64,
    /// The energy that it last reached by itself.
    pub reached: f64,
}

impl Record {
    /// Takes note of a turn, and returns the work that it counts for.
    pub fn add(&mut self, granted: f64, done: f64) -> f64 {
        let charged = done.max(LEAST_CHARGE * granted);
        (self.last, self.spent) = (granted, self.spent + charged);
        charged
    }
}

/// A record for each method. Those that are short turns of another charge their work to it.
pub struct Ledger([Record; Name::Annealing as usize + 1]);

impl Ledger {
    pub const NEW: Self = Self(
        [Record { turns: 0, spent: 0.0, last: 0.0, reached: f64::INFINITY };
            Name::Annealing as usize + 1],
    );
}

impl Index<Name> for Ledger {
    type Output = Record;

    fn index(&self, name: Name) -> &Record {
        &self.0[name as usize]
    }
}

impl IndexMut<Name> for Ledger {
    fn index_mut(&mut self, name: Name) -> &mut Record {
        &mut self.0[name as usize]
    }
}
