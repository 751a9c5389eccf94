//! Setup groups and their runs. The rules on runs have their data here, and their code in `rules/`.

use super::Model;
use super::rules::{Violation, changeovers, run_length, setup_limit};

pub const UNLIMITED: u32 = u32::MAX;

/// Consecutive units of one group.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    pub group: usize,
    pub length: u32,
}

#[derive(Clone, Debug)]
pub struct Line {
    /// The setup group of each model.
    pub group: Vec<u16>,
    /// Costs between groups, a row for each group that is left. Infinity forbids the change.
    pub changeovers: Option<Vec<f64>>,
    /// What it costs to begin the plan with each group.
    pub first_cost: Vec<f64>,
    /// Already capped at each group's demand.
    pub min_run: Vec<u32>,
    pub max_run: Vec<u32>,
    /// The run that was built just before the plan, if the plan can continue it. Its length is
    /// 0 if its units do not count toward the limits on runs.
    pub previous: Option<Run>,
    pub max_setups: u32,
    /// The frontier walks it down, and a time to finish by sets it.
    pub max_setup_cost: f64,
    /// The first units, if they are already built. What they break by themselves is `excused`, and
    /// a forbidden change among them costs nothing.
    pub built: usize,
    pub excused: Vec<Violation>,
}

impl Line {
    /// A line with the given groups and no other rule.
    pub fn new(group: Vec<u16>) -> Self {
        let groups = group.iter().max().map_or(0, |&last| last as usize + 1);
        Self {
            group,
            changeovers: None,
            first_cost: vec![1.0; groups],
            min_run: vec![1; groups],
            max_run: vec![UNLIMITED; groups],
            previous: None,
            max_setups: UNLIMITED,
            max_setup_cost: f64::INFINITY,
            built: 0,
            excused: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn groups(&self) -> usize {
        self.first_cost.len()
    }

    #[inline(always)]
    pub fn group_of(&self, model: Model) -> usize {
        self.group[model as usize] as usize
    }

    /// Whether some orders of the demand are not allowed.
    pub fn restricts(&self) -> bool {
        self.limits_runs() || self.limits_setups() || self.forbids_changes()
    }

    /// Whether setups are just the paper's.
    pub fn is_plain(&self) -> bool {
        self.groups() == self.group.len()
            && self.changeovers.is_none()
            && self.previous.is_none()
            && !self.restricts()
    }

    /// Calls `visit` with each run's first position, the run (with the units carried into it),
    /// and the setups and cost of starting it.
    pub fn walk(&self, sequence: &[Model], mut visit: impl FnMut(usize, Run, u32, f64)) {
        let (mut position, mut last) = (1, None);
        for units in sequence.chunk_by(|&a, &b| self.group_of(a) == self.group_of(b)) {
            let group = self.group_of(units[0]);
            let carried = if last.is_none() { self.carried(group) } else { 0 };
            let (setups, cost) = self.join(last, group);
            let cost = if position <= self.built && cost.is_infinite() { 0.0 } else { cost };
            visit(position, Run { group, length: units.len() as u32 + carried }, setups, cost);
            position += units.len();
            last = Some(group);
        }
    }

    /// Equation 2, and the summed cost of those setups.
    pub fn setups(&self, sequence: &[Model]) -> (u32, f64) {
        if self.changeovers.is_none() && self.groups() == self.group.len() {
            let first = sequence.first().map_or(0, |&m| self.join(None, self.group_of(m)).0);
            let changes: u32 = sequence.windows(2).map(|pair| u32::from(pair[0] != pair[1])).sum();
            return (first + changes, f64::from(first + changes));
        }
        let mut total = (0, 0.0);
        self.walk(sequence, |_, _, setups, cost| total = (total.0 + setups, total.1 + cost));
        total
    }

    /// The rules on runs that a sequence, or the beginning of one, breaks.
    pub fn violations(&self, sequence: &[Model]) -> Vec<Violation> {
        let mut found = Vec::new();
        for add in [changeovers::violations, run_length::violations, setup_limit::violations] {
            add(self, sequence, &mut found);
        }
        found.retain(|violation| !self.excused.contains(violation));
        found
    }
}
