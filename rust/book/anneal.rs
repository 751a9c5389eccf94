//! Simulated annealing of one aim, by small steps and by large ones. A large step rebuilds a part
//! of the plan and improves it, and only the outcome is accepted or undone. Broken rules have
//! prices that adapt.

use std::mem::take;

use super::calendar::{NEVER, Time};
use super::descent::Descent;
use super::incumbent::Goal;
use super::model::{Book, Figures, LATENESS, MAKESPAN, Plan, SETUPS, time_of};
use super::moves::Moves;
use super::parameters::annealing::{
    BATCH, DURATION_PART, EPOCH, FEASIBLE_SHARE, FOCUS, GUIDE, LEAST_LARGE_SHARE, LINE_TIME,
    MOST_ADDED, PRICE_GAIN, PRICE_RANGE, QUENCH,
};
use super::parameters::{Settings, rebuild, softening, work};
use super::rebuild::{Rebuild, Relations};
use super::routes::{Prices, Route, Routes, SHEER};
use super::sets::members;
use crate::effort::Allowance;
use crate::halt::Halt;
use crate::random::Random;

#[derive(Clone)]
pub struct Annealer<'a> {
    pub routes: Routes<'a>,
    /// The lines as they were before this large step.
    before: Vec<Route>,
    goal: &'a Goal,
    weights: Figures,
    /// A price on changeover time that only guides the search for least lateness.
    guide: f64,
    settings: Settings,
    moves: Moves<'a>,
    rebuild: Rebuild<'a>,
    descent: Descent,
    pub random: Random,
    /// The free orders' mean duration and weight.
    duration: f64,
    weight: f64,
    /// The energy for a unit of time on one order, and for a unit of a figure over its cap.
    per_time: f64,
    per_excess: [f64; 2],
    /// About the energy of one changeover.
    scale: f64,
    temperature: f64,
    /// Whether lateness over stops is softened for most of a run.
    softens: bool,
    /// The large steps' share of the work, and the work of the small and of the large so far.
    large_share: f64,
    spent: [f64; 2],
    /// The orders of the open lines.
    orders: Vec<usize>,
    /// The figures and the breach of the plan as it stands.
    pub standing: (Figures, Time),
    /// The best plan so far that keeps the rules, and the lines that have changed since.
    pub best: Plan,
    best_figures: Option<Figures>,
    changed: u128,
    pub steps: u64,
}

impl<'a> Annealer<'a> {
    pub fn new(
        book: &'a Book,
        goal: &'a Goal,
        rank: usize,
        relations: &'a Relations,
        settings: Settings,
        plan: &Plan,
    ) -> Self {
        let mean = |of: &dyn Fn(usize) -> f64| {
            book.free.iter().map(|&order| of(order)).sum::<f64>() / book.free.len() as f64
        };
        let or_one = |value: f64| if value > 0.0 { value } else { 1.0 };
        let duration = mean(&|order| relations.shortest(book, order) as f64);
        let (weight, weights) =
            (or_one(mean(&|order| book.orders[order].weight)), goal.aims[rank].weights);
        let setups_follow = goal.aims[rank + 1..].iter().any(|aim| aim.weights[SETUPS] > 0.0);
        let guide = if setups_follow { GUIDE * weights[LATENESS] * weight } else { 0.0 };
        let per_time =
            or_one(weights[SETUPS] + guide + weights[LATENESS] * weight + weights[MAKESPAN]);
        let longest = book.tables.iter().flatten().map(|&entry| time_of(entry)).max().unwrap_or(0);
        let is_alone = weights[SETUPS] == 0.0 && weights[LATENESS] == 0.0;
        let first_price = PRICE_RANGE.1 * per_time;
        let prices = Prices {
            breach: first_price,
            steepness: SHEER,
            forbidden: 4 * (1 + duration as Time + longest),
            finish: weights[MAKESPAN],
            line_time: if is_alone { LINE_TIME * weights[MAKESPAN] } else { 0.0 },
            latest: goal.caps[MAKESPAN].min(NEVER as f64) as Time,
            ..Prices::default()
        };
        let routes = Routes::new(book, plan, prices);
        let has_stops = book.lines.iter().any(|line| line.calendar.has_stops());
        Self {
            before: routes.lines.clone(),
            standing: routes.figures(),
            routes,
            goal,
            weights,
            guide,
            settings,
            moves: Moves::new(relations),
            rebuild: Rebuild::new(relations),
            descent: Descent::new(book.orders.len()),
            random: Random::new(0),
            duration,
            weight,
            per_time,
            per_excess: [first_price, first_price / weight],
            scale: 0.0,
            temperature: 0.0,
            softens: has_stops && weights[LATENESS] > 0.0 && goal.caps[LATENESS].is_infinite(),
            large_share: relations.variety().powi(2).max(LEAST_LARGE_SHARE),
            spent: [0.0; 2],
            orders: book.free.clone(),
            best: plan.clone(),
            best_figures: None,
            changed: u128::MAX,
            steps: 0,
        }
    }

