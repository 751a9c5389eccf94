//! What makes one plan better than another, the best plan and bounds so far, and when they amount
//! to a proof.

use std::sync::Mutex;

use super::model::{Book, Figures, Plan};

/// A weighted sum of a plan's figures.
#[derive(Clone, Copy, Debug)]
pub struct Aim {
    pub weights: Figures,
    /// Its values are multiples of this.
    pub step: f64,
}

impl Aim {
    #[inline(always)]
    pub fn value(&self, figures: &Figures) -> f64 {
        self.weights.iter().zip(figures).map(|(weight, figure)| weight * figure).sum()
    }

    /// Values that are closer than this to `value` differ only by rounding.
    #[inline(always)]
    pub fn tolerance(&self, value: f64) -> f64 {
        (0.5 * self.step).max(1e-14 * value)
    }

    /// The least value that the aim can have, if it is at least `bound` but for rounding.
    fn rounded_up(&self, bound: f64) -> f64 {
        let safe = bound * (1.0 - 1e-11);
        if safe / self.step < 1e15 { (safe / self.step).ceil() * self.step } else { safe }
    }
}

#[derive(Clone, Debug)]
pub struct Goal {
    /// A later aim only breaks the ties of those before it. If there are several, each is one
    /// figure.
    pub aims: Vec<Aim>,
    /// The most that each figure may be.
    pub caps: Figures,
}

impl Goal {
    #[inline]
    pub fn allows(&self, figures: &Figures) -> bool {
        figures.iter().zip(self.caps).all(|(&figure, cap)| figure <= cap)
    }

    #[inline]
    pub fn prefers(&self, new: &Figures, old: &Figures) -> bool {
        for aim in &self.aims {
            let (new, old) = (aim.value(new), aim.value(old));
            if (new - old).abs() > aim.tolerance(old) {
                return new < old;
            }
        }
        false
    }
}

/// Lets another thread watch the bounds and the plan.
#[derive(Default)]
pub struct Progress(Mutex<(Bounds, Option<Plan>)>);

impl Progress {
    /// The plan is there only if it is new since the last call.
    pub fn take(&self) -> (Bounds, Option<Plan>) {
        let mut shown = self.0.lock().expect("no holder of the lock can panic");
        (shown.0.clone(), shown.1.take())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bounds {
    /// On each figure, for all plans.
    pub figures: Figures,
    /// On each aim, for the plans that are no worse in the aims before it, and whether the best
    /// plan meets it.
    pub aims: Vec<(f64, bool)>,
}

pub struct Incumbent<'a> {
    book: &'a Book,
    goal: &'a Goal,
    progress: &'a Progress,
    pub best: Option<(Plan, Figures)>,
    least: Figures,
    bounds: Vec<f64>,
}

impl<'a> Incumbent<'a> {
    pub fn new(book: &'a Book, goal: &'a Goal, progress: &'a Progress) -> Self {
        let bounds = vec![0.0; goal.aims.len()];
        Self { book, goal, progress, best: None, least: [0.0; 3], bounds }
    }

    /// Keeps `plan` if it obeys the rules and is the best yet. Nothing else is trusted to say so.
    pub fn offer(&mut self, plan: &Plan) {
        let (figures, keeps_rules) = self.book.score(plan);
        let is_better = keeps_rules
            && self.goal.allows(&figures)
            && self.best.as_ref().is_none_or(|(_, best)| self.goal.prefers(&figures, best))
            && self.book.is_met_by(plan)
            && self
                .book
                .lines
                .iter()
                .zip(plan)
                .all(|(line, orders)| orders.starts_with(&line.frozen));
        if is_better {
            self.best = Some((plan.clone(), figures));
            self.publish(Some(plan.clone()));
        }
    }

    /// Takes note that no plan has a figure under these. If one is infinite, there is no plan.
    pub fn raise(&mut self, least: Figures) {
        self.least = [0, 1, 2].map(|figure| self.least[figure].max(least[figure] * (1.0 - 1e-11)));
        let exists =
            self.least.iter().all(|least| least.is_finite()) && self.goal.allows(&self.least);
        for (bound, aim) in self.bounds.iter_mut().zip(&self.goal.aims) {
            *bound = bound.max(if exists {
                aim.rounded_up(aim.value(&self.least))
            } else {
                f64::INFINITY
            });
        }
        self.publish(None);
    }

    /// Takes note that no plan is better than the best known in the aim of this rank, or, if none
    /// is known, that there is none.
    pub fn settle(&mut self, rank: usize) {
        self.bounds[rank] = self.bounds[rank].max(self.value(rank));
        self.publish(None);
    }

    /// The best plan's value in the aim of this rank. It is infinite while there is no plan.
    pub fn value(&self, rank: usize) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(_, figures)| self.goal.aims[rank].value(figures))
    }

    pub fn is_infeasible(&self) -> bool {
        self.best.is_none() && self.bounds[0] == f64::INFINITY
    }

    pub fn is_settled(&self, rank: usize) -> bool {
        let (value, bound) = (self.value(rank), self.bounds[rank]);
        self.is_infeasible()
            || (self.best.is_some()
                && (value - bound).abs() <= self.goal.aims[rank].tolerance(value))
    }

    /// The goal of improving the aim of this rank: the aims before it are capped at their values.
    pub fn stage(&self, rank: usize) -> Goal {
        let mut goal = self.goal.clone();
        for (higher, aim) in self.goal.aims[..rank].iter().enumerate() {
            let value = self.value(higher);
            for (cap, weight) in goal.caps.iter_mut().zip(aim.weights).filter(|(_, w)| *w > 0.0) {
                *cap = cap.min((value + aim.tolerance(value)) / weight);
            }
        }
        goal
    }

    pub fn bounds(&self) -> Bounds {
        let of = |rank| match self.is_settled(rank) {
            true => (self.value(rank), true),
            false => (self.bounds[rank], false),
        };
        Bounds { figures: self.least, aims: (0..self.bounds.len()).map(of).collect() }
    }

    fn publish(&self, new_plan: Option<Plan>) {
        let mut shown = self.progress.0.lock().expect("no holder of the lock can panic");
        *shown = (self.bounds(), new_plan.or(shown.1.take()));
    }
}
