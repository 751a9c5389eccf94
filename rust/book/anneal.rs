//! Simulated annealing of one aim. The temperature follows a falling heat, so it needs no scale,
//! and broken rules have a price that adapts.

use super::calendar::{NEVER, Time};
use super::incumbent::Goal;
use super::model::{Book, FORBIDDEN, Figures, LATENESS, MAKESPAN, Plan, SETUPS};
use super::moves::{Neighbourhood, Proposer, neighbourhoods};
use super::parameters::Settings;
use super::parameters::annealing::{
    BATCH, EPOCH, FEASIBLE_SHARE, FOCUS, GAIN, LINE_TIME, PRICE_GAIN, QUENCH, WORK,
};
use super::routes::{Priced, Room, Routes, Splice, Tally};
use crate::adaptive::Adaptive;
use crate::effort::Allowance;
use crate::halt::Halt;
use crate::random::Random;

/// What the search minimises.
#[derive(Clone)]
struct Prices {
    weights: Figures,
    caps: Figures,
    /// For a unit of time past a deadline or a cap.
    breach: f64,
    /// Turns weighted lateness into time.
    per_weight: f64,
    /// Each line pays for its time past this, and less for all its time.
    target: Time,
    line_time: f64,
}

impl Prices {
    #[inline(always)]
    fn of_tally(&self, tally: &Tally) -> f64 {
        let setups = tally.setups as f64;
        let over = positive(setups - self.caps[SETUPS])
            + self.per_weight * positive(tally.lateness - self.caps[LATENESS]);
        self.weights[SETUPS] * setups
            + self.weights[LATENESS] * tally.lateness
            + self.breach * (tally.breach as f64 + over)
    }

    #[inline(always)]
    fn of_end(&self, book: &Book, line: usize, end: Time) -> f64 {
        let calendar = &book.lines[line].calendar;
        let finish = if calendar.has_stops() { calendar.end(end.max(0)) } else { end };
        self.weights[MAKESPAN]
            * ((finish - self.target).max(0) as f64 + self.line_time * end as f64)
            + self.breach * positive(finish as f64 - self.caps[MAKESPAN])
    }
}

#[inline(always)]
fn positive(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

#[derive(Clone)]
pub struct Annealer<'a> {
    pub routes: Routes<'a>,
    goal: &'a Goal,
    choices: &'a [Vec<u16>],
    settings: Settings,
    prices: Prices,
    neighbourhoods: Adaptive<Neighbourhood>,
    pub random: Random,
    temperature: f64,
    /// The temperature that a first run begins with, and against which others are kept in range.
    scale: f64,
    /// Quantiles of the exponential distribution: the rises that are allowed, over the temperature.
    rises: Vec<f32>,
    /// The best plan of this run that keeps the rules, and the lines that have changed since.
    pub best: Plan,
    pub best_figures: Option<Figures>,
    changed: u128,
    /// The sum of the accepted rises over the temperature, in this epoch.
    heat: f64,
    pub moves: u64,
}

impl<'a> Annealer<'a> {
    pub fn new(
        book: &'a Book,
        goal: &'a Goal,
        rank: usize,
        choices: &'a [Vec<u16>],
        settings: Settings,
        plan: &Plan,
    ) -> Self {
        let mean = |of: &dyn Fn(usize) -> f64| {
            book.free.iter().map(|&order| of(order)).sum::<f64>() / book.free.len() as f64
        };
        let duration =
            mean(&|order| book.lines[choices[order][0] as usize].jobs[order].duration as f64);
        let weight = Some(mean(&|order| book.orders[order].weight))
            .filter(|&weight| weight > 0.0)
            .unwrap_or(1.0);
        let longest = book.tables.iter().flatten().filter(|&&entry| entry != FORBIDDEN).max();
        let time = 1.0 + duration + f64::from(longest.copied().unwrap_or(0));
        let weights = goal.aims[rank].weights;
        let per_time = weights[SETUPS] + weights[LATENESS] * weight + weights[MAKESPAN];
        let per_time = if per_time > 0.0 { per_time } else { 1.0 };
        let mut routes = Routes::new(book, plan, (4.0 * time) as Time);
        routes.minds_ends = weights[MAKESPAN] > 0.0 || goal.caps[MAKESPAN].is_finite();
        let prices = Prices {
            weights,
            caps: goal.caps,
            breach: 10.0 * per_time,
            per_weight: 1.0 / weight,
            target: 0,
            line_time: LINE_TIME,
        };
        Self {
            routes,
            goal,
            choices,
            settings,
            prices,
            neighbourhoods: Adaptive::new(neighbourhoods(choices, &settings)),
            random: Random::new(0),
            temperature: 0.02 * per_time * time,
            scale: per_time * time,
            rises: (0..4096).map(|rank| -((rank as f32 + 0.5) / 4096.0).ln()).collect(),
            best: plan.clone(),
            best_figures: None,
            changed: u128::MAX,
            heat: 0.0,
            moves: 0,
        }
    }

