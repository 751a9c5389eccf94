//! Picks the states of one subproblem's table that are worth a place in the network.

use super::CostToGo;

pub const SINK: u32 = 0;
pub const DEAD: u32 = 1;
pub const FAR: f64 = 1e200;

/// A choice, at some position, between waiting and building a subproblem's next unit.
#[derive(Clone, Copy, Default)]
pub struct Node {
    pub wait: u32,
    pub build: u32,
    pub cost: f64,
    /// The setup budget that building uses.
    pub budget_use: f64,
}

/// A node whose arcs still name table cells.
pub struct KeptNode {
    pub cell: u32,
    pub position: u32,
    pub node: Node,
}

/// Keeps the states of one subproblem that lie on a path within `slack` of its best, or on a path
/// of `plan`, without which the multipliers could grow for ever. Cells are numbered from 3; 2 is
/// the root.
pub fn prune(table: &CostToGo, index: usize, plan: &[Vec<u32>], slack: f64) -> Vec<KeptNode> {
    const ROOT: u32 = 2;
    let presolved = table.presolved;
    let (own, subproblem, multipliers) =
        (&table.subproblems[index], &presolved.subproblems[index], table.multipliers());
    let cell_of = |unit: usize, at: usize, run: usize| match own.rows.get(unit) {
        Some(row) if at > row.last => DEAD,
        Some(row) if at >= row.first => own.index(row, at, run) as u32 + 3,
        _ if !own.may_pause(run) => DEAD,
        Some(row) => own.index(row, row.first, 0) as u32 + 3,
        None => SINK,
    };
    // How much worse than the best path the best path through each cell is.
    let mut regret = vec![f32::INFINITY; own.size() + 3];
    let mut pinned = vec![false; own.size() + 3];
    let opened = subproblem.opening.map_or(1, |opening| own.longest.min(opening.run as usize + 1));
    // For each unit, positions at which it is known to wait, so that many groups mark them once.
    let mut marked = vec![0..0; own.rows.len()];
    for positions in &plan[subproblem.groups.clone()] {
        let (mut at, mut run) = (presolved.start, 0);
        for (unit, &position) in positions.iter().enumerate() {
            let position = position as usize;
            if position > at {
                let (new, old) =
                    ((at + 1).max(own.rows[unit].first)..position + 1, marked[unit].clone());
                for waiting in
                    (new.start..old.start.min(new.end)).chain(old.end.max(new.start)..new.end)
                {
                    regret[cell_of(unit, waiting, 0) as usize] = 0.0;
                }
                let touches = new.start <= old.end && old.start <= new.end;
                marked[unit] =
                    if touches { new.start.min(old.start)..new.end.max(old.end) } else { new };
                run = 0;
            }
            let is_root = position == presolved.start;
            pinned[if is_root { ROOT } else { cell_of(unit, position, run) } as usize] = true;
            run = if is_root { opened } else { (run + 1).min(own.longest) };
            at = position + 1;
            regret[cell_of(unit + 1, at, run) as usize] = 0.0;
        }
    }
    let pinned_path: Vec<bool> = regret.iter().map(|&regret| regret == 0.0).collect();

    let mut kept = Vec::new();
    let mut branch =
        |regret: &mut [f32], cell: u32, at: usize, mut node: Node, values: [f64; 2]| {
            let arcs = [&mut node.wait, &mut node.build];
            let values =
                [0, 1].map(|arc| if *arcs[arc] == DEAD { FAR } else { values[arc].min(FAR) });
            let (own, least) = (f64::from(regret[cell as usize]), values[0].min(values[1]));
            for (arc, target) in arcs.into_iter().enumerate() {
                let total = (own + (values[arc] - least)) / slack;
                let forced =
                    if arc == 0 { pinned_path[*target as usize] } else { pinned[cell as usize] };
                if values[arc] < FAR && (total <= 1.0 || forced) {
                    let next = &mut regret[*target as usize];
                    *next = next.min((total.min(1.0) * slack) as f32);
                } else {
                    *target = DEAD;
                }
            }
            kept.push(KeptNode { cell, position: at as u32, node });
        };
    let node = |unit: usize, at: usize, wait: u32, build: u32, setups: u32, cost: f64| Node {
        wait,
        build,
        cost: subproblem.costs(unit).at(at) + presolved.charge(setups, cost, 0.0),
        budget_use: presolved.budget_use(setups, cost),
    };

    let start = presolved.start;
    let wait = if subproblem.may_wait { cell_of(0, start + 1, 0) } else { DEAD };
    let root = match subproblem.opening.filter(|_| own.rows[0].first == start) {
        Some(opening) => {
            node(0, start, wait, cell_of(1, start + 1, opened), opening.setups, opening.cost)
        }
        None => node(0, start, wait, DEAD, 0, 0.0),
    };
    regret[ROOT as usize] = 0.0;
    branch(&mut regret, ROOT, start, root, table.openings(index));
    let entry = presolved.representative(subproblem).entry;
    for (unit, row) in own.rows.iter().enumerate() {
        for at in row.first.max(start + 1)..=row.last {
            for run in 0..=own.longest {
                let cell = own.index(row, at, run) as u32 + 3;
                if regret[cell as usize] == f32::INFINITY {
                    continue;
                }
                let (mut arcs, mut values) = ([DEAD; 2], [FAR; 2]);
                if own.may_pause(run) && at < row.last {
                    arcs[0] = cell_of(unit, at + 1, 0);
                    values[0] = own.within(subproblem, multipliers, unit, at + 1, 0);
                }
                let (setups, cost, charge) =
                    if run == 0 { (1, entry, own.entry) } else { (0, 0.0, 0.0) };
                if let Some(run) = own.grown(run) {
                    arcs[1] = cell_of(unit + 1, at + 1, run);
                    values[1] = charge + subproblem.costs(unit).at(at) - multipliers[at]
                        + own.within(subproblem, multipliers, unit + 1, at + 1, run);
                }
                branch(
                    &mut regret,
                    cell,
                    at,
                    node(unit, at, arcs[0], arcs[1], setups, cost),
                    values,
                );
            }
        }
    }
    kept
}
