//! The default solver.

mod beam;
mod bound;
mod construct;
mod layout;
mod outlook;
mod record;

use beam::Beam;
use bound::{Excess, Lots, Pricer};
use layout::Layout;
pub use record::Gauge;
use record::Record;

use crate::halt::Halt;
use crate::model::{Model, Problem};

pub const MAX_THREADS: usize = 2;

pub fn knob(name: &str, default: f64) -> f64 {
    static KNOBS: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let all = KNOBS.get_or_init(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_string(), v.parse().ok()?)))
            .collect()
    });
    all.iter().find(|(k, _)| k == name).map_or(default, |kv| kv.1)
}

pub struct Options {
    pub effort: f64,
    pub seed: u64,
    pub start: Option<Vec<Model>>,
}

pub struct Found {
    pub sequence: Option<Vec<Model>>,
    pub lower_bound: f64,
    pub stop_reason: &'static str,
}

pub fn first_plan(problem: &Problem, halt: &Halt) -> Found {
    solve(problem, Options { effort: 0.0, seed: 0, start: None }, halt, &Gauge::default())
}

pub fn solve(problem: &Problem, options: Options, halt: &Halt, gauge: &Gauge) -> Found {
    let mut record = Record::new(problem, gauge);
    let t0 = std::time::Instant::now();
    (|| {
        let Some(layout) = Layout::new(problem) else { return record.raise(f64::INFINITY, 0.0) };
        if layout.start > problem.units {
            record.offer(&problem.frozen);
            return record.raise(f64::INFINITY, 0.0);
        }
        let Some(least) = outlook::least_setup_cost(&layout) else {
            return record.raise(f64::INFINITY, 0.0);
        };
        options.start.iter().for_each(|p| _ = record.offer(p));
        let excess = Excess::new(&layout);
        let fixed = layout.sunk() + excess.frozen + excess.after[layout.start - 1];
        let lots = Lots::new(&layout, |c| c.curvature);
        record.raise(fixed + lots.cost.max(problem.setup_weight * least), 0.0);
        let sketch =
            construct::construct(&layout, &Lots::new(&layout, |c| c.share * problem.usage_weight));
        sketch.iter().for_each(|p| _ = record.offer(p));
        if record.is_settled() || (options.effort == 0.0 && record.plan.is_some()) {
            return;
        }
        let v = knob("V", 0.0) > 0.0;
        if v {
            eprintln!("sketch {} {} {:?}", record.energy, record.lower_bound(), t0.elapsed());
        }
        let guided = problem.parts.is_none() && problem.usage_weight > 0.0;
        let free = (problem.units + 1 - layout.start) as f64;
        let scale = (lots.cost + layout.budget.map_or(0.0, |b| b.left * lots.budget_price)) / free
            + knob("SC", 0.3) * problem.usage_weight;
        let mut pricer =
            sketch.as_ref().filter(|_| guided).and_then(|s| Pricer::new(&layout, &lots, s, scale));
        let mut work = 0.0;
        if let Some(pricer) = &mut pricer {
            for _ in 0..knob("STAGES", 8.0) as usize {
                let plan = record.plan.clone().or(sketch.clone()).unwrap();
                work += pricer.advance(&plan, knob("IT", 100.0) as u32, halt);
                record.raise(fixed + pricer.table.bound(), pricer.table.magnitude());
                if record.is_settled() {
                    return;
                }
            }
        }
        if v {
            eprintln!("priced {} work {:.3} {:?}", record.lower_bound(), work * 1e-9, t0.elapsed());
        }
        if guided && pricer.is_none() && sketch.is_some() {
            return;
        }
        if guided && pricer.is_none() {
            return;
        }
        let mut width = 10;
        while width <= knob("W", 1000.0) as usize && !record.is_settled() {
            let table = pricer.as_ref().map(|p| &p.table);
            let magnitude = table.map_or(0.0, |t| t.magnitude());
            let plan = record.plan.clone();
            let t1 = std::time::Instant::now();
            let pass = Beam {
                layout: &layout,
                excess: &excess,
                table,
                pace: pricer.as_ref().map_or(&[], |p| &p.pace),
                width,
                ceiling: record.ceiling(magnitude),
                follow: plan.as_deref(),
                noise: (0.0, options.seed),
            }
            .run(halt);
            pass.plan.iter().for_each(|p| _ = record.offer(p));
            record.raise(pass.missed, magnitude);
            if v {
                eprintln!(
                    "width {width} {} {} work {:.3} {:?}",
                    record.energy,
                    record.lower_bound(),
                    pass.work * 1e-9,
                    t1.elapsed()
                );
            }
            width *= 10;
        }
        let _ = Beam::max_width(&layout, &excess);
    })();
    let stop_reason = match (record.is_settled(), &record.plan) {
        (true, Some(_)) => "optimal",
        (true, None) => "infeasible",
        _ => halt.cause().map_or("effort", |cause| cause.name()),
    };
    Found { lower_bound: record.lower_bound(), sequence: record.plan, stop_reason }
}

#[cfg(test)]
mod tests;
