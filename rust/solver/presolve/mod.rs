//! The problem as the search sees it: what is left after the frozen units, with interchangeable
//! groups and models side by side.

pub mod apportionment;
pub mod lookahead;
pub mod merge;
pub mod subproblem;
pub mod time_windows;

use std::cmp::Reverse;
use std::ops::Range;

use super::parameters::turns::FEW_STATES;
use crate::model::{Model, Problem, UNLIMITED, Violation};
use apportionment::Apportionment;
use subproblem::{Opening, Subproblem, least_usage};
use time_windows::GroupWindows;

/// A setup group.
#[derive(Clone, Debug)]
pub struct Group {
    /// Its number in the problem.
    pub id: usize,
    pub subproblem: usize,
    /// Units to build after the frozen ones.
    pub left: u32,
    pub members: Range<usize>,
    pub min_run: u32,
    pub max_run: u32,
    /// The cheapest change into it.
    pub entry: f64,
    /// Whether its units must end the plan, because nothing may follow them.
    pub is_dead_end: bool,
    /// Whether it matters to the next run that this group came last. If not, a run may be ended
    /// and begun again at the cost of a setup, which never pays and lets more states merge.
    pub remembered: bool,
    /// Whether every rule treats it and the group before it alike.
    pub symmetric: bool,
}

impl Group {
    /// The most runs that `units` can make, each entered from another group.
    #[inline(always)]
    pub fn most_runs(&self, units: u32) -> u32 {
        if self.entry.is_finite() { units / self.min_run } else { 0 }
    }
}

/// A model, as a member of its group.
#[derive(Clone, Debug)]
pub struct Member {
    pub model: Model,
    pub group: usize,
    pub left: u32,
    /// Where a search state counts it. The first cells count the groups, and serve a group's only
    /// model too.
    pub cell: usize,
    /// Whether every rule treats it and the member before it alike.
    pub symmetric: bool,
}

/// The limit on setups that the bound puts a multiplier on.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    by_cost: bool,
    /// What the frozen units leave of it.
    pub left: f64,
}

pub struct Presolved<'a> {
    pub problem: &'a Problem,
    /// The first free position.
    pub start: usize,
    pub groups: Vec<Group>,
    pub members: Vec<Member>,
    pub subproblems: Vec<Subproblem>,
    /// The number of cells in a search state.
    pub cells: usize,
    /// The setups of the frozen units, and their cost.
    pub spent: (u32, f64),
    pub budget: Option<Budget>,
    pub member_of: Vec<usize>,
}

impl<'a> Presolved<'a> {
    /// `None` if the frozen units already break a rule.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let line = &problem.line;
        let unfrozen = problem.unfrozen();
        let (demand, left) = (problem.by_group(&problem.demand), problem.by_group(&unfrozen));
        let mut last = None;
        line.walk(&problem.frozen, |position, run, _, _| last = Some((position, run)));
        let unfinished =
            last.filter(|(_, run)| run.length < line.min_run[run.group] && left[run.group] > 0);
        let forgivable = unfinished.map(|(position, run)| Violation {
            rule: "min_run",
            position,
            detail: run.length.into(),
        });
        if problem.violations(&problem.frozen).iter().any(|&broken| Some(broken) != forgivable) {
            return None;
        }
        let tail = last.map(|(_, run)| run).or(line.previous);
        let opening = |group: usize| {
            let (setups, cost) = line.join(last.map(|(_, run)| run.group), group);
            let run = tail.filter(|run| run.group == group).map_or(0, |run| run.length);
            let allowed = unfinished.is_none_or(|(_, run)| run.group == group);
            (allowed && left[group] > 0 && cost.is_finite() && run < line.max_run[group])
                .then_some(Opening { setups, cost, run })
        };

        let mut models_of = vec![Vec::new(); line.groups()];
        for model in 0..problem.models() as Model {
            models_of[line.group_of(model)].push(model);
        }
        let classes = problem.classes();
        let dead_ends = Vec::from_iter((0..line.groups()).map(|group| line.is_dead_end(group)));
        let entries = line.cheapest_entries();
        let sizes: Vec<usize> = models_of.iter().map(Vec::len).collect();
        let kind = |&g: &usize| {
            let opening = opening(g).map(|o| (o.setups, o.cost.to_bits(), o.run));
            let limits = (line.min_run[g], line.max_run[g], entries[g].to_bits());
            let is_tail = tail.is_some_and(|run| run.group == g);
            let class = (!problem.rules.is_empty()).then(|| classes[models_of[g][0] as usize]);
            (
                Reverse(demand[g]),
                left[g],
                (sizes[g] > 1).then_some(g),
                limits,
                opening,
                is_tail,
                class,
                dead_ends[g],
            )
        };
        let mut order = Vec::from_iter(0..line.groups());
        order.sort_by_key(kind);

