//! A line's stops. They turn clock time into working time, in which a line never pauses, and back.

pub type Time = i64;

/// Later than any plan ends, and safe to add times to.
pub const NEVER: Time = 1 << 60;

#[derive(Clone, Debug)]
pub struct Calendar {
    /// The working time at which each stop begins, and then `NEVER`.
    begins: Vec<Time>,
    /// How long the line has been stopped before each of those.
    stopped: Vec<Time>,
    /// The number of stops before each multiple of `1 << shift`, so that no search is needed.
    index: Vec<u32>,
    shift: u32,
}

impl Calendar {
    /// `stops` are in clock time and in order, and do not touch.
    pub fn new(stops: &[(Time, Time)]) -> Self {
        let (mut begins, mut stopped) = (Vec::new(), vec![0]);
        for &(from, to) in stops {
            let before = stopped[begins.len()];
            begins.push(from - before);
            stopped.push(before + to - from);
        }
        let last = begins.last().map_or(0, |last| last + 1);
        let shift = (last / (8 * stops.len().max(1)) as Time + 1).ilog2();
        let stops_before = |slot| begins.partition_point(|&begin| begin < slot << shift) as u32;
        let index = (0..=(last >> shift) + 1).map(stops_before).collect();
        begins.push(NEVER);
        Self { begins, stopped, index, shift }
    }

    #[inline(always)]
    pub fn has_stops(&self) -> bool {
        self.begins.len() > 1
    }

    /// The clock time at which this much working time is first complete.
    #[inline(always)]
    pub fn end(&self, work: Time) -> Time {
        let slot = ((work >> self.shift) as usize).min(self.index.len() - 1);
        let mut stops = self.index[slot] as usize;
        while self.begins[stops] < work {
            stops += 1;
        }
        work + self.stopped[stops]
    }

    /// The clock time at which work goes on from this working time.
    pub fn start(&self, work: Time) -> Time {
        self.end(work + 1) - 1
    }

    /// The working time that has passed by a clock time.
    pub fn work(&self, clock: Time) -> Time {
        if clock >= NEVER {
            return NEVER;
        }
        let (mut low, mut high) = (0, self.begins.len() - 1);
        while low < high {
            let stop = (low + high) / 2;
            match self.begins[stop] + self.stopped[stop + 1] <= clock {
                true => low = stop + 1,
                false => high = stop,
            }
        }
        (clock - self.stopped[low]).min(self.begins[low])
    }
}