    /// Begins a run, from `plan` or from where the last one ended.
    pub fn restart(&mut self, plan: Option<&Plan>) {
        plan.inspect(|plan| self.routes.load(plan));
        (self.best_figures, self.changed) = (None, u128::MAX);
        self.note_plan();
    }

    /// Goes on with the run that has this allowance, until its progress is `until`.
    pub fn run(&mut self, allowance: &mut Allowance, until: f64, halt: &Halt) {
        let Settings { first_heat, last_heat, .. } = self.settings;
        loop {
            let progress = allowance.progress();
            if progress >= until || halt.raised() {
                return;
            }
            let cooling = ((1.0 - progress) / QUENCH).min(1.0);
            let mut feasible = 0;
            self.heat = 0.0;
            self.neighbourhoods.review();
            self.routes.add_up();
            for _ in 0..EPOCH {
                let figures = self.routes.figures();
                feasible +=
                    usize::from(self.routes.total.breach == 0 && self.goal.allows(&figures));
                allowance.spend(self.batch(self.temperature * cooling * cooling));
            }
            if cooling == 1.0 {
                let wanted =
                    first_heat * (last_heat / first_heat).powf(progress) * (EPOCH * BATCH) as f64;
                self.temperature *=
                    (GAIN * ((wanted - self.heat) / (wanted + 2.0)).max(-3.0)).exp();
                self.temperature = self.temperature.clamp(1e-9 * self.scale, 10.0 * self.scale);
            }
            let lacking = FEASIBLE_SHARE - feasible as f64 / EPOCH as f64;
            let range = self.scale / self.routes.forbidden as f64;
            self.prices.breach =
                (self.prices.breach * (PRICE_GAIN * lacking).exp()).clamp(0.1 * range, 1e5 * range);
        }
    }

    /// Sets the target for the makespan, and returns the line that ends last.
    fn aim_at_makespan(&mut self) -> usize {
        let (mut last, mut latest, mut second) = (0, -1, 0);
        for line in 0..self.routes.lines.len() {
            let finish = self.routes.finish(line);
            second = second.max(finish.min(latest));
            if finish > latest {
                (last, latest) = (line, finish);
            }
        }
        let is_alone = self.prices.weights[SETUPS] == 0.0 && self.prices.weights[LATENESS] == 0.0;
        self.prices.target = match self.best_figures {
            Some(best) if is_alone => best[MAKESPAN] as Time - 1,
            _ => second.min(latest - 1),
        };
        if !is_alone {
            self.prices.line_time = 0.0;
        }
        last
    }

