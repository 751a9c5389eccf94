//! Simulated annealing on whole lots, for lines with a changeover matrix. There the best plans have
//! long runs in a particular order, which moves of single units hardly change.
//!
//! It sees setups, the rules on runs, the time rule, and the usage of each group as a whole. Where
//! there is more to a plan, the local search takes it from here. Lateness and hard windows have a
//! price that adapts, so that the search can pass through plans that are a little late.

mod lots;
mod neighbourhoods;
#[cfg(test)]
mod tests;
mod times;

use rayon::prelude::*;

use super::local_search::{Resources, THRESHOLDS, temperature};
use super::parameters::lot_search::{
    BATCH, COOLING, EPOCHS, FIRST_PRICE, LOOKS, PLAUSIBLE_GAIN, PRICE_STEP,
};
use super::presolve::Presolved;
use super::routing::{Graph, Lot};
use crate::adaptive::Adaptive;
use crate::halt::Halt;
use crate::model::{HARD, Model};
use crate::random::Random;
use lots::Lots;
use neighbourhoods::{Neighbourhood, Proposal};
use times::Queues;

/// The best lots that a search has seen.
#[derive(Clone)]
struct Best {
    /// The hard terms of the time rule, and then the energy.
    rank: (i64, f64),
    amounts: [i64; 2],
    /// The energy of setups and usage in a usual lot.
    per_lot: f64,
    lots: Vec<Lot>,
}

struct Worker<'a> {
    lots: Lots<'a>,
    /// The true weights of the time rule's terms.
    weights: [f64; 2],
    neighbourhoods: Adaptive<Neighbourhood>,
    random: Random,
    best: Best,
}

impl Best {
    /// Takes the `lots` if they are better.
    #[inline(always)]
    fn consider(&mut self, lots: &Lots, weights: [f64; 2]) {
        let (amounts, mut rank) = (lots.amounts(), (0, lots.energy));
        for (weight, amount) in weights.into_iter().zip(amounts) {
            if weight == HARD { rank.0 += amount } else { rank.1 += weight * amount as f64 }
        }
        if rank < self.rank {
            (self.rank, self.amounts) = (rank, amounts);
            lots.lots().clone_into(&mut self.lots);
            self.per_lot = lots.energy / self.lots.len() as f64;
        }
    }
}

impl Worker<'_> {
    /// Anneals at one temperature. `per_lot` is the energy of a usual lot.
    fn run(&mut self, temperature: f64, per_lot: f64, setup_weight: f64, work: f64, halt: &Halt) {
        let Self { lots, weights, neighbourhoods, random, best } = self;
        let mut proposal = Proposal::new(lots.graph.size());
        let (thresholds, mut spent) = (&*THRESHOLDS, 0.0);
        let in_cost = 1.0 / setup_weight.max(1e-100);
        // For each term: the batches that ended above the best plan's amount, less the others.
        let mut excess = [0; 2];
        neighbourhoods.review();
        while spent < work && !halt.raised() {
            let record = neighbourhoods.draw(random);
            proposal.looks = 1 + random.below(LOOKS);
            let mut done = BATCH * (80 + 20 * proposal.looks);
            let mut accepted = 0;
            let gain = PLAUSIBLE_GAIN * per_lot + lots.priced(lots.amounts()).min(per_lot);
            for _ in 0..BATCH {
                let cutoff = temperature * f64::from(thresholds[random.below(thresholds.len())]);
                let allowed = ((cutoff + gain) * in_cost, per_lot * in_cost);
                if proposal.draw(lots, record.neighbourhood, allowed, random).is_none() {
                    continue;
                }
                let window = proposal.window.clone();
                done += 150 + window.len() * if proposal.refits() { 32 } else { 16 };
                let marked = proposal.refits().then_some(&proposal.marked[..]);
                if lots.delta(window.clone(), &mut proposal.new, marked, cutoff).is_none() {
                    continue;
                }
                done += 200 + 20 * window.len();
                lots.apply(window, &proposal.new);
                accepted += 1;
                best.consider(lots, *weights);
            }
            done += lots.times.as_mut().map_or(0, |times| std::mem::take(&mut times.work));
            for (term, excess) in excess.iter_mut().enumerate() {
                let aim = if weights[term] == HARD { 0 } else { best.amounts[term] };
                *excess += if lots.amounts()[term] > aim { 1 } else { -1 };
            }
            record.add(accepted, done as f64);
            spent += done as f64;
        }
        for ((price, weight), excess) in lots.prices.iter_mut().zip(*weights).zip(excess) {
            let step = if excess > 0 { PRICE_STEP } else { 1.0 / PRICE_STEP };
            *price = (*price * step).clamp(FIRST_PRICE * per_lot, 1e6 * per_lot).min(weight);
        }
    }
}

/// Anneals `plan`, which must keep the rules on runs, for a `part` of the allowance. Returns the
/// plan of the best lots seen.
pub fn anneal(
    presolved: &Presolved,
    graph: &Graph,
    plan: &[Model],
    part: f64,
    resources: &mut Resources,
) -> Vec<Model> {
    let timing = presolved.problem.timing();
    let queues = timing.map(|timing| Queues::new(presolved, graph, timing, plan));
    let (weights, like) = (timing.map_or([0.0; 2], |timing| timing.weights), timing.map(|_| plan));
    let mut start = Lots::new(presolved, graph, &graph.lots_of(presolved, plan), queues.as_ref());
    let mut best = Best { rank: (i64::MAX, 0.0), amounts: [0; 2], per_lot: 0.0, lots: Vec::new() };
    best.consider(&start, weights);
    // Where lateness is all that counts, its weight sets the temperature.
    let least_per_lot = if best.per_lot > 0.0 {
        f64::MIN_POSITIVE
    } else {
        weights[0].clamp(1e-9, 1e18) / FIRST_PRICE
    };
    start.prices = weights.map(|weight| weight.min(FIRST_PRICE * best.per_lot.max(least_per_lot)));
    let worker = |_| Worker {
        lots: start.clone(),
        weights,
        neighbourhoods: Adaptive::new(Neighbourhood::all(timing.is_some()).map(|one| (one, 1.0))),
        random: resources.random.fork(),
        best: best.clone(),
    };
    let mut workers: Vec<Worker> = (0..resources.workers).map(worker).collect();
    let (mut stage, halt) = (resources.allowance.part(part), resources.halt);
    let work = (stage.work / EPOCHS).clamp(1e4, 1e7);
    let mut stops = false;
    while stage.progress() < 1.0 && !stops && !halt.raised() {
        // The temperature follows the best plan, since the first may be far from it.
        let per_lot = best.per_lot.max(least_per_lot);
        let temperature = per_lot * temperature(COOLING, &stage, work);
        workers.par_iter_mut().for_each(|worker| {
            worker.run(temperature, per_lot, presolved.problem.setup_weight, work, halt)
        });
        stage.spend(work);
        let before = best.rank;
        for worker in &workers {
            if worker.best.rank < best.rank {
                best = worker.best.clone();
            }
        }
        stops = best.rank < before && (resources.keep)(&graph.plan_of(presolved, &best.lots, like));
    }
    resources.allowance.spend(stage.spent);
    graph.plan_of(presolved, &best.lots, like)
}
