//! Working time: a unit takes its model's takt, and the line stops for each changeover.

use crate::model::{Line, Model};

/// No takt or changeover is longer than this, so that a plan's time cannot overflow.
pub const LONGEST_STEP: i64 = 1 << 45;

#[derive(Clone, Debug)]
pub struct Clock {
    /// By model. All are above 0.
    pub takts: Vec<i64>,
    /// The time that a changeover takes for each unit of its cost.
    pub time_per_cost: f64,
    /// Whether a changeover comes before the first unit too.
    pub follows_previous: bool,
    pub line: Line,
}

impl Clock {
    /// The time to change from one group to another. A forbidden change has none.
    #[inline(always)]
    pub fn changeover(&self, from: Option<usize>, to: usize) -> i64 {
        let cost = self.line.join(from, to).1;
        if cost == 0.0 || cost.is_infinite() || (from.is_none() && !self.follows_previous) {
            return 0;
        }
        ((cost * self.time_per_cost + 0.5) as i64).min(LONGEST_STEP)
    }

    /// The time from the end of the unit `before`, or from the start of the plan, to the end of a
    /// unit of `model`.
    #[inline(always)]
    pub fn step(&self, before: Option<Model>, model: Model) -> i64 {
        let from = before.map(|before| self.line.group_of(before));
        self.changeover(from, self.line.group_of(model)) + self.takts[model as usize]
    }

    /// When each position is built, beginning with a 0 for position 0.
    pub fn ends(&self, sequence: &[Model]) -> Vec<i64> {
        let mut ends = vec![0];
        for (k, &model) in sequence.iter().enumerate() {
            ends.push(ends[k] + self.step(k.checked_sub(1).map(|k| sequence[k]), model));
        }
        ends
    }

    /// The shortest takt, the longest, and the longest changeover.
    pub fn extremes(&self) -> (i64, i64, i64) {
        let groups = if self.line.changeovers.is_some() { self.line.groups() } else { 2 };
        let groups = 0..groups.min(self.line.groups());
        let into = |to| {
            let sources = groups.clone().map(Some).chain([None]);
            sources.map(move |from| self.changeover(from, to))
        };
        let takts = self.takts.iter().copied();
        (
            takts.clone().min().unwrap_or(1),
            takts.max().unwrap_or(1),
            groups.clone().flat_map(into).max().unwrap_or(0),
        )
    }
}
