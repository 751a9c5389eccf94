//! The time rule: when each unit may be built and when it is due, in positions or in working time.
//!
//! A model's j-th unit has the model's j-th [`Window`]. The first term is lateness: the positions
//! by which each unit comes after the last one that is built by its due time, times its importance.
//! The second is always hard: the positions by which units are released too early or pass their
//! latest position.

mod clock;
mod tracker;

use std::sync::Arc;

pub use clock::{Clock, LONGEST_STEP};

use super::{HARD, Placed, Rule, Tracker, Violation, placed};
use crate::model::{Model, Problem};

/// Stands for no limit. It leaves room to add times to it.
pub const NEVER: i64 = i64::MAX / 2;

/// The limits on one unit. Where a position and a time are both given, both hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub release: i64,
    pub latest: i64,
    pub due: i64,
    /// The unit may not start before the first time, and should be built by the second.
    pub release_time: i64,
    pub due_time: i64,
    pub importance: i64,
}

impl Window {
    pub const OPEN: Self = Self {
        release: 1,
        latest: NEVER,
        due: NEVER,
        release_time: 0,
        due_time: NEVER,
        importance: 1,
    };

    pub fn has_times(&self) -> bool {
        self.release_time > 0 || self.due_time < NEVER
    }

    /// The two terms for a unit at `position`, as far as positions tell.
    #[inline(always)]
    pub fn amounts_at(&self, position: usize) -> [i64; 2] {
        let position = position as i64;
        let outside = (self.release - position).max(0) + (position - self.latest).max(0);
        [self.importance * (position - self.due).max(0), outside]
    }

    /// The two terms for a unit that takes `takt` and is built at `end`. `last_built_by` gives the
    /// last position that is built by an earlier time, or 0.
    #[inline(always)]
    pub fn amounts(
        &self,
        position: usize,
        (takt, end): (i64, i64),
        last_built_by: impl FnOnce(i64) -> usize,
    ) -> [i64; 2] {
        let mut amounts = self.amounts_at(position);
        if end > self.due_time {
            let late = position - last_built_by(self.due_time);
            amounts[0] = amounts[0].max(self.importance * late as i64);
        }
        if end - takt < self.release_time {
            amounts[1] += (self.release_time - end + 2 * takt - 1) / takt;
        }
        amounts
    }
}

#[derive(Clone, Debug)]
pub struct Timing {
    /// A window for every unit, model by model, and where each model's begin.
    windows: Arc<[Window]>,
    firsts: Arc<[usize]>,
    /// `None` if the positions say all.
    pub clock: Option<Arc<Clock>>,
    pub weights: [f64; 2],
}

impl Timing {
    /// `lists` has the windows of each model's first units. After its frozen units, a model's due
    /// times must not fall.
    ///
    /// Each time also becomes the position that it implies in any plan. Those positions are what
    /// the bounds see, and they say all if the clock does not depend on the sequence.
    pub fn new(lists: &[Vec<Window>], clock: Option<Clock>, late: f64, problem: &Problem) -> Self {
        let (mut windows, mut firsts) = (Vec::new(), vec![0]);
        for (list, &units) in lists.iter().zip(&problem.demand) {
            windows
                .extend(list.iter().chain(std::iter::repeat(&Window::OPEN)).take(units as usize));
            firsts.push(windows.len());
        }
        if let Some(clock) = &clock {
            let ((shortest, longest, changeover), ends) =
                (clock.extremes(), clock.ends(&problem.frozen));
            let (frozen, begin) = (problem.frozen.len() as i64, ends[problem.frozen.len()]);
            let is_fixed = shortest == longest && changeover == 0;
            for window in &mut windows {
                let Window { release_time, due_time, .. } = *window;
                window.due = window.due.min(match due_time {
                    NEVER => NEVER,
                    ..0 => due_time.div_euclid(shortest),
                    _ if due_time < begin => {
                        ends.partition_point(|&end| end <= due_time) as i64 - 1
                    }
                    _ => frozen + (due_time - begin) / shortest,
                });
                if release_time > begin || (is_fixed && release_time > 0) {
                    let slowest = longest + changeover;
                    let free = (release_time - begin + longest + slowest - 1).div_euclid(slowest);
                    window.release = window.release.max(frozen + free);
                }
                if is_fixed {
                    (window.release_time, window.due_time) = (0, NEVER);
                }
            }
        }
        let clock = clock.filter(|_| windows.iter().any(Window::has_times)).map(Arc::new);
        let can_be_late = windows.iter().any(|window| window.due < NEVER);
        let can_be_outside = |w: &Window| w.release > 1 || w.latest < NEVER || w.release_time > 0;
        let weights = [
            if can_be_late { late } else { 0.0 },
            if windows.iter().any(can_be_outside) { HARD } else { 0.0 },
        ];
        Self { windows: windows.into(), firsts: firsts.into(), clock, weights }
    }

