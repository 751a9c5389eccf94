//! Raises the bound in stages: maximise the smoothed bound, check the multipliers on a valid table,
//! and halve the smoothing.

use super::cost_to_go::WindowSizes;
use super::lbfgs::maximise;
use super::network::Network;
use super::smoothed::Smoothed;
use super::{CostToGo, LotSizing};
use crate::halt::Halt;
use crate::model::Model;
use crate::solver::parameters::lagrangian::{
    COARSE_SMOOTHING, FINEST_SMOOTHING, FIRST_SMOOTHING, LEAST_GAIN, MAX_SETBACKS, SLACK,
    STAGE_EVALUATIONS, WORK_PER_VALUE,
};
use crate::solver::presolve::Presolved;
use crate::solver::presolve::subproblem::Subproblem;

pub struct DualAscent<'a> {
    presolved: &'a Presolved<'a>,
    halt: &'a Halt,
    /// By position, with the budget's multiplier as item 0.
    multipliers: Vec<f64>,
    /// The multipliers that the last smoothing led to.
    earlier: Option<Vec<f64>>,
    sizes: WindowSizes,
    /// The plan that the table's windows hold.
    held: Vec<Model>,
    /// The energy for each unit that a plan can influence.
    scale: f64,
    smoothing: f64,
    /// How much worse than its best a subproblem's path may be and still enter the network.
    slacks: Vec<f64>,
    /// What the last stage added to the bound, and how many stages had to be done again.
    gain: f64,
    setbacks: u32,
    pub table: CostToGo<'a>,
    /// Entry k is the use of the setup budget that the bound expects after position k.
    pub pace: Vec<f64>,
}

impl<'a> DualAscent<'a> {
    /// `plan` must keep the limits on runs. `None` if a table is too large for the memory, or to
    /// pay within `work`.
    pub fn new(
        presolved: &'a Presolved,
        lots: &LotSizing,
        plan: &[Model],
        scale: f64,
        work: f64,
        halt: &'a Halt,
    ) -> Option<Self> {
        let mut multipliers = vec![0.0; presolved.problem.units + 1];
        multipliers[0] = lots.budget_multiplier;
        let smoothing = FIRST_SMOOTHING * scale;
        // An error in the multipliers' slope shifts a rare model's units far, and so do symmetric
        // groups.
        let slack = |subproblem: &Subproblem| {
            let crowd = subproblem.groups.len().pow(2) as f64;
            SLACK * smoothing
                + subproblem.curvature * (0.01 / subproblem.rate() + crowd * subproblem.rate())
        };
        let slacks: Vec<f64> = presolved.subproblems.iter().map(slack).collect();
        let lot = |(subproblem, &runs): (_, &u32)| {
            presolved.representative(subproblem).left.div_ceil(runs.max(1)).max(1)
        };
        let sizes = WindowSizes {
            lots: presolved.subproblems.iter().zip(&lots.runs).map(lot).collect(),
            margins: slacks.clone(),
            max_values: (work / WORK_PER_VALUE).max(1e5) as usize,
        };
        Some(Self {
            table: CostToGo::new(presolved, &multipliers, plan, &sizes, halt)?,
            presolved,
            halt,
            multipliers,
            earlier: None,
            sizes,
            held: plan.to_vec(),
            scale,
            smoothing,
            slacks,
            gain: f64::INFINITY,
            setbacks: 0,
            pace: Vec::new(),
        })
    }

    /// Whether another stage is likely to close a fair part of `gap`.
    pub fn can_gain(&self, gap: f64) -> bool {
        let coarseness = self.smoothing / self.scale;
        // Smoothing by s hides about s/20 for each unit.
        let hidden = self.smoothing * self.presolved.free() as f64 / 20.0;
        let promising = coarseness > COARSE_SMOOTHING || self.gain.max(hidden) > LEAST_GAIN * gap;
        self.setbacks < MAX_SETBACKS && coarseness > FINEST_SMOOTHING && promising
    }

