//! Local search within a line. Its one move makes two adjacent blocks of orders change places, and
//! it looks only where the plan has just changed.

use super::calendar::Time;
use super::model::time_of;
use super::parameters::rebuild::{DESCENT_MOVES, LONE_ORDER, REACH};
use super::routes::{Route, Routes};
use super::view::View;
use crate::random::Random;

/// The blocks are from the first cut to the second, and from there to the third.
pub type Cuts = [usize; 3];

#[derive(Clone)]
pub struct Descent {
    /// The orders before which a cut is still to be tried.
    queue: Vec<u32>,
    is_queued: Vec<bool>,
    /// Where orders are late, a move that adds more changeover time than this is passed over
    /// (Subramanian and Farias, 2017).
    pub most_added: Time,
    /// The places that have been scanned, the moves estimated, and the orders walked over.
    pub counts: [usize; 3],
}

impl Descent {
    pub fn new(orders: usize) -> Self {
        Self { queue: Vec::new(), is_queued: vec![false; orders], most_added: 0, counts: [0; 3] }
    }

    /// Has the next descent try the cut before a position.
    fn wake(&mut self, routes: &Routes, line: usize, position: usize) {
        let route = &routes.lines[line];
        let order = route.visits[position].order;
        if position < route.end() && !std::mem::replace(&mut self.is_queued[order as usize], true) {
            self.queue.push(order);
        }
    }

    /// Wakes the orders of a line as it was `before` that now follow something else.
    pub fn wake_new_joins(&mut self, routes: &Routes, line: usize, before: &Route) {
        let mut previous = (line as u32, 0);
        for place in before.orders().map(|order| routes.places[order]) {
            if place != (previous.0, previous.1 + 1) {
                self.wake(routes, place.0 as usize, place.1 as usize);
            }
            previous = place;
        }
    }

    /// Makes the move, and wakes its three joins.
    fn exchange(&mut self, routes: &mut Routes, line: usize, [first, second, third]: Cuts) {
        let view = routes.view(line);
        let orders: Vec<u32> =
            view.orders((second, third)).chain(view.orders((first, second))).collect();
        routes.replace(line, (first, third), orders);
        for position in [first, first + third - second, third] {
            self.wake(routes, line, position);
        }
    }

    /// Improves the plan until no cut is awake.
    pub fn run(&mut self, routes: &mut Routes, least_gain: f64, random: &mut Random) {
        let mut moves = 0;
        while !self.queue.is_empty() {
            let order = self.queue.swap_remove(random.below(self.queue.len()));
            self.is_queued[order as usize] = false;
            let (line, position) = routes.places[order as usize];
            if moves < DESCENT_MOVES
                && let Some(cuts) =
                    self.best_at(routes.view(line as usize), position as usize, least_gain)
            {
                self.exchange(routes, line as usize, cuts);
                moves += 1;
            }
        }
    }

    /// The best move with a cut before a position, among those that shorten the changeover there
    /// and those that move one order.
    fn best_at(&mut self, view: View, cut: usize, least_gain: f64) -> Option<Cuts> {
        let (visits, end) = (view.visits, view.end());
        let (low, high) = (cut.saturating_sub(REACH).max(1), (cut + REACH).min(end) + 1);
        let has_penalty = view.has_penalty();
        let most_added = if has_penalty { self.most_added } else { -1 };
        let mut best = (-least_gain, None);
        let entry = |position: usize| i64::from(visits[position].entry);
        // The order before `other` is to be followed by the one at `cut`.
        let mut join = |cut: usize, other: usize, most_added: Time| {
            let added = i64::from(view.change(visits[other - 1].group, visits[cut].group))
                - entry(cut)
                - entry(other);
            let (first, last) = (visits[other].group, visits[cut - 1].group);
            let spans = if other > cut {
                [(cut + 1, other), (1, 1)]
            } else {
                [(low.min(other), other), (cut + 1, high.max(cut + 1))]
            };
            for (from, to) in spans {
                self.counts[0] += to - from + 4;
                for (third, pair) in (from..).zip(visits[from - 1..to].windows(2)) {
                    let joins =
                        view.change(pair[0].group, first) + view.change(last, pair[1].group);
                    if added + i64::from(joins) - i64::from(pair[1].entry) <= most_added {
                        let cuts = match third {
                            _ if other > cut => [cut, third, other],
                            _ if third < other => [third, other, cut],
                            _ => [other, cut, third],
                        };
                        if let Some(change) = price(&view, cuts, best.0, &mut self.counts) {
                            best = (change, Some(cuts));
                        }
                    }
                }
            }
        };
        let (group, own) = (visits[cut].group, visits[cut].entry);
        let is_clear =
            |position: usize| position == 1 || visits[position - 1].group != visits[position].group;
        for other in (low..high).filter(|&other| other != cut) {
            if view.change(visits[other - 1].group, group) < own
                && (is_clear(other) || other == cut + 1)
            {
                join(cut, other, most_added);
            }
        }
        if has_penalty {
            for after in [cut, cut + 1].into_iter().filter(|&after| after > 1) {
                join(after, after - 1, LONE_ORDER * most_added);
            }
        }
        self.counts[0] += high - low;
        best.1
    }
}

/// The change in energy for a move, if it is under `cutoff`.
#[inline(never)]
pub fn price(view: &View, cuts: Cuts, cutoff: f64, counts: &mut [usize; 3]) -> Option<f64> {
    let ([first, second, third], visits, prices) = (cuts, view.visits, view.prices);
    let join =
        |before: usize, after: usize| view.change(visits[before - 1].group, visits[after].group);
    let joins = [join(first, second), join(third, first), join(second, third)];
    let mut estimate = 0.0;
    for (new, cut) in joins.into_iter().zip(cuts) {
        estimate += prices.of_entry(new) - prices.of_entry(visits[cut].entry);
    }
    let start = (visits[first - 1].end + time_of(joins[0]))
        .max(view.line.jobs[visits[second].order as usize].release);
    let (advanced, left) = view.delayed(second, third, start - view.ready(second));
    let (delayed, left) = view.delayed(
        first,
        second,
        visits[third - 1].end + left + time_of(joins[1]) - view.ready(first),
    );
    let tail = view
        .tail_delayed(third, visits[second - 1].end + left + time_of(joins[2]) - view.ready(third));
    counts[1] += 1;
    let orders = view.orders((second, third)).chain(view.orders((first, second)));
    let exact = || view.price((first, third), orders, cutoff, &mut counts[2]);
    (estimate + advanced + delayed + tail < cutoff).then(exact).filter(|&change| change < cutoff)
}
