//! Simulated annealing on whole lots, for lines with a changeover matrix. There the best plans have
//! long runs in a particular order, which moves of single units hardly change.
//!
//! It sees setups, the rules on runs, and the usage of each group as a whole. Where there is more
//! to a plan, the local search takes it from here.

mod lots;
mod neighbourhoods;

use rayon::prelude::*;

use super::local_search::{Resources, THRESHOLDS, temperature};
use super::parameters::lot_search::{BATCH, COOLING, EPOCHS, LOOKS, PLAUSIBLE_GAIN};
use super::presolve::Presolved;
use super::routing::{Graph, Lot};
use crate::adaptive::Adaptive;
use crate::halt::Halt;
use crate::model::Model;
use crate::random::Random;
use lots::Lots;
use neighbourhoods::{Neighbourhood, Proposal};

struct Worker<'a> {
    lots: Lots<'a>,
    neighbourhoods: Adaptive<Neighbourhood>,
    random: Random,
    best: (f64, Vec<Lot>),
}

impl Worker<'_> {
    /// Anneals at one temperature. `per_lot` is the energy of a usual lot.
    fn run(&mut self, temperature: f64, per_lot: f64, setup_weight: f64, work: f64, halt: &Halt) {
        let Self { lots, neighbourhoods, random, best } = self;
        let mut proposal = Proposal::new(lots.graph.size());
        let (thresholds, mut spent) = (&*THRESHOLDS, 0.0);
        let gain = PLAUSIBLE_GAIN * per_lot;
        let in_cost = 1.0 / setup_weight.max(1e-100);
        neighbourhoods.review();
        while spent < work && !halt.raised() {
            let record = neighbourhoods.draw(random);
            proposal.looks = 1 + random.below(LOOKS);
            let mut done = BATCH * (80 + 20 * proposal.looks);
            let mut accepted = 0;
            for _ in 0..BATCH {
                let cutoff = temperature * f64::from(thresholds[random.below(thresholds.len())]);
                if proposal
                    .draw(
                        lots,
                        record.neighbourhood,
                        ((cutoff + gain) * in_cost, per_lot * in_cost),
                        random,
                    )
                    .is_none()
                {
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
                if lots.energy < best.0 {
                    best.0 = lots.energy;
                    lots.lots().clone_into(&mut best.1);
                }
            }
            record.add(accepted, done as f64);
            spent += done as f64;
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
    let start = Lots::new(presolved, graph, &graph.lots_of(presolved, plan));
    let mut best = (start.energy, start.lots().to_vec());
    let worker = |_| Worker {
        lots: start.clone(),
        neighbourhoods: Adaptive::new(Neighbourhood::all().map(|one| (one, 1.0))),
        random: resources.random.fork(),
        best: best.clone(),
    };
    let mut workers: Vec<Worker> = (0..resources.workers).map(worker).collect();
    let (mut stage, halt) = (resources.allowance.part(part), resources.halt);
    let work = (stage.work / EPOCHS).clamp(1e4, 1e7);
    let mut stops = false;
    while stage.progress() < 1.0 && !stops && !halt.raised() {
        // The temperature follows the best plan, since the first may be far from it.
        let per_lot = (best.0 / best.1.len() as f64).max(f64::MIN_POSITIVE);
        let temperature = per_lot * temperature(COOLING, &stage, work);
        workers.par_iter_mut().for_each(|worker| {
            worker.run(temperature, per_lot, presolved.problem.setup_weight, work, halt)
        });
        stage.spend(work);
        let found = workers.iter().map(|worker| &worker.best).min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(found) = found.filter(|found| found.0 < best.0) {
            best = found.clone();
            stops = (resources.keep)(&graph.plan_of(presolved, &best.1));
        }
    }
    resources.allowance.spend(stage.spent);
    graph.plan_of(presolved, &best.1)
}
