//! The shortest and the longest run of each group.
//!
//! The beam search remembers the length of the run that is going on, as far as the limits care.

use super::Violation;
use crate::model::moves::Junction;
use crate::model::{Line, Model, Move, UNLIMITED};

impl Line {
    /// How long a run of `group` already is when it opens the plan.
    #[inline(always)]
    pub fn carried(&self, group: usize) -> u32 {
        self.previous.filter(|run| run.group == group).map_or(0, |run| run.length)
    }

    pub fn limits_runs(&self) -> bool {
        self.min_run.iter().any(|&least| least > 1)
            || self.max_run.iter().any(|&most| most != UNLIMITED)
    }
}

/// The detail is the run's length.
pub fn violations(line: &Line, sequence: &[Model], found: &mut Vec<Violation>) {
    line.walk(sequence, |position, run, _, _| {
        let broken = |rule| Violation { rule, position, detail: run.length.into() };
        if run.length > line.max_run[run.group] {
            found.push(broken("max_run"));
        }
        if run.length < line.min_run[run.group] {
            found.push(broken("min_run"));
        }
    });
}

/// Whether every run is within its limits after `step`. `groups` is indexed by position, with
/// padding at each end. Only runs that touch a new junction can have changed in length.
pub fn allow(line: &Line, groups: &[u16], step: Move) -> bool {
    if step.as_swap().is_some_and(|(p, q)| groups[p] == groups[q]) {
        return true;
    }
    let (junctions, count) = step.junctions();
    let has_least = |k: usize| line.min_run.get(groups[k] as usize).is_some_and(|&least| least > 1);
    let fits = |position: usize| run_fits(line, groups, step, position);
    junctions[..count].iter().all(|&Junction { left, right, lands, .. }| {
        if left == 0 || groups[left] == groups[right] {
            return fits(lands);
        }
        // A built run that is too short is excused if it cannot grow.
        let is_excused = || left == line.built && !groups[left + 1..].contains(&groups[left]);
        (!has_least(left) || is_excused() || fits(lands - 1)) && (!has_least(right) || fits(lands))
    })
}

/// Whether the run through `position` is within its limits after the move.
fn run_fits(line: &Line, groups: &[u16], step: Move, position: usize) -> bool {
    let group = groups[step.source(position)];
    let (least, most) = (line.min_run[group as usize], line.max_run[group as usize]);
    let enough = if most == UNLIMITED { least } else { most } as usize;
    let same = |&k: &usize| groups[step.source(k)] == group;
    let before = (1..position).rev().take(enough).take_while(same).count();
    let after = (position + 1..groups.len() - 1).take(enough).take_while(same).count();
    let carried = if before + 1 == position { line.carried(group as usize) } else { 0 };
    (least..=most).contains(&((before + 1 + after) as u32 + carried))
}
