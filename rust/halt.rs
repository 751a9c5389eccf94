//! A flag through which another thread ends a computation early.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    TimeLimit = 1,
    Interrupted = 2,
}

impl Cause {
    pub fn name(self) -> &'static str {
        match self {
            Self::TimeLimit => "time_limit",
            Self::Interrupted => "interrupted",
        }
    }
}

#[derive(Default)]
pub struct Halt(AtomicU8);

impl Halt {
    /// An interrupt outranks a time limit, whichever came first.
    pub fn raise(&self, cause: Cause) {
        self.0.fetch_max(cause as u8, Relaxed);
    }

    #[inline(always)]
    pub fn raised(&self) -> bool {
        self.0.load(Relaxed) != 0
    }

    pub fn cause(&self) -> Option<Cause> {
        match self.0.load(Relaxed) {
            0 => None,
            1 => Some(Cause::TimeLimit),
            _ => Some(Cause::Interrupted),
        }
    }
}
