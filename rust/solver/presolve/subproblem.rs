//! A setup group as the bound sees it: a row of units, each with a cost by position.

use std::ops::Range;

use crate::solver::presolve::apportionment::Apportionment;
use crate::solver::presolve::time_windows::GroupWindows;

/// The constant in a model's usage, which is U_i = (D² − d²)/12D + Σ_j r·(p_j − z_j)².
pub fn least_usage(demand: u32, units: usize) -> f64 {
    let (demand, units) = (f64::from(demand), units as f64);
    (units * units - demand * demand) / (12.0 * units)
}

/// A unit of some group at the first free position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Opening {
    pub setups: u32,
    pub cost: f64,
    /// The length that its run already has.
    pub run: u32,
}

/// Groups that look the same to the bound.
pub struct Subproblem {
    pub groups: Range<usize>,
    /// The group's whole demand, and how much of it is frozen.
    pub demand: u32,
    pub frozen: u32,
    /// A group of m models that is off by v has squared deviations of at least v²/m.
    pub share: f64,
    /// The weight of the group's squared deviation; 0 where U levels parts.
    pub curvature: f64,
    pub opening: Option<Opening>,
    /// Whether another group may take the first free position.
    pub may_wait: bool,
    /// A sharper cost for a group of several models, which then stands in for the quadratic one.
    pub apportionment: Option<Apportionment>,
    /// What the time windows add to the cost, if there are any.
    pub timing: Option<GroupWindows>,
    /// D, and the curvature over 4·d·D.
    pub units: f64,
    pub steepness: f64,
}

impl Subproblem {
    pub fn rate(&self) -> f64 {
        f64::from(self.demand) / self.units
    }

    /// The cheapest position for the unit that comes `unit` units after the frozen ones.
    pub fn ideal(&self, unit: usize) -> usize {
        match (&self.timing, &self.apportionment) {
            (Some(timing), _) => timing.ideals[unit],
            (_, Some(apportionment)) => apportionment.ideals[unit],
            _ => (((self.frozen as usize + unit) as f64 + 0.5) / self.rate()) as usize + 1,
        }
    }

    /// The cost of that unit by position.
    #[inline(always)]
    pub fn costs(&self, unit: usize) -> UnitCost<'_> {
        let listed = self
            .apportionment
            .as_ref()
            .map(|apportionment| apportionment.costs(unit, self.units as usize));
        UnitCost {
            listed,
            timing: self.timing.as_ref().map(|timing| (timing, unit)),
            ..self.costs_of_rank(self.frozen as usize + unit)
        }
    }

    #[inline(always)]
    pub fn costs_of_rank(&self, rank: usize) -> UnitCost<'_> {
        let d = f64::from(self.demand);
        UnitCost {
            step: 2.0 * d,
            offset: self.units * (2 * rank + 1) as f64 + d,
            scale: self.steepness,
            listed: None,
            timing: None,
        }
    }

    /// The least Σ r·(p − z)² of `length` units in a row.
    pub fn bunching(&self, length: u32) -> f64 {
        let (rate, length) = (self.rate(), f64::from(length));
        (1.0 - rate).powi(2) / rate * length * (length * length - 1.0) / 12.0
    }
}

/// r·(p − z)², arranged so that the difference is taken between whole numbers.
#[derive(Clone, Copy)]
pub struct UnitCost<'a> {
    step: f64,
    offset: f64,
    scale: f64,
    listed: Option<&'a [f64]>,
    timing: Option<(&'a GroupWindows, usize)>,
}

impl UnitCost<'_> {
    #[inline(always)]
    pub fn at(self, position: usize) -> f64 {
        match self.timing {
            None => self.usage_at(position),
            Some((timing, unit)) => self.usage_at(position) + timing.cost(unit, position),
        }
    }

    #[inline(always)]
    fn usage_at(self, position: usize) -> f64 {
        if let Some(listed) = self.listed {
            return listed[position];
        }
        let distance = self.step * f64::from(position as u32) - self.offset;
        self.scale * distance * distance
    }
}