    /// A model's windows, by rank.
    #[inline(always)]
    pub fn windows_of(&self, model: Model) -> &[Window] {
        &self.windows[self.firsts[model as usize]..self.firsts[model as usize + 1]]
    }

    #[inline(always)]
    pub fn energy(&self, [late, outside]: [i64; 2]) -> f64 {
        self.weights[0] * late as f64 + self.weights[1] * outside as f64
    }

    /// How far a unit can usefully be moved: the widest window, if nine free units in ten have one.
    pub fn usual_width(&self, free_units: usize) -> usize {
        let mut widths = Vec::from_iter(self.windows.iter().map(|w| (w.latest - w.release).max(1)));
        widths.retain(|&width| width < NEVER / 2);
        let is_usual = widths.len() * 10 >= 9 * free_units;
        widths.into_iter().max().filter(|_| is_usual).map_or(usize::MAX, |width| width as usize)
    }

    /// Each unit's two terms.
    fn each_unit(&self, sequence: &[Model]) -> impl Iterator<Item = [i64; 2]> {
        let ends = self.clock.as_ref().map(|clock| (clock, clock.ends(sequence)));
        placed(sequence, self.firsts.len() - 1).map(move |Placed { model, rank, position }| {
            let window = &self.windows_of(model)[rank as usize];
            let Some((clock, ends)) = &ends else { return window.amounts_at(position) };
            let timed = (clock.takts[model as usize], ends[position]);
            window.amounts(position, timed, |time| ends[1..].partition_point(|&end| end <= time))
        })
    }

    /// The same rule for `merged`, in which model m has become `into[m]`. A merged model's j-th
    /// free unit gets the j-th earliest of each limit, so no plan costs more than it did. Models
    /// that are merged must have one takt.
    pub fn merged(&self, into: &[Model], problem: &Problem, merged: &Problem) -> Self {
        let mut lists = vec![Vec::new(); merged.models()];
        for unit in placed(&problem.frozen, problem.models()) {
            let window = self.windows_of(unit.model)[unit.rank as usize];
            lists[into[unit.model as usize] as usize].push(window);
        }
        let frozen: Vec<usize> = lists.iter().map(Vec::len).collect();
        for (model, left) in (0..).zip(problem.unfrozen()) {
            let own = self.windows_of(model);
            lists[into[model as usize] as usize].extend(&own[own.len() - left as usize..]);
        }
        for (model, (list, frozen)) in lists.iter_mut().zip(frozen).enumerate() {
            if into.iter().filter(|&&other| other as usize == model).count() > 1 {
                pool(&mut list[frozen..]);
            }
        }
        let clock =
            self.clock.as_ref().filter(|_| merged.line.changeovers.is_some()).map(|clock| {
                let mut takts = vec![0; merged.models()];
                into.iter().zip(&clock.takts).for_each(|(&to, &takt)| takts[to as usize] = takt);
                let line =
                    crate::model::Line { group: merged.line.group.clone(), ..clock.line.clone() };
                Clock { takts, line, ..**clock }
            });
        for window in lists.iter_mut().flatten().filter(|_| clock.is_none()) {
            (window.release_time, window.due_time) = (0, NEVER);
        }
        Self::new(&lists, clock, self.weights[0], merged)
    }
}

/// Lets the units of several models stand in for each other: sorts each limit by itself, and gives
/// all the least importance of those that are due.
pub fn pool(windows: &mut [Window]) {
    let limits: [fn(&mut Window) -> &mut i64; 5] = [
        |window| &mut window.release,
        |window| &mut window.latest,
        |window| &mut window.due,
        |window| &mut window.release_time,
        |window| &mut window.due_time,
    ];
    let least = windows.iter().filter(|window| window.due < NEVER).map(|w| w.importance).min();
    windows.iter_mut().for_each(|window| window.importance = least.unwrap_or(1));
    for limit in limits {
        let mut values: Vec<i64> = windows.iter_mut().map(|window| *limit(window)).collect();
        values.sort_unstable();
        windows.iter_mut().zip(values).for_each(|(window, value)| *limit(window) = value);
    }
}

