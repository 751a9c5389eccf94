//! The Metropolis loop of the local search.

use std::ops::Range;
use std::sync::LazyLock;

use super::epoch::{Aim, Epoch, Neighbourhood, Worker};
use super::neighbourhoods::{Kind, View};
use crate::model::rules::Search;
use crate::model::{Delta, Model, Move, Parts, Problem, Scan, Solution, UsageCache};
use crate::random::Random;
use crate::solver::parameters::local_search::{BATCH, CONFLICT_DRIFT, SCANS, SHORT_RUN_DRAWS};

/// Quantiles of the exponential distribution. A move is taken if it rises by less than the
/// temperature times a random one, which is the Metropolis test without a call of `exp`.
pub static THRESHOLDS: LazyLock<[f32; 1024]> =
    LazyLock::new(|| std::array::from_fn(|k| -((k as f32 + 0.5) / 1024.0).ln()));

/// The steps counted here and by the rules take about this much work each.
const WORK_PER_STEP: f64 = 1.8;
/// The partners in one scan: a bit for each in a word.
const SCAN_WIDTH: usize = u64::BITS as usize;

/// The work of evaluating a move's usage, and of applying a move.
struct MoveWork {
    /// The quads of parts, or else the models, if usage has a weight.
    quads: usize,
    models: usize,
    /// The running sums that an applied move shifts.
    sums: usize,
}

impl MoveWork {
    fn new(problem: &Problem) -> Self {
        let demands: usize = problem.demand.iter().map(|&d| (d as usize).pow(2)).sum();
        let (quads, models) = match &problem.parts {
            _ if problem.usage_weight == 0.0 => (0, 0),
            Some(Parts { families: Some(families), .. }) => (0, families.demand.len()),
            Some(parts) => (parts.width(), 0),
            None => (0, problem.models()),
        };
        Self { quads, models, sums: demands / problem.units }
    }

    #[inline(always)]
    fn delta(&self, step: Move) -> usize {
        match self.models {
            0 => 20 * self.quads.min(1) + 10 * self.quads,
            _ if step.as_swap().is_some() => 30,
            // A long move is evaluated model by model.
            models => 30 + 12 * step.span().len().min(6 * models),
        }
    }

    #[inline(always)]
    fn apply(&self, step: Move) -> usize {
        let span = step.span().len();
        120 + span / 4
            + (12 * span + 120) * self.quads
            + if self.models > 0 { 20 * span + self.sums * span.min(self.models) / 4 } else { 0 }
    }
}

/// An epoch under way.
struct Walk<'a, 'p, U, const PLAIN: bool> {
    solution: Solution<'p, U, PLAIN>,
    epoch: &'a Epoch<'a>,
    /// [`Epoch::alike`] and [`Focus::held`], by position.
    alike: Vec<u16>,
    held: Vec<u16>,
    move_work: MoveWork,
    thresholds: &'static [f32; 1024],
    energy: f64,
    best_energy: f64,
    /// The best plan is copied only when a rise is about to leave it.
    best: &'a mut [Model],
    is_at_best: bool,
    last_conflict: Option<usize>,
    /// What the present batch has done.
    work: usize,
    accepted: u32,
    moves: u64,
}

/// Maps 21 random bits of `word`, from bit `shift` on, to `0..bound`.
#[inline(always)]
fn scaled(word: u64, shift: u32, bound: usize) -> usize {
    ((((word >> shift) & 0x1F_FFFF) * bound as u64) >> 21) as usize
}

impl<U: UsageCache, const PLAIN: bool> Walk<'_, '_, U, PLAIN> {
    /// The most that a move may rise, from the top ten bits of a random `word`.
    #[inline(always)]
    fn cutoff(&self, word: u64) -> f64 {
        self.epoch.temperature * f64::from(self.thresholds[(word >> 54) as usize])
    }

    #[inline(always)]
    fn near(&self, anchor: usize, reach: usize) -> Range<usize> {
        let free = &self.epoch.free;
        anchor.saturating_sub(reach).max(free.start)..(anchor + reach + 1).min(free.end)
    }

    /// Draws a move, and makes it if it rises by no more than `cutoff`.
    #[inline(always)]
    fn try_move(
        &mut self,
        kind: Kind,
        (p, q): (usize, usize),
        side: bool,
        bits: usize,
        cutoff: f64,
    ) -> bool {
        let Self { solution, alike, held, move_work, .. } = self;
        let (groups, sees_models) = (solution.groups(), move_work.models > 0);
        let levels_models = sees_models && self.epoch.problem.parts.is_none();
        let view = View { free: self.epoch.free.clone(), groups, alike, held };
        let Some(step) = view.draw(kind, p, q, side, bits) else { return false };
        if let Some((p, q)) = step.as_swap() {
            let looks_same = alike[p] == alike[q]
                && (self.epoch.problem.setup_weight == 0.0 || groups[p] == groups[q])
                && (!levels_models || solution.model_at(p) == solution.model_at(q));
            if looks_same {
                return false;
            }
        } else if sees_models
            && solution.is_restricted()
            && step.span().len() > 8
            && !solution.allows(step)
        {
            return false;
        }
        self.work += move_work.delta(step);
        solution.delta(step, cutoff).map(|delta| self.accept(step, delta)).is_some()
    }

    #[inline(never)]
    fn accept(&mut self, step: Move, delta: Delta) {
        if self.is_at_best && delta.energy > 0.0 {
            self.is_at_best = false;
            self.best.copy_from_slice(self.solution.sequence());
        }
        self.solution.apply(step, delta);
        step.apply(&mut self.alike);
        if !self.held.is_empty() {
            step.apply(&mut self.held);
        }
        self.energy += delta.energy;
        if self.energy <= self.best_energy {
            (self.best_energy, self.is_at_best) = (self.energy, true);
        }
        self.accepted += 1;
        self.work += self.move_work.apply(step);
    }