    /// Begins a run from where the last one ended.
    pub fn restart(&mut self) {
        self.best_figures = None;
    }

    /// Leaves all but these lines alone.
    pub fn open(&mut self, lines: &[usize]) {
        self.routes.open = lines.iter().fold(0, |set, line| set | 1 << line);
        self.orders = lines.iter().flat_map(|&line| self.routes.lines[line].orders()).collect();
    }

    /// Takes over the lines that another has had open.
    pub fn adopt(&mut self, other: &Self) {
        for line in members(other.routes.open) {
            self.routes.restore(line, &other.routes.lines[line]);
        }
        self.changed |= other.routes.open;
    }

    /// Goes on with the run that has this allowance, until its progress is `until`.
    pub fn run(&mut self, allowance: &mut Allowance, until: f64, halt: &Halt) {
        while allowance.progress() < until && !halt.raised() && !self.orders.is_empty() {
            self.reprice(allowance.progress());
            let is_large =
                self.spent[1] * (1.0 - self.large_share) <= self.spent[0] * self.large_share;
            let (mut kept, mut steps, mut work) = ([0; 3], 0, 0.0);
            while steps == 0
                || work < EPOCH.0 + EPOCH.1 * self.routes.book.free.len() as f64 && !halt.raised()
            {
                work += if is_large { self.large_step() } else { self.small_steps() };
                let counts =
                    [&mut self.moves.counts, &mut self.rebuild.counts, &mut self.descent.counts]
                        .map(take);
                work += counts
                    .iter()
                    .flat_map(|counts| counts.iter().zip(work::PLACES))
                    .map(|(&count, work)| count as f64 * work)
                    .sum::<f64>();
                work += work::REWRITE * take(&mut self.routes.rewritten) as f64;
                let ((figures, breach), caps) = (self.standing, self.goal.caps);
                kept[SETUPS] += usize::from(figures[SETUPS] <= caps[SETUPS]);
                kept[LATENESS] += usize::from(figures[LATENESS] <= caps[LATENESS]);
                kept[MAKESPAN] += usize::from(figures[MAKESPAN] <= caps[MAKESPAN] && breach == 0);
                steps += 1;
            }
            let [setups, lateness] = &mut self.per_excess;
            let prices =
                [(setups, 1.0), (lateness, self.weight), (&mut self.routes.prices.breach, 1.0)];
            for ((price, weight), kept) in prices.into_iter().zip(kept) {
                let (lacking, unit) =
                    (FEASIBLE_SHARE - kept as f64 / steps as f64, self.per_time / weight);
                *price = (*price * (PRICE_GAIN * lacking).exp())
                    .clamp(PRICE_RANGE.0 * unit, PRICE_RANGE.2 * unit);
            }
            self.spent[usize::from(is_large)] += work;
            self.steps += steps;
            allowance.spend(work);
        }
    }

