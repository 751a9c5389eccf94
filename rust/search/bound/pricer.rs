//! Raises the bound in stages: climb the smoothed bound, check the prices on a valid table, and
//! halve the smoothing.

use super::ascent::{Hill, climb};
use super::network::Network;
use super::{Lots, Table};
use crate::halt::Halt;
use crate::model::Model;
use crate::search::knob;
use crate::search::layout::Layout;

pub struct Pricer<'a> {
    layout: &'a Layout<'a>,
    /// By position, with the budget's price as item 0.
    prices: Vec<f64>,
    /// The prices that the last softness led to.
    earlier: Option<Vec<f64>>,
    /// The usual run length of each chain.
    lots: Vec<u32>,
    /// The energy for each unit that a plan can influence.
    scale: f64,
    softness: f64,
    pub table: Table<'a>,
    /// Entry k is the use of the setup budget that the bound expects after position k.
    pub pace: Vec<f64>,
}

struct Smoothed<'a> {
    network: Network,
    softness: f64,
    start: usize,
    /// Scales steps in the budget's price; 0 holds it still.
    budget_freedom: f64,
    evaluations: u32,
    halt: &'a Halt,
}

impl Hill for Smoothed<'_> {
    fn evaluate(&mut self, prices: &[f64], slope: &mut [f64]) -> Option<f64> {
        self.evaluations = self.evaluations.checked_sub(1).filter(|_| !self.halt.raised())?;
        let value = self.network.evaluate(prices, self.softness, slope)?;
        if self.budget_freedom == 0.0 {
            slope[0] = 0.0;
        }
        Some(value)
    }

    /// A unit moves only between nearby positions, so smooth changes of the prices meet little
    /// resistance. Adding a blurred copy lengthens the steps in those directions.
    fn precondition(&self, vector: &mut [f64]) {
        vector[0] *= self.budget_freedom;
        let vector = &mut vector[self.start..];
        let (decay, gain) = (1.0 - 1.0 / knob("PL", 30.0), knob("PA", 0.5));
        let mut sum = 0.0;
        let blur = |value: &f64| {
            sum = decay * sum + value;
            sum
        };
        let from_left: Vec<f64> = vector.iter().map(blur).collect();
        let mut from_right = 0.0;
        for (value, from_left) in vector.iter_mut().zip(from_left).rev() {
            let blurred = from_left + decay * from_right;
            from_right = decay * from_right + *value;
            *value += gain * blurred;
        }
    }

    fn is_level(&self, slope: &[f64]) -> bool {
        let squares: f64 = slope[self.start..].iter().map(|slope| slope * slope).sum();
        let total = squares + self.budget_freedom * slope[0] * slope[0];
        total <= knob("TOL", 3e-3).powi(2) * (slope.len() - self.start) as f64
    }
}

impl<'a> Pricer<'a> {
    /// `plan` must keep the limits on runs. `None` if the problem is too large for a table.
    pub fn new(layout: &'a Layout, lots: &Lots, plan: &[Model], scale: f64) -> Option<Self> {
        let mut prices = prices_of(layout, plan);
        prices[0] = lots.budget_price;
        let length =
            |(chain, &runs): (_, &u32)| layout.lead(chain).left.div_ceil(runs.max(1)).max(1);
        let lots: Vec<u32> = layout.chains.iter().zip(&lots.runs).map(length).collect();
        let softness = knob("E0", 0.75) * scale;
        let margin = knob("TH", 4.0) * softness;
        let table = Table::new(layout, &prices, plan, &lots, margin)?;
        Some(Self { layout, prices, earlier: None, lots, scale, softness, table, pace: Vec::new() })
    }

    /// How far the smoothing has come down, from 1 towards 0.
    pub fn coarseness(&self) -> f64 {
        self.softness / self.scale
    }

