//! A line with a changeover matrix, seen as a travelling salesman who may visit a city again.
//!
//! It bounds the changeovers of any such line, and finds a way round forbidden changes. Where usage
//! has no weight, the order of the runs is the whole problem, and it solves that too.

mod arborescence;
mod circulation;
mod dilation;
mod dynamic;
mod gaps;
mod graph;
mod held_karp;
mod or_opt;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use super::incumbent::Incumbent;
use super::parameters::routing::MAX_WIDTH;
use super::presolve::Presolved;
use crate::halt::Halt;
use crate::model::Model;
use crate::random::Random;
use circulation::{Circulation, Failure};
use gaps::Usage;
pub use graph::{DEPOT, Graph, Lot};
use held_karp::HeldKarp;
use or_opt::OrOpt;

pub struct Routing<'a> {
    presolved: &'a Presolved<'a>,
    halt: &'a Halt,
    pub graph: Graph,
    /// The graph with detours, where usage does not call for more runs than the fewest.
    relaxed: Option<Graph>,
    circulation: Option<Circulation>,
    /// Each search, and whether it is on the relaxed graph.
    searches: Vec<(OrOpt, bool)>,
    held_karp: Option<HeldKarp>,
    /// The energy of the frozen units, and a bound on the usage that no group is charged for.
    fixed: f64,
    /// A lower bound on the energy of setups and usage.
    pub bound: f64,
    /// The cheapest plan from here. It keeps the rules on runs, but perhaps no others.
    pub plan: Option<Vec<Model>>,
    /// Its setup cost after the frozen units.
    cost: f64,
}

impl<'a> Routing<'a> {
    /// `None` without a matrix, or where there is nothing to order. `unseen_usage` is a bound on
    /// the energy of the usage of parts.
    pub fn new(presolved: &'a Presolved, unseen_usage: f64, halt: &'a Halt) -> Option<Self> {
        let problem = presolved.problem;
        problem.line.changeovers.as_ref()?;
        let graph = Some(Graph::new(presolved)).filter(|graph| graph.size() > 2)?;
        let usage = if presolved.levels_models() {
            problem.usage_weight * frozen_usage(presolved)
        } else {
            unseen_usage
        };
        let fixed = problem.setup_weight * presolved.spent.1 + usage;
        Some(Self {
            presolved,
            halt,
            graph,
            relaxed: None,
            circulation: None,
            searches: Vec::new(),
            held_karp: None,
            fixed,
            bound: 0.0,
            plan: None,
            cost: f64::INFINITY,
        })
    }

    /// Whether there is a circulation to patch, but no walk yet.
    pub fn seeks_walk(&self) -> bool {
        self.circulation.is_some() && self.plan.is_none()
    }

    pub fn can_raise_bound(&self) -> bool {
        self.presolved.problem.setup_weight > 0.0
            && self.held_karp.as_ref().is_none_or(|bound| !bound.has_converged())
    }

    /// The most that rounding can have added to a bound in units of setup cost.
    fn rounding(&self, cost: f64) -> f64 {
        let held_karp = self
            .held_karp
            .iter()
            .flat_map(|bound| bound.potentials.iter().chain([&bound.top_price]));
        let circulation = self.circulation.iter().flat_map(|flow| &flow.head_potentials);
        let top = held_karp.chain(circulation).fold(0.0, |top: f64, value| top.max(value.abs()));
        let runs: u32 = self.graph.nodes.iter().map(|node| node.most).sum();
        1e-15 * self.graph.size() as f64 * (cost.abs() + top * f64::from(runs)) + 1e-13 * cost.abs()
    }

    /// Takes note of a bound in units of setup cost.
    fn raise(&mut self, cost: f64, incumbent: &mut Incumbent, least_penalty: f64) {
        if cost == f64::INFINITY {
            return incumbent.raise(cost, 0.0);
        }
        let rounding = self.rounding(cost);
        self.bound =
            self.bound.max(self.fixed + self.presolved.problem.setup_weight * (cost - rounding));
        incumbent.raise(self.bound + least_penalty, 0.0);
    }

    fn offer(&mut self, walk: &[usize], is_relaxed: bool, incumbent: &mut Incumbent) -> Option<()> {
        let walk = match self.relaxed.as_ref().filter(|_| is_relaxed) {
            Some(relaxed) => self.graph.spelt_out(relaxed, walk)?,
            None => walk.to_vec(),
        };
        let cost = walk.windows(2).map(|pair| self.graph.cost(pair[0], pair[1])).sum();
        (cost < self.cost).then_some(())?;
        let plan = self.graph.plan_of(self.presolved, &self.graph.lots_along(&walk)?, None);
        incumbent.offer(&plan);
        (self.plan, self.cost) = (Some(plan), cost);
        Some(())
    }