    /// Tries some moves of one neighbourhood, and returns the work.
    fn batch(&mut self, temperature: f64) -> f64 {
        let book = self.routes.book;
        let longest = (self.routes.minds_ends && self.random.fraction() < FOCUS).then_some(());
        let longest =
            if self.routes.minds_ends { longest.and(Some(self.aim_at_makespan())) } else { None };
        let mut neighbourhoods = std::mem::replace(&mut self.neighbourhoods, Adaptive::new([]));
        let record = neighbourhoods.draw(&mut self.random);
        let mut splices = [Splice::default(); 2];
        let (mut accepted, mut scanned, mut walked, mut rewritten) = (0, 0, 0, 0);
        let mut energy = self.prices.of_tally(&self.routes.total);
        for _ in 0..BATCH {
            let (order, rise) = self.random.two_below(book.free.len(), self.rises.len());
            let order = match longest.map(|line| &self.routes.lines[line].visits[1..]) {
                Some(visits) if !visits.is_empty() => {
                    visits[self.random.below(visits.len())].order as usize
                }
                _ => book.free[order],
            };
            let (routes, choices, window) = (&self.routes, self.choices, self.settings.window);
            let mut proposer =
                Proposer { routes, choices, random: &mut self.random, window, scanned: 0 };
            let count = proposer.propose(record.neighbourhood, order, &mut splices);
            scanned += proposer.scanned;
            let Some(splices) = count.map(|count| &splices[..count]) else { continue };
            let allowed = temperature * f64::from(self.rises[rise]);
            let Some(change) = self.change(splices, energy, allowed, &mut walked) else { continue };
            rewritten += self.routes.apply(splices);
            energy = self.prices.of_tally(&self.routes.total);
            self.heat += positive(change) / temperature;
            accepted += u32::from(change.abs() > 1e-3 * temperature);
            splices.iter().for_each(|splice| self.changed |= 1 << splice.line);
            if change <= 0.0 || self.best_figures.is_none() {
                self.note_plan();
            }
        }
        self.moves += BATCH as u64;
        let counts = [BATCH, scanned, walked, rewritten];
        let work = counts.iter().zip(WORK).map(|(&count, work)| count as f64 * work).sum();
        record.add(accepted, work);
        self.neighbourhoods = neighbourhoods;
        work
    }

    /// The change in energy, unless it is more than is allowed.
    #[inline(always)]
    fn change(
        &self,
        splices: &[Splice],
        energy: f64,
        allowed: f64,
        walked: &mut usize,
    ) -> Option<f64> {
        let (routes, prices) = (&self.routes, &self.prices);
        let total = |priced: &[Priced; 2]| {
            let (mut tally, mut ends) = (routes.total, 0.0);
            for (splice, new) in splices.iter().zip(priced) {
                let old = routes.lines[splice.line].last();
                tally.shift(&new.tally, &old.tally);
                if routes.minds_ends {
                    ends += prices.of_end(routes.book, splice.line, new.end)
                        - prices.of_end(routes.book, splice.line, old.end);
                }
            }
            let change = prices.of_tally(&tally) - energy + ends;
            (change <= allowed).then_some((change, tally))
        };
        let mut priced = [Priced::default(); 2];
        for (splice, priced) in splices.iter().zip(&mut priced) {
            *priced = routes.price(splice, None, walked)?;
        }
        let (mut change, mut tally) = total(&priced)?;
        for (index, splice) in splices.iter().enumerate() {
            if !priced[index].is_exact {
                let is_over = tally.lateness + 1.0 > prices.caps[LATENESS];
                let per_lateness = prices.weights[LATENESS]
                    + if is_over { prices.breach * prices.per_weight } else { 0.0 };
                let room =
                    Room { energy: allowed - change, per_lateness, per_breach: prices.breach };
                priced[index] = routes.price(splice, Some(&room), walked)?;
                (change, tally) = total(&priced)?;
            }
        }
        Some(change)
    }

    /// Keeps the plan as it stands, if it is the run's best.
    fn note_plan(&mut self) {
        if self.routes.total.breach > 0 {
            return;
        }
        let figures = self.routes.figures();
        if self.goal.allows(&figures)
            && self.best_figures.is_none_or(|best| self.goal.prefers(&figures, &best))
        {
            self.best_figures = Some(figures);
            for (line, orders) in
                self.best.iter_mut().enumerate().filter(|(line, _)| self.changed >> line & 1 == 1)
            {
                self.routes.copy_line(line, orders);
            }
            self.changed = 0;
        }
    }
}

/// A first plan, which may break rules. By urgency, each order goes to the end of the line where it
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
