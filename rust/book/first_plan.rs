//! The plan from which the search begins.

use super::calendar::{NEVER, Time};
use super::model::{Book, FORBIDDEN, Plan};

/// It may break rules. By urgency, each order goes to the end of the line where it
/// would end first.
pub fn first_plan(book: &Book) -> Plan {
    let mut plan: Plan = book.lines.iter().map(|line| line.frozen.clone()).collect();
    let (mut states, mut orders) = (book.starts.clone(), book.free.clone());
    orders.sort_by_key(|&order| {
        let order = &book.orders[order];
        (order.due.min(order.deadline).max(order.release), order.release, order.group)
    });
    for order in orders {
        let step = |line: usize| (book.step(&book.lines[line], states[line], order), line);
        let best = book.lines_for(order).map(step).min_by_key(|&((at, entry), _)| match entry {
            FORBIDDEN => NEVER + at.clock,
            _ => at.clock + 4 * Time::from(entry),
        });
        if let Some(((at, _), line)) = best {
            states[line] = at;
            plan[line].push(order);
        }
    }
    plan
}
