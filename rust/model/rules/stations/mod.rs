//! Station workloads: the work that a station cannot finish while a unit is within its reach.
//!
//! Each station is a term, whose amount is its overload. A worker's *offset* is how long a unit has
//! been in the station when work on it begins. All times are whole numbers.

mod block;
mod tracker;
mod vector;

use std::iter::zip;
use std::sync::Arc;

use multiversion::multiversion;

use super::{HARD, Placed, Rule, Tracker, Violation};
use crate::model::{Model, Problem};

/// No time may be longer, so that a day's sums fit in 63 bits.
pub const LONGEST_TIME: i64 = 1 << 40;
/// A move usually changes the overload by about this part of the spread of the units' work.
const GRAIN_PER_SPREAD: f64 = 0.27;
/// After this many units, offsets have mostly forgotten a change.
const REACH: usize = 12;
/// The words of the beam search's memory that hold one offset, unless one word does.
const WORDS: usize = 3;

#[derive(Clone, Debug)]
pub struct Times {
    pub lengths: Vec<i64>,
    /// A row for each model, with its work at each station.
    pub work: Vec<Vec<i64>>,
    /// For each model, the time until the next unit comes.
    pub cycles: Vec<i64>,
}

#[derive(Clone, Debug)]
pub struct Stations {
    pub times: Arc<Times>,
    pub weights: Vec<f64>,
    /// Each station's greatest offset.
    pub leeways: Vec<i64>,
    /// For each station, the first units, whose overload does not count.
    excused: Vec<usize>,
    least: Vec<u64>,
    grain: f64,
    words: usize,
}

/// A unit's overload, and the offset for the next.
#[inline(always)]
fn serve(offset: i64, work: i64, length: i64, cycle: i64) -> (i64, i64) {
    let end = (offset + work).min(length);
    (offset + work - end, (end - cycle).max(0))
}

