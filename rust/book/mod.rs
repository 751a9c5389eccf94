//! Order books: whole orders on one line or several. Bounds come first. Then each aim in turn is
//! annealed and, on a small book, proven.

mod anneal;
mod bounds;
mod calendar;
mod descent;
mod exact;
mod first_plan;
mod incumbent;
mod model;
mod moves;
mod parameters;
mod rebuild;
mod routes;
mod sets;
mod view;

use std::time::Instant;

use anneal::Annealer;
pub use bounds::Needs;
pub use calendar::{NEVER, Time};
use exact::{Exact, Outcome};
use first_plan::first_plan;
use incumbent::Incumbent;
pub use incumbent::{Aim, Bounds, Goal, Progress};
pub use model::{Book, FORBIDDEN, Figures, Line, Order, Plan};
use model::{MAKESPAN, SETUPS};
pub use parameters::Settings;
use parameters::bounds::{ROUTING_EFFORT, WORK_FOR_ROUTING};
use parameters::effort::{
    AIM_PART, BEFORE_PROOF, LINES_FOR_A_THREAD, ORDERS, SHARED_SLICE, SLICE, WORK,
};
use rayon::prelude::*;

use crate::effort::Effort;
use crate::halt::Halt;
use crate::random::Random;
use crate::solver::FIXED_WORKERS;

#[derive(Clone, Default)]
pub struct Options {
    /// A multiple of the default amount of work. It is not used if there is a deadline.
    pub effort: f64,
    /// When the caller will raise its [`Halt`], so that the last run can cool before.
    pub deadline: Option<Instant>,
    pub seed: u64,
    /// A plan to improve on, if it keeps the rules.
    pub start: Option<Plan>,
    pub settings: Settings,
}

pub struct Found {
    /// The best plan, or else where the search for one ended, if it began.
    pub plan: Option<Plan>,
    pub keeps_rules: bool,
    pub bounds: Bounds,
    /// `optimal` and `infeasible` are proven. The others are `effort` and the causes of a halt.
    pub stop_reason: &'static str,
    pub steps: u64,
}

pub fn solve(
    book: &Book,
    goal: &Goal,
    options: &Options,
    halt: &Halt,
    progress: &Progress,
) -> Found {
    let size = (book.free.len() as f64 / ORDERS).min(1.0);
    let mut search = Search {
        book,
        options,
        halt,
        incumbent: Incumbent::new(book, goal, progress),
        effort: Effort::new(options.effort * WORK * size * size, options.deadline),
        random: Random::new(options.seed),
        latest: None,
        steps: 0,
    };
    search.run(goal);
    let Search { incumbent, latest, steps, .. } = search;
    let bounds = incumbent.bounds();
    let stop_reason = match halt.cause() {
        _ if incumbent.is_infeasible() => "infeasible",
        _ if bounds.aims.iter().all(|&(_, is_met)| is_met) => "optimal",
        Some(cause) => cause.name(),
        None if options.deadline.is_some() => "time_limit",
        None => "effort",
    };
    let keeps_rules = incumbent.best.is_some();
    Found {
        plan: incumbent.best.map(|(plan, _)| plan).or(latest),
        keeps_rules,
        bounds,
        stop_reason,
        steps,
    }
}

struct Search<'a> {
    book: &'a Book,
    options: &'a Options,
    halt: &'a Halt,
    incumbent: Incumbent<'a>,
    effort: Effort,
    random: Random,
    /// The plan to go on from while none keeps the rules.
    latest: Option<Plan>,
    steps: u64,
}

