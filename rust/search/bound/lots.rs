//! The bound with all prices at zero, in closed form: each group picks its number of runs as if
//! it had the line to itself.

use crate::search::chain::Chain;
use crate::search::layout::Layout;
use crate::search::outlook::Runs;

pub struct Lots {
    /// The best number of runs for each chain.
    pub runs: Vec<u32>,
    /// The price on the setup budget that makes those runs fit it.
    pub budget_price: f64,
    /// Their setups and bunching, less what the budget is worth.
    pub cost: f64,
}

impl Lots {
    /// `curvature` gives the weight of a chain's squared deviation. With the chains' own, `cost`
    /// bounds the energy that [`Layout::sunk`] leaves out.
    pub fn new(layout: &Layout, curvature: impl Fn(&Chain) -> f64) -> Self {
        let (free, used) = Self::at_price(layout, &curvature, 0.0);
        let Some(budget) = layout.budget.filter(|budget| used > budget.left) else { return free };
        let weight = layout.problem.usage_weight.max(layout.problem.setup_weight);
        let unit = weight / layout.dearest_toll().max(1e-30);
        // One run of 100,000 units bunches by less than 10^15.
        let (mut low, mut high) = (1e-9 * unit, 1e15 * unit);
        for _ in 0..24 {
            let middle = low.sqrt() * high.sqrt();
            let fits = Self::at_price(layout, &curvature, middle).1 <= budget.left;
            *if fits { &mut high } else { &mut low } = middle;
        }
        let (priced, used) = Self::at_price(layout, &curvature, high);
        if used <= budget.left { priced } else { Self { runs: priced.runs, ..free } }
    }

    /// Also returns how much of the budget the lots use.
    fn at_price(layout: &Layout, curvature: &impl Fn(&Chain) -> f64, price: f64) -> (Self, f64) {
        let mut lots = Self { runs: Vec::new(), budget_price: price, cost: 0.0 };
        let (mut used, mut saved, mut toll_saved) = (0.0, 0.0f64, 0.0f64);
        for chain in &layout.chains {
            let lane = layout.lead(chain);
            // A group with no way in can only open the plan.
            let entry = if lane.entry.is_finite() { lane.entry } else { 0.0 };
            let (charge, weight) = (layout.charge(1, entry, price), curvature(chain));
            let cost = |runs: u32| {
                let (short, long) = (lane.left / runs.max(1), lane.left % runs.max(1));
                let bunching = f64::from(runs - long) * chain.bunching(short)
                    + f64::from(long) * chain.bunching(short + 1);
                charge * f64::from(runs) + weight * bunching
            };
            // The cost is convex in the number of runs. A run that is continued may add few units.
            let Runs { mut fewest, most } = Runs::of(lane, lane.left);
            let continued = chain.opening.is_some_and(|opening| opening.run > 0);
            let mut most = (most + u32::from(continued)).min(lane.left).max(fewest);
            while fewest < most {
                let middle = (fewest + most) / 2;
                if cost(middle) <= cost(middle + 1) { most = middle } else { fewest = middle + 1 }
            }
            lots.runs.push(fewest);
            lots.cost += chain.lanes.len() as f64 * cost(fewest);
            used += chain.lanes.len() as f64 * f64::from(fewest) * layout.toll(1, entry);
            // One run of the plan pays its opening instead of an entry.
            if let Some(opening) = chain.opening {
                saved = saved.max(charge - layout.charge(opening.setups, opening.cost, price));
                let toll = layout.toll(1, entry) - layout.toll(opening.setups, opening.cost);
                toll_saved = toll_saved.max(toll);
            }
        }
        let worth = layout.budget.map_or(0.0, |budget| price * budget.left);
        // The margin is for rounding, which the subtraction magnifies.
        lots.cost = lots.cost * (1.0 - 1e-12) - saved - worth;
        (lots, used - toll_saved)
    }
}