#[inline(always)]
fn serve_all(amounts: &mut [u64], offsets: &mut [i64], work: &[i64], lengths: &[i64], cycle: i64) {
    for ((amount, offset), (&work, &length)) in zip(zip(amounts, offsets), zip(work, lengths)) {
        let (overload, next) = serve(*offset, work, length, cycle);
        (*amount, *offset) = (*amount + overload as u64, next);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn run(rule: &Stations, sequence: &[Model]) -> (Vec<u64>, Vec<i64>) {
    let (times, count) = (&rule.times, rule.weights.len());
    let (mut amounts, mut offsets) = (vec![0; count], vec![0; count]);
    let built = rule.excused.iter().copied().max().unwrap_or(0);
    for (before, &model) in sequence.iter().enumerate() {
        let (work, cycle) = (&times.work[model as usize], times.cycles[model as usize]);
        serve_all(&mut amounts, &mut offsets, work, &times.lengths, cycle);
        if before < built {
            (0..count).filter(|&k| before < rule.excused[k]).for_each(|k| amounts[k] = 0);
        }
    }
    (amounts, offsets)
}

impl Stations {
    pub fn new(times: Times, weights: Vec<f64>, problem: &Problem) -> Self {
        let shortest = times.cycles.iter().copied().min().unwrap_or(0);
        let leeways = Vec::from_iter(times.lengths.iter().map(|length| (length - shortest).max(0)));
        let excused = weights.iter().map(|&w| if w == HARD { problem.line.built } else { 0 });
        let mut rule = Self {
            words: if leeways.iter().all(|&most| most <= u16::MAX.into()) { 1 } else { WORDS },
            excused: excused.collect(),
            least: Vec::new(),
            grain: 1.0,
            times: Arc::new(times),
            weights,
            leeways,
        };
        let ((amounts, offsets), left) = (run(&rule, &problem.frozen), problem.unfrozen());
        let least = |k: usize| amounts[k] + rule.least_to_come(k, offsets[k], &left) as u64;
        rule.least = (0..amounts.len()).map(least).collect();
        rule.grain = (GRAIN_PER_SPREAD * rule.spread(problem)).max(1.0);
        rule
    }

    /// What a unit of `model` adds to a station's offset, were that neither early nor late.
    pub fn rise(&self, station: usize, model: usize) -> i64 {
        let work = self.times.work[model][station].min(self.times.lengths[station]);
        (work - self.times.cycles[model]).max(-self.leeways[station])
    }

    /// A lower bound on a station's overload for the units that are `left`. It is the work that
    /// exceeds the station's length, and the rise that a worker at the very end has not taken up.
    fn least_to_come(&self, station: usize, offset: i64, left: &[u32]) -> i64 {
        let rises = (0..left.len()).map(|model| i64::from(left[model]) * self.rise(station, model));
        self.too_long(station, left) + (offset + rises.sum::<i64>() - self.leeways[station]).max(0)
    }

    /// The work past a station's length, for this many units of each model.
    pub fn too_long(&self, station: usize, units: &[u32]) -> i64 {
        let past = |work: &Vec<i64>| (work[station] - self.times.lengths[station]).max(0);
        self.times.work.iter().zip(units).map(|(work, &units)| i64::from(units) * past(work)).sum()
    }

    /// Each station's overload, and its offset after the `sequence`.
    pub fn after(&self, sequence: &[Model]) -> (Vec<u64>, Vec<i64>) {
        run(self, sequence)
    }

    /// The standard deviation of the units' rises, in the mean over the stations.
    fn spread(&self, problem: &Problem) -> f64 {
        let of_station = |station: usize| {
            let mean = |power: i32| {
                let units = problem.demand.iter().map(|&units| f64::from(units)).enumerate();
                let terms =
                    units.map(|(m, units)| units * (self.rise(station, m) as f64).powi(power));
                terms.sum::<f64>() / problem.units as f64
            };
            (mean(2) - mean(1).powi(2)).max(0.0).sqrt()
        };
        (0..self.weights.len()).map(of_station).sum::<f64>() / self.weights.len() as f64
    }

    /// The position, the station and the amount of each overload, excused or not.
    pub fn overloads(&self, sequence: &[Model]) -> Vec<(usize, usize, i64)> {
        let (mut offsets, mut found) = (vec![0; self.weights.len()], Vec::new());
        for (position, &model) in (1..).zip(sequence) {
            for (station, offset) in offsets.iter_mut().enumerate() {
                let overload;
                (overload, *offset) = self.serve(station, *offset, model);
                found.extend((overload > 0).then_some((position, station, overload)));
            }
        }
        found
    }

    #[inline(always)]
    fn serve(&self, station: usize, offset: i64, model: Model) -> (i64, i64) {
        let Times { lengths, work, cycles } = &*self.times;
        serve(offset, work[model as usize][station], lengths[station], cycles[model as usize])
    }

    /// The stations that have a weight.
    pub fn weighed(&self) -> impl Iterator<Item = usize> {
        (0..self.weights.len()).filter(|&station| self.weights[station] > 0.0)
    }
}

fn offset_in(words: &[u16]) -> i64 {
    words.iter().rev().fold(0, |offset, &word| offset << 16 | i64::from(word))
}

impl Rule for Stations {
    fn key(&self) -> &'static str {
        "stations"
    }

    fn weights(&self) -> Vec<f64> {
        self.weights.clone()
    }

    fn grain(&self) -> f64 {
        self.grain
    }

    fn reweighted(&self, weight: &dyn Fn(f64) -> f64) -> Arc<dyn Rule> {
        let weights = self.weights.iter().map(|&old| weight(old)).collect();
        Arc::new(Self { weights, ..self.clone() })
    }

    fn amounts(&self, sequence: &[Model]) -> Vec<u64> {
        run(self, sequence).0
    }

    fn least_amounts(&self, _: &Problem) -> Vec<u64> {
        self.least.clone()
    }

    /// The detail is the station's number.
    fn violations(&self, sequence: &[Model]) -> Vec<Violation> {
        let places = self.weights.contains(&HARD).then(|| self.overloads(sequence));
        let broken = |(position, k, _): (usize, usize, _)| {
            let counts = self.weights[k] == HARD && position > self.excused[k];
            counts.then_some(Violation { rule: self.key(), position, detail: k as i64 })
        };
        places.into_iter().flatten().filter_map(broken).collect()
    }

    fn signature(&self, model: Model, signature: &mut Vec<i64>) {
        signature.push(self.times.cycles[model as usize]);
        signature.extend(self.weighed().map(|station| self.times.work[model as usize][station]));
    }

    fn tracker<'a>(&'a self, _: &Problem, units: &[Model]) -> Box<dyn Tracker + 'a> {
        tracker::narrowest(self, units)
    }

    fn memory(&self) -> (Vec<u16>, f64) {
        (vec![0; self.words * self.weighed().count()], 0.0)
    }

    fn cost(&self, memory: &[u16], unit: Placed, _: &dyn Fn(Model) -> u32) -> f64 {
        let of_station = |(k, words): (usize, &[u16])| match unit.position > self.excused[k] {
            true => self.weights[k] * self.serve(k, offset_in(words), unit.model).0 as f64,
            false => 0.0,
        };
        self.weighed().zip(memory.chunks(self.words)).map(of_station).sum()
    }

    fn remember(&self, memory: &mut [u16], model: Model) {
        for (station, words) in self.weighed().zip(memory.chunks_mut(self.words)) {
            let offset = self.serve(station, offset_in(words), model).1;
            (0..).zip(words).for_each(|(k, word)| *word = (offset >> (16 * k)) as u16);
        }
    }

    fn reach(&self) -> usize {
        REACH
    }

    #[cfg(test)]
    fn naive_amounts(&self, sequence: &[Model]) -> Vec<u64> {
        // By the clock: a unit arrives, the worker gets to it, and it leaves.
        let of_station = |(k, &length): (usize, &i64)| {
            let (mut arrives, mut is_free, mut overload) = (0, 0, 0);
            for (before, &model) in sequence.iter().enumerate() {
                let done = arrives.max(is_free) + self.times.work[model as usize][k];
                is_free = done.min(arrives + length);
                overload += (done - is_free) as u64 * u64::from(before >= self.excused[k]);
                arrives += self.times.cycles[model as usize];
            }
            overload
        };
        self.times.lengths.iter().enumerate().map(of_station).collect()
    }
}

#[cfg(test)]
pub fn draw(random: &mut crate::random::Random, problem: &Problem) -> Arc<dyn Rule> {
    Arc::new(tests::random_stations(random, problem))
}

#[cfg(test)]
mod tests;