        let spent = line.setups(&problem.frozen);
        let budget = if line.max_setup_cost.is_finite() {
            Some(Budget { by_cost: true, left: line.max_setup_cost - spent.1 })
        } else {
            let left = f64::from(line.max_setups - spent.0);
            (line.max_setups != UNLIMITED).then_some(Budget { by_cost: false, left })
        };
        let mut presolved = Self {
            problem,
            start: problem.frozen.len() + 1,
            groups: Vec::new(),
            members: Vec::new(),
            subproblems: Vec::new(),
            cells: line.groups(),
            spent,
            budget,
            member_of: vec![0; problem.models()],
        };
        for alike in order.chunk_by(|a, b| kind(a) == kind(b)) {
            let (first, groups) = (alike[0], presolved.groups.len());
            let share = 1.0 / sizes[first] as f64;
            let curvature =
                if problem.parts.is_none() { problem.usage_weight * share } else { 0.0 };
            for &group in alike {
                let members = presolved.members.len();
                let symmetric = group != first
                    && line.changeovers.is_none()
                    && classes[presolved.members[members - 1].model as usize]
                        == classes[models_of[group][0] as usize];
                presolved.add_members(models_of[group].clone(), &unfrozen, &classes, symmetric);
                presolved.groups.push(Group {
                    id: group,
                    subproblem: presolved.subproblems.len(),
                    left: left[group],
                    members: members..presolved.members.len(),
                    min_run: line.min_run[group],
                    max_run: line.max_run[group],
                    entry: entries[group],
                    is_dead_end: dead_ends[group],
                    remembered: line.changeovers.is_some() || line.max_run[group] != UNLIMITED,
                    symmetric,
                });
            }
            presolved.subproblems.push(Subproblem {
                groups: groups..presolved.groups.len(),
                demand: demand[first],
                frozen: demand[first] - left[first],
                share,
                curvature,
                steepness: curvature / (4.0 * f64::from(demand[first]) * problem.units as f64),
                opening: opening(first),
                may_wait: unfinished.is_none_or(|(_, run)| run.group != first),
                apportionment: None,
                timing: None,
                units: problem.units as f64,
            });
        }
        Some(presolved)
    }

    /// Gives each group of several models its [`Apportionment`], and each group its
    /// [`GroupWindows`] if there are time windows. Says whether any apportionment fits.
    pub fn sharpen(&mut self) -> bool {
        let applies = self.has_mixed_groups() && self.levels_models() && Apportionment::fits(self);
        for index in (0..self.subproblems.len()).filter(|_| applies) {
            let group = self.representative(&self.subproblems[index]);
            self.subproblems[index].apportionment =
                (group.members.len() > 1).then(|| Apportionment::new(self, group));
        }
        let has_dead_end = self.groups.iter().any(|group| group.is_dead_end);
        if self.levels_models() && (has_dead_end || self.problem.timing().is_some()) {
            for index in 0..self.subproblems.len() {
                self.subproblems[index].timing =
                    Some(GroupWindows::new(self, &self.subproblems[index]));
            }
        }
        applies
    }

    fn add_members(
        &mut self,
        mut models: Vec<Model>,
        unfrozen: &[u32],
        classes: &[u16],
        symmetric_group: bool,
    ) {
        let (problem, group) = (self.problem, self.groups.len());
        let kind = |&model: &Model| (problem.demand[model as usize], unfrozen[model as usize]);
        models.sort_by_key(|model| Reverse(kind(model)));
        for (index, &model) in models.iter().enumerate() {
            let alike = |&other: &Model| {
                kind(&other) == kind(&model) && classes[other as usize] == classes[model as usize]
            };
            let symmetric = symmetric_group || models[..index].last().is_some_and(alike);
            let cell = if models.len() == 1 { group } else { self.cells };
            self.cells += usize::from(models.len() > 1);
            self.member_of[model as usize] = self.members.len();
            self.members.push(Member {
                model,
                group,
                left: unfrozen[model as usize],
                cell,
                symmetric,
            });
        }
    }

    /// The number of positions after the frozen ones.
    pub fn free(&self) -> usize {
        self.problem.units + 1 - self.start
    }

    /// The fewest subproblems to hand to a thread: all of them, if the work on each is slight.
    pub fn grain(&self) -> usize {
        if self.free() > 150 { 1 } else { self.subproblems.len() }
    }

    /// Whether the problem is only to assign units to positions.
    pub fn is_assignment(&self) -> bool {
        self.problem.setup_weight == 0.0 && self.problem.is_plain()
    }

    /// Whether some rule bears on more than units' positions, which the subproblems cannot see.
    pub fn has_unseen_rules(&self) -> bool {
        self.problem.has_other_rules() || self.problem.clock().is_some()
    }

    /// Whether the beginning of a plan can have so few different counts that all can be tried.
    pub fn has_few_states(&self) -> bool {
        self.members.iter().map(|member| f64::from(member.left + 1).ln()).sum::<f64>() < FEW_STATES
    }

    /// Whether some group holds several models.
    #[inline(always)]
    pub fn has_mixed_groups(&self) -> bool {
        self.cells > self.groups.len()
    }

    /// Whether the energy holds the paper's U, which the subproblems can then bound.
    #[inline(always)]
    pub fn levels_models(&self) -> bool {
        self.subproblems[0].curvature > 0.0
    }

    /// The most of the budget that a group's cheapest setup uses.
    pub fn dearest_budget_use(&self) -> f64 {
        let budget_uses = self.groups.iter().map(|group| self.budget_use(1, group.entry));
        budget_uses.filter(|budget_use| budget_use.is_finite()).fold(0.0, f64::max)
    }

    /// Each group's free units in their most level order, the last first.
    pub fn queues(&self) -> Vec<Vec<Model>> {
        let mut units = Vec::with_capacity(self.free());
        for member in &self.members {
            let demand = self.problem.demand[member.model as usize];
            let ideal = |rank| (f64::from(rank) + 0.5) / f64::from(demand);
            units.extend((demand - member.left..demand).map(|rank| (ideal(rank), member)));
        }
        if self.has_mixed_groups() {
            units.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        let mut queues = vec![Vec::new(); self.groups.len()];
        units.iter().for_each(|(_, member)| queues[member.group].push(member.model));
        queues
    }

    pub fn group_of(&self, model: Model) -> usize {
        self.members[self.member_of[model as usize]].group
    }

    /// A group that stands for all of a subproblem's.
    pub fn representative(&self, subproblem: &Subproblem) -> &Group {
        &self.groups[subproblem.groups.start]
    }

    /// How much of the budget these setups use.
    #[inline(always)]
    pub fn budget_use(&self, setups: u32, cost: f64) -> f64 {
        self.budget.map_or(0.0, |budget| if budget.by_cost { cost } else { f64::from(setups) })
    }

    /// What setups add to the energy, with this multiplier on the budget.
    #[inline(always)]
    pub fn charge(&self, setups: u32, cost: f64, budget_multiplier: f64) -> f64 {
        if cost.is_infinite() {
            return cost;
        }
        self.problem.setup_weight * cost + budget_multiplier * self.budget_use(setups, cost)
    }

    /// Whether a plan that has made these setups after the frozen ones is within the limits.
    #[inline(always)]
    pub fn affords(&self, setups: u32, cost: f64) -> bool {
        self.problem.line.affords(self.spent.0 + setups, self.spent.1 + cost)
    }

    /// The subproblems' part of the energy that no plan can change: the constant of each group's
    /// usage, and the frozen units with their setups.
    pub fn fixed_cost(&self) -> f64 {
        let mut total = self.problem.setup_weight * self.spent.1;
        for subproblem in &self.subproblems {
            let constant = least_usage(subproblem.demand, self.problem.units);
            total += match &subproblem.apportionment {
                Some(apportionment) => apportionment.constant,
                None => subproblem.groups.len() as f64 * subproblem.curvature * constant,
            };
        }
        let mut ranks = vec![0; self.groups.len()];
        for (position, &model) in (1..).zip(&self.problem.frozen) {
            let group = self.group_of(model);
            let subproblem = &self.subproblems[self.groups[group].subproblem];
            if subproblem.apportionment.is_none() {
                total += subproblem.costs_of_rank(ranks[group]).at(position);
            }
            ranks[group] += 1;
        }
        total
    }
}