    /// Sets the prices that guide the steps, and the temperature.
    fn reprice(&mut self, progress: f64) {
        let quenched = (1.0 - (1.0 - progress) / QUENCH.0).max(0.0);
        if self.guide > 0.0 {
            self.weights[SETUPS] = self.guide * (1.0 - 2.0 * quenched).max(0.0);
        }
        let price = |figure: usize| {
            self.weights[figure]
                + if self.goal.caps[figure].is_finite() { self.per_excess[figure] } else { 0.0 }
        };
        let prices = &mut self.routes.prices;
        (prices.setups, prices.lateness) = (price(SETUPS), price(LATENESS));
        if self.softens {
            let (first, last) = (softening::FIRST_STEEPNESS, softening::LAST_STEEPNESS);
            let part = progress / softening::PART;
            prices.steepness = if part < 1.0 { first * (last / first).powf(part) } else { SHEER };
            prices.running =
                softening::BUSY_TIME * prices.lateness * self.weight * (1.0 - part).max(0.0);
            prices.setups += prices.running;
        }
        self.routes.refresh();
        self.before.clone_from(&self.routes.lines);
        self.note_plan(self.routes.figures(), 0);

        let (mut changes, mut setups, mut held_up) = (0, 0, 0.0);
        for route in &self.routes.lines {
            changes += route.visits.iter().filter(|visit| time_of(visit.entry) > 0).count();
            setups += route.last().tally.setups;
            held_up += route.visits.iter().map(|visit| route.last().rate - visit.rate).sum::<f64>();
        }
        // A changeover also costs the lateness of the late orders that it holds up.
        let part =
            if self.softens { softening::HELD_UP } else { f64::from(self.weights[LATENESS] > 0.0) };
        let per_time = self.per_time + part * held_up / self.routes.book.free.len() as f64;
        let changeover = setups as f64 / changes.max(1) as f64;
        self.scale = per_time * (changeover + DURATION_PART * self.duration).max(1.0);
        let Settings { first_heat, last_heat, .. } = self.settings;
        let quench = QUENCH.1.powf(quenched);
        self.temperature =
            self.scale * first_heat * (last_heat / first_heat).powf(progress) * quench;
        self.descent.most_added = (MOST_ADDED * changeover) as Time;
        self.moves.most_added = changeover as Time;
        self.rebuild.noise = rebuild::NOISE * self.temperature;
        self.rebuild.per_time =
            if self.routes.prices.minds_ends() { 0.0 } else { rebuild::RUN_TIME * self.per_time };
    }

    /// Sets the target for the makespan, and returns an open line that ends last.
    fn aim_at_makespan(&mut self) -> Option<usize> {
        if !self.routes.prices.minds_ends() {
            return None;
        }
        let (mut last, mut latest, mut second, mut elsewhere) = (0, -1, 0, 0);
        for line in 0..self.before.len() {
            let finish = self.routes.finish(line);
            if self.routes.open >> line & 1 == 0 {
                elsewhere = elsewhere.max(finish);
                continue;
            }
            second = second.max(finish.min(latest));
            if finish > latest || (finish == latest && self.random.below(2) == 0) {
                (last, latest) = (line, finish);
            }
        }
        self.routes.prices.target = match self.best_figures {
            Some(best) if self.routes.prices.line_time > 0.0 => best[MAKESPAN] as Time - 1,
            _ => second.max(elsewhere).min(latest.max(elsewhere) - 1),
        };
        Some(last)
    }

    /// An order to change the plan around. It is more likely one that is late, or on the line that
    /// ends last.
    fn seed(&mut self, last: Option<usize>) -> usize {
        let order = self.orders[self.random.below(self.orders.len())];
        if self.random.fraction() >= FOCUS {
            return order;
        }
        let route = &self.routes.lines[last.unwrap_or(self.routes.places[order].0 as usize)];
        let drawn = self.random.fraction() * route.last().relief;
        let position = match last {
            _ if drawn > 0.0 => route.visits.partition_point(|visit| visit.relief < drawn),
            Some(_) if route.end() > 1 => 1 + self.random.below(route.end() - 1),
            _ => return order,
        };
        route.visits[position].order as usize
    }

