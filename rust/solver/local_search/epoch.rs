//! One thread's annealing at one temperature, and what it keeps for the next.

use std::ops::Range;

use super::neighbourhoods::Kind;
use super::{Focus, walk};
use crate::adaptive::Adaptive;
use crate::halt::Halt;
use crate::model::{Model, NoUsage, Problem, Solution, UsageCache, WithSolution, with_solution};
use crate::random::Random;
use crate::solver::parameters::local_search::{
    CONFLICT_ODDS, MAX_REACH, REACH_POWER_FOR_SETUPS, SCAN_ODDS_FOR_SETUPS, SHORT_RUN_ODDS,
};

/// A sort of move.
#[derive(Clone, Copy)]
pub struct Neighbourhood {
    pub kind: Kind,
    /// The furthest that the partner is drawn from the anchor.
    pub reach: usize,
    pub aim: Aim,
}

/// Where the anchor is.
#[derive(Clone, Copy)]
pub enum Aim {
    Anywhere,
    /// On a unit that breaks a rule.
    Conflict,
    /// In a short run, which may vanish.
    ShortRun,
}

/// What a thread keeps from one epoch to the next.
#[derive(Clone)]
pub struct Worker {
    pub neighbourhoods: Adaptive<Neighbourhood>,
    pub random: Random,
    pub plan: Vec<Model>,
    /// The best plan of the last epoch.
    pub best: Vec<Model>,
    pub moves: u64,
}

#[derive(Clone)]
pub struct Epoch<'a> {
    pub problem: &'a Problem,
    pub focus: &'a Focus,
    /// For each model, a number that it shares with those that the parts and rules treat alike.
    pub alike: &'a [u16],
    pub free: Range<usize>,
    pub temperature: f64,
    pub work: f64,
    /// The epoch ends as soon as the energy is this low.
    pub floor: f64,
    pub halt: &'a Halt,
}

impl Worker {
    pub fn new(problem: &Problem, focus: &Focus, plan: &[Model], random: Random) -> Self {
        let free = problem.units - problem.frozen.len();
        let widest = problem.timing().map_or(free, |timing| timing.usual_width(free));
        let longest = MAX_REACH.min(free).min(widest);
        let reaches =
            (1..).map(|power| 3usize.pow(power)).take_while(|&reach| reach <= 3 * longest);
        let mut aims = vec![(Aim::Anywhere, 1.0)];
        aims.extend((focus.heaviest > 0.0).then_some((Aim::Conflict, CONFLICT_ODDS)));
        let wants_fewer_runs = focus.has_setups_and_usage && problem.setup_weight > 0.0;
        aims.extend(wants_fewer_runs.then_some((Aim::ShortRun, SHORT_RUN_ODDS)));
        let is_for_setups = focus.heaviest == 0.0 && problem.usage_weight == 0.0;
        let mut neighbourhoods = Vec::new();
        for (kind, odds) in Kind::all(problem, focus) {
            let is_scan = matches!(kind, Kind::Scan(_));
            let odds =
                odds * if is_scan && focus.heaviest == 0.0 { SCAN_ODDS_FOR_SETUPS } else { 1.0 };
            for reach in reaches.clone() {
                let odds = odds
                    * (reach as f64).powf(if is_for_setups { REACH_POWER_FOR_SETUPS } else { 0.0 });
                neighbourhoods.extend(
                    aims.iter()
                        .map(|&(aim, more)| (Neighbourhood { kind, reach, aim }, odds * more)),
                );
            }
        }
        Self {
            neighbourhoods: Adaptive::new(neighbourhoods),
            random,
            plan: plan.to_vec(),
            best: plan.to_vec(),
            moves: 0,
        }
    }

    /// Returns the work done.
    pub fn run(&mut self, epoch: Epoch) -> f64 {
        let (problem, plan) = (epoch.problem, std::mem::take(&mut self.plan));
        let annealing = Annealing { worker: self, epoch };
        if problem.usage_weight == 0.0 {
            annealing.run(Solution::<_, false>::new(problem, &plan, NoUsage))
        } else {
            with_solution(problem, &plan, annealing)
        }
    }
}

struct Annealing<'a, 'e> {
    worker: &'a mut Worker,
    epoch: Epoch<'e>,
}

impl WithSolution for Annealing<'_, '_> {
    type Output = f64;

    fn run<U: UsageCache, const PLAIN: bool>(self, mut solution: Solution<'_, U, PLAIN>) -> f64 {
        solution.confine(self.epoch.free.clone());
        walk::anneal(self.worker, &self.epoch, solution)
    }
}
