//! Anneals a plan with nearby moves. It takes over where the bound is a poor guide: parts, groups
//! of several models, and problems too large for a wide search.
//!
//! Which moves pay depends on the rules and the temperature, so their mix is learnt as it runs.

use std::ops::Range;

use rayon::prelude::*;

use super::arms::{Arm, Kind, Tariff};
use crate::halt::Halt;
use crate::model::{Ledger, Model, Problem, State, WithState, with_state};
use crate::random::Random;

/// Moves of one sort that are tried in a row.
const BATCH: usize = 128;
/// Shorter plans are not worth splitting between two threads.
const MIN_SPLIT: usize = 200;

/// One temperature on one stretch of the plan.
struct Spell<'a> {
    free: Range<usize>,
    temperature: f64,
    work: f64,
    arms: &'a mut [Arm],
    random: &'a mut Random,
    /// Quantiles of the exponential distribution: a move is taken if it rises by less than the
    /// temperature times a random one.
    thresholds: &'a [f32; 1024],
    halt: &'a Halt,
}

impl WithState for Spell<'_> {
    type Output = Vec<Model>;

    fn run<L: Ledger, const PLAIN: bool>(self, mut state: State<'_, L, PLAIN>) -> Vec<Model> {
        let Self { free, temperature, mut work, arms, random, thresholds, halt } = self;
        let tariff = Tariff::new(state.problem, state.sequence());
        state.confine(free);
        let worth = |arm: &Arm| arm.stirred / arm.work;
        let floor = arms.iter().map(worth).sum::<f64>() / (20 * arms.len()) as f64 + 1e-300;
        let mut total = 0.0;
        let mut odds = Vec::with_capacity(arms.len());
        for arm in arms.iter_mut() {
            total += worth(arm) + floor;
            odds.push(total);
            (arm.stirred, arm.work) = (0.7 * arm.stirred, 0.7 * arm.work + 1.0);
        }
        while work > 0.0 && state.free().len() > 1 && !halt.raised() {
            let drawn = random.fraction() * total;
            let arm = &mut arms[odds.partition_point(|&odds| odds < drawn)];
            let mut spent = BATCH * tariff.drawing(arm);
            for _ in 0..BATCH {
                let step = arm.draw(&state, random);
                let ceiling = temperature * f64::from(thresholds[random.below(thresholds.len())]);
                let is_dear = step.span().len() > 8 && tariff.parts.is_none();
                if is_dear && state.is_restricted() && !state.allows(step) {
                    continue;
                }
                spent += tariff.quoting(step);
                if let Some(change) = state.quote(step, ceiling) {
                    state.make(step, change);
                    arm.stirred += change.energy.abs();
                    spent += tariff.making(step);
                }
            }
            arm.work += spent as f64;
            work -= spent as f64;
        }
        state.sequence().to_vec()
    }
}

/// The first and last temperature for annealing `plan`. `scale` is the energy for each unit that
/// a plan can influence. A `gentle` start keeps the plan's runs much as they are.
pub fn temperatures(
    problem: &Problem,
    plan: &[Model],
    scale: f64,
    work: f64,
    gentle: bool,
) -> (f64, f64) {
    let score = problem.score(plan);
    let setup = problem.setup_weight * score.setup_cost / f64::from(score.setups.max(1));
    let usage = problem.usage_weight * problem.usage(&score) / problem.units as f64;
    // Long runs move as wholes, in larger steps. A short anneal cannot recover from much heat.
    let heat = (work / f64::from(score.setups.max(1)) / 2e5)
        .min(problem.units as f64 / f64::from(score.setups.max(1)))
        .sqrt();
    let (hot, fine) = match problem.parts {
        _ if usage == 0.0 => (0.5 * setup, setup),
        Some(_) => ((0.6 * usage).max(0.35 * setup), usage),
        None => (0.4 * heat * scale, scale.min(usage)),
    };
    let hottest = if gentle { 0.3 * hot } else { hot }.max(f64::MIN_POSITIVE);
    (hottest, hottest.min(0.06 * fine))
}

/// Cools `plan`, which must keep the rules, from `hottest` to `coldest` on two threads that each do
/// `work`. `keep` is shown the plan after each temperature.
pub fn polish(
    problem: &Problem,
    plan: &[Model],
    (hottest, coldest): (f64, f64),
    work: f64,
    random: &mut Random,
    halt: &Halt,
    mut keep: impl FnMut(&[Model]),
) {
    let free = problem.frozen.len() + 1..problem.units + 1;
    let reaches =
        (1..).map(|power| 1 << power).take_while(|&reach| reach < 2 * free.len().min(1024));
    let kinds = [Kind::Swap, Kind::SwapInGroup, Kind::Insert, Kind::Reverse, Kind::Runs];
    let arm = |(reach, kind)| Arm { kind, reach, stirred: hottest / reach as f64, work: 1e3 };
    let arms: Vec<Arm> =
        reaches.flat_map(|reach| kinds.map(|kind| (reach, kind))).map(arm).collect();
    let thresholds = std::array::from_fn(|k| -((k as f32 + 0.5) / 1024.0).ln());
    let mut workers = [0, 1].map(|_| (arms.clone(), random.fork(), plan.to_vec()));

    let has_many_runs = problem.line.setups(plan).0 >= 100;
    let setting_up = 40 * problem.units * problem.parts.as_ref().map_or(1, |parts| parts.count);
    let steps = (work / (20 * setting_up + 100_000) as f64).clamp(4.0, 200.0) as usize;
    for step in (0..steps).take_while(|_| !halt.raised() && !arms.is_empty()) {
        let progress = step as f64 / (steps - 1) as f64;
        let temperature = hottest
            * (coldest / hottest).powf(progress)
            * if step + 1 == steps { 0.1 } else { 1.0 };
        // A cut pins the runs beside it, so a plan of few runs is also annealed whole.
        let splits = free.len() >= MIN_SPLIT && (step % 3 > 0 || has_many_runs);
        let cut = splits.then(|| {
            let energy = |side: usize| problem.energy_of(&workers[side].2);
            let better = usize::from(!has_many_runs && energy(1) < energy(0));
            workers[1 - better].2 = workers[better].2.clone();
            cut(problem, &workers[0].2, &free, random)
        });
        workers.par_iter_mut().enumerate().for_each(|(side, (arms, random, plan))| {
            let free = cut
                .map_or(free.clone(), |cut| [free.start..cut - 1, cut + 1..free.end][side].clone());
            let work = work / steps as f64;
            let spell =
                Spell { free, temperature, work, arms, random, thresholds: &thresholds, halt };
            *plan = with_state(problem, plan, spell);
        });
        let [(_, _, left), (_, _, right)] = &mut workers;
        if let Some(cut) = cut {
            // The halves can clash only through a run across the cut, or over the setup limit.
            let joined = [&left[..cut - 1], &right[cut - 1..]].concat();
            let lawful = problem.line.violations(&joined).is_empty();
            *left = if lawful { joined } else { [&*left, &*right][step % 2].clone() };
            right.clone_from(left);
        } else {
            keep(right);
        }
        keep(left);
    }
}

/// A position near the middle that begins a run, if one does.
fn cut(problem: &Problem, plan: &[Model], free: &Range<usize>, random: &mut Random) -> usize {
    let spread = free.len() / 4;
    let near = free.start + (free.len() - spread) / 2 + random.below(spread);
    let group = |position: usize| problem.line.group_of(plan[position - 1]);
    (near..near + spread).find(|&position| group(position) != group(position - 1)).unwrap_or(near)
}
