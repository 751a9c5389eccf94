//! A relaxation in which models that differ only for the rules are one.
//!
//! Vans with and without a sunroof become Vans. The time rule is pooled and the other rules are
//! left out. What remains is often the paper's problem, with its tight bound, or a line of lots.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use crate::model::rules::timing::NEVER;
use crate::model::{Line, Model, Parts, Problem, Rule};

pub struct Merged {
    pub problem: Problem,
    /// The merged model of each model.
    pub into: Vec<Model>,
}

impl Merged {
    /// `None` if that would change nothing.
    pub fn new(whole: &Problem) -> Option<Self> {
        let parts = whole.parts.as_ref().filter(|_| whole.usage_weight > 0.0);
        let (mut numbers, mut firsts, mut demand) = (HashMap::new(), Vec::new(), Vec::new());
        let mut into = Vec::new();
        for model in 0..whole.models() as Model {
            let usage: Vec<u64> = match parts {
                Some(Parts { families: Some(families), .. }) => {
                    vec![families.of[model as usize].into()]
                }
                Some(parts) => parts.of(model).iter().map(|quantity| quantity.to_bits()).collect(),
                None => Vec::from_iter((whole.usage_weight > 0.0).then_some(model.into())),
            };
            let takt = whole.clock().map(|clock| clock.takts[model as usize]);
            let number =
                *numbers.entry((whole.line.group_of(model), takt, usage)).or_insert_with(|| {
                    firsts.push(model);
                    demand.push(0);
                    firsts.len() - 1
                });
            demand[number] += whole.demand[model as usize];
            into.push(number as Model);
        }
        let is_by_model = |parts: &&Parts| parts.families.is_some() && parts.count == firsts.len();
        let merged_parts = parts.filter(|parts| !is_by_model(parts)).map(|parts| {
            let quantities = firsts.iter().flat_map(|&model| parts.of(model)).copied().collect();
            Parts::new(quantities, parts.scale, &demand)
        });
        let group = firsts.iter().map(|&model| whole.line.group[model as usize]).collect();
        let mut problem = Problem {
            line: Line { group, ..whole.line.clone() },
            parts: merged_parts,
            frozen: whole.frozen.iter().map(|&model| into[model as usize]).collect(),
            energy_step: whole.energy_step,
            ..Problem::new(demand, whole.setup_weight, whole.usage_weight)
        };
        let timing = whole.timing().map(|timing| timing.merged(&into, whole, &problem));
        problem.rules.extend(timing.map(|timing| Arc::new(timing) as Arc<dyn Rule>));
        let is_simpler = problem.models() < whole.models()
            || whole.has_other_rules()
            || problem.parts.is_some() != parts.is_some()
            || problem.clock().is_some() != whole.clock().is_some();
        is_simpler.then_some(Self { problem, into })
    }

    /// A plan for the `whole` problem with this merged sequence. Each merged model's units come in
    /// the order in which they are due, and else in their most level order.
    pub fn expanded(&self, whole: &Problem, plan: &[Model]) -> Vec<Model> {
        let mut queues = vec![Vec::new(); self.problem.models()];
        for (model, left) in (0..).zip(whole.unfrozen()) {
            let demand = whole.demand[model as usize];
            for rank in demand - left..demand {
                let window = whole.timing().map(|timing| timing.windows_of(model)[rank as usize]);
                let urgency = window.map_or((NEVER, 1), |w| (w.due.min(w.latest), w.release));
                let ideal = (u64::from(2 * rank + 1) << 32) / u64::from(demand);
                queues[self.into[model as usize] as usize].push((urgency, ideal, model));
            }
        }
        queues.iter_mut().for_each(|queue| queue.sort_unstable_by_key(|&unit| Reverse(unit)));
        let free = plan[whole.frozen.len()..].iter().filter_map(|&m| queues[m as usize].pop());
        whole.frozen.iter().copied().chain(free.map(|(.., model)| model)).collect()
    }
}