    /// Finds the cheapest circulation, and returns the work done.
    pub fn circulate(&mut self, work: f64, incumbent: &mut Incumbent, least_penalty: f64) -> f64 {
        match Circulation::cheapest(&self.graph, work, self.halt) {
            Ok(circulation) => {
                let (cost, done) = (circulation.total_cost(&self.graph), circulation.work);
                self.circulation = Some(circulation);
                self.raise(cost, incumbent, least_penalty);
                return done;
            }
            Err(Failure::Infeasible) => incumbent.raise(f64::INFINITY, 0.0),
            Err(Failure::OutOfWork) => {}
        }
        work
    }

    /// Patches the circulation into a walk, and returns the work done.
    pub fn find_walk(&mut self, work: f64, random: &mut Random, incumbent: &mut Incumbent) -> f64 {
        let Some(circulation) = &mut self.circulation else { return 0.0 };
        let (walk, done) =
            (circulation.patched(&self.graph, work, random, self.halt), circulation.work);
        if walk.is_some_and(|walk| self.offer(&walk, false, incumbent).is_none()) {
            // The run that the plan continues does not fit this walk, and the search would stay on
            // it.
            self.circulation = None;
        }
        done
    }

    /// Makes the relaxed graph, if that applies and has not been done. Returns the work done.
    fn relax(&mut self) -> f64 {
        if self.relaxed.is_some() || self.presolved.levels_models() {
            return 0.0;
        }
        self.relaxed = self.graph.with_detours();
        let spare = self.graph.nodes.iter().filter(|node| node.most > node.fewest).count();
        self.relaxed.as_ref().map_or(0.0, |graph| (spare * graph.size().pow(2)) as f64 / 2.0)
    }

    /// Raises the Held–Karp bound, and returns the work done.
    pub fn raise_bound(&mut self, work: f64, incumbent: &mut Incumbent, least_penalty: f64) -> f64 {
        let done = self.relax();
        let (presolved, weight) = (self.presolved, self.presolved.problem.setup_weight);
        let graph = self.relaxed.as_ref().unwrap_or(&self.graph);
        let held_karp = self.held_karp.get_or_insert_with(|| {
            let start = self.circulation.as_ref().filter(|_| !presolved.levels_models());
            let potentials =
                start.map_or(vec![0.0; graph.size()], |flow| flow.tail_potentials.clone());
            HeldKarp::new(usages(presolved, graph), potentials)
        });
        let in_cost = |energy: f64| (energy - self.fixed - least_penalty) / weight;
        let known = match presolved.levels_models() {
            true => incumbent.plan.as_ref().or(self.plan.as_ref()).map_or(f64::INFINITY, |plan| {
                let problem = presolved.problem;
                in_cost(problem.energy_of(plan) - problem.penalty(plan) + least_penalty)
            }),
            false => self.cost,
        };
        // Without a plan, the dearest arc out of each node stands in for one.
        let dearest = |from| {
            graph.leaving(from).iter().copied().filter(|cost| cost.is_finite()).fold(0.0, f64::max)
        };
        let target = if known.is_finite() { known } else { (0..graph.size()).map(dearest).sum() };
        let enough = (in_cost(incumbent.cutoff(0.0)) * (1.0 + 1e-9)).min(if known.is_finite() {
            known * (1.0 - 1e-12)
        } else {
            f64::MAX
        });
        let done = done + held_karp.ascend(graph, (target, enough), work, self.halt);
        let bound = held_karp.bound;
        self.raise(bound, incumbent, least_penalty);
        done
    }

    /// Looks for a cheaper order of the runs, and returns the work done by each of the `workers`.
    pub fn search(
        &mut self,
        work: f64,
        workers: usize,
        random: &mut Random,
        incumbent: &mut Incumbent,
    ) -> f64 {
        let done = self.relax();
        if self.searches.is_empty() {
            self.begin_searches(workers, incumbent);
        }
        let halt = self.halt;
        let tasks: Vec<_> =
            self.searches.iter_mut().map(|search| (search, random.fork())).collect();
        let run = |((search, is_relaxed), mut random): (&mut (OrOpt, bool), Random)| {
            (search.search(work, &mut random, halt), *is_relaxed)
        };
        let walks: Vec<_> = tasks.into_par_iter().map(run).collect();
        walks.iter().for_each(|(walk, is_relaxed)| _ = self.offer(walk, *is_relaxed, incumbent));
        done + if walks.is_empty() { 0.0 } else { work }
    }