    /// Runs one stage of at most `evaluations` steps, and returns the work done.
    pub fn advance(&mut self, plan: &[Model], evaluations: u32, halt: &Halt) -> f64 {
        let layout = self.layout;
        let slack = knob("TH", 4.0) * self.softness + knob("TH0", 0.0) * self.scale;
        let mut hill = Smoothed {
            network: Network::new(&self.table, plan, slack),
            softness: self.softness,
            start: layout.start,
            budget_freedom: 0.0,
            evaluations,
            halt,
        };
        let mut slope = vec![0.0; self.prices.len()];
        if let Some(budget) = layout.budget {
            hill.network.evaluate(&self.prices, self.softness, &mut slope);
            if self.prices[0] > 0.0 || slope[0] > 0.0 {
                let tolls = layout.lanes.iter().map(|lane| layout.toll(1, lane.entry));
                let toll = tolls.filter(|toll| toll.is_finite()).fold(0.0, f64::max);
                hill.budget_freedom =
                    if toll > 0.0 { 4.0 / (toll * (budget.left + toll)) } else { 0.0 };
            }
        }
        let level = climb(&mut hill, &mut self.prices, knob("ST", 0.1) * self.softness);
        let used = evaluations - hill.evaluations;
        if layout.budget.is_some() {
            self.pace = hill.network.pace();
        }
        let work = f64::from(used + 12) * (4 * hill.network.size() + 40 * self.prices.len()) as f64;
        if knob("V", 0.0) > 1.0 {
            let hard =
                hill.network.evaluate(&self.prices, 1e-12 * self.scale, &mut slope).unwrap_or(0.0);
            eprint!(
                "  soft {:.4} evals {used} level {level} nodes {} table {} hard {hard:.3} nu {:.3}",
                self.coarseness(),
                hill.network.size(),
                self.table.size(),
                self.prices[0]
            );
        }
        drop(hill);

        let free = &mut self.prices[layout.start..];
        let mean = free.iter().sum::<f64>() / free.len() as f64;
        free.iter_mut().for_each(|price| *price -= mean);
        // The best prices move about linearly with the softness, so the next ones can be foreseen.
        let reached = self.prices.clone();
        if let Some(earlier) = self.earlier.replace(reached) {
            self.prices
                .iter_mut()
                .zip(earlier)
                .for_each(|(now, then)| *now += knob("X", 0.5) * (*now - then));
        }
        self.prices[0] = self.prices[0].max(0.0);
        self.softness *= 0.5;
        let margin = (knob("TH", 4.0) * self.softness).max(knob("MG", 2.0) * self.scale);
        if !halt.raised()
            && let Some(table) = Table::new(layout, &self.prices, plan, &self.lots, margin)
        {
            self.table = table;
        }
        if knob("V", 0.0) > 1.0 {
            eprintln!(" valid {:.3}", self.table.bound());
        }
        work + (15 * self.table.size() + 500 * self.prices.len()) as f64
    }
}

/// Prices under which no run of `plan` wants to shift: their slope is that of the run's cost.
fn prices_of(layout: &Layout, plan: &[Model]) -> Vec<f64> {
    let mut prices = vec![0.0; layout.start];
    let mut built = vec![0; layout.lanes.len()];
    let mut price = 0.0;
    for run in plan[layout.start - 1..].chunk_by(|&a, &b| layout.lane_of(a) == layout.lane_of(b)) {
        let lane = layout.lane_of(run[0]);
        let chain = &layout.chains[layout.lanes[lane].chain];
        let ideal = (chain.ideal(built[lane]) + chain.ideal(built[lane] + run.len() - 1)) / 2.0;
        let late = prices.len() as f64 + (run.len() - 1) as f64 / 2.0 - ideal;
        let slope = knob("WARM", 1.0) * 2.0 * chain.curvature * chain.rate() * late;
        for _ in run {
            prices.push(price + slope / 2.0);
            price += slope;
        }
        built[lane] += run.len();
    }
    prices
}