    /// Runs one stage, of about `work` at most, and returns the work done.
    pub fn advance(&mut self, plan: &[Model], work: f64) -> f64 {
        let presolved = self.presolved;
        let Some(mut network) = Network::new(&self.table, &self.held, &self.slacks, self.halt)
        else {
            return 0.0;
        };
        let each = (8 * network.size() + 70 * self.multipliers.len()) as f64;
        let allowed = (work / each).clamp(STAGE_EVALUATIONS.0, STAGE_EVALUATIONS.1) as u32;
        let mut reached = self.multipliers.clone();
        let mut function =
            Smoothed::new(presolved, &mut network, &reached, self.smoothing, self.halt);
        let used = maximise(&mut function, &mut reached, 0.1 * self.smoothing, allowed);
        let work =
            f64::from(used + 8) * each + (30 * self.table.size() + 600 * reached.len()) as f64;
        // Adding one amount to every multiplier changes nothing but the rounding.
        let mean = reached[presolved.start..].iter().sum::<f64>() / presolved.free() as f64;
        reached[presolved.start..].iter_mut().for_each(|multiplier| *multiplier -= mean);
        if self.review(plan, &mut network, reached).is_none() {
            self.setbacks = u32::MAX;
        }
        work
    }

    /// Checks the multipliers that an ascent `reached`, and prepares the next stage if there can be
    /// one.
    fn review(&mut self, plan: &[Model], network: &mut Network, reached: Vec<f64>) -> Option<()> {
        let (presolved, pace) = (self.presolved, network.pace());
        // The best multipliers move about linearly with the smoothing, so the next ones can be
        // foreseen.
        let mut multipliers = reached.clone();
        for (multiplier, earlier) in
            multipliers.iter_mut().zip(self.earlier.take().unwrap_or_default())
        {
            *multiplier += 0.5 * (*multiplier - earlier);
        }
        multipliers[0] = multipliers[0].max(0.0);
        // Where the rules leave no plan, the multipliers can run away.
        multipliers.iter().all(|multiplier| multiplier.abs() < 1e20 * self.scale).then_some(())?;
        network.evaluate(&multipliers, 1e-12 * self.scale, &mut vec![0.0; multipliers.len()])?;
        let table = self.table_at(&multipliers, plan)?;

        // Where the table has a cheaper path than the network, the ascent leaned on a missing one.
        let mut missed = 0.0;
        for (index, value) in network.paths() {
            let [wait, build] = table.openings(index);
            let (short, units) =
                (value - wait.min(build), table.subproblems[index].rows.len() as f64);
            let slack = &mut self.slacks[index];
            let leaned = short > 0.1 * self.smoothing * units;
            *slack = if leaned { (2.0 * *slack).max(short / units) } else { 0.5 * *slack };
            missed += short * presolved.subproblems[index].groups.len() as f64;
        }
        let gain = table.bound() - self.table.bound();
        let trusted = missed <= 0.05 * self.smoothing * presolved.free() as f64;
        if trusted {
            (self.smoothing, self.earlier, self.gain) = (0.5 * self.smoothing, Some(reached), gain);
        }
        self.slacks.iter_mut().for_each(|slack| *slack = slack.max(SLACK * self.smoothing));
        if trusted || gain > 0.0 {
            (self.multipliers, self.table, self.pace) = (multipliers, table, pace);
        }
        if !trusted {
            self.setbacks += 1;
            self.table = self.table_at(&self.multipliers.clone(), plan)?;
        }
        self.held = plan.to_vec();
        Some(())
    }

    fn table_at(&mut self, multipliers: &[f64], plan: &[Model]) -> Option<CostToGo<'a>> {
        self.sizes.max_values = usize::MAX;
        // The search ranges wider than the network does.
        self.sizes.margins = self.slacks.iter().map(|slack| slack.max(self.scale)).collect();
        CostToGo::new(self.presolved, multipliers, plan, &self.sizes, self.halt)
    }
}