/// The beam search's memory is the time, in four parts, and the last model.
fn recall(memory: &[u16]) -> (i64, Option<Model>) {
    let time = memory[..4].iter().rev().fold(0, |time, &part| time << 16 | i64::from(part));
    (time, memory[4].checked_sub(1))
}

impl Rule for Timing {
    fn key(&self) -> &'static str {
        "timing"
    }

    fn weights(&self) -> Vec<f64> {
        self.weights.to_vec()
    }

    fn reweighted(&self, weight: &dyn Fn(f64) -> f64) -> Arc<dyn Rule> {
        Arc::new(Self { weights: self.weights.map(weight), ..self.clone() })
    }

    fn amounts(&self, sequence: &[Model]) -> Vec<u64> {
        let add = |sum: [i64; 2], own: [i64; 2]| [sum[0] + own[0], sum[1] + own[1]];
        self.each_unit(sequence).fold([0; 2], add).map(|sum| sum as u64).to_vec()
    }

    /// The j-th free position can do no better than with the j-th earliest of each limit.
    fn least_amounts(&self, problem: &Problem) -> Vec<u64> {
        let mut free = Vec::new();
        for (model, left) in (0..).zip(problem.unfrozen()) {
            let own = self.windows_of(model);
            free.extend(&own[own.len() - left as usize..]);
        }
        let (first, mut least) = (problem.frozen.len() + 1, self.amounts(&problem.frozen));
        least[0] += least_lateness(&free, first);
        pool(&mut free);
        least[1] += (first..).zip(&free).map(|(k, w)| w.amounts_at(k)[1] as u64).sum::<u64>();
        least
    }

    /// The detail is the term's number.
    fn violations(&self, sequence: &[Model]) -> Vec<Violation> {
        let broken = |(position, amounts): (usize, [i64; 2])| {
            let term = (0..2).find(|&term| self.weights[term] == HARD && amounts[term] > 0)?;
            Some(Violation { rule: self.key(), position, detail: term as i64 })
        };
        (1..).zip(self.each_unit(sequence)).filter_map(broken).collect()
    }

    fn signature(&self, model: Model, signature: &mut Vec<i64>) {
        let limited = (0..).zip(self.windows_of(model)).filter(|(_, w)| **w != Window::OPEN);
        for (rank, w) in limited {
            signature.extend([rank, w.release, w.latest, w.due, w.release_time, w.due_time]);
            signature.push(w.importance);
        }
        if let Some(clock) = &self.clock {
            signature.extend([clock.takts[model as usize], clock.line.group_of(model) as i64]);
        }
        signature.push(-1);
    }

    fn tracker<'a>(&'a self, _: &Problem, units: &[Model]) -> Box<dyn Tracker + 'a> {
        Box::new(tracker::TimingTracker::new(self, units))
    }

    fn memory(&self) -> (Vec<u16>, f64) {
        (vec![0; if self.clock.is_some() { 5 } else { 0 }], 0.0)
    }

    /// Lateness past a unit's due position is charged when it is built. The rest is charged as it
    /// arises, to every unit that is still waiting when its due time has passed.
    fn cost(&self, memory: &[u16], unit: Placed, built: &dyn Fn(Model) -> u32) -> f64 {
        let window = &self.windows_of(unit.model)[unit.rank as usize];
        let Some(clock) = &self.clock else { return self.energy(window.amounts_at(unit.position)) };
        let (time, before) = recall(memory);
        let end = time + clock.step(before, unit.model);
        let timed = (clock.takts[unit.model as usize], end);
        let mut amounts = window.amounts(unit.position, timed, |_| unit.position);
        for model in 0..self.firsts.len() as Model - 1 {
            let waiting = self.windows_of(model)[built(model) as usize..].iter();
            let overdue = waiting.take_while(|window| window.due_time < end);
            let uncharged = overdue.filter(|window| window.due >= unit.position as i64);
            amounts[0] += uncharged.map(|window| window.importance).sum::<i64>();
        }
        self.energy(amounts)
    }

    fn remember(&self, memory: &mut [u16], model: Model) {
        if let Some(clock) = &self.clock {
            let (time, before) = recall(memory);
            let end = time + clock.step(before, model);
            (0..4).for_each(|part| memory[part] = (end >> (16 * part)) as u16);
            memory[4] = model + 1;
        }
    }

    #[cfg(test)]
    fn naive_amounts(&self, sequence: &[Model]) -> Vec<u64> {
        let (mut times, mut amounts) = (Vec::new(), vec![0, 0]);
        for k in 0..sequence.len() {
            let (start, takt) = self.clock.as_ref().map_or((0, 1), |clock| {
                let mut cost = 0.0;
                clock.line.walk(&sequence[..=k], |position, _, _, own| {
                    let counts = own.is_finite() && (position > 1 || clock.follows_previous);
                    cost += if counts { (own * clock.time_per_cost).round() } else { 0.0 };
                });
                let work: i64 = sequence[..k].iter().map(|&m| clock.takts[m as usize]).sum();
                (cost as i64 + work, clock.takts[sequence[k] as usize])
            });
            times.push(start + takt);
            let rank = sequence[..k].iter().filter(|&&model| model == sequence[k]).count();
            let (window, position) = (self.windows_of(sequence[k])[rank], k as i64 + 1);
            let overdue = times.iter().filter(|&&end| end > window.due_time).count() as i64;
            amounts[0] += (window.importance * overdue.max(position - window.due)) as u64;
            amounts[1] += ((position..window.release).count()
                + (window.latest..position).count()
                + (start..window.release_time).step_by(takt as usize).count())
                as u64;
        }
        amounts
    }
}

