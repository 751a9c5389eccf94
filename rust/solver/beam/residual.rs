//! The residual at the position being filled: the usage that the subproblems do not see.

use super::Beam;
use super::layer::Layer;
use crate::model::{Model, Parts, Placed};
use crate::solver::presolve::{Group, Member};

impl Beam<'_> {
    /// Whether the models within a group scatter about its own deviation at a cost.
    #[inline(always)]
    pub(super) fn has_scatter(&self) -> bool {
        self.presolved.has_mixed_groups() && self.presolved.levels_models()
    }

    /// D times the deviation at `position` of a model or group, were nothing built there.
    #[inline(always)]
    fn deviation(&self, demand: u32, unbuilt: u32, position: usize) -> f64 {
        let units = self.presolved.problem.units as i64;
        (units * i64::from(demand - unbuilt) - position as i64 * i64::from(demand)) as f64
    }

    #[inline(always)]
    fn model_deviation(&self, counts: &[u32], position: usize, member: &Member) -> f64 {
        let demand = self.presolved.problem.demand[member.model as usize];
        self.deviation(demand, member.left - counts[member.cell], position)
    }

    /// What a group's subproblem is charged at `position` with `built` units, times D².
    #[inline(always)]
    fn floor(&self, group: &Group, built: u32, position: usize) -> f64 {
        let subproblem = &self.presolved.subproblems[group.subproblem];
        match &subproblem.apportionment {
            Some(apportionment) => apportionment.floor(position, built),
            None => {
                subproblem.share
                    * self.deviation(subproblem.demand, group.left - built, position).powi(2)
            }
        }
    }

    /// The groups' residual at `position`, were nothing built there.
    #[inline(always)]
    pub(super) fn scatter(&self, counts: &[u32], position: usize) -> f64 {
        if !self.has_scatter() {
            return 0.0;
        }
        let of_group = |(group, &built): (&Group, &u32)| {
            let square = |member| self.model_deviation(counts, position, member).powi(2);
            let squares: f64 =
                self.presolved.members[group.members.clone()].iter().map(square).sum();
            squares - self.floor(group, built, position)
        };
        self.residual.weight * self.presolved.groups.iter().zip(counts).map(of_group).sum::<f64>()
    }

    /// The penalty for building `member` after state `parent`, less what its subproblem charges
    /// for it.
    #[inline(always)]
    pub(super) fn unit_penalty(
        &self,
        layer: &Layer,
        parent: usize,
        position: usize,
        member: usize,
    ) -> f64 {
        let (presolved, problem) = (self.presolved, self.presolved.problem);
        if problem.rules.is_empty() {
            return 0.0;
        }
        let (own, counts) = (&presolved.members[member], layer.counts(parent));
        let built = |model: Model| {
            let member = &presolved.members[presolved.member_of[model as usize]];
            problem.demand[model as usize] - member.left + counts[member.cell]
        };
        let unit = Placed { model: own.model, rank: built(own.model), position };
        let timing = &presolved.subproblems[presolved.groups[own.group].subproblem].timing;
        let charged =
            timing.as_ref().map_or(0.0, |timing| timing.cost(counts[own.group] as usize, position));
        self.memory.cost(problem, layer.memory(parent), unit, &built) - charged
    }

    /// What building `member` after state `parent` adds to the residual at `position`, beyond
    /// `scatter`.
    #[inline(always)]
    pub(super) fn unit_residual(
        &self,
        layer: &Layer,
        parent: usize,
        position: usize,
        member: usize,
    ) -> f64 {
        let (presolved, own) = (self.presolved, &self.presolved.members[member]);
        let squares = match &presolved.problem.parts {
            Some(parts) => Parts::squares(layer.pushed(parent, parts.increment(own.model))),
            None if self.has_scatter() => {
                let units = presolved.problem.units as f64;
                let (counts, group) = (layer.counts(parent), &presolved.groups[own.group]);
                let floor = |more| self.floor(group, counts[own.group] + more, position);
                units * (2.0 * self.model_deviation(counts, position, own) + units)
                    - (floor(1) - floor(0))
            }
            None => return 0.0,
        };
        self.residual.weight * squares
    }
}
