//! Raises the bound in stages: climb the smoothed bound, check the prices on a valid table, and
//! halve the smoothing.

use super::ascent::{Hill, climb};
use super::network::Network;
use super::{Lots, Table};
use crate::halt::Halt;
use crate::model::Model;
use crate::search::knob;
use crate::search::layout::{Chain, Layout};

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
    /// How much worse than its best a chain's path may be and still enter the network.
    slacks: Vec<f64>,
    /// What the last stage added to the bound, and how many stages had to be done again.
    gain: f64,
    setbacks: u32,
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
        total <= knob("TOL", 0.03).powi(2) * (slope.len() - self.start) as f64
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
        let softness = knob("E0", 0.3) * scale;
        // An error in the prices' slope shifts a rare model's units far.
        let leeway = |chain: &Chain| knob("LW", 0.01) * chain.curvature / chain.rate();
        let slacks: Vec<f64> =
            layout.chains.iter().map(|chain| knob("TH", 4.0) * softness + leeway(chain)).collect();
        let table = Table::new(layout, &prices, plan, &lots, &slacks)?;
        let (gain, pace) = (f64::INFINITY, Vec::new());
        Some(Self {
            layout,
            prices,
            earlier: None,
            lots,
            slacks,
            scale,
            softness,
            gain,
            setbacks: 0,
            table,
            pace,
        })
    }

    /// Whether another stage is likely to close a fair part of `gap`.
    pub fn can_gain(&self, gap: f64) -> bool {
        let coarseness = self.softness / self.scale;
        // Smoothing by s hides about s/20 for each unit.
        let hidden = self.softness * self.prices.len() as f64 / 20.0;
        self.setbacks < 16
            && coarseness > 1e-7
            && (coarseness > knob("CO", 0.01) || self.gain.max(hidden) > knob("CG", 0.02) * gap)
    }

    /// Runs one stage, of about `work` at most, and returns the work done.
    pub fn advance(&mut self, plan: &[Model], work: f64, halt: &Halt) -> f64 {
        let layout = self.layout;
        let network = Network::new(&self.table, plan, &self.slacks);
        let each = (knob("WN", 6.0) as usize * network.size() + 50 * self.prices.len()) as f64;
        let evaluations = (work / each).clamp(15.0, knob("IT", 100.0)) as u32;
        let mut hill = Smoothed {
            network,
            softness: self.softness,
            start: layout.start,
            budget_freedom: 0.0,
            evaluations,
            halt,
        };
        let (mut reached, mut slope) = (self.prices.clone(), vec![0.0; self.prices.len()]);
        if let Some(budget) = layout.budget {
            hill.network.evaluate(&reached, self.softness, &mut slope);
            let tolls = layout.lanes.iter().map(|lane| layout.toll(1, lane.entry));
            let toll = tolls.filter(|toll| toll.is_finite()).fold(0.0, f64::max);
            if toll > 0.0 && (reached[0] > 0.0 || slope[0] > 0.0) {
                hill.budget_freedom = 4.0 / (toll * (budget.left + toll));
            }
        }
        climb(&mut hill, &mut reached, 0.1 * self.softness);
        let work = f64::from(evaluations - hill.evaluations + 8) * each
            + (25 * self.table.size() + 600 * self.prices.len()) as f64;
        let used = evaluations - hill.evaluations;
        let mut network = hill.network;
        let pace = network.pace();
        let free = &mut reached[layout.start..];
        let mean = free.iter().sum::<f64>() / free.len() as f64;
        free.iter_mut().for_each(|price| *price -= mean);

        // The best prices move about linearly with the softness, so the next ones can be foreseen.
        let mut prices = reached.clone();
        for (price, earlier) in prices.iter_mut().zip(self.earlier.take().unwrap_or_default()) {
            *price += knob("X", 0.5) * (*price - earlier);
        }
        prices[0] = prices[0].max(0.0);
        let margins: Vec<f64> =
            self.slacks.iter().map(|slack| slack.max(knob("MG", 1.0) * self.scale)).collect();
        let sane = prices.iter().all(|price| price.abs() < 1e100) && !halt.raised();
        let table = sane.then(|| Table::new(layout, &prices, plan, &self.lots, &margins)).flatten();
        let (Some(table), Some(_)) =
            (table, network.evaluate(&prices, 1e-12 * self.scale, &mut slope))
        else {
            self.setbacks = u32::MAX;
            return work;
        };

        // Where the table has a cheaper path than the network, the climb leaned on a missing one.
        let mut missed = 0.0;
        for (index, value) in network.paths() {
            let [wait, build] = table.openings(index);
            let (short, units) = (value - wait.min(build), table.chains[index].rows.len() as f64);
            let slack = &mut self.slacks[index];
            let leaned = short > knob("LN", 0.1) * self.softness * units;
            *slack = if leaned { (2.0 * *slack).max(short / units) } else { 0.5 * *slack };
            missed += short * layout.chains[index].lanes.len() as f64;
        }
        let gain = table.bound() - self.table.bound();
        if knob("V", 0.0) > 1.0 {
            eprintln!(
                "  soft {:.4} evals {used} nodes {} table {} missed {missed:.3} gain {gain:.3} nu {:.3}",
                self.softness / self.scale,
                network.size(),
                table.size(),
                prices[0]
            );
        }
        let trusted = missed <= knob("TR", 0.05) * self.softness * prices.len() as f64;
        if trusted {
            (self.softness, self.earlier, self.gain) = (0.5 * self.softness, Some(reached), gain);
        } else {
            self.setbacks += 1;
        }
        self.slacks
            .iter_mut()
            .for_each(|slack| *slack = slack.max(knob("TH", 4.0) * self.softness));
        if trusted || gain > 0.0 {
            (self.prices, self.table, self.pace) = (prices, table, pace);
        }
        if !trusted {
            drop(network);
            if let Some(table) = Table::new(layout, &self.prices, plan, &self.lots, &self.slacks) {
                self.table = table;
            }
        }
        work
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
        let slope = knob("WARM", 0.0) * 2.0 * chain.curvature * chain.rate() * late;
        for _ in run {
            prices.push(price + slope / 2.0);
            price += slope;
        }
        built[lane] += run.len();
    }
    prices
}
