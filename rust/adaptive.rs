//! The random choice among neighbourhoods.
//!
//! Their odds lean toward those that are cheap to try and whose moves have lately been accepted.
//! They only lean: the moves that are accepted most often are small ones that undo each other,
//! and a search that is left to them stands still.

use crate::random::Random;

/// The odds grow with these powers of the moves accepted and of the batches tried, each for
/// the same work.
const ACCEPTANCE_POWER: f64 = 0.3;
const CHEAPNESS_POWER: f64 = 0.5;
/// Every neighbourhood counts as having this much of the mean acceptance besides its own.
const EXPLORATION: f64 = 0.1;
/// How much of a record lasts from one epoch to the next.
const MEMORY: f64 = 0.8;

/// A neighbourhood, and what it has lately done.
#[derive(Clone, Copy)]
pub struct Record<T> {
    pub neighbourhood: T,
    prior_odds: f64,
    batches: f64,
    accepted: f64,
    work: f64,
}

impl<T> Record<T> {
    /// Takes note of one batch of moves.
    pub fn add(&mut self, accepted: u32, work: f64) {
        self.batches += 1.0;
        self.accepted += f64::from(accepted);
        self.work += work;
    }

    fn worth(&self) -> f64 {
        (self.accepted / self.work).powf(ACCEPTANCE_POWER)
    }
}

#[derive(Clone)]
pub struct Adaptive<T> {
    records: Vec<Record<T>>,
    /// Running totals.
    odds: Vec<f64>,
}

impl<T> Adaptive<T> {
    /// Each neighbourhood comes with the odds that it has before any record.
    pub fn new(neighbourhoods: impl IntoIterator<Item = (T, f64)>) -> Self {
        let record = |(neighbourhood, prior_odds)| Record {
            neighbourhood,
            prior_odds,
            batches: 1.0,
            accepted: 1.0,
            work: 1e3,
        };
        Self { records: neighbourhoods.into_iter().map(record).collect(), odds: Vec::new() }
    }

    /// Sets the odds for the draws to come. The records then begin to fade.
    pub fn review(&mut self) {
        let mean = self.records.iter().map(Record::worth).sum::<f64>() / self.records.len() as f64;
        let mut total = 0.0;
        self.odds.clear();
        for record in &mut self.records {
            let cheapness = (record.batches / record.work).powf(CHEAPNESS_POWER);
            total += record.prior_odds * cheapness * (record.worth() + EXPLORATION * mean + 1e-100);
            self.odds.push(total);
            record.batches = MEMORY * record.batches + 1e-3;
            record.accepted *= MEMORY;
            record.work = MEMORY * record.work + 1.0;
        }
    }

    pub fn draw(&mut self, random: &mut Random) -> &mut Record<T> {
        let drawn = random.fraction() * self.odds[self.odds.len() - 1];
        &mut self.records[self.odds.partition_point(|&odds| odds < drawn)]
    }
}
