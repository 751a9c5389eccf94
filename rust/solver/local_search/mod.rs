//! Simulated annealing on single units and stretches of them. It serves every rule, and takes over
//! where the bound is a poor guide to the beam search.

mod epoch;
mod neighbourhoods;
mod pricing;
mod priorities;
mod walk;

use std::ops::Range;

use rayon::prelude::*;

use super::parameters::local_search::{
    EPOCHS, LAG, LEAST_PIECE, LEAST_PIECE_WITHOUT_USAGE, LONGEST_EPOCH, PIECE_PER_BUFFER, QUENCH,
    WHOLE_EVERY,
};
use crate::effort::Allowance;
use crate::halt::Halt;
use crate::model::{Model, Problem};
use crate::random::Random;
use epoch::{Epoch, Worker};
pub use pricing::raise_prices;
pub use priorities::Priorities;
pub use walk::THRESHOLDS;

/// What every annealing run of a solve has to work with.
pub struct Resources<'a> {
    pub random: &'a mut Random,
    pub halt: &'a Halt,
    /// How many threads to share the work between. The result depends on it.
    pub workers: usize,
    /// Is shown each better plan, and says whether to stop.
    pub keep: &'a mut dyn FnMut(&[Model]) -> bool,
    pub allowance: Allowance,
    /// The moves tried so far.
    pub moves: u64,
}

/// The terms that an annealing run is to lower. The others are of a higher priority.
pub struct Focus {
    /// The greatest weight of its rules' terms, or 0 if it has none.
    pub heaviest: f64,
    pub has_setups_and_usage: bool,
    /// For each model, a number that it shares with those that the higher rules treat alike.
    pub held: Option<Vec<u16>>,
    /// Whether the only moves are swaps of such units.
    pub only_held: bool,
}

impl Focus {
    pub const SETUPS_AND_USAGE: Self =
        Self { heaviest: 0.0, has_setups_and_usage: true, held: None, only_held: false };
}

#[derive(Clone, Copy)]
pub struct Cooling {
    pub hottest: f64,
    pub coldest: f64,
    /// The part of the remaining allowance to use.
    pub part: f64,
    /// No plan has a lower energy.
    pub floor: f64,
}

/// The temperature for an epoch of this much `work`, at the point that a cooling has reached.
pub fn temperature((hottest, coldest): (f64, f64), stage: &Allowance, work: f64) -> f64 {
    let quench = if stage.progress_after(work) >= 1.0 { QUENCH } else { 1.0 };
    quench * hottest * (coldest / hottest).powf(stage.progress())
}

/// Anneals `plan`, which must keep the rules, and returns the best plan seen. It ends early at
/// a plan that `suffices`.
pub fn anneal(
    problem: &Problem,
    plan: &[Model],
    focus: &Focus,
    cooling: Cooling,
    suffices: &dyn Fn(&[Model]) -> bool,
    resources: &mut Resources,
) -> Vec<Model> {
    let Resources { random, halt, allowance, .. } = resources;
    let alike = problem.classes();
    let worker = |_| Worker::new(problem, focus, plan, random.fork());
    let mut workers: Vec<Worker> = (0..resources.workers).map(worker).collect();
    let free = problem.frozen.len() + 1..problem.units + 1;
    let least_piece =
        if problem.usage_weight > 0.0 { LEAST_PIECE } else { LEAST_PIECE_WITHOUT_USAGE };
    let terms = problem.rule_weights().count() + problem.parts.as_ref().map_or(0, |p| p.count);
    let setting_up = (problem.units * (50 + 30 * terms)) as f64;
    let mut stage = allowance.part(cooling.part);
    let work = (stage.work / EPOCHS).min(LONGEST_EPOCH).max(6.0 * setting_up).min(stage.work / 4.0);

    let (mut best, mut best_energy) = (plan.to_vec(), problem.energy_of(plan));
    let (mut count, mut stops) = (0, suffices(plan));
    while stage.progress() < 1.0 && best_energy > cooling.floor && !stops && !halt.raised() {
        let temperature = temperature((cooling.hottest, cooling.coldest), &stage, work);
        let epoch = Epoch {
            problem,
            focus,
            alike: &alike,
            free: free.clone(),
            temperature,
            work,
            floor: cooling.floor,
            halt,
        };
        // With a clock, a change in one piece moves the times in the next.
        let splits = count % WHOLE_EVERY > 0 && problem.clock().is_none();
        let pieces =
            if splits { pieces(problem, &workers, least_piece, &free, random) } else { Vec::new() };
        let (done, found) = match pieces.len() {
            0 | 1 => anneal_whole(&mut workers, &epoch),
            _ => anneal_in_pieces(&mut workers, &epoch, &pieces, count),
        };
        stage.spend(done + setting_up);
        count += 1;
        let energy = problem.energy_of(&found);
        if energy <= best_energy {
            stops = energy < best_energy && ((resources.keep)(&found) || suffices(&found));
            (best, best_energy) = (found, energy);
        }
    }
    allowance.spend(stage.spent);
    resources.moves += workers.iter().map(|worker| worker.moves).sum::<u64>();
    best
}

