//! Raises the bound in stages: climb the smoothed bound, check the prices on a valid table, and
//! halve the smoothing.

use super::ascent::climb;
use super::network::Network;
use super::smoothed::Smoothed;
use super::table::Framing;
use super::{Lots, Table};
use crate::halt::Halt;
use crate::model::Model;
use crate::search::chain::Chain;
use crate::search::layout::Layout;

/// A path enters the network if it is within this many softnesses of its chain's best.
const SLACK: f64 = 4.0;
/// The least work that is worth a table, for each value in the table.
const WORK_PER_VALUE: f64 = 180.0;

pub struct Pricer<'a> {
    layout: &'a Layout<'a>,
    halt: &'a Halt,
    /// By position, with the budget's price as item 0.
    prices: Vec<f64>,
    /// The prices that the last softness led to.
    earlier: Option<Vec<f64>>,
    framing: Framing,
    /// The plan that the table's windows hold.
    held: Vec<Model>,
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

impl<'a> Pricer<'a> {
    /// `plan` must keep the limits on runs. `None` if a table is too large for the memory, or to
    /// pay within `work`.
    pub fn new(
        layout: &'a Layout,
        lots: &Lots,
        plan: &[Model],
        scale: f64,
        work: f64,
        halt: &'a Halt,
    ) -> Option<Self> {
        let mut prices = vec![0.0; layout.problem.units + 1];
        prices[0] = lots.budget_price;
        let softness = 0.3 * scale;
        // An error in the prices' slope shifts a rare model's units far, and so do its twins.
        let slack = |chain: &Chain| {
            let crowd = chain.lanes.len().pow(2) as f64;
            SLACK * softness + chain.curvature * (0.01 / chain.rate() + crowd * chain.rate())
        };
        let slacks: Vec<f64> = layout.chains.iter().map(slack).collect();
        let lot = |(chain, &runs): (_, &u32)| layout.lead(chain).left.div_ceil(runs.max(1)).max(1);
        let framing = Framing {
            lots: layout.chains.iter().zip(&lots.runs).map(lot).collect(),
            margins: slacks.clone(),
            max_values: (work / WORK_PER_VALUE).max(1e5) as usize,
        };
        Some(Self {
            table: Table::new(layout, &prices, plan, &framing, halt)?,
            layout,
            halt,
            prices,
            earlier: None,
            framing,
            held: plan.to_vec(),
            scale,
            softness,
            slacks,
            gain: f64::INFINITY,
            setbacks: 0,
            pace: Vec::new(),
        })
    }

    /// Whether another stage is likely to close a fair part of `gap`.
    pub fn can_gain(&self, gap: f64) -> bool {
        let coarseness = self.softness / self.scale;
        // Smoothing by s hides about s/20 for each unit.
        let hidden = self.softness * self.layout.free() as f64 / 20.0;
        let promising = coarseness > 0.01 || self.gain.max(hidden) > 0.02 * gap;
        self.setbacks < 24 && coarseness > 1e-7 && promising
    }

    /// Runs one stage, of about `work` at most, and returns the work done.
    pub fn advance(&mut self, plan: &[Model], work: f64) -> f64 {
        let layout = self.layout;
        let Some(mut network) = Network::new(&self.table, &self.held, &self.slacks, self.halt)
        else {
            return 0.0;
        };
        let each = (8 * network.size() + 70 * self.prices.len()) as f64;
        let allowed = (work / each).clamp(15.0, 100.0) as u32;
        let mut reached = self.prices.clone();
        let mut hill = Smoothed::new(layout, &mut network, &reached, self.softness, self.halt);
        let used = climb(&mut hill, &mut reached, 0.1 * self.softness, allowed);
        let work =
            f64::from(used + 8) * each + (30 * self.table.size() + 600 * reached.len()) as f64;
        // Adding one amount to every price changes nothing but the rounding.
        let mean = reached[layout.start..].iter().sum::<f64>() / layout.free() as f64;
        reached[layout.start..].iter_mut().for_each(|price| *price -= mean);
        if self.review(plan, &mut network, reached).is_none() {
            self.setbacks = u32::MAX;
        }
        work
    }

    /// Checks the prices that a climb `reached`, and prepares the next stage if there can be one.
    fn review(&mut self, plan: &[Model], network: &mut Network, reached: Vec<f64>) -> Option<()> {
        let (layout, pace) = (self.layout, network.pace());
        // The best prices move about linearly with the softness, so the next ones can be foreseen.
        let mut prices = reached.clone();
        for (price, earlier) in prices.iter_mut().zip(self.earlier.take().unwrap_or_default()) {
            *price += 0.5 * (*price - earlier);
        }
        prices[0] = prices[0].max(0.0);
        // Where the rules leave no plan, the prices can run away.
        prices.iter().all(|price| price.abs() < 1e20 * self.scale).then_some(())?;
        network.evaluate(&prices, 1e-12 * self.scale, &mut vec![0.0; prices.len()])?;
        let table = self.table_at(&prices, plan)?;

        // Where the table has a cheaper path than the network, the climb leaned on a missing one.
        let mut missed = 0.0;
        for (index, value) in network.paths() {
            let [wait, build] = table.openings(index);
            let (short, units) = (value - wait.min(build), table.chains[index].rows.len() as f64);
            let slack = &mut self.slacks[index];
            let leaned = short > 0.1 * self.softness * units;
            *slack = if leaned { (2.0 * *slack).max(short / units) } else { 0.5 * *slack };
            missed += short * layout.chains[index].lanes.len() as f64;
        }
        let gain = table.bound() - self.table.bound();
        let trusted = missed <= 0.05 * self.softness * layout.free() as f64;
        if trusted {
            (self.softness, self.earlier, self.gain) = (0.5 * self.softness, Some(reached), gain);
        }
        self.slacks.iter_mut().for_each(|slack| *slack = slack.max(SLACK * self.softness));
        if trusted || gain > 0.0 {
            (self.prices, self.table, self.pace) = (prices, table, pace);
        }
        if !trusted {
            self.setbacks += 1;
            self.table = self.table_at(&self.prices.clone(), plan)?;
        }
        self.held = plan.to_vec();
        Some(())
    }

    fn table_at(&mut self, prices: &[f64], plan: &[Model]) -> Option<Table<'a>> {
        self.framing.max_values = usize::MAX;
        // The search ranges wider than the network does.
        self.framing.margins = self.slacks.iter().map(|slack| slack.max(self.scale)).collect();
        Table::new(self.layout, prices, plan, &self.framing, self.halt)
    }
}