    /// The rise in energy that the next step may bring, by the Metropolis rule.
    fn allowed(&mut self) -> f64 {
        -self.temperature * f64::from((1.0 - self.random.fraction() as f32).max(1e-9).ln())
    }

    /// This and the next return the work that they do themselves.
    fn small_steps(&mut self) -> f64 {
        let last = self.aim_at_makespan();
        for _ in 0..BATCH {
            let (seed, allowed) = (self.seed(last), self.allowed());
            self.routes.touched = 0;
            if self.moves.step(&mut self.routes, seed, allowed, &mut self.random) {
                self.note_plan(self.routes.figures(), self.routes.touched);
            }
        }
        BATCH as f64 * work::SMALL_STEP
    }

    fn large_step(&mut self) -> f64 {
        let last = self.aim_at_makespan();
        let (seed, allowed) = (self.seed(last), self.allowed());
        self.routes.touched = 0;
        self.rebuild.ruin(&mut self.routes, seed, self.settings.string, &mut self.random);
        // A descent can win back what the rebuilding has cost beyond what is allowed.
        let descends = self.random.fraction() < self.large_share;
        let leeway = if descends {
            self.settings.leeway * self.scale / f64::from(1 << self.random.below(4))
        } else {
            0.0
        };
        let guided = self.change(|prices, route| prices.of(&route.last().tally));
        let is_whole =
            self.rebuild.recreate(&mut self.routes, allowed + leeway - guided, &mut self.random);
        let touched = self.routes.touched;
        if is_whole && descends {
            members(touched).for_each(|line| {
                self.descent.wake_new_joins(&self.routes, line, &self.before[line])
            });
            self.descent.run(&mut self.routes, 1e-6 * self.temperature, &mut self.random);
        }
        let busy = |prices: &Prices, route: &Route| {
            prices.running * (route.last().tally.running + route.last().tally.setups) as f64
        };
        let is_accepted =
            |&new: &_| self.energy(new) - self.energy(self.standing) + self.change(busy) <= allowed;
        match is_whole.then(|| self.routes.figures()).filter(is_accepted) {
            Some(standing) => {
                members(touched).for_each(|line| {
                    self.before[line].visits.clone_from(&self.routes.lines[line].visits)
                });
                self.note_plan(standing, touched);
            }
            None => members(touched).for_each(|line| self.routes.restore(line, &self.before[line])),
        }
        work::LARGE_STEP
    }

    /// What this large step has changed in a price of each line, and in that of its end.
    fn change(&self, price: impl Fn(&Prices, &Route) -> f64) -> f64 {
        let Routes { prices, book, lines, touched, .. } = &self.routes;
        let of = |line: usize, route: &Route| {
            price(prices, route) + prices.of_end(&book.lines[line], route.last().end)
        };
        members(*touched).map(|line| of(line, &lines[line]) - of(line, &self.before[line])).sum()
    }

    /// The energy of changeovers, lateness and broken rules.
    fn energy(&self, (figures, breach): (Figures, Time)) -> f64 {
        let excess = |figure: usize| (figures[figure] - self.goal.caps[figure]).max(0.0);
        let of = |figure: usize| {
            self.weights[figure] * figures[figure] + self.per_excess[figure] * excess(figure)
        };
        of(SETUPS) + of(LATENESS) + self.routes.prices.breach * breach as f64
    }

    /// Takes note of the plan as it stands after a change to some lines, and keeps it if it is the
    /// run's best.
    fn note_plan(&mut self, (figures, breach): (Figures, Time), lines: u128) {
        (self.standing, self.changed) = ((figures, breach), self.changed | lines);
        let is_true = self.routes.prices.steepness == SHEER || figures[LATENESS] == 0.0;
        let is_best = self.best_figures.is_none_or(|best| self.goal.prefers(&figures, &best));
        if is_true && is_best && breach == 0 && self.goal.allows(&figures) {
            self.best_figures = Some(figures);
            for line in
                members(take(&mut self.changed)).take_while(|&line| line < self.before.len())
            {
                self.routes.copy_line(line, &mut self.best[line]);
            }
        }
    }
}