    /// Most searches are on the relaxed graph, where they can choose detours. But its walks may
    /// need more runs than a group can make, so if groups are small, one keeps the plan's runs.
    fn begin_searches(&mut self, workers: usize, incumbent: &Incumbent) {
        let Some(plan) = self.plan.as_ref().or(incumbent.plan.as_ref()) else { return };
        let lots = self.graph.lots_of(self.presolved, plan);
        let walk =
            Vec::from_iter([DEPOT].into_iter().chain(lots.iter().map(|lot| lot.node as usize)));
        let mut wanted: Vec<u32> = self.graph.nodes.iter().map(|node| node.fewest).collect();
        let mut shortcut = walk.clone();
        shortcut.retain(|&node| {
            wanted[node].checked_sub(1).inspect(|&less| wanted[node] = less).is_some()
        });
        let zeros = vec![0.0; self.graph.size()];
        let potentials = self.circulation.as_ref().map_or((&zeros[..], &zeros[..]), |flow| {
            (&flow.tail_potentials, &flow.head_potentials)
        });
        let is_tight = shortcut.len() < walk.len();
        for worker in 0..workers {
            let relaxed = self.relaxed.as_ref().filter(|_| worker != 1 || !is_tight);
            let (graph, walk) = relaxed.map_or((&self.graph, &walk), |graph| (graph, &shortcut));
            self.searches.extend(
                OrOpt::new(graph, walk.clone(), potentials)
                    .map(|search| (search, relaxed.is_some())),
            );
        }
    }

    /// Tries to prove the shortest tour of the relaxed graph, and returns the work done.
    pub fn prove(&mut self, work: f64, incumbent: &mut Incumbent, least_penalty: f64) -> f64 {
        let (Some(graph), Some(held_karp)) =
            (self.relaxed.as_ref().filter(|graph| dynamic::suits(graph)), &self.held_karp)
        else {
            return 0.0;
        };
        let width = (work as usize / (graph.size() * (400 + 4 * graph.size())))
            .clamp(1, MAX_WIDTH.min(40 * MAX_WIDTH / graph.size()));
        let beyond = (incumbent.cutoff(0.0) - self.fixed - least_penalty)
            / self.presolved.problem.setup_weight;
        let cutoff = beyond.min(self.cost) + 2.0 * self.rounding(beyond.min(self.cost).abs());
        let outcome =
            dynamic::shortest_tour(graph, &held_karp.potentials, cutoff, width, self.halt);
        outcome.tour.inspect(|tour| _ = self.offer(tour, true, incumbent));
        self.raise(outcome.bound.min(cutoff), incumbent, least_penalty);
        outcome.work
    }
}

/// Each node's usage, divided by the setup weight.
fn usages(presolved: &Presolved, graph: &Graph) -> Vec<Usage> {
    let of_node = |node: &graph::Node| {
        let subproblem = &presolved.subproblems[presolved.groups[node.group].subproblem];
        let (rate, weight) =
            (subproblem.rate(), subproblem.curvature / presolved.problem.setup_weight);
        let ahead = f64::from(subproblem.frozen) - rate * (presolved.start - 1) as f64;
        Usage::new(weight, rate, ahead, node.left.into(), presolved.free() as f64)
    };
    graph.nodes.iter().map(of_node).collect()
}

/// The models' squared deviations over the frozen positions.
fn frozen_usage(presolved: &Presolved) -> f64 {
    let problem = presolved.problem;
    let units = problem.units as i128;
    let demands: i128 = problem.demand.iter().map(|&demand| i128::from(demand).pow(2)).sum();
    // With x the models' counts: Σ x² and Σ x·d.
    let (mut squares, mut products, mut total) = (0, 0, 0);
    for unit in crate::model::rules::placed(&problem.frozen, problem.models()) {
        let k = unit.position as i128;
        squares += 2 * i128::from(unit.rank) + 1;
        products += i128::from(problem.demand[unit.model as usize]);
        total += units * units * squares - 2 * units * k * products + k * k * demands;
    }
    total as f64 / (units * units) as f64
}
