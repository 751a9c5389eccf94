//! One ratio, counted unit by unit or window by window.
//!
//! A unit's *reach* at a position is the number of windows that hold both. It is P at the unit's
//! own position, and falls by one with each further position.

use std::ops::RangeInclusive;

use crate::model::{Model, Move};

#[derive(Clone, Debug)]
pub struct Ratio {
    /// Whether each model has the option.
    pub has: Vec<bool>,
    /// N and P. N is at most P.
    pub at_most: usize,
    pub in_any: usize,
    /// Whether each unit built before the plan has the option, oldest first.
    pub previous: Vec<bool>,
    /// Count only the windows that lie wholly within `previous` and the plan.
    pub full_windows: bool,
    /// A hard ratio leaves out the excess that `previous` and the first `built` units make by
    /// themselves.
    pub is_hard: bool,
    pub built: usize,
    /// The excess that `previous` makes by itself, unless it is left out.
    pub inherited: u64,
    pub units: usize,
}

impl Ratio {
    pub fn new(
        has: Vec<bool>,
        (at_most, in_any): (usize, usize),
        mut previous: Vec<bool>,
        full_windows: bool,
        is_hard: bool,
        units: usize,
    ) -> Self {
        previous.drain(..previous.len().saturating_sub(in_any - 1));
        let at_most = at_most.min(in_any);
        let mut ratio = Self {
            has,
            at_most,
            in_any,
            previous,
            full_windows,
            is_hard,
            built: 0,
            inherited: 0,
            units,
        };
        if !ratio.is_hard {
            let mut count = 0;
            for start in (*ratio.starts().start()..=0).rev() {
                count += usize::from(ratio.had(start));
                if ratio.starts().contains(&start) {
                    ratio.inherited += count.saturating_sub(at_most) as u64;
                }
            }
        }
        ratio
    }

    /// The first positions of the windows that count. Position 0 is the last previous unit's.
    pub fn starts(&self) -> RangeInclusive<i64> {
        let (width, units) = (self.in_any as i64, self.units as i64);
        match self.full_windows {
            true => 1 - self.previous.len() as i64..=units + 1 - width,
            false => 2 - width..=units,
        }
    }

    /// Whether the unit at a `position` of 0 or less had the option.
    pub fn had(&self, position: i64) -> bool {
        let back = (1 - position) as usize;
        back <= self.previous.len() && self.previous[self.previous.len() - back]
    }

    /// The windows that count among those which hold `position` and a unit with this reach there.
    #[inline(always)]
    pub fn windows_holding(&self, position: usize, reach: usize) -> u64 {
        let (first, starts) = (position as i64 + 1 - self.in_any as i64, self.starts());
        ((first + reach as i64).min(starts.end() + 1) - first.max(*starts.start())).max(0) as u64
    }

    /// At position 1, the reaches of the last N units with the option, the latest first.
    pub fn first_reaches(&self) -> Vec<u16> {
        let mut reaches = vec![0; self.at_most];
        self.previous.iter().for_each(|&has| self.advance(&mut reaches, has));
        reaches
    }

    /// Moves such reaches on by one position, past a unit that `has` the option or not.
    pub fn advance(&self, reaches: &mut [u16], has: bool) {
        if has && !reaches.is_empty() {
            reaches.rotate_right(1);
            reaches[0] = self.in_any as u16;
        }
        reaches.iter_mut().for_each(|reach| *reach = reach.saturating_sub(1));
    }

    /// The last position of each bunch that ends in `sequence`, and the windows that hold it.
    pub fn bunches(&self, sequence: &[Model]) -> impl Iterator<Item = (usize, u64)> {
        let first = 1 - self.previous.len() as i64;
        let flags =
            self.previous.iter().copied().chain(sequence.iter().map(|&m| self.has[m as usize]));
        let (mut positions, mut count) = (vec![0; self.previous.len() + sequence.len()], 0);
        for (position, has) in (first..).zip(flags) {
            positions[count] = position;
            count += usize::from(has);
        }
        (self.at_most..count).filter_map(move |index| {
            let last = positions[index];
            let reach = self.in_any as i64 - (last - positions[index - self.at_most]);
            let windows = (last > self.built as i64 && reach > 0)
                .then(|| self.windows_holding(last as usize, reach as usize));
            Some((last as usize, windows.filter(|&windows| windows > 0)?))
        })
    }

    pub fn excess(&self, sequence: &[Model]) -> u64 {
        self.inherited + self.bunches(sequence).map(|(_, windows)| windows).sum::<u64>()
    }

    /// The change in the excess, from the windows across the move's cuts, in O(P).
    pub fn delta(&self, units: &[Model], step: Move) -> i64 {
        let (junctions, count) = step.junctions();
        let (mut old, mut new) = (junctions.map(|at| at.cut), junctions.map(|at| at.lands));
        old[..count].sort_unstable();
        new[..count].sort_unstable();
        self.excess_across(&new[..count], |k| units[step.source(k)])
            - self.excess_across(&old[..count], |k| units[k])
    }

    fn excess_across(&self, cuts: &[usize], model_at: impl Fn(usize) -> Model) -> i64 {
        let has = |k: i64| match k {
            ..=0 => i64::from(self.had(k)),
            _ => i64::from(k as usize <= self.units && self.has[model_at(k as usize) as usize]),
        };
        let (width, starts) = (self.in_any as i64, self.starts());
        let (mut excess, mut first) = (0, *starts.start());
        for &cut in cuts {
            first = first.max(cut as i64 + 1 - width);
            let mut count: i64 = (first..first + width - 1).map(has).sum();
            while first < (cut as i64).min(starts.end() + 1) {
                count += has(first + width - 1);
                excess += (count - self.at_most as i64).max(0);
                count -= has(first);
                first += 1;
            }
        }
        excess
    }

    /// The excess of the windows that run past the head of the line, if `models` begin the plan.
    /// Or of those past its tail, if they end it, last first. Only a plan of P units or more keeps
    /// the two apart.
    #[inline(always)]
    pub fn overhang(&self, models: &[Model], is_head: bool) -> i64 {
        let before = if is_head { &self.previous[..] } else { &[] };
        let mut over = before.iter().filter(|&&has| has).count() as i64 - self.at_most as i64;
        let mut excess = 0;
        for &model in &models[..self.in_any - 1 - before.len()] {
            over += i64::from(self.has[model as usize]);
            excess += over.max(0);
        }
        excess
    }
}