impl Search<'_> {
    fn run(&mut self, goal: &Goal) {
        let (book, needs) = (self.book, Needs::new(self.book));
        self.options.start.iter().for_each(|plan| self.incumbent.offer(plan));
        self.incumbent.raise(needs.least());
        if self.incumbent.is_infeasible() {
            return;
        }
        self.incumbent.offer(self.latest.insert(first_plan(book)));
        let mut is_small = exact::applies(book);
        let is_tour = |aim: &Aim| {
            aim.weights[SETUPS] > 0.0 || (aim.weights[MAKESPAN] > 0.0 && book.lines.len() == 1)
        };
        let is_worth_it = goal.aims.iter().any(is_tour) && self.effort.left() > WORK_FOR_ROUTING;
        let is_stuck = self.incumbent.best.is_none()
            && book.tables.iter().any(|table| table.contains(&FORBIDDEN));
        if !is_small && (is_worth_it || is_stuck) {
            self.route(&needs);
        }
        for rank in 0..goal.aims.len() {
            if is_small {
                self.anneal(
                    rank,
                    (BEFORE_PROOF * book.free.len().pow(2) as f64).min(0.5 * self.effort.left()),
                );
                is_small = self.prove(rank);
            }
            let part = if rank + 1 < goal.aims.len() { AIM_PART } else { 1.0 };
            self.anneal(rank, part * self.effort.left());
            if self.incumbent.best.is_none() {
                self.anneal(rank, self.effort.left());
            }
        }
    }

    fn is_done(&self, rank: usize) -> bool {
        self.incumbent.is_settled(rank) || self.halt.raised()
    }

    fn route(&mut self, needs: &Needs) {
        let Some((setups, plan)) = needs.routed(ROUTING_EFFORT, self.halt) else { return };
        plan.inspect(|plan| self.incumbent.offer(plan));
        let fixed = self.book.fixed.unwrap_or_default();
        self.incumbent.raise([fixed[SETUPS] + setups, 0.0, needs.makespan(setups) as f64]);
    }

    /// Returns whether the aim of this rank is now settled.
    fn prove(&mut self, rank: usize) -> bool {
        if !self.is_done(rank) {
            let goal = self.incumbent.stage(rank);
            let mut exact = Exact::new(self.book, &goal, rank, self.incumbent.value(rank));
            match exact.run(self.halt) {
                Outcome::Best(plan) => self.incumbent.offer(&plan),
                Outcome::NoneBetter => {}
                Outcome::GaveUp => return false,
            }
            self.incumbent.settle(rank);
        }
        self.incumbent.is_settled(rank)
    }

    /// Spends `work` on annealing runs for the aim of this rank, one on each thread at a time. If
    /// there are many lines and work for only one run, the threads share the lines of one plan.
    fn anneal(&mut self, rank: usize, work: f64) {
        if self.is_done(rank) || work <= 0.0 || self.book.free.is_empty() {
            return;
        }
        let (book, halt, settings) = (self.book, self.halt, self.options.settings);
        let (goal, relations) = (self.incumbent.stage(rank), rebuild::Relations::new(book));
        let Some(plan) =
            self.incumbent.best.as_ref().map(|(plan, _)| plan).or(self.latest.as_ref())
        else {
            return;
        };
        let threads = if self.options.deadline.is_some() {
            rayon::current_num_threads()
        } else {
            FIXED_WORKERS
        };
        let runs =
            (work / (settings.run_work * book.free.len().pow(2) as f64)).ceil().max(1.0) as usize;
        let parts = if runs == 1 && goal.caps.iter().all(|cap| cap.is_infinite()) {
            threads.min(book.lines.len() / LINES_FOR_A_THREAD)
        } else {
            1
        };
        let threads = if parts > 1 { parts } else { threads };
        let mut annealers =
            vec![Annealer::new(book, &goal, rank, &relations, settings, plan); threads];
        annealers.iter_mut().for_each(|annealer| annealer.random = self.random.fork());
        let (mut whole, mut lines) =
            (self.effort.allowance(work), Vec::from_iter(0..book.lines.len()));
        for run in 0..runs {
            let mut allowances = vec![whole.part(1.0 / (runs - run) as f64); threads];
            annealers.iter_mut().for_each(Annealer::restart);
            let slices =
                (allowances[0].work / if parts > 1 { SHARED_SLICE } else { SLICE }).ceil() as usize;
            for slice in (1..=slices).take_while(|_| !halt.raised()) {
                if parts > 1 {
                    self.random.shuffle(&mut lines);
                    for (part, annealer) in annealers.iter_mut().enumerate() {
                        annealer.open(
                            &lines[part * lines.len() / parts..(part + 1) * lines.len() / parts],
                        );
                    }
                }
                annealers.par_iter_mut().zip(&mut allowances).for_each(|(annealer, allowance)| {
                    annealer.run(allowance, slice as f64 / slices as f64, halt);
                });
                for pair in (0..parts).flat_map(|own| (0..parts).map(move |other| [own, other])) {
                    if let Ok([own, other]) = annealers.get_disjoint_mut(pair) {
                        own.adopt(other);
                    }
                }
                for annealer in &annealers {
                    self.incumbent.offer(&annealer.best);
                    self.incumbent.offer(&annealer.routes.plan());
                }
                if self.is_done(rank) {
                    break;
                }
            }
            whole.spend(allowances[0].spent);
            if self.is_done(rank) {
                break;
            }
        }
        self.effort.spent += whole.spent;
        self.steps += annealers.iter().map(|annealer| annealer.steps).sum::<u64>();
        self.latest = annealers
            .iter()
            .min_by_key(|annealer| annealer.standing.1)
            .map(|best| best.routes.plan());
    }
}