/// The worker whose plan, as `plan_of` gives it, is the best.
fn leader(problem: &Problem, workers: &[Worker], plan_of: impl Fn(&Worker) -> &[Model]) -> usize {
    least(workers.iter().map(|worker| problem.energy_of(plan_of(worker))))
}

fn least(energies: impl Iterator<Item = f64>) -> usize {
    (0..).zip(energies).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// Each worker anneals a plan of its own, and gives it up if it falls behind. Returns the work that
/// each did, and the best plan.
fn anneal_whole(workers: &mut [Worker], epoch: &Epoch) -> (f64, Vec<Model>) {
    let done =
        workers.par_iter_mut().map(|worker| worker.run(epoch.clone())).reduce(|| 0.0, f64::max);
    let energies: Vec<f64> =
        workers.iter().map(|worker| epoch.problem.energy_of(&worker.plan)).collect();
    let first = least(energies.iter().copied());
    for index in (0..workers.len())
        .filter(|&index| energies[index] > energies[first] + LAG * epoch.temperature)
    {
        workers[index].plan = workers[first].plan.clone();
    }
    (done, workers[leader(epoch.problem, workers, |worker| &worker.best)].best.clone())
}

/// The workers anneal different pieces of the best of their plans, and all end with the result.
fn anneal_in_pieces(
    workers: &mut [Worker],
    epoch: &Epoch,
    pieces: &[Range<usize>],
    count: usize,
) -> (f64, Vec<Model>) {
    let problem = epoch.problem;
    let is_shared = workers.iter().all(|worker| worker.plan == workers[0].plan);
    let start = workers
        [if is_shared { 0 } else { leader(problem, workers, |worker| &worker.plan) }]
    .plan
    .clone();
    let run = |(worker, piece): (&mut Worker, &Range<usize>)| {
        worker.plan.clone_from(&start);
        worker.run(Epoch { free: piece.clone(), ..epoch.clone() })
    };
    let done = workers.par_iter_mut().zip(pieces).map(run).reduce(|| 0.0, f64::max);
    let joined = |plan_of: &dyn Fn(&Worker) -> &[Model]| {
        let mut plan = start.clone();
        for (worker, piece) in workers.iter().zip(pieces) {
            let piece = piece.start - 1..piece.end - 1;
            plan[piece.clone()].copy_from_slice(&plan_of(worker)[piece]);
        }
        // Pieces can clash only through a run across a cut, or over the limit on setups.
        let is_feasible = problem.line.violations(&plan).is_empty();
        if is_feasible { plan } else { plan_of(&workers[count % pieces.len()]).to_vec() }
    };
    let (best, plan) = (joined(&|worker| &worker.best), joined(&|worker| &worker.plan));
    workers.iter_mut().for_each(|worker| worker.plan.clone_from(&plan));
    (done, best)
}

/// Cuts the `free` positions into a piece for each worker, or fewer, at random starts of runs. The
/// pieces are so far apart that no rule sees two of them at once.
fn pieces(
    problem: &Problem,
    workers: &[Worker],
    shortest: usize,
    free: &Range<usize>,
    random: &mut Random,
) -> Vec<Range<usize>> {
    let apart = problem.rules.iter().map(|rule| rule.reach()).max().unwrap_or(0).max(2);
    let count = workers.len().min(free.len() / (shortest + PIECE_PER_BUFFER * apart)).max(1);
    let (length, plan) = (free.len() / count, &workers[0].plan);
    let group = |position: usize| problem.line.group_of(plan[position - 1]);
    let (mut pieces, mut start) = (Vec::new(), free.start);
    for index in 1..count {
        let spread = (length - apart) * 3 / 4;
        let near = free.start + index * length - spread / 2 + random.below(spread);
        let cut = (near..near + spread / 8).find(|&k| group(k) != group(k - 1)).unwrap_or(near);
        pieces.push(start..cut - apart / 2);
        start = cut + apart.div_ceil(2);
    }
    pieces.push(start..free.end);
    pieces
}