    /// Tries a batch of moves. One that is aimed ends with its first success.
    fn run_batch(
        &mut self,
        Neighbourhood { kind, reach, aim }: Neighbourhood,
        random: &mut Random,
    ) {
        let (free, choice) = (self.epoch.free.clone(), random.below(1 << 16));
        let (side, mut anywhere) = (choice & 1 == 0, || free.start + random.below(free.len()));
        let aim = match aim {
            Aim::Anywhere => None,
            Aim::Conflict => {
                let search =
                    Search { backwards: choice & 2 == 0, heaviest: self.epoch.focus.heaviest };
                // Conflicts may be few, and a search for one begins best where the last one was.
                let near_last = self
                    .last_conflict
                    .filter(|_| choice >> 12 > 3)
                    .map(|last| self.near(last, CONFLICT_DRIFT));
                let from = near_last.map_or_else(anywhere, |near| {
                    if search.backwards { near.end } else { near.start }
                });
                self.last_conflict = self.solution.conflict(from, search, choice >> 2);
                self.last_conflict
            }
            Aim::ShortRun => {
                let view = View {
                    free: free.clone(),
                    groups: self.solution.groups(),
                    alike: &[],
                    held: &[],
                };
                self.work += 30 * SHORT_RUN_DRAWS;
                (0..SHORT_RUN_DRAWS)
                    .map(|_| anywhere())
                    .min_by_key(|&position| view.run(position).len())
            }
        };
        let tries = if matches!(kind, Kind::Scan(_)) { SCANS } else { BATCH };
        for _ in 0..if aim.is_some() { tries.min(2 * reach) } else { tries } {
            let word = random.word();
            let p = aim.unwrap_or(free.start + scaled(word, 0, free.len()));
            let (near, cutoff) = (self.near(p, reach), self.cutoff(word));
            let is_made = match kind {
                Kind::Scan(scan) => self.try_scan(kind, scan, p, near, word, cutoff),
                _ => {
                    (self.work, self.moves) = (self.work + kind.work(), self.moves + 1);
                    self.try_move(
                        kind,
                        (p, near.start + scaled(word, 21, near.len())),
                        side,
                        (word >> 42) as usize,
                        cutoff,
                    )
                }
            };
            if aim.is_some()
                && (is_made || (matches!(kind, Kind::Scan(_)) && 2 * reach < SCAN_WIDTH))
            {
                break;
            }
        }
    }

    /// Screens a row of partners from `near`, and tries those that pass until one is made.
    #[inline(never)]
    fn try_scan(
        &mut self,
        kind: Kind,
        scan: Scan,
        p: usize,
        near: Range<usize>,
        word: u64,
        cutoff: f64,
    ) -> bool {
        let width = near.len().min(SCAN_WIDTH);
        // A row may hang over the end of `near`, so that the ends are as likely to be in it.
        let drawn = near.start + scaled(word, 21, near.len());
        let first = drawn.saturating_sub(width / 2).clamp(near.start, near.end - width);
        let p = p + if scan == Scan::Reverse { (word >> 42 & 1) as usize } else { 0 };
        let mut energies = [f64::INFINITY; SCAN_WIDTH];
        self.solution.screen(scan, (p, first), &mut energies[..width]);
        (self.work, self.moves) = (self.work + 40 + width, self.moves + width as u64);
        let passed =
            (0..SCAN_WIDTH).fold(0u64, |bits, k| bits | u64::from(energies[k] <= cutoff) << k);
        let turn = (word >> 43) as u32 % u64::BITS;
        let mut left = passed.rotate_right(turn);
        while left != 0 {
            let q = first + ((left.trailing_zeros() + turn) % u64::BITS) as usize;
            self.work += kind.work();
            if self.try_move(kind, (p, q), false, 0, cutoff) {
                return true;
            }
            left &= left - 1;
        }
        false
    }
}

/// Runs an epoch on `solution`, and returns the work done.
pub fn anneal<U: UsageCache, const PLAIN: bool>(
    worker: &mut Worker,
    epoch: &Epoch,
    solution: Solution<'_, U, PLAIN>,
) -> f64 {
    let by_position = |classes: &[u16]| -> Vec<u16> {
        [0].into_iter().chain(solution.sequence().iter().map(|&m| classes[m as usize])).collect()
    };
    let Worker { neighbourhoods, random, best, .. } = worker;
    let mut walk = Walk {
        alike: by_position(epoch.alike),
        held: epoch.focus.held.as_deref().map(by_position).unwrap_or_default(),
        move_work: MoveWork::new(epoch.problem),
        thresholds: &THRESHOLDS,
        energy: solution.energy(),
        best_energy: solution.energy(),
        solution,
        epoch,
        best,
        is_at_best: true,
        last_conflict: None,
        work: 0,
        accepted: 0,
        moves: 0,
    };
    let mut spent = 0.0;
    neighbourhoods.review();
    while spent < epoch.work
        && epoch.free.len() > 1
        && walk.best_energy > epoch.floor
        && !epoch.halt.raised()
    {
        let record = neighbourhoods.draw(random);
        (walk.work, walk.accepted) = (60, 0);
        walk.run_batch(record.neighbourhood, random);
        let work = WORK_PER_STEP * (walk.work + walk.solution.take_rule_work()) as f64;
        record.add(walk.accepted, work);
        spent += work;
    }
    worker.moves += walk.moves;
    worker.plan = walk.solution.sequence().to_vec();
    if walk.is_at_best {
        worker.best.clone_from(&worker.plan);
    }
    spent
}