/// Units take one position each, so building the released unit that is due first is best.
fn least_lateness(windows: &[Window], first: usize) -> u64 {
    use std::cmp::Reverse;
    let mut waiting = Vec::from_iter(windows.iter().filter(|window| window.due < NEVER));
    let importance = waiting.iter().map(|window| window.importance).min().unwrap_or(0);
    // Each unit is late by itself if it is due before the first position that it can have.
    let alone =
        |w: &&Window| (w.importance - importance) * (w.release.max(first as i64) - w.due).max(0);
    let mut least: i64 = waiting.iter().map(alone).sum();
    waiting.sort_unstable_by_key(|window| Reverse(window.release));
    let mut released = std::collections::BinaryHeap::new();
    for position in (first as i64..).take(windows.len()) {
        while let Some(window) = waiting.pop_if(|window| window.release <= position) {
            released.push(Reverse(window.due));
        }
        least += released.pop().map_or(0, |Reverse(due)| importance * (position - due).max(0));
    }
    least as u64
}

#[cfg(test)]
pub fn draw(random: &mut crate::random::Random, problem: &Problem) -> Arc<dyn Rule> {
    let [dues, releases, latest, timed] = [0; 4].map(|_| random.below(2) == 0);
    let clock = timed.then(|| Clock {
        takts: problem.demand.iter().map(|_| 10 + 7 * (random.below(4) / 3) as i64).collect(),
        time_per_cost: [0.0, 4.0, 20.0][random.below(3)],
        follows_previous: problem.line.previous.is_some(),
        line: problem.line.clone(),
    });
    let units = problem.units;
    let of_model = |&demand: &u32| {
        let mut late = |per: usize| (0..2).map(|_| random.below(per * (units + 2))).max().unwrap();
        let [count, by_time] = [late(1) % (demand as usize + 1), late(1) % 3];
        let mut list = vec![Window::OPEN; count];
        for window in &mut list {
            match (dues || !releases, timed && by_time > 0) {
                (true, true) => window.due_time = late(16) as i64 - 12,
                (true, false) => window.due = late(1) as i64,
                _ => {}
            }
            let early = (units + 2 - late(1)) as i64 * i64::from(releases && late(1) % 2 == 0);
            window.release = if timed { 1 } else { early.max(1) };
            window.release_time = if timed { 11 * early } else { 0 };
            window.latest = if latest && late(1) % 3 == 0 { late(1) as i64 + 1 } else { NEVER };
            window.importance = 1 + late(1) as i64 % 5 / 3;
        }
        list.sort_by_key(|window| window.due_time);
        list
    };
    let lists: Vec<_> = problem.demand.iter().map(of_model).collect();
    Arc::new(Timing::new(&lists, clock, [HARD, 0.5, 1.0, 1000.0][random.below(4)], problem))
}
